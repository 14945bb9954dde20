//! The labels of the other direction, as bounds on what it costs to finish a path.

use std::ops::ControlFlow;

use super::adjacency::Step;
use super::cut_states::CutStateLayout;
use super::front::Front;
use super::label::{Label, Shape};
use super::store::Store;
use crate::engine::runtime::WorkMeter;
use crate::formulation::Symmetry;

/// How finely each vertex's table divides the main resource.
const LEVELS: usize = 64;

pub(super) struct Completion<'a, S: Shape> {
    pub store: &'a Store<'a, S>,
    symmetry: Option<&'a Symmetry>,
    /// By vertex of the store: the lowest main value, and the levels in one unit.
    scales: Vec<(f64, f64)>,
    /// By vertex of the store, then level: the least cost up to that level.
    least: Vec<f64>,
}

impl<'a, S: Shape> Completion<'a, S> {
    /// With a mirror, the store holds forward labels that stand for their reverses.
    pub fn new(store: &'a Store<'a, S>, symmetry: Option<&'a Symmetry>) -> Self {
        let mut least = vec![f64::INFINITY; store.vertex_count() * LEVELS];
        let mut scales = Vec::with_capacity(store.vertex_count());
        for (vertex, least) in least.chunks_exact_mut(LEVELS).enumerate() {
            let labels = || store.fronts_at(vertex).flat_map(Front::labels).map(|label| &store.labels[label]);
            let (low, high) = labels().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), label| {
                (low.min(label.main()), high.max(label.main()))
            });
            let scale = (low, if high > low { LEVELS as f64 / (high - low) } else { 0.0 });
            for label in labels() {
                let least = &mut least[level(scale, label.main())];
                *least = least.min(label.cost);
            }
            (1..LEVELS).for_each(|level| least[level] = least[level].min(least[level - 1]));
            scales.push(scale);
        }
        Self { store, symmetry, scales, least }
    }

    /// The store's vertex for the head of a step.
    #[inline(always)]
    pub fn vertex(&self, step: &Step) -> usize {
        self.symmetry.map_or(step.head, |symmetry| symmetry.vertices[step.head as usize]) as usize
    }

    /// A lower bound on every completion from the head.
    #[inline(always)]
    pub fn least(&self, step: &Step) -> f64 {
        self.least[self.vertex(step) * LEVELS + LEVELS - 1]
    }

    /// A lower bound on the completions from the head with this main value.
    #[inline(always)]
    pub fn bound(&self, step: &Step, main: f64) -> f64 {
        let vertex = self.vertex(step);
        let scale = self.scales[vertex];
        if -main < scale.0 { f64::INFINITY } else { self.least[vertex * LEVELS + level(scale, -main)] }
    }

    /// Whether a label that has crossed the step can be completed for at most `threshold`.
    #[inline(always)]
    pub fn exists(
        &self,
        step: &Step,
        crossed: &Label<S>,
        threshold: f64,
        cut_states: &CutStateLayout<'_>,
        meter: &mut WorkMeter<'_>,
    ) -> bool {
        let place = (self.vertex(step), step.class as usize);
        crossed.cost + self.bound(step, crossed.main()) <= threshold
            && self
                .store
                .completions(place, &mut crossed.clone(), threshold, cut_states, meter, |_, _| ControlFlow::Break(()))
    }
}

#[inline(always)]
fn level((low, scale): (f64, f64), main: f64) -> usize {
    (((main - low) * scale) as u32 as usize).min(LEVELS - 1)
}
