//! A system in a checkpoint: every bit of its own coordinates, and nothing of how lanes hold them.
//! Later releases read these fields.

use super::super::particles::Particles;
use super::super::planets::Planets;
use super::{Limits, Orbit, Removal, System};

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Stored {
    time: f64,
    centre: Orbit,
    star: f64,
    /// Each one's index, mass and Jacobi orbit, innermost first.
    planets: Vec<(usize, f64, Orbit)>,
    /// Groups, each with the count of the planets inside it, and each particle's index and orbit.
    particles: Vec<(usize, Vec<(usize, Orbit)>)>,
    limits: Limits,
    removals: Vec<Removal>,
}

impl From<System> for Stored {
    fn from(
        System { time, centre, planets, about_planets, particles, limits, removals }: System,
    ) -> Self {
        let each = about_planets.iter().zip(planets.masses()).zip(planets.orbits());
        let each = each.map(|((&(index, _), &mass), orbit)| (index, mass, orbit)).collect();
        let group = |group: &Particles| {
            let each =
                group.indices.iter().enumerate().map(|(place, &index)| (index, group.orbit(place)));
            (group.inside, each.collect())
        };
        let particles = particles.iter().map(group).collect();
        Self { time, centre, star: planets.star(), planets: each, particles, limits, removals }
    }
}

impl TryFrom<Stored> for System {
    type Error = &'static str;

    fn try_from(
        Stored { time, centre, star, planets, particles, limits, removals }: Stored,
    ) -> Result<Self, Self::Error> {
        let order: Vec<_> = planets.iter().map(|planet| planet.0).collect();
        let others = particles.iter().flat_map(|group| &group.1).map(|particle| particle.0);
        let mut indices: Vec<_> = others
            .chain(removals.iter().map(|removal| removal.index))
            .chain(order.clone())
            .collect();
        indices.sort_unstable();
        if !indices.iter().copied().eq(1..=indices.len())
            || particles.iter().any(|group| group.0 > planets.len())
        {
            return Err("the stored system is damaged: its bodies do not fit together");
        }
        let (masses, orbits): (Vec<_>, Vec<_>) =
            planets.into_iter().map(|(_, mass, orbit)| (mass, orbit)).unzip();
        let group = |(inside, each): (usize, Vec<(usize, Orbit)>)| {
            let (indices, orbits): (_, Vec<_>) = each.into_iter().unzip();
            Particles::new(inside, indices, &orbits)
        };
        let system = Self::assemble(
            centre,
            Planets::new(star, &masses, &orbits),
            order,
            particles.into_iter().map(group).collect(),
        );
        Ok(Self { time, limits, removals, ..system })
    }
}
