//! Generated code takes nothing from the prelude, and collides with no name of the user's.

#![no_implicit_prelude]
#![forbid(unsafe_code)]
#![allow(dead_code, non_camel_case_types)]

struct u64;
struct usize;
struct Result;
struct Option;
struct Vec;
struct Owned;
struct Generated;
struct U;
struct Ok;
struct Some;
struct None;
trait Clone {}
mod core {}
mod std {}

type Outcome = ::core::result::Result<(), ()>;

#[derive(::splitting::State, ::splitting::Coordinates)]
struct Pair<U>(U, U);

// The flows are named like companions, and like a parameter.
fn kernel<T: ::splitting::Real>(y: &mut Pair<T>, h: T, _: u8, _: u8, _: u8, _: &Owned) -> Outcome {
    y.0 += h * y.1;
    Outcome::Ok(())
}

fn steps<T: ::splitting::Real>(y: &mut Pair<T>, h: T, a: u8, b: u8, c: u8, _: &Owned) -> Outcome {
    ::core::assert_eq!([a, b, c], [1, 2, 3]);
    y.1 -= h * y.0;
    Outcome::Ok(())
}

mod other {
    pub(crate) use super::steps as kernel;
}

#[::splitting::processed_method(strang, flows = [kernel, steps], ensemble)]
fn integrate<T: ::splitting::Real>(
    batch: &mut Pair<T>,
    times: T,
    steps: u8,
    state: u8,
    part: u8,
    done: &Owned,
) -> Outcome;

#[::splitting::processed_method(mclachlan_2_2, flows = [kernel, other::kernel], unroll = false)]
fn r#loop<T: ::splitting::Real>(
    row: &mut Pair<T>,
    table: T,
    index: u8,
    r#fn: u8,
    checkpoint: u8,
    _: &Owned,
) -> Outcome;

#[::core::prelude::v1::test]
fn the_users_names_keep_their_meaning() {
    let mut pairs = [Pair(1.0, 0.0), Pair(1.0, 0.0), Pair(1.0, 0.0)];
    integrate(&mut pairs[0], 1.0, 1, 2, 3, &Owned).unwrap();
    integrate::ensemble(&mut pairs[1..2], 1.0, 1, 1, 2, 3, &Owned).unwrap();
    r#loop::integrate(&mut pairs[2], 0.01, 100, 1, 2, 3, &Owned).unwrap();
    ::core::assert_eq!([pairs[0].0, pairs[0].1, pairs[1].0, pairs[1].1], [0.5, -1.0, 0.5, -1.0]);
    ::core::assert!((pairs[2].0 - 1_f64.cos()).abs() < 1e-5);
}
