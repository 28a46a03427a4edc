//! How many Strang steps each lane takes, and the weights that extrapolate their results.
//!
//! After n Strang steps of H/n, the error is a series in 1/n². The polynomial in 1/n² through k
//! results has the value Σ wᵢ yᵢ at 0, where wᵢ = Π nᵢ²/(nᵢ² − nⱼ²) over j ≠ i. That has order 2k.

use crate::ensemble::{Calls, Shares};
use crate::vector::{FEW, HALF};

/// The most steps of a lane.
pub const MAX_ROUNDS: usize = 18;

pub struct Table {
    /// The steps of each lane, rising. The last lane is the finest.
    pub counts: [usize; FEW],
    pub weights: [f64; FEW],
    /// The weights of the error estimate: the result, less that of all lanes but the finest.
    pub error_weights: [f64; FEW],
    /// The round-off of the result, in units of that of one Strang step.
    pub amplification: f64,
    /// The same for the estimate.
    pub error_amplification: f64,
    opening: Shares,
    rounds: [[Shares; 2]; MAX_ROUNDS],
}

impl Table {
    pub const fn new(counts: [usize; FEW]) -> Self {
        let mut table = Self {
            counts,
            weights: [0.0; FEW],
            error_weights: [0.0; FEW],
            amplification: 0.0,
            error_amplification: 0.0,
            opening: [0.0; FEW],
            rounds: [[[0.0; FEW]; 2]; MAX_ROUNDS],
        };
        let (mut lane, mut variance, mut error_variance) = (0, 0.0, 0.0);
        while lane < FEW {
            let (count, weight) = (counts[lane], weight(counts, lane));
            let ratio = counts[FEW - 1] as f64 / count as f64;
            table.weights[lane] = weight;
            table.error_weights[lane] = weight * ratio * ratio;
            variance += weight * weight * count as f64;
            error_variance += table.error_weights[lane] * table.error_weights[lane] * count as f64;

            let (share, mut round) = (1.0 / count as f64, 0);
            table.opening[lane] = 0.5 * share;
            while round < count {
                table.rounds[round][0][lane] = share;
                table.rounds[round][1][lane] = if round + 1 < count { share } else { 0.5 * share };
                round += 1;
            }
            lane += 1;
        }
        table.amplification = (variance as u64).isqrt() as f64;
        table.error_amplification = (error_variance as u64).isqrt() as f64;
        table
    }

    pub fn calls(&self) -> Calls<'_> {
        Calls {
            opening: &self.opening,
            rounds: &self.rounds[..self.counts[FEW - 1]],
            first_half_rounds: self.counts[HALF - 1],
        }
    }
}

/// The products are exact integers, so the weight is right to its last digit or two.
const fn weight(counts: [usize; FEW], lane: usize) -> f64 {
    let own = (counts[lane] * counts[lane]) as i128;
    let (mut numerator, mut denominator, mut other) = (1, 1, 0);
    while other < FEW {
        if other != lane {
            numerator *= own;
            denominator *= own - (counts[other] * counts[other]) as i128;
        }
        other += 1;
    }
    numerator as f64 / denominator as f64
}
