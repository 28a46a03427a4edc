//! Stumpff's functions, and the series of Kepler's equation.

use splitting::{Mask, Real};

/// w − 1, to fourth order, where w + aw²(1 − zw²/12) + bw³(1 − zw²/20) = 1. That is Kepler's
/// equation in units of its linear root. a is of first order, and b and z of second.
#[splitting::flows]
pub fn reversion<T: Real>(a: T, b: T, z: T) -> T {
    let (number, square) = (T::from_f64, a * a);
    let low = (number(2.0) * square - b) - a;
    let third = a * (number(5.0) * (b - square) + number(1.0 / 12.0) * z);
    let in_a = square * ((number(14.0) * square - number(21.0) * b) - number(0.5) * z);
    let in_b = b * (number(3.0) * b + number(1.0 / 20.0) * z);
    (low + third) + (in_a + in_b)
}

/// Stumpff's c₂(z) = (1 − cos √z)/z and c₃(z) = (√z − sin √z)/√z³, to the precision of `f64`.
#[splitting::flows]
pub fn stumpff<T: Real>(mut z: T) -> (T, T) {
    let number = T::from_f64;
    // The series serve for |z| ≤ 1. Each quartering of z is undone by a doubling of the angle.
    let (mut quarterings, mut large) = (number(0.0), z.abs().is_greater(number(1.0)));
    let reduced = large.any();
    while large.any() {
        z = T::select(large, z * number(0.25), z);
        quarterings += T::select(large, number(1.0), number(0.0));
        large = z.abs().is_greater(number(1.0)) & quarterings.is_less(number(40.0));
    }
    let (mut c2, mut c3) = stumpff_near_zero(z);
    while reduced && quarterings.is_greater(number(0.0)).any() {
        let (pending, c1) = (quarterings.is_greater(number(0.0)), number(1.0) - z * c3);
        c3 = T::select(pending, number(0.25) * (c3 + c1 * c2), c3);
        c2 = T::select(pending, number(0.5) * c1 * c1, c2);
        z = T::select(pending, number(4.0) * z, z);
        quarterings -= number(1.0);
    }
    (c2, c3)
}

/// The same for |z| ≤ 1, with no branch.
#[splitting::flows]
pub fn stumpff_near_zero<T: Real>(z: T) -> (T, T) {
    (
        alternating(z, const { inverse_factorials(2) }),
        alternating(z, const { inverse_factorials(3) }),
    )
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
#[splitting::flows]
fn alternating<T: Real>(z: T, c: [f64; 8]) -> T {
    let (number, square) = (T::from_f64, z * z);
    let low = (number(c[0]) - z * number(c[1])) + square * (number(c[2]) - z * number(c[3]));
    let high = (number(c[4]) - z * number(c[5])) + square * (number(c[6]) - z * number(c[7]));
    low + square * square * high
}

/// The solver of Kepler's equation would mend a wrong term by iterating, and only be slower.
#[cfg(test)]
mod tests {
    #[test]
    fn the_reversion_solves_its_equation_to_fourth_order() {
        for [a, b, z] in [[1.0, 0.0, 0.0], [0.0, 1.0, 3.0], [1.0, -0.7, 0.0], [-0.5, 0.3, 4.0]] {
            let small = 1e-3_f64;
            let (a, b, z) = (a * small, b * small * small, z * small * small);
            let w = 1.0 + super::reversion(a, b, z);
            let left =
                w + a * w * w * (1.0 - z * w * w / 12.0) + b * w.powi(3) * (1.0 - z * w * w / 20.0);
            assert!((left - 1.0).abs() < 120.0 * small.powi(5), "{a} {b} {z}: {}", left - 1.0);
        }
    }
}
