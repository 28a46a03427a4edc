//! Determines the sign and the unit of ψ, from what the user states and from the data in the file.

use super::error::Error;
use std::f64::consts::TAU;

/// The relative difference that is allowed between the current from Ampère's law and the file's
/// current. A boundary with few points cuts off some of the current.
const AMPERE_TOLERANCE: f64 = 0.15;

/// The relative difference that is allowed between the safety factor q computed from ψ and the
/// file's q. Public files agree to better than 1%.
const Q_TOLERANCE: f64 = 0.05;

/// With fewer values of q than this, a placeholder could fit by chance.
const MIN_Q_VALUES: usize = 3;

/// The sign and the unit of the poloidal flux ψ in a file. Each convention is a factor k in
/// B_R = −k (∂ψ/∂Z)/R and B_Z = k (∂ψ/∂R)/R, where (R, φ, Z) is right-handed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// ψ is in Wb/rad, with k = 1.
    PerRadian,
    /// ψ is in Wb/rad, with k = −1.
    PerRadianReversed,
    /// ψ is in Wb, with k = 1/(2π).
    WholeTurn,
    /// ψ is in Wb, with k = −1/(2π).
    WholeTurnReversed,
}

impl Convention {
    const ALL: [Self; 4] =
        [Self::PerRadian, Self::PerRadianReversed, Self::WholeTurn, Self::WholeTurnReversed];

    fn new(is_whole_turn: bool, sign: f64) -> Self {
        Self::ALL[2 * usize::from(is_whole_turn) + usize::from(sign < 0.0)]
    }

    pub(super) fn factor(self) -> f64 {
        [1.0, -1.0, 1.0 / TAU, -1.0 / TAU][self as usize]
    }

    fn is_whole_turn(self) -> bool {
        matches!(self, Self::WholeTurn | Self::WholeTurnReversed)
    }

    fn unit(self) -> &'static str {
        if self.is_whole_turn() { "Wb" } else { "Wb/rad" }
    }
}

/// A COCOS index, which names a coordinate convention of Sauter and Medvedev, Computer Physics
/// Communications 184 (2013) 293. In the file's own coordinates, B = F ∇φ + σ_Bp ∇φ × ∇ψ, where ψ
/// is divided by 2π for the indices above 10.
#[derive(Clone, Copy)]
pub struct Cocos(u32);

impl Cocos {
    pub fn new(index: u32) -> Result<Self, Error> {
        let cause = "there is no such index; they are 1 to 8 and 11 to 18";
        let exists = matches!(index, 1..=8 | 11..=18);
        exists.then_some(Self(index)).ok_or_else(|| Error::Cocos { index, cause: cause.into() })
    }

    /// σ_RφZ, which is 1 if φ runs anticlockwise seen from above.
    pub fn toroidal_sign(self) -> f64 {
        if self.0 % 2 == 1 { 1.0 } else { -1.0 }
    }

    /// σ_ρθφ, which is the sign of q when the plasma current and F are both positive.
    fn q_sign(self) -> f64 {
        if matches!(self.0 % 10, 1 | 2 | 7 | 8) { 1.0 } else { -1.0 }
    }

    /// Returns the convention that the file appears to have if φ is assumed to run anticlockwise.
    /// The file's data cannot reveal more than that.
    fn apparent(self) -> Convention {
        let sigma_bp = if matches!(self.0 % 10, 1 | 2 | 5 | 6) { 1.0 } else { -1.0 };
        Convention::new(self.0 > 10, -sigma_bp)
    }
}

/// What the user knows about a file.
#[derive(Clone, Copy)]
pub enum Stated {
    Nothing,
    Convention(Convention),
    Cocos(Cocos),
}

/// The data from which a file's convention is inferred, assuming that φ runs anticlockwise.
pub struct Evidence {
    /// The current from Ampère's law with k = 1, divided by the file's current. There is one ratio
    /// for the boundary and one for the limiter, if they are usable.
    pub current_ratios: Vec<f64>,
    /// The file's q divided by the |q| computed with k = 1, on several flux surfaces.
    pub q_ratios: Vec<f64>,
    /// The plasma current that the file states.
    pub current: f64,
    /// ψ on the boundary minus ψ on the axis.
    pub depth: f64,
    /// F at the boundary.
    pub poloidal_current: f64,
}

