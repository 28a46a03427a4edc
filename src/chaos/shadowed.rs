//! A state with its shadow: how far apart they start, when their distance is sampled, and when the
//! shadow is brought back.
//!
//! Both are compared between two kernels, where they are not physical. The postprocessor is a smooth
//! change of coordinates, so it would only change their distance by a bounded factor.

use super::growth::Growth;
use crate::{Interpolate, math};
use std::vec::Vec;

/// The most steps between two samples. A sample costs about as much as two steps of a small system.
const MAX_INTERVAL: u64 = 64;

/// An interval is at most this share of the steps so far, so that a short run has enough samples.
const MAX_SHARE: u64 = 16;

/// The interval is halved if the logarithm of the distance has changed by more than this within it,
/// and doubled below a quarter of that. So even a violent instability is sampled while it is linear.
const MAX_CHANGE: f64 = 4.0;

/// A number starts with a deviation in proportion to its size, but to no less than this share of the
/// largest number. So a zero deviates too, and numbers with very different units stay in proportion.
const LEAST_SCALE: f64 = 1e-3;

/// The distance of two regular orbits grows in proportion to the time, by less than this many times
/// its first value in a step. Such growth is left alone. To bring the shadow back along a straight line
/// moves it off its curved torus, and in a long run that would add up to a false chaos.
const LINEAR_GROWTH: f64 = 10.0;

/// The relative distance beyond which even that growth is not linear.
const MAX_DISTANCE: f64 = 0.03;

/// The relative distances that suit numbers with a precision ε.
#[derive(Clone, Copy)]
struct Distances {
    /// ε^(2/3), at the start. It leaves rounding a small part of the distance, and room to grow.
    start: f64,
    /// ε^(5/6). Below it, rounding would hide the distance.
    least: f64,
    /// ε^(−1/3), the factor by which the distance may grow in any case.
    growth: f64,
}

const DOUBLE: Distances = Distances { start: 4e-11, least: 1e-13, growth: 1.6e5 };
const SINGLE: Distances = Distances { start: 2.4e-5, least: 2e-6, growth: 200.0 };

/// All that a pair remembers beside its two states.
#[derive(Clone, Copy)]
pub struct Record {
    distances: &'static Distances,
    /// The steps so far, at the next sample, and at the end.
    steps: u64,
    next: u64,
    last: u64,
    interval: u64,
    /// The distance at the start.
    start: f64,
    /// The logarithm of the growth is this plus that of the distance.
    offset: f64,
    /// `None` once the shadow has failed, or a number is not finite.
    growth: Option<Growth>,
}

pub struct Shadowed<S> {
    pub state: S,
    pub shadow: S,
    pub record: Record,
}

impl<S> Shadowed<S> {
    pub fn growth(&self) -> Option<Growth> {
        self.record.growth
    }
}

impl<S: Interpolate> Shadowed<S> {
    /// A pair that will take `steps` steps. `copy` makes the state.
    pub fn new(copy: impl Fn() -> S, steps: u64) -> Self {
        let (mut state, mut shadow, mut largest) = (copy(), copy(), 0.0_f64);
        let distances = if is_single(copy()) { &SINGLE } else { &DOUBLE };
        state.numbers(&mut |number| largest = largest.max(number.abs()));
        let least = if largest > 0.0 { LEAST_SCALE * largest } else { 1.0 };
        let mut directions = directions();
        shadow.numbers(&mut |number| *number += distances.start * number.abs().max(least) * directions());

        let start = distance(&mut state, &mut shadow, &mut Vec::new());
        let growth = start.is_normal().then(Growth::default);
        let offset = -math::ln(start);
        let record = Record { distances, steps: 0, next: 1, last: steps, interval: 1, start, offset, growth };
        Self { state, shadow, record }
    }
}

/// Whether any number of `state` has lost digits that an `f64` would keep.
fn is_single(mut state: impl Interpolate) -> bool {
    let (third, mut is_single) = (1.0 / 3.0, false);
    state.numbers(&mut |number| *number = third);
    state.numbers(&mut |number| is_single |= *number == f64::from(third as f32));
    is_single
}

/// Numbers of either sign and of sizes from ½ to 1, in no pattern that a problem could share. They are
/// the same for every state. They come from the fractional parts of k² times the golden ratio.
fn directions() -> impl FnMut() -> f64 {
    let mut count = 0_u64;
    move || {
        count += 1;
        let fraction = count.wrapping_mul(count).wrapping_mul(0x9E37_79B9_7F4A_7C15) as f64 / u64::MAX as f64;
        if fraction < 0.5 { fraction - 1.0 } else { fraction }
    }
}

/// The Euclidean distance, or NaN if the two have not the same numbers. It leaves those of `state` in
/// `numbers`.
fn distance<S: Interpolate>(state: &mut S, shadow: &mut S, numbers: &mut Vec<f64>) -> f64 {
    numbers.clear();
    state.numbers(&mut |number| numbers.push(*number));
    let (mut own, mut square) = (numbers.iter(), 0.0);
    shadow.numbers(&mut |number| {
        let difference = *number - own.next().unwrap_or(&f64::NAN);
        square += difference * difference;
    });
    if own.next().is_none() { square.sqrt() } else { f64::NAN }
}

impl Record {
    /// The steps up to the next sample.
    pub fn steps_to_sample(&self) -> u64 {
        if self.growth.is_some() && self.next > self.steps { self.next - self.steps } else { u64::MAX }
    }

    /// Counts some steps, and tells whether a sample is due.
    pub fn count(&mut self, steps: u64) -> bool {
        let is_due = steps == self.steps_to_sample();
        self.steps += steps;
        is_due
    }

    /// Gives up on the indicators.
    pub fn fail(&mut self) {
        self.growth = None;
    }

    /// Samples the distance, and tells whether it has moved the shadow. `numbers` is scratch space.
    pub fn sample<S: Interpolate>(&mut self, state: &mut S, shadow: &mut S, numbers: &mut Vec<f64>) -> bool {
        let now = distance(state, shadow, numbers);
        let Some(growth) = self.growth.as_mut().filter(|_| now.is_normal()) else {
            self.fail();
            return false;
        };
        let change = growth.add(self.steps as f64, self.offset + math::ln(now)).abs();

        // Samples fall on multiples of their interval, so that those of neighbouring lanes coincide.
        let longer = 2 * self.interval;
        if change > MAX_CHANGE {
            self.interval = self.interval.div_ceil(2);
        } else if change < 0.25 * MAX_CHANGE && longer <= MAX_INTERVAL.min(self.steps / MAX_SHARE) {
            self.interval = longer;
        }
        self.next = (self.steps + 1).next_multiple_of(self.interval).min(self.last);

        let Distances { start, least, growth } = *self.distances;
        let least = least * numbers.iter().fold(0.0_f64, |largest, number| largest.max(number.abs()));
        let target = self.start.max(least);
        let most = target * (LINEAR_GROWTH * self.steps as f64).clamp(growth, MAX_DISTANCE / start);
        if (least.max(target / growth)..most).contains(&now) {
            return false;
        }
        let (factor, mut own) = (target.max(4.0 * least) / now, numbers.iter());
        shadow.numbers(&mut |number| {
            own.next().into_iter().for_each(|own| *number = own + factor * (*number - own));
        });
        self.offset += math::ln(now / distance(state, shadow, numbers));
        true
    }
}
