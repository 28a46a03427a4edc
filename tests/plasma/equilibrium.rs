//! G-EQDSK files of Solov'ev's field, which the tests write themselves.

use approx::assert_abs_diff_eq;
use splitting::processed_method;
use splitting_lab::fast_ions::{Ion, Job, drift};
use splitting_lab::{distance, solovev};
use splitting_optimised::turn;
use splitting_physics::plasma::{Convention, Equilibrium, Error};
use std::f64::consts::TAU;

const NODES: [usize; 2] = [12, 9];

/// Fortran's E16.9.
fn fortran(number: f64) -> String {
    let text = format!("{number:.9e}");
    let (mantissa, exponent) = text.split_once('e').unwrap();
    format!("{mantissa:>12}E{:+03}", exponent.parse::<i32>().unwrap())
}

fn file(change: impl FnOnce(&mut Vec<Vec<f64>>)) -> String {
    let mut blocks = solovev::blocks(NODES, 40, 1.0);
    change(&mut blocks);
    solovev::text(NODES, &blocks, fortran)
}

fn assert_right(field: Result<Equilibrium, Error>) -> Equilibrium {
    let field = field.unwrap();
    for x in [[3.1, 0.4, 0.3], [-1.0, -2.0, -1.1]] {
        assert_abs_diff_eq!(field.magnetic(x)[..], solovev::magnetic(x), epsilon = 1e-6);
        assert_abs_diff_eq!(field.flux(x), solovev::wall(&[x, x]) + 1.0, epsilon = 1e-6);
    }
    field
}

#[test]
fn amperes_law_settles_the_sign_and_the_turn() {
    use Convention::*;
    for (factor, convention) in
        [(1.0, PerRadian), (-1.0, PerRadianReversed), (TAU, WholeTurn), (-TAU, WholeTurnReversed)]
    {
        let mut blocks = solovev::blocks(NODES, 40, factor);
        for change in 0..3 {
            let field =
                assert_right(Equilibrium::from_geqdsk(&solovev::text(NODES, &blocks, fortran)));
            assert_eq!((field.convention(), field.axis()), (convention, [3.0, 0.0]));
            // Clockwise, and then the limiter alone.
            blocks[7] = blocks[7].rchunks(2).flatten().copied().filter(|_| change == 0).collect();
        }
    }
}

#[test]
fn amperes_law_holds_on_a_boundary_of_four_corners() {
    // μ₀j = −13R/27 is linear, so the current is its value at the centre times the area.
    let (corners, area) = ([3.9, 0.0, 3.0, 1.5, 2.1, 0.0, 3.0, -1.5], 2.7);
    let density = -13.0 / 27.0 * 3.0 / (2e-7 * TAU);
    let text = |share: f64| {
        file(|blocks| (blocks[0][10], blocks[7]) = (share * density * area, corners.into()))
    };
    assert_right(Equilibrium::from_geqdsk(&text(1.0)));
    let error = Equilibrium::from_geqdsk(&text(2.0)).unwrap_err();
    assert!(error.to_string().contains("gives 0.500 times"), "{error}");
}

#[test]
fn a_convention_that_is_not_settled_can_be_stated() {
    let cases = [
        (file(|blocks| blocks[0][10] *= 2.5), "gives 0.398 times"),
        (file(|blocks| blocks[0][10] = 0.0), "no current"),
        (file(|blocks| blocks[7..].fill(Vec::new())), "no boundary or limiter"),
        (
            file(|blocks| blocks[7..].fill(Vec::new())).replace("    0    0\n", ""),
            "no boundary or limiter",
        ),
    ];
    for (text, cause) in cases {
        let error = Equilibrium::from_geqdsk(&text).unwrap_err();
        assert!(
            matches!(error, Error::Convention { .. }) && error.to_string().contains(cause),
            "{error}"
        );
        assert_right(Equilibrium::from_geqdsk_in(&text, Convention::PerRadian));
    }
}

