//! 4,096 stars in a Milky Way, each with 1,000 outputs that are all kept.
//!
//! A star's error is the largest in position at some of the outputs. That of a trial is the median
//! over the first stars, since a few orbits are chaotic.

use super::{Contender, OURS, Trial, largest, median, timed};
use splitting::processed_method;
use splitting_lab::distance;
use splitting_lab::galaxy::{Galaxy, MILKY_WAY, drift, kick, stars};
use std::hint::black_box;
use std::sync::LazyLock;

const STARS: usize = 4_096;
const JUDGED: usize = 64;
const OUTPUTS: u32 = 1_000;
const STRIDE: usize = 37;
const SPAN: f64 = 100.0;

type Outputs = Vec<(f64, Vec<[f64; 6]>)>;

fn times() -> impl Iterator<Item = f64> {
    (1..=OUTPUTS).map(|n| SPAN * f64::from(n) / f64::from(OUTPUTS))
}

#[processed_method(kahan_li_17_8, flows = [drift, kick], ensemble)]
fn reference(star: &mut [f64; 6], h: f64, galaxy: &Galaxy);

/// From far shorter steps. The peers' errors in their sweeps are the check on it.
static EXACT: LazyLock<Outputs> = LazyLock::new(|| {
    let mut run = reference::start_ensemble(stars(JUDGED), 0.01, &MILKY_WAY).unwrap();
    run.outputs(times().step_by(STRIDE)).map(Result::unwrap).collect()
});

fn judged(work: impl FnOnce(Vec<[f64; 6]>, &Galaxy) -> Outputs) -> (f64, f64) {
    let mut outputs = Vec::new();
    let seconds =
        timed(&mut stars(STARS), |stars| outputs = work(stars.to_vec(), black_box(&MILKY_WAY)));
    let error = |star: usize| {
        let pairs = outputs.iter().step_by(STRIDE).zip(&*EXACT);
        largest(pairs.map(|(ours, exact)| distance(&ours.1[star][..3], &exact.1[star][..3])))
    };
    (seconds, median((0..JUDGED).map(error)).unwrap())
}

macro_rules! methods {
    ($($method:ident),*) => {[$({
        #[processed_method($method, flows = [drift, kick], ensemble)]
        fn step(star: &mut [f64; 6], h: f64, galaxy: &Galaxy);
        // The steps are a multiple of the outputs, so that each output is on the grid.
        let trial: Trial = |n| judged(|stars, galaxy| {
            let mut run = step::start_ensemble(stars, SPAN / n, galaxy).unwrap();
            run.outputs(times()).map(Result::unwrap).collect()
        });
        ("stars", OURS, stringify!($method), trial)
    }),*].to_vec()};
}

pub fn contenders() -> Vec<Contender> {
    methods!(omelyan_4_4, rkn_6_4, rkn_11_6, rkn_14_6, kahan_li_17_8)
}

pub fn data() -> serde_json::Value {
    let Galaxy { disc, bulge, halo } = MILKY_WAY;
    serde_json::json!({
        "disc": disc, "bulge": bulge, "halo": halo,
        "start": stars(STARS),
        "times": times().collect::<Vec<_>>(),
        "stride": STRIDE,
        "exact": EXACT.iter().map(|(_, stars)| stars).collect::<Vec<_>>(),
    })
}
