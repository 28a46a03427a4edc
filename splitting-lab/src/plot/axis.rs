//! An axis that is linear or logarithmic by a choice at run time.

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use std::ops::Range;

/// How an axis is spaced.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// Equal differences have equal lengths.
    Linear,
    /// Equal ratios have equal lengths.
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

    /// The axis of this width that has the same middle.
    pub fn widened_to(self, width: f64) -> Self {
        let extra = (width - self.width()) / 2.0;
        Self { low: self.low - extra, high: self.high + extra, ..self }
    }

    /// Where `value` lies, from 0 at the low end to 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        (self.scale.spread(value) - self.low) / self.width()
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if self.scale == Scale::Linear || hint.max_num_points() == 0 {
            // The ticks are running sums, which miss zero by round-off.
            let exact = |tick: f64| if tick.abs() < 1e-9 * self.width() { 0.0 } else { tick };
            return RangedCoordf64::from(self.low..self.high)
                .key_points(hint)
                .into_iter()
                .map(exact)
                .collect();
        }
        let decades = self.width();
        let digits: &[f64] = if decades < 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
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
    /// All labels of one axis are decimals, or all are powers of ten.
    fn format_ext(&self, value: &f64) -> String {
        let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(*value);
        let is_decimal = self.scale == Scale::Linear || (self.low > -3.0 && self.high < 4.0);
        if is_decimal { format!("{rounded}") } else { format!("{rounded:e}") }.replace('-', "−")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ends: [f64; 2]) -> Vec<String> {
        let axis = Axis::around(Scale::Log, ends.into_iter());
        axis.key_points(8).iter().map(|tick| axis.format_ext(tick)).collect()
    }

    #[test]
    fn the_labels_of_one_axis_have_one_notation() {
        assert_eq!(labels([1e-4, 0.1]), ["1e−4", "1e−3", "1e−2", "1e−1"]);
        assert_eq!(labels([0.1, 100.0]), ["0.1", "1", "10", "100"]);
    }
}
