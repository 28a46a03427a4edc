//! Guiding centres beside RK4 and beside full orbits, at a median error of 1 mm after 1 ms.

use crate::swarm::{self, CHARGE_OVER_MASS, Ion, drift, turn};
use splitting::{Real, processed_method};
use splitting_lab::distance;
use splitting_lab::timing::{on, ratios_of};
use splitting_physics::doubled::Doubled;
use splitting_physics::plasma::guiding_centre::{Centre, from_particle, position, slope, speed};
use splitting_physics::plasma::{Equilibrium, boris};

const SPAN: f64 = 1e-3;
const EARLY: f64 = 2e-5;
const TARGET: f64 = 1e-3;
const IONS: u64 = 32;

#[splitting::flows]
fn first<T: Real>(state: &mut Doubled<T, 5>, h: T, field: &Equilibrium) {
    state.advance_first(h, |centre| slope(centre, CHARGE_OVER_MASS, field));
}

#[splitting::flows]
fn second<T: Real>(state: &mut Doubled<T, 5>, h: T, field: &Equilibrium) {
    state.advance_second(h, |centre| slope(centre, CHARGE_OVER_MASS, field));
}

#[splitting::flows]
fn average<T: Real>(state: &mut Doubled<T, 5>, _: T, _: &Equilibrium) {
    state.average();
}

#[processed_method(bm_6_4, flows = [first, second], unroll = false)]
#[inline(always)]
fn both<T: Real>(state: &mut Doubled<T, 5>, h: T, field: &Equilibrium);

#[processed_method(lie_trotter, flows = [both, average], ensemble)]
fn doubled<T: Real>(state: &mut Doubled<T, 5>, h: T, field: &Equilibrium);

#[splitting::flows]
fn runge_kutta<T: Real>(centre: &mut Centre<T>, h: T, field: &Equilibrium) {
    let (start, mut point) = (*centre, *centre);
    for (weight, ahead) in [(1.0 / 6.0, 0.5), (1.0 / 3.0, 0.5), (1.0 / 3.0, 1.0), (1.0 / 6.0, 0.0)]
    {
        let (rate, weight, ahead) = (
            slope(&point, CHARGE_OVER_MASS, field),
            h * T::from_f64(weight),
            h * T::from_f64(ahead),
        );
        for n in 0..5 {
            centre[n] += weight * rate[n];
            point[n] = start[n] + ahead * rate[n];
        }
    }
}

#[processed_method(lie_trotter, flows = [(runge_kutta, runge_kutta)], ensemble)]
fn rk4<T: Real>(centre: &mut Centre<T>, h: T, field: &Equilibrium);

#[splitting::flows]
fn push<T: Real>([x, v]: &mut Ion<T>, h: T, field: &Equilibrium) {
    boris(v, h, T::from_f64(CHARGE_OVER_MASS), [T::from_f64(0.0); 3], field.magnetic_generic(*x));
}

#[processed_method(strang, flows = [drift, push], ensemble)]
fn leapfrog<T: Real>(ion: &mut Ion<T>, h: T, field: &Equilibrium);

#[processed_method(bcm_13_8, flows = [drift, turn], ensemble)]
fn exact<T: Real>(ion: &mut Ion<T>, h: T, field: &Equilibrium);

/// States, and the call that advances them.
struct Method<'a, S> {
    start: Vec<S>,
    ensemble: fn(&mut [S], f64, u64, &Equilibrium),
    field: &'a Equilibrium,
}

impl<S: Clone> Method<'_, S> {
    fn ends(&self, span: f64, steps: f64, place: impl Fn(&S) -> [f64; 3]) -> Vec<[f64; 3]> {
        let mut states = self.start.clone();
        (self.ensemble)(&mut states, span / steps.round(), steps.round() as u64, self.field);
        states.iter().map(place).collect()
    }

    /// The steps that reach the target, to 3%, by bisection within a factor of 8 of `guess`.
    fn steps(&self, guess: f64, exact: &[[f64; 3]], place: impl Fn(&S) -> [f64; 3]) -> f64 {
        let range @ [mut few, mut enough] = [guess / 8.0, guess * 8.0];
        for _ in 0..7 {
            let steps = (few * enough).sqrt();
            let is_enough = median(&self.ends(SPAN, steps, &place), exact) <= TARGET;
            *if is_enough { &mut enough } else { &mut few } = steps;
        }
        assert!(range[0] < few && enough < range[1], "the steps are not near {guess}");
        enough
    }

    /// A short part of the run that has these `steps`.
    fn sample(&self, steps: f64) -> impl Fn() -> usize {
        const STEPS: usize = 300;
        let work = on(&self.start, move |states| {
            (self.ensemble)(states, SPAN / steps, STEPS as u64, self.field)
        });
        move || work() * STEPS
    }
}

