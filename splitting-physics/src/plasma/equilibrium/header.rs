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
