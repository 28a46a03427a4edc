use super::*;
use crate::accuracy::mock::{METHOD, scheme, stepping};
use crate::scheme::{Description, Pacing, Part};
use Verdict::*;
use approx::assert_relative_eq;
use std::{format, vec};

/// What the search does next. Each number is rounded to four digits.
#[derive(Debug, PartialEq)]
enum Verdict {
    Accept(f64),
    Try(u64),
    RoundOff(f64),
    Chaotic(f64),
    TooManySteps(f64),
    OrderLost(f64),
}

fn rounded(x: f64) -> f64 {
    format!("{x:.3e}").parse().unwrap()
}

fn verdict(next: Result<Next, SolveError<&str>>) -> Verdict {
    match next {
        Ok(Next::Accept { error, .. }) => Accept(rounded(error)),
        Ok(Next::Try(count)) => Try(count),
        Err(SolveError::RoundOff { best }) => RoundOff(rounded(best)),
        Err(SolveError::Chaotic { best, .. }) => Chaotic(rounded(best)),
        Err(SolveError::TooManySteps { needed, .. }) => TooManySteps(rounded(needed)),
        Err(SolveError::OrderLost { measured, .. }) => OrderLost(rounded(measured)),
        Err(error) => panic!("{error}"),
    }
}

fn search<'a, I: Scheme<State = f64, Step = f64, Error: core::fmt::Debug>>(
    scheme: &'a mut I,
    start: &'a f64,
    tolerance: f64,
) -> Search<'a, I, f64> {
    let trials = Trials::new(scheme, start, 7.0).unwrap();
    let (samples, orders, gaps) = Default::default();
    Search { trials, tolerance, samples, orders, gaps, best: f64::INFINITY }
}

/// A made-up search, whose latest runs had the counts 25, `middle` and 100.
#[derive(Clone, Copy)]
struct Case {
    order: usize,
    stages_per_step: usize,
    tolerance: f64,
    middle: u64,
    orders: &'static [f64],
    gaps: &'static [(f64, u64)],
    /// How far a nudged step moves the results of the coarsest and the finest run.
    scatter: [f64; 2],
    // The rest describes the finest run.
    steps: u64,
    stages: u64,
    rounding: f64,
    gap: f64,
    leading: f64,
    unexplained: f64,
    error: f64,
}

/// The error falls as it should. With its factor of safety it is 12.
const FALLING: Case = Case {
    order: 4,
    stages_per_step: 3,
    tolerance: 15.0,
    middle: 50,
    orders: &[4.0, 4.0],
    gaps: &[],
    scatter: [0.0; 2],
    steps: 100,
    stages: 300,
    rounding: 0.25,
    gap: 150.0,
    leading: 10.0,
    unexplained: 0.0,
    error: 10.0,
};

/// The error does not fall.
const STUCK: Case = Case { orders: &[1.5], stages: 2000, gap: 30.0, ..FALLING };

impl Case {
    /// The verdict, and the best estimate of the error that the search remembers.
    fn judged(self, is_converging: bool) -> (Verdict, f64) {
        let Self { order, steps, stages, rounding, gap, leading, unexplained, error, .. } = self;
        let method = Description { order, stages: self.stages_per_step, ..METHOD };
        // Every repetition of a run ends at 0, where it began.
        let mut scheme = stepping(method, |_, _| Ok(()));
        let mut search = search(&mut scheme, &0.0, self.tolerance);
        search.samples = [(25, self.scatter[0]), (self.middle, 0.0), (100, self.scatter[1])]
            .map(|(steps, end)| Sample { steps, point: Point(vec![end]) })
            .into();
        (search.orders, search.gaps) = (self.orders.into(), self.gaps.into());
        let convergence = Convergence { gap, order: f64::NAN, leading, unexplained, error };
        let finest = Finest { count: 100, steps, stages, convergence, rounding };
        let next =
            if is_converging { search.converging(finest) } else { search.not_converging(finest) };
        (verdict(next), rounded(search.best))
    }

    fn converging(self) -> Verdict {
        self.judged(true).0
    }

    fn not_converging(self) -> Verdict {
        self.judged(false).0
    }

    /// The case whose error would just meet the tolerance with `factor` times the steps.
    fn short_by(self, factor: f64) -> Self {
        let error = 15.0 * factor.powi(self.order as i32);
        Self { tolerance: 15.25, leading: error, error, ..self }
    }
}

