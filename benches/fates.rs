//! What a fate and a step of its own cost each state: `cargo bench --bench fates`.

use splitting::{Crossing, Ensemble, Fate, Real, processed_method};
use splitting_lab::fast_ions::{self, Ion, Job};
use splitting_lab::kepler::{self, Body, pericentre};
use splitting_lab::ordinary::plain;
use splitting_lab::timing::{heading, on, one_by_one, print, ratios_of};
use splitting_lab::{henon_heiles, lorentz};
use std::hint::black_box;

#[processed_method(psi_8_4, flows = [lorentz::drift, lorentz::kick, lorentz::rotate], ensemble)]
fn generic<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

#[processed_method(psi_8_4, flows = [plain::drift, plain::kick, plain::rotate], ensemble)]
fn ordinary(y: &mut [f64; 6], h: f64, alpha: f64);

#[processed_method(psi_8_6, flows = [plain::drift, plain::kick, plain::rotate], ensemble)]
fn sixth(y: &mut [f64; 6], h: f64, alpha: f64);

#[processed_method(psi_8_4, flows = [henon_heiles::drift, henon_heiles::kick], ensemble)]
fn star(y: &mut [f64; 4], h: f64);

#[processed_method(bcm_13_8, flows = [kepler::drift, kepler::kick], timescale = kepler::timescale, ensemble)]
fn generic_orbit<T: Real>(body: &mut Body<T>, h: T);

#[processed_method(bcm_13_8, flows = [kepler::drift, kepler::kick], timescale = kepler::timescale, ensemble)]
fn ordinary_orbit(body: &mut Body<f64>, h: f64);

#[processed_method(psi_8_4, flows = [henon_heiles::drift, henon_heiles::kick], ensemble)]
fn generic_star<T: Real>(y: &mut [T; 4], h: T);

const SWARM: usize = 2_048;

/// Lorentz particles, of which `lost` in a hundred rise to z = 1 within the first 5% of the time.
fn rising(lost: usize, span: f64) -> Vec<[f64; 6]> {
    let (mut swarm, mut random) = (lorentz::swarm(SWARM), fastrand::Rng::with_seed(1));
    for particle in swarm.iter_mut().filter(|_| random.usize(..100) < lost).collect::<Vec<_>>() {
        particle[5] = 1.0 / (0.05 * span * random.f64());
    }
    swarm
}

fn walls(h: f64, steps: u64, alpha: f64) {
    let wall = |y: &[f64; 6]| (y[2] - 1.0).max(y[0] * y[0] + y[1] * y[1] - 3.0);
    macro_rules! rows {
        ($($step:ident $name:literal),*) => {$(for lost in [1, 90] {
            let swarm = rising(lost, steps as f64 * h);
            let until = on(&swarm, |swarm| drop($step::ensemble_until(swarm, h, steps, wall, alpha)));
            let all = on(&swarm, |swarm| $step::ensemble(swarm, h, steps, alpha));
            print(&format!("Lorentz, {}, {lost}% stop early", $name), ratios_of(9, &until, &all));
        })*};
    }
    rows!(generic "generic psi_8_4", ordinary "plain psi_8_4", sixth "plain psi_8_6");

    let (stars, escape) = (stars(), |y: &[f64; 4]| y[0] * y[0] + y[1] * y[1] - 4.0);
    macro_rules! stars {
        ($($step:ident $name:literal),*) => {$(
            let until = on(&stars, |stars| drop($step::ensemble_until(stars, h, steps, escape)));
            let all = on(&stars, |stars| $step::ensemble(stars, h, steps));
            print(concat!("Hénon–Heiles, ", $name, " psi_8_4, 1% escape"), ratios_of(9, &until, &all));
        )*};
    }
    stars!(star "plain", generic_star "generic");
}

/// Stars of which one in a hundred has the energy to escape.
fn stars() -> Vec<[f64; 4]> {
    let energy = |n| if n % 100 == 0 { 0.3 } else { 0.125 };
    let star = |n| henon_heiles::on_section(energy(n), 0.5 * n as f64 / SWARM as f64, 0.0);
    (0..SWARM).filter_map(star).collect()
}

fn options(h: f64, alpha: f64) {
    let (stars, particles, steps) = (stars(), lorentz::swarm(SWARM), 2_000);
    let bound: Vec<_> = stars.into_iter().filter(|star| star[2] < 0.51).collect();
    let all = on(&bound, |stars| star::ensemble(stars, h, steps));
    let every = star::bind_ensemble().every(200, |y, _| y[3] = black_box(y[3]));
    let worked = on(&bound, |stars| drop(every.integrate(stars, h, steps)));
    print("every(200), Hénon–Heiles", ratios_of(9, &worked, &all));
    let energy =
        |&[x, y, u, v]: &[f64; 4]| u * u + v * v + x * x + y * y + 2.0 * y * (x * x - y * y / 3.0);
    let watch = star::bind_ensemble().watch_invariant(energy, 1e-4);
    let watched = on(&bound, |stars| drop(watch.integrate(stars, h, steps)));
    print("watch_invariant, Hénon–Heiles", ratios_of(9, &watched, &all));

    let all = on(&particles, |swarm| generic::ensemble(swarm, h, steps, alpha));
    let every = generic::bind_ensemble::<f64>(alpha).every(200, |y, _| y[3] = black_box(y[3]));
    let worked = on(&particles, |swarm| drop(every.integrate(swarm, h, steps)));
    print("every(200), generic Lorentz flows", ratios_of(9, &worked, &all));
}

fn tokamak() {
    let job = Job::new(None).unwrap();
    let (ions, h): (Vec<_>, _) =
        ((0..256).map(|index| job.birth(index)).collect(), job.step_size());
    let wall = |ion: &Ion| job.field.wall(ion[0]);
    let alone = on(&ions, |ions| {
        for ion in ions {
            let mut run = fast_ions::step::start(*ion, h, &job).unwrap();
            black_box(run.next_event(1e3 * h, Crossing::Rising, wall).unwrap());
        }
    });
    let swarm = on(&ions, |ions| drop(job.follow(ions, 1_000)));
    print("alphas on a spline of 129 × 129, psi_8_4", ratios_of(15, &alone, &swarm));
}

fn eccentric(h: f64) {
    let bodies: Vec<_> =
        (0..512).map(|n| pericentre(0.99 * f64::from(n * 37 % 512) / 511.0)).collect();
    let finished = |fates: Vec<Fate>| assert!(fates.iter().all(|fate| fate.time() == 62.8));
    let alone = one_by_one(&bodies, |body| {
        *body = ordinary_orbit::start_adaptive(*body, h).unwrap().state_at(62.8).unwrap();
    });
    let generic = on(&bodies, |bodies| finished(generic_orbit::ensemble_adaptive(bodies, h, 62.8)));
    print("generic flows", ratios_of(15, &alone, &generic));
    let plain = on(&bodies, |bodies| finished(ordinary_orbit::ensemble_adaptive(bodies, h, 62.8)));
    print("plain flows", ratios_of(15, &alone, &plain));
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    let (h, alpha) = black_box((0.1, 0.07));
    heading();
    for steps in [2_000, 10_000] {
        println!("the time of ensemble_until over that of ensemble: 2,048 states, {steps} steps");
        walls(h, steps, alpha);
    }
    println!("the time with an option over that of ensemble: psi_8_4, 2,000 steps");
    options(h, alpha);
    println!("the speed of ensemble_adaptive over one run at a time, e from 0 to 0.99, 10 periods");
    eccentric(h);
    println!("the speed of ensemble_until over one run at a time");
    tokamak();
}
