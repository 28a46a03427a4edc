//! A program that was written against commit 011dbc0, with the checkpoints that it saved there.
//!
//! Never edit it to make it pass. `stored.json` is what it printed there, given the argument `save`.

use serde::{Deserialize, Serialize};
use serde_json::{Value, from_value, json};
use splitting::{
    Checkpoint, Compensated, Coordinates, Crossing, Element, Event, Finding, InstructionSet,
    Integrator, Mask, Real, Run, RunError, State, Stepper, Tuner, check, processed_method,
};

#[derive(Clone, Debug, PartialEq, State, Coordinates, Serialize, Deserialize)]
struct Spring<T> {
    x: T,
    v: T,
}

#[inline(always)]
fn drift<T: Real>(y: &mut Spring<T>, h: T, _: f64) {
    y.x += h * y.v;
}

#[inline(always)]
fn kick<T: Real>(y: &mut Spring<T>, h: T, hardness: f64) {
    let far = T::from_f64(1e3).is_less(y.x.abs());
    let cubic = if far.all() { y.x } else { T::select(far, y.x, y.x * y.x * y.x) };
    y.v -= h * (y.x + T::from_f64(hardness) * cubic);
}

#[processed_method(psi_8_4, flows = [drift, kick], ensemble)]
fn step<T: Real>(y: &mut Spring<T>, h: T, hardness: f64);

#[processed_method(bcm_13_8, flows = [drift, (kick, kick)], preprocessor = inverse, unroll = false)]
fn eighth(y: &mut Spring<f64>, h: f64, hardness: f64);

#[processed_method(
    custom(order = 4, kernel = [0.32175, -0.46308, 0.3257797788491148, 0.3155502211508852]),
    flows = [drift, kick],
    crate = splitting,
)]
fn own(y: &mut Spring<f64>, h: f64, hardness: f64);

#[derive(Clone, Serialize, Deserialize)]
struct Chain(Vec<f64>);

impl Chain {
    fn even(&mut self, h: f64) -> Result<(), &'static str> {
        self.0.chunks_exact_mut(2).for_each(|pair| pair[0] += h * pair[1]);
        if self.0[0] < 100.0 { Ok(()) } else { Err("too long") }
    }

    fn odd(&mut self, h: f64) -> Result<(), &'static str> {
        self.0.chunks_exact_mut(2).for_each(|pair| pair[1] -= h * pair[0]);
        Ok(())
    }

    #[processed_method(psi_10_6, flows = [Self::even, Self::odd])]
    fn step(&mut self, h: f64) -> Result<(), &'static str>;
}

fn spring<T: Real>(x: f64) -> Spring<T> {
    Spring { x: T::from_f64(x), v: T::from_f64(0.25) }
}

fn swarm<T: Real + Element>() -> Vec<Spring<T>> {
    (1..40).map(|n| spring(f64::from(n) / 32.0)).collect()
}

/// Saves `run` after some steps, or goes on from `stored`. Either way, it gives the state 50 steps on.
fn continued<M>(name: &str, mut run: Run<M>, stored: &mut Value)
where
    M: Stepper<State: Serialize + for<'a> Deserialize<'a>, Error: std::fmt::Debug>,
    Checkpoint<M::State, M::Step>: Serialize + for<'a> Deserialize<'a>,
{
    let is_saving = stored[name].is_null();
    if is_saving {
        run.advance(100).unwrap();
        stored[name] = json!({"checkpoint": run.checkpoint()});
    }
    run.restore(from_value(stored[name]["checkpoint"].clone()).unwrap()).unwrap();
    run.advance(50).unwrap();
    let end = json!([run.time(), run.steps(), run.state().unwrap()]).to_string();
    if is_saving {
        stored[name]["end"] = json!(end);
    }
    assert_eq!(stored[name]["end"], json!(end), "{name}");
}

