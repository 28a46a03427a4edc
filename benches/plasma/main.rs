//! Collisions and guiding centres: `cargo bench --bench plasma [-- G-EQDSK-FILE]`.
//!
//! With no file it takes Solov'ev's field. The script `against_release` times the look-ups.

mod centres;
mod swarm;

use splitting::Ensemble;
use splitting_lab::timing::{heading, on, print, ratios_of};
use splitting_physics::plasma::{Background, Collisions, Equilibrium, Random, Species};
use std::error::Error;
use swarm::{Ion, orbit};

fn collisions(field: &Equilibrium) -> Result<(), Box<dyn Error>> {
    const STEPS: u64 = 1_000;
    let (ions, h) = (swarm::births(field, 64), swarm::gyration(field) / 6.0);
    let collisions = Collisions::new(Species::DEUTERON, &[(Species::DEUTERON, 1.0)])?;
    let collide = |[x, v]: &mut Ion, tick: splitting::Tick| {
        if let Some(flux) = field.flux_in_plasma(*x) {
            let (density, temperature) = (5e19 * (1.1 - flux), 3e3 * (1.1 - flux));
            let background = Background { density, temperature, coulomb_logarithm: 17.0 };
            collisions.apply(v, tick.elapsed, background, &mut Random::at(1, tick));
        }
    };
    let (bound, wall) = (|| orbit::bind_ensemble(field), |[x, _]: &Ion| field.wall(*x));
    let bare = on(&ions, |ions| orbit::ensemble(ions, h, STEPS, field));
    let colliding = on(&ions, |ions| drop(bound().every(200, collide).integrate(ions, h, STEPS)));
    let walled = on(&ions, |ions| drop(bound().until(wall).integrate(ions, h, STEPS)));
    let both =
        on(&ions, |ions| drop(bound().until(wall).every(200, collide).integrate(ions, h, STEPS)));
    print(
        "time with collisions every 200 steps, over that without",
        ratios_of(31, &colliding, &bare),
    );
    print("the same, with a wall in both", ratios_of(31, &both, &walled));
    print("time with a wall, over that without", ratios_of(31, &walled, &bare));
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let field = match std::env::args().skip(1).find(|argument| !argument.starts_with("--")) {
        Some(path) => Equilibrium::from_geqdsk(&String::from_utf8_lossy(&std::fs::read(path)?))?,
        None => splitting_lab::solovev::equilibrium(),
    };
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    heading();
    collisions(&field)?;
    centres::compare(&field);
    Ok(())
}
