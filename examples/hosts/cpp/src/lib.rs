//! The function that `stars.hpp` declares.

mod boundary;
mod flows;

use boundary::{Message, array, report};
use flows::{Sphere, Star, step};
use std::ffi::c_int;

/// Moves `count` stars in place by `steps` steps of `h`. Returns 0, or 1 with a `message`.
///
/// # Safety
///
/// `stars` points to `count` stars, which nothing else uses during the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stars_integrate(
    stars: *mut Star,
    count: usize,
    h: f64,
    steps: i64,
    sphere: Sphere,
    message: Option<&mut Message>,
) -> c_int {
    report(message, || {
        // SAFETY: the caller's promise.
        let stars = unsafe { array("stars", stars, count) }?;
        let steps = u64::try_from(steps).map_err(|_| "the number of steps is negative")?;
        if !(sphere.gm.is_finite() && sphere.a.is_finite()) {
            return Err("the mass and the radius of the sphere must be finite".into());
        }
        step::ensemble(stars, h, steps, sphere);
        Ok(())
    })
}
