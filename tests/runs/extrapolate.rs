//! `extrapolate` against exact solutions, on every path that its sequences can take.

#![forbid(unsafe_code)]

use splitting::{Ensemble, InstructionSet, Real, SolveError, processed_method};
use splitting_lab::distance;
use splitting_lab::lorentz::{self, EXACT, SPAN, START};
use splitting_lab::ordinary::plain;
use std::f64::consts::{PI, TAU};

#[splitting::flows]
fn drift<T: Real>(y: &mut [T; 4], h: T, _: T) {
    (y[0], y[1]) = (y[0] + h * y[2], y[1] + h * y[3]);
}

#[splitting::flows]
fn kick<T: Real>(y: &mut [T; 4], h: T, mass: T) {
    let square = y[0] * y[0] + y[1] * y[1];
    let pull = h * mass / (square * square.sqrt());
    (y[2], y[3]) = (y[2] - pull * y[0], y[3] - pull * y[1]);
}

#[processed_method(strang, flows = [drift, kick], ensemble)]
fn orbit<T: Real>(y: &mut [T; 4], h: T, mass: T);

/// The apocentre and the pericentre of an orbit with the period 2π.
fn apsides(e: f64) -> [[f64; 4]; 2] {
    let speed = ((1.0 - e) / (1.0 + e)).sqrt();
    [[1.0 + e, 0.0, 0.0, speed], [e - 1.0, 0.0, 0.0, -1.0 / speed]]
}

#[test]
fn plain_and_generic_flows_reach_the_exact_state_with_the_same_bits_on_every_set() {
    #[processed_method(strang, flows = [plain::drift, plain::kick, plain::rotate], ensemble)]
    fn ordinary(y: &mut [f64; 6], h: f64, alpha: f64);
    #[processed_method(strang, flows = [lorentz::drift, lorentz::kick, lorentz::rotate], ensemble)]
    fn generic<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

    let (alpha, exact) = EXACT[0];
    for tolerance in [1e-4, 1e-8, 1e-11] {
        let found = ordinary::bind_ensemble(alpha).extrapolate(&START, SPAN, tolerance).unwrap();
        assert!(distance(&found.state, &exact) < tolerance && found.steps < 500, "{found:?}");
        for set in InstructionSet::available() {
            set.limit(|| {
                assert_eq!(
                    ordinary::bind_ensemble(alpha).extrapolate(&START, SPAN, tolerance).unwrap(),
                    found
                );
                assert_eq!(
                    generic::bind_ensemble(alpha).extrapolate(&START, SPAN, tolerance).unwrap(),
                    found
                );
            });
        }
    }
}

#[test]
fn an_eccentric_orbit_is_followed_in_both_directions() {
    for (e, span) in [(0.0, TAU), (0.9, 2.0 * TAU), (0.99, -TAU), (0.5, 0.0)] {
        let [start, _] = apsides(e);
        let found = orbit::bind_ensemble(1.0).extrapolate(&start, span, 1e-9).unwrap();
        assert!(distance(&found.state, &start) < 1e-9, "{e}: {found:?}");
    }
}

#[test]
fn what_cannot_be_done_is_named() {
    let ([start, _], orbits) = (apsides(0.3), orbit::bind_ensemble(1.0));
    for (span, tolerance) in [(1.0, f64::NAN), (1.0, -1.0), (f64::NAN, 1e-6)] {
        assert!(matches!(orbits.extrapolate(&start, span, tolerance), Err(SolveError::Invalid(_))));
    }
    assert!(matches!(orbits.extrapolate(&start, 1.0, 1e-17), Err(SolveError::RoundOff { .. })));
    // The fall from r = 1 takes π/√8.
    let error = orbits.extrapolate(&[1.0, 0.0, 0.0, 0.0], 2.0, 1e-9).unwrap_err();
    let at_impact = |time: f64| (time - PI / 8_f64.sqrt()).abs() < 1e-6;
    assert!(matches!(error, SolveError::Unresolved { time } if at_impact(time)), "{error}");
    let error = orbit::bind_ensemble(f64::NAN).extrapolate(&start, 1.0, 1e-9).unwrap_err();
    assert_eq!(error, SolveError::NotFinite { time: 0.0 });
}

#[test]
fn single_precision_has_its_own_round_off() {
    let ([start, end], orbits) = (apsides(0.3), orbit::bind_ensemble(1.0_f32));
    let start = start.map(|x| x as f32);
    let found = orbits.extrapolate(&start, PI, 1e-4).unwrap();
    assert!(distance(&found.state.map(f64::from), &end) < 1e-4, "{found:?}");
    assert!(matches!(orbits.extrapolate(&start, PI, 1e-9), Err(SolveError::RoundOff { .. })));
}

