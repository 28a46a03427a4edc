//! The split-step method for a nonlinear Schrödinger equation, against its exact soliton.
//!
//! The state is a slice of complex numbers. The flows are in `splitting-lab/src/problems/soliton.rs`.

use num_complex::Complex64;
use splitting::processed_method;
use splitting_lab::plot::{self, Panel, Scale::Linear, Scale::Log};
use splitting_lab::soliton::{Grid, disperse, error, focus};
use splitting_lab::sweep;

const SPEED: f64 = 1.0;
const SPAN: f64 = 10.0;

/// A method's name, its stages and its `integrate`.
macro_rules! method {
    ($method:ident) => {{
        #[processed_method($method, flows = [focus, disperse])]
        fn step(psi: &mut [Complex64], h: f64, grid: &mut Grid);
        (
            stringify!($method),
            step::STAGES,
            step::integrate as fn(&mut [Complex64], f64, u64, &mut Grid),
        )
    }};
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut grid = Grid::new(512, 80.0);
    let (start, exact) = (grid.soliton(SPEED, 0.0), grid.soliton(SPEED, SPAN));

    let mut efficiency = Panel::new(
        "A soliton at t = 10",
        ("pairs of Fourier transforms", Log),
        ("largest error", Log),
    );
    let mut psi = start.clone();
    for (name, stages, integrate) in
        [method!(strang), method!(bm_6_4), method!(psi_8_4), method!(psi_10_6)]
    {
        let mut errors = Vec::new();
        for cost in sweep::geometric(750.0, 6_000.0, 7) {
            let steps = (cost / stages as f64).round();
            psi.copy_from_slice(&start);
            integrate(&mut psi, SPAN / steps, steps as u64, &mut grid);
            errors.push((cost, error(&psi, &exact)));
        }
        println!("{name:<10} error {:.1e} for 3,000 pairs of transforms", errors[4].1);
        efficiency.line(name, errors);
    }
    efficiency.slope(-6.0);

    let mut profile = Panel::new("The real part of ψ", ("x", Linear), ("Re ψ", Linear));
    let curve = |psi: &[Complex64]| {
        grid.positions()
            .zip(psi)
            .map(|(x, psi)| (x, psi.re))
            .filter(|(x, _)| (-8.0..18.0).contains(x))
            .collect::<Vec<_>>()
    };
    profile.line("t = 0", curve(&start));
    profile.line("t = 10, psi_10_6", curve(&psi));
    profile.guide("t = 10, exact", curve(&exact));
    plot::save("soliton", &[efficiency, profile])
}
