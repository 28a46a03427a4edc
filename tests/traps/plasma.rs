//! The flows of plasmas, also where a field or a velocity vanishes.

use crate::quietly;
use splitting::{Fate, LaneWork, Packet, for_each, on_lanes};
use splitting_lab::fast_ions::Job;
use splitting_lab::solovev;
use splitting_physics::plasma::{
    Background, Collisions, Random, Species, boris, guiding_centre, relativistic, rotate,
    rotate_generic, scatter,
};
use splitting_physics::spline::{Axis, Spline, VectorSpline};

/// Every velocity, E and B out of zero, parallel and crossed vectors. Some are a light wave.
fn cases() -> Vec<[[f64; 3]; 3]> {
    let vectors = [[0.0; 3], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 0.0, -30.0], [1e-200; 3]];
    (0..125).map(|n| [n % 5, n / 5 % 5, n / 25].map(|index| vectors[index])).collect()
}

#[test]
fn pushes() {
    macro_rules! pushes {
        (|$v:ident, $e:ident, $b:ident| $($push:expr),*) => {$(
            let pushed = quietly(stringify!($push), || {
                let mut cases = cases();
                for_each(&mut cases, #[inline(always)] |&mut [ref mut $v, $e, $b]| {
                    let _ = ($e, $b);
                    $push
                });
                cases
            });
            assert!(pushed.as_flattened().as_flattened().iter().all(|x| x.is_finite()));
        )*};
    }
    pushes!(|v, e, b| rotate(v, 0.1, 1.0, b), boris(v, 0.1, 1.0, e, b));
    pushes!(|u, e, b| relativistic::push(u, 0.1, 1.0, e, b, 1.0));
    pushes!(|u, e, b| relativistic::proper_push(u, 0.1, 1.0, e, b, 1.0));
    pushes!(|v, e, b| scatter(v, 0.1, e[0], &mut Random::new(1, 2)));
}

#[test]
fn a_rotation_on_lanes_with_no_field() {
    struct Rotate<'a>(&'a mut [f64; 32]);

    #[splitting::flows]
    impl LaneWork for Rotate<'_> {
        fn run<P: Packet>(self) {
            let (zero, one) = (P::from_f64(0.0), P::from_f64(1.0));
            let mut v = [one, zero, zero];
            rotate_generic(&mut v, one, one, [zero, zero, P::load(self.0)]);
            v[0].store(self.0);
        }
    }
    let along = quietly("rotate_generic", || {
        let mut numbers = std::array::from_fn(|lane| (lane % 2) as f64);
        on_lanes(Rotate(&mut numbers));
        numbers
    });
    assert!(along[0] == 1.0 && (along[1] - 1_f64.cos()).abs() < 1e-15);
}

#[test]
fn splines() {
    let axes = [Axis::new(0.0, 1.0, 6), Axis::periodic(0.0, 1.0, 8), Axis::new(-1.0, 0.0, 7)];
    quietly("splines", || {
        let scalar = Spline::sampling(axes, |[x, _, z]| x * z).unwrap();
        let vector = VectorSpline::sampling(axes, |[x, ..]| [x, 0.0, 1.0]).unwrap();
        [[0.0; 3], [1.0, 7.3, -1.0]].map(|x| (scalar.gradient(x), vector.value(x)))
    });
}

#[test]
fn a_tokamak() {
    let size = [17; 2];
    let text = solovev::text(size, &solovev::blocks(size, 12, 1.0), |x| format!(" {x:e}"));
    quietly("reading a file", || {
        splitting_physics::plasma::Equilibrium::from_geqdsk(&text).unwrap().axis()
    });

    let job = Job::new(None).unwrap();
    let (field, ratio) = (&job.field, job.charge_over_mass);
    let mut ions = solovev::LOST.map(|(ion, _)| ion).to_vec();
    ions.extend([solovev::CONFINED, [[3.0, 0.0, 0.0], [0.0; 3]]]);
    let fates = quietly("full orbits", || job.follow(&mut ions.clone(), 200));
    assert!(matches!(fates[..], [Fate::Stopped { .. }, .., Fate::Finished { .. }]));

    let collisions = Collisions::new(Species::ALPHA, &[(Species::DEUTERON, 1.0)]).unwrap();
    for &[x, v] in &ions {
        quietly("a guiding centre", || {
            let centre = guiding_centre::from_particle(x, v, ratio, field);
            let ion = guiding_centre::to_particle(&centre, 0.0, ratio, field);
            (guiding_centre::slope(&centre, ratio, field), ion, field.flux_in_plasma(x))
        });
        for (density, temperature, time) in [(1e20, 1e4, 1e-3), (1e20, 1.0, 9.0), (0.0, 0.0, 1.0)] {
            let background = Background { density, temperature, coulomb_logarithm: 17.0 };
            quietly("collisions", || {
                collisions.apply(&mut { v }, time, background, &mut Random::new(1, 2))
            });
        }
    }
}
