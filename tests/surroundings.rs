//! The attribute compiles among forbidden lints, conditions, and constants with likely names.

#![forbid(dead_code, non_camel_case_types, non_snake_case, unused, unsafe_code, unreachable_pub)]
#![forbid(unused_qualifications, unused_lifetimes, single_use_lifetimes, clippy::ptr_arg)]

use splitting::{Real, processed_method};

fn shift<T: Real>(x: &mut T, h: T, speed: T) {
    *x += h * speed;
}

/// No kernel of `lie_trotter` calls it.
fn unused_map<T: Real>(_: &mut T, _: T, _: T) {}

#[test]
fn companions_that_are_not_called_raise_no_lint() {
    #[processed_method(lie_trotter, flows = [(unused_map, shift)], ensemble)]
    fn step<T: Real>(x: &mut T, h: T, speed: T);

    struct Point(f64);
    impl Point {
        fn shift(&mut self, h: f64, [a, b]: [u8; 2], c: u8, d: u8, e: u8, f: u8) {
            self.0 += h * f64::from(a + b + c + d + e + f);
        }
        #[processed_method(psi_4_4, flows = [Self::shift, Self::shift], ensemble)]
        fn step(&mut self, h: f64, pair: [u8; 2], c: u8, d: u8, e: u8, f: u8);
    }

    let (mut x, mut point) = (0.0, Point(0.0));
    step::integrate(&mut x, 0.5, 4, 3.0);
    point.step_integrate(0.5, 1, [1; 2], 1, 1, 1, 1);
    approx::assert_abs_diff_eq!([x, point.0][..], [6.0; 2], epsilon = 1e-12);
}

#[test]
fn parameters_may_have_conditions() {
    #[processed_method(strang, flows = [shift, shift], ensemble)]
    fn step<#[cfg(false)] U, T: Real>(
        x: &mut T,
        #[cfg(false)] h: U,
        #[cfg(true)] h: T,
        #[cfg(true)]
        #[cfg(false)]
        log: &mut Missing,
        #[cfg(test)] speed: T,
    );

    let mut swarm = [0.0];
    step::ensemble(&mut swarm, 0.5, 2, 3.0);
    assert_eq!(swarm, [6.0]);
}

#[test]
#[allow(non_upper_case_globals)]
fn constants_and_statics_do_not_capture_our_variables() {
    macro_rules! constants {
        ($($name:ident)*) => {
            $(const $name: u8 = 1;)*
            static states: u8 = 0 $(+ $name)*;
        };
    }
    constants!(steps done state part checkpoint table index row batch pattern group y c0 request times stop parameter_2);

    #[processed_method(psi_4_4, flows = [shift, shift], ensemble, unroll = false)]
    fn step<T: Real>(x: &mut T, h: T, _: T);

    let mut swarm = [0.0];
    step::ensemble(&mut swarm, 0.5, 1, f64::from(states));
    approx::assert_abs_diff_eq!(swarm[0], 17.0, epsilon = 1e-12);
}
