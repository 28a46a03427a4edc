//! A step that follows the motion, on Kepler orbits whose periods and apsides are known.

use approx::assert_abs_diff_eq;
use splitting::{
    Breakdown, Crossing, Fate, Finding, InstructionSet, Real, RunError, check, processed_method,
};
use splitting_lab::kepler::{Body, add_scaled, dot, drift, energy, kick, pericentre, timescale};
use splitting_lab::{comet, distance};
use std::cell::Cell;
use std::f64::consts::{PI, TAU};

#[processed_method(psi_10_6, flows = [drift, kick], timescale = timescale, ensemble)]
fn step<T: Real>(body: &mut Body<T>, h: T);

fn gap(a: &Body<f64>, b: &Body<f64>) -> f64 {
    distance(&[a.x, a.v].concat(), &[b.x, b.v].concat())
}

/// The orbit with a = 1 that passes its pericentre at time 0, by bisection on Kepler's equation.
fn exact(e: f64, time: f64) -> Body<f64> {
    let halve = |(low, high): (f64, f64), _| match 0.5 * (low + high) {
        middle if middle - e * middle.sin() < time => (middle, high),
        middle => (low, middle),
    };
    let (sin, cos) = (0..60).fold((time - 1.0, time + 1.0), halve).0.sin_cos();
    let (minor, r) = ((1.0 - e * e).sqrt(), 1.0 - e * cos);
    Body { x: [cos - e, minor * sin, 0.0], v: [-sin / r, minor * cos / r, 0.0] }
}

#[test]
fn the_method_keeps_its_order_in_either_direction() {
    macro_rules! order {
        ($method:ident, $h:expr, $($options:tt)*) => {{
            #[processed_method($method, timescale = timescale, $($options)*)]
            fn step(body: &mut Body<f64>, h: f64);
            let error = |h: f64| {
                let end = step::start_adaptive(pericentre(0.9), h).unwrap().state_at(20.0 * h.signum());
                gap(&end.unwrap(), &exact(0.9, 20.0 * h.signum()))
            };
            (error($h) / error($h / 2.0)).log2()
        }};
    }
    assert!(order!(strang, 0.01, flows = [drift, kick]) > 1.9);
    assert!(order!(psi_8_4, -0.05, flows = [kick, drift], unroll = false) > 3.8);
    assert!(order!(psi_10_6, 0.1, flows = [drift, (kick, kick)]) > 5.7);
    assert!(order!(bcm_13_8, 0.3, flows = [drift, kick]) > 7.5);
}

#[test]
fn a_comet_reaches_1e_9_within_200_000_kicks() {
    fn drift(body: &mut Body<f64>, h: f64, _: &Cell<u32>) {
        splitting_lab::kepler::drift(body, h);
    }
    fn kick(body: &mut Body<f64>, h: f64, kicks: &Cell<u32>) {
        kicks.update(|kicks| kicks + 1);
        comet::kick(body, h);
    }
    fn scale(body: &Body<f64>, _: &Cell<u32>) -> (f64, f64) {
        timescale(body)
    }
    #[processed_method(bcm_13_8, flows = [drift, kick], timescale = scale)]
    fn step(body: &mut Body<f64>, h: f64, kicks: &Cell<u32>);

    let kicks = Cell::new(0);
    let end =
        step::start_adaptive(comet::START, 0.1, &kicks).unwrap().state_at(comet::SPAN).unwrap();
    assert!(gap(&end, &comet::END) < 1e-9 && kicks.get() < 200_000, "{end:?} {kicks:?}");
}

#[test]
fn the_energy_does_not_drift() {
    let mut run = step::start_adaptive(pericentre(0.9), 0.4).unwrap();
    let mut largest = |steps| {
        run.advance(steps).unwrap();
        let error = |_| {
            run.advance(1)
                .and_then(|()| run.state())
                .map(|body| (energy(&body) + 0.5).abs())
                .unwrap()
        };
        (0..300).map(error).fold(0.0, f64::max)
    };
    let (early, late) = (largest(0), largest(60_000));
    assert!(early > 1e-9 && late < 1.1 * early, "{early} {late}");
}

