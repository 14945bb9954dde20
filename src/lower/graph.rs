//! Builds graphs: resources, vertices and arcs.

use std::rc::Rc;

use super::budget::graph_bytes;
use super::dependent::Reading;
use super::fault::{Eval, Fault};
use super::value::{Atom, Set, Value};
use super::{Lowerer, cycles};
use crate::bind;
use crate::check::{self, Ends, Expr, Family, Interval, Statement, SymbolId, Type};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{self, ArcId, Body, GraphId, NameId, Quantity, ResourceId, ResourceKind, VertexId};
use crate::limits::MAX_ARCS;
use crate::number::Exact;
use crate::suggest::excerpt;

/// The graph that is being built.
#[derive(Default)]
pub(super) struct Draft {
    pub ir: ir::Graph,
    /// By vertex.
    origins: Vec<Origin>,
    /// The statements of the arcs, each with the first arc of a run that it has declared.
    arc_spans: Vec<(ArcId, Span)>,
    /// Those of them that have a name.
    arc_names: Vec<(Span, NameId)>,
    /// By statement, if the model has choices.
    pub statement_spans: Vec<Span>,
    /// The spans that no `start` names, with their declarations.
    pub whole_spans: Vec<(ResourceId, Span)>,
    pub curve_bytes: usize,
    /// Where the statements of the current body begin.
    pub body_start: usize,
    pub reading: Reading,
    /// The source and the sink, with the places that name them.
    ends: [Option<(VertexId, Span)>; 2],
    paths: Option<Span>,
    /// The value of `vertices`, while no vertex is added.
    all: Option<Rc<Set>>,
    /// The arcs of the graphs before this.
    earlier_arcs: usize,
    /// In the current body: the first statement that is neither a window nor a `require`, and the `packs`.
    pub effect: Option<Span>,
    pub packs: Option<Span>,
}

struct Origin {
    family: SymbolId,
    member: u32,
    /// Unset without an `at`.
    at: Atom,
    effect: Option<Span>,
}

const END_NAMES: [&str; 2] = ["source", "sink"];

impl Draft {
    pub fn bytes(&self) -> usize {
        graph_bytes(&self.ir)
            + size_of_val(&self.origins[..])
            + size_of_val(&self.arc_spans[..])
            + size_of_val(&self.statement_spans[..])
            + self.curve_bytes
    }

    fn add_arc(&mut self, arc: ir::Arc, span: Span) {
        if self.arc_spans.last().is_none_or(|last| last.1 != span) {
            self.arc_spans.push((ArcId::new(self.ir.arcs.len()), span));
        }
        self.ir.arcs.push(arc);
    }

    fn arc_span(&self, arc: ArcId) -> Span {
        self.arc_spans[self.arc_spans.partition_point(|run| run.0 <= arc) - 1].1
    }

    /// Whether an arc leads into a mere source or out of a mere sink, as far as they are known.
    fn is_useless(&self, tail: VertexId, head: VertexId) -> bool {
        matches!(self.ends, [Some((source, _)), Some((sink, _))] if source != sink && (head == source || tail == sink))
    }

    /// Drops the useless arcs that came before the ends were named, with their statements. Says whether there were any.
    fn drop_useless_arcs(&mut self) -> bool {
        if !self.ir.arcs.iter().any(|arc| self.is_useless(arc.tail, arc.head)) {
            return false;
        }
        let arcs = self.ir.arcs.iter().zip(0..).filter(|(arc, _)| !self.is_useless(arc.tail, arc.head));
        let kept: Vec<_> = arcs.map(|(&arc, id)| (arc, self.arc_span(ArcId(id)))).collect();
        (self.ir.arcs, self.arc_spans) = Default::default();
        kept.into_iter().for_each(|(arc, span)| self.add_arc(arc, span));
        let ir::Graph { vertices, arcs, statements, .. } = &mut self.ir;
        let all = std::mem::take(statements);
        for body in vertices.iter_mut().map(|vertex| &mut vertex.body).chain(arcs.iter_mut().map(|arc| &mut arc.body)) {
            let start = statements.len() as u32;
            statements.extend_from_slice(&all[body.start as usize..body.end as usize]);
            *body = Body { start, end: statements.len() as u32 };
        }
        true
    }

    fn name_arcs(&mut self) {
        let name = |span| self.arc_names.iter().find(|named| named.0 == span).map(|named| named.1);
        let runs = self.arc_spans.iter().filter(|_| !self.arc_names.is_empty());
        self.ir.arc_names = runs.map(|&(arc, span)| (arc, name(span))).collect();
    }

