//! A state with its shadow: how far apart they start, when their distance is sampled, and when the
//! shadow is brought back.
//!
//! Both are compared between two kernels, where they are not physical. The postprocessor is a smooth
//! change of coordinates, so it would only change their distance by a bounded factor.
//!
//! The distance of two regular orbits grows in proportion to the time, and that growth is left alone.
//! To bring the shadow back along a straight line would move it off its curved torus, which in a long
//! run adds up to a false chaos. So the shadow starts as far off as leaves room for that growth, and no
//! nearer, since rounding too can pass for chaos.

use super::growth::Growth;
use crate::{Interpolate, math};
use std::vec::Vec;

/// The most steps between two samples. A sample costs about as much as two steps of a small system.
const MAX_INTERVAL: u64 = 64;

/// An interval is at most one part in this many of the steps so far, so that a short run has enough samples.
const MIN_SAMPLES: u64 = 16;

/// The interval is halved if the logarithm of the distance has changed by more than this within it,
/// and doubled below a quarter of that. So even a violent instability is sampled while it is linear.
const MAX_CHANGE: f64 = 4.0;

/// In one step, the distance of two regular orbits grows by less than this many times its first value.
const LINEAR_GROWTH: f64 = 10.0;

/// The distance, relative to the state, beyond which even that growth is not linear.
const MAX_DISTANCE: f64 = 0.03;

/// Any other growth is ended at this factor, long before it saturates.
const MAX_GROWTH: f64 = 300.0;

/// The distance is kept above this many times the rounding of the largest number.
const MIN_ROUNDINGS: f64 = 100.0;

/// A number below this share of the largest is taken for zero. Real units differ by less.
const NEGLIGIBLE: f64 = 1e-12;

/// If a regular distance jumps by this factor to the size of the state, a flow may have wrapped an angle
/// of one of the two, and not yet that of the other.
const JUMP: f64 = 100.0;

/// The sample is then put off, for at most this many steps.
const MAX_DELAYS: u32 = 16;

/// A MEGNO above this would be read as chaos.
const REGULAR: f64 = 2.5;

/// A bound on the exponent for each step that rounding alone can cause. A share s of noise in the
/// distance of sheared orbits causes about s^(2/3), and s is at most 1/`MIN_ROUNDINGS`.
const FALSE_RATE: f64 = 0.05;

/// All that a pair remembers beside its two states.
#[derive(Clone, Copy)]
pub struct Record {
    /// The precision of the numbers.
    epsilon: f64,
    /// The distance at the start, relative to the state. It is from ε^(2/3) to ε^(1/2).
    share: f64,
    /// The steps so far, at the next sample, and at the end.
    steps: u64,
    next: u64,
    last: u64,
    interval: u64,
    delays: u32,
    /// The distance at the start, and after the latest sample.
    start: f64,
    previous: f64,
    /// The logarithm of the growth is this plus that of the distance.
    offset: f64,
    /// The largest number at any sample.
    largest: f64,
    /// Whether the distance has never outgrown that of a regular orbit.
    is_linear: bool,
    /// `None` once the shadow has failed, or a number is not finite.
    growth: Option<Growth>,
}

pub struct Shadowed<S> {
    pub state: S,
    pub shadow: S,
    pub record: Record,
}

impl<S: Interpolate> Shadowed<S> {
    /// A pair that will take `steps` steps. `copy` makes the state. The two part after the first step,
    /// when a number that starts at zero has shown its size.
    pub fn new(copy: impl Fn() -> S, steps: u64) -> Self {
        let epsilon = if is_single(copy()) { f32::EPSILON.into() } else { f64::EPSILON };
        let share = MAX_DISTANCE / (LINEAR_GROWTH * steps.max(1) as f64);
        let record = Record {
            epsilon,
            share: share.clamp(math::cbrt(epsilon * epsilon), epsilon.sqrt()),
            steps: 0,
            next: 1,
            last: steps,
            interval: 1,
            delays: 0,
            start: 0.0,
            previous: 0.0,
            offset: 0.0,
            largest: 0.0,
            is_linear: true,
            growth: Some(Growth::default()),
        };
        Self { state: copy(), shadow: copy(), record }
    }
}

/// Whether any number of `state` loses digits that an `f64` would keep.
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
        let fraction =
            count.wrapping_mul(count).wrapping_mul(0x9E37_79B9_7F4A_7C15) as f64 / u64::MAX as f64;
        if fraction < 0.5 { fraction - 1.0 } else { fraction }
    }
}

