//! Four orbits of alpha particles on a spline of 129 × 129. The error is the largest in position,
//! against the analytic field.

use super::{Contender, OURS, Trial, largest, timed};
use splitting::{Real, flows, processed_method};
use splitting_lab::fast_ions::{Ion, Job};
use splitting_lab::solovev::{self, ORBITS};
use splitting_lab::{distance, dop853};
use splitting_physics::plasma::{boris, rotate_generic};
use std::sync::LazyLock;

const SPAN: f64 = 2e-5;
static JOB: LazyLock<Job> = LazyLock::new(|| Job::new(None).unwrap());

#[processed_method(bcm_13_8, flows = [solovev::drift, solovev::rotate])]
fn analytic(ion: &mut Ion, h: f64);

/// The guiding centres at the end. `ORBITS` has no velocities there.
static CENTRES: LazyLock<[[f64; 3]; 4]> = LazyLock::new(|| {
    ORBITS.map(|(mut ion, _)| {
        analytic::integrate(&mut ion, SPAN / 1e4, 10_000);
        centre(&ion)
    })
});

/// What an ion gyrates about: x + v × B/((q/m) B²).
fn centre([x, v]: &Ion) -> [f64; 3] {
    let b = solovev::magnetic(*x);
    let scale = 1.0 / (solovev::CHARGE_OVER_MASS * distance(&b, &[0.0; 3]).powi(2));
    let crossed = |i: usize, j: usize| v[i % 3] * b[j % 3] - v[j % 3] * b[i % 3];
    [0, 1, 2].map(|i| x[i] + scale * crossed(i + 1, i + 2))
}

fn orbits(copies: usize, of_centres: bool, work: impl FnOnce(&mut [Ion], &Job)) -> (f64, f64) {
    let (mut ions, job) = (ORBITS.map(|orbit| orbit.0).repeat(copies), &*JOB);
    let seconds = timed(&mut ions, |ions| work(ions, job));
    let error = |n: usize| {
        if of_centres {
            distance(&centre(&ions[n]), &CENTRES[n])
        } else {
            distance(&ions[n][0], &ORBITS[n].1)
        }
    };
    (seconds, largest((0..4).map(error)))
}

// Most of the time goes into looking up the field. Generic flows load whole rows of its table, which
// is over twice as fast as the single loads of plain flows, so both sides use them.

#[flows]
fn drift<T: Real>([x, v]: &mut [[T; 3]; 2], h: T, _: &Job) {
    *x = [x[0] + h * v[0], x[1] + h * v[1], x[2] + h * v[2]];
}

#[flows]
fn turn<T: Real>([x, v]: &mut [[T; 3]; 2], h: T, job: &Job) {
    rotate_generic(v, h, T::from_f64(job.charge_over_mass), job.field.magnetic_generic(*x));
}

#[flows]
fn boris_turn<T: Real>([x, v]: &mut [[T; 3]; 2], h: T, job: &Job) {
    let electric = [T::from_f64(0.0); 3];
    boris(v, h, T::from_f64(job.charge_over_mass), electric, job.field.magnetic_generic(*x));
}

macro_rules! swarms {
    ($family:expr, $name:expr, $turn:ident: $($method:ident),*) => {[$({
        #[processed_method($method, flows = [drift, $turn], ensemble)]
        fn step<T: Real>(ion: &mut [[T; 3]; 2], h: T, job: &Job);
        let trials: [Trial; 2] = [
            |n| orbits(8, false, |ions, job| step::ensemble(ions, SPAN / n, n as u64, job)),
            |n| orbits(8, true, |ions, job| step::ensemble(ions, SPAN / n, n as u64, job)),
        ];
        let name = $name(stringify!($method));
        [("tokamak", $family, name, trials[0]), ("centres", $family, name, trials[1])]
    }),*].concat()};
}

/// In metres, and the time in which an alpha flies one, so that one tolerance suits all numbers.
fn runge_kutta([x, v]: &mut Ion, tolerance: f64, job: &Job) {
    let speed = 1.3e7;
    let slope = |&[x, y, z, u, v, w]: &[f64; 6]| {
        let [a, b, c] = job.field.magnetic([x, y, z]).map(|b| b * (job.charge_over_mass / speed));
        [u, v, w, v * c - w * b, w * a - u * c, u * b - v * a]
    };
    let start = [x[0], x[1], x[2], v[0] / speed, v[1] / speed, v[2] / speed];
    x.copy_from_slice(&dop853::solve(slope, start, SPAN * speed, tolerance)[..3]);
}

pub fn contenders() -> Vec<Contender> {
    let one_by_one: Trial = |tolerance| {
        orbits(1, false, |ions, job| {
            ions.iter_mut().for_each(|ion| runge_kutta(ion, tolerance, job))
        })
    };
    [
        swarms!(OURS, |method| method, turn: strang, psi_4_4, psi_8_4, psi_8_6, bcm_13_8),
        swarms!("Boris", |_| "vectorised", boris_turn: strang),
        vec![("tokamak", "DOP853", "unrolled", one_by_one)],
    ]
    .concat()
}

pub fn data() -> serde_json::Value {
    serde_json::json!({"span": SPAN, "orbits": ORBITS})
}
