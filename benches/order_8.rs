//! The kernels that `splitting search --order 8` finds, beside `bcm_13_8`:
//! `cargo bench --bench order_8`. It counts stages, and times nothing.

use splitting_core::algebra::Analysis;
use splitting_core::solve::{KernelSearch, ProcessorSearch, Shape};
use splitting_core::{FlowKind, Method};
use splitting_lab::{black_hole, distance, henon_heiles, kepler, lorentz, rotor, solovev, sweep};

const ERRORS: [f64; 3] = [1e-6, 1e-8, 1e-10];

/// The state at the end, for a method and a cost s/h.
type End = Box<dyn Fn(&Method, f64) -> Vec<f64>>;

struct Problem {
    name: &'static str,
    span: f64,
    /// A cost s/h that is too low for the loosest error.
    cheap: f64,
    end: End,
}

impl Problem {
    fn new<S: Clone + 'static>(
        (name, span, cheap): (&'static str, f64, f64),
        start: S,
        flows: Vec<fn(&mut S, f64)>,
        numbers: fn(S) -> Vec<f64>,
    ) -> Self {
        let kinds = vec![FlowKind::Exact; flows.len()];
        let end = move |method: &Method, cost| {
            numbers(sweep::at_cost(
                method,
                &kinds,
                start.clone(),
                (span, cost),
                |state, call, h| flows[call.flow](state, h),
            ))
        };
        Self { name, span, cheap, end: Box::new(end) }
    }

    /// For each of the errors, the stages from which on it is met, with those of the processors.
    fn stages(&self, method: &Method) -> [f64; 3] {
        let exact = (self.end)(&sweep::method("sofroniou_spaletta_35_10"), 25.0 * self.cheap);
        let costs = sweep::geometric(self.cheap, 14.0 * self.cheap, 140);
        let errors: Vec<_> =
            costs.iter().map(|&cost| distance(&(self.end)(method, cost), &exact)).collect();
        ERRORS.map(|target| {
            let met = errors.iter().rev().take_while(|&&error| error <= target).count();
            let cost = costs.get(costs.len() - met).copied().unwrap_or(f64::NAN);
            cost * self.span + method.processor().len() as f64
        })
    }
}

fn problems() -> [Problem; 7] {
    let particle: [fn(&mut _, f64); 3] = [
        |y, h| lorentz::drift(y, h, 0.07),
        |y, h| lorentz::kick(y, h, 0.07),
        |y, h| lorentz::rotate(y, h, 0.07),
    ];
    let orbit = |name, eccentricity, cheap| {
        let (start, flows) =
            (kepler::pericentre(eccentricity), vec![kepler::drift as _, kepler::kick as _]);
        Problem::new((name, 100.0, cheap), start, flows, |body| [body.x, body.v].concat())
    };
    [
        Problem::new(("Lorentz", 200.0, 14.0), lorentz::START, particle.into(), Vec::from),
        Problem::new(
            ("black hole", 1e4, 0.2),
            black_hole::start(18.0),
            black_hole::FLOWS.into(),
            Vec::from,
        ),
        orbit("Kepler, e = 0.2", 0.2, 25.0),
        orbit("Kepler, e = 0.5", 0.5, 50.0),
        Problem::new(
            ("Hénon–Heiles", 500.0, 14.0),
            [0.1, 0.1, 0.2, 0.15],
            vec![henon_heiles::drift, henon_heiles::kick],
            Vec::from,
        ),
        Problem::new(
            ("Harper", 200.0, 14.0),
            [1.0, 0.3],
            vec![rotor::drift, rotor::kick],
            Vec::from,
        ),
        Problem::new(("tokamak", 2e-5, 8e8), solovev::CONFINED, solovev::FLOWS.into(), |[x, _]| {
            x.into()
        }),
    ]
}

fn searched(stages: usize) -> Method {
    let mut kernels = KernelSearch::new(8, stages, None, 0).unwrap();
    (0..12).for_each(|_| kernels.attempt());
    let mut processors =
        ProcessorSearch::new(&kernels.best().unwrap(), Shape::recommended(8), 0).unwrap();
    (0..20).for_each(|_| processors.attempt());
    processors.best().unwrap()
}

fn main() {
    let (problems, rival) = (problems(), sweep::method("bcm_13_8"));
    for method in [11, 15, 17, 19].map(searched) {
        let error = Analysis::<f64>::new(method.kernel(), 9).effective_error(9);
        println!(
            "s = {}, E_ef = {error:.3}: the speed over bcm_13_8 at {ERRORS:?}",
            method.stages()
        );
        let mut all = Vec::new();
        for problem in &problems {
            let (theirs, ours) = (problem.stages(&rival), problem.stages(&method));
            let ratios = [0, 1, 2].map(|n| theirs[n] / ours[n]);
            println!("  {:<18}{ratios:.2?}", problem.name);
            all.extend(ratios.into_iter().filter(|ratio| ratio.is_finite()));
        }
        println!("  {:<18}{:.2}", "geometric mean", sweep::typical(all));
    }
}
