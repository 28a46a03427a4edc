//! The exact motion of one body about a fixed centre, in universal variables.

use super::hyperbola;
use crate::series::{reversion, stumpff};
use crate::vectors::{dot, minus, plus, splat};
use splitting::{Coordinates, Interpolate, Mask, Real, State};
use std::f64::consts::TAU;

/// No step of an integrator is this many periods long, so steps never take the slow way.
const MANY_TURNS: f64 = 16.0;

/// A position and a velocity, relative to a centre. As a state, it has the flow of Kepler's problem.
#[derive(Clone, Copy, Debug, PartialEq, State, Coordinates)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Orbit<T = f64> {
    /// The position.
    pub x: [T; 3],
    /// The velocity.
    pub v: [T; 3],
}

impl Orbit {
    pub(super) const ZERO: Self = Self { x: [0.0; 3], v: [0.0; 3] };

    /// The same orbit in every lane.
    #[inline(always)]
    pub(super) fn splat<T: Real>(&self) -> Orbit<T> {
        Orbit { x: splat(self.x), v: splat(self.v) }
    }
}

impl<T: Interpolate> Interpolate for Orbit<T> {
    #[inline]
    fn numbers(&mut self, visit: &mut impl FnMut(&mut f64)) {
        self.x.numbers(visit);
        self.v.numbers(visit);
    }
}

#[splitting::flows]
impl<T: Real> Orbit<T> {
    /// Moves along any conic about a centre with GM = `mu`, for a time `h` of either sign.
    ///
    /// It has the precision of `f64`, on lanes too. An orbit whose equation does not converge, such
    /// as one that starts at the centre, becomes NaN.
    pub fn advance(&mut self, h: T, mu: T) {
        Self::advance_all(core::array::from_mut(self), h, mu);
    }

    /// [`advance`](Self::advance) for several side by side, so that the processor overlaps their work.
    /// The last bits may differ from those of one alone.
    pub fn advance_all<const N: usize>(orbits: &mut [Self; N], h: T, mu: T) {
        let Some(first) = orbits.first() else { return };
        let mut equations = [Equation::new(first, h, mu); N];
        for index in 1..N {
            equations[index] = Equation::new(&orbits[index], h, mu);
        }
        if equations.iter().any(|equation| equation.goes_far) {
            *orbits = Self::advance_far(*orbits, h, mu);
        } else {
            Self::solve(orbits, equations, h, mu, N == 1);
        }
    }

    /// A step that goes far is rare. It is kept apart from the usual one so that it takes none of its registers.
    #[cold]
    #[inline(never)]
    fn advance_far<const N: usize>(starts: [Self; N], h: T, mu: T) -> [Self; N] {
        let mut ends = starts;
        for (end, start) in ends.iter_mut().zip(&starts) {
            let equation = Equation::new(start, h, mu);
            let period = T::from_f64(TAU) * mu / (equation.beta * equation.beta.abs().sqrt());
            let rest = h - period * (h / period + T::from_f64(0.5)).floor();
            let h = T::select(equation.has_many_turns(h, mu), rest, h);

            let (mut equation, is_distant) =
                (Equation::new(start, h, mu), equation.is_distant(h, mu));
            equation.active = equation.active & !is_distant;
            Self::solve(core::array::from_mut(end), [equation], h, mu, N == 1);
            if is_distant.any() {
                let [x, v] = hyperbola::advance([start.x, start.v], h, mu);
                for axis in 0..3 {
                    end.x[axis] = T::select(is_distant, x[axis], end.x[axis]);
                    end.v[axis] = T::select(is_distant, v[axis], end.v[axis]);
                }
            }
        }
        ends
    }

    fn solve<const N: usize>(
        orbits: &mut [Self; N],
        mut equations: [Equation<T>; N],
        h: T,
        mu: T,
        alone: bool,
    ) {
        for _ in 0..100 {
            let mut unfinished = false;
            for equation in &mut equations {
                if N == 1 || equation.active.any() {
                    equation.improve(h, alone);
                    unfinished |= equation.active.any();
                }
            }
            if !unfinished {
                break;
            }
        }
        for (equation, orbit) in equations.iter().zip(orbits) {
            equation.carry(orbit, h, mu);
        }
    }

