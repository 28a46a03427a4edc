//! Runs: output never changes the trajectory, and times are exact.

use splitting::{RunError, processed_method};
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
        [(0.1, 0.3, 2), (0.1, 0.1 * 3.0, 3), (0.1, 2.57, 25), (-0.1, -0.3, 2), (-0.25, -0.1, 0)]
    {
        let mut run = step::start(START, h, &calls).unwrap();
        run.advance_to(time).unwrap();
        assert_eq!((run.time(), run.steps()), (time, steps));
        assert!(distance(&run.state().unwrap(), &exact(time)) < 1e-7);
    }
}

#[test]
fn a_time_that_differs_from_the_grid_by_rounding_is_on_it() {
    let calls = Cell::new(0);
    let mut run = step::start(START, 0.1, &calls).unwrap();
    let early = run.state_at(0.3).unwrap();
    run.advance(1).unwrap();
    assert_eq!([run.state_at(0.3).unwrap(), run.state().unwrap()], [early; 2]);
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
fn a_state_that_stops_being_finite_is_caught_at_no_cost_in_calls() {
    let calls = Cell::new(0);
    let cost = |watched: bool| {
        let run = step::start(START, 0.1, &calls).unwrap();
        if watched { run.watch_finite() } else { run }.advance(2_000).unwrap();
        calls.take()
    };
    assert_eq!(cost(true), cost(false));

    fn double(x: &mut f64, _: f64) {
        *x *= 2.0;
    }
    #[processed_method(lie_trotter, flows = [(double, double)])]
    fn doubling(x: &mut f64, h: f64);
    let mut run = doubling::start(1.0, 0.5).unwrap().watch_finite();
    assert_eq!(run.advance(1 << 40), Err(RunError::NotFinite { time: 512.0 }));
    assert_eq!((run.time(), run.state()), (511.5, Ok(2_f64.powi(1023))));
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
