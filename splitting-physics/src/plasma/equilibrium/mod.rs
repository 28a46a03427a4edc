//! The field and the wall of a tokamak.

mod geqdsk;
mod numbers;
mod wall;

use crate::spline::{Axis, Spline};
use geqdsk::File;
use std::f64::consts::TAU;
use std::fmt;
use wall::Wall;

const PERMEABILITY: f64 = 2e-7 * TAU;

/// The current that Ampère's law gives may be off by this share of the file's.
const AMPERE_TOLERANCE: f64 = 0.15;

/// What a file's ψ means. With (R, φ, Z) right-handed, B_R = −k (∂ψ/∂Z)/R and B_Z = k (∂ψ/∂R)/R.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// k = 1.
    PerRadian,
    /// k = −1.
    PerRadianReversed,
    /// k = 1/2π.
    WholeTurn,
    /// k = −1/2π.
    WholeTurnReversed,
}

impl Convention {
    const ALL: [Self; 4] =
        [Self::PerRadian, Self::PerRadianReversed, Self::WholeTurn, Self::WholeTurnReversed];

    fn factor(self) -> f64 {
        [1.0, -1.0, 1.0 / TAU, -1.0 / TAU][self as usize]
    }
}

/// Why a G-EQDSK file was refused.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// It is cut, damaged or inconsistent, or beyond a limit.
    #[non_exhaustive]
    Format {
        /// Where that shows, from 1.
        line: usize,
        /// What is wrong.
        cause: String,
    },
    /// Ampère's law does not settle the convention. State it, with [`Equilibrium::from_geqdsk_in`].
    #[non_exhaustive]
    Convention {
        /// The current that k = 1 gives over the file's, if there is a curve to take it on.
        ratio: Option<f64>,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let remedy = "so the sign and the unit of ψ are not settled; state the convention with `from_geqdsk_in`";
        match self {
            Self::Format { line, cause } => write!(f, "line {line}: {cause}"),
            Self::Convention { ratio: Some(ratio) } => {
                write!(
                    f,
                    "Ampère's law gives {ratio:.3} times the file's current, and neither ±1 nor ±2π, {remedy}"
                )
            }
            Self::Convention { ratio: None } => {
                write!(
                    f,
                    "the file has no current, or no boundary or limiter within its grid, {remedy}"
                )
            }
        }
    }
}

impl std::error::Error for Error {}

/// An axisymmetric field from a G-EQDSK file, in metres and tesla.
///
/// The poloidal field is taken from a quintic spline of ψ, so B is free of divergence. The toroidal
/// field is F(ψ)/R, and beyond ψ of the boundary F keeps its last value. Outside the grid B is NaN.
///
/// F has a kink at the plasma's boundary, which lowers the order for an orbit that crosses it.
/// Below an X-point, where the flux is under 1 again, F is that of the plasma.
#[derive(Clone, Debug)]
pub struct Equilibrium {
    /// The normalised flux, over Z and R.
    flux: Spline<2>,
    /// F, over the normalised flux.
    poloidal_current: Spline<1>,
    /// k (ψ of the boundary − ψ of the axis).
    scale: f64,
    convention: Convention,
    axis: [f64; 2],
    boundary: Vec<[f64; 2]>,
    wall: Wall,
}

impl Equilibrium {
    /// From the text of a file. Writers differ in the sign of ψ, and by 2π. Ampère's law on the
    /// plasma's boundary, or else on the limiter, must give the file's current within 15% for one
    /// of the four [`Convention`]s.
    ///
    /// It reads numbers that run together, D exponents, exponents of three digits with or without
    /// their letter, any title, sizes that run together, any line ends, a byte-order mark, and
    /// extra data at the end.
    ///
    /// # Errors
    ///
    /// If the file is cut or inconsistent, has under 6 or over 4,097 nodes along an axis or over
    /// 10,000 points in a curve, or does not settle its convention.
    pub fn from_geqdsk(text: &str) -> Result<Self, Error> {
        Self::new(geqdsk::read(text)?, None)
    }

    /// The same, in a convention that you know.
    ///
    /// # Errors
    ///
    /// As [`from_geqdsk`](Self::from_geqdsk), but for the last.
    pub fn from_geqdsk_in(text: &str, convention: Convention) -> Result<Self, Error> {
        Self::new(geqdsk::read(text)?, Some(convention))
    }

