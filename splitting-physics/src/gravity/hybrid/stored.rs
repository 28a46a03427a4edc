//! The checkpoint format of a `Hybrid`. It stores the internal coordinates exactly, and is
//! independent of their layout in vector lanes. Later releases must be able to read these fields.

use super::super::removal::fit_together;
use super::{Clock, Failures, Hybrid, Limits, Orbit, Particles, Planet, Planets, Removal, Star};

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Stored {
    clock: Clock,
    rest_of_kick: Option<f64>,
    step: f64,
    centre: Orbit,
    star: Star,
    planets: Vec<(Planet, Orbit)>,
    /// The index and the orbit of each test particle.
    particles: Vec<(usize, Orbit)>,
    particle_radii: Vec<f64>,
    limits: Limits,
    removals: Vec<Removal>,
    failures: Failures,
}

impl From<Hybrid> for Stored {
    fn from(state: Hybrid) -> Self {
        let (planets, particles) =
            (state.planets.iter().collect(), state.particles.iter().collect());
        let Hybrid {
            clock,
            rest_of_kick,
            step,
            centre,
            star,
            particle_radii,
            limits,
            removals,
            failures,
            ..
        } = state;
        Self {
            clock,
            rest_of_kick,
            step,
            centre,
            star,
            planets,
            particles,
            particle_radii,
            limits,
            removals,
            failures,
        }
    }
}

impl TryFrom<Stored> for Hybrid {
    type Error = &'static str;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        let Stored {
            clock,
            rest_of_kick,
            step,
            centre,
            star,
            planets,
            particles,
            particle_radii,
            limits,
            removals,
            failures,
        } = stored;
        let (indices, orbits): (Vec<_>, Vec<_>) = particles.into_iter().unzip();
        let all = planets.iter().map(|(planet, _)| planet.index).chain(indices.clone()).chain([0]);
        if !(fit_together(all.collect(), &removals)
            && step > 0.0
            && planets.iter().all(|(planet, _)| planet.mass > 0.0))
        {
            return Err("the stored hybrid state is damaged: its bodies do not fit together");
        }
        Ok(Self {
            clock,
            rest_of_kick,
            step,
            centre,
            star,
            planets: Planets::new(&planets),
            particles: Particles::new(indices, &orbits),
            largest_particle: particle_radii.iter().copied().fold(0.0, f64::max),
            particle_radii,
            limits,
            removals,
            failures,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::system;
    use super::*;

    #[test]
    fn a_stored_state_needs_a_positive_step_positive_masses_and_each_index_once() {
        let restored = |damage: fn(&mut Stored)| {
            let mut stored = Stored::from(system());
            damage(&mut stored);
            Hybrid::try_from(stored).ok().map(|state| state.bodies())
        };
        assert_eq!(restored(|_| ()), Some(system().bodies()));
        assert_eq!(restored(|stored| stored.step = 0.0), None);
        assert_eq!(restored(|stored| stored.step = -0.3), None);
        assert_eq!(restored(|stored| stored.planets[0].0.mass = 0.0), None);
        assert_eq!(restored(|stored| stored.planets[0].0.index = 3), None);
    }
}
