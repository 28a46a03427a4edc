//! Indicators of chaos, from a *shadow*: a second orbit that starts very close to the first.
//!
//! | File | Job |
//! | --- | --- |
//! | `growth` | MEGNO and the Lyapunov exponent, from samples of the distance |
//! | `shadowed` | A state with its shadow: how far apart they start, and when they are sampled |
//! | `pairs` | A batch of such pairs, on vector lanes |
//! | `ensemble` | An ensemble of them, which stops and fails as one of single states does |

mod ensemble;
mod growth;
mod pairs;
mod shadowed;

pub use ensemble::{OfState, Shadowing};
pub use shadowed::Shadowed;

use crate::Fate;
use core::convert::Infallible;

/// How chaotic one orbit is, as [`Ensemble::chaos`](crate::Ensemble::chaos) finds it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chaos<E = Infallible> {
    /// The mean exponential growth factor of nearby orbits, ⟨Y⟩ of Cincotta and Simó (2000).
    ///
    /// It tends to 2 for a regular orbit, and to 0 if nearby orbits have the same periods. For a
    /// chaotic one it grows as half the number of Lyapunov times. It is NaN unless the state has
    /// finished with finite numbers. It is NaN too if they grew so large that their rounding may be all
    /// that parted the orbits.
    pub megno: f64,
    /// The time in which nearby orbits part by a factor of e, from a straight line that is fitted to the
    /// logarithm of their distance. It is NaN where `megno` is, and infinite if they do not part.
    ///
    /// It means something only if it is well below the time of the run. A regular orbit gives a third
    /// of that time.
    pub lyapunov_time: f64,
    /// How and when the orbit ended.
    pub fate: Fate<E>,
}

impl<E> Chaos<E> {
    /// The result for a pair that took steps of the duration `h`.
    pub(crate) fn of<S>(pair: &Shadowed<S>, fate: Fate<E>, h: f64) -> Self {
        let growth = pair.record.growth().filter(|_| matches!(fate, Fate::Finished { .. }));
        let (megno, rate) =
            growth.map_or((f64::NAN, f64::NAN), |growth| (growth.megno(), growth.rate()));
        let lyapunov_time = if rate <= 0.0 { f64::INFINITY } else { h.abs() / rate };
        Self { megno, lyapunov_time, fate }
    }
}
