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

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    fn with_rounding(rounding: f64) -> Control {
        Control { rounding, ..Control::new(7.0, 1e-9) }
    }

    #[test]
    fn the_passing_factor_is_nearly_the_thirtieth_root() {
        for excess in [1e-4, 0.03, 0.7, 1.0, 5.0, 300.0, 1e4_f64] {
            assert_relative_eq!(passing(excess), excess.powf(-1.0 / 30.0), max_relative = 0.01);
        }
    }

    #[test]
    fn a_state_is_refused_if_even_the_best_table_rounds_it_beyond_the_tolerance() {
        let (mut control, limit) = (Control::new(7.0, 1e-9), 7e9 / TABLES[2].amplification);
        assert_eq!(control.resize::<()>(0.99 * limit), Ok(()));
        let Err(SolveError::<()>::RoundOff { best }) = control.resize(1.01 * limit) else {
            panic!()
        };
        assert_relative_eq!(best, 7.07, max_relative = 1e-12);
    }

    #[test]
    fn a_step_is_allowed_its_share_of_the_tolerance_within_limits() {
        let allowed = [1e-5, 0.25, 3.0].map(|share| with_rounding(0.0).plan(share).1);
        assert_eq!(allowed, [7.0 / 256.0, 1.75, 7.0]);
    }

    #[test]
    fn the_fastest_table_whose_noise_is_a_sixteenth_of_the_allowance_is_chosen() {
        // The finest count of the table, and the error allowed, if `table` has this noise.
        let plan = |table: usize, noise: f64| {
            let (table, allowed) =
                with_rounding(noise / TABLES[table].error_amplification).plan(0.5);
            (table.counts[FEW - 1], allowed)
        };
        // 3.5/16 = 0.219
        assert_eq!([plan(0, 0.21), plan(0, 0.22)], [(8, 3.5), (12, 3.5)]);
        assert_eq!([plan(1, 0.21), plan(1, 0.22)], [(12, 3.5), (18, 3.5)]);
        assert_relative_eq!(plan(2, 5.0).1, 10.0);
    }

    #[test]
    fn a_rejected_step_shrinks_by_its_excess_but_at_most_fourfold() {
        let next = |excess| with_rounding(0.0).after_rejection(3.0, excess);
        assert_relative_eq!(next(1.25_f64.powi(30)), 0.85 * 2.4, max_relative = 0.01);
        assert_eq!([1e40, f64::INFINITY, f64::NAN].map(next), [0.75, 0.75, 1.5]);
    }

    #[test]
    fn a_step_grows_with_its_room_but_at_most_fourfold() {
        let next = |excess| with_rounding(0.0).after_success(&TABLES[0], 3.0, excess, 5.0);
        assert_relative_eq!(next(0.8_f64.powi(30)), 0.85 * 3.75, max_relative = 0.01);
        assert_relative_eq!(next(0.0), 0.85 * 12.0);
    }

    #[test]
    fn a_step_grows_if_its_estimate_is_only_round_off() {
        let rounding = 5.0 / TABLES[0].error_amplification;
        let next =
            |excess, square| with_rounding(rounding).after_success(&TABLES[0], 3.0, excess, square);
        assert_relative_eq!(next(1.0, 24.0), 1.1 * 3.0);
        assert_relative_eq!(next(1.0, 26.0), 0.85 * 3.0);
        assert_relative_eq!(next(0.0, 24.0), 0.85 * 12.0);
    }

    #[test]
    fn a_step_that_has_fallen_fast_is_expected_to_fall_again() {
        for (length, trend) in [(8.6, 1.0), (8.5, 1.0), (8.4, 0.84), (3.0, 0.5)] {
            let mut control = with_rounding(0.0);
            control.after_success(&TABLES[0], 10.0, 1.0, 5.0);
            let next = control.after_success(&TABLES[0], length, 1.0, 5.0);
            assert_relative_eq!(next, 0.85 * length * trend, max_relative = 1e-14);
        }
    }
}
