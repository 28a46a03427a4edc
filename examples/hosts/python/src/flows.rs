//! Orbits in the flattened logarithmic potential ½ ln(core² + x² + y² + z²/q²).

use splitting::processed_method;

/// The position and the velocity.
pub type Star = [[f64; 3]; 2];

/// The potential, in the form that the kick needs.
#[derive(Clone, Copy)]
pub struct Halo {
    core_squared: f64,
    over_q_squared: f64,
}

impl Halo {
    pub fn new(core: f64, q: f64) -> Self {
        Self { core_squared: core * core, over_q_squared: 1.0 / (q * q) }
    }
}

#[splitting::flows]
fn drift([x, v]: &mut Star, h: f64, _: Halo) {
    *x = [x[0] + h * v[0], x[1] + h * v[1], x[2] + h * v[2]];
}

#[splitting::flows]
fn kick([x, v]: &mut Star, h: f64, Halo { core_squared, over_q_squared }: Halo) {
    let slope = [x[0], x[1], over_q_squared * x[2]];
    let pull = h / (core_squared + slope[0] * x[0] + slope[1] * x[1] + slope[2] * x[2]);
    *v = [v[0] - pull * slope[0], v[1] - pull * slope[1], v[2] - pull * slope[2]];
}

#[processed_method(psi_8_4, flows = [drift, kick], ensemble)]
pub fn step(star: &mut Star, h: f64, halo: Halo);
