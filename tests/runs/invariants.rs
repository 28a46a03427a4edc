//! Watching a conserved quantity, on a spring whose energy leaks away at a known rate.

use approx::assert_abs_diff_eq;
use splitting::{Crossing, Ensemble, Fate, Integrator, Run, RunError, Stepper, processed_method};
use std::cell::Cell;

/// x, v, and the rate at which both shrink.
type Spring = [f64; 3];

fn drift([x, v, _]: &mut Spring, h: f64) {
    *x += h * *v;
}

fn kick([x, v, _]: &mut Spring, h: f64) {
    *v -= h * *x;
}

fn leak([x, v, rate]: &mut Spring, h: f64) {
    let factor = (-0.5 * *rate * h).exp();
    (*x, *v) = (*x * factor, *v * factor);
}

fn timescale(_: &Spring) -> (f64, f64) {
    (2.0, 0.0)
}

#[processed_method(psi_10_6, flows = [drift, leak, kick], timescale = timescale, ensemble)]
fn step(y: &mut Spring, h: f64);

/// It falls as exp(−rate × t).
fn energy([x, v, _]: &Spring) -> f64 {
    x * x + v * v
}

/// With steps of 0.1, the energy has fallen by 1e-3 between t = 100 and t = 100.1.
const LEAKING: Spring = [1.0, 0.0, 1e-5];
const LIMIT: f64 = 1e-3;

fn assert_drifts_at_100(
    mut run: Run<impl Stepper<State = Spring, Error = std::convert::Infallible>>,
) {
    let error = run.advance_to(500.0).unwrap_err();
    let RunError::Drift { time, change, .. } = error else { panic!("{error}") };
    assert_abs_diff_eq!([time, run.time()][..], [100.1, 100.0], epsilon = 1e-9);
    assert_abs_diff_eq!(change, -(-1e-5 * 100.1_f64).exp_m1(), epsilon = 1e-9);
    assert!(error.to_string().contains("shorter step") && run.state().is_ok());
}

#[test]
fn a_run_stands_at_the_last_step_within_the_limit_whatever_the_units() {
    for size in [1.0, 1e-10, 1e10] {
        assert_drifts_at_100(
            step::start([size, 0.0, 1e-5], 0.1).unwrap().watch_invariant(energy, LIMIT),
        );
    }
    let (mut run, mut expected) =
        (step::start(LEAKING, 0.1).unwrap().watch_invariant(energy, LIMIT), LEAKING);
    assert!(run.advance(5_000).is_err());
    step::integrate(&mut expected, 0.1, 1_000);
    assert_eq!(run.state(), Ok(expected));
}

#[test]
fn outputs_searches_and_adaptive_runs_are_watched_too() {
    let start = || step::start(LEAKING, 0.1).unwrap().watch_invariant(energy, LIMIT);
    let is_drift = |error| matches!(error, Some(RunError::Drift { time: 100.0..100.2, .. }));
    assert!(is_drift(start().state_at(100.09).err()));
    assert!(is_drift(start().next_event(500.0, Crossing::Either, |y| y[0] - 2.0).err()));
    assert!(is_drift(start().events(500.0, Crossing::Either, |y| y[0]).find_map(Result::err)));
    let times = (0..5_000).map(|n| 0.03 * f64::from(n));
    assert!(is_drift(start().dense_outputs(times, 1e-9).find_map(Result::err)));
    let mut adaptive = step::start_adaptive(LEAKING, 0.05).unwrap().watch_invariant(energy, LIMIT);
    assert!(matches!(adaptive.advance_to(500.0), Err(RunError::Drift { .. })));
    assert_abs_diff_eq!(adaptive.time(), 100.0, epsilon = 1e-9);
}

#[test]
fn an_invariant_that_is_zero_or_only_rounding_has_an_absolute_limit() {
    for (start, offset) in [([1.0, 0.0, 1e-5], 1.0), ([0.6, 0.8, 1e-5], 1.0 + f64::EPSILON)] {
        assert_drifts_at_100(
            step::start(start, 0.1).unwrap().watch_invariant(|y| energy(y) - offset, LIMIT),
        );
    }
}

