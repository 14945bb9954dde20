//! Pools: all the paths that a node still needs, up to twins.
//!
//! Two paths are twins if they visit the same sets and add the same to the rows and the branches. The cheaper one can
//! take the other's place in any solution. Cuts need not agree, since they hold for whatever solution that gives.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use vrpmc_ir::SetId;

use crate::fault::{Checked, Limits, ensure};
use crate::format::Count;
use crate::labeling::{BACKWARD, FORWARD, Labeling, Pending, ordered};
use crate::legs::Leg;
use crate::links::END;
use crate::network::Network;
use crate::node::Node;
use crate::number::{Interval, Units, add_down};
use crate::paths::Label;
use crate::prices::Prices;
use crate::relaxation::Relaxation;
use crate::rows::Terms;

pub struct Member {
    pub network: usize,
    pub legs: Vec<u32>,
    /// They are loosened to those of each twin that the member stands for.
    cost: f64,
    terms: Terms,
}

/// Prices members, with full memory in all rank-1 cuts.
pub struct Scan<'a> {
    relaxation: &'a Relaxation<'a>,
    prices: &'a Prices<'a>,
    /// By set: its cuts with their numerators.
    cuts: Vec<Vec<(usize, u8)>>,
    states: Vec<u8>,
}

impl<'a> Scan<'a> {
    pub fn new(relaxation: &'a Relaxation, prices: &'a Prices) -> Self {
        let mut cuts = vec![Vec::new(); relaxation.set_terms.len()];
        for (position, (cut, _)) in prices.rank_one.iter().enumerate() {
            cut.numerators.iter().for_each(|&(set, numerator)| cuts[set.index()].push((position, numerator)));
        }
        Self { relaxation, prices, cuts, states: vec![0; prices.rank_one.len()] }
    }

    pub fn reduced_cost(&mut self, member: &Member) -> Units {
        let Prices { tolls, rank_one, prefixes, .. } = self.prices;
        let network = &self.relaxation.networks[member.network];
        let mut cost = self.prices.of(member.cost, &member.terms);
        self.states.fill(0);
        for &leg in &member.legs {
            cost = cost + tolls[member.network][leg as usize];
            let Some(set) = network.sets[network.legs[leg as usize].head] else { continue };
            for &(cut, numerator) in &self.cuts[set.index()] {
                self.states[cut] += numerator;
                if self.states[cut] >= rank_one[cut].0.denominator {
                    self.states[cut] -= rank_one[cut].0.denominator;
                    cost = cost + rank_one[cut].1;
                }
            }
        }
        let own = prefixes.iter().filter(|(prefix, _)| prefix.network as usize == member.network);
        cost + own.filter(|(prefix, _)| prefix.begins(network, &member.legs)).map(|own| own.1).sum()
    }
}

/// What a path has gathered. Its terms have the branches too, as rows after the others.
#[derive(Clone, Default)]
struct Tally {
    cost: f64,
    /// A bit for each set.
    sets: Vec<u64>,
    terms: Terms,
}

impl Tally {
    /// Adds a leg, unless it leads to a set for the second time.
    fn add(&mut self, leg: &Leg, set: Option<SetId>, branches: &[(u32, Interval)]) -> Option<()> {
        if let Some(set) = set {
            let (word, bit) = (&mut self.sets[set.index() / 64], 1 << (set.index() % 64));
            (*word & bit == 0).then(|| *word |= bit)?;
        }
        self.cost = add_down(self.cost, leg.cost);
        if !leg.terms.0.is_empty() || !branches.is_empty() {
            self.terms.add(leg.terms.0.iter().chain(branches).copied());
        }
        Some(())
    }

    /// Equal for twins.
    fn key(&self) -> Vec<u64> {
        let rows = self.terms.0.iter().filter(|term| !term.1.overlaps(Interval::default()));
        self.sets.iter().copied().chain(rows.map(|term| term.0.into())).collect()
    }
}

