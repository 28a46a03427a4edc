//! After trouble a run is right, or says that it is not.

use splitting::{RunError, processed_method};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

fn double(x: &mut f64, _: f64) {
    *x *= 2.0;
}

#[processed_method(lie_trotter, flows = [(double, double)], ensemble)]
fn doubling(x: &mut f64, h: f64);

#[test]
fn a_state_that_stops_being_finite_is_caught_and_named() {
    let mut run = doubling::start(1.0, 0.5).unwrap().watch_finite();
    assert_eq!(run.advance(1 << 40), Err(RunError::NotFinite { time: 512.0 }));
    assert_eq!((run.time(), run.state(), run.not_finite()), (511.5, Ok(2_f64.powi(1023)), None));

    let mut run = doubling::start_ensemble(vec![1.0, 2.0, 8.0, 4.0], 0.5).unwrap().watch_finite();
    assert_eq!(run.advance(1 << 40), Err(RunError::NotFinite { time: 510.5 }));
    assert_eq!((run.time(), run.not_finite()), (510.0, Some(2)));
}

#[test]
fn a_swarm_that_starts_with_a_nan_can_be_read_and_mended() {
    let mut run = doubling::start_ensemble(vec![1.0, f64::NAN, 3.0], 0.5).unwrap().watch_finite();
    let error = run.advance(2).unwrap_err();
    assert_eq!(error, RunError::StateNotFinite { index: 1, time: 0.0 });
    assert!(error.to_string().starts_with("state 1 of the swarm"));
    assert!(run.state().unwrap()[1].is_nan());
    run.restart(|swarm, _| swarm.retain(|x| x.is_finite())).unwrap();
    assert_eq!(run.state_at(1.0), Ok(vec![4.0, 12.0]));
}

#[test]
fn a_run_that_may_resume_keeps_its_watch() {
    let saved = doubling::start(f64::MAX, 0.5).unwrap().checkpoint();
    let start = |saved| doubling::start(1.0, 0.5).unwrap().watch_finite().or_resume(saved).unwrap();
    assert_eq!(start(None).state_at(1.0), Ok(4.0));
    assert_eq!(start(Some(saved)).state_at(1.0), Err(RunError::NotFinite { time: 0.5 }));
}

#[test]
fn a_watched_swarm_needs_one_copy_even_when_it_fails() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for steps in [10, 2_000] {
        let work = || {
            let mut run = doubling::start_ensemble(vec![1e200; 1_000], 1.0).unwrap().watch_finite();
            assert_eq!(run.advance(steps).is_ok(), steps == 10);
        };
        assert_eq!(pool.install(|| allocation_counter::measure(work)).bytes_max, 16_000);
    }
}

#[test]
fn after_a_panic_every_call_fails_until_a_checkpoint_is_restored() {
    fn climb(x: &mut f64, h: f64, ceiling: f64) {
        *x += h;
        assert!(*x < ceiling);
    }
    #[processed_method(lie_trotter, flows = [(climb, climb)])]
    fn step(x: &mut f64, h: f64, ceiling: f64);

    let mut run = step::start(0.0, 1.0, 5.5).unwrap();
    run.advance(2).unwrap();
    let saved = run.checkpoint();
    assert!(catch_unwind(AssertUnwindSafe(|| run.advance(9))).is_err());
    let errors = [
        run.advance(0).err(),
        run.state().err(),
        run.restart(|_, _| ()).err(),
        run.next_event(3.0, splitting::Crossing::Either, |x| *x).err(),
        step::resume(run.checkpoint(), 5.5).err(),
        run.dense_outputs([2.1, 2.2], 1.0).next().unwrap().err(),
    ];
    assert_eq!(errors, [const { Some(RunError::Interrupted) }; 6]);
    assert!(serde_json::to_string(&run.checkpoint()).unwrap_err().to_string().contains("panicked"));
    run.restore(saved).unwrap();
    assert_eq!(run.state_at(4.0), Ok(4.0));
}

#[test]
fn a_flows_error_leaves_the_last_good_state() {
    fn climb(x: &mut f64, h: f64, ceiling: &Cell<f64>) -> Result<(), &'static str> {
        *x += h;
        if *x < ceiling.get() { Ok(()) } else { Err("too high") }
    }
    fn rest(_: &mut f64, _: f64, _: &Cell<f64>) -> Result<(), &'static str> {
        Ok(())
    }
    #[processed_method(psi_8_6, flows = [climb, rest])]
    fn step(x: &mut f64, h: f64, ceiling: &Cell<f64>) -> Result<(), &'static str>;

    // Below the second ceiling the kernel reaches 300, but the processor would step through it.
    for (height, last_good) in [(300.7, 300.0), (300.001, 299.0)] {
        let ceiling = Cell::new(height);
        let mut run = step::start(0.0, 1.0, &ceiling).unwrap();
        assert_eq!(run.advance(1_000), Err(RunError::Flow { error: "too high", time: 301.0 }));
        assert_eq!(run.time(), last_good);
        assert!((run.state().unwrap() - last_good).abs() < 1e-9);

        ceiling.set(f64::INFINITY);
        let mut expected = 0.0;
        step::integrate(&mut expected, 1.0, 400, &ceiling).unwrap();
        assert_eq!(run.state_at(400.0), Ok(expected));
    }
}

#[test]
fn a_failure_that_does_not_repeat_is_reported_with_its_time() {
    fn climb(x: &mut f64, h: f64, armed: &Cell<bool>) -> Result<(), u8> {
        *x += h;
        if *x > 6.5 && armed.take() { Err(1) } else { Ok(()) }
    }
    #[processed_method(lie_trotter, flows = [(climb, climb)])]
    fn step(x: &mut f64, h: f64, armed: &Cell<bool>) -> Result<(), u8>;

    let armed = Cell::new(true);
    let mut run = step::start(0.0, 1.0, &armed).unwrap();
    assert_eq!(run.advance(20), Err(RunError::Flow { error: 1, time: 7.0 }));
    assert_eq!(run.state_at(20.0), Ok(20.0));
}
