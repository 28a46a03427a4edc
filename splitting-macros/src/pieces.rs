//! The pieces of the schedule that the library calls one by one.

use proc_macro2::TokenStream;
use quote::quote;
use splitting_core::{Call, Error, Method, Schedule, catalogue};

/// The calls of the method, and those of Strang's method on the same flows.
pub struct Schedules {
    pub method: Schedule,
    strang: Schedule,
}

impl Schedules {
    pub fn new(
        method: &Method,
        schedule: impl Fn(&Method) -> Result<Schedule, Error>,
    ) -> Result<Self, Error> {
        Ok(Self { method: schedule(method)?, strang: schedule(&catalogue::find("strang")?)? })
    }

    /// The pieces that have calls.
    pub fn pieces(&self) -> impl Iterator<Item = (Piece, &[Call])> {
        use Piece::*;
        let all = [Enter, Interior, Seam, Leave, StrangInterior, StrangSeam];
        all.into_iter()
            .map(|piece| (piece, piece.calls(self)))
            .filter(|(_, calls)| !calls.is_empty())
    }

    /// Removes all calls, if the method is `lie_trotter`.
    pub fn clear(&mut self) {
        for calls in [
            &mut self.method.kernel,
            &mut self.method.interior,
            &mut self.strang.interior,
            &mut self.strang.seam,
        ] {
            calls.clear();
        }
    }
}

/// See `splitting_core::Schedule`.
#[derive(Clone, Copy)]
pub enum Piece {
    Enter,
    Interior,
    Seam,
    Leave,
    StrangInterior,
    StrangSeam,
}

impl Piece {
    /// The name of its function.
    pub fn name(self) -> &'static str {
        match self {
            Self::Enter => "enter",
            Self::Interior => "interior",
            Self::Seam => "seam",
            Self::Leave => "leave",
            Self::StrangInterior => "strang_interior",
            Self::StrangSeam => "strang_seam",
        }
    }

    /// Its variant of the library's `Part`.
    pub fn variant(self) -> TokenStream {
        match self {
            Self::Enter => quote!(Enter),
            Self::Interior => quote!(Interior),
            Self::Seam => quote!(Seam),
            Self::Leave => quote!(Leave),
            Self::StrangInterior => quote!(StrangInterior),
            Self::StrangSeam => quote!(StrangSeam),
        }
    }

    pub fn doc(self) -> &'static str {
        match self {
            Self::Enter => "The preprocessor, merged with the first call of a kernel.",
            Self::Interior => "A kernel, without the calls that it shares with its neighbours.",
            Self::Seam => "The last call of one kernel, merged with the first of the next.",
            Self::Leave => "The last call of a kernel, merged with the processor.",
            Self::StrangInterior => {
                "A Strang step, without the calls that it shares with its neighbours."
            }
            Self::StrangSeam => {
                "The last call of one Strang step, merged with the first of the next."
            }
        }
    }

    pub fn calls(self, Schedules { method, strang }: &Schedules) -> &[Call] {
        match self {
            Self::Enter => &method.enter,
            Self::Interior => &method.interior,
            Self::Seam => &method.seam,
            Self::Leave => &method.leave,
            Self::StrangInterior => &strang.interior,
            Self::StrangSeam => &strang.seam,
        }
    }
}
