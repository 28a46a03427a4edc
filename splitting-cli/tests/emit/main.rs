//! `splitting emit`, as a user runs it. The tests that need compilers are in `compiled.rs`.

mod cases;
mod command;
mod refusals;
mod text;
