//! Events, on problems whose crossings are known exactly.

use Crossing::{Either, Falling, Rising};
use approx::assert_abs_diff_eq;
use splitting::{Crossing, Real, Run, RunError, Stepper, processed_method};
use std::cell::Cell;
use std::f64::consts::{FRAC_PI_2, PI};

/// x″ = −(kx + g), with the calls counted.
struct Force {
    spring: f64,
    gravity: f64,
    calls: Cell<u64>,
}

fn force(spring: f64, gravity: f64) -> Force {
    Force { spring, gravity, calls: Cell::new(0) }
}

fn drift<T: Real>(y: &mut [T; 2], h: T, force: &Force) {
    force.calls.update(|calls| calls + 1);
    y[0] += h * y[1];
}

fn kick<T: Real>(y: &mut [T; 2], h: T, force: &Force) {
    force.calls.update(|calls| calls + 1);
    y[1] -= h * (T::from_f64(force.spring) * y[0] + T::from_f64(force.gravity));
}

#[processed_method(psi_8_4, flows = [drift, kick])]
fn step<T: Real>(y: &mut [T; 2], h: T, force: &Force);

#[processed_method(psi_8_6, flows = [kick, drift])]
fn sixth(y: &mut [f64; 2], h: f64, force: &Force);

#[processed_method(strang, flows = [drift, kick])]
fn leapfrog(y: &mut [f64; 2], h: f64, force: &Force);

trait Plane: Stepper<State = [f64; 2], Step = f64, Error = std::convert::Infallible> {}
impl<M: Stepper<State = [f64; 2], Step = f64, Error = std::convert::Infallible>> Plane for M {}

fn times(
    mut run: Run<impl Plane>,
    until: f64,
    direction: Crossing,
    function: impl Fn(&[f64; 2]) -> f64,
) -> Vec<f64> {
    // As a trait object, it needs no search of its own to be compiled.
    let function: &dyn Fn(&[f64; 2]) -> f64 = &function;
    let times = run.events(until, direction, function).map(|event| event.unwrap().time).collect();
    assert_eq!(run.time(), until);
    times
}

/// The events of a function of x = t.
fn free(h: f64, until: f64, function: impl Fn(f64) -> f64) -> Vec<f64> {
    times(step::start([0.0, 1.0], h, &force(0.0, 0.0)).unwrap(), until, Either, |y| function(y[0]))
}

/// The times of the zeros of cos t up to 12, in quarter periods.
fn zeros(h: f64, direction: Crossing) -> Vec<f64> {
    let spring = force(1.0, 0.0);
    let run = step::start([1.0, 0.0], h, &spring).unwrap();
    times(run, 12.0 * h.signum(), direction, |y| y[0]).iter().map(|t| t / FRAC_PI_2).collect()
}

#[test]
fn each_crossing_in_the_chosen_direction_is_found_once() {
    assert_abs_diff_eq!(zeros(0.07, Either)[..], [1.0, 3.0, 5.0, 7.0], epsilon = 5e-7);
    assert_abs_diff_eq!(zeros(0.07, Rising)[..], [3.0, 7.0], epsilon = 5e-7);
    assert_abs_diff_eq!(zeros(0.07, Falling)[..], [1.0, 5.0], epsilon = 5e-7);
    assert_abs_diff_eq!(zeros(-0.07, Falling)[..], [-1.0, -5.0], epsilon = 5e-7);
}

#[test]
fn the_times_have_the_methods_order() {
    let error = |h| (zeros(h, Either)[3] - 7.0).abs();
    assert!((error(0.2) / error(0.1)).log2() > 3.8);
    let error = |h| {
        let run =
            times(sixth::start([1.0, 0.0], h, &force(1.0, 0.0)).unwrap(), 99.0, Either, |y| y[0]);
        (run[30] / FRAC_PI_2 - 61.0).abs()
    };
    assert!((error(0.4) / error(0.2)).log2() > 5.7);
}

