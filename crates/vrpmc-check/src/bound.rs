//! The Lagrangian bound, the one lemma on which each step rests.

use crate::number::Units;
use crate::relaxation::Relaxation;

pub struct Lagrangian<'a> {
    pub relaxation: &'a Relaxation<'a>,
    /// See `Prices::constant`.
    pub constant: Option<Units>,
    /// By network: the least reduced cost of a path, if it has one.
    pub least: Vec<Option<Units>>,
    /// The highest cost that the claim rules out. `Units::MAX` rules out all.
    pub cutoff: Units,
}

impl Lagrangian<'_> {
    /// What every solution costs at least. `None` if there is none.
    pub fn bound(&self) -> Option<Units> {
        self.of_rest(None)
    }

    /// By network: the highest reduced cost of a path in a solution within the cutoff. `None` if no path is in one.
    pub fn thresholds(&self) -> Vec<Option<Units>> {
        (0..self.least.len()).map(|network| Some(self.cutoff.less(self.of_rest(Some(network))?))).collect()
    }

    /// The same as `bound`, for a solution with one path of the network `taken` left out.
    fn of_rest(&self, taken: Option<usize>) -> Option<Units> {
        let Relaxation { networks, always_packs, exclusive_sets, .. } = self.relaxation;
        let mut sets = exclusive_sets.checked_sub(taken.is_some_and(|taken| always_packs[taken]).into())?;
        let mut order: Vec<usize> = (0..networks.len()).collect();
        order.sort_by_key(|&network| self.least[network]);
        let mut bound = self.constant?;
        for position in order {
            let network = &networks[position];
            let less = u64::from(taken == Some(position));
            let fewest = network.min_paths.saturating_sub(less);
            let mut most = if let Some(most) = network.max_paths { Some(most.checked_sub(less)?) } else { None };
            match self.least[position] {
                None if fewest + less > 0 => return None,
                None => {}
                Some(least) if least >= Units::default() => bound = bound + least.times(Some(fewest)),
                Some(least) => {
                    // Paths that need an exclusive set share those, the most rewarding network first.
                    if always_packs[position] {
                        let paths = most.map_or(sets, |most| most.min(sets));
                        sets -= paths;
                        most = Some(paths);
                    }
                    bound = bound + least.times(most);
                }
            }
        }
        Some(bound)
    }
}
