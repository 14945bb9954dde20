//! Lifts the limits of resources by freezing them at their start. That is their best value, and a model never gains
//! from a worse one, so every feasible path stays feasible.

use indexmap::IndexSet;

use super::family;
use crate::ir::{ExprId, Graph, Problem, ResourceId, Statement};
use crate::verify::resources_read;

/// The names of the statements that declare resources, in any graph.
pub(super) fn resource_families(problem: &Problem) -> Vec<&str> {
    let resources = problem.graphs.iter().flat_map(|graph| &graph.resources);
    let families: IndexSet<_> = resources.map(|resource| family(&problem.names[resource.name])).collect();
    families.into_iter().collect()
}

/// For each resource of a graph, whether it is frozen.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Frozen(pub Vec<bool>);

impl Frozen {
    pub fn families(problem: &Problem, graph: &Graph, families: &[&str]) -> Self {
        Self(graph.resources.iter().map(|resource| families.contains(&family(&problem.names[resource.name]))).collect())
    }

    /// A statement as it is without the limits of the frozen resources.
    pub fn lifted(&self, graph: &Graph, statement: Statement) -> Statement {
        match statement {
            _ if self.mutes(graph, statement) => Statement::Cost(0.0),
            Statement::Recharge { stock, time: Some(time), .. } if self.0[time.index()] => {
                Statement::Assign { resource: stock, value: graph.resource(stock).upper }
            }
            _ => statement,
        }
    }

    /// Whether a statement does nothing but change or limit frozen resources.
    pub fn mutes(&self, graph: &Graph, statement: Statement) -> bool {
        let is_frozen = |resource: &ResourceId| self.0[resource.index()];
        match statement {
            Statement::Consume { resource, .. }
            | Statement::Assign { resource, .. }
            | Statement::Update { resource, .. }
            | Statement::Window { resource, .. } => is_frozen(&resource),
            Statement::Wait(resource) | Statement::Recharge { stock: resource, .. } => is_frozen(&resource),
            Statement::Start(span) | Statement::Stop(span) | Statement::Delay { span, .. } => {
                is_frozen(&span) || graph.resource(span).span.is_some_and(|own| is_frozen(&own.clock))
            }
            Statement::Require { value, .. } => {
                let mut read = Vec::new();
                resources_read(graph, value, &mut read);
                !read.is_empty() && read.iter().all(is_frozen)
            }
            _ => false,
        }
    }
}

/// Whether an expression reads a resource that is meant.
pub(super) fn reads(graph: &Graph, expr: ExprId, is_meant: &dyn Fn(ResourceId) -> bool) -> bool {
    let mut read = Vec::new();
    resources_read(graph, expr, &mut read);
    read.into_iter().any(is_meant)
}
