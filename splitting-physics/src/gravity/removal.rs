//! Bodies that leave: the limits, and the record of who left, when and why.

use super::{Body, Error};
use splitting::Coordinates;

/// Where a body is removed. The default removes only test particles that stop being finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Limits {
    /// Closer to the star than this.
    pub inner: f64,
    /// Further from the star than this.
    pub outer: f64,
    /// For a test particle: closer to a planet than this many of its Hill radii, r ∛(m/3M) at its
    /// present distance r.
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
    /// Its position stopped being finite.
    NotFinite,
    /// A call of `remove` took it.
    Chosen,
    /// It touched the body with this index, which took its mass and its momentum.
    Merged(usize),
}

/// Who was removed, when and why.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Removal {
    /// Its index among the bodies that the state was made of.
    pub index: usize,
    /// The state's time then.
    pub time: f64,
    /// Why.
    pub cause: Cause,
    /// Where it was.
    pub body: Body,
    /// The state's energy before, less its energy after: what the body carried away, or what its
    /// merger turned into heat. So `energy()` plus the sum of these is conserved.
    #[cfg_attr(feature = "serde", serde(default))]
    pub energy: f64,
}

/// For each body that was given, whether it is still there. `count` of them are.
fn presence(count: usize, removals: &[Removal]) -> Vec<bool> {
    let mut is_there = vec![true; count + removals.len()];
    for removal in removals {
        if let Some(is_there) = is_there.get_mut(removal.index) {
            *is_there = false;
        }
    }
    is_there
}

/// The indices of the `count` bodies that are still there, in order.
pub fn remaining(count: usize, removals: &[Removal]) -> Vec<usize> {
    let each = presence(count, removals).into_iter().enumerate();
    each.filter_map(|(index, is_there)| is_there.then_some(index)).collect()
}

/// Lists the positions and velocities of all bodies that were given, with zeros for those that left.
pub fn coordinates(bodies: &[Body], removals: &[Removal], visit: &mut dyn FnMut(f64)) {
    let mut each = bodies.iter();
    for is_there in presence(bodies.len(), removals) {
        let body = if is_there { each.next() } else { None };
        body.map_or([[0.0; 3]; 2], |body| [body.x, body.v]).coordinates(visit);
    }
}

/// Whether the `indices` of a stored state and its removals name each body once.
#[cfg(feature = "serde")]
pub fn fit_together(mut indices: Vec<usize>, removals: &[Removal]) -> bool {
    indices.extend(removals.iter().map(|removal| removal.index));
    indices.sort_unstable();
    indices.iter().copied().eq(0..indices.len())
}
