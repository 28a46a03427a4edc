//! A Poincaré section of the Hénon–Heiles system from events, and a Lyapunov exponent of each orbit
//! from the same flows on dual numbers.

use num_dual::Dual64;
use splitting::{Crossing, Real, RunError, processed_method};
use splitting_lab::plot::{self, Panel, Scale::Linear};

const ENERGY: f64 = 0.125;

fn drift<T: Real>([x, y, px, py]: &mut [T; 4], h: T) {
    *x += h * *px;
    *y += h * *py;
}

/// V = ½(x² + y²) + x²y − y³/3.
fn kick<T: Real>(&mut [x, y, ref mut px, ref mut py]: &mut [T; 4], h: T) {
    *px -= h * (x + (x + x) * y);
    *py -= h * (y + x * x - y * y);
}

#[processed_method(rkn_6_4, flows = [drift, kick])]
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
        Panel::new("Hénon–Heiles, E = 1/8, at x = 0", ("y", Linear), ("momentum along y", Linear));
    for y in [-0.15_f64, 0.0, 0.1, 0.2, 0.55] {
        let start = [0.0, y, (2.0 * ENERGY - y * y + 2.0 / 3.0 * y * y * y).sqrt(), 0.0];
        let mut run = step::start(start, 0.1)?;
        let events: Vec<_> =
            run.events(5_000.0, Crossing::Rising, |state| state[0]).collect::<Result<_, _>>()?;
        println!(
            "y₀ = {y:>5}: {} crossings, Lyapunov exponent {:.4}",
            events.len(),
            lyapunov(start)?
        );
        panel.dots(
            &format!("y₀ = {y}"),
            events.iter().map(|event| (event.state[1], event.state[3])),
        );
    }
    plot::save("poincare", &[panel])
}
