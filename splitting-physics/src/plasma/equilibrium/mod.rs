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

/// An axisymmetric field from a G-EQDSK file, in metres and tesla.
///
/// The poloidal field is taken from a quintic spline of ψ, so B is free of divergence. The toroidal
/// field is F(ψ)/R in the plasma, and everywhere else F has its value at the boundary. That leaves a
/// kink in F, which lowers the order for an orbit that crosses the boundary. Where the file has no
/// field, B is NaN.
///
/// Files often contradict themselves or lack something. [`notes`](Self::notes) says what was decided,
/// so show the notes to whoever chose the file.
///
/// Up to 129 × 129 it takes 296 bytes for each node of the grid, which is at most 5 MB. A larger grid
/// takes 56 bytes for each, or 15 MB for 513 × 513. The walls take about 1 MB more.
#[derive(Clone, Debug)]
pub struct Equilibrium(Parts);

/// R times the cylindrical components of B, which are −∂P/∂Z, F and ∂P/∂R, and their derivatives.
pub(super) struct Local<T> {
    /// ∂P/∂R and ∂P/∂Z, where P is the poloidal flux per radian.
    pub slopes: [T; 2],
    /// The second derivatives of P by R and R, by R and Z, and by Z and Z.
    pub curvatures: [T; 3],
    pub f: T,
    /// dF/dP.
    pub f_slope: T,
}

impl Equilibrium {
    /// From the text of a file in which φ runs anticlockwise seen from above, as it does for EFIT and
    /// for every odd COCOS index. No file shows which way its φ runs. If it is clockwise, as for CHEASE,
    /// this reverses the whole field, and you need [`from_geqdsk_cocos`](Self::from_geqdsk_cocos).
    ///
    /// Writers also differ in the sign of ψ, and by 2π. The [`Convention`] is the one for which Ampère's
    /// law on the plasma's boundary, or else on the limiter, gives the file's current within 15%. Failing
    /// that, the q profile settles the unit, and the sign of the current settles the sign.
    ///
    /// It reads numbers that run together, D exponents, exponents of three digits with or without
    /// their letter, NaNs in what the field does not need, any title, sizes that run together, any line
    /// ends, a byte-order mark, and extra data at the end.
    ///
    /// # Errors
    ///
    /// If the file is cut or inconsistent, has under 6 or over 4,097 nodes along an axis or over
    /// 10,000 points in a curve, or does not settle its convention.
    pub fn from_geqdsk(text: &str) -> Result<Self, Error> {
        Self::read(text, Stated::Nothing)
    }

    /// The same, for a file with a COCOS index that you know: 1 to 8, or 11 to 18. These are the
    /// coordinate conventions of Sauter and Medvedev (2013).
    ///
    /// The field is the physical one for any index: z points up, and (x, y, z) is right-handed.
    ///
    /// # Errors
    ///
    /// If the file is cut, inconsistent or beyond a limit, if there is no such index, or if the file's
    /// current or q profile contradicts it. The error then lists the indices that fit.
    pub fn from_geqdsk_cocos(text: &str, cocos: u32) -> Result<Self, Error> {
        Self::read(text, Stated::Cocos(Cocos::new(cocos)?))
    }

    /// The same, with φ anticlockwise and a convention that holds whatever the file's current says.
    ///
    /// # Errors
    ///
    /// If the file is cut, inconsistent or beyond a limit.
    pub fn from_geqdsk_in(text: &str, convention: Convention) -> Result<Self, Error> {
        Self::read(text, Stated::Convention(convention))
    }

    fn read(text: &str, stated: Stated) -> Result<Self, Error> {
        assemble(geqdsk::read(text)?, stated).map(Self)
    }

    /// What was decided where the file contradicts itself or lacks something, in a sentence or two each.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// The distance to the [`limiter`](Self::limiter), which is negative inside: a function for `until`.
    #[inline]
    pub fn wall(&self, [x, y, z]: [f64; 3]) -> f64 {
        self.0.wall.distance([(x * x + y * y).sqrt(), z])
    }

    /// The distance to where the file's field ends, which is negative inside. That is just inside the
    /// edge of the grid, or the plasma's boundary in a file that has no ψ beyond it.
    ///
    /// Give it to `until_any` beside [`wall`](Self::wall). An ion that leaves the field without
    /// stopping there ends as `Fate::NotFinite`.
    #[inline]
    pub fn field_edge(&self, [x, y, z]: [f64; 3]) -> f64 {
        self.0.edge.distance([(x * x + y * y).sqrt(), z])
    }

    /// R and Z of the limiter's corners. If the file has none, it is a box 1% inside the grid.
    pub fn limiter(&self) -> &[[f64; 2]] {
        self.0.wall.corners()
    }

    /// R and Z along the plasma's boundary, if the file has that.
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
    /// B at a point, both Cartesian. z is the axis of symmetry.
    pub fn magnetic(&self, x: [f64; 3]) -> [f64; 3] {
        self.field(
            x,
            |at| self.0.compact_flux.plain_gradient(at),
            |flux| self.0.poloidal_current.plain_value(flux),
        )
    }

    /// [`magnetic`](Self::magnetic) for flows that are generic in their number, which are faster in a
    /// swarm. The two differ by rounding alone.
    pub fn magnetic_generic<T: Real>(&self, x: [T; 3]) -> [T; 3] {
        self.field(x, |at| self.0.flux.gradient(at), |flux| self.0.poloidal_current.at(flux)[0])
    }

    /// B, from the flux and its gradient over (Z, R), and from F over the flux.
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

    /// The normalised flux: 0 on the axis, and 1 on the plasma's boundary. It can be below 1 outside
    /// the plasma too. Where the file has no ψ on its grid, it is a little above its last value.
    pub fn flux(&self, [x, y, z]: [f64; 3]) -> f64 {
        let radius = (x * x + y * y).sqrt();
        let flux = self.0.compact_flux.value([z, radius]);
        let is_beyond = (self.label(flux, radius, z) > self.0.last_flux) & !flux.is_nan();
        if is_beyond { self.0.last_flux } else { flux }
    }

    /// The normalised flux at a point in the plasma, from 0 to 1, and `None` at any other point. It is
    /// the argument for profiles of density and temperature.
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

    /// The flux in and near the plasma, and infinity elsewhere.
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
