//! The paper's figures of the charged particle, with methods chosen by name at run time.

use splitting::processed_method;
use splitting_core::{FlowKind, Side};
use splitting_lab::lorentz::{self, FLOWS, SPAN, START, drift, kick, rotate};
use splitting_lab::plot::{self, Panel, Scale::Linear, Scale::Log};
use splitting_lab::{distance, dop853, progress, sweep};

/// The methods of each order, the first being the one to beat, and the α of their diagram.
const GROUPS: [(f64, f64, [&str; 5]); 2] = [
    (4.0, 0.07, ["bm_6_4", "bcm_6_4", "psi_6_4", "psi_8_4", "yoshida_3_4"]),
    (6.0, 0.04, ["bm_10_6", "bcm_9_6", "psi_8_6", "psi_10_6", "yoshida_7_6"]),
];

/// α, and DOP853's solution.
type Case = (f64, [f64; 6]);

fn case(alpha: f64) -> Case {
    (alpha, dop853::solve(|y| lorentz::derivative(y, alpha), START, SPAN, dop853::TIGHTEST))
}

/// The error with these flows, or with explicit and implicit Euler if there are none.
fn error(method: &str, order: &[usize], (alpha, exact): Case, cost: f64) -> f64 {
    let kinds: &[_] = if order.is_empty() { &[FlowKind::Pair] } else { &[FlowKind::Exact; 3] };
    let end =
        sweep::at_cost(&sweep::method(method), kinds, START, (SPAN, cost), |y, call, h| {
            match (order.get(call.flow), call.side) {
                (Some(&flow), _) => FLOWS[flow](y, h, alpha),
                (None, Side::Map) => lorentz::explicit_euler(y, h, alpha),
                (None, Side::Adjoint) => lorentz::implicit_euler(y, h, alpha),
            }
        });
    distance(&end, &exact)
}

fn comparison(basic: &str, flows: &[usize], cases: &[Case]) -> Vec<Panel> {
    let mut panels = Vec::new();
    for (order, alpha, methods) in progress(GROUPS.into_iter()) {
        let mut against_alpha = Panel::new(
            &format!("Order {order}, {basic}, equal cost"),
            ("strength α of the electric field", Linear),
            ("error at t = 200", Log),
        );
        let mut efficiency = Panel::new(
            &format!("Order {order}, {basic}, α = {alpha}"),
            ("stages per unit of time", Log),
            ("error at t = 200", Log),
        );
        let (chosen, mut rival) = (case(alpha), None);
        for method in methods {
            let errors: Vec<_> =
                cases.iter().map(|&case| (case.0, error(method, flows, case, 40.0))).collect();
            let rival = rival.get_or_insert_with(|| errors.clone());
            let gains: Vec<_> =
                rival.iter().zip(&errors).map(|(theirs, ours)| theirs.1 / ours.1).collect();
            let wins = gains.iter().filter(|&&gain| gain > 1.0).count();
            println!(
                "{basic:<12} {method:<12} {:>6.2} times as accurate as {}, better at {wins} of {} α",
                sweep::typical(gains),
                methods[0],
                cases.len()
            );
            against_alpha.line(method, errors);
            efficiency.line(
                method,
                sweep::geometric(15.0, 150.0, 16)
                    .into_iter()
                    .map(|cost| (cost, error(method, flows, chosen, cost))),
            );
        }
        efficiency.slope(-order);
        panels.extend([against_alpha, efficiency]);
    }
    panels
}

