//! Where could Saturn be? A map of MEGNO over its semi-major axis and eccentricity, with Jupiter at
//! 5.2 au. Each cell is one system, integrated for about 1,000 of Jupiter's orbits.
//!
//! To run it in a crate of your own: `cargo add splitting splitting-physics indicatif`, and
//! `cargo add plotters --no-default-features --features svg_backend`.
//! Lengths are in au and masses in solar masses, so a year is 2π.

use indicatif::ProgressIterator;
use plotters::prelude::*;
use splitting::{Ensemble, Real, processed_method};
use splitting_physics::gravity::{Body, Elements, SmallSystem};
use std::error::Error;

const CELLS: usize = 128;
const AXES: [f64; 2] = [6.5, 11.5];
const MAX_ECCENTRICITY: f64 = 0.4;

#[processed_method(strang, flows = [SmallSystem::kepler, SmallSystem::interaction], ensemble)]
fn step<T: Real>(system: &mut SmallSystem<T, 2>, h: T);

/// Saturn's semi-major axis and eccentricity, so many cells from the lower left corner.
fn place(column: f64, row: f64) -> (f64, f64) {
    (AXES[0] + (AXES[1] - AXES[0]) * column / CELLS as f64, MAX_ECCENTRICITY * row / CELLS as f64)
}

fn system((axis, eccentricity): (f64, f64)) -> Result<SmallSystem<f64, 2>, Box<dyn Error>> {
    let sun = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };
    let jupiter = Elements { eccentricity: 0.05, ..Elements::circular(5.2 * 0.95) };
    let saturn =
        Elements { eccentricity, argument: 1.4, ..Elements::circular(axis * (1.0 - eccentricity)) };
    let saturn = saturn.at_mean_longitude(2.0)?;
    Ok(SmallSystem::new(&[
        sun,
        sun.satellite(9.55e-4, &jupiter)?,
        sun.satellite(2.86e-4, &saturn)?,
    ])?)
}

fn main() -> Result<(), Box<dyn Error>> {
    // A system stops when a planet is 30 au from the Sun, and its MEGNO is then NaN.
    let swarm = step::bind_ensemble().until_any(|system: &SmallSystem<f64, 2>| {
        system.orbits().map(|orbit| orbit.x.iter().map(|x| x * x).sum::<f64>() - 30.0 * 30.0)
    });
    let mut map = Vec::new();
    for row in (0..CELLS).progress() {
        let cells = (0..CELLS).map(|column| system(place(column as f64 + 0.5, row as f64 + 0.5)));
        map.push(swarm.megno(&cells.collect::<Result<Vec<_>, _>>()?, 3.0, 25_000));
    }
    let regular = map.concat().into_iter().filter(|&megno| megno < 3.0).count();
    println!("{regular} of {} systems are regular", CELLS * CELLS);
    draw(&map)
}

fn draw(map: &[Vec<f64>]) -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all("target/plots")?;
    let page = SVGBackend::new("target/plots/stability_map.svg", (720, 620)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut frame = ChartBuilder::on(&page);
    frame.caption(
        "MEGNO: white is regular, dark blue is chaotic, and grey has escaped",
        ("sans-serif", 20),
    );
    frame.margin(15).set_left_and_bottom_label_area_size(55);
    let mut chart = frame.build_cartesian_2d(AXES[0]..AXES[1], 0.0..1.05 * MAX_ECCENTRICITY)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh().label_style(("sans-serif", 16));
    mesh.x_desc("Saturn's semi-major axis (au)").y_desc("Saturn's eccentricity").draw()?;

    // Four shades for MEGNO from 2.5, 4, 8 and 16 on. Neighbours of one colour share a rectangle.
    let colour =
        |megno: &f64| match [2.5, 4.0, 8.0, 16.0].iter().filter(|&least| megno > least).count()
            as u8
        {
            _ if megno.is_nan() => RGBColor(190, 190, 190),
            shade => RGBColor(255 - 62 * shade, 255 - 48 * shade, 255 - 28 * shade),
        };
    for (row, cells) in (0_u32..).map(f64::from).zip(map) {
        let mut left = 0.0;
        for alike in cells.chunk_by(|a, b| colour(a) == colour(b)) {
            let corners = [place(left, row), place(left + alike.len() as f64, row + 1.0)];
            chart.draw_series([Rectangle::new(corners, colour(&alike[0]).filled())])?;
            left += alike.len() as f64;
        }
    }
    for (outer, inner) in [(3, 2), (5, 3), (2, 1), (7, 3), (5, 2), (3, 1)] {
        let axis = 5.2 * (f64::from(outer) / f64::from(inner)).powf(2.0 / 3.0);
        let corner = (axis - 0.08, 1.04 * MAX_ECCENTRICITY);
        chart.draw_series([Text::new(format!("{outer}:{inner}"), corner, ("sans-serif", 16))])?;
    }
    page.present()?;
    println!("wrote target/plots/stability_map.svg");
    Ok(())
}
