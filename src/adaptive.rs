//! The two kinds of step, and the scheme of the adaptive one. `pace` has its mathematics.

use crate::pace::{Pace, Paced};
use crate::scheme::{Description, Generated, Part, Scheme};
use crate::{Real, StepSize};
use core::borrow::BorrowMut;
use core::marker::PhantomData;

/// A kind of step of the type `H`, as a type, so that a program holds only the code that it uses.
pub trait Stepping<H>: 'static {
    const ADAPTIVE: bool;

    /// How a call says how far to go: a number of steps, or a physical time.
    type Span;

    /// The steps, and the physical time, at which `span` ends.
    fn limits(span: Self::Span) -> (u64, f64);

    /// A number of the pace, from the `f64` as which it was stored.
    fn restore(number: f64, h: H) -> H;
}

/// The macro lets its users see this trait only where the attribute has `timescale` or `time`.
#[diagnostic::on_unimplemented(
    message = "this integrator has no adaptive step",
    note = "give the attribute `timescale = f` or `time = f`"
)]
#[doc(hidden)]
pub trait HasTimescale {}

impl<S: ?Sized, H, F> HasTimescale for Generated<S, H, F> {}

pub enum Constant {}
pub enum Adaptive {}

impl<H: StepSize> Stepping<H> for Constant {
    const ADAPTIVE: bool = false;
    type Span = u64;

    fn limits(steps: u64) -> (u64, f64) {
        (steps, f64::NAN)
    }

    /// A constant step has no use for a pace.
    fn restore(_: f64, h: H) -> H {
        h
    }
}

impl<H: Real> Stepping<H> for Adaptive {
    const ADAPTIVE: bool = true;
    type Span = f64;

    fn limits(time: f64) -> (u64, f64) {
        (u64::MAX, time)
    }

    fn restore(number: f64, _: H) -> H {
        H::from_f64(number)
    }
}

/// A scheme with `timescale` or `time`, as one of states `S` that carry their pace.
pub struct WithPace<I, S>(I, PhantomData<fn(S) -> S>);

impl<I: Scheme, S: BorrowMut<I::State>> WithPace<I, S> {
    #[inline(always)]
    pub fn new(scheme: I) -> Self {
        Self(scheme, PhantomData)
    }

    /// Sets the pace by the state's time scale, if it has one.
    pub fn begin(&mut self, paced: &mut Paced<S, I::Step>, h: I::Step) {
        let _cannot_fail = self.apply(paced, h, Part::Begin);
    }

    /// The physical time, as a sum of two parts.
    #[inline(always)]
    pub fn time(&mut self, paced: &mut Paced<S, I::Step>, h: I::Step) -> [f64; 2] {
        let _cannot_fail = self.apply(paced, h, Part::Time);
        paced.pace.time()
    }
}

impl<I: Scheme, S: BorrowMut<I::State>> Scheme for WithPace<I, S> {
    type State = Paced<S, I::Step>;
    type Step = I::Step;
    type Error = I::Error;
    const FALLIBLE: bool = I::FALLIBLE;

    fn description(&self) -> &'static Description {
        self.0.description()
    }

    #[inline(always)]
    fn apply_paced(
        &mut self,
        Paced { state, pace }: &mut Self::State,
        h: I::Step,
        part: Part,
        _: Option<&mut Pace<I::Step>>,
    ) -> Result<(), I::Error> {
        self.0.apply_paced(state.borrow_mut(), h, part, Some(pace))
    }
}
