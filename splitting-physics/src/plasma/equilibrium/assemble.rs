//! Builds an equilibrium from the numbers in a file, and writes a note for each decision that it
//! makes.
//!
//! Here *flux* means the normalised poloidal flux, which is 0 on the magnetic axis and 1 on the
//! plasma boundary. A *filler* is a constant or NaN that a file has in place of ψ outside the
//! plasma.

use super::continuation::replace_filler;
use super::convention::{Convention, Evidence, Stated};
use super::error::Error;
use super::geqdsk::File;
use super::header::Header;
use super::region::Region;
use super::surfaces::{Point, Surfaces, area};
use super::wall::Wall;
use crate::spline::piecewise::{Curve, Surface};
use crate::spline::{Axis, Spline};

/// If a file has no limiter, the wall is a box that lies inside the grid by this fraction of its
/// size.
const WALL_INSET: f64 = 0.01;

/// The edge of the field lies inside the grid by this fraction of its size, so that an ion reaches
/// the edge before it meets a NaN.
const EDGE_INSET: f64 = 0.002;

/// For the same reason, a field that ends at a flux surface is extended by this much normalised
/// flux.
const FLUX_MARGIN: f64 = 0.02;

/// A filler that starts below this flux is taken to start at the plasma boundary, to within the
/// resolution of the grid.
const NEAR_BOUNDARY: f64 = 1.1;

/// The test for points far outside a flux surface needs only one in this many points of that
/// surface.
const COARSENING: usize = 8;

/// The fluxes at which the computed safety factor q is compared with the file's. They avoid the
/// axis and the separatrix, which are poorly resolved.
const Q_FLUXES: [f64; 5] = [0.2, 0.35, 0.5, 0.65, 0.8];

/// A note is written if F at the boundary differs by more than this fraction from R B_φ of the
/// header's vacuum field.
const VACUUM_TOLERANCE: f64 = 0.05;

#[derive(Clone, Debug)]
pub struct Parts {
    /// The normalised flux as a function of (Z, R).
    pub flux: Surface,
    /// The same function, for flows written for `f64`. The compiler can vectorise the evaluation of
    /// this spline, but not that of `flux`.
    pub compact_flux: Spline<2>,
    /// F = R B_φ as a function of the normalised flux, with φ anticlockwise.
    pub poloidal_current: Curve,
    /// k (ψ_boundary − ψ_axis), with k from the convention. It converts the normalised flux to the
    /// poloidal flux per radian.
    pub scale: f64,
    pub region: Region,
    /// The normalised flux beyond which the field is NaN, or infinity if the file has ψ on its
    /// whole grid.
    pub last_flux: f64,
    pub convention: Convention,
    pub axis: Point,
    pub boundary: Vec<Point>,
    pub wall: Wall,
    /// The curve at which the field ends.
    pub edge: Wall,
    pub notes: Vec<String>,
}

pub fn assemble(mut file: File, stated: Stated) -> Result<Parts, Error> {
    let (mut notes, corners @ [low, high]) = (Vec::new(), file.corners);
    let replaced = replace_filler(&mut file.psi, file.nodes);
    if let Some(gap) = file.gap_in_psi.take().filter(|_| file.psi.iter().any(|psi| psi.is_nan())) {
        return Err(gap);
    }
    let header = Header::choose(&file, &spline_of(&file, &file.psi)?, &mut notes)?;
    let normalised: Vec<_> = file.psi.iter().map(|&psi| header.normalise(psi)).collect();
    let flux = spline_of(&file, &normalised)?;
    let surfaces =
        Surfaces { flux: &flux, axis: header.axis, size: [high[0] - low[0], high[1] - low[1]] };

    let depth = header.psi_boundary - header.psi_axis;
    let convention = evidence(&file, &surfaces, depth).decide(stated, &mut notes)?;
    let poloidal_current = poloidal_current(&file, stated, &mut notes)?;

    let data_end = end_of_data(&normalised, &replaced, file.nodes[0]);
    let (outline, last_flux) = (
        surfaces.outline(data_end.unwrap_or(1.0)),
        data_end.unwrap_or(f64::INFINITY) + FLUX_MARGIN,
    );
    let margin = data_end.map_or(Vec::new(), |_| surfaces.outline(last_flux));
    let region = Region::around(&[&outline[..], &margin, &file.boundary].concat());
    note_foreign_flux(&normalised, &file, &region, &outline, &mut notes);
    let edge = Wall::new(if data_end.is_some() { outline } else { inside(corners, EDGE_INSET) });
    let wall = wall(&file, header.axis, &mut notes);
    if let Some(end) = data_end {
        notes.push(format!(
            "The file has no ψ outside the plasma, so the field ends at a normalised flux of {end:.3}, and B is NaN a little further out. Stop ions with `field_edge`."
        ));
    } else if wall.corners().iter().any(|&corner| edge.distance(corner) > 0.0) {
        notes.push("The limiter reaches or leaves the edge of the grid, beyond which B is NaN. An ion can get there without hitting the wall, so stop it with `field_edge` too.".into());
    }
    Ok(Parts {
        flux: Surface::from(&flux),
        compact_flux: flux,
        poloidal_current,
        scale: convention.factor() * depth,
        region,
        last_flux,
        convention,
        axis: header.axis,
        boundary: file.boundary,
        wall,
        edge,
        notes,
    })
}

