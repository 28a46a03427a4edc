//! Dense output: states between steps, by polynomial interpolation of the surrounding grid points.

use super::polynomial::{self, BATCH, NODES};
use super::{Run, until_error};
use crate::Interpolate;
use crate::engine::{Clock, Inner, Outcome, Place, RunError, Segment, Stepper};
use crate::pace::Paced;
use std::collections::VecDeque;
use std::vec::Vec;

/// The number of nodes before the start of the step that is interpolated.
const BEHIND: u64 = NODES as u64 / 2 - 1;

/// If outputs are more than this many steps apart, a short step to each is cheaper than
/// interpolation.
const SPARSE: u64 = 2;

const SAME_COUNT: &str = "`Interpolate::numbers` visits as many numbers each time";

impl<M: Stepper<State: Interpolate>> Run<M> {
    /// Like [`outputs`](Self::outputs), but interpolates between the steps. This is much faster if
    /// there are about as many outputs as steps, or more.
    ///
    /// Each number of an interpolated state is within about `tolerance` of what `outputs` gives. A
    /// good choice is the error of the integration itself. Where the estimated interpolation error
    /// is larger, the state is computed with a short step, as in `outputs`. In a swarm this is
    /// decided for each state separately.
    ///
    /// It integrates eight steps ahead, and keeps about 40 copies of the state. For an adaptive run
    /// it is no faster than `outputs`.
    pub fn dense_outputs(
        &mut self,
        times: impl IntoIterator<Item = f64>,
        tolerance: f64,
    ) -> impl Iterator<Item = Outcome<(f64, M::State), M>> {
        let mut dense = Dense::new(self, times.into_iter().fuse(), tolerance);
        until_error(move || dense.next().transpose())
    }
}

/// The run at a point of its grid.
struct Node<S> {
    clock: Clock,
    /// The state between kernels, which the run takes over when it reaches this point.
    inner: S,
    physical: S,
}

struct Dense<'a, M: Stepper, T> {
    run: &'a mut Run<M>,
    times: T,
    tolerance: f64,
    upcoming: VecDeque<f64>,
    /// The run's current grid point, followed by the later ones that have been computed.
    ahead: VecDeque<Node<Inner<M>>>,
    /// The numbers of the physical state at each of the latest grid points, up to the last of
    /// `ahead`.
    numbers: VecDeque<Vec<f64>>,
    /// The interpolated numbers of the next outputs, in reverse order of time. The first `pending`
    /// entries have not been returned yet.
    values: [Vec<f64>; BATCH],
    pending: usize,
    /// An estimate of the interpolation error of each number.
    errors: Vec<f64>,
    /// The states of a swarm whose interpolation error is above the tolerance, if there are any.
    poor: Option<Vec<usize>>,
}

impl<'a, M: Stepper<State: Interpolate>, T: Iterator<Item = f64>> Dense<'a, M, T> {
    fn new(run: &'a mut Run<M>, times: T, tolerance: f64) -> Self {
        Self {
            run,
            times,
            tolerance,
            upcoming: VecDeque::new(),
            ahead: VecDeque::new(),
            numbers: VecDeque::new(),
            values: Default::default(),
            pending: 0,
            errors: Vec::new(),
            poor: None,
        }
    }

    fn next(&mut self) -> Outcome<Option<(f64, M::State)>, M> {
        if self.tolerance.is_nan() || self.tolerance < 0.0 {
            return Err(RunError::InvalidTolerance { tolerance: self.tolerance });
        }
        self.upcoming.extend(self.times.by_ref().take(BATCH - self.upcoming.len()));
        let Some(time) = self.upcoming.pop_front() else { return Ok(None) };
        if M::ADAPTIVE {
            return Ok(Some((time, self.run.state_at(time)?)));
        }
        let steps = self.run.clock.steps_until(time)?;
        let place = self.run.clock.place(time);
        let reach = (SPARSE as f64 * self.run.clock.h).abs();
        let goes_on = steps <= SPARSE && !self.ahead.is_empty();
        let is_dense = goes_on || self.upcoming.front().is_some_and(|t| (t - time).abs() <= reach);
        if !goes_on {
            self.forget();
            self.run.take_steps(steps)?;
        }
        let state = if is_dense && self.move_to(place.steps) {
            self.state_at(time, place)?
        } else {
            self.forget();
            self.run.state_at(time)?
        };
        Ok(Some((time, state)))
    }

