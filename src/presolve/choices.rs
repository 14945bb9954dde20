//! Sharpens what the arcs show of the choices by themselves, once the windows are known.

use super::tighten::tighten;
use crate::control::Budget;
use crate::formulation::Network;

/// A narrower window gives a slower least speed, and that narrows the windows again.
const ROUNDS: usize = 2;

pub(super) fn narrow(network: &mut Network, budget: &Budget<'_>) -> Option<()> {
    let Some(slot) = network.choices.as_ref().filter(|scheme| scheme.is_two_way()).and_then(|scheme| scheme.slots[0])
    else {
        return Some(());
    };
    for _ in 0..ROUNDS {
        for arc in 0..network.arc_count() {
            budget.work(10)?;
            let window = network.window(network.tail(arc), slot);
            if let Some(scheme) = network.choices.as_ref().filter(|_| window.lowest <= window.highest) {
                let [own, _] = scheme.relaxation(network.arcs.steps[arc], [window.lowest, window.highest]);
                network.arcs.extensions[arc * network.resources.len() + slot] = own;
            }
        }
        tighten(network, budget)?;
    }
    for arc in 0..network.arc_count() {
        budget.work(10)?;
        network.arcs.min_dependent_costs[arc] += network.min_paid_for_choices(arc);
    }
    Some(())
}
