//! What a search reports.

/// The direction of a crossing, as the run proceeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// From negative to positive.
    Rising,
    /// From positive to negative.
    Falling,
    /// Both.
    Either,
}

impl Crossing {
    pub(super) fn of(rising: bool) -> Self {
        if rising { Self::Rising } else { Self::Falling }
    }

    pub(super) fn admits(self, rising: bool) -> bool {
        self != Self::of(!rising)
    }

    /// Whether a function reaches zero in this direction, on its way from `before` to `after`.
    pub(super) fn is_between(self, before: f64, after: f64) -> bool {
        ((before < 0.0 && after >= 0.0) || (before > 0.0 && after <= 0.0))
            && self.admits(before < 0.0)
    }
}

/// A crossing that a run found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event<S> {
    /// When it happened.
    pub time: f64,
    /// The physical state then. The function is zero on it, or just past zero. One that only
    /// touches zero may be short of it by rounding.
    pub state: S,
    /// [`Crossing::Rising`] or [`Crossing::Falling`].
    pub crossing: Crossing,
    /// Which of several functions it was, from 0.
    pub index: usize,
}