    /// Where the graph declares an arc that is a whole path, and packs and maps nothing.
    fn empty_path(&self) -> Option<Span> {
        let graph = &self.ir;
        let serves = |body| {
            graph.body(body).iter().any(|step| matches!(step, ir::Statement::Packs(_) | ir::Statement::Maps { .. }))
        };
        let is_empty = |arc: &ir::Arc| (arc.tail, arc.head) == (graph.source, graph.sink) && !serves(arc.body);
        graph.arcs.iter().position(is_empty).map(|arc| self.arc_span(ArcId::new(arc)))
    }
}

impl<'m> Lowerer<'m> {
    pub(super) fn graph(&mut self, family: &'m Family, statements: &'m [Statement]) -> Eval<()> {
        let members = self.declare(family, self.problem.graphs.len())?;
        self.each_member(&family.header, &members, |this, key| {
            let name = this.name_member(family.symbol, key);
            let earlier_arcs = this.graph.earlier_arcs;
            this.graph = Draft {
                ir: ir::Graph { name, indices: this.indices(family, key), ..Default::default() },
                earlier_arcs,
                ..Draft::default()
            };
            let failures = this.failures;
            this.run_each(statements)?;
            if this.failures > failures {
                return Err(Fault::echo());
            }
            this.finish_graph(this.model.symbol(family.symbol).definition)
        })
    }

    fn finish_graph(&mut self, span: Span) -> Eval<()> {
        let [Some((source, _)), Some((sink, _))] = self.graph.ends else {
            let end = END_NAMES[usize::from(self.graph.ends[0].is_some())];
            return Err(self.fail(span, format!("with this data the graph has no {end}")));
        };
        if let Some(effect) = self.graph.origins[source.index()].effect.filter(|_| source == sink) {
            let name = excerpt(self.vertex_name(source.index()));
            let fault = self.fail(effect, format!("this would count twice, as `{name}` is both source and sink"));
            return Err(fault.with_help(check::BOTH_ENDS_HELP));
        }
        (self.graph.ir.source, self.graph.ir.sink) = (source, sink);
        self.finish_choices()?;
        if self.graph.drop_useless_arcs() {
            self.graph.ir.choices = ir::Choices::of(&self.graph.ir).expect("fewer statements break no rule");
        }
        self.graph.name_arcs();
        self.empty_paths.push(self.graph.empty_path());

        let mut graph = std::mem::take(&mut self.graph.ir);
        if let Some(cycle) = cycles::find(&graph, |steps| self.tick(steps, span))? {
            self.graph.ir = graph;
            return Err(self.endless_cycle(&cycle));
        }
        graph.arcs.shrink_to_fit();
        graph.statements.shrink_to_fit();
        self.budget.kept += graph_bytes(&graph) + self.graph.curve_bytes;
        self.graph = Draft { earlier_arcs: self.graph.earlier_arcs + graph.arcs.len(), ..Draft::default() };
        self.problem.graphs.push(graph);
        Ok(())
    }

    fn endless_cycle(&self, cycle: &cycles::Cycle) -> Box<Fault> {
        const MOST_SHOWN: usize = 12;
        let name = |&arc: &ArcId| excerpt(self.vertex_name(self.graph.ir.arc(arc).tail.index()));
        let mut stops: Vec<_> = cycle.arcs.iter().take(MOST_SHOWN).map(name).collect();
        stops.extend((cycle.arcs.len() > MOST_SHOWN).then(|| "...".to_owned()));
        stops.push(name(&cycle.arcs[0]));
        let gain = match cycle.maps {
            Some(variable) => {
                format!("maps `{}`", excerpt(&self.problem.names[self.problem.variables[variable.index()].name]))
            }
            None => "lowers `cost`".to_owned(),
        };
        let message = format!("a path can repeat the cycle {} without end, and each round {gain}", stops.join(" -> "));
        self.fail(self.graph.arc_span(cycle.arcs[0]), message).with_help(
            "leave out one of its arcs, or let it pass a packing set, or let it use up a resource that has a finite \
             range and that nothing in the graph gives back",
        )
    }

    pub(super) fn interval(&mut self, range: &'m Interval) -> Eval<(f64, f64)> {
        Ok((self.number(&range.lower)?, self.number(&range.upper)?))
    }

    pub(super) fn empty_range(&self, range: &Interval, lower: f64, upper: f64) -> Box<Fault> {
        self.fail(
            range.lower.span.to(range.upper.span),
            format!("the range {}..{} is empty", Exact(lower), Exact(upper)),
        )
    }

