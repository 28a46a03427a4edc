//! Every method's order, proved from its coefficients.

use f256::f256;
use serde_json::Value;
use splitting_core::algebra::conditions;
use splitting_core::catalogue::{self, Entry};
use splitting_core::{Class, Coefficient, FlowKind, Method, Preprocessor, Schedule};

/// Each condition holds to the entry's digits, and the sums of the coefficients to an ulp of 1.
fn is_proved(method: &Method, digits: usize) -> bool {
    conditions::<f256>(method).iter().all(|condition| {
        let bound = format!("1e-{digits}").parse::<f64>().unwrap();
        condition.residual.abs()
            <= if condition.weight == 1 { bound.min(f64::EPSILON) } else { bound }
    })
}

#[test]
fn every_method_has_its_order_to_its_stated_digits() {
    for entry in catalogue::entries() {
        assert!(is_proved(&entry.method(), entry.digits()), "{}", entry.name());
    }
}

#[test]
fn the_proof_fails_when_one_digit_changes() {
    let mut random = fastrand::Rng::with_seed(1);
    for (entry, method) in catalogue::entries().iter().map(|entry| (entry, entry.method())) {
        let mut lists = [method.half_kernel().to_vec(), method.processor().to_vec()];
        let list = &mut lists[usize::from(!method.processor().is_empty() && random.bool())];
        let (index, place) = (random.usize(..list.len()), (entry.digits() - 1).clamp(15, 18));
        list[index] = list[index] + format!("1e-{place}").parse().unwrap();
        if let Class::NearIntegrable(orders) = method.class() {
            let index = random.usize(..lists[0].len());
            lists[0][index] = lists[0][index] + "1e-6".parse().unwrap();
            assert!(
                Method::near_integrable(orders, &lists[0], &lists[1]).is_err(),
                "{}",
                entry.name()
            );
        }
        if method.class() == Class::General && method.order() > 1 {
            let changed = Method::unchecked(method.order(), &lists[0], &lists[1]).unwrap();
            assert!(!is_proved(&changed, entry.digits()), "{}", entry.name());
        }
    }
}

/// A released name keeps every digit. A new method adds a line to the file.
#[test]
fn no_coefficient_has_changed() {
    let line = |entry: &Entry| {
        let method = entry.method();
        let digits = format!("{:?}{:?}", method.kernel(), method.processor());
        let hash = digits
            .bytes()
            .fold(0_u64, |hash, byte| hash.wrapping_mul(1_099_511_628_211) ^ u64::from(byte));
        let schedule =
            Schedule::new(&method, &[FlowKind::Exact; 2], Preprocessor::Adjoint).unwrap();
        format!("{} {hash:016x} {:016x}", entry.name(), schedule.fingerprint)
    };
    let lines: Vec<_> = catalogue::entries().iter().map(line).collect();
    assert_eq!(
        lines,
        include_str!("../data/released.txt").lines().collect::<Vec<_>>(),
        "\n{}\n",
        lines.join("\n")
    );
}

#[test]
fn the_methods_of_the_literature_make_their_published_calls() {
    let literature: Value = serde_json::from_str(include_str!("../data/literature.json")).unwrap();
    for (name, source) in literature["methods"].as_object().unwrap() {
        let list = |key: &str| -> Vec<Coefficient> {
            source[key]
                .as_array()
                .into_iter()
                .flatten()
                .map(|text| text.as_str().unwrap().parse().unwrap())
                .collect()
        };
        let method = catalogue::find(name).unwrap();
        let schedule =
            Schedule::new(&method, &[FlowKind::Exact; 2], Preprocessor::Inverse).unwrap();
        let agree =
            |calls: &[splitting_core::Call], flow, published: Vec<Coefficient>, tolerance: f64| {
                let ours: Vec<_> = calls
                    .iter()
                    .filter(|call| call.flow == flow)
                    .map(|call| call.coefficient)
                    .collect();
                assert_eq!(ours.len(), published.len(), "{name}");
                assert!(
                    ours.iter().zip(published).all(|(&a, b)| (a - b).to_f64().abs() <= tolerance),
                    "{name}"
                );
            };
        if source["convention"] == "ab_splitting" {
            // A method for any two flows starts with the first listed. The middle calls take up
            // the rounding of the printed sums.
            let a = usize::from(source["valid_for"] == "general" && source["first"] == "b");
            let tolerance = if name.starts_with("aba") { 1e-30 } else { 2e-16 };
            agree(&schedule.kernel, a, list("a"), tolerance);
            agree(&schedule.kernel, 1 - a, list("b"), tolerance);
        } else {
            let tolerance = if name == "bcm_23_10" { 3e-9 } else { 0.0 };
            agree(&schedule.kernel, 1, [list("weights"), list("kernel")].concat(), 0.0);
            agree(&schedule.preprocess, 1, list("pre"), tolerance);
            agree(&schedule.postprocess, 1, list("post"), tolerance);
        }
    }
}

#[test]
fn a_name_gives_its_stages_and_order() {
    for method in catalogue::entries().iter().map(Entry::method) {
        let numbers: Vec<usize> =
            method.name().split('_').filter_map(|part| part.parse().ok()).collect();
        assert!(
            numbers.len() < 2 || numbers == [method.stages(), method.order()],
            "{}",
            method.name()
        );
    }
}

#[test]
fn an_unknown_name_gets_the_nearest() {
    let advice =
        |name| catalogue::find(name).unwrap_err().to_string().lines().last().unwrap().to_owned();
    assert_eq!(advice("psi_8_5"), "did you mean `psi_8_4` or `psi_8_6`?");
    assert_eq!(advice("PSI-8-4"), "did you mean `psi_8_4`?");
    assert_eq!(advice("velocity_verlet"), "did you mean `strang`?");
    assert_eq!(advice("yoshida"), "did you mean `yoshida_3_4` or `yoshida_7_6`?");
    assert!(advice("rk4").contains("splitting list") && advice("").contains("splitting list"));
}
