//! A point mass, as users give it and get it back.

use super::{Elements, Error, Orbit};
use crate::vectors::{add_scaled, dot, minus, norm, plus};
use std::collections::HashMap;

/// A point mass in an inertial frame.
#[derive(Clone, Copy, Debug, PartialEq, splitting::Coordinates)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Body {
    /// Its mass, times G. With 0 it is a test particle, which pulls on nothing.
    #[coordinates(skip)]
    pub mass: f64,
    /// Its position.
    pub x: [f64; 3],
    /// Its velocity.
    pub v: [f64; 3],
}

impl Body {
    /// A body of `mass` that has `elements` about this one.
    ///
    /// # Errors
    ///
    /// As [`Elements::orbit`].
    pub fn satellite(&self, mass: f64, elements: &Elements) -> Result<Self, Error> {
        let Orbit { x, v } = elements.orbit(self.mass + mass)?;
        Ok(Self { mass, x: plus(self.x, x), v: plus(self.v, v) })
    }

    /// The elements of this body's orbit about `centre`.
    ///
    /// # Errors
    ///
    /// As [`Elements::of`].
    pub fn elements(&self, centre: &Self) -> Result<Elements, Error> {
        Elements::of(&self.orbit().seen_from(&centre.orbit()), self.mass + centre.mass)
    }

    /// One body with the mass, the centre of mass and the momentum of all `bodies`.
    ///
    /// A [`satellite`](Self::satellite) of the star and the inner planets has its elements in Jacobi's
    /// coordinates.
    ///
    /// # Errors
    ///
    /// If a body is not finite or has a negative mass, or if none has a mass.
    pub fn centre_of_mass(bodies: &[Self]) -> Result<Self, Error> {
        bodies.iter().enumerate().try_for_each(validate_one)?;
        let massive = bodies.iter().copied().filter(|body| body.mass > 0.0);
        let whole = massive.reduce(|whole, body| whole.merged_with(&body));
        whole.ok_or(Error::Invalid("bodies with no mass have no centre of mass"))
    }

    /// Moves all `bodies` so that their centre of mass rests at the origin.
    ///
    /// # Errors
    ///
    /// As [`centre_of_mass`](Self::centre_of_mass). The bodies are then left as they were.
    pub fn move_to_centre_of_mass(bodies: &mut [Self]) -> Result<(), Error> {
        let centre = Self::centre_of_mass(bodies)?.orbit();
        for body in bodies {
            *body = Self::on(body.orbit().seen_from(&centre), body.mass);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn orbit(&self) -> Orbit {
        Orbit { x: self.x, v: self.v }
    }

    #[inline]
    pub(super) fn on(Orbit { x, v }: Orbit, mass: f64) -> Self {
        Self { mass, x, v }
    }

    /// One body with the mass, the centre of mass and the momentum of both.
    pub(super) fn merged_with(mut self, other: &Self) -> Self {
        let Orbit { x, v } = other.orbit().seen_from(&self.orbit());
        self.mass += other.mass;
        add_scaled(&mut self.x, other.mass / self.mass, x);
        add_scaled(&mut self.v, other.mass / self.mass, v);
        self
    }
}

fn validate_one((index, body): (usize, &Body)) -> Result<(), Error> {
    if !body.x.iter().chain(&body.v).chain([&body.mass]).all(|x| x.is_finite()) {
        return Err(Error::NotFinite(index));
    }
    if body.mass < 0.0 { Err(Error::NegativeMass(index)) } else { Ok(()) }
}

/// Refuses the first body that is no use, in a time that is linear in their number.
pub fn validate(bodies: &[Body]) -> Result<(), Error> {
    // Adding 0 makes −0 and 0 one place.
    let place = |body: &Body| body.x.map(|x| (x + 0.0).to_bits());
    let mut masses = HashMap::new();
    for (index, body) in bodies.iter().enumerate() {
        validate_one((index, body))?;
        if body.mass > 0.0 {
            masses.entry(place(body)).or_insert(index);
        }
    }
    let other = |(index, body): (usize, &Body)| {
        let &other = masses.get(&place(body)).filter(|&&other| other != index)?;
        Some(Error::SamePlace(index.min(other), index.max(other)))
    };
    bodies.iter().enumerate().find_map(other).map_or(Ok(()), Err)
}

/// Refuses radii that are not those of `count` bodies.
pub fn validate_radii(radii: &[f64], count: usize) -> Result<(), Error> {
    if radii.len() != count {
        return Err(Error::Invalid("there must be one radius for each body, the star included"));
    }
    let bad = radii.iter().position(|radius| !(radius.is_finite() && *radius >= 0.0));
    bad.map_or(Ok(()), |body| Err(Error::InvalidRadius(body)))
}

#[inline(always)]
pub fn kinetic_energy(bodies: &[Body]) -> f64 {
    0.5 * bodies.iter().map(|body| body.mass * dot(body.v, body.v)).sum::<f64>()
}

/// Σ mᵢmⱼ/√(r² + ε²) over the pairs, which is minus the potential energy.
pub fn force_function(bodies: &[Body], softening: f64) -> f64 {
    let massive: Vec<_> = bodies.iter().filter(|body| body.mass > 0.0).collect();
    let pairs =
        massive.iter().enumerate().flat_map(|(i, a)| massive[..i].iter().map(move |b| (a, b)));
    pairs
        .map(|(a, b)| a.mass * b.mass / splitting::math::hypot(norm(minus(a.x, b.x)), softening))
        .sum()
}

/// A body that moves along the x axis.
#[cfg(test)]
pub fn on_axis(mass: f64, x: f64, v: f64) -> Body {
    Body { mass, x: [x, 0.0, 0.0], v: [v, 0.0, 0.0] }
}
