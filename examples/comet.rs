//! A comet of eccentricity 0.99, with a step that follows its motion: its orbit, its steps and its
//! energy over 10⁵ revolutions.

use splitting::{Crossing, processed_method};
use splitting_lab::comet::{END, SPAN, START, energy, kick};
use splitting_lab::kepler::{Body, dot, drift, timescale};
use splitting_lab::plot::{self, Panel, Scale::Linear, Scale::Log};
use splitting_lab::{distance, progress};
use std::f64::consts::TAU;

// Each step takes about h r^1.5, so a passage of the star takes as many as the rest of the orbit.
#[processed_method(bcm_13_8, flows = [drift, kick], timescale = timescale)]
fn step(comet: &mut Body<f64>, h: f64);

const H: f64 = 0.1;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut run = step::start_adaptive(START, H)?;
    let end = run.state_at(SPAN)?;
    let error = distance(&[end.x, end.v].concat(), &[END.x, END.v].concat());
    println!("at t = {SPAN}, after {} steps, the error is {error:.1e}", run.steps());

    let mut run = step::start_adaptive(START, H)?;
    let passage = run.next_event(TAU, Crossing::Rising, |comet| dot(comet.x, comet.v))?;
    let passage = passage.ok_or("the comet has no perihelion")?;
    println!("the first perihelion is at t = {:.9}, x = {:.9}", passage.time, passage.state.x[0]);

    let (mut run, mut path) = (step::start_adaptive(START, H)?, Vec::new());
    while run.time() < TAU {
        run.advance(1)?;
        path.push(run.state().map(|comet| (comet.x[0], comet.x[1]))?);
    }
    let axes = ["x in semi-major axes", "y in semi-major axes"].map(|label| (label, Linear));
    let mut orbit =
        Panel::new("The steps shorten near the star", axes[0], axes[1]).in_true_proportions();
    orbit.dots("comet after each step", path);
    orbit.dots("star", [(0.0, 0.0)]);

    // The largest error in one revolution of each thousand.
    let mut errors = Vec::new();
    for thousands in progress(1..101) {
        run.advance_to(1e3 * TAU * f64::from(thousands))?;
        let mut largest = 0_f64;
        for _ in 0..150 {
            run.advance(1)?;
            largest = largest.max((energy(&run.state()?) / energy(&START) - 1.0).abs());
        }
        errors.push((f64::from(thousands), largest));
    }
    let largest = |part: &[(f64, f64)]| part.iter().map(|error| error.1).fold(0.0, f64::max);
    let (early, late) = (largest(&errors[..50]), largest(&errors[50..]));
    println!(
        "relative energy error: {early:.1e} in the first 50,000 periods, {late:.1e} in the next"
    );
    let mut drift = Panel::new(
        "The energy error does not grow",
        ("thousands of revolutions", Linear),
        ("relative energy error", Log),
    );
    drift.line("bcm_13_8, h = 0.1", errors);
    plot::save("comet", &[orbit, drift])
}
