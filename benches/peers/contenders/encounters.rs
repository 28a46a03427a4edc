//! Our side on the problems with close encounters. The effort is the inverse of the step.

use super::{Contender, OURS, Trial, timed};
use serde_json::{Value, json};
use splitting::processed_method;
use splitting_lab::encounters::{self, budget_error, jacobi_errors, percentile};
use splitting_lab::planets::position_error;
use splitting_physics::gravity::{Body, Cluster, Hybrid};
use std::f64::consts::TAU;
use std::sync::LazyLock;

const FEW: [&str; 3] = ["kozai", "moon", "two_hosts"];
const COMETS_SPAN: f64 = 1_000.0 * TAU;
const SCATTERING_SPAN: f64 = 300.0 * TAU;
const EMBRYOS_SPAN: f64 = 50.0 * TAU;

static STORED: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../tests/data/encounters.json")).unwrap()
});

fn stored(problem: &str, key: &str) -> Vec<Body> {
    let rows: Vec<[f64; 7]> = serde_json::from_value(STORED[problem][key].clone()).unwrap();
    rows.into_iter()
        .map(|[mass, x, y, z, u, v, w]| Body { mass, x: [x, y, z], v: [u, v, w] })
        .collect()
}

fn comets(count: usize) -> Vec<Body> {
    encounters::comets(count, 1.5..4.0)
}

fn scattering() -> Vec<Vec<Body>> {
    (0..48).map(encounters::scattering).collect()
}

fn embryos() -> Vec<(Vec<Body>, Vec<f64>)> {
    (0..3).map(|seed| encounters::embryos(100, seed)).collect()
}

#[processed_method(wisdom_holman, flows = [Hybrid::kepler, Hybrid::interaction])]
fn hybrid(bodies: &mut Hybrid, h: f64);

/// The seconds for each of `starts`, and their ends. With no radii they are point masses.
fn on_hybrid(starts: &[(Vec<Body>, Vec<f64>)], span: f64, effort: f64) -> (f64, Vec<Hybrid>) {
    let steps = (span * effort).round();
    let state = |(bodies, radii): &(Vec<Body>, Vec<f64>)| {
        let state = Hybrid::new(bodies, span / steps).unwrap();
        if radii.is_empty() { state } else { state.with_radii(radii).unwrap() }
    };
    let mut states: Vec<_> = starts.iter().map(state).collect();
    let seconds = timed(&mut states, |states| {
        states.iter_mut().for_each(|state| hybrid::integrate(state, span / steps, steps as u64));
    });
    (seconds, states)
}

fn energy(bodies: &[Body]) -> f64 {
    Cluster::new(bodies, 0.0).unwrap().energy()
}

/// The seconds, and the errors of the energy budgets.
fn budgets(starts: &[(Vec<Body>, Vec<f64>)], span: f64, effort: f64) -> (f64, Vec<f64>) {
    let (seconds, ends) = on_hybrid(starts, span, effort);
    let each = starts.iter().zip(&ends);
    (
        seconds,
        each.map(|(start, end)| budget_error(energy(&start.0), end.energy(), end.removals()))
            .collect(),
    )
}

/// The seconds, and a percentile of the errors of Jacobi's constant.
fn of_comets<const PERCENT: usize>(effort: f64) -> (f64, f64) {
    let (seconds, ends) = on_hybrid(&[(comets(256), Vec::new())], COMETS_SPAN, effort);
    (seconds, percentile(&jacobi_errors(&comets(256), &ends[0].bodies()), PERCENT))
}

fn of_scattering<const PERCENT: usize>(effort: f64) -> (f64, f64) {
    let starts: Vec<_> = scattering().into_iter().map(|bodies| (bodies, Vec::new())).collect();
    let (seconds, errors) = budgets(&starts, SCATTERING_SPAN, effort);
    (seconds, percentile(&errors, PERCENT))
}

macro_rules! clusters {
    ($($method:ident),*) => {[$({
        #[processed_method($method, flows = [Cluster::drift, Cluster::kick], timescale = Cluster::timescale)]
        fn step(cluster: &mut Cluster, h: f64);
        fn few<const P: usize>(effort: f64) -> (f64, f64) {
            let mut end = [Cluster::new(&stored(FEW[P], "start"), 0.0).unwrap()];
            let span = STORED[FEW[P]]["span"].as_f64().unwrap();
            let seconds = timed(&mut end, |end| {
                let mut run = step::start_adaptive(end[0].clone(), effort.recip()).unwrap();
                run.state_at(span).into_iter().for_each(|state| end[0] = state);
            });
            (seconds, position_error(end[0].bodies(), &stored(FEW[P], "end")))
        }
        let trials: [Trial; 3] = [few::<0>, few::<1>, few::<2>];
        [0, 1, 2].map(|number| (FEW[number], OURS, stringify!($method), trials[number]))
    }),*].concat()};
}

pub fn contenders() -> Vec<Contender> {
    let embryos: Trial = |effort| {
        let (seconds, errors) = budgets(&embryos(), EMBRYOS_SPAN, effort);
        (seconds, percentile(&errors, 50))
    };
    // For these two, the effort is the number of bodies.
    let more_embryos: Trial = |count| {
        let (seconds, errors) = budgets(&[encounters::embryos(count as usize, 0)], 100.0, 5.0);
        (seconds, errors[0])
    };
    let more_comets: Trial = |count| {
        let start = comets(count as usize);
        let (seconds, ends) = on_hybrid(&[(start.clone(), Vec::new())], 500.0, 1.0);
        (seconds, percentile(&jacobi_errors(&start, &ends[0].bodies()), 90))
    };
    let hybrids: [(_, Trial); 7] = [
        ("comets", of_comets::<90>),
        ("worst_comet", of_comets::<100>),
        ("scattering", of_scattering::<90>),
        ("worst_scattering", of_scattering::<100>),
        ("embryos", embryos),
        ("more_embryos", more_embryos),
        ("more_comets", more_comets),
    ];
    let hybrids = hybrids.map(|(problem, trial)| (problem, OURS, "wisdom_holman", trial));
    [&clusters!(bcm_13_8, bcm_23_10)[..], &hybrids].concat()
}

/// Each problem's span and its starts, as rows of mass, position, velocity and radius.
pub fn data() -> Value {
    let rows = |bodies: &[Body], radii: &[f64]| -> Vec<Vec<f64>> {
        let radii = radii.iter().copied().chain(std::iter::repeat(0.0));
        let row =
            |(body, radius): (&Body, f64)| [&[body.mass][..], &body.x, &body.v, &[radius]].concat();
        bodies.iter().zip(radii).map(row).collect()
    };
    let scattering: Vec<_> = scattering().iter().map(|bodies| rows(bodies, &[])).collect();
    let embryos: Vec<_> = embryos().iter().map(|(bodies, radii)| rows(bodies, radii)).collect();
    let mut all = json!({
        "comets": {"span": COMETS_SPAN, "starts": [rows(&comets(256), &[])]},
        "scattering": {"span": SCATTERING_SPAN, "starts": scattering},
        "embryos": {"span": EMBRYOS_SPAN, "starts": embryos},
    });
    for name in FEW {
        let [start, end] = ["start", "end"].map(|key| rows(&stored(name, key), &[]));
        all[name] = json!({"span": STORED[name]["span"], "starts": [start], "end": end});
    }
    all
}
