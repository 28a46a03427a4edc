//! G-EQDSK files that contradict themselves, lack something, or follow another convention.
//!
//! The plasma is a circle of radius ½ about R = 2, with ψ = r² − ¼ per radian and its current along φ.
//! So B_R = 2Z/R, B_Z = −2(R − 2)/R, and q = F/(2√(4 − r²)).

use approx::assert_abs_diff_eq;
use splitting::{Ensemble, Fate, processed_method};
use splitting_lab::solovev::text;
use splitting_physics::plasma::{Convention, Equilibrium, Error, rotate};
use std::f64::consts::TAU;

const NODES: usize = 17;

// The places of the blocks in a file, and of the numbers in its header.
const HEADER: usize = 0;
const F: usize = 1;
const PSI: usize = 5;
const Q: usize = 6;
const BOUNDARY: usize = 7;
const LIMITER: usize = 8;
const CURRENT: usize = 10;
const LEVELS: [usize; 4] = [7, 8, 11, 17];

type Blocks = Vec<Vec<f64>>;
type Change = fn(&mut Blocks);

fn grid(psi: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let at = |n: usize| 1.2 * n as f64 / (NODES - 1) as f64 - 0.6;
    (0..NODES * NODES).map(|node| psi(at(node % NODES), at(node / NODES))).collect()
}

fn file(change: impl FnOnce(&mut Blocks)) -> String {
    // ∮ 2r dl/R is 4πr²/√(4 − r²).
    let current = 0.5 * TAU / 3.75_f64.sqrt() / (2e-7 * TAU);
    let mut header =
        vec![1.2, 1.2, 2.0, 1.4, 0.0, 2.0, 0.0, -0.25, 0.0, 2.0, current, -0.25, 0.0, 2.0];
    header.resize(20, 0.0);
    let q = (0..NODES).map(|n| 2.0 / (4.0 - 0.25 * n as f64 / (NODES - 1) as f64).sqrt()).collect();
    let angles = (0..40).map(|n| (TAU * f64::from(n) / 40.0).sin_cos());
    let boundary = angles.flat_map(|(sin, cos)| [2.0 + 0.5 * cos, 0.5 * sin]).collect();
    let limiter = vec![1.45, -0.55, 2.55, -0.55, 2.55, 0.55, 1.45, 0.55];
    let (psi, zeros) = (grid(|x, z| x * x + z * z - 0.25), || vec![0.0; NODES]);
    let mut blocks =
        vec![header, vec![4.0; NODES], zeros(), zeros(), zeros(), psi, q, boundary, limiter];
    change(&mut blocks);
    text([NODES; 2], &blocks, |number| format!(" {number:.12e}"))
}

fn scale_psi(blocks: &mut Blocks, factor: f64) {
    LEVELS.iter().for_each(|&level| blocks[HEADER][level] *= factor);
    blocks[PSI].iter_mut().for_each(|psi| *psi *= factor);
}

#[track_caller]
fn assert_right(field: &Equilibrium) {
    for [radius, z] in [[2.25, 0.0], [2.5, 0.0], [1.7, -0.39], [2.01, 0.49]] {
        let exact = [2.0 * z, 4.0, 4.0 - 2.0 * radius].map(|b| b / radius);
        let x = [radius, 0.0, z];
        assert_abs_diff_eq!(field.magnetic(x)[..], exact, epsilon = 1e-7);
        assert_abs_diff_eq!(field.magnetic_generic(x)[..], exact, epsilon = 1e-7);
        assert_abs_diff_eq!(field.flux(x), 4.0 * ((radius - 2.0).powi(2) + z * z), epsilon = 1e-7);
    }
}

