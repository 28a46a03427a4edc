//! Fusion alphas slow down in a tokamak, until each is thermal or lost.
//!
//! `cargo run --release --example alphas [G-EQDSK FILE [COCOS]]`. With no file it takes Solov'ev's field.
//!
//! To run it in a crate of your own: `cargo add splitting splitting-physics`, and
//! `cargo add plotters --no-default-features --features svg_backend,line_series`.
//! Units are SI, with temperatures and energies in electronvolts.

use plotters::prelude::*;
use splitting::{Ensemble, Fate, Real, State, Tick, processed_method};
use splitting_physics::plasma::{
    Background, Collisions, Equilibrium, Random, Species, rotate_generic,
};
use std::error::Error;
use std::f64::consts::TAU;
use std::process::ExitCode;

const ALPHAS: u64 = 1_000;
const ALPHA: Species = Species::ALPHA;
const ELECTRONVOLT: f64 = 1.602_176_634e-19;
const BIRTH_ENERGY: f64 = 3.52e6;
/// An alpha counts as thermal below this energy, which is four times the central temperature.
const THERMAL_ENERGY: f64 = 6e4;
/// Slowing down takes half a second, or ten million gyrations. To finish in minutes, the collisions
/// are made this much faster. An alpha still makes many orbits while it slows. Set it to 1 for research.
const SPEED_UP: f64 = 1e3;
/// An alpha that is still fast after this much time of collisions is counted as such.
const LONGEST_TIME: f64 = 3.0;

/// The plasma at a normalised flux.
fn background(flux: f64) -> Background {
    let (density, temperature) = (1e20 * (1.0 - 0.8 * flux * flux), 15e3 * (1.0 - 0.95 * flux));
    Background { density, temperature, coulomb_logarithm: 17.0 }
}

#[derive(Clone, State)]
struct Alpha<T> {
    x: [T; 3],
    v: [T; 3],
    /// The energy that it has given to the electrons, and to the ions.
    heating: [T; 2],
}

#[splitting::flows]
fn drift<T: Real>(Alpha { x, v, .. }: &mut Alpha<T>, h: T, _: &Equilibrium) {
    *x = [x[0] + h * v[0], x[1] + h * v[1], x[2] + h * v[2]];
}

#[splitting::flows]
fn turn<T: Real>(Alpha { x, v, .. }: &mut Alpha<T>, h: T, field: &Equilibrium) {
    rotate_generic(v, h, T::from_f64(ALPHA.charge / ALPHA.mass), field.magnetic_generic(*x));
}

#[processed_method(bm_6_4, flows = [drift, turn], ensemble)]
fn step<T: Real>(alpha: &mut Alpha<T>, h: T, field: &Equilibrium);

fn energy(alpha: &Alpha<f64>) -> f64 {
    0.5 * ALPHA.mass * alpha.v.iter().map(|v| v * v).sum::<f64>() / ELECTRONVOLT
}

/// An alpha with any direction, at a place that is drawn in proportion to (nT)², like the fusion rate.
fn birth(field: &Equilibrium, index: u64) -> Alpha<f64> {
    let (mut random, [axis, height]) = (Random::new(1, index), field.axis());
    let rate = |flux| (background(flux).density * background(flux).temperature).powi(2);
    let x = loop {
        let x = [
            2.0 * axis * random.uniform().sqrt(),
            0.0,
            height + axis * (4.0 * random.uniform() - 2.0),
        ];
        if field.flux_in_plasma(x).is_some_and(|flux| random.uniform() * rate(0.0) < rate(flux)) {
            break x;
        }
    };
    let (pitch, (sin, cos)) = (2.0 * random.uniform() - 1.0, (TAU * random.uniform()).sin_cos());
    let (speed, across) =
        ((2.0 * BIRTH_ENERGY * ELECTRONVOLT / ALPHA.mass).sqrt(), (1.0 - pitch * pitch).sqrt());
    Alpha {
        x,
        v: [across * cos, pitch, across * sin].map(|share| speed * share),
        heating: [0.0; 2],
    }
}

