//! Turns the statements that choices decide into steps.

use super::{Scheme, Step};
use crate::formulation::ResourceExtension;
use crate::ir::{Body, Choices, Curve, Graph, Latest, Resource, ResourceId, ResourceKind, Statement};
use crate::tolerance::of_choice;

impl Scheme {
    /// It has no steps and no slots yet. Its limits are wider by `widening` times their round-off.
    pub fn new(graph: &Graph, widening: f64) -> Option<Self> {
        let choices = graph.choices?;
        let mut own = Self {
            choices,
            slots: [None; 2],
            range: [0.0; 2],
            starts: [[0.0; 2]; 2],
            limit: f64::INFINITY,
            is_limited: false,
            price: 1.0,
            rate: 0.0,
            spans: Vec::new(),
            has_delays: false,
            plain_span: None,
            widening,
            steps: Vec::new(),
            knots: Vec::new(),
            curves: Vec::new(),
        };
        own.range = own.range_of(graph.resource(choices.traded()));
        own.starts = [[own.range[0], 0.0], [-own.range[1], 0.0]];
        let terms = |span: &Resource| [own.span_limit(graph, span.upper), span.span.map_or(0.0, |own| own.price)];
        let is_plain = |&statement: &Statement| {
            !matches!(statement, Statement::Update { .. } | Statement::DependentCost(_))
                || !choices.owns(graph, statement)
        };
        let plain_span = match choices {
            Choices::Waits { span: Some(span), .. } if graph.statements.iter().all(is_plain) => {
                Some(terms(graph.resource(span)))
            }
            _ => None,
        };
        match choices {
            Choices::Recharges { time: Some(time), pays, .. } => {
                let [start, end] = own.range_of(graph.resource(time));
                // Where the time is not paid for, the backward value is minus the latest time, as for any resource.
                (own.starts[0][1], own.starts[1][1], own.limit) =
                    if pays { (start, 0.0, end) } else { (start, -end, 0.0) };
                (own.is_limited, own.price) = (!pays || end.is_finite(), f64::from(pays));
            }
            Choices::Waits { span: Some(span), .. } if graph.is_limited(span) => {
                [own.limit, own.price] = terms(graph.resource(span));
                (own.is_limited, own.rate) = (true, 1.0);
            }
            Choices::Waits { span: Some(span), .. } => own.rate = terms(graph.resource(span))[1],
            Choices::Spans { .. } => own.spans = graph.resources.iter().map(terms).collect(),
            Choices::Recharges { time: None, .. } | Choices::Waits { span: None, .. } => {}
        }
        Some(Self { plain_span, ..own })
    }

    /// The resources of the argument and of the value.
    pub fn resources(&self) -> [Option<ResourceId>; 2] {
        [Some(self.choices.traded()), self.choices.clock().filter(|&clock| clock != self.choices.traded())]
    }

    /// A resource's range, turned so that lower is better, and widened.
    pub fn range_of(&self, resource: &Resource) -> [f64; 2] {
        self.limits(resource, resource.lower, resource.upper)
    }

    fn limits(&self, resource: &Resource, lower: f64, upper: f64) -> [f64; 2] {
        let [lower, upper] = [lower.max(resource.lower), upper.min(resource.upper)];
        let room = |limit| self.widening * of_choice(resource.start(), limit);
        if resource.kind == ResourceKind::Stock { [-upper, room(lower) - lower] } else { [lower, upper + room(upper)] }
    }

    /// A span is a difference of two times, and has their round-off.
    fn span_limit(&self, graph: &Graph, limit: f64) -> f64 {
        let start = graph.resource(self.choices.traded()).start();
        limit + self.widening * of_choice(start, start + limit)
    }

