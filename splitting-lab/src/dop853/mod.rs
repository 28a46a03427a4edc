//! Dormand and Prince's method of order 8, from `ode_solvers`: a solution that owes nothing to
//! splitting.

mod unrolled;

pub use unrolled::unrolled;

use ode_solvers::dop_shared::OutputType;
use ode_solvers::{Dop853, SVector, System};

struct Equation<F>(F);

impl<const N: usize, F: Fn(&[f64; N]) -> [f64; N]> System<f64, SVector<f64, N>> for Equation<F> {
    #[inline]
    fn system(&self, _: f64, y: &SVector<f64, N>, slope: &mut SVector<f64, N>) {
        *slope = (self.0)(&y.data.0[0]).into();
    }
}

/// The tolerance of a reference solution: the tightest that still lessens the error.
pub const TIGHTEST: f64 = 1e-15;

/// The solution of y′ = `derivative(y)` after the time `span`. It is NaN if the solver gives up.
///
/// The equation must be autonomous: this library's DOP853 is wrong where it depends on t.
pub fn solve<const N: usize>(
    derivative: impl Fn(&[f64; N]) -> [f64; N],
    start: [f64; N],
    span: f64,
    tolerance: f64,
) -> [f64; N] {
    // Hairer's defaults, but for the limits on the steps and on stiffness.
    let (safety, beta, shrink, grow) = (0.9, 0.0, 0.333, 6.0);
    let mut solver = Dop853::from_param(
        Equation(derivative),
        0.0,
        span,
        span,
        start.into(),
        tolerance,
        tolerance,
        safety,
        beta,
        shrink,
        grow,
        span,
        0.0,
        u32::MAX,
        u32::MAX,
        OutputType::Sparse,
    );
    let finished = solver.integrate().is_ok();
    solver.y_out().last().filter(|_| finished).map_or([f64::NAN; N], |end| end.data.0[0])
}
