//! [`Real`] for the dual numbers of `num-dual`.

use super::functions::{Tangents, by_base, real_dual, scale, unary};
use crate::Real;
use num_dual::{Dual64, DualSVec64};

impl Tangents for Dual64 {
    #[inline]
    fn value(self) -> f64 {
        self.re
    }

    #[inline]
    fn chain(mut self, value: f64, slope: f64) -> Self {
        scale(&mut self.eps, slope);
        self.re = value;
        self
    }
}

impl<const N: usize> Tangents for DualSVec64<N> {
    #[inline]
    fn value(self) -> f64 {
        self.re
    }

    #[inline]
    fn chain(mut self, value: f64, slope: f64) -> Self {
        self.eps.0.iter_mut().flatten().for_each(|derivative| scale(derivative, slope));
        self.re = value;
        self
    }
}

real_dual!([] Dual64);
real_dual!([const N: usize] DualSVec64<N>);
