//! Orbital elements, and their conversion to and from a position and a velocity.
//!
//! The elementary functions come from `splitting`, because the results of the standard library's
//! functions differ between platforms in the last bits.

use super::{Error, Orbit};
use crate::vectors::{cross, dot, norm, plus, scaled};
use splitting::{Real, math};
use std::f64::consts::{FRAC_PI_2, TAU};

/// The orbital elements of an ellipse, a parabola or a hyperbola. Angles are in radians.
///
/// The size of the orbit is given by the pericentre distance, and the position on it by the true
/// anomaly, because both are also defined for a parabola.
///
/// An angle that is undefined is set to 0, and the next angle is measured from there. So the node
/// of an orbit in the plane z = 0 is on the x axis, and the pericentre of a circle is at the node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Elements {
    /// The pericentre distance q = a(1 − e).
    pub pericentre: f64,
    /// The eccentricity e.
    pub eccentricity: f64,
    /// The inclination i, from 0 to π.
    pub inclination: f64,
    /// The longitude Ω of the ascending node, from 0 to 2π.
    pub node: f64,
    /// The argument ω of the pericentre, from 0 to 2π.
    pub argument: f64,
    /// The true anomaly f, from −π to π.
    pub true_anomaly: f64,
}

/// An eccentricity or a sine of the inclination below this value is treated as rounding error.
const NEGLIGIBLE: f64 = 4.0 * f64::EPSILON;

impl Elements {
    /// Returns a circular orbit in the plane z = 0, with the body on the positive x axis.
    pub fn circular(radius: f64) -> Self {
        let zero = 0.0;
        Self {
            pericentre: radius,
            eccentricity: zero,
            inclination: zero,
            node: zero,
            argument: zero,
            true_anomaly: zero,
        }
    }

    /// The semi-major axis a, which is negative for a hyperbola and infinite for a parabola.
    pub fn semi_major_axis(&self) -> f64 {
        self.pericentre / (1.0 - self.eccentricity)
    }

    /// The orbital period about a centre with GM = `mu`. It is infinite for an unbound orbit.
    pub fn period(&self, mu: f64) -> f64 {
        if self.eccentricity >= 1.0 { f64::INFINITY } else { TAU * self.time_per_radian(mu) }
    }

    /// √(|a|³/μ), the inverse of the mean motion.
    fn time_per_radian(&self, mu: f64) -> f64 {
        let axis = self.semi_major_axis().abs();
        axis * (axis / mu).sqrt()
    }

    /// The mean anomaly M, which on an ellipse is from −π to π. It is NaN for a parabola.
    pub fn mean_anomaly(&self) -> f64 {
        let (e, (sin, cos)) = (self.eccentricity, Real::sin_cos(self.true_anomaly));
        // The sine of the eccentric anomaly, or the hyperbolic sine of the hyperbolic one.
        let across = ((1.0 - e) * (1.0 + e)).abs().sqrt() * sin;
        let sine = across / (1.0 + e * cos);
        if e < 1.0 {
            math::atan2(across, e + cos) - e * sine
        } else if e > 1.0 {
            e * sine - math::ln(sine.abs() + math::hypot(sine, 1.0)).copysign(sine)
        } else {
            f64::NAN
        }
    }

    /// The mean longitude Ω + ω + M, from 0 to 2π, as it appears in resonant angles.
    pub fn mean_longitude(&self) -> f64 {
        within_a_turn(self.node + self.argument + self.mean_anomaly())
    }

    /// Scales the ellipse so that it has the given `period` about a centre with GM = `mu`. For a
    /// [`satellite`](super::Body::satellite), `mu` is the sum of the two masses.
    ///
    /// # Errors
    ///
    /// If the orbit is unbound, or if `period` or `mu` is not positive and finite.
    pub fn with_period(self, period: f64, mu: f64) -> Result<Self, Error> {
        if !(self.eccentricity < 1.0 && period > 0.0 && mu > 0.0 && (period + mu).is_finite()) {
            let fault = "a period needs an eccentricity below 1, and like the mass it must be positive and finite";
            return Err(Error::Invalid(fault));
        }
        let axis = math::cbrt(mu * (period / TAU) * (period / TAU));
        Ok(Self { pericentre: axis * (1.0 - self.eccentricity), ..self })
    }

    /// Moves the body along its orbit to the given mean longitude. The mean longitude is defined as
    /// Ω + ω + M, even for a retrograde orbit.
    ///
    /// # Errors
    ///
    /// As [`at_mean_anomaly`](Self::at_mean_anomaly).
    pub fn at_mean_longitude(self, longitude: f64) -> Result<Self, Error> {
        self.at_mean_anomaly(longitude - self.node - self.argument)
    }

    /// Moves the body along its orbit so that it will transit after the given `time`. The centre
    /// has GM = `mu`. The observer is on the positive z axis, so the transit is at ω + f = π/2.
    ///
    /// # Errors
    ///
    /// If an unbound orbit never reaches that angle, and in the same cases as
    /// [`at_mean_anomaly`](Self::at_mean_anomaly).
    pub fn transiting_after(self, time: f64, mu: f64) -> Result<Self, Error> {
        let transit = Self { true_anomaly: FRAC_PI_2 - self.argument, ..self };
        transit.orbit(mu)?;
        self.at_mean_anomaly(transit.mean_anomaly() - time / self.time_per_radian(mu))
    }

