//! A Poincaré section of the Hénon–Heiles system from events, and a Lyapunov exponent of each orbit
//! from the same flows on dual numbers.

use num_dual::Dual64;
use splitting::{Crossing, Real, RunError, ensemble_events, processed_method};
use splitting_lab::henon_heiles::{drift, kick, on_section};
use splitting_lab::plot::{self, Panel, Scale::Linear};

const ENERGY: f64 = 0.125;

#[processed_method(rkn_6_4, flows = [drift, kick], ensemble)]
fn step<T: Real>(state: &mut [T; 4], h: T);

/// The mean growth rate of a tangent vector, which is scaled back to length 1 now and then.
fn lyapunov(start: [f64; 4]) -> Result<f64, RunError> {
    let mut run = step::start(start.map(|x| Dual64::new(x, 0.5)), Dual64::from(0.1))?;
    let mut growth = 0.0;
    for _ in 0..500 {
        run.advance(1_000)?;
        run.restart(|state, _| {
            let length = state.iter().map(|x| x.eps * x.eps).sum::<f64>().sqrt();
            state.iter_mut().for_each(|x| x.eps /= length);
            growth += length.ln();
        })?;
    }
    Ok(growth / run.time())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut panel =
        Panel::new("Hénon–Heiles orbits at x = 0, for E = 1/8", ("y", Linear), ("dy/dt", Linear));
    let starts = [-0.15, 0.0, 0.1, 0.2, 0.55].map(|y| on_section(ENERGY, y, 0.0));
    let starts: Vec<_> = starts.into_iter().flatten().collect();
    let (stars, x) = (&mut starts.clone(), |star: &[f64; 4]| star[0]);
    let sections = ensemble_events(step::bind_ensemble(), stars, 0.1, 50_000, Crossing::Rising, x);
    for (start @ [_, y, ..], (events, _)) in starts.into_iter().zip(sections) {
        println!(
            "y₀ = {y:>5}: {} crossings, Lyapunov exponent {:.4}",
            events.len(),
            lyapunov(start)?
        );
        panel.dots(
            &format!("y₀ = {y}").replace('-', "−"),
            events.iter().map(|event| (event.state[1], event.state[3])),
        );
    }
    plot::save("poincare", &[panel])
}