#[test]
fn the_drift_so_far_survives_a_checkpoint_and_a_restart_but_a_jump_is_none() {
    let mut run = step::start(LEAKING, 0.1).unwrap().watch_invariant(energy, LIMIT);
    run.advance(600).unwrap();
    let saved = serde_json::to_string(&run.checkpoint()).unwrap();
    assert_drifts_at_100(
        step::resume(serde_json::from_str(&saved).unwrap()).unwrap().watch_invariant(energy, LIMIT),
    );

    run.restart(|y, _| y[1] += 5.0).unwrap();
    assert!(matches!(run.advance(999), Err(RunError::Drift { time: 100.0..100.2, .. })));
}

#[test]
fn the_error_says_which_invariant_and_bad_ones_are_not_passed_over() {
    let start = || step::start(LEAKING, 0.1).unwrap();
    let error =
        start().watch_invariant(|y| y[2], 0.0).watch_invariant(energy, LIMIT).advance(2_000);
    assert!(matches!(error, Err(RunError::Drift { index: 1, .. })));
    assert!(matches!(
        start().watch_invariant(|y| y[0].sqrt(), 9.0).advance(30),
        Err(RunError::Drift { time: 1.5..1.7, .. })
    ));
    assert_eq!(
        start().watch_invariant(energy, -1.0).advance(1),
        Err(RunError::InvalidTolerance { tolerance: -1.0 })
    );
}

#[test]
fn watching_adds_under_a_tenth_to_the_flow_calls_of_a_long_run() {
    fn count(_: &mut f64, _: f64, calls: &Cell<u64>) {
        calls.update(|calls| calls + 1);
    }
    // It has the costliest processor for its kernel.
    #[processed_method(wisdom_holman, flows = [count, count])]
    fn step(y: &mut f64, h: f64, calls: &Cell<u64>);

    let calls = Cell::new(0);
    step::start(1.0, 0.1, &calls).unwrap().watch_invariant(|y| *y, 0.0).advance(20_000).unwrap();
    assert!(calls.get() < 44_000);
}

#[test]
fn in_a_swarm_drift_is_the_fate_of_each_state_alone() {
    let start: Vec<Spring> =
        (0..40).map(|n| [1.0 + f64::from(n), 0.0, 1e-5 * f64::from(n % 3)]).collect();
    let mut states = start.clone();
    let fates =
        step::bind_ensemble().watch_invariant(energy, LIMIT).integrate(&mut states, 0.1, 1_100);
    for ((mut expected, state), (fate, n)) in
        start.iter().copied().zip(&states).zip(fates.iter().zip(0..))
    {
        let steps = [1_100, 1_000, 500][n % 3];
        step::integrate(&mut expected, 0.1, steps);
        assert_eq!(
            (*state, fate.time(), matches!(fate, Fate::Drift { .. })),
            (expected, steps as f64 * 0.1, n % 3 > 0)
        );
    }

    // The work's jumps do not count, and a stop that comes after the drift is not trusted.
    let mut states = start[..6].to_vec();
    let swarm = step::bind_ensemble().every(300, |y, _| y[1] += 1.0).watch_invariant(energy, LIMIT);
    let times: Vec<_> = swarm.integrate(&mut states, 0.1, 1_100).iter().map(Fate::time).collect();
    assert_abs_diff_eq!(times[3..], [110.0, 100.0, 50.0], epsilon = 1e-9);
    let spring = step::bind().watch_invariant(energy, LIMIT).until(|y| 0.998_99 - energy(y));
    assert!(matches!(
        spring.integrate(&mut LEAKING.clone(), 0.1, 2_000),
        Fate::Drift { time: 100.0, .. }
    ));
}

#[test]
fn a_state_that_has_drifted_can_be_revived() {
    let mut run = step::bind().watch_invariant(energy, LIMIT).start(LEAKING, 0.1).unwrap();
    run.advance(1_100).unwrap();
    assert!(matches!(run.state().unwrap().fate, Some(Fate::Drift { time: 100.0, .. })));
    run.restart(|spring, _| (spring.fate, spring.state[2]) = (None, 0.0)).unwrap();
    run.advance(100).unwrap();
    assert_eq!(run.state().unwrap().fate, None);
}
