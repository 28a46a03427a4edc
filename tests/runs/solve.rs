//! `solve` against exact solutions and DOP853, and on problems that have no answer.

use splitting::{Integrator, Real, Solution, SolveError, processed_method};
use splitting_lab::{distance, dop853};
use std::cell::Cell;
use std::f64::consts::{PI, TAU};

/// Two positions and their velocities.
type Y = [f64; 4];
type Force = fn(f64, f64) -> [f64; 2];

thread_local!(static KICKS: Cell<u64> = const { Cell::new(0) });

fn drift(y: &mut Y, h: f64, _: Force) {
    (y[0], y[1]) = (y[0] + h * y[2], y[1] + h * y[3]);
}

fn kick(y: &mut Y, h: f64, force: Force) {
    KICKS.set(KICKS.get() + 1);
    let [a, b] = force(y[0], y[1]);
    (y[2], y[3]) = (y[2] + h * a, y[3] + h * b);
}

const GRAVITY: Force = |x, y| [-x / x.hypot(y).powi(3), -y / x.hypot(y).powi(3)];
const SPRINGS: Force = |x, y| [-x, -4.0 * y];
const PENDULUM: Force = |x, _| [-x.sin(), 0.0];
const HENON_HEILES: Force = |x, y| [-x - 2.0 * x * y, -y - x * x + y * y];
/// The second position is the time.
const DUFFING: Force = |x, t| [0.3 * (2.5 * t).cos() - x - x * x * x, 0.0];

#[processed_method(psi_8_6, flows = [drift, kick])]
fn step(y: &mut Y, h: f64, force: Force);

/// The state on an orbit with a = 1 at a time after its pericentre, from Kepler's equation.
fn ellipse(e: f64, time: f64) -> Y {
    let mean = time.rem_euclid(TAU);
    let anomaly = (0..50).fold(PI, |u: f64, _| u - (u - e * u.sin() - mean) / (1.0 - e * u.cos()));
    let ((sin, cos), minor) = (anomaly.sin_cos(), (1.0 - e * e).sqrt());
    [cos - e, minor * sin, -sin / (1.0 - e * cos), minor * cos / (1.0 - e * cos)]
}

/// The force, the start, the span and the true end of the problem with this number.
fn problem(number: usize, random: &mut fastrand::Rng) -> (Force, Y, f64, Y) {
    let (u, span) =
        (random.f64(), (4.0 + 10.0 * random.f64()) * if random.bool() { 1.0 } else { -1.0 });
    let (force, start) = match number % 6 {
        kind @ (0 | 1) => {
            let (e, time) = (if kind == 0 { 0.9 } else { 0.7 * u }, TAU * random.f64());
            return (GRAVITY, ellipse(e, time), span, ellipse(e, time + span));
        }
        2 => {
            let ((sin, cos), (sin2, cos2)) = (span.sin_cos(), (2.0 * span).sin_cos());
            return (SPRINGS, [1.0, u, 0.0, 0.0], span, [cos, u * cos2, -sin, -2.0 * u * sin2]);
        }
        3 => (PENDULUM, [2.5 * u, 0.0, 0.3, 0.0]),
        4 => (HENON_HEILES, [0.1, 0.2 * u, 0.3, 0.2]),
        _ => (DUFFING, [u, 0.0, 0.0, 1.0]),
    };
    let slope = |y: &Y| {
        let [a, b] = force(y[0], y[1]);
        [y[2], y[3], a, b].map(|slope| slope * span.signum())
    };
    (force, start, span, dop853::solve(slope, start, span.abs(), dop853::TIGHTEST))
}

#[track_caller]
fn assert_honest(found: &Solution<Y>, exact: &Y, tolerance: f64) {
    let error = distance(&found.state, exact);
    assert!(
        error <= tolerance && error <= 3.0 * found.error && found.error <= tolerance,
        "{error:e} {found:?}"
    );
}

