//! Values at run time. The checker knows every type, so they carry none.

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::budget::Lease;
use super::dependent::Dependent;
use super::network::Network;
use crate::ir::{Curve, Term};

/// A number, a truth value, or the position of a row, a vertex, a text or a tuple. Equal values are equal atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Atom(u64);

impl Atom {
    /// No value: as a number it would be a NaN.
    pub const UNSET: Atom = Atom(u64::MAX);

    pub fn from_number(value: f64) -> Self {
        // Adding zero turns -0 into 0.
        Atom((value + 0.0).to_bits())
    }

    pub fn from_truth(value: bool) -> Self {
        Atom(value.into())
    }

    pub fn from_position(position: usize) -> Self {
        Atom(position as u64)
    }

    pub fn number(self) -> f64 {
        f64::from_bits(self.0)
    }

    pub fn truth(self) -> bool {
        self.0 != 0
    }

    pub fn position(self) -> usize {
        self.0 as usize
    }
}

impl Hash for Atom {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Whole numbers differ only in their high bits, which a multiplicative hash does not spread.
        state.write_u64(self.0 ^ (self.0 >> 32));
    }
}

/// The flattened indices of a member, or the values of a tuple.
pub(super) type Key = SmallVec<[Atom; 4]>;

#[derive(Clone)]
pub(super) enum Value {
    /// Of something that failed.
    Unset,
    Atom(Atom),
    Set(Rc<Set>),
    Network(Rc<Network>),
    Linear(Rc<Linear>),
    Curve(Rc<(Curve, Lease)>),
    Dependent(Rc<Dependent>),
}

/// The value of a `let` in variables.
pub(super) struct Linear {
    pub constant: f64,
    pub terms: Vec<Term>,
    pub _lease: Lease,
}

/// Distinct atoms in the order of their first appearance.
#[derive(Default)]
pub(super) struct Set {
    items: Vec<Atom>,
    /// Whether the items are other than consecutive positions, as a table's rows are.
    is_scattered: bool,
    positions: OnceCell<FxHashMap<Atom, u32>>,
    pub lease: Option<Lease>,
}

impl Set {
    /// About what an element takes, with its share of the index.
    pub const BYTES_PER_ITEM: usize = 32;
    /// Up to this size a scan beats an index.
    const FEW: usize = 8;

    pub fn from_distinct(items: impl IntoIterator<Item = Atom>) -> Self {
        let items: Vec<Atom> = items.into_iter().collect();
        let is_scattered = items.windows(2).any(|pair| pair[1].0 != pair[0].0.wrapping_add(1));
        Self { items, is_scattered, ..Self::default() }
    }

    pub fn items(&self) -> &[Atom] {
        &self.items
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn is_consecutive(&self) -> bool {
        !self.is_scattered
    }

    #[inline(always)]
    pub fn position(&self, atom: Atom) -> Option<usize> {
        if self.is_scattered {
            return self.search(atom);
        }
        let offset = atom.0.wrapping_sub(self.items.first()?.0);
        (offset < self.items.len() as u64).then_some(offset as usize)
    }

    fn search(&self, atom: Atom) -> Option<usize> {
        if self.items.len() <= Self::FEW {
            return self.items.iter().position(|&item| item == atom);
        }
        let positions = self.positions.get_or_init(|| self.items.iter().copied().zip(0..).collect());
        positions.get(&atom).map(|&position| position as usize)
    }

    /// Adds an atom unless it is there, and gives its position.
    #[inline]
    pub fn insert(&mut self, atom: Atom) -> usize {
        self.position(atom).unwrap_or_else(|| {
            self.is_scattered |= self.items.last().is_some_and(|last| atom.0 != last.0.wrapping_add(1));
            if let Some(positions) = self.positions.get_mut() {
                positions.insert(atom, self.items.len() as u32);
            }
            self.items.push(atom);
            self.items.len() - 1
        })
    }
}
