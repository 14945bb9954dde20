//! A model under construction, and its text.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::magnitudes::{Literal, Magnitudes};
use super::{Dice, Features};

#[derive(Clone, Default)]
pub(super) struct Body {
    /// Statements on resources, and `maps`.
    pub lines: Vec<String>,
    pub cost: f64,
    /// Sets count from 0 here, and from 1 in the text.
    pub packs: Option<usize>,
    /// It may lie on a cycle that nothing limits, so it must neither lower the cost nor map a variable.
    pub must_be_harmless: bool,
}

#[derive(Clone)]
pub(super) struct Arc {
    pub tail: usize,
    pub head: usize,
    pub body: Body,
}

/// The source is vertex 0.
#[derive(Clone, Default)]
pub(super) struct Graph {
    pub min_paths: usize,
    pub max_paths: Option<usize>,
    /// Declarations.
    pub resources: Vec<String>,
    pub vertices: Vec<Body>,
    pub sink: usize,
    pub arcs: Vec<Arc>,
}

impl Graph {
    pub fn add_arc(&mut self, tail: usize, head: usize, body: Body) {
        self.arcs.push(Arc { tail, head, body });
    }

    /// The bodies that may hold more than windows and `require`.
    pub fn open_bodies(&mut self) -> impl Iterator<Item = &mut Body> {
        let skipped = usize::from(self.sink == 0);
        self.vertices.iter_mut().skip(skipped).chain(self.arcs.iter_mut().map(|arc| &mut arc.body))
    }

    /// Whether some way from the source to the sink packs nothing, resources aside.
    fn has_idle_path(&self) -> bool {
        let mut reached = vec![0];
        let mut next = 0;
        while let Some(&here) = reached.get(next) {
            let is_idle = |arc: &&Arc| arc.body.packs.is_none() && self.vertices[arc.head].packs.is_none();
            for arc in self.arcs.iter().filter(|arc| arc.tail == here).filter(is_idle) {
                if arc.head == self.sink {
                    return true;
                } else if !reached.contains(&arc.head) {
                    reached.push(arc.head);
                }
            }
            next += 1;
        }
        false
    }
}

#[derive(Default)]
pub(super) struct Draft {
    pub features: Features,
    pub magnitudes: Magnitudes,
    pub kinds: BTreeSet<&'static str>,
    pub sets: usize,
    pub per_path: bool,
    pub variables: Vec<String>,
    pub graphs: Vec<Graph>,
    /// Terms to minimise beside `cost`, in units of cost.
    pub objective: Vec<(f64, String)>,
    pub constant: f64,
    /// The terms of another objective, which is mostly ranked first.
    pub first_objective: Vec<(f64, String)>,
    pub constraints: Vec<String>,
    pub branching: Vec<String>,
}

impl Draft {
    pub fn new(features: Features, magnitudes: Magnitudes) -> Self {
        Self { features, magnitudes, ..Self::default() }
    }

