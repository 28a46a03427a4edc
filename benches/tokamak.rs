//! Alpha particles on a spline of 129 × 129, beside Boris's push and DOP853:
//! `cargo bench --bench tokamak`. The errors are against the analytic field, after 2 µs.

use splitting::processed_method;
use splitting_lab::fast_ions::{Ion, Job, drift, turn};
use splitting_lab::timing::{heading, on, one_by_one, print, ratios_of};
use splitting_lab::{distance, dop853, solovev};
use splitting_physics::plasma::boris;

const SPAN: f64 = 2e-6;

#[inline(always)]
fn boris_turn([x, v]: &mut Ion, h: f64, job: &Job) {
    boris(v, h, job.charge_over_mass, [0.0; 3], job.field.magnetic(*x));
}

#[processed_method(strang, flows = [drift, boris_turn], ensemble)]
fn boris_loop(ion: &mut Ion, h: f64, job: &Job);

#[processed_method(bcm_13_8, flows = [solovev::drift, solovev::rotate], ensemble)]
fn exact(ion: &mut Ion, h: f64);

/// A name, and `ensemble`.
type Method = (&'static str, fn(&mut [Ion], f64, u64, &Job));

macro_rules! methods {
    ($($method:ident)*) => {[$({
        #[processed_method($method, flows = [drift, turn], ensemble)]
        fn step(ion: &mut Ion, h: f64, job: &Job);
        (stringify!($method), step::ensemble as _)
    }),*]};
}

/// Where an ion is, or where it gyrates about: x + v × B/((q/m) B²).
fn place([x, v]: &Ion, of_centre: bool) -> [f64; 3] {
    let b = solovev::magnetic(*x);
    let scale =
        f64::from(of_centre) / (solovev::CHARGE_OVER_MASS * distance(&b, &[0.0; 3]).powi(2));
    [0, 1, 2]
        .map(|i| x[i] + scale * (v[(i + 1) % 3] * b[(i + 2) % 3] - v[(i + 2) % 3] * b[(i + 1) % 3]))
}

/// The first of `efforts` from which on three in a row meet the target.
fn least(efforts: impl Iterator<Item = f64>, mut meets: impl FnMut(f64) -> bool) -> f64 {
    let mut good = Vec::new();
    for effort in efforts {
        if meets(effort) {
            good.push(effort)
        } else {
            good.clear()
        }
        if good.len() == 3 {
            return good[0];
        }
    }
    f64::NAN
}

fn race(job: &Job, ions: &[Ion], target: f64, of_centre: bool) {
    let mut ends = ions.to_vec();
    exact::ensemble(&mut ends, SPAN / 1e3, 1_000);
    let meets = |ions: &[Ion]| {
        ions.iter()
            .zip(&ends)
            .all(|(a, b)| distance(&place(a, of_centre), &place(b, of_centre)) <= target)
    };
    let entry = |(name, ensemble): Method| {
        let walk =
            move |ions: &mut [Ion], steps: f64| ensemble(ions, SPAN / steps, steps as u64, job);
        let ladder = std::iter::successors(Some(20.0_f64), |steps| {
            Some((1.1 * steps).round()).filter(|&n| n < 1e7)
        });
        let steps = least(ladder, |steps| {
            let mut ions = ions[..32].to_vec();
            walk(&mut ions, steps);
            meets(&ions)
        });
        (format!("{name} in {steps} steps"), on(ions, move |ions| walk(ions, steps)))
    };
    let (title, peer) = entry(("Boris", boris_loop::ensemble));
    println!(
        "{} to {target:e} m, over {title}",
        if of_centre { "guiding centres" } else { "positions" }
    );
    let methods: [Method; 5] = methods!(strang psi_4_4 psi_8_4 psi_8_6 bcm_13_8);
    let ours = methods.map(entry).map(|(name, ours)| (ratios_of(5, &peer, &ours), name, ours));
    let (ratios, name, ours) = ours.into_iter().max_by(|a, b| a.0[0].total_cmp(&b.0[0])).unwrap();
    print(&format!("  {name}"), ratios);
    if of_centre {
        return;
    }

    // In metres, and the time in which an alpha flies one.
    let speed = 1.3e7;
    let slope = |&[x, y, z, u, v, w]: &[f64; 6]| {
        let [a, b, c] = job.field.magnetic([x, y, z]).map(|b| b * job.charge_over_mass / speed);
        [u, v, w, v * c - w * b, w * a - u * c, u * b - v * a]
    };
    let solve = |[x, v]: &mut Ion, tolerance| {
        let end = dop853::solve(
            slope,
            [x[0], x[1], x[2], v[0] / speed, v[1] / speed, v[2] / speed],
            SPAN * speed,
            tolerance,
        );
        *x = [end[0], end[1], end[2]];
    };
    let tolerance = least((16..56).map(|n| 10_f64.powf(-0.25 * f64::from(n))), |tolerance| {
        let mut ions = ions[..32].to_vec();
        ions.iter_mut().for_each(|ion| solve(ion, tolerance));
        meets(&ions)
    });
    let peer = one_by_one(ions, |ion| solve(ion, tolerance));
    print(&format!("  the same, over DOP853 at {tolerance:.0e}"), ratios_of(15, &peer, &ours));
}

fn wall(job: &Job) {
    use splitting_lab::fast_ions::step;
    let (ions, h): (Vec<_>, _) =
        ((0..256).map(|index| job.birth(index)).collect(), job.step_size());
    let wall = |ion: &Ion| job.field.wall(ion[0]);
    let alone = || {
        let search = |&ion| {
            step::start(ion, h, job)
                .unwrap()
                .next_event(1e3 * h, splitting::Crossing::Rising, wall)
                .unwrap()
        };
        std::hint::black_box(ions.iter().filter_map(search).count());
        ions.len()
    };
    let swarm = on(&ions, |ions| drop(step::ensemble_until(ions, h, 1_000, wall, job)));
    print("a swarm with a wall, psi_8_4, over one ion at a time", ratios_of(15, &alone, &swarm));
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    let job = Job::new(None).unwrap();
    let inner = (0..).map(|index| job.birth(index)).filter(|ion| job.field.flux(ion[0]) < 0.3);
    let ions: Vec<_> = inner.take(32).collect();
    heading();
    wall(&job);
    for (target, of_centre) in [(1e-3, false), (1e-6, false), (1e-2, true)] {
        race(&job, &ions, target, of_centre);
    }
}
