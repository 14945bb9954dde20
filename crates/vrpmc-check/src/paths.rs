//! Partial paths in one network at given duals, and how they are extended.

use rustc_hash::FxHashMap;

use crate::fault::{Checked, ensure};
use crate::format::{Memory, NgSet};
use crate::leeway::Leeway;
use crate::links::{END, START};
use crate::network::Network;
use crate::number::Units;
use crate::prices::Prices;
use crate::resources::Extension;

/// A partial path.
#[derive(Clone, Default)]
pub struct Label {
    pub cost: Units,
    /// The bits of the sets that it remembers having visited.
    pub ng: u64,
    /// Whether it has taken a leg that is to be fixed.
    pub is_marked: bool,
    /// Its place in the trie of priced prefixes, or 0 once it has left that.
    pub prefix: u32,
    pub levels: Vec<f64>,
    pub leeway: Leeway,
    /// The rank-1 cuts whose state is not 0, with their states.
    pub states: Vec<(u32, u8)>,
}

/// An open leg, as one direction takes it.
pub struct Move {
    pub leg: u32,
    pub to: usize,
    pub cost: Units,
    pub is_marked: bool,
    /// The bits that it keeps in mind.
    ng: u64,
    /// Its row in `Pricing::remembered`.
    row: usize,
    pub extensions: Vec<Extension>,
}

pub struct Pricing<'a> {
    pub network: &'a Network<'a>,
    prices: &'a Prices<'a>,
    /// Forward and backward, then by node.
    pub moves: [Vec<Vec<Move>>; 2],
    /// By node: its bit, and its rank-1 cuts with their numerators.
    visits: Vec<(u64, Vec<(u32, u8)>)>,
    /// By open leg: a bit for each rank-1 cut whose state it keeps.
    remembered: Vec<u64>,
    /// By place in the trie and leg: the next place, and the price of getting there.
    trie: FxHashMap<(u32, u32), (u32, Units)>,
}

/// Checks that a bit never stands for two sets at one class.
pub fn check_ng_sets(sets: &[NgSet], count: usize) -> Checked {
    let mut owners = FxHashMap::default();
    ensure(sets.is_sorted_by(|a, b| a.set < b.set), "the sets are out of order")?;
    sets.iter().try_for_each(|NgSet { set, bit, memory }| {
        let mut classes = memory.pairs.iter().flat_map(|&(a, b)| [a, b]).chain(memory.classes.clone()).chain([set.0]);
        ensure(set.index() < count && *bit < 64, "a set or its bit is out of range")?;
        ensure(classes.all(|class| *owners.entry((class, bit)).or_insert(set) == set), "two sets meet on one bit")
    })
}

/// Says which of some memories remember the way between two classes, as rows of bits.
struct Memories {
    words: usize,
    by_class: FxHashMap<u32, Vec<u64>>,
    by_pair: FxHashMap<(u32, u32), Vec<u64>>,
}

impl Memories {
    fn new<'m>(memories: impl ExactSizeIterator<Item = &'m Memory>) -> Self {
        let words = memories.len().div_ceil(64);
        let mut own = Self { words, by_class: FxHashMap::default(), by_pair: FxHashMap::default() };
        for (position, memory) in memories.enumerate() {
            let mark = |row: &mut Vec<u64>| {
                row.resize(words, 0);
                row[position / 64] |= 1 << (position % 64);
            };
            memory.classes.iter().for_each(|&class| mark(own.by_class.entry(class).or_default()));
            memory.pairs.iter().for_each(|&(a, b)| mark(own.by_pair.entry((a.min(b), a.max(b))).or_default()));
        }
        own
    }

    fn between(&self, a: u32, b: u32) -> impl Iterator<Item = u64> {
        let rows = [self.by_class.get(&a), self.by_class.get(&b), self.by_pair.get(&(a.min(b), a.max(b)))];
        (0..self.words).map(move |word| {
            let [a, b, pair] = rows.map(|row| row.map_or(0, |row| row[word]));
            a & b | pair
        })
    }
}

impl<'a> Pricing<'a> {
    /// `marks` has, by leg, `None` if it is closed, and else whether it is to be fixed.
    pub fn new(
        (position, network): (usize, &'a Network<'a>),
        prices: &'a Prices<'a>,
        ng_sets: &[NgSet],
        marks: impl Iterator<Item = Option<bool>>,
    ) -> Self {
        let ng_memories = Memories::new(ng_sets.iter().map(|own| &own.memory));
        let cut_memories = Memories::new(prices.rank_one.iter().map(|own| &own.0.memory));
        let mut moves = [(); 2].map(|()| network.sets.iter().map(|_| Vec::new()).collect::<Vec<_>>());
        let mut remembered = Vec::new();
        for ((leg, at), mark) in network.legs.iter().zip(0..).zip(marks) {
            let Some((is_marked, extensions)) = mark.zip(leg.extensions.as_ref()) else { continue };
            let (a, b) = (network.classes[leg.tail], network.classes[leg.head]);
            let mut ng = 0;
            for (mut bits, sets) in ng_memories.between(a, b).zip(ng_sets.chunks(64)) {
                while bits != 0 {
                    ng |= 1 << sets[bits.trailing_zeros() as usize].bit;
                    bits &= bits - 1;
                }
            }
            let (cost, row) = (prices.of_leg(position, at, leg), remembered.len());
            remembered.extend(cut_memories.between(a, b));
            let towards = |to, extensions| Move { leg: at, to, cost, is_marked, ng, row, extensions };
            moves[0][leg.tail].push(towards(leg.head, extensions.clone()));
            moves[1][leg.head].push(towards(leg.tail, extensions.iter().map(|own| own.reversed()).collect()));
        }
        let mut by_set: FxHashMap<_, (u64, Vec<_>)> =
            ng_sets.iter().map(|own| (own.set, (1 << own.bit, Vec::new()))).collect();
        for ((cut, _), at) in prices.rank_one.iter().zip(0..) {
            cut.numerators.iter().for_each(|&(set, own)| by_set.entry(set).or_default().1.push((at, own)));
        }
        let visits = network.sets.iter().map(|set| set.and_then(|set| by_set.get(&set)).cloned().unwrap_or_default());
        let mut trie: FxHashMap<_, (u32, Units)> = FxHashMap::default();
        for &(prefix, price) in prices.prefixes.iter().filter(|own| own.0.network as usize == position) {
            let mut place = 1;
            for (done, &leg) in (1..).zip(&prefix.legs) {
                let unused = trie.len() as u32 + 2;
                let next = trie.entry((place, leg)).or_insert((unused, Units::default()));
                next.1 = next.1 + if done == prefix.legs.len() { price } else { Units::default() };
                place = next.0;
            }
        }
        Self { network, prices, moves, visits: visits.collect(), remembered, trie }
    }

