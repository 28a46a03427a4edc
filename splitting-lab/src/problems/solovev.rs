//! Alpha particles of 3.5 MeV in a Solov'ev tokamak, in SI units. A gyration takes 43 ns.
//!
//! The state is the position and the velocity. With R² = x² + y², the flux is
//! ψ = C ((R² − R₀²)²/4 + R²z²/κ²), and B = ∇ψ × ∇φ + B₀R₀ ∇φ.

use super::magnetic;

/// The position and the velocity.
pub type Alpha = [[f64; 3]; 2];

const R0: f64 = 3.0;
const B0: f64 = 3.0;
const KAPPA: f64 = 1.5;
const C: f64 = 1.0 / 6.0;
const PSI_WALL: f64 = 1.2330666666666663;
const CHARGE_OVER_MASS: f64 = 48_224_000.0;

/// A passing particle, which stays in the plasma.
pub const CONFINED: Alpha = [[3.2, 0.0, 0.0], [4_331_364.0, -11_394_001.0, -4_495_342.0]];

/// Starts, and the times at which they first reach the wall, by SciPy's DOP853 at 1e-13. They are
/// outside it for 2 to 6 ns then, and come as close as −0.0007 before.
pub const LOST: [(Alpha, f64); 4] = [
    ([[3.0, 0.0, 1.0], [9_191_974.0, 4_389_890.0, -8_064_028.0]], 1.001586347573881e-6),
    ([[3.4, 0.0, 0.1], [8_739_762.0, 7_132_207.0, -6_445_173.0]], 2.7979391128257884e-6),
    ([[2.3, 0.0, -0.4], [9_792_790.0, -2_877_488.0, -8_038_246.0]], 4.33817072335669e-6),
    ([[3.55, 0.0, 0.2], [8_558_511.0, 7_784_961.0, -5_910_865.0]], 1.2693851965644678e-6),
];

/// ẋ = v.
#[inline(always)]
pub fn drift([x, v]: &mut Alpha, h: f64) {
    *x = [x[0] + h * v[0], x[1] + h * v[1], x[2] + h * v[2]];
}

/// v̇ = (q/m) v × B.
#[inline(always)]
pub fn rotate(&mut [[x, y, z], ref mut v]: &mut Alpha, h: f64) {
    let square = x * x + y * y;
    let (radial, toroidal) = (-2.0 * C / (KAPPA * KAPPA) * z, B0 * R0 / square);
    let vertical = C * (square - R0 * R0 + 2.0 / (KAPPA * KAPPA) * z * z);
    let field = [radial * x - toroidal * y, radial * y + toroidal * x, vertical];
    magnetic::rotate(v, h, CHARGE_OVER_MASS, field);
}

/// ψ/ψ_wall − 1, which is negative inside.
#[inline(always)]
pub fn wall(&[[x, y, z], _]: &Alpha) -> f64 {
    let square = x * x + y * y;
    let shift = square - R0 * R0;
    C / PSI_WALL * (0.25 * shift * shift + square * z * z / (KAPPA * KAPPA)) - 1.0
}