#[test]
fn an_inexact_flow_is_refused_and_a_failing_one_is_reported() {
    fn fall(y: &mut [f64; 2], h: f64, floor: f64) -> Result<(), ()> {
        y[0] += h * y[1];
        if y[0] > floor { Ok(()) } else { Err(()) }
    }
    fn spring(y: &mut [f64; 2], h: f64, _: f64) -> Result<(), ()> {
        y[1] -= h * y[0];
        if y[1].is_finite() { Ok(()) } else { Err(()) }
    }
    fn euler(y: &mut [f64; 2], h: f64, floor: f64) -> Result<(), ()> {
        y[1] -= 0.1 * h * y[1];
        spring(y, h, floor)
    }
    #[processed_method(strang, flows = [fall, spring], ensemble)]
    fn exact(y: &mut [f64; 2], h: f64, floor: f64) -> Result<(), ()>;
    #[processed_method(strang, flows = [fall, euler], ensemble)]
    fn inexact(y: &mut [f64; 2], h: f64, floor: f64) -> Result<(), ()>;

    let error = exact::bind_ensemble(0.0).extrapolate(&[1.0, 0.0], 5.0, 1e-9).unwrap_err();
    assert!(
        matches!(error, SolveError::Flow { time, .. } if (time - PI / 2.0).abs() < 1e-6),
        "{error}"
    );
    for tolerance in [1e-4, 1e-9] {
        let found = inexact::bind_ensemble(-9.0).extrapolate(&[1.0, 0.0], 5.0, tolerance);
        assert_eq!(found, Err(SolveError::NotExact { flow: "euler" }));
    }
}

#[test]
fn states_and_flows_that_do_not_suit_lanes_go_one_by_one() {
    #[allow(clippy::ptr_arg, reason = "the state is a `Vec`")]
    fn each<const KICK: bool>(bodies: &mut Vec<[f64; 4]>, h: f64) {
        bodies.iter_mut().for_each(|y| if KICK { kick(y, h, 1.0) } else { drift(y, h, 1.0) });
    }
    #[processed_method(strang, flows = [each::<false>, each::<true>], ensemble)]
    fn many(bodies: &mut Vec<[f64; 4]>, h: f64);
    let [start, end] = apsides(0.5);
    let found = many::bind_ensemble().extrapolate(&vec![start; 10], PI, 1e-9).unwrap();
    assert!(found.state.iter().all(|y| distance(y, &end) < 1e-9));

    fn peeking<T: Real>(y: &mut [T; 4], h: T, mass: T) {
        kick(y, T::from_f64(h.nearest_f64()), mass);
    }
    #[processed_method(strang, flows = [drift, peeking], ensemble)]
    fn peeks<T: Real>(y: &mut [T; 4], h: T, mass: T);
    let found = peeks::bind_ensemble(1.0).extrapolate(&start, PI, 1e-9);
    assert_eq!(found, orbit::bind_ensemble(1.0).extrapolate(&start, PI, 1e-9));

    fn dividing(y: &mut [f64; 4], h: f64, mass: f64) {
        kick(y, h * h / h, mass);
    }
    #[processed_method(strang, flows = [drift, dividing], ensemble)]
    fn divides(y: &mut [f64; 4], h: f64, mass: f64);
    let found = divides::bind_ensemble(1.0).extrapolate(&start, PI, 1e-9).unwrap();
    assert!(distance(&found.state, &end) < 1e-9);
}

#[test]
fn with_flows_that_keep_their_own_time_the_span_is_physical() {
    type Timed = ([f64; 4], f64);
    // The logarithmic Hamiltonian, for the energy −½.
    fn slowed_drift((y, time): &mut Timed, h: f64) {
        let h = 2.0 * h / (y[2] * y[2] + y[3] * y[3] + 1.0);
        drift(y, h, 1.0);
        *time += h;
    }
    fn slowed_kick((y, _): &mut Timed, h: f64) {
        kick(y, h * y[0].hypot(y[1]), 1.0);
    }
    fn clock(state: &Timed) -> f64 {
        state.1
    }
    #[processed_method(strang, flows = [slowed_drift, slowed_kick], time = clock, ensemble)]
    fn step(state: &mut Timed, h: f64);

    let [end, start] = apsides(0.9);
    for span in [3.0 * PI, -PI] {
        let (y, time) = step::bind_ensemble().extrapolate(&(start, 7.0), span, 1e-9).unwrap().state;
        assert!(distance(&y, &end) < 1e-9 && (time - 7.0 - span).abs() < 1e-12, "{y:?} {time}");
    }
}
