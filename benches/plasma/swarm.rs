//! Deuterons of 80 keV in an equilibrium, and their full orbits.

use splitting::{Real, processed_method};
use splitting_physics::plasma::{Equilibrium, Random, rotate_generic};
use std::f64::consts::TAU;

pub const CHARGE_OVER_MASS: f64 = 4.7918e7;
const SPEED: f64 = 2.769e6;

/// The position and the velocity.
pub type Ion<T = f64> = [[T; 3]; 2];

/// Ions with any direction, spread evenly over the cross-section within a normalised flux of 0.6.
pub fn births(field: &Equilibrium, count: u64) -> Vec<Ion> {
    let [radius, z] = field.axis();
    let birth = |index| {
        let mut random = Random::new(1, index);
        let mut signed = || 2.0 * random.uniform() - 1.0;
        let x = loop {
            let x = [radius * (1.0 + 0.5 * signed()), 0.0, z + 0.5 * radius * signed()];
            if field.flux_in_plasma(x).is_some_and(|flux| flux < 0.6) {
                break x;
            }
        };
        let (pitch, (sin, cos)) = (signed(), (0.5 * TAU * signed()).sin_cos());
        let across = (1.0 - pitch * pitch).sqrt();
        [x, [across * cos, pitch, across * sin].map(|share| SPEED * share)]
    };
    (0..count).map(birth).collect()
}

/// The time of a gyration on the axis.
pub fn gyration(field: &Equilibrium) -> f64 {
    let [radius, z] = field.axis();
    TAU / (CHARGE_OVER_MASS * field.magnetic([radius, 0.0, z])[1].abs())
}

#[splitting::flows]
pub fn drift<T: Real>([x, v]: &mut Ion<T>, h: T, _: &Equilibrium) {
    *x = [x[0] + h * v[0], x[1] + h * v[1], x[2] + h * v[2]];
}

#[splitting::flows]
pub fn turn<T: Real>([x, v]: &mut Ion<T>, h: T, field: &Equilibrium) {
    rotate_generic(v, h, T::from_f64(CHARGE_OVER_MASS), field.magnetic_generic(*x));
}

#[processed_method(psi_8_4, flows = [drift, turn], ensemble)]
pub fn orbit<T: Real>(ion: &mut Ion<T>, h: T, field: &Equilibrium);
