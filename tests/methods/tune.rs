//! `tune` against a search of every method, every order of the flows and every step.

use splitting::{TuneError, Tuner, Tuning, processed_method};
use splitting_core::{FlowKind, Preprocessor, Schedule, catalogue};
use splitting_lab::{black_hole, distance, dop853, lorentz, sweep};
use splitting_optimised::{BLACK_HOLE, LORENTZ, SOLOVEV};

fn part<const N: usize>(y: &mut [f64; 6], h: f64, alpha: f64) {
    LORENTZ[N](y, h, alpha);
}

#[processed_method(strang, flows = [part::<0>, part::<1>, part::<2>])]
fn particle(y: &mut [f64; 6], h: f64, alpha: f64);

fn flow<const N: usize>(y: &mut [f64; 4], h: f64) {
    BLACK_HOLE[N](y, h);
}

#[processed_method(strang, flows = [flow::<0>, flow::<1>, flow::<2>, flow::<3>, flow::<4>])]
fn orbit(y: &mut [f64; 4], h: f64);

/// Asserts that the choice meets the tolerance, and that nothing 10% cheaper does. `error` integrates
/// with a schedule, an order of the flows and a number of steps, and compares with the exact state.
fn assert_nearly_cheapest(
    tuning: &Tuning,
    names: &[&str],
    tolerance: f64,
    error: impl Fn(&Schedule, &[usize], u64) -> f64 + Sync,
) {
    use rayon::prelude::*;
    let schedule = |name| {
        Schedule::new(
            &sweep::method(name),
            &vec![FlowKind::Exact; names.len()],
            Preprocessor::Adjoint,
        )
    };
    let cost = |schedule: &Schedule, order: &[usize], steps| {
        let mut total = 0.0;
        schedule.integrate(1.0, steps, |call, _| total += tuning.costs[order[call.flow]]);
        total
    };
    let best = tuning.best();
    let order: Vec<_> =
        best.flows.iter().map(|flow| names.iter().position(|name| name == flow).unwrap()).collect();
    let chosen = schedule(best.method).unwrap();
    assert!(error(&chosen, &order, best.steps) <= 1.001 * tolerance);
    assert_eq!(cost(&chosen, &order, best.steps), best.cost);

    catalogue::entries().par_iter().for_each(|entry| {
        let Ok(schedule) = schedule(entry.name()) else { return };
        for order in sweep::orders(names.len()) {
            let (first, second) = (cost(&schedule, &order, 1), cost(&schedule, &order, 2));
            let most = 1.0 + (best.cost / 1.1 - first) / (second - first);
            // From the budget down to half of it, in strides of 3%.
            for steps in (0..23).map(|n| (most * 0.97_f64.powi(n)) as u64) {
                let error = error(&schedule, &order, steps);
                assert!(
                    error > tolerance || error.is_nan(),
                    "{} {order:?} {steps} beats\n{tuning}",
                    entry.name()
                );
                if error > 1e3 * tolerance || error.is_nan() {
                    break;
                }
            }
        }
    });
}

#[test]
fn the_choice_for_the_lorentz_problem_is_nearly_the_cheapest() {
    for (tolerance, costs) in
        [(1e-4, [1.0, 1.0, 1.0]), (1e-6, [1.0, 3.0, 10.0]), (1e-9, [1.0, 20.0, 2.0])]
    {
        let tuning = Tuner::new(lorentz::SPAN, tolerance)
            .costs(&costs)
            .run(particle::bind(0.07), &lorentz::START)
            .unwrap();
        assert_eq!((tuning.orders_tried, tuning.sampled), (6, false));
        assert_nearly_cheapest(
            &tuning,
            &["part::<0>", "part::<1>", "part::<2>"],
            tolerance,
            |schedule, order, steps| {
                let mut y = lorentz::START;
                schedule.integrate(lorentz::SPAN / steps as f64, steps, |call, h| {
                    LORENTZ[order[call.flow]](&mut y, h, 0.07)
                });
                distance(&y, &lorentz::EXACT[0].1)
            },
        );
    }
}

const BLACK_HOLE_COSTS: [f64; 5] = [6.0, 1.0, 8.0, 2.0, 3.0];

