//! Ordinary Rust on vector lanes, beside generic flows and hand-written loops:
//! `cargo bench --bench ordinary`.

use splitting::{InstructionSet, Real, for_each, for_each_pair, processed_method};
use splitting_lab::by_hand::boris_arrays;
use splitting_lab::lorentz::{self, boris_rotate};
use splitting_lab::ordinary::{plain, tabulated, vectors};
use splitting_lab::timing::{heading, on, one_by_one, row};
use std::hint::black_box;
use std::sync::Mutex;
use std::time::Instant;

#[processed_method(psi_8_4, flows = [lorentz::drift, lorentz::kick, lorentz::rotate], ensemble)]
fn generic<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

#[processed_method(psi_8_4, flows = [plain::drift, plain::kick, plain::rotate], ensemble)]
fn any_angle(y: &mut [f64; 6], h: f64, alpha: f64);

#[processed_method(psi_8_4, flows = [plain::drift, plain::kick, plain::rotate_a_little], ensemble)]
fn small_angle(y: &mut [f64; 6], h: f64, alpha: f64);

#[processed_method(psi_8_4, flows = [vectors::drift, vectors::kick, vectors::rotate], ensemble)]
fn of_vectors(ion: &mut vectors::Ion, h: f64, alpha: f64);

#[processed_method(psi_8_4, flows = [tabulated::drift, tabulated::kick, tabulated::rotate], ensemble)]
fn of_table(y: &mut [f64; 6], h: f64, field: &tabulated::Field);

#[processed_method(strang, flows = [plain::drift, plain::kick, boris_rotate], ensemble)]
fn push(y: &mut [f64; 6], h: f64, alpha: f64);

const STEPS: u64 = 200;

fn swarms(set: InstructionSet, h: f64, alpha: f64) {
    let (particles, ions, field) =
        (lorentz::swarm(256), vectors::swarm(256), tabulated::Field::new(alpha));
    let lanes = on(&particles, |swarm| generic::ensemble(swarm, h, STEPS, alpha));
    let plain = on(&particles, |swarm| any_angle::ensemble(swarm, h, STEPS, alpha));
    row(&format!("{set}: plain f64, over generic flows"), &lanes, &plain);
    row(
        &format!("{set}: the same with sinc_cos_of_square, over generic flows"),
        &lanes,
        &on(&particles, |swarm| small_angle::ensemble(swarm, h, STEPS, alpha)),
    );
    row(
        &format!("{set}: plain f64, over integrate"),
        &one_by_one(&particles, |y| any_angle::integrate(y, h, STEPS, alpha)),
        &plain,
    );
    row(
        &format!("{set}: nalgebra, over integrate"),
        &one_by_one(&ions, |ion| of_vectors::integrate(ion, h, STEPS, alpha)),
        &on(&ions, |ions| of_vectors::ensemble(ions, h, STEPS, alpha)),
    );
    row(
        &format!("{set}: a table, over integrate"),
        &one_by_one(&particles, |y| of_table::integrate(y, h, STEPS, &field)),
        &on(&particles, |swarm| of_table::ensemble(swarm, h, STEPS, &field)),
    );
}

#[splitting::flows]
fn one_step(set: InstructionSet, count: usize, h: f64, alpha: f64) {
    let structs = lorentz::swarm(count);
    let arrays = Mutex::new(
        [0, 1, 2, 3, 4, 5].map(|axis| structs.iter().map(|y| y[axis]).collect::<Vec<_>>()),
    );
    let structs = Mutex::new(structs);
    let repeated = |work: &dyn Fn()| {
        (0..1 + 100_000 / count).for_each(|_| work());
        1
    };
    // One row of nothing, to have the whole loop compiled for the same instructions.
    let boris = || {
        repeated(&|| {
            for_each(&mut [()], |()| {
                boris_arrays(
                    arrays.lock().unwrap().each_mut().map(|array| &mut array[..]),
                    h,
                    alpha,
                )
            })
        })
    };
    row(&format!("{set}: a step of {count} in arrays, over a Boris loop"), &boris, &|| {
        repeated(&|| push::ensemble_arrays(arrays.lock().unwrap().each_mut(), h, 1, alpha))
    });
    row(&format!("{set}: a step of {count} structs, over a Boris loop"), &boris, &|| {
        repeated(&|| push::ensemble(&mut structs.lock().unwrap(), h, 1, alpha))
    });
}

#[splitting::flows]
fn direct_sum(set: InstructionSet) {
    fn attract(force: &mut [f64; 3], x: &[f64; 3], other: &[f64; 3]) {
        let line = [0, 1, 2].map(|axis| other[axis] - x[axis]);
        let squared = line[0] * line[0] + line[1] * line[1] + line[2] * line[2] + 1e-4;
        let strength = 1.0 / (squared * squared.sqrt());
        (0..3).for_each(|axis| force[axis] += strength * line[axis]);
    }
    let bodies: Vec<_> = lorentz::swarm(512).iter().map(|y| [y[0], y[1], y[3]]).collect();
    let x = [0, 1, 2].map(|axis| bodies.iter().map(|x| x[axis]).collect::<Vec<_>>());
    let double_loop = on(&[[0.0; 3]; 512], |forces| {
        for (force, x) in forces.iter_mut().zip(&bodies) {
            bodies.iter().for_each(|other| attract(force, x, other));
        }
    });
    row(&format!("{set}: for_each_pair on 512 bodies, over a double loop"), &double_loop, &|| {
        let mut forces = [[0.0; 512]; 3];
        for_each_pair((forces.each_mut(), x.each_ref()), &bodies, |(force, x), other| {
            attract(force, &x.map(|x| *x), other)
        });
        black_box(forces);
        512
    });
}

/// The median time of a call on 256 states that takes no step.
fn empty_call(h: f64, alpha: f64) -> f64 {
    let mut swarm = lorentz::swarm(256);
    let mut time = |_| {
        let clock = Instant::now();
        push::ensemble(&mut swarm, h, black_box(0), alpha);
        1e6 * clock.elapsed().as_secs_f64()
    };
    let mut times: Vec<f64> = (0..1_001).map(&mut time).collect();
    times.sort_by(f64::total_cmp);
    times[500]
}

fn main() {
    // This thread is outside the pool, as a user's is.
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    let (h, alpha) = black_box((0.2, 0.07));
    heading();
    for set in InstructionSet::available() {
        set.limit(|| {
            swarms(set, h, alpha);
            one_step(set, 2_000, h, alpha);
            one_step(set, 1_000_000, h, alpha);
            direct_sum(set);
        });
    }
    println!(
        "\nall that a call on 256 states costs besides its steps: {:.2} µs",
        empty_call(h, alpha)
    );
}
