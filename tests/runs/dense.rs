//! Interpolated output, against the short steps of `outputs` and the exact Kepler orbit.

use approx::assert_abs_diff_eq;
use splitting::{RunError, processed_method};
use splitting_lab::kepler::{Body, drift, kick, pericentre};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Orbit = [[f64; 3]; 2];

fn on_body([x, v]: &mut Orbit, h: f64, flow: fn(&mut Body<f64>, f64)) {
    let mut body = Body { x: *x, v: *v };
    flow(&mut body, h);
    (*x, *v) = (body.x, body.v);
}

fn fly(y: &mut Orbit, h: f64, _: &AtomicU64) {
    on_body(y, h, drift);
}

fn pull(y: &mut Orbit, h: f64, kicks: &AtomicU64) {
    kicks.fetch_add(1, Relaxed);
    on_body(y, h, kick);
}

#[processed_method(psi_10_6, flows = [fly, pull], ensemble)]
fn step(y: &mut Orbit, h: f64, kicks: &AtomicU64);

fn orbit(eccentricity: f64) -> Orbit {
    let body = pericentre(eccentricity);
    [body.x, body.v]
}

fn times(h: f64) -> impl Iterator<Item = f64> {
    (0..700).map(move |n| 0.3 * h * f64::from(n))
}

#[test]
fn each_state_of_a_swarm_keeps_the_tolerance_and_the_trajectory() {
    let (swarm, kicks) = (Vec::from([0.0, 0.6, 0.2, 0.85].map(orbit)), AtomicU64::new(0));
    for (h, tolerance) in [(0.05, 1e-6), (-0.05, 1e-10), (0.1, 0.0)] {
        let [mut dense, mut plain] =
            [(); 2].map(|()| step::start_ensemble(swarm.clone(), h, &kicks).unwrap());
        let pairs = dense.dense_outputs(times(h), tolerance).zip(plain.outputs(times(h)));
        for ((time, actual), (expected_time, expected)) in
            pairs.map(|(a, b)| (a.unwrap(), b.unwrap()))
        {
            assert_eq!(time, expected_time);
            // The short step has an error of its own, which on the last orbit is large.
            let [actual, expected] =
                [&actual, &expected].map(|swarm| swarm.as_flattened().as_flattened());
            assert_abs_diff_eq!(actual, expected, epsilon = 2.0 * tolerance);
        }
        assert_eq!((dense.steps(), dense.state()), (plain.steps(), plain.state()));
    }
}

#[test]
fn a_circle_is_as_exact_as_its_run_for_one_processor_a_step() {
    let (h, kicks) = (0.1, AtomicU64::new(0));
    let error = |(time, [x, _]): (f64, Orbit)| (x[0] - time.cos()).hypot(x[1] - time.sin());
    let mut run = step::start(orbit(0.0), h, &kicks).unwrap();
    let grid = (0..210).map(|n| h * f64::from(n));
    let own = run.outputs(grid).map(|output| error(output.unwrap())).fold(0.0, f64::max);
    let on_the_grid = kicks.swap(0, Relaxed);
    let mut run = step::start(orbit(0.0), h, &kicks).unwrap();
    let dense = run.dense_outputs(times(h), own).map(|output| error(output.unwrap()));
    assert!(dense.fold(0.0, f64::max) < 2.0 * own);
    assert!(kicks.load(Relaxed) < on_the_grid * 5 / 4);
}

#[test]
fn sparse_outputs_cost_what_they_do_in_outputs() {
    let (sparse, kicks) = ([0.123, 5.55, 9.0], [0, 0].map(AtomicU64::new));
    let [mut dense, mut plain] =
        kicks.each_ref().map(|kicks| step::start(orbit(0.3), 0.1, kicks).unwrap());
    assert!(dense.dense_outputs(sparse, 1.0).eq(plain.outputs(sparse)));
    assert_eq!(kicks[0].load(Relaxed), kicks[1].load(Relaxed));
}

#[test]
fn trouble_ahead_is_an_error_only_when_an_output_reaches_it() {
    fn climb(x: &mut f32, h: f32) -> Result<(), u8> {
        *x += h;
        if *x < 30.5 { Ok(()) } else { Err(7) }
    }
    #[processed_method(lie_trotter, flows = [(climb, climb)])]
    fn step(x: &mut f32, h: f32) -> Result<(), u8>;

    let mut run = step::start(0.0_f32, 1.0).unwrap();
    let mut outputs: Vec<_> =
        run.dense_outputs((0..200).map(|n| 0.25 * f64::from(n)), 1e-3).collect();
    assert_eq!(outputs.pop(), Some(Err(RunError::Flow { error: 7, time: 30.5 })));
    assert_eq!(outputs.len(), 122);
    outputs
        .iter()
        .flatten()
        .for_each(|&(time, x)| assert_abs_diff_eq!(f64::from(x), time, epsilon = 1e-5));
    let refused = run.dense_outputs([30.0], -1.0).next();
    assert_eq!(refused, Some(Err(RunError::InvalidTolerance { tolerance: -1.0 })));
}
