//! Why a file was refused.

use std::fmt;

/// Why a G-EQDSK file was refused.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// It is cut, damaged or inconsistent, or beyond a limit.
    #[non_exhaustive]
    Format {
        /// Where that shows, from 1.
        line: usize,
        /// What is wrong.
        cause: String,
    },
    /// The file does not settle its convention. State it, with
    /// [`from_geqdsk_cocos`](super::Equilibrium::from_geqdsk_cocos) or
    /// [`from_geqdsk_in`](super::Equilibrium::from_geqdsk_in).
    #[non_exhaustive]
    Convention {
        /// The current that k = 1 gives over the file's, if there is a curve to take it on.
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
