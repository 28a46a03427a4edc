//! A user's own coefficients.

use splitting_core::{Class, Coefficient, Error, Method, algebra, catalogue};

/// The coefficients, cut after this many significant digits.
fn cut(coefficients: &[Coefficient], digits: usize) -> Vec<Coefficient> {
    let cut = |coefficient: &Coefficient| {
        let text = coefficient.to_string();
        let end = text.find(['1', '2', '3', '4', '5', '6', '7', '8', '9']).unwrap_or(0) + digits;
        let end = end + usize::from(coefficient.to_f64().abs() >= 1.0);
        text[..end.min(text.len())].parse().unwrap()
    };
    coefficients.iter().map(cut).collect()
}

fn violated(result: Result<Method, Error>) -> String {
    match result {
        Err(Error::Violated(condition)) => condition.equation,
        other => panic!("{other:?}"),
    }
}

#[test]
fn fifteen_digits_pass_and_ten_do_not() {
    let general = |method: &Method| method.class() == Class::General && method.order() > 2;
    for method in catalogue::entries().iter().map(catalogue::Entry::method).filter(general) {
        let with = |digits| {
            Method::custom(
                method.order(),
                &cut(method.half_kernel(), digits),
                &cut(method.processor(), digits),
            )
        };
        assert!(with(15).is_ok(), "{}: {:?}", method.name(), with(15));
        assert!(matches!(with(10), Err(Error::Violated(_))), "{}", method.name());
    }
}

#[test]
fn the_condition_that_fails_is_named() {
    let (four, six) = (catalogue::find("psi_9_4").unwrap(), catalogue::find("psi_8_6").unwrap());
    assert_eq!(violated(Method::custom(6, four.half_kernel(), &[])), "k[5,1] = 0");
    assert_eq!(
        violated(Method::custom(4, six.half_kernel(), four.processor())),
        "p[2,1] = -k[3,2]"
    );
    let mut swapped = six.half_kernel().to_vec();
    swapped.swap(0, 1);
    assert_eq!(violated(Method::custom(6, &swapped, &[])), "k[5,5] = 0");
    assert_eq!(Method::custom(6, six.half_kernel(), &[]), Err(Error::NeedsProcessor(6)));
}

#[test]
fn a_kernel_of_effective_order_4_gets_a_processor() {
    for name in [
        "psi_3_4", "psi_4_4", "psi_5_4", "psi_6_4", "psi_7_4", "psi_8_4", "psi_9_4", "bcm_6_4",
        "psi_5_6", "psi_10_6",
    ] {
        let method = Method::custom(4, catalogue::find(name).unwrap().half_kernel(), &[]).unwrap();
        assert!(algebra::orders(method.kernel(), method.processor()).order >= 4, "{name}");
    }
    assert_eq!(
        Method::custom(4, catalogue::find("bm_6_4").unwrap().half_kernel(), &[])
            .unwrap()
            .processor(),
        []
    );
}

/// Users' results and checkpoints rest on these digits, in every build and every release.
#[test]
fn the_processor_from_compile_time_does_not_change() {
    let processor = |name| {
        Method::custom(4, catalogue::find(name).unwrap().half_kernel(), &[])
            .unwrap()
            .processor()
            .to_vec()
    };
    let printed = format!("{:?}\n{:?}\n", processor("psi_3_4"), processor("psi_8_4"));
    assert_eq!(
        printed,
        include_str!("../data/quick_processors.txt").replace("\r\n", "\n"),
        "\n{printed}"
    );
}

#[test]
fn limits_are_refused_at_once() {
    let half = "0.5".parse().unwrap();
    assert_eq!(Method::custom(2, &[half; 500], &[half; 13]), Err(Error::TooManyCoefficients(513)));
    assert!(Method::custom(2, &["1/1024".parse().unwrap(); 512], &[]).is_ok());
    assert_eq!(Method::custom(2, &[], &[]), Err(Error::EmptyKernel));
    for order in [0, 1, 3, 12, usize::MAX] {
        assert_eq!(Method::custom(order, &[half], &[]), Err(Error::UncheckableOrder(order)));
    }
}
