//! The shape and the place of a conic.

use super::{Error, Orbit};
use crate::vectors::{cross, dot, norm, plus, scaled};
use std::f64::consts::TAU;

/// The elements of any conic. Angles are in radians.
///
/// The size is the distance of the pericentre, and the place is the true anomaly, since a parabola
/// has those too. Where an angle is not defined, it is 0 and the next one takes its share: the node
/// of an orbit in the plane z = 0 is on the x axis, and the pericentre of a circle is at the node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Elements {
    /// The least distance q, which is a(1 − e).
    pub pericentre: f64,
    /// e.
    pub eccentricity: f64,
    /// i, from 0 to π.
    pub inclination: f64,
    /// The longitude Ω of the ascending node, from 0 to 2π.
    pub node: f64,
    /// The argument ω of the pericentre, from 0 to 2π.
    pub argument: f64,
    /// The true anomaly f, from −π to π.
    pub true_anomaly: f64,
}

/// An eccentricity or a sine of the inclination below this is rounding.
const NEGLIGIBLE: f64 = 4.0 * f64::EPSILON;

impl Elements {
    /// A circle in the plane z = 0, at its point on the x axis.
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

    /// a, which is negative for a hyperbola and infinite for a parabola.
    pub fn semi_major_axis(&self) -> f64 {
        self.pericentre / (1.0 - self.eccentricity)
    }

    /// The same conic, at the mean anomaly M = t √(μ/|a|³) after its pericentre.
    ///
    /// # Errors
    ///
    /// For a parabola, which has no mean motion, and as [`orbit`](Self::orbit).
    pub fn at_mean_anomaly(self, mean: f64) -> Result<Self, Error> {
        if self.eccentricity == 1.0 || !mean.is_finite() {
            return Err(Error::Invalid("a mean anomaly must be finite, and a parabola has none"));
        }
        let mean = if self.eccentricity < 1.0 { mean - TAU * (mean / TAU).round() } else { mean };
        let plane = Self { eccentricity: self.eccentricity, ..Self::circular(1.0) };
        let mut orbit = plane.orbit(1.0)?;
        orbit.advance(mean * plane.semi_major_axis().abs().powf(1.5), 1.0);
        Ok(Self { true_anomaly: orbit.x[1].atan2(orbit.x[0]), ..self })
    }

    /// The position and the velocity about a centre with GM = `mu`.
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
        // 1 + e cos f, without its cancellation at the far end of a long ellipse.
        let nearness = (1.0 - e) + 2.0 * e * (0.5 * true_anomaly).cos().powi(2);
        if nearness <= 0.0 {
            return Err(Error::Invalid(
                "the true anomaly is beyond the asymptotes of the hyperbola",
            ));
        }
        let ((sin_node, cos_node), (sin_i, cos_i)) = (node.sin_cos(), inclination.sin_cos());
        let (along, across) =
            ([cos_node, sin_node, 0.0], [-sin_node * cos_i, cos_node * cos_i, sin_i]);
        let (sin, cos) = (argument + true_anomaly).sin_cos();
        let outward = plus(scaled(cos, along), scaled(sin, across));
        let forward = plus(scaled(-sin, along), scaled(cos, across));
        let parameter = pericentre * (1.0 + e);
        let speed = (mu / parameter).sqrt();
        Ok(Orbit {
            x: scaled(parameter / nearness, outward),
            v: plus(
                scaled(speed * e * true_anomaly.sin(), outward),
                scaled(speed * nearness, forward),
            ),
        })
    }

    /// The elements of `orbit` about a centre with GM = `mu`.
    ///
    /// # Errors
    ///
    /// If a number is not finite, `mu` is not positive, or the motion is along a line through the centre.
    pub fn of(&Orbit { x, v }: &Orbit, mu: f64) -> Result<Self, Error> {
        let (spin, radius) = (cross(x, v), norm(x));
        let momentum = norm(spin);
        if !(momentum.is_finite() && momentum > 0.0 && mu.is_finite() && mu > 0.0) {
            let fault = "an orbit has elements only if it is finite and has angular momentum, about a positive mass";
            return Err(Error::Invalid(fault));
        }
        let (parameter, tilt) = (momentum * momentum / mu, spin[0].hypot(spin[1]));
        let (e_cos, e_sin) = (parameter / radius - 1.0, dot(x, v) * momentum / (mu * radius));
        let eccentricity = e_cos.hypot(e_sin);
        let node = if tilt > NEGLIGIBLE * momentum { spin[0].atan2(-spin[1]) } else { 0.0 };
        let along = [node.cos(), node.sin(), 0.0];
        let latitude = (dot(cross(along, x), spin) / momentum).atan2(dot(along, x));
        let true_anomaly = if eccentricity > NEGLIGIBLE { e_sin.atan2(e_cos) } else { latitude };
        Ok(Self {
            pericentre: parameter / (1.0 + eccentricity),
            eccentricity,
            inclination: tilt.atan2(spin[2]),
            node: within_a_turn(node),
            argument: within_a_turn(latitude - true_anomaly),
            true_anomaly,
        })
    }
}

/// An angle that is below 0 by rounding is 0, and not a whole turn.
fn within_a_turn(angle: f64) -> f64 {
    let angle = angle.rem_euclid(TAU);
    if TAU - angle < 16.0 * NEGLIGIBLE { 0.0 } else { angle }
}
