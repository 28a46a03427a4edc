//! A run's way to its next event: quickly where the functions are far from zero, step by step elsewhere.

use super::super::clock::Clock;
use super::super::{Outcome, Run, RunError, Stepper};
use super::handled::{Handled, Mark};
use super::scan::{Bracket, Point, Scan};
use super::trend::Trend;
use super::{Crossing, Event};

/// The true values are read at least this often, and at first more often.
const MAX_UNREAD: u64 = 64;

/// The true values of all functions at one time.
#[derive(Clone, Copy)]
struct Sample<const N: usize> {
    time: f64,
    values: [f64; N],
}

impl<const N: usize> Sample<N> {
    fn point(&self, index: usize) -> Point {
        Point { time: self.time, value: self.values[index] }
    }
}

/// A copy of the run at a later point of its grid.
struct Scout<S, const N: usize> {
    inner: S,
    clock: Clock,
    trends: [Trend; N],
}

/// The run only ever moves to where the true values were read, and all before is settled.
struct Search<'a, M: Stepper, F, const N: usize> {
    run: &'a mut Run<M>,
    functions: F,
    directions: [Crossing; N],
    until: f64,
    here: Sample<N>,
    trends: [Trend; N],
    /// The physical state at the run's point of the grid, once it has been needed.
    base: Option<M::State>,
}

type Found<M> = Outcome<Option<Event<<M as Stepper>::State>>, M>;

pub fn next<M: Stepper, const N: usize>(
    run: &mut Run<M>,
    until: f64,
    directions: [Crossing; N],
    functions: impl FnMut(&M::State) -> [f64; N],
) -> Found<M> {
    run.clock.steps_until(until)?;
    run.advance_to(run.time())?;
    run.fit_to_move()?;
    let (here, trends) = (Sample { time: run.time(), values: [0.0; N] }, [Trend::UNKNOWN; N]);
    let mut search = Search { run, functions, directions, until, here, trends, base: None };
    search.here = search.sample(here.time)?;
    for (index, mark) in search.run.handled.marks[..N].iter_mut().enumerate() {
        *mark = mark.and_then(|mark| mark.seen_from(search.here.point(index), search.run.clock.h));
    }
    match search.next_waiting() {
        Some(index) => search.run.state().and_then(|state| search.report(index, state)),
        None => search.onward(),
    }
}

