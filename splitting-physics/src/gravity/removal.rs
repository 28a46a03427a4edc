//! The limits at which bodies are removed, and the record of each removal.

use super::{Body, Error};
use splitting::Coordinates;

/// The distances at which a body is removed. With the default limits, a body is removed only if it
/// is a test particle whose coordinates are no longer finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Limits {
    /// A body is removed if it comes closer to the star than this.
    pub inner: f64,
    /// A body is removed if it goes further from the star than this.
    pub outer: f64,
    /// A test particle is removed if it comes within this many Hill radii of a planet. The Hill
    /// radius is r ∛(m/3M), where r is the planet's current distance from the star.
    pub hill_radii: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { inner: 0.0, outer: f64::INFINITY, hill_radii: 0.0 }
    }
}

impl Limits {
    pub(super) fn validated(self) -> Result<Self, Error> {
        let is_valid = 0.0 <= self.inner && self.inner < self.outer && self.hill_radii >= 0.0;
        let fault = "limits cannot be negative or NaN, and `inner` must be below `outer`";
        is_valid.then_some(self).ok_or(Error::Invalid(fault))
    }
}

/// Why a body was removed.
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
    /// Its position or velocity became NaN or infinite.
    NotFinite,
    /// It was selected in a call of `remove`.
    Chosen,
    /// It touched the body with this index, which absorbed its mass and its momentum.
    Merged(usize),
}

/// The record of one removed body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Removal {
    /// The body's index in the original list of bodies.
    pub index: usize,
    /// The time of the removal.
    pub time: f64,
    /// The reason for the removal.
    pub cause: Cause,
    /// The body's mass, position and velocity at that time.
    pub body: Body,
    /// The energy that the system lost: what the body carried away, or what its merger turned into
    /// heat. The state's `energy()` plus the sum of these values is conserved.
    #[cfg_attr(feature = "serde", serde(default))]
    pub energy: f64,
}

impl Removal {
    /// Puts `removals` in the order in which a step of `h` meets them.
    pub(super) fn sort(removals: &mut [Self], h: f64) {
        removals.sort_by(|a, b| (a.time * h).total_cmp(&(b.time * h)));
    }
}

/// Returns whether each of the original bodies is still present. `count` bodies remain.
fn presence(count: usize, removals: &[Removal]) -> Vec<bool> {
    let mut is_there = vec![true; count + removals.len()];
    for removal in removals {
        if let Some(is_there) = is_there.get_mut(removal.index) {
            *is_there = false;
        }
    }
    is_there
}

/// Returns the original indices of the `count` remaining bodies, in ascending order.
pub fn remaining(count: usize, removals: &[Removal]) -> Vec<usize> {
    if removals.is_empty() {
        return (0..count).collect();
    }
    let each = presence(count, removals).into_iter().enumerate();
    each.filter_map(|(index, is_there)| is_there.then_some(index)).collect()
}

/// Visits the positions and velocities of all original bodies, with zeros for the removed ones.
pub fn coordinates(bodies: &[Body], removals: &[Removal], visit: &mut dyn FnMut(f64)) {
    let mut each = bodies.iter();
    for is_there in presence(bodies.len(), removals) {
        let body = if is_there { each.next() } else { None };
        body.map_or([[0.0; 3]; 2], |body| [body.x, body.v]).coordinates(visit);
    }
}

/// Checks that `indices` and `removals` of a stored state together list each body exactly once.
#[cfg(feature = "serde")]
pub fn fit_together(mut indices: Vec<usize>, removals: &[Removal]) -> bool {
    indices.extend(removals.iter().map(|removal| removal.index));
    indices.sort_unstable();
    indices.iter().copied().eq(0..indices.len())
}