#[test]
fn round_off_is_measured_on_the_coarsest_run_and_then_on_the_finest() {
    let case = Case { scatter: [0.75, 0.125], ..FALLING };
    // Four times the steps make twice the scatter, and that is doubled for safety: 12 + 0.25 + 3.
    assert_eq!(Case { tolerance: 15.3, ..case }.converging(), Accept(15.25));
    assert_eq!(Case { tolerance: 15.2, ..case }.converging(), Accept(12.5));
    assert_eq!(Case { tolerance: 12.4, ..case }.judged(true), (Try(157), 12.5));
}

#[test]
fn each_lost_order_up_to_three_calls_for_more_proof() {
    // The law holds if less than 0.4 of the gap of 150 is unexplained.
    let (lawful, lawless) = (59.0, 61.0);
    let cases: [(&[f64], f64, bool); 10] = [
        (&[4.0], lawful, true),
        (&[4.0], lawless, false),
        (&[4.0, 4.0], lawless, true),
        (&[1.5, 4.0], lawful, true),
        (&[4.0, 1.5, 1.5, 4.0], lawful, false),
        (&[1.5, 1.5, 4.0, 4.0], lawful, true),
        (&[1.5, 1.5, 4.0, 4.0], lawless, false),
        (&[1.5, 1.5, 1.5, 4.0, 4.0], lawful, false),
        (&[1.5, 1.5, 1.5, 4.0, 4.0, 4.0], lawful, true),
        (&[1.5, 1.5, 1.5, 1.5, 1.5, 4.0, 4.0, 4.0], lawful, true),
    ];
    for (orders, unexplained, is_proven) in cases {
        let expected = if is_proven { Accept(12.25) } else { Try(157) };
        assert_eq!(Case { orders, unexplained, ..FALLING }.converging(), expected, "{orders:?}");
    }
}

#[test]
fn without_proof_the_whole_gap_counts_as_the_error() {
    let case =
        Case { orders: &[1.5, 4.0], gap: 30.0, unexplained: 20.0, tolerance: 37.0, ..FALLING };
    assert_eq!(case.converging(), Accept(30.25));
    // 1.2 times the gap is 36.
    assert_eq!(Case { tolerance: 35.0, ..case }.converging(), Try(157));
    assert_eq!(Case { orders: &[1.5, 1.5, 4.0], ..case }.converging(), Try(157));
}

#[test]
fn a_run_is_not_accepted_straight_after_a_leap_in_the_count() {
    assert_eq!(Case { middle: 47, ..FALLING }.converging(), Accept(12.25));
    assert_eq!(Case { middle: 46, ..FALLING }.converging(), Try(157));
}

#[test]
fn the_search_aims_at_two_last_runs_whose_errors_differ_sixfold() {
    // At order 4 their counts differ by 6^¼ = 1.565. The margin is 1.2 (1.1 + 0.2 · 5/1.449) = 2.148,
    // or 1.2106 in the count. So the last has 121.06 times the factor, and the one before 77.35 times.
    let next = |factor| FALLING.short_by(factor).converging();
    // The present run can serve as the one before the last.
    assert_eq!([1.1, 1.5, 1.6].map(next), [157, 182, 194].map(Try));
    assert_eq!([1.7, 5.0, 41.0].map(next), [132, 387, 3172].map(Try));
    // A leap of more than 32 stops at an eighth of the way.
    assert_eq!(next(42.0), Try(407));

    // At order 2 the counts differ by no more than 2, and the margin is 1.56 = 1.249².
    let next = |factor| Case { order: 2, ..FALLING }.short_by(factor).converging();
    assert_eq!([2.2, 5.0].map(next), [200, 313].map(Try));
}

#[test]
fn the_count_leaps_only_where_the_law_holds() {
    let next = |factor| Case { unexplained: 61.0, ..FALLING }.short_by(factor).converging();
    assert_eq!([1.7, 2.5, 5.0].map(next), [157, 194, 213].map(Try));
}

#[test]
fn a_run_beyond_the_limit_is_refused_before_it_is_made() {
    // An adaptive run, with three steps for each of its count.
    let case = Case { steps: 300, ..FALLING };
    assert_eq!(case.short_by(3e5).converging(), TooManySteps(1.090e8));
    // The limit is now 1024 steps.
    let case = Case { stages_per_step: 1 << 18, ..case };
    assert_eq!(case.short_by(4.4).converging(), Try(341));
    assert_eq!(case.short_by(5.0).converging(), TooManySteps(1160.0));
    let case = Case { stages_per_step: 1 << 18, ..STUCK };
    assert_eq!(Case { steps: 480, ..case }.not_converging(), Try(213));
    assert_eq!(Case { steps: 600, ..case }.not_converging(), TooManySteps(1278.0));
}

