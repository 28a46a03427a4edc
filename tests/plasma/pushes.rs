//! The pushes of a charged particle, against exact motions.

use approx::assert_abs_diff_eq;
use nalgebra::{Matrix4, Vector3, Vector4};
use splitting::{InstructionSet, processed_method};
use splitting_lab::distance;
use splitting_physics::plasma::relativistic::{drift, gamma, proper_drift, proper_push, push};
use splitting_physics::plasma::{Random, boris, rotate, rotate_generic, scatter};

const LIGHT: f64 = 3.0;

#[test]
fn the_rotation_is_right_in_any_direction_and_at_zero() {
    let mut random = fastrand::Rng::with_seed(1);
    for strength in [0.0, 1e-200, 1e-9, 1.0, 30.0] {
        let mut vector = |size: f64| Vector3::from_fn(|_, _| size * (2.0 * random.f64() - 1.0));
        let (field, start) = (vector(strength), vector(1.0));
        // v̇ = (q/m) v × B = −(q/m) [B]× v.
        let exact = (field.cross_matrix() * (-0.7 * 2.0)).exp() * start;
        for rotate in [rotate, rotate_generic::<f64>] {
            let mut v = start.into();
            rotate(&mut v, 0.7, 2.0, field.into());
            assert!(distance(&v, exact.as_slice()) < 1e-13, "{strength}");
        }
    }
}

#[test]
fn boris_turns_by_twice_the_arctangent_about_the_drift() {
    // E × B/B² is (0, −1.5, 0).
    let (mut v, angle) = ([1.0, -1.5, 0.0], 2.0 * (0.5_f64 * 0.4 * 2.0 * 2.0).atan());
    boris(&mut v, 0.4, 2.0, [3.0, 0.0, 0.25], [0.0, 0.0, 2.0]);
    assert_abs_diff_eq!(v[..], [angle.cos(), -1.5 - angle.sin(), 0.2], epsilon = 1e-15);
}

#[test]
fn a_drift_and_boris_apply_the_electric_field_once() {
    type Ion = [[f64; 3]; 2];
    fn fly([x, v]: &mut Ion, h: f64) {
        (0..3).for_each(|axis| x[axis] += h * v[axis]);
    }
    fn push([_, v]: &mut Ion, h: f64) {
        boris(v, h, 2.0, [3.0, 0.0, 0.25], [0.0, 0.0, 2.0]);
    }
    #[processed_method(strang, flows = [fly, push])]
    fn step(ion: &mut Ion, h: f64);

    // It drifts with E × B/B², and falls along B.
    let mut ion = [[0.0; 3], [0.0, -1.5, 0.0]];
    step::integrate(&mut ion, 0.1, 20);
    assert_abs_diff_eq!(ion.concat()[..], [0.0, -3.0, 1.0, 0.0, -1.5, 1.0], epsilon = 1e-13);
}

#[test]
fn the_push_in_proper_time_is_the_exponential_of_the_field() {
    let mut random = fastrand::Rng::with_seed(1);
    for (electric, magnetic) in
        [(0.0, 0.0), (1e-7, 1e-7), (1.0, 0.0), (0.0, 9.0), (0.5, 0.5), (9.0, 1.0), (3.0, 9.0)]
            .repeat(20)
    {
        let mut vector = |size: f64| Vector3::from_fn(|_, _| size * (2.0 * random.f64() - 1.0));
        let (e, b, start) = (vector(electric), vector(magnetic), vector(5.0));
        let mut generator = Matrix4::zeros();
        generator.fixed_view_mut::<3, 3>(0, 0).copy_from(&-b.cross_matrix());
        generator.fixed_view_mut::<3, 1>(0, 3).copy_from(&(e / LIGHT));
        generator.fixed_view_mut::<1, 3>(3, 0).copy_from(&(e / LIGHT).transpose());
        let exact: Vector4<f64> =
            (generator * (-0.3 * 2.0)).exp() * start.push(LIGHT.hypot(start.norm()));
        let mut u = start.into();
        proper_push(&mut u, -0.3, 2.0, e.into(), b.into(), LIGHT);
        assert_abs_diff_eq!(u[..], exact.as_slice()[..3], epsilon = 1e-12);
    }
}

