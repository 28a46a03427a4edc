//! What people write without the macro, for the benchmarks to stand beside it.

use crate::lorentz::{boris_rotate, drift, kick, rotate};
use crate::solar_system::{Planets, kepler, perturbation};
use splitting::Real;
use splitting_core::{Call, FlowKind, Method, Preprocessor, Schedule};
use std::hint::black_box;

/// A method's merged coefficients, with the number of the flow that each belongs to.
pub struct Merged {
    enter: Vec<(usize, f64)>,
    /// One step, starting after the first flow. Its last call opens the next step.
    kernel: Vec<f64>,
    leave: Vec<(usize, f64)>,
}

impl Merged {
    /// For a method of the catalogue, and this many exact flows.
    pub fn new(name: &str, flows: usize) -> Self {
        let (method, kinds) = (crate::sweep::method(name), vec![FlowKind::Exact; flows]);
        let schedule = Schedule::new(&method, &kinds, Preprocessor::Adjoint).expect("exact flows");
        let plain = |calls: &[Call]| {
            calls.iter().map(|call| (call.flow, call.coefficient.to_f64())).collect()
        };
        let kernel =
            schedule.interior.iter().chain(&schedule.seam).map(|call| call.coefficient.to_f64());
        Self {
            enter: plain(&schedule.enter),
            kernel: kernel.collect(),
            leave: plain(&schedule.leave),
        }
    }

    /// A loop over the stages of the Lorentz problem. It gives the bits of `integrate`.
    #[inline(always)]
    pub fn lorentz<T: Real>(&self, state: &mut [T; 6], h: T, steps: u64, alpha: f64) {
        let (mut y, rows) = (*state, self.kernel.as_chunks::<4>().0);
        lorentz_calls(&mut y, h, &self.enter, alpha);
        for step in 1..=steps {
            for (index, &[b, c, b_again, a]) in rows.iter().enumerate() {
                kick(&mut y, h * T::from_f64(b), alpha);
                rotate(&mut y, h * T::from_f64(c), alpha);
                kick(&mut y, h * T::from_f64(b_again), alpha);
                if step < steps || index + 1 < rows.len() {
                    drift(&mut y, h * T::from_f64(a), alpha);
                }
            }
        }
        lorentz_calls(&mut y, h, &self.leave, alpha);
        *state = y;
    }

    /// The same for the solar system, in two flows and with no processor.
    pub fn solar_system(&self, planets: &mut Planets<f64>, h: f64, steps: u64) {
        let rows = self.kernel.as_chunks::<2>().0;
        kepler(planets, h * self.enter[0].1);
        for step in 1..=steps {
            for (index, &[b, a]) in rows.iter().enumerate() {
                perturbation(planets, h * b);
                let last = step == steps && index + 1 == rows.len();
                kepler(planets, h * if last { self.leave[0].1 } else { a });
            }
        }
    }
}

#[inline(always)]
fn lorentz_calls<T: Real>(y: &mut [T; 6], h: T, calls: &[(usize, f64)], alpha: f64) {
    for &(flow, coefficient) in calls {
        let time = h * T::from_f64(coefficient);
        match flow {
            0 => drift(y, time, alpha),
            1 => kick(y, time, alpha),
            _ => rotate(y, time, alpha),
        }
    }
}

/// The Lorentz problem through a table of function pointers, with no merging.
pub fn pointer_table(method: &Method, y: &mut [f64; 6], h: f64, steps: u64, alpha: f64) {
    let schedule = Schedule::new(method, &[FlowKind::Pair; 3], Preprocessor::Adjoint)
        .expect("a general method");
    let flows = black_box(crate::lorentz::FLOWS);
    schedule.integrate(h, steps, |call, time| flows[call.flow](y, time, alpha));
}

/// The Boris push on the Lorentz problem, with positions at the half steps between its ends.
pub fn boris(y: &mut [f64; 6], h: f64, steps: u64, alpha: f64) {
    drift(y, 0.5 * h, alpha);
    for step in 1..=steps {
        kick(y, 0.5 * h, alpha);
        boris_rotate(y, h, alpha);
        kick(y, 0.5 * h, alpha);
        drift(y, if step < steps { h } else { 0.5 * h }, alpha);
    }
}

/// One Boris push of a struct of arrays, whose positions are half a step ahead of its velocities.
#[inline(always)]
pub fn boris_arrays([x, y, z, u, v, w]: [&mut [f64]; 6], h: f64, alpha: f64) {
    let count = x.len();
    let (y, z, u, v, w) =
        (&mut y[..count], &mut z[..count], &mut u[..count], &mut v[..count], &w[..count]);
    for i in 0..count {
        let mut particle = [x[i], y[i], z[i], u[i], v[i], w[i]];
        kick(&mut particle, 0.5 * h, alpha);
        boris_rotate(&mut particle, h, alpha);
        kick(&mut particle, 0.5 * h, alpha);
        drift(&mut particle, h, alpha);
        [x[i], y[i], z[i], u[i], v[i], _] = particle;
    }
}