    pub(super) fn paths(&mut self, range: &'m Interval, span: Span) -> Eval<()> {
        if let Some(first) = self.graph.paths.replace(span) {
            return Err(self.fail_repeat("a graph has only one `paths` statement", span, first));
        }
        let (lower, upper) = self.interval(range)?;
        if upper < 0.0 {
            return Err(self.fail(range.upper.span, format!("a graph cannot have at most {upper} paths")));
        }
        if lower == f64::INFINITY {
            return Err(self.fail(range.lower.span, "the least number of paths must be finite"));
        }
        self.graph.ir.min_paths = lower as u64;
        self.graph.ir.max_paths = upper.is_finite().then_some(upper as u64);
        Ok(())
    }

    pub(super) fn resource(&mut self, family: &'m Family, kind: ResourceKind, range: &'m Interval) -> Eval<()> {
        let members = self.declare(family, self.graph.ir.resources.len())?;
        self.each_member(&family.header, &members, |this, key| {
            let (lower, upper) = this.interval(range)?;
            if lower > upper {
                return Err(this.empty_range(range, lower, upper));
            }
            if let Some((is_upper, message)) = check::infinite_end(kind, lower.is_infinite(), upper.is_infinite()) {
                return Err(this.fail(if is_upper { range.upper.span } else { range.lower.span }, message));
            }
            let name = this.name_member(family.symbol, key);
            let resources = &mut this.graph.ir.resources;
            this.resources.push((
                family.symbol,
                GraphId::new(this.problem.graphs.len()),
                ResourceId::new(resources.len()),
            ));
            resources.push(ir::Resource {
                name,
                kind,
                lower,
                upper,
                in_family: !key.is_empty(),
                span: None,
                time_of_day: None,
            });
            Ok(())
        })
    }

    /// The vertices are there before their bodies run, so that an error in a body leaves the arcs to be checked.
    pub(super) fn vertex(
        &mut self,
        family: &'m Family,
        ends: Ends,
        at: Option<&'m Expr>,
        body: &'m [Statement],
    ) -> Eval<()> {
        let Family { symbol, header } = family;
        let first = self.graph.origins.len();
        self.slots[symbol.index()] = Value::Unset;
        self.graph.all = None;
        let outcome = self.add_vertices(family, ends, at);
        if outcome.is_err() {
            self.forget(family);
            self.graph.origins.truncate(first);
            self.graph.ir.vertices.truncate(first);
        }
        outcome?;

        let members = self.members(*symbol)?.clone();
        let mut vertex = first;
        self.each_member(header, &members, |this, _| {
            this.graph.ir.vertices[vertex].body = this.body(body)?;
            this.graph.origins[vertex].effect = this.graph.effect;
            vertex += 1;
            Ok(())
        })
    }

    fn add_vertices(&mut self, family: &'m Family, ends: Ends, at: Option<&'m Expr>) -> Eval<()> {
        let Family { symbol, header } = family;
        let first = self.graph.origins.len();
        let members = self.declare(family, first)?;
        self.each_member(header, &members, |this, key| {
            let (row, place) = match at {
                Some(at) => {
                    let row = this.atom(at)?;
                    let Type::Row(table) = at.ty else { unreachable!("`at` takes a row") };
                    (row, Some(this.place(table, row.position())))
                }
                None => (Atom::UNSET, None),
            };
            let vertex = this.graph.origins.len();
            let name = this.name_member(*symbol, key);
            this.graph.ir.vertices.push(ir::Vertex { name, at: place, body: Body::default() });
            this.graph.origins.push(Origin { family: *symbol, member: (vertex - first) as u32, at: row, effect: None });
            this.mark_ends(ends, VertexId::new(vertex), this.model.symbol(*symbol).definition)
        })?;
        let own =
            self.share(Set::from_distinct((first..first + members.len()).map(Atom::from_position)), header.span)?;
        self.entity_mut(*symbol).cells = own.items().to_vec();
        self.slots[symbol.index()] = Value::Set(own);
        Ok(())
    }

    pub(super) fn end(&mut self, ends: Ends, vertex: &'m Expr) -> Eval<()> {
        let id = VertexId::new(self.atom(vertex)?.position());
        self.mark_ends(ends, id, vertex.span)
    }

    fn mark_ends(&mut self, ends: Ends, vertex: VertexId, span: Span) -> Eval<()> {
        for (end, is_named) in [ends.source, ends.sink].into_iter().enumerate() {
            if is_named && let Some((_, first)) = self.graph.ends[end].replace((vertex, span)) {
                return Err(self.fail_repeat(&format!("a graph has only one {}", END_NAMES[end]), span, first));
            }
        }
        Ok(())
    }

