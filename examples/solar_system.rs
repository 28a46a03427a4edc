//! The Sun and the giant planets, in Wisdom and Holman's three flows. Then many such systems at once.
//!
//! The flows are in `splitting-lab/src/problems/solar_system.rs`, and the Kepler solver is beside them.

use splitting::{InstructionSet, Real, processed_method};
use splitting_lab::plot::{self, Panel, Scale::Log};
use splitting_lab::solar_system::{
    self, Planets, SPAN, START, energy, interaction, kepler, sun_drift,
};
use splitting_lab::{distance, progress, sweep};

const YEAR: f64 = std::f64::consts::TAU;

#[processed_method(psi_8_6, flows = [kepler, interaction, sun_drift], ensemble)]
fn step<T: Real>(planets: &mut Planets<T>, h: T);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let start = solar_system::heliocentric(&START);
    splitting::check(step::bind(), &start, 4.0).assert_ok();

    let mut run = step::start(start, 1.0)?;
    let error = solar_system::error(&run.state_at(SPAN)?);
    println!("with h = 1, at t = {SPAN} the state is {error:.1e} from the reference");

    let mut run = step::start(start, 4.0)?;
    let times = progress(sweep::geometric(YEAR, 1e6 * YEAR, 3_001).into_iter());
    let states: Vec<_> = run.outputs(times).collect::<Result<_, _>>()?;
    let errors: Vec<_> = states
        .iter()
        .map(|(t, planets)| (t / YEAR, energy(planets) / energy(&start) - 1.0))
        .collect();
    let largest = sweep::running_maximum(errors.iter().copied());
    println!(
        "relative energy error: {:.1e} up to 10,000 years, {:.1e} up to a million",
        largest[2_000].1, largest[3_000].1
    );
    let mut energies =
        Panel::new("psi_8_6, h = 0.64 years", ("years", Log), ("relative energy error", Log));
    energies.line("largest so far", largest);
    energies.dots("at each output", errors.iter().map(|(t, error)| (*t, error.abs())));

    // Each lane holds one system. They stay packed between the outputs.
    let mut run = step::start_ensemble(solar_system::perturbed(128, 1e-8), 4.0)?;
    let times = progress(sweep::geometric(10.0 * YEAR, 1e5 * YEAR, 41).into_iter());
    let states: Vec<_> = run.outputs(times).collect::<Result<_, _>>()?;
    let mut spreads = Panel::new(
        "128 systems, displaced by 1e-8 au",
        ("years", Log),
        ("typical distance from the first, in au", Log),
    );
    for (planet, name) in ["Jupiter", "Saturn", "Uranus", "Neptune"].into_iter().enumerate() {
        let spread = |systems: &[Planets<f64>]| {
            sweep::typical(
                systems[1..]
                    .iter()
                    .map(|system| distance(&system[planet].x, &systems[0][planet].x)),
            )
        };
        println!("{name:<8} has spread to {:.1e} au after 100,000 years", spread(&states[40].1));
        spreads.line(name, states.iter().map(|(t, systems)| (t / YEAR, spread(systems))));
    }
    spreads.slope(1.0);
    println!("the ensemble ran on {}", InstructionSet::current());
    plot::save("solar_system", &[energies, spreads])
}
