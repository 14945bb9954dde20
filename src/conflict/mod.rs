//! Why a problem has no solution: the customers that no path can serve, or else a small set of rules that conflict.

mod allowance;
mod counters;
mod demand;
mod filter;
mod fleet;
mod label;
mod labeling;
mod network;
mod reach;
mod relax;
#[cfg(test)]
mod tests;
mod unservable;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indexmap::IndexSet;

use self::allowance::Allowance;
use self::demand::{Demand, Suppliers};
use crate::control::Stop;
use crate::engine::Settings;
use crate::ir::{Problem, SetId};

/// The search for a conflict takes a few times as long as the proof did, within these limits.
const LEAST_TIME: Duration = Duration::from_secs(5);
const MOST_TIME: Duration = Duration::from_secs(60);

/// Even the smallest graph gets the work of one with so many arcs: before the search, and in an explanation.
const QUICK_BASE: usize = 8_000;
const BASE: usize = 200_000;

/// Everything in a reason is proven, however early its search was stopped.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reason {
    Unservable(Vec<Unservable>),
    Conflict(Conflict),
}

/// A visit that no path can make.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Unservable {
    /// `None` if no constraint needs it.
    pub constraint: Option<String>,
    /// The packing set that the visit would be to.
    pub customer: Option<String>,
    /// At least one. Each is enough to stop every path.
    pub causes: Vec<Cause>,
    /// The graphs that have the visit, but were not tried since they may have no path.
    pub unused_graphs: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cause {
    /// Their limits together stop every path. If there are none, the arcs do.
    pub resources: Vec<String>,
    /// For each of them, if it is known: the nearest miss of the paths that keep the limits of the others.
    pub misses: Vec<Miss>,
}

/// Every path misses some limit of the resource by at least this much.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Miss {
    /// `None` for a `require` on more than a resource's own value.
    pub resource: Option<String>,
    /// As in `ir::Resource`.
    pub time_of_day: Option<f64>,
    pub value: f64,
    pub limit: f64,
    /// `None` if there is only one.
    pub graph: Option<String>,
    pub vertex: String,
    /// Whether it is on the arc to the vertex.
    pub is_on_arc: bool,
    /// Whether it comes after the visit.
    pub is_afterwards: bool,
}

/// Rules that no solution keeps, even with no other constraint or limit on paths.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Conflict {
    pub constraints: Vec<Members>,
    pub path_limits: Vec<PathLimit>,
    /// Those whose range keeps them from zero.
    pub variables: Vec<String>,
    /// Without the limits of any one of these, the rules could be kept.
    pub resources: Vec<String>,
    /// The `packing` statements whose sets the rules would have a solution visit more than once.
    pub packings: Vec<String>,
    /// Whether the rest could be kept without any one rule.
    pub is_minimal: bool,
}

/// Some constraints of one statement.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Members {
    pub names: Vec<String>,
    /// How many the statement has.
    pub out_of: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PathLimit {
    pub graph: String,
    pub is_upper: bool,
    pub paths: u64,
}

/// Whether a constraint needs a visit that no path can make, or more visits than its packing sets allow. On a large
/// problem, column generation takes minutes to prove the same. `true` is a proof, for which see `unservable`.
pub(crate) fn is_plainly_infeasible(problem: &Problem, settings: &Settings, stop: &Stop) -> bool {
    if settings.start.is_some() || problem.graphs.is_empty() || stop.should_stop() {
        return false;
    }
    let demands = Demand::all(problem);
    let allowance = Allowance::new(problem, QUICK_BASE, settings.memory_limit, stop.clone());
    demands.iter().any(|demand| demand.overvisited(problem).is_some())
        || unservable::exists(problem, &demands, &allowance)
}

/// The reason why a problem is infeasible, which took the time `proof` to prove. `None` if `stop` has fired.
pub(crate) fn explain(problem: &Problem, settings: &Settings, stop: &Stop, proof: Duration) -> Option<Reason> {
    if stop.should_stop() {
        return None;
    }
    let demands = Demand::all(problem);
    let allowance = Allowance::new(problem, BASE, settings.memory_limit, stop.clone());
    let unservable = unservable::find(problem, &demands, &allowance);
    if !unservable.is_empty() {
        return Some(Reason::Unservable(unservable));
    }
    if let Some(conflict) = demands.iter().find_map(|demand| overvisit(problem, demand)) {
        return Some(Reason::Conflict(conflict));
    }
    let deadline = Instant::now() + (3 * proof).clamp(LEAST_TIME, MOST_TIME);
    // Each trial needs a deadline of its own, and a token has only one. So the run's token is relayed to another.
    let relay = Stop::default();
    thread::scope(|scope| {
        let (_is_searching, ended) = mpsc::channel::<()>();
        let relay = &relay;
        let watcher = thread::Builder::new().spawn_scoped(scope, move || {
            while !stop.should_stop() && ended.recv_timeout(Duration::from_millis(5)) == Err(RecvTimeoutError::Timeout)
            {
            }
            relay.interrupt();
        });
        watcher.ok()?;
        Some(Reason::Conflict(filter::conflict(problem, settings, relay, deadline)))
    })
}

/// Those among `sets` that no path can visit, as far as that is proven before `stop` fires.
pub(crate) fn out_of_reach(
    problem: &Problem,
    sets: &[SetId],
    memory_limit: Option<u64>,
    stop: Stop,
) -> Vec<Unservable> {
    let demands: Vec<_> = sets.iter().map(|&set| Demand::visit(set)).collect();
    unservable::find(problem, &demands, &Allowance::new(problem, BASE, memory_limit, stop))
}

impl Reason {
    /// The customers that it speaks of.
    pub fn customers(&self, problem: &Problem) -> Vec<SetId> {
        let names: IndexSet<&str> = match self {
            Self::Unservable(all) => all.iter().filter_map(|own| own.constraint.as_deref()).collect(),
            Self::Conflict(own) => own.constraints.iter().flat_map(|own| &own.names).map(String::as_str).collect(),
        };
        let mut demands = Demand::all(problem);
        demands.retain(|demand| demand.constraint.is_some_and(|own| names.contains(&problem.names[own.name])));
        let suppliers = Suppliers::new(problem, &demands);
        demands.iter().filter_map(|demand| demand.customer(problem, &suppliers.of(demand))).collect()
    }
}

/// The conflict of a constraint that asks for more visits than its packing sets allow.
fn overvisit(problem: &Problem, demand: &Demand) -> Option<Conflict> {
    let sets = demand.overvisited(problem)?;
    let packings: IndexSet<_> =
        sets.iter().map(|set| family(&problem.names[problem.packing_sets[set.index()].name])).collect();
    let name = &problem.names[demand.constraint?.name];
    let out_of = problem.constraints.iter().filter(|own| family(&problem.names[own.name]) == family(name)).count();
    Some(Conflict {
        constraints: vec![Members { names: vec![name.to_owned()], out_of }],
        packings: packings.into_iter().map(String::from).collect(),
        is_minimal: true,
        ..Conflict::default()
    })
}

/// The name of the statement that declares a member: `serve` for `serve[7]`.
pub(crate) fn family(member: &str) -> &str {
    member.split_once('[').map_or(member, |(name, _)| name)
}
