//! What a search asks of whoever moves its states.
//!
//! A search is a coroutine, which awaits each piece of work on a state. For a run that is done at
//! once. In an ensemble the searches of many states wait together, and their work is done on lanes.

use super::super::RunError;
use super::super::clock::Clock;
use super::super::engine::Leg;
use super::trend::Trends;

pub trait Walker<const N: usize> {
    type State;
    type Error;

    /// Whether the clock's time is fictitious. The search then ends at the zero of
    /// [`Reading::beyond`], and not at a time on the clock.
    const ADAPTIVE: bool;

    fn copy(&self, state: &Self::State) -> Self::State;

    fn read(&mut self, state: &mut Self::State) -> Reading<N>;

    async fn walk(
        &mut self,
        state: &mut Self::State,
        leg: Leg,
    ) -> Result<(), RunError<Self::Error>>;

    /// Takes at most `most` steps that `trends` find clear, and counts them. A step that is not
    /// clear, or that fails, changes neither the state nor the trends.
    async fn skim(
        &mut self,
        inner: &mut Self::State,
        clock: Clock,
        trends: &mut Trends<N>,
        most: u64,
    ) -> u64;
}

/// The functions' values on one state.
#[derive(Clone, Copy)]
pub struct Reading<const N: usize> {
    pub values: [f64; N],
    /// For an adaptive step: how far the state's time is past the end of the search.
    pub beyond: f64,
    /// And that time itself, with the sign that makes it grow.
    pub progress: f64,
}

impl<const N: usize> Reading<N> {
    /// For a constant step.
    #[inline(always)]
    pub fn of(values: [f64; N]) -> Self {
        Self { values, beyond: -1.0, progress: 0.0 }
    }

    /// For a state at the time `high + low`, which moves towards `until` in the direction `sign`.
    #[inline(always)]
    pub fn timed(values: [f64; N], [high, low]: [f64; 2], until: f64, sign: f64) -> Self {
        Self { values, beyond: sign * ((high - until) + low), progress: sign * high }
    }

    /// The function after the last is `beyond`.
    pub(super) fn value(&self, index: usize) -> f64 {
        self.values.get(index).copied().unwrap_or(self.beyond)
    }
}
