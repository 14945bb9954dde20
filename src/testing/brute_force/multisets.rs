//! Combines paths into multisets, and keeps the best for each footprint.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::TooLarge;
use super::free::FreeVariables;
use super::paths::Column;
use super::rows::{Rows, Score};
use crate::ir::Path;
use crate::testing::rational::Rational;

const MOST_MULTISETS: usize = 500_000;
const MOST_COPIES: usize = 1000;

/// All that the rules see of a multiset.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct MemoryMonitor {
    sets: u64,
    /// A row that can no longer fail stays at the value from which that is so.
    pub rows: Vec<Rational>,
}

#[derive(Clone)]
pub(super) struct Multiset {
    pub score: Score,
    /// Further copies of one of its paths change no rule's verdict and improve the score.
    pub is_unbounded: bool,
    columns: Vec<usize>,
}

pub(super) type Multisets = IndexMap<MemoryMonitor, Multiset, FxBuildHasher>;

impl Multiset {
    pub fn paths(&self, columns: &[Column]) -> Vec<Path> {
        let path = |copies: &[usize]| {
            let column = &columns[copies[0]];
            Path::new(column.graph, column.arcs.clone(), copies.len() as u64)
        };
        self.columns.chunk_by(PartialEq::eq).map(path).collect()
    }
}

/// What is known of the total that the paths add to a row.
struct Outlook {
    /// Outside these the row fails, whatever the free variables are.
    lowest: Rational,
    highest: Rational,
    can_rise: bool,
    can_fall: bool,
    /// If paths push it one way only, it holds from here on, whatever the free variables are.
    safe_above: Rational,
    safe_below: Rational,
    /// The last group of paths that changes it.
    last_group: u32,
}

impl Outlook {
    fn of_rows(rows: &Rows, free: &FreeVariables, columns: &[Column]) -> Vec<Self> {
        let outlook = |(row, &(lower, upper)): (usize, &(Rational, Rational))| {
            let (least, most) = free.reach(row);
            Self {
                lowest: -most + lower,
                highest: -least + upper,
                can_rise: false,
                can_fall: false,
                safe_above: if upper.is_finite() { Rational::INFINITY } else { (-least + lower).max(Rational::ZERO) },
                safe_below: if lower.is_finite() { -Rational::INFINITY } else { (-most + upper).min(Rational::ZERO) },
                last_group: 0,
            }
        };
        let mut outlooks: Vec<_> = rows.limits.iter().enumerate().map(outlook).collect();
        for column in columns {
            for &(row, amount) in &column.effect.rows {
                let outlook = &mut outlooks[row];
                outlook.can_rise |= amount.is_positive();
                outlook.can_fall |= !amount.is_positive();
                outlook.last_group = outlook.last_group.max(group_of(column));
            }
        }
        outlooks
    }

    /// The total to remember, unless the row is sure to fail.
    fn remembered(&self, total: Rational) -> Option<Rational> {
        match (self.can_rise, self.can_fall) {
            (true, false) => (total <= self.highest).then(|| total.min(self.safe_above)),
            (false, true) => (total >= self.lowest).then(|| total.max(self.safe_below)),
            _ => Some(total),
        }
    }
}

/// Paths join in the order of their first set, so no multiset is built twice. Those that visit none come last.
fn group_of(column: &Column) -> u32 {
    column.sets.trailing_zeros()
}

struct Combiner<'a> {
    columns: &'a [Column],
    outlooks: Vec<Outlook>,
    best: Multisets,
}

pub(super) fn all(rows: &Rows, free: &FreeVariables, columns: &[Column]) -> Result<Multisets, TooLarge> {
    let mut combiner = Combiner { columns, outlooks: Outlook::of_rows(rows, free, columns), best: IndexMap::default() };
    let empty = Multiset { score: rows.no_effect.score.clone(), is_unbounded: false, columns: Vec::new() };
    combiner.keep(MemoryMonitor { sets: 0, rows: vec![Rational::ZERO; rows.limits.len()] }, empty)?;
    let members = |group| (0..columns.len()).filter(move |&column| group_of(&columns[column]) == group);
    for group in 0..u64::BITS {
        for column in members(group) {
            for position in 0..combiner.best.len() {
                if let Some((footprint, larger)) = combiner.with(combiner.at(position), column) {
                    combiner.keep(footprint, larger)?;
                }
            }
        }
        for (row, outlook) in combiner.outlooks.iter().enumerate().filter(|(_, own)| own.last_group == group) {
            combiner.best.retain(|footprint, _| (outlook.lowest..=outlook.highest).contains(&footprint.rows[row]));
        }
    }
    for column in members(u64::BITS) {
        for position in 0..combiner.best.len() {
            combiner.add_copies(position, column)?;
        }
    }
    Ok(combiner.best)
}

impl Combiner<'_> {
    fn at(&self, position: usize) -> (&MemoryMonitor, &Multiset) {
        self.best.get_index(position).expect("no multiset goes while paths are added")
    }

    /// A multiset and one more path, unless no solution contains that.
    fn with(
        &self,
        (footprint, multiset): (&MemoryMonitor, &Multiset),
        column: usize,
    ) -> Option<(MemoryMonitor, Multiset)> {
        let Column { sets, effect, .. } = &self.columns[column];
        if footprint.sets & sets != 0 {
            return None;
        }
        let mut rows = footprint.rows.clone();
        for &(row, amount) in &effect.rows {
            rows[row] = self.outlooks[row].remembered(rows[row] + amount)?;
        }
        let larger = Multiset {
            score: multiset.score.plus(&effect.score),
            is_unbounded: multiset.is_unbounded,
            columns: [&multiset.columns[..], &[column]].concat(),
        };
        Some((MemoryMonitor { sets: footprint.sets | sets, rows }, larger))
    }

    /// Adds copies of a path that visits no packing set, until a row fails or no row changes any more.
    fn add_copies(&mut self, position: usize, column: usize) -> Result<(), TooLarge> {
        let start = self.at(position);
        let mut last = (start.0.clone(), start.1.clone());
        for _ in 0..MOST_COPIES {
            let Some((footprint, mut larger)) = self.with((&last.0, &last.1), column) else { return Ok(()) };
            if footprint == last.0 {
                larger.is_unbounded |= larger.score < last.1.score;
                return self.keep(footprint, larger);
            }
            self.keep(footprint.clone(), larger.clone())?;
            last = (footprint, larger);
        }
        Err(TooLarge("nothing that brute force understands limits the copies of a path"))
    }

    fn keep(&mut self, footprint: MemoryMonitor, multiset: Multiset) -> Result<(), TooLarge> {
        let beats = |known: &Multiset| !known.is_unbounded && (multiset.is_unbounded || multiset.score < known.score);
        if self.best.get(&footprint).is_none_or(beats) {
            self.best.insert(footprint, multiset);
        }
        if self.best.len() > MOST_MULTISETS { Err(TooLarge("too many multisets of paths")) } else { Ok(()) }
    }
}
