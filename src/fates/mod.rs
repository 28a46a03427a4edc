//! Integration in which each state is treated individually. A state may stop at an event, fail, be
//! changed by a periodic callback, or take its own number of adaptive steps. How it ends is its
//! *fate*.
//!
//! Each state uses the same event search as a run of that state alone. Vector lanes only speed up
//! the fast-forward of that search, and never change a decision. `docs/internals.md` has an
//! example.
//!
//! | File | Job |
//! | --- | --- |
//! | `fate` | How a state ended |
//! | `rules` | The user's stopping functions, periodic callback (the *work*) and invariant |
//! | `course` | The integration of one state during one call (its *course*) |
//! | `drift` | The fate of a state whose invariant has drifted |
//! | `lanes` | The courses of many states, with their clear steps on vector lanes |
//! | `packing` | How a state gets into a lane and back, for either kind of step |
//! | `table` | The trends of all lanes, updated in one vector loop |
//! | `swarm` | A whole swarm, in chunks and on threads |
//! | `tracked` | States with fates inside a run |

mod course;
mod drift;
mod fate;
mod lanes;
mod packing;
mod rules;
mod swarm;
mod table;
mod tracked;

pub use course::{Driver, Goal, Member};
pub use fate::Fate;
pub use packing::{Owned, Packing};
pub use rules::{Every, EveryMut, Functions, Invariant, Rules, Tick, Until, UntilAny, Watch, Work};
pub use swarm::{Rows, States, Swarm};
pub use tracked::{OneTracked, SwarmTracked, Tracked, Tracking};