    /// Adds the steps of the source's body, if the arc starts a path, of the arc's own, and of its head's. `None` if no
    /// path gets through them.
    pub fn add_arc(&mut self, graph: &Graph, bodies: [Body; 3], ends_path: bool) -> Option<[u32; 2]> {
        let (start, choices) = (self.steps.len(), self.choices);
        let statements = bodies.into_iter().enumerate().flat_map(|(role, body)| {
            graph.body(body).iter().filter(move |&&own| choices.owns(graph, own)).map(move |&own| (role == 0, own))
        });
        let added = match choices {
            Choices::Waits { clock, .. } => self.add_passes(graph, clock, statements, ends_path),
            Choices::Recharges { .. } | Choices::Spans { .. } => self.add_extensions(graph, statements),
        };
        self.steps.truncate(if added.is_some() { usize::MAX } else { start });
        added.map(|()| [start as u32, self.steps.len() as u32])
    }

    /// Each statement comes with whether it is the source's.
    fn add_extensions(&mut self, graph: &Graph, statements: impl Iterator<Item = (bool, Statement)>) -> Option<()> {
        let resources = self.resources();
        let mut pending = [None::<ResourceExtension>; 2];
        let (mut latest, mut was_at_source) = (Latest::default(), true);
        for (is_at_source, statement) in statements {
            if std::mem::replace(&mut was_at_source, is_at_source) != is_at_source {
                latest = Latest::default();
            }
            latest.pass(graph, self.choices.traded(), statement);
            let [whole_lower, whole_upper] = [f64::NEG_INFINITY, f64::INFINITY];
            let (id, gain, lower, upper) = match (statement, graph.window(statement)) {
                (_, Some((id, lower, upper))) if graph.resource(id).span.is_none() => (id, 0.0, lower, upper),
                (Statement::Consume { resource, amount }, _) => (resource, amount, whole_lower, whole_upper),
                (Statement::Assign { resource, value }, _) => match graph.resource(resource).kind {
                    ResourceKind::Stock => (resource, f64::INFINITY, whole_lower, value),
                    _ => (resource, f64::NEG_INFINITY, value, whole_upper),
                },
                (Statement::Wait(_), _) => continue,
                _ => {
                    self.flush(&mut pending);
                    let step = self.event(graph, statement, latest);
                    self.steps.push(step);
                    // The time that a recharge takes must fit before anything resets it.
                    pending[1] =
                        resources[1].map(|time| self.extension(time, 0.0, self.range_of(graph.resource(time))));
                    continue;
                }
            };
            let limits = self.limits(graph.resource(id), lower, upper);
            let gain = if graph.resource(id).kind == ResourceKind::Stock { -gain } else { gain };
            (limits[0] <= limits[1] && limits[0] < f64::INFINITY && gain < f64::INFINITY).then_some(())?;
            let (own, earlier) =
                (self.extension(id, gain, limits), &mut pending[usize::from(Some(id) != resources[0])]);
            *earlier = Some(earlier.map_or(Some(own), |earlier| earlier.then(own))?);
        }
        self.flush(&mut pending);
        Some(())
    }

    fn extension(&self, id: ResourceId, gain: f64, [lower, upper]: [f64; 2]) -> ResourceExtension {
        match self.choices {
            // A time that is paid for only rises, so its limit waits for the end.
            Choices::Recharges { time, pays: true, .. } if time == Some(id) => {
                ResourceExtension { consumption: gain, ..ResourceExtension::IDENTITY }
            }
            _ => ResourceExtension { consumption: gain, lower, max_input: upper - gain },
        }
    }

    fn flush(&mut self, [argument, value]: &mut [Option<ResourceExtension>; 2]) {
        self.steps.extend(argument.take().map(Step::Argument).into_iter().chain(value.take().map(Step::Value)));
    }

    fn event(&mut self, graph: &Graph, statement: Statement, latest: Latest) -> Step {
        match statement {
            Statement::Start(span) => Step::Start { span: span.0, latest: self.latest(graph, latest) },
            Statement::Stop(span) => Step::Stop(span.0),
            Statement::Window { resource, upper, .. } => {
                Step::Check { span: resource.0, limit: self.span_limit(graph, upper) }
            }
            Statement::Delay { span, amount } => {
                self.has_delays = true;
                Step::Delay { span: span.0, amount }
            }
            Statement::Recharge { curve, .. } => {
                let backward = graph.curve(curve);
                if self.curves.last().is_none_or(|last| last[1] != *backward) {
                    self.curves.push([backward.after(&Curve::line(-1.0, 0.0)).times(-1.0), backward.clone()]);
                }
                Step::Recharge(self.curves.len() as u32 - 1)
            }
            _ => unreachable!("`Choices::of` admits nothing else"),
        }
    }

