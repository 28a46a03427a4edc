//! The split-step method for a nonlinear Schrödinger equation, against its exact soliton.
//!
//! The state is a slice of complex numbers. The flows are in `splitting-lab/src/problems/soliton.rs`.

use num_complex::Complex64;
use splitting::processed_method;
use splitting_lab::plot::{self, Panel, Scale::Log};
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
        "The split-step method on a soliton",
        ("pairs of Fourier transforms", Log),
        ("largest error of ψ at t = 10", Log),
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
    plot::save("soliton", &[efficiency])
}
