//! The record of reported events, which prevents an event from being reported twice.
//!
//! At an event the function is zero only to within rounding error, and a restart may reverse its
//! direction, so it could cross zero again at once. It therefore counts as being at the same zero
//! until it has left a narrow *band* around zero.

use super::event::Crossing;
use super::reading::{Point, Reading};
use super::root::Root;
use crate::engine::Clock;

pub const MAX_FUNCTIONS: usize = 64;

/// More events than this within the length of one step are assumed to accumulate without end.
const MAX_PER_STEP: u32 = 4_096;

/// A *flight* is the time between two bounces. If it is shorter than this many times the time
/// needed to leave the band, it is barely resolved, and the next one may be too short to detect.
const BRIEF_FLIGHT: f64 = 4_096.0;

/// Bounces have become too small to see.
pub(super) struct PileUp;

/// The latest event of one function. It is stored in checkpoints, so its fields must not be
/// renamed.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LatestEvent {
    time: f64,
    rising: bool,
    /// The function's value then.
    value: f64,
    /// The half-width of the band. It is 0 once the function has left.
    band: f64,
    /// `Some` if the event has not been returned yet. The value orders events that have the same
    /// `time`.
    waiting: Option<f64>,
    restarted: bool,
    /// Whether the function left on the side that it came from.
    bounced: bool,
    /// The time since the event before, if that was a bounce.
    flight: Option<f64>,
}

impl LatestEvent {
    /// Updates the record for a new search that starts with the function at `value`. Returns `None`
    /// if the record belongs to a different function.
    fn seen_from(mut self, clock: Clock, value: f64) -> Option<Self> {
        let is_now = clock.now == self.time;
        if is_now && !self.restarted && value != self.value {
            // The state is the same and the value is not, so this is another function.
            return None;
        }
        let stays = value.abs() <= self.band || (is_now && value == self.value);
        self.waiting = self.waiting.filter(|_| is_now && stays);
        if !stays && (is_now || self.band > 0.0) {
            self.leave(value);
        } else if (clock.now - self.time).abs() > clock.h.abs() {
            self.band = 0.0;
        }
        Some(self)
    }

    fn is_back(&self, value: f64) -> bool {
        (value < 0.0) == self.rising
    }

    fn leave(&mut self, value: f64) {
        (self.band, self.bounced) = (0.0, self.is_back(value));
    }
}

#[derive(Clone, Copy)]
pub struct Reported<const N: usize> {
    pub latest: [Option<LatestEvent>; N],
    /// The time of an event, and how many there have been within a step of it.
    pub recent: (f64, u32),
}

impl<const N: usize> Reported<N> {
    pub const NONE: Self = Self { latest: [None; N], recent: (0.0, 0) };

    /// Copies the records of the functions that both `self` and `other` have.
    pub fn update<const K: usize>(&mut self, other: &Reported<K>) {
        self.latest.iter_mut().zip(&other.latest).for_each(|(own, other)| *own = *other);
        self.recent = other.recent;
    }

    pub fn restart(&mut self) {
        self.latest.iter_mut().flatten().for_each(|event| event.restarted = true);
    }

    pub(super) fn rename_time(&mut self, old: f64, new: f64) {
        self.latest
            .iter_mut()
            .flatten()
            .filter(|event| event.time == old)
            .for_each(|event| event.time = new);
    }

    /// Notes the true reading at which a search starts.
    pub(super) fn look_from(&mut self, clock: Clock, start: Reading<N>) {
        for (latest, value) in self.latest.iter_mut().zip(start.values) {
            *latest = latest.and_then(|event| event.seen_from(clock, value));
        }
    }

    /// Values within this of zero are still the function's latest event.
    pub(super) fn band(&self, index: usize) -> f64 {
        self.latest.get(index).and_then(Option::as_ref).map_or(0.0, |event| event.band)
    }

    /// Records that a function has left its zero at `point`.
    ///
    /// It returns an error if the bounces have become too small to detect. The sign of this is
    /// that, after a brief flight and a restart, the function has passed through zero instead of
    /// bouncing.
    pub(super) fn leave(&mut self, index: usize, point: Point) -> Result<(), PileUp> {
        let Some(event) = &mut self.latest[index] else { return Ok(()) };
        let delay = (point.time - event.time).abs();
        let was_brief = event.flight.is_some_and(|flight| flight < BRIEF_FLIGHT * delay);
        event.leave(point.value);
        if was_brief && event.restarted && !event.bounced { Err(PileUp) } else { Ok(()) }
    }

    /// Records an event at the clock's time, where the function has `value`, and queues it to be
    /// returned.
    pub(super) fn add(&mut self, index: usize, clock: Clock, value: f64, root: Root) {
        let before = self.latest[index].filter(|event| event.bounced);
        self.latest[index] = Some(LatestEvent {
            time: clock.now,
            rising: root.is_rising(),
            value,
            band: root.noise,
            waiting: Some(clock.lead(root.zero_after(clock.now), 0.0)),
            restarted: false,
            bounced: false,
            flight: before.map(|event| (clock.now - event.time).abs()),
        });
    }

    /// Removes the earliest queued event from the queue, and returns its function's index and its
    /// direction.
    pub(super) fn take_waiting(&mut self, directions: [Crossing; N]) -> Option<(usize, Crossing)> {
        take_earliest(&mut self.latest, &directions)
    }

    /// Counts an event at the clock's time, and returns whether the count exceeds [`MAX_PER_STEP`].
    pub(super) fn is_one_too_many(&mut self, clock: Clock) -> bool {
        let (since, count) = self.recent;
        let is_near = count > 0 && (clock.now - since).abs() < clock.h.abs();
        self.recent = if is_near { (since, count.saturating_add(1)) } else { (clock.now, 1) };
        self.recent.1 > MAX_PER_STEP
    }
}