/// The search of all 120 orders is long, so it covers one passage of the pericentre. That is where
/// the error of an orbit is made.
#[test]
fn the_choice_for_the_black_hole_is_nearly_the_cheapest() {
    let (span, tolerance) = (600.0, 1e-6);
    let unsplit = |y, span| dop853::solve(black_hole::derivative, y, span, dop853::TIGHTEST);
    let [r, theta, p_r, p_theta] = unsplit(black_hole::start(18.0), span / 2.0);
    // With its momenta reversed, the particle falls back and leaves again.
    let start = [r, theta, -p_r, -p_theta];
    let exact = unsplit(start, span);
    let tuning =
        Tuner::new(span, tolerance).costs(&BLACK_HOLE_COSTS).run(orbit::bind(), &start).unwrap();
    assert_eq!((tuning.orders_tried, tuning.sampled), (120, false));
    assert_nearly_cheapest(
        &tuning,
        &["flow::<0>", "flow::<1>", "flow::<2>", "flow::<3>", "flow::<4>"],
        tolerance,
        |schedule, order, steps| {
            let mut y = start;
            schedule.integrate(span / steps as f64, steps, |call, h| {
                BLACK_HOLE[order[call.flow]](&mut y, h)
            });
            distance(&y, &exact)
        },
    );
}

#[test]
fn the_choice_for_the_black_hole_meets_the_tolerance_at_the_papers_final_time() {
    let (mut y, tolerance) = (black_hole::start(18.0), 1e-6);
    let tuner = Tuner::new(black_hole::SPAN, tolerance).costs(&BLACK_HOLE_COSTS).orders(1);
    let tuning = tuner.run(orbit::bind(), &y).unwrap();
    let best = tuning.best();
    Schedule::new(&sweep::method(best.method), &[FlowKind::Exact; 5], Preprocessor::Adjoint)
        .unwrap()
        .integrate(best.h, best.steps, |call, h| BLACK_HOLE[call.flow](&mut y, h));
    assert!(distance(&y, &black_hole::EXACT) <= 1.001 * tolerance, "{tuning}");
}

#[test]
fn above_five_flows_it_samples_and_says_so() {
    fn shear<const N: usize>(y: &mut [f64; 6], h: f64) {
        y[N] += h * y[(N + 1) % 6].sin();
    }
    #[processed_method(strang, flows = [shear::<0>, shear::<1>, shear::<2>, shear::<3>, shear::<4>, (shear::<5>, shear::<5>)])]
    fn step(y: &mut [f64; 6], h: f64);

    let tuning =
        splitting::tune(step::bind(), &[0.1, 0.5, 1.0, -1.0, 2.0, 0.3], -1.0, 1e-5).unwrap();
    let (printed, best) = (tuning.to_string(), tuning.best());
    assert!(printed.contains("only a sample of 120 orders"));
    assert!(
        printed.contains(&format!("#[processed_method({}, flows = [", best.method)) && best.h < 0.0
    );
    assert!(best.attribute().contains("(shear::<5>, shear::<5>)"));
}

#[test]
fn bad_arguments_are_refused_at_once() {
    let valid = || Tuner::new(1.0, 1e-6);
    for tuner in [
        Tuner::new(0.0, 1e-6),
        Tuner::new(f64::NAN, 1e-6),
        Tuner::new(1.0, 0.0),
        Tuner::new(1.0, 1e-20),
        valid().orders(0),
        valid().costs(&[1.0]),
    ] {
        assert!(
            matches!(tuner.run(particle::bind(0.07), &lorentz::START), Err(TuneError::Invalid(_))),
            "{tuner:?}"
        );
    }
}

#[test]
fn in_si_units_the_scales_are_named_and_their_remedy_works() {
    use splitting_lab::solovev::{Alpha, CONFINED};
    fn part<const N: usize>(y: &mut Alpha, h: f64) {
        SOLOVEV[N](y, h);
    }
    #[processed_method(psi_8_4, flows = [part::<0>, part::<1>])]
    fn step(y: &mut Alpha, h: f64);

    let error = Tuner::new(2e-7, 1e-7).run(step::bind(), &CONFINED).unwrap_err();
    assert!(error.to_string().contains("different scales, 1e7 and 3e0"), "{error}");
    let position =
        splitting::WithCoordinates(CONFINED, |[x, _], visit| x.iter().for_each(|&x| visit(x)));
    assert!(Tuner::new(2e-7, 1e-7).run(step::bind(), &position).unwrap().best().error <= 1e-7);
}
