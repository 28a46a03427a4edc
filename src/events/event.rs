//! What a search reports.

/// The direction in which a function crosses zero. It refers to the order in which the run visits
/// the states, even if the step is negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// From negative to positive.
    Rising,
    /// From positive to negative.
    Falling,
    /// In either direction.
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

/// A zero of an event function, as found by a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event<S> {
    /// The time of the event.
    pub time: f64,
    /// The physical state at that time. On this state the function is zero or has just crossed
    /// zero. If the function only touches zero, its value may fall short of zero by a rounding
    /// error.
    pub state: S,
    /// [`Crossing::Rising`] or [`Crossing::Falling`].
    pub crossing: Crossing,
    /// The index of the function that reached zero, counted from 0.
    pub index: usize,
}
