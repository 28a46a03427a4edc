//! The time of a run. Each *grid point* t₀ + n·h is computed from n, so that rounding errors do not
//! accumulate.

use super::error::RunError;
use crate::StepSize;

/// Above this, an `f64` cannot represent every number of steps exactly.
pub const MAX_STEPS: u64 = 1 << 53;

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub origin: f64,
    pub h: f64,
    pub steps: u64,
    /// The current time: that of the grid point `steps`, or a time between it and the next.
    pub now: f64,
    /// If a root search has set `now`, this is the anchor from which it computed the state.
    pub anchor: Option<Anchor>,
    /// The latest grid point at which the state was made physical: the start, or the latest call of
    /// the `every` callback.
    pub physical_at: u64,
    /// The relative precision of the step's own type, but no finer than that of `f64`.
    pub rounding: f64,
}

/// A time within a step at which the state is computed to the method's accuracy. States at nearby
/// times are computed from it by one Strang step. See `events::within_step`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Anchor {
    pub time: f64,
    /// Whether the state is computed by a short step of the method itself, as an output is.
    /// Otherwise it is computed by a composition of Strang steps.
    pub by_method: bool,
}

/// Where a time lies on the grid.
#[derive(Clone, Copy)]
pub struct Place {
    /// The last grid point that is not after the time.
    pub steps: u64,
    /// The fraction of a step from that point to the time. It is 0 for a time on the grid.
    pub fraction: f64,
}

impl Clock {
    pub fn new<E>(origin: f64, step: impl StepSize) -> Result<Self, RunError<E>> {
        let h = step.duration();
        if h == 0.0 || !h.is_finite() {
            return Err(RunError::InvalidStep { h });
        }
        if !origin.is_finite() {
            return Err(RunError::InvalidTime { time: origin });
        }
        // The precision is measured on the step itself, which also works for a user's own type,
        // such as an `f32` with units.
        let is_wide = step.scaled(1.0 + 1e-12, 0.0).duration() != h;
        let rounding = if is_wide { f64::EPSILON } else { f32::EPSILON.into() };
        Ok(Self { origin, h, steps: 0, now: origin, anchor: None, physical_at: 0, rounding })
    }

    /// Rebuilds the clock of a checkpoint. Returns `None` if no run could have had these values.
    #[cfg(feature = "serde")]
    pub fn stored(origin: f64, step: impl StepSize, steps: u64, now: f64) -> Option<Self> {
        let clock = Self { steps, now, ..Self::new::<()>(origin, step).ok()? };
        (steps <= MAX_STEPS && clock.is_within_step(now)).then_some(clock)
    }

    /// Adds the anchor of a checkpoint. Returns `None` if it is not within the current step.
    #[cfg(feature = "serde")]
    pub fn with_stored(self, anchor: Option<Anchor>) -> Option<Self> {
        anchor
            .is_none_or(|anchor| self.is_within_step(anchor.time))
            .then_some(Self { anchor, ..self })
    }

    #[cfg(feature = "serde")]
    fn is_within_step(&self, time: f64) -> bool {
        let off = (time - self.at(self.steps)).abs();
        off <= self.h.abs() + 2.0 * self.slack(time) && off.is_finite()
    }

    pub fn at(&self, steps: u64) -> f64 {
        self.origin + steps as f64 * self.h
    }

    /// The clock some steps later.
    pub fn after(self, steps: u64) -> Self {
        let total = self.steps + steps;
        if steps == 0 {
            self
        } else {
            Self { steps: total, now: self.at(total), anchor: None, ..self }
        }
    }

    /// The clock at a `time` within its step, where the state is computed by way of `anchor`.
    pub fn moved_to(self, time: f64, anchor: Option<Anchor>) -> Self {
        Self {
            now: time,
            anchor: anchor.filter(|&anchor| anchor != Anchor { time, by_method: true }),
            ..self
        }
    }

    /// The anchor of the state at the clock's time.
    pub fn anchor(&self) -> Anchor {
        self.anchor.unwrap_or(Anchor { time: self.now, by_method: true })
    }

