//! 1,024 copies of the Sun and the giant planets, one in each vector lane, for 100,000 years. Each
//! planet starts up to 0.1 au from its true place. How large does Saturn's eccentricity get?
//!
//! To run it in a crate of your own: `cargo add splitting splitting-physics fastrand`.
//! Lengths are in au and masses in solar masses, so a year is 2π.

use splitting::{Ensemble, Fate, Real, processed_method};
use splitting_physics::gravity::{Body, Elements, SmallSystem};
use std::error::Error;
use std::sync::Mutex;

/// The mass, and Standish's elements for J2000: a, e, and in degrees i, Ω, ϖ and the mean longitude.
const GIANTS: [[f64; 7]; 4] = [
    [9.54792e-4, 5.202887, 0.048386, 1.3044, 100.4739, 14.7285, 34.3964],
    [2.85886e-4, 9.536676, 0.053862, 2.4860, 113.6624, 92.5989, 49.9542],
    [4.36624e-5, 19.189165, 0.047257, 0.7726, 74.0169, 170.9543, 313.2381],
    [5.15139e-5, 30.069923, 0.008590, 1.7700, 131.7842, 44.9648, -55.1200],
];

#[processed_method(wisdom_holman, flows = [SmallSystem::kepler, SmallSystem::interaction], ensemble)]
fn step<T: Real>(system: &mut SmallSystem<T, 4>, h: T);

fn displaced(random: &mut fastrand::Rng) -> Result<SmallSystem<f64, 4>, Box<dyn Error>> {
    let mut bodies = vec![Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] }];
    for [mass, axis, eccentricity, angles @ ..] in GIANTS {
        let [inclination, node, perihelion, longitude] = angles.map(f64::to_radians);
        let pericentre = axis * (1.0 - eccentricity) + 0.2 * (random.f64() - 0.5);
        let argument = perihelion - node;
        let elements =
            Elements { pericentre, eccentricity, inclination, node, argument, true_anomaly: 0.0 };
        bodies.push(bodies[0].satellite(mass, &elements.at_mean_longitude(longitude)?)?);
    }
    Ok(SmallSystem::new(&bodies)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut systems = (0..1_024).map(|_| displaced(&mut random)).collect::<Result<Vec<_>, _>>()?;
    let largest = Mutex::new(vec![0.0; systems.len()]);

    let swarm = step::bind_ensemble().watch_invariant(SmallSystem::energy, 1e-6).every(
        500,
        |system, tick| {
            let bodies = system.bodies();
            let now = bodies[2].elements(&bodies[0]).map_or(f64::NAN, |saturn| saturn.eccentricity);
            let largest = &mut largest.lock().expect("no thread has panicked")[tick.index];
            *largest = now.max(*largest);
        },
    );
    let fates = swarm.integrate(&mut systems, std::f64::consts::PI, 200_000);

    let finished = fates.iter().filter(|fate| matches!(fate, Fate::Finished { .. })).count();
    println!("{finished} of {} systems kept their energy to 1e-6", fates.len());
    let mut largest = largest.into_inner()?;
    largest.sort_by(f64::total_cmp);
    println!(
        "Saturn's largest eccentricity is from {:.3} to {:.3}",
        largest[0],
        largest[largest.len() - 1]
    );
    Ok(())
}
