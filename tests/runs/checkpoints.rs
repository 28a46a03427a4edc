//! Stored checkpoints.

use approx::assert_abs_diff_eq;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use splitting::{Checkpoint, Compensated, Crossing, RunError, StepSize, processed_method};
use splitting_lab::lorentz::{START, drift, kick, rotate};

macro_rules! integrator {
    ($name:ident: $($arguments:tt)*) => {
        #[processed_method($($arguments)*)]
        fn $name(y: &mut [f64; 6], h: f64, alpha: f64);
    };
}

integrator!(step: psi_8_4, flows = [drift, kick, rotate]);

/// Saved by another process: 500 steps of 0.2 from time 3, then a tenth of a step. Never rewrite it.
const VERSION_1: &str = include_str!("../data/checkpoint_v1.json");

fn open(json: &str) -> Result<Checkpoint<[f64; 6]>, String> {
    serde_json::from_str(json).map_err(|error| error.to_string())
}

#[test]
fn a_file_of_version_1_continues_bit_for_bit() {
    let saved = open(VERSION_1).unwrap();
    assert_eq!((saved.method(), saved.time()), ("psi_8_4", 103.02));
    let mut run = step::resume(saved, 0.07).unwrap();
    run.advance(500).unwrap();
    let mut expected = START;
    step::integrate(&mut expected, 0.2, 1_000, 0.07);
    assert_eq!((run.time(), run.state().unwrap()), (203.0, expected));
}

/// Saved by another process: the same run, at the first time after 103 at which x falls through
/// zero, and restarted there with vx reversed. Never rewrite it.
const VERSION_2: &str = include_str!("../data/checkpoint_v2.json");

#[test]
fn a_file_of_version_2_remembers_its_event() {
    let mut run = step::resume(open(VERSION_1).unwrap(), 0.07).unwrap();
    run.next_event(200.0, Crossing::Falling, |y| y[0]).unwrap();
    run.restart(|y, _| y[3] = -y[3]).unwrap();
    let (mut resumed, bounce) = (step::resume(open(VERSION_2).unwrap(), 0.07).unwrap(), run.time());
    assert_abs_diff_eq!(resumed.time(), bounce, epsilon = 1e-12);
    assert!(resumed.state().unwrap()[0] < 0.0, "it has yet to get back");
    let [expected, actual] =
        [&mut run, &mut resumed].map(|run| run.next_event(200.0, Crossing::Either, |y| y[0]));
    assert_abs_diff_eq!(
        actual.unwrap().unwrap().time,
        expected.unwrap().unwrap().time,
        epsilon = 1e-9
    );
}

#[test]
fn another_number_type_is_refused_with_the_cause() {
    #[derive(Clone, Serialize, Deserialize)]
    enum Body<T> {
        Point(Option<T>),
        Rod { ends: Vec<(T, u8)> },
    }
    fn rest<S, H>(_: &mut S, _: H) {}
    #[processed_method(strang, flows = [rest, rest])]
    fn step<S, H: StepSize>(state: &mut S, h: H);

    fn save<S: Clone + Serialize, H: StepSize + Serialize>(state: S, h: H) -> String {
        serde_json::to_string(&step::start::<S, H, S>(state, h).unwrap().checkpoint()).unwrap()
    }
    fn refusal<S: DeserializeOwned, H: StepSize + DeserializeOwned>(json: &str) -> String {
        serde_json::from_str::<Checkpoint<S, H>>(json)
            .err()
            .map_or(String::new(), |e| e.to_string())
    }
    let (rod, point) = (Body::Rod { ends: vec![(1.0_f64, 7)] }, Body::Point(Some(1_f32)));
    for narrowed in [
        refusal::<[f32; 2], f32>(&save([1.0, 1e300], 0.25)),
        refusal::<[f32; 2], f32>(&save([1.0, 0.0], 0.25)),
        refusal::<Body<f32>, f64>(&save(rod.clone(), 0.25)),
        refusal::<Compensated<f32>, f64>(&save(Compensated::new(1.0), 0.25)),
        refusal::<[f32; 6], f64>(VERSION_1),
    ] {
        assert!(narrowed.contains("`f64`, where `f32` is asked for"), "{narrowed}");
    }
    assert!(
        refusal::<Body<f64>, f32>(&save(point.clone(), 0.25_f32)).contains("`f32`, where `f64`")
    );
    assert_eq!(refusal::<(Body<f64>, Body<f32>), f32>(&save((rod, point), 0.1_f32)), "");
}

