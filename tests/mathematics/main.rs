//! The mathematics, through the crate's public interface.

mod algebra;
mod catalogue;
mod coefficient;
mod custom;
mod paper;
mod schedule;
mod solve;
