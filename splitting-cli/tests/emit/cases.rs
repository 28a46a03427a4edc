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

/// An attribute's functions, and the arguments of `splitting emit` that say the same.
pub struct Case<T> {
    pub arguments: &'static str,
    /// The preprocessor, the kernel and the processor.
    pub parts: [Part<T>; 3],
    pub integrate: fn(&mut [T; 3], T, u64, &mut Log) -> Result<(), i64>,
}

macro_rules! case {
    ($arguments:expr, $($attribute:tt)*) => {{
        #[processed_method($($attribute)*)]
        fn step<T: Real>(y: &mut [T; 3], h: T, log: &mut Log) -> Result<(), i64>;
        let parts = [step::preprocess, step::kernel, step::postprocess];
        Case { arguments: $arguments, parts, integrate: step::integrate }
    }};
}

macro_rules! methods {
    ($list:literal, $flows:tt: $($method:ident)*) => {
        vec![$(case!(concat!(stringify!($method), " --flows ", $list), $method, flows = $flows)),*]
    };
}

/// One case for each method of the catalogue.
pub fn catalogue<T: Real>() -> Vec<Case<T>> {
    let general = methods!("drift,kick,work", [drift, kick, work]:
        psi_3_4 psi_4_4 psi_5_4 psi_6_4 psi_7_4 psi_8_4 psi_9_4 psi_5_6 psi_6_6 psi_7_6 psi_8_6
        psi_9_6 psi_10_6 psi_11_6 psi_11_6_published opt_10_6 opt_11_6 opt_15_6 bcm_6_4 bcm_9_6
        bcm_13_8 bcm_23_10 bm_6_4 bm_10_6 lie_trotter strang yoshida_3_4 suzuki_5_4 yoshida_7_6
        kahan_li_9_6 kahan_li_17_8 sofroniou_spaletta_35_10 mclachlan_2_2 omelyan_4_4
    );

    let two_flows = methods!("drift,kick", [drift, kick]:
        rkn_6_4 rkn_11_6 rkn_14_6 aba_864 aba_1064 wisdom_holman wh_7_4
    );
    general.into_iter().chain(two_flows).collect()
}

/// Pairs, the inverse preprocessor and coefficients of one's own.
pub fn options<T: Real>() -> Vec<Case<T>> {
    vec![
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
                kernel =
                    [0.32175, -0.46308, 0.3257797788491147633383644, 0.3155502211508852366616355,]
            ),
            flows = [drift, kick, work]
        ),
        case!(
            "kernel.txt --order 2 --processor processor.txt --flows kick,drift",
            custom(
                order = 2,
                processor = [1 / 3, 1e-20, "-0.33333333333333333334333333"],
                kernel =
                    [0.32175, -0.46308, 0.3257797788491147633383644, 0.3155502211508852366616355,]
            ),
            flows = [kick, drift]
        ),
        case!(
            "--kernel 0.21132486540518712;0.28867513459481288 --order 4,2,2 --flows drift,kick",
            custom(order = [4, 2, 2], kernel = [0.21132486540518712, 0.28867513459481288]),
            flows = [drift, kick]
        ),
    ]
}

pub fn start<T: Real>() -> [T; 3] {
    [0.75, -0.5, 0.25].map(T::from_f64)
}
