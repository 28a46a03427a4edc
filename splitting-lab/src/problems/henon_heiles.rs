//! The Hénon–Heiles system, V = ½(x² + y²) + x²y − y³/3. Above the energy 1/6 a star can escape,
//! through one of three saddles at distance 1. The state is x, y and their momenta.

use splitting::{Ensemble, Real, processed_method};

/// ẋ = p.
#[inline(always)]
pub fn drift<T: Real>([x, y, px, py]: &mut [T; 4], h: T) {
    *x += h * *px;
    *y += h * *py;
}

/// ṗ = −∇V.
#[inline(always)]
pub fn kick<T: Real>(&mut [x, y, ref mut px, ref mut py]: &mut [T; 4], h: T) {
    *px -= h * (x + (x + x) * y);
    *py -= h * (y + x * x - y * y);
}

#[processed_method(psi_3_4, flows = [drift, kick], ensemble)]
pub fn step<T: Real>(star: &mut [T; 4], h: T);

/// The MEGNO of each star after this many steps.
#[cfg_attr(not(debug_assertions), inline)]
pub fn megno(stars: &[[f64; 4]], h: f64, steps: u64) -> Vec<f64> {
    step::bind_ensemble().megno(stars, h, steps)
}

/// The state on the section x = 0, heading for positive x, if `energy` allows one there.
pub fn on_section(energy: f64, y: f64, py: f64) -> Option<[f64; 4]> {
    let square = 2.0 * energy - y * y + 2.0 / 3.0 * y * y * y - py * py;
    (square >= 0.0).then(|| [0.0, y, square.sqrt(), py])
}