#[test]
fn a_relativistic_drift_feels_no_force() {
    let speed = 0.99 * LIGHT;
    let start = [speed / (1.0 - 0.99_f64 * 0.99).sqrt(), 0.0, 0.0];
    for (push, h) in [push, proper_push].into_iter().flat_map(|push| [(push, 0.01), (push, 2.0)]) {
        let mut u = start;
        (0..10)
            .for_each(|_| push(&mut u, h, -1.5, [0.0, 2.0 * speed, 0.0], [0.0, 0.0, 2.0], LIGHT));
        assert_abs_diff_eq!(u[..], start, epsilon = 1e-11);
    }
}

#[test]
fn the_push_in_laboratory_time_has_the_charge_and_the_mass_in_their_place() {
    let (h, start) = (1e-3, [4.0, 0.0, 0.0]);
    let mut u = start;
    push(&mut u, h, -2.5, [2.0, 0.0, 0.0], [0.0; 3], LIGHT);
    assert_abs_diff_eq!(u[..], [4.0 - 5.0 * h, 0.0, 0.0], epsilon = 1e-15);

    // γ = 5/3, so u turns at the rate |q/m| B/γ = 3.
    let (mut u, (sin, cos)) = (start, (3.0 * h).sin_cos());
    push(&mut u, h, -2.5, [0.0; 3], [0.0, 0.0, 2.0], LIGHT);
    assert_abs_diff_eq!(u[..], [4.0 * cos, 4.0 * sin, 0.0], epsilon = 2e-8);
}

/// A particle with q/m = 1 in a plane wave along x, whose potential is A_y = 2c sin(t − x/c).
#[derive(Clone, Copy, Default)]
struct Particle {
    x: [f64; 3],
    u: [f64; 3],
    t: f64,
}

impl Particle {
    fn wave(&self) -> ([f64; 3], [f64; 3]) {
        let magnetic = -2.0 * (self.t - self.x[0] / LIGHT).cos();
        ([0.0, LIGHT * magnetic, 0.0], [0.0, 0.0, magnetic])
    }

    fn drift(&mut self, h: f64) {
        drift(&mut self.x, h, self.u, LIGHT);
        self.t += h;
    }

    fn push(&mut self, h: f64) {
        let (electric, magnetic) = self.wave();
        push(&mut self.u, h, 1.0, electric, magnetic, LIGHT);
    }

    fn proper_drift(&mut self, h: f64) {
        proper_drift(&mut self.x, &mut self.t, h, self.u, LIGHT);
    }

    fn proper_push(&mut self, h: f64) {
        let (electric, magnetic) = self.wave();
        proper_push(&mut self.u, h, 1.0, electric, magnetic, LIGHT);
    }

    fn time(&self) -> f64 {
        self.t
    }

    #[processed_method(psi_10_6, flows = [Self::drift, (Self::push, Self::push)])]
    fn laboratory(&mut self, h: f64);

    #[processed_method(psi_10_6, flows = [Self::proper_drift, Self::proper_push], time = Self::time)]
    fn proper(&mut self, h: f64);
}

