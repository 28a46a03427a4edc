//! Runs: their output, events, checkpoints and options, and the tools that estimate an error.

mod adaptive;
mod chaos;
mod checkpoints;
mod combined;
mod dense;
mod events;
mod extrapolate;
mod failures;
mod faults;
mod foreign_states;
mod invariants;
mod outputs;
mod sequences;
mod solve;
