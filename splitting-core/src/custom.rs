//! A user's own method, whose order is proved from its coefficients.

use crate::limits::MAX_ORDER;
use crate::{Class, Coefficient, Error, Method, algebra, solve};

impl Method {
    /// Builds a method from your own coefficients, as `custom(..)` in the attribute does.
    ///
    /// The order is proved from the coefficients, which must be right to 15 digits. If the kernel
    /// has effective order 4 and `processor` is empty, a processor is derived, which is the same on
    /// every machine.
    pub fn custom(
        order: usize,
        half_kernel: &[Coefficient],
        processor: &[Coefficient],
    ) -> Result<Self, Error> {
        let method = Self::unchecked(order, half_kernel, processor)?;
        match algebra::verify(&method) {
            Err(Error::NeedsProcessor(4)) => solve::with_quick_processor(&method),
            verdict => verdict.map(|()| method),
        }
    }

    /// Builds a method for `[integrable part, small perturbation]` from your own coefficients, as
    /// `custom(order = [..], ..)` does.
    ///
    /// The orders have the meaning of [`Class::NearIntegrable`], and are proved.
    pub fn near_integrable(
        orders: [usize; 3],
        half_kernel: &[Coefficient],
        processor: &[Coefficient],
    ) -> Result<Self, Error> {
        let [first, second, rest] = orders;
        if first > 18 || second > first.min(MAX_ORDER) || rest > second {
            return Err(Error::UncheckableOrders(orders));
        }
        let method = Self {
            class: Class::NearIntegrable(orders),
            ..Self::unchecked(rest, half_kernel, processor)?
        };
        algebra::verify(&method).map(|()| method)
    }
}
