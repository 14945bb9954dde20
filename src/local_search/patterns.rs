//! Sets that free variables switch on together, as a customer's days in a periodic problem.
//!
//! Where few variables and sets share their rows, all their feasible patterns are listed. The search then moves from one
//! pattern to another, and never looks at those rows.

use super::data::SearchData;
use super::recreate::Bias;
use super::shape::NONE;
use super::side_constraints::TOLERANCE;
use super::state::State;
use super::tuning::{TUNING, WORK};
use crate::control::Work;
use crate::formulation::Formulation;
use crate::util::lists::Lists;

/// The listing of one group's patterns gives up after so many steps, or so many patterns.
const MAX_STEPS: usize = 20_000;
const MAX_PATTERNS: usize = 128;

type Terms<'a> = &'a [(u32, f64)];

/// How the rows see the visits to the sets.
pub(super) struct Visits<'a> {
    /// By row: whether paths enter it by nothing but their visits.
    pub is_plain: Vec<bool>,
    /// By set: the terms of a visit, if it has a vertex.
    pub terms: Vec<Option<Terms<'a>>>,
}

impl<'a> Visits<'a> {
    pub fn new(formulation: &'a Formulation) -> Self {
        let mut is_plain: Vec<bool> = formulation.rows.iter().map(|row| row.dependent_cost == 0.0).collect();
        let mut visits = vec![None; formulation.classes.sets];
        for subproblem in &formulation.subproblems {
            let network = &subproblem.network;
            subproblem.count_row.into_iter().for_each(|row| is_plain[row] = false);
            network.arc_terms.items().iter().for_each(|term| is_plain[term.0 as usize] = false);
            for (terms, &class) in network.vertex_terms.iter().zip(&network.classes) {
                let usual = visits.get_mut(class as usize).map_or(&[][..], |first| *first.get_or_insert(terms));
                for (own, other) in [(terms, usual), (usual, terms)].into_iter().filter(|_| terms != usual) {
                    own.iter().filter(|term| !other.contains(term)).for_each(|term| is_plain[term.0 as usize] = false);
                }
            }
        }
        Self { is_plain, terms: visits }
    }
}

pub(super) struct Pattern {
    /// A bit for each of the group's sets.
    visited: u64,
    /// The cheapest values of its variables, and their cost.
    values: Vec<f64>,
    cost: f64,
}

pub(super) struct Group {
    pub variables: Vec<usize>,
    sets: Vec<u32>,
    patterns: Vec<Pattern>,
}

impl Group {
    fn pattern(&self, visited: u64) -> Option<&Pattern> {
        self.patterns.iter().find(|pattern| pattern.visited == visited)
    }

    fn sets_in(&self, visited: u64) -> impl Iterator<Item = (usize, u32)> {
        self.sets.iter().copied().enumerate().filter(move |(bit, _)| visited >> bit & 1 == 1)
    }
}

#[derive(Default)]
pub(super) struct Patterns {
    pub groups: Vec<Group>,
    /// By set, if there are groups: its group and its bit there.
    members: Vec<Option<(usize, u64)>>,
}

/// A variable or a set.
struct Unknown<'a> {
    range: [f64; 2],
    cost: f64,
    terms: Vec<&'a (u32, f64)>,
}

