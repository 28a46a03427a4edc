//! Ensembles and the vector code. These tests compare bits, so `.ci/test` runs them optimised too.

mod arrays;
mod ensemble;
mod failures;
mod fates;
mod lane_fallbacks;
mod lanes;
mod math;
mod plain;