#[test]
fn noise_above_the_tolerance_is_chaos_if_it_is_a_million_roundings() {
    let case = Case { scatter: [10.0; 2], ..FALLING };
    assert_eq!(case.converging(), RoundOff(32.25));
    assert_eq!(Case { unexplained: 61.0, ..case }.converging(), RoundOff(32.25));
    assert_eq!(Case { rounding: 2.1e-5, ..case }.converging(), RoundOff(32.0));
    assert_eq!(Case { rounding: 1.9e-5, ..case }.converging(), Chaotic(32.0));
}

#[test]
fn an_unconfirmed_run_is_repeated_only_if_its_error_is_below_the_rounding() {
    let case = Case { middle: 46, scatter: [3.0; 2], ..FALLING };
    assert_eq!(case.judged(true), (Try(157), 12.25));
    assert_eq!(Case { rounding: 20.0, ..case }.converging(), RoundOff(38.0));
    assert_eq!(Case { rounding: 20.0, error: 50.0, ..case }.judged(true), (Try(157), 80.0));
}

#[test]
fn the_noise_is_measured_before_a_costly_run() {
    // The last run would be 6.053 times as long, and 2¹⁸/6.053 = 43,308.
    let case = Case { scatter: [10.0; 2], ..FALLING.short_by(5.0) };
    assert_eq!(Case { stages: 43_000, ..case }.converging(), Try(387));
    assert_eq!(Case { stages: 44_000, ..case }.converging(), RoundOff(11_270.0));
    // Without the law the search goes on, for a quarter of the tolerance:
    // 77.35 · 1.5 · (4 · 15/15.25)^¼ = 163.4.
    let case = Case { stages: 200_000, unexplained: 61.0, ..case.short_by(1.5) };
    assert_eq!(case.converging(), Try(164));
}

#[test]
fn a_gap_within_twice_the_noise_is_round_off() {
    // The noise is 0.25 + 2 · 10.
    let case = Case { scatter: [10.0; 2], tolerance: 70.0, ..STUCK };
    assert_eq!(Case { gap: 40.0, ..case }.not_converging(), Accept(60.25));
    assert_eq!(Case { gap: 41.0, ..case }.judged(false), (Try(213), 82.25));
    // The search gives up if the estimate is within five times the noise.
    assert_eq!(Case { error: 80.5, rounding: 0.2, ..case }.not_converging(), RoundOff(100.7));
    assert_eq!(Case { error: 81.5, rounding: 0.2, ..case }.judged(false), (Try(213), 101.7));
}

#[test]
fn short_runs_and_large_gaps_are_not_taken_for_noise() {
    let case = Case { scatter: [10.0; 2], tolerance: 70.0, rounding: 3.1e-5, ..STUCK };
    assert_eq!(Case { stages: 1024, ..case }.not_converging(), Accept(50.0));
    assert_eq!(Case { stages: 1023, ..case }.not_converging(), Try(213));
    // A gap of over a million roundings has to be seen twice, in runs that are not cheap.
    let case = Case { rounding: 2.9e-5, stages: 32_768, orders: &[1.5, 1.5], ..case };
    assert_eq!(case.not_converging(), Accept(50.0));
    assert_eq!(Case { stages: 32_767, ..case }.not_converging(), Try(213));
    assert_eq!(Case { orders: &[1.5], ..case }.not_converging(), Try(213));
}

#[test]
fn erratic_results_are_accepted_when_three_gaps_are_a_quarter_of_the_tolerance() {
    let gaps = &[(900.0, 12), (7.0, 25), (5.0, 50), (3.0, 100)];
    let orders = &[4.0, 0.5, 3.0, 1.5];
    let case = Case { orders, gaps, gap: 3.0, scatter: [0.5; 2], tolerance: 29.0, ..STUCK };
    // Twice the largest of the three, and the noise of 1.25.
    assert_eq!(case.not_converging(), Accept(15.25));
    assert_eq!(Case { tolerance: 27.0, ..case }.not_converging(), Try(213));
    assert_eq!(Case { stages: 1023, ..case }.not_converging(), Try(213));
    assert_eq!(Case { rounding: 1e-9, scatter: [8.0; 2], ..case }.not_converging(), Try(213));

    // Orders above 0.5 that stay within 0.3 are not erratic.
    let with = |orders| Case { orders, ..case }.not_converging();
    assert_eq!(with(&[4.0, 3.0, 3.1, 3.25]), Try(213));
    assert_eq!(with(&[4.0, 3.0, 3.1, 3.35]), Accept(15.25));
    assert_eq!(with(&[4.0, 0.5, 0.55, 0.6]), Try(213));
    assert_eq!(with(&[4.0, 0.4, 0.45, 0.5]), Accept(15.25));
}

