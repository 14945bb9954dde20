//! The part of a problem that is left when some paths are fixed and only some sets may be visited.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ir::{
    Arc, ArcId, Body, Constraint, Graph, GraphId, NameId, Objective, PackingSet, Path, Problem, Quantity, SetId,
    Solution, Statement, Sum, Term, Variable, VariableId, Vertex, VertexId,
};
use crate::util::bits::BitRows;
use crate::verify::bodies;

/// It serves a heuristic: what its solutions give for the whole is verified there.
pub(crate) struct Restriction<'a> {
    pub problem: Problem,
    whole: &'a Problem,
    /// The whole's ids of what is left, in the order of the new ones. The free variables come first.
    sets: IndexSet<SetId, FxBuildHasher>,
    variables: IndexSet<VariableId, FxBuildHasher>,
    /// By graph, in ascending order.
    arcs: Vec<Vec<ArcId>>,
    /// What the fixed paths add up to.
    fixed: FxHashMap<Quantity, f64>,
    /// One row: the whole's variables that are left or in `fixed`, which few are.
    touched: BitRows,
}

impl<'a> Restriction<'a> {
    /// `free` are the variables that no path maps. It gets `share` of the paths that are still allowed, so that other regions can have the rest.
    pub fn new(whole: &'a Problem, free: &[VariableId], sets: &[SetId], fixed: &[Path], share: f64) -> Self {
        let mut own = Self {
            problem: Problem { sense: whole.sense, ..Problem::default() },
            whole,
            sets: sets.iter().copied().collect(),
            variables: IndexSet::default(),
            arcs: Vec::new(),
            fixed: FxHashMap::default(),
            touched: BitRows::new(1, whole.variables.len()),
        };
        fixed.iter().for_each(|path| own.fix(path));
        for set in sets.iter().map(|set| &whole.packing_sets[set.index()]) {
            let name = own.name(set.name);
            own.problem.packing_sets.push(PackingSet { name, ..*set });
        }
        free.iter().for_each(|&variable| _ = own.variable(variable));
        (0..whole.graphs.len()).for_each(|graph| own.add_graph(GraphId::new(graph), share));
        whole.constraints.iter().for_each(|constraint| own.add_constraint(constraint, share));
        for objective in &whole.objectives {
            let (sum, _) = own.sum(objective.sum);
            own.problem.objectives.push(Objective { sum, ..*objective });
        }
        own
    }

    /// Some paths of the whole and its free values. `None` if a path does not lie in this part.
    pub fn narrow(&self, paths: &[Path], free_values: &[(VariableId, f64)]) -> Option<Solution> {
        let path = |path: &Path| {
            let arc = |arc| self.arcs[path.graph.index()].binary_search(arc).ok().map(ArcId::new);
            Some(Path { arcs: path.arcs.iter().map(arc).collect::<Option<_>>()?, ..path.clone() })
        };
        let value = |(variable, value): &(VariableId, f64)| {
            Some((VariableId::new(self.variables.get_index_of(variable)?), *value))
        };
        Some(Solution {
            paths: paths.iter().map(path).collect::<Option<_>>()?,
            free_values: free_values.iter().map(value).collect::<Option<_>>()?,
        })
    }

    /// A solution of this part, in the ids of the whole.
    pub fn widen(&self, solution: &Solution) -> Solution {
        let path = |path: &Path| Path {
            arcs: path.arcs.iter().map(|arc| self.arcs[path.graph.index()][arc.index()]).collect(),
            ..path.clone()
        };
        let values = solution.free_values.iter().map(|&(variable, value)| (self.variables[variable.index()], value));
        Solution { paths: solution.paths.iter().map(path).collect(), free_values: values.collect() }
    }

    fn fix(&mut self, path: &Path) {
        let graph = self.whole.graph(path.graph);
        let terms =
            bodies(graph, &path.arcs).flat_map(|body| graph.body(body)).filter_map(|statement| match *statement {
                Statement::Maps { variable, factor } => Some((Quantity::Variable(variable), factor)),
                Statement::Packs(set) => Some((Quantity::Visits(set), 1.0)),
                _ => None,
            });
        for (quantity, factor) in terms.chain([(Quantity::Paths(path.graph), 1.0)]) {
            *self.fixed.entry(quantity).or_default() += factor * path.count as f64;
            if let Quantity::Variable(variable) = quantity {
                self.touched.insert(0, variable.index());
            }
        }
    }

    fn fixed(&self, quantity: Quantity) -> f64 {
        self.fixed.get(&quantity).copied().unwrap_or(0.0)
    }

    fn name(&mut self, name: NameId) -> NameId {
        self.problem.names.add(&self.whole.names[name])
    }

