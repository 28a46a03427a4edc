//! The two-body problem: its exact flow for any conic, and its split into drift and kick.

use splitting::{Coordinates, Mask, Real, State};

/// A position and a velocity.
#[derive(Clone, Copy, Debug, PartialEq, State, Coordinates)]
pub struct Body<T> {
    /// The position.
    pub x: [T; 3],
    /// The velocity.
    pub v: [T; 3],
}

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

/// Stumpff's c₂(z) = (1 − cos √z)/z and c₃(z) = (√z − sin √z)/√z³, to the precision of `f64`.
#[inline(always)]
fn stumpff<T: Real>(mut z: T) -> (T, T) {
    let number = T::from_f64;
    // The series serve for |z| ≤ 1. Each quartering of z is undone by a doubling of the angle.
    let (mut quarterings, mut large) = (number(0.0), z.abs().is_greater(number(1.0)));
    let reduced = large.any();
    while large.any() {
        z = T::select(large, z * number(0.25), z);
        quarterings += T::select(large, number(1.0), number(0.0));
        large = z.abs().is_greater(number(1.0)) & quarterings.is_less(number(40.0));
    }
    let (mut c2, mut c3) =
        (series(z, const { inverse_factorials(2) }), series(z, const { inverse_factorials(3) }));
    while reduced && quarterings.is_greater(number(0.0)).any() {
        let (pending, c1) = (quarterings.is_greater(number(0.0)), number(1.0) - z * c3);
        c3 = T::select(pending, number(0.25) * (c3 + c1 * c2), c3);
        c2 = T::select(pending, number(0.5) * c1 * c1, c2);
        z = T::select(pending, number(4.0) * z, z);
        quarterings -= number(1.0);
    }
    (c2, c3)
}

/// 1/n!, 1/(n + 2)!, …, for n = 2 or 3.
const fn inverse_factorials(n: usize) -> [f64; 8] {
    let (mut terms, mut k) = ([1.0 / (n * (n - 1)) as f64; 8], 1);
    while k < 8 {
        terms[k] = terms[k - 1] / ((n + 2 * k) * (n + 2 * k - 1)) as f64;
        k += 1;
    }
    terms
}

/// c₀ − c₁z + c₂z² − …, in Estrin's order, whose chain of operations is short.
#[inline(always)]
fn series<T: Real>(z: T, c: [f64; 8]) -> T {
    let (number, square) = (T::from_f64, z * z);
    let low = (number(c[0]) - z * number(c[1])) + square * (number(c[2]) - z * number(c[3]));
    let high = (number(c[4]) - z * number(c[5])) + square * (number(c[6]) - z * number(c[7]));
    low + square * square * high
}

/// Kepler's equation in the universal anomaly s: r₀s + ηG₂ + ζG₃ = h, with Gₖ = sᵏcₖ(βs²).
#[derive(Clone, Copy)]
struct Equation<T: Real> {
    radius: T,
    inverse_radius: T,
    eta: T,
    zeta: T,
    beta: T,
    anomaly: T,
    /// G₁, G₂ and G₃ at the root, in the lanes that are no longer `active`.
    g: [T; 3],
    active: T::Mask,
}

impl<T: Real> Equation<T> {
    #[inline(always)]
    fn new(body: &Body<T>, h: T, mu: T) -> Self {
        let number = T::from_f64;
        let (radius, eta) = (dot(body.x, body.x).sqrt(), dot(body.x, body.v));
        let inverse_radius = radius.recip();
        let beta = (mu + mu) * inverse_radius - dot(body.v, body.v);
        let zeta = mu - beta * radius;

        // For a short step, the series of s in h. For a long one, the mean motion of an ellipse,
        // or a start small enough that a hyperbola's exponentials do not overflow.
        let linear = h * inverse_radius;
        let (a, b) = (eta * linear * inverse_radius, zeta * linear * linear * inverse_radius);
        let z = beta * linear * linear;
        let in_a =
            number(0.5) * (a - number(1.0)) + (b * number(5.0 / 12.0) + z * number(1.0 / 24.0));
        let in_b = z * number(1.0 / 120.0) - number(1.0 / 6.0);
        let mut anomaly = linear * (number(1.0) + (a * in_a + b * in_b));
        let long = (a.abs() + b.abs() + z.abs()).is_greater(number(1.0));
        if long.any() {
            let open = Self::limited(linear, beta);
            anomaly = T::select(
                long,
                T::select(beta.is_greater(number(0.0)), h * beta / mu, open),
                anomaly,
            );
        }
        let g = [number(f64::NAN); 3];
        Self { radius, inverse_radius, eta, zeta, beta, anomaly, g, active: h.is_equal(h) }
    }

