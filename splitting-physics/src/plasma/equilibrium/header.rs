//! The position of the magnetic axis, and the values of ψ on the axis and on the boundary.
//!
//! The header contains each of these twice, and some codes write one of the two copies wrongly. The
//! values that agree with the grid of ψ are used.

use super::error::Error;
use super::geqdsk::File;
use super::surfaces::Point;
use crate::spline::Spline;

/// The largest magnitude of the normalised flux that is accepted on the axis. On a coarse grid it
/// can be a few hundredths.
const AXIS_TOLERANCE: f64 = 0.1;

/// Other values replace those on line 3 only if they fit the grid better by more than this. A
/// smaller difference comes from rounding.
const CLEARLY_BETTER: f64 = 0.01;

/// A curve counts as a flux surface if the normalised flux on it varies by less than this.
const SURFACE_TOLERANCE: f64 = 0.02;

/// A point is accepted as the axis if the gradient of the normalised flux there, times the width of
/// the plasma, is below this. At the boundary that product is about 4.
const MAX_AXIS_SLOPE: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
pub struct Header {
    pub axis: Point,
    pub psi_axis: f64,
    pub psi_boundary: f64,
}

impl Header {
    pub fn normalise(&self, psi: f64) -> f64 {
        (psi - self.psi_axis) / (self.psi_boundary - self.psi_axis)
    }

    /// Chooses the values that best fit `psi`, the spline of the file's grid as a function of (Z,
    /// R).
    pub fn choose(file: &File, psi: &Spline<2>, notes: &mut Vec<String>) -> Result<Self, Error> {
        let at = |&[radius, z]: &Point| psi.value([z, radius]);
        let mut on_curve: Vec<_> =
            file.boundary.iter().map(at).filter(|psi| !psi.is_nan()).collect();
        on_curve.sort_by(f64::total_cmp);
        // The first decile, the median and the last decile.
        let on_curve =
            (on_curve.len() >= 3).then(|| [1, 5, 9].map(|n| on_curve[on_curve.len() * n / 10]));
        let on_axis = |header: &Self| header.normalise(at(&header.axis));
        let off_boundary =
            |header: &Self| on_curve.map_or(0.0, |[_, psi, _]| (header.normalise(psi) - 1.0).abs());
        let misfit = |header: &Self| on_axis(header).abs() + off_boundary(header);

        let [[a, b], [c, d]] = file.levels;
        let candidates =
            file.axes.map(|axis| {
                [[a, b], [c, d], [a, d], [c, b], [b, a], [d, c]]
                    .map(|[psi_axis, psi_boundary]| Self { axis, psi_axis, psi_boundary })
            });
        let stated = candidates[0][0];
        let fitting =
            candidates.into_iter().flatten().filter(|c| on_axis(c).abs() <= AXIS_TOLERANCE);
        let best = fitting.reduce(|best, next| {
            if misfit(&next) < misfit(&best) - CLEARLY_BETTER { next } else { best }
        });
        let measured =
            || file.axes.into_iter().find_map(|axis| Self::measure(file, psi, axis, on_curve?));

        let (header, source) = match best {
            // Keep the header's values if they are those of line 3, or if they also fit the
            // boundary. Otherwise line 3 is wrong in any case, and the grid is more reliable.
            Some(best) if best == stated || off_boundary(&best) <= SURFACE_TOLERANCE => {
                (Some(best), "the header's other values")
            }
            _ => measured()
                .map_or((best, "the header's other values"), |h| (Some(h), "the grid itself")),
        };
        let header = header.ok_or_else(|| {
            let cause = if a == b {
                "ψ is the same on the axis and on the boundary".into()
            } else {
                format!("the axis does not fit the grid of ψ: the normalised flux there is {:.3}, not 0", on_axis(&stated))
            };
            let cause = format!("{cause}, and the copies on lines 4 and 5 do not fit either; correct the header");
            Error::Format { line: 3, cause }
        })?;
        if header != stated {
            let Self { axis: [radius, z], psi_axis, psi_boundary } = header;
            notes.push(format!(
                "Line 3 does not fit the grid of ψ. By {source}, the axis is at R = {radius:.4} m, Z = {z:.4} m, and ψ is {psi_axis:.6} there and {psi_boundary:.6} on the boundary."
            ));
        } else if on_curve.is_none()
            && d != 0.0
            && (header.normalise(d) - 1.0).abs() > SURFACE_TOLERANCE
        {
            notes.push(format!(
                "ψ of the boundary is {b} on line 3 and {d} on line 5, and the file has no boundary to decide. Line 3 is used."
            ));
        }
        if off_boundary(&header) > SURFACE_TOLERANCE {
            notes.push(format!(
                "The normalised flux on the file's boundary differs from 1 by {:.3}. The profile of F follows the header, and not that curve.",
                off_boundary(&header)
            ));
        }
        Ok(header)
    }

