//! Which amounts the paths of a graph choose, and the mixtures that have no exact method.
//!
//! A partial path leaves its choices open. That can be held in a label if they trade one quantity against one other, or
//! if all that they must keep are limits on differences of times.

use crate::verify::resources_read;
use crate::{Body, Curve, ExprId, Graph, ResourceId, ResourceKind, Statement};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choices {
    /// A stock is traded against a time, against the cost, or against both at one rate.
    Recharges { stock: ResourceId, time: Option<ResourceId>, pays: bool },
    /// A clock is traded against the cost, or against one span that runs all along the path.
    Waits { clock: ResourceId, span: Option<ResourceId> },
    /// Any spans on a clock that only fixed amounts and windows move.
    Spans { clock: ResourceId },
}

/// Why a graph has no exact method.
#[derive(Clone, Copy, Debug)]
pub struct Unsupported {
    /// The statement at fault, as a position in `Graph::statements`.
    pub statement: usize,
    pub message: &'static str,
    pub help: &'static str,
}

type Rule = (&'static str, &'static str);

const MIXED: Rule = (
    "a graph can leave only one kind of amount to the solver, and this is a second",
    "all its `recharge` statements must name the same things, or else all its spans and waits must be on one clock",
);
const READ: Rule = (
    "this ties another value to one that the solver chooses",
    "a recharged stock and its time take only data. A clock with waits may also follow a curve of its own value, and \
     be read alone by a cost",
);
const TIMED_COST: Rule = (
    "a time that a `recharge` also pays for can only be added to",
    "limit it by its range, or leave `cost` out of the `recharge`",
);
const BACKWARD: Rule =
    ("a clock with a span must never go back", "to measure from here on, write `start` and the span");
const PARTIAL: Rule = (
    "a clock that follows a curve or is read by a cost can have only one span, which runs all along the path",
    "declare that span with no `start`, `stop`, `delay` or window",
);
const LIMITED: Rule = (
    "a cost cannot read a clock that has a span with a limit",
    "give the span only a price, or put a window in place of this cost",
);
const PRICED: Rule =
    ("of several spans, only one that runs all along the path can have a price", "limit the others by their ranges");
const ENDLESS: Rule =
    ("the resource of this choice needs a finite range", "give it the furthest value that a plan may need");
const CROWDED: Rule =
    ("`delay` needs a graph with only one span", "add the time to the clock before the `start` instead");
const PACKED: Rule = (
    "an arc that packs a set cannot have a window that limits a `start` at its head",
    "move the window into the head's body",
);

/// Fails at the first statement for which `breaks` holds.
fn forbid(graph: &Graph, (message, help): Rule, breaks: impl Fn(Statement) -> bool) -> Result<(), Unsupported> {
    let found = graph.statements.iter().position(|&statement| breaks(statement));
    found.map_or(Ok(()), |statement| Err(Unsupported { statement, message, help }))
}

fn read_by(graph: &Graph, expr: ExprId) -> Vec<ResourceId> {
    let mut read = Vec::new();
    resources_read(graph, expr, &mut read);
    read
}

impl Choices {
    pub fn of(graph: &Graph) -> Result<Option<Self>, Unsupported> {
        let kind = |statement| match statement {
            Statement::Recharge { stock, time, pays, .. } => Some(Self::Recharges { stock, time, pays }),
            Statement::Wait(clock) => Some(Self::Spans { clock }),
            Statement::Start(span) => Some(Self::Spans { clock: graph.resource(span).span?.clock }),
            _ => None,
        };
        let Some(first) = graph.statements.iter().find_map(|&statement| kind(statement)) else { return Ok(None) };
        forbid(graph, MIXED, |statement| kind(statement).is_some_and(|own| own != first))?;
        let choices = match first {
            Self::Spans { clock } => of_clock(graph, clock)?,
            recharges => recharges,
        };
        let range = graph.resource(choices.traded());
        if !matches!(choices, Self::Spans { .. }) && !(range.upper - range.lower).is_finite() {
            forbid(graph, ENDLESS, Statement::is_choice)?;
        }
        if let Self::Recharges { time, pays, .. } = choices {
            forbid(graph, READ, |statement| choices.owns(graph, statement) && is_dependent(graph, statement))?;
            forbid(graph, TIMED_COST, |statement| {
                let is_limit = |time| graph.window(statement).is_some_and(|window| window.0 == time);
                time.is_some_and(|time| pays && (is_limit(time) || goes_back(graph, statement, time)))
            })?;
        }
        Ok(Some(choices))
    }

