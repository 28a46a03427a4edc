//! The trends of one function in all lanes of a batch, as columns that one vector loop updates.

use crate::ensemble::MAX_CAPACITY;
use crate::events::Trend;
use crate::vector::Detected;

/// One number for each lane.
pub type Column = [f64; MAX_CAPACITY];

/// Every batch has a multiple of this many lanes.
const GRAIN: usize = 4;

#[derive(Clone)]
#[repr(align(64))]
pub struct TrendTable {
    last: Column,
    change: Column,
    margin: Column,
    least: Column,
}

impl TrendTable {
    pub const ZERO: Self =
        Self { last: [0.0; _], change: [0.0; _], margin: [0.0; _], least: [0.0; _] };

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Trend {
        Trend {
            last: self.last[lane],
            change: self.change[lane],
            margin: self.margin[lane],
            least: self.least[lane],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, Trend { last, change, margin, least }: Trend) {
        (self.last[lane], self.change[lane], self.margin[lane], self.least[lane]) =
            (last, change, margin, least);
    }

    /// Makes these the trends `before` after a step with the values `rough`. It tells whether that step
    /// is far from zero in every lane that is not `idle`, which has one flag for each lane in use.
    pub fn update(
        &mut self,
        set: Detected,
        before: &Self,
        rough: &Column,
        idle: &[bool],
        lag: f64,
    ) -> bool {
        // As parameters, the columns are known not to overlap.
        #[inline(always)]
        fn update(
            after: &mut TrendTable,
            before: &TrendTable,
            rough: &Column,
            idle: &[bool],
            lag: f64,
        ) -> bool {
            let mut are_far = true;
            for lane in 0..idle.len().min(MAX_CAPACITY) / GRAIN * GRAIN {
                let (trend, is_far) = before.get(lane).after(rough[lane], lag);
                after.set(lane, trend);
                are_far &= is_far | idle[lane];
            }
            are_far
        }
        debug_assert!(idle.len().is_multiple_of(GRAIN));
        set.enable(
            #[inline(always)]
            || update(self, before, rough, idle, lag),
        )
    }
}
