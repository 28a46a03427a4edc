//! The field and the wall of a tokamak.

mod assemble;
mod continuation;
mod convention;
mod error;
mod geqdsk;
mod header;
mod numbers;
mod region;
mod surfaces;
mod wall;

pub use convention::Convention;
pub use error::Error;

use assemble::{Parts, assemble};
use convention::{Cocos, Stated};
use splitting::Real;

/// An axisymmetric magnetic field from a G-EQDSK file, in metres and tesla.
///
/// The poloidal field is computed from a quintic spline of the poloidal flux ψ, so B is
/// divergence-free. The toroidal field is F(ψ)/R. Outside the plasma, F keeps its value at the
/// boundary. That leaves a kink in F, which lowers the order of a method for an orbit that crosses
/// the boundary. Where the file has no field, B is NaN.
///
/// Files are often inconsistent or incomplete. [`notes`](Self::notes) lists the assumptions that
/// were made in such cases, so show the notes to the user who chose the file.
///
/// A grid of up to 129 × 129 takes 296 bytes for each node, or at most 5 MB. A larger grid takes 56
/// bytes for each node, which is 15 MB for 513 × 513. The walls take about 1 MB more.
#[derive(Clone, Debug)]
pub struct Equilibrium(Parts);

/// The field and its derivatives at one point, in terms of R (B_R, B_φ, B_Z) = (−∂P/∂Z, F, ∂P/∂R).
pub(super) struct Local<T> {
    /// ∂P/∂R and ∂P/∂Z, where P is the poloidal flux per radian.
    pub slopes: [T; 2],
    /// ∂²P/∂R², ∂²P/∂R∂Z and ∂²P/∂Z².
    pub curvatures: [T; 3],
    pub f: T,
    /// dF/dP.
    pub f_slope: T,
}

impl Equilibrium {
    /// Reads the text of a G-EQDSK file. It assumes that φ runs anticlockwise seen from above, as
    /// it does for EFIT and for every odd COCOS index. The data in a file cannot reveal that
    /// direction. If φ runs clockwise, as for CHEASE, this function reverses the whole field, so
    /// use [`from_geqdsk_cocos`](Self::from_geqdsk_cocos) instead.
    ///
    /// Codes also differ in the sign of ψ, and by a factor of 2π. This function chooses the
    /// [`Convention`] for which Ampère's law around the plasma boundary, or else around the
    /// limiter, gives the file's current to within 15%. If none does, the profile of the safety
    /// factor q determines the unit of ψ, and the sign of the current determines its sign.
    ///
    /// The reader accepts numbers and grid sizes with no space between them, exponents written with
    /// D, three-digit exponents with or without their letter, and NaNs in data that the field does
    /// not need. It also accepts any title, any line endings, a byte-order mark, and extra data at
    /// the end.
    ///
    /// # Errors
    ///
    /// If the file is truncated or inconsistent, has fewer than 6 or more than 4,097 nodes along an
    /// axis, has more than 10,000 points in a curve, or does not determine its convention.
    pub fn from_geqdsk(text: &str) -> Result<Self, Error> {
        Self::read(text, Stated::Nothing)
    }

    /// Reads a file whose COCOS index you know. The indices, 1 to 8 and 11 to 18, name the
    /// coordinate conventions of Sauter and Medvedev (2013).
    ///
    /// For every index, the result is the physical field in right-handed coordinates (x, y, z),
    /// with z pointing up.
    ///
    /// # Errors
    ///
    /// If the file is truncated, inconsistent or too large, or if the index does not exist. Also if
    /// the file's current or q profile contradicts the index, in which case the error lists the
    /// indices that fit.
    pub fn from_geqdsk_cocos(text: &str, cocos: u32) -> Result<Self, Error> {
        Self::read(text, Stated::Cocos(Cocos::new(cocos)?))
    }

    /// Reads a file with the given convention for ψ, even if the file's current contradicts it. It
    /// assumes that φ runs anticlockwise seen from above.
    ///
    /// # Errors
    ///
    /// If the file is truncated, inconsistent or too large.
    pub fn from_geqdsk_in(text: &str, convention: Convention) -> Result<Self, Error> {
        Self::read(text, Stated::Convention(convention))
    }

    fn read(text: &str, stated: Stated) -> Result<Self, Error> {
        assemble(geqdsk::read(text)?, stated).map(Self)
    }

    /// The assumptions that were made where the file is inconsistent or incomplete. Each note is a
    /// short message for the user.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// Returns the signed distance from a Cartesian point to the [`limiter`](Self::limiter), which
    /// is negative inside. Use it with `until` to stop the ions that hit the wall.
    #[inline]
    pub fn wall(&self, [x, y, z]: [f64; 3]) -> f64 {
        self.0.wall.distance([(x * x + y * y).sqrt(), z])
    }

    /// Returns the signed distance to the edge of the field, which is negative inside. That edge
    /// lies just inside the edge of the grid. If the file has no ψ beyond some flux surface,
    /// usually the plasma boundary, the edge is that surface.
    ///
    /// Pass it to `until_any` together with [`wall`](Self::wall). An ion that leaves the field
    /// without being stopped ends with `Fate::NotFinite`.
    #[inline]
    pub fn field_edge(&self, [x, y, z]: [f64; 3]) -> f64 {
        self.0.edge.distance([(x * x + y * y).sqrt(), z])
    }

