//! Fast ions in a tokamak, over MPI: `splitting-mpi [IONS [CSV FILE [G-EQDSK FILE]]]`.
//!
//! Each rank takes its share through `ensemble_until`, and the ranks add up their losses. With a
//! file, rank 0 also gathers each ion's fate and writes it.

mod job;

use job::{COLUMNS, Job, STEPS, row, step};
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use splitting::Fate;
use std::io::Write;

/// A rank's rows travel as one message, whose count of bytes is a 32-bit integer.
const MAX_SHARE: u64 = 10_000_000;

fn main() {
    // Only this thread calls MPI. Rayon's threads run beside it.
    let (universe, granted) =
        mpi::initialize_with_threading(Threading::Funneled).expect("MPI starts once");
    if granted < Threading::Funneled {
        eprintln!(
            "note: this MPI allows no other threads, so each rank uses one; start a rank for each core"
        );
        rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .use_current_thread()
            .build_global()
            .expect("no pool has started");
    }
    if let Err(error) = simulate(&universe.world()) {
        eprintln!("error: {error}");
        // The other ranks may be waiting for this one.
        universe.world().abort(1);
    }
}

fn simulate(world: &impl Communicator) -> Result<(), Box<dyn std::error::Error>> {
    let (rank, ranks) = (world.rank() as u64, world.size() as u64);
    check_against_slurm(ranks)?;
    let [count, table, equilibrium] = [1, 2, 3].map(|place| std::env::args().nth(place));
    let count = count.unwrap_or("100000".into());
    let count: u64 =
        count.parse().ok().filter(|&count| count <= ranks * MAX_SHARE).ok_or_else(|| {
            format!("{count:?} is no number of ions: give a whole number, up to {MAX_SHARE} a rank")
        })?;
    let job = Job::new(equilibrium.as_deref())?;
    // Before the work, so that a wrong path loses none of it.
    let unwritable = |error| format!("cannot write {:?}: {error}", table.as_deref().unwrap_or(""));
    let file = table
        .as_ref()
        .filter(|_| rank == 0)
        .map(std::fs::File::create)
        .transpose()
        .map_err(unwritable)?;

    // An ion's start depends on its index alone, and its fate on its start alone.
    let share = count * rank / ranks..count * (rank + 1) / ranks;
    let mut ions: Vec<_> = share.clone().map(|index| job.birth(index)).collect();
    let fates =
        step::ensemble_until(&mut ions, job.step_size, STEPS, |ion| job.field.wall(ion[0]), &job);

    let (mine, mut lost) =
        (fates.iter().filter(|fate| matches!(fate, Fate::Stopped { .. })).count(), 0_usize);
    world.all_reduce_into(&mine, &mut lost, SystemOperation::sum());
    if rank == 0 {
        println!("{lost} of {count} ions hit the wall");
    }

    let rows = || -> String {
        let each = share.zip(&ions).zip(&fates);
        each.map(|((index, ion), fate)| row(index, ion, fate)).collect()
    };
    match file {
        Some(file) => write(world, &rows(), file).map_err(unwritable)?,
        None if table.is_some() => world.process_at_rank(0).send(rows().as_bytes()),
        None => {}
    }
    Ok(())
}

/// Refuses a world of fewer ranks than Slurm has tasks. If `srun` and MPI do not understand each other,
/// every task is a world of its own, and would do the whole job and write the same file.
fn check_against_slurm(ranks: u64) -> Result<(), String> {
    // `srun` sets the first. The second is for the whole allocation.
    let count = |name| Some((name, std::env::var(name).ok()?.parse::<u64>().ok()?));
    match ["SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"].into_iter().find_map(count) {
        Some((name, tasks)) if ranks < tasks => Err(format!(
            "Slurm has {tasks} tasks, but MPI sees only {ranks}. Start the job with `srun --mpi=pmix`, \
             or another type from `srun --mpi=list`. To use fewer ranks on purpose, unset {name}"
        )),
        _ => Ok(()),
    }
}

fn write(world: &impl Communicator, own: &str, mut file: std::fs::File) -> std::io::Result<()> {
    write!(file, "{COLUMNS}\n{own}")?;
    (1..world.size())
        .try_for_each(|rank| file.write_all(&world.process_at_rank(rank).receive_vec::<u8>().0))
}
