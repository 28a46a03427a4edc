//! Alpha particles of 3.5 MeV in a Solov'ev tokamak, in SI units. A gyration takes 43 ns.
//!
//! The state is the position and the velocity. With R² = x² + y², the flux is
//! ψ = C ((R² − R₀²)²/4 + R²z²/κ²), and B = ∇ψ × ∇φ + B₀R₀ ∇φ.

use splitting_physics::plasma;
use std::f64::consts::TAU;

/// The position and the velocity.
pub type Alpha = [[f64; 3]; 2];

const R0: f64 = 3.0;
const B0: f64 = 3.0;
const KAPPA: f64 = 1.5;
const C: f64 = 1.0 / 6.0;
const PSI_WALL: f64 = 1.2330666666666663;

/// q/m.
pub const CHARGE_OVER_MASS: f64 = 48_224_000.0;

/// A passing particle, which stays in the plasma.
pub const CONFINED: Alpha = ORBITS[0].0;

/// Two passing and two trapped particles, and their positions after 20 µs, by SciPy's DOP853 to 2e-10 m.
pub const ORBITS: [(Alpha, [f64; 3]); 4] = [
    (
        [[3.2, 0.0, 0.0], [4331364.0, -11394001.0, -4495342.0]],
        [2.9775508754256133, 0.20468548061499253, 0.10129393028398963],
    ),
    (
        [[3.4, 0.0, 0.1], [4099892.0, 12205465.0, -1734811.0]],
        [2.315826220288301, -0.15588794529377104, -0.4710488810837539],
    ),
    (
        [[3.4, 0.0, 0.1], [9660594.0, 4058759.0, -7680590.0]],
        [-0.2540854723496664, -3.5219269573828247, 0.27659616590549185],
    ),
    (
        [[3.55, 0.0, 0.2], [9850669.0, 1081179.0, -8401633.0]],
        [-2.748722227914863, -2.413166409509514, -0.2808144787854043],
    ),
];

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
pub fn rotate([x, v]: &mut Alpha, h: f64) {
    plasma::rotate(v, h, CHARGE_OVER_MASS, magnetic(*x));
}

/// The two flows, for a sweep at run time.
pub static FLOWS: [fn(&mut Alpha, f64); 2] = [drift, rotate];

/// B.
#[inline(always)]
pub fn magnetic([x, y, z]: [f64; 3]) -> [f64; 3] {
    let square = x * x + y * y;
    let (radial, toroidal) = (-2.0 * C / (KAPPA * KAPPA) * z, B0 * R0 / square);
    let vertical = C * (square - R0 * R0 + 2.0 / (KAPPA * KAPPA) * z * z);
    [radial * x - toroidal * y, radial * y + toroidal * x, vertical]
}

/// ψ/ψ_wall − 1, which is negative inside.
#[inline(always)]
pub fn wall(&[[x, y, z], _]: &Alpha) -> f64 {
    let square = x * x + y * y;
    let shift = square - R0 * R0;
    C / PSI_WALL * (0.25 * shift * shift + square * z * z / (KAPPA * KAPPA)) - 1.0
}

/// The numbers of a G-EQDSK file of this field, in its blocks, with ψ times `factor`. The wall is
/// both its boundary and its limiter, each of `points`.
pub fn blocks([across, up]: [usize; 2], points: usize, factor: f64) -> Vec<Vec<f64>> {
    // With R² = R₀² + 2s cos θ and Rz = κs sin θ, ψ is Cs².
    let point = |n: usize, count: usize| {
        let (size, (sin, cos)) = ((PSI_WALL / C).sqrt(), (TAU * n as f64 / count as f64).sin_cos());
        let radius = (R0 * R0 + 2.0 * size * cos).sqrt();
        [radius, KAPPA * size * sin / radius]
    };
    let curve: Vec<f64> = (0..points).flat_map(|n| point(n, points)).collect();
    // μ₀j = −Δ*ψ/R = −2C (1 + 1/κ²) R, and ∫R dR dz = ∮½R² dz.
    let strip = |n| {
        0.25 * (point(n, 999)[0].powi(2) + point(n + 1, 999)[0].powi(2))
            * (point(n + 1, 999)[1] - point(n, 999)[1])
    };
    let current =
        -2.0 * C * (1.0 + KAPPA.powi(-2)) * (0..999).map(strip).sum::<f64>() / (2e-7 * TAU);

    let (left, width, height, edge) = (1.5, 2.75, 4.0, factor * PSI_WALL);
    let psi = |node: usize| {
        let share = |index: usize, count: usize| index as f64 / (count - 1) as f64;
        let (r, z) = (
            left + width * share(node % across, across),
            height * (share(node / across, up) - 0.5),
        );
        edge * (wall(&[[r, 0.0, z], [0.0; 3]]) + 1.0)
    };
    let header = [
        width, height, R0, left, 0.0, R0, 0.0, 0.0, edge, B0, current, 0.0, 0.0, R0, 0.0, 0.0, 0.0,
        edge, 0.0, 0.0,
    ];
    let (unused, psi) = (vec![0.0; across], (0..across * up).map(psi).collect());
    vec![
        header.into(),
        vec![B0 * R0; across],
        unused.clone(),
        unused.clone(),
        unused.clone(),
        psi,
        unused,
        curve.clone(),
        curve,
    ]
}

/// The text of a G-EQDSK file with these `blocks`, and each number as `print` has it.
pub fn text(
    [across, up]: [usize; 2],
    blocks: &[Vec<f64>],
    print: impl Fn(f64) -> String,
) -> String {
    let line =
        |numbers: &[f64]| numbers.iter().map(|&number| print(number)).collect::<String>() + "\n";
    let lines = |blocks: &[Vec<f64>]| {
        blocks.iter().flat_map(|block| block.chunks(5)).map(line).collect::<String>()
    };
    let (profiles, curves) = blocks.split_at(7);
    let counts = format!("{:5}{:5}", curves[0].len() / 2, curves[1].len() / 2);
    format!(
        "{:48}{:4}{across:4}{up:4}\n{}{counts}\n{}",
        "Solov'ev",
        3,
        lines(profiles),
        lines(curves)
    )
}

/// This field on a grid of 129 × 129, with every digit.
pub fn equilibrium() -> plasma::Equilibrium {
    let text = text([129; 2], &blocks([129; 2], 200, 1.0), |number| format!(" {number:e}"));
    plasma::Equilibrium::from_geqdsk(&text).expect("it is a right file")
}