    /// The resource that the choices move.
    pub fn traded(self) -> ResourceId {
        match self {
            Self::Recharges { stock, .. } => stock,
            Self::Waits { clock, .. } | Self::Spans { clock } => clock,
        }
    }

    pub fn clock(self) -> Option<ResourceId> {
        if let Self::Recharges { time, .. } = self { time } else { Some(self.traded()) }
    }

    /// Whether the choices decide a resource's value.
    pub fn decide(self, graph: &Graph, resource: ResourceId) -> bool {
        resource == self.traded() || Some(resource) == self.clock() || graph.resource(resource).span.is_some()
    }

    /// Whether a statement changes, limits or reads such a resource.
    pub fn owns(self, graph: &Graph, statement: Statement) -> bool {
        let reads = |expr| read_by(graph, expr).into_iter().any(|resource| self.decide(graph, resource));
        match statement {
            Statement::Consume { resource, .. }
            | Statement::Assign { resource, .. }
            | Statement::Window { resource, .. } => self.decide(graph, resource),
            Statement::Update { resource, value } => self.decide(graph, resource) || reads(value),
            Statement::Require { value, .. } | Statement::DependentCost(value) => reads(value),
            Statement::Wait(_)
            | Statement::Start(_)
            | Statement::Stop(_)
            | Statement::Delay { .. }
            | Statement::Recharge { .. } => true,
            Statement::Cost(_) | Statement::Maps { .. } | Statement::Packs(_) => false,
        }
    }
}

impl Graph {
    /// Whether a span's range can rule out a path that its clock's range allows.
    pub fn is_limited(&self, span: ResourceId) -> bool {
        let clock = self.resource(span).span.map(|measure| self.resource(measure.clock));
        clock.is_some_and(|clock| self.resource(span).upper < clock.upper - clock.lower)
    }

    /// The spans that some statement starts, in ascending order.
    pub fn started_spans(&self) -> Vec<ResourceId> {
        let start = |own: &Statement| if let Statement::Start(span) = *own { Some(span) } else { None };
        let mut spans: Vec<_> = self.statements.iter().filter_map(start).collect();
        spans.sort_unstable();
        spans.dedup();
        spans
    }

    /// Whether a span starts at the source and nowhere else, and is never stopped.
    pub fn runs_all_along(&self, span: ResourceId) -> bool {
        let source = self.body(self.vertex(self.source).body);
        let changes =
            self.statements.iter().filter(|&&own| own == Statement::Start(span) || own == Statement::Stop(span));
        source.contains(&Statement::Start(span)) && changes.count() == 1
    }

    /// Whether a body has a window or a `require` on a resource's own value.
    pub fn limits(&self, body: Body, resource: ResourceId) -> bool {
        self.body(body).iter().any(|&own| self.window(own).is_some_and(|window| window.0 == resource))
    }

    /// Whether a body starts some span.
    pub fn starts(&self, body: Body) -> bool {
        self.body(body).iter().any(|own| matches!(own, Statement::Start(_)))
    }
}

fn is_dependent(graph: &Graph, statement: Statement) -> bool {
    matches!(statement, Statement::Update { .. } | Statement::DependentCost(_) | Statement::Require { .. })
        && graph.window(statement).is_none()
}

fn goes_back(graph: &Graph, statement: Statement, clock: ResourceId) -> bool {
    let range = graph.resource(clock);
    debug_assert_eq!(range.kind, ResourceKind::Disposable);
    match statement {
        Statement::Consume { resource, amount } => resource == clock && amount < 0.0,
        Statement::Assign { resource, .. } => resource == clock,
        Statement::Update { resource, value } if resource == clock => {
            let arrival = graph.as_curve(value, &Curve::line(1.0, 0.0)).within(range.lower, range.upper);
            let size = arrival.points().iter().fold(0.0, |size: f64, point| size.max(point[0].abs()));
            arrival.plus(&Curve::line(-1.0, 0.0)).least(range.lower, range.upper) < -crate::tolerance::LONG_SUM * size
        }
        _ => false,
    }
}

