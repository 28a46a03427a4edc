//! Any payload, under a checksum that fits it, is refused or gives a run that can go on.

#![no_main]

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use splitting::{Crossing, Run, Stepper, processed_method, start_ensemble_until};
use splitting_physics::gravity::{Body, Cluster, Elements, Encounter, Hybrid, System};

fn drift([x, v]: &mut [f64; 2], h: f64) {
    *x += h * *v;
}

fn kick([x, v]: &mut [f64; 2], h: f64) {
    *v -= h * *x;
}

fn timescale([x, v]: &[f64; 2]) -> (f64, f64) {
    (1.0 + x * x, 2.0 * x * v)
}

#[processed_method(strang, flows = [drift, kick], timescale = timescale, ensemble)]
fn spring(y: &mut [f64; 2], h: f64);

#[processed_method(strang, flows = [System::kepler, System::interaction])]
fn planets(system: &mut System, h: f64);

#[processed_method(strang, flows = [Cluster::drift, Cluster::kick])]
fn cluster(cluster: &mut Cluster, h: f64);

#[processed_method(strang, flows = [Encounter::drift, Encounter::kick], time = Encounter::time)]
fn encounter(bodies: &mut Encounter, h: f64);

#[processed_method(strang, flows = [Hybrid::kepler, Hybrid::interaction])]
fn hybrid(bodies: &mut Hybrid, h: f64);

fn envelope(payload: &[u8]) -> Value {
    let payload = BASE64_STANDARD.encode(payload);
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let checksum = format!("{:016x}", payload.bytes().fold(0xcbf2_9ce4_8422_2325, mix));
    json!({"version": 3, "method": "strang", "checksum": checksum, "payload": payload})
}

/// With no payload it adds the run's own to the corpus, since none is found by chance.
fn go_on<M>(kind: u8, mut run: Run<M>, payload: &[u8], read: impl Fn(&M::State) -> f64)
where
    M: Stepper<Step = f64, State: DeserializeOwned + serde::Serialize>,
{
    if payload.is_empty() {
        let _ = run.next_event(3.0, Crossing::Either, &read);
        let saved = json!(run.checkpoint());
        let bytes = BASE64_STANDARD.decode(saved["payload"].as_str().unwrap()).unwrap();
        let _ = std::fs::write(
            format!("corpus/checkpoint/seed-{kind}"),
            [&[kind], &bytes[..]].concat(),
        );
    }
    if serde_json::from_value(envelope(payload)).is_ok_and(|saved| run.restore(saved).is_ok()) {
        // A forged time may jump in the first step, and is no measure of a step's length.
        let _ = run.advance(1);
        let (before, _) = (run.time(), run.advance(2));
        let _ = run.state().map(|state| read(&state));
        // Far-off times would be long work, and no fault.
        let span = run.time() - before;
        let _ = run.next_event(run.time() + 0.3 * span, Crossing::Either, &read);
        let _ = run.restart(|_, _| ());
        let _ = serde_json::to_string(&run.checkpoint());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&kind, payload)) = bytes.split_first() else { return };
    let sun = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };
    let about = |mass, radius| sun.satellite(mass, &Elements::circular(radius)).unwrap();
    let bodies = [sun, about(1e-3, 1.0), about(0.0, 2.0)];
    let (start, kind) = ([1.0, 0.0], kind % 7);
    match kind {
        0 => go_on(kind, spring::start(start, 0.1).unwrap(), payload, |y| y[0]),
        1 => go_on(kind, spring::start_adaptive(start, 0.1).unwrap(), payload, |y| y[0]),
        2 => {
            let swarm = vec![start, [0.0, 3.0]];
            let run = start_ensemble_until(spring::bind_ensemble(), swarm, 0.1, |y| y[0] - 2.0);
            go_on(kind, run.unwrap(), payload, |swarm| swarm.len() as f64);
        }
        3 => {
            let run = planets::start(System::new(&bodies).unwrap(), 0.1).unwrap();
            go_on(kind, run, payload, |system| system.energy() + system.indices().len() as f64);
        }
        4 => {
            let run = cluster::start(Cluster::new(&bodies, 0.0).unwrap(), 0.1).unwrap();
            go_on(kind, run, payload, |cluster| cluster.bodies().len() as f64);
        }
        5 => {
            let run = hybrid::start(Hybrid::new(&bodies, 0.1).unwrap(), 0.1).unwrap();
            go_on(kind, run, payload, |hybrid| hybrid.energy() + hybrid.indices().len() as f64);
        }
        _ => {
            let run = encounter::start_adaptive(Encounter::new(&bodies).unwrap(), 1e-4).unwrap();
            go_on(kind, run, payload, |bodies| bodies.bodies().len() as f64);
        }
    }
});
