//! The distance of a body from the centre between two steps, as its Kepler orbit predicts it.

use super::Orbit;
use crate::vectors::{cross, dot, norm};
use std::f64::consts::TAU;

/// This many bisections locate a time to within rounding error.
const BISECTIONS: usize = 52;

/// Returns the pericentre and apocentre distances. The apocentre of an unbound orbit is infinite.
pub fn apsides(orbit: &Orbit, mu: f64) -> [f64; 2] {
    let spin = cross(orbit.x, orbit.v);
    let (parameter, inverse_axis) = (dot(spin, spin) / mu, inverse_axis(orbit, mu));
    let eccentricity = (1.0 - parameter * inverse_axis).max(0.0).sqrt();
    [parameter / (1.0 + eccentricity), (1.0 + eccentricity) * bound_axis(inverse_axis)]
}

/// Returns 1/a, the inverse of the semi-major axis. It is 0 or negative for an unbound orbit.
pub fn inverse_axis(Orbit { x, v }: &Orbit, mu: f64) -> f64 {
    2.0 / norm(*x) - dot(*v, *v) / mu
}

/// Converts 1/a to a, or to infinity for an unbound orbit. It never divides by zero, because the
/// calling program may trap floating-point exceptions.
pub fn bound_axis(inverse_axis: f64) -> f64 {
    let open = if inverse_axis > 0.0 { 0.0 } else { f64::INFINITY };
    inverse_axis.max(f64::MIN_POSITIVE).recip() + open
}

pub fn after(mut orbit: Orbit, h: f64, mu: f64) -> Orbit {
    if h != 0.0 {
        orbit.advance(h, mu);
    }
    orbit
}

/// The time and the state at which a body leaves a range of distances.
pub struct Exit {
    pub time: f64,
    pub orbit: Orbit,
    /// Whether the body crosses the inner limit, and not the outer one.
    pub is_inward: bool,
}

/// Finds the first exit from the range of distances `[inner, outer]` within the time `h`, which may
/// be negative. The exit is found even if the body is back inside the range at the end.
pub fn first_exit(start: Orbit, mu: f64, h: f64, [inner, outer]: [f64; 2]) -> Option<Exit> {
    let is_out = |orbit: &Orbit| !(inner..=outer).contains(&norm(orbit.x));
    let exit = |time, orbit: Orbit| {
        Some(Exit { time, orbit, is_inward: norm(orbit.x) < inner.midpoint(outer) })
    };
    if is_out(&start) {
        return exit(0.0, start);
    }
    let [pericentre, apocentre] = apsides(&start, mu);
    if pericentre >= inner && apocentre <= outer {
        return None;
    }
    // A third of a period contains at most one apsis, and after a whole period the motion repeats.
    let axis = bound_axis(inverse_axis(&start, mu));
    let third = TAU / 3.0 * axis * (axis / mu).sqrt();
    let is_receding = |orbit: &Orbit| dot(orbit.x, orbit.v) * h > 0.0;
    let (mut near, mut orbit) = (0.0, start);
    for thirds in [1.0, 2.0, 3.0] {
        let receded = is_receding(&orbit);
        let apsis_is_out = if receded { apocentre > outer } else { pericentre < inner };
        let has_left =
            |orbit: &Orbit| is_out(orbit) || (apsis_is_out && is_receding(orbit) != receded);
        let mut far = h.abs().min(thirds * third).copysign(h);
        orbit = after(start, far, mu);
        if has_left(&orbit) {
            for _ in 0..BISECTIONS {
                let middle = f64::midpoint(near, far);
                *(if has_left(&after(start, middle, mu)) { &mut far } else { &mut near }) = middle;
            }
            return exit(far, after(start, far, mu));
        }
        if far == h {
            break;
        }
        near = far;
    }
    None
}