fn spline_of(file: &File, values: &[f64]) -> Result<Spline<2>, Error> {
    let ([low, high], [across, up]) = (file.corners, file.nodes);
    Spline::new([Axis::new(low[1], high[1], up), Axis::new(low[0], high[0], across)], values)
        .map_err(|error| Error::Format {
            line: 2,
            cause: format!("the grid of ψ is of no use: {error}"),
        })
}

/// Returns the flux up to which the file has data, or `None` if it has no filler. It examines only
/// the filler nodes next to the data, because the extrapolation is arbitrary further out.
fn end_of_data(flux: &[f64], replaced: &[usize], across: usize) -> Option<f64> {
    let mut has_data = vec![true; flux.len()];
    replaced.iter().for_each(|&index| has_data[index] = false);
    let borders = |index: &&usize| {
        [1, -1, across as isize, -(across as isize)]
            .into_iter()
            .filter_map(|offset| has_data.get(index.checked_add_signed(offset)?))
            .any(|&has_data| has_data)
    };
    replaced
        .iter()
        .filter(borders)
        .map(|&index| flux[index])
        .reduce(f64::min)
        .map(|least| if least < NEAR_BOUNDARY { 1.0 } else { least })
}

/// Writes a note if `region` treats a node as plasma although it lies outside `outline`, the closed
/// flux surface around the axis.
fn note_foreign_flux(
    flux: &[f64],
    file: &File,
    region: &Region,
    outline: &[Point],
    notes: &mut Vec<String>,
) {
    let ([low, high], [across, _]) = (file.corners, file.nodes);
    let place = |index: usize| {
        let node = [index % across, index / across];
        [0, 1].map(|n| low[n] + (high[n] - low[n]) * node[n] as f64 / (file.nodes[n] - 1) as f64)
    };
    let mut low_flux = (0..flux.len()).filter(|&index| flux[index] < 1.0 - FLUX_MARGIN).map(place);
    let surface = Wall::new(outline.iter().step_by(COARSENING).copied().collect());
    let tolerance = WALL_INSET * (high[1] - low[1]);
    let is_foreign = |&[radius, z]: &Point| {
        region.contains(radius, z) && surface.distance([radius, z]) > tolerance
    };
    if let Some([radius, z]) = low_flux.find(is_foreign) {
        notes.push(format!(
            "The flux is below 1 at R = {radius:.3} m, Z = {z:.3} m, close to the plasma but behind a ridge of the flux. That place is taken to be plasma, with its F."
        ));
    }
}