    pub(super) fn nearest(&self) -> Orbit {
        let nearest = |[x, y, z]: [T; 3]| [x.nearest_f64(), y.nearest_f64(), z.nearest_f64()];
        Orbit { x: nearest(self.x), v: nearest(self.v) }
    }

    pub(super) fn seen_from(&self, centre: &Self) -> Self {
        Self { x: minus(self.x, centre.x), v: minus(self.v, centre.v) }
    }

    pub(super) fn about(&self, centre: &Self) -> Self {
        Self { x: plus(self.x, centre.x), v: plus(self.v, centre.v) }
    }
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
    /// Whether any lane [`is_distant`](Self::is_distant) or [`has_many_turns`](Self::has_many_turns).
    goes_far: bool,
}

#[splitting::flows]
impl<T: Real> Equation<T> {
    fn new(orbit: &Orbit<T>, h: T, mu: T) -> Self {
        let number = T::from_f64;
        let (square, eta) = (dot(orbit.x, orbit.x), dot(orbit.x, orbit.v));
        // The root and the quotient are slow, so neither waits for the other.
        let (radius, inverse_square) = (square.sqrt(), square.recip());
        let (inverse_radius, speed) = (radius * inverse_square, dot(orbit.v, orbit.v));
        let beta = (mu + mu) * inverse_radius - speed;
        let zeta = radius * speed - mu;

        // For a short step, the series of s in h. For a long one, the mean motion of an ellipse,
        // or a start small enough that a hyperbola's exponentials do not overflow.
        let linear = h * inverse_radius;
        let a = (number(0.5) * h * eta) * inverse_square;
        let b = (number(1.0 / 6.0) * h * h * inverse_square) * (speed - mu * inverse_radius);
        let z = beta * (h * h * inverse_square);
        let anomaly = linear + linear * reversion(a, b, z);
        let long =
            (number(2.0) * a.abs() + number(6.0) * b.abs() + z.abs()).is_greater(number(1.5));
        let (g, active) = ([number(f64::NAN); 3], h.is_equal(h));
        let mut equation =
            Self { radius, inverse_radius, eta, zeta, beta, anomaly, g, active, goes_far: false };
        if long.any() {
            let open = Self::limited(linear, beta);
            let far = T::select(beta.is_greater(number(0.0)), h * beta / mu, open);
            equation.anomaly = T::select(long, far, anomaly);
            equation.goes_far = (equation.is_distant(h, mu) | equation.has_many_turns(h, mu)).any();
        }
        equation
    }

    /// The lanes that come most of the way in from far out on a hyperbola, where this form of the
    /// equation cancels. Far out is beyond twice the semi-major axis −μ/β. Such a step is a long one.
    fn is_distant(&self, h: T, mu: T) -> T::Mask {
        let (number, Self { radius, eta, beta, .. }) = (T::from_f64, *self);
        let is_far_out =
            (beta * radius + (mu + mu)).is_less(number(0.0)) & mu.is_greater(number(0.0));
        is_far_out & (h * eta).is_less(number(-0.8) * radius * radius)
    }

    /// The lanes that go round an ellipse so often that it pays to leave out the whole periods. The
    /// rounding errors would otherwise grow as the square of their number.
    fn has_many_turns(&self, h: T, mu: T) -> T::Mask {
        let angle = T::from_f64(MANY_TURNS * TAU) * mu;
        (self.beta * self.beta * self.beta * h * h).is_greater(angle * angle)
    }

    /// On a hyperbola, at most a change of 2 in the hyperbolic anomaly.
    fn limited(change: T, beta: T) -> T {
        let excess = -beta * change * change * T::from_f64(0.25);
        let too_far = excess.is_greater(T::from_f64(1.0));
        if too_far.any() { T::select(too_far, change / excess.sqrt(), change) } else { change }
    }

