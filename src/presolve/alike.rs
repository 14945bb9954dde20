//! Graphs that differ only in the sets that they pack and the variables that they map, as the days of a period do.
//!
//! Some permutations of such graphs map the whole problem onto itself, and so each solution onto one that is as good.
//! If they carry a binary `y` to others of which at most one is 1, a solution with one of those has an image with `y`
//! instead. So the others can be fixed at 0, and the permutations that keep these fixings serve for the next variable.

use std::hash::BuildHasher;

use itertools::Itertools;
use ordered_float::OrderedFloat;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::Budget;
use crate::ir::{Constraint, Graph, GraphId, Problem, Quantity, SetId, Statement, Sum, VariableId};
use crate::util::sparse::mix;

/// Graphs are compared in pairs.
const MAX_GRAPHS: usize = 64;
/// The terms that all tests of permutations may read together.
const MAX_TERMS: usize = 5_000_000;

/// A permutation of the variables.
type Symmetry = Vec<usize>;

pub(super) struct AlikeGraphs<'a> {
    problem: &'a Problem,
    /// How many graphs are permuted. Several families of that size move in step.
    size: usize,
    /// Each holds what one statement names in each of the graphs.
    counterparts: Vec<Vec<Quantity>>,
}

fn named(statement: &Statement) -> Option<Quantity> {
    match *statement {
        Statement::Packs(set) => Some(Quantity::Visits(set)),
        Statement::Maps { variable, .. } => Some(Quantity::Variable(variable)),
        _ => None,
    }
}

fn are_alike(a: &Graph, b: &Graph) -> bool {
    let agree = |a: &Statement, b: &Statement| match (a, b) {
        (Statement::Packs(_), Statement::Packs(_)) => true,
        (Statement::Maps { factor: a, .. }, Statement::Maps { factor: b, .. }) => a == b,
        _ => a == b,
    };
    (a.min_paths, a.max_paths, a.statements.len()) == (b.min_paths, b.max_paths, b.statements.len())
        && a.statements.iter().zip(&b.statements).all(|(a, b)| agree(a, b))
        && a.has_shape_of(b)
}

impl<'a> AlikeGraphs<'a> {
    /// `None` if no two graphs are alike, or the problem has no free binary that could tell them apart.
    pub fn find(problem: &'a Problem) -> Option<Self> {
        (0..problem.variables.len()).find(|&at| is_binary(problem, at) && problem.graphs.len() <= MAX_GRAPHS)?;
        let mut families: Vec<Vec<usize>> = Vec::new();
        for (position, graph) in problem.graphs.iter().enumerate() {
            match families.iter_mut().find(|family| are_alike(&problem.graphs[family[0]], graph)) {
                Some(family) => family.push(position),
                None => families.push(vec![position]),
            }
        }
        let size = families.iter().map(Vec::len).max().filter(|&size| size > 1)?;
        // Any other graph is its own counterpart, so that what it names must stay in place.
        let (moved, others): (Vec<_>, Vec<_>) = families.into_iter().partition(|family| family.len() == size);
        let mut counterparts = Vec::new();
        for family in moved.into_iter().chain(others.concat().into_iter().map(|graph| vec![graph; size])) {
            counterparts.push(family.iter().map(|&graph| Quantity::Paths(GraphId::new(graph))).collect());
            let in_each = |at: usize| -> Option<Vec<_>> {
                family.iter().map(|&graph| named(&problem.graphs[graph].statements[at])).collect()
            };
            counterparts.extend((0..problem.graphs[family[0]].statements.len()).filter_map(in_each).unique());
        }
        Some(Self { problem, size, counterparts })
    }

    /// By set: the first of its counterparts.
    pub fn first_sets(&self) -> Vec<SetId> {
        let mut firsts: Vec<SetId> = (0..self.problem.packing_sets.len()).map(SetId::new).collect();
        for (first, own) in self.counterparts.iter().flat_map(|all| all.iter().map(|own| (all[0], *own))) {
            if let (Quantity::Visits(first), Quantity::Visits(own)) = (first, own) {
                firsts[own.index()] = first;
            }
        }
        firsts
    }

