//! Coulomb collisions, against the formulas of Spitzer and Stix as the handbooks print them.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use splitting::{Ensemble, Fate, InstructionSet, Real, Tick, processed_method};
use splitting_lab::distance;
use splitting_physics::plasma::{Background, CollisionError, Collisions, Random, Species};

const DEUTERON: Species = Species::DEUTERON;
const ELECTRONVOLT: f64 = 1.602_176_634e-19;

/// A beam of 400 keV in a deuterium plasma. It is so much slower than the electrons that Spitzer's
/// time holds to 0.4%, and the handbooks' factors have three digits.
const PLASMA: Background = Background { density: 1e20, temperature: 2e4, coulomb_logarithm: 17.0 };
const BIRTH: f64 = 4e5;

/// τ = 6.27e8 A T^1.5/(Z² n ln Λ), with n in cm⁻³, and E_c = 14.8 A T (Σ nᵢZᵢ²/nₑAᵢ)^(2/3).
fn spitzer_and_critical() -> (f64, f64) {
    let (mass, Background { density, temperature, coulomb_logarithm }) = (2.0136_f64, PLASMA);
    let time = 6.27e8 * mass * temperature.powf(1.5) / (1e-6 * density * coulomb_logarithm);
    (time, 14.8 * mass * temperature * mass.powf(-2.0 / 3.0))
}

/// The time in which the beam slows to `energy`.
fn time_to(energy: f64) -> f64 {
    let (time, critical) = spitzer_and_critical();
    time / 3.0
        * ((BIRTH.powf(1.5) + critical.powf(1.5)) / (energy.powf(1.5) + critical.powf(1.5))).ln()
}

fn speed(energy: f64, species: Species) -> f64 {
    (2.0 * energy * ELECTRONVOLT / species.mass).sqrt()
}

fn energy(v: &[f64; 3]) -> f64 {
    0.5 * DEUTERON.mass * distance(v, &[0.0; 3]).powi(2) / ELECTRONVOLT
}

fn deuterium() -> Collisions {
    Collisions::new(DEUTERON, &[(DEUTERON, 1.0)]).unwrap()
}

#[test]
fn a_beam_has_the_slowing_down_time_distribution_and_heating_of_the_theory() {
    let (mut v, mut random) = ([0.0, 0.0, speed(BIRTH, DEUTERON)], Random::new(1, 0));
    let (h, mut energies, mut heating) = (time_to(0.0) / 4e3, Vec::new(), [0.0; 2]);
    while v != [0.0; 3] {
        energies.push(energy(&v));
        let given = deuterium().apply(&mut v, h, PLASMA, &mut random);
        heating = [heating[0] + given.electrons, heating[1] + given.ions];
    }
    assert_relative_eq!(energies.len() as f64, 4e3, max_relative = 0.005);
    // A steady source fills each range of energy in proportion to the time spent there: f ∝ 1/(v³ + v_c³).
    for low in [0.0, 1e5, 2e5, 3e5] {
        let count = energies.iter().filter(|&energy| (low..low + 1e5).contains(energy)).count();
        assert_relative_eq!(
            count as f64 * h,
            time_to(low) - time_to(low + 1e5),
            max_relative = 0.008
        );
    }
    // Stix's share of the ions.
    let x = BIRTH / spitzer_and_critical().1;
    let (root, three) = (x.sqrt(), 3_f64.sqrt());
    let angle = ((2.0 * root - 1.0) / three).atan() + std::f64::consts::FRAC_PI_6;
    let share = (((1.0 - root + x) / (1.0 + root).powi(2)).ln() / 3.0 + 2.0 / three * angle) / x;
    assert_relative_eq!(heating[1] / BIRTH, share, max_relative = 0.003);
    assert_relative_eq!(heating[0] + heating[1], BIRTH, max_relative = 1e-12);
}