    /// Takes both values of ψ from the grid, provided that ψ has an extremum at `axis` and the
    /// file's boundary is a flux surface.
    fn measure(file: &File, psi: &Spline<2>, axis: Point, on_curve: [f64; 3]) -> Option<Self> {
        let ((psi_axis, [by_z, by_radius]), [low, psi_boundary, high]) =
            (psi.gradient([axis[1], axis[0]]), on_curve);
        let depth = (psi_boundary - psi_axis).abs();
        let width = 2.0 * file.boundary.iter().map(|p| (p[0] - axis[0]).abs()).fold(0.0, f64::max);
        let is_extremum = (by_z.abs() + by_radius.abs()) * width < MAX_AXIS_SLOPE * depth;
        (is_extremum && high - low < SURFACE_TOLERANCE * depth).then_some(Self {
            axis,
            psi_axis,
            psi_boundary,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spline::Axis;
    use approx::assert_relative_eq;

    const AXIS: Point = [7.0, 3.0];

    /// ψ is 5 on the axis, and 14 on the circle of radius 3 around it.
    fn psi() -> Spline<2> {
        let axes = [Axis::new(-7.0, 13.0, 6), Axis::new(3.0, 12.0, 7)];
        Spline::sampling(axes, |[z, radius]| 5.0 + (radius - 7.0).powi(2) + (z - 3.0).powi(2))
            .unwrap()
    }

    fn file(levels: [[f64; 2]; 2]) -> File {
        let boundary = vec![[10.0, 3.0], [7.0, 6.0], [4.0, 3.0]];
        File { axes: [AXIS; 2], levels, boundary, ..File::blank() }
    }

    /// Returns the chosen values of ψ, rounded to three decimals, and the notes.
    fn choose(file: &File) -> Result<([f64; 2], String), Error> {
        let mut notes = Vec::new();
        let header = Header::choose(file, &psi(), &mut notes)?;
        let levels = [header.psi_axis, header.psi_boundary].map(|psi| (1e3 * psi).round() / 1e3);
        Ok((levels, notes.concat()))
    }

    #[test]
    fn the_copies_replace_line_3_only_if_they_fit_better_by_a_hundredth() {
        // 0.08/9.08 < 0.01 < 0.1/9.1.
        assert_eq!(choose(&file([[5.0, 14.08], [5.001, 14.0]])), Ok(([5.0, 14.08], String::new())));
        for line_3 in [[5.0, 14.1], [4.9, 14.0]] {
            let (levels, notes) = choose(&file([line_3, [5.0, 14.0]])).unwrap();
            assert!(
                levels == [5.0, 14.0] && notes.contains("the header's other values"),
                "{notes}"
            );
        }
    }

    #[test]
    fn a_boundary_whose_flux_is_off_by_over_0_02_is_noted() {
        // 0.18/9.18 < 0.02 < 0.19/9.19.
        assert_eq!(choose(&file([[5.0, 14.18]; 2])).unwrap().1, "");
        assert!(choose(&file([[5.0, 14.19]; 2])).unwrap().1.contains("differs from 1 by 0.021"));
    }

    #[test]
    fn the_grid_is_used_if_the_flux_on_the_axis_is_off_by_over_0_1() {
        // 0.9/9.9 < 0.1 < 1.1/10.1.
        assert_eq!(choose(&file([[4.1, 14.0]; 2])).unwrap().0, [4.1, 14.0]);
        let (levels, notes) = choose(&file([[3.9, 14.0]; 2])).unwrap();
        assert!(levels == [5.0, 14.0] && notes.contains("the grid itself"), "{notes}");
    }

    #[test]
    fn the_grid_is_used_if_line_3_is_wrong_and_its_copy_misses_the_boundary() {
        assert_eq!(choose(&file([[30.0, 40.0], [5.0, 14.18]])).unwrap().0, [5.0, 14.18]);
        assert_eq!(choose(&file([[30.0, 40.0], [5.0, 14.19]])).unwrap().0, [5.0, 14.0]);
    }

    #[test]
    fn without_a_boundary_a_differing_copy_is_noted_unless_it_is_zero() {
        let choose = |levels| choose(&File { boundary: Vec::new(), ..file(levels) });
        let is_noted = |copy| !choose([[5.0, 14.0], [5.0, copy]]).unwrap().1.is_empty();
        assert_eq!(
            [0.0, 13.81, 13.83, 14.17, 14.19].map(is_noted),
            [false, true, false, false, true]
        );
        let error = |levels| choose([levels; 2]).unwrap_err().to_string();
        assert!(error([7.0, 7.0]).contains("the same on the axis and on the boundary"));
        assert!(error([3.0, 7.0]).contains("0.500, not 0"));
    }

    #[test]
    fn a_few_stray_points_do_not_keep_the_boundary_from_being_measured() {
        let mut file = file([[30.0, 40.0]; 2]);
        file.boundary = [file.boundary.repeat(7), vec![[8.0, 3.0], [11.0, 3.0]]].concat();
        assert_eq!(choose(&file).unwrap().0, [5.0, 14.0]);
        file.boundary.extend([[11.0, 3.0]; 3]);
        assert!(choose(&file).is_err());
    }

    #[test]
    fn the_grid_is_measured_only_at_an_extremum_and_on_a_flux_surface() {
        let (file, psi) = (file([[0.0; 2]; 2]), psi());
        let measure = |[r, z]: Point, spread: f64| {
            Header::measure(&file, &psi, [7.0 + r, 3.0 + z], [13.9, 14.0, 13.9 + spread])
        };
        // The depth is 9 and the width is 6. So the limit on the spread is 0.18, and that on the sum
        // of the slopes is 0.3, which is reached at |r| + |z| = 0.15.
        assert_relative_eq!(measure([0.04, -0.1], 0.17).unwrap().psi_axis, 5.0116, epsilon = 1e-9);
        assert!(measure([0.04, -0.12], 0.17).is_none());
        assert!(measure([0.04, -0.1], 0.19).is_none());
    }
}
