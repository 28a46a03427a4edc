//! The errors from reading a G-EQDSK file.

use std::fmt;

/// The reason why a G-EQDSK file was rejected.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The file is truncated, damaged or inconsistent, or exceeds a size limit.
    #[non_exhaustive]
    Format {
        /// The line at which the problem was found, counted from 1.
        line: usize,
        /// What is wrong.
        cause: String,
    },
    /// The data in the file do not determine the sign and the unit of ψ. State the convention with
    /// [`from_geqdsk_cocos`](super::Equilibrium::from_geqdsk_cocos) or
    /// [`from_geqdsk_in`](super::Equilibrium::from_geqdsk_in).
    #[non_exhaustive]
    Convention {
        /// The current from Ampère's law, with ψ in Wb/rad (k = 1), divided by the file's current.
        /// It is `None` if the file has no current, or no usable boundary or limiter.
        ratio: Option<f64>,
    },
    /// The COCOS index does not exist, or the file contradicts it.
    #[non_exhaustive]
    Cocos {
        /// The index that was given.
        index: u32,
        /// What is wrong, and which indices would fit.
        cause: String,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let remedy = "so the sign and the unit of ψ are not settled; state the convention with `from_geqdsk_cocos` or `from_geqdsk_in`";
        match self {
            Self::Format { line, cause } => write!(f, "line {line}: {cause}"),
            Self::Convention { ratio: Some(ratio) } => write!(
                f,
                "Ampère's law gives {ratio:.3} times the file's current, and neither ±1 nor ±2π, and the q profile fits neither unit, {remedy}"
            ),
            Self::Convention { ratio: None } => write!(
                f,
                "the file has no current, or no boundary or limiter within its grid and no q profile that fits, {remedy}"
            ),
            Self::Cocos { index, cause } => write!(f, "COCOS {index}: {cause}"),
        }
    }
}

impl std::error::Error for Error {}
