//! Flux surfaces, found along rays from the magnetic axis, and integrals around them.

use crate::spline::Spline;
use splitting::math;
use std::f64::consts::TAU;

/// R and Z.
pub type Point = [f64; 2];

const PERMEABILITY: f64 = 2e-7 * TAU;

/// The number of rays that trace a surface. They miss the tip at an X-point by less than 0.5% of
/// the grid's size.
const RAYS: u32 = 720;

/// The number of rays for an integral around a surface, on which the trapezoidal rule converges
/// exponentially.
const INTEGRAL_RAYS: u32 = 90;

/// The number of steps in which a ray would cross the whole grid.
const STEPS: u32 = 256;

/// The number of bisections of the last step. They locate a surface to 1e-10 of the grid's size.
const HALVINGS: u32 = 25;

/// Along a ray that passes near an X-point, the flux rises almost to 1 and then falls again. A
/// decrease where the flux is below this value is instead a feature of the core, such as a current
/// hole.
const NEAR_SEPARATRIX: f64 = 0.9;

/// The normalised flux as a function of (Z, R), and the magnetic axis from which the rays start.
pub struct Surfaces<'a> {
    pub flux: &'a Spline<2>,
    pub axis: Point,
    /// The grid's width and height.
    pub size: Point,
}

impl Surfaces<'_> {
    /// Yields the step vectors of `count` rays. They are equally spaced in angle when the grid is
    /// scaled to a square.
    fn rays(&self, count: u32) -> impl Iterator<Item = Point> {
        (0..count).map(move |ray| {
            let (sin, cos) = math::sin_cos(TAU * f64::from(ray) / f64::from(count));
            [cos * self.size[0], sin * self.size[1]].map(|length| length / f64::from(STEPS))
        })
    }

    fn point(&self, ray: Point, steps: f64) -> Point {
        [0, 1].map(|axis| self.axis[axis] + steps * ray[axis])
    }

    /// Returns the flux after this number of `steps` along a ray, and its increase per step there.
    fn along(&self, ray: Point, steps: f64) -> (f64, f64) {
        let [radius, z] = self.point(ray, steps);
        let (flux, [by_z, by_radius]) = self.flux.gradient([z, radius]);
        (flux, by_radius * ray[0] + by_z * ray[1])
    }

    /// Returns the number of steps after which a ray reaches the flux `level`, passes an X-point or
    /// leaves the grid.
    fn reach(&self, ray: Point, level: f64) -> f64 {
        let is_within = |steps: f64| {
            let (flux, rise) = self.along(ray, steps);
            flux < level && (rise > 0.0 || flux < NEAR_SEPARATRIX)
        };
        let whole = (1..2 * STEPS).map(f64::from).take_while(|&steps| is_within(steps)).last();
        let (mut steps, mut part) = (whole.unwrap_or(0.0), 1.0);
        for _ in 0..HALVINGS {
            part *= 0.5;
            steps += if is_within(steps + part) { part } else { 0.0 };
        }
        steps
    }

    /// Traces the flux surface `level` around the axis, or the separatrix if the rays reach that
    /// first.
    pub fn outline(&self, level: f64) -> Vec<Point> {
        self.rays(RAYS).map(|ray| self.point(ray, self.reach(ray, level))).collect()
    }

    /// Returns (1/2π) ∮ dl/(R |∇flux|) around the surface `level`. This equals |q k
    /// (ψ_boundary − ψ_axis)/F|, where q is the safety factor.
    pub fn winding(&self, level: f64) -> f64 {
        // dl/|∇flux| is the area between neighbouring surfaces per unit of flux.
        let area = self.size[0] * self.size[1] / f64::from(STEPS * STEPS);
        let term = |ray: Point| {
            let steps = self.reach(ray, level);
            area * steps / (self.point(ray, steps)[0] * self.along(ray, steps).1)
        };
        self.rays(INTEGRAL_RAYS).map(term).sum::<f64>() / f64::from(INTEGRAL_RAYS)
    }

    /// Returns the toroidal current through a closed curve by Ampère's law, treating the normalised
    /// flux as ψ with k = 1. It is 0 for a curve with fewer than three points.
    pub fn enclosed_current(&self, curve: &[Point]) -> f64 {
        const PIECES: u8 = 16;
        let mut circulation = 0.0;
        for (a, b) in sides(curve) {
            let [along_r, along_z] = [0, 1].map(|axis| (b[axis] - a[axis]) / f64::from(PIECES));
            for middle in (0..PIECES).map(|piece| f64::from(piece) + 0.5) {
                let (radius, z) = (a[0] + middle * along_r, a[1] + middle * along_z);
                let (_, [by_z, by_radius]) = self.flux.gradient([z, radius]);
                circulation += (by_radius * along_z - by_z * along_r) / radius;
            }
        }
        // The unit vectors obey R × Z = −φ, so an anticlockwise curve in the (R, Z) plane encloses
        // the current along −φ.
        if curve.len() < 3 { 0.0 } else { -area(curve).signum() * circulation / PERMEABILITY }
    }
}

