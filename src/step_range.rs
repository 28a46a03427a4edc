//! Whole steps of one state, by the scheme's own method or by a composition of Strang steps.

use crate::StepSize;
use crate::scheme::{Part, Scheme};

/// Some whole steps, with or without the processors around them.
#[derive(Clone, Copy)]
pub struct StepRange {
    /// Whether the state is physical at the start. Otherwise it stands after a kernel's interior.
    pub from_physical: bool,
    pub steps: u64,
    pub to_physical: bool,
}

/// A flow's error, and the whole steps that were taken before it.
pub struct Failure<E> {
    pub error: E,
    pub steps: u64,
}

impl StepRange {
    pub(crate) const ONE_MORE: Self = Self { from_physical: false, steps: 1, to_physical: false };

    /// What `integrate` does.
    pub(crate) fn whole(steps: u64) -> Self {
        Self { from_physical: true, steps, to_physical: true }
    }

    /// Whether it calls no flow.
    pub(crate) fn is_empty(self) -> bool {
        self.steps == 0 && (self.from_physical || !self.to_physical)
    }

    /// Moves one state. It is not inlined, so that a program holds the unrolled code once.
    #[inline(never)]
    pub(crate) fn apply<I: Scheme>(
        self,
        scheme: &mut I,
        state: &mut I::State,
        h: I::Step,
    ) -> Result<(), Failure<I::Error>> {
        self.apply_inlined(scheme, state, h)
    }

    /// Each part is applied in one place, so that its code is inlined once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn apply_inlined<I: Scheme>(
        self,
        scheme: &mut I,
        state: &mut I::State,
        h: I::Step,
    ) -> Result<(), Failure<I::Error>> {
        let after = |steps| move |error| Failure { error, steps };
        if self.from_physical {
            if self.steps == 0 {
                return Ok(());
            }
            scheme.apply(state, h, Part::Enter).map_err(after(0))?;
        }
        for done in 0..self.steps {
            if done > 0 || !self.from_physical {
                scheme.apply(state, h, Part::Seam).map_err(after(done))?;
            }
            scheme.apply(state, h, Part::Interior).map_err(after(done))?;
        }
        if self.to_physical {
            scheme.apply(state, h, Part::Leave).map_err(after(self.steps))?;
        }
        Ok(())
    }

    /// The same steps, in ranges of at most `length`.
    pub(crate) fn blocks(self, length: u64) -> impl Iterator<Item = Self> {
        let count = self.steps.div_ceil(length).max(1);
        (0..count).map(move |index| Self {
            from_physical: self.from_physical && index == 0,
            steps: length.min(self.steps - index * length),
            to_physical: self.to_physical && index + 1 == count,
        })
    }
}

/// Moves a physical state by a Strang step of w·h for each w of `weights`. Where two steps meet,
/// their half steps of the first flow are one call.
#[inline(never)]
pub fn compose<I: Scheme>(
    scheme: &mut I,
    state: &mut I::State,
    h: I::Step,
    weights: &[f64],
) -> Result<(), I::Error> {
    let (mut weights, mut before) = (weights.iter().copied(), 0.0);
    loop {
        let weight = weights.next();
        scheme.apply(
            state,
            h.scaled(0.5 * (before + weight.unwrap_or(0.0)), 0.0),
            Part::StrangSeam,
        )?;
        let Some(weight) = weight else { return Ok(()) };
        scheme.apply(state, h.scaled(weight, 0.0), Part::StrangInterior)?;
        before = weight;
    }
}