#[test]
fn a_search_leaves_the_trajectory_alone() {
    let spring = force(1.0, 0.0);
    let (mut run, mut expected) = (step::start([1.0, 0.0], 0.125, &spring).unwrap(), [1.0, 0.0]);
    assert_eq!(run.events(9.99, Either, |y| y[1]).count(), 3, "the zero at the start is no event");
    step::integrate(&mut expected, 0.125, 80, &spring);
    assert_eq!(run.state_at(10.0), Ok(expected));
}

#[test]
fn a_bounce_is_one_event_whatever_the_restart_does_to_the_position() {
    let edits: [fn(f64) -> f64; 4] = [|x| x, |x| -x, |_| 0.0, |x| x - 2e-16];
    for (edit, direction) in edits.into_iter().flat_map(|edit| [(edit, Falling), (edit, Either)]) {
        let spring = force(1.0, 0.0);
        let mut run = step::start([1.0, 0.0], 0.1, &spring).unwrap();
        for quarters in [1.0, 3.0, 5.0] {
            let event = run.next_event(100.0, direction, |y| y[0]).unwrap().unwrap();
            assert_abs_diff_eq!(event.time, quarters * FRAC_PI_2, epsilon = 1e-7);
            assert!((-1e-14..=0.0).contains(&event.state[0]));
            assert_eq!(
                (run.time(), run.state(), event.crossing),
                (event.time, Ok(event.state), Falling)
            );
            run.restart(|y, _| *y = [edit(y[0]), -y[1]]).unwrap();
        }
    }
}

#[test]
fn a_state_that_is_moved_far_beyond_the_wall_comes_back_as_an_event() {
    let nothing = force(0.0, 0.0);
    let mut run = step::start([1.0, -1.0], 0.3, &nothing).unwrap();
    run.next_event(9.0, Either, |y| y[0]).unwrap();
    run.restart(|y, _| *y = [-1e-12, 1.0]).unwrap();
    assert_abs_diff_eq!(times(run, 9.0, Either, |y| y[0])[..], [1.0 + 1e-12], epsilon = 1e-14);
}

#[test]
fn a_crossing_is_found_however_soon_it_follows_the_start() {
    for speed in [0.4, 1e-3, 1e-9] {
        let gravity = force(0.0, 10.0);
        let found = times(step::start([0.0, speed], 0.1, &gravity).unwrap(), 1.0, Either, |y| y[0]);
        assert_abs_diff_eq!(found[..], [speed / 5.0], epsilon = 1e-14 * speed);
    }
}

/// A ball falls from 1 above the floor. Returns the times of its bounces, and how they ended.
fn bounces<T: Real>(floor: f64, kept: f64, h: f64, direction: Crossing) -> (Vec<f64>, RunError) {
    let (gravity, mut times) = (force(0.0, 10.0), Vec::new());
    let mut run =
        step::start([floor + 1.0, 0.0].map(T::from_f64), T::from_f64(h), &gravity).unwrap();
    loop {
        match run.next_event(1e3 * h.signum(), direction, |y| y[0].nearest_f64() - floor) {
            Ok(event) => times.push(event.expect("the ball fell through").time.abs()),
            Err(error) => return (times, error),
        }
        run.restart(|y, _| y[1] *= T::from_f64(-kept)).unwrap();
    }
}

#[test]
fn every_bounce_is_found_until_they_pile_up() {
    let first = 0.2_f64.sqrt();
    for (floor, kept, h) in
        [(0.0, 0.5, 0.1), (1.0, 0.9, -0.1), (6.4e6, 0.5, 0.03), (0.0, 0.01, 1.0), (-3.0, 0.1, 1e-3)]
    {
        for direction in [Falling, Either] {
            let (times, error) = bounces::<f64>(floor, kept, h, direction);
            let exact = |n: f64| first * (1.0 + 2.0 * kept * (1.0 - kept.powf(n)) / (1.0 - kept));
            // Rounding of the height, at the speed of the last bounce that is seen.
            let accuracy = 1e-6 * (1.0 + floor.abs()).sqrt() / (1.0 - kept);
            for (bounce, &time) in times.iter().enumerate() {
                assert_abs_diff_eq!(time, exact(bounce as f64), epsilon = accuracy);
            }
            let RunError::EventsPileUp { time } = error else { panic!("{error}") };
            assert_abs_diff_eq!(time.abs(), exact(f64::INFINITY), epsilon = accuracy);
        }
    }
    let (times, error) = bounces::<f32>(1.0, 0.5, 0.1, Either);
    assert!(times.len() > 7 && error.to_string().contains("pile up at the time 1.3"), "{error}");
}

