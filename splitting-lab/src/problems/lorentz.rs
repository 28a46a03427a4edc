//! The paper's charged particle, with q = −1 and m = 1, in E = α (x, y, 0)/r³ and B = r e_z.
//!
//! The state is x, y, z, vx, vy, vz.

use splitting::Real;

pub use super::ordinary::example::START;

/// The paper's final time.
pub const SPAN: f64 = 200.0;

/// α, and the state at [`SPAN`], by extrapolation on the unsplit equations at 32 digits.
pub const EXACT: [(f64, [f64; 6]); 2] = [
    (
        0.07,
        [
            0.06655192159993985,
            0.5747391745320166,
            0.0,
            0.27087111957511145,
            -0.1967250756773992,
            0.0,
        ],
    ),
    (
        0.04,
        [
            -0.2707716278954268,
            0.8919377907684586,
            0.0,
            -0.07244088958471441,
            0.10332986262063773,
            0.0,
        ],
    ),
];

/// The distance from the axis. Flows that leave the position alone share it, once inlined.
#[inline(always)]
fn radius<T: Real>(y: &[T; 6]) -> T {
    (y[0] * y[0] + y[1] * y[1]).sqrt()
}

/// qE/m = `pull` × (x, y, 0).
#[inline(always)]
fn pull<T: Real>(y: &[T; 6], alpha: f64) -> T {
    T::from_f64(-alpha) / ((y[0] * y[0] + y[1] * y[1]) * radius(y))
}

/// Flow A: ẋ = v.
#[inline(always)]
pub fn drift<T: Real>(y: &mut [T; 6], h: T, _alpha: f64) {
    y[0] += h * y[3];
    y[1] += h * y[4];
    y[2] += h * y[5];
}

/// Flow B: v̇ = qE/m.
#[inline(always)]
pub fn kick<T: Real>(y: &mut [T; 6], h: T, alpha: f64) {
    let pull = pull(y, alpha);
    y[3] += h * (pull * y[0]);
    y[4] += h * (pull * y[1]);
}

/// Flow C: v turns about e_z at the cyclotron frequency ω = −qB/m = r.
#[inline(always)]
pub fn rotate<T: Real>(y: &mut [T; 6], h: T, _alpha: f64) {
    let (sin, cos) = (h * radius(y)).sin_cos();
    (y[3], y[4]) = (cos * y[3] - sin * y[4], sin * y[3] + cos * y[4]);
}

/// The three flows, for a sweep at run time.
pub static FLOWS: [fn(&mut [f64; 6], f64, f64); 3] = [drift, kick, rotate];

/// Boris's rotation, by 2 arctan(ωh/2). It is its own adjoint, but no exact flow.
#[inline(always)]
pub fn boris_rotate<T: Real>(y: &mut [T; 6], h: T, _alpha: f64) {
    let tangent = T::from_f64(0.5) * h * radius(y);
    let sin = (tangent + tangent) / (T::from_f64(1.0) + tangent * tangent);
    let (u, v) = (y[3] - tangent * y[4], y[4] + tangent * y[3]);
    (y[3], y[4]) = (y[3] - sin * v, y[4] + sin * u);
}

/// The right-hand side of the unsplit equation.
#[inline]
pub fn derivative(y: &[f64; 6], alpha: f64) -> [f64; 6] {
    let (pull, omega) = (pull(y, alpha), radius(y));
    [y[3], y[4], y[5], pull * y[0] - omega * y[4], pull * y[1] + omega * y[3], 0.0]
}

/// Euler's method, a first-order map for the whole equation.
pub fn explicit_euler(y: &mut [f64; 6], h: f64, alpha: f64) {
    let slope = derivative(y, alpha);
    *y = std::array::from_fn(|i| y[i] + h * slope[i]);
}

/// Its adjoint, by fixed-point iteration. A step too long to converge gives NaN.
pub fn implicit_euler(y: &mut [f64; 6], h: f64, alpha: f64) {
    let start = *y;
    for _ in 0..500 {
        let slope = derivative(y, alpha);
        let last = std::mem::replace(y, std::array::from_fn(|i| start[i] + h * slope[i]));
        if y.iter().zip(last).map(|(new, old)| (new - old).powi(2)).sum::<f64>().sqrt()
            < f64::EPSILON
        {
            return;
        }
    }
    *y = [f64::NAN; 6];
}

/// H = ½‖v‖² − α/r. The paper prints the sign for q = +1.
pub fn energy(y: &[f64; 6], alpha: f64) -> f64 {
    0.5 * (y[3] * y[3] + y[4] * y[4] + y[5] * y[5]) - alpha / radius(y)
}

/// L = r²θ̇ − r³/3. The paper prints the sign for q = +1.
pub fn angular_momentum(y: &[f64; 6]) -> f64 {
    y[0] * y[4] - y[1] * y[3] - radius(y).powi(3) / 3.0
}

/// [`START`] turned about the axis by `count` angles. By symmetry all are equally hard.
pub fn swarm(count: usize) -> Vec<[f64; 6]> {
    (0..count).map(|index| turned(&START, index, count)).collect()
}

/// `y` turned about the axis by `index`/`count` of a full turn.
pub fn turned(y: &[f64; 6], index: usize, count: usize) -> [f64; 6] {
    let (sin, cos) = (std::f64::consts::TAU * index as f64 / count as f64).sin_cos();
    [
        cos * y[0] - sin * y[1],
        sin * y[0] + cos * y[1],
        y[2],
        cos * y[3] - sin * y[4],
        sin * y[3] + cos * y[4],
        y[5],
    ]
}
