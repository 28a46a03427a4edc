//! `swarms-in-rust LANGUAGE` runs the swarm of that host with no other language, for `speed.py`.

#[path = "../../../examples/hosts/cpp/src/flows.rs"]
mod cpp;
#[path = "../../../examples/hosts/fortran/src/flows.rs"]
mod fortran;
#[path = "../../../examples/hosts/python/src/flows.rs"]
mod python;

use splitting::Ensemble;
use std::hint::black_box;

unsafe extern "C" {
    /// The CPU time of the process, in microseconds. Other processes hardly change it.
    safe fn clock() -> std::ffi::c_long;
}

const COUNT: u32 = 20_000;
const STEPS: u64 = 200;
const H: f64 = 0.05;

/// 1/`COUNT`, 2/`COUNT` and so on, or from 0.
fn shares(first: u32) -> impl Iterator<Item = f64> {
    (first..first + COUNT).map(|index| f64::from(index) / f64::from(COUNT))
}

/// Times `work`, which gets the step and their number as a host would: unknown to the compiler.
fn timed<T>(work: impl FnOnce(f64, u64) -> T) -> T {
    let start = clock();
    let result = work(black_box(H), black_box(STEPS));
    println!("CPU seconds: {}", 1e-6 * (clock() - start) as f64);
    result
}

fn plummer() -> f64 {
    let sphere = black_box(cpp::Sphere { gm: 1.0, a: 0.5 });
    let star = |r: f64| {
        let square = r * r + sphere.a * sphere.a;
        let frequency = (sphere.gm / (square * square.sqrt())).sqrt();
        cpp::Star { x: [r, 0.0, 0.0], v: [0.0, r * frequency, 0.0] }
    };
    let mut stars: Vec<_> = shares(0).map(|share| star(1.0 + share)).collect();
    timed(|h, steps| cpp::step::ensemble(&mut stars, h, steps, sphere));
    stars.iter().map(|star| star.x[0]).sum()
}

fn pendulums() -> f64 {
    let mut swarm: Vec<_> = shares(1).map(|velocity| [0.0, velocity]).collect();
    let wall = black_box(1.0);
    let options = fortran::step::bind_ensemble().until(|&[angle, _]| angle - wall);
    timed(|h, steps| options.integrate(&mut swarm, h, steps)).iter().map(|fate| fate.time()).sum()
}

fn halo() -> f64 {
    let halo = black_box(python::Halo::new(0.2, 0.9));
    let mut stars: Vec<_> =
        shares(0).map(|share| [[1.0 + share, 0.0, 0.0], [0.0, 0.8, 0.3]]).collect();
    timed(|h, steps| python::step::ensemble(&mut stars, h, steps, halo));
    stars.iter().map(|[x, _]| x[0]).sum()
}

fn main() {
    let sum = match std::env::args().nth(1).as_deref() {
        Some("cpp") => plummer(),
        Some("fortran") => pendulums(),
        Some("python") => halo(),
        _ => panic!("give one of cpp, fortran and python"),
    };
    println!("sum: {sum}");
}
