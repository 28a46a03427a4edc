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

/// Work for [`on_lanes`]. It is a trait, since a closure cannot be generic.
pub trait LaneWork {
    /// Whether the arrays have only a dozen numbers or so. A packet then has 8 lanes.
    const FEW: bool = false;

    /// Does the work. Only what is inlined into it gets the wide instructions.
    fn run<P: Packet>(self);
}

/// Runs `work` with the packet of the widest instruction set, on this thread.
///
/// It is [`for_each`](crate::for_each) for a loop that the compiler cannot vectorise, such as one
/// with an iteration in it. Each lane has the bits that `f64` gives, except for the sign and the
/// payload of a NaN.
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
