//! The paper's particle around a charged black hole: a Hamiltonian in five flows.
//!
//! Lengths and times are in units of the black hole's mass M.

use splitting::{Run, RunError, Stepper, processed_method};
use splitting_core::FlowKind;
use splitting_lab::black_hole::{EXACT, FLOWS, SPAN, a, b, c, d, derivative, e, energy, start};
use splitting_lab::plot::{self, Panel, Scale::Linear, Scale::Log};
use splitting_lab::{distance, dop853, progress, sweep};
use std::convert::Infallible;

const METHODS: [&str; 4] = ["bm_6_4", "bcm_6_4", "psi_6_4", "psi_8_4"];

#[processed_method(bm_6_4, flows = [a, b, c, d, e])]
fn plain(y: &mut [f64; 4], h: f64);

#[processed_method(psi_9_4, flows = [a, b, c, d, e])]
fn processed(y: &mut [f64; 4], h: f64);

fn reference(y: [f64; 4], span: f64) -> [f64; 4] {
    dop853::solve(derivative, y, span, dop853::TIGHTEST)
}

fn error(method: &str, radius: f64, exact: &[f64; 4], cost: f64) -> f64 {
    let flow = |y: &mut _, call: &splitting_core::Call, h| FLOWS[call.flow](y, h);
    distance(
        &sweep::at_cost(
            &sweep::method(method),
            &[FlowKind::Exact; 5],
            start(radius),
            (SPAN, cost),
            flow,
        ),
        exact,
    )
}

fn equal_cost() -> [Panel; 2] {
    let cases: Vec<_> = (0..=50)
        .map(|n| 9.0 + 2.02 * f64::from(n))
        .map(|r| (r, reference(start(r), SPAN)))
        .collect();
    let error_axis = ("error at t = 10⁴ M", Log);
    let mut against_radius =
        Panel::new("At equal cost, 0.4 stages per M", ("initial radius in M", Linear), error_axis);
    let mut efficiency =
        Panel::new("From the radius 18 M", ("stages per M of time", Log), error_axis);
    for method in METHODS {
        let errors =
            |method| cases.iter().map(move |(r, exact)| (*r, error(method, *r, exact, 0.4)));
        let gains: Vec<_> = errors(METHODS[0])
            .zip(errors(method))
            .map(|(theirs, ours)| theirs.1 / ours.1)
            .collect();
        let wins = gains.iter().filter(|&&gain| gain > 1.0).count();
        println!(
            "{method:<8} {:>5.2} times as accurate as bm_6_4, better at {wins} of 51 radii",
            sweep::typical(gains)
        );
        against_radius.line(method, errors(method));
        efficiency.line(
            method,
            sweep::geometric(0.3, 5.0, 16)
                .into_iter()
                .map(|cost| (cost, error(method, 18.0, &EXACT, cost))),
        );
    }
    efficiency.slope(-4.0);
    [against_radius, efficiency]
}

/// Adds a long run to the panels of the energy and of the position.
fn long_run(
    name: &str,
    mut run: Run<impl Stepper<State = [f64; 4], Error = Infallible>>,
    exact: &[(f64, [f64; 4])],
    [energies, positions]: &mut [Panel; 2],
) -> Result<(), RunError> {
    let times = progress(sweep::geometric(1e2, 1e8, 6_001).into_iter());
    let states: Vec<_> = run.outputs(times).collect::<Result<_, _>>()?;
    let energy = sweep::running_maximum(states.iter().map(|(t, y)| (*t, energy(y) + 0.5)));
    let position =
        states.iter().zip(exact).map(|((t, y), (_, exact))| (*t, distance(&y[..2], &exact[..2])));
    let position = sweep::running_maximum(position);
    println!(
        "{name:<8} energy error {:.1e} up to t = 1e5, {:.1e} up to 1e8; position error {:.1e} up to 1e6",
        energy[3_000].1, energy[6_000].1, position[4_000].1
    );
    energies.line(name, energy);
    positions.line(name, position);
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!(
        "DOP853 is {:.0e} from the exact state",
        distance(&reference(start(18.0), SPAN), &EXACT)
    );
    plot::save("black_hole", &equal_cost())?;

    // DOP853's own error grows like t², so it serves up to t = 10⁶ only.
    let mut exact = vec![(0.0, start(18.0))];
    for time in sweep::geometric(1e2, 1e6, 4_001) {
        let (last, y) = exact[exact.len() - 1];
        exact.push((time, reference(y, time - last)));
    }
    let mut long = ["energy", "position"].map(|what| {
        Panel::new(
            &format!("The {what} over a long run"),
            ("t in M", Log),
            ("largest error so far", Log),
        )
    });
    long_run("bm_6_4", plain::start(start(18.0), 6.0)?, &exact[1..], &mut long)?;
    long_run("psi_9_4", processed::start(start(18.0), 9.0)?, &exact[1..], &mut long)?;
    plot::save("black_hole_long_run", &long)
}
