//! The options `until`, `until_any`, `every` and `adaptive`, alone and together, against exact motion
//! and loops written by hand.

use approx::assert_abs_diff_eq;
use splitting::{
    Checkpoint, Ensemble, Fate, InstructionSet, Integrator, Real, RunError, Tick, Tracked,
    processed_method,
};
use std::f64::consts::PI;
use std::panic::catch_unwind;
use std::sync::Mutex;

fn drift<T: Real>([x, v]: &mut [T; 2], h: T) {
    *x += h * *v;
}

fn kick<T: Real>([x, v]: &mut [T; 2], h: T) {
    *v -= h * *x;
}

/// τ = 1 + x², and its derivative.
fn timescale<T: Real>(&[x, v]: &[T; 2]) -> (T, T) {
    (T::from_f64(1.0) + x * x, (x + x) * v)
}

#[processed_method(psi_8_4, flows = [drift, kick], timescale = timescale, ensemble)]
fn plain(y: &mut [f64; 2], h: f64);

#[processed_method(psi_8_4, flows = [drift, kick], ensemble)]
fn generic<T: Real>(y: &mut [T; 2], h: T);

const H: f64 = 0.05;

/// x = a sin t, for amplitudes a from −3 to 3.
fn springs(count: u32) -> Vec<[f64; 2]> {
    (0..count).map(|n| [0.0, 6.0 * (f64::from(n) + 0.5) / f64::from(count) - 3.0]).collect()
}

fn walls(y: &[f64; 2]) -> [f64; 2] {
    [y[0] - 1.0, -2.0 - y[0]]
}

/// When x = a sin t first reaches one of the walls, and which.
fn arrival(a: f64) -> Option<(f64, usize)> {
    match a {
        1.0.. => Some((a.recip().asin(), 0)),
        ..-2.0 => Some(((-2.0 / a).asin(), 1)),
        ..-1.0 => Some((PI + (-1.0 / a).asin(), 0)),
        _ => None,
    }
}

fn assert_arrivals(start: &[[f64; 2]], fates: &[Fate], end: f64) {
    assert_eq!(start.len(), fates.len());
    for (&[_, a], fate) in start.iter().zip(fates) {
        match (arrival(a), *fate) {
            (Some((exact, wall)), Fate::Stopped { time, index, .. }) if index == wall => {
                assert_abs_diff_eq!(time, exact, epsilon = 1e-6);
            }
            (None, Fate::Finished { time, .. }) => assert_eq!(time, end),
            other => panic!("{a}: {other:?}"),
        }
    }
}

/// Friction, and a push that depends on everything in the tick.
fn work(y: &mut [f64; 2], tick: Tick) {
    y[1] += 0.01 * tick.time + 1e-3 * (tick.index as f64 - tick.count as f64)
        - 0.1 * tick.elapsed * y[1];
}

#[test]
fn the_first_of_several_functions_stops_a_state_and_is_named() {
    let (start, mut states) = (springs(60), springs(60));
    let fates = generic::bind_ensemble().until_any(walls).integrate(&mut states, H, 200);
    assert_arrivals(&start, &fates, 10.0);

    let alone = plain::bind().until_any(walls);
    for ((mut state, end), fate) in start.into_iter().zip(states).zip(fates) {
        assert_eq!((alone.integrate(&mut state, H, 200), state), (fate, end));
    }
}

#[test]
fn work_is_called_once_for_each_state_and_interval_with_the_bits_of_a_loop_by_hand() {
    for (steps, interval) in [(60, 20), (70, 20), (19, 20), (3, 1)] {
        let (mut expected, mut calls) = (springs(37), Vec::new());
        for (index, [x, v]) in expected.iter_mut().enumerate() {
            let mut y = [*x, *v];
            for count in 0..steps / interval {
                plain::integrate(&mut y, H, interval);
                let (time, elapsed) = (((count + 1) * interval) as f64 * H, interval as f64 * H);
                calls.push((index, count, time, elapsed, y));
                y[1] *= 0.9;
            }
            plain::integrate(&mut y, H, steps % interval);
            [*x, *v] = y;
        }
        for (set, threads) in InstructionSet::available().zip([3, 1, 2]) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let (mut states, seen) = (springs(37), Mutex::new(Vec::new()));
            let swarm = generic::bind_ensemble().every(
                interval,
                |y, Tick { index, count, time, elapsed, .. }| {
                    seen.lock().unwrap().push((index, count, time, elapsed, *y));
                    y[1] *= 0.9;
                },
            );
            let fates = pool.install(|| set.limit(|| swarm.integrate(&mut states, H, steps)));
            let mut seen = seen.into_inner().unwrap();
            seen.sort_by_key(|call| (call.0, call.1));
            assert_eq!((seen, &states), (calls.clone(), &expected));
            assert!(fates.iter().all(|fate| matches!(fate, Fate::Finished { .. })));
        }
    }
}

