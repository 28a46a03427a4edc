//! Charged particles, the fields in which they move, and the splines that hold those fields.

mod equilibrium;
mod geqdsk;
mod guiding_centres;
mod look_ups;
mod pushes;
mod slowing_down;
mod splines;
