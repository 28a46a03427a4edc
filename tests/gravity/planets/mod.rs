//! Small systems on lanes, transit times, further forces, and the set-up of orbits.

mod forces;
mod set_up;
mod small;
mod transits;

use serde::de::DeserializeOwned;
use splitting::{Real, processed_method};
use splitting_physics::gravity::{Body, SmallSystem};
use std::sync::LazyLock;

#[processed_method(wisdom_holman, flows = [SmallSystem::kepler, SmallSystem::interaction], ensemble)]
fn step<T: Real, const N: usize>(system: &mut SmallSystem<T, N>, h: T);

/// One of REBOUND's starts or answers.
fn stored<T: DeserializeOwned>(problem: &str, key: &str) -> T {
    static ALL: LazyLock<serde_json::Value> =
        LazyLock::new(|| serde_json::from_str(include_str!("../../data/planets.json")).unwrap());
    serde_json::from_value(ALL[problem][key].clone()).unwrap()
}

fn bodies(rows: Vec<[f64; 7]>) -> Vec<Body> {
    rows.into_iter()
        .map(|[mass, x, y, z, u, v, w]| Body { mass, x: [x, y, z], v: [u, v, w] })
        .collect()
}
