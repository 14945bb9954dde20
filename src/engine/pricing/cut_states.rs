//! Where the states of the rank-1 cuts live in a label.
//!
//! A cut with denominator d has a field of d - 1 bits, of which the lowest s are set in state s. So "a higher state"
//! and "states that add up to d" are both one AND. Cuts whose memories share no class share bits, and the cuts with the
//! largest duals get the lowest bits, which the SIMD filter sees.

use super::kernel::PenaltyTables;
use crate::engine::types::{ArcMemory, RankOneCut};
use crate::formulation::VertexClasses;
use crate::util::bits::ones;
use crate::util::lists::Lists;

/// What a visit does to one cut.
#[derive(Clone, Copy, Debug)]
pub(super) struct Increment {
    word: u32,
    shift: u8,
    numerator: u8,
    denominator: u8,
    penalty: f64,
}

/// Some bits of one word, which an arc keeps if the memory has it.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub word: usize,
    pub bits: u64,
    pub memory: &'a ArcMemory,
}

pub(super) struct CutStateLayout<'a> {
    pub classes: VertexClasses,
    pub words: usize,
    /// By class: the fields that may be in use there.
    pub fields: Lists<Field<'a>>,
    increments: Lists<Increment>,
    /// By class, then bit: minus the dual of the bit's cut.
    penalties: Vec<f64>,
    /// By class, then bit: the bit as far from the other end of its field.
    opposites: Vec<u8>,
    /// By class, then word: the bits that belong to the same cut as the bit below them.
    continuations: Vec<u64>,
    tables: Vec<PenaltyTables>,
}

impl<'a> CutStateLayout<'a> {
    /// `cuts` come with their penalties, the largest first.
    pub fn new(classes: VertexClasses, cuts: &[(&'a RankOneCut, f64)]) -> Self {
        let mut taken: Vec<Vec<u64>> = Vec::new();
        let mut placed = Vec::new();
        for &(cut, penalty) in cuts {
            let memory = cut.memory.as_ref().expect("cuts have full memory only in a pool");
            let width = cut.denominator - 1;
            let (word, shift) = (0..)
                .find_map(|word| {
                    if word == taken.len() {
                        taken.push(vec![0; classes.count]);
                    }
                    let free = !memory.touched().fold(0, |busy, class| busy | taken[word][class.index()]);
                    let starts = (0..width).fold(u64::MAX, |starts, offset| starts & (free >> offset));
                    (starts != 0).then(|| (word, starts.trailing_zeros() as u8))
                })
                .expect("a new word has room");
            let bits = ((1 << width) - 1) << shift;
            memory.touched().for_each(|class| taken[word][class.index()] |= bits);
            placed.push((cut, penalty, shift, Field { word, bits, memory }));
        }

        let words = taken.len();
        let fields =
            placed.iter().flat_map(|&(.., field)| field.memory.touched().map(move |class| (class.index(), field)));
        let increments = placed.iter().flat_map(|&(cut, penalty, shift, field)| {
            let word = field.word as u32;
            let denominator = cut.denominator;
            let increment = move |numerator| Increment { word, shift, numerator, denominator, penalty };
            cut.weights.iter().map(move |&(set, numerator)| (set.index(), increment(numerator)))
        });
        let mut cut_states = Self {
            classes,
            words,
            fields: Lists::grouped(classes.count, fields),
            increments: Lists::grouped(classes.count, increments),
            penalties: vec![0.0; classes.count * words * 64],
            opposites: vec![0; classes.count * words * 64],
            continuations: vec![0; classes.count * words],
            tables: vec![PenaltyTables::default(); if words == 0 { 1 } else { classes.count }],
        };
        for &(cut, penalty, shift, field) in &placed {
            for word in field.memory.touched().map(|class| class.index() * words + field.word) {
                cut_states.continuations[word] |= field.bits & (field.bits << 1);
                for bit in ones(field.bits) {
                    cut_states.penalties[64 * word + bit] = penalty;
                    cut_states.opposites[64 * word + bit] = 2 * shift + cut.denominator - 2 - bit as u8;
                }
            }
        }
        for class in (0..classes.count).filter(|&class| !cut_states.fields[class].is_empty()) {
            let word = class * words;
            cut_states.tables[class] =
                PenaltyTables::new(&cut_states.penalties[64 * word..], cut_states.continuations[word] as u32);
        }
        cut_states
    }

    #[inline(always)]
    pub fn tables(&self, class: usize) -> &PenaltyTables {
        &self.tables[if self.words == 0 { 0 } else { class }]
    }

    /// Counts a visit to the class, and gives the penalties that fall due.
    #[inline(always)]
    pub fn visit(&self, class: usize, states: &mut [u64]) -> f64 {
        let mut due = 0.0;
        for increment in &self.increments[class] {
            let word = &mut states[if states.len() == 1 { 0 } else { increment.word as usize }];
            let field = (*word >> increment.shift) & ((1 << (increment.denominator - 1)) - 1);
            let raised = ((field + 1) << increment.numerator) - 1;
            let overflows = raised >> (increment.denominator - 1) != 0;
            due += if overflows { increment.penalty } else { 0.0 };
            let new = if overflows { raised >> increment.denominator } else { raised };
            *word ^= (field ^ new) << increment.shift;
        }
        due
    }

    /// Takes from `budget` the penalty of each cut that has a bit in `bits`, and gives what is left unless it runs out.
    #[inline(always)]
    pub fn charge(&self, class: usize, bits: impl Iterator<Item = u64>, mut budget: f64) -> Option<f64> {
        for (word, bits) in (class * self.words..).zip(bits) {
            for bit in ones(bits & !((bits << 1) & self.continuations[word])) {
                budget -= self.penalties[64 * word + bit];
                if budget < 0.0 {
                    return None;
                }
            }
        }
        Some(budget)
    }

    /// The steps along which a rival with these higher states may lose more than `slack`. `keepers` is by state bit.
    #[inline(always)]
    pub fn doubtful_steps(
        &self,
        class: usize,
        higher: impl Iterator<Item = u64>,
        mut slack: f64,
        keepers: &[u64],
    ) -> u64 {
        let mut steps = 0;
        for ((word, bits), keepers) in (class * self.words..).zip(higher).zip(keepers.chunks_exact(64)) {
            for bit in ones(bits & !((bits << 1) & self.continuations[word])) {
                let penalty = self.penalties[64 * word + bit];
                let is_affordable = penalty <= slack;
                slack -= if is_affordable { penalty } else { 0.0 };
                steps |= if is_affordable { 0 } else { keepers[bit] };
            }
        }
        steps
    }

    /// Turns each field end for end. The result meets another label's states where the two add up to a penalty.
    #[inline(always)]
    pub fn oppose(&self, class: usize, states: &mut [u64]) {
        for (word, bits) in (class * self.words..).zip(states) {
            *bits = ones(*bits).fold(0, |opposed, bit| opposed | 1 << self.opposites[64 * word + bit]);
        }
    }
}