fn of_clock(graph: &Graph, clock: ResourceId) -> Result<Choices, Unsupported> {
    let plain = Choices::Spans { clock };
    let is_curved = |statement| plain.owns(graph, statement) && is_dependent(graph, statement);
    forbid(graph, READ, |statement| match statement {
        _ if !is_curved(statement) => false,
        Statement::Update { resource, value } => resource != clock || read_by(graph, value) != [clock],
        Statement::DependentCost(value) => read_by(graph, value) != [clock],
        _ => true,
    })?;
    let spans = graph.started_spans();
    let Some(&span) = spans.first() else {
        let has_curves = graph.statements.iter().any(|&own| is_curved(own));
        return Ok(if has_curves { Choices::Waits { clock, span: None } } else { plain });
    };
    forbid(graph, BACKWARD, |statement| goes_back(graph, statement, clock))?;

    let source = graph.body(graph.vertex(graph.source).body);
    let is_delay = |statement| matches!(statement, Statement::Delay { .. });
    let is_whole = spans.len() == 1
        && graph.runs_all_along(span)
        && !graph.statements.iter().any(|&own| is_delay(own) || graph.window(own).is_some_and(|own| own.0 == span))
        && (graph.source != graph.sink
            || source.iter().rfind(|&&own| plain.owns(graph, own)) == Some(&Statement::Start(span)));
    let is_priced = |span: ResourceId| graph.resource(span).span.is_some_and(|measure| measure.price > 0.0);
    let waits = Choices::Waits { clock, span: Some(span) };
    if !is_whole {
        forbid(graph, PARTIAL, is_curved)?;
    } else if graph.statements.iter().any(|&own| is_curved(own)) {
        let is_cost = |statement| matches!(statement, Statement::DependentCost(_)) && is_curved(statement);
        return forbid(graph, LIMITED, |statement| graph.is_limited(span) && is_cost(statement)).map(|()| waits);
    } else if is_priced(span) && graph.resource(clock).upper.is_finite() {
        return Ok(waits);
    }
    if spans.len() > 1 {
        forbid(graph, CROWDED, is_delay)?;
        let partial: Vec<_> =
            spans.into_iter().filter(|&span| is_priced(span) && !graph.runs_all_along(span)).collect();
        forbid(graph, PRICED, |statement| matches!(statement, Statement::Start(span) if partial.contains(&span)))?;
    }
    let is_parted = |arc: &&crate::Arc| {
        graph.packed_set(arc.body).is_some()
            && graph.limits(arc.body, clock)
            && graph.starts(graph.vertex(arc.head).body)
    };
    match graph.arcs.iter().filter(|arc| arc.head != graph.sink).find(is_parted) {
        Some(arc) => Err(Unsupported { statement: arc.body.start as usize, message: PACKED.0, help: PACKED.1 }),
        None => Ok(plain),
    }
}

/// The latest time to which a `Start` may wait, as the statements of one arc and its head leave it.
#[derive(Clone, Copy, Debug)]
pub struct Latest {
    /// By the windows that the clock has passed.
    pub due: f64,
    /// The same windows have raised the clock to this.
    ready: f64,
}

impl Default for Latest {
    fn default() -> Self {
        Self { due: f64::INFINITY, ready: f64::NEG_INFINITY }
    }
}

impl Latest {
    pub fn pass(&mut self, graph: &Graph, clock: ResourceId, statement: Statement) {
        match (statement, graph.window(statement)) {
            (_, Some((resource, lower, upper))) if resource == clock => {
                *self = Self { due: self.due.min(upper), ready: self.ready.max(lower) };
            }
            (Statement::Consume { resource, amount }, _) if resource == clock && amount.is_finite() => {
                *self = Self { due: self.due + amount, ready: self.ready + amount };
            }
            (Statement::Wait(resource) | Statement::Update { resource, .. }, _) if resource == clock => {
                *self = Self::default();
            }
            _ => {}
        }
    }

    /// The latest time at which a span can start here.
    pub fn start(self) -> f64 {
        self.due.max(self.ready)
    }
}