#[test]
fn outputs_events_and_checkpoints_are_in_physical_time_and_leave_the_trajectory_alone() {
    let start = || step::start_adaptive(pericentre(0.9), 0.05).unwrap().starting_at(100.0).unwrap();
    let mut run = start();
    for time in [0.0, 1e-9, 0.01, 0.01, 2.0] {
        assert!(gap(&run.state_at(100.0 + time).unwrap(), &exact(0.9, time)) < 1e-9);
        assert_eq!(run.time(), 100.0 + time);
    }
    assert_eq!(run.state_at(101.0), Err(RunError::Behind { time: 101.0, now: 102.0 }));
    let apsides = run.events(115.0, Crossing::Either, |body| dot(body.x, body.v));
    let apsides: Vec<_> = apsides.map(|event| (event.unwrap().time - 100.0) / PI).collect();
    assert_abs_diff_eq!(apsides[..], [1.0, 2.0, 3.0, 4.0], epsilon = 1e-9);

    let saved = run.checkpoint();
    assert_eq!(saved.time(), 115.0);
    assert_eq!(
        step::resume::<f64, Body<f64>>(saved.clone()).unwrap_err(),
        RunError::OtherKindOfStep
    );
    let (mut resumed, mut unread) = (step::resume_adaptive(saved).unwrap(), start());
    resumed.advance(100).unwrap();
    unread.advance(resumed.steps()).unwrap();
    assert_eq!((resumed.time(), resumed.state()), (unread.time(), unread.state()));
    assert!(distance(&unread.state().unwrap().x, &exact(0.9, unread.time() - 100.0).x) < 1e-7);
}

#[test]
fn a_restart_takes_the_pace_of_the_new_state_and_may_turn_time_round() {
    let mut run = step::start_adaptive(exact(0.9, PI), 0.05).unwrap();
    run.advance_to(1.0).unwrap();
    run.restart(|body, h| (*body, *h) = (pericentre(0.99), -0.05)).unwrap();
    assert!(gap(&run.state_at(-2.0).unwrap(), &exact(0.99, -3.0)) < 1e-8);
    let refused = run.restart(|body, _| body.x = [0.0; 3]).unwrap_err();
    assert!(matches!(refused, RunError::Breakdown { cause: Breakdown::Timescale, .. }));
    assert_abs_diff_eq!(run.time(), -2.0, epsilon = 1e-14);
    assert!(gap(&run.state().unwrap(), &exact(0.99, -3.0)) < 1e-8);
}

/// x = t, with the time scale that the extra parameter gives.
mod line {
    pub type Scale = fn(f64) -> (f64, f64);

    pub fn tick(y: &mut [f64], h: f64, _: Scale) {
        assert!(h.is_finite());
        y[0] += h;
    }

    pub fn scale(y: &[f64], scale: Scale) -> (f64, f64) {
        scale(y[0])
    }

    #[splitting::processed_method(strang, flows = [(tick, tick)], timescale = scale)]
    pub fn step(y: &mut [f64], h: f64, scale_of: Scale);
}

#[test]
fn a_bad_time_scale_and_a_long_step_are_errors_that_leave_a_good_state() {
    for bad in [|_| (0.0, 0.0), |_| (-1.0, 0.0), |_| (f64::NAN, 0.0), |_| (1.0, f64::NAN)] {
        let error = line::step::start_adaptive(vec![0.0], 0.1, bad).unwrap_err();
        assert_eq!(error, RunError::Breakdown { cause: Breakdown::Timescale, time: 0.0 });
    }
    let cases: [(line::Scale, _, _); 2] = [
        (|x| (if x < 5.05 { 1.0 } else { -1.0 }, 0.0), Breakdown::Timescale, "not positive"),
        (|x| (1.0, if x < 5.05 { 0.0 } else { 30.0 }), Breakdown::StepTooLong, "take a shorter"),
    ];
    for ((scale, expected, advice), by_steps) in
        cases.into_iter().flat_map(|case| [(case, true), (case, false)])
    {
        let mut run = line::step::start_adaptive(vec![0.0], 0.1, scale).unwrap();
        let error = if by_steps { run.advance(900) } else { run.advance_to(90.0) }.unwrap_err();
        assert!(
            error == RunError::Breakdown { cause: expected, time: run.time() }
                && error.to_string().contains(advice)
        );
        assert_abs_diff_eq!([run.time(), run.state().unwrap()[0]][..], [5.0; 2], epsilon = 1e-12);
    }
}