#[test]
fn a_state_that_has_stopped_gets_no_work_and_work_can_stop_one() {
    let mut calls = Vec::new();
    let spring = plain::bind().until(|y| y[0] - 1.0).every(4, |_, tick| calls.push(tick.time));
    assert_abs_diff_eq!(spring.integrate(&mut [0.0, 2.0], H, 99).time(), PI / 6.0, epsilon = 1e-8);
    assert_eq!(calls, [0.2, 0.4]);

    let mut states = [[0.0, 0.1]; 5];
    let throw = |y: &mut [f64; 2], tick: Tick| y[0] -= if tick.index == 3 { 5.0 } else { 0.0 };
    let fates =
        plain::bind_ensemble().until_any(walls).every(20, throw).integrate(&mut states, H, 20);
    assert!(matches!(
        fates[2..4],
        [Fate::Finished { .. }, Fate::Stopped { time: 1.0, index: 1, .. }]
    ));
}

#[test]
fn arrays_runs_and_checkpoints_have_the_bits_of_integrate() {
    let swarm = || plain::bind_ensemble().until_any(walls).every(7, work);
    let mut expected = springs(50);
    let fates = swarm().integrate(&mut expected, H, 100);
    let indices = [0, 1].map(|wall| {
        fates.iter().any(|fate| matches!(fate, Fate::Stopped { index, .. } if *index == wall))
    });
    assert_eq!(indices, [true; 2]);

    let [mut x, mut v] = [0, 1].map(|axis| springs(50).iter().map(|y| y[axis]).collect::<Vec<_>>());
    assert_eq!(swarm().integrate_arrays([&mut x, &mut v], H, 100), fates);
    assert!(x.into_iter().zip(v).map(<[f64; 2]>::from).eq(expected.iter().copied()));

    // Checkpoints at a call of the work, just before one and just after one. Outputs change nothing.
    let mut run = swarm().start(springs(50), H).unwrap();
    for steps in [0, 7, 6, 2, 1, 40, 44] {
        run.advance(steps).unwrap();
        run.state_at(run.time() + 0.5 * H).unwrap();
        let saved = serde_json::to_string(&run.checkpoint()).unwrap();
        run = swarm().start(Vec::new(), 1.0).unwrap();
        run.restore(serde_json::from_str(&saved).unwrap()).unwrap();
    }
    let end = swarm().resume(run.checkpoint()).unwrap().state().unwrap();
    for ((tracked, state), fate) in end.into_iter().zip(expected).zip(fates) {
        assert_eq!(
            (tracked.state, tracked.fate.map_or(5.0, |fate| fate.time())),
            (state, fate.time())
        );
    }
}

#[test]
fn the_time_before_a_restart_is_part_of_the_next_interval() {
    let mut ticks = Vec::new();
    let mut run = plain::bind()
        .every(4, |_, tick| ticks.push((tick.count, tick.time, tick.elapsed)))
        .start([1.0, 0.0], 0.25)
        .unwrap();
    run.advance_to(1.625).unwrap();
    run.restart(|_, h| *h = 0.5).unwrap();
    run.advance(8).unwrap();
    drop(run);
    assert_eq!(ticks, [(0, 1.0, 1.0), (1, 3.625, 2.625), (2, 5.625, 2.0)]);
}

#[test]
fn a_checkpoint_of_other_options_is_refused() {
    let saved = plain::bind_ensemble().every(7, work).start(springs(3), H).unwrap().checkpoint();
    let error = plain::bind_ensemble().every(8, work).resume(saved.clone()).unwrap_err();
    assert_eq!(error, RunError::OtherInterval { saved: Some(7), expected: Some(8) });
    assert!(error.to_string().contains("every(7"));
    assert!(plain::bind_ensemble().until_any(walls).resume(saved.clone()).is_err());
    let error = plain::bind_ensemble().adaptive().every(7, work).resume(saved).unwrap_err();
    assert_eq!(error, RunError::OtherKindOfStep);
}

