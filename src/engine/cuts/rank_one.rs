//! Rank-1 cuts on three to five sets (Jepsen et al. 2008; Pecin et al. 2017): triples by enumeration, and larger ones
//! by local search from them.

use std::sync::Arc;

use ordered_float::OrderedFloat;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::MIN_VIOLATION;
use super::memories::{MemoryKind, widen};
use crate::engine::runtime::WorkCounter;
use crate::engine::types::{ArcMemory, Column, RankOneCut, Row, RowKind, Support};
use crate::formulation::{ClassId, Formulation};
use crate::tolerance::INTEGRALITY;
use crate::util::bits::{BitRows, ones};
use crate::util::lists::Lists;
use crate::util::sparse::Accumulator;

/// The numerators and denominators that give facets on four and five sets.
const PATTERNS: [(&[u8], u8); 8] = [
    (&[2, 1, 1, 1], 3),
    (&[1, 1, 1, 1, 1], 2),
    (&[1, 1, 1, 1, 1], 3),
    (&[2, 2, 2, 1, 1], 3),
    (&[2, 2, 1, 1, 1], 4),
    (&[3, 1, 1, 1, 1], 4),
    (&[3, 3, 2, 2, 1], 4),
    (&[3, 2, 2, 1, 1], 5),
];

/// The cuts of one round, under labeling and on a pool. More of them slow the LP more than they save rounds.
const MAX_CUTS: usize = 80;
const MAX_POOL_CUTS: usize = 100;

/// Violations are divided by this power of the size of a cut's memory, which costs time in pricing.
const MEMORY_POWER: f64 = 0.5;

/// A set joins this many times its even share of a round's cuts, were each on one set.
const USES_PER_SET: f64 = 10.0;

/// Triples that miss a violation by less than this are the seeds of the local search for larger cuts.
const SEED_SLACK: f64 = 0.1;
/// The starts of that search for each set.
const CLIMBS_PER_SET: f64 = 8.0;

type Weights = SmallVec<[(ClassId, u8); 5]>;

/// Gives the violated cuts. One that widens the memory of a cut among `rows` is meant to replace it.
pub(crate) fn separate_rank_one(
    formulation: &Formulation,
    support: &Support,
    rows: &[Arc<Row>],
    kind: MemoryKind,
    with_larger: bool,
    rng: &mut SmallRng,
    counter: &WorkCounter,
) -> Vec<RankOneCut> {
    let mut separator = Separator::new(formulation, support);
    let mut triples = separator.triples();
    triples.sort_by_key(|&(violation, _)| OrderedFloat(-violation));
    let as_cut = |sets: [ClassId; 3]| RankOneCut {
        weights: sets.into_iter().map(|set| (set, 1)).collect(),
        denominator: 2,
        memory: None,
    };
    let violated = triples.iter().take_while(|&&(violation, _)| violation > MIN_VIOLATION);
    let max_cuts = if kind == MemoryKind::Full { MAX_POOL_CUTS } else { MAX_CUTS };
    let mut found: Vec<(f64, RankOneCut)> =
        violated.take(4 * max_cuts).map(|&(violation, sets)| (violation, as_cut(sets))).collect();
    if with_larger {
        let mut larger = separator.larger_cuts(&triples, rng);
        larger.sort_by_key(|&(violation, _)| OrderedFloat(-violation));
        found.extend(larger.into_iter().take(3 * max_cuts));
    }

    let known: FxHashMap<_, _> = (rows.iter())
        .filter_map(|row| {
            if let RowKind::RankOne(cut) = &row.kind { Some(((&cut.weights, cut.denominator), cut)) } else { None }
        })
        .collect();
    for (score, cut) in found.iter_mut().filter(|_| kind != MemoryKind::Full) {
        let known = known.get(&(&cut.weights, cut.denominator)).and_then(|known| known.memory.clone());
        let mut memory = known.unwrap_or_else(|| ArcMemory::of_classes(cut.weights.iter().map(|weight| weight.0)));
        separator.columns_in(cut).for_each(|column| widen(&mut memory, kind, cut, column, formulation.classes));
        *score /= (memory.touched().count() as f64).powf(MEMORY_POWER);
        cut.memory = Some(memory);
        separator.work += 10_000;
    }
    counter.add(separator.work);

    // Cuts on the same sets cut off much the same.
    found.sort_by_key(|&(score, _)| OrderedFloat(-score));
    let mut uses = vec![0; formulation.classes.sets];
    let max_uses = (USES_PER_SET * max_cuts as f64 / formulation.classes.sets.max(1) as f64).clamp(4.0, 20.0) as usize;
    let mut is_fresh = |cut: &RankOneCut| {
        let is_fresh = cut.weights.iter().all(|weight| uses[weight.0] < max_uses);
        cut.weights.iter().filter(|_| is_fresh).for_each(|weight| uses[weight.0] += 1);
        is_fresh
    };
    found.into_iter().map(|(_, cut)| cut).filter(|cut| is_fresh(cut)).take(max_cuts).collect()
}

