//! The steps out of one vertex, grouped so that a label can be dominated along some of them and not along others.
//!
//! Most labels survive only because a cheaper one remembers more. On a step that forgets the difference, the cheaper
//! one wins after all. So each label carries a mask of the steps that still need it, and is dropped if there are none.

use std::ops::Range;

use crate::util::bits::ones;

/// The first steps that remember anything have a bit each.
pub(super) const SINGLES: usize = 62;
/// The other steps that remember share a bit, and so do those that forget everything.
pub(super) const OTHERS: usize = SINGLES;
pub(super) const FORGETFUL: usize = SINGLES + 1;

#[derive(Clone, Debug, Default)]
pub(super) struct ArcGroups {
    /// Positions among all steps. Within each, the highest limit on the main resource comes first.
    pub singles: Range<usize>,
    pub others: Range<usize>,
    pub forgetful: Range<usize>,
}

impl ArcGroups {
    pub fn new(steps: Range<usize>, remembering: usize) -> Self {
        let first_other = steps.start + remembering.min(SINGLES);
        let first_forgetful = steps.start + remembering;
        Self {
            singles: steps.start..first_other,
            others: first_other..first_forgetful,
            forgetful: first_forgetful..steps.end,
        }
    }

    /// The bit of a step.
    #[inline(always)]
    pub fn bit(&self, position: usize) -> u64 {
        1 << if position >= self.forgetful.start { FORGETFUL } else { (position - self.singles.start).min(OTHERS) }
    }

    /// The bits of the first `singles` steps and of the shared groups.
    #[inline(always)]
    pub fn bits(&self, singles: usize) -> u64 {
        ((1 << singles) - 1)
            | u64::from(!self.others.is_empty()) << OTHERS
            | u64::from(!self.forgetful.is_empty()) << FORGETFUL
    }

    /// The steps of a mask, as runs that are sorted by their limits.
    #[inline(always)]
    pub fn runs(&self, mask: u64) -> impl Iterator<Item = Range<usize>> {
        ones(mask).map(|bit| match bit {
            OTHERS => self.others.clone(),
            FORGETFUL => self.forgetful.clone(),
            _ => self.singles.start + bit..self.singles.start + bit + 1,
        })
    }
}