impl Evidence {
    fn by_amperes_law(&self) -> Option<Convention> {
        self.current_ratios.iter().find_map(|ratio| {
            let fits = |c: &Convention| (c.factor() * ratio - 1.0).abs() < AMPERE_TOLERANCE;
            Convention::ALL.into_iter().find(fits)
        })
    }

    /// Whether q shows that ψ is in Wb, and not in Wb/rad. It is `None` if q settles neither. The
    /// sign of q says nothing about the sign of ψ.
    fn is_whole_turn_by_q(&self) -> Option<bool> {
        let fits = |is_whole_turn: &bool| {
            let factor = Convention::new(*is_whole_turn, 1.0).factor();
            self.q_ratios.iter().all(|ratio| (ratio.abs() * factor - 1.0).abs() < Q_TOLERANCE)
        };
        [false, true].into_iter().find(fits).filter(|_| self.q_ratios.len() >= MIN_Q_VALUES)
    }

    /// Infers the unit of ψ from q, and its sign from the sign of the current. With k > 0 and a
    /// positive current, ψ decreases outwards.
    fn by_q(&self) -> Option<Convention> {
        let is_whole_turn = self.is_whole_turn_by_q().filter(|_| self.current.abs() > 0.0)?;
        Some(Convention::new(is_whole_turn, -self.current * self.depth))
    }

    /// The convention in which to read the file, with (R, φ, Z) right-handed.
    pub fn decide(&self, stated: Stated, notes: &mut Vec<String>) -> Result<Convention, Error> {
        match stated {
            Stated::Nothing => self.infer(notes),
            Stated::Convention(convention) => {
                if let Some(shown) = self.by_amperes_law().or(self.by_q())
                    && shown != convention
                {
                    notes.push(format!(
                        "The file is read as {convention:?}, as stated, but its current and q profile suggest {shown:?}."
                    ));
                }
                Ok(convention)
            }
            Stated::Cocos(cocos) => {
                self.check(cocos, notes)?;
                let apparent = cocos.apparent();
                let sign = apparent.factor() * cocos.toroidal_sign();
                Ok(Convention::new(apparent.is_whole_turn(), sign))
            }
        }
    }

    fn infer(&self, notes: &mut Vec<String>) -> Result<Convention, Error> {
        if let Some(convention) = self.by_amperes_law() {
            if self.is_whole_turn_by_q() == Some(!convention.is_whole_turn()) {
                notes.push(format!(
                    "ψ is taken to be in {}, by Ampère's law, although the q profile is then off by a factor of 2π. If the q profile is right, state the convention.",
                    convention.unit()
                ));
            }
            return Ok(convention);
        }
        let ratio = self.current_ratios.first().copied();
        let convention = self.by_q().ok_or(Error::Convention { ratio })?;
        notes.push(format!(
            "Ampère's law does not confirm the file's current of {} A. ψ is taken to be in {}, by the q profile, and the current to have the sign of that number. If it runs the other way, the poloidal field is reversed, and you must state the convention.",
            self.current,
            convention.unit()
        ));
        Ok(convention)
    }