struct Separator<'a> {
    /// The columns of fractional value, the largest first.
    columns: Vec<(&'a Column, f64)>,
    /// By column: the sets that only one path may visit.
    sets: Lists<ClassId>,
    /// By set: the columns that visit it.
    visitors: Lists<u32>,
    visitor_bits: BitRows,
    /// By column: the numerators of the cut at hand.
    sums: Vec<u8>,
    gains: Accumulator,
    work: u64,
}

impl<'a> Separator<'a> {
    fn new(formulation: &Formulation, support: &'a Support) -> Self {
        let fractional = support.iter().filter(|(_, value)| (INTEGRALITY..1.0 - INTEGRALITY).contains(value));
        let mut columns: Vec<(&Column, f64)> = fractional.map(|(column, value)| (&**column, *value)).collect();
        columns.sort_by_key(|&(_, value)| OrderedFloat(-value));
        let is_exclusive = |&class: &ClassId| formulation.is_exclusive(class);
        let sets: Lists<ClassId> =
            columns.iter().map(|(column, _)| column.classes.iter().copied().filter(is_exclusive)).collect();
        let visits = sets.iter().zip(0..).flat_map(|(sets, column)| sets.iter().map(move |&set| (set.index(), column)));
        let count = formulation.classes.sets;
        let mut visitor_bits = BitRows::new(formulation.classes.sets, columns.len());
        visits.clone().for_each(|(set, column)| visitor_bits.insert(set, column as usize));
        let visitors = Lists::grouped(count, visits);
        let sums = vec![0; columns.len()];
        Self { columns, sets, visitors, visitor_bits, sums, gains: Accumulator::new(count), work: 0 }
    }

