//! Restates choices as max-plus resources, where those say just the same.
//!
//! A reduced graph has the same vertices and arcs. A path is feasible in it if and only if some choices make the path
//! feasible as written, and it costs the same.

use crate::{
    Body, Choices, Expr, ExprId, Graph, Latest, Names, Problem, ReducedSpan, Resource, ResourceId, ResourceKind,
    Statement,
};

/// `None` if no graph can be reduced.
pub fn reduce(problem: &Problem) -> Option<Problem> {
    let forms: Vec<_> = problem.graphs.iter().map(Form::of).collect();
    forms.iter().flatten().next()?;
    let mut reduced = problem.clone();
    for ((graph, written), form) in reduced.graphs.iter_mut().zip(&problem.graphs).zip(forms) {
        if let Some(form) = form {
            (graph.choices, graph.statements) = (None, Vec::new());
            Writer { written, graph, names: &mut reduced.names }.rewrite(form);
        }
    }
    Some(reduced)
}

#[derive(Clone, Copy)]
enum Form {
    /// Each unit of a stock takes the same time wherever it is recharged, and costs nothing.
    Charging { stock: ResourceId, time: ResourceId, rate: f64 },
    /// One span with no price, which always runs.
    Duration { clock: ResourceId, span: ResourceId },
}

impl Form {
    fn of(graph: &Graph) -> Option<Self> {
        match graph.choices? {
            Choices::Recharges { stock, time: Some(time), pays: false } => {
                let slope =
                    |own| if let Statement::Recharge { curve, .. } = own { graph.curve(curve).as_line() } else { None };
                let rate = graph.statements.iter().find_map(|&own| slope(own)).filter(|&rate| rate > 0.0)?;
                let suits = |&statement: &Statement| match statement {
                    Statement::Recharge { .. } => slope(statement) == Some(rate),
                    Statement::Consume { resource, amount } if resource == stock => amount <= 0.0,
                    Statement::Consume { resource, amount } => resource != time || amount >= 0.0,
                    Statement::Assign { resource, .. } => resource != stock && resource != time,
                    Statement::Window { resource, upper, .. } => {
                        resource != stock || upper >= graph.resource(stock).upper
                    }
                    _ => true,
                };
                graph.statements.iter().all(suits).then_some(Self::Charging { stock, time, rate })
            }
            Choices::Spans { clock } => {
                let [span] = graph.started_spans()[..] else { return None };
                // What such an arc allows a `Start` could not be said in the body of its head.
                let binds = |arc: &crate::Arc| {
                    arc.head != graph.sink && graph.starts(graph.vertex(arc.head).body) && graph.limits(arc.body, clock)
                };
                let suits = graph.resource(span).span?.price == 0.0
                    && graph.resource(clock).upper.is_finite()
                    && graph.starts(graph.vertex(graph.source).body)
                    && !graph.statements.contains(&Statement::Stop(span))
                    && !graph.arcs.iter().any(binds);
                suits.then_some(Self::Duration { clock, span })
            }
            Choices::Recharges { .. } | Choices::Waits { .. } => None,
        }
    }
}

struct Writer<'a> {
    written: &'a Graph,
    graph: &'a mut Graph,
    names: &'a mut Names,
}

