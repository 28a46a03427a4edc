//! What happens when a flow calls `nearest_f64` on lanes that hold different numbers.
//!
//! The flow gets the number in the first lane and continues, but its results are discarded, and the
//! caller repeats the work for each state separately. The wrong number may make the flow panic, and
//! such a panic is discarded too.
//!
//! Unwinding out of `nearest_f64` at once would avoid the panic and its message. But it would poison
//! any lock that the flow holds, as in `log.lock().unwrap().push(x.nearest_f64())`, and the flow
//! would then fail when it is called again for each state alone.

#[cfg(feature = "std")]
std::thread_local! {
    /// Inside [`watch_agreement`], whether the lanes have agreed so far.
    static AGREED: core::cell::Cell<Option<bool>> = const { core::cell::Cell::new(None) };
}

/// The work panicked after it had taken one number from lanes that differ.
pub struct DiscardedPanic;

/// Runs `work`, which may call [`lanes_have_agreed`]. If `work` panics after the lanes have
/// disagreed, the panic is caught and returned as an error. Any other panic is propagated.
pub fn watch_agreement(work: &mut dyn FnMut()) -> Result<(), DiscardedPanic> {
    #[cfg(feature = "std")]
    {
        use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

        let outer = AGREED.replace(Some(true));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        let agreed = AGREED.replace(outer) == Some(true);
        outcome.map_err(|panic| if agreed { resume_unwind(panic) } else { DiscardedPanic })
    }
    #[cfg(not(feature = "std"))]
    {
        work();
        Ok(())
    }
}

/// Inside [`watch_agreement`], whether the results so far are valid.
#[inline]
pub fn lanes_have_agreed() -> bool {
    #[cfg(feature = "std")]
    return AGREED.get() == Some(true);
    #[cfg(not(feature = "std"))]
    return true;
}

/// Tells [`watch_agreement`] that lanes differed. Outside of it, nothing can repeat the work, and
/// this panics.
#[cold]
pub(super) fn report_disagreement() {
    #[cfg(feature = "std")]
    if AGREED.get().is_some() {
        return AGREED.set(Some(false));
    }
    panic!(
        "`nearest_f64` was called on vector lanes that hold different numbers; write the flow in \
         plain `f64`, or give the attribute `ensemble = plain`"
    );
}
