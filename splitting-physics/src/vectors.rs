//! Arrays of three as vectors.

use splitting::Real;

#[inline(always)]
pub fn dot<T: Real>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub fn cross<T: Real>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub fn norm<T: Real>(a: [T; 3]) -> T {
    dot(a, a).sqrt()
}

#[inline(always)]
pub fn minus<T: Real>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub fn plus<T: Real>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
pub fn scaled<T: Real>(factor: T, a: [T; 3]) -> [T; 3] {
    [factor * a[0], factor * a[1], factor * a[2]]
}

/// `sum += factor × vector`.
#[inline(always)]
pub fn add_scaled<T: Real>(sum: &mut [T; 3], factor: T, vector: [T; 3]) {
    *sum = plus(*sum, scaled(factor, vector));
}

/// The same vector in every lane.
#[inline(always)]
pub fn splat<T: Real>(a: [f64; 3]) -> [T; 3] {
    [T::from_f64(a[0]), T::from_f64(a[1]), T::from_f64(a[2])]
}