    /// By variable: whether some best solution has it at 0, with all the others of these.
    pub fn needless_variables(&self, budget: &Budget<'_>) -> Option<Vec<bool>> {
        let problem = self.problem;
        let mut symmetries = self.symmetries(budget)?;
        let mut is_needless = vec![false; problem.variables.len()];
        let weights = weights(problem);
        let choices: Vec<Vec<usize>> = problem.constraints.iter().filter_map(|row| at_most_one(problem, row)).collect();
        let candidates = choices.iter().flat_map(|choice| choice.iter().map(move |&leader| (leader, choice)));
        for (leader, choice) in candidates.sorted_by_key(|&(leader, _)| OrderedFloat(-weights[leader])) {
            budget.work(symmetries.len() * choice.len())?;
            let images = symmetries.iter().map(|symmetry| symmetry[leader]);
            let others: Vec<_> = images.filter(|image| *image != leader && choice.contains(image)).unique().collect();
            if !is_needless[leader] && !others.is_empty() {
                others.iter().for_each(|&other| is_needless[other] = true);
                symmetries.retain(|symmetry| symmetry.iter().zip(&is_needless).all(|(&to, &is)| is_needless[to] == is));
            }
        }
        Some(is_needless)
    }

    /// All of them where that is affordable, and else those among the rotations and reflections.
    fn symmetries(&self, budget: &Budget<'_>) -> Option<Vec<Symmetry>> {
        let size = self.size;
        let terms = 1 + self.problem.terms.len() + self.problem.variables.len() + size * self.counterparts.len();
        let orders: Vec<Vec<usize>> = if (1..=size).fold(terms, usize::saturating_mul) <= MAX_TERMS {
            (0..size).permutations(size).collect()
        } else {
            let steps = (0..size).cartesian_product([1, size - 1]).take(MAX_TERMS / terms);
            steps.map(|(first, step)| (0..size).map(|at| (first + at * step) % size).collect()).collect()
        };
        let same = |quantity| quantity;
        let (known, keys) = (rows(self.problem, &same).collect::<FxHashSet<_>>(), keys(self.problem, &same));
        let mut symmetries = Vec::new();
        for order in orders {
            budget.work(terms)?;
            symmetries.extend(self.symmetry(&order, &keys, &known));
        }
        Some(symmetries)
    }

    /// What an order of the graphs does to the variables, if it maps the problem onto itself.
    fn symmetry(&self, order: &[usize], old_keys: &[(u64, usize)], known: &FxHashSet<Row>) -> Option<Symmetry> {
        let problem = self.problem;
        let mut images = FxHashMap::default();
        for all in &self.counterparts {
            for (&own, &position) in all.iter().zip(order) {
                (*images.entry(own).or_insert(all[position]) == all[position]).then_some(())?;
            }
        }
        // The keys only suggest which free variables go together. The comparison of the rows decides.
        let new_keys = keys(problem, &|own| images.get(&own).copied().unwrap_or(own));
        for (new, old) in new_keys.iter().zip(old_keys) {
            let [own, image] = [new.1, old.1].map(|at| Quantity::Variable(VariableId::new(at)));
            (new.0 == old.0).then(|| images.insert(own, image))?;
        }
        let kind = |quantity| match quantity {
            Quantity::Variable(id) => {
                let own = &problem.variables[id.index()];
                (own.lower, own.upper, own.integer, own.mapped)
            }
            Quantity::Visits(set) => (0.0, 0.0, problem.packing_sets[set.index()].per_path, false),
            Quantity::Paths(_) => Default::default(),
        };
        let image = |own| images.get(&own).copied().unwrap_or(own);
        let holds = images.values().all_unique()
            && images.iter().all(|(&own, &image)| kind(own) == kind(image))
            && rows(problem, &image).all(|row| known.contains(&row));
        let position = |at| variable(image(Quantity::Variable(VariableId::new(at))));
        holds.then(|| (0..problem.variables.len()).filter_map(position).collect())
    }
}

/// The limits of a constraint, or NaN and the rank of an objective, and its sorted terms.
type Row = ([OrderedFloat<f64>; 2], Vec<(Quantity, OrderedFloat<f64>)>);

fn sums(problem: &Problem) -> impl Iterator<Item = ([f64; 2], Sum)> {
    let objectives = problem.objectives.iter().zip(0..).map(|(own, rank)| ([f64::NAN, f64::from(rank)], own.sum));
    problem.constraints.iter().map(|own| ([own.lower, own.upper], own.sum)).chain(objectives)
}