#[test]
fn gaps_that_stand_still_within_256_roundings_are_round_off() {
    let gaps = &[(30.0, 25), (30.0, 50), (30.0, 100)];
    let case = Case { orders: &[0.4, 0.45, 0.5], gaps, stages: 32_768, ..STUCK };
    assert_eq!(Case { gap: 63.0, error: 70.125, ..case }.not_converging(), RoundOff(140.5));
    assert_eq!(Case { gap: 65.0, ..case }.not_converging(), Try(213));
    assert_eq!(Case { stages: 32_767, ..case }.not_converging(), Try(213));
    assert_eq!(Case { tolerance: 30.0, ..case }.not_converging(), Try(213));
    assert_eq!(Case { orders: &[0.25, 0.5, 0.75], ..case }.not_converging(), Try(213));
}

#[test]
fn a_steady_low_order_is_reported_sooner_than_an_erratic_one() {
    let gaps = &[(30.0, 25), (30.0, 50), (30.0, 100)];
    let with = |orders, stages| Case { orders, gaps, stages, ..STUCK }.not_converging();
    assert_eq!(with(&[1.4, 1.5, 1.6], 32_768), OrderLost(1.5));
    assert_eq!(with(&[1.4, 1.5, 1.6], 32_767), Try(213));
    assert_eq!(with(&[0.7, 1.5, 2.9], 4_194_304), OrderLost(1.7));
    assert_eq!(with(&[0.7, 1.5, 2.9], 4_194_303), Try(213));
    assert_eq!(with(&[3.3, 3.4, 3.5], 4_194_304), Try(213));
}

#[test]
fn from_order_six_the_count_first_grows_by_less_than_double() {
    let next = |order, orders| Case { order, orders, ..STUCK }.not_converging();
    assert_eq!([5, 6, 8].map(|order| next(order, &[1.5])), [213, 156, 156].map(Try));
    assert_eq!(next(8, &[1.5, 1.5]), Try(213));
}

#[test]
fn after_three_lost_orders_the_last_six_gaps_fall_only_at_first_order() {
    let gaps =
        &[(900.0, 3), (260.0, 5), (90.0, 10), (40.0, 20), (700.0, 30), (500.0, 50), (150.0, 100)];
    let with = |orders| Case { orders, gaps, ..FALLING }.converging();
    // 260 · 5/100 = 13 is above the estimate of 12. The oldest gap would give 27.
    assert_eq!(with(&[1.5, 1.5, 1.5, 1.5, 4.0, 4.0, 4.0]), Accept(13.25));
    assert_eq!(with(&[4.0, 1.5, 1.5, 1.5, 4.0, 4.0, 4.0]), Accept(13.25));
    assert_eq!(with(&[4.0, 1.5, 1.5, 4.0, 4.0, 4.0, 4.0]), Accept(12.25));
}

/// The verdict on three runs from `start` to `ends`, and the orders that are then remembered.
/// The last run has 4096 stages.
fn judge(start: f64, ends: [f64; 3], tolerance: f64) -> (Verdict, Vec<f64>) {
    let mut scheme = stepping(Description { stages: 64, ..METHOD }, |y, _| {
        *y = ends[2];
        Ok(())
    });
    let mut search = search(&mut scheme, &start, tolerance);
    search.trials.steps = 64;
    let [first, second, third] = [0, 1, 2].map(|run| {
        verdict(search.judge(Sample { steps: 16 << run, point: Point::of(&ends[run]) }))
    });
    assert_eq!([first, second], [Try(35), Try(69)]);
    (third, search.orders.into_iter().map(rounded).collect())
}

#[test]
fn the_rounding_grows_with_the_size_and_with_the_stages() {
    // √4096 + 4096/256 = 80 roundings of the larger end.
    let accepted = |roundings: f64| (Accept(rounded(roundings * f64::EPSILON)), vec![4.0]);
    assert_eq!(judge(3.0, [5.0; 3], 1e-9), accepted(400.0));
    assert_eq!(judge(7.0, [5.0; 3], 1e-9), accepted(560.0));
    // The last two differ by the last digit of an `f32`, so the gap adds 4 of its roundings.
    let (single, epsilon) = (f64::from(5.0_f32.next_up()), f64::from(f32::EPSILON));
    assert_eq!(judge(7.0, [5.0, 5.0, single], 1e-3).0, Accept(rounded(564.0 * epsilon)));
}