    /// Whether labels can grow from both ends until they meet.
    pub fn is_bidirectional(&self) -> bool {
        let never_falls = |own: &Move| own.extensions[self.network.main].consumption >= 0.0;
        self.network.is_separable && self.trie.is_empty() && self.moves[0].iter().flatten().all(never_falls)
    }

    /// The node at which a direction starts, and its label there.
    pub fn origin(&self, direction: usize) -> (usize, Label) {
        let levels = self.network.start.clone();
        let leeway = self.network.choices.as_ref().map(|rules| rules.start(&self.network.levels)).unwrap_or_default();
        match direction {
            0 => (START, Label { levels, leeway, prefix: u32::from(!self.trie.is_empty()), ..Label::default() }),
            _ => (END, Label { levels: vec![f64::NEG_INFINITY; levels.len()], ..Label::default() }),
        }
    }

    /// Whether the choices of a rival that costs so much let it take a label's place.
    pub fn has_leeway_for(&self, rival: &Label, cost: Units, label: &Label, node: usize) -> bool {
        self.network.choices.as_ref().is_none_or(|rules| {
            rules
                .handicap(&rival.leeway, &label.leeway, self.network.sets[node].is_none())
                .is_some_and(|more| cost <= label.cost + self.prices.of_payment(-more))
        })
    }

    pub fn cuts(&self) -> usize {
        self.prices.rank_one.len()
    }

    #[inline]
    pub fn penalty(&self, cut: u32) -> Units {
        self.prices.rank_one[cut as usize].1
    }

    #[inline]
    pub fn denominator(&self, cut: u32) -> u8 {
        self.prices.rank_one[cut as usize].0.denominator
    }

    /// Takes `from` over a leg, up to but without the visit at its far end. Says whether that is allowed.
    #[inline]
    pub fn cross(&self, from: &Label, own: &Move, to: &mut Label) -> bool {
        to.ng = from.ng & own.ng;
        if to.ng & self.visits[own.to].0 != 0 {
            return false;
        }
        to.cost = from.cost + own.cost;
        to.levels.clone_from(&from.levels);
        if self.network.is_separable {
            for (level, extension) in to.levels.iter_mut().zip(&own.extensions) {
                let Some(next) = extension.apply(*level) else { return false };
                *level = next;
            }
        } else {
            let leg = &self.network.legs[own.leg as usize];
            to.leeway.clone_from(&from.leeway);
            let Some(paid) = self.network.cross_with(leg, &mut to.levels, &mut to.leeway) else { return false };
            to.cost = to.cost + self.prices.of_payment(paid);
        }
        to.is_marked = from.is_marked || own.is_marked;
        to.prefix = from.prefix;
        if from.prefix != 0 && !self.network.is_repeatable[own.leg as usize] {
            let (next, price) = self.trie.get(&(from.prefix, own.leg)).copied().unwrap_or_default();
            (to.prefix, to.cost) = (next, to.cost + price);
        }
        let is_kept = |&&(cut, _): &&(u32, u8)| self.remembered[own.row + cut as usize / 64] >> (cut % 64) & 1 != 0;
        to.states.clear();
        to.states.extend(from.states.iter().filter(is_kept));
        true
    }

    /// `dense` holds the label's state for each cut, before and after.
    #[inline]
    pub fn visit(&self, node: usize, label: &mut Label, dense: &mut [u8]) {
        let (bit, cuts) = &self.visits[node];
        label.ng |= bit;
        for &(cut, numerator) in cuts {
            let state = &mut dense[cut as usize];
            label.states.extend((*state == 0).then_some((cut, 0)));
            *state += numerator;
            if *state >= self.denominator(cut) {
                *state -= self.denominator(cut);
                label.cost = label.cost + self.penalty(cut);
            }
        }
        label.states.retain_mut(|(cut, state)| {
            *state = dense[*cut as usize];
            *state != 0
        });
    }
}

impl Label {
    /// Calls `work` with the label's states spread out over `dense`, which is all zeros before and after.
    #[inline]
    pub fn with_dense<T>(&mut self, dense: &mut [u8], work: impl FnOnce(&mut Self, &mut [u8]) -> T) -> T {
        self.states.iter().for_each(|&(cut, state)| dense[cut as usize] = state);
        let result = work(self, dense);
        self.states.iter().for_each(|&(cut, _)| dense[cut as usize] = 0);
        result
    }
}
