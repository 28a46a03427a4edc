//! The exact signed distance to a polygon. For speed, a grid covers the polygon, and each cell
//! lists the few sides that can be nearest to a point in that cell.

use crate::plasma::divisor::NEGLIGIBLE;

type Point = [f64; 2];

const CELLS: usize = 64;

/// The position within a cell of its *mark*, a reference point that is known to be inside or
/// outside the polygon. It is slightly off the centre, through which a side with round coordinates
/// might pass exactly.
const MARK: Point = [0.503_141_592_653, 0.497_182_818_284];

#[derive(Clone, Copy, Debug)]
struct Side {
    from: Point,
    to: Point,
    inverse_square: f64,
}

impl Side {
    /// Returns the vector from the nearest point of this side to the given point.
    fn offset(&self, [r, z]: Point) -> Point {
        let ([r0, z0], [r1, z1]) = (self.from, self.to);
        let share =
            (((r - r0) * (r1 - r0) + (z - z0) * (z1 - z0)) * self.inverse_square).clamp(0.0, 1.0);
        [r - r0 - share * (r1 - r0), z - z0 - share * (z1 - z0)]
    }

    fn crosses(&self, a: Point, b: Point) -> bool {
        let is_left = |p: Point, q: Point, x: Point| {
            (q[0] - p[0]) * (x[1] - p[1]) > (q[1] - p[1]) * (x[0] - p[0])
        };
        (is_left(a, b, self.from) != is_left(a, b, self.to))
            & (is_left(self.from, self.to, a) != is_left(self.from, self.to, b))
    }
}

#[derive(Clone, Debug)]
struct Cell {
    mark: Point,
    is_inside: bool,
    /// Whether a side of the polygon may pass through this cell.
    is_cut: bool,
    /// The indices of the sides that can be nearest to a point in this cell.
    near: Vec<u16>,
}

#[derive(Clone, Debug)]
pub struct Wall {
    corners: Vec<Point>,
    sides: Vec<Side>,
    low: Point,
    density: Point,
    cells: Vec<Cell>,
    /// The cell that is used for every point outside the grid. It lists all sides.
    outside: Cell,
}

impl Wall {
    /// Builds the polygon from at most 2¹⁶ corners, clockwise or anticlockwise. The last corner is
    /// joined to the first.
    pub fn new(corners: Vec<Point>) -> Self {
        let side = |(&from, &to): (&Point, &Point)| {
            let square = square([to[0] - from[0], to[1] - from[1]]);
            let inverse = (square + NEGLIGIBLE).recip();
            Side { from, to, inverse_square: if square > 0.0 { inverse } else { 0.0 } }
        };
        let sides: Vec<_> = corners.iter().zip(corners.iter().cycle().skip(1)).map(side).collect();
        let extreme = |pick: fn(f64, f64) -> f64| {
            [0, 1].map(|axis| {
                corners.iter().map(|corner| corner[axis]).reduce(pick).expect("it has corners")
            })
        };
        let (low, high) = (extreme(f64::min), extreme(f64::max));
        // Leave a margin of two cells, because an ion's last step ends beyond the wall.
        let size = [0, 1].map(|axis| (high[axis] - low[axis]) / (CELLS - 4) as f64);
        let low = [0, 1].map(|axis| low[axis] - 2.0 * size[axis]);
        let mark =
            |place: Point| [0, 1].map(|axis| low[axis] + (place[axis] + MARK[axis]) * size[axis]);
        let outside = Cell {
            mark: mark([-1.0, -1.7]),
            is_inside: false,
            is_cut: true,
            near: (0..sides.len()).map(|side| side as u16).collect(),
        };

        let cell = |index: usize| {
            let mark = mark([(index / CELLS) as f64, (index % CELLS) as f64]);
            let offsets: Vec<_> = sides.iter().map(|side| side.offset(mark)).collect();
            let nearest = *offsets
                .iter()
                .min_by(|a, b| square(**a).total_cmp(&square(**b)))
                .expect("it has sides");
            let (least, radius) = (length(nearest), 0.51 * length(size));
            let near = outside
                .near
                .iter()
                .copied()
                .filter(|&side| may_be_nearest(offsets[usize::from(side)], nearest, radius))
                .collect();
            let is_inside =
                sides.iter().filter(|side| side.crosses(outside.mark, mark)).count() % 2 == 1;
            Cell { mark, is_inside, is_cut: least <= radius, near }
        };
        let cells = (0..CELLS * CELLS).map(cell).collect();
        Self { corners, sides, low, density: size.map(f64::recip), cells, outside }
    }

    pub fn corners(&self) -> &[Point] {
        &self.corners
    }

    /// Returns the distance to the polygon, which is negative inside. It is NaN if the point is
    /// NaN.
    pub fn distance(&self, point: Point) -> f64 {
        let [column, row] = [0, 1].map(|axis| (point[axis] - self.low[axis]) * self.density[axis]);
        let is_within = (0.0..CELLS as f64).contains(&column) && (0.0..CELLS as f64).contains(&row);
        let cell = if is_within {
            &self.cells[column as usize * CELLS + row as usize]
        } else {
            &self.outside
        };
        let (mut least, mut is_inside) = (f64::INFINITY, cell.is_inside);
        for side in cell.near.iter().map(|&side| &self.sides[usize::from(side)]) {
            let square = square(side.offset(point));
            least = if least < square { least } else { square };
            is_inside ^= cell.is_cut && side.crosses(cell.mark, point);
        }
        if is_inside { -least.sqrt() } else { least.sqrt() }
    }
}

