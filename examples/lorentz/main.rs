//! The paper's charged particle: three methods at equal cost, then a swarm on vector lanes.
//!
//! This folder is a whole crate, to copy. `lorentz_figures` has the paper's figures.

mod flows;

use flows::{START, drift, kick, rotate, rotate_a_little};
use plotters::prelude::*;
use splitting::{processed_method, time_lanes};
use std::error::Error;
use std::time::Instant;

const ALPHA: f64 = 0.07;
const SPAN: f64 = 200.0;

/// x and y at the end, by extrapolation on the unsplit equations at 32 digits.
const EXACT: [f64; 2] = [0.06655192159993985, 0.5747391745320166];

#[processed_method(psi_8_4, flows = [drift, kick, rotate_a_little], ensemble)]
fn step(y: &mut [f64; 6], h: f64, alpha: f64);

macro_rules! compare {
    ($($method:ident),*) => {$({
        #[processed_method($method, flows = [drift, kick, rotate])]
        fn step(y: &mut [f64; 6], h: f64, alpha: f64);

        let (mut y, steps) = (START, (40.0 * SPAN / step::STAGES as f64).round());
        step::integrate(&mut y, SPAN / steps, steps as u64, ALPHA);
        let error = (y[0] - EXACT[0]).hypot(y[1] - EXACT[1]);
        println!("{:<12}{steps:>7}{error:>19.1e}", stringify!($method));
    })*};
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("One particle to t = {SPAN}, at 40 stages a unit of time");
    println!("{:<12}{:>7}{:>19}", "method", "steps", "error in position");
    compare!(psi_8_4, bm_6_4, yoshida_3_4);

    let faster = |n: u32| [0.0, -1.0, 0.0, 0.1 + 1e-6 * f64::from(n), 0.01, 0.0];
    let mut swarm: Vec<_> = (0..20_000).map(faster).collect();
    let clock = Instant::now();
    step::ensemble(&mut swarm, 0.2, 1_000, ALPHA);
    let rate = 20.0 / clock.elapsed().as_secs_f64();
    println!("\nA swarm of 20,000 on all threads: {rate:.0} million particle steps a second");
    println!("{}", time_lanes(step::bind_ensemble(ALPHA), &swarm, 0.2));

    let mut run = step::start(START, 0.2, ALPHA)?;
    let path = run.outputs((0..=2_000).map(|n| 0.1 * f64::from(n)));
    draw(path.map(|output| output.map(|(_, y)| (y[0], y[1]))).collect::<Result<_, _>>()?)
}

fn draw(path: Vec<(f64, f64)>) -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all("target/plots")?;
    let page = SVGBackend::new("target/plots/lorentz.svg", (480, 480)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut frame = ChartBuilder::on(&page);
    frame.margin(15).set_left_and_bottom_label_area_size(45);
    let mut chart = frame.build_cartesian_2d(-1.2..1.2, -1.2..1.2)?;
    chart.configure_mesh().disable_mesh().x_desc("x").y_desc("y").draw()?;
    chart.draw_series(LineSeries::new(path, RGBColor(0, 114, 178)))?;
    page.present()?;
    println!("wrote target/plots/lorentz.svg");
    Ok(())
}
