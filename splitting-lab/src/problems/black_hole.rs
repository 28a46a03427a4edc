//! A particle around a Reissner–Nordström black hole, in five flows (Wang, Sun, Liu and Wu 2021).
//!
//! The state is r, θ, p_r, p_θ. With f = 1 − 2/r + Q²/r²,
//! H = −E²/(2f) + L²/(2r² sin²θ) + ½ f p_r² + p_θ²/(2r²).

use splitting::Real;

const ENERGY: f64 = 0.995;
const MOMENTUM: f64 = 4.6;
const CHARGE_SQUARED: f64 = 0.3 * 0.3;

/// The paper's final time.
pub const SPAN: f64 = 1e4;

/// The state at [`SPAN`] from `start(18.0)`, by extrapolation on the unsplit equations at 32 digits.
pub const EXACT: [f64; 4] =
    [176.67626858036417, 0.9538394493337635, -0.013501942338669884, -2.223712736003884];

/// The five flows, for a sweep at run time.
pub static FLOWS: [fn(&mut [f64; 4], f64); 5] = [a, b, c, d, e];

#[inline(always)]
fn lapse<T: Real>(r: T) -> T {
    T::from_f64(1.0) - T::from_f64(2.0) / r + T::from_f64(CHARGE_SQUARED) / (r * r)
}

/// On the equator at `r`, with p_r = 0 and the p_θ > 0 that gives H = −½. The paper gives no momenta.
pub fn start(r: f64) -> [f64; 4] {
    let theta = std::f64::consts::FRAC_PI_2;
    [r, theta, 0.0, r * (-1.0 - 2.0 * energy(&[r, theta, 0.0, 0.0])).sqrt()]
}

/// H, which is −½ on a particle's path.
pub fn energy(&[r, theta, p_r, p_theta]: &[f64; 4]) -> f64 {
    let angular = (MOMENTUM / theta.sin()).powi(2) + p_theta * p_theta;
    0.5 * (-ENERGY * ENERGY / lapse(r) + lapse(r) * p_r * p_r + angular / (r * r))
}

/// The forces of H_A on p_r and p_θ. The paper prints the first for Q = 0.
#[inline(always)]
fn forces<T: Real>(r: T, theta: T) -> [T; 2] {
    let (sin, cos) = theta.sin_cos();
    let centrifugal = (T::from_f64(MOMENTUM) / (r * sin)).powi(2);
    let gravity =
        (T::from_f64(ENERGY) / (r * lapse(r))).powi(2) * (r - T::from_f64(CHARGE_SQUARED)) / r;
    [centrifugal / r - gravity, centrifugal * cos / sin]
}

/// H_A = −E²/(2f) + L²/(2r² sin²θ).
#[inline(always)]
pub fn a<T: Real>([r, theta, p_r, p_theta]: &mut [T; 4], h: T) {
    let [radial, polar] = forces(*r, *theta);
    *p_r += h * radial;
    *p_theta += h * polar;
}

/// H_B = p_r²/2.
#[inline(always)]
pub fn b<T: Real>([r, _, p_r, _]: &mut [T; 4], h: T) {
    *r += h * *p_r;
}

/// H_C = −p_r²/r.
#[inline(always)]
pub fn c<T: Real>([r, _, p_r, _]: &mut [T; 4], h: T) {
    let u = (T::from_f64(1.0) - T::from_f64(3.0) * h * *p_r / (*r * *r)).cbrt();
    *r *= u * u;
    *p_r *= u;
}

/// H_D = p_θ²/(2r²).
#[inline(always)]
pub fn d<T: Real>([r, theta, p_r, p_theta]: &mut [T; 4], h: T) {
    let turn = h * *p_theta / (*r * *r);
    *theta += turn;
    *p_r += turn * *p_theta / *r;
}

/// H_E = Q²p_r²/(2r²).
#[inline(always)]
pub fn e<T: Real>([r, _, p_r, _]: &mut [T; 4], h: T) {
    let u = (T::from_f64(1.0) + h * T::from_f64(2.0 * CHARGE_SQUARED) * *p_r / r.powi(3)).sqrt();
    *r *= u;
    *p_r *= u;
}

/// Flow E as the paper prints it, which is only Euler's method.
pub fn e_as_printed([r, _, p_r, _]: &mut [f64; 4], h: f64) {
    let u = 1.0 + h * CHARGE_SQUARED * *p_r / r.powi(3);
    *r *= u;
    *p_r *= u;
}

/// The right-hand side of the unsplit equation.
pub fn derivative(&[r, theta, p_r, p_theta]: &[f64; 4]) -> [f64; 4] {
    let [radial, polar] = forces(r, theta);
    let inertial = (p_theta * p_theta - p_r * p_r * (r - CHARGE_SQUARED)) / r.powi(3);
    [lapse(r) * p_r, p_theta / (r * r), radial + inertial, polar]
}
