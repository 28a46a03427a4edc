//! The look-ups beside those of release ce75d35. The script `against_release` builds and runs it.

mod swarm;
#[allow(dead_code, reason = "the lab's other helpers are not needed here")]
#[path = "../../splitting-lab/src/timing.rs"]
mod timing;

use splitting::Real;
use splitting_physics::plasma::{Equilibrium, Random};
use splitting_physics::spline::{Axis, VectorSpline};
use std::error::Error;
use swarm::Ion;
use timing::{on, one_by_one, print, ratios_of};

const TURNS: usize = 61;

/// The same plain flows, for either version.
macro_rules! plain_flows {
    ($module:ident, $library:ident, $physics:ident) => {
        #[allow(dead_code, reason = "most of the generated functions are not timed")]
        mod $module {
            use crate::swarm::{CHARGE_OVER_MASS, Ion};
            pub use $physics::plasma::{Equilibrium, rotate};
            pub use $physics::spline::{Axis, Spline};

            #[inline(always)]
            fn drift<F>([x, v]: &mut Ion, h: f64, _: &F) {
                *x = [x[0] + h * v[0], x[1] + h * v[1], x[2] + h * v[2]];
            }

            #[inline(always)]
            fn turn([x, v]: &mut Ion, h: f64, field: &Equilibrium) {
                rotate(v, h, CHARGE_OVER_MASS, field.magnetic(*x));
            }

            #[$library::processed_method(psi_8_4, flows = [drift, turn], ensemble, crate = $library)]
            pub fn orbit(ion: &mut Ion, h: f64, field: &Equilibrium);

            #[inline(always)]
            fn kick([x, v]: &mut Ion, h: f64, potential: &Spline<2>) {
                let (_, [by_x, by_y]) = potential.gradient([x[0], x[1]]);
                *v = [v[0] - h * by_x, v[1] - h * by_y, v[2]];
            }

            #[$library::processed_method(psi_8_4, flows = [drift, kick], ensemble, crate = $library)]
            pub fn roll(ion: &mut Ion, h: f64, potential: &Spline<2>);

            pub fn spline<const D: usize>(nodes: usize, f: impl Fn([f64; D]) -> f64) -> Spline<D> {
                Spline::sampling([Axis::new(-1.0, 1.0, nodes); D], f).expect("the grid is good")
            }

            #[inline(always)]
            pub fn follow(x: &mut [f64; 3], h: f64, [a, b, c]: &[Spline<3>; 3]) {
                *x = [x[0] + h * a.value(*x), x[1] + h * b.value(*x), x[2] + h * c.value(*x)];
            }

            #[$library::processed_method(lie_trotter, flows = [(follow, follow)], ensemble, crate = $library)]
            pub fn line(x: &mut [f64; 3], h: f64, field: &[Spline<3>; 3]);
        }
    };
}

plain_flows!(old, released, released_physics);
plain_flows!(new, splitting, splitting_physics);

/// An Euler step along a field line, which is little more than a look-up.
#[inline(always)]
fn follow<T: Real>(x: &mut [T; 3], h: T, field: &VectorSpline) {
    let b = field.value_generic(*x);
    *x = [x[0] + h * b[0], x[1] + h * b[1], x[2] + h * b[2]];
}

#[splitting::processed_method(lie_trotter, flows = [(follow, follow)], ensemble)]
fn line<T: Real>(x: &mut [T; 3], h: T, field: &VectorSpline);

#[splitting::processed_method(lie_trotter, flows = [(follow, follow)], ensemble)]
fn plain_line(x: &mut [f64; 3], h: f64, field: &VectorSpline);

fn row(what: &str, theirs: impl Fn() -> usize, ours: impl Fn() -> usize) {
    print(what, ratios_of(TURNS, &theirs, &ours));
}

