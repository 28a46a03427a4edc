//! The algebra against the paper's tables.

use crate::paper::{EFFICIENCIES, PRINTED};
use splitting_core::algebra::{Analysis, one_norm, orders};
use splitting_core::{Coefficient, catalogue};

fn analysis(name: &str, weight: usize) -> Analysis {
    Analysis::new(catalogue::find(name).unwrap().kernel(), weight)
}

fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

#[test]
fn the_efficiency_tables_come_out_to_the_printed_digits() {
    for (order, stages, [leading, seventh, _, norm]) in EFFICIENCIES {
        let name = format!("psi_{stages}_{order}");
        assert_near(analysis(&name, 7).effective_error(order + 1), leading, PRINTED);
        assert_near(analysis(&name, 7).effective_error(7), seventh, PRINTED);
        assert_near(one_norm(catalogue::find(&name).unwrap().kernel()), norm, PRINTED);
    }
    for (name, weight, printed) in [
        ("bcm_6_4", 5, 1.3432),
        ("bm_6_4", 5, 1.5829),
        ("bcm_9_6", 7, 2.2144),
        ("bm_10_6", 7, 3.5855),
    ] {
        assert_near(analysis(name, 7).effective_error(weight), printed, PRINTED);
    }
}

/// The paper gives no basis of weight 9. Ours agrees with its column except where k₃,₂ is large.
#[test]
fn weight_9_is_near_the_printed_column() {
    for (order, stages, [.., ninth, _]) in EFFICIENCIES {
        let tolerance = match (order, stages) {
            (6, 5) => 0.36,
            (4, 4) => 0.015,
            (6, 6) => 7e-4,
            _ => 3e-4,
        };
        assert_near(
            analysis(&format!("psi_{stages}_{order}"), 9).effective_error(9),
            ninth,
            tolerance,
        );
    }
}

#[test]
fn the_printed_three_stage_kernel_is_the_triple_jump() {
    assert_near(analysis("yoshida_3_4", 5).effective_error(5), 2.3458, PRINTED);
}

#[test]
fn the_table_of_order_conditions_holds_with_the_processors_signs_reversed() {
    // No condition holds for this kernel, so no term is zero by accident.
    let half: Vec<Coefficient> = ["0.9", "-1.1", "0.7"].map(|text| text.parse().unwrap()).into();
    let kernel = [half.clone(), half.into_iter().rev().collect()].concat();
    let analysis = Analysis::<f64>::new(&kernel, 7);
    let k = |n: usize, j: usize| analysis.terms(n)[j - 1];
    let (k32, half) = (k(3, 2), k(3, 2) / 2.0);

    let p4 = [2, 3, 4].map(|j| -k(5, j));
    let mut p6 = [2, 3, 4, 5, 6, 7, 8, 9, 10].map(|j| -k(7, j));
    (p6[6], p6[7], p6[8]) =
        (p6[6] + half * k(5, 4), p6[7] + half * k(5, 2), p6[8] + half * k(5, 3));
    let f5 = [k(5, 1), 0.0, 0.0, 0.0, k(5, 5), k(5, 6) + half * k32];
    let mut f7: Vec<f64> =
        (1..=18).map(|j| if (2..=10).contains(&j) { 0.0 } else { k(7, j) }).collect();
    (2..=4).for_each(|j| f7[9 + j] += k32 * k(5, j));
    f7[15] -= k32.powi(3) / 6.0;

    let pairs: [(&[f64], &[f64]); 6] = [
        (analysis.processor(2), &[-k32]),
        (analysis.processor(4), &p4),
        (analysis.processor(6), &p6),
        (analysis.errors(3), &[k(3, 1), 0.0]),
        (analysis.errors(5), &f5),
        (analysis.errors(7), &f7),
    ];
    for (actual, expected) in pairs {
        assert_eq!(actual.len(), expected.len());
        actual.iter().zip(expected).for_each(|(&a, &e)| assert_near(a, e, 1e-12));
    }
}

#[test]
fn strang_has_the_terms_of_the_bch_formula() {
    // exp(Y₁/2 − Y₂/4 + Y₃/8) exp(Y₁/2 + Y₂/4 + Y₃/8) has Y₃/4 + [Y₁, Y₂]/8 at weight 3.
    assert_eq!(analysis("strang", 3).terms(3), [0.25, 0.125]);
    let sizes: Vec<_> = (1..=9).map(|n| analysis("strang", 9).terms(n).len()).collect();
    assert_eq!(sizes, [1, 1, 2, 3, 6, 9, 18, 30, 56]);
}

#[test]
fn orders_are_found_with_and_without_the_processor() {
    for (name, alone, effective) in [
        ("lie_trotter", 1, 1),
        ("strang", 2, 2),
        ("psi_8_4", 2, 4),
        ("psi_10_6", 2, 6),
        ("bm_10_6", 6, 6),
        ("bcm_23_10", 4, 10),
    ] {
        let method = catalogue::find(name).unwrap();
        let found = orders(method.kernel(), &[]);
        assert_eq!((found.order, found.effective), (alone, effective), "{name}");
        assert_eq!(orders(method.kernel(), method.processor()).order, effective, "{name}");
    }
}
