//! The nonlinear Schrödinger equation i ψₜ + ½ ψₓₓ + |ψ|²ψ = 0, on a periodic grid.

use crate::fourier::Fourier;
use rustfft::num_complex::Complex64;
use std::f64::consts::TAU;

/// The grid and its Fourier transforms.
pub struct Grid {
    length: f64,
    fourier: Fourier,
}

impl Grid {
    /// `points` points on a line of this length, centred on 0. Their number must be a power of two.
    pub fn new(points: usize, length: f64) -> Self {
        Self { length, fourier: Fourier::new(points) }
    }

    /// The points.
    pub fn positions(&self) -> impl Iterator<Item = f64> + use<> {
        let (points, length) = (self.fourier.points(), self.length);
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
    grid.fourier.forward(psi);
    for (index, mode) in psi.iter_mut().enumerate() {
        let k = TAU / grid.length * index.min(points - index) as f64;
        *mode *= Complex64::from_polar(1.0 / points as f64, -0.5 * k * k * h);
    }
    grid.fourier.inverse(psi);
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