#[test]
fn files_are_read_as_they_are_really_written() {
    let (usual, tiny) = (
        file(|_| ()),
        file(|blocks| blocks[2][..4].copy_from_slice(&[1e-120, -2e-200, 3e150, 1e-100])),
    );
    let printed =
        |print: fn(f64) -> String| solovev::text(NODES, &solovev::blocks(NODES, 40, 1.0), print);
    let titled = |title: &str| format!("{title}{}", &usual[usual.find('\n').unwrap()..]);
    for text in [
        usual.replace('E', "D"),
        usual.replace('E', "d"),
        usual.replace("E+", "E+0").replace("E-", "E-0"),
        usual.replace("E+", "+0").replace("E-", "-0"),
        tiny.replace("E-1", "-1")
            .replace("E-2", "-2")
            .replace("E+1", "+1")
            .replace("-16", "E-16")
            .replace("-17", "E-17"),
        printed(|number| fortran(number).trim().into()),
        printed(|number| fortran(number).trim().replace("E+", "+0").replace("E-", "-0")),
        printed(|number| format!("\t{number:.12}")),
        format!("\u{feff}{}", usual.replace('\n', "\r\n")),
        usual.replace('\n', "\r"),
        usual.trim_end().into(),
        format!("{usual}    0 1.5E+00\n &OUT1\n ISHOT=1 /\n\0"),
        titled("   0  12   9   "),
        titled("Équilibre 1.5E3 #184833 t=3600 65 65 ψ\u{fffd} 3 12 9"),
        titled("ends in digits 20261221   3  12   9"),
        titled("with a word more    3   12    9 00000"),
    ] {
        assert_eq!(assert_right(Equilibrium::from_geqdsk(&text)).limiter().len(), 40);
    }
    for nodes in [[1_025, 6], [6, 1_025]] {
        let text = solovev::text(nodes, &solovev::blocks(nodes, 40, 1.0), fortran);
        assert!(
            text.lines().next().unwrap().split_whitespace().count() < 4,
            "the sizes run together"
        );
        assert_right(Equilibrium::from_geqdsk(&text));
    }
    let open = assert_right(Equilibrium::from_geqdsk(&file(|blocks| blocks[8].clear())));
    assert!(
        open.wall([4.2, 0.0, 0.0]) < 0.0
            && open.wall([4.24, 0.0, 0.0]) > 0.0
            && open.magnetic([4.26, 0.0, 0.0])[0].is_nan()
    );
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    let text = solovev::text([6; 2], &solovev::blocks([6; 2], 9, 1.0), fortran);
    assert!(Equilibrium::from_geqdsk(&text).is_ok());
    for length in 0..text.trim_end().len() {
        assert!(Equilibrium::from_geqdsk(&text[..length]).is_err(), "{length}");
    }
}

#[test]
fn a_refusal_has_the_line_and_the_cause() {
    let usual = file(|_| ());
    let lines: Vec<_> = usual.lines().collect();
    let replaced =
        |line: usize, with: &str| [&lines[..line - 1], &[with], &lines[line..]].concat().join("\n");
    let no_boundary = |change: fn(&mut [f64])| {
        file(|blocks| {
            change(&mut blocks[0]);
            blocks[7].clear();
        })
    };
    for (text, expected) in [
        (lines[..20].join("\n"), "line 20: the file is cut in ψ, after 15 of its 108"),
        (replaced(7, " NaN"), "line 7: `NaN` in F is no finite number"),
        (replaced(20, "****************"), "line 20: `****************` in ψ"),
        (replaced(20, " 1.0E+999"), "line 20: `1.0E+999` in ψ"),
        (replaced(20, ""), "line 44: the numbers do not fit"),
        (replaced(1, "3 12 8"), "line 40: the numbers do not fit"),
        (replaced(1, "3 9 12"), "the numbers do not fit"),
        (
            replaced(1, "3 99999999 99999999"),
            "line 1: the grid of 99999999 × 99999999 is outside the limits",
        ),
        (replaced(1, "3 5 5"), "line 1: the grid of 5 × 5"),
        (
            replaced(1, "{\"json\": true}"),
            "line 1: the first line does not end with the grid's two sizes",
        ),
        (replaced(43, "40 99999999"), "line 43: a curve is above the limit"),
        (file(|blocks| blocks[0][0] = -1.0), "line 2: the grid's width"),
        (file(|blocks| blocks[0][1] = 0.0), "line 2: the grid's width"),
        (file(|blocks| blocks[0][3] = -1.0), "line 2: the grid's width"),
        (no_boundary(|header| header[7..].fill(0.0)), "line 3: ψ is the same"),
        (
            file(|blocks| (blocks[0][5], blocks[0][13]) = (4.0, 4.0)),
            "line 3: the axis does not fit",
        ),
        (file(|blocks| blocks[8][0] = -1.0), "has a point at R = -1"),
    ] {
        let error = Equilibrium::from_geqdsk(&text).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}, and not {expected}");
    }
}

