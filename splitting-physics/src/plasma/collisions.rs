//! Pitch-angle scattering, with a stream of random numbers in each particle.

use crate::vectors::{norm, plus, scaled};
use splitting::math;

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

/// Deflects `v` to a random side, by the angle whose cosine is exp(−|`rate` × `h`|). The speed stays.
///
/// So the mean pitch decays at exactly `rate`, which is the ν of Lorentz's operator
/// (ν/2) ∂/∂ξ (1 − ξ²) ∂/∂ξ. The higher moments are right to first order in νh.
///
/// Collisions cannot run backwards, as the stages of a method above order 2 do. So put them around
/// a method's complete step: `lie_trotter` with `flows = [orbit, collide]`.
#[splitting::flows]
pub fn scatter(v: &mut [f64; 3], h: f64, rate: f64, random: &mut Random) {
    let versine = -math::exp_m1(-(rate * h).abs());
    let (speed, (sin, cos)) = (norm(*v), math::sin_cos(std::f64::consts::TAU * random.uniform()));
    let [x, y, z] = scaled(if speed > 0.0 { speed.recip() } else { 0.0 }, *v);
    // Two directions across v, with no pole (Duff and others 2017).
    let sign = 1_f64.copysign(z);
    let a = -(sign + z).recip();
    let (first, second) =
        ([1.0 + sign * x * x * a, sign * x * y * a, -sign * x], [x * y * a, sign + y * y * a, -y]);
    let across = plus(scaled(cos, first), scaled(sin, second));
    *v =
        plus(scaled(1.0 - versine, *v), scaled(speed * (versine * (2.0 - versine)).sqrt(), across));
}
