//! The way to the next event: quickly where the functions are far from zero, step by step elsewhere.

use super::super::RunError;
use super::super::clock::{Clock, MAX_STEPS, Place};
use super::super::engine::Leg;
use super::Crossing;
use super::handled::Mark;
use super::scan::{Bracket, Point, Scan};
use super::trend::Trends;
use super::walker::{Reading, Walker};
use crate::Breakdown;

/// The true values are read at least this often, and at first more often.
const MAX_UNREAD: u64 = 256;

/// A physical time that has stood still for this many steps will not move again.
const MAX_STALLED: u64 = 32;

/// The true values at a time on the clock.
#[derive(Clone, Copy)]
struct Sample<const N: usize> {
    time: f64,
    reading: Reading<N>,
}

impl<const N: usize> Sample<N> {
    fn point(&self, index: usize) -> Point {
        Point { time: self.time, value: self.reading.value(index) }
    }
}

/// A copy of the position at a later point of the grid.
struct Scout<S, const N: usize> {
    inner: S,
    physical: S,
    clock: Clock,
    trends: Trends<N>,
}

/// Where a search stands. It only ever moves to where the true values were read, and all before
/// is settled.
pub struct Position<S, const N: usize> {
    pub inner: S,
    pub clock: Clock,
    pub trends: Trends<N>,
    pub marks: [Option<Mark>; N],
}

impl<S, const N: usize> Position<S, N> {
    pub fn new(inner: S, clock: Clock) -> Self {
        Self { inner, clock, trends: Trends::UNKNOWN, marks: [None; N] }
    }
}

pub struct Search<'a, W: Walker<N>, const N: usize> {
    walker: &'a mut W,
    at: &'a mut Position<W::State, N>,
    directions: [Crossing; N],
    here: Sample<N>,
    /// The physical state at the position's point of the grid, once it has been needed.
    base: Option<W::State>,
    /// The step at which the physical time last moved, and how far it had got.
    headway: (u64, f64),
}

/// A crossing at the position, or the end of the search.
pub enum Stop<S> {
    Event { index: usize, crossing: Crossing, state: S },
    End,
}

type Outcome<T, W, const N: usize> = Result<T, RunError<<W as Walker<N>>::Error>>;
type Found<W, const N: usize> = Outcome<Option<Stop<<W as Walker<N>>::State>>, W, N>;

impl<'a, W: Walker<N>, const N: usize> Search<'a, W, N> {
    pub fn new(
        walker: &'a mut W,
        at: &'a mut Position<W::State, N>,
        directions: [Crossing; N],
    ) -> Self {
        let here = Sample { time: at.clock.now, reading: Reading::of([0.0; N]) };
        let headway = (at.clock.steps, f64::NEG_INFINITY);
        Self { walker, at, directions, here, base: None, headway }
    }

    #[cfg(feature = "std")]
    pub fn clock(&self) -> Clock {
        self.at.clock
    }

    /// Moves to the next event, or else to `until`, which is at `end` on the grid.
    pub async fn next(&mut self, until: f64, end: Place) -> Outcome<Stop<W::State>, W, N> {
        self.here = self.sample(self.at.clock.now).await?;
        for (index, mark) in self.at.marks.iter_mut().enumerate() {
            *mark = mark.and_then(|mark| mark.seen_from(self.here.point(index), self.at.clock.h));
        }
        if let Some((index, crossing)) = self.take_waiting() {
            return Ok(Stop::Event { index, crossing, state: self.state().await? });
        }
        if W::ADAPTIVE && self.here.reading.beyond >= 0.0 {
            return Ok(Stop::End);
        }
        let (first, is_fresh) = (self.at.clock.steps, self.at.trends.is_unknown());
        if is_fresh && first > 0 {
            self.at.trends.are_clear::<W>(self.walker.read(&mut self.at.inner));
        }
        // Two steps show how the functions bend, and see a handled one off its zero.
        let at_zero = self.at.marks.iter().flatten().any(|mark| mark.band > 0.0);
        let mut careful_until = if is_fresh || at_zero { first + 2 } else { first };
        let last = if W::ADAPTIVE { MAX_STEPS } else { end.steps };
        while self.at.clock.steps < last {
            let steps = self.at.clock.steps;
            if steps >= careful_until {
                let age = if is_fresh { steps - first } else { steps };
                careful_until = self.skim((3 * age).clamp(1, MAX_UNREAD).min(last - steps)).await;
            } else if let Some(stop) = self.step_carefully(until).await? {
                return Ok(stop);
            }
            self.is_moving()?;
        }
        if end.fraction > 0.0 && self.at.clock.lead(until, self.here.time) > 0.0 {
            let end = self.sample(until).await.map(|sample| (sample, None));
            if let Some(stop) = self.examine_until(until, end, until).await? {
                return Ok(stop);
            }
        }
        self.at.clock.now = until;
        Ok(Stop::End)
    }

