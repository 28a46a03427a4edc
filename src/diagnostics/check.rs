//! Tests that the flows are exact, that the pairs are adjoint, and that the method reaches its
//! order.

use super::{Finding, Report};
use crate::accuracy::Point;
use crate::accuracy::convergence::{Convergence, Sample, epsilon, is_lost, nudged};
use crate::adaptive::WithPace;
use crate::bound::Bound;
use crate::pace::{Pace, Paced};
use crate::scheme::{Generated, Part, Scheme};
use crate::step_range::StepRange;
use crate::{Coordinates, Integrator, Real, StepSize};
use core::borrow::BorrowMut;
use core::fmt::{self, Debug};
use std::format;
use std::string::String;
use std::vec::Vec;

/// The steps over which the order is measured and the states are sampled.
const SPAN: u64 = 16;

/// A difference counts when it is this many times the round-off.
const MARGIN: f64 = 100.0;

/// Tests an integrator's flows on `state` and on states along the next 16 steps of size `h`.
///
/// It detects a flow that is listed as exact but is not, a pair whose functions are not adjoint,
/// and an order below the method's. It cannot know whether the flows belong to the equation that
/// you meant.
///
/// If the attribute has a `timescale`, `h` is the step of `start_adaptive`, and dτ/dt is tested
/// too.
///
/// ```
/// # use splitting::processed_method;
/// fn drift(y: &mut [f64; 2], h: f64, _: f64) {
///     y[0] += h * y[1];
/// }
/// fn kick(y: &mut [f64; 2], h: f64, gravity: f64) {
///     y[1] -= h * gravity * y[0].sin();
/// }
/// #[processed_method(psi_8_4, flows = [drift, kick])]
/// fn step(y: &mut [f64; 2], h: f64, gravity: f64);
///
/// splitting::check(step::bind(9.81), &[1.0, 0.0], 0.1).assert_ok();
/// ```
pub fn check<I, S>(integrator: I, state: &S, h: I::Step) -> Report
where
    I: Integrator<Step: Real, Error: Debug>,
    S: BorrowMut<I::State> + Clone + Coordinates,
{
    examine(Bound(integrator), state, h)
}

/// The tests call the flows through a trait object, so that they are compiled once for each type of
/// state, and not again for each integrator.
fn examine<I, S>(mut integrator: I, state: &S, h: I::Step) -> Report
where
    I: Scheme<Step: Real, Error: Debug>,
    S: BorrowMut<I::State> + Clone + Coordinates,
{
    let description = integrator.description();
    let apply: &mut Apply<S, I::Step> = &mut |state, h, part, pace| {
        let applied = integrator.apply_paced(state.borrow_mut(), h, part, pace);
        applied.map_err(|error| Printed(format!("{error:?}")))
    };
    let (integrator, promised_order) = (Generated::new(description, apply), description.order);
    let mut report = Report { findings: Vec::new(), promised_order, measured_order: None };
    let mut subject = Subject { integrator, start: state, h };
    if let Err(finding) = subject.examine(&mut report) {
        report.findings.push(finding);
    }
    report
}

type Apply<'a, S, H> = dyn FnMut(&mut S, H, Part, Option<&mut Pace<H>>) -> Result<(), Printed> + 'a;

/// A flow's error, as `Debug` prints it.
struct Printed(String);

impl Debug for Printed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

struct Subject<'a, I: Scheme, S> {
    integrator: I,
    start: &'a S,
    h: I::Step,
}

/// Moves a state with the given step.
type Work<'a, I> = &'a dyn Fn(
    &mut I,
    &mut <I as Scheme>::State,
    <I as Scheme>::Step,
) -> Result<(), <I as Scheme>::Error>;

/// A computed state, and how far rounding alone may have moved it.
struct Measured {
    point: Point,
    noise: f64,
}

impl Measured {
    /// The distance to `other`, unless round-off explains it.
    fn gap(&self, other: &Self) -> Option<f64> {
        let distance = self.point.distance(&other.point);
        (distance > MARGIN * self.noise.max(other.noise)).then_some(distance)
    }
}

