//! The orbital elements that are used in fits to transit times.

use super::elements::Plane;
use super::{Error, Orbit};
use splitting::Real;
use std::f64::consts::TAU;

/// The elements of an ellipse, as seen by an observer on the positive z axis. Angles are in
/// radians.
///
/// Unlike [`Elements`](super::Elements), they can hold any [`Real`] type, and have no singularity
/// at zero eccentricity. So with dual numbers they give the derivatives that a fit needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TransitElements<T = f64> {
    /// The period.
    pub period: T,
    /// A time at which the planet would transit, at ω + f = π/2, on its unperturbed orbit.
    pub transit_time: T,
    /// e cos ω, where ω is the argument of the planet's pericentre.
    pub e_cos: T,
    /// e sin ω.
    pub e_sin: T,
    /// The inclination i, which is π/2 for an edge-on orbit.
    pub inclination: T,
    /// The longitude Ω of the ascending node, on the sky.
    pub node: T,
}

impl<T: Real> TransitElements<T> {
    /// The position and the velocity at time 0, about a centre with GM = `mu`.
    ///
    /// # Errors
    ///
    /// If a number is not finite, `mu` or the period is not positive, or the eccentricity is 1 or
    /// more.
    pub fn orbit(&self, mu: T) -> Result<Orbit<T>, Error> {
        let Self { period, transit_time, e_cos, e_sin, inclination, node } = *self;
        let (zero, one) = (T::from_f64(0.0), T::from_f64(1.0));
        let roundness = one - (e_cos * e_cos + e_sin * e_sin);
        let is_finite = (period + transit_time + inclination + node + mu).nearest_f64().is_finite();
        if !(is_finite && [mu, period, roundness].iter().all(|x| x.nearest_f64() > 0.0)) {
            let fault = "the elements of a transit must be finite, with a positive mass and period, and an eccentricity below 1";
            return Err(Error::Invalid(fault));
        }
        let radian = period / T::from_f64(TAU);
        let parameter = (mu * radian * radian).cbrt() * roundness;
        // At ω + f = π/2, e cos f is e sin ω, and e sin f is e cos ω.
        let plane = Plane::new(inclination, node);
        let mut orbit = plane.orbit(mu, parameter, (one, zero), one + e_sin, e_cos);
        orbit.advance(-transit_time, mu);
        Ok(orbit)
    }
}
