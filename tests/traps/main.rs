//! Healthy input raises none of the floating-point exceptions that host programs trap.
//!
//! A trap fires exactly where the processor would otherwise set the exception's flag. So these tests
//! read the flags, which also works on processors that cannot trap.

#![cfg(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")))]
#![allow(unsafe_code, reason = "only the C library can read the flags")]

mod functions;
mod gravity;
mod pendulums;
mod plasma;

use splitting::InstructionSet;
use std::ffi::c_int;
use std::hint::black_box;

unsafe extern "C" {
    safe fn feclearexcept(exceptions: c_int) -> c_int;
    safe fn fetestexcept(exceptions: c_int) -> c_int;
}

/// The constants of `fenv.h`, with gfortran's names for them.
const EXCEPTIONS: [(c_int, &str); 3] = if cfg!(target_arch = "x86_64") {
    [(1, "invalid"), (4, "zero"), (8, "overflow")]
} else {
    [(1, "invalid"), (2, "zero"), (4, "overflow")]
};

/// The exceptions that `work` raises on this thread.
fn raised_by(work: &mut dyn FnMut()) -> Vec<&'static str> {
    EXCEPTIONS.iter().for_each(|&(flag, _)| assert_eq!(feclearexcept(flag), 0));
    // The compiler must not move the arithmetic past the reading of the flags.
    black_box(work)();
    let raised = EXCEPTIONS.iter().filter(|&&(flag, _)| fetestexcept(flag) != 0);
    raised.map(|&(_, name)| name).collect()
}

/// Does `work` on each instruction set, and asserts that it raises nothing. Returns the last result.
fn quietly<T: Send>(what: &str, work: impl Fn() -> T + Sync) -> T {
    let mut result = None;
    assert_quiet(what, &mut || result = Some(black_box(work())));
    result.unwrap()
}

fn assert_quiet(what: &str, work: &mut (dyn FnMut() + Send)) {
    // Each thread has its own flags, so all the work has to stay on one.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for set in InstructionSet::available() {
        let raised = pool.install(|| set.limit(|| raised_by(work)));
        assert!(raised.is_empty(), "{what} raises {raised:?} on {set}");
    }
}

#[test]
fn each_exception_is_seen() {
    let quotient = |a: f64, b: f64| raised_by(&mut || _ = black_box(black_box(a) / black_box(b)));
    assert_eq!(quotient(0.0, 0.0), ["invalid"]);
    assert_eq!(quotient(1.0, 0.0), ["zero"]);
    assert_eq!(quotient(1e300, 1e-300), ["overflow"]);
}