fn rows(problem: &Problem, image: &impl Fn(Quantity) -> Quantity) -> impl Iterator<Item = Row> {
    sums(problem).map(move |(limits, sum)| {
        let terms = problem.terms(sum).iter().map(|term| (image(term.quantity), OrderedFloat(term.coefficient)));
        (limits.map(OrderedFloat), terms.sorted().collect())
    })
}

/// The free variables, sorted by a hash of their rows in which other free variables are nameless.
fn keys(problem: &Problem, image: &impl Fn(Quantity) -> Quantity) -> Vec<(u64, usize)> {
    let free = |quantity| variable(quantity).filter(|&at| !problem.variables[at].mapped);
    let mut keys = vec![0_u64; problem.variables.len()];
    for (limits, sum) in sums(problem) {
        let hashes = problem.terms(sum).iter().map(|term| {
            let name = free(term.quantity).is_none().then(|| image(term.quantity));
            let hashed = (name, OrderedFloat(term.coefficient), limits.map(OrderedFloat));
            mix(rustc_hash::FxBuildHasher.hash_one(hashed))
        });
        let of_row = hashes.fold(0, u64::wrapping_add);
        for (at, term) in problem.terms(sum).iter().filter_map(|term| Some((free(term.quantity)?, term))) {
            keys[at] = keys[at].wrapping_add(mix(of_row ^ term.coefficient.to_bits()));
        }
    }
    keys.into_iter().zip(0..).filter(|&(_, at)| !problem.variables[at].mapped).sorted().collect()
}

fn variable(quantity: Quantity) -> Option<usize> {
    if let Quantity::Variable(id) = quantity { Some(id.index()) } else { None }
}

fn is_binary(problem: &Problem, at: usize) -> bool {
    let own = &problem.variables[at];
    !own.mapped && own.integer && own.lower == 0.0 && own.upper == 1.0
}

/// The free binaries of a row which says that at most one of them is 1.
fn at_most_one(problem: &Problem, row: &Constraint) -> Option<Vec<usize>> {
    let binaries = problem
        .terms(row.sum)
        .iter()
        .map(|term| variable(term.quantity).filter(|&at| term.coefficient == 1.0 && is_binary(problem, at)));
    (row.upper == 1.0).then(|| binaries.collect())?
}

/// By variable: its value, if it is needless or the only one left of a choice that must be made.
pub(super) fn fixed_values(problem: &Problem, is_needless: &[bool]) -> Vec<Option<f64>> {
    let mut values: Vec<_> = is_needless.iter().map(|is_needless| is_needless.then_some(0.0)).collect();
    for choice in problem.constraints.iter().filter(|row| row.lower == 1.0).filter_map(|row| at_most_one(problem, row))
    {
        if let Ok(only) = choice.into_iter().filter(|&at| !is_needless[at]).exactly_one() {
            values[only] = Some(1.0);
        }
    }
    values
}

/// By variable: what it costs to reach the sets in its rows. To fix one that matters little would leave near copies.
fn weights(problem: &Problem) -> Vec<f64> {
    let mut of_sets = vec![0.0; problem.packing_sets.len()];
    for (graph, arc) in problem.graphs.iter().flat_map(|graph| graph.arcs.iter().map(move |arc| (graph, arc))) {
        let Some(set) = graph.packed_set(arc.body).or(graph.packed_set(graph.vertex(arc.head).body)) else { continue };
        let cost = |own: &Statement| if let Statement::Cost(cost) = own { cost.abs() } else { 0.0 };
        of_sets[set.index()] += graph.body(arc.body).iter().map(cost).sum::<f64>();
    }
    let mut weights = vec![0.0; problem.variables.len()];
    for terms in problem.constraints.iter().map(|row| problem.terms(row.sum)) {
        let of_set = |quantity| if let Quantity::Visits(set) = quantity { of_sets[set.index()] } else { 0.0 };
        let weight: f64 = terms.iter().map(|term| of_set(term.quantity)).sum();
        terms.iter().filter_map(|term| variable(term.quantity)).for_each(|at| weights[at] += weight);
    }
    weights
}
