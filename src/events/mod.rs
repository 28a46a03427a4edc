//! The search for the times at which functions of the state cross zero.
//!
//! Most steps are *clear*: cheap, approximate values of the functions show that they contain no
//! crossing. The search *fast-forwards* over those without computing physical states. Any other
//! step is *doubtful*, and is *examined* on physical states.
//!
//! `docs/internals.md` explains the algorithm with an example. The files are:
//!
//! | File | Job |
//! | --- | --- |
//! | `search` | The main loop: fast-forward over clear steps, and examine the doubtful ones |
//! | `trend` | Whether a step is clear, judged by values on states between kernels |
//! | `position` | What a search knows, and the check of a fast-forward against a physical state |
//! | `examine` | The first crossing of any function within one step |
//! | `sampler` | The functions on the states of that step, for any integrator |
//! | `isolate` | An interval with one crossing, by bisection with a bound on the curvature |
//! | `root` | The crossing itself, by Dekker's method |
//! | `within_step` | States between two points of the grid, at three accuracies |
//! | `reading` | The values of the functions on a state |
//! | `reported` | The events that were reported, so that none comes twice |

mod event;
mod examine;
#[cfg(test)]
pub mod fixtures;
mod isolate;
mod position;
mod reading;
mod reported;
mod root;
mod sampler;
mod search;
mod trend;
mod within_step;

pub use event::{Crossing, Event};
pub use position::Position;
pub use reading::Criteria;
#[cfg(feature = "serde")]
pub use reported::LatestEvent;
pub use reported::{MAX_FUNCTIONS, Reported};
pub use search::{Halt, Search};
pub use within_step::{Boxed, Cache, Trajectory};
#[cfg(feature = "std")]
pub use {
    position::Cleared,
    reading::Reading,
    root::quotient,
    trend::{Trend, Trends},
};
