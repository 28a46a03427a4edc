//! The charged particle of [`lorentz`](crate::lorentz), in the ways that people write ordinary Rust.

#[path = "../../../examples/lorentz/flows.rs"]
pub(super) mod example;

/// In plain `f64`. All but `rotate_a_little` give the bits of the generic flows.
pub mod plain {
    pub use super::example::{drift, kick, rotate, rotate_a_little};
    pub(super) use super::example::{radius, turn};
}

/// On `nalgebra`'s vectors, with an integer and an `if`.
#[splitting::flows]
pub mod vectors {
    use nalgebra::Vector3;
    use splitting::math;

    /// A particle.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct Ion {
        /// The position.
        pub x: Vector3<f64>,
        /// The velocity.
        pub v: Vector3<f64>,
        /// Its name, which no flow touches.
        pub id: u64,
    }

    /// [`lorentz::swarm`](crate::lorentz::swarm).
    pub fn swarm(count: usize) -> Vec<Ion> {
        let ion = |(id, [x, y, z, u, v, w]): (u64, [f64; 6])| Ion {
            x: [x, y, z].into(),
            v: [u, v, w].into(),
            id,
        };
        (0..).zip(crate::lorentz::swarm(count)).map(ion).collect()
    }

    fn from_axis(ion: &Ion) -> Vector3<f64> {
        Vector3::new(ion.x.x, ion.x.y, 0.0)
    }

    /// ẋ = v.
    pub fn drift(ion: &mut Ion, h: f64, _alpha: f64) {
        ion.x += h * ion.v;
    }

    /// v̇ = qE/m.
    pub fn kick(ion: &mut Ion, h: f64, alpha: f64) {
        let radial = from_axis(ion);
        ion.v -= h * (alpha / radial.norm().powi(3)) * radial;
    }

    /// Rodrigues's rotation about B.
    pub fn rotate(ion: &mut Ion, h: f64, _alpha: f64) {
        let (strength, axis) = (from_axis(ion).norm(), Vector3::z());
        if strength > 0.0 {
            let (sin, cos) = math::sin_cos(h * strength);
            ion.v = cos * ion.v + sin * axis.cross(&ion.v) + (1.0 - cos) * axis.dot(&ion.v) * axis;
        }
    }
}

/// With the strength of B interpolated in a table over r.
#[splitting::flows]
pub mod tabulated {
    use super::plain;
    use splitting::math;

    /// The fields.
    pub struct Field {
        alpha: f64,
        cells_per_length: f64,
        magnetic: Vec<f64>,
    }

    impl Field {
        /// B = r, out to r = 4.
        pub fn new(alpha: f64) -> Self {
            let magnetic = (0..=1024).map(|node| f64::from(node) / 256.0).collect();
            Self { alpha, cells_per_length: 256.0, magnetic }
        }
    }

    /// ẋ = v.
    pub fn drift(y: &mut [f64; 6], h: f64, field: &Field) {
        plain::drift(y, h, field.alpha);
    }

    /// v̇ = qE/m.
    pub fn kick(y: &mut [f64; 6], h: f64, field: &Field) {
        plain::kick(y, h, field.alpha);
    }

    /// v turns about e_z.
    pub fn rotate(y: &mut [f64; 6], h: f64, field: &Field) {
        let position = plain::radius(y) * field.cells_per_length;
        let [inner, outer] = math::lookup(&field.magnetic, position);
        let strength = inner + (position - math::floor(position)) * (outer - inner);
        plain::turn(y, math::sin_cos(h * strength));
    }
}
