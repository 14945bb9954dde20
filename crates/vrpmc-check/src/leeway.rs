//! What the choices of a partial path can still achieve. `Choices` says which of two forms holds that.
//!
//! A trade-off is a polyline. Its level is the clock, or minus the stock. Its value is the time that recharges take, or
//! what is paid, or minus the start of a span that has a limit. The value is paid at the end of the path.
//!
//! With spans, the polyline is the earliest time alone. The times of a path then obey a system of differences, so at
//! each time `t` all running spans have their latest starts together, at `min(-late, t - duration)`.

use vrpmc_ir::{Choices, Curve, Graph, Latest, ResourceId, Statement};

use crate::legs::Leg;
use crate::links::END;
use crate::number::{Interval, add_down, add_up};
use crate::polyline::{LEVEL, Polyline, VALUE};
use crate::resources::Levels;

/// It is empty in a graph with no choices.
#[derive(Clone, Debug, Default)]
pub struct Leeway {
    line: Polyline,
    running: Vec<Running>,
}

/// Lower is better in each number.
#[derive(Clone, Copy, Debug)]
struct Running {
    span: ResourceId,
    duration: f64,
    late: f64,
    /// Its earliest start after its delays. It stays minus infinity in a graph that has none.
    earliest: f64,
}

pub struct Rules<'a> {
    graph: &'a Graph,
    choices: Choices,
    has_delays: bool,
    /// The span whose start the value holds.
    limited: Option<ResourceId>,
}

impl<'a> Rules<'a> {
    pub fn new(graph: &'a Graph) -> Option<Self> {
        let choices = graph.choices?;
        let limited =
            if let Choices::Waits { span, .. } = choices { span.filter(|&own| graph.is_limited(own)) } else { None };
        let has_delays = graph.statements.iter().any(|own| matches!(own, Statement::Delay { .. }));
        Some(Self { graph, choices, has_delays, limited })
    }

    pub fn owns(&self, statement: Statement) -> bool {
        self.choices.owns(self.graph, statement)
    }

    pub fn pays(&self) -> bool {
        matches!(self.choices, Choices::Recharges { pays: true, .. })
            || self.graph.resources.iter().any(|own| own.span.is_some_and(|span| span.price > 0.0))
    }

    fn price(&self, span: ResourceId) -> Interval {
        Interval::of(self.graph.resource(span).span.map_or(0.0, |own| own.price))
    }

    /// The time that recharges take.
    fn time(&self) -> Option<ResourceId> {
        self.choices.clock().filter(|&time| time != self.choices.traded())
    }

    pub fn start(&self, levels: &Levels) -> Leeway {
        let start = |resource| levels.start()[levels.of(resource).start];
        let point = [start(self.choices.traded()), self.time().map_or(0.0, start)];
        Leeway { line: Polyline(vec![point]), running: Vec::new() }
    }

    /// If every way on from `other` is open to `own`: the most that it then pays more.
    pub fn handicap(&self, own: &Leeway, other: &Leeway, is_at_stop: bool) -> Option<f64> {
        let is_as_good = |own: &Running| {
            let is_worse = |theirs: &Running| {
                own.duration <= theirs.duration && own.late <= theirs.late && own.earliest <= theirs.earliest
            };
            other.running.iter().any(|theirs| theirs.span == own.span && is_worse(theirs))
        };
        let is_limited = self.time().or(self.limited).is_some();
        let raised = is_at_stop.then(|| other.line.without_drift());
        own.line
            .excess_over(raised.as_ref().unwrap_or(&other.line))
            .filter(|&more| (more == 0.0 || !is_limited) && own.running.iter().all(is_as_good))
    }

