//! Test particles that leave a system.

use super::Body;

/// Where a test particle is removed. The default removes only those that stop being finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Limits {
    /// Closer to the star than this.
    pub inner: f64,
    /// Further from the star than this.
    pub outer: f64,
    /// Closer to a planet than this many of its Hill radii, r ∛(m/3M) at its present distance r.
    pub hill_radii: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { inner: 0.0, outer: f64::INFINITY, hill_radii: 0.0 }
    }
}

/// Why a test particle was removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Cause {
    /// It came within [`Limits::inner`].
    Star,
    /// It went beyond [`Limits::outer`].
    Escape,
    /// It came within [`Limits::hill_radii`] of the body with this index.
    Planet(usize),
    /// Its position stopped being finite.
    NotFinite,
    /// [`System::remove`](super::System::remove) took it.
    Chosen,
}

/// Who was removed, when and why.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Removal {
    /// Its index among the bodies that the system was made of.
    pub index: usize,
    /// The system's time then.
    pub time: f64,
    /// Why.
    pub cause: Cause,
    /// Where it was.
    pub body: Body,
}
