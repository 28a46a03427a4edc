//! Each state's own end, against exact times, runs of one state, and `integrate`.

use approx::assert_abs_diff_eq;
use splitting::{
    Crossing, Fate, InstructionSet, Real, Tracked, ensemble_events, processed_method,
    start_ensemble_until,
};
use std::f64::consts::PI;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

fn drift<T: Real>([x, v]: &mut [T; 2], h: T) {
    *x += h * *v;
}

fn kick<T: Real>([x, v]: &mut [T; 2], h: T) {
    *v -= h * *x;
}

#[processed_method(psi_8_4, flows = [drift, kick], ensemble)]
fn generic<T: Real>(y: &mut [T; 2], h: T);

#[processed_method(psi_8_4, flows = [drift, kick], ensemble)]
fn plain(y: &mut [f64; 2], h: f64);

const H: f64 = 0.2;
const STEPS: u64 = 90;

/// x = a sin(t − φ), with amplitudes that stay clear of 1, graze it, or pass it.
fn swarm(count: usize) -> (Vec<[f64; 2]>, Vec<Option<f64>>) {
    let mut random = fastrand::Rng::with_seed(1);
    let one = |_| {
        let amplitude =
            1.0 + [-1.0, 1.0][random.usize(..2)] * 10_f64.powf(-0.3 - 3.5 * random.f64());
        let phase = 3.0 * random.f64() - 0.5;
        let state = [-amplitude * phase.sin(), amplitude * phase.cos()];
        (state, (amplitude > 1.0).then(|| phase + amplitude.recip().asin()))
    };
    (0..count).map(one).unzip()
}

fn wall(y: &[f64; 2]) -> f64 {
    y[0] - 1.0
}

#[test]
fn each_state_stops_where_its_own_run_does_or_has_the_bits_of_integrate() {
    let (start, exact) = swarm(150);
    let mut states = start.clone();
    let fates = plain::ensemble_until(&mut states, H, STEPS, wall);
    for (((mut start, end), fate), exact) in start.into_iter().zip(states).zip(fates).zip(exact) {
        if let Some(exact) = exact {
            let event = plain::start(start, H).unwrap().next_event(18.0, Crossing::Rising, wall);
            let event = event.unwrap().unwrap();
            assert!(
                matches!(fate, Fate::Stopped { time, .. } if time == event.time)
                    && end == event.state
            );
            assert_abs_diff_eq!(fate.time(), exact, epsilon = 1e-4);
        } else {
            plain::integrate(&mut start, H, STEPS);
            assert!(matches!(fate, Fate::Finished { time: 18.0, .. }) && end == start);
        }
    }
}

#[test]
fn fates_depend_on_neither_the_lanes_nor_the_threads_nor_the_neighbours() {
    let (start, _) = swarm(1_100);
    let mut expected = start.clone();
    let alone = expected.chunks_mut(1).flat_map(|state| plain::ensemble_until(state, H, 20, wall));
    let fates: Vec<_> = alone.collect();
    for (set, threads) in InstructionSet::available().zip([3, 2, 1]) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (mut ordinary, mut explicit) = (start.clone(), start.clone());
        pool.install(|| {
            assert_eq!(set.limit(|| plain::ensemble_until(&mut ordinary, H, 20, wall)), fates);
            assert_eq!(set.limit(|| generic::ensemble_until(&mut explicit, H, 20, wall)), fates);
        });
        assert!(ordinary == expected && explicit == expected);
    }
}

/// x = t − its start, with trouble of the state's own choice from x = 2.5 on.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Walker {
    x: f64,
    trouble: u8,
}

fn walk(walker: &mut Walker, h: f64, calls: &AtomicU64) -> Result<(), u8> {
    calls.fetch_add(1, Relaxed);
    walker.x += h;
    assert!(
        walker.x < 12.0 || walker.x.is_nan() || walker.trouble == 0,
        "it has ended, and is stepped on"
    );
    match walker.trouble {
        1 if walker.x > 2.5 => walker.x = f64::NAN,
        2 if walker.x > 2.5 => return Err(7),
        _ => {}
    }
    Ok(())
}

#[processed_method(strang, flows = [(walk, walk)], ensemble)]
fn walking(walker: &mut Walker, h: f64, calls: &AtomicU64) -> Result<(), u8>;

fn fence(walker: &Walker) -> f64 {
    walker.x - if walker.trouble == 3 { 2.5 } else { 1e9 }
}