impl Patterns {
    pub fn new(formulation: &Formulation) -> Self {
        let Formulation { free, sets, rows, .. } = formulation;
        if free.is_empty() {
            return Self::default();
        }
        let visits = Visits::new(formulation);
        let mut has_variable = vec![false; rows.len()];
        free.iter().flat_map(|own| &own.terms).for_each(|term| has_variable[term.0 as usize] = true);
        let of_variables = free.iter().map(|own| Unknown {
            range: [own.lower, own.upper],
            cost: own.cost,
            terms: own.terms.iter().collect(),
        });
        let of_sets = visits.terms.iter().zip(sets).map(|(terms, set)| Unknown {
            range: [set.is_required, terms.is_some()].map(f64::from),
            cost: 0.0,
            terms: terms.iter().copied().flatten().filter(|term| has_variable[term.0 as usize]).collect(),
        });
        let unknowns: Vec<Unknown<'_>> = of_variables.chain(of_sets).collect();
        let entries =
            unknowns.iter().enumerate().flat_map(|(at, own)| own.terms.iter().map(move |term| (term.0 as usize, at)));
        let by_row = Lists::grouped(rows.len(), entries);

        let mut patterns = Self { groups: Vec::new(), members: vec![None; sets.len()] };
        let (mut is_seen, mut is_row_seen) = (vec![false; unknowns.len()], vec![false; rows.len()]);
        let mut room: Vec<[f64; 2]> = rows.iter().map(|row| [row.lower - TOLERANCE, row.upper + TOLERANCE]).collect();
        for first in 0..free.len() {
            let mut component = Vec::new();
            let mut pending = vec![first];
            let mut is_plain = true;
            while let Some(at) = pending.pop() {
                if !std::mem::replace(&mut is_seen[at], true) {
                    component.push(at);
                    for row in unknowns[at].terms.iter().map(|term| term.0 as usize) {
                        is_plain &= visits.is_plain[row] && free.get(at).is_none_or(|own| own.integer);
                        pending.extend(if std::mem::replace(&mut is_row_seen[row], true) {
                            &[][..]
                        } else {
                            &by_row[row]
                        });
                    }
                }
            }
            component.sort_unstable();
            let (variables, own_sets) = component.split_at(component.partition_point(|&at| at < free.len()));
            if !is_plain || !(1..=64).contains(&own_sets.len()) || variables.len() > 64 {
                continue;
            }
            let unknowns: Vec<_> = component.iter().map(|&at| &unknowns[at]).collect();
            let mut listing = Listing {
                unknowns,
                variables: variables.len(),
                room: &mut room,
                values: Vec::new(),
                found: Vec::new(),
                steps: 0,
            };
            // Where no visit is forced, greedy insertion with the rows' penalties does as well.
            if listing.run().is_some() && !listing.found.is_empty() && listing.found.iter().all(|own| own.visited != 0)
            {
                let sets: Vec<u32> = own_sets.iter().map(|at| (at - free.len()) as u32).collect();
                for (bit, &set) in sets.iter().enumerate() {
                    patterns.members[set as usize] = Some((patterns.groups.len(), 1 << bit));
                }
                patterns.groups.push(Group { variables: variables.to_vec(), sets, patterns: listing.found });
            }
        }
        patterns
    }

    #[inline]
    pub fn member(&self, set: u32) -> Option<(usize, u64)> {
        *self.members.get(set as usize)?
    }

    /// The cost of the groups' variables, and how many groups are in no pattern. `visited` is by group.
    pub fn cost(&self, visited: &[u64]) -> (f64, usize) {
        let patterns = self.groups.iter().zip(visited).map(|(group, &visited)| group.pattern(visited));
        patterns.fold((0.0, 0), |(cost, broken), own| own.map_or((cost, broken + 1), |own| (cost + own.cost, broken)))
    }

    pub fn set_variables(&self, visited: &[u64], values: &mut [f64]) {
        for (group, &visited) in self.groups.iter().zip(visited) {
            let own = group.pattern(visited).into_iter().flat_map(|pattern| &pattern.values);
            group.variables.iter().zip(own).for_each(|(&variable, &value)| values[variable] = value);
        }
    }
}

/// A depth-first search over a group's variables and then its sets.
struct Listing<'a> {
    unknowns: Vec<&'a Unknown<'a>>,
    variables: usize,
    /// By row: its limits, less the unknowns that have a value, and widened by what the others could add.
    room: &'a mut [[f64; 2]],
    values: Vec<f64>,
    found: Vec<Pattern>,
    steps: usize,
}