fn evidence(file: &File, surfaces: &Surfaces, depth: f64) -> Evidence {
    let current_ratio =
        |curve: &Vec<Point>| depth * surfaces.enclosed_current(curve) / file.current;
    let last = file.q.len() - 1;
    let q_ratio = |flux: f64| {
        let node = (flux * last as f64).round() as usize;
        let winding = surfaces.winding(node as f64 / last as f64);
        file.q[node] / (winding * file.poloidal_current[node] / depth).abs()
    };
    let usable =
        |ratios: &[f64]| ratios.iter().copied().filter(|ratio| ratio.is_normal()).collect();
    Evidence {
        current_ratios: usable(&[&file.boundary, &file.limiter].map(current_ratio)),
        q_ratios: usable(&Q_FLUXES.map(q_ratio)),
        current: file.current,
        depth,
        poloidal_current: file.poloidal_current[last],
    }
}

fn poloidal_current(file: &File, stated: Stated, notes: &mut Vec<String>) -> Result<Curve, Error> {
    let title = file.title.to_ascii_uppercase();
    let sign = match stated {
        Stated::Cocos(cocos) => cocos.toroidal_sign(),
        _ if title.contains("CHEASE") || title.contains("COCOS") => {
            notes.push("φ is taken to run anticlockwise, but the title names CHEASE or a COCOS index. CHEASE writes COCOS 2 unless told otherwise, and an even index reverses the whole field. Give the index to `from_geqdsk_cocos`.".into());
            1.0
        }
        _ => 1.0,
    };
    let values: Vec<_> = file.poloidal_current.iter().map(|f| sign * f).collect();
    let (outside, vacuum) = (sign * values[values.len() - 1], file.vacuum);
    if vacuum != 0.0 && (outside / vacuum - 1.0).abs() > VACUUM_TOLERANCE {
        notes.push(format!(
            "R B_φ is {outside:.4} T m at the end of the profile of F, and {vacuum:.4} T m by the header. The profile is used."
        ));
    }
    let spline = Spline::new([Axis::new(0.0, 1.0, values.len())], &values)
        .map_err(|error| Error::Format { line: 6, cause: format!("F is of no use: {error}") })?;
    Ok(Curve::from(&spline))
}

fn wall(file: &File, axis: Point, notes: &mut Vec<String>) -> Wall {
    if area(&file.limiter) == 0.0 || file.limiter.len() < 3 {
        notes.push("The file has no limiter that encloses an area, so the wall is a box 1% inside the grid.".into());
        return Wall::new(inside(file.corners, WALL_INSET));
    }
    let wall = Wall::new(file.limiter.clone());
    if wall.distance(axis) >= 0.0 {
        notes.push("The magnetic axis is outside the limiter, so `wall` is of no use.".into());
    }
    wall
}

/// Returns a box that lies inside the grid by the fraction `inset` of its size.
fn inside([low, high]: [Point; 2], inset: f64) -> Vec<Point> {
    let at = |shares: Point| [0, 1].map(|axis| low[axis] + shares[axis] * (high[axis] - low[axis]));
    let (near, far) = (inset, 1.0 - inset);
    [[near, near], [far, near], [far, far], [near, far]].map(at).into()
}

#[cfg(test)]
mod tests {
    use super::super::convention::Cocos;
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn a_box_is_inset_by_a_fraction_of_each_side() {
        let corners = inside([[3.0, -7.0], [11.0, 13.0]], 0.25);
        assert_eq!(corners, [[5.0, -2.0], [9.0, -2.0], [9.0, 8.0], [5.0, 8.0]]);
    }

    #[test]
    fn the_data_end_at_the_least_flux_next_to_them_or_else_at_the_boundary() {
        // In a grid of 5 × 5, only the middle node has data.
        let replaced: Vec<_> = (0..25).filter(|&index| index != 12).collect();
        let end = |index: usize, value| {
            let mut flux = [1.7; 25];
            flux[index] = value;
            end_of_data(&flux, &replaced, 5)
        };
        for index in 0..25 {
            let is_next_to_data = [7, 11, 13, 17].contains(&index);
            assert_eq!(end(index, 1.3), Some(if is_next_to_data { 1.3 } else { 1.7 }), "{index}");
        }
        assert_eq!([1.09, 1.1].map(|value| end(7, value)), [Some(1.0), Some(1.1)]);
        assert_eq!(end_of_data(&[1.7; 25], &[], 5), None);
    }

