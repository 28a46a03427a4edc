//! The Kirkwood gaps open in a belt of asteroids under Jupiter and Saturn. An asteroid in resonance
//! with Jupiter gets so eccentric that it reaches the orbit of Mars, and is removed there.
//!
//! To run it in a crate of your own: `cargo add splitting splitting-physics fastrand indicatif`, and
//! `cargo add plotters --no-default-features --features svg_backend,line_series`.
//! Lengths are in au and masses in solar masses, so a year is 2π.

use indicatif::ProgressIterator;
use plotters::prelude::*;
use splitting::processed_method;
use splitting_physics::gravity::{Body, Cause, Elements, Limits, System};
use std::error::Error;
use std::f64::consts::TAU;

const ASTEROIDS: u32 = 3_000;
const SNAPSHOTS: [u32; 3] = [0, 20, 200];
const JUPITER: f64 = 5.2026;

#[processed_method(wisdom_holman, flows = [System::kepler, System::interaction])]
fn step(system: &mut System, h: f64);

fn belt() -> Result<System, Box<dyn Error>> {
    let (sun, mut random) =
        (Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] }, fastrand::Rng::with_seed(1));
    let mut body = |mass, axis: f64, eccentricity: f64, inclination| {
        let [node, argument, mean] = [(); 3].map(|()| TAU * random.f64());
        let pericentre = axis * (1.0 - eccentricity);
        let elements =
            Elements { pericentre, eccentricity, inclination, node, argument, true_anomaly: 0.0 };
        sun.satellite(mass, &elements.at_mean_anomaly(mean)?)
    };
    let mut bodies =
        vec![sun, body(9.548e-4, JUPITER, 0.048, 0.006)?, body(2.859e-4, 9.555, 0.054, 0.016)?];
    for n in 0..ASTEROIDS {
        let axis = 2.3 + 1.2 * f64::from(n) / f64::from(ASTEROIDS);
        bodies.push(body(0.0, axis, 0.1 + 0.01 * f64::from(n % 8), 0.1)?);
    }
    Ok(System::new(&bodies)?.with_limits(Limits { inner: 1.67, outer: 50.0, hill_radii: 1.0 })?)
}

/// The number of asteroids in each 0.02 au of semi-major axis.
fn histogram(system: &System) -> Result<Vec<(f64, u32)>, Box<dyn Error>> {
    let (bodies, mut bins) =
        (system.bodies(), (0..70).map(|n| (2.2 + 0.02 * f64::from(n), 0)).collect::<Vec<_>>());
    for asteroid in &bodies[3..] {
        let axis = asteroid.elements(&bodies[0])?.semi_major_axis();
        bins.iter_mut()
            .filter(|bin| (bin.0..bin.0 + 0.02).contains(&axis))
            .for_each(|bin| bin.1 += 1);
    }
    Ok(bins)
}

fn main() -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all("target/plots")?;
    let page = SVGBackend::new("target/plots/asteroids.svg", (760, 660)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut run = step::start(belt()?, 1.0)?;
    for (panel, millennia) in page.split_evenly((3, 1)).iter().zip(SNAPSHOTS) {
        for millennium in ((run.time() / (1e3 * TAU)).round() as u32..millennia).progress() {
            run.advance_to(1e3 * TAU * f64::from(millennium + 1))?;
        }
        let system = run.state()?;
        let at_mars =
            system.removals().iter().filter(|removal| removal.cause == Cause::Star).count();
        let title = format!(
            "after {millennia} thousand years: {} removed, {at_mars} of them at Mars",
            system.removals().len()
        );
        println!("{title}");

        let mut frame = ChartBuilder::on(panel);
        let frame = frame
            .margin(10)
            .caption(title, ("sans-serif", 16))
            .set_left_and_bottom_label_area_size(40);
        let mut chart = frame.build_cartesian_2d(2.2..3.6, 0..100_u32)?;
        chart
            .configure_mesh()
            .disable_mesh()
            .x_desc("semi-major axis in au")
            .y_desc("asteroids")
            .draw()?;
        let bar = |(axis, count)| {
            Rectangle::new([(axis, 0), (axis + 0.02, count)], RGBColor(0, 114, 178).filled())
        };
        chart.draw_series(histogram(&system)?.into_iter().map(bar))?;
        chart.draw_series([(3, 1), (5, 2), (7, 3), (2, 1)].map(|(own, jupiters)| {
            let axis = JUPITER * (f64::from(jupiters) / f64::from(own)).powf(2.0 / 3.0);
            Text::new(format!("{own}:{jupiters}"), (axis - 0.02, 98), ("sans-serif", 14))
        }))?;
    }
    page.present()?;
    println!("wrote target/plots/asteroids.svg");
    Ok(())
}
