//! The macro's side of the comparison. `flows.h` and `flows.F90` have the same flows.

use splitting::{Real, processed_method};

/// What the flows write down about their calls.
#[derive(Default)]
pub struct Log {
    /// Each call's flow and time.
    pub calls: Vec<(&'static str, f64)>,
    /// The number of the call that fails, counted from 1. With 0 none does.
    pub failing: usize,
}

/// A flow's number in the other languages, which is also its status when it fails.
pub fn number(flow: &str) -> i64 {
    let flows = ["drift", "kick", "work", "damp", "damp_adjoint"];
    flows.iter().position(|&name| name == flow).unwrap() as i64 + 1
}

macro_rules! flows {
    ($($name:ident($state:pat, $h:ident) $body:block)*) => {$(
        fn $name<T: Real>($state: &mut [T; 3], $h: T, log: &mut Log) -> Result<(), i64> {
            $body
            log.calls.push((stringify!($name), $h.nearest_f64()));
            if log.calls.len() == log.failing { Err(number(stringify!($name))) } else { Ok(()) }
        }
    )*};
}

flows! {
    drift([x, v, _], h) { *x += h * *v }
    kick([x, v, w], h) { *v -= h * (*x + *w * (*x * *x)) }
    work([x, v, w], h) { *w += h * (*x * *v) }
    damp([_, v, w], h) { *v -= h * (*w * *v) }
    damp_adjoint([_, v, w], h) { *v /= T::from_f64(1.0) + h * *w }
}

type Part<T> = fn(&mut [T; 3], T, &mut Log) -> Result<(), i64>;
type Integrate<T> = fn(&mut [T; 3], T, u64, &mut Log) -> Result<(), i64>;

pub struct Functions<T> {
    /// The preprocessor, the kernel and the processor.
    pub parts: [Part<T>; 3],
    pub integrate: Integrate<T>,
}

/// An attribute, and the arguments of `splitting emit` that say the same.
pub struct Case {
    pub arguments: &'static str,
    pub double: Functions<f64>,
    pub single: Functions<f32>,
}

macro_rules! case {
    ($arguments:expr, $($attribute:tt)*) => {{
        #[processed_method($($attribute)*)]
        fn step<T: Real>(y: &mut [T; 3], h: T, log: &mut Log) -> Result<(), i64>;
        const fn functions<T: Real>() -> Functions<T> {
            let parts: [Part<T>; 3] = [step::preprocess, step::kernel, step::postprocess];
            Functions { parts, integrate: step::integrate }
        }
        Case { arguments: $arguments, double: functions(), single: functions() }
    }};
}

macro_rules! methods {
    ($list:literal, $flows:tt: $($method:ident)*) => {
        &[$(case!(concat!(stringify!($method), " --flows ", $list), $method, flows = $flows)),*]
    };
}

const GENERAL: &[Case] = methods!("drift,kick,work", [drift, kick, work]:
    psi_3_4 psi_4_4 psi_5_4 psi_6_4 psi_7_4 psi_8_4 psi_9_4 psi_5_6 psi_6_6 psi_7_6 psi_8_6 psi_9_6
    psi_10_6 psi_11_6 psi_11_6_published opt_10_6 opt_11_6 opt_15_6 bcm_6_4 bcm_9_6 bcm_13_8
    bcm_23_10 bm_6_4 bm_10_6 lie_trotter strang yoshida_3_4 suzuki_5_4 yoshida_7_6 kahan_li_9_6
    kahan_li_17_8 sofroniou_spaletta_35_10 mclachlan_2_2 omelyan_4_4
);

const TWO_FLOWS: &[Case] = methods!("drift,kick", [drift, kick]:
    rkn_6_4 rkn_11_6 rkn_14_6 aba_864 aba_1064 wisdom_holman wh_7_4
);

/// Pairs, the inverse preprocessor and coefficients of one's own.
pub const OPTIONS: &[Case] = &[
    case!(
        "psi_8_4 --flows drift,(damp,damp_adjoint),kick",
        psi_8_4,
        flows = [drift, (damp, damp_adjoint), kick]
    ),
    case!(
        "psi_4_4 --flows (damp,damp_adjoint) --preprocessor inverse",
        psi_4_4,
        flows = [(damp, damp_adjoint)],
        preprocessor = inverse
    ),
    case!(
        "bcm_13_8 --flows (kick,kick),drift --preprocessor inverse",
        bcm_13_8,
        flows = [(kick, kick), drift],
        preprocessor = inverse
    ),
    // It never calls `damp`.
    case!(
        "lie_trotter --flows drift,(damp,damp_adjoint)",
        lie_trotter,
        flows = [drift, (damp, damp_adjoint)]
    ),
    // Both derive the same processor.
    case!(
        "kernel.txt --order 4 --flows drift,kick,work",
        custom(
            order = 4,
            kernel = [0.32175, -0.46308, 0.3257797788491147633383644, 0.3155502211508852366616355,]
        ),
        flows = [drift, kick, work]
    ),
    case!(
        "kernel.txt --order 2 --processor processor.txt --flows kick,drift",
        custom(
            order = 2,
            processor = [1 / 3, 1e-20, "-0.33333333333333333334333333"],
            kernel = [0.32175, -0.46308, 0.3257797788491147633383644, 0.3155502211508852366616355,]
        ),
        flows = [kick, drift]
    ),
    case!(
        "--kernel 0.21132486540518712;0.28867513459481288 --order 4,2,2 --flows drift,kick",
        custom(order = [4, 2, 2], kernel = [0.21132486540518712, 0.28867513459481288]),
        flows = [drift, kick]
    ),
];

/// One case for each method of the catalogue.
pub fn catalogue() -> impl Iterator<Item = &'static Case> {
    GENERAL.iter().chain(TWO_FLOWS)
}

pub fn start<T: Real>() -> [T; 3] {
    [0.75, -0.5, 0.25].map(T::from_f64)
}

#[test]
fn no_method_is_left_out() {
    let names: Vec<_> = catalogue().map(|case| case.arguments.split(' ').next().unwrap()).collect();
    let entries = splitting_core::catalogue::entries().iter();
    assert_eq!(names, entries.map(|entry| entry.name()).collect::<Vec<_>>());
}
