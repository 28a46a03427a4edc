//! The flows behind the examples, against exact solutions.

use splitting::{InstructionSet, Real, processed_method};
use splitting_core::FlowKind;
use splitting_lab::solar_system::{self as solar, Planets, interaction, kepler, sun_drift};
use splitting_lab::traces::Traces;
use splitting_lab::{slope, soliton, sweep};
use splitting_optimised::two_stream;

#[processed_method(psi_8_6, flows = [kepler, interaction, sun_drift], ensemble)]
fn planetary<T: Real>(planets: &mut Planets<T>, h: T);

#[test]
fn the_outer_solar_system_reaches_its_reference_state() {
    let mut planets = solar::heliocentric(&solar::START);
    let energy = solar::energy(&planets);
    planetary::integrate(&mut planets, 2.0, 32_000);
    assert!(solar::error(&planets) < 1e-6, "{:e}", solar::error(&planets));
    assert!((solar::energy(&planets) / energy - 1.0).abs() < 1e-10);
}

#[test]
fn systems_on_lanes_do_not_feel_their_neighbours_iterations() {
    let mut start = solar::perturbed(5, 1.0);
    (start[1][0].v[0], start[2][1].v) = (3.0, [0.01; 3]);
    let mut expected = start.clone();
    expected.iter_mut().for_each(|planets| planetary::integrate(planets, 40.0, 2));
    for set in InstructionSet::available() {
        let mut systems = start.clone();
        set.limit(|| planetary::ensemble(&mut systems, 40.0, 2));
        assert_eq!(systems, expected, "{set}");
    }
}

#[test]
fn two_streams_grow_as_linear_theory_says_and_a_step_allocates_nothing() {
    use two_stream::{Plasma, Poisson, drift, kick};
    #[processed_method(psi_6_4, flows = [drift, kick])]
    fn step(plasma: &mut Plasma, h: f64, poisson: &mut Poisson);

    let (mut plasma, mut poisson) = (Plasma::two_beams(2_048), Poisson::default());
    let (start, mut logs) = (plasma.energy_and_wave(&mut poisson).0, Vec::new());
    // With more threads, a slow moment would wake them, and rayon's queue allocates.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for time in (1..=100).map(f64::from) {
        let steps = || step::integrate(&mut plasma, 0.1, 10, &mut poisson);
        assert_eq!(pool.install(|| allocation_counter::measure(steps)).count_total, 0);
        let (energy, wave) = plasma.energy_and_wave(&mut poisson);
        assert!((energy / start - 1.0).abs() < 1e-4);
        logs.push((time, wave.ln()));
    }
    assert!((slope(&logs[19..32]) * 8_f64.sqrt() - 1.0).abs() < 0.03);
    assert!((two_stream::growth_rate() * 8_f64.sqrt() - 1.0).abs() < 1e-15);
}

#[test]
fn a_soliton_keeps_its_shape() {
    #[processed_method(psi_10_6, flows = [soliton::focus, soliton::disperse])]
    fn step(psi: &mut [num_complex::Complex64], h: f64, grid: &mut soliton::Grid);

    let mut grid = soliton::Grid::new(512, 80.0);
    let mut psi = grid.soliton(1.5, 0.0);
    step::integrate(&mut psi, 0.025, 40, &mut grid);
    assert!(soliton::error(&psi, &grid.soliton(1.5, 1.0)) < 1e-10);
}

#[test]
fn a_kernel_alone_has_its_effective_order_in_the_trace() {
    let traces = Traces::new(6, 1);
    for (name, kind) in
        [("psi_8_4", FlowKind::Exact), ("psi_8_4", FlowKind::Pair), ("opt_15_6", FlowKind::Exact)]
    {
        let method = sweep::method(name);
        let order =
            (traces.error(&method, kind, 120.0) / traces.error(&method, kind, 240.0)).log2();
        assert!((order - method.order() as f64).abs() < 0.3, "{name}: {order}");
    }
}
