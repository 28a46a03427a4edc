//! Notices a flow that was not inlined, and says so.
//!
//! Only code that is inlined into an ensemble's loop is compiled for AVX2 or AVX-512. Anywhere else
//! each operation on lanes is a call, and most of the speed is lost. Rust cannot force a callee
//! inline, and a macro cannot see a flow's attributes. So each product of lanes notes the stack
//! pointer: one that is deeper than the loop's own came from another function. Where all is
//! inlined, the compiler folds the notes into one.

pub use implementation::{note_frame, watched};

#[cfg(all(feature = "std", target_arch = "x86_64", not(debug_assertions)))]
#[allow(unsafe_code)]
mod implementation {
    use crate::integrator::Description;
    use core::arch::asm;
    use core::cell::Cell;
    use core::sync::atomic::{AtomicBool, Ordering};

    std::thread_local! {
        static DEEPEST: Cell<usize> = const { Cell::new(usize::MAX) };
    }

    #[inline(always)]
    pub fn note_frame() {
        let frame: usize;
        // SAFETY: it only copies a register. The value is used for nothing but the warning.
        unsafe {
            asm!("mov {}, rsp", out(reg) frame, options(pure, nomem, nostack, preserves_flags))
        };
        DEEPEST.set(DEEPEST.get().min(frame));
    }

    /// Does `work`, and warns if it multiplied lanes in any frame but this one.
    #[inline(always)]
    pub fn watched<R>(description: &Description, work: impl FnOnce() -> R) -> R {
        DEEPEST.set(usize::MAX);
        let result = work();
        let frame: usize;
        // SAFETY: it only copies a register. Without `nostack` it runs inside the finished frame.
        unsafe { asm!("mov {}, rsp", out(reg) frame, options(nomem, preserves_flags)) };
        if DEEPEST.get() < frame {
            warn(description);
        }
        result
    }

    #[cold]
    fn warn(description: &Description) {
        use std::io::Write;
        use std::string::ToString;

        static WARNED: AtomicBool = AtomicBool::new(false);
        if !WARNED.swap(true, Ordering::Relaxed) && std::env::var_os("SPLITTING_QUIET").is_none() {
            let flows: std::vec::Vec<_> =
                description.flows.iter().map(ToString::to_string).collect();
            // A closed stream must not end a run.
            let _ = writeln!(
                std::io::stderr(),
                "splitting: the ensemble of [{}] is several times slower than it could be, since \
                 some of its code was not inlined.\n  Put #[inline(always)] on each flow, and on \
                 the functions and closures that it calls. SPLITTING_QUIET=1 hides this.",
                flows.join(", ")
            );
        }
    }
}

/// An unoptimised build inlines little, and other processors lose little.
#[cfg(not(all(feature = "std", target_arch = "x86_64", not(debug_assertions))))]
mod implementation {
    #[inline(always)]
    pub fn note_frame() {}

    #[inline(always)]
    pub fn watched<R>(_: &crate::integrator::Description, work: impl FnOnce() -> R) -> R {
        work()
    }
}
