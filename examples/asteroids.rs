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
const MILLENNIA: u32 = 200;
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
    let start = belt()?;
    let mut run = step::start(start.clone(), 1.0)?;
    for millennium in (1..MILLENNIA + 1).progress() {
        run.advance_to(1e3 * TAU * f64::from(millennium))?;
    }
    let end = run.state()?;
    let at_mars = end.removals().iter().filter(|removal| removal.cause == Cause::Star).count();
    println!(
        "after {MILLENNIA},000 years {} asteroids are removed, {at_mars} of them at the orbit of Mars",
        end.removals().len()
    );
    if let Some(report) = end.unresolved() {
        println!("{report}");
    }
    plot(&histogram(&start)?, &histogram(&end)?)
}

fn plot(before: &[(f64, u32)], after: &[(f64, u32)]) -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all("target/plots")?;
    let page = SVGBackend::new("target/plots/asteroids.svg", (760, 420)).into_drawing_area();
    page.fill(&WHITE)?;
    let (font, blue) = (("sans-serif", 17), RGBColor(0, 114, 178));
    let mut chart = ChartBuilder::on(&page)
        .margin(15)
        .caption("Gaps open at the resonances with Jupiter", ("sans-serif", 21))
        .set_left_and_bottom_label_area_size(52)
        .build_cartesian_2d(2.2..3.6, 0..95_u32)?;
    let mut axes = chart.configure_mesh();
    axes.disable_mesh().label_style(font);
    axes.x_desc("semi-major axis in au").y_desc("asteroids in each 0.02 au").draw()?;

    let outline = |bins: &[(f64, u32)]| -> Vec<_> {
        let tops = bins.iter().flat_map(|&(axis, count)| [(axis, count), (axis + 0.02, count)]);
        [(2.2, 0)].into_iter().chain(tops).chain([(3.6, 0)]).collect()
    };
    chart
        .draw_series([Polygon::new(outline(after), blue.mix(0.6))])?
        .label(format!("after {MILLENNIA},000 years"))
        .legend(|(x, y)| Rectangle::new([(x, y - 5), (x + 20, y + 5)], blue.mix(0.6).filled()));
    chart
        .draw_series(LineSeries::new(outline(before), BLACK))?
        .label("at the start")
        .legend(|(x, y)| PathElement::new([(x, y), (x + 20, y)], BLACK));
    for (own, jupiters) in [(3, 1), (5, 2), (7, 3), (2, 1)] {
        let axis = JUPITER * (f64::from(jupiters) / f64::from(own)).powf(2.0 / 3.0);
        chart.draw_series(LineSeries::new(
            [(axis, 0), (axis, 70)],
            RGBColor(213, 94, 0).stroke_width(2),
        ))?;
        chart.draw_series([Text::new(format!("{own}:{jupiters}"), (axis - 0.023, 75), font)])?;
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(font)
        .draw()?;
    page.present()?;
    println!("wrote target/plots/asteroids.svg");
    Ok(())
}
