//! The search for the cheapest method and order of flows.

use super::tuning::MAX_STEPS;
use super::{Candidate, TuneError, Tuning};
use crate::accuracy::Point;
use crate::accuracy::convergence::{Convergence, Sample, doubled, epsilon};
use crate::bound::Bound;
use crate::scheme::{Part, Scheme};
use crate::{Coordinates, Integrator, Real};
use core::borrow::BorrowMut;
use core::fmt::Debug;
use splitting_core::{Call, FlowKind, Method, Preprocessor, Schedule, Side, catalogue};
use std::format;
use std::string::ToString;
use std::time::{Duration, Instant};
use std::vec::Vec;

/// The order of the method that gives the reference solution.
const REFERENCE_ORDER: usize = 10;

/// The table holds the methods that cost at most this many times the cheapest.
const RANGE: f64 = 3.0;

/// Finds the cheapest method, order of flows and step that reach `tolerance` after the time `span`.
///
/// The error is the Euclidean distance of the final [`Coordinates`] from a reference solution.
/// Print the result to see a ranked table and the attribute to paste. To change the settings, use a
/// [`Tuner`].
pub fn tune<I, S>(integrator: I, state: &S, span: f64, tolerance: f64) -> Result<Tuning, TuneError>
where
    I: Integrator<Step: Real, Error: Debug>,
    S: BorrowMut<I::State> + Clone + Coordinates,
{
    Tuner::new(span, tolerance).run(integrator, state)
}

/// The search of [`tune`], with settings that you can change.
#[derive(Clone, Debug)]
#[must_use]
pub struct Tuner {
    span: f64,
    tolerance: f64,
    costs: Option<Vec<f64>>,
    budget: usize,
}

impl Tuner {
    /// Prepares a search for an error of `tolerance` after the time `span`, which may be negative.
    pub fn new(span: f64, tolerance: f64) -> Self {
        Self { span, tolerance, costs: None, budget: 120 }
    }

    /// Sets the cost of one call of each flow, in any unit, so that the flows are not timed. The
    /// result is then the same on every machine.
    pub fn costs(self, costs: &[f64]) -> Self {
        Self { costs: Some(costs.to_vec()), ..self }
    }

    /// Sets how many orders of the flows are tried at most, from 1 to 100,000.
    ///
    /// The default is 120, which covers all orders of five flows. If there are more, a fixed sample
    /// is tried, which includes the order in the attribute.
    pub fn orders(self, budget: usize) -> Self {
        Self { budget, ..self }
    }

    /// Runs the search, starting each trial from `state`.
    pub fn run<I, S>(&self, integrator: I, state: &S) -> Result<Tuning, TuneError>
    where
        I: Integrator<Step: Real, Error: Debug>,
        S: BorrowMut<I::State> + Clone + Coordinates,
    {
        let integrator = Bound(integrator);
        let flows = integrator.description().flows;
        self.validate(flows.len(), &Point::of(state))?;
        let mut trials = Trials { integrator, start: state, span: self.span };
        let costs = self.costs.clone().map_or_else(|| trials.time_flows(), Ok)?;
        let kinds: Vec<_> = flows
            .iter()
            .map(|flow| flow.adjoint().map_or(FlowKind::Exact, |_| FlowKind::Pair))
            .collect();
        let plan = |method: &Method, order: &[usize]| Plan::new(method, order, &kinds, &costs);

        let (orders, complete) = orders(flows.len(), self.budget);
        let finest = catalogue::find("sofroniou_spaletta_35_10")
            .ok()
            .and_then(|method| plan(&method, &orders[0]));
        let finest = finest.expect("a general method of the catalogue takes any flows");
        let (reference, steps) = trials.reference(&finest, self.tolerance)?;

        let (mut least, mut ranking) = (finest.cost(steps), Vec::new());
        for method in methods() {
            let mut best: Option<Candidate> = None;
            for plan in orders.iter().filter_map(|order| plan(&method, order)) {
                let ceiling = best.as_ref().map_or(RANGE * least, |best| best.cost);
                let excess = |steps| {
                    let end = trials.end(&plan, steps);
                    end.map_or(f64::NAN, |end| end.distance(&reference)) / self.tolerance
                };
                let Some((steps, excess)) =
                    fewest_steps(plan.steps_for(ceiling), plan.steps_for(least), excess)
                else {
                    continue;
                };
                least = least.min(plan.cost(steps));
                best = Some(Candidate {
                    method: method.name(),
                    flows: plan.order.iter().map(|&flow| flows[flow].to_string()).collect(),
                    steps,
                    h: self.span / steps as f64,
                    error: excess * self.tolerance,
                    cost: plan.cost(steps),
                });
            }
            ranking.extend(best);
        }
        ranking.retain(|candidate| candidate.cost <= RANGE * least);
        ranking.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(Tuning { ranking, costs, orders_tried: orders.len(), sampled: !complete })
    }