impl<M: Stepper, F: FnMut(&M::State) -> [f64; N], const N: usize> Search<'_, M, F, N> {
    fn onward(&mut self) -> Found<M> {
        let (first, end) = (self.run.clock.steps, self.run.clock.place(self.until));
        if first > 0 {
            is_clear(&mut self.trends, (self.functions)(&self.run.inner));
        }
        // Two steps show how the functions bend, and see a handled one off its zero.
        let mut careful_until = first + 2;
        while self.run.clock.steps < end.steps {
            let steps = self.run.clock.steps;
            if steps >= careful_until {
                let most = (3 * (steps - first)).min(MAX_UNREAD).min(end.steps - steps);
                careful_until = self.skim(most);
            } else if let Some(event) = self.step_carefully()? {
                return Ok(Some(event));
            }
        }
        if end.fraction > 0.0 && self.run.clock.lead(self.until, self.here.time) > 0.0 {
            let end = self.sample(self.until);
            if let Some(event) = self.examine_until(self.until, end, None)? {
                return Ok(Some(event));
            }
        }
        self.run.clock.now = self.until;
        Ok(None)
    }

    /// Moves over at most `most` steps that are clear. Returns the point of the grid up to which
    /// steps then have to be taken carefully.
    fn skim(&mut self, most: u64) -> u64 {
        let Run { stepper, inner, h, clock, .. } = &mut *self.run;
        let (mut clear, mut ahead, h) = (inner.clone(), inner.clone(), *h);
        let (mut trends, mut steps) = (self.trends, 0);
        while steps < most && stepper.step(&mut ahead, h) {
            let mut later = trends;
            if !is_clear(&mut later, (self.functions)(&ahead)) {
                break;
            }
            clear.clone_from(&ahead);
            (trends, steps) = (later, steps + 1);
        }
        drop(ahead);
        let scout = Scout { inner: clear, clock: clock.after(steps), trends };
        let careful_until = scout.clock.steps + u64::from(steps < most);
        // If the rough values have misled, the run stays, and takes all these steps carefully.
        if steps > 0
            && let Ok(sample) = self.sample_of(&scout)
            && trends.iter().zip(sample.values).all(|(trend, value)| trend.bears_out(value))
        {
            self.move_to(scout, sample);
        }
        careful_until
    }

    fn step_carefully(&mut self) -> Found<M> {
        let (inner, clock) = (self.run.inner.clone(), self.run.clock);
        let mut scout = Scout { inner, clock: clock.after(1), trends: self.trends };
        let end = self.run.walk_on(&mut scout.inner, clock, 1).and_then(|()| {
            is_clear(&mut scout.trends, (self.functions)(&scout.inner));
            self.sample_of(&scout)
        });
        self.examine_until(scout.clock.now, end, Some(scout))
    }

    fn move_to(&mut self, scout: Scout<M::State, N>, sample: Sample<N>) {
        (self.run.inner, self.run.clock, self.trends) = (scout.inner, scout.clock, scout.trends);
        self.trends.iter_mut().zip(sample.values).for_each(|(trend, value)| trend.correct(value));
        (self.here, self.base) = (sample, None);
    }

    fn values(&mut self, time: f64, state: &M::State) -> Outcome<Sample<N>, M> {
        let values = (self.functions)(state);
        if values.iter().any(|value| value.is_nan()) {
            return Err(RunError::EventNotANumber { time });
        }
        Ok(Sample { time, values })
    }

    fn sample_of(&mut self, scout: &Scout<M::State, N>) -> Outcome<Sample<N>, M> {
        let mut state = scout.inner.clone();
        self.run.process(&mut state, scout.clock)?;
        self.values(scout.clock.now, &state)
    }

    /// At a time within the run's current step.
    fn sample(&mut self, time: f64) -> Outcome<Sample<N>, M> {
        let state = self.state(time)?;
        self.values(time, &state)
    }

    fn state(&mut self, time: f64) -> Outcome<M::State, M> {
        let (clock, place) = (self.run.clock, self.run.clock.place(time));
        if place.steps > clock.steps {
            return self.run.read(time);
        }
        let mut state = match &self.base {
            Some(base) => base.clone(),
            None => self.base.insert(self.run.read(clock.at(clock.steps))?).clone(),
        };
        self.run.step_short(&mut state, place.fraction, time)?;
        Ok(state)
    }

    /// Examines the step up to `time`. If that cannot be reached, as beyond a wall where there is
    /// no field, an event on the way there comes before the error.
    fn examine_until(
        &mut self,
        time: f64,
        end: Outcome<Sample<N>, M>,
        scout: Option<Scout<M::State, N>>,
    ) -> Found<M> {
        let error = match end {
            Ok(end) => return self.examine(end, scout),
            Err(error) => error,
        };
        let (mut good, mut bad) = (self.here, time);
        for _ in 0..20 {
            let middle = good.time + 0.5 * (bad - good.time);
            self.sample(middle).map_or_else(|_| bad = middle, |sample| good = sample);
        }
        self.examine(good, None)?.map(Some).ok_or(error)
    }

    /// Moves to the first event before `end`, or else to `scout`, which stands there.
    fn examine(&mut self, end: Sample<N>, scout: Option<Scout<M::State, N>>) -> Found<M> {
        let (start, clock) = (self.here, self.run.clock);
        let (mut departures, mut brackets) = ([None; N], [None; N]);
        for index in 0..N {
            let change = end.values[index] - start.values[index];
            let bend =
                scout.as_ref().map_or(f64::NAN, |scout| scout.trends[index].true_bend(change));
            (departures[index], brackets[index]) = self.scan(index, end.point(index), bend)?;
        }
        let times = brackets.map(|bracket| bracket.map(|found| self.time_of(found, end.time)));
        let earlier = |a, b| if clock.lead(a, b) > 0.0 { b } else { a };
        let first = times.into_iter().flatten().reduce(earlier);
        let reached = first.unwrap_or(end.time);

        for (mark, departure) in self.run.handled.marks.iter_mut().zip(departures) {
            if let (Some(mark), Some(point)) = (mark, departure)
                && clock.lead(reached, point.time) >= 0.0
            {
                if mark.has_sunk(point) {
                    return Err(self.pile_up());
                }
                mark.leave(point);
            }
        }
        if let Some(scout) = scout.filter(|_| reached == end.time) {
            self.move_to(scout, end);
        }
        let Some(time) = first else { return Ok(None) };

        let time = earlier(time, self.until);
        let state = self.state(time)?;
        let event = self.values(time, &state)?;
        self.run.clock.now = time;
        for (index, bracket) in brackets.into_iter().enumerate() {
            let (Some(bracket), value) = (bracket, event.values[index]) else { continue };
            // Its own bracket may end a few ulp later, and it is past zero here all the same.
            let is_past = (value == 0.0 || (value > 0.0) == bracket.is_rising())
                && (bracket.far.time - time).abs() <= 8.0 * clock.resolution(time);
            if times[index] == first || is_past {
                let extent = start.values[index].abs().max(end.values[index].abs());
                let slot = &mut self.run.handled.marks[index];
                slot.insert(Mark::new(*slot, bracket, event.point(index), extent)).waiting =
                    Some(clock.lead(bracket.zero_after(time), 0.0));
            }
        }
        let index = self.next_waiting().expect("the first crossing waits");
        self.report(index, state)
    }

    /// Where a function leaves the zero that it starts at, and its first crossing.
    fn scan(
        &mut self,
        index: usize,
        end: Point,
        bend: f64,
    ) -> Outcome<(Option<Point>, Option<Bracket>), M> {
        let (start, mark) = (self.here.point(index), self.run.handled.marks[index]);
        let band = mark.map_or(0.0, |mark| mark.band);
        let mut scan = Scan::new(self.run.clock, self.directions[index], |time| {
            self.sample(time).map(|sample| sample.values[index])
        });
        if start.value.abs() > band {
            let departure = (band > 0.0).then_some(start);
            return Ok((departure, scan.first(start, end, bend)?));
        }
        let Some(departure) = scan.departure(start, end, band)? else { return Ok((None, None)) };
        Ok((Some(departure), scan.first(departure, end, bend)?))
    }

    /// A crossing within rounding of the end of the step is at that end.
    fn time_of(&self, bracket: Bracket, end: f64) -> f64 {
        let clock = self.run.clock;
        if clock.place(bracket.far.time).steps > clock.steps { end } else { bracket.far.time }
    }

    /// The function whose event is the first of those that have not been reported.
    fn next_waiting(&self) -> Option<usize> {
        let marks = self.run.handled.marks.iter().zip(self.directions).enumerate();
        let queue = marks.filter_map(|(index, (mark, direction))| {
            Some((index, mark.filter(|mark| direction.admits(mark.rising))?.waiting?))
        });
        queue.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }

    fn report(&mut self, index: usize, state: M::State) -> Found<M> {
        let Clock { now: time, h, .. } = self.run.clock;
        if self.run.handled.is_crowded(time, h) {
            return Err(self.pile_up());
        }
        let mark = self.run.handled.marks[index].as_mut().expect("it waits");
        mark.waiting = None;
        Ok(Some(Event { time, state, crossing: Crossing::of(mark.rising), index }))
    }

    /// The events are forgotten, so that a caller who goes on does not get the error for ever.
    fn pile_up(&mut self) -> RunError<M::Error> {
        self.run.handled = Handled::NONE;
        RunError::EventsPileUp { time: self.run.clock.now }
    }
}

/// Gives each trend its rough value, and tells whether all stayed clear of zero.
#[inline(always)]
fn is_clear<const N: usize>(trends: &mut [Trend; N], rough: [f64; N]) -> bool {
    trends.iter_mut().zip(rough).fold(true, |clear, (trend, value)| clear & trend.is_clear(value))
}