fn simulate() -> Result<(), Box<dyn Error>> {
    let read =
        |path: &str| std::fs::read(path).map_err(|error| format!("cannot read {path}: {error}"));
    let field = match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [] => Equilibrium::from_geqdsk(&solovev())?,
        [path] => Equilibrium::from_geqdsk(&String::from_utf8_lossy(&read(path)?))?,
        [path, cocos] => {
            let cocos = cocos.parse().map_err(|_| format!("`{cocos}` is no COCOS index"))?;
            Equilibrium::from_geqdsk_cocos(&String::from_utf8_lossy(&read(path)?), cocos)?
        }
        _ => return Err("give at most a G-EQDSK file and its COCOS index".into()),
    };
    field.notes().iter().for_each(|note| println!("note: {note}"));

    let collisions = Collisions::new(ALPHA, &[(Species::DEUTERON, 0.5), (Species::TRITON, 0.5)])?;
    let collide = |alpha: &mut Alpha<f64>, tick: Tick| {
        if let Some(flux) = field.flux_in_plasma(alpha.x) {
            let (time, random) = (SPEED_UP * tick.elapsed, &mut Random::at(2, tick));
            let heating = collisions.apply(&mut alpha.v, time, background(flux), random);
            alpha.heating = [alpha.heating[0] + heating.electrons, alpha.heating[1] + heating.ions];
        }
    };
    // Six steps to a gyration on the axis.
    let on_axis = field.magnetic([field.axis()[0], 0.0, field.axis()[1]])[1].abs();
    let h = TAU / 6.0 * ALPHA.mass / (ALPHA.charge * on_axis);
    if !h.is_normal() {
        return Err("the file has no toroidal field on its axis".into());
    }
    let mut alphas: Vec<_> = (0..ALPHAS).map(|index| birth(&field, index)).collect();
    let fates = step::bind_ensemble(&field)
        .until_any(|alpha| {
            [field.wall(alpha.x), field.field_edge(alpha.x), 1.0 - energy(alpha) / THERMAL_ENERGY]
        })
        .every(200, collide)
        .integrate(&mut alphas, h, (LONGEST_TIME / SPEED_UP / h) as u64);

    // The first three are in the order of the functions of `until_any`.
    let names = ["hit the wall", "left the field", "thermal", "still fast", "not finite"];
    let mut groups = names.map(|_| Vec::new());
    for (alpha, fate) in alphas.iter().zip(&fates) {
        let group = match *fate {
            Fate::Stopped { index, .. } => index,
            Fate::Finished { .. } => 3,
            _ => 4,
        };
        groups[group].push(alpha);
    }
    let percent = |energy: f64| 100.0 * energy / (ALPHAS as f64 * BIRTH_ENERGY);
    let mut total = 0.0;
    let mut row = |name: &str, count: String, energy: f64| {
        total += energy;
        println!("{name:<20}{count:>8}{:>11.3}%", percent(energy));
    };
    println!("{:<20}{:>8}{:>12}", "", "alphas", "energy");
    for (name, group) in names.iter().zip(&groups) {
        row(
            name,
            group.len().to_string(),
            group.iter().fold(0.0, |sum, alpha| sum + energy(alpha)),
        );
    }
    for (index, name) in ["given to electrons", "given to ions"].iter().enumerate() {
        row(name, String::new(), alphas.iter().map(|alpha| alpha.heating[index]).sum());
    }
    println!(
        "{:<20}{:>8}{:>11.3}%",
        "total",
        groups.iter().map(Vec::len).sum::<usize>(),
        percent(total)
    );
    plot(&field, &groups, &names)
}

