//! Gravity through close encounters: which state suits which problem, mergers and removals, and the
//! reports of a step that has failed.

mod choice;
mod limits;
mod mergers;
mod reports;
mod runs;

use splitting::processed_method;
use splitting_lab::encounters::SUN;
use splitting_physics::gravity::{Body, Cluster, Elements, Encounter, Hybrid, System};

#[processed_method(wisdom_holman, flows = [System::kepler, System::interaction])]
fn quiet(system: &mut System, h: f64);

#[processed_method(wisdom_holman, flows = [Hybrid::kepler, Hybrid::interaction])]
fn hybrid(bodies: &mut Hybrid, h: f64);

#[processed_method(bcm_13_8, flows = [splitting_optimised::drift, Cluster::kick], timescale = Cluster::timescale)]
fn few(cluster: &mut Cluster, h: f64);

#[processed_method(rkn_11_6, flows = [Cluster::drift, Cluster::kick])]
fn many(cluster: &mut Cluster, h: f64);

#[processed_method(bcm_13_8, flows = [Encounter::drift, Encounter::kick], time = Encounter::time)]
fn close(bodies: &mut Encounter, h: f64);

/// A start, a time, and REBOUND's end then.
fn problem(name: &str) -> (Vec<Body>, f64, Vec<Body>) {
    let all: serde_json::Value =
        serde_json::from_str(include_str!("../../data/encounters.json")).unwrap();
    let bodies = |key: &str| {
        let rows: Vec<[f64; 7]> = serde_json::from_value(all[name][key].clone()).unwrap();
        rows.into_iter()
            .map(|[mass, x, y, z, u, v, w]| Body { mass, x: [x, y, z], v: [u, v, w] })
            .collect()
    };
    (bodies("start"), all[name]["span"].as_f64().unwrap(), bodies("end"))
}

/// A body about the Sun in the plane z = 0, at a mean anomaly.
fn on_conic(mass: f64, pericentre: f64, eccentricity: f64, mean: f64) -> Body {
    let elements = Elements { eccentricity, ..Elements::circular(pericentre) };
    SUN.satellite(mass, &elements.at_mean_anomaly(mean).unwrap()).unwrap()
}

fn system_at(bodies: &[Body], h: f64, time: f64) -> System {
    quiet::start(System::new(bodies).unwrap(), h).unwrap().state_at(time).unwrap()
}

fn hybrid_at(bodies: &[Body], h: f64, time: f64) -> Hybrid {
    hybrid::start(Hybrid::new(bodies, h).unwrap(), h).unwrap().state_at(time).unwrap()
}

fn cluster_at(bodies: &[Body], h: f64, time: f64) -> Cluster {
    few::start_adaptive(Cluster::new(bodies, 0.0).unwrap(), h).unwrap().state_at(time).unwrap()
}