#[test]
fn events_that_make_no_headway_end_in_an_error() {
    let nothing = force(0.0, 0.0);
    let (mut run, mut count) = (leapfrog::start([1.0, -1.0], 0.3, &nothing).unwrap(), 0);
    while run.next_event(9.0, Falling, |y| y[0]).is_ok_and(|event| event.is_some()) {
        run.restart(|y, _| y[0] = 1e-9).unwrap();
        count += 1;
    }
    assert_eq!(count, 4_096);
}

#[test]
fn a_ball_may_drop_through_a_trapdoor_after_its_bounces() {
    let gravity = force(0.0, 10.0);
    let mut run = step::start([1.0, 0.0], 0.1, &gravity).unwrap();
    for factor in [-0.1, -0.1, -0.1, 1.0] {
        run.next_event(9.0, Either, |y| y[0]).unwrap().unwrap();
        run.restart(|y, _| y[1] *= factor).unwrap();
    }
    assert_eq!(run.next_event(9.0, Either, |y| y[0]), Ok(None));
}

#[test]
fn two_crossings_within_a_step_are_both_found() {
    let mut random = fastrand::Rng::with_seed(1);
    let grazing = (0..150).map(|_| {
        (1.0 - 10_f64.powf(-1.0 - 3.0 * random.f64()), 0.05 + 0.5 * random.f64(), random.f64() * PI)
    });
    for (level, h, phase) in [(0.99, 0.35, 0.0)].into_iter().chain(grazing) {
        // x cos φ + v sin φ = sin t, which neither flow alone moves as the equation does.
        let (spring, (sin, cos)) = (force(1.0, 0.0), phase.sin_cos());
        let (start, function) = ([-sin, cos], |y: &[f64; 2]| y[0] * cos + y[1] * sin - level);
        let exact =
            [0.0, 2.0, 4.0].map(|turns| [level.asin(), PI - level.asin()].map(|t| t + turns * PI));
        let found = times(sixth::start(start, h, &spring).unwrap(), 16.0, Either, function);
        assert_abs_diff_eq!(found[..], exact.as_flattened(), epsilon = 1e-4);
        let found = times(step::start(start, h / 2.0, &spring).unwrap(), 16.0, Falling, function);
        assert_abs_diff_eq!(found[..], exact.map(|pair| pair[1]), epsilon = 1e-4);
    }
}

#[test]
fn a_thin_obstacle_is_entered_and_left() {
    for (centre, radius) in (1..60).map(|n| (0.0371 * f64::from(n), 10_f64.powi(-2 - n % 9))) {
        let found = free(0.1, 2.25, |x| (x - centre).abs() - radius);
        assert_abs_diff_eq!(found[..], [centre - radius, centre + radius], epsilon = 1e-13);
    }
}

#[test]
fn a_function_that_only_touches_zero_is_found_once() {
    for centre in [0.03, 0.55, 0.7, 1.0, 1.2345] {
        assert_abs_diff_eq!(
            free(0.1, 2.0, |x| (x - centre).powi(2))[..],
            [centre],
            epsilon = 1e-13
        );
        let tip = centre + 0.025;
        assert_abs_diff_eq!(free(0.1, 2.0, |x| -(x - tip).abs())[..], [tip], epsilon = 1e-13);
        assert_eq!(free(0.1, 2.0, |x| (x - centre).powi(2) + 1e-20), [0.0; 0]);
    }
}

