//! Every body pulls on every other, summed directly.

use super::body::{force_function, kinetic_energy, validate};
use super::{Body, Error};
use crate::vectors::{add_scaled, dot, inverse_cube, minus};
use splitting::{Coordinates, for_each_pair};

/// Bodies of like mass, split into [`drift`](Self::drift) and [`kick`](Self::kick), in that order.
///
/// That is the form of the Nyström methods, such as `rkn_11_6`. A kick takes N² steps, on vector
/// lanes and threads.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cluster {
    bodies: Vec<Body>,
    softening: f64,
}

impl Cluster {
    /// With Plummer's softening: a pair's potential is −mm′/√(r² + `softening`²). It may be 0.
    ///
    /// # Errors
    ///
    /// If a body is not finite, has a negative mass, or with no softening is where another is.
    pub fn new(bodies: &[Body], softening: f64) -> Result<Self, Error> {
        if !(softening >= 0.0 && softening.is_finite()) {
            return Err(Error::Invalid("the softening must be finite, and 0 or more"));
        }
        match validate(bodies) {
            Err(Error::SamePlace(..)) if softening > 0.0 => {}
            verdict => verdict?,
        }
        Ok(Self { bodies: bodies.to_vec(), softening })
    }

    /// ẋ = v.
    pub fn drift(&mut self, h: f64) {
        self.bodies.iter_mut().for_each(|body| add_scaled(&mut body.x, h, body.v));
    }

    /// v̇ = Σ m (x′ − x)/(r² + ε²)^1.5.
    #[inline(never)]
    pub fn kick(&mut self, h: f64) {
        let column = |axis: usize| self.bodies.iter().map(|body| body.x[axis]).collect::<Vec<_>>();
        let (x, mut pull) = ([0, 1, 2].map(column), [(); 3].map(|()| vec![0.0; self.bodies.len()]));
        let sources: Vec<_> = self.bodies.iter().copied().filter(|body| body.mass > 0.0).collect();
        sum(&mut pull, &x, &sources, self.softening * self.softening);
        for (index, body) in self.bodies.iter_mut().enumerate() {
            add_scaled(&mut body.v, h, super::columns::get(&pull, index));
        }
    }

    /// The bodies, in their order.
    pub fn bodies(&self) -> &[Body] {
        &self.bodies
    }

    /// The total energy.
    pub fn energy(&self) -> f64 {
        kinetic_energy(&self.bodies) - force_function(&self.bodies, self.softening)
    }
}

#[splitting::flows]
fn sum(pull: &mut [Vec<f64>; 3], x: &[Vec<f64>; 3], sources: &[Body], softening: f64) {
    for_each_pair((pull.each_mut(), x.each_ref()), sources, |(pull, [x, y, z]), source| {
        let line = minus(source.x, [**x, **y, **z]);
        let square = dot(line, line);
        // A body meets itself too, at no distance.
        add_scaled(
            pull,
            if square == 0.0 { 0.0 } else { source.mass * inverse_cube(square + softening) },
            line,
        );
    });
}

impl Coordinates for Cluster {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        self.bodies.coordinates(visit);
    }
}
