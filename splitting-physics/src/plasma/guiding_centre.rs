//! Guiding centres in an [`Equilibrium`], by Littlejohn's equations, with no electric field.
//!
//! A guiding centre is the point about which an ion gyrates. It can be integrated with far longer
//! steps than the ion's full orbit. The equations are an approximation of first order in the ratio
//! of the gyroradius to the scale length of the field, and a shorter step does not reduce that
//! error. The repository's `docs/plasma.md` gives measurements of it.
//!
//! The equations cannot be split into exactly solvable parts, so integrate [`slope`] with
//! [`Doubled`](crate::doubled::Doubled). **That method is not symplectic**: the energy drifts
//! slowly, and [`speed`] shows by how much.

use super::divisor::NEGLIGIBLE;
use super::equilibrium::{Equilibrium, Local};
use crate::vectors::{cross, dot, minus, norm, plus, scaled};
use splitting::{Real, math};

/// The state of a guiding centre: R, φ, Z, the velocity v∥ along B, and the magnetic moment per
/// unit mass, μ = v⊥²/(2B). The angle φ is not reduced modulo 2π.
pub type Centre<T = f64> = [T; 5];

/// Returns the time derivative of a guiding centre's state.
///
/// With b = B/|B| and B* = B + (m/q) v∥ ∇ × b, the equations are
/// Ẋ = (v∥ B* + (m/q) μ b × ∇B)/(b · B*) and v̇∥ = −μ B* · ∇B/(b · B*). The result is NaN where
/// b · B* is not positive, because the approximation has broken down there.
#[splitting::flows]
pub fn slope<T: Real>(centre: &Centre<T>, charge_over_mass: f64, field: &Equilibrium) -> Centre<T> {
    let &[radius, _, z, parallel, moment] = centre;
    let Local { slopes: [p_r, p_z], curvatures: [p_rr, p_rz, p_zz], f, f_slope } =
        field.local(radius, z);
    // The vectors have the components (R, φ, Z). With G = R |B|, one division gives both 1/G and
    // 1/R.
    let square = p_r * p_r + p_z * p_z + f * f;
    let g = square.sqrt();
    let both = (g * radius).recip();
    let (over_g, over_r) = (both * radius, both * g);
    let b = scaled(over_g, [-p_z, f, p_r]);
    // R ∇|B|, which has no component along φ.
    let from_f = b[1] * f_slope;
    let grad_r = b[2] * p_rr - b[0] * p_rz + from_f * p_r - g * over_r;
    let grad_z = b[2] * p_rz - b[0] * p_zz + from_f * p_z;
    // R b × ∇|B|, and R ∇ × B. Their sum is G ∇ × b.
    let across = [b[1] * grad_z, b[2] * grad_r - b[0] * grad_z, -(b[1] * grad_r)];
    let curl = [-(f_slope * p_z), p_r * over_r - (p_rr + p_zz), f_slope * p_r];

    let mass_over_charge = T::from_f64(charge_over_mass.recip());
    let (length, strength) = (mass_over_charge * parallel * over_g, g * over_r);
    let star = plus(scaled(strength, b), scaled(length, plus(curl, across)));
    let along = strength + length * dot(b, curl);
    let inverse =
        T::select(along.is_greater(T::from_f64(0.0)), along.recip(), T::from_f64(f64::NAN));
    let mirror = moment * over_r * inverse;
    let velocity =
        plus(scaled(parallel * inverse, star), scaled(mass_over_charge * mirror, across));
    let acceleration = -(mirror * (star[0] * grad_r + star[2] * grad_z));
    [velocity[0], velocity[1] * over_r, velocity[2], acceleration, T::from_f64(0.0)]
}

/// The Cartesian position of a guiding centre.
#[inline]
pub fn position(&[radius, angle, z, ..]: &Centre) -> [f64; 3] {
    let (sin, cos) = math::sin_cos(angle);
    [radius * cos, radius * sin, z]
}

/// Returns the speed of the ion, √(v∥² + 2μB), which the exact motion conserves.
#[inline]
pub fn speed(&[radius, _, z, parallel, moment]: &Centre, field: &Equilibrium) -> f64 {
    (parallel * parallel + 2.0 * moment * norm(field.magnetic([radius, 0.0, z]))).sqrt()
}

/// Returns the guiding centre of an ion at `x` with the velocity `v`. The speed is preserved
/// exactly.
///
/// The position, v∥ and μ all include their corrections of first order in the gyroradius. The
/// result is NaN if the ion or its guiding centre is outside the field.
pub fn from_particle(
    x: [f64; 3],
    v: [f64; 3],
    charge_over_mass: f64,
    field: &Equilibrium,
) -> Centre {
    let (b, strength) = direction(magnetic_at(x, field));
    let (parallel, frequency) = (dot(b, v), charge_over_mass * strength);
    // The vector from the guiding centre to the ion is w/Ω, where Ω is the gyrofrequency.
    let (u, w) = (minus(v, scaled(parallel, b)), cross(b, v));
    let [(b_by_u, _), (b_by_w, strength_by_w), (curvature, _)] =
        [u, w, b].map(|along| derivatives(x, along, field));
    let moment = 0.5 * dot(u, u) / strength;
    // The first-order corrections come from Littlejohn's generators, which involve the curvature,
    // the twist and the shear of the field lines.
    let twist = 0.25 * dot(w, b_by_u) - 0.75 * dot(u, b_by_w);
    let parallel_change = (twist - parallel * dot(w, curvature)) / frequency;
    let moment_change =
        (moment * strength_by_w / frequency - parallel * parallel_change) / strength;

    let [x, y, z] = minus(x, scaled(frequency.recip(), w));
    let moment = (moment + moment_change).max(0.0);
    let centre = [(x * x + y * y).sqrt(), math::atan2(y, x), z, parallel + parallel_change, moment];
    let ratio = ratio_of_speeds(norm(v), speed(&centre, field));
    [centre[0], centre[1], z, ratio * centre[3], ratio * ratio * moment]
}

