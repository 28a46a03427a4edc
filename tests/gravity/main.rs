//! Gravity, from one orbit to systems with close encounters.

mod encounters;
mod orbits;
mod planets;
mod systems;
