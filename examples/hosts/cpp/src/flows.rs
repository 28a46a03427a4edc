//! Stars that orbit in a Plummer sphere, whose potential is −GM/√(r² + a²).

use splitting::processed_method;

/// `Star` in `stars.hpp`. `repr(C)` gives it the same layout.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Star {
    pub x: [f64; 3],
    pub v: [f64; 3],
}

/// `Sphere` in `stars.hpp`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Sphere {
    pub gm: f64,
    pub a: f64,
}

#[splitting::flows]
fn drift(Star { x, v }: &mut Star, h: f64, _: Sphere) {
    (0..3).for_each(|axis| x[axis] += h * v[axis]);
}

#[splitting::flows]
fn kick(Star { x, v }: &mut Star, h: f64, Sphere { gm, a }: Sphere) {
    let square = x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + a * a;
    let pull = h * gm / (square * square.sqrt());
    (0..3).for_each(|axis| v[axis] -= pull * x[axis]);
}

#[processed_method(psi_8_6, flows = [drift, kick], ensemble)]
pub fn step(star: &mut Star, h: f64, sphere: Sphere);