    fn variable(&mut self, id: VariableId) -> VariableId {
        let (position, is_new) = self.variables.insert_full(id);
        if is_new {
            self.touched.insert(0, id.index());
            let variable = &self.whole.variables[id.index()];
            let [lower, upper] =
                [variable.lower, variable.upper].map(|limit| limit - self.fixed(Quantity::Variable(id)));
            let name = self.name(variable.name);
            self.problem.variables.push(Variable { name, lower, upper, ..*variable });
        }
        VariableId::new(position)
    }

    /// Copies a body into `graph`, unless it packs a set that is not left.
    fn body(&mut self, statements: &[Statement], graph: &mut Graph) -> Option<Body> {
        if statements.iter().any(|own| matches!(own, Statement::Packs(set) if !self.sets.contains(set))) {
            return None;
        }
        let start = graph.statements.len() as u32;
        for &statement in statements {
            graph.statements.push(match statement {
                Statement::Maps { variable, factor } => Statement::Maps { variable: self.variable(variable), factor },
                Statement::Packs(set) => Statement::Packs(SetId::new(self.sets.get_index_of(&set)?)),
                _ => statement,
            });
        }
        Some(Body { start, end: graph.statements.len() as u32 })
    }

    fn add_graph(&mut self, id: GraphId, share: f64) {
        let whole = self.whole.graph(id);
        let left = |limit: u64| share * (limit as f64 - self.fixed(Quantity::Paths(id))).max(0.0);
        let mut graph = Graph {
            min_paths: left(whole.min_paths) as u64,
            max_paths: whole.max_paths.map(|most| left(most).ceil() as u64),
            name: self.name(whole.name),
            resources: whole.resources.clone(),
            expressions: whole.expressions.clone(),
            curves: whole.curves.clone(),
            choices: whole.choices,
            reduced_span: whole.reduced_span,
            ..Graph::default()
        };
        graph.resources.iter_mut().for_each(|resource| resource.name = self.name(resource.name));
        let mut vertices = Vec::new();
        for (vertex, id) in whole.vertices.iter().zip((0..).map(VertexId)) {
            let body = self.body(whole.body(vertex.body), &mut graph);
            let own = VertexId::new(graph.vertices.len());
            vertices.push(body.map(|_| own));
            // An end whose set is not left stays, with no arcs.
            if body.is_some() || id == whole.source || id == whole.sink {
                graph.vertices.push(Vertex { name: self.name(vertex.name), at: None, body: body.unwrap_or_default() });
            }
            graph.source = if id == whole.source { own } else { graph.source };
            graph.sink = if id == whole.sink { own } else { graph.sink };
        }
        let mut arcs = Vec::new();
        for (arc, id) in whole.arcs.iter().zip((0..).map(ArcId)) {
            if let Some(tail) = vertices[arc.tail.index()]
                && let Some(head) = vertices[arc.head.index()]
                && let Some(body) = self.body(whole.body(arc.body), &mut graph)
            {
                graph.arcs.push(Arc { tail, head, body });
                arcs.push(id);
            }
        }
        self.arcs.push(arcs);
        self.problem.graphs.push(graph);
    }

    /// The terms that are left, and what the fixed paths add.
    fn sum(&mut self, sum: Sum) -> (Sum, f64) {
        let start = self.problem.terms.len() as u32;
        let mut fixed = 0.0;
        for &Term { quantity, coefficient } in self.whole.terms(sum) {
            let own = match quantity {
                Quantity::Variable(id) if !self.touched.contains(0, id.index()) => continue,
                Quantity::Variable(id) => self.variables.get_index_of(&id).map(VariableId::new).map(Quantity::Variable),
                Quantity::Visits(id) => self.sets.get_index_of(&id).map(SetId::new).map(Quantity::Visits),
                Quantity::Paths(_) => Some(quantity),
            };
            fixed += coefficient * self.fixed(quantity);
            self.problem.terms.extend(own.map(|quantity| Term { quantity, coefficient }));
        }
        (Sum { start, end: self.problem.terms.len() as u32 }, fixed)
    }

    fn add_constraint(&mut self, constraint: &Constraint, share: f64) {
        let (sum, fixed) = self.sum(constraint.sum);
        let terms = self.problem.terms(sum);
        if terms.is_empty() {
            return;
        }
        let [mut lower, mut upper] = [constraint.lower - fixed, constraint.upper - fixed];
        if share < 1.0 && terms.iter().all(|term| matches!(term.quantity, Quantity::Paths(_))) {
            [lower, upper] = [(share * lower).floor(), (share * upper).ceil()];
        }
        let name = self.name(constraint.name);
        self.problem.constraints.push(Constraint { name, sum, lower, upper });
    }
}
