//! Runs: output never changes the trajectory, and times are exact.

use splitting::{Real, RunError, processed_method};
use splitting_lab::distance;
use std::cell::Cell;

// x' = v, v' = −x.
fn drift(y: &mut [f64; 2], h: f64, calls: &Cell<u64>) {
    calls.set(calls.get() + 1);
    y[0] += h * y[1];
}

fn kick(y: &mut [f64; 2], h: f64, calls: &Cell<u64>) {
    calls.set(calls.get() + 1);
    y[1] -= h * y[0];
}

#[processed_method(psi_8_4, flows = [drift, kick])]
fn step(y: &mut [f64; 2], h: f64, calls: &Cell<u64>);

const START: [f64; 2] = [1.0, 0.0];

fn exact(time: f64) -> [f64; 2] {
    [time.cos(), -time.sin()]
}

#[test]
fn any_chunks_reads_and_checkpoints_give_the_bits_and_the_calls_of_one_long_run() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let (h, origin) = ([0.1, -0.37][random.usize(..2)], [0.0, -3.3, 1e5][random.usize(..3)]);
        let calls = Cell::new(0);
        let mut run = step::start(START, h, &calls).unwrap().starting_at(origin).unwrap();
        for _ in 0..random.usize(..12) {
            let (later, before_read) = (run.time() + h * 5.0 * random.f64(), calls.get());
            match random.usize(..4) {
                0 => run.advance(random.u64(..5)).unwrap(),
                1 => run.advance_to(later).unwrap(),
                2 => {
                    assert!(distance(&run.state().unwrap(), &exact(run.time() - origin)) < 1e-4);
                    calls.set(before_read);
                }
                _ => {
                    let json = serde_json::to_string(&run.checkpoint()).unwrap();
                    run = step::start([0.0; 2], 1.0, &calls).unwrap();
                    run.restore(serde_json::from_str(&json).unwrap()).unwrap();
                }
            }
        }
        run.advance(1).unwrap();
        let (mut expected, expected_calls) = (START, Cell::new(0));
        step::integrate(&mut expected, h, run.steps(), &expected_calls);
        assert_eq!((run.state().unwrap(), calls.get()), (expected, expected_calls.get()));

        let (steps, now) = (run.steps(), run.time());
        run.outputs((0..random.u32(..9)).map(|n| now + 0.7 * h * f64::from(n)))
            .for_each(|output| assert!(output.is_ok()));
        run.advance(steps + 10 - run.steps()).unwrap();
        let mut expected = START;
        step::integrate(&mut expected, h, steps + 10, &calls);
        assert_eq!(run.state().unwrap(), expected);
    }
}

#[test]
fn the_time_is_no_running_sum() {
    let calls = Cell::new(0);
    let mut run = step::start(START, 0.1, &calls).unwrap().starting_at(7.0).unwrap();
    (0..10_000).for_each(|_| run.advance(1).unwrap());
    assert_eq!(run.time(), 1007.0);
}

#[test]
fn a_run_ends_exactly_at_the_time_and_never_beyond() {
    let calls = Cell::new(0);
    for (h, time, steps) in
        [(0.1, 0.3, 3), (0.1, 0.1 * 3.0, 3), (0.1, 2.57, 25), (-0.1, -0.3, 3), (-0.25, -0.1, 0)]
    {
        let mut run = step::start(START, h, &calls).unwrap();
        run.advance_to(time).unwrap();
        assert_eq!((run.time(), run.steps()), (time, steps));
        assert!(distance(&run.state().unwrap(), &exact(time)) < 1e-7);
    }
}

fn tick<T: Real>(x: &mut T, h: T) {
    *x += h;
}

#[processed_method(lie_trotter, flows = [(tick, tick)])]
fn free<T: Real>(x: &mut T, h: T);

#[test]
fn a_time_that_differs_from_the_grid_by_rounding_is_on_it_for_every_call() {
    fn check<T: Real>(tenth: T, origin: f64) {
        let start = || free::start(T::from_f64(0.0), tenth).unwrap().starting_at(origin).unwrap();
        for steps in 1..60 {
            let time = (10.0 * origin + tenth.nearest_f64().signum() * steps as f64) / 10.0;
            let [mut stepped, mut moved, mut read, mut searched] = [(); 4].map(|()| start());
            stepped.advance(steps).unwrap();
            let expected = stepped.state().unwrap().nearest_f64();
            moved.advance_to(time).unwrap();
            searched.next_event(time, splitting::Crossing::Either, |_| 1.0).unwrap();
            assert_eq!(read.state_at(time).unwrap().nearest_f64(), expected);
            for mut run in [stepped, moved, read, searched] {
                assert_eq!(
                    (run.steps(), run.state_at(time).unwrap().nearest_f64()),
                    (steps, expected)
                );
                run.advance(1).unwrap();
                assert_eq!(run.steps(), steps + 1);
            }
            let mut run = start();
            run.state_at(time).unwrap();
            run.restart(|x, _| assert_eq!(x.nearest_f64(), expected)).unwrap();
        }
    }
    for (tenth, origin) in [(0.1, 0.0), (-0.1, 0.0), (0.1, -3.0), (0.1, 1e6)] {
        check(tenth, origin);
        check(tenth as f32, origin);
        check(splitting::Compensated::new(tenth as f32), origin);
        check(qd::Quad::from(tenth), origin);
        check(num_dual::Dual64::from(tenth), origin);
    }
}

