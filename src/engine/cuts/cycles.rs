//! Widens the ng-sets against the cycles in use (Roberti and Mingozzi 2014).

use crate::engine::types::{NgSets, Support};
use crate::formulation::{ClassId, Formulation};

/// Cycles up to this many visits are cheap to forbid. Of a column's longer ones only the shortest is.
const SHORT_CYCLE: usize = 6;

const MAX_COLUMNS: usize = 100;

/// Says whether any cycle is now forbidden. No class will remember more than `cap` sets.
pub(crate) fn forbid_cycles(formulation: &Formulation, ng: &mut NgSets, support: &Support, cap: u32) -> bool {
    let mut cyclic: Vec<_> = support.iter().filter(|(column, _)| !column.is_elementary(formulation)).collect();
    cyclic.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut has_grown = false;
    for (column, _) in cyclic.into_iter().take(MAX_COLUMNS) {
        let mut cycles: Vec<&[ClassId]> = column.cycles(formulation).collect();
        cycles.sort_by_key(|cycle| cycle.len());
        let mut is_forbidden = false;
        for cycle in cycles {
            if is_forbidden && cycle.len() > SHORT_CYCLE {
                break;
            }
            is_forbidden |= ng.forbids(cycle) || ng.forbid(formulation, cycle, cap);
        }
        has_grown |= is_forbidden;
    }
    has_grown
}
