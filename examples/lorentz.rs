//! The paper's charged particle: three methods at equal cost, then a swarm on vector lanes.
//!
//! The flows are plain `f64`, in `splitting-lab/src/problems/ordinary.rs`. `lorentz_figures` has the
//! paper's figures.

use splitting::{processed_method, time_lanes};
use splitting_lab::lorentz::{self, EXACT, SPAN, START};
use splitting_lab::ordinary::plain::{drift, kick, rotate};
use splitting_lab::plot::{self, Panel, Scale::Linear};
use std::time::Instant;

const ALPHA: f64 = EXACT[0].0;

#[processed_method(psi_8_4, flows = [drift, kick, rotate], ensemble)]
fn step(y: &mut [f64; 6], h: f64, alpha: f64);

/// `FLOWS[N]`, counted.
fn counted<const N: usize>(y: &mut [f64; 6], h: f64, calls: &mut u64) {
    *calls += 1;
    lorentz::FLOWS[N](y, h, ALPHA);
}

macro_rules! compare {
    ($($method:ident),*) => {$({
        #[processed_method($method, flows = [counted::<0>, counted::<1>, counted::<2>])]
        fn step(y: &mut [f64; 6], h: f64, calls: &mut u64);

        let steps = (40.0 * SPAN / step::STAGES as f64).round() as u64;
        let (mut y, mut calls) = (START, 0);
        step::integrate(&mut y, SPAN / steps as f64, steps, &mut calls);
        let error = splitting_lab::distance(&y, &EXACT[0].1);
        println!("{:<12}{steps:>7}{calls:>12}{error:>10.1e}", stringify!($method));
    })*};
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("One particle to t = {SPAN}, at 40 stages a unit of time");
    println!("{:<12}{:>7}{:>12}{:>10}", "method", "steps", "flow calls", "error");
    compare!(psi_8_4, bm_6_4, yoshida_3_4);

    let mut swarm = lorentz::swarm(20_000);
    let clock = Instant::now();
    step::ensemble(&mut swarm, 0.2, 1_000, ALPHA);
    println!(
        "\nA swarm of 20,000 on {} threads: {:.0} million particle steps a second",
        rayon::current_num_threads(),
        20.0 / clock.elapsed().as_secs_f64()
    );
    println!("{}", time_lanes(step::bind_ensemble(ALPHA), &swarm, 0.2));

    let mut run = step::start(START, 0.2, ALPHA)?;
    let path: Vec<_> =
        run.outputs((0..=2_000).map(|n| 0.1 * f64::from(n))).collect::<Result<_, _>>()?;
    let mut panel = Panel::new("A charged particle, to t = 200", ("x", Linear), ("y", Linear));
    panel.line("psi_8_4", path.iter().map(|(_, y)| (y[0], y[1])));
    plot::save("lorentz", &[panel])
}
