//! SplitMix64, of Steele, Lea and Flood. It is written out because a processor derived at compile
//! time must not change with the version of a dependency.

pub(super) struct Random(pub u64);

impl Random {
    /// Uniform in [−1, 1).
    pub fn signed(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    }

    /// Uniform in 0..n.
    pub fn below(&mut self, n: usize) -> usize {
        ((1.0 + self.signed()) / 2.0 * n as f64) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn the_numbers_are_the_top_53_bits_of_the_published_sequence() {
        let mut random = Random(0);
        for bits in [0xe220_a839_7b1d_cdaf_u64, 0x6e78_9e6a_a1b9_65f4, 0x06c4_5d18_8009_454f] {
            assert_eq!(((random.signed() + 1.0) * 2_f64.powi(52)) as u64, bits >> 11);
        }
    }

    #[test]
    fn an_integer_is_the_same_fraction_of_its_range() {
        // 0xe220, 0x6e78 and 0x06c4 are 0.883, 0.431 and 0.026 of 2¹⁶.
        let mut random = Random(0);
        assert_eq!([(); 3].map(|()| random.below(1_000)), [883, 431, 26]);
    }
}
