//! Shapes of signature. Each test is one step of Strang's method on x' = v, v' = −x.

#![forbid(unsafe_code)]
#![deny(warnings, clippy::pedantic)]
#![allow(clippy::float_cmp, reason = "the expected values are exact")]

use splitting::{Real, State, StepSize, processed_method};

/// From (1, 0) with h = 1.
const STEPPED: [f64; 2] = [0.5, -1.0];

fn drift(y: &mut [f64], h: f64) {
    y[0] += h * y[1];
}

fn kick(y: &mut [f64], h: f64) {
    y[1] -= h * y[0];
}

#[test]
fn an_unsized_state_and_an_empty_body() {
    #[processed_method(strang, flows = [drift, kick])]
    fn step(y: &mut [f64], h: f64) {}

    let mut y = vec![1.0, 0.0];
    step(&mut y, 1.0);
    assert_eq!(y, STEPPED);
    assert_eq!(step::start(vec![1.0, 0.0], 1.0).unwrap().state_at(1.0).unwrap(), STEPPED);
}

#[test]
fn a_state_that_borrows_and_is_not_clone() {
    struct View<'a>(&'a mut [f64]);
    fn a(view: &mut View<'_>, h: f64) {
        drift(view.0, h);
    }
    fn b(view: &mut View<'_>, h: f64) {
        kick(view.0, h);
    }
    #[processed_method(strang, flows = [a, b])]
    fn anonymous(view: &mut View<'_>, h: f64);
    #[processed_method(strang, flows = [a, b])]
    fn named<'a, 'b: 'a>(view: &'a mut View<'b>, h: f64);

    let (mut y, mut z) = ([1.0, 0.0], [1.0, 0.0]);
    anonymous(&mut View(&mut y), 1.0);
    named(&mut View(&mut z), 1.0);
    assert_eq!([y, z], [STEPPED; 2]);
}

#[test]
fn a_state_behind_a_trait() {
    fn a<S: AsMut<[f64]> + ?Sized>(y: &mut S, h: f64) {
        drift(y.as_mut(), h);
    }
    fn b<S: AsMut<[f64]> + ?Sized>(y: &mut S, h: f64) {
        kick(y.as_mut(), h);
    }
    #[processed_method(strang, flows = [a, b])]
    fn dynamic(y: &mut dyn AsMut<[f64]>, h: f64);
    #[processed_method(strang, flows = [a, b])]
    fn opaque(y: &mut impl AsMut<[f64]>, h: f64);

    let (mut y, mut z) = ([1.0, 0.0], [1.0, 0.0]);
    dynamic(&mut y, 1.0);
    opaque(&mut z, 1.0);
    assert_eq!([y, z], [STEPPED; 2]);
}

#[test]
fn extra_parameters_by_reference_by_mut_and_by_copy() {
    fn a(
        y: &mut [f64],
        h: f64,
        name: &str,
        log: &mut Vec<String>,
        _: (u8, u8),
        _: impl Fn(f64) -> f64,
    ) {
        log.push(name.into());
        drift(y, h);
    }
    fn b(
        y: &mut [f64],
        h: f64,
        _: &str,
        _: &mut Vec<String>,
        (i, j): (u8, u8),
        force: impl Fn(f64) -> f64,
    ) {
        y[usize::from(j)] += h * force(y[usize::from(i)]);
    }
    #[processed_method(strang, flows = [a, b])]
    fn step(
        y: &mut [f64],
        mut h: f64,
        _: &str,
        log: &mut Vec<String>,
        (i, j): (u8, u8),
        force: impl Fn(f64) -> f64 + Copy,
    );

    let (mut y, mut log) = ([1.0, 0.0], Vec::new());
    step(&mut y, 1.0, "drift", &mut log, (0, 1), |x| -x);
    assert_eq!((y, log.len()), (STEPPED, 2));
    let mut run = step::start([1.0, 0.0], 1.0, "drift", &mut log, (0, 1), |x| -x).unwrap();
    assert_eq!(run.state_at(1.0).unwrap(), STEPPED);
}

#[test]
fn generics_that_cannot_be_inferred() {
    fn shear<T: Real, const TO: usize, const SIGN: i8>(y: &mut [T; 2], h: T) {
        y[TO] += T::from_f64(SIGN.into()) * h * y[1 - TO];
    }
    #[processed_method(strang, flows = [shear::<T, 0, 1>, shear::<T, 1, SIGN>], ensemble)]
    fn step<T, const SIGN: i8>(y: &mut [T; 2], h: T)
    where
        T: Real;

    let (mut y, mut swarm) = ([1.0, 0.0], [[1.0, 0.0]]);
    step::<_, -1>(&mut y, 1.0);
    step::ensemble::<f64, -1>(&mut swarm, 1.0, 1);
    assert_eq!([y, swarm[0]], [STEPPED; 2]);
}