fn square([r, z]: Point) -> f64 {
    r * r + z * z
}

fn length(vector: Point) -> f64 {
    square(vector).sqrt()
}

/// Returns whether a side can be the nearest one anywhere within `radius` of a mark. `offset` is
/// the vector to the mark from that side, and `nearest` is the vector from the nearest side.
#[inline]
fn may_be_nearest(offset: Point, nearest: Point, radius: f64) -> bool {
    // No side can gain more than the cell's diameter on another, which rules out most of them.
    let least = length(nearest);
    if square(offset) > (least + 2.0 * radius).powi(2) {
        return false;
    }
    // The distance to a side is convex, so it lies above its tangent plane at the mark. Within the
    // cell's radius ρ, the distance d to the nearest side exceeds its own tangent plane by at most
    // ρ²/(2d). Together these bound how much another side can gain on it.
    let turn = length([0, 1].map(|axis| offset[axis] / length(offset) - nearest[axis] / least));
    let lead = (turn * radius + 0.5 * radius * radius / least).min(2.0 * radius);
    length(offset) <= radius.max(least + lead)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use std::f64::consts::PI;

    /// A concave polygon that spans 18 by 42, so that a cell is 0.3 by 0.7.
    const DART: [Point; 4] = [[5.0, -13.0], [23.0, 3.0], [8.0, 29.0], [13.0, 4.0]];

    /// The signed distance to `DART`, from the heights of triangles and the winding angle.
    fn exact_distance(point: Point) -> f64 {
        let (mut least, mut angle) = (f64::INFINITY, 0.0);
        for n in 0..4 {
            let [a, b] = [n, (n + 1) % 4].map(|n| [DART[n][0] - point[0], DART[n][1] - point[1]]);
            let [to_a, to_b, base] = [a, b, [a[0] - b[0], a[1] - b[1]]].map(|[r, z]| r.hypot(z));
            let cross = a[0] * b[1] - a[1] * b[0];
            let is_above_base = (to_a * to_a - to_b * to_b).abs() < base * base;
            least = least.min(if is_above_base { cross.abs() / base } else { to_a.min(to_b) });
            angle += cross.atan2(a[0] * b[0] + a[1] * b[1]);
        }
        if angle.abs() > PI { -least } else { least }
    }

    /// Compares the distances at random points, up to this number of cells beyond the polygon's box.
    fn assert_is_exact(wall: &Wall, margin: f64) {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..3_000 {
            let [column, row] = [(); 2].map(|()| random.f64() * (60.0 + 2.0 * margin) - margin);
            let point = [5.0 + 0.3 * column, -13.0 + 0.7 * row];
            assert_relative_eq!(wall.distance(point), exact_distance(point), epsilon = 1e-11);
        }
    }

    #[test]
    fn the_distance_is_exact_within_and_beyond_the_grid_even_if_a_corner_is_repeated() {
        let wall = Wall::new([3, 2, 1, 0, 3].map(|n| DART[n]).into());
        assert_is_exact(&wall, 20.0);
        assert!(wall.distance([f64::NAN, 3.0]).is_nan());
    }

    #[test]
    fn the_cells_alone_serve_all_points_up_to_two_cells_beyond_the_polygon() {
        let mut wall = Wall::new(DART.into());
        wall.outside.near.clear();
        assert_is_exact(&wall, 1.99);
    }

    #[test]
    fn a_cell_is_marked_near_its_centre_and_is_cut_only_if_a_side_is_close() {
        let (wall, diagonal) = (Wall::new(DART.into()), 0.3_f64.hypot(0.7));
        for (index, cell) in wall.cells.iter().enumerate() {
            let (column, row) = ((index / 64) as f64, (index % 64) as f64);
            let centre = [4.55 + 0.3 * column, -14.05 + 0.7 * row];
            assert!((cell.mark[0] - centre[0]).hypot(cell.mark[1] - centre[1]) < 0.01 * diagonal);
            let diagonals = exact_distance(cell.mark).abs() / diagonal;
            assert!(if cell.is_cut { diagonals < 0.52 } else { diagonals > 0.5 });
        }
        assert!(wall.outside.mark[0] < 4.4 && wall.outside.mark[1] < -14.4);
    }

    #[test]
    fn a_side_is_listed_only_if_it_can_gain_enough_on_the_nearest_within_the_cell() {
        // The nearest side is 5 away, and the radius is 3. A side in the same direction can gain
        // 3²/10 = 0.9. If the directions differ by a chord of 1.2, it can gain 3.6 more. No side can
        // gain more than the diameter.
        for (direction, limit) in [([0.6, 0.8], 5.9), ([-0.6, 0.8], 9.5), ([-0.6, -0.8], 11.0)] {
            let is_listed =
                |distance: f64| may_be_nearest(direction.map(|x| distance * x), [3.0, 4.0], 3.0);
            assert!(is_listed(limit - 0.01) && !is_listed(limit + 0.01), "{direction:?}");
        }
    }

    #[test]
    fn a_path_through_a_corner_crosses_just_one_of_its_sides() {
        let side = |from, to| Side { from, to, inverse_square: 0.04 };
        let sides = [side([3.0, 3.0], [7.0, 6.0]), side([7.0, 6.0], [4.0, 10.0])];
        let crossings = |a, b| sides.iter().filter(|side| side.crosses(a, b)).count();
        assert_eq!(crossings([4.0, 5.0], [10.0, 7.0]), 1);
        assert_eq!(crossings([10.0, 7.0], [4.0, 5.0]), 1);
        assert_eq!(crossings([4.0, 5.0], [5.5, 5.5]), 0);
    }
}