fn orders_of_flows(cases: &[Case]) -> Panel {
    let mut panel = Panel::new(
        "The order of the flows matters (psi_8_4)",
        ("strength α of the electric field", Linear),
        ("error at t = 200", Log),
    );
    let mut ranges = vec![(f64::INFINITY, 0.0_f64); cases.len()];
    for order in sweep::orders(3) {
        let errors: Vec<_> =
            cases.iter().map(|&case| (case.0, error("psi_8_4", &order, case, 40.0))).collect();
        ranges
            .iter_mut()
            .zip(&errors)
            .for_each(|(range, &(_, error))| *range = (range.0.min(error), range.1.max(error)));
        panel.line(
            &order
                .iter()
                .map(|&flow| ["drift", "kick", "rotate"][flow])
                .collect::<Vec<_>>()
                .join(", "),
            errors,
        );
    }
    let spreads = ranges.iter().map(|(least, most)| most / least);
    println!(
        "the worst order of flows over the best: {:.0} typically, {:.0} at most",
        sweep::typical(spreads.clone()),
        spreads.fold(0.0, f64::max)
    );
    panel
}

#[processed_method(psi_8_4, flows = [drift, kick, rotate])]
fn step(y: &mut [f64; 6], h: f64, alpha: f64);

fn invariants() -> Result<Panel, splitting::RunError> {
    let mut panel = Panel::new(
        "The invariants do not drift (psi_8_4)",
        ("t", Log),
        ("largest error so far", Log),
    );
    let mut run = step::start(START, 0.2, 0.07)?;
    let states: Vec<_> =
        run.outputs(sweep::geometric(1.0, 1e6, 3_000)).collect::<Result<_, _>>()?;
    let energy: fn(&[f64; 6]) -> f64 = |y| lorentz::energy(y, 0.07);
    for (name, invariant) in
        [("energy H", energy), ("angular momentum L", lorentz::angular_momentum)]
    {
        let errors = sweep::running_maximum(
            states.iter().map(|(t, y)| (*t, invariant(y) - invariant(&START))),
        );
        println!(
            "{name}: error {:.1e} up to t = 1e3, {:.1e} up to t = 1e6",
            errors[1_500].1, errors[2_999].1
        );
        panel.line(name, errors);
    }
    Ok(panel)
}

/// The README's figure: the orbit, and what processing gains on it.
fn processing() -> Result<[Panel; 2], splitting::RunError> {
    let chosen @ (alpha, _) = case(0.07);
    let mut orbit = Panel::new("A charge in fields E and B", ("x", Linear), ("y", Linear))
        .in_true_proportions();
    let mut run = step::start(START, 0.2, alpha)?;
    let path = run.outputs((0..=2_000).map(|n| SPAN * f64::from(n) / 2e3));
    let path = path.map(|output| output.map(|(_, y)| (y[0], y[1])));
    orbit.line("", path.collect::<Result<Vec<_>, _>>()?);

    let mut gain = Panel::new(
        "Processing lowers the error at equal cost",
        ("cost, in stages per unit of time", Log),
        ("error at t = 200", Log),
    );
    for (method, label) in [
        ("psi_8_4", "processed, order 4"),
        ("bm_6_4", "Blanes–Moan, order 4"),
        ("yoshida_3_4", "Yoshida, order 4"),
        ("strang", "leapfrog, order 2"),
    ] {
        let error = |cost| error(method, &[0, 1, 2], chosen, cost);
        println!("{method:<12} has the error {:.1e} at α = {alpha} and s/h = 40", error(40.0));
        let costs = sweep::geometric(15.0, 150.0, 16);
        gain.line(label, costs.into_iter().map(|cost| (cost, error(cost))));
    }
    Ok([orbit, gain])
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for (alpha, exact) in lorentz::EXACT {
        println!(
            "DOP853 is {:.0e} from the exact state at α = {alpha}",
            distance(&case(alpha).1, &exact)
        );
    }
    plot::save("processing", &processing()?)?;
    let cases: Vec<Case> = (1..50).map(|n| case(0.002 * f64::from(n))).collect();
    plot::save("lorentz_flows", &comparison("exact flows", &[0, 1, 2], &cases))?;
    plot::save("lorentz_euler", &comparison("Euler's maps", &[], &cases))?;
    plot::save("lorentz_orders", &[orders_of_flows(&cases), invariants()?])
}