    fn forget(&mut self) {
        self.ahead.clear();
        self.numbers.clear();
        self.pending = 0;
    }

    /// Advances the run to the grid point `steps`. Returns `false` if the physical state there
    /// could not be computed.
    fn move_to(&mut self, steps: u64) -> bool {
        let last = steps + NODES as u64 / 2;
        // A failure in a later step is not reported yet. The outputs before it then take short
        // steps.
        while self.ahead.back().is_none_or(|node| node.clock.steps < last) && self.extend().is_ok()
        {
        }
        self.ahead.retain(|node| node.clock.steps >= steps);
        let Some(node) = self.ahead.front_mut() else { return false };
        if self.run.clock.steps < steps {
            core::mem::swap(&mut self.run.inner, &mut node.inner);
            self.run.clock = node.clock;
            self.run.take_cache();
        }
        true
    }

    fn extend(&mut self) -> Outcome<(), M> {
        self.run.check_movable()?;
        let (inner, clock) = match self.ahead.back() {
            None => (self.run.inner.clone(), self.run.clock),
            Some(last) => {
                let is_the_runs = last.clock.steps == self.run.clock.steps;
                let mut inner = if is_the_runs { &self.run.inner } else { &last.inner }.clone();
                self.run.engine.advance(&mut inner, Segment::onward(last.clock, 1))?;
                (inner, last.clock.after(1))
            }
        };
        let mut physical = inner.clone();
        self.run.engine.advance(&mut physical, Segment::processed(clock, 0))?;
        self.run.engine.check_invariants(&physical, clock.at(clock.steps))?;
        let spare = (self.numbers.len() == NODES).then(|| self.numbers.pop_front()).flatten();
        let mut numbers = spare.unwrap_or_default();
        list(&mut physical.state, &mut numbers);
        if self.numbers.back().is_some_and(|last| last.len() != numbers.len()) {
            self.numbers.clear();
        }
        self.numbers.push_back(numbers);
        self.ahead.push_back(Node { clock, inner, physical });
        Ok(())
    }

    fn state_at(&mut self, time: f64, place: Place) -> Outcome<M::State, M> {
        let surrounded = self.numbers.len() == NODES && self.ahead.len() == NODES - BEHIND as usize;
        let mut copy = self.ahead[0].physical.clone();
        if place.fraction == 0.0 || !surrounded {
            self.run.engine.advance(&mut copy, Segment::short(self.run.clock, time))?;
            return Ok(copy.state);
        }
        if self.pending == 0 {
            self.interpolate(place);
        }
        self.pending -= 1;
        let mut values = self.values[self.pending].iter();
        let mut state = copy.state;
        state.numbers(&mut |number| *number = *values.next().expect(SAME_COUNT));
        self.replace_poor(&mut state, time)?;
        Ok(state)
    }

    /// Interpolates at `place` and at the next outputs in the same step, in one pass over the nodes.
    fn interpolate(&mut self, place: Place) {
        let clock = self.run.clock;
        let later = self.upcoming.iter().map(|&time| clock.place(time));
        let later = later.take_while(|later| later.steps == place.steps && later.fraction > 0.0);
        let mut fractions = [0.0; BATCH];
        for (slot, place) in fractions.iter_mut().zip([place].into_iter().chain(later)) {
            (*slot, self.pending) = (place.fraction, self.pending + 1);
        }
        fractions[..self.pending].reverse();
        let nodes = core::array::from_fn(|node| self.numbers[node].as_slice());
        let fractions = &fractions[..self.pending];
        polynomial::evaluate(nodes, fractions, self.tolerance, &mut self.values, &mut self.errors);

        let tolerance = self.tolerance;
        let is_good = |errors: &[f64]| errors.iter().fold(true, |all, &e| all & (e <= tolerance));
        self.poor = (!is_good(&self.errors)).then(|| {
            let (mut poor, mut start, mut index) = (Vec::new(), 0, 0);
            self.ahead[0].physical.state.parts(&mut |count| {
                poor.extend((!is_good(&self.errors[start..start + count])).then_some(index));
                (start, index) = (start + count, index + 1);
            });
            poor
        });
    }