    /// Evaluates the equation once. Near the root, series finish the work: for a planet's step,
    /// that is nearly always so at once. An orbit that is solved `alone` leaves the processor time
    /// for longer ones, which reach further.
    fn improve(&mut self, h: T, alone: bool) {
        let (number, Self { radius, eta, zeta, beta, anomaly: s, .. }) = (T::from_f64, *self);
        let square = s * s;
        let (c2, c3) = stumpff(beta * square);
        let (g2, g3) = (square * c2, square * s * c3);
        let (g0, g1) = (number(1.0) - beta * g2, s - beta * g3);
        let inverse_slope = ((radius + eta * g1) + zeta * g2).recip();

        // From s on, the equation has the same form again, with a far shorter time.
        let rest = (h - radius * s) - (eta * g2 + zeta * g3);
        let u = rest * inverse_slope;
        let a = (number(0.5) * (eta * g0 + zeta * g1)) * (u * inverse_slope);
        let b = (number(1.0 / 6.0) * (zeta * g0 - beta * eta * g1)) * (u * u * inverse_slope);
        let z = beta * (u * u);
        let size =
            if alone { number(9.0) * a * a + number(6.0) * b.abs() } else { a * a + b.abs() }
                + z.abs();
        let rough = size.is_greater(number(if alone { 8e-6 } else { 4e-9 }));
        let d = u + u * if alone { reversion(a, b, z) } else { (a * (a + a) - b) - a };

        // The addition theorems, with Gₖ(d) to fifth order or to third.
        let (half, sixth) = match alone {
            true => {
                (number(0.5) - number(1.0 / 24.0) * z, number(1.0 / 6.0) - number(1.0 / 120.0) * z)
            }
            false => (number(0.5), number(1.0 / 6.0)),
        };
        let (d2, d3) = (d * d * half, d * d * (d * sixth));
        let (d1, curve) = (d - beta * d3, beta * g1);
        let g = [
            g1 + (g0 * d1 - curve * d2),
            g2 + (g1 * d1 + g0 * d2),
            (g3 + g2 * d) + (g1 * d2 + g0 * d3),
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
            let root = (number(16.0) + number(40.0) * a).abs().sqrt();
            self.anomaly = s + Self::limited(number(5.0) * u / (number(1.0) + root), beta);
        }
    }

    /// Gauss's f and g functions, as increments, which round less.
    fn carry(&self, orbit: &mut Orbit<T>, h: T, mu: T) {
        let ([g1, g2, g3], Orbit { x, v }) = (self.g, *orbit);
        let pull = -mu / ((self.radius + self.eta * g1) + self.zeta * g2);
        let (f, g) = (-mu * self.inverse_radius * g2, h - mu * g3);
        let along = self.inverse_radius * g1;
        for axis in 0..3 {
            orbit.x[axis] += f * x[axis] + g * v[axis];
            orbit.v[axis] += pull * (along * x[axis] + g2 * v[axis]);
        }
    }
}

