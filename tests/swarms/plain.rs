//! Ensembles of ordinary flows and states.

use splitting::{InstructionSet, LaneWork, Packet, math, on_lanes, processed_method, time_lanes};
use splitting_lab::lorentz;
use splitting_lab::ordinary::{plain, tabulated, vectors};
use std::fmt::Debug;

/// On every instruction set and several pools, `together` does to `states` what `alone` does to each.
fn assert_same<S: Clone + Debug + PartialEq + Send + Sync>(
    states: &[S],
    alone: impl Fn(&mut S),
    together: impl Fn(&mut [S]) + Sync,
) {
    let mut expected = states.to_vec();
    expected.iter_mut().for_each(alone);
    assert!(expected != states || states.is_empty());
    for (set, threads) in InstructionSet::available().flat_map(|set| [(set, 1), (set, 3)]) {
        let (pool, mut actual) = (
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(),
            states.to_vec(),
        );
        pool.install(|| set.limit(|| together(&mut actual)));
        assert_eq!(actual, expected, "{} states on {set} and {threads} threads", states.len());
    }
}

macro_rules! assert_same {
    ($step:ident, $states:expr, $($argument:expr),*) => {
        assert_same(&$states, |state| $step::integrate(state, $($argument),*), |states| $step::ensemble(states, $($argument),*))
    };
}

#[processed_method(psi_8_4, flows = [plain::drift, plain::kick, plain::rotate], ensemble)]
fn step(y: &mut [f64; 6], h: f64, alpha: f64);

#[test]
fn any_length_gives_the_bits_of_integrate() {
    for count in [0, 1, 31, 33, 97, 128, 129, 300] {
        let mut swarm = lorentz::swarm(count);
        swarm.iter_mut().step_by(37).for_each(|y| y[1] -= 50.0);
        assert_same!(step, swarm, 0.2, 2, 0.07);
    }
}

#[test]
fn plain_flows_reach_the_papers_solution() {
    let (mut swarm, (alpha, exact)) = ([lorentz::START; 2], lorentz::EXACT[0]);
    step::ensemble(&mut swarm, 0.2, 1_000, alpha);
    assert!(splitting_lab::distance(&swarm[1], &exact) < 1e-6);
}

#[test]
fn vectors_integers_branches_and_tables() {
    #[processed_method(bm_6_4, flows = [vectors::drift, vectors::kick, vectors::rotate], ensemble)]
    fn of_vectors(ion: &mut vectors::Ion, h: f64, alpha: f64);
    #[processed_method(psi_4_4, flows = [tabulated::drift, tabulated::kick, tabulated::rotate], ensemble)]
    fn of_table(y: &mut [f64; 6], h: f64, field: &tabulated::Field);

    let field = tabulated::Field::new(0.07);
    assert_same!(of_vectors, vectors::swarm(70), 0.2, 2, 0.07);
    assert_same!(of_table, lorentz::swarm(70), 0.2, 2, &field);
}

#[test]
fn every_shape_of_schedule() {
    use lorentz::boris_rotate as boris;
    use plain::{drift, kick, rotate};
    macro_rules! shapes {
        ($($method:ident $flows:tt;)*) => {$({
            #[processed_method($method, flows = $flows, ensemble)]
            fn step(y: &mut [f64; 6], h: f64, alpha: f64);
            assert_same!(step, lorentz::swarm(3), 0.2, 1, 0.07);
            assert_same!(step, lorentz::swarm(3), 0.2, 3, 0.07);
        })*};
    }
    shapes! {
        lie_trotter [drift, kick];
        strang [drift, kick];
        rkn_6_4 [drift, kick];
        psi_4_4 [(boris, rotate), drift];
    }
}

#[test]
fn states_with_padding_pointers_and_odd_sizes() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Tagged<'a> {
        x: f32,
        alive: bool,
        name: Option<&'a str>,
        bounces: u16,
    }
    #[splitting::flows]
    impl Tagged<'_> {
        fn fall(&mut self, h: f32) {
            self.x = math::cos(self.x) - h * self.name.map_or(0.0, |name| name.len() as f32);
            if self.x < 0.0 {
                (self.alive, self.bounces, self.name) =
                    (!self.alive, self.bounces + 1, self.name.map(|name| &name[1..]));
            }
        }

        #[processed_method(strang, flows = [(Self::fall, Self::fall)], ensemble)]
        fn step(&mut self, h: f32);
    }
    let name = String::from("a long enough name");
    let tagged = |n: u8| Tagged {
        x: n.into(),
        alive: true,
        name: name.get(..n.into()).filter(|name| name.len() > 4),
        bounces: 0,
    };
    assert_same(
        &(0..50).map(tagged).collect::<Vec<_>>(),
        |state| state.step_integrate(0.3, 2),
        |states| Tagged::step_ensemble(states, 0.3, 2),
    );

    fn turn(bytes: &mut [u8; 3], _: f64) {
        *bytes = [bytes[1], bytes[2], bytes[0] ^ 1];
    }
    #[processed_method(strang, flows = [(turn, turn)], ensemble)]
    fn of_bytes(bytes: &mut [u8; 3], h: f64);
    assert_same!(of_bytes, (0..50).map(|n| [n, 2 * n, 7]).collect::<Vec<_>>(), 1.0, 1);
}

