//! Stars that start on a section of the Hénon–Heiles system above the energy of escape. Each stops
//! when it leaves, and its start is coloured by the time that took, and by the exit.

use splitting::{Fate, Tracked, processed_method, start_ensemble_until};
use splitting_lab::henon_heiles::{drift, kick, on_section};
use splitting_lab::plot::{self, Panel, Scale::Linear};
use std::ops::ControlFlow;

#[processed_method(rkn_6_4, flows = [drift, kick], ensemble)]
fn step(star: &mut [f64; 4], h: f64);

const ENERGY: f64 = 0.19;
const GRID: u32 = 80;
const STEPS: u64 = 20_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let along =
        |n: u32, from: f64, to: f64| from + (to - from) * f64::from(n) / f64::from(GRID - 1);
    let grid =
        (0..GRID * GRID).map(|n| (along(n / GRID, -0.55, 1.0), along(n % GRID, -0.62, 0.62)));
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

    let exit_time = |star: &Tracked<_>| star.fate.as_ref().map_or(f64::INFINITY, Fate::time);
    let left = stars.iter().filter(|star| matches!(star.fate, Some(Fate::Stopped { .. }))).count();
    println!("{left} of {} stars have left by t = {}", stars.len(), run.time());

    let those = |test: &dyn Fn(&Tracked<[f64; 4]>) -> bool| -> Vec<_> {
        let chosen = stars.iter().zip(&starts).filter(|(star, _)| test(star));
        chosen.map(|(_, start)| (start[1], start[3])).collect()
    };
    let axes = (("y", Linear), ("momentum along y", Linear));
    let mut times = Panel::new("Hénon–Heiles, E = 0.19: the time of escape", axes.0, axes.1);
    for (from, to) in [(0.0, 8.0), (8.0, 16.0), (16.0, 32.0), (32.0, 64.0), (64.0, 1e3)] {
        times
            .dots(&format!("{from} to {to}"), those(&|star| (from..to).contains(&exit_time(star))));
    }
    let mut exits = Panel::new("The exit", axes.0, axes.1);
    for (name, x, y) in [("upper", 0.0, 1.0), ("left", -0.87, -0.5), ("right", 0.87, -0.5)] {
        exits.dots(
            name,
            those(&|star| star.fate.is_some() && x * star.state[0] + y * star.state[1] > 1.0),
        );
    }
    plot::save("escape_basins", &[times, exits])
}
