//! The levels that a whole path can have at each node, found for one level at a time.

use std::collections::VecDeque;

use crate::fault::{Checked, Limits};
use crate::legs::{Leg, open_by};
use crate::links::{END, START};
use crate::number::Interval;
use crate::resources::{Extension, Levels};

/// Closing legs narrows the windows again, but each round is valid by itself.
const ROUNDS: usize = 5;

/// A cycle may lower a level by small steps. A node that has been improved so often jumps to the lower limits.
const MAX_IMPROVEMENTS: usize = 200;

/// By node, then level. Narrows each leg's extensions to them, and closes the legs that no path can take.
pub fn tighten(
    legs: &mut [Leg],
    nodes: usize,
    levels: &Levels,
    start: &[f64],
    limits: &Limits,
) -> Checked<Vec<Vec<Interval>>> {
    let mut windows = Vec::new();
    for _ in 0..ROUNDS {
        let leaving = open_by(legs, nodes, |leg| leg.tail);
        let entering = open_by(legs, nodes, |leg| leg.head);
        windows = vec![Vec::new(); nodes];
        // One level more, to which nothing happens, shows what can be reached at all.
        for level in 0..=start.len() {
            let extension = |leg: &Leg| *leg.extensions.iter().flatten().nth(level).unwrap_or(&Extension::NOTHING);
            let is_updated = levels.is_updated(level);
            let first = (START, start.get(level).copied().unwrap_or(0.0));
            let forward = least(first, &leaving, limits, |leg| (legs[leg].head, extension(&legs[leg])))?;
            let last = (END, f64::NEG_INFINITY);
            let backward = least(last, &entering, limits, |leg| (legs[leg].tail, extension(&legs[leg]).reversed()))?;
            // The extension of an updated level is only a lower bound.
            let highest =
                |&leg: &u32| if is_updated { f64::INFINITY } else { extension(&legs[leg as usize]).highest() };
            for (node, (low, opposite)) in forward.into_iter().zip(backward).enumerate() {
                let arriving = entering[node].iter().map(highest).reduce(f64::max).unwrap_or(first.1);
                windows[node]
                    .push(low.zip(opposite).map(|(low, opposite)| Interval { low, high: arriving.min(-opposite) }));
            }
        }
        let mut has_closed = false;
        for leg in legs.iter_mut().filter(|leg| leg.extensions.is_some()) {
            let narrowed = |((own, from), to): ((&Extension, &Option<Interval>), &Option<Interval>)| {
                let lower = own.apply((*from)?.low).filter(|&lower| to.is_some_and(|to| lower <= to.high))?;
                Some(Extension { lower, max_input: -own.reversed().apply(-(*to)?.high)?, ..*own })
            };
            let own = leg.extensions.iter().flatten().chain([&Extension::NOTHING]);
            leg.extensions = own.zip(&windows[leg.tail]).zip(&windows[leg.head]).map(narrowed).collect();
            has_closed |= leg.extensions.as_mut().and_then(Vec::pop).is_none();
        }
        if !has_closed {
            break;
        }
    }
    Ok(windows.into_iter().map(|own| own.into_iter().map(Option::unwrap_or_default).collect()).collect())
}

/// A lower bound on the level at each node that can be reached. `cross` gives a leg's far end and its extension.
fn least(
    (origin, start): (usize, f64),
    legs: &[Vec<u32>],
    limits: &Limits,
    cross: impl Fn(usize) -> (usize, Extension),
) -> Checked<Vec<Option<f64>>> {
    let mut least = vec![None; legs.len()];
    let mut turns = vec![0; legs.len()];
    let mut is_queued = vec![false; legs.len()];
    let mut queue = VecDeque::from([origin]);
    least[origin] = Some(start);
    while let Some(node) = queue.pop_front() {
        limits.spend(1 + legs[node].len())?;
        is_queued[node] = false;
        turns[node] += 1;
        let level = least[node].filter(|_| turns[node] <= MAX_IMPROVEMENTS).unwrap_or(f64::NEG_INFINITY);
        for (next, extension) in legs[node].iter().map(|&leg| cross(leg as usize)) {
            if let Some(reached) = extension.apply(level).filter(|&own| least[next].is_none_or(|known| own < known)) {
                least[next] = Some(reached);
                queue.extend((!std::mem::replace(&mut is_queued[next], true)).then_some(next));
            }
        }
    }
    Ok(least)
}