/// Returns the position and the velocity of an ion that has this guiding centre. It is the inverse
/// of [`from_particle`]. `phase` is the gyrophase in radians, which the guiding centre does not
/// determine.
///
/// The result is NaN if the ion is outside the field.
pub fn to_particle(
    centre: &Centre,
    phase: f64,
    charge_over_mass: f64,
    field: &Equilibrium,
) -> [[f64; 3]; 2] {
    /// The number of fixed-point iterations. Each multiplies the error by about the ratio of the
    /// gyroradius to the scale length of the field.
    const CORRECTIONS: usize = 12;
    let (target, wanted) = (position(centre), speed(centre, field));
    let (mut x, mut parallel, mut moment) = (target, centre[3], centre[4]);
    let velocity_at = |x, parallel, moment| {
        let v = velocity(magnetic_at(x, field), parallel, moment, phase);
        scaled(ratio_of_speeds(wanted, norm(v)), v)
    };
    for _ in 0..CORRECTIONS {
        let found = from_particle(x, velocity_at(x, parallel, moment), charge_over_mass, field);
        x = plus(x, minus(target, position(&found)));
        parallel += centre[3] - found[3];
        moment = (moment + centre[4] - found[4]).max(0.0);
    }
    [x, velocity_at(x, parallel, moment)]
}

/// Applies a change of velocity, such as a collision, to a guiding centre. `change` receives a
/// velocity with the centre's v∥ and v⊥, and the new v∥ and μ are taken from the result. The centre
/// does not move, so classical diffusion is neglected.
pub fn change_velocity<R>(
    centre: &mut Centre,
    field: &Equilibrium,
    change: impl FnOnce(&mut [f64; 3]) -> R,
) -> R {
    let magnetic = field.magnetic(position(centre));
    let mut v = velocity(magnetic, centre[3], centre[4], 0.0);
    let (result, (b, strength)) = (change(&mut v), direction(magnetic));
    let across = cross(b, v);
    (centre[3], centre[4]) = (dot(b, v), 0.5 * dot(across, across) / strength);
    result
}

/// Returns `wanted`/`actual`, or 1 for an ion at rest.
fn ratio_of_speeds(wanted: f64, actual: f64) -> f64 {
    if actual == 0.0 { 1.0 } else { wanted / (actual + NEGLIGIBLE) }
}

/// B for the conversions, which are too rare to repay a copy of the spline's code at each use.
#[inline(never)]
fn magnetic_at(x: [f64; 3], field: &Equilibrium) -> [f64; 3] {
    field.magnetic(x)
}

/// The unit vector of `vector`, and its length.
fn direction(vector: [f64; 3]) -> ([f64; 3], f64) {
    let length = norm(vector);
    (scaled(length.recip(), vector), length)
}

/// Returns the velocity with this v∥ and μ whose perpendicular part is at the angle `phase` from
/// b × z.
fn velocity(magnetic: [f64; 3], parallel: f64, moment: f64, phase: f64) -> [f64; 3] {
    let ((b, strength), (sin, cos)) = (direction(magnetic), math::sin_cos(phase));
    let is_vertical = b[0] == 0.0 && b[1] == 0.0;
    let (first, _) = direction(if is_vertical { [1.0, 0.0, 0.0] } else { [b[1], -b[0], 0.0] });
    let across = plus(scaled(cos, first), scaled(sin, cross(b, first)));
    plus(scaled(parallel, b), scaled((2.0 * moment * strength).sqrt(), across))
}

/// (`along` · ∇) b and (`along` · ∇) |B|, by central differences.
fn derivatives(x: [f64; 3], along: [f64; 3], field: &Equilibrium) -> ([f64; 3], f64) {
    /// The step of the differences, as a fraction of R. It balances the truncation and rounding
    /// errors, at about 1e-10.
    const STEP: f64 = 1e-5;
    if norm(along) == 0.0 {
        return ([0.0; 3], 0.0);
    }
    let step = STEP * (x[0] * x[0] + x[1] * x[1]).sqrt() / norm(along);
    let [(ahead, more), (behind, less)] =
        [step, -step].map(|step| direction(magnetic_at(plus(x, scaled(step, along)), field)));
    (scaled(0.5 / step, minus(ahead, behind)), 0.5 / step * (more - less))
}
