//! Coulomb collisions of a fast ion with a thermal plasma.

use super::random::Random;
use super::scattering::scatter;
use crate::vectors::{norm, scaled};
use splitting::math;
use std::f64::consts::PI;
use std::fmt;

const ELEMENTARY_CHARGE: f64 = 1.602_176_634e-19;
const ELECTRON_MASS: f64 = 9.109_383_713_9e-31;
const PERMITTIVITY: f64 = 8.854_187_818_8e-12;

/// The relative difference that is allowed between the charge densities of the ions and the
/// electrons, because inputs are often rounded.
const NEUTRALITY_TOLERANCE: f64 = 0.01;

/// An ion species, in SI units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Species {
    /// The mass, in kilograms.
    pub mass: f64,
    /// The charge, in coulombs.
    pub charge: f64,
}

impl Species {
    /// The nucleus of hydrogen.
    pub const PROTON: Self = Self { mass: 1.672_621_926e-27, charge: ELEMENTARY_CHARGE };
    /// The nucleus of deuterium.
    pub const DEUTERON: Self = Self { mass: 3.343_583_777e-27, charge: ELEMENTARY_CHARGE };
    /// The nucleus of tritium.
    pub const TRITON: Self = Self { mass: 5.007_356_751e-27, charge: ELEMENTARY_CHARGE };
    /// The nucleus of helium-4.
    pub const ALPHA: Self = Self { mass: 6.644_657_345e-27, charge: 2.0 * ELEMENTARY_CHARGE };
}

/// The parameters of the background plasma at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Background {
    /// The electron density, in m⁻³.
    pub density: f64,
    /// The electron temperature, in electronvolts.
    pub temperature: f64,
    /// The Coulomb logarithm ln Λ, which is about 17 in the core of a tokamak. The same value is
    /// used for electrons and ions.
    pub coulomb_logarithm: f64,
}

/// The energy that a fast ion has given to the plasma, in electronvolts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Heating {
    /// The part that went to the electrons.
    pub electrons: f64,
    /// The part that went to the ions.
    pub ions: f64,
}

/// The reason why [`Collisions::new`] rejected a plasma.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CollisionError {
    /// A mass or a charge is not that of an ion in SI units, or a concentration is negative or NaN.
    Species,
    /// The plasma is not neutral. The value is the charge density of the ions divided by that of
    /// the electrons, in magnitude.
    NotNeutral(f64),
}

impl fmt::Display for CollisionError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Species => write!(
                f,
                "each species needs the mass of an ion in kilograms and its charge in coulombs, and no concentration can be negative"
            ),
            Self::NotNeutral(charge) => write!(
                f,
                "the ions carry {charge:.3} times the electrons' charge; give each ion's density over that of the electrons"
            ),
        }
    }
}

impl std::error::Error for CollisionError {}

/// The slowing down and the pitch-angle scattering of one species of fast ion.
///
/// The speed obeys dv/dt = −(v/τ)(g + v_c³/v³). Here τ is Spitzer's slowing-down time on the
/// electrons, and v_c is the critical speed, below which the ions absorb more energy than the
/// electrons. The factor g is 1 for an ion that is much slower than the thermal electrons, and is
/// smaller in a cold plasma. Only the background ions scatter the direction.
///
/// The model assumes that the ion is much faster than the background ions, and that the plasma is
/// at rest. It has no energy diffusion. So treat an ion as thermalised, and stop it, when its
/// energy has fallen to a few times the temperature.
#[derive(Clone, Copy, Debug)]
pub struct Collisions {
    fast: Species,
    /// Σ (nᵢ/nₑ) Zᵢ², the effective charge.
    effective_charge: f64,
    /// Σ (nᵢ/nₑ) Zᵢ² m/mᵢ, which sets the drag by the ions. m is the mass of the fast ion.
    ion_drag: f64,
}

