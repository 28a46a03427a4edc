//! What a run remembers of the events that it has found.

use super::scan::{Bracket, Point};

pub const MAX_FUNCTIONS: usize = 64;

/// More events than this within the length of one step are taken to pile up without end.
const MAX_CROWD: u32 = 4_096;

/// The latest event of one function.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Mark {
    pub time: f64,
    pub rising: bool,
    /// The function's value then.
    value: f64,
    /// Values within this of zero are the same event still. It is 0 once the function has left.
    pub band: f64,
    /// For an event that waits behind another at the same time: its place in the queue.
    pub waiting: Option<f64>,
    restarted: bool,
    /// Whether the function left on the side that it came from.
    bounced: bool,
    /// The time since the event before, if that was a bounce.
    flight: Option<f64>,
}

impl Mark {
    /// `extent` is the size of the function nearby.
    pub fn new(before: Option<Self>, bracket: Bracket, event: Point, extent: f64) -> Self {
        Self {
            time: event.time,
            rising: bracket.is_rising(),
            value: event.value,
            // A function that jumps has no noise to allow for.
            band: if bracket.noise < 0.5 * extent { bracket.noise } else { 0.0 },
            waiting: None,
            restarted: false,
            bounced: false,
            flight: before.filter(|mark| mark.bounced).map(|mark| (event.time - mark.time).abs()),
        }
    }

    /// The mark as a search sees it that starts at `start`, with steps of `h`.
    pub fn seen_from(mut self, start: Point, h: f64) -> Option<Self> {
        let is_now = start.time == self.time;
        if is_now && !self.restarted && start.value != self.value {
            // The same state with another value: this is another function.
            return None;
        }
        let stays = start.value.abs() <= self.band || (is_now && start.value == self.value);
        self.waiting = self.waiting.filter(|_| is_now && stays);
        if !stays && (is_now || self.band > 0.0) {
            self.leave(start);
        } else if (start.time - self.time).abs() > h.abs() {
            self.band = 0.0;
        }
        Some(self)
    }

    fn is_back(&self, point: Point) -> bool {
        (point.value < 0.0) == self.rising
    }

    /// Notes that the function is off zero at `point`.
    pub fn leave(&mut self, point: Point) {
        (self.band, self.bounced) = (0.0, self.is_back(point));
    }

    /// Whether a function that leaves at `point` has sunk through zero because its bounces became
    /// too small to see. Then the last flight was not much longer than the time it took to leave.
    pub fn has_sunk(&self, point: Point) -> bool {
        let delay = (point.time - self.time).abs();
        let was_brief = self.flight.is_some_and(|flight| flight < 4_096.0 * delay);
        was_brief && self.restarted && !self.is_back(point)
    }
}

#[derive(Clone, Copy)]
pub struct Handled {
    pub marks: [Option<Mark>; MAX_FUNCTIONS],
    /// The time of an event, and how many there have been within a step of it.
    pub crowd: (f64, u32),
}

impl Handled {
    pub const NONE: Self = Self { marks: [None; MAX_FUNCTIONS], crowd: (0.0, 0) };

    pub fn restart(&mut self) {
        self.marks.iter_mut().flatten().for_each(|mark| mark.restarted = true);
    }

    /// Counts an event, and tells whether it is one too many.
    pub fn is_crowded(&mut self, time: f64, h: f64) -> bool {
        let (since, count) = self.crowd;
        let is_near = count > 0 && (time - since).abs() < h.abs();
        self.crowd = if is_near { (since, count.saturating_add(1)) } else { (time, 1) };
        self.crowd.1 > MAX_CROWD
    }
}
