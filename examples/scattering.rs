//! Three giant planets start too close together. They scatter each other until some have merged or
//! have been ejected. The program reports each such event with the energy budget, and plots the orbits.
//!
//! To run it in a crate of your own: `cargo add splitting splitting-physics fastrand`, and
//! `cargo add plotters --no-default-features --features svg_backend,line_series`.
//! Lengths are in au and masses in solar masses, so a year is 2π. An argument chooses other phases.

use plotters::prelude::*;
use splitting::processed_method;
use splitting_physics::gravity::{Body, Cause, Elements, Hybrid, Limits};
use std::error::Error;
use std::f64::consts::TAU;

const MASSES: [f64; 3] = [3e-3, 1e-3, 1e-3];
const AXES: [f64; 3] = [5.0, 7.2, 9.5];
const YEARS: f64 = 1e5;
/// 100 steps to the innermost orbit, which leaves room for a planet to be thrown inwards.
const STEP: f64 = 0.7;
const SEED: u64 = 27;

#[processed_method(wisdom_holman, flows = [Hybrid::kepler, Hybrid::interaction])]
fn step(bodies: &mut Hybrid, h: f64);

/// For each time in years, a planet's pericentre, semi-major axis and apocentre.
type Track = Vec<(f64, [f64; 3])>;

fn giants(seed: u64) -> Result<Hybrid, Box<dyn Error>> {
    let (sun, mut random) =
        (Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] }, fastrand::Rng::with_seed(seed));
    let mut bodies = vec![sun];
    for (mass, axis) in MASSES.into_iter().zip(AXES) {
        let [node, argument] = [(); 2].map(|()| TAU * random.f64());
        let elements = Elements { inclination: 0.02, node, argument, ..Elements::circular(axis) };
        bodies.push(sun.satellite(mass, &elements)?);
    }
    // A planet that gets this far counts as ejected, even if it is still just bound.
    let limits = Limits { outer: 1_000.0, ..Limits::default() };
    Ok(Hybrid::new(&bodies, STEP)?
        .with_radii(&[4.65e-3, 4.8e-4, 4.8e-4, 4.8e-4])?
        .with_limits(limits)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let start = giants(std::env::args().nth(1).map_or(Ok(SEED), |seed| seed.parse())?)?;
    let (energy, mut run) = (start.energy(), step::start(start, STEP)?);
    let (mut tracks, mut reported) = (vec![Track::new(); MASSES.len()], 0);

    // The times are evenly spaced in their logarithm, from 10 years on.
    for years in (0..=600).map(|n| 10.0 * (YEARS / 10.0).powf(f64::from(n) / 600.0)) {
        let state = run.state_at(TAU * years)?;
        if let Some(report) = state.unresolved() {
            println!("stopped, since the result would be wrong: {report}");
            break;
        }
        let lost: f64 = state.removals().iter().map(|removal| removal.energy).sum();
        for removal in &state.removals()[reported..] {
            let fate = match removal.cause {
                Cause::Merged(0) => "fell into the star".into(),
                Cause::Merged(other) => format!("merged with planet {other}"),
                _ => "was ejected".into(),
            };
            println!("year {:.0}: planet {} {fate}", removal.time / TAU, removal.index);
            println!(
                "  energy: {:.6e} remains, {:+.6e} has left, and the sum is off by {:.1e} of itself",
                state.energy(),
                lost,
                ((state.energy() + lost) / energy - 1.0).abs()
            );
        }
        reported = state.removals().len();

        let bodies = state.bodies();
        for (index, planet) in state.indices().into_iter().zip(&bodies).skip(1) {
            let elements = planet.elements(&bodies[0])?;
            let (near, axis) = (elements.pericentre, elements.semi_major_axis());
            if axis > 0.0 {
                tracks[index - 1].push((years, [near, axis, 2.0 * axis - near]));
            }
        }
    }
    plot(&tracks)
}

fn plot(tracks: &[Track]) -> Result<(), Box<dyn Error>> {
    std::fs::create_dir_all("target/plots")?;
    let page = SVGBackend::new("target/plots/scattering.svg", (760, 460)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&page)
        .margin(15)
        .margin_right(35)
        .caption("Semi-major axes, shaded from pericentre to apocentre", ("sans-serif", 21))
        .set_left_and_bottom_label_area_size(62)
        .build_cartesian_2d((10.0..YEARS).log_scale(), (1.0..1e3).log_scale())?;
    let plain = |number: &f64| format!("{number:.0}");
    let mut axes = chart.configure_mesh();
    axes.disable_mesh()
        .x_desc("time in years")
        .y_desc("distance in au")
        .label_style(("sans-serif", 17));
    axes.x_label_formatter(&plain).y_label_formatter(&plain).draw()?;

    let colours = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];
    for (number, (track, colour)) in (1..).zip(tracks.iter().zip(colours)) {
        let curve = |which: usize| {
            track.iter().map(move |(years, sizes)| (*years, sizes[which].clamp(1.0, 1e3)))
        };
        chart.draw_series([Polygon::new(
            curve(0).chain(curve(2).rev()).collect::<Vec<_>>(),
            colour.mix(0.2),
        )])?;
        chart
            .draw_series(LineSeries::new(curve(1), colour.stroke_width(2)))?
            .label(format!("planet {number}"))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 17))
        .draw()?;
    page.present()?;
    println!("wrote target/plots/scattering.svg");
    Ok(())
}