    /// Moves the body along its orbit to the mean anomaly M = t √(μ/|a|³), where t is the time
    /// since the pericentre passage.
    ///
    /// # Errors
    ///
    /// If the orbit is a parabola, which has no mean motion, if `mean` is not finite, or if the
    /// eccentricity is negative or not finite.
    pub fn at_mean_anomaly(self, mean: f64) -> Result<Self, Error> {
        if self.eccentricity == 1.0 || !mean.is_finite() {
            return Err(Error::Invalid("a mean anomaly must be finite, and a parabola has none"));
        }
        let mean = if self.eccentricity < 1.0 { mean - TAU * (mean / TAU).round() } else { mean };
        let plane = Self { eccentricity: self.eccentricity, ..Self::circular(1.0) };
        let mut orbit = plane.orbit(1.0)?;
        orbit.advance(mean * plane.time_per_radian(1.0), 1.0);
        Ok(Self { true_anomaly: math::atan2(orbit.x[1], orbit.x[0]), ..self })
    }

    /// Converts the elements to a position and a velocity relative to a centre with GM = `mu`.
    ///
    /// # Errors
    ///
    /// If a number is not finite, `mu` or q is not positive, e is negative, or the anomaly is
    /// beyond a hyperbola's asymptotes.
    pub fn orbit(&self, mu: f64) -> Result<Orbit, Error> {
        let Self { pericentre, eccentricity: e, inclination, node, argument, true_anomaly } = *self;
        let is_finite =
            (pericentre + e + inclination + node + argument + true_anomaly + mu).is_finite();
        if !(is_finite && mu > 0.0 && pericentre > 0.0 && e >= 0.0) {
            let fault = "elements must be finite, with a positive mass and pericentre, and an eccentricity of 0 or more";
            return Err(Error::Invalid(fault));
        }
        // This is 1 + e cos f, in a form that avoids cancellation near the apocentre when e is
        // close to 1.
        let nearness = (1.0 - e) + 2.0 * e * Real::powi(Real::cos(0.5 * true_anomaly), 2);
        if nearness <= 0.0 {
            return Err(Error::Invalid(
                "the true anomaly is beyond the asymptotes of the hyperbola",
            ));
        }
        let (latitude, e_sin) =
            (Real::sin_cos(argument + true_anomaly), e * Real::sin(true_anomaly));
        Ok(Plane::new(inclination, node).orbit(
            mu,
            pericentre * (1.0 + e),
            latitude,
            nearness,
            e_sin,
        ))
    }

    /// Computes the elements of `orbit` about a centre with GM = `mu`.
    ///
    /// # Errors
    ///
    /// If a number is not finite, `mu` is not positive, or the orbit has no angular momentum.
    pub fn of(&Orbit { x, v }: &Orbit, mu: f64) -> Result<Self, Error> {
        let (spin, radius) = (cross(x, v), norm(x));
        let momentum = norm(spin);
        if !(momentum.is_finite() && momentum > 0.0 && mu.is_finite() && mu > 0.0) {
            let fault = "an orbit has elements only if it is finite and has angular momentum, about a positive mass";
            return Err(Error::Invalid(fault));
        }
        let (parameter, tilt) = (momentum * momentum / mu, math::hypot(spin[0], spin[1]));
        let (e_cos, e_sin) = (parameter / radius - 1.0, dot(x, v) * momentum / (mu * radius));
        let eccentricity = math::hypot(e_cos, e_sin);
        let node = if tilt > NEGLIGIBLE * momentum { math::atan2(spin[0], -spin[1]) } else { 0.0 };
        let along = [math::cos(node), math::sin(node), 0.0];
        let latitude = math::atan2(dot(cross(along, x), spin) / momentum, dot(along, x));
        let true_anomaly =
            if eccentricity > NEGLIGIBLE { math::atan2(e_sin, e_cos) } else { latitude };
        Ok(Self {
            pericentre: parameter / (1.0 + eccentricity),
            eccentricity,
            inclination: math::atan2(tilt, spin[2]),
            node: within_a_turn(node),
            argument: within_a_turn(latitude - true_anomaly),
            true_anomaly,
        })
    }
}

/// The plane of an orbit.
pub struct Plane<T> {
    /// The unit vector towards the ascending node.
    along: [T; 3],
    /// The unit vector in the plane that is 90° ahead of the node.
    across: [T; 3],
}

impl<T: Real> Plane<T> {
    pub fn new(inclination: T, node: T) -> Self {
        let ((sin_node, cos_node), (sin_i, cos_i)) = (node.sin_cos(), inclination.sin_cos());
        Self {
            along: [cos_node, sin_node, T::from_f64(0.0)],
            across: [-sin_node * cos_i, cos_node * cos_i, sin_i],
        }
    }

    /// Returns the position and the velocity on an orbit with the semi-latus rectum `parameter`.
    /// `sin` and `cos` are those of the argument of latitude ω + f, `nearness` is 1 + e cos f, and
    /// `e_sin` is e sin f.
    pub fn orbit(
        &self,
        mu: T,
        parameter: T,
        (sin, cos): (T, T),
        nearness: T,
        e_sin: T,
    ) -> Orbit<T> {
        let outward = plus(scaled(cos, self.along), scaled(sin, self.across));
        let forward = plus(scaled(-sin, self.along), scaled(cos, self.across));
        let speed = (mu / parameter).sqrt();
        Orbit {
            x: scaled(parameter / nearness, outward),
            v: plus(scaled(speed * e_sin, outward), scaled(speed * nearness, forward)),
        }
    }
}

/// Reduces an angle to the range from 0 to 2π. An angle that is negative only through rounding
/// error becomes 0, and not 2π.
fn within_a_turn(angle: f64) -> f64 {
    let angle = angle.rem_euclid(TAU);
    if TAU - angle < 16.0 * NEGLIGIBLE { 0.0 } else { angle }
}
