//! The eight planets for 300,000 years, and the relativistic precession of Mercury.
//!
//! To run it in a crate of your own: `cargo add splitting splitting-physics indicatif`, and
//! `cargo add plotters --no-default-features --features svg_backend,line_series`.
//! Lengths are in au and masses in solar masses, so a year is 2π.

use indicatif::ProgressIterator;
use plotters::prelude::*;
use splitting::processed_method;
use splitting_physics::gravity::{Body, Elements, Relativity, System, Units};
use std::error::Error;

const YEAR: f64 = std::f64::consts::TAU;

/// Standish's approximate elements for J2000: a, e, and in degrees i, Ω, ϖ and the mean longitude.
const PLANETS: [(&str, f64, [f64; 6]); 8] = [
    ("Mercury", 1.66014e-7, [0.387099, 0.205636, 7.0050, 48.3308, 77.4578, 252.2503]),
    ("Venus", 2.44784e-6, [0.723336, 0.006777, 3.3947, 76.6798, 131.6025, 181.9791]),
    ("Earth", 3.04043e-6, [1.000003, 0.016711, 0.0, 0.0, 102.9377, 100.4646]),
    ("Mars", 3.22715e-7, [1.523710, 0.093394, 1.8497, 49.5595, -23.9436, -4.5534]),
    ("Jupiter", 9.54792e-4, [5.202887, 0.048386, 1.3044, 100.4739, 14.7285, 34.3964]),
    ("Saturn", 2.85886e-4, [9.536676, 0.053862, 2.4860, 113.6624, 92.5989, 49.9542]),
    ("Uranus", 4.36624e-5, [19.189165, 0.047257, 0.7726, 74.0169, 170.9543, 313.2381]),
    ("Neptune", 5.15139e-5, [30.069923, 0.008590, 1.7700, 131.7842, 44.9648, -55.1200]),
];

#[processed_method(wisdom_holman, flows = [System::kepler, System::interaction])]
fn newton(system: &mut System, h: f64);

fn with_relativity(system: &mut System, h: f64) {
    system.interaction(h);
    system.apply(h, Relativity { speed_of_light: Units::AU_SUN.speed_of_light }, ..);
}

#[processed_method(wisdom_holman, flows = [System::kepler, with_relativity])]
fn einstein(system: &mut System, h: f64);

fn solar_system() -> Result<System, Box<dyn Error>> {
    let mut bodies = vec![Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] }];
    for (_, mass, [a, eccentricity, angles @ ..]) in PLANETS {
        let [inclination, node, perihelion, longitude] = angles.map(f64::to_radians);
        let (pericentre, argument) = (a * (1.0 - eccentricity), perihelion - node);
        let elements =
            Elements { pericentre, eccentricity, inclination, node, argument, true_anomaly: 0.0 };
        bodies.push(bodies[0].satellite(mass, &elements.at_mean_longitude(longitude)?)?);
    }
    Ok(System::new(&bodies)?)
}

fn elements(system: &System, planet: usize) -> Result<Elements, Box<dyn Error>> {
    let bodies = system.bodies();
    Ok(bodies[planet].elements(&bodies[0])?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (start, h) = (solar_system()?, 0.08);
    let century = 100.0 * YEAR;
    let without = elements(&newton::start(start.clone(), h)?.state_at(century)?, 1)?;
    let with = elements(&einstein::start(start.clone(), h)?.state_at(century)?, 1)?;
    let excess =
        3_600.0 * (with.node + with.argument - without.node - without.argument).to_degrees();
    println!("relativity turns Mercury's perihelion by {excess:.1}″ a century");

    let (mut run, mut curves, mut drift) =
        (newton::start(start.clone(), h)?, [const { Vec::new() }; 4], 0_f64);
    for millennium in (0..301).progress() {
        let system = run.state_at(1e3 * YEAR * f64::from(millennium))?;
        drift = drift.max((system.energy() / start.energy() - 1.0).abs());
        for (planet, curve) in curves.iter_mut().enumerate() {
            curve.push((f64::from(millennium), elements(&system, planet + 1)?.eccentricity));
        }
    }
    println!("in 300,000 years the relative energy error is at most {drift:.1e}");

    std::fs::create_dir_all("target/plots")?;
    let page = SVGBackend::new("target/plots/solar_system.svg", (700, 420)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut frame = ChartBuilder::on(&page);
    let mut chart = frame
        .margin(25)
        .caption("The eccentricities of the inner planets", ("sans-serif", 21))
        .set_left_and_bottom_label_area_size(60)
        .build_cartesian_2d(0.0..300.0, 0.0..0.25)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .label_style(("sans-serif", 17))
        .x_desc("thousands of years")
        .y_desc("eccentricity")
        .draw()?;
    let colours = [(0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167)]
        .map(|(r, g, b)| RGBColor(r, g, b));
    for ((curve, colour), (name, ..)) in curves.into_iter().zip(colours).zip(PLANETS) {
        let line = chart.draw_series(LineSeries::new(curve, colour.stroke_width(2)))?;
        line.label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 15, y)], colour.stroke_width(2)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font(("sans-serif", 17))
        .draw()?;
    page.present()?;
    println!("wrote target/plots/solar_system.svg");
    Ok(())
}