#[test]
fn a_zero_on_the_grid_and_a_jump_are_found_once() {
    let nothing = force(0.0, 0.0);
    let exactly = leapfrog::start([0.0, 1.0], 0.25, &nothing).unwrap();
    assert_eq!(times(exactly, 2.0, Either, |y| y[0] - 1.0), [1.0]);
    for wall in (1..30).map(|tenths| f64::from(tenths) / 10.0) {
        assert_abs_diff_eq!(free(0.1, 3.05, |x| x - wall)[..], [wall], epsilon = 1e-13);
    }
    let jumps = free(0.25, 2.0, |x| if (0.6..0.9).contains(&x) { 1e9 } else { -1e-9 });
    assert_abs_diff_eq!(jumps[..], [0.6, 0.9], epsilon = 1e-14);
    assert_eq!([free(0.1, 9.0, |_| 0.0), free(0.1, 9.0, |_| f64::INFINITY)], [[0.0; 0]; 2]);
}

#[test]
fn a_slow_function_is_found_although_the_state_between_kernels_misleads() {
    // The energy is constant, and between kernels it swings by thousands of times the rest.
    fn rest(_: &mut [f64; 3], _: f64) {}
    fn drift([x, v, t]: &mut [f64; 3], h: f64) {
        (*x, *t) = (*x + h * *v, *t + h);
    }
    fn kick([x, v, _]: &mut [f64; 3], h: f64) {
        *v -= h * *x;
    }
    #[processed_method(psi_8_6, flows = [drift, rest, kick])]
    fn step(y: &mut [f64; 3], h: f64);

    for shape in [|t: f64| t - 20.0, |t: f64| 0.01 - (t - 20.1).powi(2)] {
        let mut run = step::start([1.0, 0.0, 0.0], 0.05).unwrap();
        let event =
            run.next_event(40.0, Rising, |[x, v, t]| x * x + v * v - 1.0 + 1e-6 * shape(*t));
        assert_abs_diff_eq!(event.unwrap().unwrap().time, 20.0, epsilon = 1e-4);
    }
}

#[test]
fn several_functions_come_in_order_of_time_each_with_its_direction() {
    for gap in [0.0, 1e-15, 1e-12, 1e-6, 0.01] {
        let nothing = force(0.0, 0.0);
        let walls = |y: &[f64; 2]| [y[0] - (0.73 + gap), 1e7 * (0.73 - y[0]), y[0] - 0.5];
        let mut run = step::start([0.0, 1.0], 0.1, &nothing).unwrap();
        let events = run.events_among(2.0, [Rising, Either, Falling], walls).map(Result::unwrap);
        let (mut order, times): (Vec<_>, Vec<_>) =
            events.map(|event| ((event.index, event.crossing), event.time)).unzip();
        order.sort_by_key(|&(index, _)| gap == 0.0 && index == 0);
        assert_eq!(order, [(1, Falling), (0, Rising)], "{gap}");
        assert_abs_diff_eq!(times[..], [0.73, 0.73 + gap], epsilon = 2e-15);
    }
}

#[test]
fn both_walls_of_a_corner_turn_a_ball_round() {
    fn fly([x, y, u, v]: &mut [f64; 4], h: f64) {
        (*x, *y) = (*x + h * *u, *y + h * *v);
    }
    #[processed_method(psi_8_4, flows = [(fly, fly)])]
    fn step(y: &mut [f64; 4], h: f64);

    for gap in [0.0, 2e-16, 1e-15, 1e-14, 1e-9] {
        let (mut run, mut hits) = (step::start([0.5, 0.5 - gap, 1.0, 1.0], 0.3).unwrap(), [0; 4]);
        let walls = |&[x, y, ..]: &[f64; 4]| [x, y, 1.0 - x, 1.0 - y];
        while let Some(event) = run.next_event_among(20.0, [Either; 4], walls).unwrap() {
            hits[event.index] += 1;
            let saved = serde_json::to_string(&run.checkpoint()).unwrap();
            run = step::start([0.0; 4], 1.0)
                .unwrap()
                .or_resume(serde_json::from_str(&saved).ok())
                .unwrap();
            run.restart(|y, _| y[2 + event.index % 2] *= -1.0).unwrap();
        }
        assert_eq!(hits, [10; 4], "{gap}");
    }
}

