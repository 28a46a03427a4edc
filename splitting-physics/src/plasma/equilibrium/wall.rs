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
            let (r, z) = (to[0] - from[0], to[1] - from[1]);
            let square = r * r + z * z;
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
            let length = |[r, z]: Point| (r * r + z * z).sqrt();
            let nearest = *offsets
                .iter()
                .min_by(|a, b| length(**a).total_cmp(&length(**b)))
                .expect("it has sides");
            let (least, radius) = (length(nearest), 0.51 * length(size));
            // The distance to a side is convex, so it lies above its tangent plane at the mark.
            // Within the cell's radius ρ, the distance d to the nearest side exceeds its own
            // tangent plane by at most ρ²/(2d). Together these bound how much another side can gain
            // on it.
            let may_be_nearest = |offset: Point| {
                let turn = length(
                    [0, 1].map(|axis| offset[axis] / length(offset) - nearest[axis] / least),
                );
                let lead = (turn * radius + 0.5 * radius * radius / least).min(2.0 * radius);
                length(offset) <= radius.max(least + lead)
            };
            let near = outside
                .near
                .iter()
                .copied()
                .filter(|&side| may_be_nearest(offsets[usize::from(side)]))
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
            let [r, z] = side.offset(point);
            let square = r * r + z * z;
            least = if least < square { least } else { square };
            is_inside ^= cell.is_cut && side.crosses(cell.mark, point);
        }
        if is_inside { -least.sqrt() } else { least.sqrt() }
    }
}
