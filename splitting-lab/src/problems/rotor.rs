//! H = cos q + sin q/2 + cos p + sin p/2, a tilted Harper model: flows that are nearly all `sin_cos`,
//! with arguments of any size. The state is q, p.

use splitting::Real;

/// The flow of the terms in p.
#[inline(always)]
pub fn drift<T: Real>(y: &mut [T; 2], h: T) {
    let (sin, cos) = y[1].sin_cos();
    y[0] += h * (T::from_f64(0.5) * cos - sin);
}

/// The flow of the terms in q.
#[inline(always)]
pub fn kick<T: Real>(y: &mut [T; 2], h: T) {
    let (sin, cos) = y[0].sin_cos();
    y[1] -= h * (T::from_f64(0.5) * cos - sin);
}

/// States spread over several periods.
pub fn swarm(count: usize) -> Vec<[f64; 2]> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| [(); 2].map(|()| 20.0 * random.f64() - 10.0)).collect()
}
