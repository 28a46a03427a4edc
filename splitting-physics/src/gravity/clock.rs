//! Which calls of the two flows lie on a run's own trajectory.
//!
//! A processor calls the same flows as a step does. It moves the bodies several steps ahead and back
//! on their conics alone, so what happens to them there is not real, and must remove nobody.
//!
//! The flows can tell the difference by keeping two times: the sum of the drifts, and the sum of the
//! kicks. In a step of the method, a kick carries its time past that of the drifts:
//!
//! ```text
//!  kicks   0 ──────────────► h ──────────────► 2h
//!  drifts  0 ─────► h/2 ──────────────► 3h/2
//! ```
//!
//! In the processors of the near-integrable methods no kick does, since they are made of commutators:
//! a drift, a kick, and the drift back.

/// A kick that ends or starts within this share of itself from the drifts' time counts as passing it.
/// That allows for rounding, where a user's flow cuts the kick in two.
const SLACK: f64 = 1e-6;

/// After this many kicks that did not pass the drifts' time, a user must have called one flow alone,
/// and the two times are set equal. Two processors in a row have at most 62 kicks.
const MAX_MISSES: u32 = 256;

/// The near-integrable methods have at most this many kicks in a step, and more in a processor.
const KERNEL_MISSES: u32 = 8;

/// The part of the trajectory that a kick stands for. Its ends are measured from the present time.
#[derive(Clone, Copy, Default)]
pub struct Interval {
    /// Where the last interval ended.
    pub from: f64,
    /// Where the kick's own time ends.
    pub to: f64,
    /// The length of the kick.
    pub step: f64,
    /// Whether a processor has run since the last interval.
    pub follows_processor: bool,
}

impl Interval {
    /// How far it reaches from the present time.
    pub fn extent(&self) -> f64 {
        self.from.abs().max(self.to.abs())
    }
}

#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Clock {
    /// The time of the drifts.
    pub time: f64,
    /// That, less the time of the kicks.
    pub lag: f64,
    /// That, less the time up to which the trajectory has been examined.
    pub unexamined: f64,
    step: f64,
    misses: u32,
}

impl Clock {
    #[cfg(feature = "serde")]
    pub fn at(time: f64) -> Self {
        Self { time, ..Self::default() }
    }

    #[inline(always)]
    pub fn drift(&mut self, h: f64) {
        self.time += h;
        self.lag += h;
        self.unexamined += h;
    }

    /// If the kick is on the trajectory, the interval that is now to be examined.
    #[inline(always)]
    pub fn kick(&mut self, h: f64) -> Option<Interval> {
        let passes = (self.lag - 0.5 * h).abs() <= (0.5 + SLACK) * h.abs() && h != 0.0;
        self.lag -= h;
        if !passes {
            self.misses = self.misses.saturating_add(1);
            if self.misses > MAX_MISSES {
                (self.lag, self.unexamined, self.misses) = (0.0, 0.0, 0);
            }
            return None;
        }
        let interval = Interval {
            from: -self.unexamined,
            to: -self.lag,
            step: h.abs(),
            follows_processor: self.misses > KERNEL_MISSES,
        };
        (self.unexamined, self.step, self.misses) = (self.lag, h.abs(), 0);
        Some(interval)
    }

    /// The length of the last kick on the trajectory, or 0 before the first.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// Whether the two times agree, as they do in a state that a user reads.
    pub fn is_level(&self) -> bool {
        self.lag.abs() <= SLACK.sqrt() * self.step
    }
}