    fn validate(&self, flows: usize, start: &Point) -> Result<(), TuneError> {
        let positive = |value: &f64| value.is_finite() && *value > 0.0;
        let fault = if !positive(&self.span.abs()) {
            "the time span must be finite and not zero"
        } else if !positive(&self.tolerance) {
            "the tolerance must be finite and positive"
        } else if start.0.is_empty() || !start.norm().is_finite() {
            "the state must have at least one coordinate, and all must be finite"
        } else if self.tolerance < 10.0 * f64::EPSILON * start.norm() {
            "the tolerance must be above the round-off of the state, whose largest coordinates set the scale"
        } else if !(1..=100_000).contains(&self.budget) {
            "the number of orders must be from 1 to 100,000"
        } else if self
            .costs
            .as_ref()
            .is_some_and(|costs| costs.len() != flows || !costs.iter().all(positive))
        {
            "there must be one finite and positive cost for each flow"
        } else {
            return Ok(());
        };
        Err(TuneError::Invalid(fault))
    }
}

/// A method with one order of the flows.
struct Plan {
    schedule: Schedule,
    /// The user's flow at each position.
    order: Vec<usize>,
    per_step: f64,
    once: f64,
}

impl Plan {
    /// `None` if the method does not take these flows.
    fn new(method: &Method, order: &[usize], kinds: &[FlowKind], costs: &[f64]) -> Option<Self> {
        let kinds: Vec<_> = order.iter().map(|&flow| kinds[flow]).collect();
        let schedule = Schedule::new(method, &kinds, Preprocessor::Adjoint).ok()?;
        let cost = |calls: &[Call]| calls.iter().map(|call| costs[order[call.flow]]).sum::<f64>();
        let per_step = cost(&schedule.interior) + cost(&schedule.seam);
        let once = cost(&schedule.enter) + cost(&schedule.leave) - cost(&schedule.seam);
        Some(Self { schedule, order: order.to_vec(), per_step, once })
    }

    fn cost(&self, steps: u64) -> f64 {
        self.once + self.per_step * steps as f64
    }

    fn steps_for(&self, cost: f64) -> u64 {
        ((cost - self.once) / self.per_step) as u64
    }
}

struct Trials<'a, I, S> {
    integrator: I,
    start: &'a S,
    span: f64,
}

impl<I, S> Trials<'_, I, S>
where
    I: Scheme<Step: Real, Error: Debug>,
    S: BorrowMut<I::State> + Clone + Coordinates,
{
    fn end(&mut self, plan: &Plan, steps: u64) -> Result<Point, I::Error> {
        let mut state = self.start.clone();
        let order = plan.order.as_slice();
        plan.schedule.try_integrate(self.span / steps as f64, steps, |call, h| {
            let part = match call.side {
                Side::Map => Part::Map(order[call.flow]),
                Side::Adjoint => Part::Adjoint(order[call.flow]),
            };
            self.integrator.apply(state.borrow_mut(), Real::from_f64(h), part)
        })?;
        Ok(Point::of(&state))
    }

    /// Doubles the steps of an order-10 method until the last two results agree to a tenth of the
    /// tolerance, and the estimate of the error does too. The finer one is then about a thousand times
    /// closer still. Returns it with its steps.
    fn reference(&mut self, plan: &Plan, tolerance: f64) -> Result<(Point, u64), TuneError> {
        let (mut samples, mut closest, mut failure) = (Vec::new(), f64::INFINITY, None);
        let next = |&steps: &u64| (steps < MAX_STEPS).then(|| doubled(steps).min(MAX_STEPS));
        for steps in core::iter::successors(Some(1), next) {
            let end = self.end(plan, steps);
            failure = end.as_ref().err().map(|error| format!("{error:?}"));
            match end {
                Ok(point) => samples.push(Sample { steps, point }),
                Err(_) => samples.clear(),
            }
            let [.., coarse, middle, fine] = &samples[..] else { continue };
            let Convergence { gap, error, .. } =
                Convergence::of([coarse, middle, fine], REFERENCE_ORDER);
            closest = closest.min(gap);
            if gap <= tolerance / 10.0 && error <= tolerance / 10.0 {
                return Ok((fine.point.clone(), steps));
            }
        }
        if let Some(error) = failure {
            return Err(TuneError::Flow(error));
        }
        let mut points = Vec::from([Point::of(self.start)]);
        points.extend(samples.pop().map(|sample| sample.point));
        let sizes = Point::sizes(&points);
        Err(why_no_reference(&sizes, closest, tolerance, epsilon::<I::Step>()))
    }

    /// Measures the seconds for one call of each flow, as the least of five timings of short steps
    /// forwards and back.
    fn time_flows(&mut self) -> Result<Vec<f64>, TuneError> {
        let flows = self.integrator.description().flows;
        let h = I::Step::from_f64(self.span / 1e4);
        let mut seconds = std::vec![f64::INFINITY; flows.len()];
        for flow in (0..5).flat_map(|_| 0..flows.len()) {
            let back = flows[flow].adjoint().map_or(Part::Map(flow), |_| Part::Adjoint(flow));
            let (mut state, mut rounds, clock) = (self.start.clone(), 0_u32, Instant::now());
            while clock.elapsed() < Duration::from_millis(1) {
                for (h, part) in (0..=rounds).flat_map(|_| [(h, Part::Map(flow)), (-h, back)]) {
                    let state = core::hint::black_box(state.borrow_mut());
                    self.integrator
                        .apply(state, h, part)
                        .map_err(|error| TuneError::Flow(format!("{error:?}")))?;
                }
                rounds = 2 * rounds + 1;
            }
            seconds[flow] =
                seconds[flow].min(clock.elapsed().as_secs_f64() / f64::from(2 * rounds.max(1)));
        }
        Ok(seconds)
    }
}

