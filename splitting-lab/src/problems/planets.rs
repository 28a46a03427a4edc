//! Systems for `splitting-physics`, with their ends by heyoka in 80-bit arithmetic. G = 1.

use crate::distance;
use splitting_physics::gravity::{Body, Elements};

/// The Sun and its planets, from approximate J2000 elements, in au and solar masses. A year is 2π.
pub const EIGHT: [Body; 9] = [
    Body {
        mass: 1.0,
        x: [-0.007135546799490099, -0.0027955956374067837, 0.00020612153349810686],
        v: [0.000312672460192458, -0.00043017884452403114, -5.4833165348892784e-06],
    },
    Body {
        mass: 1.6601367952719304e-07,
        x: [-0.13722416719848793, -0.4500879322394985, -0.02439269818128282],
        v: [1.2423864019718471, -0.37526202952573984, -0.14462949184335352],
    },
    Body {
        mass: 2.4478383396645447e-06,
        x: [-0.7254519024375619, -0.03550225727352764, 0.041221745881793066],
        v: [0.04675058231914033, -1.1802192830604927, -0.01880935539219978],
    },
    Body {
        mass: 3.0404326462685257e-06,
        x: [-0.18430679590411422, 0.9644188893295752, 0.00020612153349810686],
        v: [-0.999748052130274, -0.18437629855613824, -5.4833165348892784e-06],
    },
    Body {
        mass: 3.2271514450538743e-07,
        x: [1.3835322008785316, -0.016186659795738245, -0.03425513768980769],
        v: [0.03941207566035204, 0.882474910582571, 0.01752862110236715],
    },
    Body {
        mass: 0.0009547919384243222,
        x: [3.991185392984655, 2.942915315431103, -0.1015116930823536],
        v: [-0.2654720310976591, 0.3736978388455951, 0.004396956629069194],
    },
    Body {
        mass: 0.0002858859806661029,
        x: [6.40764894045559, 6.542871869265684, -0.36894065132085657],
        v: [-0.24859033654502566, 0.22591724969181715, 0.00594827465898413],
    },
    Body {
        mass: 4.3662440433515637e-05,
        x: [14.41833033571, -13.740441321354856, -0.23782699884209083],
        v: [0.1562091908192917, 0.1544137778864419, -0.001451619027815468],
    },
    Body {
        mass: 5.151389020535497e-05,
        x: [16.79762726511935, -24.99550545587721, 0.12760933162013205],
        v: [0.15049085479760957, 0.10237207964027494, -0.005582895337096752],
    },
];

/// The time of [`EIGHT_END`].
pub const EIGHT_SPAN: f64 = 6_400.0;

/// IAS15 agrees with it to 3e-10.
pub const EIGHT_END: [Body; 9] = [
    Body {
        mass: 1.0,
        x: [-0.009755659395211244, 0.00042174350806555716, 0.0002526110272976847],
        v: [-2.684310393220402e-05, -0.0005484833639515692, 4.472915679501135e-06],
    },
    Body {
        mass: 1.6601367952719304e-07,
        x: [0.32720108002375115, -0.2104343566512924, -0.04728516517565041],
        v: [0.5445270427971137, 1.4523456640127623, 0.07205217487276185],
    },
    Body {
        mass: 2.4478383396645447e-06,
        x: [0.12172890715625795, 0.708786670002533, 0.004445672001103685],
        v: [-1.1597670449312263, 0.20840330142856234, 0.06927971384860333],
    },
    Body {
        mass: 3.0404326462685257e-06,
        x: [0.6404415890250126, -0.7788447572485302, 0.0018345194763630935],
        v: [0.7522686613482118, 0.6356081923458982, -0.0016751391926965288],
    },
    Body {
        mass: 3.2271514450538743e-07,
        x: [-1.6358379728512902, -0.2574346564616275, 0.031096523846334594],
        v: [0.15258599481000093, -0.731736676404637, -0.01891199251082882],
    },
    Body {
        mass: 0.0009547919384243222,
        x: [4.938041127192593, -0.20795556682384186, -0.1072377724535877],
        v: [0.012568019991920575, 0.45942149289051676, -0.0024892344269750585],
    },
    Body {
        mass: 0.0002858859806661029,
        x: [9.351828348918177, -2.496653052392648, -0.34374959476773204],
        v: [0.06724531867180678, 0.31078801473114054, -0.007628241541447004],
    },
    Body {
        mass: 4.3662440433515637e-05,
        x: [19.738537625862673, 3.73752456476992, -0.23909791405715772],
        v: [-0.04355814556169881, 0.21325863348378948, 0.0012965878020957946],
    },
    Body {
        mass: 5.151389020535497e-05,
        x: [29.190119113733502, 6.369747942796402, -0.8061344895336149],
        v: [-0.040131309748019095, 0.17902878586753831, -0.002763729183614289],
    },
];

