//! Our side on `splitting-physics`, with bodies that are known only at run time.

use super::{Contender, OURS, Trial, median, timed};
use splitting::{InstructionSet, processed_method};
use splitting_lab::comet::{self, logarithmic::Comet};
use splitting_lab::planets::{self, EIGHT, EIGHT_END, EIGHT_SPAN, PYTHAGOREAN, PYTHAGOREAN_END};
use splitting_lab::{distance, kepler, solar_system};
use splitting_physics::gravity::{Body, Encounter, Limits, Orbit, System};
use std::sync::LazyLock;

/// A start, a time, and the end then.
struct Problem {
    start: Vec<Body>,
    span: f64,
    end: Vec<Body>,
}

#[processed_method(aba_1064, flows = [System::kepler, System::interaction])]
fn reference(system: &mut System, h: f64);

impl Problem {
    /// With an end from far shorter steps. IAS15's error in the sweep is the check on it.
    fn new(start: Vec<Body>, span: f64, steps: u64) -> Self {
        let mut system = System::new(&start).unwrap();
        reference::integrate(&mut system, span / steps as f64, steps);
        Self { start, span, end: system.bodies() }
    }

    /// The distance of all positions, or with test particles that of the median one.
    fn solve(&self, steps: f64, integrate: fn(&mut System, f64, u64)) -> (f64, f64) {
        let limits = Limits { inner: 0.5, outer: 50.0, hill_radii: 1.0 };
        let mut system = [System::new(&self.start).unwrap().with_limits(limits).unwrap()];
        let seconds =
            timed(&mut system, |system| integrate(&mut system[0], self.span / steps, steps as u64));
        let bodies = system[0].indices().into_iter().zip(system[0].bodies());
        let particles = bodies.filter(|(_, body)| body.mass == 0.0);
        let median = median(particles.map(|(index, body)| distance(&body.x, &self.end[index].x)));
        (seconds, median.unwrap_or_else(|| planets::position_error(&system[0].bodies(), &self.end)))
    }
}

const NAMES: [&str; 5] = ["giants", "eight", "compact", "twelve", "asteroids"];

static PROBLEMS: LazyLock<[Problem; 5]> = LazyLock::new(|| {
    let with_masses = |orbits: [Orbit; 5]| {
        let masses = [1.0].into_iter().chain(solar_system::MASSES);
        masses.zip(orbits).map(|(mass, Orbit { x, v })| Body { mass, x, v }).collect()
    };
    let [start, end] = [solar_system::START, solar_system::EXACT].map(with_masses);
    [
        Problem { start, span: solar_system::SPAN, end },
        Problem { start: EIGHT.into(), span: EIGHT_SPAN, end: EIGHT_END.into() },
        Problem::new(planets::chain(7, 2e-5, 1.35), 2_000.0, 20_000),
        Problem::new(planets::chain(12, 1e-5, 1.5), 2_000.0, 20_000),
        Problem::new(planets::asteroids(2_048), 400.0, 1_000),
    ]
});

macro_rules! systems {
    ($($method:ident),*) => {[$({
        #[processed_method($method, flows = [System::kepler, System::interaction])]
        fn step(system: &mut System, h: f64);
        fn both<const P: usize>() -> [Contender; 2] {
            let narrow: Trial = |n| InstructionSet::Avx2.limit(|| PROBLEMS[P].solve(n, step::integrate));
            [
                (NAMES[P], OURS, stringify!($method), |n| PROBLEMS[P].solve(n, step::integrate)),
                (NAMES[P], "ours on AVX2", stringify!($method), narrow),
            ]
        }
        [both::<0>(), both::<1>(), both::<2>(), both::<3>(), both::<4>()].concat()
    }),*].concat()};
}

fn flat(bodies: &[Body]) -> Vec<f64> {
    bodies.iter().flat_map(|body| [body.x, body.v].concat()).collect()
}

fn comet_error(end: Orbit) -> f64 {
    distance(&[end.x, end.v].concat(), &[comet::END.x, comet::END.v].concat())
}

/// The effort is about the number of steps.
macro_rules! encounters {
    ($($method:ident),*) => {[$({
        #[processed_method($method, flows = [Encounter::drift, Encounter::kick], time = Encounter::time)]
        fn three(bodies: &mut Encounter, h: f64);
        #[processed_method($method, flows = [Comet::drift, Comet::kick], time = Comet::time)]
        fn one(comet: &mut Comet, h: f64);
        #[processed_method($method, flows = [kepler::drift, comet::kick], timescale = kepler::timescale)]
        fn following(comet: &mut Orbit, h: f64);
        let pythagorean: Trial = |n| {
            let mut end = [Encounter::new(&PYTHAGOREAN).unwrap()];
            let seconds = timed(&mut end, |y| {
                y[0] = three::start_adaptive(y[0].clone(), 240.0 / n).unwrap().state_at(10.0).unwrap();
            });
            (seconds, distance(&flat(end[0].bodies()), &flat(&PYTHAGOREAN_END)))
        };
        let eccentric: Trial = |n| {
            let mut end = [Comet::new(comet::START)];
            let seconds = timed(&mut end, |y| {
                y[0] = one::start_adaptive(y[0], comet::SPAN / n).unwrap().state_at(comet::SPAN).unwrap();
            });
            (seconds, comet_error(end[0].body))
        };
        let paced: Trial = |n| {
            let mut end = [comet::START];
            let seconds = timed(&mut end, |y| {
                y[0] = following::start_adaptive(y[0], 1e3 / n).and_then(|mut run| run.state_at(comet::SPAN)).unwrap_or(y[0]);
            });
            (seconds, comet_error(end[0]))
        };
        [
            ("pythagorean", OURS, stringify!($method), pythagorean),
            ("comet", OURS, stringify!($method), eccentric),
            ("comet", "ours by timescale", stringify!($method), paced),
        ]
    }),*].concat()};
}

pub fn contenders() -> Vec<Contender> {
    [systems!(wisdom_holman, wh_7_4, aba_1064), encounters!(bcm_13_8, kahan_li_17_8, bcm_23_10)]
        .concat()
}

/// Each problem's masses, span, start and end.
pub fn data() -> serde_json::Map<String, serde_json::Value> {
    let test_particle = |body: Orbit| [Body { mass: 0.0, x: body.x, v: body.v }];
    let comet = [comet::START, comet::END].map(test_particle);
    let problems =
        PROBLEMS.iter().map(|problem| (&problem.start[..], problem.span, &problem.end[..]));
    let others = [
        ("pythagorean", (&PYTHAGOREAN[..], 10.0, &PYTHAGOREAN_END[..])),
        ("comet", (&comet[0][..], comet::SPAN, &comet[1][..])),
    ];
    let entry = |(name, (start, span, end)): (&str, (&[Body], f64, &[Body]))| {
        let masses: Vec<_> = start.iter().map(|body| body.mass).collect();
        (
            name.into(),
            serde_json::json!({"masses": masses, "span": span, "start": flat(start), "exact": flat(end)}),
        )
    };
    NAMES.into_iter().zip(problems).chain(others).map(entry).collect()
}
