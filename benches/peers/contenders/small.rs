//! One small system over a short span: `extrapolate` beside a composition and DOP853.

use super::{Contender, OURS, timed};
use splitting::{Ensemble, Real, processed_method};
use splitting_lab::ordinary::plain;
use splitting_lab::{distance, dop853, lorentz};
use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::hint::black_box;

/// A start, a span, and the exact state at its end.
type Problem<const N: usize> = ([f64; N], f64, [f64; N]);

const ALPHA: f64 = lorentz::EXACT[0].0;
const LORENTZ: Problem<6> = (lorentz::START, lorentz::SPAN, lorentz::EXACT[0].1);

/// Ten periods of an orbit with e = 0.6.
const KEPLER: Problem<4> = ([0.4, 0.0, 0.0, 2.0], 10.0 * TAU, [0.4, 0.0, 0.0, 2.0]);

/// Ten periods of the angular momentum of a free rigid body, whose inverse moments of inertia are 1, 2
/// and 3. It is (cn u/√2, −sn u, dn u) with u = √2 t and the parameter ½, so a period is 4K(½)/√2.
const RIGID: Problem<3> = (SPIN, 40.0 * FRAC_1_SQRT_2 * 1.854_074_677_301_372, SPIN);
const SPIN: [f64; 3] = [FRAC_1_SQRT_2, 0.0, 1.0];

#[splitting::flows]
mod flows {
    use splitting::Real;

    pub fn drift<T: Real>([x, y, u, v]: &mut [T; 4], h: T, _: f64) {
        (*x, *y) = (*x + h * *u, *y + h * *v);
    }

    pub fn kick<T: Real>(&mut [x, y, ref mut u, ref mut v]: &mut [T; 4], h: T, mass: f64) {
        let square = x * x + y * y;
        let pull = h * T::from_f64(mass) / (square * square.sqrt());
        (*u, *v) = (*u - pull * x, *v - pull * y);
    }

    /// The part ½‖m‖²/I₂ of the energy moves nothing. That leaves turns about the axes 0 and 2.
    pub fn turn<const AXIS: usize, T: Real>(m: &mut [T; 3], h: T, unit: f64) {
        let rate = T::from_f64(unit * (AXIS as f64 - 1.0));
        let (sin, cos) = (h * rate * m[AXIS]).sin_cos();
        let (a, b) = ((AXIS + 1) % 3, (AXIS + 2) % 3);
        (m[a], m[b]) = (cos * m[a] + sin * m[b], cos * m[b] - sin * m[a]);
    }
}

#[processed_method(bcm_13_8, flows = [plain::drift, plain::kick, plain::rotate_a_little])]
fn fastest(y: &mut [f64; 6], h: f64, alpha: f64);
#[processed_method(strang, flows = [plain::drift, plain::kick, plain::rotate], ensemble)]
fn ordinary(y: &mut [f64; 6], h: f64, alpha: f64);
#[processed_method(strang, flows = [lorentz::drift, lorentz::kick, lorentz::rotate], ensemble)]
fn particle<T: Real>(y: &mut [T; 6], h: T, alpha: f64);
#[processed_method(bcm_13_8, flows = [flows::drift, flows::kick], ensemble)]
fn orbit<T: Real>(y: &mut [T; 4], h: T, mass: f64);
#[processed_method(bcm_13_8, flows = [flows::turn::<0, _>, flows::turn::<2, _>], ensemble)]
fn body<T: Real>(m: &mut [T; 3], h: T, unit: f64);

fn trial<const N: usize>(
    (start, span, exact): Problem<N>,
    work: impl FnOnce(&mut [f64; N], f64),
) -> (f64, f64) {
    let mut states = [start];
    (timed(&mut states, |states| work(&mut states[0], span)), distance(&states[0], &exact))
}

macro_rules! extrapolated {
    ($problem:expr, $step:ident, $parameter:expr) => {
        |tolerance| {
            trial($problem, |y, span| {
                let found =
                    $step::bind_ensemble(black_box($parameter)).extrapolate(y, span, tolerance);
                *y = found.map_or(y.map(|_| f64::NAN), |found| found.state);
            })
        }
    };
}

macro_rules! composed {
    ($problem:expr, $step:ident, $parameter:expr) => {
        |n| {
            trial($problem, |y, span| {
                $step::integrate(y, span / n, n as u64, black_box($parameter))
            })
        }
    };
}

macro_rules! dop853 {
    ($problem:expr, $derivative:expr) => {
        |tolerance| trial($problem, |y, span| *y = dop853::solve($derivative, *y, span, tolerance))
    };
}

fn gravity(&[x, y, u, v]: &[f64; 4]) -> [f64; 4] {
    let square = x * x + y * y;
    let pull = -1.0 / (square * square.sqrt());
    [u, v, pull * x, pull * y]
}

fn euler(&[a, b, c]: &[f64; 3]) -> [f64; 3] {
    [b * c, -2.0 * c * a, a * b]
}

pub fn contenders() -> Vec<Contender> {
    vec![
        ("lorentz", OURS, "extrapolate", extrapolated!(LORENTZ, particle, ALPHA)),
        ("lorentz", "plain flows", "extrapolate", extrapolated!(LORENTZ, ordinary, ALPHA)),
        ("lorentz", "composition", "bcm_13_8", composed!(LORENTZ, fastest, ALPHA)),
        ("lorentz", "DOP853", "unrolled", dop853!(LORENTZ, |y| lorentz::derivative(y, ALPHA))),
        ("kepler", OURS, "extrapolate", extrapolated!(KEPLER, orbit, 1.0)),
        ("kepler", "composition", "bcm_13_8", composed!(KEPLER, orbit, 1.0)),
        ("kepler", "DOP853", "unrolled", dop853!(KEPLER, gravity)),
        ("rigid", OURS, "extrapolate", extrapolated!(RIGID, body, 1.0)),
        ("rigid", "composition", "bcm_13_8", composed!(RIGID, body, 1.0)),
        ("rigid", "DOP853", "unrolled", dop853!(RIGID, euler)),
    ]
}

pub fn data() -> serde_json::Value {
    serde_json::json!({"kepler": KEPLER, "rigid": RIGID})
}
