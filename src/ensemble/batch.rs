//! States that take their steps together.

use crate::StepSize;
use crate::integrator::{Outcome, Stretch};

/// The hot loop is behind `walk`, and is the only code that exists once for each instruction set.
pub trait Batch<S, H> {
    fn layout(&self) -> Layout;

    /// Takes copies of from one state to `capacity`. Spare lanes hold copies of the first, since
    /// zeros could divide by zero or never converge.
    fn load(&mut self, states: &mut [S]);

    /// Overwrites `states` with the first lanes.
    fn unload(&mut self, states: &mut [S]);

    /// Gives each loaded state its own fraction of the step, in a batch for short steps.
    fn shorten(&mut self, fractions: &mut dyn Iterator<Item = f64>);

    /// Lets `work` read or change the state in a lane. `like` is any state of the swarm.
    fn with_lane(&mut self, lane: usize, like: &S, work: &mut dyn FnMut(&mut S));

    /// Moves every lane, or else none. Then a flow has failed or cannot run on lanes, and each
    /// state has to be walked alone.
    #[must_use]
    fn walk(&mut self, h: H, stretch: Stretch) -> bool;
}

/// Whether each lane has its own fraction of the step. As a type, so that only a program that needs
/// such loops has them compiled.
#[doc(hidden)]
pub trait Steps: 'static {
    const SHORT: bool;
}

pub enum Whole {}
pub enum Short {}

impl Steps for Whole {
    const SHORT: bool = false;
}

impl Steps for Short {
    const SHORT: bool = true;
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub capacity: usize,
    /// Fewer states cost as much as the next multiple of this.
    pub grain: usize,
    /// Whether the lanes are a type of their own, and not left to the compiler.
    #[cfg_attr(not(feature = "std"), allow(dead_code))]
    pub explicit: bool,
}

/// What the flows of one stage are called on: a few ordinary states, or one made of lanes.
#[doc(hidden)]
pub struct Group<'a, S, const N: usize> {
    states: &'a mut [S; N],
    fractions: Option<[f64; N]>,
    sound: bool,
}

impl<S, const N: usize> Group<'_, S, N> {
    /// Does `stage` on `states`, and tells whether no flow failed.
    #[inline(always)]
    pub(super) fn pass<C>(
        states: &mut [S; N],
        fractions: Option<[f64; N]>,
        coefficients: C,
        stage: &impl Fn(&mut Group<S, N>, C),
    ) -> bool {
        let mut group = Group { states, fractions, sound: true };
        (*stage)(&mut group, coefficients);
        group.sound
    }

    /// Calls `flow` on each state with its step, unless one has failed. It is no loop, since the compiler
    /// vectorises only the innermost.
    #[inline(always)]
    pub fn each<H: StepSize, R: Outcome>(&mut self, h: H, flow: impl Fn(&mut S, H) -> R) {
        macro_rules! call_on {
            ($($index:literal)*) => {$(
                if let Some(state) = self.states.get_mut($index) {
                    let fraction = self.fractions.as_ref().and_then(|all| all.get($index));
                    let h = if let Some(&fraction) = fraction { h.scaled(fraction, 0.0) } else { h };
                    self.sound = self.sound && flow(state, h).into_result().is_ok();
                }
            )*};
        }
        const { assert!(N == 1 || N == 4) };
        call_on!(0);
        if const { N > 1 } {
            call_on!(1 2 3);
        }
    }
}
