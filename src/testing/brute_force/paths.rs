//! Lists the feasible paths of every graph.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::TooLarge;
use super::rows::{Effect, Entries, Rows};
use crate::ir::{ArcId, Body, Graph, GraphId, Problem, Quantity, ResourceKind, SetId, Statement, VertexId};
use crate::testing::interpreter::{Interpreter, Levels};
use crate::testing::rational::Rational;

const MOST_PREFIXES: usize = 500_000;

/// The best path with its sets and rows.
pub(super) struct Column {
    pub graph: GraphId,
    pub arcs: Vec<ArcId>,
    /// One bit for each packing set that it visits, but for those that are `per path`.
    pub sets: u64,
    pub effect: Effect,
}

pub(super) fn all(problem: &Problem, interpreters: &[Interpreter<'_>], rows: &Rows) -> Result<Vec<Column>, TooLarge> {
    let per_path = (problem.packing_sets.iter().enumerate())
        .fold(0, |sets, (position, set)| sets | u64::from(set.per_path) << position);
    let mut columns: IndexMap<(u64, Entries), Column> = IndexMap::new();
    for (graph, interpreter) in (0..).map(GraphId).zip(interpreters) {
        let mut explorer = Explorer { graph: problem.graph(graph), interpreter, rows, prefixes: Vec::new() };
        for path in explorer.explore()? {
            let arcs = explorer.arcs_of(&path);
            let mut effect = path.effect;
            effect.add(rows.unit(Quantity::Paths(graph)), Rational::ONE);
            for set in (0..u64::BITS).filter(|set| path.sets >> set & 1 != 0) {
                effect.add(rows.unit(Quantity::Visits(SetId(set))), Rational::ONE);
            }
            let sets = path.sets & !per_path;
            let footprint = (sets, effect.rows.clone());
            if columns.get(&footprint).is_none_or(|known| effect.score < known.effect.score) {
                columns.insert(footprint, Column { graph, arcs, sets, effect });
            }
        }
    }
    Ok(columns.into_values().collect())
}

struct Prefix {
    /// The position of the prefix before the last arc, and that arc.
    origin: Option<(usize, ArcId)>,
    levels: Levels,
    sets: u64,
    /// Of `cost` and `maps` alone: the visits follow from the sets.
    effect: Effect,
    is_dominated: bool,
}

/// Bodies that run in a row, and what they do whatever the resources are.
struct Step {
    bodies: Vec<Body>,
    sets: u64,
    maps: Effect,
}

struct Explorer<'a> {
    graph: &'a Graph,
    interpreter: &'a Interpreter<'a>,
    rows: &'a Rows,
    prefixes: Vec<Prefix>,
}

impl Explorer<'_> {
    /// Extends every prefix along every arc. Paths may go round some cycles for ever, so a prefix is dropped if another
    /// has the same end, sets and rows and is nowhere worse; the language promises that this loses nothing.
    fn explore(&mut self) -> Result<Vec<Prefix>, TooLarge> {
        let graph = self.graph;
        let mut leaving: Vec<Vec<_>> = graph.vertices.iter().map(|_| Vec::new()).collect();
        for (id, arc) in (0..).map(ArcId).zip(&graph.arcs) {
            let step = self.step(vec![arc.body, graph.vertex(arc.head).body]);
            leaving[arc.tail.index()].extend(step.map(|step| (id, arc.head, step)));
        }
        let levels = self.interpreter.start();
        let empty = Prefix { origin: None, levels, sets: 0, effect: self.rows.no_effect.clone(), is_dominated: false };
        let start = self.step(vec![graph.vertex(graph.source).body]).and_then(|step| self.extend(&empty, &step, None));
        self.prefixes.extend(start);

        let mut paths: IndexMap<(u64, Entries), Prefix, FxBuildHasher> = IndexMap::default();
        let mut seen: FxHashMap<(VertexId, u64, Entries), Vec<usize>> = FxHashMap::default();
        for position in 0..MOST_PREFIXES {
            let Some(prefix) = self.prefixes.get(position) else { return Ok(paths.into_values().collect()) };
            if prefix.is_dominated {
                continue;
            }
            let here = prefix.origin.map_or(graph.source, |(_, arc)| graph.arc(arc).head);
            for &(arc, head, ref step) in &leaving[here.index()] {
                let Some(next) = self.extend(&self.prefixes[position], step, Some((position, arc))) else { continue };
                if head == graph.sink {
                    let footprint = (next.sets, next.effect.rows.clone());
                    if paths.get(&footprint).is_none_or(|known| next.effect.score < known.effect.score) {
                        paths.insert(footprint, next);
                    }
                } else if head != graph.source {
                    self.keep(seen.entry((head, next.sets, next.effect.rows.clone())).or_default(), next);
                }
            }
        }
        Err(TooLarge("too many paths"))
    }

    /// `None` if the bodies visit a set twice.
    fn step(&self, bodies: Vec<Body>) -> Option<Step> {
        let mut sets = 0;
        let mut maps = self.rows.no_effect.clone();
        for statement in bodies.iter().flat_map(|&body| self.graph.body(body)) {
            match *statement {
                Statement::Maps { variable, factor } => {
                    maps.add(self.rows.unit(Quantity::Variable(variable)), Rational::written(factor));
                }
                Statement::Packs(set) if sets & 1 << set.index() != 0 => return None,
                Statement::Packs(set) => sets |= 1 << set.index(),
                _ => {}
            }
        }
        Some(Step { bodies, sets, maps })
    }

    fn extend(&self, prefix: &Prefix, step: &Step, origin: Option<(usize, ArcId)>) -> Option<Prefix> {
        if prefix.sets & step.sets != 0 {
            return None;
        }
        let mut levels = Levels::from_slice(&prefix.levels);
        let mut cost = Rational::ZERO;
        for &body in &step.bodies {
            cost += self.interpreter.run(body, &mut levels)?;
        }
        let mut effect = prefix.effect.clone();
        effect.add(&step.maps, Rational::ONE);
        effect.score.add(&self.rows.cost, cost);
        Some(Prefix { origin, levels, sets: prefix.sets | step.sets, effect, is_dominated: false })
    }

    fn keep(&mut self, rivals: &mut Vec<usize>, prefix: Prefix) {
        if rivals.iter().any(|&rival| self.prefixes[rival].is_as_good_as(&prefix, self.graph)) {
            return;
        }
        rivals.retain(|&rival| {
            let rival = &mut self.prefixes[rival];
            rival.is_dominated = prefix.is_as_good_as(rival, self.graph);
            !rival.is_dominated
        });
        rivals.push(self.prefixes.len());
        self.prefixes.push(prefix);
    }

    fn arcs_of(&self, path: &Prefix) -> Vec<ArcId> {
        let origins = std::iter::successors(path.origin, |&(before, _)| self.prefixes[before].origin);
        let mut arcs: Vec<_> = origins.map(|(_, arc)| arc).collect();
        arcs.reverse();
        arcs
    }
}

impl Prefix {
    fn is_as_good_as(&self, other: &Self, graph: &Graph) -> bool {
        let levels = self.levels.iter().zip(&other.levels);
        self.effect.score <= other.effect.score
            && graph.resources.iter().zip(levels).all(|(resource, (own, other))| match resource.kind {
                ResourceKind::Disposable => own <= other,
                ResourceKind::Stock => own >= other,
                ResourceKind::Exact => own == other,
            })
    }
}