/// The Euclidean distance of `shadow` from a state with these `numbers`, or NaN if it has others.
fn distance(numbers: &[f64], shadow: &mut impl Interpolate) -> f64 {
    let (mut own, mut square) = (numbers.iter(), 0.0);
    shadow.numbers(&mut |number| {
        let difference = *number - own.next().unwrap_or(&f64::NAN);
        square += difference * difference;
    });
    if own.next().is_none() { square.sqrt() } else { f64::NAN }
}

impl Record {
    /// The samples, unless the shadow has failed or rounding may be all that made the orbit look chaotic.
    pub fn growth(&self) -> Option<Growth> {
        let rounding = self.epsilon * self.largest * (self.steps as f64).sqrt();
        let is_doubtful = |growth: &Growth| growth.megno() > REGULAR && growth.rate() < FALSE_RATE;
        self.growth.filter(|growth| !(rounding > self.start && is_doubtful(growth)))
    }

    /// The steps up to the next sample.
    pub fn steps_to_sample(&self) -> u64 {
        if self.growth.is_some() && self.next > self.steps {
            self.next - self.steps
        } else {
            u64::MAX
        }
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
    pub fn sample<S: Interpolate>(
        &mut self,
        state: &mut S,
        shadow: &mut S,
        numbers: &mut Vec<f64>,
    ) -> bool {
        numbers.clear();
        state.numbers(&mut |number| numbers.push(*number));
        let largest = numbers.iter().fold(0.0_f64, |largest, number| largest.max(number.abs()));
        self.largest = self.largest.max(largest);
        let is_first = self.steps == 1;
        if is_first {
            self.displace(numbers, shadow);
        }

        let now = distance(numbers, shadow);
        let has_jumped = now > (JUMP * self.previous).max(self.start * MAX_DISTANCE / self.share);
        let Some(growth) = self.growth.as_mut().filter(|_| now.is_normal()) else {
            self.fail();
            return false;
        };
        if has_jumped && self.is_linear && self.delays < MAX_DELAYS {
            (self.delays, self.next) = (self.delays + 1, self.steps + 1);
            return false;
        }
        let change = growth.add(self.steps as f64, self.offset + math::ln(now));
        self.plan_next(change.abs());
        self.previous = now;
        self.bring_back(largest, numbers, shadow) || is_first
    }

    /// Moves each number of the shadow in proportion to its size, so that the units do not matter. A
    /// zero moves as the smallest of the others does, or an orbit in a plane would never leave it.
    fn displace(&mut self, numbers: &[f64], shadow: &mut impl Interpolate) {
        let sizes = numbers.iter().map(|number| number.abs());
        let smallest = sizes.filter(|&size| size > NEGLIGIBLE * self.largest).reduce(f64::min);
        let (share, mut directions) = (self.share, directions());
        shadow.numbers(&mut |number| {
            *number += share * number.abs().max(smallest.unwrap_or(1.0)) * directions();
        });
        self.start = distance(numbers, shadow);
        self.offset = -math::ln(self.start);
    }

    /// Samples fall on multiples of their interval, so that those of neighbouring lanes coincide.
    fn plan_next(&mut self, change: f64) {
        let longer = 2 * self.interval;
        if change > MAX_CHANGE {
            self.interval = self.interval.div_ceil(2);
        } else if change < 0.25 * MAX_CHANGE && longer <= MAX_INTERVAL.min(self.steps / MIN_SAMPLES)
        {
            self.interval = longer;
        }
        self.delays = 0;
        self.next = (self.steps + 1).next_multiple_of(self.interval).min(self.last);
    }

    /// Brings the shadow back if its distance is too large or too small, and tells whether it was.
    fn bring_back(&mut self, largest: f64, numbers: &[f64], shadow: &mut impl Interpolate) -> bool {
        let (now, least) = (self.previous, MIN_ROUNDINGS * self.epsilon * largest);
        let target = self.start.max(4.0 * least);
        let linear = (LINEAR_GROWTH * self.steps as f64).min(MAX_DISTANCE / self.share);
        let most = if self.is_linear { self.start * linear } else { 0.0 }.max(MAX_GROWTH * target);
        if (least.max(self.start / MAX_GROWTH)..most).contains(&now) {
            return false;
        }
        self.is_linear &= now < most;
        let (factor, mut own) = (target / now, numbers.iter());
        shadow.numbers(&mut |number| {
            own.next().into_iter().for_each(|own| *number = own + factor * (*number - own));
        });
        self.previous = distance(numbers, shadow);
        self.offset += math::ln(now / self.previous);
        true
    }
}

#[cfg(test)]
mod tests;