impl Listing<'_> {
    fn run(&mut self) -> Option<()> {
        self.unknowns.iter().all(|own| own.range[1] - own.range[0] < MAX_PATTERNS as f64).then_some(())?;
        (0..self.unknowns.len()).for_each(|at| self.shift(at, self.unknowns[at].range, -1.0));
        self.descend()
    }

    fn shift(&mut self, at: usize, range: [f64; 2], sign: f64) {
        for &&(row, coefficient) in &self.unknowns[at].terms {
            let [a, b] = range.map(|value| coefficient * value);
            self.room[row as usize][0] += sign * a.max(b);
            self.room[row as usize][1] += sign * a.min(b);
        }
    }

    fn descend(&mut self) -> Option<()> {
        self.steps += 1;
        (self.steps < MAX_STEPS && self.found.len() <= MAX_PATTERNS).then_some(())?;
        let at = self.values.len();
        let Some(&unknown) = self.unknowns.get(at) else {
            self.note();
            return Some(());
        };
        self.shift(at, unknown.range, 1.0);
        for value in (unknown.range[0] as i64..=unknown.range[1] as i64).map(|value| value as f64) {
            self.shift(at, [value; 2], -1.0);
            if unknown.terms.iter().map(|term| self.room[term.0 as usize]).all(|room| room[0] <= 0.0 && room[1] >= 0.0)
            {
                self.values.push(value);
                self.descend()?;
                self.values.pop();
            }
            self.shift(at, [value; 2], 1.0);
        }
        self.shift(at, unknown.range, -1.0);
        Some(())
    }

    fn note(&mut self) {
        let (values, visits) = self.values.split_at(self.variables);
        let visited = visits.iter().rfold(0, |bits, &visit| bits << 1 | visit as u64);
        let cost = values.iter().zip(&self.unknowns).map(|(value, own)| value * own.cost).sum();
        if self.found.iter().all(|own| own.visited != visited || cost < own.cost) {
            self.found.retain(|own| own.visited != visited);
            self.found.push(Pattern { visited, values: values.to_vec(), cost });
        }
    }
}

impl<const R: usize> State<'_, R> {
    /// Widens a ruin at `seed` to another set of its group, and frees some groups of the waiting sets from their patterns.
    pub fn ruin_patterns(&mut self, data: &SearchData<'_, R>, seed: u32) {
        if let Some((group, _)) = data.patterns.member(seed).filter(|_| self.chance(TUNING.second_ruin)) {
            let sets = &data.patterns.groups[group].sets;
            let other = sets[self.below(sets.len())];
            self.ruin(data, other);
        }
        let share = self.fraction().powi(2);
        for at in 0..self.waiting.len() {
            let Some((group, _)) = data.patterns.member(self.waiting[at]) else { continue };
            let own = &data.patterns.groups[group];
            if own.patterns.len() > 1 && (self.waiting[at] == seed || self.chance(share)) {
                own.sets_in(self.visited[group]).for_each(|(_, set)| self.remove(data, set));
            }
        }
    }

    /// Gives a group the cheapest of the patterns that keep the most of its visits.
    pub fn complete_pattern(&mut self, data: &SearchData<'_, R>, number: usize, bias: Bias) {
        let group = &data.patterns.groups[number];
        let visited = self.visited[number];
        if group.pattern(visited).is_some() {
            return;
        }
        let kept = |pattern: &Pattern| (pattern.visited & visited).count_ones();
        let most = group.patterns.iter().map(kept).max();
        let candidates = || group.patterns.iter().filter(|pattern| Some(kept(pattern)) == most);
        let mut added = [0.0; 64];
        if candidates().count() > 1 {
            for (bit, set) in group.sets_in(candidates().fold(0, |sets, own| sets | own.visited) & !visited) {
                added[bit] = self.insertion_cost(data, set, bias);
            }
        }
        self.work += WORK.term * (group.patterns.len() * group.sets.len()) as Work;
        let mut best = (f64::INFINITY, visited);
        for pattern in candidates() {
            let noise = TUNING.pattern_jitter * data.unit * self.fraction();
            let cost = pattern.cost + noise + group.sets_in(pattern.visited).map(|(bit, _)| added[bit]).sum::<f64>();
            best = if cost < best.0 { (cost, pattern.visited) } else { best };
        }
        group.sets_in(visited & !best.1).for_each(|(_, set)| self.remove(data, set));
        for (_, set) in group.sets_in(best.1 & !visited) {
            debug_assert_eq!(self.places[set as usize], NONE);
            self.insert(data, set, bias, f64::INFINITY);
        }
    }
}