#[derive(Clone, Debug, PartialEq, State)]
struct Oscillator<T> {
    x: T,
    v: T,
}

impl<T: Real> Oscillator<T> {
    fn drift(&mut self, h: T) {
        self.x += h * self.v;
    }

    fn kick(&mut self, h: T) {
        self.v -= h * self.x;
    }

    #[processed_method(strang, flows = [Self::drift, Oscillator::kick], ensemble)]
    pub fn step(&mut self, h: T);

    #[processed_method(strang, flows = [Self::drift, Self::kick])]
    fn associated(oscillator: &mut Self, h: T);
}

#[test]
fn a_receiver_has_sibling_methods() {
    let (start, stepped) = (Oscillator { x: 1.0, v: 0.0 }, Oscillator { x: 0.5, v: -1.0 });
    let mut all = [(); 5].map(|()| start.clone());
    all[0].step(1.0);
    all[1].step_integrate(1.0, 1);
    all[2].step_kernel(1.0);
    Oscillator::step_ensemble(&mut all[3..4], 1.0, 1);
    Oscillator::associated_integrate(&mut all[4], 1.0, 1);
    assert_eq!(all, [(); 5].map(|()| stepped.clone()));
    assert_eq!(start.step_start(1.0).unwrap().state_at(1.0).unwrap(), stepped);
    assert_eq!((Oscillator::<f64>::STEP_ORDER, Oscillator::<f64>::STEP_STAGES), (2, 1));
}

#[test]
fn the_first_error_ends_the_call() {
    struct Budget(u32);
    impl Budget {
        fn spend(&mut self, _: f64) -> std::io::Result<()> {
            self.0 += 1;
            if self.0 < 3 { Ok(()) } else { Err(std::io::Error::other("spent")) }
        }

        #[processed_method(psi_8_4, flows = [Self::spend, Self::spend])]
        fn step(&mut self, h: f64) -> std::io::Result<()>;
    }
    let mut budget = Budget(0);
    assert_eq!(budget.step_integrate(0.1, 100).unwrap_err().to_string(), "spent");
    assert_eq!(budget.0, 3);
}

#[test]
fn a_generated_function_is_a_flow_of_another() {
    #[processed_method(strang, flows = [drift, kick])]
    fn inner(y: &mut [f64], h: f64);
    #[processed_method(lie_trotter, flows = [(inner, inner)])]
    fn outer(y: &mut [f64], h: f64);

    let mut y = [1.0, 0.0];
    outer(&mut y, 1.0);
    assert_eq!(y, STEPPED);
}

#[test]
fn a_step_with_units() {
    #[derive(Clone, Copy)]
    struct Seconds(f64);
    impl StepSize for Seconds {
        fn scaled(self, high: f64, _: f64) -> Self {
            Self(self.0 * high)
        }
        fn duration(self) -> f64 {
            self.0
        }
    }
    fn a(y: &mut [f64], h: Seconds) {
        drift(y, h.0);
    }
    fn b(y: &mut [f64], h: Seconds) {
        kick(y, h.0);
    }
    #[processed_method(strang, flows = [a, b])]
    fn step(y: &mut [f64], h: Seconds);

    assert_eq!(step::start([1.0, 0.0], Seconds(1.0)).unwrap().state_at(1.0).unwrap(), STEPPED);
}

mod library {
    /// Its visibility, doc comment and attributes carry over.
    #[splitting::processed_method(strang, flows = [super::drift, super::kick])]
    #[cfg(test)]
    #[inline(never)]
    #[deprecated = "a test"]
    #[expect(non_snake_case)]
    pub(crate) fn Step(y: &mut [f64], h: f64);
}

#[test]
fn attributes_carry_over() {
    let mut y = [1.0, 0.0];
    #[expect(deprecated)]
    library::Step::integrate(&mut y, 1.0, 1);
    assert_eq!(y, STEPPED);
}

#[test]
fn it_works_from_macro_rules() {
    macro_rules! integrator {
        ($name:ident, $state:ty, $step:ty, $($flow:path),*) => {
            #[processed_method(strang, flows = [$($flow),*])]
            fn $name(y: $state, h: $step);
        };
    }
    integrator!(step, &mut [f64], f64, drift, kick);

    let mut y = [1.0, 0.0];
    step::integrate(&mut y, 1.0, 1);
    assert_eq!(y, STEPPED);
}
