//! Faults that have hit the users of other integrators.

use splitting::{Real, processed_method};
use splitting_lab::distance;
use splitting_lab::lorentz::{self, explicit_euler, implicit_euler};

/// The order that halving the step shows.
fn order(steps: u64, error: impl Fn(u64) -> f64) -> f64 {
    (error(steps) / error(2 * steps)).log2()
}

#[test]
fn a_force_that_depends_on_time_keeps_the_order() {
    // ẍ = −x + cos 2t, with x = (cos t − cos 2t)/3. The time moves with the position.
    fn drift([x, v, t]: &mut [f64; 3], h: f64) {
        *x += h * *v;
        *t += h;
    }
    fn kick([x, v, t]: &mut [f64; 3], h: f64) {
        *v += h * ((2.0 * *t).cos() - *x);
    }
    #[processed_method(psi_10_6, flows = [drift, kick])]
    fn step(y: &mut [f64; 3], h: f64);

    let exact = [(5_f64.cos() - 10_f64.cos()) / 3.0, (2.0 * 10_f64.sin() - 5_f64.sin()) / 3.0, 5.0];
    let measured = order(20, |steps| {
        let mut y = [0.0; 3];
        step::integrate(&mut y, 5.0 / steps as f64, steps);
        distance(&y, &exact)
    });
    assert!(measured > 5.7, "{measured}");
}

#[test]
fn a_mass_other_than_1_is_the_flows_own_business() {
    fn drift([q, p]: &mut [f64; 2], h: f64, mass: f64) {
        *q += h * *p / mass;
    }
    fn kick([q, p]: &mut [f64; 2], h: f64, _mass: f64) {
        *p -= h * *q;
    }
    #[processed_method(rkn_11_6, flows = [drift, kick])]
    fn step(y: &mut [f64; 2], h: f64, mass: f64);

    let mut y = [1.0, 0.0];
    step::integrate(&mut y, 0.1, 100, 4.0);
    assert!(distance(&y, &[5_f64.cos(), -2.0 * 5_f64.sin()]) < 1e-12);
}

#[test]
fn a_negative_step_undoes_friction() {
    // ẍ = −x − 1.2ẋ, with x = exp(−0.6t) sin 0.8t.
    fn drift([x, v]: &mut [f64; 2], h: f64) {
        *x += h * *v;
    }
    fn kick([x, v]: &mut [f64; 2], h: f64) {
        *v -= h * *x;
    }
    fn friction([_, v]: &mut [f64; 2], h: f64) {
        *v *= (-1.2 * h).exp();
    }
    #[processed_method(psi_8_4, flows = [drift, kick, friction])]
    fn step(y: &mut [f64; 2], h: f64);

    let (growth, (sin, cos)) = (1.8_f64.exp(), (-2.4_f64).sin_cos());
    let error = |steps| {
        let mut y = [0.0, 0.8];
        step::integrate(&mut y, -3.0 / steps as f64, steps);
        distance(&y, &[growth * sin, growth * (0.8 * cos - 0.6 * sin)])
    };
    assert!(error(60) < 1e-7 && order(30, error) > 3.8);
}

#[test]
fn explicit_and_implicit_euler_reach_the_full_order_either_way_round() {
    macro_rules! order_of {
        ($method:ident, $pair:tt) => {{
            #[processed_method($method, flows = [$pair])]
            fn step(y: &mut [f64; 6], h: f64, alpha: f64);
            order(800, |steps| {
                let mut y = lorentz::START;
                step::integrate(&mut y, lorentz::SPAN / steps as f64, steps, 0.07);
                distance(&y, &lorentz::EXACT[0].1)
            })
        }};
    }
    assert!(order_of!(psi_8_4, (explicit_euler, implicit_euler)) > 3.8);
    assert!(order_of!(psi_8_4, (implicit_euler, explicit_euler)) > 3.8);
    assert!(order_of!(psi_8_6, (explicit_euler, implicit_euler)) > 5.7);
}

#[test]
fn a_kernel_starts_with_the_adjoint_of_a_pair() {
    fn letter<const LETTER: char>(word: &mut String, _: f64) {
        word.push(LETTER);
    }
    #[processed_method(strang, flows = [letter::<'a'>, (letter::<'m'>, letter::<'*'>)])]
    fn step(word: &mut String, h: f64);

    let mut word = String::new();
    step::integrate(&mut word, 1.0, 2);
    assert_eq!(word, "a*ma*ma");
}

#[test]
fn a_step_count_is_not_narrowed_to_32_bits() {
    use splitting::Mask;
    fn count<T: Real>(t: &mut T, h: T) -> Result<(), &'static str> {
        *t += h;
        if t.is_greater(T::from_f64(1e3)).any() { Err("far enough") } else { Ok(()) }
    }
    #[processed_method(strang, flows = [(count, count)], ensemble)]
    fn step<T: Real>(t: &mut T, h: T) -> Result<(), &'static str>;

    // Narrowed, this would be one step, and no error.
    let steps = (1 << 32) + 1;
    assert_eq!(step::integrate(&mut 0.0, 1.0, steps), Err("far enough"));
    assert_eq!(step::ensemble(&mut [0.0], 1.0, steps), Err("far enough"));
    assert!(step::start(0.0, 1.0).unwrap().advance(steps).is_err());
}
