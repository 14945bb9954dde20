//! A result for data that has changed since: what of it can still be placed in a problem.

use super::arcs::ArcFinder;
use super::json_reader::{NameIndex, PathEntry, ResultFile, paths_of, resolve_arcs, syntax_error};
use super::names::indices_of;
use crate::diagnostic::{Diagnostic, Source};
use crate::ir::{self, GraphId, Problem, SetId, VariableId, VertexId};
use crate::replan::{OldRoute, Remains};

/// An earlier result, whose data may have changed in any way.
#[derive(Clone, Debug)]
pub struct OldPlan {
    name: String,
    file: ResultFile,
}

impl OldPlan {
    pub(crate) fn parse(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let source = Source::new(name, crate::text::decode(name, bytes)?.into_owned());
        if !source.text().trim_start().starts_with('{') {
            let error = Diagnostic::error(format!("{name} is no result in JSON, which a repair needs"));
            return Err(error.with_help("a .sol file counts rows, so its numbers shift when one comes or goes"));
        }
        let file = serde_json::from_str(source.text()).map_err(|error| syntax_error(&source, &error))?;
        paths_of(&file).map_err(|error| Diagnostic::error(format!("{name}: {error}")))?;
        Ok(Self { name: name.to_owned(), file })
    }

    /// Fails if it has paths, and none has anything in common with the problem.
    pub(crate) fn remains_in(&self, problem: &Problem) -> Result<Remains, Diagnostic> {
        let resolver = Resolver {
            problem,
            graphs: NameIndex::new(problem, "graph", problem.graphs.iter().map(|graph| graph.name)),
            vertices: (problem.graphs.iter())
                .map(|graph| NameIndex::new(problem, "vertex", graph.vertices.iter().map(|vertex| vertex.name)))
                .collect(),
            sets: NameIndex::new(problem, "packing set", problem.packing_sets.iter().map(|set| set.name)),
            arcs: ArcFinder::new(problem),
        };
        let mut gone = Vec::new();
        let routes: Vec<_> = paths_of(&self.file)?.iter().map(|entry| resolver.route(entry, &mut gone)).collect();
        if !routes.is_empty() && routes.iter().all(|route| route.sets.is_empty() && route.path.is_none()) {
            let error = Diagnostic::error(format!("the plan in {} has no customer of this problem", self.name));
            return Err(error.with_help("a repair finds the stops again by their ids, which must stay the same"));
        }
        let variables = NameIndex::new(problem, "variable", problem.variables.iter().map(|variable| variable.name));
        let free_value = |(name, value): (&String, &serde_json::Value)| {
            let position = variables.positions.get(name.as_str()).filter(|&&own| !problem.variables[own].mapped)?;
            Some((VariableId::new(*position), value.as_f64()?))
        };
        let free_values = self.file.variables.iter().flatten().filter_map(free_value).collect();
        Ok(Remains { routes, gone: itertools::Itertools::unique(gone.into_iter()).collect(), free_values })
    }
}

struct Resolver<'a> {
    problem: &'a Problem,
    graphs: NameIndex<'a>,
    /// By graph.
    vertices: Vec<NameIndex<'a>>,
    sets: NameIndex<'a>,
    arcs: ArcFinder<'a>,
}

impl Resolver<'_> {
    fn route(&self, entry: &PathEntry, gone: &mut Vec<String>) -> OldRoute {
        let problem = self.problem;
        let graph = self.graphs.positions.get(entry.graph.as_str()).map(|&own| GraphId::new(own));
        // The customers of a vehicle that is gone are still known to the other graphs.
        let vertex = |name: &str| {
            let mut graphs = graph.into_iter().chain((0..problem.graphs.len()).map(GraphId::new));
            graphs.find_map(|own| Some((own, VertexId::new(*self.vertices[own.index()].positions.get(name)?))))
        };
        // In a file where no stop says what its arc packs, the arcs tell.
        let is_unmarked = entry.stops.iter().all(|stop| stop.packs.is_none());
        let (mut sets, mut before) = (Vec::new(), None::<(GraphId, VertexId)>);
        for stop in &entry.stops {
            let here = vertex(&stop.vertex);
            match (&stop.packs, here) {
                (Some(names), _) => {
                    for name in names {
                        match self.sets.positions.get(name.as_str()) {
                            Some(&set) => sets.push(SetId::new(set)),
                            None => gone.push(indices_of(name)),
                        }
                    }
                }
                (None, Some((id, head))) => {
                    let own = problem.graph(id);
                    let tail = before.filter(|&(other, _)| other == id && is_unmarked).map(|own| own.1);
                    let arc = tail.and_then(|tail| self.arcs.between(id, tail, head).nth(stop.arc.unwrap_or(0)));
                    let bodies = arc.map(|arc| own.arc(arc).body).into_iter().chain([own.vertex(head).body]);
                    sets.extend(bodies.filter_map(|body| own.packed_set(body)));
                }
                (None, None) => gone.extend(stop.at.is_some().then(|| indices_of(&stop.vertex))),
            }
            before = here;
        }
        let path = graph.and_then(|graph| {
            let arcs = resolve_arcs(problem, graph, &self.vertices[graph.index()], &self.arcs, &entry.stops).ok()?;
            let mut path = ir::Path::new(graph, arcs, entry.count.unwrap_or(1.0).max(1.0) as u64);
            crate::formulation::schedule(problem, &mut path);
            let is_same = problem.graph(graph).sets_along(&path.arcs).eq(sets.iter().copied());
            (is_same && crate::verify::trace(problem, &path).is_ok()).then_some(path)
        });
        OldRoute { graph, sets, path }
    }
}
