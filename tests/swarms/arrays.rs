//! Particles that a host code keeps as a struct of arrays.

use splitting::{InstructionSet, for_each, for_each_pair, math, processed_method};
use splitting_lab::lorentz::{self, boris_rotate};
use splitting_lab::ordinary::plain::{drift, kick};

fn on_every_set_and_pool(work: impl Fn() + Sync) {
    for (set, threads) in InstructionSet::available().flat_map(|set| [(set, 1), (set, 3)]) {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| set.limit(&work));
    }
}

#[test]
fn each_row_gets_the_bits_of_integrate() {
    #[processed_method(strang, flows = [drift, kick, boris_rotate], ensemble)]
    fn step(y: &mut [f64; 6], h: f64, alpha: f64);

    let columns = |swarm: &[[f64; 6]]| {
        [0, 1, 2, 3, 4, 5].map(|axis| swarm.iter().map(|y| y[axis]).collect::<Vec<_>>())
    };
    for (count, steps) in
        [0, 1, 17, 300, 1_111].into_iter().flat_map(|count| [(count, 0), (count, 1), (count, 2)])
    {
        let mut expected = lorentz::swarm(count);
        expected.iter_mut().for_each(|y| step::integrate(y, 0.2, steps, 0.07));
        on_every_set_and_pool(|| {
            let mut arrays = columns(&lorentz::swarm(count));
            step::ensemble_arrays(arrays.each_mut(), 0.2, steps, 0.07);
            assert_eq!(arrays, columns(&expected), "{count} rows, {steps} steps");
        });
    }
}

#[test]
fn rows_convert_to_a_struct_and_back() {
    #[derive(Clone)]
    struct Bead {
        x: [f64; 2],
        laps: u8,
    }
    impl From<([f64; 2], u8)> for Bead {
        fn from((x, laps): ([f64; 2], u8)) -> Self {
            Self { x, laps }
        }
    }
    impl From<Bead> for ([f64; 2], u8) {
        fn from(bead: Bead) -> Self {
            (bead.x, bead.laps)
        }
    }
    fn slide(bead: &mut Bead, h: f64) {
        bead.x[0] += h * bead.x[1];
        bead.laps += 1;
    }
    #[processed_method(strang, flows = [(slide, slide)], ensemble)]
    fn step(bead: &mut Bead, h: f64);

    let (mut x, mut v, mut laps) = (vec![0.0, 1.0], vec![2.0, 4.0], [0, 10]);
    for steps in [1, 2] {
        step::ensemble_arrays(([&mut x, &mut v], &mut laps), 0.5, steps);
    }
    assert_eq!((x, v, laps), (vec![3.0, 7.0], vec![2.0, 4.0], [6, 16]));
}

#[splitting::flows]
fn pull(x: f64, other: f64) -> f64 {
    (other - x) / math::powf(1.0 + (other - x) * (other - x), 1.5)
}

#[test]
#[splitting::flows]
fn loops_have_the_bits_of_plain_ones() {
    for count in [0, 5, 64, 150, 600] {
        let x: Vec<_> = (0..count).map(|index| f64::from(index).sin()).collect();
        let others = &x[..x.len().min(9)];
        let expected: Vec<_> = x
            .iter()
            .map(|&x| others.iter().fold(1.0 + x, |sum, &other| sum + pull(x, other)))
            .collect();
        on_every_set_and_pool(|| {
            let mut sums = vec![1.0; x.len()];
            for_each((&x, &mut sums), |(x, sum)| *sum += *x);
            for_each_pair((&x, &mut sums), others, |(x, sum), &other| *sum += pull(**x, other));
            assert_eq!(sums, expected);
        });
    }
}

#[test]
fn wide_rows_do_not_overflow_the_stack() {
    let mut rows = vec![[1.0; 8_000]; 70];
    for_each(&mut rows, |row| row[7_999] += 1.0);
    for_each_pair(&mut rows, &[2.0, 3.0], |row, factor| row[7_999] *= factor);
    assert!(rows.iter().all(|row| row[7_999] == 12.0));
}

#[test]
fn wide_rows_are_spread_over_threads_that_keep_the_callers_limit() {
    let mut rows = vec![[None; 100]; 64];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let work = |row: &mut [_; 100]| {
        std::thread::sleep(std::time::Duration::from_millis(2));
        row[0] = Some((rayon::current_thread_index(), InstructionSet::current()));
    };
    pool.install(|| InstructionSet::Baseline.limit(|| for_each(&mut rows, work)));
    let seen: std::collections::BTreeSet<_> = rows.iter().map(|row| row[0]).collect();
    assert!(
        seen.into_iter().eq([0, 1].map(|thread| Some((Some(thread), InstructionSet::Baseline))))
    );
}

#[test]
#[should_panic = "the arrays differ in length: the first has 3 elements"]
fn arrays_of_two_lengths_are_refused() {
    for_each((&mut [0.0; 3], [&[0.0; 3][..], &[0.0; 2]]), |_| {});
}

#[test]
#[should_panic = "the arrays differ in length: the first has 3 elements"]
fn a_short_array_to_write_is_refused_too() {
    for_each([&mut [0.0; 3][..], &mut [0.0; 2]], |_| {});
}
