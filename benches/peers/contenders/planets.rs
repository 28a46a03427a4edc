//! Our side on stability maps, transit times and drag. The effort is the number of steps.

use super::{Contender, OURS, Trial, largest, timed};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use splitting::{Dual, Ensemble, Fate, Real, State, processed_method};
use splitting_lab::maps;
use splitting_lab::planets::position_error;
use splitting_physics::gravity::{Body, Drag, SmallSystem};
use std::array::from_fn;
use std::sync::LazyLock;

static STORED: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../tests/data/planets.json")).unwrap()
});

fn stored<T: DeserializeOwned>(problem: &str, key: &str) -> T {
    serde_json::from_value(STORED[problem][key].clone()).unwrap()
}

fn bodies(problem: &str, key: &str) -> Vec<Body> {
    let body = |[mass, x, y, z, u, v, w]: [f64; 7]| Body { mass, x: [x, y, z], v: [u, v, w] };
    stored::<Vec<_>>(problem, key).into_iter().map(body).collect()
}

/// WHFast has no corrector in a map either.
#[processed_method(strang, flows = [SmallSystem::kepler, SmallSystem::interaction], ensemble)]
fn leapfrog<T: Real, const N: usize>(system: &mut SmallSystem<T, N>, h: T);

const SIDE: u32 = 20;

/// A MEGNO below this counts as regular.
const REGULAR: f64 = 3.0;

/// A map: its starts, its step, and the distance at which a planet has escaped.
type Map = (Vec<Vec<Body>>, f64, f64);

fn map_of(planets: usize) -> Map {
    if planets == 2 { (maps::of_two(SIDE), 3.7, 20.0) } else { (maps::of_three(SIDE), 0.3, 5.0) }
}

/// Two planets of the survival map have met at this distance, which is about a Hill radius.
const MEETING: f64 = 0.02;

fn square(x: [f64; 3]) -> f64 {
    x[0] * x[0] + x[1] * x[1] + x[2] * x[2]
}

fn systems<const N: usize>(starts: &[Vec<Body>]) -> Vec<SmallSystem<f64, N>> {
    starts.iter().map(|bodies| SmallSystem::new(bodies).unwrap()).collect()
}

/// The seconds for a cell, and which cells are regular.
#[splitting::flows]
fn megno<const N: usize>(steps: f64) -> (f64, Vec<bool>) {
    let ((starts, h, radius), mut found) = (map_of(N), Vec::new());
    let escape = move |system: &SmallSystem<f64, N>| {
        system.orbits().iter().fold(0.0, |most, orbit| square(orbit.x).max(most)) - radius * radius
    };
    let seconds = timed(&mut systems(&starts), |systems| {
        found = leapfrog::bind_ensemble().until(escape).megno(systems, h, steps as u64);
    });
    (seconds, found.into_iter().map(|megno| megno < REGULAR).collect())
}

/// The seconds for a cell, and which cells survive.
#[splitting::flows]
fn survival(steps: f64) -> (f64, Vec<bool>) {
    let ((starts, h, radius), mut fates) = (map_of(3), Vec::new());
    let ends = move |system: &SmallSystem<f64, 3>| {
        let [a, b, c] = system.orbits();
        let apart = |a: [f64; 3], b: [f64; 3]| square([a[0] - b[0], a[1] - b[1], a[2] - b[2]]);
        [
            square(a.x).max(square(b.x)).max(square(c.x)) - radius * radius,
            MEETING - apart(a.x, b.x).min(apart(a.x, c.x)).min(apart(b.x, c.x)).sqrt(),
        ]
    };
    let seconds = timed(&mut systems(&starts), |systems| {
        fates = leapfrog::bind_ensemble().until_any(ends).integrate(systems, h, steps as u64);
    });
    (seconds, fates.iter().map(|fate| matches!(fate, Fate::Finished { .. })).collect())
}

/// The seconds, and all transit times, with each planet's mass multiplied by a factor.
fn transit_times<T: Real>(steps: f64, factors: [T; 7]) -> (f64, Vec<T>) {
    let (start, span) = (bodies("transits", "start"), stored::<f64>("transits", "span"));
    let orbits = SmallSystem::<f64, 7>::new(&start).unwrap().orbits().convert(&mut T::from_f64);
    let masses = from_fn(|planet| T::from_f64(start[planet + 1].mass) * factors[planet]);
    let system = SmallSystem::from_orbits(T::from_f64(start[0].mass), masses, orbits).unwrap();
    let mut found = Vec::new();
    let seconds = timed(&mut [system], |system| {
        found = system[0].transits(span / steps, span, [0.0, 0.0, -1.0]).unwrap().concat();
    });
    (seconds, found.into_iter().map(|transit| transit.time).collect())
}

