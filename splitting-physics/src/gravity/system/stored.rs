//! The checkpoint format of a `System`. It stores the internal coordinates exactly, and is
//! independent of their layout in vector lanes.
//!
//! Later releases must be able to read these fields. The first release stored only those that have
//! no default.

use super::super::removal::fit_together;
use super::{Clock, Failures, Group, Limits, Orbit, Particles, Planets, Removal, Schedule, System};

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Stored {
    time: f64,
    centre: Orbit,
    star: f64,
    /// The index, the mass and the Jacobi orbit of each planet, innermost first.
    planets: Vec<(usize, f64, Orbit)>,
    /// For each group, the number of interior planets, and the index and the orbit of each
    /// particle.
    particles: Vec<(usize, Vec<(usize, Orbit)>)>,
    limits: Limits,
    removals: Vec<Removal>,
    #[serde(default)]
    star_index: usize,
    #[serde(default)]
    clock: Option<Clock>,
    #[serde(default)]
    exempt: Option<Vec<usize>>,
    #[serde(default)]
    failures: Failures,
    #[serde(default)]
    schedule: Schedule,
}

impl From<System> for Stored {
    fn from(system: System) -> Self {
        let System { clock, centre, planets, about_planets, groups, limits, removals, .. } = system;
        let each = about_planets.iter().zip(planets.masses()).zip(planets.orbits());
        let group = |group: &Group| (group.inside, group.particles.iter().collect());
        Self {
            time: clock.time,
            centre,
            star: planets.star(),
            planets: each.map(|((&(index, _), &mass), orbit)| (index, mass, orbit)).collect(),
            particles: groups.iter().map(group).collect(),
            limits,
            removals,
            star_index: system.star,
            clock: Some(clock),
            exempt: Some(system.exempt),
            failures: system.failures,
            schedule: system.schedule,
        }
    }
}

impl TryFrom<Stored> for System {
    type Error = &'static str;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        let Stored { planets, particles, limits, removals, failures, schedule, .. } = stored;
        let order: Vec<_> = planets.iter().map(|planet| planet.0).collect();
        let others = particles.iter().flat_map(|group| &group.1).map(|particle| particle.0);
        let indices = others.chain(order.clone()).chain([stored.star_index]).collect();
        if !fit_together(indices, &removals) || particles.iter().any(|group| group.0 > order.len())
        {
            return Err("the stored system is damaged: its bodies do not fit together");
        }
        let (masses, orbits): (Vec<_>, Vec<_>) =
            planets.into_iter().map(|(_, mass, orbit)| (mass, orbit)).unzip();
        let group = |(inside, each): (usize, Vec<(usize, Orbit)>)| {
            let (indices, orbits): (_, Vec<_>) = each.into_iter().unzip();
            Group { inside, particles: Particles::new(indices, &orbits) }
        };
        let (planets, groups) = (
            Planets::new(stored.star, &masses, &orbits),
            particles.into_iter().map(group).collect(),
        );
        let system = Self::assemble(stored.centre, stored.star_index, planets, order, groups);
        let clock = stored.clock.unwrap_or(Clock::at(stored.time));
        let exempt = stored.exempt.unwrap_or_else(|| system.planets_outside(&limits));
        Ok(Self { clock, limits, exempt, removals, failures, schedule, ..system })
    }
}
