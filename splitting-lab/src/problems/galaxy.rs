//! Stars in a Milky Way of a Miyamoto–Nagai disc, a Hernquist bulge and an NFW halo.
//!
//! The units are about the Sun's distance from the centre, and its speed. The state is x and v.

use splitting::math;
use std::f64::consts::TAU;

/// Φ = −disc/√(R² + (width + √(z² + height²))²) − bulge/(r + core) − halo ln(1 + r/scale)/r.
#[derive(Clone, Copy, Debug)]
pub struct Galaxy {
    /// The mass, the width and the height.
    pub disc: [f64; 3],
    /// The mass and the core's radius.
    pub bulge: [f64; 2],
    /// The mass and the scale radius.
    pub halo: [f64; 2],
}

/// Roughly ours.
pub const MILKY_WAY: Galaxy =
    Galaxy { disc: [0.75, 0.375, 0.035], bulge: [0.06, 0.06], halo: [4.9, 2.0] };

/// ẋ = v.
#[splitting::flows]
pub fn drift([x, y, z, u, v, w]: &mut [f64; 6], h: f64, _: &Galaxy) {
    (*x, *y, *z) = (*x + h * *u, *y + h * *v, *z + h * *w);
}

/// v̇ = −∇Φ.
#[splitting::flows]
pub fn kick(
    &mut [x, y, z, ref mut u, ref mut v, ref mut w]: &mut [f64; 6],
    h: f64,
    galaxy: &Galaxy,
) {
    let Galaxy { disc: [disc, width, height], bulge: [bulge, core], halo: [halo, scale] } = *galaxy;
    let (planar, layer) = (x * x + y * y, (z * z + height * height).sqrt());
    let (square, far) = (planar + z * z, planar + (width + layer) * (width + layer));
    let r = square.sqrt();
    // A division is slow, so the terms share a denominator where they can.
    let flat = disc / (far * far.sqrt() * layer);
    let (cored, outer) = ((r + core) * (r + core), scale + r);
    let enclosed = halo * (math::ln(outer * scale.recip()) * outer - r);
    let round = (bulge * square * outer + enclosed * cored) / (r * square * cored * outer);
    let inwards = h * (flat * layer + round);
    (*u, *v, *w) = (*u - inwards * x, *v - inwards * y, *w - (inwards + h * flat * width) * z);
}

/// Stars of the disc, from R = 0.5 to 2, with random speeds of up to a quarter of the Sun's.
pub fn stars(count: usize) -> Vec<[f64; 6]> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut star = |_| {
        let (radius, (sin, cos)) = (0.5 + 1.5 * random.f64(), (TAU * random.f64()).sin_cos());
        let [z, u, v, w] = [0.05, 0.25, 0.25, 0.15].map(|most| most * (2.0 * random.f64() - 1.0));
        [radius * cos, radius * sin, z, u - sin, v + cos, w]
    };
    (0..count).map(&mut star).collect()
}