impl Collisions {
    /// Creates the collision operator for the species `fast`. `ions` lists each background species
    /// with its concentration nᵢ/nₑ.
    ///
    /// # Errors
    ///
    /// If a mass or a charge is not that of an ion in SI units, a concentration is negative or NaN,
    /// or the plasma is not neutral to within 1%.
    pub fn new(fast: Species, ions: &[(Species, f64)]) -> Result<Self, CollisionError> {
        // These ranges include every nucleus, and exclude values that were given in atomic units.
        let is_ion = |ion: Species| {
            (1e-27..1e-24).contains(&ion.mass) && (1e-19..1e-16).contains(&ion.charge.abs())
        };
        if !(is_ion(fast) && ions.iter().all(|&(ion, share)| is_ion(ion) && share >= 0.0)) {
            return Err(CollisionError::Species);
        }
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            ions.iter()
                .map(|(ion, share)| share * term(ion.charge / ELEMENTARY_CHARGE, ion.mass))
                .sum()
        };
        let charge = sum(&|z, _| z);
        if (charge - 1.0).abs() > NEUTRALITY_TOLERANCE {
            return Err(CollisionError::NotNeutral(charge));
        }
        Ok(Self {
            fast,
            effective_charge: sum(&|z, _| z * z),
            ion_drag: sum(&|z, mass| z * z * fast.mass / mass),
        })
    }

    /// Applies the collisions during the time `elapsed` to the velocity `v`, and returns the energy
    /// given to the plasma. Call it between steps, in the function that you pass to the option
    /// `every`.
    ///
    /// The background is held fixed during that time, so the error of the run is of first order in
    /// `elapsed`. Collisions are irreversible, so a negative time acts like a positive one. An ion
    /// that comes to rest stays at rest.
    ///
    /// # Panics
    ///
    /// If a field of `background` is negative or not finite, or if the temperature is 0 and the
    /// density is not.
    #[track_caller]
    pub fn apply(
        &self,
        v: &mut [f64; 3],
        elapsed: f64,
        background: Background,
        random: &mut Random,
    ) -> Heating {
        let Background { density, temperature, coulomb_logarithm } = background;
        assert!(
            [density, temperature, coulomb_logarithm]
                .iter()
                .all(|x| (0.0..f64::INFINITY).contains(x))
                && (temperature > 0.0 || density == 0.0),
            "collisions need a finite density that is not negative, and a positive temperature, but got {background:?}"
        );
        let (Species { mass, charge }, before, time) = (self.fast, norm(*v), elapsed.abs());
        // With Γ = nₑ q² e² ln Λ/(4π ε₀² m²), the ions give dv/dt = −Γ `ion_drag`/v².
        let coupling = charge * ELEMENTARY_CHARGE / (PERMITTIVITY * mass);
        let gamma = density * coulomb_logarithm * coupling * coupling / (4.0 * PI);
        if gamma == 0.0 || before == 0.0 || time == 0.0 {
            return Heating::default();
        }
        let thermal = (2.0 * ELEMENTARY_CHARGE * temperature / ELECTRON_MASS).sqrt();
        let rate = gamma * mass / ELECTRON_MASS * slower_share(before / thermal) / cube(before);
        let critical = gamma * self.ion_drag / rate;

        // v³ + v_c³/g decays exponentially at three times `rate`, which is g/τ. `critical` is
        // v_c³/g.
        let fall = -math::exp_m1(-3.0 * rate * time) * (1.0 + critical / cube(before));
        if fall >= 1.0 {
            *v = [0.0; 3];
            return self.heating(before, 0.0, critical);
        }
        let logarithm = math::ln_1p(-fall) / 3.0;
        // The mean pitch decays at the rate ν = Γ Z_eff/v³. That is a constant multiple of the
        // ions' part of −d ln v/dt, so its integral follows from the change of speed.
        let decay = self.effective_charge / self.ion_drag * (-logarithm - rate * time);
        let ratio = math::exp(logarithm);
        scatter(v, 1.0, decay, random);
        *v = scaled(ratio, *v);
        self.heating(before, ratio * before, critical)
    }

    /// Divides the energy lost between two speeds among the electrons and the ions. At the speed v,
    /// the ions receive the fraction `critical`/(v³ + `critical`), which is averaged by Simpson's
    /// rule.
    fn heating(&self, before: f64, after: f64, critical: f64) -> Heating {
        let energy = 0.5 * self.fast.mass * (before - after) * (before + after) / ELEMENTARY_CHARGE;
        let weighted = |v: f64| v * critical / (cube(v) + critical);
        let middle = 0.5 * (before + after);
        let ions =
            energy * (weighted(before) + 4.0 * weighted(middle) + weighted(after)) / (6.0 * middle);
        Heating { electrons: energy - ions, ions }
    }
}

fn cube(x: f64) -> f64 {
    x * x * x
}

/// Returns erf x − x erf′ x, the fraction of a Maxwellian's particles that are slower than x times
/// the thermal speed √(2T/m). Only those particles exert a drag. It is computed from the series
/// (4/3√π) x³ e^(−x²) Σ x²ⁿ/((5/2)(7/2)…(n + 3/2)).
fn slower_share(x: f64) -> f64 {
    /// Above this x, the fraction differs from 1 by less than 2e-15.
    const ALL_SLOWER: f64 = 6.0;
    if x > ALL_SLOWER {
        return 1.0;
    }
    let (mut sum, mut term, mut divisor) = (1.0, 1.0, 2.5);
    while term > f64::EPSILON * sum {
        term *= x * x / divisor;
        sum += term;
        divisor += 1.0;
    }
    4.0 / (3.0 * PI.sqrt()) * cube(x) * math::exp(-x * x) * sum
}
