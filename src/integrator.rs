//! A generated integrator as a value, which the library's own logic can drive.

use crate::StepSize;
use crate::pace::Pace;
use core::convert::Infallible;
use core::marker::PhantomData;

/// A generated integrator with its extra parameters bound, as `step::bind(extra..)` returns it.
/// It is what `check` and `tune` take. Only the macro implements it.
pub trait Integrator: Sealed {
    /// The type behind the first parameter's `&mut`.
    type State: ?Sized;
    /// The type of the second parameter.
    type Step: StepSize;
    /// The flows' error: [`Infallible`] if they return nothing.
    type Error;

    #[doc(hidden)]
    const FALLIBLE: bool;

    #[doc(hidden)]
    fn description(&self) -> &'static Description;

    /// With a pace, the part is that of the adaptive schedule.
    #[doc(hidden)]
    fn apply_paced(
        &mut self,
        state: &mut Self::State,
        h: Self::Step,
        part: Part,
        pace: Option<&mut Pace<Self::Step>>,
    ) -> Result<(), Self::Error>;

    #[doc(hidden)]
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

pub trait Sealed {}

/// A piece of the schedule, or one flow. See `splitting_core::Schedule`.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum Part {
    Enter,
    Interior,
    Seam,
    Leave,
    /// The exact flow at this position, or the map of the pair there.
    Map(usize),
    /// The adjoint of the pair at this position.
    Adjoint(usize),
    /// Sets the pace by the time scale.
    Begin,
    /// The flow that changes the pace.
    Control,
    /// Shows the pace the time that the state names.
    Time,
}

/// What the attribute said.
#[doc(hidden)]
pub struct Description {
    pub method: &'static str,
    pub order: usize,
    pub fingerprint: u64,
    pub flows: &'static [FlowName],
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

/// The one [`Integrator`]: a closure over the extra parameters.
#[doc(hidden)]
pub struct Bound<S: ?Sized, H, F> {
    description: &'static Description,
    apply: F,
    signature: PhantomData<fn(&mut S, H)>,
}

#[doc(hidden)]
impl<S: ?Sized, H, R, F: FnMut(&mut S, H, Part, Option<&mut Pace<H>>) -> R> Bound<S, H, F> {
    pub fn new(description: &'static Description, apply: F) -> Self {
        Self { description, apply, signature: PhantomData }
    }
}

impl<S: ?Sized, H, F> Sealed for Bound<S, H, F> {}

impl<S: ?Sized, H: StepSize, R: Outcome, F: FnMut(&mut S, H, Part, Option<&mut Pace<H>>) -> R>
    Integrator for Bound<S, H, F>
{
    type State = S;
    type Step = H;
    type Error = R::Error;
    const FALLIBLE: bool = R::FALLIBLE;

    fn description(&self) -> &'static Description {
        self.description
    }

    #[inline(always)]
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

/// Some whole steps of a run.
#[derive(Clone, Copy)]
pub struct Stretch {
    /// Whether the state is physical at the start. Otherwise it stands after a kernel's interior.
    pub from_physical: bool,
    pub steps: u64,
    pub to_physical: bool,
}

/// A flow's error, and the whole steps that the stretch took before it.
pub struct Failure<E> {
    pub error: E,
    pub steps: u64,
}

impl<E> Failure<E> {
    /// The failure as a stretch sees it that began `steps` earlier.
    pub(crate) fn after(self, steps: u64) -> Self {
        Self { steps: steps + self.steps, ..self }
    }
}

impl Stretch {
    pub(crate) const ONE_MORE: Self = Self { from_physical: false, steps: 1, to_physical: false };

    /// What `integrate` does.
    pub(crate) fn whole(steps: u64) -> Self {
        Self { from_physical: true, steps, to_physical: true }
    }

    /// Walks one state. Not inlined, so that a program holds the unrolled code once.
    #[inline(never)]
    pub(crate) fn of<I: Integrator>(
        self,
        integrator: &mut I,
        state: &mut I::State,
        h: I::Step,
    ) -> Result<(), Failure<I::Error>> {
        self.inlined(integrator, state, h)
    }

    /// Each part is applied in one place, so that its code is inlined once.
    #[inline(always)]
    pub(crate) fn inlined<I: Integrator>(
        self,
        integrator: &mut I,
        state: &mut I::State,
        h: I::Step,
    ) -> Result<(), Failure<I::Error>> {
        let after = |steps| move |error| Failure { error, steps };
        if self.from_physical {
            if self.steps == 0 {
                return Ok(());
            }
            integrator.apply(state, h, Part::Enter).map_err(after(0))?;
        }
        for done in 0..self.steps {
            if done > 0 || !self.from_physical {
                integrator.apply(state, h, Part::Seam).map_err(after(done))?;
            }
            integrator.apply(state, h, Part::Interior).map_err(after(done))?;
        }
        if self.to_physical {
            integrator.apply(state, h, Part::Leave).map_err(after(self.steps))?;
        }
        Ok(())
    }

    /// The same walk, in stretches of at most `length` steps.
    pub(crate) fn blocks(self, length: u64) -> impl Iterator<Item = Self> {
        let count = self.steps.div_ceil(length).max(1);
        (0..count).map(move |index| Self {
            from_physical: self.from_physical && index == 0,
            steps: length.min(self.steps - index * length),
            to_physical: self.to_physical && index + 1 == count,
        })
    }
}
