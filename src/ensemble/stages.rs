//! The schedule as a table, from which a batch takes its steps.

use crate::step_range::StepRange;

/// Consecutive stages that call the flows in the same pattern: the index of that pattern, and the
/// coefficients of all the calls. The generated code has one loop for each pattern, which keeps the
/// inner loops small and the compile time short.
pub type Stage<C> = (usize, &'static [C]);

/// A run of n steps is `enter`, `kernel` n times, and `leave`. See `splitting_core::Schedule`.
#[doc(hidden)]
pub struct Stages<C: 'static> {
    pub enter: &'static [Stage<C>],
    pub kernel: &'static [Stage<C>],
    /// The number of calls at the start of the first kernel that are merged into `enter`, and so
    /// are skipped there.
    pub entered: usize,
    pub leave: &'static [Stage<C>],
}

impl<C> Stages<C> {
    /// Calls `apply` on each stage of `range`. If it returns `None`, this stops and returns
    /// `false`. `apply` has only one call site, so that the flows are inlined only once.
    #[inline(always)]
    pub(super) fn each(
        &self,
        range: StepRange,
        mut apply: impl FnMut(Stage<C>) -> Option<()>,
    ) -> bool {
        let StepRange { from_physical, steps, to_physical } = range;
        if from_physical && steps == 0 {
            return true;
        }
        for piece in u64::from(!from_physical)..=steps.saturating_add(to_physical.into()) {
            let (stages, mut skipped) = match piece {
                0 => (self.enter, 0),
                _ if piece > steps => (self.leave, 0),
                1 if from_physical => (self.kernel, self.entered),
                _ => (self.kernel, 0),
            };
            for &(pattern, coefficients) in stages {
                let coefficients = &coefficients[core::mem::take(&mut skipped)..];
                if !coefficients.is_empty() && apply((pattern, coefficients)).is_none() {
                    return false;
                }
            }
        }
        true
    }
}
