//! The attribute's arguments, and the three parts.

use splitting::processed_method;
use splitting_lab::distance;
use splitting_lab::lorentz::{EXACT, START, boris_rotate, drift, kick, rotate};

const ALPHA: f64 = EXACT[0].0;

macro_rules! integrator {
    ($name:ident: $($arguments:tt)*) => {
        #[processed_method($($arguments)*)]
        fn $name(y: &mut [f64; 6], h: f64, alpha: f64);
    };
}

integrator!(step: psi_9_4, flows = [drift, kick, rotate]);

fn after(integrate: fn(&mut [f64; 6], f64, u64, f64), steps: u64) -> [f64; 6] {
    let mut y = START;
    integrate(&mut y, 0.2, steps, ALPHA);
    y
}

#[test]
fn the_three_parts_make_a_run() {
    let mut y = START;
    step::preprocess(&mut y, 0.2, ALPHA);
    (0..50).for_each(|_| step::kernel(&mut y, 0.2, ALPHA));
    assert!(distance(&y, &after(step::integrate, 50)) > 1e-6, "the inner state is not physical");
    step::postprocess(&mut y, 0.2, ALPHA);
    assert!(distance(&y, &after(step::integrate, 50)) < 1e-14);
}

#[test]
fn the_function_is_one_complete_step() {
    let mut y = START;
    step(&mut y, 0.2, ALPHA);
    assert_eq!(y, after(step::integrate, 1));
    assert_eq!((step::ORDER, step::STAGES), (4, 9));
}

#[test]
fn a_method_with_no_processor_has_parts_that_do_nothing() {
    integrator!(plain: bm_6_4, flows = [drift, kick, rotate]);
    let mut y = START;
    plain::preprocess(&mut y, 0.2, ALPHA);
    plain::postprocess(&mut y, 0.2, ALPHA);
    assert_eq!(y, START);
}

#[test]
fn the_inverse_undoes_the_processor_and_the_adjoint_nearly_does() {
    integrator!(inverse: psi_9_4, flows = [drift, kick, (boris_rotate, boris_rotate)], preprocessor = inverse);
    let (mut exactly, mut nearly) = (START, START);
    inverse::preprocess(&mut exactly, 1.0, ALPHA);
    inverse::postprocess(&mut exactly, 1.0, ALPHA);
    step::preprocess(&mut nearly, 1.0, ALPHA);
    step::postprocess(&mut nearly, 1.0, ALPHA);
    assert!(distance(&exactly, &START) < 1e-15);
    assert!((1e-10..1e-3).contains(&distance(&nearly, &START)));
}

#[test]
fn a_loop_gives_the_bits_of_unrolled_code() {
    integrator!(rolled: psi_9_4, flows = [drift, kick, rotate], unroll = false);
    assert_eq!(after(rolled::integrate, 5), after(step::integrate, 5));
    integrator!(mixed: psi_8_6, flows = [(boris_rotate, rotate), drift, kick]);
    integrator!(mixed_rolled: psi_8_6, flows = [(boris_rotate, rotate), drift, kick], unroll = false,);
    assert_eq!(after(mixed_rolled::integrate, 5), after(mixed::integrate, 5));
}

#[test]
fn the_library_can_go_by_another_path() {
    mod vendor {
        pub use splitting as numerics;
    }
    integrator!(renamed: psi_9_4, flows = [drift, kick, rotate], crate = vendor::numerics);
    assert_eq!(after(renamed::integrate, 5), after(step::integrate, 5));
}

#[test]
fn custom_coefficients_give_the_method_that_they_are() {
    macro_rules! psi_9_4 {
        ($name:ident $($processor:tt)*) => {
            integrator!($name: custom(order = 4, kernel = [
                0.082576, 0.082576, 0.082576, 0.082_576, 8.2576e-2, "0.082576", 82576 / 1000000,
                -0.1668033908821750242843527, 0.08877139088217502428435271,
            ] $($processor)*), flows = [drift, kick, rotate]);
        };
    }
    psi_9_4!(
        printed,
        processor = [
            -0.28566586026506785,
            0.015761586550701766,
            -0.04362530065430363,
            -0.03618407560045836,
            0.05244978481197771,
            0.28558661670075497,
            0.011677248456395364,
        ]
    );
    assert_eq!(after(printed::integrate, 5), after(step::integrate, 5));

    // The processor from compile time is the printed one, to the printed one's accuracy.
    psi_9_4!(derived);
    assert!(distance(&after(derived::integrate, 5), &after(step::integrate, 5)) < 1e-13);
}
