//! Every method of the catalogue, through the macro.

use splitting::processed_method;
use splitting_core::{FlowKind, Preprocessor, Schedule, catalogue};
use splitting_lab::lorentz::{EXACT, SPAN, START};
use splitting_lab::{distance, kepler};
use splitting_optimised::LORENTZ as FLOWS;

type Flows = [fn(&mut [f64; 6], f64, f64)];

fn flow<const N: usize>(y: &mut [f64; 6], h: f64, flows: &Flows, calls: &mut u64) {
    *calls += 1;
    flows[N](y, h, EXACT[0].0);
}

struct Expansion {
    name: &'static str,
    order: usize,
    stages: usize,
    integrate: fn(&mut [f64; 6], f64, u64, &Flows, &mut u64),
}

macro_rules! expansions {
    ($flows:tt: $($method:ident)*) => {[$({
        #[processed_method($method, flows = $flows)]
        fn step(y: &mut [f64; 6], h: f64, flows: &Flows, calls: &mut u64);
        Expansion { name: stringify!($method), order: step::ORDER, stages: step::STAGES, integrate: step::integrate }
    }),*]};
}

const GENERAL: &[Expansion] = &expansions!([flow::<0>, flow::<1>, flow::<2>]:
    psi_3_4 psi_4_4 psi_5_4 psi_6_4 psi_7_4 psi_8_4 psi_9_4
    psi_5_6 psi_6_6 psi_7_6 psi_8_6 psi_9_6 psi_10_6 psi_11_6 psi_11_6_published
    opt_10_6 opt_11_6 opt_15_6 bcm_6_4 bcm_9_6 bcm_13_8 bcm_23_10 bm_6_4 bm_10_6
    lie_trotter strang yoshida_3_4 suzuki_5_4 yoshida_7_6 kahan_li_9_6 kahan_li_17_8
    sofroniou_spaletta_35_10 mclachlan_2_2 omelyan_4_4
);
const TWO_PART: &[Expansion] = &expansions!([flow::<0>, flow::<1>]: rkn_6_4 rkn_11_6 rkn_14_6 aba_864 aba_1064 wisdom_holman wh_7_4);

/// A nonlinear problem with a known end.
struct Problem {
    flows: &'static Flows,
    start: [f64; 6],
    span: f64,
    exact: [f64; 6],
}

const LORENTZ: Problem = Problem { flows: &FLOWS, start: START, span: SPAN, exact: EXACT[0].1 };

fn on_body(y: &mut [f64; 6], h: f64, flow: fn(&mut kepler::Body<f64>, f64)) {
    let mut body = kepler::Body { x: [y[0], y[1], y[2]], v: [y[3], y[4], y[5]] };
    flow(&mut body, h);
    y.copy_from_slice(&[body.x, body.v].concat());
}

/// One period of an ellipse with e = 0.6.
const KEPLER: Problem = Problem {
    flows: &[|y, h, _| on_body(y, h, kepler::drift), |y, h, _| on_body(y, h, kepler::kick)],
    start: [0.4, 0.0, 0.0, 0.0, 2.0, 0.0],
    span: std::f64::consts::TAU,
    exact: [0.4, 0.0, 0.0, 0.0, 2.0, 0.0],
};

fn all() -> impl Iterator<Item = (&'static Expansion, &'static Problem)> {
    GENERAL
        .iter()
        .map(|method| (method, &LORENTZ))
        .chain(TWO_PART.iter().map(|method| (method, &KEPLER)))
}

impl Problem {
    fn after(&self, method: &Expansion, h: f64, steps: u64) -> ([f64; 6], u64) {
        let (mut y, mut calls) = (self.start, 0);
        (method.integrate)(&mut y, h, steps, self.flows, &mut calls);
        (y, calls)
    }
}

#[test]
fn none_is_left_out() {
    let names: Vec<_> = all().map(|(method, _)| method.name).collect();
    assert_eq!(names, catalogue::entries().iter().map(catalogue::Entry::name).collect::<Vec<_>>());
}

#[test]
fn each_shows_its_order() {
    for (method, problem) in all() {
        let error = |steps: f64| {
            distance(&problem.after(method, problem.span / steps, steps as u64).0, &problem.exact)
        };
        // Far enough that the leading term leads, and not so far that round-off does.
        let small = [1e-2, 1e-4, 1e-8, 3e-11][(method.order / 2).min(3)];
        let mut ladder =
            std::iter::successors(Some(16.0_f64), |steps| Some((steps * 1.25).round()));
        let steps = ladder.find(|&steps| steps > 1e6 || error(steps) < small).unwrap();
        let coarse = (steps / 1.5).round();
        let order = (error(coarse) / error(steps)).ln() / (steps / coarse).ln();
        assert!(order > method.order as f64 - 0.4, "{} has order {order}", method.name);
    }
}

#[test]
fn each_symmetric_one_returns_when_run_backwards() {
    for (method, problem) in all() {
        let (mut y, _) = problem.after(method, 0.1, 20);
        assert!(distance(&y, &problem.start) > 0.1);
        (method.integrate)(&mut y, -0.1, 20, problem.flows, &mut 0);
        let returned = distance(&y, &problem.start) < 1e-13;
        assert_eq!(returned, method.name != "lie_trotter", "{}", method.name);
    }
}

#[test]
fn a_step_costs_2s_calls_for_each_flow_but_one() {
    for (method, problem) in all() {
        let calls = |steps| problem.after(method, 0.01, steps).1 as usize;
        let expected = if method.name == "lie_trotter" {
            3
        } else {
            2 * method.stages * (problem.flows.len() - 1)
        };
        assert_eq!((calls(0), calls(4) - calls(3)), (0, expected), "{}", method.name);
    }
}

#[test]
fn the_method_chosen_at_run_time_gives_the_same_bits() {
    for (method, problem) in all() {
        let kinds = vec![FlowKind::Exact; problem.flows.len()];
        let schedule =
            Schedule::new(&catalogue::find(method.name).unwrap(), &kinds, Preprocessor::Adjoint)
                .unwrap();
        let mut y = problem.start;
        schedule.integrate(0.1, 3, |call, h| problem.flows[call.flow](&mut y, h, EXACT[0].0));
        assert_eq!(problem.after(method, 0.1, 3).0, y, "{}", method.name);
    }
}
