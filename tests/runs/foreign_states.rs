//! States made of other crates' types. Each is an oscillator, read after the time 1.

use splitting::{WithCoordinates, processed_method};

macro_rules! oscillator {
    ($test:ident, $vector:ty, $start:expr, $zero:expr, $first:expr) => {
        #[test]
        fn $test() {
            fn drift((x, v): &mut ($vector, $vector), h: f64) {
                *x += &(&*v * h);
            }
            fn kick((x, v): &mut ($vector, $vector), h: f64) {
                *v -= &(&*x * h);
            }
            #[processed_method(psi_8_4, flows = [drift, kick])]
            fn step(y: &mut ($vector, $vector), h: f64);

            const FIRST: fn(&$vector) -> f64 = $first;
            let (x, _) = step::start(($start, $zero), 0.07).unwrap().state_at(1.0).unwrap();
            assert!((FIRST(&x) - 1_f64.cos()).abs() < 1e-8);

            let state = WithCoordinates(($start, $zero), |(x, v), visit| {
                [x, v].map(FIRST).into_iter().for_each(visit)
            });
            splitting::check(step::bind(), &state, 0.1).assert_ok();
        }
    };
}

oscillator!(
    of_nalgebra,
    nalgebra::Vector3<f64>,
    nalgebra::Vector3::x(),
    nalgebra::Vector3::zeros(),
    |x| x.x
);
oscillator!(
    of_ndarray,
    ndarray::Array1<f64>,
    ndarray::Array1::ones(5),
    ndarray::Array1::zeros(5),
    |x| x[0]
);
oscillator!(of_glam, glam::DVec3, glam::DVec3::X, glam::DVec3::ZERO, |x| x.x);
oscillator!(
    of_num_complex,
    num_complex::Complex64,
    num_complex::Complex64::I,
    num_complex::Complex64::ZERO,
    |x| x.im
);