#[test]
fn one_states_trouble_touches_no_other() {
    let mut walkers: Vec<_> =
        (0..160).map(|n| Walker { x: -f64::from(n / 4), trouble: n % 4 }).collect();
    walkers.extend([2.5, 7.0, f64::NAN].map(|x| Walker { x, trouble: 3 }));
    let start = walkers.clone();
    let fates = walking::ensemble_until(&mut walkers, 1.0, 100, fence, &AtomicU64::new(0));
    for ((start, end), fate) in start.iter().zip(&walkers).zip(&fates).take(160) {
        assert_abs_diff_eq!(fate.time(), end.x - start.x, epsilon = 1e-13);
        let as_expected = match fate {
            Fate::Finished { time, .. } => (start.trouble, *time) == (0, 100.0),
            Fate::NotFinite { .. } => (start.trouble, end.x) == (1, 2.0),
            Fate::Failed { error, .. } => (start.trouble, end.x, *error) == (2, 2.0, 7),
            Fate::Stopped { .. } => (start.trouble, end.x) == (3, 2.5),
            _ => false,
        };
        assert!(as_expected, "{start:?} {end:?} {fate:?}");
    }
    assert!(matches!(
        fates[160..],
        [
            Fate::Stopped { time: 0.0, .. },
            Fate::Stopped { time: 0.0, .. },
            Fate::NotFinite { time: 0.0, .. }
        ]
    ));
    assert_eq!(walkers[160..162], start[160..162]);
}

#[test]
fn idle_lanes_are_filled_again() {
    let (calls, walker) =
        (AtomicU64::new(0), |n| Walker { x: 0.0, trouble: if n % 10 == 0 { 0 } else { 3 } });
    let mut walkers: Vec<_> = (0..640).map(walker).collect();
    walking::ensemble_until(&mut walkers, 0.25, 1_000, fence, &calls);
    assert!(calls.load(Relaxed) < 640 * 2_000 / 4);
}

#[test]
fn no_states_no_steps_and_endless_steps_are_taken_as_they_are() {
    assert_eq!(plain::ensemble_until(&mut [], H, STEPS, wall), []);
    for (h, steps) in [(H, 0), (0.0, 9)] {
        let fates = plain::ensemble_until(&mut [[0.0, 2.0], [1.0, 0.0]], h, steps, wall);
        assert!(matches!(
            fates[..],
            [Fate::Finished { time: 0.0, .. }, Fate::Stopped { time: 0.0, .. }]
        ));
    }
    let fates = generic::ensemble_until(&mut [[0.0_f32, -2.0]; 5], -0.2, u64::MAX, |y| {
        f64::from(y[0]) - 1.0
    });
    assert_abs_diff_eq!(fates[4].time(), -PI / 6.0, epsilon = 1e-5);
    let panic = std::panic::catch_unwind(|| plain::ensemble_until(&mut [], f64::NAN, 1, wall));
    assert!(
        panic.unwrap_err().downcast_ref::<String>().unwrap().contains("the step must be finite")
    );
}

#[test]
fn states_that_no_lanes_hold_have_fates_too() {
    type Wide = [[f64; 2]; 1_500];
    fn drifts(y: &mut Wide, h: f64) {
        drift(&mut y[0], h);
    }
    fn kicks(y: &mut Wide, h: f64) {
        kick(&mut y[0], h);
    }
    #[processed_method(psi_8_4, flows = [drifts, kicks], ensemble)]
    fn step(y: &mut Wide, h: f64);

    let mut states = vec![[[0.0, 2.0]; 1_500]; 33];
    let event =
        step::start(states[0], H).unwrap().next_event(9.0, Crossing::Rising, |y| wall(&y[0]));
    let fates = step::ensemble_until(&mut states, H, STEPS, |y| wall(&y[0]));
    assert_abs_diff_eq!(
        [fates[32].time(), event.unwrap().unwrap().time][..],
        [PI / 6.0; 2],
        epsilon = 1e-6
    );
}