#[test]
fn a_breakdown_on_the_way_is_the_fate_of_that_state_alone() {
    fn tick([x, _]: &mut [f64; 2], h: f64) {
        *x += h;
    }
    fn scale(&[x, late_slope]: &[f64; 2]) -> (f64, f64) {
        (1.0, if x < 5.05 { 0.0 } else { late_slope })
    }
    #[processed_method(strang, flows = [(tick, tick)], timescale = scale, ensemble)]
    fn step(y: &mut [f64; 2], h: f64);

    let fates =
        step::ensemble_adaptive(&mut [0.0, 30.0, f64::NAN].map(|slope| [0.0, slope]), 0.1, 9.0);
    assert!(matches!(
        fates[..],
        [
            Fate::Finished { .. },
            Fate::Breakdown { cause: Breakdown::StepTooLong, .. },
            Fate::Breakdown { cause: Breakdown::Timescale, .. }
        ]
    ));
    assert_abs_diff_eq!([fates[1].time(), fates[2].time()][..], [5.0; 2], epsilon = 1e-12);
}

const FALLING: Body<f64> = Body { x: [2.0, 0.0, 0.0], v: [0.0; 3] };

#[test]
fn a_collision_ends_in_an_error_at_its_time() {
    let error = step::start_adaptive(FALLING, 0.05).unwrap().state_at(9.0).unwrap_err();
    let RunError::Breakdown { cause: Breakdown::Stalled, time } = error else { panic!("{error}") };
    assert_abs_diff_eq!(time, PI, epsilon = 1e-9);
    assert!(step::start_adaptive(FALLING, 0.05).unwrap().advance(1 << 50).is_err());
}

#[test]
fn each_state_of_a_swarm_has_the_bits_of_its_own_run() {
    #[processed_method(psi_10_6, flows = [drift, kick], timescale = timescale, ensemble)]
    fn plain(body: &mut Body<f64>, h: f64);

    let mut start: Vec<_> = (0..40).map(|n| pericentre(0.99 * f64::from(n) / 39.0)).collect();
    let expected: Vec<_> = start
        .iter()
        .map(|&body| step::start_adaptive(body, 0.2).unwrap().state_at(4.0).unwrap())
        .collect();
    assert!(gap(&expected[39], &exact(0.99, 4.0)) < 1e-4);
    start.extend([FALLING, Body { x: [0.0; 3], ..FALLING }]);
    for set in InstructionSet::available() {
        let (mut explicit, mut ordinary) = (start.clone(), start.clone());
        let fates = set.limit(|| step::ensemble_adaptive(&mut explicit, 0.2, 4.0));
        assert_eq!(set.limit(|| plain::ensemble_adaptive(&mut ordinary, 0.2, 4.0)), fates);
        assert!(explicit[..40] == expected && ordinary == explicit);
        assert!(fates[..40].iter().all(|fate| matches!(fate, Fate::Finished { time: 4.0, .. })));
        assert!(matches!(
            fates[40..],
            [
                Fate::Breakdown { cause: Breakdown::Stalled, .. },
                Fate::Breakdown { cause: Breakdown::Timescale, time: 0.0, .. }
            ]
        ));
    }
}

#[test]
fn an_adaptive_swarm_can_have_a_wall() {
    let mut bodies = [0.1, 0.6, 0.7, 0.9].map(pericentre);
    let fates = step::ensemble_adaptive_until(&mut bodies, 0.1, 9.0, |body| {
        dot(body.x, body.x) - 1.5 * 1.5
    });
    // r = 1 − e cos E.
    let arrival = |e: f64| (-0.5 / e).acos() - e * (-0.5 / e).acos().sin();
    let times = fates.iter().map(Fate::time).collect::<Vec<_>>();
    assert_abs_diff_eq!(times[..], [9.0, arrival(0.6), arrival(0.7), arrival(0.9)], epsilon = 1e-7);
}

/// The logarithmic Hamiltonian, for an orbit with the energy −1/2. The state keeps the time.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
struct Regular {
    x: [f64; 3],
    v: [f64; 3],
    t: f64,
}

impl Regular {
    fn drift(&mut self, h: f64) {
        let duration = h / (0.5 * dot(self.v, self.v) + 0.5);
        add_scaled(&mut self.x, duration, self.v);
        self.t += duration;
    }

    fn kick(&mut self, h: f64) {
        add_scaled(&mut self.v, -h / dot(self.x, self.x), self.x);
    }

