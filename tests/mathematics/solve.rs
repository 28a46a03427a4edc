//! The searches against the paper's results.

use crate::paper::{EFFICIENCIES, PRINTED};
use f256::f256;
use splitting_core::algebra::{Analysis, conditions, one_norm, orders};
use splitting_core::solve::{KernelSearch, ProcessorSearch, Shape, polish, polish_processor};
use splitting_core::{Coefficient, Error, Method, catalogue};

fn processor(name: &str, shape: Shape, seed: u64, attempts: usize) -> Option<Method> {
    let mut search = ProcessorSearch::new(&catalogue::find(name).unwrap(), shape, seed).unwrap();
    (0..attempts).for_each(|_| search.attempt());
    search.best()
}

/// The best kernel so far, after each of 12 attempts.
fn kernels(order: usize, stages: usize) -> impl Iterator<Item = Method> {
    let mut search = KernelSearch::new(order, stages, None, 0).unwrap();
    (0..12).filter_map(move |_| {
        search.attempt();
        search.best()
    })
}

fn kernel(order: usize, stages: usize) -> Method {
    kernels(order, stages).last().unwrap()
}

fn largest_residual(method: &Method) -> f64 {
    conditions::<f256>(method).iter().map(|condition| condition.residual.abs()).fold(0.0, f64::max)
}

fn largest_gap(ours: &[Coefficient], theirs: &[Coefficient]) -> f64 {
    assert_eq!(ours.len(), theirs.len());
    ours.iter().zip(theirs).map(|(&a, &b)| (a - b).to_f64().abs()).fold(0.0, f64::max)
}

#[test]
fn the_printed_processor_of_psi_9_4_is_found_again() {
    let printed = catalogue::find("psi_9_4").unwrap();
    for seed in 0..3 {
        let found = processor("psi_9_4", Shape::recommended(4), seed, 100).unwrap();
        // The printed digits solve the equations to 2e-13, which leaves them this far from the root.
        assert!(largest_gap(found.processor(), printed.processor()) < 1e-10);
    }
}

#[test]
fn the_three_stage_kernel_needs_nine_maps() {
    assert_eq!(processor("psi_3_4", Shape { maps: 7, weight: 4 }, 0, 100), None);
    assert!(processor("psi_3_4", Shape { maps: 9, weight: 4 }, 0, 20).is_some());
}

#[test]
fn a_processor_of_order_6_is_derived_and_polished_beyond_30_digits() {
    let found = processor("psi_10_6", Shape::recommended(6), 0, 2).unwrap();
    assert_eq!(orders(found.kernel(), found.processor()).order, 6);
    let polished = polish_processor(&found, 7).unwrap();
    let residuals =
        conditions::<f256>(&polished).into_iter().filter(|condition| condition.on_processor);
    assert!(residuals.map(|condition| condition.residual.abs()).fold(0.0, f64::max) < 1e-33);
}

#[test]
fn the_catalogues_processors_of_order_6_cancel_weight_7() {
    for entry in catalogue::entries()
        .iter()
        .filter(|entry| entry.has_derived_processor() && entry.method().order() == 6)
    {
        let terms = Analysis::<f256>::new(entry.method().processor(), 7).terms(7).to_vec();
        assert!(terms.iter().all(|term| term.abs() < f256::from(1e-30)), "{}", entry.name());
    }
}

#[test]
fn the_search_reaches_every_tabulated_efficiency() {
    for (order, stages, [printed, .., norm]) in EFFICIENCIES {
        let error = |found: &Method| {
            Analysis::<f64>::new(found.kernel(), order + 1).effective_error(order + 1)
        };
        let found = kernels(order, stages).find(|found| error(found) <= printed + PRINTED);
        let found = found.unwrap_or_else(|| {
            panic!("s = {stages}, order {order}: {}", error(&kernel(order, stages)))
        });
        assert_eq!(orders(found.kernel(), &[]).effective, order);
        assert!(one_norm(found.kernel()) < 1.01 * norm, "s = {stages}, order {order}");
    }
}

#[test]
fn the_search_at_order_8_finds_the_kernel_of_blanes_casas_and_murua_and_better() {
    let printed = catalogue::find("bcm_13_8").unwrap();
    let error = |method: &Method| Analysis::<f64>::new(method.kernel(), 9).effective_error(9);
    let same = kernels(8, 13).find(|same| error(same) <= error(&printed)).unwrap();
    assert!(largest_gap(same.kernel(), printed.kernel()) < 0.005);
    let longer = kernels(8, 15).find(|longer| error(longer) < 0.95 * error(&printed)).unwrap();
    assert_eq!(orders(longer.kernel(), &[]).effective, 8);
}

#[test]
fn a_processor_of_order_8_is_made_of_strang_steps_and_proved_on_all_maps() {
    let found = processor("bcm_13_8", Shape::recommended(8), 0, 3).unwrap();
    let polished = polish(&found).unwrap();
    assert!(polished.processor().chunks(2).all(|step| step[0] == step[1]));
    assert_eq!(orders(polished.kernel(), polished.processor()).order, 8);
    assert!(largest_residual(&polished) < 1e-32);
}

#[test]
fn the_effective_error_at_19_stages_is_about_1() {
    let error = Analysis::<f64>::new(kernel(4, 19).kernel(), 5).effective_error(5);
    assert!((error - 1.0).abs() < 0.02, "{error}");
}

#[test]
fn polishing_restores_the_digits_of_a_unique_solution() {
    // With its equal stages kept equal, psi_10_6 has no free parameter.
    let printed = catalogue::find("psi_10_6").unwrap();
    let round = |list: &[Coefficient]| {
        list.iter().map(|c| format!("{:.7}", c.to_f64()).parse().unwrap()).collect::<Vec<_>>()
    };
    let polished = polish(
        &Method::unchecked(6, &round(printed.half_kernel()), &round(printed.processor())).unwrap(),
    )
    .unwrap();
    assert!(largest_gap(polished.kernel(), printed.kernel()) < 1e-29);
    assert!(largest_residual(&polished) < 1e-32);
}

#[test]
fn hopeless_searches_are_refused() {
    let method = catalogue::find("psi_8_4").unwrap();
    assert_eq!(
        polish(&Method::unchecked(6, method.half_kernel(), &[]).unwrap()),
        Err(Error::NoSolutionNearby)
    );
    assert!(matches!(
        ProcessorSearch::new(&method, Shape { maps: 6, weight: 4 }, 0),
        Err(Error::SearchSize { least: 7, .. })
    ));
    assert!(matches!(KernelSearch::new(6, 33, None, 0), Err(Error::SearchSize { most: 32, .. })));
    assert!(matches!(KernelSearch::new(10, 23, None, 0), Err(Error::UnsolvableOrder(10))));
}