    pub(super) fn arc(
        &mut self,
        name: Option<&str>,
        [tail, head]: [&'m Expr; 2],
        body: &'m [Statement],
        span: Span,
    ) -> Eval<()> {
        let (tail, head) = (VertexId::new(self.atom(tail)?.position()), VertexId::new(self.atom(head)?.position()));
        if self.graph.is_useless(tail, head) {
            return Ok(());
        }
        if self.graph.earlier_arcs + self.graph.ir.arcs.len() >= MAX_ARCS {
            return Err(self.too_large(span, format!("the model has more than {MAX_ARCS} arcs")));
        }
        let body = self.body(body)?;
        if let Some(name) = name.filter(|_| self.graph.arc_names.iter().all(|named| named.0 != span)) {
            self.graph.arc_names.push((span, self.problem.names.add(name)));
        }
        self.graph.add_arc(ir::Arc { tail, head, body }, span);
        self.budget.elements += 1;
        Ok(())
    }

    fn body(&mut self, statements: &'m [Statement]) -> Eval<Body> {
        let start = self.graph.ir.statements.len() as u32;
        (self.graph.effect, self.graph.packs, self.graph.body_start) = (None, None, start as usize);
        self.run(statements)?;
        Ok(Body { start, end: self.graph.ir.statements.len() as u32 })
    }

    pub(super) fn vertices(&mut self, span: Span) -> Eval<Rc<Set>> {
        if let Some(all) = &self.graph.all {
            return Ok(all.clone());
        }
        let all = self.share(Set::from_distinct((0..self.graph.origins.len()).map(Atom::from_position)), span)?;
        Ok(self.graph.all.insert(all).clone())
    }

    pub(super) fn vertex_name(&self, vertex: usize) -> &str {
        &self.problem.names[self.graph.ir.vertices[vertex].name]
    }

    #[inline(never)]
    pub(super) fn at(&mut self, vertex: &'m Expr, span: Span) -> Eval<Atom> {
        let vertex = self.atom(vertex)?.position();
        match self.graph.origins[vertex].at {
            Atom::UNSET => {
                Err(self.fail(span, format!("`{}` is declared without `at`", excerpt(self.vertex_name(vertex)))))
            }
            row => Ok(row),
        }
    }

    pub(super) fn vertex_index(&mut self, vertex: &'m Expr, starts: &[(SymbolId, usize)], field: &Expr) -> Eval<Atom> {
        let vertex = self.atom(vertex)?.position();
        let Origin { family, member, .. } = self.graph.origins[vertex];
        let Some(&(_, start)) = starts.iter().find(|&&(own, _)| own == family) else {
            return Err(
                self.fail(field.span, format!("`{}` has no index of this name", excerpt(self.vertex_name(vertex))))
            );
        };
        let key = self.members(family)?.key(member as usize);
        Ok(self.pack(&key[start..start + field.ty.width()]))
    }

    /// Marks the resources that the data's times of day limit.
    pub(super) fn mark_clocks(&mut self) {
        let clocks = bind::clocks(self.model, std::mem::take(&mut self.clocks));
        for (symbol, graph, resource) in &self.resources {
            self.problem.graphs[graph.index()].resources[resource.index()].time_of_day = clocks.get(symbol).copied();
        }
        for graph in &mut self.problem.graphs {
            for position in 0..graph.resources.len() {
                if let Some(span) = graph.resources[position].span {
                    graph.resources[position].time_of_day = graph.resource(span.clock).time_of_day;
                }
            }
        }
    }

    /// Warns where a least number of paths can be met with paths that do nothing.
    pub(super) fn warn_of_empty_paths(&mut self) {
        let problem = &self.problem;
        let mut is_needed: Vec<bool> = problem.graphs.iter().map(|graph| graph.min_paths > 0).collect();
        for constraint in &problem.constraints {
            let terms = problem.terms(constraint.sum);
            if terms.iter().all(|term| matches!(term.quantity, Quantity::Paths(_))) {
                for term in terms {
                    if let Quantity::Paths(graph) = term.quantity {
                        is_needed[graph.index()] |=
                            if term.coefficient > 0.0 { constraint.lower > 0.0 } else { constraint.upper < 0.0 };
                    }
                }
            }
        }
        let mut spans: Vec<Span> =
            self.empty_paths.iter().zip(is_needed).filter_map(|(span, is_needed)| span.filter(|_| is_needed)).collect();
        spans.sort_by_key(|span| span.start);
        spans.dedup();
        self.warnings.extend(spans.into_iter().map(|span| {
            Diagnostic::warning(
                "an arc leads from the source to the sink, in a graph that needs a least number of paths",
            )
            .at(&self.model.source, span, "")
            .with_help("a path of this one arc counts too, though it serves nothing: leave the arc out")
        }));
    }
}
