//! The map that takes each path of a symmetric network to its reverse.

use super::index::NetworkArcId;
use super::network::{Network, SINK, SOURCE};
use crate::tolerance::REORDERED_SUM;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Symmetry {
    pub vertices: Vec<u32>,
    pub arcs: Vec<u32>,
    /// Whether each arc's image passes the same stops, and no arc is repeatable.
    pub keeps_stops: bool,
}

impl Symmetry {
    #[inline]
    pub fn image(&self, arc: NetworkArcId) -> NetworkArcId {
        NetworkArcId(self.arcs[arc])
    }

    /// Whether these weights on arcs give each path and its reverse the same total. They do if the difference between
    /// an arc and its image is a difference of potentials that are zero at both ends.
    ///
    /// Each arc may miss by the round-off in its own numbers, which a path over it pays and a bound allows for. A huge
    /// weight elsewhere hides nothing. Weights that are multiples of a `step` never miss by one.
    pub fn preserves(&self, network: &Network, weights: &[f64], step: Option<f64>) -> bool {
        let pair = |arc: usize| [weights[arc], weights[self.arcs[arc] as usize]];
        let max_slack = step.map_or(f64::INFINITY, |step| step / 4.0);
        let mut potentials = vec![None; network.vertex_count()];
        potentials[SOURCE] = Some(0.0);
        potentials[SINK] = Some(0.0);
        let mut queue = std::collections::VecDeque::from([(SOURCE, 0.0)]);
        while let Some((tail, potential)) = queue.pop_front() {
            for &arc in &network.outgoing[tail] {
                let head = network.head(arc as usize);
                let [own, image] = pair(arc as usize);
                let reached: f64 = potential + (own - image);
                let slack = REORDERED_SUM * (own.abs() + image.abs() + f64::abs(potential) + reached.abs());
                match potentials[head] {
                    Some(known) if f64::abs(known - reached) > slack.min(max_slack) => return false,
                    Some(_) => {}
                    None => {
                        potentials[head] = Some(reached);
                        queue.push_back((head, reached));
                    }
                }
            }
        }
        true
    }
}
