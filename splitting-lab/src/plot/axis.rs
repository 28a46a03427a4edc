//! An axis that is linear or logarithmic by a choice at run time.

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use std::ops::Range;

/// How an axis is spaced.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// By differences.
    Linear,
    /// By ratios.
    Log,
}

impl Scale {
    pub(super) fn spread(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Axis {
    scale: Scale,
    /// The ends, after [`Scale::spread`].
    low: f64,
    high: f64,
}

impl Axis {
    pub fn around(scale: Scale, values: impl Iterator<Item = f64> + Clone) -> Self {
        let spread = values.map(|value| scale.spread(value));
        let (low, high) =
            (spread.clone().fold(f64::MAX, f64::min), spread.fold(f64::MIN, f64::max));
        // A logarithmic axis spans a decade at least, so that it has ticks to read.
        let least = if scale == Scale::Log || high <= low { 1.0 } else { 0.0 };
        let margin = f64::max(0.04 * (high - low), (least - (high - low)) / 2.0);
        Self { scale, low: low - margin, high: high + margin }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.low..self.high).map(&self.scale.spread(*value), limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if self.scale == Scale::Linear || hint.max_num_points() == 0 {
            // The ticks are running sums, which miss zero by round-off.
            let exact =
                |tick: f64| if tick.abs() < 1e-9 * (self.high - self.low) { 0.0 } else { tick };
            return RangedCoordf64::from(self.low..self.high)
                .key_points(hint)
                .into_iter()
                .map(exact)
                .collect();
        }
        let decades = self.high - self.low;
        let digits: &[f64] = if decades < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers =
            (self.low.floor() as i32..=self.high as i32).step_by(1 + decades as usize / 10);
        let ticks =
            powers.flat_map(|power| digits.iter().map(move |digit| digit * 10_f64.powi(power)));
        ticks.filter(|tick| self.range().contains(tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        let value = |end: f64| if self.scale == Scale::Log { 10_f64.powf(end) } else { end };
        value(self.low)..value(self.high)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(value: &f64) -> String {
        let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(*value);
        if rounded == 0.0 || (0.01..1e4).contains(&rounded.abs()) {
            format!("{rounded}")
        } else {
            format!("{rounded:e}")
        }
    }
}