    /// Whether the state at the clock's point of the grid is physical, and not between two kernels.
    pub fn is_physical(&self) -> bool {
        self.steps == self.physical_at
    }

    /// How far `time` is ahead of `other`, in the direction of the run.
    pub fn lead(&self, time: f64, other: f64) -> f64 {
        if self.h > 0.0 { time - other } else { other - time }
    }

    /// The distance within which two times count as equal. It allows for the rounding of the times
    /// and of the step, so that 0.3 equals 3 × 0.1.
    fn slack(&self, time: f64) -> f64 {
        let own = 2.0 * f64::EPSILON * time.abs().max(self.origin.abs());
        own.max(self.rounding * (time - self.origin).abs())
    }

    /// The least change of a time in the current step that can change the state.
    pub fn resolution(&self, time: f64) -> f64 {
        (f64::EPSILON * time.abs()).max(self.rounding * (time - self.at(self.steps)).abs())
    }

    /// Finds `time` on the grid. A time within rounding of the nearest point counts as that point,
    /// in every call of a run.
    pub fn place(&self, time: f64) -> Place {
        // If the step is so short that several grid points have the same time, prefer the current
        // one.
        let nearest = if time == self.at(self.steps) {
            self.steps
        } else {
            (((time - self.origin) / self.h + 0.5) as u64).max(self.steps)
        };
        let beyond = self.lead(time, self.at(nearest));
        if beyond.abs() <= self.slack(time) || (beyond < 0.0 && nearest == self.steps) {
            return Place { steps: nearest, fraction: 0.0 };
        }
        let steps = nearest - u64::from(beyond < 0.0);
        Place { steps, fraction: (time - self.at(steps)) / self.h }
    }

    /// Refuses a time that is not finite, or is more than `slack` behind `now`.
    pub fn check_ahead<E>(&self, time: f64, now: f64, slack: f64) -> Result<(), RunError<E>> {
        if !time.is_finite() {
            return Err(RunError::InvalidTime { time });
        }
        if self.lead(now, time) > slack { Err(RunError::Behind { time, now }) } else { Ok(()) }
    }

    /// The number of steps to the [`place`](Self::place) of `time`. It is an error if `time` is not
    /// finite, has been passed or is too far ahead.
    pub fn steps_until<E>(&self, time: f64) -> Result<u64, RunError<E>> {
        self.check_ahead(time, self.now, self.slack(time))?;
        if (time - self.origin) / self.h > MAX_STEPS as f64 {
            return Err(RunError::TooFar { time });
        }
        Ok(self.place(time).steps - self.steps)
    }

    /// The number of steps to take in order to end `steps` grid points after the current time.
    pub fn steps_ahead<E>(&self, steps: u64) -> Result<u64, RunError<E>> {
        let total = self.place(self.now).steps.saturating_add(steps);
        let time = self.at(total);
        if total > MAX_STEPS || !time.is_finite() {
            return Err(RunError::TooFar { time });
        }
        Ok(total - self.steps)
    }
}

#[cfg(all(test, feature = "serde"))]
mod tests {
    use super::*;

    #[test]
    fn a_stored_time_lies_within_a_step_and_rounding_of_its_point() {
        let is_taken = |steps, now| Clock::stored(8.0, 0.5, steps, now).is_some();
        assert!(is_taken(4, 10.0) && is_taken(4, 10.5_f64.next_up()));
        assert!(!is_taken(4, 10.500_000_1) && !is_taken(4, 9.4) && !is_taken(4, f64::INFINITY));
        assert!(!is_taken(MAX_STEPS + 2, 8.0 + 0.5 * MAX_STEPS as f64));
    }

    #[test]
    fn a_narrow_step_blurs_only_the_time_since_the_last_point() {
        let clock = Clock::new::<()>(8.0, 0.5_f32).unwrap().after(4);
        assert_eq!(clock.resolution(10.0), 10.0 * f64::EPSILON);
        assert_eq!(clock.resolution(10.25), 0.25 * f64::from(f32::EPSILON));
    }
}
