//! A stream of random numbers for each particle.

use splitting::Tick;

/// A particle's own random numbers: SplitMix64, of Steele, Lea and Flood.
///
/// Kept in the state, it makes results independent of lanes, threads and ranks, and goes into checkpoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Random(u64);

#[splitting::flows]
impl Random {
    /// The stream of the particle with this `index`, in the simulation with this `seed`.
    pub fn new(seed: u64, index: u64) -> Self {
        Self(mix(mix(seed).wrapping_add(index)))
    }

    /// A stream for one call of the work of `every`, from the state's index and the count of calls.
    ///
    /// The state then need not hold a stream, so it can be generic in its number. If a swarm is
    /// shared among processes, give each its own `seed`, or keep a stream from `new` in each state.
    pub fn at(seed: u64, tick: Tick) -> Self {
        Self::new(Self::new(seed, tick.index as u64).0, tick.count)
    }

    /// A number from 0 to below 1.
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        f64::from_bits(1_f64.to_bits() | mix(self.0) >> 12) - 1.0
    }
}

#[inline(always)]
fn mix(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
