//! A graph as the engine sees it: bodies folded into arcs, and packing sets on vertices only.

use super::program::{self, Instruction};
use super::{Flags, Link, Slope, Transfer};
use crate::budget::Budget;
use crate::ir::{ArcId, GraphId, ResourceId};
use crate::lists::Lists;

pub(crate) const SOURCE: usize = 0;
pub(crate) const SINK: usize = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Network {
    /// What each vertex stands for across all networks; see `Sites`.
    pub sites: Vec<u32>,
    /// Resource 0 is the main one: it is bounded and never falls.
    pub resources: Vec<NetworkResource>,
    pub arcs: Arcs,
    /// The arcs out of each vertex, and into it.
    pub outgoing: Lists<u32>,
    pub incoming: Lists<u32>,
    /// By vertex, then resource: the values that a feasible path can have there.
    pub windows: Vec<Window>,
    /// What a visit adds to the model's rows. The sink holds what each path adds.
    pub vertex_terms: Lists<(u32, f64)>,
    /// What an arc adds to the model's rows beyond its head's terms.
    pub arc_terms: Lists<(u32, f64)>,
    /// By arc: a bit for each of `Formulation::capacities` that the arc may give back.
    pub refills: Vec<u8>,
    /// By arc: whether a path could take it any number of times. Such an arc is in no row, and must stay in none.
    pub is_silent: Vec<bool>,
    /// Present if every path has a reverse with the same cost and terms. Then the forward values along a path are
    /// the backward values along its reverse.
    pub mirror: Option<Mirror>,
    pub flags: Option<Flags>,
    pub slope: Option<Slope>,
    pub is_acyclic: bool,
    /// Whether labeling ends without the other resources, so that it may try to do without them.
    pub main_suffices: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NetworkResource {
    pub role: Role,
    /// The value at the source.
    pub start: f64,
    /// The highest value allowed at the sink.
    pub end: f64,
    /// How much more of it each arc may use before a feasible path is lost. `None` where all its numbers are whole.
    pub slack: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Declared(ResourceId),
    /// The vertex's place in a topological order.
    Position,
    /// A count of visits to packing sets, which ends cycles that nothing else bounds.
    Visits,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    pub lowest: f64,
    pub highest: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mirror {
    pub vertices: Vec<u32>,
    pub arcs: Vec<u32>,
    /// Whether each arc's image passes the same stops, and no arc is silent.
    pub keeps_stops: bool,
}

/// Parallel arrays with one entry or list for each arc.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Arcs {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    /// The arc's whole share of the objective, but for what its program pays.
    pub costs: Vec<f64>,
    /// The part of the cost that is not the head's: a measure of nearness.
    pub lengths: Vec<f32>,
    /// By arc, then resource.
    pub transfers: Vec<Transfer>,
    pub links: Lists<Link>,
    /// Where a program is not empty it is the truth, and transfers and links are a relaxation of it.
    pub programs: Lists<Instruction>,
    /// The least that the program pays.
    pub least_payments: Vec<f64>,
    /// The model's arcs that this one stands for: none, one or a chain.
    pub origins: Lists<ArcId>,
    /// The sites of the vertices inside that chain.
    pub stops: Lists<u32>,
    /// Variables and their factors, by ascending variable.
    pub maps: Lists<(u32, f64)>,
}

/// One arc on its way into `Arcs`.
#[derive(Clone, Copy, Default)]
pub(super) struct ArcParts<'a> {
    pub tail: u32,
    pub head: u32,
    pub cost: f64,
    pub length: f32,
    pub transfers: &'a [Transfer],
    pub links: &'a [Link],
    pub program: &'a [Instruction],
    pub least_payment: f64,
    pub origins: &'a [ArcId],
    pub stops: &'a [u32],
    pub maps: &'a [(u32, f64)],
}

impl ArcParts<'_> {
    /// What the arc takes in `Arcs`.
    pub fn bytes(&self) -> usize {
        let lists = size_of_val(self.transfers) + size_of_val(self.links) + size_of_val(self.program);
        48 + lists + size_of_val(self.origins) + size_of_val(self.stops) + size_of_val(self.maps)
    }
}

impl Arcs {
    /// Keeps the marked arcs, in place.
    pub(super) fn retain(&mut self, is_kept: &[bool], budget: &Budget<'_>) -> Option<()> {
        fn retain<T>(items: &mut Vec<T>, is_kept: &[bool], budget: &Budget<'_>) -> Option<()> {
            let width = items.len() / is_kept.len();
            let mut marks = is_kept.iter().flat_map(|&is_kept| std::iter::repeat_n(is_kept, width));
            items.retain(|_| marks.next() == Some(true));
            items.shrink_to_fit();
            budget.work(is_kept.len())
        }
        retain(&mut self.tails, is_kept, budget)?;
        retain(&mut self.heads, is_kept, budget)?;
        retain(&mut self.costs, is_kept, budget)?;
        retain(&mut self.lengths, is_kept, budget)?;
        retain(&mut self.transfers, is_kept, budget)?;
        retain(&mut self.least_payments, is_kept, budget)?;
        self.links.retain(is_kept);
        self.programs.retain(is_kept);
        budget.work(is_kept.len())?;
        self.origins.retain(is_kept);
        self.stops.retain(is_kept);
        self.maps.retain(is_kept);
        budget.work(is_kept.len())
    }

    pub(super) fn push(&mut self, arc: ArcParts<'_>) {
        self.tails.push(arc.tail);
        self.heads.push(arc.head);
        self.costs.push(arc.cost);
        self.lengths.push(arc.length);
        self.transfers.extend_from_slice(arc.transfers);
        self.links.push_slice(arc.links);
        self.programs.push_slice(arc.program);
        self.least_payments.push(arc.least_payment);
        self.origins.push_slice(arc.origins);
        self.stops.push_slice(arc.stops);
        self.maps.push_slice(arc.maps);
    }
}

