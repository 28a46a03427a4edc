//! Any file is refused, or gives coefficients whose order can be tested.

#![no_main]
#![allow(dead_code, reason = "the command line's reader comes with the rest of its modules")]

#[path = "../../splitting-cli/src/arguments.rs"]
mod arguments;
#[path = "../../splitting-cli/src/input/mod.rs"]
mod input;

use splitting_core::{Method, algebra};

/// The reader tells of the titles that it skips.
fn tell(_: &str) {}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(list) = input::decode(bytes)
        && let Ok(method) = Method::unchecked(4, &list, &list)
    {
        std::hint::black_box(algebra::verify(&method).is_ok());
    }
});
