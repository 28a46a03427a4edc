//! An ensemble is `integrate` for each state, whatever the lanes and the threads.

use splitting::{InstructionSet, Mask, Real, State, processed_method, time_lanes};
use splitting_lab::lorentz::{self, drift, kick, rotate};
use std::sync::atomic::{AtomicUsize, Ordering};

#[processed_method(psi_8_4, flows = [drift, kick, rotate], ensemble)]
fn step<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

/// Particles whose angles of rotation need reduction, or do not.
fn swarm(count: usize) -> Vec<[f64; 6]> {
    let mut swarm = lorentz::swarm(count);
    swarm.iter_mut().step_by(37).for_each(|y| y[1] -= 50.0);
    swarm
}

fn one_by_one<T: Real>(mut swarm: Vec<[T; 6]>, steps: u64) -> Vec<[T; 6]> {
    swarm.iter_mut().for_each(|y| step::integrate(y, T::from_f64(0.2), steps, 0.07));
    swarm
}

#[test]
fn any_length_gives_the_bits_of_integrate_on_every_instruction_set() {
    for (set, count) in InstructionSet::available()
        .flat_map(|set| [0, 1, 3, 31, 32, 33, 130].map(|count| (set, count)))
    {
        let mut double = swarm(count);
        let mut single: Vec<_> = double.iter().map(|y| y.map(|x| x as f32)).collect();
        let expected = (one_by_one(double.clone(), 3), one_by_one(single.clone(), 3));
        set.limit(|| {
            (step::ensemble(&mut double, 0.2, 3, 0.07), step::ensemble(&mut single, 0.2, 3, 0.07))
        });
        assert_eq!((double, single), expected, "{count} on {set}");
    }
}

#[test]
fn the_widest_set_is_chosen_unless_it_is_limited() {
    #[cfg(target_arch = "x86_64")]
    assert_eq!(
        InstructionSet::current() == InstructionSet::Avx512,
        is_x86_feature_detected!("avx512dq")
    );
    assert_eq!(InstructionSet::Baseline.limit(InstructionSet::current), InstructionSet::Baseline);
    assert_eq!(Some(InstructionSet::current()), InstructionSet::available().last());
    assert_eq!(InstructionSet::Avx512.limit(InstructionSet::current), InstructionSet::current());
    let nested =
        InstructionSet::Baseline.limit(|| InstructionSet::Avx512.limit(InstructionSet::current));
    assert_eq!(nested, InstructionSet::Baseline);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let expected = one_by_one(swarm(200), 2);
    for threads in [1, 2, 5] {
        let (pool, mut states) =
            (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), swarm(200));
        pool.install(|| step::ensemble(&mut states, 0.2, 2, 0.07));
        assert_eq!(states, expected);
    }
}

#[test]
fn a_nan_reaches_no_other_particle() {
    for set in InstructionSet::available() {
        let mut states = swarm(20);
        states[0][0] = f64::NAN;
        set.limit(|| step::ensemble(&mut states, 0.2, 3, 0.07));
        assert!(states[0][3].is_nan());
        assert_eq!(states[1..], one_by_one(swarm(20), 3)[1..]);
    }
}

fn fall<T: Real>(height: &mut T, h: T, calls: &AtomicUsize) -> Result<(), String> {
    calls.fetch_add(1, Ordering::Relaxed);
    *height -= h;
    if height.is_greater(T::from_f64(0.0)).all() { Ok(()) } else { Err("landed".into()) }
}

#[processed_method(strang, flows = [(fall, fall)], ensemble)]
fn falling<T: Real>(height: &mut T, h: T, calls: &AtomicUsize) -> Result<(), String>;

#[test]
fn spare_lanes_hold_real_states_and_zero_steps_call_no_flow() {
    let (mut heights, calls) = ([5.0], AtomicUsize::new(0));
    assert_eq!(falling::ensemble(&mut heights, 1.0, 0, &calls), Ok(()));
    assert_eq!(calls.load(Ordering::Relaxed), 0);
    assert_eq!(falling::ensemble(&mut heights, 1.0, 2, &calls), Ok(()));
    assert_eq!(heights, [3.0]);
}

#[test]
fn derived_states_and_shared_parameters_of_the_number_type() {
    #[derive(Clone, Debug, PartialEq, State)]
    struct Chain<T: Real, const N: usize> {
        links: [Link<T>; N],
        clock: (T, [T; 1]),
    }
    #[derive(Clone, Copy, Debug, PartialEq, State)]
    struct Link<T>(T, T);

    fn a<T: Real, const N: usize>(chain: &mut Chain<T, N>, h: T, _: T, wind: &Link<T>) {
        chain.links.iter_mut().for_each(|link| link.0 += h * (link.1 + wind.1));
        chain.clock.1[0] += h;
    }
    fn b<T: Real, const N: usize>(chain: &mut Chain<T, N>, h: T, stiffness: T, _: &Link<T>) {
        chain.links.iter_mut().for_each(|link| link.1 -= h * stiffness * chain.clock.0 * link.0);
    }
    #[processed_method(bm_6_4, flows = [a, b], ensemble)]
    fn step<T: Real, const N: usize>(chain: &mut Chain<T, N>, h: T, stiffness: T, wind: &Link<T>);

    let mut chains: Vec<_> = (0..40)
        .map(f64::from)
        .map(|x| Chain { links: [Link(x, 1.0), Link(2.0, -x)], clock: (x / 40.0, [x]) })
        .collect();
    let mut expected = chains.clone();
    expected.iter_mut().for_each(|chain| step::integrate(chain, 0.1, 3, 2.0, &Link(0.0, 0.5)));
    step::ensemble(&mut chains, 0.1, 3, 2.0, &Link(0.0, 0.5));
    assert_eq!(chains, expected);
}