#[test]
fn another_function_is_not_taken_for_the_one_that_was_handled() {
    let nothing = force(0.0, 0.0);
    let mut run = step::start([0.0, 1.0], 0.1, &nothing).unwrap();
    let first = run.next_event(2.0, Rising, |y| y[0] - 0.73).unwrap().unwrap();
    assert_eq!(times(run, 2.0, Rising, |y| y[0] - first.state[0] - 5e-16).len(), 1);
}

#[test]
fn a_search_where_nothing_happens_takes_few_more_calls_than_advance() {
    fn cost<M: Plane>(start: impl Fn() -> Run<M>, spring: &Force, wall: f64) -> f64 {
        let until = 1_000.0 * start().step_size();
        start().advance_to(until).unwrap();
        let advance = spring.calls.take() as f64;
        assert_eq!(times(start(), until, Either, |y| y[0] + 0.5 * y[1] - wall), [0.0; 0]);
        spring.calls.take() as f64 / advance
    }
    let spring = force(1.0, 0.0);
    for (h, wall) in [(0.02, 1.15), (0.1, 1.25), (0.5, 2.5)] {
        let costs = [
            cost(|| sixth::start([1.0, 0.0], h, &spring).unwrap(), &spring, wall),
            cost(|| step::start([1.0, 0.0], h, &spring).unwrap(), &spring, wall),
            cost(|| leapfrog::start([1.0, 0.0], h, &spring).unwrap(), &spring, wall),
        ];
        assert!(costs.iter().all(|&cost| cost < 1.3), "{h} {costs:?}");
    }
}

#[test]
fn a_function_that_gives_nan_is_an_error_unless_an_event_comes_first() {
    let spring = force(1.0, 0.0);
    let start = || step::start([1.0, 0.0], 0.5, &spring).unwrap();
    let error = start().next_event(9.0, Either, |y| y[0].sqrt());
    assert_eq!(error, Err(RunError::EventNotANumber { time: 2.0 }));
    let event = start().next_event(9.0, Either, |y| y[0].sqrt() - 0.1).unwrap().unwrap();
    assert_abs_diff_eq!(event.time, 0.01_f64.acos(), epsilon = 1e-4);
}

#[test]
fn lost_alphas_are_found_at_their_first_excursion() {
    use splitting_lab::solovev::{LOST, drift, rotate, wall};
    #[processed_method(psi_10_6, flows = [drift, rotate])]
    fn step(y: &mut [[f64; 3]; 2], h: f64);

    for (start, time) in LOST {
        let event = step::start(start, 8e-9).unwrap().next_event(1e-5, Rising, wall);
        assert_abs_diff_eq!(event.unwrap().unwrap().time, time, epsilon = 1e-10);
    }
}

#[test]
fn events_at_nearly_every_step_cost_a_few_times_the_run_and_keep_their_accuracy() {
    #[processed_method(rkn_11_6, flows = [drift, kick])]
    fn nystrom(y: &mut [f64; 2], h: f64, force: &Force);
    #[processed_method(psi_10_6, flows = [drift, kick])]
    fn processed(y: &mut [f64; 2], h: f64, force: &Force);

    /// The cost over that of `advance`, and the largest error. With x = cos t, sin(39x) has 25 zeros
    /// in each half period.
    fn search<M: Plane>(start: impl Fn() -> Run<M>, spring: &Force) -> (f64, f64) {
        start().advance(1_000).unwrap();
        let advance = spring.calls.take() as f64;
        let found = times(start(), 100.0, Either, |y| (39.0 * y[0]).sin());
        let half = |turn: i32| {
            (-12..=12).map(move |k| f64::from(turn) * PI + (-f64::from(k) * PI / 39.0).acos())
        };
        let exact: Vec<_> = (0..32).flat_map(half).filter(|&time| time < 100.0).collect();
        assert_eq!((found.len(), exact.len()), (798, 798));
        let error =
            found.iter().zip(exact).map(|(found, exact)| (found - exact).abs()).fold(0.0, f64::max);
        (spring.calls.take() as f64 / advance, error)
    }
    let spring = force(1.0, 0.0);
    let (cost, error) = search(|| nystrom::start([1.0, 0.0], 0.1, &spring).unwrap(), &spring);
    assert!(cost < 4.0 && error < 1e-11, "{cost} {error}");
    let (cost, error) = search(|| processed::start([1.0, 0.0], 0.1, &spring).unwrap(), &spring);
    assert!(cost < 10.0 && error < 1e-9, "{cost} {error}");
}