#[test]
fn every_crossing_is_collected_and_none_stops_its_state() {
    let ((mut states, exact), mut expected) = (swarm(40), swarm(40).0);
    let sections =
        ensemble_events(generic::bind_ensemble(), &mut states, H, STEPS, Crossing::Either, wall);
    generic::ensemble(&mut expected, H, STEPS);
    assert_eq!(states, expected);
    for (((events, fate), first), [x, v]) in sections.into_iter().zip(exact).zip(swarm(40).0) {
        let outside = PI - 2.0 * x.hypot(v).recip().asin();
        let turns =
            |first| [0.0, 2.0, 4.0].map(|turns| [first + turns * PI, first + outside + turns * PI]);
        let exact: Vec<f64> =
            first.into_iter().flat_map(turns).flatten().filter(|&t| t < 18.0).collect();
        let times: Vec<_> = events.iter().map(|event| event.time).collect();
        assert_abs_diff_eq!(times[..], exact[..], epsilon = 1e-4);
        assert!(
            matches!(fate, Fate::Finished { .. })
                && events.iter().all(|e| wall(&e.state).abs() < 1e-14)
        );
    }
}

#[test]
fn a_run_keeps_each_place_and_fate_through_outputs_and_checkpoints() {
    let (mut states, _) = swarm(70);
    states.push([1.0, 0.0]);
    let start = |states| start_ensemble_until(plain::bind_ensemble(), states, H, wall).unwrap();
    let (mut run, mut free) =
        (start(states.clone()), plain::start_ensemble(states.clone(), H).unwrap());
    let fates = plain::ensemble_until(&mut states, H, STEPS, wall);
    for time in [0.0, 0.33, 1.0, 1.01, 1.39, 2.7, 2.75, 9.0, 18.0] {
        let outputs = run.state_at(time).unwrap().into_iter().zip(free.state_at(time).unwrap());
        for ((output, moving), (fate, end)) in outputs.zip(fates.iter().zip(&states)) {
            match (fate, output.fate) {
                (Fate::Stopped { time: stop, .. }, Some(own @ Fate::Stopped { .. }))
                    if *stop <= time =>
                {
                    assert_abs_diff_eq!(own.time(), stop, epsilon = 1e-9);
                    assert!(time < 9.0 || (own.time(), output.state) == (*stop, *end));
                }
                (_, own) => assert!(own.is_none() && fate.time() >= time && output.state == moving),
            }
        }
        let saved = serde_json::to_string(&run.checkpoint()).unwrap();
        run = start(Vec::new()).or_resume(Some(serde_json::from_str(&saved).unwrap())).unwrap();
    }
    run.restart(|swarm, _| swarm.push(Tracked::from([0.0, 2.0]))).unwrap();
    let added = run.state_at(20.0).unwrap().pop().unwrap();
    assert_abs_diff_eq!(added.fate.unwrap().time(), 18.0 + PI / 6.0, epsilon = 1e-6);
}

