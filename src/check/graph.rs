//! Graphs, with their resources, vertices and arcs.

use rustc_hash::FxHashMap;

use super::body::BodyFacts;
use super::expression::literal_value;
use super::{Action, Checker, Ends, Expr, ExprKind, Place, Statement, SymbolId, SymbolKind, Type};
use crate::diagnostic::Span;
use crate::ir::ResourceKind;
use crate::limits::MAX_VERTEX_STATEMENTS;
use crate::syntax::{self, Declared, Level};

/// What the current graph has declared so far.
#[derive(Default)]
pub(super) struct GraphFacts {
    vertices: Vec<SymbolId>,
    vertices_type: Option<Type>,
    /// For the vertices with an `at`, its type.
    pub at_types: FxHashMap<SymbolId, Type>,
    /// For each vertex, the first statement of its body that would count twice at both ends of a path.
    effects: FxHashMap<SymbolId, Span>,
    /// The source's, then the sink's.
    ends: [End; 2],
    paths: Option<Span>,
    /// One of its statements was lost.
    pub is_incomplete: bool,
}

#[derive(Clone, Copy, Default)]
struct End {
    is_named: bool,
    /// Where it is named whatever the data, and its symbol if it is a single vertex.
    certain: Option<(Span, Option<SymbolId>)>,
}

const END_NAMES: [&str; 2] = ["source", "sink"];