#[test]
fn states_that_own_memory_get_the_threads() {
    fn note_thread(threads: &mut Vec<usize>, _: f64, both: &std::sync::Barrier) {
        threads.extend(rayon::current_thread_index());
        both.wait();
    }
    #[processed_method(lie_trotter, flows = [(note_thread, note_thread)], ensemble)]
    fn step(threads: &mut Vec<usize>, h: f64, both: &std::sync::Barrier);

    let (pool, mut states) =
        (rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap(), [vec![], vec![]]);
    pool.install(|| step::ensemble(&mut states, 1.0, 1, &std::sync::Barrier::new(2)));
    states.sort();
    assert_eq!(states, [[0], [1]]);
}

/// Plain flows compute the same on every set, so the choice shows only in the width of a packet.
/// The script `.ci/new-user` looks for the wide instructions themselves.
#[test]
fn work_runs_on_the_current_set() {
    struct CountLanes<'a>(&'a mut usize);
    impl LaneWork for CountLanes<'_> {
        fn run<P: Packet>(self) {
            *self.0 = P::LANES;
        }
    }
    let current_lanes = || {
        let mut lanes = 0;
        on_lanes(CountLanes(&mut lanes));
        lanes
    };

    // A packet is four registers of 1, 4 or 8 numbers. Those of ARM have 2.
    let baseline = if cfg!(target_arch = "aarch64") { 8 } else { 4 };
    for (set, lanes) in InstructionSet::available().zip([baseline, 16, 32]) {
        assert_eq!(set.limit(current_lanes), lanes, "{set}");
        assert_eq!(set.limit(|| InstructionSet::Avx512.limit(current_lanes)), lanes, "{set}");
    }
}

#[test]
fn a_run_gives_each_states_own_outputs_and_resumes() {
    let mut run = step::start_ensemble(lorentz::swarm(35), 0.2, 0.07).unwrap();
    let alone = |time| {
        lorentz::swarm(35)
            .into_iter()
            .map(|y| step::start(y, 0.2, 0.07).unwrap().state_at(time).unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(run.state_at(0.33).unwrap(), alone(0.33));
    let json = serde_json::to_string(&run.checkpoint()).unwrap();
    let mut resumed = step::resume_ensemble(serde_json::from_str(&json).unwrap(), 0.07).unwrap();
    assert_eq!(resumed.state_at(1.0).unwrap(), alone(1.0));
}

#[test]
fn the_swarm_is_not_copied() {
    let (pool, mut states) =
        (rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap(), lorentz::swarm(300));
    let mut arrays =
        [0, 1, 2, 3, 4, 5].map(|axis| states.iter().map(|y| y[axis]).collect::<Vec<_>>());
    let work = || {
        step::ensemble(&mut states, 0.2, 1, 0.07);
        step::ensemble_arrays(arrays.each_mut(), 0.2, 1, 0.07);
    };
    assert_eq!(pool.install(|| allocation_counter::measure(work)).count_total, 0);
}

#[test]
fn a_timing_names_what_keeps_states_off_the_lanes() {
    fn shift<S: AsMut<[f64]>>(y: &mut S, h: f64) -> Result<(), ()> {
        y.as_mut()[0] += h;
        if y.as_mut()[0] < 99.0 { Ok(()) } else { Err(()) }
    }
    #[processed_method(strang, flows = [shift, shift], ensemble = plain)]
    fn step<S: AsMut<[f64]>>(y: &mut S, h: f64) -> Result<(), ()>;

    let advice = [
        (time_lanes(step::bind_ensemble(), &[vec![0.0]], 1.0), "owns memory"),
        (time_lanes(step::bind_ensemble(), &[[0.0; 40]], 1.0), "too wide"),
        (time_lanes(step::bind_ensemble(), &[[0.0], [90.0]], 1.0), "a flow failed"),
    ];
    for (timing, cause) in advice {
        assert!(timing.to_string().contains(cause), "{timing}");
    }
    let mut timing = time_lanes(step::bind_ensemble(), &[[0.0]], 1.0);
    timing.speedup = 1.0;
    let cause = if cfg!(debug_assertions) { "--release" } else { "splitting::math::lookup" };
    assert!(timing.to_string().contains(cause), "{timing}");
}
