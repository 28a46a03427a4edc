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
use std::fmt::Debug;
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

/// The exceptions that `work` raises on this thread, and its result.
fn raised_by<T>(work: &dyn Fn() -> T) -> (Vec<&'static str>, T) {
    EXCEPTIONS.iter().for_each(|&(flag, _)| assert_eq!(feclearexcept(flag), 0));
    // The compiler must not move the arithmetic past the reading of the flags.
    let result = black_box(black_box(work)());
    let raised = EXCEPTIONS.iter().filter(|&&(flag, _)| fetestexcept(flag) != 0);
    (raised.map(|&(_, name)| name).collect(), result)
}

/// Does `work` on each instruction set, and asserts that it raises nothing. Returns the last result.
fn quietly<T: Debug + Send>(what: &str, work: impl Fn() -> T + Sync) -> T {
    // Each thread has its own flags, so all the work has to stay on one.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let on_set = |set: InstructionSet| {
        let (raised, result) = pool.install(|| set.limit(|| raised_by(&work)));
        assert!(raised.is_empty(), "{what} raises {raised:?} on {set}");
        result
    };
    InstructionSet::available().map(on_set).reduce(|_, last| last).unwrap()
}

#[test]
fn each_exception_is_seen() {
    let quotient = |a: f64, b: f64| raised_by(&|| black_box(a) / black_box(b)).0;
    assert_eq!(quotient(0.0, 0.0), ["invalid"]);
    assert_eq!(quotient(1.0, 0.0), ["zero"]);
    assert_eq!(quotient(1e300, 1e-300), ["overflow"]);
}