fn checkpoints(stored: &mut Value) {
    continued("f64", step::start(spring(1.0), 0.1, 0.5).unwrap().starting_at(3.0).unwrap(), stored);
    continued("f32", step::start(spring::<f32>(1.0), 0.1, 0.5).unwrap(), stored);
    continued("swarm", step::start_ensemble(swarm::<f64>(), -0.1, 0.5).unwrap(), stored);
    let compensated = step::start(spring(1.0), Compensated::new(0.1), 0.5);
    continued("compensated", compensated.unwrap(), stored);
    continued("inverse", eighth::start(spring(1.0), 0.3, 0.5).unwrap().watch_finite(), stored);
    continued("custom", own::start(spring(1.0), 0.1, 0.5).unwrap(), stored);
    continued("chain", Chain(vec![1.0, 0.0, 0.5, 2.0]).step_start(0.2).unwrap(), stored);

    let saved = |name: &str| stored[name]["checkpoint"].clone();
    let one: Checkpoint<Spring<f64>> = from_value(saved("f64")).unwrap();
    assert_eq!((one.method(), one.time()), ("psi_8_4", 13.0));
    assert!(matches!(eighth::resume(one.clone(), 0.5), Err(RunError::OtherMethod { .. })));
    assert_eq!(step::resume(one, 0.5).unwrap().steps(), 100);
    let mut many = step::resume_ensemble::<f64>(from_value(saved("swarm")).unwrap(), 0.5).unwrap();
    assert_eq!(many.state_at(-10.05).unwrap().len(), 39);
}

fn name_of(integrator: impl Integrator) -> &'static str {
    std::any::type_name_of_val(&integrator)
}

fn calls() -> Result<(), RunError> {
    let (mut whole, mut parts) = (spring(1.0), spring(1.0));
    step(&mut whole, 0.1, 0.5);
    step::preprocess(&mut parts, 0.1, 0.5);
    step::kernel(&mut parts, 0.1, 0.5);
    step::postprocess(&mut parts, 0.1, 0.5);
    assert!((whole.x - parts.x).abs() < 1e-14);
    assert_eq!([step::ORDER, step::STAGES, Chain::STEP_ORDER], [4, 8, 6]);

    let mut alone = swarm::<f64>();
    alone.iter_mut().for_each(|y| step::integrate(y, 0.1, 30, 0.5));
    for set in InstructionSet::available() {
        let mut together = swarm();
        set.limit(|| step::ensemble(&mut together, 0.1, 30, 0.5));
        assert_eq!(together, alone);
    }

    // x = cos t.
    let mut run = step::start(Spring { x: 1.0, v: 0.0 }, 0.05, 0.0)?;
    let Some(Event { time, state, .. }) = run.next_event(9.0, Crossing::Falling, |y| y.x)? else {
        panic!("no event");
    };
    assert!((time - std::f64::consts::FRAC_PI_2).abs() < 1e-8 && state.x.abs() < 1e-12);
    run.restart(|y, h| (y.v, *h) = (-y.v, 0.02))?;
    assert_eq!(run.events(9.0, Crossing::Either, |y| y.v).count(), 2);
    run.advance_to(9.5)?;
    assert!(matches!(
        run.outputs([1.0]).next(),
        Some(Err(RunError::Behind { time: 1.0, now: 9.5 }))
    ));
    let failure = Chain(vec![0.0, 1e3]).step_start(0.01).unwrap().advance(100);
    assert!(matches!(failure, Err(RunError::Flow { error: "too long", time: _ })));

    let report = check(step::bind::<f64>(0.5), &spring(1.0), 0.1);
    report.assert_ok();
    assert!(!report.findings.iter().any(|finding| matches!(finding, Finding::NotExact { .. })));
    assert!(!name_of(step::bind::<f64>(0.5)).is_empty());
    let tuning = Tuner::new(5.0, 1e-6).costs(&[1.0, 1.0]).run(step::bind::<f64>(0.5), &spring(1.0));
    assert!(tuning.unwrap().to_string().contains("#[processed_method("));
    Ok(())
}

fn main() {
    calls().unwrap();
    if std::env::args().any(|argument| argument == "save") {
        let mut stored = json!({});
        checkpoints(&mut stored);
        println!("{stored:#}");
    } else {
        checkpoints(&mut serde_json::from_str(include_str!("stored.json")).unwrap());
    }
}
