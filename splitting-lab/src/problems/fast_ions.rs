//! Fast ions in a tokamak, from their birth to the wall.

use super::solovev;
use splitting::{Fate, processed_method};
use splitting_physics::plasma::{Equilibrium, Random, rotate};
use std::error::Error;
use std::f64::consts::TAU;

/// The position and the velocity.
pub type Ion = [[f64; 3]; 2];

/// The head of a table of [`row`]s.
pub const COLUMNS: &str = "ion,fate,time,x,y,z,vx,vy,vz";

/// The steps of a job, which are 500 gyrations on the axis.
pub const STEPS: u64 = 3_000;

/// A field, and the ions in it.
pub struct Job {
    /// The field and the wall.
    pub field: Equilibrium,
    /// q/m.
    pub charge_over_mass: f64,
    speed: f64,
}

impl Job {
    /// Deuterons of 80 keV in the G-EQDSK file at `path`, or alphas of 3.5 MeV in Solov'ev's field.
    pub fn new(path: Option<&str>) -> Result<Self, Box<dyn Error>> {
        let Some(path) = path else {
            return Ok(Self {
                field: solovev::equilibrium(),
                charge_over_mass: solovev::CHARGE_OVER_MASS,
                speed: 1.2992e7,
            });
        };
        let read = || -> Result<_, Box<dyn Error>> {
            // A title may be in any encoding.
            Ok(Equilibrium::from_geqdsk(&String::from_utf8_lossy(&std::fs::read(path)?))?)
        };
        let field = read().map_err(|error| format!("cannot read {path:?}: {error}"))?;
        field.notes().iter().for_each(|note| eprintln!("note: {note}"));
        let job = Self { field, charge_over_mass: 4.7918e7, speed: 2.769e6 };
        let axis = [job.field.axis()[0], 0.0, job.field.axis()[1]];
        if !(job.field.wall(axis) < 0.0 && job.step_size().is_normal()) {
            return Err(format!(
                "in {path:?} the magnetic axis is outside the limiter, or has no field"
            )
            .into());
        }
        Ok(job)
    }

    /// A sixth of a gyration on the axis.
    pub fn step_size(&self) -> f64 {
        let [radius, z] = self.field.axis();
        TAU / 6.0 / (self.charge_over_mass * self.field.magnetic([radius, 0.0, z])[1].abs())
    }

    /// An ion with any direction, somewhere in the plasma. It depends on its index alone.
    pub fn birth(&self, index: u64) -> Ion {
        let (mut random, [radius, z]) = (Random::new(1, index), self.field.axis());
        let mut signed = || 2.0 * random.uniform() - 1.0;
        let ([along_r, along_z], pitch, (sin, cos)) =
            ([signed(), 1.5 * signed()], signed(), (0.5 * TAU * signed()).sin_cos());
        // Outwards from the axis, up to a flux of its own.
        let (edge, at) = (0.45 * (1.0 + signed()), |n: u32| {
            [
                radius * (1.0 + 1e-3 * f64::from(n) * along_r),
                0.0,
                z + radius * 1e-3 * f64::from(n) * along_z,
            ]
        });
        let is_inside = |&x: &[f64; 3]| self.field.flux(x) < edge && self.field.wall(x) < 0.0;
        let x = (1..10_000).map(at).take_while(is_inside).last().unwrap_or(at(0));
        let across = (1.0 - pitch * pitch).sqrt();
        [x, [across * cos, pitch, across * sin].map(|share| self.speed * share)]
    }

    /// Follows `ions` for at most this many steps, each until it hits the wall.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn follow(&self, ions: &mut [Ion], steps: u64) -> Vec<Fate> {
        step::ensemble_until(ions, self.step_size(), steps, |ion| self.field.wall(ion[0]), self)
    }
}

/// ẋ = v.
#[inline(always)]
pub fn drift(ion: &mut Ion, h: f64, _: &Job) {
    solovev::drift(ion, h);
}

/// v̇ = (q/m) v × B.
#[inline(always)]
pub fn turn([x, v]: &mut Ion, h: f64, job: &Job) {
    rotate(v, h, job.charge_over_mass, job.field.magnetic(*x));
}

#[processed_method(psi_8_4, flows = [drift, turn], ensemble)]
pub fn step(ion: &mut Ion, h: f64, job: &Job);

/// An ion's line in a CSV file. With no fate it is still confined at `end`. The first stopping
/// function is the wall, and a second one is for slow ions.
pub fn row<E>(index: u64, ion: &Ion, fate: Option<&Fate<E>>, end: f64) -> String {
    let word = match fate {
        None | Some(Fate::Finished { .. }) => "confined",
        Some(Fate::Stopped { index: 0, .. }) => "lost",
        Some(Fate::Stopped { .. }) => "slowed down",
        Some(_) => "off the grid",
    };
    let numbers: String = ion.as_flattened().iter().map(|number| format!(",{number:e}")).collect();
    format!("{index},{word},{:e}{numbers}\n", fate.map_or(end, Fate::time))
}
