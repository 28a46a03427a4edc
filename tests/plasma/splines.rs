//! Splines against the functions that they sample.

use approx::assert_abs_diff_eq;
use splitting::{Fate, processed_method};
use splitting_physics::spline::{Axis, Error, Spline};
use std::f64::consts::TAU;

fn quintic(x: f64) -> (f64, f64) {
    (x.powi(5) - 2.0 * x * x + 0.3, 5.0 * x.powi(4) - 4.0 * x)
}

#[test]
fn quintics_are_exact_up_to_the_edges_in_each_dimension() {
    let axes = [Axis::new(-1.0, 0.3, 6), Axis::new(0.1, 1.2, 7), Axis::new(-0.5, 0.5, 23)];
    let product = |x: &[f64]| x.iter().map(|&x| quintic(x).0).product::<f64>();
    let line = Spline::sampling([axes[0]], |x| product(&x)).unwrap();
    let plane = Spline::sampling([axes[0], axes[1]], |x| product(&x)).unwrap();
    let space = Spline::sampling(axes, |x| product(&x)).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let inside =
        (0..200).map(|_| [-1.0 + 1.3 * random.f64(), 0.1 + 1.1 * random.f64(), random.f64() - 0.5]);
    let corners = [[-1.0, 0.1, -0.5], [0.3, 1.2, 0.5]];
    let rounded_out = [corners[0].map(f64::next_down), corners[1].map(f64::next_up)];
    for point @ [x, y, _] in inside.chain(corners).chain(rounded_out) {
        let [(f, df), (g, dg), (h, dh)] = point.map(quintic);
        let (one, two, three) = (line.gradient([x]), plane.gradient([x, y]), space.gradient(point));
        let actual = [&[one.0, two.0, three.0][..], &one.1, &two.1, &three.1].concat();
        let expected =
            [f, f * g, f * g * h, df, df * g, f * dg, df * g * h, f * dg * h, f * g * dh];
        assert_abs_diff_eq!(actual[..], expected, epsilon = 1e-10);
    }
}

#[test]
fn a_periodic_axis_has_order_6_at_any_number_of_turns() {
    let error = |nodes| {
        let spline =
            Spline::sampling([Axis::periodic(1.0, TAU, nodes)], |[x]| x.sin().exp()).unwrap();
        let points = (-900..900).map(|n| 1.0 + TAU * f64::from(n) / 293.0);
        points
            .map(|x| (spline.value([x]) - x.sin().exp()).abs())
            .reduce(|a, b| if a > b { a } else { b })
            .unwrap()
    };
    assert!(error(64) < 1e-8 && (error(32) / error(64)).log2() > 5.8);
    let table = [3.0, 1.0, 4.0, 1.0, 5.0, 9.0];
    let spline = Spline::new([Axis::periodic(0.0, 6.0, 6)], &table).unwrap();
    assert_abs_diff_eq!(
        [6.0, -5.0, 2.0, 3.0, 4.0, -1.0].map(|x| spline.value([x]))[..],
        table,
        epsilon = 1e-13
    );
}

#[test]
fn outside_the_grid_is_nan_and_shows_in_the_fate() {
    let axes = [Axis::new(-1.0, 1.0, 9), Axis::periodic(0.0, 1.0, 8)];
    let bowl = Spline::sampling(axes, |[x, _]| 0.5 * x * x).unwrap();
    for point in [[1.001, 0.0], [-1.001, 0.5], [f64::NAN, 0.0], [0.0, f64::INFINITY], [1e300, 0.0]]
    {
        let (value, gradient) = bowl.gradient(point);
        assert!(value.is_nan() && gradient.iter().all(|slope| slope.is_nan()), "{point:?}");
    }
    fn drift([x, v]: &mut [f64; 2], h: f64, _: &Spline<2>) {
        *x += h * *v;
    }
    fn kick([x, v]: &mut [f64; 2], h: f64, bowl: &Spline<2>) {
        *v -= h * bowl.gradient([*x, 0.0]).1[0];
    }
    #[processed_method(strang, flows = [drift, kick], ensemble)]
    fn step(y: &mut [f64; 2], h: f64, bowl: &Spline<2>);
    let fates =
        step::ensemble_until(&mut [[0.0, 0.9], [0.0, 2.0]], 0.01, 300, |y| y[0] - 5.0, &bowl);
    assert!(matches!(fates[..], [Fate::Finished { .. }, Fate::NotFinite { .. }]));
    assert_abs_diff_eq!(fates[1].time(), TAU / 12.0, epsilon = 0.011);
}

#[test]
fn a_bad_grid_is_refused_with_the_cause() {
    let good = Axis::new(0.0, 1.0, 6);
    for bad in [
        Axis::new(0.0, 1.0, 5),
        Axis::new(1.0, 1.0, 6),
        Axis::new(0.0, f64::NAN, 6),
        Axis::periodic(0.0, -1.0, 6),
    ] {
        assert_eq!(Spline::sampling([good, bad], |_| 0.0).unwrap_err(), Error::Axis(1));
    }
    assert_eq!(
        Spline::sampling([Axis::new(0.0, 1.0, usize::MAX); 3], |_| 0.0).unwrap_err(),
        Error::TooLarge
    );
    assert_eq!(Spline::new([good], &[0.0; 7]).unwrap_err(), Error::Count { nodes: 6, values: 7 });
    assert_eq!(Spline::sampling([good], |[x]| (1.0 - x).ln()).unwrap_err(), Error::NotFinite(5));
    for (error, cause) in [
        (Error::Axis(1), "axis 1 needs at least 6 nodes"),
        (Error::TooLarge, "limit of 2^28 coefficients"),
        (Error::Count { nodes: 6, values: 7 }, "6 nodes, and there are 7 values"),
        (Error::NotFinite(5), "value 5 is NaN"),
    ] {
        assert!(error.to_string().contains(cause), "{error}");
    }
}