#[test]
fn the_evidence_in_a_file_decides_and_is_noted() {
    let cases: [(Change, &str); 17] = [
        (|_| (), ""),
        (|b| b[Q][NODES - 1] = f64::NAN, ""),
        (|b| b[2..5].fill([f64::NAN, f64::NEG_INFINITY].repeat(9)[..NODES].into()), ""),
        (|b| b[HEADER][11..].fill(f64::NAN), ""),
        (|b| b[HEADER].swap(7, 8), "Line 3 does not fit"),
        (|b| b[HEADER][8] = 0.1, "Line 3 does not fit"),
        (|b| b[HEADER][5] = 0.0, "Line 3 does not fit"),
        (|b| LEVELS.iter().for_each(|&n| b[HEADER][n] += 3.0), "By the grid itself"),
        (|b| LEVELS.iter().for_each(|&n| b[HEADER][n] *= -TAU), "By the grid itself"),
        (|b| b[HEADER][CURRENT] = 1.0, "Wb/rad, by the q profile"),
        (|b| b[BOUNDARY..].iter_mut().for_each(|curve| curve.resize(0, 0.0)), "no limiter"),
        (
            |b| {
                scale_psi(b, -TAU);
                b[HEADER][CURRENT] *= 1e-6;
            },
            "in Wb, by the q profile",
        ),
        (|b| b[Q].iter_mut().for_each(|q| *q *= TAU), "off by a factor of 2π"),
        (|b| b[HEADER][9] = -2.0, "The profile is used"),
        (|b| b[LIMITER].fill(0.0), "no limiter"),
        (|b| b[LIMITER][5] = 0.9, "leaves the edge of the grid"),
        (|b| b[LIMITER] = vec![1.5, 0.3, 1.6, 0.3, 1.6, 0.4], "outside the limiter"),
    ];
    for (change, note) in cases {
        let field = Equilibrium::from_geqdsk(&file(change)).unwrap();
        assert_right(&field);
        let notes = field.notes().concat();
        assert!(
            notes.contains(note) && notes.is_empty() == note.is_empty(),
            "{notes}, and not {note}"
        );
    }
    let overflowed = file(|b| b[2][..2].fill(7.0)).replace(" 7.000000000000e0", &"*".repeat(16));
    assert_right(&Equilibrium::from_geqdsk(&overflowed).unwrap());
    let chease = Equilibrium::from_geqdsk(&file(|_| ()).replace("Solov'ev", "  CHEASE")).unwrap();
    assert!(chease.notes()[0].contains("from_geqdsk_cocos"));
}

#[test]
fn what_nothing_settles_is_refused_with_the_remedy() {
    let cases: [Change; 2] =
        [|b| b[HEADER][CURRENT] = 0.0, |b| (b[HEADER][CURRENT], b[Q]) = (1.0, vec![3.0; NODES])];
    for text in cases.map(file) {
        let error = Equilibrium::from_geqdsk(&text).unwrap_err();
        assert!(
            matches!(error, Error::Convention { .. })
                && error.to_string().contains("from_geqdsk_cocos")
        );
        assert_right(&Equilibrium::from_geqdsk_cocos(&text, 1).unwrap());
    }
    let overruled = Equilibrium::from_geqdsk_in(&file(|_| ()), Convention::PerRadian).unwrap();
    assert!(overruled.notes()[0].contains("suggest PerRadianReversed"));
    let hole = Equilibrium::from_geqdsk(&file(|b| b[PSI][140] = f64::NAN)).unwrap_err();
    assert!(hole.to_string().contains("`NaN` in ψ"), "{hole}");
}

#[test]
fn one_field_is_read_from_all_16_cocos() {
    // Table 1 of Sauter and Medvedev: the index, σ_Bp, σ_RφZ and σ_ρθφ.
    let table = [
        [1, 1, 1, 1],
        [2, 1, -1, 1],
        [3, -1, 1, -1],
        [4, -1, -1, -1],
        [5, 1, 1, -1],
        [6, 1, -1, -1],
        [7, -1, 1, 1],
        [8, -1, -1, 1],
    ];
    for (row, (tens, turn)) in table.into_iter().flat_map(|row| [(row, (0, 1.0)), (row, (10, TAU))])
    {
        let (index, [_, bp, toroidal, poloidal]) = (row[0] as u32 + tens, row.map(f64::from));
        // With φ reversed, the same current and field have the other sign. ψ rises outwards as σ_Bp I does.
        let text = file(|b| {
            scale_psi(b, bp * toroidal * turn);
            [9, CURRENT].iter().for_each(|&n| b[HEADER][n] *= toroidal);
            b[F].fill(4.0 * toroidal);
            b[Q].iter_mut().for_each(|q| *q *= poloidal);
        });
        let read = |index| Equilibrium::from_geqdsk_cocos(&text, index);
        let field = read(index).unwrap();
        assert_right(&field);
        assert_eq!(field.notes(), [""; 0], "{index}");
        let (other_unit, other_sign) = ((index + 10) % 20, tens + (row[0] as u32 + 1) % 8 + 1);
        for (wrong, cause) in [(other_unit, "is not in Wb"), (other_sign, "opposite sign")] {
            let error = read(wrong).unwrap_err().to_string();
            assert!(error.contains(cause) && error.contains("that fit are"), "{error}");
        }
    }
    for index in [0, 9, 10, 19] {
        assert!(matches!(
            Equilibrium::from_geqdsk_cocos(&file(|_| ()), index),
            Err(Error::Cocos { .. })
        ));
    }
}

