//! The starts of stability maps, row by row. `side` is the number of cells along each edge. G = 1.

use crate::encounters::SUN;
use splitting_physics::gravity::{Body, Elements};

/// Each cell's place along the two edges, from 0 to 1.
fn cells(side: u32) -> impl Iterator<Item = (f64, f64)> {
    let along = move |n: u32| f64::from(n) / f64::from(side - 1);
    (0..side * side).map(move |cell| (along(cell % side), along(cell / side)))
}

/// The Sun with planets of these masses, semi-major axes and eccentricities, about their centre of mass.
fn system<const N: usize>(planets: [[f64; 3]; N]) -> Vec<Body> {
    let mut bodies = vec![SUN];
    for (n, [mass, axis, eccentricity]) in (0..).zip(planets) {
        let [inclination, node, argument, true_anomaly] =
            [0.01, 1.1, 0.7, 2.4].map(|angle| angle * f64::from(n));
        let pericentre = axis * (1.0 - eccentricity);
        let elements =
            Elements { pericentre, eccentricity, inclination, node, argument, true_anomaly };
        bodies.push(SUN.satellite(mass, &elements).expect("it is an ellipse"));
    }
    Body::move_to_centre_of_mass(&mut bodies).expect("they have mass");
    bodies
}

/// Jupiter, and a Saturn with a semi-major axis from 7 to 10 and an eccentricity up to 0.4.
pub fn of_two(side: u32) -> Vec<Vec<Body>> {
    cells(side)
        .map(|(x, y)| system([[9.54e-4, 5.2, 0.05], [2.85e-4, 7.0 + 3.0 * x, 0.4 * y]]))
        .collect()
}

/// Three planets of five Earth masses, each from 1.1 to 1.4 times as far as the last. The middle one has
/// an eccentricity of up to 0.1.
pub fn of_three(side: u32) -> Vec<Vec<Body>> {
    let cell = |(x, y): (f64, f64)| {
        let ratio = 1.1 + 0.3 * x;
        system([[1.5e-5, 1.0, 0.0], [1.5e-5, ratio, 0.1 * y], [1.5e-5, ratio * ratio, 0.0]])
    };
    cells(side).map(cell).collect()
}