#[test]
fn a_run_that_is_resumed_at_each_event_finds_the_same_bits() {
    let (spring, function) = (force(1.0, 0.0), |y: &[f64; 2]| [(9.0 * y[0]).sin(), y[1] - 0.3]);
    let start = || sixth::start([1.0, 0.0], 0.3, &spring).unwrap();
    let mut resumed = start();
    for event in start().events_among(20.0, [Either, Rising], function) {
        assert_eq!(
            resumed.next_event_among(20.0, [Either, Rising], function).transpose(),
            Some(event.clone())
        );
        let saved = serde_json::to_string(&resumed.checkpoint()).unwrap();
        resumed = start().or_resume(serde_json::from_str(&saved).ok()).unwrap();
        assert_eq!(resumed.state(), event.map(|event| event.state));
    }
}

#[test]
fn every_change_of_sign_in_a_fine_scan_is_an_event() {
    let (spring, mut random) = (force(1.0, 0.0), fastrand::Rng::with_seed(2));
    for case in 0..120 {
        let (h, level, phase) = (0.03 + 0.25 * random.f64(), random.f64(), PI * random.f64());
        let (waves, direction) =
            ((0.1 + 2.6 * random.f64()) / h, [Rising, Falling, Either][random.usize(..3)]);
        let function = |&[x, v]: &[f64; 2]| match case % 4 {
            0 => (waves * x + phase).sin() - 0.98 * level,
            1 => (x - level + 0.5).abs() - 0.01,
            2 => (x - 0.9 - 0.1 * level).max(v * phase.cos() - 0.8),
            _ => x.hypot(v) - 1.0 + 0.01 * ((0.3 * waves * x).sin() - level),
        };
        let found =
            times(step::start([1.0, 0.0], h, &spring).unwrap(), 60.0 * h, direction, function);
        let exact = |n: u32| f64::from(n) * h / 20.0;
        let value = |n| function(&[exact(n).cos(), -exact(n).sin()]);
        for n in (1..1_200).filter(|&n| (value(n - 1) > 0.0) != (value(n) > 0.0)) {
            let is_wanted = direction == Either || (direction == Rising) == (value(n) > 0.0);
            assert!(
                !is_wanted || found.iter().any(|time| (time - exact(n)).abs() < h / 10.0),
                "{case}"
            );
        }
        assert!(found.windows(2).all(|pair| pair[1] - pair[0] > 1e-6), "{case}");
    }
}

#[test]
fn a_pole_is_no_event() {
    let nothing = force(0.0, 0.0);
    let mut run = step::start([0.0, 1.0], 0.1, &nothing).unwrap();
    let error = run.next_event(9.0, Either, |y| y[0].tan()).unwrap_err();
    let RunError::EventDiverges { time } = error else { panic!("{error}") };
    assert_abs_diff_eq!(time, FRAC_PI_2, epsilon = 1e-12);
    assert!(error.to_string().contains("through infinity"));
    assert_abs_diff_eq!(times(run, 4.0, Rising, |y| y[0].tan())[..], [PI], epsilon = 1e-12);
}

#[test]
fn a_method_of_order_2_never_steps_backwards_to_find_an_event() {
    fn decay(y: &mut [f64; 2], h: f64) {
        assert!(h >= 0.0);
        y[0] *= (-h).exp();
    }
    #[processed_method(strang, flows = [decay, decay])]
    fn step(y: &mut [f64; 2], h: f64);

    let found = times(step::start([1.0, 0.0], 0.3).unwrap(), 2.0, Either, |y| y[0] - 0.25);
    assert_abs_diff_eq!(found[..], [2_f64.ln()], epsilon = 1e-14);
}
