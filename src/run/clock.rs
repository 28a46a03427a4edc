//! The time of a run: a grid t₀ + n·h, computed afresh each time so that no error adds up.

use super::RunError;

/// Beyond this, an `f64` cannot count steps.
pub(super) const MAX_STEPS: u64 = 1 << 53;

#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    pub origin: f64,
    pub h: f64,
    pub steps: u64,
    /// At the grid's point `steps`, or between it and the next.
    pub now: f64,
}

/// Where a time lies, seen from the current point of the grid.
pub(super) enum Place {
    Here,
    /// At this fraction of the step.
    Between(f64),
    Next,
}

impl Clock {
    pub fn new<E>(origin: f64, h: f64) -> Result<Self, RunError<E>> {
        if h == 0.0 || !h.is_finite() {
            return Err(RunError::InvalidStep { h });
        }
        if !origin.is_finite() {
            return Err(RunError::InvalidTime { time: origin });
        }
        Ok(Self { origin, h, steps: 0, now: origin })
    }

    pub fn at(&self, steps: u64) -> f64 {
        self.origin + steps as f64 * self.h
    }

    /// The clock some steps later.
    pub fn after(self, steps: u64) -> Self {
        let total = self.steps + steps;
        if steps == 0 { self } else { Self { steps: total, now: self.at(total), ..self } }
    }

    /// How far `time` is ahead of `other`, in the direction of the run.
    pub fn lead(&self, time: f64, other: f64) -> f64 {
        if self.h > 0.0 { time - other } else { other - time }
    }

    /// Times this close differ by rounding only, as 0.3 and 3 × 0.1 do.
    pub fn slack(&self, time: f64) -> f64 {
        2.0 * f64::EPSILON * time.abs().max(self.origin.abs())
    }

    pub fn allow<E>(&self, steps: u64) -> Result<(), RunError<E>> {
        let total = self.steps.saturating_add(steps);
        let time = self.at(total);
        if total > MAX_STEPS || !time.is_finite() { Err(RunError::TooFar { time }) } else { Ok(()) }
    }

    /// The most steps that do not pass `time`.
    pub fn steps_until<E>(&self, time: f64) -> Result<u64, RunError<E>> {
        if !time.is_finite() {
            return Err(RunError::InvalidTime { time });
        }
        if self.lead(self.now, time) > self.slack(time) {
            return Err(RunError::Behind { time, now: self.now });
        }
        let estimate = (time - self.origin) / self.h;
        if estimate > MAX_STEPS as f64 {
            return Err(RunError::TooFar { time });
        }
        // The quotient is rounded, so its integer part may be one off either way.
        let near = estimate as u64;
        let mut candidates = (near.saturating_sub(2)..=(near + 1).min(MAX_STEPS)).rev();
        let last = candidates.find(|&steps| self.lead(time, self.at(steps)) >= 0.0);
        Ok(last.unwrap_or(0).saturating_sub(self.steps))
    }

    pub fn place(&self, time: f64) -> Place {
        let (here, next) = (self.at(self.steps), self.at(self.steps + 1));
        if self.lead(time, here) <= self.slack(time) {
            Place::Here
        } else if self.lead(next, time) <= self.slack(time) {
            Place::Next
        } else {
            Place::Between((time - here) / self.h)
        }
    }
}
