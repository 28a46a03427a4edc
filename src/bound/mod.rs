//! What `step::bind` and `step::bind_ensemble` return, as users see it.
//!
//! Each of the two traits has one implementation, for whatever the macro makes. Their methods call into
//! every layer below, so those layers know such a value only as a `Scheme` or as `Batched`.

mod ensemble;
mod integrator;

pub use ensemble::Ensemble;
pub use integrator::{Integrator, resume_adaptive, start_adaptive};

use crate::adaptive::HasTimescale;

/// An [`Integrator`] or an [`Ensemble`], as the layers below take it. It holds the value itself and not
/// its associated type, so that the compiler can see whether a run may be sent to another thread.
pub struct Bound<T>(pub T);

impl<T: HasTimescale> HasTimescale for Bound<T> {}
