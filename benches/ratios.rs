//! Our own variants against each other, interleaved in one run: `cargo bench --bench ratios`.

use splitting::{InstructionSet, Real, processed_method};
use splitting_lab::by_hand::{self, Merged};
use splitting_lab::lorentz::{self, START, drift, kick, rotate};
use splitting_lab::timing::{heading, on, one_by_one, print, ratios, row};
use splitting_lab::{planets, rotor, solar_system as solar, two_stream};
use splitting_physics::gravity::System;
use std::hint::black_box;
use std::time::Instant;

#[processed_method(psi_8_4, flows = [drift, kick, rotate], ensemble)]
fn step<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

#[processed_method(psi_8_4, flows = [rotor::drift, rotor::kick], ensemble)]
fn trigonometric<T: Real>(y: &mut [T; 2], h: T);

#[processed_method(aba_1064, flows = [solar::kepler, solar::perturbation])]
fn planetary(planets: &mut solar::Planets<f64>, h: f64);

#[processed_method(wisdom_holman, flows = [System::kepler, System::interaction])]
fn belt(system: &mut System, h: f64);

#[processed_method(rkn_6_4, flows = [two_stream::drift, two_stream::kick])]
fn plasma(plasma: &mut two_stream::Plasma, h: f64, poisson: &mut two_stream::Poisson);

/// The rotation, as a user writes it who forgets `#[inline(always)]`. A wrapper around the shared
/// one would be small enough to be inlined anyway.
fn forgotten_rotate<T: Real>([x, y, _, u, v, _]: &mut [T; 6], h: T, _: f64) {
    let (sin, cos) = (h * (*x * *x + *y * *y).sqrt()).sin_cos();
    (*u, *v) = (cos * *u - sin * *v, sin * *u + cos * *v);
}

#[processed_method(psi_8_4, flows = [drift, kick, forgotten_rotate], ensemble)]
fn forgotten<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

#[inline(always)]
fn whole_loop<T: Real>(y: &mut [T; 6], h: T, merged: &Merged, alpha: f64) {
    merged.lorentz(y, h, STEPS, alpha);
}

// One call of the hand-written loop, to get it onto the same lanes.
#[processed_method(lie_trotter, flows = [(whole_loop, whole_loop)], ensemble)]
fn loop_on_lanes<T: Real>(y: &mut [T; 6], h: T, merged: &Merged, alpha: f64);

#[inline(always)]
fn only_fma<T: Real>(y: &mut [T; 4], h: T) {
    for _ in 0..100 {
        y.iter_mut().for_each(
            #[inline(always)]
            |y| *y = y.mul_add(h, h),
        );
    }
}

#[processed_method(lie_trotter, flows = [(only_fma, only_fma)], ensemble)]
fn peak<T: Real>(y: &mut [T; 4], h: T);

const STEPS: u64 = 1_000;
const SWARM: usize = 512;

/// In one stage of the Lorentz problem: drift 6, radius 4, pull 4, two kicks 8, rotation 7, `sin_cos` 29.
const FLOPS_A_STAGE: f64 = 58.0;

fn scalars(h: f64, alpha: f64) {
    let (particles, merged) = (lorentz::swarm(32), Merged::new("psi_8_4", 3));
    let ours = one_by_one(&particles, |y| step::integrate(y, h, STEPS, alpha));
    let (mut expected, mut actual) = (START, START);
    step::integrate(&mut expected, h, STEPS, alpha);
    merged.lorentz(&mut actual, h, STEPS, alpha);
    assert_eq!(actual, expected, "the hand-written loop does the same work");
    row(
        "Lorentz: integrate, over a merged loop",
        &one_by_one(&particles, |y| merged.lorentz(y, h, STEPS, alpha)),
        &ours,
    );
    let method = splitting_lab::sweep::method("psi_8_4");
    let pointers = one_by_one(&particles, |y| by_hand::pointer_table(&method, y, h, STEPS, alpha));
    row("Lorentz: integrate, over function pointers", &pointers, &ours);
    let run = one_by_one(&particles, |y| {
        let mut run = step::start(*y, h, alpha).unwrap();
        run.advance(STEPS).unwrap();
        *y = run.state().unwrap();
    });
    row("Lorentz: advance, over integrate", &ours, &run);

    let (system, merged) = (solar::perturbed(1, 0.0), Merged::new("aba_1064", 2));
    let by_hand = one_by_one(&system, |planets| merged.solar_system(planets, 40.0 * h, STEPS));
    let ours = one_by_one(&system, |planets| planetary::integrate(planets, 40.0 * h, STEPS));
    row("solar system: integrate, over a merged loop", &by_hand, &ours);
}

