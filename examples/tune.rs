//! Checks the flows of two problems, and finds the cheapest way to integrate each.

use splitting::processed_method;
use splitting_lab::black_hole::{self, a, b, c, d, e, e_as_printed};
use splitting_lab::lorentz::{self, drift, kick, rotate};

// `tune` tries every method, so the one named here does not matter.
#[processed_method(psi_8_4, flows = [drift, kick, rotate])]
fn particle(y: &mut [f64; 6], h: f64, alpha: f64);

#[processed_method(psi_8_4, flows = [a, b, c, d, e])]
fn orbit(y: &mut [f64; 4], h: f64);

#[processed_method(psi_8_4, flows = [a, b, c, d, e_as_printed])]
fn misprinted(y: &mut [f64; 4], h: f64);

fn main() -> Result<(), splitting::TuneError> {
    println!(
        "The charged particle\n{}\n",
        splitting::check(particle::bind(0.07), &lorentz::START, 0.2)
    );
    println!("{}\n", splitting::tune(particle::bind(0.07), &lorentz::START, lorentz::SPAN, 1e-6)?);

    let start = black_hole::start(18.0);
    println!(
        "The black hole, with flow E as the paper prints it\n{}\n",
        splitting::check(misprinted::bind(), &start, 10.0)
    );
    println!("The black hole\n{}\n", splitting::check(orbit::bind(), &start, 10.0));
    println!("{}", splitting::tune(orbit::bind(), &start, black_hole::SPAN, 1e-4)?);
    Ok(())
}
