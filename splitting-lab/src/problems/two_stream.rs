//! An electrostatic particle-in-cell plasma in one dimension, with the plasma frequency 1.
//!
//! H = Σ ½v² + the field's energy. Charge goes to the grid through cubic B-splines, and the force
//! is the derivative of the same splines. So the kick is the exact flow of the field's energy,
//! and the scheme is Hamiltonian (Lewis 1970).

use crate::fourier::Fourier;
use rustfft::num_complex::Complex64;
use splitting::{Coordinates, for_each, math};
use std::f64::consts::TAU;

/// The number of cells, a power of two.
const CELLS: usize = 64;

/// The box is 2π long, so its longest wave has k = 1. This speed of the beams makes it grow fastest.
const SPEED: f64 = 0.6123724356957945;

/// The electrons and the grid.
#[derive(Clone, Coordinates)]
pub struct Plasma {
    /// Positions. They are not wrapped: the grid is periodic.
    pub x: Vec<f64>,
    /// Velocities.
    pub v: Vec<f64>,
    /// The potential energy of an electron at each node, as the last solve left it.
    #[coordinates(skip)]
    potential: Vec<f64>,
}

/// The solver of Poisson's equation. It allocates nothing during a step.
pub struct Poisson(Fourier);

/// The growth rate of the longest wave in linear theory. For two cold beams,
/// 1 = ½/(ω − kv)² + ½/(ω + kv)², so ω² = k²v² + ½ − √(2k²v² + ¼).
pub fn growth_rate() -> f64 {
    ((2.0 * SPEED * SPEED + 0.25).sqrt() - SPEED * SPEED - 0.5).sqrt()
}

impl Plasma {
    /// Two cold, even beams that pass through each other, with a small ripple.
    pub fn two_beams(particles: usize) -> Self {
        let place = |index: usize| TAU * (index / 2) as f64 / (particles / 2) as f64;
        Self {
            x: (0..particles).map(|index| place(index) + 1e-6 * place(index).sin()).collect(),
            v: (0..particles).map(|index| [SPEED, -SPEED][index % 2]).collect(),
            potential: vec![0.0; CELLS],
        }
    }

    /// The total energy per particle, and the amplitude of the longest wave of the potential.
    pub fn energy_and_wave(&mut self, poisson: &mut Poisson) -> (f64, f64) {
        let (field, wave) = poisson.solve(self);
        (field + self.v.iter().map(|v| 0.5 * v * v).sum::<f64>() / self.v.len() as f64, wave)
    }
}

/// The cell of `x` in the periodic grid, a whole number, and its fraction of that cell.
#[splitting::flows]
fn locate(x: f64) -> (f64, f64) {
    let position = x * (CELLS as f64 / TAU);
    let whole = math::floor(position);
    (whole - CELLS as f64 * math::floor(whole / CELLS as f64), position - whole)
}

/// The node at `offset` among the four around a cell.
fn node(cell: usize, offset: usize) -> usize {
    (cell + CELLS - 1 + offset) % CELLS
}

impl Default for Poisson {
    fn default() -> Self {
        Self(Fourier::new(CELLS))
    }
}

impl Poisson {
    /// Solves −U″ = n − 1. Returns the field's energy per particle and the longest wave's amplitude.
    fn solve(&mut self, Plasma { x, potential, .. }: &mut Plasma) -> (f64, f64) {
        potential.fill(0.0);
        // Particles share nodes, so this sum stays on one thread, in one order.
        for (cell, t) in x.iter().copied().map(locate) {
            let s = 1.0 - t;
            let shares = [
                s * s * s,
                4.0 - 3.0 * t * t * (1.0 + s),
                4.0 - 3.0 * s * s * (1.0 + t),
                t * t * t,
            ];
            (0..4)
                .for_each(|offset| potential[node(cell as u32 as usize, offset)] += shares[offset]);
        }
        let mut modes: [_; CELLS] = std::array::from_fn(|index| Complex64::from(potential[index]));
        self.0.forward(&mut modes);

        // The ions cancel the mean. The shortest wave has no direction, and is dropped.
        let mut energy = 0.0;
        for (index, mode) in modes.iter_mut().enumerate() {
            let k = index.min(CELLS - index);
            let green = if k == 0 || k == CELLS / 2 { 0.0 } else { 1.0 / (k * k) as f64 };
            *mode /= 6.0 * x.len() as f64;
            energy += 0.5 * green * mode.norm_sqr();
            *mode *= green;
        }
        let wave = 2.0 * modes[1].norm();
        self.0.inverse(&mut modes);
        potential.iter_mut().zip(modes).for_each(|(value, mode)| *value = mode.re);
        (energy, wave)
    }
}

/// ẋ = v.
#[splitting::flows]
pub fn drift(plasma: &mut Plasma, h: f64, _: &mut Poisson) {
    for_each((&mut plasma.x, &plasma.v), move |(x, v)| *x += h * *v);
}

/// v̇ = −U′(x).
#[splitting::flows]
pub fn kick(plasma: &mut Plasma, h: f64, poisson: &mut Poisson) {
    poisson.solve(plasma);
    let rise = |edge| plasma.potential[node(edge, 1)] - plasma.potential[node(edge, 0)];
    let rises: [f64; CELLS + 2] = std::array::from_fn(rise);
    for_each((&plasma.x, &mut plasma.v), |(x, v)| {
        let (cell, t) = locate(**x);
        let ([before, here, after], s) = (math::lookup(&rises, cell), 1.0 - t);
        let slope = 0.5 * s * s * before + (0.5 + s * t) * here + 0.5 * t * t * after;
        *v -= h * slope * (CELLS as f64 / TAU);
    });
}