/// Draws where the alphas ended, with a metre as long along R as along Z.
fn plot(
    field: &Equilibrium,
    groups: &[Vec<&Alpha<f64>>],
    names: &[&str],
) -> Result<(), Box<dyn Error>> {
    const HEIGHT: f64 = 640.0;
    const FRAME: u32 = 50;
    const LEGEND: u32 = 190;
    let range = |axis: usize| {
        let ends = field.limiter().iter().map(|corner| corner[axis]);
        ends.clone().fold(f64::MAX, f64::min) - 0.05..ends.fold(f64::MIN, f64::max) + 0.05
    };
    let (radii, heights) = (range(0), range(1));
    let width = HEIGHT * (radii.end - radii.start) / (heights.end - heights.start);
    std::fs::create_dir_all("target/plots")?;
    let size = (width.round() as u32 + FRAME + LEGEND, HEIGHT as u32 + 2 * FRAME);
    let page = SVGBackend::new("target/plots/alphas.svg", size).into_drawing_area();
    page.fill(&WHITE)?;
    page.draw(&Text::new(
        format!("Where {ALPHAS} fusion alphas end"),
        (FRAME as i32, 18),
        ("sans-serif", 20),
    ))?;
    let mut chart = ChartBuilder::on(&page)
        .margin_top(FRAME)
        .margin_right(LEGEND)
        .set_left_and_bottom_label_area_size(FRAME)
        .build_cartesian_2d(radii, heights)?;
    chart.configure_mesh().disable_mesh().x_labels(6).x_desc("R in m").y_desc("Z in m").draw()?;
    for (curve, colour) in [(field.boundary(), RGBColor(170, 170, 170)), (field.limiter(), BLACK)] {
        let closed = curve.iter().chain(curve.first()).map(|&[radius, z]| (radius, z));
        chart.draw_series(LineSeries::new(closed, colour))?;
    }
    let colours = [(213, 94, 0), (204, 121, 167), (0, 114, 178), (0, 158, 115), (0, 0, 0)];
    let styles = colours.map(|(red, green, blue)| RGBColor(red, green, blue).mix(0.6).filled());
    let shown = groups.iter().zip(names).zip(styles).filter(|((group, _), _)| !group.is_empty());
    for (((group, name), style), line) in shown.zip(0..) {
        let dot =
            |alpha: &&Alpha<f64>| Circle::new((alpha.x[0].hypot(alpha.x[1]), alpha.x[2]), 2, style);
        chart.draw_series(group.iter().map(dot))?;
        let (left, top) = ((size.0 - LEGEND) as i32 + 20, FRAME as i32 + 22 * line);
        page.draw(&Circle::new((left, top + 5), 4, style))?;
        page.draw(&Text::new(
            format!("{name}: {}", group.len()),
            (left + 10, top),
            ("sans-serif", 16),
        ))?;
    }
    page.present()?;
    println!("wrote target/plots/alphas.svg");
    Ok(())
}

/// A G-EQDSK file of Solov'ev's field, ψ = C ((R² − R₀²)²/4 + R²Z²/κ²), with a wall just outside the plasma.
fn solovev() -> String {
    const NODES: usize = 65;
    const POINTS: usize = 100;
    let (r0, b0, kappa, c, size) = (3.0, 5.0, 1.6, 0.25, 2.6);
    let (left, width, height, edge) = (1.5, 2.75, 4.4, c * size * size);
    // The surface ψ = Cs² is R² = R₀² + 2s cos θ and RZ = κs sin θ.
    let surface = |s: f64| -> Vec<[f64; 2]> {
        let point = |(sin, cos): (f64, f64)| {
            let radius = (r0 * r0 + 2.0 * s * cos).sqrt();
            [radius, kappa * s * sin / radius]
        };
        (0..POINTS).map(|n| point((TAU * n as f64 / POINTS as f64).sin_cos())).collect()
    };
    // μ₀j = −2C (1 + 1/κ²) R, and ∫R dR dZ is πκs² times the mean of 2 sin²θ/R on the boundary.
    let mean =
        surface(size).iter().map(|[r, z]| 2.0 * r * (z / (kappa * size)).powi(2)).sum::<f64>()
            / POINTS as f64;
    let current = -c * (kappa + 1.0 / kappa) * size * size * mean / 2e-7;
    let psi = (0..NODES * NODES).map(|node| {
        let [across, up] = [node % NODES, node / NODES].map(|n| n as f64 / (NODES - 1) as f64);
        let (r, z) = (left + width * across, height * (up - 0.5));
        c * (0.25 * (r * r - r0 * r0).powi(2) + (r * z / kappa).powi(2))
    });
    let header = [
        width, height, r0, left, 0.0, r0, 0.0, 0.0, edge, b0, current, 0.0, 0.0, r0, 0.0, 0.0, 0.0,
        edge, 0.0, 0.0,
    ];
    // After the header come F, three profiles that are not needed, ψ and q.
    let numbers = [
        header.into(),
        vec![r0 * b0; NODES],
        vec![0.0; 3 * NODES],
        psi.collect(),
        vec![0.0; NODES],
    ];
    let curves = [surface(size), surface(1.1 * size)].concat();
    let lines = |numbers: &[f64]| {
        numbers.iter().map(|number| format!("{number:.15e}\n")).collect::<String>()
    };
    format!(
        "Solov'ev 0 {NODES} {NODES}\n{}{POINTS} {POINTS}\n{}",
        lines(&numbers.concat()),
        lines(curves.as_flattened())
    )
}

fn main() -> ExitCode {
    simulate()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
