//! The paper's test of a kernel without its processor: U̇ = (A₁ + A₂ + A₃) U, with random matrices.
//! A processor is a change of basis, so it leaves the trace of U as it is.

use nalgebra::DMatrix;
use splitting_core::{FlowKind, Method, Preprocessor, Schedule, Side};

/// The paper's final time.
const SPAN: f64 = 10.0;

/// Three matrices, and the exact trace at the final time.
pub struct Traces {
    parts: [DMatrix<f64>; 3],
    exact: f64,
}

impl Traces {
    /// Matrices of this size, with standard normal entries (Box and Muller).
    pub fn new(size: usize, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut normal = |_, _| {
            (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
        };
        let parts = [(); 3].map(|()| DMatrix::from_fn(size, size, &mut normal));
        Self { exact: ((&parts[0] + &parts[1] + &parts[2]) * SPAN).exp().trace(), parts }
    }

    /// The relative error of the trace at s/h = `cost`. Each part is solved exactly, or by the pair
    /// I + hA and (I − hA)⁻¹.
    pub fn error(&self, method: &Method, kind: FlowKind, cost: f64) -> f64 {
        let schedule =
            Schedule::new(method, &[kind; 3], Preprocessor::Adjoint).expect("a general method");
        let steps = crate::sweep::steps(method, SPAN, cost);
        let identity = DMatrix::identity(self.parts[0].nrows(), self.parts[0].nrows());
        let step = schedule.kernel.iter().fold(identity.clone(), |product, call| {
            let scaled = &self.parts[call.flow] * (SPAN / steps as f64 * call.coefficient.to_f64());
            match (kind, call.side) {
                (FlowKind::Exact, _) => scaled.exp() * product,
                (_, Side::Map) => (&identity + scaled) * product,
                (_, Side::Adjoint) => {
                    (&identity - scaled).lu().solve(&product).expect("a short step")
                }
            }
        });
        (step.pow(steps as u32).trace() / self.exact - 1.0).abs()
    }
}
