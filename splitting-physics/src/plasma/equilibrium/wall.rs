//! The signed distance to a polygon. It is exact, and each cell of a grid lists the few sides that
//! can be the nearest in it.

use crate::plasma::divisor::NEGLIGIBLE;

type Point = [f64; 2];

const CELLS: usize = 64;

/// Where in a cell its mark is. It is off the middle, where sides of round numbers would pass.
const MARK: Point = [0.503_141_592_653, 0.497_182_818_284];

#[derive(Clone, Copy, Debug)]
struct Side {
    from: Point,
    to: Point,
    inverse_square: f64,
}

impl Side {
    /// From the side's nearest point to this one.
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
    /// Whether a side may pass through it.
    is_cut: bool,
    /// Indices of sides.
    near: Vec<u16>,
}

#[derive(Clone, Debug)]
pub struct Wall {
    corners: Vec<Point>,
    sides: Vec<Side>,
    low: Point,
    density: Point,
    cells: Vec<Cell>,
    /// It serves every point beyond the cells.
    outside: Cell,
}

impl Wall {
    /// From at most 2¹⁶ corners, in either sense. The last is joined to the first.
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
        // Two cells of margin, for the step that ends beyond the wall.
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
            // Within ρ of the mark, a distance is above its tangent plane, and the least one is
            // above its own by at most ρ²/2d.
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

    /// Negative inside, and NaN for a point that is.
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
