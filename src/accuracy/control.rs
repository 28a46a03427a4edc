//! How `extrapolate` chooses its table and its step.

use super::SolveError;
use super::table::Table;
use crate::vector::FEW;

/// The numbers of Strang steps in the lanes. The first table is the fastest. Each later one has
/// smaller weights, and so less round-off.
static TABLES: [Table; 3] = [
    Table::new([1, 2, 3, 4, 5, 6, 7, 8]),
    Table::new([1, 2, 3, 4, 5, 7, 9, 12]),
    Table::new([1, 2, 3, 4, 6, 8, 12, 18]),
];

/// A step is allowed its share of the tolerance, but no less than this. Otherwise the short steps
/// in a brief, hard part of the span would have to be exact to round-off.
const LEAST_SHARE: f64 = 1.0 / 256.0;

/// A table suits if the error allowed is this many times the round-off of its estimate. The result's
/// truncation error is far below the estimate, and its round-off is not.
const ROOM: f64 = 16.0;

/// A step is always allowed this many times the round-off of its estimate.
const LEAST_ROOM: f64 = 2.0;

/// The next step is this share of the one that would just pass.
const SAFETY: f64 = 0.85;

/// The most that a step may shrink and grow at once.
const SHRINK: f64 = 0.25;
const GROW: f64 = 4.0;

/// If the longest step that would pass falls by more than this factor, it is taken to go on falling,
/// as it does on the way to a pericentre (Gustafsson, 1994). Smaller changes are mostly noise.
const TREND: f64 = 0.85;

/// An estimate that is only round-off says nothing about the step, which then grows by at least
/// this factor.
const CREEP: f64 = 1.1;

pub struct Control {
    tolerance: f64,
    epsilon: f64,
    /// The rounding of the state.
    pub rounding: f64,
    /// The longest step that would have passed last time.
    longest: f64,
}

impl Control {
    pub fn new(tolerance: f64, epsilon: f64) -> Self {
        Self { tolerance, epsilon, rounding: 0.0, longest: 0.0 }
    }

    /// Notes the size of the state, and refuses it if one step's round-off is above the tolerance.
    #[inline]
    pub fn resize<E>(&mut self, size: f64) -> Result<(), SolveError<E>> {
        self.rounding = self.epsilon * size;
        let best = TABLES[TABLES.len() - 1].amplification * self.rounding;
        if best <= self.tolerance { Ok(()) } else { Err(SolveError::RoundOff { best }) }
    }

    /// The table for a step over this `share` of the span, and the error that it is allowed.
    #[inline]
    pub fn plan(&self, share: f64) -> (&'static Table, f64) {
        let allowed = self.tolerance * share.clamp(LEAST_SHARE, 1.0);
        let [faster @ .., last] = &TABLES;
        match faster.iter().find(|table| ROOM * self.noise(table) <= allowed) {
            Some(table) => (table, allowed),
            None => (last, allowed.max(LEAST_ROOM * self.noise(last))),
        }
    }

    /// The round-off of an estimate.
    #[inline]
    fn noise(&self, table: &Table) -> f64 {
        table.error_amplification * self.rounding
    }

    /// The length to try in place of `length`. `excess` is the square of the error over that allowed,
    /// or NaN if the step has failed.
    #[inline]
    pub fn after_rejection(&self, length: f64, excess: f64) -> f64 {
        length * if excess.is_nan() { 0.5 } else { (SAFETY * passing(excess)).max(SHRINK) }
    }

    /// The length of the next step. `square` is that of the error.
    #[inline]
    pub fn after_success(&mut self, table: &Table, length: f64, excess: f64, square: f64) -> f64 {
        let longest = length * passing(excess).min(GROW);
        let before = core::mem::replace(&mut self.longest, longest);
        if square <= self.noise(table) * self.noise(table) {
            (SAFETY * longest).max(CREEP * length)
        } else if longest < TREND * before {
            SAFETY * longest * (longest / before).max(0.5)
        } else {
            SAFETY * longest
        }
    }
}

/// The factor on the step that would bring `excess` to 1: its power −1/(4k − 2) for k lanes.
///
/// The next step cannot start without it, so it is computed quickly and only to about 1%. The bits
/// of a float are nearly its logarithm, and (1 + x/8)⁸ is nearly eˣ.
#[inline]
fn passing(excess: f64) -> f64 {
    const ONE: i64 = 1.0_f64.to_bits() as i64;
    const SCALE: f64 = core::f64::consts::LN_2 / (8 * (4 * FEW - 2)) as f64 / (1_u64 << 52) as f64;
    let logarithm = (excess.to_bits() as i64 - ONE).clamp(-100 << 52, 100 << 52);
    let root = 1.0 - logarithm as f64 * SCALE;
    let square = root * root;
    (square * square) * (square * square)
}
