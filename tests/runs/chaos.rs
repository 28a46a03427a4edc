//! MEGNO and Lyapunov times, against orbits whose growth is known.

use splitting::{Ensemble, Fate, InstructionSet, Real, math, processed_method};
use splitting_lab::henon_heiles::{self, on_section, step as star};

fn drift([x, v]: &mut [f64; 2], h: f64, _: fn(f64) -> f64) {
    *x += h * *v;
}

fn kick([x, v]: &mut [f64; 2], h: f64, force: fn(f64) -> f64) {
    *v += h * force(*x);
}

#[processed_method(strang, flows = [drift, kick], ensemble)]
fn line(y: &mut [f64; 2], h: f64, force: fn(f64) -> f64);

fn pendulum(x: f64) -> f64 {
    -x.sin()
}

/// Stars of every kind: regular, chaotic, and escaping.
fn stars() -> Vec<[f64; 4]> {
    let start =
        |n: u32| on_section(0.06 + 0.007 * f64::from(n), -0.25 + 0.03 * f64::from(n % 7), 0.0);
    (0..21).filter_map(start).collect()
}

fn bits(numbers: impl IntoIterator<Item = f64>) -> Vec<Option<u64>> {
    numbers.into_iter().map(|x| (!x.is_nan()).then_some(x.to_bits())).collect()
}

#[test]
fn a_regular_orbit_gives_two_and_an_isochronous_one_zero() {
    // The last two go round, so their angles grow without bound.
    for chaos in line::bind_ensemble(pendulum).chaos(
        &[[1.0, 0.0], [0.0, 1.8], [0.0, 3.0], [2.0, -2.0]],
        0.3,
        30_000,
    ) {
        assert!((chaos.megno - 2.0).abs() < 0.03, "{chaos:?}");
        assert!((chaos.lyapunov_time / 3_000.0 - 1.0).abs() < 0.03, "{chaos:?}");
    }
    let spring = line::bind_ensemble(|x| -x).megno(&[[1.0, 0.0]], -0.3, 10_000);
    assert!(spring[0].abs() < 0.01, "{spring:?}");
}

#[test]
fn a_long_regular_run_shows_no_false_chaos() {
    let megno = line::bind_ensemble(|x| -x * x * x).megno(&[[1.0, 0.0]], 0.4, 3_000_000);
    assert!((megno[0] - 2.0).abs() < 0.01, "{megno:?}");
}

#[test]
fn an_angle_may_be_wrapped_and_one_that_has_lost_its_digits_gives_nan() {
    fn turn([x, v]: &mut [f64; 2], h: f64) {
        *x = (*x + h * *v).rem_euclid(std::f64::consts::TAU);
    }
    fn swing(y: &mut [f64; 2], h: f64) {
        kick(y, h, pendulum);
    }
    #[processed_method(strang, flows = [turn, swing], ensemble)]
    fn wrapped(y: &mut [f64; 2], h: f64);

    let starts: Vec<_> = (0..8).map(|n| [0.1, 2.2 + 0.1 * f64::from(n)]).collect();
    let megno = wrapped::bind_ensemble().megno(&starts, 0.3, 200_000);
    assert!(megno.iter().all(|megno| (megno - 2.0).abs() < 0.05), "{megno:?}");

    let megno = line::bind_ensemble(pendulum).megno(&starts[..2], 0.3, 3_000_000);
    assert!(megno.iter().all(|megno| megno.is_nan() || *megno < 2.5), "{megno:?}");
}

#[test]
fn the_units_of_a_state_do_not_matter() {
    // A pendulum whose position is 10¹¹ times its angle, and whose time is 10⁷ times longer.
    let force = |x: f64| 1e-3 * pendulum(1e-11 * x);
    let megno = line::bind_ensemble(force).megno(&[[1e11, 0.0], [0.0, 1e4]], 3e6, 300_000);
    assert!(megno.iter().all(|megno| (megno - 2.0).abs() < 0.1), "{megno:?}");
}