    fn new(file: File, convention: Option<Convention>) -> Result<Self, Error> {
        let File {
            nodes: [across, up], corners: [low, high], axis, psi_axis, psi_boundary, ..
        } = file;
        let (depth, refused) =
            (psi_boundary - psi_axis, |line, cause| Error::Format { line, cause });
        let normalised: Vec<_> = file.psi.iter().map(|psi| (psi - psi_axis) / depth).collect();
        let flux = Spline::new(
            [Axis::new(low[1], high[1], up), Axis::new(low[0], high[0], across)],
            &normalised,
        );
        let flux =
            flux.map_err(|error| refused(2, format!("the grid of ψ is of no use: {error}")))?;
        let on_axis = flux.value([axis[1], axis[0]]);
        if on_axis.is_nan() || on_axis.abs() > 0.1 {
            return Err(refused(
                3,
                format!(
                    "the axis does not fit the grid of ψ: the normalised flux there is {on_axis:.3}, not 0"
                ),
            ));
        }
        let poloidal_current = Spline::new([Axis::new(0.0, 1.0, across)], &file.poloidal_current);
        let poloidal_current =
            poloidal_current.map_err(|error| refused(6, format!("F is of no use: {error}")))?;

        let ratios = [&file.boundary, &file.limiter]
            .map(|curve| depth * enclosed_current(&flux, curve) / file.current);
        let ratio = ratios.into_iter().find(|ratio| ratio.is_finite() && *ratio != 0.0);
        let fits = |convention: &Convention| {
            ratio.is_some_and(|ratio| (convention.factor() * ratio - 1.0).abs() < AMPERE_TOLERANCE)
        };
        let convention = convention
            .or(Convention::ALL.into_iter().find(fits))
            .ok_or(Error::Convention { ratio })?;

        let wall =
            Wall::new(if file.limiter.len() >= 3 { file.limiter } else { just_inside(low, high) });
        Ok(Self {
            flux,
            poloidal_current,
            scale: convention.factor() * depth,
            convention,
            axis,
            boundary: file.boundary,
            wall,
        })
    }

    /// B at a point, both Cartesian. z is the axis of symmetry.
    #[inline(always)]
    pub fn magnetic(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let square = x * x + y * y;
        let radius = square.sqrt();
        let (flux, [by_z, by_radius]) = self.flux.gradient([z, radius]);
        let within = if flux > 1.0 { 1.0 } else { flux };
        let toroidal = self.poloidal_current.value([if within < 0.0 { 0.0 } else { within }]);
        let (radial, inverse) = (-self.scale * by_z, square.recip());
        [
            (radial * x - toroidal * y) * inverse,
            (radial * y + toroidal * x) * inverse,
            self.scale * by_radius * (radius * inverse),
        ]
    }

    /// The normalised flux: 0 on the axis, and 1 on the plasma's boundary.
    #[inline(always)]
    pub fn flux(&self, [x, y, z]: [f64; 3]) -> f64 {
        self.flux.value([z, (x * x + y * y).sqrt()])
    }

    /// The distance to the [`limiter`](Self::limiter), which is negative inside: a `stop` for `ensemble_until`.
    #[inline]
    pub fn wall(&self, [x, y, z]: [f64; 3]) -> f64 {
        self.wall.distance([(x * x + y * y).sqrt(), z])
    }

    /// R and Z of the limiter's corners. If the file has none, it is a box 1% inside the grid.
    pub fn limiter(&self) -> &[[f64; 2]] {
        self.wall.corners()
    }

    /// R and Z along the plasma's boundary, if the file has that.
    pub fn boundary(&self) -> &[[f64; 2]] {
        &self.boundary
    }

    /// R and Z of the magnetic axis.
    pub fn axis(&self) -> [f64; 2] {
        self.axis
    }

    /// The convention in which the file was read.
    pub fn convention(&self) -> Convention {
        self.convention
    }
}

/// The current along φ through a closed curve, if `flux` were ψ with k = 1. It is 0 for no curve.
fn enclosed_current(flux: &Spline<2>, curve: &[[f64; 2]]) -> f64 {
    const PIECES: u8 = 16;
    let (mut circulation, mut area) = (0.0, 0.0);
    for (a, b) in curve.iter().zip(curve.iter().cycle().skip(1)) {
        let [along_r, along_z] = [0, 1].map(|axis| (b[axis] - a[axis]) / f64::from(PIECES));
        for middle in (0..PIECES).map(|piece| f64::from(piece) + 0.5) {
            let (radius, z) = (a[0] + middle * along_r, a[1] + middle * along_z);
            let (_, [by_z, by_radius]) = flux.gradient([z, radius]);
            circulation += (by_radius * along_z - by_z * along_r) / radius;
        }
        area += a[0] * b[1] - a[1] * b[0];
    }
    // R × Z = −φ, so a curve that runs anticlockwise goes the wrong way round the current.
    if curve.len() < 3 { 0.0 } else { -area.signum() * circulation / PERMEABILITY }
}

fn just_inside(low: [f64; 2], high: [f64; 2]) -> Vec<[f64; 2]> {
    let at =
        |shares: [f64; 2]| [0, 1].map(|axis| low[axis] + shares[axis] * (high[axis] - low[axis]));
    [[0.01, 0.01], [0.99, 0.01], [0.99, 0.99], [0.01, 0.99]].map(at).into()
}
