//! What can be wrong with the bodies that a user gives.

use std::fmt;

/// Why bodies or elements were refused. A body is named by its index, from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A body's mass, position or velocity is NaN or infinite.
    NotFinite(usize),
    /// A body's mass is below zero.
    NegativeMass(usize),
    /// Two bodies are in one place, and at least one has mass.
    SamePlace(usize, usize),
    /// There is no first body, or it has no mass.
    NoStar,
    /// A body is at the centre of mass of those inside its orbit, so it has no orbit about them.
    AtTheCentre(usize),
    /// An [`Encounter`](super::Encounter) has fewer than two bodies with mass.
    TooFewMasses,
    /// A value is out of its range, as the text says.
    Invalid(&'static str),
    /// A body's radius is negative, NaN or infinite.
    InvalidRadius(usize),
    /// A body is heavier than body 0, which has to be the star.
    HeavierThanStar(usize),
    /// A [`SmallSystem`](super::SmallSystem) was given the wrong number of bodies.
    Count {
        /// The star and its planets.
        expected: usize,
        /// The bodies that were given.
        given: usize,
    },
    /// The step of a search for transits could not follow two bodies. One may be the star.
    StepTooLong {
        /// Their indices, the lower first.
        bodies: [usize; 2],
        /// When they passed each other.
        time: f64,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotFinite(body) => write!(
                f,
                "body {body} has a mass, a position or a velocity that is NaN or infinite"
            ),
            Self::NegativeMass(body) => write!(f, "body {body} has a negative mass"),
            Self::SamePlace(a, b) => write!(f, "body {a} and body {b} are in the same place"),
            Self::NoStar => write!(f, "there is no star: body 0 must be the star, and have a mass"),
            Self::AtTheCentre(body) => {
                write!(f, "body {body} is at the centre of mass of the bodies inside its orbit")
            }
            Self::TooFewMasses => write!(f, "an encounter needs two bodies with mass"),
            Self::Invalid(fault) => f.write_str(fault),
            Self::InvalidRadius(body) => {
                write!(f, "body {body} has a radius that is negative, NaN or infinite")
            }
            Self::HeavierThanStar(body) => write!(
                f,
                "body {body} is heavier than body 0; list the star first, or use a `Cluster`"
            ),
            Self::Count { expected, given } => write!(
                f,
                "this `SmallSystem` holds {expected} bodies, the star included, but {given} were given"
            ),
            Self::StepTooLong { bodies: [a, b], time } => write!(
                f,
                "at time {time}, body {a} and body {b} passed each other too quickly for the step; \
                 take a shorter one"
            ),
        }
    }
}

impl std::error::Error for Error {}
