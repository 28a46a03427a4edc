//! The errors for invalid bodies, elements and arguments.

use std::fmt;

/// The reason why an input was rejected. Bodies are identified by their index, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A body's mass, position or velocity is NaN or infinite.
    NotFinite(usize),
    /// A body's mass is below zero.
    NegativeMass(usize),
    /// Two bodies have the same position, and at least one of them has mass.
    SamePlace(usize, usize),
    /// The list of bodies is empty, or the first body has no mass.
    NoStar,
    /// A body lies exactly at the centre of mass of the bodies interior to it, so its Jacobi orbit
    /// is undefined.
    AtTheCentre(usize),
    /// An [`Encounter`](super::Encounter) has fewer than two bodies with mass.
    TooFewMasses,
    /// A value is out of range. The text gives the details.
    Invalid(&'static str),
    /// A body's radius is negative, NaN or infinite.
    InvalidRadius(usize),
    /// A body is heavier than body 0, which has to be the star.
    HeavierThanStar(usize),
    /// A [`SmallSystem`](super::SmallSystem) was given the wrong number of bodies.
    Count {
        /// The number of bodies that it holds, including the star.
        expected: usize,
        /// The number of bodies that were given.
        given: usize,
    },
    /// In a search for transits, the step was too long to resolve the passage of two bodies. One of
    /// them may be the star.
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
