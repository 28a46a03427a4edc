//! One state's error, panic or size never harms another.

use splitting::{InstructionSet, Mask, Real, RunError, processed_method};

/// The error is the second number, which names the state.
#[inline(always)]
fn fall<T: Real>([height, name]: &mut [T; 2], h: T) -> Result<(), T> {
    *height -= h;
    if height.is_less(T::from_f64(0.0)).any() { Err(*name) } else { Ok(()) }
}

#[inline(always)]
fn named<T: Real>(y: &mut [T; 2], h: T) -> Result<(), u32> {
    fall(y, h).map_err(|name| name.nearest_f64() as u32)
}

#[processed_method(strang, flows = [(named, named)], ensemble)]
fn generic<T: Real>(y: &mut [T; 2], h: T) -> Result<(), u32>;

#[processed_method(strang, flows = [(named, named)], ensemble)]
fn plain(y: &mut [f64; 2], h: f64) -> Result<(), u32>;

#[test]
fn states_that_fail_are_untouched_the_others_finish_and_the_earliest_error_returns() {
    let mut random = fastrand::Rng::with_seed(1);
    for (count, share) in [(1, 1.0), (64, 0.03), (300, 0.02), (300, 0.5), (140, 1.0)] {
        let mut height =
            || if random.f64() < share { f64::from(random.u8(..20)) + 0.25 } else { 99.0 };
        let start: Vec<_> = (0..count).map(|name| [height(), f64::from(name)]).collect();
        let expected: Vec<_> =
            start.iter().map(|&[x, name]| [if x < 20.0 { x } else { 79.0 }, name]).collect();
        let first = start.iter().min_by(|a, b| a[0].total_cmp(&b[0])).unwrap()[1] as u32;
        for (set, threads) in InstructionSet::available().flat_map(|set| [(set, 1), (set, 3)]) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for ensemble in [generic::ensemble, plain::ensemble] {
                let mut states = start.clone();
                let result = pool.install(|| set.limit(|| ensemble(&mut states, 1.0, 20)));
                assert_eq!((result, &states), (Err(first), &expected), "{count} on {set}");
            }
        }
        let [mut heights, mut names] =
            [0, 1].map(|axis| start.iter().map(|y| y[axis]).collect::<Vec<_>>());
        assert_eq!(plain::ensemble_arrays([&mut heights, &mut names], 1.0, 20), Err(first));
        assert!(heights.iter().eq(expected.iter().map(|y| &y[0])));
    }
}

#[test]
fn a_state_that_owns_memory_is_untouched_after_its_error() {
    fn pop(stack: &mut Vec<u8>, _: f64) -> Result<(), ()> {
        *stack = stack.split_last().ok_or(())?.1.to_vec();
        Ok(())
    }
    #[processed_method(lie_trotter, flows = [(pop, pop)], ensemble)]
    fn step(stack: &mut Vec<u8>, h: f64) -> Result<(), ()>;

    let mut stacks = [vec![1], vec![1, 2, 3]];
    assert_eq!((step::ensemble(&mut stacks, 1.0, 2), stacks), (Err(()), [vec![1], vec![1]]));
}

#[test]
fn a_run_of_a_swarm_stands_at_the_last_step_that_was_good_for_all() {
    let start: Vec<_> =
        (0..40).map(|name| [if name == 37 { 5.25 } else { 99.0 }, f64::from(name)]).collect();
    let mut run = plain::start_ensemble(start.clone(), 1.0).unwrap();
    assert_eq!(run.advance(20), Err(RunError::Flow { error: 37, time: 6.0 }));
    assert_eq!(
        (run.time(), &run.state().unwrap()[36..38]),
        (5.0, &[[94.0, 36.0], [0.25, 37.0]][..])
    );

    fn double<T: Real>(x: &mut T, _: T) {
        *x += *x;
    }
    #[processed_method(lie_trotter, flows = [(double, double)], ensemble)]
    fn doubling<T: Real>(x: &mut T, h: T);
    let mut run =
        doubling::start_ensemble(vec![1.0, 2_f64.powi(1020)], 1.0).unwrap().watch_finite();
    assert_eq!(run.advance(20), Err(RunError::NotFinite { time: 4.0 }));
    assert_eq!(run.state(), Ok(vec![8.0, 2_f64.powi(1023)]));
}

#[test]
fn after_a_panic_its_batch_is_untouched() {
    fn climb(x: &mut f64, h: f64) {
        *x += h;
        assert!(*x < 9.0);
    }
    #[processed_method(strang, flows = [(climb, climb)], ensemble)]
    fn step(x: &mut f64, h: f64);

    let mut states = [0.0, 7.0, 1.0];
    assert!(
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| step::ensemble(
            &mut states,
            1.0,
            4
        )))
        .is_err()
    );
    assert_eq!(states, [0.0, 7.0, 1.0]);
}

#[test]
fn wide_states_and_parameters_do_not_overflow_the_stack() {
    fn drift<T: Real, const N: usize, const M: usize>(
        bodies: &mut [[T; 6]; N],
        h: T,
        wind: &[T; M],
    ) -> Result<(), ()> {
        // A temporary as large as the state, as a sum of forces needs.
        let before = *bodies;
        bodies
            .iter_mut()
            .zip(&before)
            .for_each(|(body, before)| body[0] += h * (before[3] + wind[M - 1]));
        Ok(())
    }
    #[processed_method(strang, flows = [(drift, drift)], ensemble)]
    fn generic<T: Real, const N: usize, const M: usize>(
        bodies: &mut [[T; 6]; N],
        h: T,
        wind: &[T; M],
    ) -> Result<(), ()>;
    #[processed_method(strang, flows = [(drift, drift)], ensemble)]
    fn plain<const N: usize, const M: usize>(
        bodies: &mut [[f64; 6]; N],
        h: f64,
        wind: &[f64; M],
    ) -> Result<(), ()>;

    fn assert_runs<const N: usize, const M: usize>() {
        for set in InstructionSet::available() {
            let (mut states, wind) = (vec![[[1.0; 6]; N]; 33], vec![1.0; M]);
            let wind = wind.as_slice().try_into().unwrap();
            set.limit(|| generic::ensemble::<_, N, M>(&mut states, 0.5, 1, wind)).unwrap();
            set.limit(|| plain::ensemble::<N, M>(&mut states, 0.5, 1, wind)).unwrap();
            assert!(states.iter().flatten().all(|body| body[0] == 3.0), "{N} on {set}");
        }
    }
    assert_runs::<10, 1>();
    assert_runs::<63, 1>();
    assert_runs::<500, 1>();
    assert_runs::<5_000, 1>();
    assert_runs::<1, 20_000>();
}