#[test]
fn the_error_is_within_the_tolerance_and_the_estimate_at_a_modest_cost() {
    let (mut random, mut costs) = (fastrand::Rng::with_seed(18), Vec::new());
    macro_rules! with {
        ($($method:ident to $digits:literal),*) => {$({
            #[processed_method($method, flows = [drift, kick], unroll = false)]
            fn step(y: &mut Y, h: f64, force: Force);
            for number in 0..24 {
                let (force, start, span, exact) = problem(number, &mut random);
                let tolerance = 0.1_f64.powi(3 + (number as i32 * 5 + number as i32 / 6) % ($digits - 2));
                KICKS.set(0);
                let found = step::bind(force).solve(&start, span, tolerance).unwrap();
                let cost = KICKS.get();
                assert_honest(&found, &exact, tolerance);

                let run = |steps| {
                    let mut y = start;
                    KICKS.set(0);
                    step::integrate(&mut y, span / steps as f64, steps, force);
                    (y, KICKS.get())
                };
                assert_eq!((run(found.steps).0, found.h), (found.state, span / found.steps as f64));
                let fewer = std::iter::successors(Some(found.steps), |steps| Some(steps * 9 / 10));
                let runs = fewer.take_while(|&steps| steps > found.steps / 4).map(run);
                let cheapest = runs.filter(|(y, _)| distance(y, &exact) <= tolerance).last().unwrap();
                costs.push(cost as f64 / cheapest.1 as f64);
            }
        })*};
    }
    with!(strang to 4, psi_8_4 to 10, rkn_11_6 to 10, bcm_13_8 to 10);
    costs.sort_by(f64::total_cmp);
    assert!(costs[costs.len() / 2] <= 4.0, "{costs:.1?}");
}

#[test]
fn a_method_may_converge_faster_than_its_order() {
    fn turn(y: &mut Y, h: f64, _: Force) {
        let (sin, cos) = h.sin_cos();
        (y[0], y[2]) = (cos * y[0] + sin * y[2], cos * y[2] - sin * y[0]);
    }
    #[processed_method(aba_864, flows = [turn, kick])]
    fn step(y: &mut Y, h: f64, force: Force);

    let start = [1.0, 0.0, 0.0, 0.0];
    let slope = |y: &Y| [y[2], 0.0, -y[0] - 1e-3 * y[0].powi(3), 0.0];
    let found = step::bind(|x, _| [-1e-3 * x.powi(3), 0.0]).solve(&start, 50.0, 1e-9).unwrap();
    assert_honest(&found, &dop853::solve(slope, start, 50.0, dop853::TIGHTEST), 1e-9);
}

#[test]
fn bad_arguments_are_refused_and_a_span_of_zero_is_the_start() {
    let start = [1.0, 0.0, 0.0, 1.0];
    for (span, tolerance) in [(1.0, f64::NAN), (1.0, -1e-6), (1.0, 0.0), (f64::INFINITY, 1e-6)] {
        assert!(matches!(
            step::bind(SPRINGS).solve(&start, span, tolerance),
            Err(SolveError::Invalid(_))
        ));
    }
    assert!(matches!(
        step::bind(SPRINGS).solve(&[f64::NAN; 4], 1.0, 1e-6),
        Err(SolveError::Invalid(_))
    ));
    let found = step::bind(SPRINGS).solve(&start, 0.0, 1e-6).unwrap();
    assert_eq!((found.state, found.error, found.steps), (start, 0.0, 0));
}

#[test]
fn a_problem_with_no_error_is_solved_and_a_resonance_is_not_taken_for_one() {
    let found = step::bind(|_, _| [0.0, -1.0]).solve(&[0.0, 0.0, 1.0, 3.0], 6.0, 1e-11).unwrap();
    assert_honest(&found, &[6.0, 0.0, 1.0, -3.0], 1e-11);

    // With any power of two up to 32 as their number, Strang steps see this force as constant.
    #[processed_method(strang, flows = [drift, kick])]
    fn strang(y: &mut Y, h: f64, force: Force);
    let found =
        strang::bind(|_, t| [(64.0 * TAU * t).cos(), 0.0]).solve(&[0.0, 0.0, 0.0, 1.0], 1.0, 1e-6);
    assert_honest(&found.unwrap(), &[0.0, 1.0, 0.0, 1.0], 1e-6);
}

#[test]
fn round_off_is_named_in_either_precision() {
    let error = step::bind(SPRINGS).solve(&[1.0, 0.0, 0.0, 1.0], 10.0, 1e-18).unwrap_err();
    assert!(matches!(error, SolveError::RoundOff { best } if best < 1e-11), "{error}");

    fn drift<T: Real>([x, v]: &mut [T; 2], h: T) {
        *x += h * *v;
    }
    fn kick<T: Real>([x, v]: &mut [T; 2], h: T) {
        *v -= h * *x;
    }
    #[processed_method(psi_8_4, flows = [drift, kick])]
    fn single<T: Real>(y: &mut [T; 2], h: T);
    let found = single::bind().solve(&[1.0_f32, 0.0], 10.0, 1e-4).unwrap();
    assert!(distance(&found.state.map(f64::from), &[10_f64.cos(), -10_f64.sin()]) <= found.error);
    assert!(matches!(
        single::bind().solve(&[1.0_f32, 0.0], 10.0, 1e-9),
        Err(SolveError::RoundOff { .. })
    ));
}

