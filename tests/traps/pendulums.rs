//! Ensembles, stops, events and runs.

use crate::quietly;
use splitting::{Crossing, Ensemble, Fate, Integrator, Real, ensemble_events, processed_method};

type Pendulum<T = f64> = [T; 2];

#[splitting::flows]
mod flows {
    use super::{Pendulum, Real};

    pub fn drift<T: Real>([x, v]: &mut Pendulum<T>, h: T) {
        *x += h * *v;
    }

    pub fn kick<T: Real>([x, v]: &mut Pendulum<T>, h: T) {
        *v -= h * x.sin();
    }

    pub fn timescale<T: Real>(&[x, v]: &Pendulum<T>) -> (T, T) {
        (T::from_f64(1.0) + T::from_f64(0.5) * x * x, x * v)
    }
}

#[processed_method(psi_4_4, flows = [flows::drift, flows::kick], timescale = flows::timescale, ensemble = plain)]
fn step<T: Real>(pendulum: &mut Pendulum<T>, h: T);

#[processed_method(strang, flows = [flows::drift, flows::kick], ensemble)]
fn generic<T: Real>(pendulum: &mut Pendulum<T>, h: T);

const WALL: f64 = 0.5;

fn wall(&[x, _]: &Pendulum) -> f64 {
    x - WALL
}

fn energy(&[x, v]: &Pendulum) -> f64 {
    0.5 * v * v + (1.0 - Real::cos(x))
}

/// One is at rest, one starts on the wall, one grazes it, and about half of the others reach it.
fn swarm() -> Vec<Pendulum> {
    let grazing = [0.0, 2.0 * Real::sin(0.5 * WALL)];
    (0..70).map(|n| [0.0, f64::from(n) / 70.0]).chain([[WALL, 0.0], grazing]).collect()
}

fn stopped(fates: &[Fate]) -> usize {
    fates.iter().filter(|fate| matches!(fate, Fate::Stopped { .. })).count()
}

#[test]
fn swarms_that_stop() {
    let plain = quietly("a wall", || step::ensemble_until(&mut swarm(), 0.1, 300, wall));
    let on_lanes =
        quietly("generic flows", || generic::ensemble_until(&mut swarm(), 0.1, 300, wall));
    // The speed 2 sin ¼ = 0.495 just reaches the wall.
    assert!([plain, on_lanes].iter().all(|fates| (36..=37).contains(&stopped(fates))));

    quietly("a struct of arrays", || {
        let (mut x, mut v) = (vec![0.0; 50], vec![1.0; 50]);
        step::ensemble_arrays([&mut x, &mut v], 0.1, 3);
        x
    });
    quietly("a section", || {
        ensemble_events(step::bind_ensemble(), &mut swarm(), 0.1, 300, Crossing::Either, wall)
    });
}

#[test]
fn all_options_together() {
    let options = || {
        step::bind_ensemble()
            .until_any(|y| [wall(y), -1.0, (-0.4 - y[0]).max(0.0) - 1e-3])
            .every(20, |y, _| y[1] *= 0.99)
            .watch_invariant(energy, 1e-3)
    };
    let fates = quietly("a constant step", || options().integrate(&mut swarm(), -0.1, 300));
    assert!(stopped(&fates) > 36);
    quietly("a run of a swarm", || {
        let mut run = options().start(swarm(), 0.1).unwrap();
        run.advance(7).unwrap();
        options().resume(run.checkpoint()).unwrap().state_at(8.03).unwrap()
    });
    quietly("adaptive steps", || options().adaptive().integrate(&mut swarm(), 0.1, 20.0));
    quietly("no end", || options().adaptive().integrate(&mut [[0.0, 1.0]; 5], 0.1, f64::MAX));
}

#[test]
fn events_of_a_run() {
    let functions: [fn(&Pendulum) -> f64; 7] = [
        wall,
        |y| y[0],
        |y| (y[0] - 0.3).abs(),
        |y| y[0] * y[0] * y[0],
        |y| (y[0] - 0.2).signum(),
        |y| y[0].max(0.1) - 0.2,
        |_| 0.0,
    ];
    for (index, function) in functions.into_iter().enumerate() {
        for origin in [0.0, 1e6] {
            quietly(&format!("function {index} from t = {origin}"), || {
                let mut run = step::start([0.0, 1.0], 0.1).unwrap().starting_at(origin).unwrap();
                // Searches end on the grid, just beyond it, and between two of its points.
                let ends = [1.0, 2.0, 9.33, 40.0].map(|time: f64| origin + time);
                let ends = ends.into_iter().flat_map(|end| [end, end + 6e-16 * end]);
                let events = |end| run.events(end, Crossing::Either, function).collect::<Vec<_>>();
                ends.flat_map(events).map(Result::unwrap).collect::<Vec<_>>()
            });
        }
    }
    let bounces = quietly("bounces", || {
        let (mut run, mut times) = (step::start([0.0, 1.0], 0.1).unwrap(), Vec::new());
        while let Some(event) = run.next_event(30.0, Crossing::Rising, wall).unwrap() {
            run.restart(|y, _| y[1] = -y[1]).unwrap();
            times.push(event.time);
        }
        times
    });
    assert!(bounces.len() > 5);
    quietly("single precision", || {
        let mut run = step::start([0.0_f32, 1.0], 0.1).unwrap();
        run.events(50.0, Crossing::Either, |y| f64::from(y[0]) - WALL).collect::<Vec<_>>()
    });
}

#[test]
fn outputs_and_accuracy() {
    let times = || (0..300).map(|n| 0.025 * f64::from(n));
    for start in [[0.0, 1.0], [0.0, 0.0]] {
        quietly("outputs", || {
            let run = step::start(start, 0.1).unwrap().watch_finite();
            let mut run = run.watch_invariant(energy, 1e-3);
            let outputs: Result<Vec<_>, _> = run.dense_outputs(times(), 1e-8).collect();
            run.restart(|y, _| y[1] += 0.1).unwrap();
            (outputs.unwrap(), run.state_at(60.01).unwrap())
        });
        quietly("an adaptive run", || step::start_adaptive(start, 0.1)?.state_at(9.0)).unwrap();
        quietly("solve", || step::bind().solve(&start, 10.0, 1e-7).unwrap());
        quietly("solve, constant step", || generic::bind().solve(&start, 10.0, 1e-4).unwrap());
        quietly("extrapolate", || {
            generic::bind_ensemble().extrapolate(&start, 10.0, 1e-9).unwrap()
        });
    }
}