    fn latest(&self, graph: &Graph, latest: Latest) -> f64 {
        self.limits(graph.resource(self.choices.traded()), f64::NEG_INFINITY, latest.start())[1]
    }

    fn add_passes(
        &mut self,
        graph: &Graph,
        clock: ResourceId,
        statements: impl Iterator<Item = (bool, Statement)>,
        ends_path: bool,
    ) -> Option<()> {
        let range = self.range;
        let mut pass = Pass::new(range[1], false);
        let mut latest = Latest::default();
        for (is_at_source, statement) in statements {
            latest.pass(graph, clock, statement);
            let (moved, limits) = match (statement, graph.window(statement)) {
                (_, Some((id, ..))) if id != clock => continue,
                (_, Some((_, lower, upper))) => (pass.clock.clone(), self.limits(graph.resource(clock), lower, upper)),
                (Statement::Consume { amount: f64::INFINITY, .. }, _) => return None,
                (Statement::Consume { amount: f64::NEG_INFINITY, .. }, _) => (Curve::line(0.0, range[0]), range),
                (Statement::Consume { amount, .. }, _) => (pass.clock.plus(&Curve::line(0.0, amount)), range),
                (Statement::Assign { value, .. }, _) => (Curve::line(0.0, value), range),
                (Statement::Update { value, .. }, _) => (graph.as_curve(value, &pass.clock), range),
                (Statement::DependentCost(value), _) => {
                    pass.gain = pass.gain.plus(&graph.as_curve(value, &pass.clock));
                    continue;
                }
                (Statement::Wait(_), _) => {
                    self.add_pass(std::mem::replace(&mut pass, Pass::new(range[1], true)))?;
                    continue;
                }
                (Statement::Start(_), _) if is_at_source => {
                    let departure =
                        Pass { gain: Curve::line(-self.rate, 0.0), ..Pass::new(self.latest(graph, latest), true) };
                    self.add_pass(std::mem::replace(&mut pass, departure))?;
                    continue;
                }
                // The span's `Start` at the sink comes last, and the other spans never run.
                _ => continue,
            };
            (limits[0] <= limits[1]).then_some(())?;
            pass.clock = moved.max(&Curve::line(0.0, limits[0])).evened(1.0);
            pass.last = pass.last.min(pass.clock.last_within(limits[1]));
        }
        if ends_path {
            pass.gain = pass.gain.plus(&pass.clock.times(self.rate));
        }
        self.add_pass(pass)
    }

    fn add_pass(&mut self, Pass { clock, gain, last, waits }: Pass) -> Option<()> {
        let first = Some(self.range[0]).filter(|&first| first <= last)?;
        let start = self.knots.len() as u32;
        let bends = clock.bends_with(&gain).filter(|&bend| first < bend && bend < last);
        let mut reached = f64::NEG_INFINITY;
        for old in [first].into_iter().chain(bends).chain((first < last).then_some(last)) {
            reached = reached.max(clock.at(old));
            self.knots.push([old, reached, gain.at(old)]);
        }
        self.steps.push(Step::Pass { start, end: self.knots.len() as u32, waits });
        Some(())
    }
}

/// What the statements from one wait to the next do, as functions of the clock after the first.
struct Pass {
    clock: Curve,
    gain: Curve,
    /// The latest such clock that keeps their limits.
    last: f64,
    waits: bool,
}

impl Pass {
    fn new(last: f64, waits: bool) -> Self {
        Self { clock: Curve::line(1.0, 0.0), gain: Curve::line(0.0, 0.0), last, waits }
    }
}
