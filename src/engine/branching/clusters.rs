//! Groups of sets that lie close together. How often paths enter one is a count to branch on that moves the bound more
//! than a single edge does (Silva, Uchoa and Subramanian 2024).

use ordered_float::OrderedFloat;
use petgraph::unionfind::UnionFind;

use crate::formulation::{ClassId, Formulation};

/// A group counts if the way out of it is this many times longer than the longest way needed inside.
const SEPARATION: f32 = 1.1;

/// The groups of a single-linkage clustering, each sorted.
pub(super) fn clusters(formulation: &Formulation) -> Vec<Vec<ClassId>> {
    let classes = formulation.classes;
    let Some(network) =
        formulation.subproblems.iter().map(|subproblem| &subproblem.network).max_by_key(|network| network.arc_count())
    else {
        return Vec::new();
    };
    let link = |arc: usize| {
        let [from, to] = [network.tail(arc), network.head(arc)].map(|vertex| network.classes[vertex]);
        (classes.is_set(from) && classes.is_set(to) && !network.is_acyclic)
            .then(|| (network.arcs.lengths[arc], from as usize, to as usize))
    };
    let mut links: Vec<_> = (0..network.arc_count()).filter_map(link).collect();
    links.sort_by_key(|link| OrderedFloat(link.0));

    let mut groups: Vec<(f32, Vec<ClassId>)> = (0..classes.sets as u32).map(|set| (0.0, vec![ClassId(set)])).collect();
    let mut forest = UnionFind::new(classes.sets);
    let mut found = Vec::new();
    for (length, from, to) in links {
        let roots = [from, to].map(|set| forest.find_mut(set));
        if forest.union(from, to) {
            let parts = roots.map(|root| std::mem::take(&mut groups[root]));
            let is_apart = |(inner, sets): &&(f32, Vec<ClassId>)| sets.len() > 2 && length > SEPARATION * inner;
            found.extend(parts.iter().filter(is_apart).map(|part| part.1.clone()));
            let mut sets = [&parts[0].1[..], &parts[1].1].concat();
            sets.sort_unstable();
            groups[forest.find_mut(from)] = (length, sets);
        }
    }
    found
}
