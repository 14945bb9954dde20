//! ng-sets: a path may not return to a set while it remembers the last visit (Baldacci, Mingozzi and Roberti 2011).
//!
//! A label has 64 bits for this. Sets whose memories share no class share a bit, so crossing an arc is one mask.

use serde::{Deserialize, Serialize};

use super::arc_memory::ArcMemory;
use super::column::Column;
use crate::formulation::{ClassId, Formulation};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NgSets {
    /// By set.
    memories: Vec<ArcMemory>,
    /// By set: its bit in a label, or 0 while it is remembered nowhere.
    bits: Vec<u64>,
    /// By class: the bits that have an owner there.
    taken: Vec<u64>,
}

impl NgSets {
    /// Each set remembers the `size - 1` sets nearest to it.
    pub fn new(formulation: &Formulation, size: usize) -> Self {
        let classes = formulation.classes;
        let mut ng = Self {
            memories: vec![ArcMemory::default(); classes.sets],
            bits: vec![0; classes.sets],
            taken: vec![0; classes.count],
        };
        let mut memories = ng.memories.clone();
        if formulation.subproblems.iter().any(|subproblem| !subproblem.network.is_acyclic) {
            for (class, neighbours) in (0..).map(ClassId).zip(formulation.neighbours.iter()) {
                for set in neighbours.iter().copied().map(ClassId).take(size.saturating_sub(1)) {
                    memories[set].add_class(set);
                    memories[set].add_class(class);
                }
            }
        }
        for (set, memory) in memories.into_iter().enumerate() {
            ng.replace(ClassId::new(set), memory);
        }
        ng
    }

    /// The sets that have a bit, each with its memory.
    pub fn memories(&self) -> impl Iterator<Item = (u64, &ArcMemory)> + Clone {
        self.bits.iter().copied().zip(&self.memories).filter(|&(bit, _)| bit != 0)
    }

    pub fn memory(&self, set: ClassId) -> &ArcMemory {
        &self.memories[set]
    }

    /// The bit that a visit to the class sets.
    pub fn bit(&self, class: ClassId) -> u64 {
        self.bits.get(class.index()).copied().unwrap_or(0)
    }

    pub fn allows(&self, formulation: &Formulation, column: &Column) -> bool {
        column.cycles(formulation).all(|cycle| !self.forbids(cycle))
    }

    pub fn forbids(&self, cycle: &[ClassId]) -> bool {
        cycle.windows(2).all(|pair| self.memories[cycle[0]].remembers(pair[0], pair[1]))
    }

    /// Makes a set remembered along a cycle from it back to it. Fails if a class would then remember over `cap` sets.
    pub fn forbid(&mut self, formulation: &Formulation, cycle: &[ClassId], cap: u32) -> bool {
        let set = cycle[0];
        let mut memory = self.memories[set].clone();
        let is_new = |class: ClassId| self.memories[set].touched().all(|known| known != class);
        if cycle.iter().any(|&class| self.taken[class].count_ones() >= cap && is_new(class)) {
            return false;
        }
        // A stop lies between many sets, so only the arcs in use remember through it.
        cycle.iter().filter(|&&class| formulation.classes.is_set(class)).for_each(|&class| memory.add_class(class));
        cycle.windows(2).for_each(|pair| memory.add_pair(pair[0], pair[1]));
        self.replace(set, memory)
    }

    /// Gives a set a wider memory and the lowest bit that is free all over it, if there is one.
    fn replace(&mut self, set: ClassId, memory: ArcMemory) -> bool {
        let old = self.bits[set];
        self.memories[set].touched().for_each(|class| self.taken[class] &= !old);
        let busy = memory.touched().fold(0, |busy, class| busy | self.taken[class]);
        let fits = busy != u64::MAX;
        if fits && memory.touched().next().is_some() {
            self.bits[set] = 1 << busy.trailing_ones();
            self.memories[set] = memory;
        }
        self.memories[set].touched().for_each(|class| self.taken[class] |= self.bits[set]);
        fits
    }
}