fn transits(steps: f64) -> (f64, f64) {
    let (seconds, times) = transit_times(steps, [1.0; 7]);
    let exact = stored::<Vec<Vec<f64>>>("transits", "times").concat();
    (seconds, 86_400.0 * largest(times.iter().zip(exact).map(|(ours, exact)| ours - exact)))
}

/// The largest error of a `derivative` of a time by a mass, over the largest that is stored. Those are of
/// each planet's first transits.
fn gradient_error(derivative: impl Fn(usize, usize) -> f64) -> f64 {
    let (times, span) = (
        stored::<Vec<Vec<f64>>>("transits", "times").concat(),
        stored("transits", "gradient_span"),
    );
    let early: Vec<_> = (0..times.len()).filter(|&transit| times[transit] <= span).collect();
    let exact: Vec<Vec<f64>> = stored("transits", "gradient");
    let error = |mass: usize| {
        largest(
            early
                .iter()
                .zip(&exact[mass])
                .map(|(&transit, exact)| derivative(transit, mass) - exact),
        )
    };
    largest((0..7).map(error)) / largest(exact.concat().into_iter())
}

fn by_duals(steps: f64) -> (f64, f64) {
    let (seconds, times) = transit_times(steps, Dual::variables([1.0; 7]));
    (seconds, gradient_error(|transit, mass| times[transit].derivatives[mass]))
}

fn by_differences(steps: f64) -> (f64, f64) {
    let with = |mass, factor| {
        transit_times(steps, from_fn(|other| if other == mass { factor } else { 1.0 }))
    };
    let runs: [_; 7] = from_fn(|mass| [with(mass, 0.999), with(mass, 1.001)]);
    let error = gradient_error(|transit, mass| {
        (runs[mass][1].1[transit] - runs[mass][0].1[transit]) / 2e-3
    });
    (runs.as_flattened().iter().map(|run| run.0).sum(), error)
}

fn kepler(system: &mut SmallSystem<f64, 2>, h: f64, _: Drag) {
    system.kepler(h);
}

fn perturbation(system: &mut SmallSystem<f64, 2>, h: f64, drag: Drag) {
    system.apply(0.5 * h, drag, 2..);
    system.interaction(h);
    system.apply(0.5 * h, drag, 2..);
}

#[processed_method(wh_7_4, flows = [kepler, perturbation])]
fn dragged(system: &mut SmallSystem<f64, 2>, h: f64, drag: Drag);

fn drag(steps: f64) -> (f64, f64) {
    let (span, drag) = (stored::<f64>("drag", "span"), Drag { time: stored("drag", "tau") });
    let mut system = [SmallSystem::new(&bodies("drag", "start")).unwrap()];
    let seconds = timed(&mut system, |system| {
        dragged::integrate(&mut system[0], span / steps, steps as u64, drag)
    });
    (seconds, position_error(&system[0].bodies(), &bodies("drag", "end")))
}

pub fn contenders() -> Vec<Contender> {
    // The error of a map is the share of cells on which the peer differs from us, so ours is 0.
    let maps: [(_, Trial); 3] = [
        ("megno_two", |steps| (megno::<2>(steps).0, 0.0)),
        ("megno_three", |steps| (megno::<3>(steps).0, 0.0)),
        ("survival", |steps| (survival(steps).0, 0.0)),
    ];
    let others: [Contender; 4] = [
        ("transits", OURS, "transits", transits),
        ("gradient", OURS, "Dual", by_duals),
        ("gradient", "differences", "14 runs", by_differences),
        ("drag", OURS, "wh_7_4", drag),
    ];
    [&maps.map(|(problem, trial)| (problem, OURS, "strang", trial))[..], &others].concat()
}

/// The stored problems, and the maps with our verdict on each cell.
pub fn data() -> Value {
    let map = |planets, steps: u32, verdicts: fn(f64) -> (f64, Vec<bool>)| {
        let ((starts, h, radius), row) =
            (map_of(planets), |body: &Body| [&[body.mass][..], &body.x, &body.v].concat());
        let starts: Vec<Vec<_>> =
            starts.iter().map(|bodies| bodies.iter().map(row).collect()).collect();
        json!({"starts": starts, "h": h, "radius": radius, "regular": REGULAR, "meeting": MEETING, "ours": verdicts(steps.into()).1})
    };
    json!({
        "megno_two": map(2, 10_000, megno::<2>),
        "megno_three": map(3, 10_000, megno::<3>),
        "survival": map(3, 20_000, survival),
        "transits": STORED["transits"],
        "drag": STORED["drag"],
    })
}
