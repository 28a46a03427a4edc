//! Order conditions, in the free Lie algebra on Y₁, Y₂, ….
//!
//! The basic method is χ(h) = exp(hY₁ + h²Y₂ + …), and a kernel is exp K(h). A processor exp P(h)
//! turns it into exp(−P) exp(K) exp(P). That removes from K every term [Y₁, ·]; the other terms
//! are the kernel's effective error. Products run in the order of application.

mod analysis;
mod basis;
mod conditions;
mod parts;
mod scalar;
mod series;
mod tolerance;
mod two_part;

pub use crate::condition::Condition;
pub use crate::limits::MAX_ORDER;
pub use analysis::{Analysis, MAX_WEIGHT, one_norm};
pub use conditions::{Orders, conditions, orders, verify};
pub use scalar::Scalar;

pub(crate) use basis::Basis;
pub(crate) use conditions::verify_kernel;
pub(crate) use parts::Parts;
pub(crate) use scalar::{dot, numbers};
pub(crate) use series::Series;