    fn time(&self) -> f64 {
        self.t
    }

    #[processed_method(kahan_li_17_8, flows = [Self::drift, Self::kick], time = Self::time, ensemble)]
    fn step(&mut self, h: f64);
}

#[test]
fn flows_that_keep_their_own_time_get_the_same_run() {
    let start = |e| Regular { x: pericentre(e).x, v: pericentre(e).v, t: TAU };
    let mut run = start(0.999).step_start_adaptive(0.1).unwrap();
    assert_eq!(run.time(), TAU);
    let apocentre = run.next_event(20.0, Crossing::Falling, |y| dot(y.x, y.v)).unwrap().unwrap();
    assert_abs_diff_eq!([apocentre.time, apocentre.state.t][..], [3.0 * PI; 2], epsilon = 1e-8);

    let saved = serde_json::to_string(&run.checkpoint()).unwrap();
    let mut run = Regular::step_resume_adaptive(serde_json::from_str(&saved).unwrap()).unwrap();
    let (end, mut swarm) = (run.state_at(15.0).unwrap(), [0.0, 0.5, 0.9, 0.999].map(start));
    Regular::step_ensemble_adaptive(&mut swarm, 0.1, 15.0);
    for (Regular { x, v, t }, e) in [(end, 0.999), (swarm[1], 0.5), (swarm[3], 0.999)] {
        assert!(gap(&Body { x, v }, &exact(e, 15.0)) < 1e-8 && (t - 15.0).abs() < 1e-14);
    }
    run.restart(|y, _| y.t -= 10.0).unwrap();
    assert_abs_diff_eq!(run.time(), 5.0, epsilon = 1e-14);
}

#[test]
#[should_panic = "is behind the run"]
fn a_swarm_refuses_a_time_that_is_just_behind_it() {
    let Body { x, v } = pericentre(0.5);
    Regular::step_ensemble_adaptive(&mut [Regular { x, v, t: 1.0 }], 0.1, 1.0 - 1e-12);
}

#[test]
fn check_finds_a_slope_that_is_not_that_of_the_time_scale() {
    fn wrong(body: &Body<f64>) -> (f64, f64) {
        (timescale(body).0, 1.01 * timescale(body).1)
    }
    #[processed_method(psi_8_4, flows = [drift, kick], timescale = wrong)]
    fn mistaken(body: &mut Body<f64>, h: f64);

    for body in [pericentre(0.0), pericentre(0.99), comet::START] {
        check(step::bind(), &body, 0.1).assert_ok();
    }
    check(step::bind(), &pericentre(0.9_f32), 0.1).assert_ok();
    let findings = check(mistaken::bind(), &pericentre(0.99), 0.1).findings;
    let [Finding::WrongSlope { given, measured }] = findings[..] else { panic!("{findings:?}") };
    assert_abs_diff_eq!(given / measured, 1.01, epsilon = 1e-5);
}

#[test]
fn a_state_is_of_the_time_that_was_asked_for_or_the_step_is_said_to_be_too_long() {
    use splitting_physics::gravity::{Body, Encounter};
    #[processed_method(bcm_13_8, flows = [Encounter::drift, Encounter::kick], time = Encounter::time)]
    fn step(bodies: &mut Encounter, h: f64);

    // A fast flyby, whose time is a small difference of large energies.
    let bodies = [
        Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] },
        Body { mass: 1.0, x: [-10.0, 1.0, 0.0], v: [40.0, 0.0, 0.0] },
    ];
    let end = |h| step::start_adaptive(Encounter::new(&bodies).unwrap(), h).unwrap().state_at(0.5);
    for h in (1..=100).map(|n| 0.01 * f64::from(n)) {
        match end(h) {
            Ok(state) => assert_abs_diff_eq!(state.time(), 0.5, epsilon = 1e-12),
            Err(error) => assert!(
                matches!(error, RunError::Breakdown { cause: Breakdown::StepTooLong, .. }),
                "{h} {error}"
            ),
        }
    }
    assert!(end(0.25).is_err());
    let state = end(0.05).unwrap();
    let separation = [0, 1].map(|axis| state.bodies()[1].x[axis] - state.bodies()[0].x[axis]);
    assert_abs_diff_eq!(separation[..], [10.00498, 0.97511], epsilon = 1e-5);
}
