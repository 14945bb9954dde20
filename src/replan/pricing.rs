//! A problem in which each customer that leaves its old route has a price.
//!
//! Each old route gets a copy of its graph, for one path. A customer is free only in the copy of its own route. The copies
//! keep the ids of their arcs, so a path moves between a graph and its copies as it is.

use super::Replan;
use crate::ir::{
    Body, BranchingRule, Constraint, Graph, GraphId, Problem, Quantity, SetId, Statement, Sum, Term, Variable,
    VariableId,
};
use crate::limits::MAX_ARCS;

impl Replan {
    pub(super) fn with_price(&self, problem: &Problem, price: f64) -> Result<Problem, String> {
        let originals: Vec<_> = self.copies.iter().map(|&old| self.graph_of(old)).collect();
        let all = problem.graphs.iter().chain(originals.iter().map(|&graph| problem.graph(graph)));
        let arcs: usize = all.map(|graph| graph.arcs.len()).sum();
        if arcs > MAX_ARCS {
            return Err(format!(
                "a price on changes needs a graph for each old route: {arcs} arcs, of at most {MAX_ARCS}"
            ));
        }
        let mut priced = problem.clone();
        let moves = VariableId::new(priced.variables.len());
        let name = priced.names.add("(moves)");
        priced.variables.push(Variable { name, lower: 0.0, upper: f64::INFINITY, integer: true, mapped: true });

        let is_old = |set: SetId| !self.visitors[set.index()].is_empty();
        priced.graphs.iter_mut().for_each(|graph| count_visits(graph, moves, is_old));
        let mut members: Vec<_> = (0..problem.graphs.len()).map(|graph| vec![GraphId::new(graph)]).collect();
        for (&old, &graph) in self.copies.iter().zip(&originals) {
            let mut copy = Graph { min_paths: 0, max_paths: Some(1), ..problem.graph(graph).clone() };
            count_visits(&mut copy, moves, |set| is_old(set) && !self.visitors[set.index()].contains(&old));
            members[graph.index()].push(GraphId::new(priced.graphs.len()));
            priced.graphs.push(copy);
        }
        share_paths(&mut priced, &members);

        // To skip a customer is a change too, or it would be the way round the price.
        let price = problem.sense.sign() * price;
        let mut is_required = vec![false; problem.packing_sets.len()];
        for constraint in &problem.constraints {
            if let &[Term { quantity: Quantity::Visits(set), coefficient }] = problem.terms(constraint.sum) {
                is_required[set.index()] |= coefficient > 0.0 && constraint.lower >= coefficient;
            }
        }
        let may_be_skipped =
            |set: &SetId| is_old(*set) && !is_required[set.index()] && !problem.packing_sets[set.index()].per_path;
        let skips = (0..is_required.len()).map(SetId::new).filter(may_be_skipped);
        let mut terms: Vec<_> =
            skips.map(|set| Term { quantity: Quantity::Visits(set), coefficient: -price }).collect();
        let last = priced.objectives.len() - 1;
        priced.objectives[last].constant += price * terms.len() as f64;
        terms.push(Term { quantity: Quantity::Variable(moves), coefficient: price });
        terms.extend(priced.terms(priced.objectives[last].sum));
        priced.objectives[last].sum = add_sum(&mut priced.terms, terms);
        Ok(priced)
    }
}

/// Lets each visit to some sets add one to a variable.
fn count_visits(graph: &mut Graph, variable: VariableId, counts: impl Fn(SetId) -> bool) {
    let Graph { vertices, arcs, statements, .. } = graph;
    let written = std::mem::take(statements);
    for body in vertices.iter_mut().map(|vertex| &mut vertex.body).chain(arcs.iter_mut().map(|arc| &mut arc.body)) {
        let (start, own) = (statements.len() as u32, &written[body.start as usize..body.end as usize]);
        statements.extend_from_slice(own);
        if own.iter().any(|statement| matches!(statement, &Statement::Packs(set) if counts(set))) {
            statements.push(Statement::Maps { variable, factor: 1.0 });
        }
        *body = Body { start, end: statements.len() as u32 };
    }
}

/// Makes all that speaks of a graph's paths speak of its copies' too. `members` has each graph with its copies.
fn share_paths(problem: &mut Problem, members: &[Vec<GraphId>]) {
    let Problem { graphs, constraints, objectives, branching, terms, .. } = problem;
    let spread = |term: &Term| match term.quantity {
        Quantity::Paths(graph) => {
            members[graph.index()].iter().map(|&own| Term { quantity: Quantity::Paths(own), ..*term }).collect()
        }
        _ => vec![*term],
    };
    let mut rewrite = |sum: &mut Sum| {
        let own = &terms[sum.start as usize..sum.end as usize];
        if own.iter().any(|term| matches!(term.quantity, Quantity::Paths(_))) {
            let all = own.iter().flat_map(spread).collect();
            *sum = add_sum(terms, all);
        }
    };
    constraints.iter_mut().for_each(|own| rewrite(&mut own.sum));
    objectives.iter_mut().for_each(|own| rewrite(&mut own.sum));
    for own in branching {
        match &mut own.rule {
            BranchingRule::Sums(sums) => sums.iter_mut().for_each(&mut rewrite),
            BranchingRule::Consumption(all) => {
                *all = all
                    .iter()
                    .flat_map(|&(graph, id)| members[graph.index()].iter().map(move |&own| (own, id)))
                    .collect();
            }
            BranchingRule::Variables(_) | BranchingRule::Together(_) => {}
        }
    }
    for (graph, own) in graphs.iter_mut().zip(members).filter(|own| own.1.len() > 1) {
        let copies = own.len() as u64 - 1;
        if graph.min_paths > 0 || graph.max_paths.is_some_and(|most| most < copies) {
            let sum = add_sum(terms, spread(&Term { quantity: Quantity::Paths(own[0]), coefficient: 1.0 }));
            let (lower, upper) = (graph.min_paths as f64, graph.max_paths.map_or(f64::INFINITY, |most| most as f64));
            constraints.push(Constraint { name: graph.name, sum, lower, upper });
        }
        // No path costs more in a copy, so the graph itself is needed only once they are all in use.
        (graph.min_paths, graph.max_paths) = (0, graph.max_paths.map(|most| most.saturating_sub(copies)));
    }
}

/// Sorted and with each quantity once, as lowering leaves a sum.
fn add_sum(all: &mut Vec<Term>, mut terms: Vec<Term>) -> Sum {
    terms.sort_by_key(|term| term.quantity);
    let start = all.len() as u32;
    let merged = terms.chunk_by(|a, b| a.quantity == b.quantity);
    let merged = merged.map(|same| Term { coefficient: same.iter().map(|term| term.coefficient).sum(), ..same[0] });
    all.extend(merged.filter(|term| term.coefficient != 0.0));
    Sum { start, end: all.len() as u32 }
}