/// The members for one network. Checks that each elementary path within the threshold has a twin among them.
pub fn enumerate(
    scan: &mut Scan,
    node: &Node,
    (position, listed): (usize, &[Vec<u32>]),
    labeling: &mut Labeling,
    threshold: Units,
    limits: &Limits,
) -> Checked<Vec<Rc<Member>>> {
    let network = &scan.relaxation.networks[position];
    let rows = scan.relaxation.rows.ranges.len() as u32;
    ensure(network.is_separable, "only the paths of a separable graph can be listed")?;
    let mut branches = vec![Vec::new(); network.legs.len()];
    for (branch, row) in node.branches.iter().zip(rows..).filter(|(branch, _)| !branch.is_ban) {
        let Count::Sum { legs, .. } = &*branch.count else {
            return Err("paths cannot be listed under a prefix".into());
        };
        for &(_, leg, weight) in legs.iter().filter(|term| term.0 as usize == position) {
            branches[leg as usize].push((row, Interval::exact(weight.into())));
        }
    }
    let empty = Tally { sets: vec![0; scan.cuts.len().div_ceil(64)], ..Tally::default() };
    let member = |legs: Vec<u32>, tally: &Tally| {
        let terms = Terms(tally.terms.0.iter().copied().filter(|term| term.0 < rows).collect());
        Member { network: position, legs, cost: tally.cost, terms }
    };

    // A listed path that the node does not have is passed over.
    let mut members: Vec<(&Vec<u32>, Tally)> = Vec::new();
    let mut by_key: FxHashMap<Vec<u64>, Vec<usize>> = FxHashMap::default();
    for legs in listed {
        limits.spend(10 * legs.len())?;
        let (mut tally, mut levels) = (empty.clone(), network.start.clone());
        let is_feasible = network.path(legs)?.into_iter().zip(legs).all(|(leg, &at)| {
            node.is_open[position][at as usize]
                && network.cross(leg, &mut levels).is_some()
                && tally.add(leg, network.sets[leg.head], &branches[at as usize]).is_some()
        });
        if is_feasible {
            by_key.entry(tally.key()).or_default().push(members.len());
            members.push((legs, tally));
        }
    }
    labeling.complete(threshold)?;
    list_paths(network, labeling, threshold, (&empty, &branches), limits, |tally, legs| {
        let twins = by_key.get(&tally.key()).into_iter().flatten().copied();
        // The cheapest, since a dearer one would get this path's cost beside its own counts in the cuts.
        let twins = twins.filter(|&twin| members[twin].1.terms.overlaps(&tally.terms));
        let twin =
            twins.min_by(|&a, &b| members[a].1.cost.total_cmp(&members[b].1.cost)).map(|twin| &mut members[twin].1);
        let is_covered = twin.as_ref().is_some_and(|twin| twin.cost <= tally.cost && twin.terms == tally.terms);
        // Labeling has limited memories, so a path may be dearer than it seemed.
        if !is_covered && scan.reduced_cost(&member(legs(), tally)) <= threshold {
            let twin = twin.ok_or("a path within the gap has no twin in the pool")?;
            (twin.cost, twin.terms) = (twin.cost.min(tally.cost), twin.terms.hull(&tally.terms));
        }
        Ok(())
    })?;
    Ok(members.into_iter().map(|(legs, tally)| Rc::new(member(legs.clone(), &tally))).collect())
}

/// A partial path that no twin dominates.
struct Partial {
    label: Label,
    tally: Tally,
    node: usize,
    /// The partial path before it, and the leg from there.
    origin: Option<(usize, u32)>,
}

/// Calls `found` with each elementary path within the threshold that no twin dominates on the way, and with a function
/// that gives its legs. The backward labels tell which partial paths can still end within the threshold.
fn list_paths(
    network: &Network,
    labeling: &mut Labeling,
    threshold: Units,
    (empty, branches): (&Tally, &[Vec<(u32, Interval)>]),
    limits: &Limits,
    mut found: impl FnMut(&Tally, &dyn Fn() -> Vec<u32>) -> Checked,
) -> Checked {
    let pricing = labeling.pricing;
    let (node, label) = pricing.origin(FORWARD);
    let mut partials = vec![Partial { label, tally: empty.clone(), node, origin: None }];
    let mut rivals: FxHashMap<(usize, Vec<u64>), Vec<usize>> = FxHashMap::default();
    let mut queue: BinaryHeap<Pending> = BinaryHeap::new();
    let (mut label, mut dense) = (Label::default(), vec![0; pricing.cuts()]);
    let mut extended = 0;
    loop {
        if let Some(from) = partials.get(extended) {
            for (taken, position) in pricing.moves[FORWARD][from.node].iter().zip(0..) {
                let is_new = |set: SetId| from.tally.sets[set.index() / 64] >> (set.index() % 64) & 1 == 0;
                if network.sets[taken.to].is_none_or(is_new)
                    && pricing.cross(&from.label, taken, &mut label)
                    && labeling.join(BACKWARD, taken.to, &mut label, false, threshold, true)?.is_some()
                {
                    let cost = Units::below(from.tally.cost + network.legs[taken.leg as usize].cost, 20);
                    queue.push(Reverse((ordered(label.levels[network.main]), cost, extended as u32, position)));
                }
            }
            extended += 1;
        }
        let Some(Reverse((_, _, parent, position))) = queue.pop() else { return Ok(()) };
        let from = &partials[parent as usize];
        let taken = &pricing.moves[FORWARD][from.node][position as usize];
        let origin = Some((parent as usize, taken.leg));
        let mut tally = from.tally.clone();
        tally.add(&network.legs[taken.leg as usize], network.sets[taken.to], &branches[taken.leg as usize]);
        limits.spend(100)?;
        limits.hold(3 * partials.len() + queue.len() / 2)?;
        if taken.to == END {
            let legs = || {
                let steps = std::iter::successors(origin, |&(parent, _)| partials[parent].origin);
                steps.map(|step| step.1).collect::<Vec<_>>().into_iter().rev().collect()
            };
            found(&tally, &legs)?;
            continue;
        }
        pricing.cross(&from.label, taken, &mut label);
        let rivals = rivals.entry((taken.to, tally.key())).or_default();
        limits.spend(rivals.len())?;
        let dominates = |&rival: &usize| {
            let rival: &Partial = &partials[rival];
            rival.tally.cost <= tally.cost
                && rival.label.levels.iter().zip(&label.levels).all(|(rival, own)| rival <= own)
                && rival.tally.terms == tally.terms
        };
        if !rivals.iter().any(dominates) {
            label.with_dense(&mut dense, |label, dense| pricing.visit(taken.to, label, dense));
            rivals.push(partials.len());
            partials.push(Partial { label: label.clone(), tally, node: taken.to, origin });
        }
    }
}