#[test]
fn chaos_and_a_collision_are_named_quickly() {
    let quartic: Force = |x, y| [-x * y * y - 0.01 * x.powi(3), -y * x * x - 0.01 * y.powi(3)];
    for span in [400.0, 1e7] {
        KICKS.set(0);
        let error = step::bind(quartic).solve(&[1.0, 0.3, 0.5, 0.9], span, 1e-6).unwrap_err();
        assert!(matches!(error, SolveError::Chaotic { .. }) && KICKS.get() < 20_000_000, "{error}");
    }
    // The fall from r = 1 takes π/√8.
    let error = step::bind(GRAVITY).solve(&[1.0, 0.0, 0.0, 0.0], 2.0, 1e-6).unwrap_err();
    let at_impact = |time: f64| (time - PI / 8_f64.sqrt()).abs() < 0.05;
    assert!(matches!(error, SolveError::Unresolved { time } if at_impact(time)), "{error}");
}

#[test]
fn an_inexact_flow_is_named() {
    fn euler(y: &mut Y, h: f64, force: Force) {
        kick(y, h, force);
        y[2] -= 0.1 * h * y[2];
    }
    #[processed_method(psi_8_4, flows = [drift, euler])]
    fn step(y: &mut Y, h: f64, force: Force);
    let error = step::bind(SPRINGS).solve(&[1.0, 0.0, 0.0, 1.0], 5.0, 1e-9).unwrap_err();
    assert!(
        matches!(error, SolveError::OrderLost { promised: 4, measured, .. } if (measured - 1.0).abs() < 0.1),
        "{error}"
    );
}

#[test]
fn a_flow_may_fail_for_a_long_step_but_not_for_all() {
    fn forward(x: &mut f64, h: f64, _: f64) -> Result<(), &'static str> {
        *x += h;
        if h.abs() < 0.1 { Ok(()) } else { Err("too long") }
    }
    fn wall(x: &mut f64, _: f64, wall: f64) -> Result<(), &'static str> {
        if *x < wall { Ok(()) } else { Err("wall") }
    }
    #[processed_method(strang, flows = [forward, wall])]
    fn step(x: &mut f64, h: f64, wall: f64) -> Result<(), &'static str>;
    assert!((step::bind(9.0).solve(&0.0, 5.0, 1e-9).unwrap().state - 5.0).abs() < 1e-9);
    let error = step::bind(3.0).solve(&0.0, 5.0, 1e-9).unwrap_err();
    assert!(
        matches!(error, SolveError::Flow { error: "wall", time } if (time - 3.0).abs() < 0.01),
        "{error}"
    );
    let boxed: Box<dyn std::error::Error> = error.into();
    assert!(boxed.to_string().contains("wall"));
}

#[test]
fn with_an_adaptive_step_the_span_is_a_physical_time() {
    fn timescale(y: &Y, _: Force) -> (f64, f64) {
        let r = y[0].hypot(y[1]);
        (r * r.sqrt(), 1.5 * (y[0] * y[2] + y[1] * y[3]) / r.sqrt())
    }
    #[processed_method(bcm_13_8, flows = [drift, kick], timescale = timescale, unroll = false)]
    fn scaled(y: &mut Y, h: f64, force: Force);

    // The logarithmic Hamiltonian, for the energy −½.
    fn slowed_drift((y, time): &mut (Y, f64), h: f64) {
        let h = 2.0 * h / (y[2] * y[2] + y[3] * y[3] + 1.0);
        drift(y, h, GRAVITY);
        *time += h;
    }
    fn slowed_kick((y, _): &mut (Y, f64), h: f64) {
        kick(y, h * y[0].hypot(y[1]), GRAVITY);
    }
    fn clock(state: &(Y, f64)) -> f64 {
        state.1
    }
    #[processed_method(psi_8_4, flows = [slowed_drift, slowed_kick], time = clock)]
    fn timed(state: &mut (Y, f64), h: f64);

    for (time, span) in [(0.0, 15.0), (PI, -15.0), (1.0, 1e-3)] {
        let (start, exact) = (ellipse(0.99, time), ellipse(0.99, time + span));
        let found = scaled::bind(GRAVITY).solve(&start, span, 1e-8).unwrap();
        assert_honest(&found, &exact, 1e-8);
        assert!(found.steps < 2_000, "{found:?}");
        let found = timed::bind().solve(&(start, 7.0), span, 1e-8).unwrap();
        assert!(
            distance(&found.state.0, &exact) < 1e-8 && (found.state.1 - 7.0 - span).abs() < 1e-12
        );
    }
    let error = scaled::bind(GRAVITY).solve(&[1.0, 0.0, 0.0, 0.0], 2.0, 1e-6).unwrap_err();
    assert!(matches!(error, SolveError::Unresolved { .. }), "{error}");
}
