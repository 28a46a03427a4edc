//! The Rust contenders of `compare.py`, as a server on standard input and output.
//!
//! It first prints one line of JSON: its contenders, and the problems' data. Then it answers
//! each `number effort` with `seconds error`. The effort is the steps, or DOP853's tolerance.
//! Seconds are per particle or system, with the processors and the packing in them.

mod gravity;

use splitting::{Real, processed_method};
use splitting_lab::fast_ions::{self, Job};
use splitting_lab::kepler::Body;
use splitting_lab::lorentz::{self, drift, kick, rotate};
use splitting_lab::solar_system::{self as solar, Planets, kepler, perturbation};
use splitting_lab::solovev::ORBITS;
use splitting_lab::{by_hand, distance, dop853};
use std::hint::black_box;
use std::sync::LazyLock;
use std::time::Instant;

const ALPHA: f64 = lorentz::EXACT[0].0;
const SWARM: usize = 256;
const SYSTEMS: usize = 1_024;
const ORBIT_SPAN: f64 = 2e-5;
static JOB: LazyLock<Job> = LazyLock::new(|| Job::new(None).unwrap());

/// From an effort to seconds and an error.
type Trial = fn(f64) -> (f64, f64);

fn timed<S>(states: &mut [S], work: impl FnOnce(&mut [S])) -> f64 {
    let clock = Instant::now();
    work(black_box(states));
    clock.elapsed().as_secs_f64() / states.len() as f64
}

fn particles(count: usize, work: impl FnOnce(&mut [[f64; 6]])) -> (f64, f64) {
    let mut swarm = lorentz::swarm(count);
    let seconds = timed(&mut swarm, work);
    let error = |(index, y): (usize, &[f64; 6])| {
        distance(y, &lorentz::turned(&lorentz::EXACT[0].1, index, count))
    };
    (seconds, swarm.iter().enumerate().map(error).max_by(f64::total_cmp).unwrap())
}

/// The first system is the one with a reference solution. The others are perturbed copies.
fn systems(count: usize, work: impl FnOnce(&mut [Planets<f64>])) -> (f64, f64) {
    let mut systems = solar::perturbed(count, 1e-6);
    (timed(&mut systems, work), solar::error(&systems[0]))
}

/// The largest relative energy error at 100 times up to `span`, with `advance` covering each gap.
fn energy_drift(span: f64, mut advance: impl FnMut(f64) -> [f64; 6]) -> (f64, f64) {
    let (clock, start) = (Instant::now(), lorentz::energy(&lorentz::START, ALPHA));
    let errors =
        (0..100).map(|_| (lorentz::energy(&advance(span / 100.0), ALPHA) / start - 1.0).abs());
    let largest = errors.max_by(f64::total_cmp).unwrap();
    (clock.elapsed().as_secs_f64(), largest)
}

macro_rules! lorentz_methods {
    ($($method:ident),*) => {[$({
        #[processed_method($method, flows = [drift, kick, rotate], ensemble)]
        fn step<T: Real>(y: &mut [T; 6], h: T, alpha: f64);
        let one: Trial = |n| particles(1, |y| step::integrate(&mut y[0], lorentz::SPAN / n, n as u64, ALPHA));
        let swarm: Trial = |n| particles(SWARM, |y| step::ensemble(y, lorentz::SPAN / n, n as u64, ALPHA));
        [("particle", stringify!($method), one), ("swarm", stringify!($method), swarm)]
    }),*].concat()};
}

macro_rules! solar_methods {
    ($($method:ident),*) => {[$({
        #[processed_method($method, flows = [kepler, perturbation], ensemble)]
        fn step<T: Real>(planets: &mut Planets<T>, h: T);
        let one: Trial = |n| systems(1, |p| step::integrate(&mut p[0], solar::SPAN / n, n as u64));
        let many: Trial = |n| systems(SYSTEMS, |p| step::ensemble(p, solar::SPAN / n, n as u64));
        [("system", stringify!($method), one), ("systems", stringify!($method), many)]
    }),*].concat()};
}

