//! What events and output add to a run: `cargo bench --bench runs`.

use splitting::{Crossing, Real, processed_method};
use splitting_lab::lorentz::{self, START};
use splitting_lab::timing::{heading, print, ratios_of};
use splitting_lab::{distance, galaxy, kepler, planets};
use splitting_physics::gravity::System;
use std::hint::black_box;

/// The time of `more` over that of `plain`.
fn cost(what: &str, turns: usize, plain: impl Fn(), more: impl Fn()) {
    let once = |work: &dyn Fn()| {
        work();
        1
    };
    print(what, ratios_of(turns, &|| once(&more), &|| once(&plain)));
}

fn swing([x, v]: &mut [f64; 2], h: f64) {
    *x += h * *v;
}

fn pull([x, v]: &mut [f64; 2], h: f64) {
    *v -= h * x.sin();
}

macro_rules! searches {
    ($($method:ident)*) => {$({
        #[processed_method($method, flows = [swing, pull])]
        fn pendulum(y: &mut [f64; 2], h: f64);
        #[processed_method($method, flows = [lorentz::drift, lorentz::kick, lorentz::rotate])]
        fn particle(y: &mut [f64; 6], h: f64, alpha: f64);

        let start = || pendulum::start([1.0, 0.0], black_box(0.1)).unwrap();
        cost(
            concat!("a pendulum and a wall at 1.1, ", stringify!($method)),
            201,
            || black_box(&mut start()).advance(2_000).unwrap(),
            || assert_eq!(start().next_event(200.0, Crossing::Either, |y| y[0] - 1.1), Ok(None)),
        );
        let start = || particle::start(START, black_box(0.1), 0.07).unwrap();
        let wall = |y: &[f64; 6]| y[0] * y[0] + y[1] * y[1] - 2.0;
        cost(
            concat!("a Lorentz particle and a wall, ", stringify!($method)),
            201,
            || black_box(&mut start()).advance(2_000).unwrap(),
            || assert_eq!(start().next_event(200.0, Crossing::Either, wall), Ok(None)),
        );
    })*};
}

/// Events at nearly every step, and a watch on the energy.
macro_rules! pendulums {
    ($($method:ident)*) => {$({
        #[processed_method($method, flows = [swing, pull])]
        fn pendulum(y: &mut [f64; 2], h: f64);

        let start = || pendulum::start([1.0, 0.0], black_box(0.1)).unwrap();
        let events = || start().events(100.0, Crossing::Either, |y| (41.0 * y[0]).sin()).count();
        let name = stringify!($method);
        let plain = || black_box(&mut start()).advance(1_000).unwrap();
        cost(&format!("{} events in 1,000 steps, {name}", events()), 51, plain, || _ = black_box(events()));

        let watched = || start().watch_invariant(|[x, v]| 0.5 * v * v - x.cos(), 1e-6);
        let plain = || black_box(&mut start()).advance(20_000).unwrap();
        cost(&format!("watch_invariant, {name}"), 51, plain, || black_box(&mut watched()).advance(20_000).unwrap());
    })*};
}

/// The transits of seven close planets, with about 20 steps to the shortest period.
fn transits() {
    #[processed_method(wisdom_holman, flows = [System::kepler, System::interaction])]
    fn step(system: &mut System, h: f64);

    let start = || step::start(System::new(&planets::chain(7, 3e-5, 1.35)).unwrap(), 0.3).unwrap();
    let across = |system: &System| {
        let bodies = system.bodies();
        std::array::from_fn::<_, 7, _>(|planet| bodies[planet + 1].x[0] - bodies[0].x[0])
    };
    let events = || start().events_among(3_000.0, [Crossing::Rising; 7], across).count();
    let plain = || black_box(&mut start()).advance(10_000).unwrap();
    cost(&format!("{} transits in 10,000 steps, wisdom_holman", events()), 9, plain, || {
        _ = black_box(events())
    });
}

#[inline(always)]
fn fly<T: Real>(y: &mut [T; 6], h: T) {
    on_body(y, h, kepler::drift);
}

#[inline(always)]
fn fall<T: Real>(y: &mut [T; 6], h: T) {
    on_body(y, h, kepler::kick);
}

#[inline(always)]
fn on_body<T: Real>(y: &mut [T; 6], h: T, flow: impl Fn(&mut kepler::Body<T>, T)) {
    let mut body = kepler::Body { x: [y[0], y[1], y[2]], v: [y[3], y[4], y[5]] };
    flow(&mut body, h);
    let kepler::Body { x, v } = body;
    *y = [x[0], x[1], x[2], v[0], v[1], v[2]];
}

#[inline(always)]
fn galaxy(y: &mut [f64; 6], h: f64) {
    galaxy::kick(y, h, &galaxy::MILKY_WAY);
}

const STEPS: u64 = 3_000;
const OUTPUTS: u32 = 10_000;

/// Kepler orbits with eccentricities up to 0.3, out of step with each other.
fn orbits() -> Vec<[f64; 6]> {
    #[processed_method(rkn_11_6, flows = [fly, fall])]
    fn step(y: &mut [f64; 6], h: f64);
    let orbit = |n: u32| {
        let kepler::Body { x, v } = kepler::pericentre(0.3 * f64::from(n) / 511.0);
        let mut y = [x[0], x[1], x[2], v[0], v[1], 0.02];
        step::integrate(&mut y, 0.01, u64::from(n * 389 % 628));
        y
    };
    (0..512).map(orbit).collect()
}

macro_rules! outputs {
    ($($method:ident $force:ident),*) => {$({
        #[processed_method($method, flows = [fly, $force], ensemble)]
        fn step(y: &mut [f64; 6], h: f64);

        let (swarm, h) = (orbits(), 0.1);
        let start = |h| step::start_ensemble(swarm.clone(), h).unwrap();
        let times = (1..=OUTPUTS).map(|n| h * STEPS as f64 * f64::from(n) / f64::from(OUTPUTS));
        let error = |outputs: &mut dyn Iterator<Item = (f64, Vec<[f64; 6]>)>| {
            let mut finer = start(h / 4.0);
            let errors = outputs.step_by(7).map(|(time, states)| {
                let pairs = states.into_iter().zip(finer.state_at(time).unwrap());
                pairs.map(|(ours, finer)| distance(&ours, &finer)).fold(0.0, f64::max)
            });
            errors.fold(0.0, f64::max)
        };
        let own = error(&mut start(h).outputs(times.clone()).map(Result::unwrap));
        let dense = error(&mut start(h).dense_outputs(times.clone(), own).map(Result::unwrap));
        let none = || start(h).advance(STEPS).unwrap();
        let name = stringify!($force, $method);
        cost(&format!("{name}: outputs, error {own:.1e}"), 5, none, || {
            start(h).outputs(times.clone()).for_each(|output| drop(black_box(output)))
        });
        cost(&format!("{name}: dense_outputs, error {dense:.1e}"), 15, none, || {
            start(h).dense_outputs(times.clone(), own).for_each(|output| drop(black_box(output)))
        });
    })*};
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    heading();
    println!("the time of a search that finds nothing, over that of advance");
    searches!(strang psi_8_4 psi_8_6);
    println!("the time with frequent events or a watch, over that of advance");
    pendulums!(rkn_11_6 psi_10_6);
    transits();
    println!("the time of 512 orbits with 10,000 outputs on 3,000 steps, over none");
    outputs!(rkn_11_6 fall, psi_10_6 fall, rkn_11_6 galaxy, psi_10_6 galaxy);
}