/// [`Reported::take_waiting`] on slices, so that it is compiled once.
fn take_earliest(
    latest: &mut [Option<LatestEvent>],
    directions: &[Crossing],
) -> Option<(usize, Crossing)> {
    let events = latest.iter_mut().zip(directions).enumerate();
    let queue = events.filter_map(|(index, (event, direction))| {
        let event = event.as_mut().filter(|event| direction.admits(event.rising))?;
        Some((event.waiting?, index, event))
    });
    let (_, index, event) = queue.min_by(|a, b| a.0.total_cmp(&b.0))?;
    event.waiting = None;
    Some((index, Crossing::of(event.rising)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::fixtures::{clock, point, reading, rising_root};
    use Crossing::{Either, Falling, Rising};

    /// The record of a rising event at time 4 with this value, and a band of 0.25.
    fn reported(value: f64) -> Reported<1> {
        let mut reported = Reported::NONE;
        reported.add(0, clock(4.0, 0.5), value, rising_root(4.0, 0.25));
        reported
    }

    #[test]
    fn a_new_search_keeps_the_band_while_the_function_is_in_it_for_at_most_a_step() {
        // The time and value of the new search, and then the band, `bounced` and `waiting`.
        for (time, value, expected) in [
            (4.0, -0.25, (0.25, false, true)),
            (4.0, 0.375, (0.25, false, true)),
            (4.0, 0.5, (0.0, false, false)),
            (4.0, -0.5, (0.0, true, false)),
            (4.25, 0.375, (0.0, false, false)),
            (4.25, -0.5, (0.0, true, false)),
            (4.5, -0.125, (0.25, false, false)),
            (4.625, -0.125, (0.0, false, false)),
        ] {
            let mut reported = reported(0.375);
            reported.restart();
            reported.look_from(clock(time, 0.5), reading([value]));
            let LatestEvent { band, bounced, waiting, .. } = reported.latest[0].unwrap();
            assert_eq!((band, bounced, waiting.is_some()), expected, "{value} at {time}");
        }
    }

    #[test]
    fn a_function_that_has_left_its_band_can_bounce_only_at_the_time_of_the_event() {
        let event = LatestEvent { band: 0.0, restarted: true, ..reported(0.0).latest[0].unwrap() };
        let bounces = |time| event.seen_from(clock(time, 0.5), -3.0).unwrap().bounced;
        assert!(bounces(4.0) && !bounces(4.25));
    }

    #[test]
    fn another_value_on_the_same_state_belongs_to_another_function() {
        let event = reported(0.125).latest[0].unwrap();
        let is_kept = |time, value| event.seen_from(clock(time, 0.5), value).is_some();
        assert!(is_kept(4.0, 0.125) && is_kept(4.25, 0.1) && !is_kept(4.0, 0.1));
    }

    #[test]
    fn bounces_pile_up_if_the_function_passes_through_after_a_brief_flight_and_a_restart() {
        // The flight from 4 to 7 is brief if leaving the band takes more than 3/4096.
        let piles_up = |first: f64, delay: f64, is_restarted, second: f64| {
            let mut reported = reported(0.0);
            assert!(reported.leave(0, point(4.5, first)).is_ok());
            reported.add(0, clock(7.0, 0.5), 0.0, rising_root(7.0, 0.25));
            if is_restarted {
                reported.restart();
            }
            reported.leave(0, point(7.0 + delay / 4096.0, second)).is_err()
        };
        let (back, through) = (-0.5, 0.5);
        assert!(piles_up(back, 3.25, true, through));
        assert!(!piles_up(back, 3.0, true, through) && !piles_up(back, 3.25, false, through));
        assert!(!piles_up(back, 3.25, true, back) && !piles_up(through, 3.25, true, through));
    }

    #[test]
    fn events_at_one_time_are_returned_once_in_the_order_of_their_zeros() {
        for (h, order) in [(0.5, [2, 0]), (-0.5, [0, 2])] {
            let mut reported = Reported::<3>::NONE;
            for (index, zero) in [3.9, 3.8, 3.7].into_iter().enumerate() {
                reported.add(index, clock(4.0, h), 0.0, rising_root(zero, 0.25));
            }
            let taken = [(); 3].map(|()| reported.take_waiting([Either, Falling, Rising]));
            assert_eq!(taken, [Some((order[0], Rising)), Some((order[1], Rising)), None]);
        }
    }

    #[test]
    fn more_than_4096_events_within_a_step_are_too_many() {
        let count = |recent, time| {
            let mut reported = Reported::<0> { latest: [], recent };
            (reported.is_one_too_many(clock(time, -0.5)), reported.recent)
        };
        assert_eq!(count((4.0, 4095), 3.75), (false, (4.0, 4096)));
        assert_eq!(count((4.0, 4096), 3.75), (true, (4.0, 4097)));
        assert_eq!(count((4.0, 4096), 3.5), (false, (3.5, 1)));
        assert_eq!(count((0.0, 0), 0.25), (false, (0.25, 1)));
    }

    #[test]
    fn an_update_copies_the_shared_functions_and_the_count() {
        let mut all = Reported::<3>::NONE;
        all.update(&Reported { recent: (4.0, 7), ..reported(0.0) });
        assert_eq!(
            ([0, 1, 5].map(|index| all.band(index)), all.recent),
            ([0.25, 0.0, 0.0], (4.0, 7))
        );
    }
}
