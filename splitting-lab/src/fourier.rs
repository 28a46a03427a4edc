//! Fourier transforms that allocate nothing.

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection, Length};

/// The transforms for a number of points that is a power of two. Neither is normalised.
///
/// `rustfft`'s planner would take any number, but then all its algorithms would have to be compiled.
pub struct Fourier {
    forward: Radix4<f64>,
    inverse: Radix4<f64>,
    scratch: Vec<Complex64>,
}

impl Fourier {
    /// Prepares the transforms of this many points.
    pub fn new(points: usize) -> Self {
        let forward = Radix4::new(points, FftDirection::Forward);
        let inverse = Radix4::new(points, FftDirection::Inverse);
        Self { scratch: vec![Complex64::ZERO; forward.get_inplace_scratch_len()], forward, inverse }
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.forward.len()
    }

    /// Replaces the values by their modes.
    pub fn forward(&mut self, values: &mut [Complex64]) {
        self.forward.process_with_scratch(values, &mut self.scratch);
    }

    /// Replaces the modes by their sum at each point.
    pub fn inverse(&mut self, modes: &mut [Complex64]) {
        self.inverse.process_with_scratch(modes, &mut self.scratch);
    }
}