    /// Takes a leeway over a leg, and gives the least that the leg pays for its choices.
    pub fn cross(&self, levels: &Levels, leg: &Leg, own: &mut Leeway) -> Option<f64> {
        let (graph, traded) = (self.graph, self.choices.traded());
        let highest = Interval::of(graph.resource(traded).upper).high;
        let rate = match self.choices {
            Choices::Waits { span: Some(span), .. } => self.limited.map_or(self.price(span), |_| Interval::exact(1.0)),
            _ => Interval::default(),
        };
        let has_waits = matches!(self.choices, Choices::Waits { .. });
        let add_clock = |line: &mut Polyline, rate: Interval| {
            line.0.iter_mut().for_each(|[time, value]| *value = add_down(*value, (rate * Interval::exact(*time)).low));
        };
        // The line stands for all later times too, whatever a cost makes of them.
        own.line.wait(if has_waits { highest } else { f64::NEG_INFINITY });
        let mut paid = 0.0;
        let mut latest = Latest::default();
        for (role, &body) in leg.bodies.iter().enumerate() {
            latest = if role == 1 { Latest::default() } else { latest };
            for &statement in graph.body(body).iter().filter(|&&own| self.owns(own)) {
                latest.pass(graph, traded, statement);
                let latest = Interval::of(latest.start()).high.min(highest);
                match statement {
                    Statement::Wait(_) if has_waits => own.line.wait(highest),
                    Statement::Start(_) if has_waits && role == 0 => {
                        own.line.wait(latest);
                        add_clock(&mut own.line, -rate);
                    }
                    Statement::Start(span) if !has_waits => {
                        paid = add_down(paid, self.stop(own, span)?);
                        let earliest = if self.has_delays { own.line.0[0][LEVEL] } else { f64::NEG_INFINITY };
                        own.running.push(Running { span, duration: 0.0, late: -latest, earliest });
                    }
                    Statement::Wait(_) | Statement::Start(_) => {}
                    Statement::Stop(span) => paid = add_down(paid, self.stop(own, span)?),
                    Statement::Delay { span, amount } => own.delay(span, amount, highest)?,
                    Statement::Window { resource, upper, .. } if graph.resource(resource).span.is_some() => {
                        own.check(resource, upper)?;
                    }
                    Statement::DependentCost(value) => {
                        own.line.follow(&graph.as_curve(value, &Curve::line(1.0, 0.0)), VALUE, add_down);
                    }
                    Statement::Update { value, .. } => {
                        let arrival = graph.as_curve(value, &Curve::line(1.0, 0.0)).evened(1.0);
                        // An update that falls as the clock rises counts as a refill.
                        let arrival = if arrival.direction() == Some(1.0) {
                            arrival
                        } else {
                            Curve::line(0.0, graph.resource(traded).lower)
                        };
                        own.line.follow(&arrival, LEVEL, |_, time| time);
                        own.line.extend(LEVEL, levels.range(traded)?)?;
                    }
                    Statement::Recharge { curve, time, .. } => {
                        own.line.settle();
                        own.line.mirror();
                        own.line.follow(&graph.curve(curve).times(-1.0), VALUE, add_down);
                        own.line.wait(highest);
                        own.line.follow(graph.curve(curve), VALUE, add_down);
                        own.line.mirror();
                        own.line.settle();
                        time.map_or(Some(()), |time| own.line.extend(VALUE, levels.range(time)?))?;
                    }
                    _ => paid = add_down(paid, self.extend(levels, statement, own)?),
                }
            }
        }
        if leg.head == END {
            add_clock(&mut own.line, rate);
        }
        own.line.settle();
        if leg.head == END { Some(add_down(paid, self.finish(levels, own)?)) } else { Some(paid) }
    }

    /// Runs a statement that adds to one resource, sets it or limits it.
    fn extend(&self, levels: &Levels, statement: Statement, own: &mut Leeway) -> Option<f64> {
        let level = levels.touched(statement).start;
        let extension = levels.extension(statement, level)?;
        if Some(levels.signed[level].0) == self.time() {
            own.line.settle();
            own.line.extend(VALUE, extension)?;
            // The end pays for the whole time, of which only the recharges count.
            return Some(if matches!(self.choices, Choices::Recharges { pays: true, .. }) {
                -extension.consumption
            } else {
                0.0
            });
        }
        own.line.extend(LEVEL, extension)?;
        for Running { span, duration, late, .. } in &mut own.running {
            *late = late.max(add_down(*duration, -extension.max_input));
            *duration = add_down(*duration, extension.consumption).max(add_down(*late, extension.lower));
            (*duration <= Interval::of(self.graph.resource(*span).upper).high).then_some(())?;
        }
        Some(0.0)
    }

    fn stop(&self, own: &mut Leeway, span: ResourceId) -> Option<f64> {
        own.check(span, self.graph.resource(span).upper)?;
        let stopped = own.running.iter().position(|own| own.span == span).map(|at| own.running.remove(at));
        Some((self.price(span) * Interval::exact(stopped.map_or(0.0, |own| own.duration))).low)
    }

    /// What is left to pay at the end of a path.
    fn finish(&self, levels: &Levels, own: &mut Leeway) -> Option<f64> {
        let least = own.line.0[own.line.0.len() - 1][VALUE];
        match (self.choices, self.limited) {
            (_, Some(span)) => (least <= Interval::of(self.graph.resource(span).upper).high)
                .then(|| (self.price(span) * Interval::exact(least)).low),
            (Choices::Recharges { pays: false, .. }, _) => Some(0.0),
            (Choices::Spans { .. }, _) => {
                own.running.clone().iter().try_fold(0.0, |paid, last| Some(add_down(paid, self.stop(own, last.span)?)))
            }
            _ => Some(add_down(least, -self.start(levels).line.0[0][VALUE])),
        }
    }
}

impl Leeway {
    /// A span that is within a limit now gives the present a deadline, which holds back the starts of the others.
    fn check(&mut self, span: ResourceId, limit: f64) -> Option<()> {
        let limit = Interval::of(limit).high;
        let Some(&Running { duration, late, .. }) = self.running.iter().find(|own| own.span == span) else {
            return Some(());
        };
        let deadline = add_up(limit, -late);
        self.running.iter_mut().for_each(|other| other.late = other.late.max(add_down(other.duration, -deadline)));
        (duration <= limit).then_some(())
    }

    fn delay(&mut self, span: ResourceId, amount: f64, highest: f64) -> Option<()> {
        let Some(own) = self.running.iter_mut().find(|own| own.span == span) else { return Some(()) };
        own.earliest = add_down(own.earliest, Interval::of(amount).low);
        let time = &mut self.line.0[0][LEVEL];
        *time = time.max(add_down(own.earliest, own.duration));
        (own.earliest <= -own.late && *time <= highest).then_some(())
    }
}
