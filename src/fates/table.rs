//! The values and trends of the functions in all lanes of a batch, as columns for vector loops.

use crate::ensemble::MAX_CAPACITY;
use crate::events::{Reading, Trend, Trends};
use crate::vector::Detected;
use core::array::from_fn;
use std::vec::Vec;

/// One number for each lane.
type Column = [f64; MAX_CAPACITY];

type Flags = [u64; MAX_CAPACITY];

/// Every batch has a multiple of this many lanes.
const GRAIN: usize = 4;

pub struct Table<const N: usize> {
    /// The rough values after the latest step.
    pub values: [Column; N],
    /// For an adaptive step, the two parts of each state's own time then, and the horizon's function.
    pub time: [Column; 2],
    pub beyond: Column,
    /// 1 for each active lane, and 0 for the others. A flag has the width of an `f64`, so that the
    /// vector loop need not convert it.
    pub active: Flags,
    /// The trends of each function and of the horizon, before and after that step.
    before: Vec<TrendColumns>,
    after: Vec<TrendColumns>,
}

impl<const N: usize> Table<N> {
    pub fn new() -> Self {
        let (zeros, trends) =
            ([0.0; MAX_CAPACITY], || (0..=N).map(|_| TrendColumns::ZERO).collect());
        Self {
            values: [zeros; N],
            time: [zeros; 2],
            beyond: zeros,
            active: [0; _],
            before: trends(),
            after: trends(),
        }
    }

    pub fn reading(&self, lane: usize) -> Reading<N> {
        Reading {
            values: from_fn(|index| self.values[index][lane]),
            beyond: self.beyond[lane],
            progress: 0.0,
        }
    }

    /// A lane's trends before the latest step.
    pub fn before(&self, lane: usize) -> Trends<N> {
        Self::get(&self.before, lane)
    }

    /// A lane's trends now.
    pub fn trends(&self, lane: usize) -> Trends<N> {
        Self::get(&self.after, lane)
    }

    fn get(columns: &[TrendColumns], lane: usize) -> Trends<N> {
        Trends {
            functions: from_fn(|index| columns[index].get(lane)),
            horizon: columns[N].get(lane),
        }
    }

    pub fn set_trends(&mut self, lane: usize, trends: Option<Trends<N>>) {
        let trends = trends.expect("a course that moves has been primed");
        self.after
            .iter_mut()
            .enumerate()
            .for_each(|(index, columns)| columns.set(lane, trends.of(index)));
    }

    /// Updates the trends of the first `lanes` lanes with the latest values. Returns whether the
    /// step was far from zero for every function in every active lane.
    #[inline]
    pub fn update(&mut self, set: Detected, lanes: usize, has_horizon: bool, lag: f64) -> bool {
        debug_assert!(lanes.is_multiple_of(GRAIN));
        core::mem::swap(&mut self.before, &mut self.after);
        let columns = self.values.iter().chain(has_horizon.then_some(&self.beyond));
        let functions = self.after.iter_mut().zip(&self.before).zip(columns);
        functions.fold(true, |all, ((after, before), rough)| {
            after.update(set, before, rough, &self.active, lanes, lag) & all
        })
    }
}

#[repr(align(64))]
struct TrendColumns {
    last: Column,
    change: Column,
    margin: Column,
    least: Column,
}

impl TrendColumns {
    const ZERO: Self = Self { last: [0.0; _], change: [0.0; _], margin: [0.0; _], least: [0.0; _] };

    #[inline(always)]
    fn get(&self, lane: usize) -> Trend {
        Trend {
            last: self.last[lane],
            change: self.change[lane],
            margin: self.margin[lane],
            least: self.least[lane],
        }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, Trend { last, change, margin, least }: Trend) {
        (self.last[lane], self.change[lane], self.margin[lane], self.least[lane]) =
            (last, change, margin, least);
    }

    fn update(
        &mut self,
        set: Detected,
        before: &Self,
        rough: &Column,
        active: &Flags,
        lanes: usize,
        lag: f64,
    ) -> bool {
        // Passing the columns as separate parameters tells the compiler that they do not overlap.
        #[inline(always)]
        fn update(
            after: &mut TrendColumns,
            before: &TrendColumns,
            rough: &Column,
            active: &Flags,
            lanes: usize,
            lag: f64,
        ) -> bool {
            let mut near = 0_u64;
            for lane in 0..lanes.min(MAX_CAPACITY) / GRAIN * GRAIN {
                let (trend, is_far) = before.get(lane).is_far(rough[lane], lag);
                after.set(lane, trend);
                near |= u64::from(!is_far) & active[lane];
            }
            near == 0
        }
        set.enable(
            #[inline(always)]
            || update(self, before, rough, active, lanes, lag),
        )
    }
}