#[test]
fn an_adaptive_step_takes_the_same_options_in_physical_time() {
    let (start, mut states) = (springs(40), springs(40));
    let elapsed = Mutex::new(vec![0.0; 40]);
    let swarm = || {
        plain::bind_ensemble().adaptive().until_any(walls).every(9, |y, tick| {
            let total = &mut elapsed.lock().unwrap()[tick.index];
            *total += tick.elapsed;
            assert_abs_diff_eq!(*total, tick.time, epsilon = 1e-12);
            assert_abs_diff_eq!(y[0], start[tick.index][1] * tick.time.sin(), epsilon = 1e-6);
        })
    };
    let fates = swarm().integrate(&mut states, 0.02, 6.0);
    assert_arrivals(&start, &fates, 6.0);
    assert!(elapsed.lock().unwrap()[20] > 5.8);

    elapsed.lock().unwrap().fill(0.0);
    let mut run = swarm().start(start.clone(), 0.02).unwrap();
    for time in [0.0, 0.013, 0.3, 2.5, 2.5, 4.0] {
        for (Tracked { state, fate, .. }, [_, a]) in
            run.state_at(time).unwrap().into_iter().zip(&start)
        {
            let time = fate.map_or(time, |fate| fate.time());
            assert_abs_diff_eq!(state[..], [a * time.sin(), a * time.cos()], epsilon = 1e-6);
        }
        let saved = serde_json::to_string(&run.checkpoint()).unwrap();
        run.restore(serde_json::from_str(&saved).unwrap()).unwrap();
    }
    assert!(run.state_at(6.0).unwrap().into_iter().map(|tracked| tracked.state).eq(states));
    assert_eq!(run.advance_to(5.0), Err(RunError::Behind { time: 5.0, now: 6.0 }));
}

#[test]
fn a_swarm_with_fates_in_format_2_goes_on() {
    // Saved by another process, after 10 steps of 0.2 with a wall at x = 1. Never rewrite it.
    let saved: Checkpoint<_> =
        serde_json::from_str(include_str!("../data/checkpoint_v2_fates.json")).unwrap();
    let mut run = plain::bind_ensemble().until(|y| y[0] - 1.0).resume(saved).unwrap();
    let (end, mut expected) = (run.state_at(20.0).unwrap(), [0.0, 0.5]);
    plain::integrate(&mut expected, 0.2, 100);
    assert_eq!((end[1].state, &end[1].fate), (expected, &None));
    for (tracked, exact) in [(&end[0], PI / 6.0), (&end[2], 7.0 * PI / 6.0)] {
        let Some(Fate::Stopped { time, index: 0, .. }) = tracked.fate else {
            panic!("{tracked:?}")
        };
        assert_abs_diff_eq!(time, exact, epsilon = 1e-6);
    }
    assert!(matches!(end[3].fate, Some(Fate::NotFinite { time: 0.0, .. })));
}

#[test]
fn a_swarm_with_options_in_format_3_goes_on() {
    let swarm = || plain::bind_ensemble().until_any(walls).every(7, work);
    // Saved by another process, after 25 steps of these six springs. Never rewrite it.
    let saved = serde_json::from_str(include_str!("../data/checkpoint_v3.json")).unwrap();
    let mut expected = springs(6);
    swarm().integrate(&mut expected, H, 100);
    let end = swarm().resume(saved).unwrap().state_at(5.0).unwrap();
    let states: Vec<_> = end.iter().map(|tracked| tracked.state).collect();
    assert_abs_diff_eq!(states.as_flattened(), expected.as_flattened(), epsilon = 1e-12);
}

#[test]
fn with_no_options_the_methods_are_the_companions() {
    let (mut states, mut expected, mut one) = (springs(5), springs(5), springs(5)[0]);
    plain::ensemble(&mut expected, H, 30);
    let fates = plain::bind_ensemble().integrate(&mut states, H, 30);
    assert_eq!(
        (plain::bind().integrate(&mut one, H, 30), one, &states),
        (fates[0], expected[0], &expected)
    );

    // A run can still be sent to another thread.
    let mut run = plain::bind_ensemble().start(springs(5), H).unwrap();
    let mut single = plain::start(springs(5)[0], H).unwrap();
    let ends =
        std::thread::spawn(move || (run.state_at(1.5), single.state_at(1.5))).join().unwrap();
    assert_eq!(ends, (Ok(expected.clone()), Ok(expected[0])));
}