impl Network {
    pub fn vertex_count(&self) -> usize {
        self.sites.len()
    }

    pub fn arc_count(&self) -> usize {
        self.arcs.tails.len()
    }

    #[inline]
    pub fn tail(&self, arc: usize) -> usize {
        self.arcs.tails[arc] as usize
    }

    #[inline]
    pub fn head(&self, arc: usize) -> usize {
        self.arcs.heads[arc] as usize
    }

    #[inline]
    pub fn transfers(&self, arc: usize) -> &[Transfer] {
        let count = self.resources.len();
        &self.arcs.transfers[arc * count..][..count]
    }

    #[inline]
    pub fn window(&self, vertex: usize, resource: usize) -> Window {
        self.windows[vertex * self.resources.len() + resource]
    }

    /// How many resources a label holds as numbers. The others are flags.
    pub fn numeric_resources(&self) -> usize {
        self.flags.as_ref().map_or(self.resources.len(), |flags| flags.first)
    }

    /// Whether backward labels are only a relaxation.
    pub fn is_one_way(&self) -> bool {
        self.has_programs() && self.slope.is_none()
    }

    /// Whether some arc needs its program.
    pub fn has_programs(&self) -> bool {
        !self.arcs.programs.items().is_empty()
    }

    /// Whether the transfers say all: no resource depends on another, and no cost on a resource.
    pub fn is_separable(&self) -> bool {
        !self.has_programs() && self.arcs.links.items().is_empty()
    }

    /// Takes forward values over an arc. Gives what its program pays, or `None` if the arc is infeasible.
    /// A path that reaches the sink this way is feasible.
    #[inline]
    pub fn extend(&self, arc: usize, from: &[f64], to: &mut [f64]) -> Option<f64> {
        for ((transfer, &value), new) in self.transfers(arc).iter().zip(from).zip(to.iter_mut()) {
            if value > transfer.limit {
                return None;
            }
            *new = transfer.apply(value);
        }
        self.extend_dependent(arc, from, to)
    }

    /// Corrects what the transfers have put in `to` by the arc's links or program.
    #[inline]
    pub fn extend_dependent(&self, arc: usize, from: &[f64], to: &mut [f64]) -> Option<f64> {
        let program = &self.arcs.programs[arc];
        if program.is_empty() {
            for link in &self.arcs.links[arc] {
                to[link.to as usize] = to[link.to as usize].max(from[link.from as usize] + link.gain);
            }
            return Some(0.0);
        }
        // Programs know nothing of hidden resources.
        for ((resource, new), &value) in self.resources.iter().zip(to.iter_mut()).zip(from) {
            if matches!(resource.role, Role::Declared(_)) {
                *new = value;
            }
        }
        program::run(program, to)
    }

    /// What the programs of a source-to-sink path pay, or `None` if it is infeasible.
    pub fn replay(&self, arcs: &[u32]) -> Option<f64> {
        let mut from: smallvec::SmallVec<[f64; 8]> = self.resources.iter().map(|resource| resource.start).collect();
        let (mut to, mut paid) = (from.clone(), 0.0);
        for &arc in arcs {
            paid += self.extend(arc as usize, &from, &mut to)?;
            std::mem::swap(&mut from, &mut to);
        }
        Some(paid)
    }

    /// Replaces the arcs, and drops the inner vertices that none of them enters or leaves.
    pub(super) fn set_arcs(&mut self, mut arcs: Arcs, budget: &Budget<'_>) -> Option<()> {
        (self.outgoing, self.incoming) = Default::default();
        budget.reserve(8 * arcs.tails.len())?;
        let mut is_used = vec![false; self.vertex_count()];
        for vertex in arcs.tails.iter().chain(&arcs.heads).map(|&vertex| vertex as usize).chain([SOURCE, SINK]) {
            is_used[vertex] = true;
        }
        let (mut renumbered, mut sites) = (Vec::new(), Vec::new());
        for (&site, is_used) in self.sites.iter().zip(is_used) {
            renumbered.push(sites.len() as u32);
            sites.extend(is_used.then_some(site));
        }
        arcs.tails.iter_mut().chain(&mut arcs.heads).for_each(|vertex| *vertex = renumbered[*vertex as usize]);
        let by_end = |ends: &[u32]| Lists::grouped(sites.len(), ends.iter().map(|&end| end as usize).zip(0..));
        (self.outgoing, self.incoming) = (by_end(&arcs.tails), by_end(&arcs.heads));
        (self.sites, self.arcs) = (sites, arcs);
        Some(())
    }
}

/// A network with the model's graphs that it stands for, which are identical.
#[derive(Clone, Debug)]
pub(crate) struct Fleet {
    pub network: Network,
    pub graphs: Vec<GraphId>,
    pub min_paths: f64,
    /// The declared limit, or less where the rows imply it; it may be infinite.
    pub max_paths: f64,
    /// The row that holds the declared limits, if there are any.
    pub count_row: Option<usize>,
    /// Whether some best solution has only paths that visit a packing set which no other path may visit. The search
    /// is then for such a one.
    pub always_packs: bool,
}

/// Names for vertices that mean the same in all networks: first the packing sets, then one site for all sources and
/// sinks, then the stops, which pack nothing. Memories and branching speak of sites.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sites {
    pub sets: usize,
    pub count: usize,
}

impl Sites {
    #[inline]
    pub fn is_set(self, site: u32) -> bool {
        (site as usize) < self.sets
    }

    #[inline]
    pub fn terminal(self) -> u32 {
        self.sets as u32
    }

    #[inline]
    pub fn is_stop(self, site: u32) -> bool {
        site > self.terminal()
    }
}