    fn is_moving(&mut self) -> Outcome<(), W, N> {
        let (steps, progress) = (self.at.clock.steps, self.here.reading.progress);
        if !W::ADAPTIVE || progress > self.headway.1 {
            self.headway = (steps, progress);
        } else if steps - self.headway.0 >= MAX_STALLED {
            return Err(RunError::Breakdown { cause: Breakdown::Stalled, time: self.here.time });
        }
        Ok(())
    }

    /// Moves over at most `most` steps that are clear. Returns the point of the grid up to which
    /// steps then have to be taken carefully.
    async fn skim(&mut self, most: u64) -> u64 {
        let (mut inner, mut trends) = (self.walker.copy(&self.at.inner), self.at.trends);
        let steps = self.walker.skim(&mut inner, self.at.clock, &mut trends, most).await;
        let clock = self.at.clock.after(steps);
        // If the rough values have misled, the search stays, and takes all these steps carefully.
        if steps > 0
            && let Ok((sample, scout)) = self.scout(inner, clock, trends).await
            && trends.bear_out::<W>(sample.reading)
        {
            self.move_to(scout, sample);
        }
        clock.steps + u64::from(steps < most)
    }

    async fn step_carefully(&mut self, until: f64) -> Found<W, N> {
        let (mut inner, mut trends) = (self.walker.copy(&self.at.inner), self.at.trends);
        let clock = self.at.clock.after(1);
        let end = match self.walker.walk(&mut inner, Leg::onward(self.at.clock, 1)).await {
            Ok(()) => {
                trends.are_clear::<W>(self.walker.read(&mut inner));
                self.scout(inner, clock, trends).await
            }
            Err(error) => Err(error),
        };
        self.examine_until(clock.now, end.map(|(sample, scout)| (sample, Some(scout))), until).await
    }

    async fn scout(
        &mut self,
        inner: W::State,
        clock: Clock,
        trends: Trends<N>,
    ) -> Outcome<(Sample<N>, Scout<W::State, N>), W, N> {
        let mut physical = self.walker.copy(&inner);
        self.walker.walk(&mut physical, Leg::processed(clock, 0)).await?;
        Ok((self.values(clock.now, &mut physical)?, Scout { inner, physical, clock, trends }))
    }

    fn move_to(&mut self, scout: Scout<W::State, N>, sample: Sample<N>) {
        (self.at.inner, self.at.clock, self.at.trends) = (scout.inner, scout.clock, scout.trends);
        self.at.trends.correct::<W>(sample.reading);
        (self.here, self.base) = (sample, Some(scout.physical));
    }

    fn values(&mut self, time: f64, state: &mut W::State) -> Outcome<Sample<N>, W, N> {
        match self.walker.read(state) {
            reading if reading.beyond.is_nan() => Err(RunError::NotFinite { time }),
            reading if reading.values.iter().any(|value| value.is_nan()) => {
                Err(RunError::EventNotANumber { time })
            }
            reading => Ok(Sample { time, reading }),
        }
    }

    /// At a time within the current step.
    async fn sample(&mut self, time: f64) -> Outcome<Sample<N>, W, N> {
        let mut state = self.state_at(time).await?;
        self.values(time, &mut state)
    }

    /// The physical state at the position.
    pub async fn state(&mut self) -> Outcome<W::State, W, N> {
        self.state_at(self.at.clock.now).await
    }

    async fn state_at(&mut self, time: f64) -> Outcome<W::State, W, N> {
        let clock = self.at.clock;
        let steps = clock.place(time).steps - clock.steps;
        let base = self.base.as_ref().filter(|_| steps == 0);
        let mut state = self.walker.copy(base.unwrap_or(&self.at.inner));
        if base.is_none() {
            self.walker.walk(&mut state, Leg { time, ..Leg::processed(clock, steps) }).await?;
            if steps > 0 {
                return Ok(state);
            }
            self.base = Some(self.walker.copy(&state));
        }
        self.walker.walk(&mut state, Leg::short(clock, time)).await.map(|()| state)
    }

    /// Examines the step up to `time`. If that cannot be reached, as beyond a wall where there is
    /// no field, an event on the way there comes before the error.
    async fn examine_until(
        &mut self,
        time: f64,
        end: Outcome<End<W::State, N>, W, N>,
        until: f64,
    ) -> Found<W, N> {
        let (end, error) = match end {
            Ok(end) => (end, None),
            Err(error) => {
                let (mut good, mut bad) = (self.here, time);
                for _ in 0..20 {
                    let middle = good.time + 0.5 * (bad - good.time);
                    self.sample(middle).await.map_or_else(|_| bad = middle, |sample| good = sample);
                }
                ((good, None), Some(error))
            }
        };
        match (self.examine(end, until).await?, error) {
            (None, Some(error)) => Err(error),
            (stop, _) => Ok(stop),
        }
    }