#[test]
fn an_order_is_measured_once_runs_agree_to_a_hundredth_or_to_the_tolerance() {
    let orders = |gap: f64, tolerance| judge(30.0, [0.1 + 9.0 * gap, 0.1 + gap, 0.1], tolerance).1;
    assert_eq!(orders(0.29, 1e-3), [3.0]);
    assert_eq!(orders(0.31, 1e-3), []);
    assert_eq!(orders(0.31, 0.32), [3.0]);
}

#[test]
fn only_results_that_fall_at_about_the_right_order_are_extrapolated() {
    // Order 4: the error is 1.2 · 0.15/15. Order 1: the same gap proves nothing.
    assert_eq!(judge(30.0, [2.66, 0.26, 0.11], 0.2).0, Accept(0.012));
    assert_eq!(judge(30.0, [0.56, 0.26, 0.11], 0.2).0, Try(137));
}

#[test]
fn single_precision_shows_only_in_the_numbers_that_differ() {
    let is_single = |a: [f64; 2], b: [f64; 2]| is_single_precision(&Point::of(&a), &Point::of(&b));
    assert!(is_single([0.1, 0.75], [0.1, 0.625]));
    assert!(!is_single([0.1, 0.75], [0.1, 0.7]));
    assert!(!is_single([0.5, 0.75], [0.5, 0.75]));
}

#[test]
fn costly_runs_that_disagree_leap_to_half_the_count_that_resolves_the_motion() {
    let next = |count, steps| {
        // Runs agree from 1000 steps on. The limit is 16,384 steps.
        let mut scheme = stepping(Description { stages: 1 << 14, ..METHOD }, |y: &mut f64, h| {
            *y += if h > 7e-3 { 1.0 / h } else { 0.0 };
            Ok(())
        });
        verdict(search(&mut scheme, &3.0, 1e-3).without_agreement(count, steps).map(Next::Try))
    };
    assert_eq!(next(15, 15), Try(32));
    // The counts 1, 4, 16 and so on are tried, up to 1024.
    assert_eq!(next(16, 16), Try(512));
    assert_eq!(next(16, 640), TooManySteps(20_480.0));
}

#[test]
fn long_steps_that_fail_do_not_end_the_search() {
    // y′ = 1, with an error of h⁴ in each unit of time.
    let mut scheme = stepping(METHOD, |y: &mut f64, h| {
        *y += h + h.powi(5);
        if h > 0.3 { Err("too long") } else { Ok(()) }
    });
    let Solution { state, error, steps, h } = solve(&mut scheme, &3.0, 7.0, 1e-6).unwrap();
    assert_relative_eq!(h * steps as f64, 7.0, max_relative = 1e-15);
    assert_relative_eq!(error, 1.2 * (state - 10.0), max_relative = 1e-3);
    assert!((1e-7..=1e-6).contains(&error));
}

#[test]
fn two_adaptive_runs_that_stall_at_the_same_time_end_the_search() {
    let runs = |walls: &[f64]| {
        let mut runs = 0;
        let method = Description { pacing: Pacing::Timescale, ..METHOD };
        let mut scheme = scheme(method, |_: &mut f64, _, part, pace| {
            match (part, pace) {
                (Part::Begin, Some(pace)) => pace.begin((1.0, 0.0)),
                (Part::Enter, _) => runs += 1,
                (Part::Interior, Some(pace)) => pace.show(walls[runs - 1]),
                _ => {}
            }
            Ok(())
        });
        let error = solve(&mut scheme, &3.0, 700.0, 1e-6).unwrap_err();
        drop(scheme);
        assert_eq!(error, SolveError::Unresolved { time: walls[runs - 1] });
        runs
    };
    assert_eq!(runs(&[30.0, 30.0 + 2.9e-8, 40.0, 40.0]), 2);
    assert_eq!(runs(&[30.0, 30.0 + 3.1e-8, 40.0, 40.0]), 4);
}

#[test]
fn a_flow_that_fails_at_any_step_ends_the_search() {
    let mut scheme = stepping(METHOD, |_: &mut f64, _| Err("broken"));
    let failure = SolveError::Flow { error: "broken", time: 0.0 };
    assert_eq!(solve(&mut scheme, &3.0, 7.0, 1e-6), Err(failure));
}