impl Writer<'_> {
    fn rewrite(&mut self, form: Form) {
        match form {
            Form::Charging { stock, time, rate } => self.charging(stock, time, rate),
            Form::Duration { clock, span } => self.duration(clock, span),
        }
        self.graph.resources.iter_mut().for_each(|resource| resource.span = None);
    }

    /// The path can be here with the charging time `u` still to do, for any `u` from `missing` on, at the time
    /// `max(time, full - u)` (Desaulniers, Errico, Irnich and Schneider 2016). `full` is never below `time + missing`.
    fn charging(&mut self, missing: ResourceId, time: ResourceId, rate: f64) {
        let written = self.written;
        let [stock, clock] = [missing, time].map(|id| written.resource(id));
        let room = |level: f64| rate * (stock.upper - level);
        let longest = room(stock.lower);
        self.graph.resources[missing.index()] =
            Resource { kind: ResourceKind::Disposable, lower: 0.0, upper: longest, ..*stock };
        let full = self.helper("the time with a full", missing, clock.lower, clock.upper + longest);
        self.each_body(|this, body| {
            for &statement in written.body(body) {
                match (statement, written.window(statement)) {
                    (Statement::Recharge { .. }, _) => this.push(Statement::Assign { resource: missing, value: 0.0 }),
                    (Statement::Consume { resource, amount }, _) if resource == missing => {
                        this.add(&[missing, full], -rate * amount);
                        this.raise(time, full, -longest);
                    }
                    (Statement::Consume { resource, amount }, _) if resource == time => this.add(&[time, full], amount),
                    (_, Some((resource, lower, _))) if resource == missing => {
                        let upper = room(lower.max(stock.lower));
                        this.push(Statement::Window { resource, lower: 0.0, upper });
                        this.raise(time, full, -upper);
                    }
                    (_, Some((resource, ready, due))) if resource == time => {
                        this.push(statement);
                        this.raise(full, missing, ready);
                        this.raise(missing, full, -due);
                    }
                    _ => this.push(statement),
                }
            }
        });
    }

    /// The span becomes the least duration so far, and `late` is minus its latest start (Tilk and Irnich 2017). With
    /// delays, `unhindered` is the time had the path started at once after them and met no window, and `overdue` is
    /// the earliest start less the latest.
    fn duration(&mut self, clock: ResourceId, span: ResourceId) {
        let written = self.written;
        let Resource { lower, upper, .. } = *written.resource(clock);
        let late = self.helper("the latest start of", span, -upper, f64::INFINITY);
        let has_delays = written.statements.iter().any(|own| matches!(own, Statement::Delay { .. }));
        let is_plain = !has_delays
            && written.runs_all_along(span)
            && !written.statements.iter().any(|&own| written.window(own).is_some_and(|own| own.0 == span));
        self.graph.reduced_span =
            is_plain.then_some(ReducedSpan { clock, stand_ins: [span, late], limit: written.resource(span).upper });
        let delayed = has_delays.then(|| {
            [
                self.helper("the unhindered time of", span, lower, upper),
                self.helper("the delay of", span, lower - upper, 0.0),
            ]
        });
        self.each_body(|this, body| {
            // At a vertex that is both ends, the span runs when the path returns.
            let mut is_running = body != written.vertex(written.source).body || written.source == written.sink;
            let mut latest = Latest::default();
            for &statement in written.body(body) {
                latest.pass(written, clock, statement);
                match (statement, written.window(statement)) {
                    (Statement::Start(_), _) => {
                        is_running = true;
                        let latest = latest.start().min(upper);
                        this.push(Statement::Assign { resource: span, value: 0.0 });
                        this.push(Statement::Assign { resource: late, value: -latest.max(lower) });
                        for (resource, gain) in delayed.into_iter().flatten().zip([0.0, -latest.max(lower)]) {
                            let value = this.shifted(clock, gain);
                            this.push(Statement::Update { resource, value });
                        }
                    }
                    (Statement::Delay { span: own, amount }, _) => {
                        if let Some([unhindered, overdue]) = delayed.filter(|_| own == span && is_running) {
                            this.add(&[unhindered, overdue], amount);
                            this.raise(clock, unhindered, 0.0);
                        }
                    }
                    (Statement::Wait(_) | Statement::Stop(_), _) => {}
                    (Statement::Consume { resource, amount }, _) if resource == clock && is_running => {
                        this.add(&[clock, span], amount);
                        delayed.into_iter().for_each(|[unhindered, _]| this.add(&[unhindered], amount));
                    }
                    (_, Some((resource, ready, due))) if resource == clock && is_running => {
                        this.push(statement);
                        this.raise(late, span, -due);
                        this.raise(span, late, ready);
                        delayed.into_iter().for_each(|[unhindered, overdue]| this.raise(overdue, unhindered, -due));
                    }
                    (_, Some((resource, ..))) if written.resource(resource).span.is_some() => {
                        if resource == span && is_running {
                            this.push(statement);
                        }
                    }
                    _ => this.push(statement),
                }
            }
        });
    }

    /// Replaces each body by what `write` pushes for it.
    fn each_body(&mut self, mut write: impl FnMut(&mut Self, Body)) {
        let mut replace = |this: &mut Self, body| {
            let start = this.graph.statements.len() as u32;
            write(this, body);
            Body { start, end: this.graph.statements.len() as u32 }
        };
        for vertex in 0..self.graph.vertices.len() {
            self.graph.vertices[vertex].body = replace(self, self.written.vertices[vertex].body);
        }
        for arc in 0..self.graph.arcs.len() {
            self.graph.arcs[arc].body = replace(self, self.written.arcs[arc].body);
        }
    }

    fn helper(&mut self, what: &str, of: ResourceId, lower: f64, upper: f64) -> ResourceId {
        let name = format!("{what} {}", &self.names[self.graph.resource(of).name]);
        let (name, kind) = (self.names.add(name), ResourceKind::Disposable);
        self.graph.resources.push(Resource {
            name,
            kind,
            lower,
            upper,
            in_family: false,
            span: None,
            time_of_day: None,
        });
        ResourceId::new(self.graph.resources.len() - 1)
    }

    fn push(&mut self, statement: Statement) {
        self.graph.statements.push(statement);
    }

    fn add(&mut self, resources: &[ResourceId], amount: f64) {
        resources.iter().for_each(|&resource| self.push(Statement::Consume { resource, amount }));
    }

    /// `resource = max(resource, other + gain)`. An infinite gain comes from an open window, or one that none passes.
    fn raise(&mut self, resource: ResourceId, other: ResourceId, gain: f64) {
        if gain.is_finite() {
            let (own, other) = (self.shifted(resource, 0.0), self.shifted(other, gain));
            let value = self.node(Expr::Max(own, other));
            self.push(Statement::Update { resource, value });
        }
    }

    fn shifted(&mut self, resource: ResourceId, gain: f64) -> ExprId {
        let read = self.node(Expr::Resource(resource));
        if gain == 0.0 {
            return read;
        }
        let gain = self.node(Expr::Constant(gain));
        self.node(Expr::Add(read, gain))
    }

    fn node(&mut self, node: Expr) -> ExprId {
        self.graph.expressions.push(node);
        ExprId::new(self.graph.expressions.len() - 1)
    }
}