fn median(ends: &[[f64; 3]], exact: &[[f64; 3]]) -> f64 {
    let mut errors: Vec<_> = ends.iter().zip(exact).map(|(a, b)| distance(a, b).abs()).collect();
    errors.sort_by(f64::total_cmp);
    errors[errors.len() / 2]
}

pub fn compare(field: &Equilibrium) {
    let centre = |&[x, v]: &Ion| from_particle(x, v, CHARGE_OVER_MASS, field);
    let (at_centre, at_mean) =
        (|ion: &Ion| position(&centre(ion)), |state: &Doubled<f64, 5>| position(&state.value()));
    // The ions are those that stay in the plasma for their first orbits.
    let (mut ions, per_gyration) = (swarm::births(field, 2 * IONS), SPAN / swarm::gyration(field));
    let fates = exact::ensemble_until(
        &mut ions.clone(),
        SPAN / per_gyration / 6.0,
        10_000,
        |[x, _]| field.flux(*x) - 0.98,
        field,
    );
    let mut fates = fates.iter();
    ions.retain(|_| matches!(fates.next(), Some(splitting::Fate::Finished { .. })));
    ions.truncate(IONS as usize);

    let centres: Vec<_> = ions.iter().map(centre).collect();
    let ours = Method {
        start: centres.iter().copied().map(Doubled::new).collect(),
        ensemble: doubled::ensemble,
        field,
    };
    let rk4 = Method { start: centres.clone(), ensemble: rk4::ensemble, field };
    let boris = Method { start: ions.clone(), ensemble: leapfrog::ensemble, field };
    let orbits = Method { start: ions, ensemble: exact::ensemble, field };

    let (model, truth) =
        (rk4.ends(SPAN, 1e5, position), orbits.ends(SPAN, 10.0 * per_gyration, at_centre));
    println!(
        "  the references are good to {:.0e} m for centres, and {:.0e} m for orbits",
        median(&rk4.ends(SPAN, 5e4, position), &model),
        median(&orbits.ends(SPAN, 8.0 * per_gyration, at_centre), &truth),
    );
    let steps = ours.steps(2e3, &model, at_mean);
    println!("  doubled `bm_6_4` takes {steps:.0} steps");
    let row = |name: &str, theirs: f64, sample: &dyn Fn() -> usize| {
        let ratios = ratios_of(61, sample, &ours.sample(steps)).map(|ratio| ratio * theirs / steps);
        splitting_lab::timing::print(&format!("speed over {name}, with {theirs:.0} steps"), ratios);
    };
    let theirs = rk4.steps(1e4, &model, position);
    row("RK4", theirs, &rk4.sample(theirs));

    let early = median(&rk4.ends(EARLY, 4e3, position), &orbits.ends(EARLY, 4e3, at_centre));
    println!(
        "  the model is a median {early:.1e} m from the true centres after 20 µs, and {:.1e} m after 1 ms",
        median(&model, &truth)
    );
    let mut ends = ours.start.clone();
    doubled::ensemble(&mut ends, SPAN / steps, steps as u64, field);
    let drift = |(end, start): (&Doubled<f64, 5>, _)| {
        ((speed(&end.value(), field) / speed(start, field)).powi(2) - 1.0).abs()
    };
    println!(
        "  the energy has drifted by at most {:.0e}",
        ends.iter().zip(&centres).map(drift).fold(0.0, f64::max)
    );

    // Boris is asked only for the ion's centre. Its phase of gyration is far less accurate.
    let theirs = boris.steps(100.0 * per_gyration, &truth, at_centre);
    row("Boris for the ion's centre", theirs, &boris.sample(theirs));
}
