//! Guiding centres against their invariants and against full orbits, and the doubled state.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use splitting::processed_method;
use splitting_lab::{distance, solovev};
use splitting_physics::doubled::Doubled;
use splitting_physics::plasma::guiding_centre::{
    Centre, change_velocity, from_particle, position, slope, speed, to_particle,
};
use splitting_physics::plasma::{Equilibrium, rotate};

type Ion = [[f64; 3]; 2];
type Slope<'a> = &'a dyn Fn(&Centre) -> Centre;

fn first(state: &mut Doubled<f64, 5>, h: f64, slope: Slope) {
    state.advance_first(h, slope);
}

fn second(state: &mut Doubled<f64, 5>, h: f64, slope: Slope) {
    state.advance_second(h, slope);
}

#[processed_method(bm_6_4, flows = [first, second], unroll = false)]
fn both(state: &mut Doubled<f64, 5>, h: f64, slope: Slope);

fn solve(start: Centre, span: f64, steps: u32, slope: Slope) -> Centre {
    let mut state = Doubled::new(start);
    for _ in 0..steps {
        both(&mut state, span / f64::from(steps), slope);
        state.average();
    }
    state.value()
}

fn drift([x, v]: &mut Ion, h: f64, _: f64, _: &Equilibrium) {
    (0..3).for_each(|axis| x[axis] += h * v[axis]);
}

fn turn([x, v]: &mut Ion, h: f64, charge_over_mass: f64, field: &Equilibrium) {
    rotate(v, h, charge_over_mass, field.magnetic(*x));
}

#[processed_method(bm_10_6, flows = [drift, turn], unroll = false)]
fn orbit(ion: &mut Ion, h: f64, charge_over_mass: f64, field: &Equilibrium);

/// Solov'ev's ψ, with an F that falls by a tenth. `nodes` chooses between the two layouts of the table.
fn field(nodes: usize) -> Equilibrium {
    let mut blocks = solovev::blocks([nodes; 2], 40, 1.0);
    blocks[1].iter_mut().enumerate().for_each(|(n, f)| *f += 1.0 - n as f64 / (nodes - 1) as f64);
    Equilibrium::from_geqdsk(&solovev::text([nodes; 2], &blocks, |number| format!(" {number:e}")))
        .unwrap()
}

#[test]
fn the_doubled_state_has_the_order_of_its_method_and_can_be_stored() {
    // The logistic equation, and a rotation that is damped.
    let slope: Slope = &|&[y, a, b, ..]| [y * (1.0 - y), b - a, -a - b, 0.0, 1.0];
    let decay = (-2.0_f64).exp();
    let exact = [1.0 / (1.0 + decay), decay * 2_f64.cos(), -decay * 2_f64.sin(), 0.0, 2.0];
    let error = |steps| distance(&solve([0.5, 1.0, 0.0, 0.0, 0.0], 2.0, steps, slope), &exact);
    assert_abs_diff_eq!((error(10) / error(20)).log2(), 4.0, epsilon = 0.1);

    let stored = "[[1.0,2.0],[1.0,2.0]]";
    assert_eq!(serde_json::to_string(&Doubled::new([1.0, 2.0])).unwrap(), stored);
    assert_eq!(serde_json::from_str::<Doubled<f64, 2>>(stored).unwrap(), Doubled::new([1.0, 2.0]));
    assert!(serde_json::from_str::<Doubled<f64, 3>>(stored).is_err());
}

#[test]
fn a_centre_keeps_its_energy_and_its_toroidal_momentum() {
    let ratio = 3.0 * solovev::CHARGE_OVER_MASS;
    for field in [17, 131].map(field) {
        // R A_φ is ψ, which is 1.23307 on the boundary.
        let momentum = |&[radius, _, z, parallel, _]: &Centre| {
            let b = field.magnetic([radius, 0.0, z]);
            let psi = 1.233_066_666_666_666_3 * field.flux([radius, 0.0, z]);
            psi + radius * parallel * b[1] / distance(&b, &[0.0; 3]) / ratio
        };
        for ([x, v], _) in solovev::ORBITS {
            let start = from_particle(x, v, ratio, &field);
            let end = solve(start, 5e-6, 300, &|centre| slope(centre, ratio, &field));
            assert!(distance(&position(&start), &position(&end)) > 0.1);
            assert_relative_eq!(speed(&end, &field), distance(&v, &[0.0; 3]), max_relative = 1e-9);
            assert_abs_diff_eq!(momentum(&end), momentum(&start), epsilon = 1e-9);
        }
    }
}

#[test]
fn the_model_is_right_to_first_order_in_the_gyroradius_for_either_charge() {
    let field = field(17);
    // The distances of the model from the true centres, and the changes of the true moments.
    let errors = |ratio: f64| {
        let mut sums = [0.0; 2];
        for (mut ion @ [x, v], _) in solovev::ORBITS {
            let (start, steps) = (from_particle(x, v, ratio, &field), (ratio.abs() * 1e-7) as u64);
            for part in 1..=8 {
                orbit::integrate(&mut ion, 3e-8 / steps as f64, steps, ratio, &field);
                let model =
                    solve(start, 3e-8 * f64::from(part), 4 * part, &|c| slope(c, ratio, &field));
                let truth = from_particle(ion[0], ion[1], ratio, &field);
                sums[0] += distance(&position(&model), &position(&truth));
                sums[1] += (truth[4] / start[4] - 1.0).abs();
            }
        }
        sums
    };
    for sign in [1.0, -1.0] {
        let (coarse, fine) = (errors(sign * 1e8), errors(sign * 8e8));
        let orders = [0, 1].map(|n| (coarse[n] / fine[n]).log2() / 3.0);
        assert!(orders.iter().all(|&order| order > 1.8), "{orders:?}");
    }
}

#[test]
fn the_conversions_are_inverse_to_each_other() {
    let (field, ratio) = (field(17), solovev::CHARGE_OVER_MASS);
    for (([x, v], _), phase) in solovev::ORBITS.into_iter().zip([0.0, 2.0, 4.0, 5.0]) {
        let mut centre = from_particle(x, v, ratio, &field);
        let [x, v] = to_particle(&centre, phase, ratio, &field);
        let back = from_particle(x, v, ratio, &field);
        assert_abs_diff_eq!(back[..3], centre[..3], epsilon = 1e-8);
        assert_relative_eq!(back[3..], centre[3..], max_relative = 1e-7);

        change_velocity(&mut centre, &field, |v| *v = v.map(|v| -0.5 * v));
        assert_relative_eq!(centre[3..], [-0.5 * back[3], 0.25 * back[4]], max_relative = 1e-7);
    }
    assert!(slope(&[9.0_f64, 0.0, 0.0, 1.0, 1.0], ratio, &field)[0].is_nan());
}
