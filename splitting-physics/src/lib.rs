//! Flows to start from, for [`#[processed_method]`](splitting::processed_method).
//!
//! They use only the public interface of `splitting`. It is a set of flows, and no framework: the
//! method, the runs and the output are yours to choose.

pub mod doubled;
pub mod gravity;
pub mod plasma;
pub mod spline;

mod series;
mod vectors;
