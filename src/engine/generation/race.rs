//! The labeling benchmark: prices at the duals of a real run with and without each speed-up, side by side.

use std::time::Instant;

use crate::engine::Switch;
use crate::engine::effort::Work;
use crate::engine::pricing::{Graphs, Meter, Pricer, Prices, Stage};
use crate::engine::run::Run;

const ENTRANTS: [(&str, Option<Switch>); 4] = [
    ("race_default", None),
    ("race_portable", Some(Switch::NoSimd)),
    ("race_forward_only", Some(Switch::ForwardOnly)),
    ("race_single_dominance", Some(Switch::NoJointDominance)),
];

/// Adds each entrant's time to the run's, unless one of them is stopped.
pub(super) fn race(run: &Run<'_>, pricer: &Pricer<'_>, graphs: &Graphs, prices: &Prices<'_>) {
    let time = |(name, switch): (_, Option<Switch>)| {
        let (mut entrant, start) =
            (switch.map_or_else(|| pricer.clone(), |switch| pricer.with(switch)), Instant::now());
        entrant.price(graphs, prices, Stage::Exact, &mut Meter::new(run, Work::MAX)).ok()?;
        Some((name, start.elapsed()))
    };
    let times: Option<Vec<_>> = ENTRANTS.into_iter().map(time).collect();
    times.into_iter().flatten().for_each(|(name, time)| run.effort.note(name, time));
}
