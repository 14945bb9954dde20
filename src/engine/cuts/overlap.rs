//! Overlap cuts: at no time are more trips under way than there are vehicles. They hold for any time.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::engine::types::{Row, RowKind, Support};
use crate::formulation::{Formulation, Trips, Window};

/// An overlap that is shorter than this share of the day is left to the scheduler.
const SHORTEST: f64 = 1e-5;
/// A cut stands between one and two of these shares before the end of a trip. So it meets no end of another by chance,
/// where round-off would decide whether that one counts.
const OFFSET: f64 = 1e-7;

/// A cut at each peak of the load that is more than `min_violation` above the fleet. It stands at the peak's end, since a
/// trip could dodge any earlier one by starting a little later.
pub(crate) fn separate_overlaps(
    formulation: &Formulation,
    support: &Support,
    min_violation: f64,
    rng: &mut SmallRng,
) -> Vec<Row> {
    let Some(vehicles) = formulation.vehicles.map(|vehicles| vehicles as f64) else { return Vec::new() };
    let Window { lowest, highest } = formulation.network(Trips::SUBPROBLEM).day();
    let day = highest - lowest;
    let spans = support.iter().filter_map(|(column, value)| Some((column.span?, *value)));
    let spans = spans.filter(|(span, _)| span.start + SHORTEST * day < span.end);
    let mut changes: Vec<_> =
        spans.flat_map(|(span, value)| [(span.start + SHORTEST * day, value), (span.end, -value)]).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut load = 0.0;
    let mut cuts = Vec::new();
    for pair in changes.windows(2) {
        let [(_, change), (time, next_change)] = [pair[0], pair[1]];
        load += change;
        if change > 0.0 && next_change < 0.0 && load > vehicles + min_violation {
            let kind = RowKind::Overlap(time - OFFSET * day * rng.random_range(1.0..2.0));
            cuts.push(Row { lower: f64::NEG_INFINITY, upper: vehicles, kind });
        }
    }
    cuts
}