/// Copies of four orbits on a spline of 129 × 129. The error is the largest in position.
macro_rules! tokamak_methods {
    ($($method:ident),*) => {[$({
        #[processed_method($method, flows = [fast_ions::drift, fast_ions::turn], ensemble)]
        fn step(ion: &mut fast_ions::Ion, h: f64, job: &Job);
        let swarm: Trial = |n| {
            let (mut ions, ends): (Vec<_>, Vec<_>) = ORBITS.repeat(8).into_iter().unzip();
            let job = &*JOB;
            let seconds = timed(&mut ions, |ions| step::ensemble(ions, ORBIT_SPAN / n, n as u64, job));
            let errors = ions.iter().zip(ends).map(|(ion, end)| distance(&ion[0], &end));
            (seconds, errors.map(f64::abs).max_by(f64::total_cmp).unwrap())
        };
        ("tokamak", stringify!($method), swarm)
    }),*].to_vec()};
}

#[processed_method(psi_8_6, flows = [drift, kick, rotate])]
fn long_run(y: &mut [f64; 6], h: f64, alpha: f64);

fn contenders() -> Vec<(&'static str, &'static str, Trial)> {
    fn derivative(y: &[f64; 6]) -> [f64; 6] {
        lorentz::derivative(y, ALPHA)
    }
    let others: [(_, _, Trial); 4] = [
        ("particle", "DOP853", |tolerance| {
            particles(1, |y| y[0] = dop853::solve(derivative, y[0], lorentz::SPAN, tolerance))
        }),
        ("particle", "Boris", |n| {
            particles(1, |y| by_hand::boris(&mut y[0], lorentz::SPAN / n, n as u64, ALPHA))
        }),
        // Here the effort is the time span. Both have an error of about 1e-6 at t = 200.
        ("energy", "psi_8_6", |span| {
            let mut run = long_run::start(lorentz::START, 0.4, ALPHA).unwrap();
            energy_drift(span, |gap| run.state_at(run.time() + gap).unwrap())
        }),
        ("energy", "DOP853", |span| {
            let mut y = lorentz::START;
            energy_drift(span, |gap| {
                y = dop853::solve(derivative, y, gap, 1e-9);
                y
            })
        }),
    ];
    [
        lorentz_methods!(psi_8_4, psi_8_6, opt_15_6, bcm_13_8, bcm_23_10),
        solar_methods!(aba_864, aba_1064),
        others.to_vec(),
        gravity::contenders(),
        tokamak_methods!(psi_8_4, psi_8_6, bcm_13_8),
    ]
    .concat()
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let contenders = contenders();
    let rows = |bodies: [Body<f64>; 5]| bodies.map(|body| [body.x, body.v].concat());
    let masses = [&[1.0][..], &solar::MASSES].concat();
    let solar = serde_json::json!({"masses": masses, "span": solar::SPAN, "start": rows(solar::START), "exact": rows(solar::EXACT)});
    let mut gravity = gravity::data();
    gravity.extend(["system", "systems"].map(|name| (name.into(), solar.clone())));
    let header = serde_json::json!({
        "contenders": contenders.iter().map(|(problem, name, _)| [problem, name]).collect::<Vec<_>>(),
        "lorentz": {"alpha": ALPHA, "span": lorentz::SPAN, "start": lorentz::START, "exact": lorentz::EXACT[0].1},
        "gravity": gravity,
        "tokamak": {"span": ORBIT_SPAN, "orbits": ORBITS},
    });
    println!("{header}");
    for request in std::io::stdin().lines().map(Result::unwrap) {
        let (number, effort) = request.split_once(' ').expect("a request is `number effort`");
        let (seconds, error) =
            contenders[number.parse::<usize>().unwrap()].2(effort.parse().unwrap());
        println!("{seconds:e} {error:e}");
    }
}
