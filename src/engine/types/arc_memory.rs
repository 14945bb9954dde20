//! Where a path keeps in mind a visit (for ng-sets) or a cut's state. It forgets on every other arc.

use serde::{Deserialize, Serialize};

use crate::formulation::ClassId;

/// A set of unordered pairs of classes, so that a path and its reverse remember the same.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ArcMemory {
    /// All arcs between these are remembered. Sorted.
    classes: Vec<ClassId>,
    /// Further arcs, in both directions. Sorted.
    pairs: Vec<(ClassId, ClassId)>,
}

impl ArcMemory {
    pub fn of_classes(classes: impl IntoIterator<Item = ClassId>) -> Self {
        let mut memory = Self::default();
        classes.into_iter().for_each(|class| memory.add_class(class));
        memory
    }

    #[inline]
    pub fn remembers(&self, from: ClassId, to: ClassId) -> bool {
        (self.classes.contains(&from) && self.classes.contains(&to)) || self.pairs.binary_search(&(from, to)).is_ok()
    }

    pub fn add_class(&mut self, class: ClassId) {
        insert(&mut self.classes, class);
    }

    pub fn add_pair(&mut self, a: ClassId, b: ClassId) {
        if !self.remembers(a, b) {
            insert(&mut self.pairs, (a, b));
            insert(&mut self.pairs, (b, a));
        }
    }

    pub fn classes(&self) -> &[ClassId] {
        &self.classes
    }

    /// Each in one direction.
    pub fn pairs(&self) -> impl Iterator<Item = (ClassId, ClassId)> {
        self.pairs.iter().copied().filter(|(a, b)| a <= b)
    }

    /// The classes at which something may be in mind. One may come twice.
    pub fn touched(&self) -> impl Iterator<Item = ClassId> + Clone {
        let paired = self.pairs.chunk_by(|a, b| a.0 == b.0).map(|pairs| pairs[0].0);
        self.classes.iter().copied().chain(paired)
    }

    /// The classes to which the way from `class` is remembered. One may come twice.
    pub fn neighbours(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        let clique = if self.classes.binary_search(&class).is_ok() { &self.classes[..] } else { &[] };
        let pairs = self.pairs[self.pairs.partition_point(|pair| pair.0 < class)..].iter();
        clique.iter().copied().chain(pairs.take_while(move |pair| pair.0 == class).map(|pair| pair.1))
    }
}

fn insert<T: Ord>(sorted: &mut Vec<T>, item: T) {
    if let Err(position) = sorted.binary_search(&item) {
        sorted.insert(position, item);
    }
}
