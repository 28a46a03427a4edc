//! Round-off over 10⁸ steps of the Kepler problem, with plain and with compensated sums:
//! `cargo bench --bench round_off`. It takes a few minutes.
//!
//! The step is so short that the method's own error is below round-off. Unbiased round-off is a
//! random walk, and grows like √t (Brouwer's law). A bias would grow like t.

use qd::Quad;
use splitting::{Compensated, Element, Real, State, processed_method};
use splitting_lab::kepler::{Body, drift, energy, kick, pericentre};
use splitting_lab::plot::{self, Panel, Scale::Log};
use splitting_lab::{progress, slope, sweep};

#[processed_method(psi_8_6, flows = [drift, kick], ensemble)]
fn step<T: Real>(body: &mut Body<T>, h: T);

const STEP: f64 = 0.005;
const ORBITS: usize = 64;

/// In double-double, so that measuring adds no round-off.
fn exact_energy<T: Real>(body: &Body<T>) -> Quad {
    energy(&body.convert(&mut |x| Quad::from(x.nearest_f64())))
}

/// The root mean square of the relative energy error, against the number of steps.
fn errors<T: Element>() -> Vec<(f64, f64)> {
    let bodies: Vec<Body<T>> =
        (0..ORBITS).map(|i| pericentre(T::from_f64(0.1 + 1e-3 * i as f64))).collect();
    let start: Vec<Quad> = bodies.iter().map(exact_energy).collect();
    let mut run = step::start_ensemble(bodies, T::from_f64(STEP)).unwrap();
    let error = |steps: f64| {
        run.advance(steps.round() as u64 - run.steps()).unwrap();
        let bodies = run.state().unwrap();
        let squares = bodies
            .iter()
            .zip(&start)
            .map(|(body, &start)| ((exact_energy(body) - start) / start).0.powi(2));
        (steps, (squares.sum::<f64>() / ORBITS as f64).sqrt())
    };
    progress(sweep::geometric(1e4, 1e8, 25).into_iter()).map(error).collect()
}

fn main() {
    let mut panel = Panel::new(
        "Kepler problem, psi_8_6, 64 orbits",
        ("steps", Log),
        ("r.m.s. relative energy error", Log),
    );
    for (name, errors) in [("plain", errors::<f64>()), ("compensated", errors::<Compensated>())] {
        // The first points of the compensated sums are at the floor of one rounding.
        let logs: Vec<_> =
            errors[12..].iter().map(|(steps, error)| (steps.ln(), error.ln())).collect();
        println!(
            "{name:<12} error {:.1e} after 1e8 steps, growing like t^{:.2}",
            errors[24].1,
            slope(&logs)
        );
        panel.line(name, errors);
    }
    panel.slope(0.5);
    plot::save("round_off", &[panel]).unwrap();
}
