//! An ion in a Penning trap. This is the program that `docs/tutorial.md` builds step by step.

use splitting::{math, processed_method};

/// The position and the velocity.
type Ion = [[f64; 3]; 2];

/// The two frequencies of the trap.
struct Trap {
    axial: f64,
    cyclotron: f64,
}

/// The ion moves in a straight line.
#[splitting::flows]
fn drift([r, v]: &mut Ion, h: f64, _: &Trap) {
    for axis in 0..3 {
        r[axis] += h * v[axis];
    }
}

/// The electric field changes the velocity, and the position stands still.
#[splitting::flows]
fn kick([r, v]: &mut Ion, h: f64, trap: &Trap) {
    let strength = h * trap.axial * trap.axial;
    v[0] += strength * r[0] / 2.0;
    v[1] += strength * r[1] / 2.0;
    v[2] -= strength * r[2];
}

/// The magnetic field turns the velocity about the z axis.
#[splitting::flows]
fn rotate([_, v]: &mut Ion, h: f64, trap: &Trap) {
    let (sin, cos) = math::sin_cos(h * trap.cyclotron);
    (v[0], v[1]) = (cos * v[0] + sin * v[1], cos * v[1] - sin * v[0]);
}

#[processed_method(psi_8_4, flows = [drift, kick, rotate], ensemble)]
fn step(ion: &mut Ion, h: f64, trap: &Trap);

const TRAP: Trap = Trap { axial: 1.0, cyclotron: 3.0 };
const START: Ion = [[1.0, 0.0, 0.5], [0.0, 1.0, 0.0]];

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn integrate() -> Outcome {
    println!("{}", splitting::check(step::bind(&TRAP), &START, 0.2));

    let mut ion = START;
    step::integrate(&mut ion, 0.2, 100, &TRAP);
    println!("at t = 20 the ion is at {:.6?}", ion[0]);
    Ok(())
}

/// The distance of a position at t = 20 from the exact one.
fn true_error([x, y, z]: [f64; 3]) -> f64 {
    let (t, root) = (20.0, 7_f64.sqrt());
    let (fast, slow) = ((3.0 + root) / 2.0, (3.0 - root) / 2.0);
    let (a, b) = (-(1.0 + slow) / root, (1.0 + fast) / root);
    let dx = x - a * (fast * t).cos() - b * (slow * t).cos();
    let dy = y + a * (fast * t).sin() + b * (slow * t).sin();
    dx.hypot(dy).hypot(z - 0.5 * t.cos())
}

#[processed_method(strang, flows = [drift, kick, rotate])]
fn leapfrog(ion: &mut Ion, h: f64, trap: &Trap);

#[processed_method(bm_6_4, flows = [drift, kick, rotate])]
fn unprocessed(ion: &mut Ion, h: f64, trap: &Trap);

fn compare_methods() -> Outcome {
    // The methods have 1, 6 and 8 stages in a step, so each run has 960 stages.
    let mut ions = [START; 3];
    leapfrog::integrate(&mut ions[0], 20.0 / 960.0, 960, &TRAP);
    unprocessed::integrate(&mut ions[1], 20.0 / 160.0, 160, &TRAP);
    step::integrate(&mut ions[2], 20.0 / 120.0, 120, &TRAP);
    for (name, [r, _]) in ["strang", "bm_6_4", "psi_8_4"].into_iter().zip(ions) {
        println!("{name:<8} is off by {:.1e}", true_error(r));
    }
    Ok(())
}

use splitting::Integrator;

fn know_the_error() -> Outcome {
    let found = step::bind(&TRAP).solve(&START, 20.0, 1e-9)?;
    println!("x = {:.10} ± {:.1e}, in {} steps", found.state[0][0], found.error, found.steps);
    println!("the position is really off by {:.1e}", true_error(found.state[0]));
    assert!(true_error(found.state[0]) <= found.error);
    Ok(())
}

fn energy(&[[x, y, z], v]: &Ion) -> f64 {
    let kinetic = v.iter().map(|v| v * v).sum::<f64>() / 2.0;
    kinetic + TRAP.axial * TRAP.axial * (2.0 * z * z - x * x - y * y) / 4.0
}

fn take_output() -> Outcome {
    let mut run = step::start(START, 0.1, &TRAP)?.watch_invariant(energy, 1e-5);
    for output in run.outputs([0.25, 1.0, 100.0]) {
        let (time, [r, _]) = output?;
        println!("t = {time:<4}  z = {:.6}", r[2]);
    }

    let mut careless = step::start(START, 1.0, &TRAP)?.watch_invariant(energy, 1e-5);
    if let Err(error) = careless.state_at(100.0) {
        println!("{error}");
    }
    Ok(())
}

use splitting::Crossing;

fn find_events() -> Outcome {
    let mut run = step::start(START, 0.1, &TRAP)?;
    for event in run.events(15.0, Crossing::Falling, |[r, _]| r[2]) {
        let event = event?;
        println!("z = 0 at t = {:.7}, where x = {:.4}", event.time, event.state[0][0]);
    }
    Ok(())
}

use splitting::{Ensemble, Fate};

fn run_a_swarm() -> Outcome {
    let with_speed = |n: u32| [START[0], [0.0, 0.01 * f64::from(n), 0.0]];
    let mut ions: Vec<Ion> = (0..200).map(with_speed).collect();

    let outside = |[r, _]: &Ion| r[0] * r[0] + r[1] * r[1] - 4.0;
    let fates = step::bind_ensemble(&TRAP).until(outside).integrate(&mut ions, 0.1, 50);

    let (mut trapped, mut lost) = (0, 0);
    for fate in fates {
        match fate {
            Fate::Finished { .. } => trapped += 1,
            Fate::Stopped { .. } => lost += 1,
            other => return Err(format!("an ion could not be followed: {other:?}").into()),
        }
    }
    println!("{trapped} ions stay in the trap, and {lost} hit the wall");
    Ok(())
}

/// Runs the sections in their order.
pub fn main() -> Outcome {
    integrate()?;
    compare_methods()?;
    know_the_error()?;
    take_output()?;
    find_events()?;
    run_a_swarm()
}
