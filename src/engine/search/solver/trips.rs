//! Keeps the trips of a node to what the fleet can drive.

use std::sync::Arc;

use ordered_float::OrderedFloat;

use super::NodeSolver;
use crate::engine::cuts::separate_overlaps;
use crate::engine::incumbent::conflict;
use crate::engine::runtime::Technique;
use crate::engine::types::{ArcSum, ArcTerm, Column, Row, RowKind};
use crate::formulation::Trips;

/// Overlap cuts come before all else if they are violated by this much, for as long as they gain this share of the gap.
const URGENT_VIOLATION: f64 = 0.2;
const URGENT_GAIN: f64 = 0.02;

/// After this many conflicts the trips say too little about the fleet, and the search goes back to journeys.
const MAX_CONFLICTS: u32 = 300;

impl NodeSolver<'_, '_> {
    /// Says whether there were any.
    pub(super) fn add_urgent_overlap_cuts(&mut self) -> bool {
        let value = self.master.value();
        let gain = self.before_overlap_cuts.take().map(|before| value - before);
        self.node.warm.history.has_settled_overlaps |= gain.is_some_and(|gain| gain < URGENT_GAIN * self.gap());
        let cuts =
            if self.node.warm.history.has_settled_overlaps { Vec::new() } else { self.overlap_cuts(URGENT_VIOLATION) };
        if cuts.is_empty() {
            return false;
        }
        self.before_overlap_cuts = Some(value);
        self.master.add_rows(cuts.into_iter().map(Arc::new));
        true
    }

    pub(super) fn overlap_cuts(&mut self, min_violation: f64) -> Vec<Row> {
        if self.context.formulation.vehicles.is_none() {
            return Vec::new();
        }
        let cuts =
            separate_overlaps(self.context.formulation, &self.master.support(), min_violation, &mut self.worker.rng);
        self.context.note(Technique::OverlapCuts, !cuts.is_empty());
        cuts
    }

    /// Cuts off a whole solution whose trips the fleet cannot drive. Says whether it did.
    ///
    /// Each set is visited once, so a solution with all arcs of some trips has these very trips.
    pub(super) fn cut_off_conflict(&mut self, mut trips: Vec<&Column>) -> bool {
        let formulation = self.context.formulation;
        let Some(vehicles) = formulation.vehicles.filter(|_| self.worker.conflicts < MAX_CONFLICTS) else {
            return false;
        };
        trips.sort_by_key(|trip| trip.span.map(|span| OrderedFloat(span.start)));
        let timings: Vec<_> =
            trips.iter().map(|trip| formulation.network(Trips::SUBPROBLEM).timing(&trip.arcs)).collect();
        let mut work = 0;
        let found = conflict(&timings, vehicles, &mut work);
        self.context.work.add(work);
        let Some(found) = found else { return false };
        let term = |&arc| ArcTerm { subproblem: Trips::SUBPROBLEM, arc, weight: 1.0 };
        let mut sum =
            ArcSum { arcs: found.iter().flat_map(|&trip| &trips[trip].arcs).map(term).collect(), ..ArcSum::default() };
        sum.sort();
        let upper = sum.arcs.len() as f64 - 1.0;
        let mut cuts = self.overlap_cuts(URGENT_VIOLATION);
        cuts.push(Row { lower: f64::NEG_INFINITY, upper, kind: RowKind::Sum(Arc::new(sum)) });
        self.master.add_rows(cuts.into_iter().map(Arc::new));
        self.worker.conflicts += 1;
        self.context.note(Technique::TripConflicts, true);
        true
    }
}
