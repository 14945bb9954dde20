//! Extensions waiting for their turn, in fine buckets of the main resource.
//!
//! Taken in this order, and by cost within a bucket, nearly every label meets its dominators before it is stored, so
//! nothing is ever deleted. The order matters for speed only.

use super::adjacency::{Adjacency, Direction};
use crate::formulation::{SINK, SOURCE};

const BUCKETS: usize = 400;

#[derive(Clone, Copy, Debug)]
pub(super) struct PendingExtension {
    /// The order within the bucket.
    key: i32,
    pub parent: u32,
    pub step: u32,
}

impl PendingExtension {
    #[inline(always)]
    pub fn new(key: f64, parent: usize, step: usize) -> Self {
        // Whole numbers in the order of the floats, which sort faster.
        let bits = (key as f32).to_bits() as i32;
        Self { key: bits ^ ((bits >> 31) & i32::MAX), parent: parent as u32, step: step as u32 }
    }
}

#[derive(Debug)]
pub(super) struct Queue {
    buckets: Vec<Vec<PendingExtension>>,
    /// Emptied buckets, whose memory is still in the cache.
    spare: Vec<Vec<PendingExtension>>,
    current: usize,
    base: f64,
    scale: f64,
}

impl Queue {
    pub fn new(adjacency: &Adjacency<'_>) -> Self {
        let network = adjacency.network;
        let lowest = network.window(SOURCE, 0).lowest;
        let highest = network.window(SINK, 0).highest;
        let count = if network.is_acyclic { BUCKETS.max(2 * network.vertex_count()) } else { BUCKETS };
        Self {
            buckets: vec![Vec::new(); count + 1],
            spare: Vec::new(),
            current: 0,
            base: if adjacency.direction == Direction::Forward { lowest } else { -highest },
            scale: if highest > lowest { count as f64 / (highest - lowest) } else { 0.0 },
        }
    }

    #[inline(always)]
    pub fn bucket_of(&self, main: f64) -> usize {
        (((main - self.base) * self.scale) as u32 as usize).min(self.buckets.len() - 1)
    }

    #[inline(always)]
    pub fn push(&mut self, main: f64, extension: PendingExtension) {
        let bucket = self.bucket_of(main).max(self.current);
        let bucket = &mut self.buckets[bucket];
        if bucket.capacity() == 0 {
            *bucket = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(32));
        }
        bucket.push(extension);
    }

    /// The lowest bucket that holds anything.
    pub fn lowest(&self) -> Option<usize> {
        Some(self.current + self.buckets[self.current..].iter().position(|bucket| !bucket.is_empty())?)
    }

    /// Replaces `wave` by the lowest bucket, sorted, if that is below `horizon`. Gives its number.
    pub fn next_wave(&mut self, wave: &mut Vec<PendingExtension>, horizon: usize) -> Option<usize> {
        self.current = self.lowest().filter(|&lowest| lowest < horizon)?;
        let mut old = std::mem::replace(wave, std::mem::take(&mut self.buckets[self.current]));
        old.clear();
        self.spare.push(old);
        wave.sort_unstable_by_key(|extension| extension.key);
        Some(self.current)
    }

    /// Moves the extensions for which `is_taken` holds to a queue of their own.
    pub fn split_off(&mut self, is_taken: impl Fn(&PendingExtension) -> bool) -> Self {
        let take =
            |bucket: &mut Vec<PendingExtension>| bucket.extract_if(.., |extension| is_taken(extension)).collect();
        Self { buckets: self.buckets.iter_mut().map(take).collect(), spare: Vec::new(), ..*self }
    }
}
