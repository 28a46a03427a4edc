//! The paper's charged particle, in plain `f64`, with α known only at run time.

use super::{Contender, OURS, Trial, largest, timed};
use splitting::processed_method;
use splitting_lab::lorentz::{self, EXACT, SPAN, START};
use splitting_lab::ordinary::plain::{drift, kick, rotate, rotate_a_little};
use splitting_lab::{by_hand, distance, dop853};
use std::hint::black_box;
use std::time::Instant;

const ALPHA: f64 = EXACT[0].0;
const SWARM: usize = 256;

fn particles(count: usize, work: impl FnOnce(&mut [[f64; 6]], f64)) -> (f64, f64) {
    let mut swarm = lorentz::swarm(count);
    let seconds = timed(&mut swarm, |swarm| work(swarm, black_box(ALPHA)));
    let error =
        |(index, y): (usize, &[f64; 6])| distance(y, &lorentz::turned(&EXACT[0].1, index, count));
    (seconds, largest(swarm.iter().enumerate().map(error)))
}

/// The largest relative energy error at 100 times up to `span`, with `advance` covering each gap.
fn energy_drift(span: f64, mut advance: impl FnMut(f64) -> [f64; 6]) -> (f64, f64) {
    let (clock, start) = (Instant::now(), lorentz::energy(&START, ALPHA));
    let error =
        largest((0..100).map(|_| lorentz::energy(&advance(span / 100.0), ALPHA) / start - 1.0));
    (clock.elapsed().as_secs_f64(), error)
}

macro_rules! methods {
    ($($method:ident),*) => {[$({
        #[processed_method($method, flows = [drift, kick, rotate_a_little], ensemble)]
        fn step(y: &mut [f64; 6], h: f64, alpha: f64);
        let one: Trial = |n| particles(1, |y, alpha| step::integrate(&mut y[0], SPAN / n, n as u64, alpha));
        let swarm: Trial = |n| particles(SWARM, |y, alpha| step::ensemble(y, SPAN / n, n as u64, alpha));
        [("particle", OURS, stringify!($method), one), ("swarm", OURS, stringify!($method), swarm)]
    }),*].concat()};
}

#[processed_method(psi_8_6, flows = [drift, kick, rotate])]
fn long_run(y: &mut [f64; 6], h: f64, alpha: f64);

pub fn contenders() -> Vec<Contender> {
    let others: [Contender; 4] = [
        ("particle", "DOP853", "unrolled", |tolerance| {
            particles(1, |y, alpha| {
                y[0] = dop853::solve(|y| lorentz::derivative(y, alpha), y[0], SPAN, tolerance)
            })
        }),
        ("particle", "Boris", "by hand", |n| {
            particles(1, |y, alpha| by_hand::boris(&mut y[0], SPAN / n, n as u64, alpha))
        }),
        // Here the effort is the time span. Both have an error of about 1e-6 at t = 200.
        ("energy", OURS, "psi_8_6", |span| {
            let mut run = long_run::start(START, 0.4, ALPHA).unwrap();
            energy_drift(span, |gap| run.state_at(run.time() + gap).unwrap())
        }),
        ("energy", "DOP853", "unrolled", |span| {
            let mut y = START;
            energy_drift(span, |gap| {
                y = dop853::solve(|y| lorentz::derivative(y, ALPHA), y, gap, 1e-9);
                y
            })
        }),
    ];
    [methods!(psi_8_4, psi_8_6, opt_10_6, opt_15_6, bcm_13_8, bcm_23_10), others.to_vec()].concat()
}

pub fn data() -> serde_json::Value {
    serde_json::json!({"alpha": ALPHA, "span": SPAN, "start": START, "exact": EXACT[0].1})
}
