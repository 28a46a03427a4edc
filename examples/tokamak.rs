//! Fast ions in a tokamak: `cargo run --release --example tokamak [G-EQDSK FILE]`.
//!
//! The ions and their flows are in `splitting-lab/src/problems/fast_ions.rs`.

use splitting::{Fate, start_ensemble_until};
use splitting_lab::fast_ions::{COLUMNS, Ion, Job, STEPS, row, step};
use splitting_lab::plot::{self, Panel, Scale::Linear};
use std::error::Error;
use std::ops::ControlFlow;
use std::process::ExitCode;

const IONS: u64 = 4_000;

fn section(&[[x, y, z], _]: &Ion) -> (f64, f64) {
    (x.hypot(y), z)
}

fn simulate() -> Result<(), Box<dyn Error>> {
    let job = Job::new(std::env::args().nth(1).as_deref())?;
    let (h, wall) = (job.step_size(), |ion: &Ion| job.field.wall(ion[0]));
    let births = (0..IONS).map(|index| job.birth(index)).collect();
    let mut run = start_ensemble_until(step::bind_ensemble(&job), births, h, wall)?;
    let bar = splitting_lab::progress_bar(STEPS);
    run.advance_with(STEPS, |done| {
        bar.set_position(done);
        ControlFlow::Continue(())
    })?;
    bar.finish_and_clear();

    let (ions, end) = (run.state()?, run.time());
    let is_lost = |fate: &Option<Fate<_>>| matches!(fate, Some(Fate::Stopped { .. }));
    let hits: Vec<_> =
        ions.iter().filter(|ion| is_lost(&ion.fate)).map(|ion| section(&ion.state)).collect();
    println!(
        "{:.1}% of {IONS} ions hit the wall within {:.1} µs",
        100.0 * hits.len() as f64 / IONS as f64,
        1e6 * end
    );
    let off_grid = ions.iter().filter(|ion| ion.fate.is_some()).count() - hits.len();
    if off_grid > 0 {
        println!("{off_grid} left the file's grid before they reached it");
    }
    let rows =
        ions.iter().zip(0..).map(|(ion, index)| row(index, &ion.state, ion.fate.as_ref(), end));
    std::fs::create_dir_all("target/plots")?;
    std::fs::write("target/plots/tokamak.csv", format!("{COLUMNS}\n{}", rows.collect::<String>()))?;
    println!("wrote target/plots/tokamak.csv");

    let with_limiter = |title| {
        let (mut panel, corners) =
            (Panel::new(title, ("R in m", Linear), ("Z in m", Linear)), job.field.limiter());
        panel.guide("limiter", corners.iter().chain(&corners[..1]).map(|&[r, z]| (r, z)));
        panel
    };
    let (mut orbits, mut losses) =
        (with_limiter("Orbits"), with_limiter("Where ions hit the wall"));
    for (name, lost) in [("confined", false), ("lost", true)] {
        for (ion, index) in ions
            .iter()
            .zip(0..)
            .filter(|(ion, _)| is_lost(&ion.fate) == lost)
            .take(2 - usize::from(lost))
        {
            let until = ion.fate.as_ref().map_or(end, Fate::time);
            let times = (0..=STEPS)
                .map(|n| 0.5 * h * n as f64)
                .filter(|&time| time < until)
                .chain(lost.then_some(until));
            let mut run = step::start(job.birth(index), h, &job)?;
            let path = run.outputs(times).map(|output| output.map(|(_, ion)| section(&ion)));
            orbits.line(&format!("ion {index}, {name}"), path.collect::<Result<Vec<_>, _>>()?);
        }
    }
    losses.dots("hits", hits);
    plot::save("tokamak", &[orbits, losses])
}

fn main() -> ExitCode {
    simulate()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
