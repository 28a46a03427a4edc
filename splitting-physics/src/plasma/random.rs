//! A stream of random numbers for each particle.

use splitting::Tick;

/// A random number generator for one particle. It is SplitMix64, by Steele, Lea and Flood.
///
/// If you keep it in the particle's state, the results do not depend on the vector width, the
/// threads or the MPI ranks, and it is saved in checkpoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Random(u64);

#[splitting::flows]
impl Random {
    /// The stream of the particle with this `index`, in the simulation with this `seed`.
    pub fn new(seed: u64, index: u64) -> Self {
        Self(mix(mix(seed).wrapping_add(index)))
    }

    /// Creates a stream for one call of the function passed to `every`, from the index of the state
    /// and the number of the call.
    ///
    /// The state then need not hold a generator, so it can be generic in its number type. If an
    /// ensemble is divided among processes, give each process its own `seed`, or keep a generator
    /// from `new` in each state.
    pub fn at(seed: u64, tick: Tick) -> Self {
        Self::new(Self::new(seed, tick.index as u64).0, tick.count)
    }

    /// Returns a uniformly distributed number that is at least 0 and less than 1.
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
