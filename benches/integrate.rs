//! The macro beside what it replaces, per particle of the Lorentz problem: `cargo bench --bench integrate`.

use criterion::{Criterion, Throughput};
use splitting::{Real, processed_method};
use splitting_lab::by_hand::{Merged, pointer_table};
use splitting_lab::lorentz::{START, drift, kick, rotate, swarm};
use std::hint::black_box;

#[processed_method(psi_8_4, flows = [drift, kick, rotate], ensemble)]
fn step<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("lorentz");
    let (h, steps, alpha) = black_box((0.2, 1_000, 0.07));
    let (merged, method) = (Merged::new("psi_8_4", 3), splitting_lab::sweep::method("psi_8_4"));

    let mut one_particle = |name: &str, integrate: &dyn Fn(&mut [f64; 6])| {
        group.throughput(Throughput::Elements(1)).bench_function(name, |bencher| {
            bencher.iter(|| integrate(black_box(&mut START.clone())));
        });
    };
    one_particle("macro", &|y| step::integrate(y, h, steps, alpha));
    one_particle("merged by hand", &|y| merged.lorentz(y, h, steps, alpha));
    one_particle("function pointers", &|y| pointer_table(&method, y, h, steps, alpha));
    one_particle("run", &|y| {
        let mut run = step::start(*y, h, alpha).unwrap();
        run.advance(steps).unwrap();
        *y = run.state().unwrap();
    });

    let particles = swarm(256);
    group.throughput(Throughput::Elements(256)).bench_function("ensemble of 256", |bencher| {
        bencher.iter(|| step::ensemble(black_box(&mut particles.clone()), h, steps, alpha));
    });
    group.finish();
    criterion.final_summary();
}