    /// The kinds that were noted on the way, and those that the graphs show.
    pub fn all_kinds(self) -> BTreeSet<&'static str> {
        let has_resource =
            |start| self.graphs.iter().flat_map(|graph| &graph.resources).any(|own| own.starts_with(start));
        let never = self.magnitudes.no_limit().to_string();
        let has_huge_range = self.graphs.iter().flat_map(|graph| &graph.resources).any(|own| own.ends_with(&never));
        let shown = [
            ("an exact count or goods", has_resource("exact resource served") || has_resource("exact resource goods")),
            ("a shifted origin of time", has_resource("resource time") && self.magnitudes.origin != 0.0),
            ("a huge range", has_huge_range && self.magnitudes.never.is_some()),
            ("graphs of different shapes", self.graphs.iter().any(|own| own.arcs.len() != self.graphs[0].arcs.len())),
            ("ranked objectives", !self.first_objective.is_empty()),
            ("sets per path", self.per_path),
        ];
        self.kinds.into_iter().chain(shown.into_iter().filter(|kind| kind.1).map(|kind| kind.0)).collect()
    }

    /// Whether no solution has more than a few paths. If not, brute force needs each constraint to be pushed one way
    /// by all paths, and to have no free variable of infinite range.
    pub fn has_few_paths(&self) -> bool {
        self.graphs.iter().all(|graph| graph.max_paths.is_some() || !(self.per_path || graph.has_idle_path()))
    }

    pub fn write(&mut self, dice: &mut Dice) -> String {
        let mut text = String::new();
        if self.sets > 0 {
            let _ = writeln!(text, "packing c[1..{}]{};", self.sets, if self.per_path { " per path" } else { "" });
        }
        for declaration in &self.variables {
            let _ = writeln!(text, "{declaration};");
        }
        for (number, graph) in self.graphs.iter().enumerate() {
            self.write_graph(&mut text, number, graph);
        }
        let (keyword, sign) = if dice.percent(20) { ("maximize", -1.0) } else { ("minimize", 1.0) };
        let price = |cost: f64| self.magnitudes.cost(sign * cost);
        let mut terms: Vec<_> = self.objective.iter().map(|(cost, name)| (price(*cost).0, name.clone())).collect();
        if !self.graphs.is_empty() {
            terms.insert(0, (sign * dice.pick(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 0.5, 0.3]), "cost".into()));
        }
        let mut objective = linear(&terms);
        let constant = self.constant + if dice.percent(15) { dice.pick(&[-100.0, 0.25, 7.0]) } else { 0.0 };
        if constant != 0.0 {
            let _ = write!(objective, " + {}", price(constant));
        }
        let rules = self.rules(dice);
        if !self.first_objective.is_empty() {
            let counts: Vec<_> = self.first_objective.iter().map(|(cost, name)| (sign * cost, name.clone())).collect();
            let mut ranks = [linear(&counts), objective];
            if self.has_plain_costs() && dice.percent(50) {
                ranks.reverse();
                self.kinds.insert("cost ranked first");
            }
            objective = ranks.join(" then ");
        }
        format!("{text}{keyword} {objective};\n{rules}")
    }

    /// Whether two values of the objective are equal or far more than its tolerance apart. Only then is there no doubt
    /// about which solutions a later objective may choose from.
    fn has_plain_costs(&self) -> bool {
        let bodies = self.graphs.iter().flat_map(|own| own.vertices.iter().chain(own.arcs.iter().map(|arc| &arc.body)));
        let mut costs = bodies.map(|body| body.cost).chain(self.objective.iter().map(|term| term.0));
        self.magnitudes.cost_unit == 1.0
            && self.magnitudes.resource_unit == 1.0
            && costs.all(|cost| cost.abs() < 1e3 && (100.0 * cost - (100.0 * cost).round()).abs() < 1e-9)
    }

    fn rules(&self, dice: &mut Dice) -> String {
        let mut text = String::new();
        for (number, constraint) in self.constraints.iter().enumerate() {
            let _ = writeln!(text, "constraint rule{number}: {constraint};");
        }
        for rule in &self.branching {
            let priority = if dice.percent(50) { format!(" priority {}", dice.number(0, 3)) } else { String::new() };
            let _ = writeln!(text, "branch {rule}{priority};");
        }
        text
    }

    fn write_graph(&self, text: &mut String, number: usize, graph: &Graph) {
        let _ = writeln!(text, "graph g{number} {{");
        if graph.min_paths > 0 || graph.max_paths.is_some() {
            let most = graph.max_paths.map_or("inf".into(), |most| most.to_string());
            let _ = writeln!(text, "  paths {}..{most};", graph.min_paths);
        }
        for declaration in &graph.resources {
            let _ = writeln!(text, "  {declaration};");
        }
        for (vertex, body) in graph.vertices.iter().enumerate() {
            let source = if vertex == 0 { "source " } else { "" };
            let sink = if vertex == graph.sink { "sink " } else { "" };
            let _ = writeln!(text, "  {source}{sink}vertex v{vertex}{}", self.body(body));
        }
        for arc in &graph.arcs {
            let _ = writeln!(text, "  arc v{} -> v{}{}", arc.tail, arc.head, self.body(&arc.body));
        }
        text.push_str("}\n");
    }

    fn body(&self, body: &Body) -> String {
        let cost = (body.cost != 0.0).then(|| format!("cost += {}", self.magnitudes.cost(body.cost)));
        let packs = body.packs.map(|set| format!("packs c[{}]", set + 1));
        let lines: Vec<_> = body.lines.iter().cloned().chain(cost).chain(packs).collect();
        if lines.is_empty() { ";".into() } else { format!(" {{ {}; }}", lines.join("; ")) }
    }
}

/// The sum of `terms` as text.
pub(super) fn linear(terms: &[(f64, String)]) -> String {
    let mut text = String::new();
    for (coefficient, quantity) in terms {
        text += match (text.is_empty(), *coefficient < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if coefficient.abs() != 1.0 {
            let _ = write!(text, "{} * ", Literal(coefficient.abs()));
        }
        text += quantity;
    }
    if text.is_empty() { "0".into() } else { text }
}