    /// On a hyperbola, at most a change of 2 in the hyperbolic anomaly.
    #[inline(always)]
    fn limited(change: T, beta: T) -> T {
        let excess = -beta * change * change * T::from_f64(0.25);
        let too_far = excess.is_greater(T::from_f64(1.0));
        if too_far.any() { T::select(too_far, change / excess.sqrt(), change) } else { change }
    }

    /// Evaluates the equation once. Near the root, series finish the work: for a planet's step,
    /// that is nearly always so at once.
    #[inline(always)]
    fn improve(&mut self, h: T) {
        let (number, Self { radius, eta, zeta, beta, anomaly: s, .. }) = (T::from_f64, *self);
        let (c2, c3) = stumpff(beta * s * s);
        let (g2, g3) = (s * s * c2, s * s * s * c3);
        let (g0, g1) = (number(1.0) - beta * g2, s - beta * g3);
        let inverse_slope = (radius + eta * g1 + zeta * g2).recip();

        // The change d of s solves d + ad² + bd³ = u, to round-off unless it is rough.
        let u = ((h - radius * s) - (eta * g2 + zeta * g3)) * inverse_slope;
        let a = number(0.5) * (eta * g0 + zeta * g1) * inverse_slope;
        let b = number(1.0 / 6.0) * (zeta * g0 - beta * eta * g1) * inverse_slope;
        let rough = (u * u * (beta.abs() + a * a + b.abs())).is_greater(number(4e-9));
        let d = u + u * u * (u * (number(2.0) * a * a - b) - a);

        // The addition theorems, with Gₖ(d) to third order.
        let (d2, d3) = (number(0.5) * d * d, number(1.0 / 6.0) * d * d * d);
        let d1 = d - beta * d3;
        let g = [
            g1 + (g0 * d1 - beta * g1 * d2),
            g2 + (g1 * d1 + g0 * d2),
            g3 + (g2 * d + g1 * d2 + g0 * d3),
        ];
        let settled = self.active & !rough;
        self.g = [
            T::select(settled, g[0], self.g[0]),
            T::select(settled, g[1], self.g[1]),
            T::select(settled, g[2], self.g[2]),
        ];

        self.active = self.active & rough;
        if self.active.any() {
            // Laguerre's method, as Conway uses it, converges from far away.
            let root = (number(16.0) + number(40.0) * a * u).abs().sqrt();
            self.anomaly = s + Self::limited(number(5.0) * u / (number(1.0) + root), beta);
        }
    }

    /// Gauss's f and g functions, as increments, which round less.
    #[inline(always)]
    fn carry(&self, body: &mut Body<T>, h: T, mu: T) {
        let ([g1, g2, g3], Body { x, v }) = (self.g, *body);
        let pull = -mu / (self.radius + self.eta * g1 + self.zeta * g2);
        let (f, g) = (-mu * self.inverse_radius * g2, h - mu * g3);
        let (f_dot, g_dot) = (pull * self.inverse_radius * g1, pull * g2);
        for axis in 0..3 {
            body.x[axis] += f * x[axis] + g * v[axis];
            body.v[axis] += f_dot * x[axis] + g_dot * v[axis];
        }
    }
}

/// Moves each body along its conic about a centre with GM = `mu`, for a time `h` of either sign.
///
/// The bodies are solved side by side, so that the processor can overlap their work. One whose
/// equation does not converge becomes NaN. It needs the precision of `f64`.
#[inline(always)]
pub fn orbit<T: Real, const N: usize>(bodies: &mut [Body<T>; N], h: T, mu: T) {
    let mut equations = [Equation::new(&bodies[0], h, mu); N];
    for index in 1..N {
        equations[index] = Equation::new(&bodies[index], h, mu);
    }
    for _ in 0..100 {
        let mut unfinished = false;
        for equation in &mut equations {
            if equation.active.any() {
                equation.improve(h);
                unfinished |= equation.active.any();
            }
        }
        if !unfinished {
            break;
        }
    }
    for (equation, body) in equations.iter().zip(bodies) {
        equation.carry(body, h, mu);
    }
}