impl Checker<'_> {
    pub(super) fn graph(&mut self, declared: &Declared, written: &[syntax::Statement]) -> Action {
        self.graph = GraphFacts::default();
        let place = Place { level: Level::Graph, in_control: false, in_loop: false };
        let (family, statements) =
            self.family(declared, SymbolKind::Graph, |this| (Type::Nothing, this.block(place, written)));

        let GraphFacts { ends, effects, is_incomplete, .. } = std::mem::take(&mut self.graph);
        let missing: Vec<_> =
            END_NAMES.iter().zip(ends).filter(|(_, end)| !end.is_named).map(|(name, _)| *name).collect();
        if !missing.is_empty() && !is_incomplete {
            let message = format!("the graph `{}` has no {}", declared.name.text, missing.join(" and no "));
            let words = missing.join(" ");
            let help = format!("put `{words}` before a `vertex`, or name one with `{words} after[0];`");
            self.report(self.error(declared.name.span, message).with_help(help));
        }
        if let [Some((_, Some(source))), Some((_, Some(sink)))] = ends.map(|end| end.certain)
            && let Some(&effect) = effects.get(&source).filter(|_| source == sink)
        {
            let name = &self.symbol(source).name;
            let error = self.error(effect, format!("this would count twice, as `{name}` is both source and sink"));
            self.report(error.with_help(super::BOTH_ENDS_HELP));
        }
        Action::Graph { family, statements }
    }

    /// The type of `vertices`.
    pub(super) fn vertices_type(&mut self) -> Type {
        let GraphFacts { vertices, vertices_type, .. } = &mut self.graph;
        let ty = vertices_type.get_or_insert_with(|| {
            vertices.iter().for_each(|id| self.symbols[id.index()].is_in_vertices = true);
            Type::set_of(Type::Vertex(vertices.as_slice().into()))
        });
        ty.clone()
    }

    pub(super) fn paths(&mut self, range: &syntax::Expr, span: Span) -> Action {
        if !self.place.in_control
            && let Some(first) = self.graph.paths.replace(span)
        {
            self.report_repeat("a graph has only one `paths` statement", span, first);
        }
        Action::Paths(self.interval(range, &Type::Int, "the number of paths"))
    }

    pub(super) fn resource(&mut self, declared: &Declared, kind: ResourceKind, range: &syntax::Expr) -> Action {
        let (family, range) = self.family(declared, SymbolKind::Resource(kind), |this| {
            (Type::Dependent, this.interval(range, &Type::Real, "a resource's range"))
        });
        let is_infinite = |end: &Expr| literal_value(end).is_some_and(f64::is_infinite);
        if let Some((is_upper, message)) =
            super::infinite_end(kind, is_infinite(&range.lower), is_infinite(&range.upper))
        {
            self.report(self.error(if is_upper { range.upper.span } else { range.lower.span }, message));
        }
        Action::Resource { family, kind, range }
    }

    pub(super) fn vertex(
        &mut self,
        declared: &Declared,
        ends: Ends,
        at: Option<&syntax::Expr>,
        written: &[syntax::Statement],
    ) -> Action {
        let (family, (at, body)) = self.family(declared, SymbolKind::Vertex, |this| {
            let at = at.map(|at| {
                let at = this.expression(at);
                let is_row = matches!(at.ty, Type::Row(_));
                this.demand(at, is_row, "what follows `at`", "a row")
            });
            (Type::Nothing, (at, this.body(written)))
        });
        let id = family.symbol;
        if self.graph.vertices.len() == MAX_VERTEX_STATEMENTS {
            let message = format!("a graph has at most {MAX_VERTEX_STATEMENTS} `vertex` statements");
            self.report(self.error(declared.name.span, message).with_help("one statement declares a whole family"));
        }
        if self.symbol(id).ty == Type::Error || self.graph.vertices.len() > MAX_VERTEX_STATEMENTS {
            self.symbols[id.index()].ty = Type::Error;
            self.graph.is_incomplete = true;
        } else {
            self.symbols[id.index()].ty = Type::Vertex([id].into());
            self.graph.vertices.push(id);
            self.graph.vertices_type = None;
        }
        self.graph.at_types.extend(at.as_ref().map(|at| (id, at.ty.clone())));
        self.graph.effects.extend(self.body.first_effect.map(|effect| (id, effect)));
        self.note_ends(ends, declared.header.is_none().then_some((declared.name.span, Some(id))));
        Action::Vertex { family, ends, at, body }
    }

    pub(super) fn end(&mut self, ends: Ends, vertex: &syntax::Expr) -> Action {
        let vertex = self.single_vertex(vertex, "a source or a sink");
        let single = match &vertex.kind {
            ExprKind::Member(member) if member.indices.is_empty() => Some(member.symbol),
            _ => None,
        };
        self.note_ends(ends, (!self.place.in_control).then_some((vertex.span, single)));
        Action::End { ends, vertex }
    }

    fn note_ends(&mut self, ends: Ends, certain: Option<(Span, Option<SymbolId>)>) {
        let mut repeat = None;
        for ((end, name), is_end) in self.graph.ends.iter_mut().zip(END_NAMES).zip([ends.source, ends.sink]) {
            if is_end {
                repeat = repeat.or(end.certain.zip(certain).map(|(first, second)| (name, second.0, first.0)));
                *end = End { is_named: true, certain: end.certain.or(certain) };
            }
        }
        if let Some((name, second, first)) = repeat {
            self.report_repeat(&format!("a graph has only one {name}"), second, first);
            self.graph.is_incomplete = true;
        }
    }

    pub(super) fn arc(
        &mut self,
        name: Option<&syntax::Name>,
        tail: &syntax::Expr,
        head: &syntax::Expr,
        written: &[syntax::Statement],
    ) -> Action {
        let [tail, head] = [tail, head].map(|end| self.single_vertex(end, "each end of an arc"));
        Action::Arc { name: name.map(|name| name.text.clone()), tail, head, body: self.body(written) }
    }

    fn single_vertex(&mut self, expr: &syntax::Expr, what: &str) -> Expr {
        self.typed(expr, &Type::Vertex([].into()), what)
    }

    fn body(&mut self, written: &[syntax::Statement]) -> Vec<Statement> {
        self.body = BodyFacts::default();
        self.block(Place { level: Level::Body, in_control: false, in_loop: false }, written)
    }
}
