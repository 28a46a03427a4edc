//! Look-ups on lanes have the bits of one number, and are safe outside their tables.

use approx::assert_abs_diff_eq;
use num_dual::Dual64;
use splitting::{Compensated, InstructionSet, LaneWork, Packet, Real, on_lanes, processed_method};
use splitting_lab::solovev;
use splitting_physics::plasma::Equilibrium;
use splitting_physics::spline::{Axis, Error, Spline, VectorSpline};

const OUTSIDE: [f64; 5] = [f64::NAN, f64::INFINITY, -1e30, 4e9, -99.0];

fn bits(numbers: &[f64]) -> Vec<u64> {
    numbers.iter().map(|x| if x.is_nan() { 0 } else { x.to_bits() }).collect()
}

/// Rows of 7 take the paths for four entries, for two and for one.
fn blend<T: Real>(row: &mut [T; 7], _: T, table: &[f64], stride: usize) {
    let weights = [[[row[1], row[2]], [row[3], row[4]]]];
    [*row] = T::blend_rows(
        table,
        [stride, 7, 1],
        [T::from_f64(0.0), T::from_f64(0.0), row[0].floor()],
        &weights,
    );
}

#[processed_method(lie_trotter, flows = [(blend, blend)], ensemble)]
fn blended<T: Real>(row: &mut [T; 7], h: T, table: &[f64], stride: usize);

#[test]
fn a_blend_is_its_definition_in_the_table_and_nan_outside() {
    let table: Vec<_> = (0..50).map(|n| f64::from(n * n)).collect();
    let rows: Vec<_> = (-2..33)
        .map(f64::from)
        .chain(OUTSIDE)
        .map(|at| [at, 1.0, -2.0, 0.5, at, 0.0, 0.0])
        .collect();
    for (table, stride) in
        [(&table[..], 10), (&table[..24], 10), (&table[..23], 10), (&[], 10), (&table, usize::MAX)]
    {
        let define = |&[at, a, b, c, d, ..]: &[f64; 7]| -> [f64; 7] {
            let is_inside = at >= 0.0 && at + 14.0 + stride as f64 <= table.len() as f64;
            let sum = |n: usize| {
                a * table[n] + b * table[n + 7] + c * table[n + stride] + d * table[n + stride + 7]
            };
            std::array::from_fn(|n| if is_inside { sum(at as usize + n) } else { f64::NAN })
        };
        let expected = bits(rows.iter().map(define).collect::<Vec<_>>().as_flattened());
        for set in InstructionSet::available() {
            let mut wide = rows.clone();
            let mut narrow: Vec<_> = rows.iter().map(|row| row.map(|x| x as f32)).collect();
            set.limit(|| blended::ensemble(&mut wide, 1.0, 1, table, stride));
            set.limit(|| blended::ensemble(&mut narrow, 1.0, 1, table, stride));
            assert_eq!(bits(wide.as_flattened()), expected);
            assert_eq!(
                bits(&narrow.as_flattened().iter().map(|&x| x.into()).collect::<Vec<_>>()),
                expected
            );
        }
        fn alone<T: Real>(row: &[f64; 7], table: &[f64], stride: usize) -> [f64; 7] {
            let mut row = row.map(T::from_f64);
            blend(&mut row, T::from_f64(1.0), table, stride);
            row.map(T::nearest_f64)
        }
        for alone in [alone::<f64>, alone::<f32>, alone::<Dual64>, alone::<Compensated>] {
            assert_eq!(
                bits(&rows.iter().flat_map(|row| alone(row, table, stride)).collect::<Vec<_>>()),
                expected
            );
        }
    }
}

fn equilibrium(nodes: usize) -> Equilibrium {
    let text = solovev::text([nodes; 2], &solovev::blocks([nodes; 2], 40, 1.0), |number| {
        format!(" {number:e}")
    });
    Equilibrium::from_geqdsk(&text).unwrap()
}

/// Replaces 32 points by the sum of two fields there.
struct Fields<'a>(&'a Equilibrium, &'a VectorSpline, &'a mut [[f64; 32]; 3]);

fn sum<T: Real>(equilibrium: &Equilibrium, grid: &VectorSpline, x: [T; 3]) -> [T; 3] {
    let (a, b) = (equilibrium.magnetic_generic(x), grid.value_generic(x));
    [0, 1, 2].map(|axis| a[axis] + b[axis])
}

impl LaneWork for Fields<'_> {
    fn run<P: Packet>(self) {
        for first in (0..32).step_by(P::LANES) {
            let b = sum(self.0, self.1, [0, 1, 2].map(|axis| P::load(&self.2[axis][first..])));
            (0..3).for_each(|axis| b[axis].store(&mut self.2[axis][first..]));
        }
    }
}

#[test]
fn fields_are_right_and_have_the_same_bits_on_lanes() {
    let exact = |[x, y, z]: [f64; 3]| [x * y.powi(5), z * z - x, x.powi(4) * y * z];
    let axes = [Axis::new(1.0, 4.0, 6), Axis::new(-1.0, 1.0, 7), Axis::new(-2.0, 2.0, 9)];
    let grid = VectorSpline::sampling(axes, exact).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let mut points = [2.5, -0.5, -0.5].map(|low| [(); 32].map(|()| low + random.f64()));
    (0..15).for_each(|n| points[n % 3][2 * n] = OUTSIDE[n % 5]);
    // The two sizes have different tables.
    for field in [17, 131].map(equilibrium) {
        let mut expected = points;
        for n in 0..32 {
            let x = points.map(|axis| axis[n]);
            let b = sum(&field, &grid, x);
            (0..3).for_each(|axis| expected[axis][n] = b[axis]);
            if n % 2 == 0 && n < 30 {
                assert!(
                    [field.magnetic_generic(x), field.magnetic(x), grid.value(x)]
                        .concat()
                        .iter()
                        .all(|b| b.is_nan())
                );
                continue;
            }
            assert_abs_diff_eq!(grid.value(x)[..], exact(x), epsilon = 1e-10);
            assert_abs_diff_eq!(
                field.magnetic_generic(x)[..],
                solovev::magnetic(x),
                epsilon = 1e-11
            );
            assert_abs_diff_eq!(field.magnetic_generic(x)[..], field.magnetic(x), epsilon = 1e-13);
            assert_abs_diff_eq!(
                field.magnetic_generic(x.map(|x| x as f32)).map(f64::from)[..],
                solovev::magnetic(x),
                epsilon = 1e-4
            );
        }
        for set in InstructionSet::available() {
            let mut actual = points;
            set.limit(|| on_lanes(Fields(&field, &grid, &mut actual)));
            assert_eq!(bits(actual.as_flattened()), bits(expected.as_flattened()), "{set}");
        }
    }
    let refusal = VectorSpline::sampling(axes, |[_, _, z]| [0.0, z.recip(), 0.0]).unwrap_err();
    assert_eq!(refusal, Error::NotFinite(4));
}

#[test]
fn dual_numbers_carry_derivatives_through_a_spline() {
    let spline = Spline::sampling([Axis::new(0.0, 1.0, 8); 2], |[x, y]| x.powi(3) * y).unwrap();
    let value = spline.value_generic([Dual64::new(0.4, 1.0), Dual64::from(0.5)]);
    assert_abs_diff_eq!([value.re, value.eps][..], [0.032, 0.24], epsilon = 1e-13);
}
