//! The nonlinear Schrödinger equation i ψₜ + ½ ψₓₓ + |ψ|²ψ = 0, on a periodic grid.

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::TAU;
use std::sync::Arc;

/// The grid, and the plans and the room of its Fourier transforms.
pub struct Grid {
    length: f64,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    scratch: Vec<Complex64>,
}

impl Grid {
    /// `points` points on a line of this length, centred on 0.
    pub fn new(points: usize, length: f64) -> Self {
        let mut planner = FftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(points), planner.plan_fft_inverse(points));
        let room = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        Self { length, forward, inverse, scratch: vec![Complex64::ZERO; room] }
    }

    /// The points.
    pub fn positions(&self) -> impl Iterator<Item = f64> + use<> {
        let (points, length) = (self.forward.len(), self.length);
        (0..points).map(move |index| length * (index as f64 / points as f64 - 0.5))
    }

    /// The exact solution sech(x − vt) exp i(vx + (1 − v²)t/2).
    pub fn soliton(&self, speed: f64, time: f64) -> Vec<Complex64> {
        let phase = |x: f64| speed * x + 0.5 * (1.0 - speed * speed) * time;
        self.positions().map(|x| Complex64::cis(phase(x)) / (x - speed * time).cosh()).collect()
    }
}

/// i ψₜ = −½ ψₓₓ: each Fourier mode turns by −k²h/2.
pub fn disperse(psi: &mut [Complex64], h: f64, grid: &mut Grid) {
    let points = psi.len();
    grid.forward.process_with_scratch(psi, &mut grid.scratch);
    for (index, mode) in psi.iter_mut().enumerate() {
        let k = TAU / grid.length * index.min(points - index) as f64;
        *mode *= Complex64::from_polar(1.0 / points as f64, -0.5 * k * k * h);
    }
    grid.inverse.process_with_scratch(psi, &mut grid.scratch);
}

/// i ψₜ = −|ψ|²ψ: |ψ| is constant, so each value turns by |ψ|²h.
pub fn focus(psi: &mut [Complex64], h: f64, _: &mut Grid) {
    for value in psi {
        *value *= Complex64::cis(h * value.norm_sqr());
    }
}

/// The largest difference at a point.
pub fn error(psi: &[Complex64], exact: &[Complex64]) -> f64 {
    psi.iter().zip(exact).map(|(a, b)| (a - b).norm()).max_by(f64::total_cmp).unwrap_or(0.0)
}
