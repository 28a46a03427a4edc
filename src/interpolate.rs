//! A state whose numbers can be replaced by values between two steps.

/// A state whose numbers can be read and changed. [`Run::dense_outputs`](crate::Run::dense_outputs),
/// [`extrapolate`](crate::Ensemble::extrapolate) and [`megno`](crate::Ensemble::megno) need it.
///
/// `f64`, `f32`, and arrays, `Vec`s and tuples of them have it. For your own struct:
///
/// ```
/// use nalgebra::Vector3;
///
/// struct Star { x: Vector3<f64>, v: Vector3<f64>, id: u64 }
///
/// impl splitting::Interpolate for Star {
///     fn numbers(&mut self, visit: &mut impl FnMut(&mut f64)) {
///         self.x.iter_mut().chain(&mut self.v).for_each(visit);
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be interpolated",
    note = "implement `splitting::Interpolate`, or call `outputs`, which takes any state"
)]
pub trait Interpolate {
    /// Lends `visit` each number that moves, always in the same order. What is left out is as it
    /// was at the last whole step.
    fn numbers(&mut self, visit: &mut impl FnMut(&mut f64));

    /// Tells `visit` how many numbers each state of a swarm has.
    #[doc(hidden)]
    fn parts(&mut self, _visit: &mut impl FnMut(usize)) {}
}

impl Interpolate for f64 {
    #[inline]
    fn numbers(&mut self, visit: &mut impl FnMut(&mut f64)) {
        visit(self);
    }
}

impl Interpolate for f32 {
    #[inline]
    fn numbers(&mut self, visit: &mut impl FnMut(&mut f64)) {
        let mut wide = f64::from(*self);
        visit(&mut wide);
        *self = wide as f32;
    }
}

impl<S: Interpolate, const N: usize> Interpolate for [S; N] {
    #[inline(always)]
    fn numbers(&mut self, visit: &mut impl FnMut(&mut f64)) {
        for part in self {
            part.numbers(visit);
        }
    }
}

impl<S: Interpolate> Interpolate for std::vec::Vec<S> {
    #[inline]
    fn numbers(&mut self, visit: &mut impl FnMut(&mut f64)) {
        self.iter_mut().for_each(|part| part.numbers(visit));
    }

    fn parts(&mut self, visit: &mut impl FnMut(usize)) {
        for part in self {
            let mut count = 0;
            part.numbers(&mut |_| count += 1);
            visit(count);
        }
    }
}

macro_rules! tuple {
    ($($part:ident $index:tt),*) => {
        impl<$($part: Interpolate),*> Interpolate for ($($part),*) {
            #[inline]
            fn numbers(&mut self, visit: &mut impl FnMut(&mut f64)) {
                $(self.$index.numbers(visit);)*
            }
        }
    };
}

crate::threads::for_tuples!(tuple);