#[test]
fn a_violent_instability_has_its_exponent_and_does_not_overflow() {
    // On a saddle, each leapfrog step stretches by exp(2 asinh(h/2)). In all that is over e^2000.
    for h in [0.5_f64, 4.0, 100.0] {
        let (exponent, chaos) = (
            2.0 * (0.5 * h).asinh(),
            line::bind_ensemble(|x| x).chaos(&[[0.0; 2]; 3], h, 5_000)[0],
        );
        assert!((chaos.lyapunov_time * exponent / h - 1.0).abs() < 1e-3, "{h}: {chaos:?}");
        assert!((chaos.megno / (2_500.0 * exponent) - 1.0).abs() < 2e-3, "{h}: {chaos:?}");
    }
    // Chirikov's standard map has the exponent ln(K/2), and its angle soon reaches 10⁶.
    let chaos = line::bind_ensemble(|x| 10.0 * math::sin(x)).chaos(&[[1.0, 0.3]], 1.0, 20_000)[0];
    assert!((chaos.lyapunov_time * 5_f64.ln() - 1.0).abs() < 0.03, "{chaos:?}");
}

#[test]
fn an_instability_that_starts_late_is_sampled_often_enough() {
    // A pendulum rests at x = 0, which turns from the bottom into the top at t = 1,000.
    fn drift([x, v, t]: &mut [f64; 3], h: f64) {
        (*x, *t) = (*x + h * *v, *t + h);
    }
    fn kick([x, v, t]: &mut [f64; 3], h: f64) {
        *v += h * math::sin(*x) * if *t < 1e3 { -1.0 } else { 1.0 };
    }
    #[processed_method(strang, flows = [drift, kick], ensemble)]
    fn step(y: &mut [f64; 3], h: f64);

    // From then on Y = λ (t² − t₀²)/t.
    let (exponent, start, end) = (2.0 * 0.5_f64.asinh(), 1e3_f64, 1e4_f64);
    let mean =
        exponent * (0.5 * (end * end - start * start) - start * start * (end / start).ln()) / end;
    let megno = step::bind_ensemble().megno(&[[0.0; 3]], 1.0, 10_000)[0];
    assert!((megno / mean - 1.0).abs() < 0.02, "{megno}, not {mean}");
}

#[test]
fn an_orbit_on_an_invariant_line_is_disturbed_off_that_line() {
    // The straight orbit along y is unstable at this energy (Churchill, Pecelli and Rod 1980).
    let megno = henon_heiles::megno(&[[0.0, 0.0, 0.0, (2.0 * 0.145_f64).sqrt()]], 0.2, 4_000);
    assert!(megno[0] > 10.0, "{megno:?}");
}

#[test]
fn single_precision_tells_the_two_kinds_apart() {
    let megno = star::bind_ensemble().megno(
        &[[0.0_f32, 0.1, 0.49, 0.0], [0.0, -0.25, 0.42, 0.0]],
        0.25,
        6_000,
    );
    assert!(megno[0] < 3.0 && megno[1] > 10.0, "{megno:?}");
}

#[test]
fn the_results_are_the_same_on_all_lanes_and_threads_and_a_stop_is_that_of_integrate() {
    let (stars, h, steps) = (stars(), 0.3, 700);
    let swarm =
        || star::bind_ensemble().until_any(|&[x, y, ..]: &[f64; 4]| [y - 0.6, x * x + y * y - 4.0]);
    let fates = swarm().integrate(&mut stars.clone(), h, steps);
    let stopped = fates.iter().filter(|fate| matches!(fate, Fate::Stopped { .. })).count();
    assert!((3..15).contains(&stopped), "{stopped}");

    // One state alone takes no lanes, and has nothing to stop it.
    let alone = stars.iter().zip(&fates).map(|(start, fate)| match fate {
        Fate::Finished { .. } => henon_heiles::megno(&[*start], h, steps)[0],
        _ => f64::NAN,
    });
    let alone = bits(alone);
    assert_eq!(alone.iter().flatten().count(), stars.len() - stopped);
    for (set, threads) in InstructionSet::available().zip([3, 1, 2]) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let found = pool.install(|| set.limit(|| swarm().chaos(&stars, h, steps)));
        assert_eq!(found.iter().map(|chaos| chaos.fate).collect::<Vec<_>>(), fates);
        assert_eq!(bits(found.iter().map(|chaos| chaos.megno)), alone, "{set}");
        assert!(found.iter().all(|chaos| chaos.megno.is_nan() == chaos.lyapunov_time.is_nan()));
    }
}

