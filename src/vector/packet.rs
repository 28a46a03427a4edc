//! Explicit vector lanes within one state.

use super::sets::SetWork;
use super::{Detected, Instructions, Lanes, Packet, Sealed, Vector};

impl<V: Vector<Float = f64>, const K: usize> Sealed for Lanes<V, K> {}

impl<V: Vector<Float = f64>, const K: usize> Packet for Lanes<V, K> {
    const LANES: usize = <Self as Vector>::LANES;

    #[inline(always)]
    fn load(numbers: &[f64]) -> Self {
        let mut packet = Self::splat(0.0);
        packet.numbers_mut().copy_from_slice(&numbers[..<Self as Vector>::LANES]);
        packet
    }

    #[inline(always)]
    fn store(self, numbers: &mut [f64]) {
        numbers[..<Self as Vector>::LANES].copy_from_slice(self.numbers());
    }
}

/// A computation for [`on_lanes`]. It is a trait because it has to be generic in the [`Packet`]
/// type, which a closure cannot be.
pub trait LaneWork {
    /// Set this to `true` if the arrays have only about a dozen numbers. A packet then has 8 lanes
    /// on every instruction set.
    const FEW: bool = false;

    /// Does the computation. Only code that is inlined into this method is compiled for the chosen
    /// instruction set.
    fn run<P: Packet>(self);
}

/// Runs `work` on this thread, with the [`Packet`] type of the widest available instruction set.
///
/// Use it instead of [`for_each`](crate::for_each) for a loop that the compiler cannot vectorise,
/// such as one whose body iterates until it converges. Each lane gives bit for bit the same result
/// as `f64`, except for the sign and the payload of a NaN.
///
/// ```
/// use splitting::{LaneWork, Mask, Packet, on_lanes};
///
/// /// Halves each number until it is below 1. There is a multiple of 32 of them.
/// struct Halve<'a>(&'a mut [f64]);
///
/// #[splitting::flows]
/// impl LaneWork for Halve<'_> {
///     fn run<P: Packet>(self) {
///         let [half, one] = [0.5, 1.0].map(P::from_f64);
///         for numbers in self.0.chunks_exact_mut(P::LANES) {
///             let mut x = P::load(numbers);
///             while x.is_greater_or_equal(one).any() {
///                 x = P::select(x.is_less(one), x, half * x);
///             }
///             x.store(numbers);
///         }
///     }
/// }
///
/// let mut numbers: Vec<f64> = (0..64).map(f64::from).collect();
/// on_lanes(Halve(&mut numbers));
/// assert_eq!([numbers[3], numbers[40]], [0.75, 0.625]);
/// ```
#[inline]
pub fn on_lanes(work: impl LaneWork) {
    Detected::current().dispatch(WithPacket(work));
}

struct WithPacket<W>(W);

impl<W: LaneWork> SetWork for WithPacket<W> {
    type Output = ();

    #[inline(always)]
    fn run<I: Instructions>(self) {
        let Self(work) = self;
        I::enable(
            #[inline(always)]
            || if const { W::FEW } { work.run::<I::Few>() } else { work.run::<Lanes<I::F64>>() },
        );
    }
}