#[test]
fn a_file_with_no_psi_outside_has_the_right_field_inside_and_none_beyond() {
    for filler in [0.0, -0.25, 9.0, f64::NAN] {
        let text =
            file(|b| b[PSI].iter_mut().filter(|psi| **psi > 0.0).for_each(|psi| *psi = filler));
        let field = Equilibrium::from_geqdsk(&text).unwrap();
        assert_right(&field);
        assert!(field.notes()[0].contains("no ψ outside"));
        for x in [[2.53, 0.0, 0.0], [2.45, 0.0, 0.45], [1.41, 0.0, -0.59]] {
            assert!(field.magnetic(x)[2].is_nan() && field.magnetic_generic(x)[1].is_nan());
            assert!(field.flux(x) > 1.0 && field.flux_in_plasma(x).is_none());
            assert_abs_diff_eq!(
                field.field_edge(x),
                (x[0] - 2.0).hypot(x[2]) - 0.5,
                epsilon = 1e-5
            );
        }
    }
}

#[test]
fn beyond_an_x_point_the_toroidal_field_is_that_of_the_vacuum() {
    // ψ = x² + z² + 2z³/3d has an X-point at z = −d, where it is d²/3. It is turned to several angles.
    const D: f64 = 0.35;
    for (sin, cos) in [0.0, 0.4, 1.0, 1.57, 3.0_f64].map(f64::sin_cos) {
        let text = file(|b| {
            let psi = |x: f64, z: f64| x * x + z * z + 2.0 * z.powi(3) / (3.0 * D);
            b[PSI] = grid(|x, z| 0.75 / (D * D) * psi(cos * x + sin * z, cos * z - sin * x) - 0.25);
            b[F] = (0..NODES).map(|n| 5.0 - n as f64 / (NODES - 1) as f64).collect();
            b[BOUNDARY].clear();
        });
        let field = Equilibrium::from_geqdsk_in(&text, Convention::PerRadianReversed).unwrap();
        for share in [0.5, 0.97, 1.05, 1.3, 1.6] {
            let x = [2.0 + share * D * sin, 0.0, -share * D * cos];
            let flux = share * share * (3.0 - 2.0 * share);
            let f = if share < 1.0 { 5.0 - flux } else { 4.0 };
            assert_abs_diff_eq!(field.flux(x), flux, epsilon = 1e-9);
            assert_abs_diff_eq!(x[0] * field.magnetic(x)[1], f, epsilon = 1e-9);
            assert_abs_diff_eq!(x[0] * field.magnetic_generic(x)[1], f, epsilon = 1e-9);
            assert_eq!(field.flux_in_plasma(x).is_some(), share < 1.0);
        }
    }
}

#[test]
fn an_ion_that_leaves_the_field_inside_the_wall_stops_at_its_edge() {
    type Ion = [[f64; 3]; 2];
    fn drift([x, v]: &mut Ion, h: f64, _: &Equilibrium) {
        (0..3).for_each(|axis| x[axis] += h * v[axis]);
    }
    fn turn([x, v]: &mut Ion, h: f64, field: &Equilibrium) {
        rotate(v, h, 1.0, field.magnetic(*x));
    }
    #[processed_method(bm_6_4, flows = [drift, turn], ensemble, unroll = false)]
    fn step(ion: &mut Ion, h: f64, field: &Equilibrium);

    let cases: [Change; 2] = [
        |b| b[LIMITER] = vec![1.0, -1.0, 3.0, -1.0, 3.0, 1.0, 1.0, 1.0],
        |b| b[PSI].iter_mut().for_each(|psi| *psi = psi.min(0.0)),
    ];
    for text in cases.map(file) {
        let field = Equilibrium::from_geqdsk(&text).unwrap();
        let mut ions: Vec<_> = (0..12)
            .map(|n| f64::from(n).sin_cos())
            .map(|(sin, cos)| [[2.0, 0.0, 0.0], [cos, 0.2, sin]])
            .collect();
        let fates = step::bind_ensemble(&field)
            .until_any(|[x, _]| [field.wall(*x), field.field_edge(*x)])
            .integrate(&mut ions, 0.3, 100);
        assert!(
            fates.iter().all(|fate| matches!(fate, Fate::Stopped { index: 1, .. })),
            "{fates:?}"
        );
    }
}