#[test]
fn plain_flows_on_lanes_give_the_results_of_one_state() {
    let swings: Vec<_> = (0..9).map(|n| [0.0, 0.3 * f64::from(n + 1)]).collect();
    let swarm = line::bind_ensemble(pendulum).until(|[x, _]| x - 3.0);
    let alone = bits(swings.iter().map(|&swing| swarm.megno(&[swing], 0.2, 600)[0]));
    assert_eq!(alone.iter().flatten().count(), 6);
    assert_eq!(bits(swarm.megno(&swings, 0.2, 600)), alone);
}

#[test]
fn a_state_that_fails_or_drifts_or_overflows_gives_nan_and_spares_the_others() {
    fn guarded(y: &mut [f64; 2], h: f64) -> Result<(), &'static str> {
        drift(y, h, pendulum);
        if y[0] < 4.0 { Ok(()) } else { Err("over the top") }
    }
    fn swing(y: &mut [f64; 2], h: f64) -> Result<(), &'static str> {
        kick(y, h, pendulum);
        Ok(())
    }
    #[processed_method(strang, flows = [guarded, swing], ensemble)]
    fn step(y: &mut [f64; 2], h: f64) -> Result<(), &'static str>;

    let starts = [[1.0, 0.0], [0.0, 2.1], [0.5, 0.0], [0.0, 1.9]];
    let (found, free) = (
        step::bind_ensemble().chaos(&starts, 0.1, 900),
        line::bind_ensemble(pendulum).megno(&starts, 0.1, 900),
    );
    assert!(matches!(found[1].fate, Fate::Failed { error: "over the top", .. }));
    assert_eq!(
        bits(found.iter().map(|chaos| chaos.megno)),
        bits([free[0], f64::NAN, free[2], free[3]])
    );

    let energy = |&[x, v]: &[f64; 2]| 0.5 * v * v + 2.0 - x.cos();
    let watched =
        line::bind_ensemble(pendulum).watch_invariant(energy, 5e-4).chaos(&starts, 0.1, 900);
    assert!(matches!(watched[3].fate, Fate::Drift { .. }) && watched[3].megno.is_nan());
    assert_eq!(watched[2].megno, free[2]);

    let megno =
        line::bind_ensemble(|x| x * x).megno(&[[1.0, 0.0], [f64::NAN, 0.0], [3.0, 1.0]], 0.1, 900);
    assert_eq!(bits(megno), [None; 3]);
    assert!(line::bind_ensemble(pendulum).megno(&starts, 0.1, 0)[0].is_nan());
    assert!(line::bind_ensemble(pendulum).megno(&[], 0.1, 10).is_empty());
}

#[test]
fn wide_states_on_which_the_lanes_give_up_are_put_back_and_moved_alone() {
    fn drift<T: Real>(stars: &mut [[T; 4]; 5], h: T) {
        stars.iter_mut().for_each(|star| henon_heiles::drift(star, h));
    }
    /// Only after some time does it ask for a number on which the lanes differ.
    fn kick<T: Real>(stars: &mut [[T; 4]; 5], h: T) {
        if splitting::Mask::any(stars[0][0].is_less(T::from_f64(-0.3))) {
            stars[0][1].nearest_f64();
        }
        stars.iter_mut().for_each(|star| henon_heiles::kick(star, h));
    }
    #[processed_method(strang, flows = [drift, kick], ensemble)]
    fn step<T: Real>(stars: &mut [[T; 4]; 5], h: T);

    let starts: Vec<_> = stars()[..5].iter().map(|&star| [star; 5]).collect();
    let (mut together, mut alone) = (starts.clone(), starts.clone());
    step::ensemble(&mut together, 0.2, 200);
    alone.iter_mut().for_each(|stars| step::integrate(stars, 0.2, 200));
    assert_eq!(together, alone);
    let alone: Vec<_> =
        starts.iter().map(|&start| step::bind_ensemble().megno(&[start], 0.2, 200)[0]).collect();
    assert_eq!(step::bind_ensemble().megno(&starts, 0.2, 200), alone);
}