/// Burrau's problem: three masses at rest at the corners of a 3-4-5 triangle.
pub const PYTHAGOREAN: [Body; 3] = [
    Body { mass: 3.0, x: [1.0, 3.0, 0.0], v: [0.0, 0.0, 0.0] },
    Body { mass: 4.0, x: [-2.0, -1.0, 0.0], v: [0.0, 0.0, 0.0] },
    Body { mass: 5.0, x: [1.0, -1.0, 0.0], v: [0.0, 0.0, 0.0] },
];

/// At t = 10. IAS15 agrees with it to 7e-12.
pub const PYTHAGOREAN_END: [Body; 3] = [
    Body {
        mass: 3.0,
        x: [0.7784804101380813, 0.14139230029007155, 0.0],
        v: [1.7339443623805335, 3.2247383696183305, 0.0],
    },
    Body {
        mass: 4.0,
        x: [-2.0250924779782014, 0.09721938414606736, 0.0],
        v: [-0.28255545657034015, -0.3862989478437159, 0.0],
    },
    Body {
        mass: 5.0,
        x: [1.1529857362997131, -0.16261088749089675, 0.0],
        v: [-0.8143222521720477, -1.6258038634960255, 0.0],
    },
];

/// The Euclidean distance between all the positions.
pub fn position_error(bodies: &[Body], exact: &[Body]) -> f64 {
    let flat = |bodies: &[Body]| bodies.iter().flat_map(|body| body.x).collect::<Vec<_>>();
    distance(&flat(bodies), &flat(exact))
}

/// Bodies about `star`, each of a mass and a semi-major axis, with random angles and an
/// eccentricity and an inclination of up to `spread`.
pub fn scattered(
    star: &Body,
    orbits: impl IntoIterator<Item = (f64, f64)>,
    spread: f64,
) -> Vec<Body> {
    let mut random = fastrand::Rng::with_seed(1);
    let body = |(mass, axis): (f64, f64)| {
        let [eccentricity, inclination] = [(); 2].map(|()| spread * random.f64());
        let [node, argument, true_anomaly] = [(); 3].map(|()| std::f64::consts::TAU * random.f64());
        let pericentre = axis * (1.0 - eccentricity);
        let elements =
            Elements { pericentre, eccentricity, inclination, node, argument, true_anomaly };
        star.satellite(mass, &elements).expect("it is an ellipse")
    };
    orbits.into_iter().map(body).collect()
}

/// A star of mass 1, and `count` planets of `mass` from 1 outwards, each `ratio` times as far as the last.
pub fn chain(count: i32, mass: f64, ratio: f64) -> Vec<Body> {
    let star = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };
    [vec![star], scattered(&star, (0..count).map(|n| (mass, ratio.powi(n))), 0.02)].concat()
}

/// The Sun, the giant planets, and `count` asteroids from 2.1 to 3.3 au.
pub fn asteroids(count: u32) -> Vec<Body> {
    let axes = (0..count).map(|n| (0.0, 2.1 + 1.2 * f64::from(n) / f64::from(count)));
    [&EIGHT[..1], &EIGHT[5..], &scattered(&EIGHT[0], axes, 0.2)].concat()
}
