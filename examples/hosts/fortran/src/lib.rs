//! The function that `pendulums.f90` declares.

mod boundary;
mod flows;

use boundary::{Message, array, report};
use flows::step;
use splitting::{Ensemble, Fate};
use std::ffi::c_int;

/// Moves `count` pendulums in place by `steps` steps of `h`, or until their angle reaches `wall`.
/// `time` gets the time at which each has ended. Returns 0, or 1 with a `message`.
///
/// # Safety
///
/// Each pointer is to `count` numbers, which nothing else uses during the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pendulums_until(
    angle: *mut f64,
    velocity: *mut f64,
    time: *mut f64,
    count: usize,
    h: f64,
    steps: i64,
    wall: f64,
    message: Option<&mut Message>,
) -> c_int {
    report(message, || {
        let steps = u64::try_from(steps).map_err(|_| "the number of steps is negative")?;
        if !wall.is_finite() {
            return Err("the angle of the wall must be finite".into());
        }
        let overlap =
            |a: *mut f64, b: *mut f64| a.addr().abs_diff(b.addr()) / size_of::<f64>() < count;
        if overlap(angle, velocity) || overlap(angle, time) || overlap(velocity, time) {
            return Err("the arrays overlap".into());
        }
        // SAFETY: the caller's promise, and the arrays are apart.
        let (state, times) = unsafe {
            let state = [array("angle", angle, count)?, array("velocity", velocity, count)?];
            (state, array("time", time, count)?)
        };

        let swarm = step::bind_ensemble().until(|&[angle, _]| angle - wall);
        let fates = swarm.integrate_arrays(state, h, steps);
        times.iter_mut().zip(&fates).for_each(|(time, fate)| *time = fate.time());
        match fates.iter().position(|fate| matches!(fate, Fate::NotFinite { .. })) {
            Some(index) => Err(format!("pendulum {} is not finite", index + 1)),
            None => Ok(()),
        }
    })
}
