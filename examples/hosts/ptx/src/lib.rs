//! Ions in a magnetic dipole. The same flows make a swarm on the CPU, and a kernel for NVIDIA's GPUs.

#![no_std]
#![cfg_attr(target_arch = "nvptx64", feature(abi_ptx, stdarch_nvptx))]

#[cfg(target_arch = "nvptx64")]
mod kernel;

use splitting::{math, processed_method};

/// The position and the velocity.
pub type Ion = [[f64; 3]; 2];

#[splitting::flows]
mod flows {
    use super::{Ion, math};

    fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
        a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    }

    pub fn drift([x, v]: &mut Ion, h: f64, _: f64) {
        (0..3).for_each(|axis| x[axis] += h * v[axis]);
    }

    /// Turns the velocity about B = (3z x − r² ẑ)/r⁵, by Rodrigues's formula.
    pub fn turn(&mut [x, ref mut v]: &mut Ion, h: f64, charge_over_mass: f64) {
        let square = dot(x, x);
        let along = [3.0 * x[2] * x[0], 3.0 * x[2] * x[1], 3.0 * x[2] * x[2] - square];
        let length = math::sqrt(dot(along, along));
        let b = [along[0] / length, along[1] / length, along[2] / length];
        let strength = length / (square * square * math::sqrt(square));

        let (sin, cos) = math::sin_cos(h * charge_over_mass * strength);
        let across =
            [v[1] * b[2] - v[2] * b[1], v[2] * b[0] - v[0] * b[2], v[0] * b[1] - v[1] * b[0]];
        let parallel = (1.0 - cos) * dot(*v, b);
        (0..3).for_each(|axis| v[axis] = cos * v[axis] + sin * across[axis] + parallel * b[axis]);
    }
}

// A loop over the stages keeps the kernel small. It gives the same results as unrolled code.
#[processed_method(psi_8_4, flows = [flows::drift, flows::turn], unroll = false, ensemble)]
pub fn step(ion: &mut Ion, h: f64, charge_over_mass: f64);

#[test]
fn a_swarm_on_the_cpu_has_the_bits_of_one_thread_of_the_kernel() {
    // On the equator at r = 1, B is −ẑ. So an ion of speed q/m goes round the dipole on a circle.
    let start = [[1.0, 0.0, 0.0], [0.0, 2.0, 0.0]];
    let (mut alone, mut swarm) = (start, [start; 3]);
    step::integrate(&mut alone, 0.01, 100, 2.0);
    step::ensemble(&mut swarm, 0.01, 100, 2.0);
    assert_eq!(swarm, [alone; 3]);
    assert!(math::hypot(alone[0][0] - 2_f64.cos(), alone[0][1] - 2_f64.sin()) < 1e-9);
}
