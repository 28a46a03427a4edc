//! The Rust contenders of `compare.py`, as a server on standard input and output.
//!
//! It first prints one line of JSON: its contenders, and the problems' data. Then it answers
//! each `number effort` with `seconds error`. The effort is the steps, their inverse length,
//! or DOP853's tolerance.
//! Seconds are per particle or system, with the processors and the packing in them.

mod encounters;
mod gravity;
mod lorentz;
mod planets;
mod small;
mod stars;
mod tokamak;

use std::hint::black_box;
use std::time::Instant;

/// From an effort to seconds and an error.
type Trial = fn(f64) -> (f64, f64);

/// A problem, a family, the name of one of its members, and its trial.
type Contender = (&'static str, &'static str, &'static str, Trial);

const OURS: &str = "splitting";

fn timed<S>(states: &mut [S], work: impl FnOnce(&mut [S])) -> f64 {
    let clock = Instant::now();
    work(black_box(states));
    clock.elapsed().as_secs_f64() / states.len() as f64
}

/// A NaN is the largest.
fn largest(errors: impl Iterator<Item = f64>) -> f64 {
    errors.map(f64::abs).max_by(f64::total_cmp).expect("there are errors")
}

fn median(errors: impl Iterator<Item = f64>) -> Option<f64> {
    let mut errors: Vec<_> = errors.map(f64::abs).collect();
    errors.sort_by(f64::total_cmp);
    errors.get(errors.len() / 2).copied()
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let contenders = [
        lorentz::contenders(),
        gravity::contenders(),
        encounters::contenders(),
        planets::contenders(),
        tokamak::contenders(),
        stars::contenders(),
        small::contenders(),
    ]
    .concat();
    let names: Vec<_> =
        contenders.iter().map(|(problem, family, name, _)| [problem, family, name]).collect();
    let header = serde_json::json!({
        "contenders": names,
        "lorentz": lorentz::data(),
        "gravity": gravity::data(),
        "encounters": encounters::data(),
        "planets": planets::data(),
        "tokamak": tokamak::data(),
        "small": small::data(),
        "stars": stars::data(),
    });
    println!("{header}");
    for request in std::io::stdin().lines().map(Result::unwrap) {
        let (number, effort) = request.split_once(' ').expect("a request is `number effort`");
        let (.., trial) = contenders[number.parse::<usize>().unwrap()];
        let (seconds, error) = trial(effort.parse().unwrap());
        println!("{seconds:e} {error:e}");
    }
}
