//! The dynamic programme that picks vertices and legs for a sequence of sets: directions, refills and parallel arcs.

use super::graph::{Graph, positive};
use super::route::Visit;
use super::shape::NONE;
use super::tuning::{TUNING, WORK};
use crate::control::Work;

#[derive(Clone, Copy)]
struct Label<const R: usize> {
    /// With penalties.
    cost: f64,
    values: [f64; R],
    vertex: u32,
    leg: u32,
    parent: u32,
}

impl<const R: usize> Label<R> {
    /// How much more than `other` this can come to. A higher value causes at most as much excess as it is higher.
    #[inline(always)]
    fn regret(&self, other: &Self, weights: &[f64; R]) -> f64 {
        let behind = |slot: usize| weights[slot] * positive(self.values[slot] - other.values[slot]);
        (0..R).fold(self.cost - other.cost, |sum, slot| sum + behind(slot))
    }
}

#[derive(Default)]
pub(super) struct Chooser<const R: usize> {
    labels: Vec<Label<R>>,
    /// By position: the least that the rest of the route costs.
    rest: Vec<f64>,
}

impl<const R: usize> Chooser<R> {
    /// Looks for vertices and legs that bring the route's value below `bound`, and says whether it wrote any.
    pub fn choose(
        &mut self,
        graph: &Graph<'_, R>,
        visits: &mut [Visit<R>],
        weights: &[f64; R],
        bound: f64,
        work: &mut Work,
    ) -> bool {
        fn vertices<'v, const R: usize>(graph: &'v Graph<'_, R>, visit: &'v Visit<R>) -> &'v [u32] {
            if visit.set == NONE { std::slice::from_ref(&visit.vertex) } else { &graph.vertices[visit.set as usize] }
        }
        self.rest.clear();
        self.rest.resize(visits.len(), 0.0);
        for position in (1..visits.len()).rev() {
            let mut least = f64::INFINITY;
            for &tail in vertices(graph, &visits[position - 1]) {
                for &head in vertices(graph, &visits[position]) {
                    least = least.min(graph.costs[graph.legs.cheapest(tail, head) as usize]);
                }
            }
            self.rest[position - 1] = self.rest[position] + least;
        }

        self.labels.clear();
        self.labels.push(Label { cost: 0.0, values: graph.start, vertex: visits[0].vertex, leg: NONE, parent: NONE });
        let mut layer = 0..1;
        let mut steps = 0;
        for (position, visit) in visits.iter().enumerate().skip(1) {
            let ceiling = bound - self.rest[position];
            for &vertex in vertices(graph, visit) {
                let first = self.labels.len();
                for parent in layer.clone() {
                    let from = self.labels[parent];
                    for leg in graph.legs.between(from.vertex, vertex) {
                        if from.cost + graph.costs[leg as usize] >= ceiling {
                            break;
                        }
                        steps += 1;
                        let mut label = Label { vertex, leg, parent: parent as u32, ..from };
                        label.cost += graph.advance(leg, &mut label.values, weights);
                        if label.cost < ceiling {
                            self.offer(first, label, weights);
                        }
                    }
                }
            }
            layer = layer.end..self.labels.len();
        }
        *work += steps * (WORK.label + graph.step_work) + visits.len() as Work * WORK.layer;

        let Some(mut at) = layer.min_by(|&a, &b| self.labels[a].cost.total_cmp(&self.labels[b].cost)) else {
            return false;
        };
        for visit in visits[1..].iter_mut().rev() {
            let label = &self.labels[at];
            visit.vertex = label.vertex;
            visit.leg = label.leg;
            at = label.parent as usize;
        }
        true
    }

    /// Adds `label` to those from `first` on, which are at one vertex, unless one of them is as good.
    #[inline(always)]
    fn offer(&mut self, first: usize, label: Label<R>, weights: &[f64; R]) {
        if self.labels[first..].iter().any(|rival| rival.regret(&label, weights) <= 0.0) {
            return;
        }
        let mut at = first;
        while let Some(rival) = self.labels.get(at) {
            if label.regret(rival, weights) <= 0.0 {
                self.labels.swap_remove(at);
            } else {
                at += 1;
            }
        }
        self.labels.push(label);
        if self.labels.len() - first > TUNING.labels {
            self.drop_least_missed(first, weights);
        }
    }

    fn drop_least_missed(&mut self, first: usize, weights: &[f64; R]) {
        let mut least = (f64::INFINITY, first);
        for (at, label) in self.labels.iter().enumerate().skip(first) {
            for (other, rival) in self.labels.iter().enumerate().skip(first) {
                let regret = rival.regret(label, weights);
                if other != at && regret < least.0 {
                    least = (regret, at);
                }
            }
        }
        self.labels.swap_remove(least.1);
    }
}
