//! The checkpoint format of a `SmallSystem`. Later releases must be able to read these fields.

use super::{Orbit, Planet, SmallSystem};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use splitting::Real;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    centre: Orbit<T>,
    star: T,
    /// Innermost first.
    planets: Vec<StoredPlanet<T>>,
}

#[derive(Serialize, Deserialize)]
struct StoredPlanet<T> {
    place: usize,
    mass: T,
    orbit: Orbit<T>,
}

impl<T: Real + Serialize, const N: usize> Serialize for SmallSystem<T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |Planet { orbit, mass, place, .. }: Planet<T>| StoredPlanet {
            place: place.nearest_f64() as usize,
            mass,
            orbit,
        };
        let planets = self.planets.map(stored).into();
        Stored { centre: self.centre, star: self.star, planets }.serialize(serializer)
    }
}

impl<'de, T: Real + Deserialize<'de>, const N: usize> Deserialize<'de> for SmallSystem<T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored::<T> { centre, star, planets } = Stored::deserialize(deserializer)?;
        let planets: [_; N] = planets.try_into().map_err(|planets: Vec<_>| {
            let count = planets.len();
            D::Error::custom(format!("the stored system has {count} planets, and not {N}"))
        })?;
        let has_place = |place| planets.iter().any(|planet| planet.place == place);
        let has_masses = planets.iter().all(|planet| planet.mass.nearest_f64() >= 0.0);
        if !((0..N).all(has_place) && has_masses && star.nearest_f64() > 0.0) {
            let fault = "the stored small system is damaged: its bodies do not fit together";
            return Err(D::Error::custom(fault));
        }
        let mut enclosed = star;
        let planets = planets.map(|StoredPlanet { place, mass, orbit }| {
            enclosed += mass;
            Planet { orbit, mass, share: mass / enclosed, place: T::from_f64(place as f64) }
        });
        Ok(Self { centre, star, planets })
    }
}