    /// Rejects a COCOS index that the file contradicts. A current that Ampère's law does not
    /// confirm may be a placeholder, and many codes write |q|. So the sign of such a current, or of
    /// q, never causes an error, and at most a note is written.
    fn check(&self, cocos: Cocos, notes: &mut Vec<String>) -> Result<(), Error> {
        let (amperes, by_q) = (self.by_amperes_law(), self.is_whole_turn_by_q());
        let units = [amperes.map(Convention::is_whole_turn), by_q];
        let has_sign = |c: Cocos, shown: Convention| c.apparent().factor() * shown.factor() > 0.0;
        let has_unit = |c: Cocos| units == [None; 2] || units.contains(&Some(c.0 > 10));
        let fits = |c: Cocos| has_unit(c) && amperes.is_none_or(|shown| has_sign(c, shown));
        if !fits(cocos) {
            let fault = if has_unit(cocos) {
                "ψ has the opposite sign for the file's current".into()
            } else {
                format!(
                    "the file's current or q shows that ψ is not in {}",
                    cocos.apparent().unit()
                )
            };
            let fitting: Vec<_> = (1..=8).chain(11..=18).filter(|&n| fits(Cocos(n))).collect();
            let cause = format!(
                "{fault}; the indices that fit are {fitting:?}, of which the even ones have φ clockwise"
            );
            return Err(Error::Cocos { index: cocos.0, cause });
        }
        if units.contains(&Some(cocos.0 < 10)) {
            notes.push("Ampère's law and the q profile disagree on the unit of ψ, which is taken from the COCOS index.".into());
        }
        if amperes.is_none() {
            notes.push(format!(
                "Ampère's law does not confirm the file's current of {} A, so the sign of ψ rests on the COCOS index alone.",
                self.current
            ));
        }
        let sign = cocos.q_sign() * self.current * self.poloidal_current;
        if by_q.is_some() && amperes.is_some() && self.q_ratios[0] * sign < 0.0 {
            notes.push(format!(
                "q has the wrong sign for COCOS {}. That is harmless if the writer gives |q|, since the field does not depend on q.",
                cocos.0
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    fn evidence(current_ratios: &[f64], q_ratios: &[f64]) -> Evidence {
        let (current_ratios, q_ratios) = (current_ratios.into(), q_ratios.into());
        Evidence { current_ratios, q_ratios, current: 3e5, depth: 0.7, poloidal_current: 5.0 }
    }

    #[test]
    fn amperes_law_must_hold_to_15_percent() {
        for (convention, ratio) in Convention::ALL.into_iter().zip([1.0, -1.0, TAU, -TAU]) {
            let found =
                [0.84, 0.86, 1.14, 1.16].map(|off| evidence(&[off * ratio], &[]).by_amperes_law());
            assert_eq!(found, [None, Some(convention), Some(convention), None]);
        }
    }

    #[test]
    fn three_values_of_q_must_all_fit_to_5_percent() {
        for (is_whole_turn, ratio) in [(false, 1.0), (true, -TAU)] {
            let unit = |off: f64| evidence(&[], &[ratio, off * ratio, ratio]).is_whole_turn_by_q();
            let fits = Some(is_whole_turn);
            assert_eq!([0.94, 0.96, 1.04, 1.06].map(unit), [None, fits, fits, None]);
            assert_eq!(evidence(&[], &[ratio; 2]).is_whole_turn_by_q(), None);
        }
    }

    #[test]
    fn with_q_alone_the_sign_follows_from_the_current_and_the_depth() {
        let by_q = |current, depth| Evidence { current, depth, ..evidence(&[], &[1.0; 3]) }.by_q();
        for sign in [1.0, -1.0] {
            assert_eq!(by_q(sign * 3e5, sign * -0.7), Some(Convention::PerRadian));
            assert_eq!(by_q(sign * 3e5, sign * 0.7), Some(Convention::PerRadianReversed));
        }
        assert_eq!(by_q(0.0, 0.7), None);
    }

    #[test]
    fn the_sign_of_q_is_noted_if_it_contradicts_the_index_the_current_and_f() {
        // COCOS 1 and 5 differ only in the sign of q.
        for (index, sign) in [(1, 1.0), (5, -1.0)] {
            for (current, f, q) in
                [(3e5, 5.0, 1.0), (-3e5, 5.0, -1.0), (3e5, -5.0, -1.0), (-3e5, -5.0, 1.0)]
            {
                let count_notes = |q: f64| {
                    let data =
                        Evidence { current, poloidal_current: f, ..evidence(&[-1.0], &[q; 3]) };
                    let mut notes = Vec::new();
                    data.check(Cocos(index), &mut notes).map(|()| notes.len())
                };
                assert_eq!([sign * q, -sign * q].map(count_notes), [Ok(0), Ok(1)]);
            }
        }
    }
}
