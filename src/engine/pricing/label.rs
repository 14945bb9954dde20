//! Labels, in sizes fixed at compile time for the common shapes of pricing problem.

use smallvec::{SmallVec, smallvec};

use crate::formulation::{Bits, Leeway, Scheme, dominates};

/// A label's binary resources, which take no room in the shapes that have none.
pub(super) trait BinaryWord: Copy + Send + Sync {
    fn new(bits: Bits) -> Self;
    fn bits(self) -> Bits;
}

impl BinaryWord for () {
    fn new(_: Bits) {}

    fn bits(self) -> Bits {
        0
    }
}

impl BinaryWord for Bits {
    fn new(bits: Bits) -> Self {
        bits
    }

    fn bits(self) -> Bits {
        self
    }
}

/// A label's leeway, which takes no room in the shapes that have none.
pub(super) trait LeewaySlot: Clone + Default + Send + Sync {
    fn get(&self) -> Option<&Leeway> {
        None
    }
    fn get_mut(&mut self) -> Option<&mut Leeway> {
        None
    }
}

impl LeewaySlot for () {}

impl LeewaySlot for Leeway {
    #[inline(always)]
    fn get(&self) -> Option<&Leeway> {
        Some(self)
    }
    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut Leeway> {
        Some(self)
    }
}

/// How many resources and words of cut states a label has.
pub(super) trait Shape: 'static {
    type Values: AsRef<[f64]> + AsMut<[f64]> + Clone + Send + Sync;
    type States: AsRef<[u64]> + AsMut<[u64]> + Clone + Send + Sync;
    type BinaryResources: BinaryWord;
    type Leeway: LeewaySlot;
    /// Whether arcs may have dependencies, programs and binary resources.
    const IS_GENERAL: bool;

    fn zeros(resources: usize, words: usize) -> (Self::Values, Self::States);
}

pub(super) struct Fixed<const RESOURCES: usize, const WORDS: usize>;

impl<const RESOURCES: usize, const WORDS: usize> Shape for Fixed<RESOURCES, WORDS> {
    type Values = [f64; RESOURCES];
    type States = [u64; WORDS];
    type BinaryResources = ();
    type Leeway = ();
    const IS_GENERAL: bool = false;

    fn zeros(_: usize, _: usize) -> (Self::Values, Self::States) {
        ([0.0; RESOURCES], [0; WORDS])
    }
}

/// A few items that are copied as one block.
#[derive(Clone, Copy)]
pub(super) struct Few<T, const N: usize> {
    items: [T; N],
    len: usize,
}

impl<T, const N: usize> AsRef<[T]> for Few<T, N> {
    #[inline(always)]
    fn as_ref(&self) -> &[T] {
        &self.items[..self.len.min(N)]
    }
}

impl<T, const N: usize> AsMut<[T]> for Few<T, N> {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len.min(N)]
    }
}

/// Like `General`, but with no room on the heap.
pub(super) struct Bounded;

impl Bounded {
    pub const RESOURCES: usize = 5;
    pub const WORDS: usize = 4;
}

impl Shape for Bounded {
    type Values = Few<f64, { Self::RESOURCES }>;
    type States = Few<u64, { Self::WORDS }>;
    type Leeway = ();
    type BinaryResources = Bits;
    const IS_GENERAL: bool = true;

    fn zeros(resources: usize, words: usize) -> (Self::Values, Self::States) {
        (Few { items: [0.0; _], len: resources }, Few { items: [0; _], len: words })
    }
}

/// Any number of resources and words, and a leeway if `L` is one.
pub(super) struct General<L>(L);

impl<L: LeewaySlot + 'static> Shape for General<L> {
    type Leeway = L;
    type Values = SmallVec<[f64; 6]>;
    type States = SmallVec<[u64; 4]>;
    type BinaryResources = Bits;
    const IS_GENERAL: bool = true;

    fn zeros(resources: usize, words: usize) -> (Self::Values, Self::States) {
        (smallvec![0.0; resources], smallvec![0; words])
    }
}

/// A path from the source, or back from the sink.
pub(super) struct Label<S: Shape> {
    /// The reduced cost.
    pub cost: f64,
    pub values: S::Values,
    pub binaries: S::BinaryResources,
    pub ng: u64,
    pub states: S::States,
    pub leeway: S::Leeway,
    /// The steps from its vertex along which no other label dominates it, as bits of the `ArcGroups`.
    pub needed: u64,
    /// The label that this one extends, and the step from it. Label 0 is the start and has neither.
    pub parent: u32,
    pub step: u32,
}

impl<S: Shape> Clone for Label<S> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { values: self.values.clone(), states: self.states.clone(), leeway: self.leeway.clone(), ..*self }
    }
}

impl<S: Shape> Label<S> {
    #[inline(always)]
    pub fn main(&self) -> f64 {
        self.values.as_ref()[0]
    }

    /// The first values in single precision, each times `sign`.
    #[inline(always)]
    pub fn rounded_values<const N: usize>(&self, sign: f64) -> [f32; N] {
        std::array::from_fn(|n| self.values.as_ref().get(n).map_or(0.0, |&value| (sign * value) as f32))
    }

    #[inline(always)]
    pub fn low_states(&self) -> u32 {
        self.states.as_ref().first().map_or(0, |&word| word as u32)
    }

    /// If every way on from `other` is open to this label: the most that its choices then pay more.
    #[inline(always)]
    pub fn handicap(&self, other: &Self, choices: Option<&Scheme>) -> Option<f64> {
        (self.binaries.bits() == other.binaries.bits() && dominates(self.values.as_ref(), other.values.as_ref()))
            .then_some(())?;
        match (self.leeway.get(), other.leeway.get(), choices) {
            (Some(own), Some(other), Some(scheme)) => scheme.handicap(own, other),
            _ => Some(0.0),
        }
    }
}