#[test]
fn both_times_give_the_exact_orbit_in_a_plane_wave() {
    // From rest, the phase is the proper time, u_y = −A_y, and u_x = A²/2c.
    let (tau, (sin, cos)) = (10.0, 10_f64.sin_cos());
    let along = tau - sin * cos;
    let exact =
        [along, 2.0 * (cos - 1.0), 0.0, 2.0 * sin * sin, -2.0 * sin, 0.0].map(|x| LIGHT * x);
    let error = |end: Particle| distance(&[end.x, end.u].concat(), &exact);
    let laboratory =
        |h| error(Particle::default().laboratory_start(h).unwrap().state_at(tau + along).unwrap());
    let proper =
        |h| Particle::default().proper_start_adaptive(h).unwrap().state_at(tau + along).unwrap();
    assert!(laboratory(0.05) < 1e-9 && (laboratory(0.2) / laboratory(0.1)).log2() > 5.5);
    assert!(error(proper(0.1)) < 1e-9 && (error(proper(0.4)) / error(proper(0.2))).log2() > 5.5);
    assert_abs_diff_eq!(gamma(proper(0.1).u, LIGHT), 1.0 + 2.0 * sin * sin, epsilon = 1e-9);
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Ion {
    x: [f64; 3],
    v: [f64; 3],
    random: Random,
}

fn fly(ion: &mut Ion, h: f64) {
    (0..3).for_each(|axis| ion.x[axis] += h * ion.v[axis]);
}

fn gyrate(ion: &mut Ion, h: f64) {
    rotate(&mut ion.v, h, 1.0, [0.0, 0.0, 2.0]);
}

fn collide(ion: &mut Ion, h: f64) {
    scatter(&mut ion.v, h, 0.2, &mut ion.random);
}

#[processed_method(bm_6_4, flows = [fly, gyrate])]
fn orbit(ion: &mut Ion, h: f64);

#[processed_method(lie_trotter, flows = [orbit, collide], ensemble)]
fn step(ion: &mut Ion, h: f64);

fn beam(count: u64, speed: f64) -> Vec<Ion> {
    (0..count)
        .map(|index| Ion { x: [0.0; 3], v: [0.0, 0.0, speed], random: Random::new(7, index) })
        .collect()
}

#[test]
fn the_pitch_relaxes_at_the_rates_of_lorentzs_operator() {
    for speed in [2.0, -2.0] {
        let mut ions = beam(4_000, speed);
        step::ensemble(&mut ions, 0.1, 20);
        let mean = |function: fn(f64) -> f64| {
            ions.iter().map(|ion| function(ion.v[2] / speed)).sum::<f64>() / 4e3
        };
        // Three standard errors, and for P₂ the first-order error in νh.
        assert_abs_diff_eq!(mean(|pitch| pitch), (-0.4_f64).exp(), epsilon = 0.015);
        assert_abs_diff_eq!(
            mean(|pitch| 1.5 * pitch * pitch - 0.5),
            (-1.2_f64).exp(),
            epsilon = 0.025
        );
        assert!(ions.iter().all(|ion| (distance(&ion.v, &[0.0; 3]) - 2.0).abs() < 1e-13));
        assert!(ions.iter().map(|ion| ion.v[0]).sum::<f64>().abs() < 200.0);
    }
}

#[test]
fn collisions_depend_on_the_seed_and_the_index_alone() {
    let mut expected = [beam(150, 1.0), beam(1, 0.0)].concat();
    let start = expected.clone();
    expected.iter_mut().for_each(|ion| step::integrate(ion, 0.1, 3));
    assert!(
        expected[0] != expected[1]
            && expected[150].v == [0.0; 3]
            && Random::new(1, 2) != Random::new(2, 1)
    );
    for set in InstructionSet::available() {
        let mut ions = start.clone();
        set.limit(|| step::ensemble(&mut ions, 0.1, 3));
        assert_eq!(ions, expected);
    }
}

/// A stream is in users' checkpoints, so it must stay the same.
#[test]
fn the_random_stream_is_splitmix64() {
    let mut random = Random::new(0, 0);
    for published in [0xe220_a839_7b1d_cdaf_u64, 0x6e78_9e6a_a1b9_65f4, 0x06c4_5d18_8009_454f] {
        assert_eq!(random.uniform(), (published >> 12) as f64 / (1_u64 << 52) as f64);
    }
}
