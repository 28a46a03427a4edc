//! Ratios of speeds on a noisy machine.

use std::hint::black_box;
use std::time::Instant;

/// A piece of work, which returns the number of states that it integrated.
pub type Work<'a> = &'a dyn Fn() -> usize;

fn seconds_each(work: Work) -> f64 {
    let clock = Instant::now();
    let states = work();
    clock.elapsed().as_secs_f64() / states as f64
}

/// The time of `theirs` over that of `ours`, taken in turns: the median of the ratios, and the ratio
/// of the least times, which a busy neighbour on the machine disturbs less.
pub fn ratios(theirs: Work, ours: Work) -> [f64; 2] {
    ratios_of(201, theirs, ours)
}

/// [`ratios`] of another number of turns, for long work.
pub fn ratios_of(turns: usize, theirs: Work, ours: Work) -> [f64; 2] {
    let mut times: Vec<_> =
        (0..turns).map(|_| [seconds_each(theirs), seconds_each(ours)]).collect();
    times.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    let least = |side: usize| times.iter().map(|pair| pair[side]).fold(f64::INFINITY, f64::min);
    [times[turns / 2][0] / times[turns / 2][1], least(0) / least(1)]
}

/// One line of the table.
pub fn print(what: &str, [median, best]: [f64; 2]) {
    println!("{what:<70}{median:>8.2}{best:>8.2}");
}

/// Times `ours` beside `theirs`, and prints the line.
pub fn row(what: &str, theirs: Work, ours: Work) {
    print(what, ratios(theirs, ours));
}

/// `work` on a fresh copy of `states`.
pub fn on<S: Clone>(states: &[S], work: impl Fn(&mut [S])) -> impl Fn() -> usize {
    move || {
        work(black_box(&mut states.to_vec()));
        states.len()
    }
}

/// `work` on copies of a few of `states`, each alone.
pub fn one_by_one<S: Clone>(states: &[S], work: impl Fn(&mut S)) -> impl Fn() -> usize {
    on(&states[..states.len().min(32)], move |states| states.iter_mut().for_each(&work))
}

/// The head of the table.
pub fn heading() {
    let title = format!("speeds on one thread, {}", splitting::InstructionSet::current());
    println!("{title:<70}{:>8}{:>8}", "median", "best");
}
