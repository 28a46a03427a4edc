//! MEGNO and the Lyapunov exponent, from samples of L, the logarithm of the growth of a distance.
//!
//! MEGNO is the mean over time of Y(t) = (2/t) ∫ s dL(s), which is 2 (L − (1/t) ∫ L ds). Only
//! logarithms are summed, so nothing overflows. Time is counted in steps, and L is taken to be linear
//! between two samples.

#[derive(Clone, Copy, Default)]
pub struct Growth {
    time: f64,
    /// L and Y at the latest sample.
    logarithm: f64,
    y: f64,
    /// ∫ L dt, ∫ t L dt and ∫ Y dt.
    area: f64,
    moment: f64,
    y_area: f64,
}

impl Growth {
    /// Adds a sample, and returns the change of L since the last.
    pub fn add(&mut self, time: f64, logarithm: f64) -> f64 {
        let (last, interval) = (*self, time - self.time);
        let area = last.area + 0.5 * interval * (last.logarithm + logarithm);
        let moment =
            (2.0 * last.time + time) * last.logarithm + (last.time + 2.0 * time) * logarithm;
        let y = 2.0 * (logarithm - area / time);
        *self = Self {
            time,
            logarithm,
            y,
            area,
            moment: last.moment + interval * moment / 6.0,
            y_area: last.y_area + 0.5 * interval * (last.y + y),
        };
        logarithm - last.logarithm
    }

    /// NaN before the first sample.
    pub fn megno(&self) -> f64 {
        self.y_area / self.time
    }

    /// The slope of the straight line that fits L best, by least squares.
    pub fn rate(&self) -> f64 {
        let Self { time, area, moment, .. } = *self;
        12.0 * (moment - 0.5 * time * area) / (time * time * time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn exponential_growth_is_exact_from_uneven_samples() {
        let mut growth = Growth::default();
        let changes = [3.0, 7.0, 20.0].map(|time| growth.add(time, 0.75 * time));
        assert_eq!(changes, [2.25, 3.0, 9.75]);
        assert_relative_eq!(growth.rate(), 0.75, max_relative = 1e-14);
        // Half of the 15 Lyapunov times.
        assert_relative_eq!(growth.megno(), 7.5, max_relative = 1e-14);
    }
}
