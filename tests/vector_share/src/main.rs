//! Short workloads, whose instructions `count.py` counts. Each prints a hash of its result, which has
//! to be the same on every processor.

#[allow(dead_code)]
#[path = "../../../splitting-lab/src/problems/solovev.rs"]
mod solovev;

use splitting::{Real, math, processed_method};
use splitting_physics::gravity::{Body, System};
use splitting_physics::plasma::{self, Equilibrium};
use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::hint::black_box;

type Ion<T = f64> = [[T; 3]; 2];

#[splitting::flows]
mod flows {
    use super::{Equilibrium, Ion, Real, math, plasma, solovev};
    use solovev::CHARGE_OVER_MASS;

    pub fn drift<T: Real>([x, v]: &mut Ion<T>, h: T, _: &Equilibrium) {
        *x = [x[0] + h * v[0], x[1] + h * v[1], x[2] + h * v[2]];
    }

    pub fn swing([x, v]: &mut [f64; 2], h: f64) {
        *x += h * *v;
    }

    pub fn pull([x, v]: &mut [f64; 2], h: f64) {
        *v -= h * math::sin(*x);
    }

    pub fn rotate([x, v]: &mut Ion, h: f64, _: &Equilibrium) {
        plasma::rotate(v, h, CHARGE_OVER_MASS, solovev::magnetic(*x));
    }

    pub fn boris([x, v]: &mut Ion, h: f64, _: &Equilibrium) {
        plasma::boris(v, h, CHARGE_OVER_MASS, [0.0; 3], solovev::magnetic(*x));
    }

    pub fn spline([x, v]: &mut Ion, h: f64, field: &Equilibrium) {
        plasma::rotate(v, h, CHARGE_OVER_MASS, field.magnetic(*x));
    }

    pub fn generic<T: Real>([x, v]: &mut Ion<T>, h: T, field: &Equilibrium) {
        plasma::rotate_generic(v, h, T::from_f64(CHARGE_OVER_MASS), field.magnetic_generic(*x));
    }
}

#[processed_method(bm_6_4, flows = [flows::swing, flows::pull], ensemble)]
fn pendulum(y: &mut [f64; 2], h: f64);

#[processed_method(bm_6_4, flows = [flows::drift, flows::rotate], ensemble)]
fn rotate(ion: &mut Ion, h: f64, field: &Equilibrium);

#[processed_method(strang, flows = [flows::drift, flows::boris], ensemble)]
fn boris(ion: &mut Ion, h: f64, field: &Equilibrium);

#[processed_method(bm_6_4, flows = [flows::drift, flows::spline], ensemble)]
fn spline(ion: &mut Ion, h: f64, field: &Equilibrium);

#[processed_method(bm_6_4, flows = [flows::drift, flows::generic], ensemble)]
fn generic<T: Real>(ion: &mut Ion<T>, h: T, field: &Equilibrium);

#[processed_method(strang, flows = [System::kepler, System::interaction])]
fn planets(system: &mut System, h: f64);

/// `count.py` counts the instructions between two calls of this.
#[unsafe(no_mangle)]
#[inline(never)]
fn boundary_of_a_workload() {
    black_box(());
}

fn measure<S: Debug>(name: &str, mut state: S, work: impl FnOnce(&mut S)) {
    boundary_of_a_workload();
    work(black_box(&mut state));
    black_box(&mut state);
    boundary_of_a_workload();
    let mut hasher = DefaultHasher::new();
    format!("{state:?}").hash(&mut hasher);
    println!("{:016x} {name}", hasher.finish());
}

/// A star, and eight planets on circles.
fn eight_planets() -> System {
    let planet = |n: i32| {
        let (radius, (sin, cos)) = (Real::powi(1.6, n), math::sin_cos(2.4 * f64::from(n)));
        let speed = 1.0 / math::sqrt(radius);
        Body {
            mass: 1e-5,
            x: [radius * cos, radius * sin, 0.0],
            v: [-speed * sin, speed * cos, 0.0],
        }
    };
    let star = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };
    let bodies: Vec<_> = [star].into_iter().chain((0..8).map(planet)).collect();
    System::new(&bodies).expect("the orbits are regular")
}

fn main() {
    let text = solovev::text([9; 2], &solovev::blocks([9; 2], 12, 1.0), |x| format!(" {x:.8e}"));
    let field = &Equilibrium::from_geqdsk(&text).expect("it is a right file");
    let ions = || Vec::from_iter((0..128).map(|n| solovev::ORBITS[n % 4].0));
    let pendulums = Vec::from_iter((0..128).map(|n| [f64::from(n) / 64.0, 0.0]));
    let h = 5e-9;

    measure("plain flows: pendulums", pendulums, |swarm| pendulum::ensemble(swarm, 0.1, 4));
    measure("plain flows: rotate", ions(), |ions| rotate::ensemble(ions, h, 4, field));
    measure("plain flows: Boris", ions(), |ions| boris::ensemble(ions, h, 24, field));
    measure("plain flows: equilibrium", ions(), |ions| spline::ensemble(ions, h, 4, field));
    measure("generic flows: equilibrium", ions(), |ions| generic::ensemble(ions, h, 4, field));
    measure("eight planets", eight_planets(), |system| planets::integrate(system, 0.1, 200));
}