    /// The columns whose coefficient is not zero with full memory.
    fn columns_in(&self, cut: &RankOneCut) -> impl Iterator<Item = &'a Column> {
        let mut sums = vec![0_usize; self.columns.len()];
        for &(set, numerator) in &cut.weights {
            self.visitors[set].iter().for_each(|&column| sums[column as usize] += usize::from(numerator));
        }
        self.columns.iter().zip(sums).filter(|&(_, sum)| sum >= cut.denominator.into()).map(|(&(column, _), _)| column)
    }

    /// The triples that are violated or nearly so, with their violations.
    fn triples(&mut self) -> Vec<(f64, [ClassId; 3])> {
        let count = self.visitors.len();
        let mut partners = Lists::default();
        let mut entries = Vec::new();
        for set in 0..count {
            for column in self.visitors[set].iter().map(|&column| column as usize) {
                let others = self.sets[column].iter().filter(|&&other| other.index() != set);
                others.for_each(|&other| self.gains.add(other.0, self.columns[column].1));
            }
            self.gains.drain_sorted(&mut entries);
            // Two sets that always go together act as one.
            entries.retain(|&(_, shared)| shared < 1.0 - MIN_VIOLATION);
            partners.push_slice(&entries);
        }
        let mut triples = Vec::new();
        let mut with_first = vec![0.0; count];
        let least = 1.0 - SEED_SLACK;
        for first in 0..count {
            let later =
                |set: usize| &partners[set][partners[set].partition_point(|&(other, _)| other as usize <= set)..];
            later(first).iter().for_each(|&(other, shared)| with_first[other as usize] = shared);
            for &(second, shared) in later(first) {
                self.work += 3 * later(second as usize).len() as u64;
                for &(third, other_shared) in later(second as usize) {
                    let pairs = shared + other_shared + with_first[third as usize];
                    if with_first[third as usize] > 0.0 && pairs > least {
                        let rows = [first, second as usize, third as usize].map(|set| self.visitor_bits.row(set));
                        let in_all = (0..rows[0].len()).flat_map(|word| {
                            ones(rows[0][word] & rows[1][word] & rows[2][word]).map(move |bit| 64 * word + bit)
                        });
                        let total = pairs - 2.0 * in_all.map(|column| self.columns[column].1).sum::<f64>();
                        triples.extend(
                            (total > least).then_some((total - 1.0, [first as u32, second, third].map(ClassId))),
                        );
                        self.work += 30;
                    }
                }
            }
            later(first).iter().for_each(|&(other, _)| with_first[other as usize] = 0.0);
        }
        triples
    }

    fn larger_cuts(&mut self, triples: &[(f64, [ClassId; 3])], rng: &mut SmallRng) -> Vec<(f64, RankOneCut)> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let tries = (CLIMBS_PER_SET * self.visitors.len() as f64) as usize;
        for &(numerators, denominator) in PATTERNS.iter().cycle().take(tries.min(8 * triples.len())) {
            let mut seed = triples[rng.random_range(0..triples.len())].1;
            seed.shuffle(rng);
            let mut numerators = SmallVec::<[u8; 5]>::from_slice(numerators);
            numerators.shuffle(rng);
            if let Some((total, mut weights)) = self.climb(seed, &numerators, denominator) {
                weights.sort_unstable();
                let cut = RankOneCut { weights, denominator, memory: None };
                if total - cut.limit() > MIN_VIOLATION && seen.insert((cut.weights.clone(), denominator)) {
                    found.push((total - cut.limit(), cut));
                }
            }
        }
        found
    }

    /// Fills the places after the seed's with the best sets, then replaces one set at a time while that helps.
    /// Gives the cut's left side.
    fn climb(&mut self, seed: [ClassId; 3], numerators: &[u8], denominator: u8) -> Option<(f64, Weights)> {
        self.sums.fill(0);
        let mut weights: Weights = seed.into_iter().zip(numerators.iter().copied()).collect();
        weights.iter().for_each(|&weight| self.shift(weight, u8::saturating_add));
        for &numerator in &numerators[3..] {
            weights.push((self.best_set(&weights, numerator, denominator, None)?, numerator));
            self.shift(weights[weights.len() - 1], u8::saturating_add);
        }
        let mut unchanged = 1;
        for place in (0..weights.len()).cycle().take(3 * weights.len()) {
            let old = weights[place];
            self.shift(old, u8::saturating_sub);
            weights[place].0 = self.best_set(&weights, old.1, denominator, Some(old.0)).unwrap_or(old.0);
            self.shift(weights[place], u8::saturating_add);
            unchanged = if weights[place] == old { unchanged + 1 } else { 1 };
            if unchanged == weights.len() {
                break;
            }
        }
        let total =
            self.sums.iter().zip(&self.columns).map(|(&sum, (_, value))| f64::from(sum / denominator) * value).sum();
        Some((total, weights))
    }

    fn shift(&mut self, (set, numerator): (ClassId, u8), by: fn(u8, u8) -> u8) {
        for &column in &self.visitors[set] {
            self.sums[column as usize] = by(self.sums[column as usize], numerator);
        }
    }

    /// The set outside the cut, or else `current`, that adds most to the left side with this numerator.
    fn best_set(
        &mut self,
        weights: &Weights,
        numerator: u8,
        denominator: u8,
        current: Option<ClassId>,
    ) -> Option<ClassId> {
        let tips_over: [bool; 16] = std::array::from_fn(|sum| sum as u8 % denominator + numerator >= denominator);
        for (column, _) in self.sums.iter().enumerate().filter(|&(_, &sum)| tips_over[usize::from(sum) & 15]) {
            self.sets[column].iter().for_each(|&set| self.gains.add(set.0, self.columns[column].1));
            self.work += 3 * self.sets[column].len() as u64;
        }
        self.work += 100 + self.sums.len() as u64;
        let mut best = (0.0, None);
        self.gains.drain(|set, gain| {
            let set = ClassId(set);
            let gain = gain + if Some(set) == current { 1e-6 } else { 0.0 };
            if gain > best.0 && (Some(set) == current || weights.iter().all(|weight| weight.0 != set)) {
                best = (gain, Some(set));
            }
        });
        best.1
    }
}