    /// R and Z of the limiter's corners. If the file has no limiter, this is a box 1% inside the
    /// grid.
    pub fn limiter(&self) -> &[[f64; 2]] {
        self.0.wall.corners()
    }

    /// R and Z of the points on the plasma boundary. It is empty if the file lists none.
    pub fn boundary(&self) -> &[[f64; 2]] {
        &self.0.boundary
    }

    /// R and Z of the magnetic axis.
    pub fn axis(&self) -> [f64; 2] {
        self.0.axis
    }

    /// The convention in which the file's ψ was read.
    pub fn convention(&self) -> Convention {
        self.0.convention
    }
}

#[splitting::flows]
impl Equilibrium {
    /// Returns B at the point `x`. Both are Cartesian, and z is the axis of symmetry.
    pub fn magnetic(&self, x: [f64; 3]) -> [f64; 3] {
        self.field(
            x,
            |at| self.0.compact_flux.plain_gradient(at),
            |flux| self.0.poloidal_current.plain_value(flux),
        )
    }

    /// The version of [`magnetic`](Self::magnetic) for flows that are generic in their number type,
    /// which are faster in an ensemble. The results differ only by rounding.
    pub fn magnetic_generic<T: Real>(&self, x: [T; 3]) -> [T; 3] {
        self.field(x, |at| self.0.flux.gradient(at), |flux| self.0.poloidal_current.at(flux)[0])
    }

    /// Computes B. `gradient` returns the normalised flux and its gradient at (Z, R), and
    /// `poloidal_current` returns F at a given flux.
    fn field<T: Real>(
        &self,
        [x, y, z]: [T; 3],
        gradient: impl Fn([T; 2]) -> (T, [T; 2]),
        poloidal_current: impl Fn(T) -> T,
    ) -> [T; 3] {
        let square = x * x + y * y;
        let radius = square.sqrt();
        let (flux, [by_z, by_radius]) = gradient([z, radius]);
        let label = self.label(flux, radius, z);
        let toroidal = poloidal_current(clamp_to_plasma(label));
        let inverse = self.or_nan(label, square.recip());
        let radial = T::from_f64(-self.0.scale) * by_z;
        [
            (radial * x - toroidal * y) * inverse,
            (radial * y + toroidal * x) * inverse,
            T::from_f64(self.0.scale) * by_radius * (radius * inverse),
        ]
    }

    /// Returns the normalised poloidal flux, which is 0 on the magnetic axis and 1 on the plasma
    /// boundary. It can also be below 1 outside the plasma. At points of the grid where the file
    /// has no ψ, it is slightly above the last value that the file has.
    pub fn flux(&self, [x, y, z]: [f64; 3]) -> f64 {
        let radius = (x * x + y * y).sqrt();
        let flux = self.0.compact_flux.value([z, radius]);
        let is_beyond = (self.label(flux, radius, z) > self.0.last_flux) & !flux.is_nan();
        if is_beyond { self.0.last_flux } else { flux }
    }

    /// Returns the normalised flux, from 0 to 1, at a point in the plasma, and `None` at any other
    /// point. Use it as the argument of density and temperature profiles.
    pub fn flux_in_plasma(&self, [x, y, z]: [f64; 3]) -> Option<f64> {
        let radius = (x * x + y * y).sqrt();
        let label = self.label(self.0.compact_flux.value([z, radius]), radius, z);
        (label <= 1.0).then(|| clamp_to_plasma(label))
    }

    /// The field and its derivatives at R and Z.
    pub(super) fn local<T: Real>(&self, radius: T, z: T) -> Local<T> {
        let (flux, [by_z, by_r], [by_zz, by_zr, by_rr]) = self.0.flux.hessian([z, radius]);
        let (label, scale) = (self.label(flux, radius, z), T::from_f64(self.0.scale));
        let [f, slope] = self.0.poloidal_current.at(clamp_to_plasma(label));
        let (is_inside, f_slope) =
            (label.is_less(T::from_f64(1.0)), slope * T::from_f64(self.0.scale.recip()));
        Local {
            slopes: [scale * by_r, scale * by_z],
            curvatures: [scale * by_rr, scale * by_zr, scale * by_zz],
            f: self.or_nan(label, f),
            f_slope: T::select(is_inside, f_slope, T::from_f64(0.0)),
        }
    }

    /// Returns `flux` in and near the plasma, and infinity elsewhere. This keeps a region of low
    /// flux outside the plasma from being treated as plasma.
    fn label<T: Real>(&self, flux: T, radius: T, z: T) -> T {
        T::select(self.0.region.contains(radius, z), flux, T::from_f64(f64::INFINITY))
    }

    /// `value`, or NaN where the file has no field.
    fn or_nan<T: Real>(&self, label: T, value: T) -> T {
        T::select(label.is_greater(T::from_f64(self.0.last_flux)), T::from_f64(f64::NAN), value)
    }
}

#[inline(always)]
fn clamp_to_plasma<T: Real>(label: T) -> T {
    let (zero, one) = (T::from_f64(0.0), T::from_f64(1.0));
    let below = T::select(label.is_greater(one), one, label);
    T::select(below.is_less(zero), zero, below)
}
