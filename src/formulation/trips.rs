//! Journeys taken apart at their reloads. The paths are then single trips, each with a start time, and the vehicles only
//! limit how many are under way at once.

use rustc_hash::FxHashMap;

use super::{Formulation, Network, NetworkArcId, ResourceExtension, SINK, SOURCE, SubproblemId, Window};

/// A relaxation of a formulation with one subproblem. Both have the same vertices and rows, and time as the main resource.
#[derive(Clone, Debug)]
pub(crate) struct Trips {
    pub formulation: Formulation,
    /// By arc of a trip: the same arc of a journey, in ascending order.
    pub journey_arcs: Vec<u32>,
    /// By vertex: the arc of a trip from the source, and the one to the sink.
    pub first_arcs: Vec<Option<u32>>,
    pub last_arcs: Vec<Option<u32>>,
    /// By tail and head: the arc of a journey that reloads between them.
    pub reloads: FxHashMap<(u32, u32), u32>,
}

impl Trips {
    pub const SUBPROBLEM: SubproblemId = SubproblemId(0);

    pub fn network(&self) -> &Network {
        self.formulation.network(Self::SUBPROBLEM)
    }

    /// The arcs of the trips of a journey in `journeys`.
    pub fn split(&self, journeys: &Network, arcs: &[NetworkArcId]) -> Vec<Vec<u32>> {
        let mut trips = Vec::new();
        let mut trip = Vec::new();
        for arc in arcs {
            match self.journey_arcs.binary_search(&arc.0) {
                Ok(own) => trip.push(own as u32),
                Err(_) => {
                    trip.extend(self.last_arcs[journeys.tail(arc.index())]);
                    trips.push(std::mem::take(&mut trip));
                    trip.extend(self.first_arcs[journeys.head(arc.index())]);
                }
            }
        }
        trips.push(trip);
        trips
    }

    /// The arcs of the journey that makes these trips in turn, if there is one.
    pub fn join<'t>(&self, trips: impl IntoIterator<Item = &'t [NetworkArcId]>) -> Option<Vec<u32>> {
        let arcs = &self.network().arcs;
        let mut journey = Vec::new();
        let mut last_vertex = None;
        for trip in trips {
            let mut own = trip.iter().map(|&arc| self.journey_arcs[arc]);
            if let Some(tail) = last_vertex.replace(arcs.tails[*trip.last()?]) {
                own.next();
                *journey.last_mut()? = *self.reloads.get(&(tail, arcs.heads[trip[0]]))?;
            }
            journey.extend(own);
        }
        Some(journey)
    }
}

impl Network {
    /// From the first time at which a path can start to the last at which it must have ended.
    pub fn day(&self) -> Window {
        let last_arcs = self.incoming[SINK].iter().map(|&arc| self.extensions(arc as usize)[0]);
        let highest = last_arcs.map(|last| last.apply(last.max_input)).fold(f64::NEG_INFINITY, f64::max);
        Window { lowest: self.window(SOURCE, 0).lowest, highest }
    }

    /// When a feasible path ends, as a function of when it starts.
    pub fn timing(&self, arcs: &[NetworkArcId]) -> ResourceExtension {
        let extensions = arcs.iter().map(|arc| self.extensions(arc.index())[0]);
        extensions.fold(ResourceExtension::IDENTITY, ResourceExtension::followed_by)
    }
}
