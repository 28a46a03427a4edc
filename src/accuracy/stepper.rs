//! One step of extrapolation: the sequences of Strang steps, and their weighted sum.

use super::Point;
use super::table::{MAX_ROUNDS, Table};
use crate::ensemble::Sequences;
use crate::scheme::Scheme;
use crate::step_range::compose;
use crate::vector::FEW;
use crate::{Interpolate, Real};
use std::boxed::Box;
use std::vec::Vec;

/// The sums of a state with at most this many numbers are local arrays, which can stay in registers.
const SMALL: usize = 32;

pub struct Stepper<'a, I: Scheme<State: Sized>> {
    pub one: I,
    lanes: Option<&'a mut dyn Sequences<I::State>>,
    /// Where each sequence has ended. The last is then replaced by the result.
    ends: Box<[I::State; FEW]>,
    /// The sums of a larger state.
    sums: [Vec<f64>; 3],
}

/// The squares of a step's estimated error, and of the size of its result.
#[derive(Clone, Copy)]
pub struct Squares {
    pub error: f64,
    pub size: f64,
}

impl Squares {
    /// Those of a step that has failed.
    pub const NAN: Self = Self { error: f64::NAN, size: f64::NAN };
}

impl<'a, I: Scheme<State: Clone + Interpolate + Sized, Step: Real>> Stepper<'a, I> {
    pub fn new(
        mut one: I,
        lanes: Option<&'a mut dyn Sequences<I::State>>,
        start: &I::State,
    ) -> Self {
        // A lane that has finished takes steps of zero. A flow that divides by its step cannot.
        let mut copy = start.clone();
        let rests = compose(&mut one, &mut copy, Real::from_f64(0.0), &[1.0]).is_ok()
            && numbers(&mut copy).norm().is_finite();
        let ends = std::vec![start.clone(); FEW].try_into().ok().expect("there are `FEW` ends");
        Self { one, lanes: lanes.filter(|_| rests), ends, sums: Default::default() }
    }

    /// What the latest step gave.
    pub fn result(&mut self) -> &mut I::State {
        &mut self.ends[FEW - 1]
    }

    /// Takes a step of `h` from `start`.
    #[inline]
    pub fn step(&mut self, start: &I::State, h: f64, table: &Table) -> Result<Squares, I::Error> {
        let (ends, calls) = (&mut *self.ends, table.calls());
        if !self.lanes.as_mut().is_some_and(|lanes| lanes.advance(start, h, calls, ends)) {
            self.one_by_one(start, h, table)?;
            // No flow has failed, so the flows cannot run on lanes.
            self.lanes = None;
        }
        let mut count = 0;
        self.result().numbers(&mut |_| count += 1);
        if count <= SMALL {
            let sums = &mut [[0.0; SMALL]; 3];
            return Ok(combine(
                &mut self.ends,
                table,
                sums.each_mut().map(|sum| &mut sum[..count]),
            ));
        }
        self.sums.iter_mut().for_each(|sum| sum.resize(count, 0.0));
        Ok(combine(&mut self.ends, table, self.sums.each_mut().map(|sum| &mut sum[..])))
    }

    #[inline(never)]
    fn one_by_one(&mut self, start: &I::State, h: f64, table: &Table) -> Result<(), I::Error> {
        for (end, count) in self.ends.iter_mut().zip(table.counts) {
            end.clone_from(start);
            let h = Real::from_f64(h * (1.0 / count as f64));
            compose(&mut self.one, end, h, &[1.0; MAX_ROUNDS][..count])?;
        }
        Ok(())
    }
}

/// Replaces the last of `ends` by the extrapolated state.
///
/// The weights are large and of both signs. They multiply only the differences from the finest
/// result, which are small and exact, so the sum adds next to no round-off of its own.
#[inline(always)]
fn combine<S: Interpolate>(
    ends: &mut [S; FEW],
    table: &Table,
    [base, increments, errors]: [&mut [f64]; 3],
) -> Squares {
    let [coarser @ .., finest] = ends;
    let mut count = 0;
    finest.numbers(&mut |number| {
        (base[count], increments[count], errors[count]) = (*number, 0.0, 0.0);
        count += 1;
    });
    for (lane, end) in coarser.iter_mut().enumerate() {
        let (mut index, weight, error_weight) = (0, table.weights[lane], table.error_weights[lane]);
        end.numbers(&mut |number| {
            if index < base.len() {
                let difference = *number - base[index];
                increments[index] += weight * difference;
                errors[index] += error_weight * difference;
            }
            index += 1;
        });
        if index != count {
            return Squares::NAN;
        }
    }
    let (mut squares, mut index) = (Squares { error: -0.0, size: -0.0 }, 0);
    finest.numbers(&mut |number| {
        *number += increments[index];
        squares.error += errors[index] * errors[index];
        squares.size += *number * *number;
        index += 1;
    });
    squares
}

/// The numbers of `state`.
pub fn numbers(state: &mut impl Interpolate) -> Point {
    let mut numbers = Vec::new();
    state.numbers(&mut |number| numbers.push(*number));
    Point(numbers)
}
