//! Finds the best choices for a path whose arcs are known.

use super::spans::OpenSpans;
use super::trade_off::{ARGUMENT, Points, TradeOff};
use super::{Scheme, Step, clock_after};
use crate::ir::{Body, Choices, Graph, Path, Problem, ResourceId, Statement, interpolate};
use crate::tolerance::{TRADE_OFF, of_choice};
use crate::verify::{self, Driver, Walk};

/// The limits are taken as they are if that works, and else a little wider than the search takes them.
const WIDENINGS: [f64; 2] = [0.0, 2.0];
/// A level or a time that misses a multiple of one over this only by round-off becomes that multiple.
const TIDY: f64 = 1e6;

/// Gives a path the cheapest choices that make it feasible. If there are none, it keeps its own.
pub(crate) fn schedule(problem: &Problem, path: &mut Path) {
    let graph = problem.graph(path.graph);
    let scheduled = WIDENINGS.into_iter().find_map(|widening| {
        let mut scheme = Scheme::new(graph, widening)?;
        for (position, &arc) in path.arcs.iter().enumerate() {
            let first = if position == 0 { graph.vertex(graph.source).body } else { Body::default() };
            let arc = graph.arc(arc);
            scheme.add_arc(graph, [first, arc.body, graph.vertex(arc.head).body], position + 1 == path.arcs.len())?;
        }
        let targets = if scheme.is_two_way() { scheme.best_levels() } else { scheme.earliest_starts() }?;
        let scheduled = Path { choices: amounts(graph, path, &targets)?, ..path.clone() };
        verify::trace(problem, &scheduled).is_ok().then_some(scheduled)
    });
    path.choices = scheduled.map_or(std::mem::take(&mut path.choices), |own| own.choices);
}

/// Raises each resource to its next target.
struct Aiming<'a> {
    graph: &'a Graph,
    targets: std::slice::Iter<'a, f64>,
    amounts: Vec<f64>,
}

impl Driver for Aiming<'_> {
    fn choose(&mut self, statement: Statement, resource: ResourceId, value: f64) -> f64 {
        // With spans, all waiting is done at their starts.
        let is_idle = matches!((statement, self.graph.choices), (Statement::Wait(_), Some(Choices::Spans { .. })));
        let target = if is_idle { value } else { self.targets.next().copied().unwrap_or(value) };
        let roundoff = of_choice(self.graph.resource(resource).start(), target);
        let tidy = Some((target * TIDY).round() / TIDY).filter(|tidy| (tidy - target).abs() <= roundoff);
        let amount = Some(tidy.unwrap_or(target) - value).filter(|&amount| amount > roundoff).unwrap_or(0.0);
        self.amounts.push(amount);
        amount
    }
}

fn amounts(graph: &Graph, path: &Path, targets: &[f64]) -> Option<Vec<f64>> {
    let mut aiming = Aiming { graph, targets: targets.iter(), amounts: Vec::new() };
    let mut walk = Walk::new(graph);
    for (position, body) in verify::bodies(graph, &path.arcs).enumerate() {
        if position % 2 == 1 {
            walk.leave();
        }
        walk.run(body, &mut aiming).ok()?;
    }
    Some(aiming.amounts)
}

/// The first argument from `from` on at which a polyline is lowest.
fn lowest_from(points: &[[f64; 2]], from: f64) -> f64 {
    let next = points.partition_point(|point| point[0] <= from);
    let here = (1..points.len()).contains(&next).then(|| [from, interpolate(points[next - 1], points[next], from)]);
    let reached = points[..next].last().filter(|point| point[0] == from).copied();
    let is_lower = |[x, y]: [f64; 2], [_, least]: [f64; 2]| y < least - 16.0 * TRADE_OFF * (x.abs() + y.abs());
    let candidates = reached.into_iter().chain(here).chain(points[next..].iter().copied());
    candidates.reduce(|best, point| if is_lower(point, best) { point } else { best }).map_or(from, |best| best[0])
}

impl Scheme {
    /// The level or the time after each choice. Backward functions say what the rest of the path makes of each.
    fn best_levels(&self) -> Option<Vec<f64>> {
        let mut rest = TradeOff::point(self.starts[1]);
        let mut outcomes: Vec<Points> = Vec::new();
        for &step in self.steps.iter().rev() {
            match step {
                Step::Pass { start, end, waits: true } => {
                    outcomes.push(
                        rest.along(self.backward_knots(start, end)).iter().rev().map(|&[x, y]| [-x, y]).collect(),
                    );
                }
                Step::Recharge(curve) => {
                    rest.limit(ARGUMENT, -self.range[0])?;
                    outcomes.push(rest.plus(&self.curves[curve as usize][1], rest.last_argument()));
                }
                _ => {}
            }
            self.take(step, false, &mut rest)?;
        }
        let mut argument = self.starts[0][ARGUMENT];
        let mut levels = Vec::new();
        for &step in &self.steps {
            match step {
                Step::Argument(extension) => argument = extension.apply(argument),
                Step::Pass { start, end, waits } => {
                    if waits {
                        argument = lowest_from(&outcomes.pop()?, argument);
                        levels.push(argument);
                    }
                    argument = clock_after(self.knots(start, end), argument);
                }
                Step::Recharge(_) => {
                    argument = -lowest_from(&outcomes.pop()?, -argument);
                    levels.push(-argument);
                }
                _ => {}
            }
        }
        Some(levels)
    }

    /// The time of each `Start`: the earliest at which all spans keep their limits, and those with a price are shortest.
    fn earliest_starts(&self) -> Option<Vec<f64>> {
        // By start: the least time, and the least wait.
        let mut starts: Vec<[f64; 2]> = Vec::new();
        let mut last_start = vec![usize::MAX; self.spans.len()];
        let mut state = OpenSpans::new(self.range[0]);
        for &step in &self.steps {
            state.take(step, self)?;
            match step {
                Step::Start { span, .. } => {
                    last_start[span as usize] = starts.len();
                    starts.push([f64::NEG_INFINITY, 0.0]);
                }
                Step::Delay { span, amount } if state.open.iter().any(|own| own.span == span) => {
                    starts[last_start[span as usize]][1] += amount;
                }
                _ => {}
            }
            for own in state.open.iter().filter(|own| self.spans[own.span as usize][1] > 0.0) {
                starts[last_start[own.span as usize]][0] = state.time - own.duration;
            }
        }
        // Bellman and Ford's rounds: each span that is too long moves its start up.
        let mut times = Vec::new();
        for _ in 0..=starts.len() {
            let before = std::mem::take(&mut times);
            let (mut time, mut running) = (self.range[0], Vec::<(u32, usize)>::new());
            for &step in &self.steps {
                let mut checked = None;
                match step {
                    Step::Argument(extension) => time = extension.apply(time),
                    Step::Check { span, limit } => checked = Some((span, limit)),
                    Step::Stop(span) => running.retain(|own| own.0 != span),
                    Step::Start { span, .. } => {
                        let [earliest, wait] = starts[times.len()];
                        time = earliest.max(time + wait);
                        running.retain(|own| own.0 != span);
                        running.push((span, times.len()));
                        times.push(time);
                    }
                    _ => {}
                }
                for &(span, start) in &running {
                    let limit = checked.filter(|own| own.0 == span).map_or(f64::INFINITY, |own| own.1);
                    starts[start][0] = starts[start][0].max(time - limit.min(self.spans[span as usize][0]));
                }
            }
            if times == before {
                break;
            }
        }
        Some(times)
    }
}
