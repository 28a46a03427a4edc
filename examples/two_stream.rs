//! The two-stream instability, in a particle-in-cell plasma of 100,000 electrons.
//!
//! The flows are in `splitting-lab/src/problems/two_stream.rs`. Times are in units of the inverse
//! plasma frequency, and lengths in units of the inverse wave number of the longest wave.

use splitting::processed_method;
use splitting_lab::plot::{self, Panel, Scale::Linear, Scale::Log};
use splitting_lab::two_stream::{Plasma, Poisson, drift, growth_rate, kick};
use splitting_lab::{progress, slope};
use std::f64::consts::TAU;

#[processed_method(psi_6_4, flows = [drift, kick])]
fn step(plasma: &mut Plasma, h: f64, poisson: &mut Poisson);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut for_steps, mut for_output) = (Poisson::default(), Poisson::default());
    let mut plasma = Plasma::two_beams(100_000);
    let (start, _) = plasma.energy_and_wave(&mut for_output);
    let mut run = step::start(plasma, 0.25, &mut for_steps)?.watch_finite();

    let mut phase_space =
        Panel::new("The beams roll up at t = 45/ωₚ", ("x in 1/k", Linear), ("v in ωₚ/k", Linear));
    let (mut waves, mut errors) = (Vec::new(), Vec::new());
    for output in run.outputs(progress(0..201).map(f64::from)) {
        let (time, mut plasma) = output?;
        let (energy, wave) = plasma.energy_and_wave(&mut for_output);
        waves.push((time, wave));
        errors.push((time, (energy / start - 1.0).abs()));
        for (beam, name) in ["beam to the right", "beam to the left"]
            .into_iter()
            .enumerate()
            .filter(|_| time == 45.0)
        {
            let particles = plasma.x.iter().zip(&plasma.v).skip(beam).step_by(100);
            phase_space.dots(name, particles.map(|(x, v)| (x.rem_euclid(TAU), *v)));
        }
    }

    // By t = 20 the growing mode leads, and until t = 32 it is still small.
    let logs: Vec<_> = waves[20..=32].iter().map(|&(time, wave)| (time, f64::ln(wave))).collect();
    let (measured, theory) = (slope(&logs), growth_rate());
    println!(
        "growth rate {measured:.4}, linear theory {theory:.4}: {:.1}% apart",
        100.0 * (measured / theory - 1.0).abs()
    );
    let largest = |errors: &[(f64, f64)]| errors.iter().map(|error| error.1).fold(0.0, f64::max);
    println!(
        "relative energy error: {:.1e} up to t = 100, {:.1e} from there to 200",
        largest(&errors[..100]),
        largest(&errors[100..])
    );

    let mut growth = Panel::new(
        "The longest wave grows and saturates",
        ("t in 1/ωₚ", Linear),
        ("amplitude of the potential", Log),
    );
    growth.line("psi_6_4, h = 0.25", waves.iter().copied());
    growth.guide(
        "slope of linear theory",
        [8.0, 42.0].map(|time| (time, waves[26].1 / 4.0 * (theory * (time - 26.0)).exp())),
    );
    plot::save("two_stream", &[growth, phase_space])
}
