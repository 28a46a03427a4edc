//! The Sun and the giant planets, with Wisdom and Holman's split in democratic heliocentric
//! coordinates (Duncan, Levison and Lee 1998): positions from the Sun, velocities from the centre
//! of mass. G = 1, lengths are in au, masses in solar masses, and a year is 2π.

use crate::kepler::{Body, add_scaled, dot};
use splitting::Real;

/// Jupiter, Saturn, Uranus and Neptune.
pub type Planets<T> = [Body<T>; 4];

/// The planets' masses. The Sun's is 1.
pub const MASSES: [f64; 4] =
    [0.0009547919152112404, 0.0002858856727222417, 4.36624373583127e-05, 5.151383772628674e-05];

/// The Sun and the planets about their centre of mass.
pub const START: [Body<f64>; 5] = [
    Body {
        x: [-0.005833102923759131, 0.006600974690625757, 8.084681528187895e-05],
        v: [-0.0004391462826109776, -0.0002719233449749097, 1.3026991572329735e-05],
    },
    Body {
        x: [2.3179389259870025, -4.572781555207025, -0.03288985318300542],
        v: [0.38586967356704865, 0.21916953149042656, -0.009541299100589958],
    },
    Body {
        x: [4.979845147202941, -8.66630780920668, -0.04756572106269172],
        v: [0.26314291183905847, 0.1607351147274775, -0.013273134776441995],
    },
    Body {
        x: [15.624356292904032, 12.138928846381312, -0.15733119002594198],
        v: [-0.14195704936249676, 0.16990416319224244, 0.002470193684151434],
    },
    Body {
        x: [29.391902957311867, -5.578342182792598, -0.5624901823599148],
        v: [0.0328152675229374, 0.18037390284017113, -0.004470487017466204],
    },
];

/// The time of [`EXACT`].
pub const SPAN: f64 = 64_000.0;

/// The state at [`SPAN`], from heyoka in 80-bit arithmetic and confirmed with IAS15.
pub const EXACT: [Body<f64>; 5] = [
    Body {
        x: [0.0068924006931905535, 0.004328342239532776, -0.00022637942339949604],
        v: [-0.00017324102778173235, 0.00044931271489287845, 8.60418003926114e-07],
    },
    Body {
        x: [-5.243131371187045, -1.557242943007052, 0.13586831428443433],
        v: [0.1084418239768439, -0.40104453175293975, 0.0022822686698876784],
    },
    Body {
        x: [-6.242465539112679, -7.07898311481835, 0.23500450286086522],
        v: [0.24199561715805917, -0.21993832050714218, -0.010062067859647134],
    },
    Body {
        x: [-9.376621048983681, 16.284169320810253, 0.12077061316280328],
        v: [-0.19736418705362307, -0.12431454365105596, 0.0021101405737960145],
    },
    Body {
        x: [5.973857768609082, -29.67602508254675, 0.46969701210679193],
        v: [0.17734987389916002, 0.03700854836542276, -0.004950951649505472],
    },
];

/// Each planet follows its conic about the Sun.
#[inline(always)]
pub fn kepler<T: Real>(planets: &mut Planets<T>, h: T) {
    Body::advance_all(planets, h, T::from_f64(1.0));
}

/// The planets attract each other.
#[inline(always)]
pub fn interaction<T: Real>(planets: &mut Planets<T>, h: T) {
    for (i, j) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
        let (from, to) = (planets[i].x, planets[j].x);
        let line = [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
        let squared = dot(line, line);
        let strength = h / (squared * squared.sqrt());
        add_scaled(&mut planets[i].v, strength * T::from_f64(MASSES[j]), line);
        add_scaled(&mut planets[j].v, strength * T::from_f64(-MASSES[i]), line);
    }
}

/// The Sun moves against the planets' momentum, so all their positions shift.
#[inline(always)]
pub fn sun_drift<T: Real>(planets: &mut Planets<T>, h: T) {
    let momentum = momentum(planets);
    for planet in planets {
        add_scaled(&mut planet.x, h, momentum);
    }
}

/// [`interaction`] and [`sun_drift`] commute, so together they are one exact flow: the small
/// perturbation that the methods `aba_864` and `aba_1064` take.
#[inline(always)]
pub fn perturbation<T: Real>(planets: &mut Planets<T>, h: T) {
    interaction(planets, h);
    sun_drift(planets, h);
}

#[inline(always)]
fn momentum<T: Real>(planets: &Planets<T>) -> [T; 3] {
    let mut total = [T::from_f64(-0.0); 3];
    for (planet, mass) in planets.iter().zip(MASSES) {
        add_scaled(&mut total, T::from_f64(mass), planet.v);
    }
    total
}

/// From coordinates about the centre of mass.
pub fn heliocentric(&[sun, mut planets @ ..]: &[Body<f64>; 5]) -> Planets<f64> {
    planets.iter_mut().for_each(|planet| add_scaled(&mut planet.x, -1.0, sun.x));
    planets
}

/// Back to coordinates about the centre of mass.
pub fn barycentric(planets: &Planets<f64>) -> [Body<f64>; 5] {
    let total = 1.0 + MASSES.iter().sum::<f64>();
    let mut sun = Body { x: [0.0; 3], v: momentum(planets).map(|p| -p) };
    planets
        .iter()
        .zip(MASSES)
        .for_each(|(planet, mass)| add_scaled(&mut sun.x, -mass / total, planet.x));
    let mut bodies = [sun, planets[0], planets[1], planets[2], planets[3]];
    bodies[1..].iter_mut().for_each(|planet| add_scaled(&mut planet.x, 1.0, sun.x));
    bodies
}

/// The total energy.
pub fn energy(planets: &Planets<f64>) -> f64 {
    let momentum = momentum(planets);
    let mut total = 0.5 * dot(momentum, momentum);
    for (i, planet) in planets.iter().enumerate() {
        let others = (0..i).map(|j| MASSES[j] / crate::distance(&planet.x, &planets[j].x));
        total += MASSES[i] * (crate::kepler::energy(planet) - others.sum::<f64>());
    }
    total
}

/// The distance of all five bodies' positions and velocities from [`EXACT`].
pub fn error(planets: &Planets<f64>) -> f64 {
    let flat = |bodies: [Body<f64>; 5]| bodies.map(|body| [body.x, body.v]).concat().concat();
    crate::distance(&flat(barycentric(planets)), &flat(EXACT))
}

/// The system, and copies of it whose planets are displaced at random by up to `spread` au.
pub fn perturbed(count: usize, spread: f64) -> Vec<Planets<f64>> {
    let (mut random, mut systems) =
        (fastrand::Rng::with_seed(1), vec![heliocentric(&START); count]);
    for planet in systems.iter_mut().skip(1).flatten() {
        planet.x.iter_mut().for_each(|x| *x += spread * (2.0 * random.f64() - 1.0));
    }
    systems
}
