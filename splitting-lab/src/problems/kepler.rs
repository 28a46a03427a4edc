//! The two-body problem, split into drift and kick.

use splitting::Real;
pub use splitting_physics::gravity::Orbit as Body;

/// The scalar product.
#[inline(always)]
pub fn dot<T: Real>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// `sum += factor × vector`.
#[inline(always)]
pub fn add_scaled<T: Real>(sum: &mut [T; 3], factor: T, vector: [T; 3]) {
    sum[0] += factor * vector[0];
    sum[1] += factor * vector[1];
    sum[2] += factor * vector[2];
}

/// The pericentre of an orbit with μ = 1, a = 1 and so the period 2π.
pub fn pericentre<T: Real>(eccentricity: T) -> Body<T> {
    let (zero, one) = (T::from_f64(0.0), T::from_f64(1.0));
    let speed = ((one + eccentricity) / (one - eccentricity)).sqrt();
    Body { x: [one - eccentricity, zero, zero], v: [zero, speed, zero] }
}

/// ẋ = v.
#[inline(always)]
pub fn drift<T: Real>(body: &mut Body<T>, h: T) {
    add_scaled(&mut body.x, h, body.v);
}

/// v̇ = −x/r³.
#[inline(always)]
pub fn kick<T: Real>(body: &mut Body<T>, h: T) {
    let squared = dot(body.x, body.x);
    add_scaled(&mut body.v, -h / (squared * squared.sqrt()), body.x);
}

/// τ = r^1.5, which is the time of a free fall from r but for a factor, and dτ/dt.
#[inline(always)]
pub fn timescale<T: Real>(body: &Body<T>) -> (T, T) {
    let r = dot(body.x, body.x).sqrt();
    let root = r.sqrt();
    (r * root, T::from_f64(1.5) * dot(body.x, body.v) / root)
}

/// The energy per mass, for μ = 1.
pub fn energy<T: Real>(body: &Body<T>) -> T {
    T::from_f64(0.5) * dot(body.v, body.v) - dot(body.x, body.x).sqrt().recip()
}
