//! The usual systems of units.

/// The metres in an astronomical unit (IAU 2012).
const AU: f64 = 149_597_870_700.0;
/// The Sun's nominal GM, in m³/s² (IAU 2015).
const SUN: f64 = 1.327_124_4e20;
/// The speed of light, in m/s.
const LIGHT: f64 = 299_792_458.0;
const DAY: f64 = 86_400.0;

/// The constants that you need in one system of units.
///
/// The states have no units of their own, because the `mass` of a [`Body`](super::Body) is G times
/// its physical mass. Take the masses from here, and give lengths and times in the same system of
/// units.
///
/// ```
/// use splitting_physics::gravity::{Body, Elements, Units};
///
/// let units = Units::AU_DAY;
/// let sun = Body { mass: units.sun, x: [0.0; 3], v: [0.0; 3] };
/// let year = Elements::circular(1.0).period(sun.mass + units.earth);
/// assert!((year - 365.256).abs() < 1e-3);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Units {
    /// G times the Sun's mass. This and the next two are the nominal values of the IAU (2015).
    pub sun: f64,
    /// G times Jupiter's mass.
    pub jupiter: f64,
    /// G times the Earth's mass.
    pub earth: f64,
    /// G times a kilogram (CODATA 2018). It is known to five digits only.
    pub kilogram: f64,
    /// The speed of light.
    pub speed_of_light: f64,
}

impl Units {
    /// Metres and seconds.
    pub const SI: Self = Self::new(1.0, 1.0);
    /// Astronomical units and days.
    pub const AU_DAY: Self = Self::new(AU, DAY);
    /// Astronomical units and Julian years, of 365.25 days.
    pub const AU_YEAR: Self = Self::new(AU, 365.25 * DAY);
    /// Astronomical units, and the unit of time in which the Sun has GM = 1. A year is then about
    /// 2π.
    pub const AU_SUN: Self = Self { sun: 1.0, ..Self::new(AU, 5_022_642.891_706_651) };

    /// Creates the system whose unit of length is `metres` and whose unit of time is `seconds`.
    pub const fn new(metres: f64, seconds: f64) -> Self {
        let mass = seconds * seconds / (metres * metres * metres);
        Self {
            sun: SUN * mass,
            jupiter: 1.266_865_3e17 * mass,
            earth: 3.986_004e14 * mass,
            kilogram: 6.674_30e-11 * mass,
            speed_of_light: LIGHT * seconds / metres,
        }
    }
}
