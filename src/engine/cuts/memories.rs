//! The least memory with which a rank-1 cut still counts the columns in use as if it forgot nothing.

use smallvec::SmallVec;

use crate::engine::types::{ArcMemory, Column, RankOneCut};
use crate::formulation::VertexClasses;

/// Beyond this many visits to a cut's sets, a column is remembered from the first to the last.
const MAX_VISITS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MemoryKind {
    /// Takes fewer rounds of cuts.
    Vertices,
    /// Makes for easier pricing.
    Arcs,
    /// For an enumerated pool.
    Full,
}

/// Widens `memory` so that the column gets the coefficient of `cut`, which has full memory.
pub(crate) fn widen(
    memory: &mut ArcMemory,
    kind: MemoryKind,
    cut: &RankOneCut,
    column: &Column,
    classes: VertexClasses,
) {
    let visits: SmallVec<[(usize, u8); 8]> = column
        .classes
        .iter()
        .map(|&class| cut.numerator(class))
        .enumerate()
        .filter(|&(_, numerator)| numerator > 0)
        .collect();
    let stretch = |gap: usize| &column.classes[visits[gap].0..=visits[gap + 1].0];
    let gaps = visits.len().saturating_sub(1);
    // The coefficient if exactly these gaps between visits are remembered.
    let coefficient = |remembered: usize| {
        let mut state = 0;
        let mut coefficient = 0;
        for (visit, &(_, numerator)) in visits.iter().enumerate() {
            state = numerator + if (remembered << 1) >> visit & 1 != 0 { state } else { 0 };
            coefficient += state / cut.denominator;
            state %= cut.denominator;
        }
        coefficient
    };
    let mut chosen = usize::MAX;
    if visits.len() <= MAX_VISITS {
        let news = |gap| stretch(gap).windows(2).filter(|pair| !memory.remembers(pair[0], pair[1])).count();
        let news: SmallVec<[usize; 8]> = (0..gaps).map(news).collect();
        let price =
            |remembered: usize| (0..gaps).filter(|gap| remembered >> gap & 1 != 0).map(|gap| news[gap]).sum::<usize>();
        let full = coefficient(chosen);
        chosen =
            (0..1 << gaps).filter(|&some| coefficient(some) == full).min_by_key(|&some| price(some)).unwrap_or(chosen);
    }
    for stretch in (0..gaps).filter(|&gap| chosen >> gap.min(MAX_VISITS) & 1 != 0).map(stretch) {
        if kind == MemoryKind::Vertices {
            // A stop would end up in every cut's memory.
            stretch.iter().filter(|&&class| classes.is_set(class)).for_each(|&class| memory.add_class(class));
        }
        stretch.windows(2).for_each(|pair| memory.add_pair(pair[0], pair[1]));
    }
}