impl<I, S> Subject<'_, I, S>
where
    I: Scheme<Step: Real, Error: Debug>,
    S: BorrowMut<I::State> + Clone + Coordinates,
{
    const EPSILON: f64 = epsilon::<I::Step>();

    fn examine(&mut self, report: &mut Report) -> Result<(), Finding> {
        let (h, size) = (self.h.duration(), Point::of(self.start));
        if h == 0.0 || !h.is_finite() {
            return Err(untestable(format!("the step must be finite and not zero, but is {h:?}")));
        }
        if size.0.is_empty() || !size.norm().is_finite() {
            return Err(untestable("the state has no coordinates, or is not finite".into()));
        }
        self.timescale(self.start)?;
        // A wrong flow may be right by accident at the start, where a momentum is zero, say.
        let mut samples = Vec::from([self.start.clone()]);
        for _ in 0..4 {
            let mut later = samples[samples.len() - 1].clone();
            let advanced = integrate(&mut self.integrator, later.borrow_mut(), self.h, SPAN / 4);
            if advanced.is_ok() && Point::of(&later).norm().is_finite() {
                samples.push(later);
            }
        }
        for (index, flow) in self.integrator.description().flows.iter().enumerate() {
            let (map, name) = (Part::Map(index), flow.map());
            let finding = match flow.adjoint() {
                None => {
                    let halves =
                        self.defect(name, &samples, &[(map, 0.5), (map, 0.5)], &[(map, 1.0)])?;
                    let back = self.defect(name, &samples, &[(map, 1.0), (map, -1.0)], &[])?;
                    (halves.is_some() || back.is_some()).then_some(Finding::NotExact {
                        flow: name,
                        halves,
                        back,
                    })
                }
                Some(adjoint) => self
                    .defect(name, &samples, &[(map, 1.0), (Part::Adjoint(index), -1.0)], &[])?
                    .map(|defect| Finding::NotAdjoint { map: name, adjoint, defect }),
            };
            report.findings.extend(finding);
        }
        let slopes = samples.iter().map(|sample| self.wrong_slope(sample));
        let slopes = slopes.collect::<Result<Vec<_>, _>>()?;
        let worst = slopes
            .into_iter()
            .flatten()
            .max_by(|a, b| (a.0 - a.1).abs().total_cmp(&(b.0 - b.1).abs()));
        report
            .findings
            .extend(worst.map(|(given, measured)| Finding::WrongSlope { given, measured }));
        self.measure_order(report)
    }

    /// The pace at `state`, after `parts`.
    fn pace(&mut self, state: &S, parts: &[(Part, I::Step)]) -> Pace<I::Step> {
        let (mut state, mut pace) = (state.clone(), Pace::new(self.h));
        for &(part, h) in parts {
            let _cannot_fail =
                self.integrator.apply_paced(state.borrow_mut(), h, part, Some(&mut pace));
        }
        pace
    }

    /// τ, if the attribute has a `timescale`.
    fn timescale(&mut self, state: &S) -> Result<Option<f64>, Finding> {
        let pace = self.pace(state, &[(Part::Begin, self.h)]);
        match pace.breakdown() {
            Some(cause) => Err(untestable(format!("{cause}"))),
            None => Ok(Some(pace.rate()).filter(|&scale| scale > 0.0)),
        }
    }

    /// The dτ/dt that was given and the one of the solution, if they differ.
    fn wrong_slope(&mut self, state: &S) -> Result<Option<(f64, f64)>, Finding> {
        let Some(scale) = self.timescale(state)? else { return Ok(None) };
        let share = Self::EPSILON.powf(0.125);
        let delta = share * scale * self.h.duration();
        // The control takes 1/z from τ to τ/(1 − s dτ/dt).
        let s = I::Step::from_f64(delta / scale);
        let given = (1.0
            - scale / self.pace(state, &[(Part::Begin, s), (Part::Control, s)]).rate())
            / s.duration();
        let mut central = |width: f64| {
            let mut after = |sign: f64| {
                let (mut later, h) =
                    (state.clone(), self.h.scaled(sign * width * share * scale, 0.0));
                let advanced =
                    StepRange::whole(1).apply(&mut self.integrator, later.borrow_mut(), h);
                advanced
                    .map_err(|failure| untestable(format!("a flow failed: {:?}", failure.error)))?;
                Ok(self.timescale(&later)?.unwrap_or(f64::NAN))
            };
            Ok((after(1.0)? - after(-1.0)?) / (2.0 * width * delta))
        };
        let (measured, coarser) = (central(1.0)?, central(2.0)?);
        let doubt =
            10.0 * (measured - coarser).abs() + MARGIN * Self::EPSILON * scale / delta.abs();
        Ok(((given - measured).abs() > doubt + 1e-3 * measured.abs()).then_some((given, measured)))
    }

    /// The point to which `work` moves a copy of `state`.
    fn end(&mut self, what: &str, state: &S, h: I::Step, work: Work<I>) -> Result<Point, Finding> {
        let mut state = state.clone();
        work(&mut self.integrator, state.borrow_mut(), h)
            .map_err(|error| untestable(format!("`{what}` failed: {error:?}")))?;
        let point = Some(Point::of(&state)).filter(|point| point.norm().is_finite());
        point.ok_or_else(|| untestable(format!("`{what}` gave a state that is not finite")))
    }

    /// Does `work` on a copy of `state`, and again with a step a few ulp longer. The two results
    /// differ by about the round-off, however much the problem amplifies it.
    fn measure(&mut self, what: &str, state: &S, work: Work<I>) -> Result<Measured, Finding> {
        let h = self.h;
        let mut with = |h| self.end(what, state, h, work);
        let (point, twin) = (with(h)?, with(nudged(h, Self::EPSILON, 4.0))?);
        let rounding = Self::EPSILON * point.norm().max(Point::of(state).norm());
        Ok(Measured { noise: rounding + point.distance(&twin), point })
    }

    /// The largest distance between two sequences of calls that should agree.
    fn defect(
        &mut self,
        name: &str,
        samples: &[S],
        left: &[(Part, f64)],
        right: &[(Part, f64)],
    ) -> Result<Option<f64>, Finding> {
        let sizes = Point::sizes(&samples.iter().map(Point::of).collect::<Vec<_>>());
        let mut largest: Option<f64> = None;
        for sample in samples {
            let (mut both, scale) = (Vec::new(), self.timescale(sample)?.unwrap_or(1.0));
            for calls in [left, right] {
                let work = |integrator: &mut I, state: &mut I::State, h: I::Step| {
                    calls.iter().try_for_each(|&(part, share)| {
                        integrator.apply(state, h.scaled(share * scale, 0.0), part)
                    })
                };
                both.push((
                    self.measure(name, sample, &work)?,
                    self.roughness(name, sample, &work)?,
                ));
            }
            // The round-off of large coordinates, such as speeds in m/s, must not hide small ones.
            let at_scale = |scale: f64| {
                let part = |point: &Point| point.below(&sizes, scale);
                let [left, right] = [&both[0], &both[1]].map(|(measured, roughness)| {
                    let point = part(&measured.point);
                    let size = point.norm().max(part(&Point::of(sample)).norm());
                    Measured { noise: Self::EPSILON * size + part(roughness).norm(), point }
                });
                left.gap(&right)
            };
            let gap =
                both[0].0.gap(&both[1].0).or_else(|| sizes.scales().skip(1).find_map(at_scale));
            largest = largest.into_iter().chain(gap).reduce(f64::max);
        }
        Ok(largest)
    }

    /// The round-off of each coordinate in `work`, whichever others it comes from: the largest fourth
    /// difference over steps so close together that a smooth function has none.
    fn roughness(&mut self, what: &str, state: &S, work: Work<I>) -> Result<Point, Finding> {
        let spacing = Self::EPSILON.powf(0.25);
        let mut ends = Vec::new();
        for k in 0..10_u8 {
            let h = self.h.scaled(1.0 - f64::from(k) * spacing, 0.0);
            ends.push(self.end(what, state, h, work)?);
        }
        Ok(Point::sizes(&fourth_differences(ends)))
    }

    /// Halves the step again and again. At order r, each difference is 2ʳ times the next.
    fn measure_order(&mut self, report: &mut Report) -> Result<(), Finding> {
        // The latest results, as far back as each differs from the next by more than round-off.
        let (mut previous, mut samples) = (None::<Measured>, Vec::new());
        for steps in (2..=9).map(|power| 1_u64 << power) {
            let measured = self.measure(
                self.integrator.description().method,
                self.start,
                &|integrator, state, h| {
                    let h = h.scaled(SPAN as f64 / steps as f64, 0.0);
                    integrate(integrator, state, h, steps)
                },
            );
            // Steps longer than the user's only help to see a high order. They may fail.
            let measured = if steps < SPAN { measured.ok() } else { Some(measured?) };
            match previous.as_ref().zip(measured.as_ref()).map(|(coarse, fine)| coarse.gap(fine)) {
                Some(Some(_)) => {}
                Some(None) if steps > SPAN => break,
                _ => samples.clear(),
            }
            samples.extend(
                measured.as_ref().map(|measured| Sample { steps, point: measured.point.clone() }),
            );
            previous = measured;
        }
        let order = |three: &[Sample]| {
            Convergence::of([&three[0], &three[1], &three[2]], report.promised_order).order
        };
        let orders: Vec<f64> = samples.windows(3).map(order).collect();
        report.measured_order = orders.last().copied();
        // One low figure may be a step that is still too long. A lost order shows twice.
        if let [.., coarser, measured] = orders[..]
            && is_lost(coarser.max(measured), report.promised_order)
        {
            report.findings.push(Finding::OrderLost { promised: report.promised_order, measured });
        }
        Ok(())
    }
}

/// Integrates with the adaptive step if there is a time scale, and otherwise with a constant one.
fn integrate<I: Scheme>(
    integrator: &mut I,
    state: &mut I::State,
    h: I::Step,
    steps: u64,
) -> Result<(), I::Error> {
    let mut paced = Paced { state, pace: Pace::new(h) };
    WithPace::new(&mut *integrator).begin(&mut paced, h);
    let advanced = if paced.pace.rate() > 0.0 {
        StepRange::whole(steps).apply(&mut WithPace::new(integrator), &mut paced, h)
    } else {
        StepRange::whole(steps).apply(integrator, paced.state, h)
    };
    advanced.map_err(|failure| failure.error)
}

fn fourth_differences(mut rows: Vec<Point>) -> Vec<Point> {
    let difference =
        |pair: &[Point]| pair[0].0.iter().zip(&pair[1].0).map(|(a, b)| a - b).collect();
    for _ in 0..4 {
        rows = rows.windows(2).map(|pair| Point(difference(pair))).collect();
    }
    rows
}

fn untestable(cause: String) -> Finding {
    Finding::Untestable { cause }
}

#[cfg(test)]
mod tests;