/// The error for solutions that came no nearer than `closest`, and whose coordinates have these `sizes`.
fn why_no_reference(sizes: &Point, closest: f64, tolerance: f64, epsilon: f64) -> TuneError {
    let mut scales = sizes.scales();
    match (scales.next(), scales.next()) {
        (Some(large), Some(small)) if closest < large * epsilon.sqrt() && small > tolerance => {
            TuneError::Scales { large, small, closest }
        }
        _ => TuneError::NoReference { closest },
    }
}

/// Finds the fewest steps, up to `most`, whose error is within the tolerance. Returns them with the
/// ratio of that error to the tolerance.
///
/// The error is not monotonic: it has spikes where the step resonates, and dips where terms cancel.
/// So below `winning` steps, where a method would be the cheapest of all, the scan goes on until
/// three steps in a row fail widely.
fn fewest_steps(most: u64, winning: u64, mut excess: impl FnMut(u64) -> f64) -> Option<(u64, f64)> {
    let (mut found, mut steps, mut hopeless) = (None, most, 0);
    while steps > 0 && hopeless < 3 {
        let ratio = excess(steps);
        hopeless = if ratio < 10.0 {
            0
        } else if ratio < 300.0 {
            hopeless + 1
        } else {
            hopeless + 2
        };
        // The stride is what order 10, the steepest, would need to reach the tolerance.
        let stride = (1.0 - ratio.min(ratio.recip()).powf(0.1)).max(0.01);
        let (longest, ceiling) = if ratio <= 1.0 { (0.3, most) } else { (0.03, winning) };
        if ratio <= 1.0 {
            found = Some((steps, ratio));
        }
        let fewer = ((steps as f64 * stride.min(longest)) as u64).max(1);
        steps = ceiling.min(steps - fewer);
    }
    found
}

/// The catalogue, from the highest order down. The cheapest method so far limits the steps of each
/// trial, and at a tight tolerance only a method of high order sets a low limit.
fn methods() -> Vec<Method> {
    let mut methods: Vec<_> = catalogue::entries().iter().map(catalogue::Entry::method).collect();
    methods.sort_by_key(|method| core::cmp::Reverse(method.order()));
    methods
}

/// Orders of the flows, the listed one first, and whether they are all.
fn orders(flows: usize, budget: usize) -> (Vec<Vec<usize>>, bool) {
    let total = (1..=flows).fold(1, usize::saturating_mul);
    let mut order: Vec<usize> = (0..flows).collect();
    let (mut seen, mut chosen) = (std::collections::HashSet::new(), Vec::new());
    let mut random = fastrand::Rng::with_seed(0);
    while chosen.len() < total.min(budget) {
        if seen.insert(order.clone()) {
            chosen.push(order.clone());
        }
        random.shuffle(&mut order);
    }
    (chosen, total <= budget)
}

#[cfg(test)]
mod tests;
