//! Methods chosen by name at run time, compared at equal cost.

use splitting_core::{Call, FlowKind, Method, Preprocessor, Schedule, catalogue};

/// The method of this name, which must be in the catalogue.
pub fn method(name: &str) -> Method {
    catalogue::find(name).unwrap_or_else(|error| panic!("{error}"))
}

/// The steps over `span` at the paper's measure of cost, s/h.
pub fn steps(method: &Method, span: f64, cost: f64) -> u64 {
    (span * cost / method.stages() as f64).round() as u64
}

/// The state after `span` at the cost s/h. `flow` makes each call.
pub fn at_cost<S>(
    method: &Method,
    flows: &[FlowKind],
    mut state: S,
    (span, cost): (f64, f64),
    flow: impl Fn(&mut S, &Call, f64),
) -> S {
    let schedule = Schedule::new(method, flows, Preprocessor::Adjoint)
        .unwrap_or_else(|error| panic!("{error}"));
    let steps = steps(method, span, cost);
    schedule.integrate(span / steps as f64, steps, |call, h| flow(&mut state, call, h));
    state
}

/// `count` numbers from `first` to `last`, in equal ratios.
pub fn geometric(first: f64, last: f64, count: usize) -> Vec<f64> {
    (0..count).map(|index| first * (last / first).powf(index as f64 / (count - 1) as f64)).collect()
}

/// The geometric mean.
pub fn typical(values: impl IntoIterator<Item = f64>) -> f64 {
    let logs: Vec<f64> = values.into_iter().map(f64::ln).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

/// Every order of `count` flows.
pub fn orders(count: usize) -> Vec<Vec<usize>> {
    let extended = |orders: Vec<Vec<usize>>, flow: usize| {
        let inserted = |order: Vec<usize>| {
            (0..=flow).rev().map(move |at| [&order[..at], &[flow], &order[at..]].concat())
        };
        orders.into_iter().flat_map(inserted).collect()
    };
    (0..count).fold(vec![Vec::new()], extended)
}

/// For each time, the largest size of an error up to then. A NaN stays.
pub fn running_maximum(errors: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut largest = 0.0_f64;
    let grow = |(time, error): (f64, f64)| {
        largest = std::cmp::max_by(largest, error.abs(), f64::total_cmp);
        (time, largest)
    };
    errors.into_iter().map(grow).collect()
}