#[test]
fn the_mean_pitch_decays_as_in_the_theory_with_an_impurity() {
    // Carbon has the deuteron's charge over mass, so v_c stays, and the scattering grows with Z_eff = 2.5.
    let carbon = Species { mass: 6.0 * DEUTERON.mass, charge: 6.0 * DEUTERON.charge };
    let collisions = Collisions::new(DEUTERON, &[(DEUTERON, 0.7), (carbon, 0.05)]).unwrap();
    let (end, critical) = (2e5, spitzer_and_critical().1);
    let pitch = |index| {
        let (mut v, mut random) = ([0.0, speed(BIRTH, DEUTERON), 0.0], Random::new(1, index));
        for _ in 0..20 {
            collisions.apply(&mut v, time_to(end) / 20.0, PLASMA, &mut random);
        }
        v[1] / distance(&v, &[0.0; 3])
    };
    let share = |energy: f64| 1.0 / (1.0 + (critical / energy).powf(1.5));
    // Three standard errors.
    let mean = (0..10_000).map(pitch).sum::<f64>() / 1e4;
    assert_abs_diff_eq!(mean, (share(end) / share(BIRTH)).powf(2.5 / 3.0), epsilon = 0.012);
}

#[test]
fn cold_electrons_stop_an_alpha_as_free_charges_at_rest_do() {
    // dE/dx = n Z² e⁴ ln Λ/(4π ε₀² mₑ v²), where e²/4πε₀ is 1.44 eV nm and mₑc² is 511 keV.
    let (alpha, time) = (speed(3.5e6, Species::ALPHA), 1e-9);
    let stopping = 4.0 * std::f64::consts::PI * 1e20 * 4.0 * 1.44e-9_f64.powi(2) * 17.0
        / (511e3 * (alpha / 2.998e8).powi(2));
    let collisions = Collisions::new(Species::ALPHA, &[(DEUTERON, 1.0)]).unwrap();
    // At 480 eV the electrons' thermal speed is the alpha's, and 42.76% of them are slower.
    for (temperature, slower) in [(1.0, 1.0), (479.8, 0.4276)] {
        let cold = Background { temperature, ..PLASMA };
        let given = collisions.apply(&mut [alpha, 0.0, 0.0], time, cold, &mut Random::new(1, 0));
        assert_relative_eq!(given.electrons, slower * stopping * alpha * time, max_relative = 1e-3);
    }
}

#[test]
fn a_plasma_that_cannot_be_is_refused() {
    let new = |ions: &[_]| Collisions::new(DEUTERON, ions).unwrap_err();
    assert_eq!(new(&[(Species::ALPHA, 1.0)]), CollisionError::NotNeutral(2.0));
    assert_eq!(new(&[(Species { mass: 2.0, charge: 1.0 }, 1.0)]), CollisionError::Species);
    assert_eq!(new(&[(DEUTERON, f64::NAN)]), CollisionError::Species);
    let apply =
        |background| deuterium().apply(&mut [1e6; 3], 1.0, background, &mut Random::new(1, 0));
    assert_eq!(apply(Background { density: 0.0, temperature: 0.0, ..PLASMA }).ions, 0.0);
    assert!(
        std::panic::catch_unwind(|| apply(Background { temperature: -1.0, ..PLASMA })).is_err()
    );
}

#[test]
fn a_swarm_depends_on_neither_lanes_nor_a_restart() {
    type Ion<T = f64> = [[T; 3]; 2];
    fn drift<T: Real>([x, v]: &mut Ion<T>, h: T) {
        x[0] += h * v[0];
    }
    fn rise<T: Real>([x, v]: &mut Ion<T>, h: T) {
        x[2] += h * v[2];
    }
    #[processed_method(strang, flows = [drift, rise], ensemble)]
    fn step<T: Real>(ion: &mut Ion<T>, h: T);

    let collide = |[_, v]: &mut Ion, tick: Tick| {
        deuterium().apply(v, tick.elapsed, PLASMA, &mut Random::at(1, tick));
    };
    let swarm = || step::bind_ensemble().until(|[_, v]| 1e5 - energy(v)).every(2, collide);
    let (start, h) =
        (vec![[[0.0; 3], [0.0, 0.0, speed(BIRTH, DEUTERON)]]; 20], time_to(1e5) / 39.0);
    let mut expected = start.clone();
    let fates = InstructionSet::Baseline.limit(|| swarm().integrate(&mut expected, h, 50));
    assert!(
        fates
            .iter()
            .all(|fate| matches!(fate, Fate::Stopped { .. }) && (fate.time() / h).round() == 40.0)
    );
    assert_ne!(expected[0], expected[1]);

    let mut run = swarm().start(start, h).unwrap();
    run.advance(7).unwrap();
    let mut run = swarm().resume(run.checkpoint()).unwrap();
    run.advance(43).unwrap();
    assert_eq!(run.state().unwrap().iter().map(|ion| ion.state).collect::<Vec<_>>(), expected);
}