#[test]
fn the_wall_is_the_signed_distance_to_a_limiter_with_a_notch() {
    // A box from R = 2 to 4 and Z = −1 to 1, less its part above R = 3 and Z = 0. One corner is doubled.
    let corners =
        [2.0, -1.0, 4.0, -1.0, 4.0, 0.0, 3.0, 0.0, 3.0, 0.0, 3.0, 1.0, 2.0, 1.0, 2.0, -1.0];
    let field = Equilibrium::from_geqdsk(&file(|blocks| blocks[8] = corners.into())).unwrap();
    let to_box = |r: f64, z: f64, [left, right, bottom, top]: [f64; 4]| {
        (r.clamp(left, right) - r).hypot(z.clamp(bottom, top) - z)
    };
    let mut random = fastrand::Rng::with_seed(1);
    let anywhere = (0..20_000).map(|_| (1.5 + 3.0 * random.f64(), 3.0 * random.f64() - 1.5));
    for (r, z) in anywhere.chain([(3.0, -0.5), (2.5, 0.0), (3.0, 0.0), (9.0, 0.0)]) {
        let outside = to_box(r, z, [2.0, 4.0, -1.0, 0.0]).min(to_box(r, z, [2.0, 3.0, -1.0, 1.0]));
        let inside = [r - 2.0, 4.0 - r, z + 1.0, 1.0 - z, to_box(r, z, [3.0, 9.0, 0.0, 9.0])]
            .into_iter()
            .fold(9.0, f64::min);
        assert_abs_diff_eq!(
            field.wall([0.6 * r, -0.8 * r, z]),
            if outside > 0.0 { outside } else { -inside },
            epsilon = 1e-12
        );
    }
    assert!(field.wall([f64::NAN, 0.0, 0.0]).is_nan());
}

#[test]
fn b_is_free_of_divergence_and_f_follows_the_flux() {
    let mut random = fastrand::Rng::with_seed(1);
    let field = Equilibrium::from_geqdsk(&file(|blocks| {
        blocks[1].iter_mut().zip(0..).for_each(|(f, n)| *f -= f64::from(n) / 8.0);
        blocks[5].iter_mut().for_each(|psi| *psi += 0.01 * random.f64());
    }));
    let field = field.unwrap();
    for x in [[3.2, 0.5, 0.3], [-2.0, 1.0, -0.7], [0.0, 4.1, 1.5]] {
        let along = |axis: usize, shift: f64| {
            field.magnetic(std::array::from_fn(|i| x[i] + f64::from(i == axis) * shift))[axis]
        };
        assert_abs_diff_eq!(
            (0..3).map(|axis| along(axis, 1e-5) - along(axis, -1e-5)).sum::<f64>() / 2e-5,
            0.0,
            epsilon = 1e-8
        );
        let b = field.magnetic(x);
        assert_abs_diff_eq!(
            x[0] * b[1] - x[1] * b[0],
            9.0 - 1.375 * field.flux(x).min(1.0),
            epsilon = 1e-12
        );
    }
}

#[processed_method(bcm_13_8, flows = [drift, turn], ensemble)]
fn step(ion: &mut Ion, h: f64, job: &Job);

#[test]
fn orbits_on_the_spline_reach_the_reference_ends_and_losses() {
    let job = Job::new(None).unwrap();
    let (mut ions, ends): (Vec<_>, Vec<_>) = solovev::ORBITS.into_iter().unzip();
    ions.iter_mut().for_each(|ion| step::integrate(ion, 2e-9, 10_000, &job));
    assert!(ions.iter().zip(ends).all(|(ion, end)| distance(&ion[0], &end) < 1e-8));

    let (mut ions, times): (Vec<_>, Vec<_>) = solovev::LOST.into_iter().unzip();
    let fates =
        step::ensemble_until(&mut ions, 5e-9, 1_000, |ion| job.field.flux(ion[0]) - 1.0, &job);
    assert_abs_diff_eq!(
        fates.iter().map(|fate| fate.time()).collect::<Vec<_>>()[..],
        times[..],
        epsilon = 1e-12
    );
}

#[test]
fn a_field_that_is_no_polynomial_keeps_order_6() {
    #[processed_method(psi_10_6, flows = [drift, turn])]
    fn sixth(ion: &mut Ion, h: f64, job: &Job);

    let mut blocks = solovev::blocks([65; 2], 40, 1.0);
    blocks[5].iter_mut().for_each(|psi| *psi += 0.05 * (3.0 * *psi).sin());
    let mut job = Job::new(None).unwrap();
    job.field = Equilibrium::from_geqdsk(&solovev::text([65; 2], &blocks, fortran)).unwrap();
    let ends = |steps: u64| {
        let mut ions = solovev::ORBITS.map(|orbit| orbit.0);
        ions.iter_mut().for_each(|ion| sixth::integrate(ion, 1.74e-6 / steps as f64, steps, &job));
        ions.map(|ion| ion[0]).concat()
    };
    // The error falls to 5e-7 m. Below, the knots' own error of order 5 takes over.
    let exact = ends(4_000);
    let order = (distance(&ends(120), &exact) / distance(&ends(480), &exact)).log2() / 2.0;
    assert!(order > 5.7, "{order}");
}
