//! A swarm of charged particles over MPI: `splitting-mpi [PARTICLES [FILE]]`.
//!
//! Each rank integrates its share with `ensemble`, and the ranks reduce the largest energy error.
//! With a file, rank 0 also gathers the states, and writes them as little-endian `f64`.

// The shared problem alone, without the plots and solvers of its crate.
#[allow(dead_code)]
#[path = "../../splitting-lab/src/problems/lorentz.rs"]
mod lorentz;

use lorentz::{START, drift, energy, kick, rotate, turned};
use mpi::collective::SystemOperation;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use splitting::{Real, processed_method};
use std::io::Write;

const ALPHA: f64 = 0.07;
/// A rank's share travels as one message, whose count of numbers is a 32-bit integer.
const MAX_SHARE: usize = 300_000_000;

#[processed_method(psi_8_4, flows = [drift, kick, rotate], ensemble)]
fn step<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

fn main() {
    // Only this thread calls MPI. Rayon's threads run beside it.
    let (universe, _) =
        mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts once");
    if let Err(error) = simulate(&universe.world()) {
        eprintln!("error: {error}");
        // The other ranks may be waiting for this one.
        universe.world().abort(1);
    }
}

fn simulate(world: &impl Communicator) -> Result<(), String> {
    let (rank, ranks) = (world.rank() as usize, world.size() as usize);
    let mut arguments = std::env::args().skip(1);
    let count = arguments.next().unwrap_or("100000".into());
    let count =
        count.parse().ok().filter(|&count| count <= ranks * MAX_SHARE).ok_or_else(|| {
            format!(
                "{count:?} is no number of particles: give a whole number, up to {MAX_SHARE} a rank"
            )
        })?;

    // A particle's start depends on its index alone, and its result on its start alone.
    let share = count * rank / ranks..count * (rank + 1) / ranks;
    let mut swarm: Vec<_> = share.map(|index| turned(&START, index, count)).collect();
    step::ensemble(&mut swarm, 0.2, 1_000, ALPHA);

    // A maximum, unlike a sum, does not depend on how the swarm is divided. MPI's may drop a NaN.
    let errors = swarm.iter().map(|y| (energy(y, ALPHA) - energy(&START, ALPHA)).abs());
    let mine =
        errors.map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max);
    let mut largest = 0.0_f64;
    world.all_reduce_into(&mine, &mut largest, SystemOperation::max());
    if rank == 0 {
        println!("{count} particles, largest energy error {largest:e}");
    }

    match arguments.next() {
        Some(path) if rank == 0 => write(world, &swarm, &path)
            .map_err(|error| format!("cannot write {path:?}: {error}"))?,
        Some(_) => world.process_at_rank(0).send(swarm.as_flattened()),
        None => {}
    }
    Ok(())
}

fn write(world: &impl Communicator, own: &[[f64; 6]], path: &str) -> std::io::Result<()> {
    let mut file = std::io::BufWriter::new(std::fs::File::create(path)?);
    let others =
        (1..world.size()).flat_map(|rank| world.process_at_rank(rank).receive_vec::<f64>().0);
    for number in own.as_flattened().iter().copied().chain(others) {
        file.write_all(&number.to_le_bytes())?;
    }
    file.flush()
}
