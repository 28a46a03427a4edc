//! Any equation y′ = f(y) as two exact flows, so that a splitting method can integrate it.
//!
//! The state is held twice, as y and z. Then y′ = f(z) with z held still is an exact flow, and so is
//! z′ = f(y). If both copies start equal, their exact solutions stay equal. Their numerical ones would
//! drift apart and blow up, so both are set to their mean after each step.
//!
//! The result is an explicit method with the order of the splitting method. **It is not symplectic**,
//! so the errors of invariants grow with time. Use a method with no processor, such as `bm_6_4`,
//! because each mean starts the method afresh. If f depends on the time, make that one more component.
//!
//! ```
//! use splitting::processed_method;
//! use splitting_physics::doubled::Doubled;
//!
//! type State = Doubled<f64, 1>;
//!
//! fn logistic(&[y]: &[f64; 1]) -> [f64; 1] { [y * (1.0 - y)] }
//!
//! fn first(state: &mut State, h: f64) { state.advance_first(h, logistic) }
//! fn second(state: &mut State, h: f64) { state.advance_second(h, logistic) }
//! fn average(state: &mut State, _: f64) { state.average() }
//!
//! #[processed_method(bm_6_4, flows = [first, second])]
//! fn both(state: &mut State, h: f64);
//!
//! #[processed_method(lie_trotter, flows = [both, average])]
//! fn step(state: &mut State, h: f64);
//!
//! let mut state = Doubled::new([0.5]);
//! step::integrate(&mut state, 0.1, 20);
//! assert!((state.value()[0] - 1.0 / (1.0 + (-2.0_f64).exp())).abs() < 1e-9);
//! ```

use splitting::{Coordinates, Real, State};

/// Two copies of a state of `N` numbers.
#[derive(Clone, Copy, Debug, PartialEq, State, Coordinates)]
pub struct Doubled<T, const N: usize> {
    first: [T; N],
    second: [T; N],
}

#[splitting::flows]
impl<T: Real, const N: usize> Doubled<T, N> {
    /// Both copies start at `y`.
    pub fn new(y: [T; N]) -> Self {
        Self { first: y, second: y }
    }

    /// The solution: the mean of the copies.
    pub fn value(&self) -> [T; N] {
        let mut mean = self.first;
        for (mean, &second) in mean.iter_mut().zip(&self.second) {
            *mean = T::from_f64(0.5) * (*mean + second);
        }
        mean
    }

    /// The flow that moves the first copy, by `h` times the `slope` at the second.
    pub fn advance_first(&mut self, h: T, slope: impl FnOnce(&[T; N]) -> [T; N]) {
        advance(&mut self.first, h, slope(&self.second));
    }

    /// The flow that moves the second copy, by `h` times the `slope` at the first.
    pub fn advance_second(&mut self, h: T, slope: impl FnOnce(&[T; N]) -> [T; N]) {
        advance(&mut self.second, h, slope(&self.first));
    }

    /// Sets both copies to their mean. It must follow each step.
    pub fn average(&mut self) {
        *self = Self::new(self.value());
    }
}

#[inline(always)]
fn advance<T: Real, const N: usize>(y: &mut [T; N], h: T, slope: [T; N]) {
    for (y, &slope) in y.iter_mut().zip(&slope) {
        *y += h * slope;
    }
}

/// Serde has no arrays of any length, so the copies are stored as two sequences.
#[cfg(feature = "serde")]
mod stored {
    use super::Doubled;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    impl<T: Serialize, const N: usize> Serialize for Doubled<T, N> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            (&self.first[..], &self.second[..]).serialize(serializer)
        }
    }

    impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for Doubled<T, N> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let (first, second) = <(Vec<T>, Vec<T>)>::deserialize(deserializer)?;
            let array = |copy: Vec<T>| {
                let length = copy.len();
                copy.try_into().map_err(|_| {
                    D::Error::custom(format!("a copy has {length} numbers, and not {N}"))
                })
            };
            Ok(Self { first: array(first)?, second: array(second)? })
        }
    }
}
