//! Stars that start on a section of the Hénon–Heiles system above the energy of escape. Each stops
//! when it leaves, and its start is coloured by the exit that it took.

use splitting::{Fate, processed_method, start_ensemble_until};
use splitting_lab::henon_heiles::{drift, kick, on_section};
use splitting_lab::plot::{self, Panel, Scale::Linear};
use std::ops::ControlFlow;

#[processed_method(rkn_6_4, flows = [drift, kick], ensemble)]
fn step(star: &mut [f64; 4], h: f64);

const ENERGY: f64 = 0.19;
/// The distance between neighbouring starts, in y and in dy/dt.
const SPACING: f64 = 0.0125;
const STEPS: u64 = 20_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grid = (-44..=80).flat_map(|i| (-50..=50).map(move |j| (i, j)));
    let grid = grid.map(|(i, j)| (SPACING * f64::from(i), SPACING * f64::from(j)));
    let starts: Vec<_> = grid.filter_map(|(y, py)| on_section(ENERGY, y, py)).collect();

    // `step::ensemble_until` does this in one call. A run can show its progress too.
    let outside = |star: &[f64; 4]| star[0] * star[0] + star[1] * star[1] - 4.0;
    let mut run = start_ensemble_until(step::bind_ensemble(), starts.clone(), 0.05, outside)?;
    let bar = splitting_lab::progress_bar(STEPS);
    run.advance_with(STEPS, |done| {
        bar.set_position(done);
        ControlFlow::Continue(())
    })?;
    bar.finish_and_clear();
    let stars = run.state()?;

    let escaped = || {
        let all = stars.iter().zip(&starts);
        all.filter(|(star, _)| matches!(star.fate, Some(Fate::Stopped { .. })))
    };
    let others = stars.iter().filter(|star| star.fate.is_some()).count() - escaped().count();
    println!("{} of {} stars have left by t = {}", escaped().count(), stars.len(), run.time());
    println!("{others} could not be followed, and the rest are still inside");

    let mut exits = Panel::new(
        "The exit of each star: Hénon–Heiles, E = 0.19",
        ("y at the start", Linear),
        ("dy/dt at the start", Linear),
    )
    .in_true_proportions();
    for (name, x, y) in [("upper", 0.0, 1.0), ("left", -0.87, -0.5), ("right", 0.87, -0.5)] {
        let through = escaped().filter(|(star, _)| x * star.state[0] + y * star.state[1] > 1.0);
        exits.cells(name, SPACING, through.map(|(_, start)| (start[1], start[3])));
    }
    plot::save("escape_basins", &[exits])
}
