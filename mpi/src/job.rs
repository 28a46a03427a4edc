//! The physics: the field, where the ions are born, and their flows.

use splitting::{Fate, math, processed_method};
use splitting_physics::plasma::{Equilibrium, Random, rotate};
use std::error::Error;
use std::f64::consts::TAU;

/// The position and the velocity.
pub type Ion = [[f64; 3]; 2];

/// The steps of a job, which are 500 gyrations on the axis.
pub const STEPS: u64 = 3_000;

/// q/m and the speed, in SI units, of alphas of 3.5 MeV and of deuterons of 80 keV.
const ALPHAS: [f64; 2] = [4.8224e7, 1.2992e7];
const DEUTERONS: [f64; 2] = [4.7918e7, 2.769e6];

pub struct Job {
    pub field: Equilibrium,
    /// A sixth of a gyration on the axis.
    pub step_size: f64,
    charge_over_mass: f64,
    speed: f64,
}

impl Job {
    /// Deuterons in the G-EQDSK file at `path`, or alphas in Solov'ev's field of 3 T at R = 3 m.
    pub fn new(path: Option<&str>) -> Result<Self, Box<dyn Error>> {
        match path {
            None => Self::in_field(include_bytes!("../solovev.geqdsk"), ALPHAS),
            Some(path) => std::fs::read(path)
                .map_err(Box::from)
                .and_then(|file| Self::in_field(&file, DEUTERONS))
                .map_err(|error| format!("cannot use {path:?}: {error}").into()),
        }
    }

    fn in_field(file: &[u8], [charge_over_mass, speed]: [f64; 2]) -> Result<Self, Box<dyn Error>> {
        // A title may be in any encoding.
        let field = Equilibrium::from_geqdsk(&String::from_utf8_lossy(file))?;
        field.notes().iter().for_each(|note| eprintln!("note: {note}"));
        let axis = [field.axis()[0], 0.0, field.axis()[1]];
        let step_size = TAU / 6.0 / (charge_over_mass * field.magnetic(axis)[1].abs());
        if !(field.wall(axis) < 0.0 && step_size.is_normal()) {
            return Err("the magnetic axis is outside the limiter, or has no field".into());
        }
        Ok(Self { field, step_size, charge_over_mass, speed })
    }

    /// An ion with any direction, somewhere in the plasma. It depends on its index alone, also on
    /// nodes of different kinds: the functions of `math` have the same bits everywhere.
    pub fn birth(&self, index: u64) -> Ion {
        let mut random = Random::new(1, index);
        let [along_r, along_z, pitch, phase, depth] =
            [(); 5].map(|()| 2.0 * random.uniform() - 1.0);

        // Outwards from the axis, up to a normalised flux of its own.
        let [radius, z] = self.field.axis();
        let at = |n: u32| {
            let share = 1e-3 * f64::from(n);
            [radius * (1.0 + share * along_r), 0.0, z + radius * share * (1.5 * along_z)]
        };
        let edge = 0.45 * (1.0 + depth);
        let is_inside = |&x: &[f64; 3]| self.field.flux(x) < edge && self.field.wall(x) < 0.0;
        let x = (1..10_000).map(at).take_while(is_inside).last().unwrap_or(at(0));

        let ((sin, cos), across) = (math::sin_cos(0.5 * TAU * phase), (1.0 - pitch * pitch).sqrt());
        [x, [across * cos, pitch, across * sin].map(|share| self.speed * share)]
    }
}

#[splitting::flows]
fn drift([x, v]: &mut Ion, h: f64, _: &Job) {
    (0..3).for_each(|axis| x[axis] += h * v[axis]);
}

#[splitting::flows]
fn turn([x, v]: &mut Ion, h: f64, job: &Job) {
    rotate(v, h, job.charge_over_mass, job.field.magnetic(*x));
}

#[processed_method(psi_8_4, flows = [drift, turn], ensemble)]
pub fn step(ion: &mut Ion, h: f64, job: &Job);

/// The head of a table of [`row`]s.
pub const COLUMNS: &str = "ion,fate,time,x,y,z,vx,vy,vz";

/// An ion's line in a CSV file.
pub fn row(index: u64, [[x, y, z], [vx, vy, vz]]: &Ion, fate: &Fate) -> String {
    let word = match fate {
        Fate::Finished { .. } => "confined",
        Fate::Stopped { .. } => "lost",
        _ => "off the grid",
    };
    format!("{index},{word},{:e},{x:e},{y:e},{z:e},{vx:e},{vy:e},{vz:e}\n", fate.time())
}
