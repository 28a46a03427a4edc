//! Whether a step may hold a crossing, judged by a function's values on states between kernels.
//!
//! Such a rough value is off by O(h). Much of that is a shift in time by less than a step, which
//! the change over a step covers. The rest is measured whenever the true value is read.

use super::walker::{Reading, Walker};

/// The trend of each function, and that of the time where the step is adaptive.
#[derive(Clone, Copy)]
pub struct Trends<const N: usize> {
    each: [Trend; N],
    time: Trend,
}

impl<const N: usize> Trends<N> {
    pub const UNKNOWN: Self = Self { each: [Trend::UNKNOWN; N], time: Trend::UNKNOWN };

    pub fn is_unknown(&self) -> bool {
        self.each.first().unwrap_or(&self.time).last.is_nan()
    }

    /// Takes the rough values after a step, and tells whether the step stayed clear of all zeros.
    #[inline(always)]
    pub fn are_clear<W: Walker<N>>(&mut self, rough: Reading<N>) -> bool {
        let mut clear = !W::ADAPTIVE || self.time.is_clear(rough.beyond);
        for (trend, value) in self.each.iter_mut().zip(rough.values) {
            clear &= trend.is_clear(value);
        }
        clear
    }

    pub fn bear_out<W: Walker<N>>(&self, truth: Reading<N>) -> bool {
        let mut each = self.each.iter().zip(truth.values);
        each.all(|(trend, value)| trend.bears_out(value)) && (!W::ADAPTIVE || truth.beyond < 0.0)
    }

    pub fn correct<W: Walker<N>>(&mut self, truth: Reading<N>) {
        self.each.iter_mut().zip(truth.values).for_each(|(trend, value)| trend.correct(value));
        if W::ADAPTIVE {
            // The time cannot turn back unseen, so there is nothing to measure on the way.
            self.time.side = -1.0;
        }
    }

    /// The bend of a true function, which changed by `change` in the latest step. The rough values
    /// lag, so they may not show a kink yet.
    pub fn bend(&self, index: usize, change: f64) -> f64 {
        self.each.get(index).map_or(f64::NAN, |trend| trend.bend + (change - trend.change).abs())
    }
}

/// A checkpoint of a swarm holds the trend of each state.
#[cfg(feature = "serde")]
impl serde::Serialize for Trends<1> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let [Trend { side, last, change, second, bend, gap, closest, least }] = self.each;
        [side, last, change, second, bend, gap, closest, least].serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Trends<1> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let [side, last, change, second, bend, gap, closest, least] =
            <_>::deserialize(deserializer)?;
        Ok(Self {
            each: [Trend { side, last, change, second, bend, gap, closest, least }],
            ..Self::UNKNOWN
        })
    }
}

/// The rough values of one function. NaN stands for what is not known yet, and fails every test.
#[derive(Clone, Copy)]
struct Trend {
    /// The sign of the true value, or 0.
    side: f64,
    last: f64,
    change: f64,
    /// The size of the latest second difference.
    second: f64,
    /// The larger of the latest two.
    bend: f64,
    /// How far the true value may be from the rough one, beyond what the differences cover.
    gap: f64,
    /// The least rough size at which the gap was measured. It is measured again at a quarter of that.
    closest: f64,
    /// The least rough size since the true value was last read.
    least: f64,
}

impl Trend {
    const UNKNOWN: Self = Self {
        side: 0.0,
        last: f64::NAN,
        change: f64::NAN,
        second: f64::NAN,
        bend: f64::NAN,
        gap: 0.0,
        closest: 0.0,
        least: f64::INFINITY,
    };

    /// Takes the rough value after a step, and tells whether the step stayed clear of zero.
    #[inline(always)]
    fn is_clear(&mut self, rough: f64) -> bool {
        let change = rough - self.last;
        let second = (change - self.change).abs();
        self.bend = larger(self.second, second);
        let size = self.side * rough;
        let clearance = smaller(self.side * self.last, size);
        (self.last, self.change, self.second) = (rough, change, second);
        self.least = smaller(size, self.least);
        (clearance >= change.abs() + self.bend + self.gap) & (4.0 * size >= self.closest)
    }

    /// Whether the true value after the latest step bears out that the steps so far were clear.
    fn bears_out(&self, value: f64) -> bool {
        side(value) == self.side && self.unexplained(value) <= self.least
    }

    /// Learns from the true value after the latest step.
    fn correct(&mut self, value: f64) {
        let measured = (1.5 * (value - self.last).abs()).max(4.0 * self.unexplained(value));
        let is_young = self.bend.is_nan() || self.closest == 0.0;
        self.gap = if measured.is_finite() { measured.max(0.9 * self.gap) } else { self.gap };
        self.closest = if is_young { self.last.abs() } else { self.closest.min(self.last.abs()) };
        (self.side, self.least) = (side(value), f64::INFINITY);
    }

    fn unexplained(&self, value: f64) -> f64 {
        ((value - self.last).abs() - 0.5 * (self.change.abs() + self.bend)).max(0.0)
    }
}

fn side(value: f64) -> f64 {
    f64::from(i8::from(value > 0.0) - i8::from(value < 0.0))
}

/// `b` if either is NaN.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `b` if either is NaN.
#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::Trend;

    /// After the rough values 23, 22, 20, which bend by 1, and the true value `truth`.
    fn falling(truth: f64) -> Trend {
        let mut trend = Trend::UNKNOWN;
        assert!([23.0, 22.0, 20.0].iter().all(|&rough| !trend.is_clear(rough)));
        trend.correct(truth);
        trend
    }

    #[test]
    fn a_step_is_clear_if_its_change_its_bend_and_the_gap_all_fit_before_zero() {
        // At 12 the change is 8 and the bend 6. At 13 they are 7 and 5, and the gap is 1.5 times 0.5.
        assert!(!falling(20.0).is_clear(12.0) && falling(19.5).is_clear(13.0));
        assert!(!falling(19.25).is_clear(13.0) && !falling(-20.0).is_clear(19.0));
        // Of 10, half the change and the bend are explained, and the rest counts four times.
        assert_eq!([falling(30.0).gap, falling(f64::INFINITY).gap], [34.0, 0.0]);
    }

    #[test]
    fn the_gap_fades_and_is_measured_again_at_a_quarter_of_the_distance() {
        let mut trend = falling(21.0);
        trend.correct(20.0);
        assert_eq!(trend.gap, 1.35);
        let mut values = (10..=79).rev().map(|quarters| 0.25 * f64::from(quarters));
        assert_eq!(values.find(|&rough| !trend.is_clear(rough)), Some(4.75));

        let mut rising = falling(20.0);
        rising.is_clear(40.0);
        rising.correct(40.0);
        assert_eq!(rising.closest, 20.0);
    }

    #[test]
    fn a_true_value_bears_out_the_steps_if_it_is_off_by_less_than_their_least() {
        let mut trend = falling(20.0);
        assert!(trend.is_clear(18.0));
        assert_eq!(
            [37.5, 38.0, 0.5, -0.5].map(|truth| trend.bears_out(truth)),
            [true, false, true, false]
        );
    }
}