/// The iteration would mend a poor guess or a wrong threshold, and only be slower or less precise.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::gravity::conic::tests::Ellipse;
    use crate::gravity::conic::{after, inverse_axis};
    use crate::gravity::unresolved::tests::around;
    use approx::assert_relative_eq;

    /// It has β = μ/a = 9, so the eccentric anomaly changes by 3s.
    const ELLIPSE: Ellipse = Ellipse { mu: 63.0 };

    const INBOUND: Orbit = Orbit { x: [5.0, 0.0, 0.0], v: [-3.0, 4.0, 0.0] };

    /// Improves a guess once, for a step between two eccentric anomalies. The guess overshoots
    /// the second by `error`.
    fn improved([from, to]: [f64; 2], error: f64, alone: bool) -> Equation<f64> {
        let h = ELLIPSE.time(from, to);
        let mut equation = Equation::new(&ELLIPSE.orbit(from), h, ELLIPSE.mu);
        equation.anomaly = (to - from + error) / 3.0;
        equation.improve(h, alone);
        equation
    }

    #[test]
    fn the_guess_for_a_short_step_is_right_to_fourth_order() {
        for (from, change) in [(0.9, 0.01), (2.3, -0.01), (4.0, 0.01)] {
            let h = ELLIPSE.time(from, from + change);
            let guess = Equation::new(&ELLIPSE.orbit(from), h, ELLIPSE.mu).anomaly;
            assert_relative_eq!(3.0 * guess, change, max_relative = 1e-10);
        }
    }

    #[test]
    fn the_guess_for_a_long_step_on_an_ellipse_is_the_mean_motion() {
        // With μ = 100 and τ = h/5, the terms of the series have the size 3τ + (5 + 15)τ², which
        // is 1.5 at this step. The semi-major axis is 20/3.
        let limit = (129_f64.sqrt() - 3.0) / 8.0;
        let is_mean = |h: f64| (Equation::new(&INBOUND, h, 100.0).anomaly / h - 0.15).abs() < 1e-14;
        assert_eq!([around(limit, is_mean), around(-limit, is_mean)], [[false, true]; 2]);
    }

    #[test]
    fn the_hyperbolic_anomaly_changes_by_at_most_two_at_a_time() {
        for (change, beta, expected) in
            [(0.39, -25.0, 0.39), (0.41, -25.0, 0.4), (-70.0, -25.0, -0.4), (70.0, 25.0, 70.0)]
        {
            assert_relative_eq!(Equation::limited(change, beta), expected, epsilon = 1e-15);
        }
        // With μ = 40, β is −9.
        assert_relative_eq!(
            Equation::new(&INBOUND, 70.0, 40.0).anomaly,
            2.0 / 3.0,
            epsilon = 1e-15
        );
    }

    #[test]
    fn a_step_goes_far_if_it_comes_most_of_the_way_in_on_a_hyperbola() {
        let goes_far = |h, mu| Equation::new(&INBOUND, h, mu).goes_far;
        // The radial speed 3 covers 0.8 of the distance 5.
        assert_eq!(around(4.0 / 3.0, |h| goes_far(h, 7.0)), [false, true]);
        // The distance is twice the semi-major axis if v² = 4μ/r.
        assert_eq!(around(31.25, |mu| goes_far(3.0, mu)), [true, false]);
        assert!(!goes_far(-3.0, 7.0), "it goes outwards");
        assert!(!goes_far(3.0, 0.0) && !goes_far(3.0, -7.0), "the centre does not attract");
    }

    #[test]
    fn a_step_goes_far_if_it_is_longer_than_sixteen_periods() {
        let goes_far = |h| Equation::new(&ELLIPSE.orbit(0.9), h, ELLIPSE.mu).goes_far;
        for turns in [16.0, -16.0] {
            assert_eq!(around(ELLIPSE.time(0.0, turns * TAU), goes_far), [false, true]);
        }
    }

    #[test]
    fn a_million_periods_keep_the_energy_to_rounding_error() {
        let ellipse = Ellipse { mu: 5.3 };
        let end = after(ellipse.orbit(0.9), ellipse.time(0.9, 2.3 + 1e6 * TAU), ellipse.mu);
        assert_relative_eq!(inverse_axis(&end, ellipse.mu), 1.0 / 7.0, max_relative = 1e-14);
        assert_relative_eq!(end.x[..], ellipse.orbit(2.3).x[..], epsilon = 1e-6);
    }

    #[test]
    fn the_series_finish_the_work_near_the_root_and_are_exact_there() {
        // At cos E = 0.8, an error δ gives a = 0.18δ/0.52, b = 0.08δ²/0.52 and z = δ². The size is
        // then 3.00δ² for an orbit alone, and 1.274δ² for one of several.
        let (to, change) = (0.8_f64.acos(), 1.3_f64);
        for (alone, square) in [(true, 8e-6_f64 / 3.0), (false, 4e-9 / 1.274)] {
            for reach in [square.sqrt(), -square.sqrt()] {
                let [near, far] =
                    [0.99, 1.01].map(|k| improved([to - change, to], k * reach, alone));
                assert_eq!([near.active, far.active], [false, true]);
                let g = [3.0 * near.g[0], 9.0 * near.g[1], 27.0 * near.g[2]];
                let exact = [change.sin(), 1.0 - change.cos(), change - change.sin()];
                assert_relative_eq!(g[..], exact[..], epsilon = 3e-15);
            }
        }
    }

    #[test]
    fn further_from_the_root_the_iteration_converges_cubically() {
        for error in [0.1, -0.03, 0.01_f64] {
            let left = 3.0 * improved([-0.4, 0.9], error, true).anomaly - 1.3;
            assert!(left.abs() < error.abs().powi(3), "{error}: {left}");
        }
    }

    #[test]
    fn orbits_side_by_side_each_take_as_many_iterations_as_they_need() {
        let starts = [3.0, -0.9, 0.1].map(|anomaly| ELLIPSE.orbit(anomaly));
        for h in [0.3, 5.0, 900.0] {
            let mut ends = starts;
            Orbit::advance_all(&mut ends, h, ELLIPSE.mu);
            for (start, end) in starts.into_iter().zip(ends) {
                assert_relative_eq!(end.x[..], after(start, h, ELLIPSE.mu).x[..], epsilon = 1e-12);
            }
        }
    }
}