    /// Moves to the first event before `end`, or else to `scout`, which stands there.
    async fn examine(&mut self, (end, scout): End<W::State, N>, until: f64) -> Found<W, N> {
        let (start, clock) = (self.here, self.at.clock);
        let (mut departures, mut brackets, mut horizon) = ([None; N], [None; N], None);
        for index in 0..N + usize::from(W::ADAPTIVE) {
            let change = end.reading.value(index) - start.reading.value(index);
            let bend = scout.as_ref().map_or(f64::NAN, |scout| scout.trends.bend(index, change));
            // The time never turns back.
            match self.scan(index, end.point(index), if index < N { bend } else { 0.0 }).await? {
                found if index < N => (departures[index], brackets[index]) = found,
                (_, bracket) => horizon = bracket,
            }
        }
        // A crossing within rounding of the end of the step is at that end.
        let time_of = |Bracket { far, .. }| {
            if clock.place(far.time).steps > clock.steps { end.time } else { far.time }
        };
        let earlier = |a, b| if clock.lead(a, b) > 0.0 { b } else { a };
        let first = brackets.into_iter().chain([horizon]).flatten().map(time_of).reduce(earlier);
        let reached = first.unwrap_or(end.time);

        for (mark, departure) in self.at.marks.iter_mut().zip(departures) {
            if let (Some(mark), Some(point)) = (mark, departure)
                && clock.lead(reached, point.time) >= 0.0
            {
                if mark.has_sunk(point) {
                    return Err(RunError::EventsPileUp { time: clock.now });
                }
                mark.leave(point);
            }
        }
        if let Some(scout) = scout.filter(|_| reached == end.time) {
            self.move_to(scout, end);
        }
        let Some(first) = first else { return Ok(None) };
        let time = if W::ADAPTIVE { first } else { earlier(first, until) };
        self.at.clock.now = time;
        if brackets.iter().all(Option::is_none) {
            return Ok(Some(Stop::End));
        }

        let mut state = self.state().await?;
        let event = self.values(time, &mut state)?;
        for (index, bracket) in brackets.into_iter().enumerate() {
            let (Some(bracket), point) = (bracket, event.point(index)) else { continue };
            // Its own bracket may end a few ulp later, and it is past zero here all the same.
            let is_past = (point.value == 0.0 || (point.value > 0.0) == bracket.is_rising())
                && (bracket.far.time - time).abs() <= 8.0 * clock.resolution(time);
            if time_of(bracket) == first || is_past {
                let extent = start.point(index).value.abs().max(end.point(index).value.abs());
                let slot = &mut self.at.marks[index];
                slot.insert(Mark::new(*slot, bracket, point, extent)).waiting =
                    Some(clock.lead(bracket.zero_after(time), 0.0));
            }
        }
        Ok(Some(self.take_waiting().map_or(Stop::End, |(index, crossing)| Stop::Event {
            index,
            crossing,
            state,
        })))
    }

    /// Where a function leaves the zero that it starts at, and its first crossing.
    async fn scan(
        &mut self,
        index: usize,
        end: Point,
        bend: f64,
    ) -> Outcome<(Option<Point>, Option<Bracket>), W, N> {
        let band = self.at.marks.get(index).copied().flatten().map_or(0.0, |mark| mark.band);
        let direction = self.directions.get(index).copied().unwrap_or(Crossing::Rising);
        let mut start = self.here.point(index);
        let mut scan = Scan::new(self.at.clock, direction, async |time| {
            self.sample(time).await.map(|sample| sample.reading.value(index))
        });
        let is_at_zero = start.value.abs() <= band;
        if is_at_zero {
            let Some(departure) = scan.departure(start, end, band).await? else {
                return Ok((None, None));
            };
            start = departure;
        }
        Ok(((is_at_zero || band > 0.0).then_some(start), scan.first(start, end, bend).await?))
    }

    /// The function whose event is the first of those that have not been reported.
    fn take_waiting(&mut self) -> Option<(usize, Crossing)> {
        let marks = self.at.marks.iter_mut().zip(self.directions).enumerate();
        let queue = marks.filter_map(|(index, (mark, direction))| {
            let mark = mark.as_mut().filter(|mark| direction.admits(mark.rising))?;
            Some((mark.waiting?, index, mark))
        });
        let (_, index, mark) = queue.min_by(|a, b| a.0.total_cmp(&b.0))?;
        mark.waiting = None;
        Some((index, Crossing::of(mark.rising)))
    }
}

/// The end of an interval, and the position there if that is a point of the grid.
type End<S, const N: usize> = (Sample<N>, Option<Scout<S, N>>);