#[test]
fn a_long_run_reports_its_progress_and_stops_at_a_whole_step() {
    let (calls, mut seen) = (AtomicU64::new(0), Vec::new());
    let walkers = Vec::from([0, 2].map(|trouble| Walker { x: 0.0, trouble }));
    let mut run =
        start_ensemble_until(walking::bind_ensemble(&calls), walkers, 1.0, fence).unwrap();
    let done = run.advance_with(1 << 40, |done| {
        seen.push(done);
        if done < 50 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert!(seen.len() > 2 && seen.is_sorted() && done == Ok(run.steps()));
    assert_eq!(run.advance_with(7, |_| ControlFlow::Continue(())), Ok(7));
    let swarm = run.state().unwrap();
    assert_eq!(swarm[0].state.x, (seen[seen.len() - 1] + 7) as f64);
    assert!(matches!(&swarm[1].fate, Some(Fate::Failed { error, time: 2.0, .. }) if error == "7"));
}

#[test]
fn lost_alphas_stop_at_their_first_excursion() {
    use splitting_lab::solovev::{Alpha, CONFINED, LOST, drift, rotate, wall};
    #[processed_method(psi_10_6, flows = [drift, rotate], ensemble)]
    fn step(y: &mut Alpha, h: f64);

    let (mut alphas, mut times): (Vec<_>, Vec<_>) = LOST.into_iter().unzip();
    alphas.push(CONFINED);
    times.push(4.4e-6);
    let fates = step::ensemble_until(&mut alphas, 8e-9, 550, wall);
    assert_abs_diff_eq!(
        fates.iter().map(Fate::time).collect::<Vec<_>>()[..],
        times[..],
        epsilon = 1e-10
    );
}

#[test]
fn only_the_steps_near_a_wall_are_taken_one_state_at_a_time() {
    fn counted<T: Real>(y: &mut [T; 2], h: T, calls: &[AtomicU64; 2]) {
        calls[usize::from(size_of::<T>() > 8)].fetch_add(1, Relaxed);
        kick(y, h);
    }
    fn moved<T: Real>(y: &mut [T; 2], h: T, _: &[AtomicU64; 2]) {
        drift(y, h);
    }
    #[processed_method(psi_8_4, flows = [moved, counted], ensemble)]
    fn step<T: Real>(y: &mut [T; 2], h: T, calls: &[AtomicU64; 2]);

    let scalar_steps_each = |amplitude: f64| {
        let calls = Default::default();
        step::ensemble_until(&mut [[0.0, amplitude]; 64], 0.002, 1_000, wall, &calls);
        calls[0].load(Relaxed) / 64 / step::STAGES as u64
    };
    // The second swarm reaches the wall in its 262nd step.
    assert_eq!(scalar_steps_each(0.5), 0);
    assert!((1..=10).contains(&scalar_steps_each(2.0)));
}

#[test]
fn a_swarm_that_is_far_from_its_wall_repeats_few_steps() {
    static KICKS: AtomicU64 = AtomicU64::new(0);
    fn moved(y: &mut impl AsMut<[f64]>, h: f64) {
        y.as_mut()[0] += h * y.as_mut()[1];
    }
    fn counted(y: &mut impl AsMut<[f64]>, h: f64) {
        KICKS.fetch_add(1, Relaxed);
        y.as_mut()[1] -= h * y.as_mut()[0];
    }
    #[processed_method(strang, flows = [moved, counted], ensemble)]
    fn in_columns(y: &mut [f64; 2], h: f64);
    #[processed_method(strang, flows = [moved, counted], ensemble)]
    fn one_by_one(y: &mut Vec<f64>, h: f64);
    fn fifth(_: &[f64; 2]) -> (f64, f64) {
        (0.2, 0.0)
    }
    #[processed_method(strang, flows = [moved, counted], timescale = fifth, ensemble)]
    fn adaptive(y: &mut [f64; 2], h: f64);

    // Each of 64 states needs 300 kicks to get to t = 3, and the wall is read about as often.
    let readings = AtomicU64::new(0);
    let wall = |x: f64| {
        readings.fetch_add(1, Relaxed);
        x - 1.0
    };
    let assert_thrifty = |fates: Vec<Fate>| {
        assert!(fates.iter().all(|fate| matches!(fate, Fate::Finished { .. })));
        let counts = [&KICKS, &readings].map(|count| count.swap(0, Relaxed) / 64);
        assert!(counts.iter().all(|count| (300..360).contains(count)), "{counts:?}");
    };
    let start = [[0.0, 0.5]; 64];
    assert_thrifty(in_columns::ensemble_until(&mut { start }, 0.01, 300, |y| wall(y[0])));
    assert_thrifty(one_by_one::ensemble_until(&mut start.map(Vec::from), 0.01, 300, |y| {
        wall(y[0])
    }));
    assert_thrifty(adaptive::ensemble_adaptive_until(&mut { start }, 0.05, 3.0, |y| wall(y[0])));
}

#[test]
fn a_tracked_state_prints_itself_and_its_fate() {
    let tracked = splitting::Tracked::from(1.5);
    assert_eq!(format!("{tracked:?}"), "Tracked { state: 1.5, fate: None }");
}

#[test]
fn a_swarm_that_is_restored_at_any_step_ends_with_the_same_bits() {
    let start = || start_ensemble_until(plain::bind_ensemble(), swarm(24).0, H, wall).unwrap();
    let mut expected = swarm(24).0;
    let fates = plain::ensemble_until(&mut expected, H, 30, wall);
    for steps in 0..30 {
        let (mut run, mut restored) = (start(), start());
        run.advance(steps).unwrap();
        let saved = serde_json::to_string(&run.checkpoint()).unwrap();
        restored.restore(serde_json::from_str(&saved).unwrap()).unwrap();
        let ends = restored.state_at(6.0).unwrap().into_iter();
        let ends = ends.map(|end| (end.state, end.fate.map_or(6.0, |fate| fate.time())));
        assert!(ends.eq(expected.iter().copied().zip(fates.iter().map(Fate::time))), "{steps}");
    }
}
