//! A strict user's crate. Built alone, it leaves `splitting` without `std`.

#![no_std]
#![forbid(unsafe_code, missing_docs)]
#![deny(warnings, unused, rust_2018_idioms, clippy::pedantic)]

use splitting::{processed_method, Real};

fn drift<T: Real>(y: &mut [T; 2], h: T, _: &[f64]) {
    y[0] += h * y[1];
}

fn kick<T: Real>(y: &mut [T; 2], h: T, gravity: &[f64]) {
    y[1] -= h * T::from_f64(gravity[0]) * y[0].sin();
}

#[processed_method(psi_8_6, flows = [drift, kick], ensemble)]
pub fn pendulum<T: Real>(y: &mut [T; 2], h: T, gravity: &[f64]);

#[test]
fn a_pendulum_returns_after_its_period() {
    // 4 K(sin²½), for the amplitude 1.
    let period = 6.699_975_664_370_453;
    let mut swarm = [[1.0_f64, 0.0]; 3];
    pendulum::ensemble(&mut swarm, period / 200.0, 200, &[1.0]);
    let end = pendulum::start([1.0_f64, 0.0], 0.03, &[1.0]).unwrap().state_at(period).unwrap();
    for [x, v] in [swarm[2], end] {
        assert!((x - 1.0).abs() + v.abs() < 1e-11);
    }
}

#[splitting::flows]
mod plain {
    use splitting::math;

    pub fn drift(y: &mut [f32; 2], h: f32) {
        y[0] += h * y[1];
    }

    pub fn kick(y: &mut [f32; 2], h: f32) {
        let pull = |x: f32| x / math::hypot(x, 0.0);
        y[1] -= h * pull(y[0]);
    }
}

#[processed_method(strang, flows = [plain::drift, plain::kick], ensemble)]
pub fn fall(y: &mut [f32; 2], h: f32);

/// Code is generated only for what a crate uses.
pub fn both(pendulums: &mut [[f64; 2]], stones: &mut [[f32; 2]]) {
    pendulum::ensemble(pendulums, 0.1, 8, &[1.0]);
    fall::ensemble(stones, 0.25, 8);
}

#[test]
fn a_stone_falls_on_a_parabola() {
    let mut stones = [[9.0, 0.0], [-9.0, 0.0]];
    both(&mut [], &mut stones);
    assert!(stones
        .iter()
        .flatten()
        .map(|x| x.to_bits())
        .eq([7.0, -2.0, -7.0, 2.0].map(f32::to_bits)));
}
