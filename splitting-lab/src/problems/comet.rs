//! A comet of eccentricity 0.99 in the potential −1/r − k/r³ − F·x, for about 100 revolutions.

use super::kepler::{Body, add_scaled, dot};
use splitting::Real;

const K: f64 = 1e-9;
const FORCE: [f64; 3] = [6e-5, 0.0, 8e-5];

/// The apocentre of the unperturbed orbit with a = 1.
pub const START: Body<f64> = Body { x: [1.99, 0.0, 0.0], v: [0.0, 0.07088812050083362, 0.0] };

/// The final time.
pub const SPAN: f64 = 628.0;

/// The state then. heyoka in quadruple precision agrees to 1e-14.
pub const END: Body<f64> = Body {
    x: [1.9696232307430213, -0.0028598287123816277, -0.007960159052030438],
    v: [0.09446634137367965, 0.0713089441362243, 0.03742582751612797],
};

/// v̇ = −(1/r³ + 3k/r⁵) x + F. The other flow is [`drift`](super::kepler::drift).
#[inline(always)]
pub fn kick<T: Real>(body: &mut Body<T>, h: T) {
    let inverse = dot(body.x, body.x).recip();
    let pull = inverse * inverse.sqrt() * (T::from_f64(1.0) + T::from_f64(3.0 * K) * inverse);
    add_scaled(&mut body.v, -h * pull, body.x);
    add_scaled(&mut body.v, h, FORCE.map(T::from_f64));
}

/// The energy per mass.
pub fn energy(body: &Body<f64>) -> f64 {
    super::kepler::energy(body) - K * dot(body.x, body.x).powf(-1.5) - dot(FORCE, body.x)
}

/// The same motion by the logarithmic Hamiltonian: the drift runs for h/(K + B), and the kick for h/U.
pub mod logarithmic {
    use super::{Body, FORCE, K, add_scaled, dot, energy};

    /// The comet, its time, and B = U − K at the start.
    #[derive(Clone, Copy)]
    pub struct Comet {
        /// The position and the velocity.
        pub body: Body<f64>,
        time: f64,
        binding: f64,
    }

    #[splitting::flows]
    impl Comet {
        /// At time 0.
        pub fn new(body: Body<f64>) -> Self {
            Self { body, time: 0.0, binding: -energy(&body) }
        }

        /// The position and the time move.
        pub fn drift(&mut self, h: f64) {
            let duration = h / (0.5 * dot(self.body.v, self.body.v) + self.binding);
            add_scaled(&mut self.body.x, duration, self.body.v);
            self.time += duration;
        }

        /// The velocity changes. Force and U are both taken times r⁵, which leaves one division.
        pub fn kick(&mut self, h: f64) {
            let (x, square) = (self.body.x, dot(self.body.x, self.body.x));
            let fifth = square * square * square.sqrt();
            let duration = h / (square * (square + K) + dot(FORCE, x) * fifth);
            let force = [0, 1, 2].map(|axis| FORCE[axis] * fifth - (square + 3.0 * K) * x[axis]);
            add_scaled(&mut self.body.v, duration, force);
        }

        /// The physical time.
        pub fn time(&self) -> f64 {
            self.time
        }
    }
}
