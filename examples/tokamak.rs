//! Fast ions in a tokamak: `cargo run --release --example tokamak [G-EQDSK FILE]`.
//!
//! Each ion is followed until it hits the wall or has slowed down. Half-way the run is saved to a file,
//! and a second run resumes from that file. The ions and their flows are in
//! `splitting-lab/src/problems/fast_ions.rs`. The example `alphas` has collisions at their true rates.

use splitting::{Ensemble, Fate, Tick, Tracked};
use splitting_lab::fast_ions::{COLUMNS, Ion, Job, STEPS, row, step};
use splitting_lab::plot::{self, Panel, Scale::Linear};
use splitting_physics::plasma::{Random, scatter};
use std::error::Error;
use std::ops::ControlFlow;
use std::process::ExitCode;

const IONS: u64 = 4_000;

/// The steps between two collisions.
const INTERVAL: u64 = 200;

/// An ion has slowed down once it has this share of its speed at birth.
const SLOW: f64 = 0.5;

fn speed([_, v]: &Ion) -> f64 {
    v.iter().map(|v| v * v).sum::<f64>().sqrt()
}

/// Friction and scattering, which are strongest on the magnetic axis. Their rate is exaggerated, so
/// that they show within the short time of this example.
fn collide(ion: &mut Ion, tick: Tick, job: &Job) {
    let rate = (1.0 - job.field.flux(ion[0])).max(0.0) / (STEPS as f64 * job.step_size());
    ion[1] = ion[1].map(|v| v * (-rate * tick.elapsed).exp());
    // The random numbers depend on the tick alone, so a resumed run draws the same ones.
    scatter(
        &mut ion[1],
        tick.elapsed,
        0.2 * rate,
        &mut Random::new(2 + tick.count, tick.index as u64),
    );
}

fn simulate() -> Result<(), Box<dyn Error>> {
    let job = Job::new(std::env::args().nth(1).as_deref())?;
    let births: Vec<_> = (0..IONS).map(|index| job.birth(index)).collect();
    let (h, slow) = (job.step_size(), SLOW * speed(&births[0]));
    let swarm = || {
        step::bind_ensemble(&job)
            .until_any(|ion| [job.field.wall(ion[0]), slow - speed(ion)])
            .every(INTERVAL, |ion, tick| collide(ion, tick, &job))
    };

    let mut run = swarm().start(births, h)?;
    let bar = splitting_lab::progress_bar(STEPS);
    let progress = |before| {
        let bar = &bar;
        move |done| {
            bar.set_position(before + done);
            ControlFlow::Continue(())
        }
    };
    let half = run.advance_with(STEPS / 2, progress(0))?;
    std::fs::create_dir_all("target/plots")?;
    std::fs::write("target/tokamak.json", serde_json::to_string(&run.checkpoint())?)?;
    run.advance_with(STEPS - half, progress(half))?;
    bar.finish_and_clear();
    let (ions, end) = (run.state()?, run.time());
    report(&ions, end)?;

    let saved = serde_json::from_str(&std::fs::read_to_string("target/tokamak.json")?)?;
    if swarm().resume(saved)?.state_at(end)? != ions {
        return Err("the run that was resumed from target/tokamak.json ends otherwise".into());
    }
    println!("resumed from target/tokamak.json at step {half}, it ends with the same bits");
    draw(&job, &ions)
}

fn is_lost(ion: &Tracked<Ion>) -> bool {
    matches!(ion.fate, Some(Fate::Stopped { index: 0, .. }))
}

fn has_slowed(ion: &Tracked<Ion>) -> bool {
    matches!(ion.fate, Some(Fate::Stopped { index: 1, .. }))
}

/// Prints how many ions met each fate, and writes one line for each ion.
fn report(ions: &[Tracked<Ion>], end: f64) -> std::io::Result<()> {
    let count = |has: fn(&Tracked<Ion>) -> bool| ions.iter().filter(|ion| has(ion)).count();
    let (lost, confined) = (count(is_lost), count(|ion| ion.fate.is_none()));
    let slowed = count(has_slowed);
    println!("of {IONS} ions after {:.1} µs:", 1e6 * end);
    println!("{lost:>6} hit the wall\n{slowed:>6} slowed down\n{confined:>6} are still confined");
    println!("{:>6} left the field's grid inside the wall", ions.len() - lost - slowed - confined);

    let rows =
        ions.iter().zip(0..).map(|(ion, index)| row(index, &ion.state, ion.fate.as_ref(), end));
    std::fs::write("target/plots/tokamak.csv", format!("{COLUMNS}\n{}", rows.collect::<String>()))?;
    println!("wrote target/plots/tokamak.csv");
    Ok(())
}

/// Plots three orbits, and where on the wall the lost ions ended.
fn draw(job: &Job, ions: &[Tracked<Ion>]) -> Result<(), Box<dyn Error>> {
    let section = |&[[x, y, z], _]: &Ion| (x.hypot(y), z);
    let corners = job.field.limiter();
    let mut orbits =
        Panel::new("Three orbits without collisions", ("R in m", Linear), ("Z in m", Linear))
            .in_true_proportions();
    orbits.guide("wall", corners.iter().chain(&corners[..1]).map(|&[r, z]| (r, z)));
    let of_kind = |lost| (0..).zip(ions).filter(move |(_, ion)| is_lost(ion) == lost);
    for (index, _) in of_kind(false).take(2).chain(of_kind(true).take(1)) {
        let (mut path, mut label) = (vec![section(&job.birth(index))], "confined ion");
        let mut run = step::start(job.birth(index), job.step_size(), job)?;
        for output in run.outputs((1..STEPS).map(|n| 0.5 * job.step_size() * n as f64)) {
            let (_, ion) = output?;
            path.push(section(&ion));
            if job.field.wall(ion[0]) >= 0.0 {
                label = "lost ion";
                break;
            }
        }
        orbits.line(label, path);
    }

    // The poloidal angle is taken about the middle of the wall's outline, from the outer side upwards.
    let [r0, z0] = [0, 1].map(|axis| {
        let values = corners.iter().map(|corner| corner[axis]);
        0.5 * (values.clone().fold(f64::MAX, f64::min) + values.fold(f64::MIN, f64::max))
    });
    let mut counts = [0.0; 36];
    for (r, z) in of_kind(true).map(|(_, ion)| section(&ion.state)) {
        let degrees = (z - z0).atan2(r - r0).to_degrees();
        counts[(((degrees + 180.0) / 10.0) as usize).min(35)] += 1.0;
    }
    let mut hits = Panel::new(
        &format!("Where {} of {IONS} ions hit the wall", of_kind(true).count()),
        ("poloidal angle in degrees (0 is outboard, 90 is up)", Linear),
        ("ions in each 10 degrees", Linear),
    );
    let edges = (-18..18).map(|bin| 10.0 * f64::from(bin));
    hits.line("", edges.zip(counts).flat_map(|(from, n)| [(from, n), (from + 10.0, n)]));
    plot::save("tokamak", &[orbits, hits])
}

fn main() -> ExitCode {
    simulate()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
