//! Coefficients parse, add and round exactly.

use splitting_core::{Coefficient, Error};

fn parse(text: &str) -> Coefficient {
    text.parse().unwrap()
}

#[test]
fn every_spelling_has_its_value() {
    for text in [
        "0.25",
        "+.25",
        "2.5e-1",
        "0.0025E2",
        "1/4",
        "-1.0 / -4.0",
        "25/1e2",
        "0.2500000000000000000000000000000000000001",
    ] {
        assert_eq!(parse(text).to_string(), "0.25", "{text}");
    }
    assert_eq!(parse("-2/3").to_string(), "-0.666666666666666666666666666666666667");
    assert_eq!(parse("1e-2000000000"), Coefficient::ZERO);
    assert_eq!(parse("0e2000000000"), Coefficient::ZERO);
}

#[test]
fn a_sum_is_rounded_once() {
    assert_eq!((parse("0.1") + parse("0.2")).to_f64(), 0.3);
}

#[test]
fn the_nearest_f64_is_the_one_that_the_standard_library_parses() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut texts =
        vec!["0".to_owned(), "1e-36".into(), "-19.999999999999999999999999999999999999".into()];
    for _ in 0..2_000 {
        let digits = random.u32(1..=37);
        texts.push(format!("{}e-36", random.i128(..) % 10_i128.pow(digits)));
        // The decimals on either side of the middle between two neighbouring `f64`.
        let middle = f256::f256::from(1.0 + random.f64()) + f256::f256::from(0.5 * f64::EPSILON);
        let near = parse(&format!("{middle:.36}"));
        texts.extend(["-1e-36", "0", "1e-36"].map(|shift| (near + parse(shift)).to_string()));
    }
    for text in texts {
        assert_eq!(
            parse(&text).to_f64().to_bits(),
            text.parse::<f64>().unwrap().to_bits(),
            "{text}"
        );
    }
}

#[test]
fn a_double_double_holds_the_rounding_error() {
    // The f64 nearest to 0.1 is 0.1000000000000000055511151231257827021…
    assert_eq!(parse("0.1").to_double_double(), (0.1, -5.551115123125783e-18));
}

#[test]
fn what_is_no_coefficient_is_refused() {
    for text in ["", "-", ".", "1/0", "nan", "inf", "1e", "0x1", "1/2/3", "--1", "0.1 0.2", "١"] {
        assert_eq!(text.parse::<Coefficient>(), Err(Error::NotANumber(text.into())));
    }
    for text in
        ["20", "-1e40", "1e2000000000", "1/1e-30", "-170.141183460469231731687303715884105728"]
    {
        assert_eq!(text.parse::<Coefficient>(), Err(Error::OutOfRange(text.into())));
    }
}
