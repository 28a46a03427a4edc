//! Measuring the drift of a conserved quantity.

use super::clock::Clock;
use super::segment::Segment;
use super::stepper::{Inner, Stepper};

/// The most invariants that one run watches.
pub const MAX_INVARIANTS: usize = 4;

/// A value counts as zero if it is at most this many times its rounding noise, which is measured
/// with [`PROBES`] tiny steps.
const NOISE_FACTOR: f64 = 64.0;

/// The number of tiny steps over which the noise is measured. A single one could show none by
/// chance.
const PROBES: u8 = 4;

/// The reference from which the drift of an invariant is measured. It is stored in checkpoints.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Baseline {
    value: f64,
    /// The divisor that makes a change relative. It is `None` if the value counts as zero, and
    /// changes are then absolute.
    scale: Option<f64>,
    /// The drift that had accumulated before `value` was measured.
    earlier: f64,
}

impl Baseline {
    /// The baseline of `invariant` at a physical state.
    ///
    /// A sum that should vanish, such as a total momentum, is a small number made of rounding
    /// errors. A tiny step changes such a number by about its own size, which tells it apart from a
    /// quantity that is merely small in SI units.
    pub fn measure<M: Stepper>(
        stepper: &mut M,
        h: M::Step,
        clock: Clock,
        state: &Inner<M>,
        mut invariant: impl FnMut(&mut M, &M::State) -> f64,
    ) -> Self {
        let value = invariant(stepper, &state.state);
        let noise = |probe: u8| {
            // The square of this fraction is of the order of the rounding error, so the method's
            // own error in such a step is negligible.
            let (mut moved, fraction) =
                (state.clone(), f64::from(probe) * libm::sqrt(clock.rounding));
            let segment = Segment {
                fraction: Some(fraction),
                ..Segment::processed(Clock { physical_at: clock.steps, ..clock }, 1)
            };
            let h = segment.step(h);
            let has_moved = if M::COMPOSES {
                stepper.compose(&mut moved, h, &[1.0]).is_ok()
            } else {
                stepper.advance(&mut moved, h, segment).is_ok()
            };
            if has_moved { (invariant(stepper, &moved.state) - value).abs() } else { 0.0 }
        };
        let noise = (1..=PROBES).map(noise).filter(|noise| noise.is_finite()).fold(0.0, f64::max);
        Self {
            value,
            scale: (value.abs() > NOISE_FACTOR * noise).then_some(value.abs()),
            earlier: 0.0,
        }
    }

    /// The size of the change up to `value`, if that is above `limit` or is NaN.
    pub fn excess(&self, value: f64, limit: f64) -> Option<f64> {
        Some(self.change(value).abs()).filter(|change| change.is_nan() || *change > limit)
    }

    fn change(&self, value: f64) -> f64 {
        self.earlier + (value - self.value) / self.scale.unwrap_or(1.0)
    }

    /// The baseline after the user has changed the state, and with it the invariant from `before`
    /// to the value of `after`. That jump does not count as drift, but the drift so far still does.
    pub fn continued(self, before: f64, after: Self) -> Self {
        if after.value == before {
            return self;
        }
        Self {
            value: after.value,
            scale: self.scale.and(after.scale),
            earlier: self.change(before),
        }
    }
}