#[test]
fn steps_too_short_for_the_time_to_show_are_not_taken_unasked() {
    let mut run = free::start(0.0, 1e-8).unwrap().starting_at(8e8).unwrap();
    assert_eq!(run.state_at(8e8), Ok(0.0));
    for steps in [3, 100] {
        run.advance(steps - run.steps()).unwrap();
        let state = run.state();
        assert_eq!((run.state_at(run.time()), run.steps()), (state, steps));
    }
}

#[test]
fn output_off_the_grid_keeps_the_order() {
    let calls = Cell::new(0);
    let error = |h: f64| {
        let mut run = step::start(START, h, &calls).unwrap();
        let outputs = run.outputs((0..40).map(|n| 0.123 * f64::from(n))).map(Result::unwrap);
        outputs.map(|(time, y)| distance(&y, &exact(time))).fold(0.0, f64::max)
    };
    assert!((error(0.2) / error(0.1)).log2() > 3.8);
}

#[test]
fn outputs_may_repeat_or_be_none_but_not_go_back() {
    let calls = Cell::new(0);
    let mut run = step::start(START, 0.5, &calls).unwrap();
    assert_eq!((run.outputs([]).count(), run.state().unwrap(), calls.get()), (0, START, 0));
    let outputs: Vec<_> = run.outputs([1.2, 1.2, 0.9, 5.0]).collect();
    assert_eq!(outputs[0], outputs[1]);
    assert_eq!(outputs[2..], [Err(RunError::Behind { time: 0.9, now: 1.0 })]);
    assert!(outputs[2].clone().unwrap_err().to_string().contains("is behind the run"));
}

#[test]
fn bad_steps_and_times_are_refused_at_once() {
    let calls = Cell::new(0);
    for h in [0.0, -0.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(step::start(START, h, &calls), Err(RunError::InvalidStep { .. })));
    }
    let mut run = step::start(START, 1.0, &calls).unwrap();
    for time in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert!(matches!(run.state_at(time), Err(RunError::InvalidTime { .. })));
    }
    assert_eq!(run.advance_to(1e16), Err(RunError::TooFar { time: 1e16 }));
    assert!(matches!(run.advance((1 << 53) + 1), Err(RunError::TooFar { .. })));
    assert!(matches!(run.starting_at(f64::NAN), Err(RunError::InvalidTime { .. })));
    let mut short = step::start(START, 1e-9, &calls).unwrap();
    assert_eq!(short.advance_to(1e8), Err(RunError::TooFar { time: 1e8 }));
    assert_eq!(calls.get(), 0);
}

#[test]
fn a_restart_changes_the_physical_state_and_the_step() {
    let calls = Cell::new(0);
    let mut run = step::start(START, 0.1, &calls).unwrap();
    run.advance_to(1.03).unwrap();
    let before = run.state().unwrap();
    assert_eq!(run.restart(|y, h| (*y, *h) = (START, 0.0)), Err(RunError::InvalidStep { h: 0.0 }));
    assert_eq!((run.state().unwrap(), run.step_size()), (before, 0.1));

    run.restart(|y, h| (y[1], *h) = (-y[1], 0.03)).unwrap();
    assert!(distance(&run.state_at(2.06).unwrap(), &START) < 1e-8);
}

#[test]
fn a_watch_costs_no_calls() {
    let calls = Cell::new(0);
    let cost = |watched: bool| {
        let run = step::start(START, 0.1, &calls).unwrap();
        if watched { run.watch_finite() } else { run }.advance(2_000).unwrap();
        calls.take()
    };
    assert_eq!(cost(true), cost(false));
}

#[test]
fn memory_does_not_grow_with_the_steps() {
    fn shift(y: &mut [f64], h: f64) {
        y[0] += h;
    }
    #[processed_method(psi_8_4, flows = [shift, shift])]
    fn step(y: &mut [f64], h: f64);

    let peak = |steps| {
        let work =
            || step::start(vec![0.0; 100], 0.1).unwrap().watch_finite().advance(steps).unwrap();
        allocation_counter::measure(work).bytes_max
    };
    assert_eq!([peak(10), peak(10_000)], [1_600; 2]);
}

#[test]
fn nothing_prints_the_inner_state() {
    let calls = Cell::new(0);
    let run = step::start([12_345.0, 0.0], 0.1, &calls).unwrap();
    let printed = format!(
        "{run:?} {:?} {}",
        run.checkpoint(),
        serde_json::to_string(&run.checkpoint()).unwrap()
    );
    assert!(printed.contains("psi_8_4") && !printed.contains("12345"));
}