#[test]
fn an_option_resumes_as_itself_or_is_refused_when_saved() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Marker;
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Wrapper<T>(T);
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Ion<T> {
        x: f64,
        hit: T,
    }
    fn rest<S>(_: &mut S, _: f64) {}
    #[processed_method(strang, flows = [rest, rest])]
    fn step<S>(state: &mut S, h: f64);

    fn resumed<S: Clone + Serialize + DeserializeOwned>(state: S) -> Result<S, String> {
        let checkpoint = step::start::<S, S>(state, 0.1).unwrap().checkpoint();
        let json = serde_json::to_string(&checkpoint).map_err(|error| error.to_string())?;
        Ok(step::resume::<S, S>(serde_json::from_str(&json).unwrap()).unwrap().state().unwrap())
    }

    let nested = |hit: Option<Option<f64>>| vec![Ion { x: 1.0, hit }];
    type Others = (Option<Wrapper<Option<u8>>>, Option<()>, Option<Marker>);
    for (refusal, cause) in [
        (resumed(nested(Some(None))).unwrap_err(), "`Some(None)` in the field `hit`, which"),
        (resumed::<Others>((Some(Wrapper(None)), None, None)).unwrap_err(), "`Some(None)`, which"),
        (resumed::<Others>((None, Some(()), None)).unwrap_err(), "`Some(())`"),
        (resumed::<Others>((None, None, Some(Marker))).unwrap_err(), "`Some(Marker)`"),
    ] {
        assert!(refusal.contains(cause), "{refusal}");
    }

    for state in [nested(None), nested(Some(Some(2.0)))] {
        assert_eq!(resumed(state.clone()), Ok(state));
    }
    let distinct = (Some(1_u8), None::<u8>, Some([()]), Some(Ok::<(), ()>(())), Marker);
    assert_eq!(resumed(distinct.clone()), Ok(distinct));
}

#[test]
fn json_keeps_every_bit_of_every_number() {
    fn rest(_: &mut [f64], _: f64) {}
    #[processed_method(strang, flows = [rest, rest])]
    fn step(y: &mut [f64], h: f64);

    let mut random = fastrand::Rng::with_seed(1);
    let mut state: Vec<f64> = (0..5_000).map(|_| f64::from_bits(random.u64(..))).collect();
    state.extend([-0.0, f64::INFINITY, f64::NAN, 5e-324]);
    let json =
        serde_json::to_string(&step::start(state.clone(), 0.1).unwrap().checkpoint()).unwrap();
    let read: Vec<f64> =
        step::resume(serde_json::from_str(&json).unwrap()).unwrap().state().unwrap();
    assert!(read.iter().map(|x| x.to_bits()).eq(state.iter().map(|x| x.to_bits())));
}

#[test]
fn another_integrator_is_refused_with_the_cause() {
    integrator!(method: psi_9_4, flows = [drift, kick, rotate]);
    integrator!(inverse: psi_8_4, flows = [drift, kick, rotate], preprocessor = inverse);
    integrator!(fewer: psi_8_4, flows = [drift, kick]);
    integrator!(reordered: psi_8_4, flows = [kick, drift, rotate]);
    integrator!(renamed: psi_8_4, flows = [self::drift, kick, rotate], unroll = false);

    let saved = || open(VERSION_1).unwrap();
    assert!(
        method::resume(saved(), 0.07)
            .unwrap_err()
            .to_string()
            .contains("`psi_8_4`, not of `psi_9_4`")
    );
    assert_eq!(inverse::resume(saved(), 0.07).unwrap_err(), RunError::OtherCoefficients);
    assert_eq!(fewer::resume(saved(), 0.07).unwrap_err(), RunError::OtherCoefficients);
    assert_eq!(reordered::resume(saved(), 0.07).unwrap_err(), RunError::OtherFlowOrder);
    assert!(renamed::resume(saved(), 0.07).is_ok());
}

#[test]
fn a_damaged_file_is_refused_with_the_cause() {
    for length in 0..VERSION_1.trim_end().len() {
        assert!(open(&VERSION_1[..length]).unwrap_err().contains("truncated"), "{length}");
    }
    let payload = VERSION_1.find("\"payload\":\"").unwrap() + 11;
    let shortened = [&VERSION_1[..payload + 40], &VERSION_1[payload + 44..]].concat();
    assert!(open(&shortened).unwrap_err().contains("checksum"));
    assert!(open(r#"{"version":4,"other":[]}"#).unwrap_err().contains("reads versions 1 to 3"));
    let other_state = serde_json::from_str::<Checkpoint<String>>(VERSION_1).unwrap_err();
    assert!(other_state.to_string().contains("another type of state"));
    assert!(serde_json::from_str::<Checkpoint<[f32; 6], f32>>(VERSION_1).is_err());
    assert!(serde_json::from_str::<Checkpoint<[f64; 4]>>(VERSION_1).is_err());
}
