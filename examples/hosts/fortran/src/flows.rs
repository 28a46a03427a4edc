//! Pendulums, each with its angle and its angular velocity.

use splitting::{math, processed_method};

#[splitting::flows]
fn drift([angle, velocity]: &mut [f64; 2], h: f64) {
    *angle += h * *velocity;
}

#[splitting::flows]
fn kick([angle, velocity]: &mut [f64; 2], h: f64) {
    *velocity -= h * math::sin(*angle);
}

#[processed_method(psi_8_4, flows = [drift, kick], ensemble)]
pub fn step(pendulum: &mut [f64; 2], h: f64);