#[test]
fn bad_steps_and_intervals_are_refused_by_every_call() {
    let calls: [fn(); 6] = [
        || plain::ensemble(&mut springs(1), f64::NAN, 1),
        || plain::ensemble_arrays([&mut [0.0], &mut [1.0]], f64::NAN, 1),
        || plain::ensemble_arrays([&mut [0.0], &mut [1.0]], f64::INFINITY, 2),
        || {
            drop(plain::bind_ensemble().every(1, work).integrate_arrays(
                [&mut [0.0], &mut [1.0]],
                f64::NAN,
                1,
            ))
        },
        || _ = plain::bind().integrate(&mut [0.0; 2], f64::NAN, 1),
        || drop(plain::bind_ensemble().every(0, work)),
    ];
    for call in calls {
        let panic = catch_unwind(call).unwrap_err();
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        assert!(text.is_some_and(|text| text.contains("must be")), "{text:?}");
    }
}

#[test]
fn states_that_own_memory_are_copied_one_at_a_time() {
    fn on_first(flow: fn(&mut [f64; 2], f64), y: &mut [[f64; 2]], h: f64) {
        flow(&mut y[0], h);
    }
    #[derive(Clone)]
    struct Heavy(Vec<[f64; 2]>);
    fn drifts(y: &mut Heavy, h: f64) {
        on_first(drift, &mut y.0, h);
    }
    fn kicks(y: &mut Heavy, h: f64) {
        on_first(kick, &mut y.0, h);
    }
    #[processed_method(psi_8_4, flows = [drifts, kicks], ensemble)]
    fn step(y: &mut Heavy, h: f64);

    let mut states = vec![Heavy(vec![[0.0, 2.0]; 1_000]); 300];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let work = || {
        let fates = step::ensemble_until(&mut states, H, 50, |y| y.0[0][0] - 1.0);
        assert_abs_diff_eq!(fates[299].time(), PI / 6.0, epsilon = 1e-8);
    };
    // The manual promises at most 16 copies of a state for each thread, beside the fates.
    assert!(pool.install(|| allocation_counter::measure(work)).bytes_max < 16 * 16_000 + 300 * 24);
}

#[test]
fn narrow_rows_of_a_wide_state_do_not_overflow_the_stack() {
    #[derive(Clone)]
    struct Wide([[f64; 2]; 1_024]);
    impl From<[f64; 2]> for Wide {
        fn from(row: [f64; 2]) -> Self {
            Self([row; _])
        }
    }
    impl From<Wide> for [f64; 2] {
        fn from(wide: Wide) -> Self {
            wide.0[0]
        }
    }
    fn drifts(y: &mut Wide, h: f64) {
        drift(&mut y.0[0], h);
    }
    fn kicks(y: &mut Wide, h: f64) {
        kick(&mut y.0[0], h);
    }
    #[processed_method(psi_8_4, flows = [drifts, kicks], ensemble)]
    fn step(y: &mut Wide, h: f64);

    let (mut x, mut v) = (vec![0.0; 200], vec![2.0; 200]);
    step::ensemble_arrays([&mut x, &mut v], H, 2);
    let fates =
        step::bind_ensemble().until(|y| y.0[0][0] - 1.0).integrate_arrays([&mut x, &mut v], H, 20);
    assert_abs_diff_eq!(fates[199].time(), PI / 6.0 - 2.0 * H, epsilon = 1e-8);
}

#[test]
fn no_flow_sees_a_state_more_than_a_step_beyond_the_wall() {
    fn fly([x, v]: &mut [f64; 2], h: f64) {
        *x += h * *v;
        assert!(*x <= 2.0, "{x}");
    }
    #[processed_method(strang, flows = [(fly, fly)], ensemble)]
    fn step(y: &mut [f64; 2], h: f64);

    let mut states: Vec<_> = (0..150).map(|n| [0.99 - 0.37 * f64::from(n), 1.0]).collect();
    let fates = step::ensemble_until(&mut states, 1.0, 99, |y| y[0] - 1.0);
    assert_abs_diff_eq!(fates[149].time(), 0.01 + 0.37 * 149.0, epsilon = 1e-12);
}