#[test]
fn the_swarm_is_not_copied() {
    let (pool, mut states) =
        (rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap(), swarm(1_000));
    let heap =
        pool.install(|| allocation_counter::measure(|| step::ensemble(&mut states, 0.2, 1, 0.07)));
    assert_eq!(heap.count_total, 0);
}

#[test]
fn a_run_of_an_ensemble_gives_each_states_own_outputs() {
    let times = [0.0, 0.33, 0.4, 1.0];
    for (set, count) in InstructionSet::available().flat_map(|set| [(set, 0), (set, 35)]) {
        let mut run =
            set.limit(|| step::start_ensemble(swarm(count), 0.2, 0.07)).unwrap().watch_finite();
        for output in run.outputs(times) {
            let (time, states) = output.unwrap();
            let alone = |y| step::start(y, 0.2, 0.07).unwrap().state_at(time).unwrap();
            assert_eq!(states, swarm(count).into_iter().map(alone).collect::<Vec<_>>());
        }
        let mut resumed = step::resume_ensemble(run.checkpoint(), 0.07).unwrap();
        assert_eq!(resumed.state_at(1.4).unwrap(), one_by_one(swarm(count), 7));
    }
}

#[test]
fn runs_can_move_to_another_thread() {
    let mut one = step::start(lorentz::START, 0.2, 0.07).unwrap();
    let mut many = step::start_ensemble(vec![lorentz::START], 0.2, 0.07).unwrap();
    let other =
        std::thread::spawn(move || (one.state_at(1.0).unwrap(), many.state_at(1.0).unwrap()));
    let (one, many) = other.join().unwrap();
    assert_eq!([vec![one], many], [(); 2].map(|()| one_by_one(vec![lorentz::START], 5)));
}

#[test]
fn ensembles_and_their_runs_take_the_lanes_of_the_current_set() {
    fn note_lanes<T: Real>(lanes: &mut T, _: T) {
        *lanes = T::from_f64((size_of::<T>() / size_of::<f64>()) as f64);
    }
    #[processed_method(lie_trotter, flows = [(note_lanes, note_lanes)], ensemble)]
    fn step<T: Real>(lanes: &mut T, h: T);

    let baseline = if cfg!(target_arch = "aarch64") { 8.0 } else { 4.0 };
    for (set, lanes) in InstructionSet::available().zip([baseline, 16.0, 32.0]) {
        let mut states = vec![0.0; 200];
        let mut run = set.limit(|| step::start_ensemble(states.clone(), 1.0)).unwrap();
        set.limit(|| step::ensemble(&mut states, 1.0, 1));
        assert_eq!([states, run.state_at(1.0).unwrap()], [[lanes; 200]; 2], "{set}");
    }
}

#[test]
fn a_flow_that_reads_one_lane_gets_the_scalar_result() {
    fn hop<T: Real>(x: &mut T, h: T, table: &[f64]) {
        *x += h * T::from_f64(table[x.nearest_f64() as usize % table.len()]);
    }
    #[processed_method(strang, flows = [(hop, hop)], ensemble)]
    fn step<T: Real>(x: &mut T, h: T, table: &[f64]);

    let (table, start) = ([1.0, 0.25, 3.0], (0..70).map(f64::from).collect::<Vec<_>>());
    let mut expected = start.clone();
    expected.iter_mut().for_each(|x| step::integrate(x, 1.0, 3, &table));
    for set in InstructionSet::available() {
        let mut states = start.clone();
        set.limit(|| step::ensemble(&mut states, 1.0, 3, &table));
        assert_eq!(states, expected, "{set}");
    }
    let advice = time_lanes(step::bind_ensemble(&table), &start, 1.0).to_string();
    assert!(advice.contains("`nearest_f64`"), "{advice}");
}

#[test]
fn a_slice_or_a_vec_of_the_number_type_works() {
    fn drift<T: Real>(y: &mut Vec<T>, h: T, speeds: &[T]) {
        *y = y.iter().zip(speeds).map(|(&x, &speed)| x + h * speed).collect();
    }
    #[processed_method(strang, flows = [(drift, drift)], ensemble)]
    fn owning<T: Real>(y: &mut Vec<T>, h: T, speeds: &[T]);

    fn shift<T: Real>(x: &mut T, h: T, speeds: &[T]) {
        *x += h * speeds[1];
    }
    #[processed_method(strang, flows = [(shift, shift)], ensemble)]
    fn sharing<T: Real>(x: &mut T, h: T, speeds: &[T]);

    let (mut vectors, mut numbers) = (vec![vec![1.0, 2.0]; 40], [1.0_f32, 2.0]);
    owning::ensemble(&mut vectors, 0.5, 4, &[1.0, -1.0]);
    sharing::ensemble(&mut numbers, 0.5, 4, &[1.0, -1.0]);
    assert_eq!((vectors, numbers), (vec![vec![3.0, 0.0]; 40], [-1.0, 0.0]));
}
