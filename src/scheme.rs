//! The interface through which the library calls the code that the attribute generates.

use crate::StepSize;
use crate::pace::Pace;
use core::convert::Infallible;
use core::marker::PhantomData;

/// A method with its flows and their extra parameters. Users know it as an `Integrator`.
pub trait Scheme {
    type State: ?Sized;
    type Step: StepSize;
    type Error;
    const FALLIBLE: bool;

    fn description(&self) -> &'static Description;

    /// Applies one part of the schedule to `state`. If `pace` is given, the part is taken from the
    /// schedule of the adaptive step.
    fn apply_paced(
        &mut self,
        state: &mut Self::State,
        h: Self::Step,
        part: Part,
        pace: Option<&mut Pace<Self::Step>>,
    ) -> Result<(), Self::Error>;

    #[inline(always)]
    fn apply(
        &mut self,
        state: &mut Self::State,
        h: Self::Step,
        part: Part,
    ) -> Result<(), Self::Error> {
        self.apply_paced(state, h, part, None)
    }
}

/// A piece of the schedule, or one flow. See `splitting_core::Schedule`.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum Part {
    Enter,
    Interior,
    Seam,
    Leave,
    /// `Interior` and `Seam` of Strang's method on the same flows.
    StrangInterior,
    StrangSeam,
    /// The exact flow at this position, or the map of the pair there.
    Map(usize),
    /// The adjoint of the pair at this position.
    Adjoint(usize),
    /// Initialises the pace from the time scale.
    Begin,
    /// The flow that changes the pace.
    Control,
    /// Copies the time that the state holds into the pace, if the attribute has `time`.
    Time,
}

/// The properties of the method and the flows that were given to the attribute.
#[doc(hidden)]
pub struct Description {
    pub method: &'static str,
    pub order: usize,
    /// The cost of the method: the number of stages in the kernel, and of maps in the processor.
    /// Two maps cost as much as one stage.
    pub stages: usize,
    pub processor: usize,
    /// The fraction of a step by which one flow is behind the others between two kernels, because
    /// the last call of a kernel is deferred and merged with the first call of the next.
    pub lag: f64,
    pub fingerprint: u64,
    pub flows: &'static [FlowName],
    pub pacing: Pacing,
}

/// Which adaptive step the attribute has: none, that of `timescale`, or that of `time`.
#[derive(Clone, Copy, PartialEq)]
#[doc(hidden)]
pub enum Pacing {
    None,
    Timescale,
    Time,
}

/// The path of an exact flow, or those of a map and its adjoint.
#[doc(hidden)]
pub struct FlowName(pub &'static [&'static str]);

#[cfg(feature = "std")]
impl FlowName {
    pub(crate) fn map(&self) -> &'static str {
        self.0[0]
    }

    pub(crate) fn adjoint(&self) -> Option<&'static str> {
        self.0.get(1).copied()
    }
}

impl core::fmt::Display for FlowName {
    fn fmt(&self, f: &mut core::fmt::Formatter) -> core::fmt::Result {
        match self.0 {
            [map, adjoint] => write!(f, "({map}, {adjoint})"),
            names => f.write_str(names[0]),
        }
    }
}

/// What a flow returns.
#[diagnostic::on_unimplemented(
    message = "a flow cannot return `{Self}`",
    note = "a flow changes the state in place, and returns nothing or `Result<(), E>`"
)]
#[doc(hidden)]
pub trait Outcome {
    type Error;
    const FALLIBLE: bool;

    fn into_result(self) -> Result<(), Self::Error>;
    fn from_result(result: Result<(), Self::Error>) -> Self;
}

impl Outcome for () {
    type Error = Infallible;
    const FALLIBLE: bool = false;

    #[inline(always)]
    fn into_result(self) -> Result<(), Infallible> {
        Ok(())
    }

    fn from_result(_: Result<(), Infallible>) {}
}

impl<E> Outcome for Result<(), E> {
    type Error = E;
    const FALLIBLE: bool = true;

    #[inline(always)]
    fn into_result(self) -> Self {
        self
    }

    fn from_result(result: Self) -> Self {
        result
    }
}

/// The scheme that the macro makes: a closure over the extra parameters.
#[doc(hidden)]
pub struct Generated<S: ?Sized, H, F> {
    description: &'static Description,
    apply: F,
    signature: PhantomData<fn(&mut S, H)>,
}

#[doc(hidden)]
impl<S: ?Sized, H, R, F: FnMut(&mut S, H, Part, Option<&mut Pace<H>>) -> R> Generated<S, H, F> {
    pub fn new(description: &'static Description, apply: F) -> Self {
        Self { description, apply, signature: PhantomData }
    }
}

impl<S: ?Sized, H: StepSize, R: Outcome, F: FnMut(&mut S, H, Part, Option<&mut Pace<H>>) -> R>
    Scheme for Generated<S, H, F>
{
    type State = S;
    type Step = H;
    type Error = R::Error;
    const FALLIBLE: bool = R::FALLIBLE;

    fn description(&self) -> &'static Description {
        self.description
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_paced(
        &mut self,
        state: &mut S,
        h: H,
        part: Part,
        pace: Option<&mut Pace<H>>,
    ) -> Result<(), R::Error> {
        (self.apply)(state, h, part, pace).into_result()
    }
}

impl<I: Scheme> Scheme for &mut I {
    type State = I::State;
    type Step = I::Step;
    type Error = I::Error;
    const FALLIBLE: bool = I::FALLIBLE;

    fn description(&self) -> &'static Description {
        I::description(self)
    }

    #[inline(always)]
    fn apply_paced(
        &mut self,
        state: &mut I::State,
        h: I::Step,
        part: Part,
        pace: Option<&mut Pace<I::Step>>,
    ) -> Result<(), I::Error> {
        I::apply_paced(self, state, h, part, pace)
    }
}
