//! The constraints that hold only if some path passes one of certain vertices or arcs.

use crate::ir::{ArcId, Body, Constraint, Graph, GraphId, Problem, Quantity, SetId, Statement, Term, VertexId};
use crate::util::lists::Lists;
use crate::verify::constraint_tolerance;

/// A vertex or an arc that a path must pass. It is never the sink, for which the arcs into it stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gate {
    Vertex(VertexId),
    Arc(ArcId),
}

impl Gate {
    pub fn all(graph: &Graph) -> impl Iterator<Item = Self> + Clone {
        let vertices = (0..graph.vertices.len()).map(VertexId::new);
        let vertices = vertices.filter(|&vertex| vertex != graph.sink || vertex == graph.source);
        vertices.map(Self::Vertex).chain((0..graph.arcs.len()).map(|arc| Self::Arc(ArcId::new(arc))))
    }

    pub fn body(self, graph: &Graph) -> Body {
        match self {
            Self::Vertex(vertex) => graph.vertex(vertex).body,
            Self::Arc(arc) => graph.arc(arc).body,
        }
    }
}

/// A constraint that holds only if one of the `needed` visits or mapped variables is positive.
#[derive(Clone)]
pub(super) struct Demand<'a> {
    /// `None` if it only asks whether a visit can be made.
    pub constraint: Option<&'a Constraint>,
    /// Each has the size of its coefficient.
    needed: Vec<Term>,
    /// What they must add up to.
    least: f64,
}

impl<'a> Demand<'a> {
    pub fn all(problem: &'a Problem) -> Vec<Self> {
        problem.constraints.iter().filter_map(|constraint| Self::new(problem, constraint)).collect()
    }

    /// Zero must miss a limit by more than the tolerance, and only paths may move the sum towards that limit. So a
    /// visit that is optional, or that a free variable can stand in for, is no demand.
    fn new(problem: &Problem, constraint: &'a Constraint) -> Option<Self> {
        let tolerance = constraint_tolerance(problem, constraint);
        let (sign, least) = match (constraint.lower > tolerance, constraint.upper < -tolerance) {
            (true, _) => (1.0, constraint.lower - tolerance),
            (_, true) => (-1.0, -constraint.upper - tolerance),
            _ => return None,
        };
        let mut needed = Vec::new();
        for term in problem.terms(constraint.sum) {
            let (is_from_paths, lower) = match term.quantity {
                Quantity::Variable(id) => (problem.variables[id.index()].mapped, problem.variables[id.index()].lower),
                Quantity::Visits(_) => (true, 0.0),
                Quantity::Paths(_) => (false, 0.0),
            };
            let helps = sign * term.coefficient > 0.0;
            if helps && is_from_paths {
                needed.push(Term { coefficient: term.coefficient.abs(), ..*term });
            } else if helps || lower < 0.0 {
                return None;
            }
        }
        (!needed.is_empty()).then_some(Self { constraint: Some(constraint), needed, least })
    }

    pub fn visit(set: SetId) -> Self {
        Self { constraint: None, needed: vec![Term { quantity: Quantity::Visits(set), coefficient: 1.0 }], least: 1.0 }
    }

    /// The sets that it needs, if each may be visited once in a solution and even that is too few.
    pub fn overvisited(&self, problem: &Problem) -> Option<Vec<SetId>> {
        let once = |term: &Term| match term.quantity {
            Quantity::Visits(set) if !problem.packing_sets[set.index()].per_path => Some(set),
            _ => None,
        };
        let most: f64 = self.needed.iter().map(|term| term.coefficient).sum();
        (most < self.least).then(|| self.needed.iter().map(once).collect())?
    }

    /// The one packing set that is needed, or else that each of the gates enters, packs or leaves.
    pub fn customer(&self, problem: &Problem, gates: &[(GraphId, Gate)]) -> Option<SetId> {
        if let [Term { quantity: Quantity::Visits(set), .. }] = self.needed[..] {
            return Some(set);
        }
        let touched = |&(graph, gate): &(GraphId, Gate)| {
            let graph = problem.graph(graph);
            let (head, tail) = match gate {
                Gate::Vertex(vertex) => (vertex, vertex),
                Gate::Arc(arc) => (graph.arc(arc).head, graph.arc(arc).tail),
            };
            let packed = |statement: &Statement| if let Statement::Packs(set) = statement { Some(*set) } else { None };
            [gate, Gate::Vertex(head), Gate::Vertex(tail)]
                .map(|own| graph.body(own.body(graph)).iter().find_map(packed))
        };
        let is_common = |&set: &SetId| gates.iter().all(|gate| touched(gate).contains(&Some(set)));
        touched(gates.first()?).into_iter().flatten().find(is_common)
    }
}

/// The gates at which a path adds to each packing set and mapped variable that some demand needs.
pub(super) struct Suppliers {
    sets: usize,
    gates: Lists<(GraphId, Gate)>,
}

impl Suppliers {
    pub fn new(problem: &Problem, demands: &[Demand]) -> Self {
        let sets = problem.packing_sets.len();
        let mut is_needed = vec![false; sets + problem.variables.len()];
        let needed = demands.iter().flat_map(|demand| &demand.needed);
        needed.filter_map(|term| slot(sets, term.quantity)).for_each(|slot| is_needed[slot] = true);
        let supplied = |statement: &Statement| match *statement {
            Statement::Packs(set) => slot(sets, Quantity::Visits(set)).filter(|&slot| is_needed[slot]),
            Statement::Maps { variable, .. } => {
                slot(sets, Quantity::Variable(variable)).filter(|&slot| is_needed[slot])
            }
            _ => None,
        };
        let pairs = (0..).map(GraphId).zip(&problem.graphs).flat_map(|(id, graph)| {
            Gate::all(graph).flat_map(move |gate| {
                let ends = matches!(gate, Gate::Arc(arc) if graph.arc(arc).head == graph.sink);
                let sink = graph.body(if ends { graph.vertex(graph.sink).body } else { Body::default() });
                graph.body(gate.body(graph)).iter().chain(sink).filter_map(supplied).map(move |slot| (slot, (id, gate)))
            })
        });
        Self { sets, gates: Lists::grouped(is_needed.len(), pairs) }
    }

    /// In ascending order.
    pub fn of(&self, demand: &Demand) -> Vec<(GraphId, Gate)> {
        let slots = demand.needed.iter().filter_map(|term| slot(self.sets, term.quantity));
        let mut gates: Vec<_> = slots.flat_map(|slot| &self.gates[slot]).copied().collect();
        gates.sort_unstable();
        gates.dedup();
        gates
    }
}

/// Numbers the packing sets and then the variables.
fn slot(sets: usize, quantity: Quantity) -> Option<usize> {
    match quantity {
        Quantity::Visits(set) => Some(set.index()),
        Quantity::Variable(variable) => Some(sets + variable.index()),
        Quantity::Paths(_) => None,
    }
}