    /// Recomputes with a short step each state whose interpolation error exceeds the tolerance.
    fn replace_poor(&mut self, state: &mut M::State, time: f64) -> Outcome<(), M> {
        let Some(poor) = &self.poor else { return Ok(()) };
        let (Paced { state: all, pace }, engine) = (&self.ahead[0].physical, &mut self.run.engine);
        let mut some = Paced { state: M::select(all, poor), pace: *pace };
        engine.advance(&mut some, Segment::short(self.run.clock, time)).inspect_err(|_| {
            engine.culprit = engine.culprit.and_then(|place| poor.get(place).copied());
        })?;
        M::replace(state, poor, some.state);
        Ok(())
    }
}

/// Copies the numbers of `state` into `numbers`. Counting them first lets the copy be a plain loop.
fn list(state: &mut impl Interpolate, numbers: &mut Vec<f64>) {
    let mut count = 0;
    state.numbers(&mut |_| count += 1);
    numbers.resize(count, 0.0);
    let mut slots = numbers.iter_mut();
    state.numbers(&mut |number| *slots.next().expect(SAME_COUNT) = *number);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::fixtures::Uniform;
    use approx::assert_abs_diff_eq;

    /// What dense output has done by the time of one output.
    struct Work {
        whole_steps: u64,
        short_steps: u64,
        pending: usize,
    }

    /// Asks for outputs of x = t after these numbers of steps, and checks each of them.
    fn work(h: f64, places: &[f64]) -> Vec<Work> {
        let mut run = Run::new(Uniform::<false>::of_order_2(), 5.0, h, 5.0).unwrap();
        let mut dense = Dense::new(&mut run, places.iter().map(|place| 5.0 + place * h), 1e-9);
        let output = |place: &f64| {
            let (time, state) = dense.next().unwrap().unwrap();
            assert_eq!((time, dense.run.steps()), (5.0 + place * h, *place as u64));
            assert_abs_diff_eq!(state, time, epsilon = 1e-12);
            assert_eq!(dense.run.inner.state, dense.run.time());
            assert!(dense.upcoming.len() < BATCH);
            let Uniform { whole_steps, short_steps, .. } = dense.run.engine.stepper;
            Work { whole_steps, short_steps, pending: dense.pending }
        };
        places.iter().map(output).collect()
    }

    /// Outputs in the middle of each of the first ten steps, followed by `later`.
    fn after_ten_steps(later: &[f64]) -> Vec<Work> {
        let places = (0..10).map(|step| f64::from(step) + 0.5).chain(later.iter().copied());
        work(0.75, &places.collect::<Vec<_>>()).split_off(10)
    }

    #[test]
    fn it_integrates_eight_steps_ahead_if_the_next_output_is_within_two_steps() {
        for h in [0.75, -0.75] {
            assert_eq!(work(h, &[3.5, 5.5])[0].whole_steps, 3 + 8);
            assert_eq!(work(h, &[3.5, 5.625])[0].whole_steps, 3);
        }
    }

    #[test]
    fn short_steps_are_needed_only_until_seven_grid_points_lie_behind() {
        let last = &after_ten_steps(&[10.0, 10.5])[1];
        assert_eq!((last.whole_steps, last.short_steps), (10 + 8, 7));
    }

    #[test]
    fn interpolation_goes_on_across_two_steps_but_not_across_three() {
        assert_eq!(after_ten_steps(&[11.75])[0].short_steps, 7);
        assert_eq!(after_ten_steps(&[12.25])[0].short_steps, 8);
        assert_eq!(after_ten_steps(&[12.25, 12.5])[1].short_steps, 9);
    }

    #[test]
    fn up_to_four_outputs_within_a_step_are_interpolated_together() {
        let work = after_ten_steps(&[10.125, 10.25, 10.375, 10.5, 10.625, 10.75, 11.25]);
        assert_eq!(work.iter().map(|work| work.pending).collect::<Vec<_>>(), [3, 2, 1, 0, 1, 0, 0]);
    }

    #[test]
    fn an_output_on_the_grid_is_not_interpolated_with_the_others() {
        assert!(after_ten_steps(&[10.5, 10.0, 10.25]).iter().all(|work| work.pending == 0));
    }
}