fn equilibrium(text: &str) -> Result<(), Box<dyn Error>> {
    let (before, now) = (old::Equilibrium::from_geqdsk(text)?, Equilibrium::from_geqdsk(text)?);
    let (ions, h) = (swarm::births(&now, 256), swarm::gyration(&now) / 6.0);
    let released = || on(&ions, |ions| old::orbit::ensemble(ions, h, 20, &before));
    row(
        "equilibrium, generic flows",
        released(),
        on(&ions, |ions| swarm::orbit::ensemble(ions, h, 20, &now)),
    );
    row(
        "equilibrium, plain flows",
        released(),
        on(&ions, |ions| new::orbit::ensemble(ions, h, 20, &now)),
    );
    row(
        "equilibrium, one ion",
        one_by_one(&ions, |ion| old::orbit::integrate(ion, h, 100, &before)),
        one_by_one(&ions, |ion| new::orbit::integrate(ion, h, 100, &now)),
    );

    let (mut theirs, mut ours) = (ions.clone(), ions.clone());
    old::orbit::ensemble(&mut theirs, h, 100, &before);
    swarm::orbit::ensemble(&mut ours, h, 100, &now);
    let largest = |pairs: &mut dyn Iterator<Item = ([f64; 3], [f64; 3])>| {
        pairs.flat_map(|(a, b)| [0, 1, 2].map(|axis| (a[axis] - b[axis]).abs())).fold(0.0, f64::max)
    };
    println!(
        "  largest differences: {:.1e} T in B, and {:.1e} m after 100 steps",
        largest(&mut ours.iter().map(|[x, _]| (before.magnetic(*x), now.magnetic(*x)))),
        largest(&mut theirs.iter().zip(&ours).map(|(a, b)| (a[0], b[0]))),
    );
    Ok(())
}

fn grids() -> Result<(), Box<dyn Error>> {
    let mut random = Random::new(1, 0);
    let points: Vec<_> = (0..256).map(|_| [(); 3].map(|()| random.uniform() - 0.5)).collect();

    let bowl = |[x, y]: [f64; 2]| (x * x + y * y).exp();
    let (before, now) = (old::spline(65, bowl), new::spline(65, bowl));
    let ions: Vec<Ion> = points.iter().map(|&x| [x, [0.0; 3]]).collect();
    row(
        "a potential on 65², plain flows",
        on(&ions, |ions| old::roll::ensemble(ions, 0.05, 20, &before)),
        on(&ions, |ions| new::roll::ensemble(ions, 0.05, 20, &now)),
    );

    let swirl = |[x, y, z]: [f64; 3]| [-y, x, 0.1 * (3.0 * x + z).sin()];
    for nodes in [32, 200] {
        let before = [0, 1, 2].map(|n| old::spline(nodes, |x| swirl(x)[n]));
        let released = || on(&points, |points| old::line::ensemble(points, 0.002, 40, &before));
        let now = VectorSpline::sampling([Axis::new(-1.0, 1.0, nodes); 3], swirl)?;
        let title = |how: &str| format!("a vector field on {nodes}³, {how}");
        row(
            &title("generic flows"),
            released(),
            on(&points, |points| line::ensemble(points, 0.002, 40, &now)),
        );
        row(
            &title("plain flows"),
            released(),
            on(&points, |points| plain_line::ensemble(points, 0.002, 40, &now)),
        );
        row(
            &title("one point"),
            one_by_one(&points, |x| old::line::integrate(x, 0.002, 200, &before)),
            one_by_one(&points, |x| line::integrate(x, 0.002, 200, &now)),
        );
        if nodes == 32 {
            let now = [0, 1, 2].map(|n| new::spline(nodes, |x| swirl(x)[n]));
            let ours = on(&points, |points| new::line::ensemble(points, 0.002, 40, &now));
            row(&title("plain flows and three scalar splines"), released(), ours);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("give the path of a G-EQDSK file")?;
    timing::heading();
    equilibrium(&String::from_utf8_lossy(&std::fs::read(path)?))?;
    grids()
}
