//! A child of `fork` has its parent's pool of threads, but none of the threads.

#![cfg(unix)]
#![allow(unsafe_code, reason = "only the C library can fork")]

use splitting::{for_each_pair, processed_method};
use std::ffi::{c_int, c_uint};
use std::panic::{UnwindSafe, catch_unwind};

unsafe extern "C" {
    fn fork() -> c_int;
    safe fn alarm(seconds: c_uint) -> c_uint;
    safe fn _exit(status: c_int) -> !;
    safe fn waitpid(process: c_int, status: &mut c_int, options: c_int) -> c_int;
}

/// A child that has not ended by then is waiting for threads that do not exist.
const PATIENCE_SECONDS: c_uint = 60;

/// Whether `work` ends in a child process, and returns `true`.
fn holds_in_a_child(work: impl FnOnce() -> bool + UnwindSafe) -> bool {
    // SAFETY: this file has one test, so no other thread is at work and holds a lock.
    let child = unsafe { fork() };
    if child == 0 {
        alarm(PATIENCE_SECONDS);
        _exit(c_int::from(!catch_unwind(work).unwrap_or(false)));
    }
    let mut status = -1;
    child > 0 && waitpid(child, &mut status, 0) == child && status == 0
}

fn drift([x, v]: &mut [f64; 2], h: f64) {
    *x += h * *v;
}

fn kick([x, v]: &mut [f64; 2], h: f64) {
    *v -= h * *x;
}

#[processed_method(strang, flows = [drift, kick], ensemble)]
fn step(spring: &mut [f64; 2], h: f64);

/// The results of a call that is timed first, of one with options, and of a direct sum.
fn threaded_calls() -> (Vec<[f64; 2]>, Vec<f64>) {
    let mut springs: Vec<_> = (0..600).map(|n| [0.0, f64::from(n) / 300.0]).collect();
    step::ensemble(&mut springs, 0.001, 100);
    let fates = step::ensemble_until(&mut springs, 0.1, 20, |y| y[0] - 1.0);
    let mut times: Vec<_> = fates.iter().map(|fate| fate.time()).collect();
    for_each_pair(&mut times, &springs, |time, spring| *time += spring[0]);
    (springs, times)
}

#[test]
fn a_child_gets_the_results_of_its_parent() {
    let pool = || rayon::ThreadPoolBuilder::new().num_threads(3);
    pool().build_global().unwrap();
    let expected = threaded_calls();
    let agrees = || threaded_calls() == expected;

    assert!(holds_in_a_child(|| agrees() && holds_in_a_child(agrees)));
    // The child may also build a pool of its own.
    assert!(holds_in_a_child(|| pool().build().unwrap().install(agrees)));
    assert!(agrees());
}