fn lanes(h: f64, alpha: f64) {
    let (particles, rotors, merged) =
        (lorentz::swarm(SWARM), rotor::swarm(SWARM), Merged::new("psi_8_4", 3));
    let scalar = one_by_one(&particles, |y| step::integrate(y, h, STEPS, alpha));
    let ensemble = on(&particles, |swarm| step::ensemble(swarm, h, STEPS, alpha));
    for set in InstructionSet::available() {
        row(&format!("Lorentz: ensemble on {set}, over integrate"), &scalar, &|| {
            set.limit(&ensemble)
        });
        let scalar = one_by_one(&rotors, |y| trigonometric::integrate(y, h, STEPS));
        let ensemble = on(&rotors, |swarm| trigonometric::ensemble(swarm, h, STEPS));
        row(&format!("sin_cos flows: ensemble on {set}, over integrate"), &scalar, &|| {
            set.limit(&ensemble)
        });
    }
    let single: Vec<_> = particles.iter().map(|y| y.map(|x| x as f32)).collect();
    row(
        "Lorentz: ensemble of f32, over f64",
        &ensemble,
        &on(&single, |swarm| step::ensemble(swarm, h as f32, STEPS, alpha)),
    );
    let by_hand = on(&particles, |swarm| loop_on_lanes::ensemble(swarm, h, 1, &merged, alpha));
    row("Lorentz: ensemble, over a merged loop on the same lanes", &by_hand, &ensemble);
    let forgotten = on(&particles, |swarm| forgotten::ensemble(swarm, h, STEPS, alpha));
    row("Lorentz: ensemble with a flow not inlined, over integrate", &scalar, &forgotten);

    let accumulators = [[0.5; 4]; SWARM];
    let times = ratios(&on(&accumulators, |swarm| peak::ensemble(swarm, h, STEPS)), &ensemble);
    let flops = (8.0 * FLOPS_A_STAGE) / (100.0 * 4.0 * 2.0);
    print("Lorentz: flops of the ensemble, over those of pure FMA", times.map(|time| time * flops));

    let two = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let many = lorentz::swarm(8 * SWARM);
    let work = on(&many, |swarm| step::ensemble(swarm, h, STEPS, alpha));
    row("Lorentz: ensemble on two threads, over one", &work, &|| two.install(&work));
    // What the machine gives two threads that share nothing and never wait for each other's work.
    let one = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let apart = || {
        std::thread::scope(|scope| {
            let other = scope.spawn(|| one.install(&work));
            work() + other.join().unwrap()
        })
    };
    row("Lorentz: two separate ensembles at once, over one", &work, &apart);
}

/// The time per particle, and the most bytes allocated at once.
fn measured(particles: usize, mut work: impl FnMut()) -> String {
    let mut least = f64::INFINITY;
    let heap = allocation_counter::measure(|| {
        for _ in 0..3 {
            let clock = Instant::now();
            work();
            least = least.min(clock.elapsed().as_secs_f64());
        }
    });
    format!(
        "{particles:>9} particles {:>8.1} ns each {:>10} bytes allocated",
        1e9 * least / particles as f64,
        heap.bytes_max
    )
}

fn scaling(h: f64, alpha: f64) {
    println!("\nLorentz: 20 steps of ensemble");
    for particles in [10_000, 100_000, 1_000_000, 10_000_000] {
        let mut swarm = lorentz::swarm(particles);
        println!("{}", measured(particles, || step::ensemble(&mut swarm, h, 20, alpha)));
    }
    println!("asteroids: a new system, and 20 steps");
    for particles in [10_000, 100_000, 1_000_000] {
        let bodies = planets::asteroids(particles);
        let work = || belt::integrate(&mut System::new(&bodies).unwrap(), h, 20);
        println!("{}", measured(particles as usize, work));
    }
    println!("two streams: a new plasma, and 10 steps");
    for particles in [100_000, 300_000, 1_000_000] {
        let mut poisson = two_stream::Poisson::default();
        let work = || {
            plasma::integrate(&mut two_stream::Plasma::two_beams(particles), h, 10, &mut poisson)
        };
        println!("{}", measured(particles, work));
    }
}

fn main() {
    // The work stays on this thread, where its allocations are counted.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let (h, alpha) = black_box((0.2, 0.07));
    heading();
    scalars(h, alpha);
    lanes(h, alpha);
    scaling(h, alpha);
}
