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

#[cfg(test)]
pub mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use std::f64::consts::PI;

    /// The ellipse with a = 7 and e = 0.6 about the mass `mu`, in terms of the eccentric anomaly.
    #[derive(Clone, Copy)]
    pub struct Ellipse {
        pub mu: f64,
    }

    impl Ellipse {
        pub fn distance(self, anomaly: f64) -> f64 {
            7.0 - 4.2 * anomaly.cos()
        }

        pub fn orbit(self, anomaly: f64) -> Orbit {
            let (sin, cos) = anomaly.sin_cos();
            let rate = (self.mu / 7.0).sqrt() / self.distance(anomaly);
            Orbit {
                x: [7.0 * cos - 4.2, 5.6 * sin, 0.0],
                v: [-7.0 * sin * rate, 5.6 * cos * rate, 0.0],
            }
        }

        pub fn time(self, from: f64, to: f64) -> f64 {
            ((to - from) - 0.6 * (to.sin() - from.sin())) * (343.0 / self.mu).sqrt()
        }
    }

    #[test]
    fn only_a_bound_orbit_has_an_apocentre() {
        let [pericentre, apocentre] = apsides(&Ellipse { mu: 3.0 }.orbit(0.9), 3.0);
        assert_relative_eq!(pericentre, 2.8, epsilon = 1e-13);
        assert_relative_eq!(apocentre, 11.2, epsilon = 1e-13);
        assert_eq!([0.25, 0.0, -0.25].map(bound_axis), [4.0, f64::INFINITY, f64::INFINITY]);
    }

    #[test]
    fn a_brief_exit_is_found_from_anywhere_on_the_orbit_in_either_direction_of_time() {
        for (mu, sign) in [(0.03, 1.0), (700.0, -1.0)] {
            let ellipse = Ellipse { mu };
            let (inner, outer) = (ellipse.distance(0.3), ellipse.distance(PI - 0.2));
            for start in [0.4, 1.5, 2.8, 3.4, 4.5, 5.8] {
                let (fall, escape) =
                    (TAU - 0.3, if start < PI { PI - 0.2 } else { 3.0 * PI - 0.2 });
                let both = ([inner, outer], fall.min(escape));
                for (range, end) in [([inner, 12.0], fall), ([0.5, outer], escape), both] {
                    let time = sign * ellipse.time(start, end);
                    let exit = |h| first_exit(ellipse.orbit(sign * start), mu, h, range);
                    assert!(exit(0.999 * time).is_none());
                    for exit in [1.001 * time, 300.0 * time].map(|h| exit(h).unwrap()) {
                        assert_relative_eq!(exit.time, time, max_relative = 1e-10);
                        assert_relative_eq!(
                            norm(exit.orbit.x),
                            ellipse.distance(end),
                            epsilon = 1e-9
                        );
                        assert_eq!(exit.is_inward, end == fall);
                    }
                }
            }
        }
    }

    #[test]
    fn a_body_outside_the_range_exits_at_once_and_an_orbit_inside_it_never_does() {
        let start = Ellipse { mu: 3.0 }.orbit(0.5 * PI);
        let exit = |range| first_exit(start, 3.0, 900.0, range).map(|at| (at.time, at.is_inward));
        assert_eq!(exit([7.1, 12.0]), Some((0.0, true)));
        assert_eq!(exit([0.5, 6.9]), Some((0.0, false)));
        assert_eq!(exit([2.79, 11.21]), None);
    }
}