/// The sides of a closed curve.
pub fn sides(curve: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    curve.iter().copied().zip(curve.iter().copied().cycle().skip(1))
}

/// Returns the signed area of a closed curve, which is positive if the curve runs anticlockwise.
pub fn area(curve: &[Point]) -> f64 {
    sides(curve).map(|(a, b)| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spline::Axis;
    use approx::assert_relative_eq;

    /// The spline of a function of R and Z, for R from 3 to 8 and Z from −3 to 4.
    fn spline(flux: impl Fn(f64, f64) -> f64) -> Spline<2> {
        let axes = [Axis::new(-3.0, 4.0, 6), Axis::new(3.0, 8.0, 6)];
        Spline::sampling(axes, |[z, radius]| flux(radius, z)).unwrap()
    }

    fn around(axis: Point, flux: &Spline<2>) -> Surfaces<'_> {
        Surfaces { flux, axis, size: [5.0, 7.0] }
    }

    /// Ellipses around (5, 0.4). That of flux 1 has the semi-axes 0.03 and 0.07.
    fn ellipses(radius: f64, z: f64) -> f64 {
        ((radius - 5.0) / 0.03).powi(2) + ((z - 0.4) / 0.07).powi(2)
    }

    #[test]
    fn the_rays_are_half_a_degree_apart_on_a_square_grid_and_cross_it_in_256_steps() {
        let flux = spline(ellipses);
        let rays: Vec<_> = around([5.0, 0.4], &flux).rays(RAYS).collect();
        assert_eq!(rays.len(), 720);
        // At 30°.
        let across_grid = rays[60].map(|length| 256.0 * length);
        assert_relative_eq!(across_grid[..], [2.5 * 3_f64.sqrt(), 3.5][..], epsilon = 1e-12);
    }

    #[test]
    fn a_ray_ends_on_its_surface_even_within_the_first_step() {
        // A quarter of the flux is reached at (0.6 × 0.015, 0.8 × 0.035) from the axis.
        let flux = spline(ellipses);
        for steps in [0.7, 13.3] {
            let reach = around([5.0, 0.4], &flux).reach([0.009 / steps, 0.028 / steps], 0.25);
            assert_relative_eq!(reach, steps, epsilon = 1e-7);
        }
    }

    #[test]
    fn a_ray_stops_at_a_ridge_only_if_the_flux_there_is_above_0_9() {
        // The cubic has a maximum of 1 at x = 1, a minimum at x = 2, and the value 1.8 at x = 3.
        let cubic = |x: f64| 0.4 * x.powi(3) - 1.8 * x * x + 2.4 * x;
        for (height, steps) in [(0.91, 1.0 / 0.07), (0.89, 3.0 / 0.07)] {
            let flux = spline(|radius, z| height * cubic(radius - 3.5 + z));
            let reach = around([3.5, 0.0], &flux).reach([0.03, 0.04], 1.8 * height);
            assert_relative_eq!(reach, steps, epsilon = 1e-6);
        }
    }

    #[test]
    fn a_ray_can_cross_the_whole_diagonal_and_stops_at_the_edge_of_the_grid() {
        let flux = spline(|radius, _| 0.1 * radius);
        let surfaces = around([3.0, -3.0], &flux);
        let diagonal = surfaces.rays(RAYS).nth(90).unwrap();
        assert_relative_eq!(surfaces.reach(diagonal, 3.0), 256.0 * 2_f64.sqrt(), epsilon = 1e-6);
    }

    #[test]
    fn the_winding_of_an_ellipse_is_exact() {
        // With the semi-axes a and b at flux 1, it is ab/(2√(R² − a² flux)).
        let exact = 0.03 * 0.07 / (2.0 * (25.0 - 0.0009 * 0.7_f64).sqrt());
        let winding = around([5.0, 0.4], &spline(ellipses)).winding(0.7);
        assert_relative_eq!(winding, exact, max_relative = 1e-7);
    }

    #[test]
    fn the_current_through_a_triangle_is_found_whichever_way_the_curve_runs() {
        // μ₀ j = −∂(∂ψ/∂R / R)/∂R − (∂²ψ/∂Z²)/R = −3 − 5R. The triangle has the area 5.5 and
        // its centroid at R = 16/3, so μ₀ I = −5.5 × 89/3.
        let flux = spline(|radius, z| radius.powi(3) + 2.5 * radius * radius * z * z);
        let surfaces = around([5.0, 0.4], &flux);
        let mut triangle = [[4.0, -1.0], [7.0, 0.0], [5.0, 3.0]];
        for sign in [1.0, -1.0] {
            assert_eq!(area(&triangle), sign * 5.5);
            let current = surfaces.enclosed_current(&triangle);
            assert_relative_eq!(current, -5.5 * 89.0 / 3.0 / 1.256_637e-6, max_relative = 1e-3);
            triangle.reverse();
        }
        assert_eq!(surfaces.enclosed_current(&[[4.0, -1.0], [70.0, 0.0]]), 0.0);
    }
}