    /// The notes for `value` at the node (9, 5), which lies `gap` outside the plasma. The plasma's
    /// region reaches up to R = `reach`.
    fn foreign_notes(value: f64, gap: f64, reach: f64) -> Vec<String> {
        let triangle = |radius| [[radius, -5.0], [radius, 11.0], [4.0, 3.0]];
        let outline = triangle(9.0 - gap).map(|corner| [corner; COARSENING]);
        let (region, mut flux, mut notes) =
            (Region::around(&triangle(reach)), [1.5; 42], Vec::new());
        flux[3 * 7 + 4] = value;
        note_foreign_flux(&flux, &File::blank(), &region, outline.as_flattened(), &mut notes);
        notes
    }

    #[test]
    fn low_flux_is_noted_if_it_is_outside_the_plasma_by_1_percent_of_the_grids_height() {
        assert!(foreign_notes(0.97, 0.21, 10.0)[0].contains("R = 9.000 m, Z = 5.000 m"));
        assert!(foreign_notes(0.97, 0.19, 10.0).is_empty());
    }

    #[test]
    fn flux_is_not_noted_if_it_is_nearly_1_or_outside_the_region() {
        assert!(foreign_notes(0.98, 0.21, 10.0).is_empty());
        assert!(foreign_notes(0.97, 0.21, 8.9).is_empty());
    }

    /// Returns F at the boundary, where the file has 5, and the number of notes.
    fn read_f(title: &str, vacuum: f64, stated: Stated) -> (f64, usize) {
        let profile = vec![8.0, 7.5, 7.0, 6.5, 6.0, 5.0];
        let file = File { title: title.into(), vacuum, poloidal_current: profile, ..File::blank() };
        let mut notes = Vec::new();
        (poloidal_current(&file, stated, &mut notes).unwrap().plain_value(1.0), notes.len())
    }

    #[test]
    fn a_vacuum_field_that_differs_from_f_by_over_5_percent_is_noted_in_either_direction_of_phi() {
        for (index, f) in [(3, 5.0), (4, -5.0)] {
            for (vacuum, notes) in [(4.75, 1), (4.77, 0), (5.26, 0), (5.27, 1), (-5.0, 1), (0.0, 0)]
            {
                let found = read_f("CHEASE", vacuum, Stated::Cocos(Cocos::new(index).unwrap()));
                assert_relative_eq!(found.0, f, epsilon = 1e-12);
                assert_eq!(found.1, notes, "{vacuum}");
            }
        }
    }

    #[test]
    fn a_title_that_hints_at_a_clockwise_phi_is_noted() {
        let notes =
            ["from Chease", "cocos=2", "EFIT"].map(|title| read_f(title, 5.0, Stated::Nothing).1);
        assert_eq!(notes, [1, 1, 0]);
    }

    fn wall_and_notes(limiter: &[Point], axis: Point) -> (Vec<Point>, String) {
        let (file, mut notes) = (File { limiter: limiter.into(), ..File::blank() }, Vec::new());
        (wall(&file, axis, &mut notes).corners().into(), notes.concat())
    }

    #[test]
    fn a_triangle_is_a_limiter_and_should_enclose_the_axis() {
        let triangle = [[4.0, -1.0], [7.0, 0.0], [5.0, 3.0]];
        assert_eq!(wall_and_notes(&triangle, [5.0, 0.5]), (triangle.into(), String::new()));
        assert!(wall_and_notes(&triangle, [7.0, 3.0]).1.contains("outside the limiter"));
    }

    #[test]
    fn a_limiter_with_more_corners_is_kept_too() {
        let kite = [[4.0, -1.0], [7.0, 0.0], [8.0, 4.0], [5.0, 3.0]];
        assert_eq!(wall_and_notes(&kite, [5.0, 0.5]), (kite.into(), String::new()));
    }

    #[test]
    fn a_limiter_without_an_area_is_replaced_by_a_box() {
        let (corners, notes) = wall_and_notes(&[[4.0, 3.0], [5.0, 4.0], [7.0, 6.0]], [5.0, 0.5]);
        assert_relative_eq!(corners[0][..], [3.09, -6.8][..], epsilon = 1e-12);
        assert!(notes.contains("no limiter"));
    }
}
