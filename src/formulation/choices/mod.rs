//! Amounts that a path chooses. A label leaves them open, and holds all that they can still achieve as its `Leeway`.
//!
//! The resources that the choices decide keep their `ResourceExtension`s, as a relaxation. A label's values for them
//! are the least that its leeway reaches, so the filters and the midpoint of labeling work as they do without choices.

mod compile;
mod schedule;
mod spans;
mod trade_off;

pub(crate) use schedule::schedule;

use self::spans::OpenSpans;
use self::trade_off::{ARGUMENT, TradeOff, VALUE};
use super::{Network, ResourceExtension, Role, SINK, SOURCE};
use crate::ir::{Choices, Curve, ReducedSpan};

/// One thing that an arc does to a leeway.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    /// To the resource that the choices move.
    Argument(ResourceExtension),
    /// To the time that a recharge takes.
    Value(ResourceExtension),
    /// Along a range of `Scheme::knots`. With `waits`, the path may wait first.
    Pass {
        start: u32,
        end: u32,
        waits: bool,
    },
    /// A position in `Scheme::curves`.
    Recharge(u32),
    Start {
        span: u32,
        latest: f64,
    },
    Stop(u32),
    Check {
        span: u32,
        limit: f64,
    },
    Delay {
        span: u32,
        amount: f64,
    },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Leeway {
    /// That of a backward label which is only a completion bound.
    #[default]
    Unknown,
    /// With the `least` that its label's cost includes.
    TradeOff(TradeOff, f64),
    Spans(OpenSpans),
}

/// The choices of one network.
///
/// A trade-off has as its argument the clock, or minus the stock. Its value is one of these:
///
/// | Choices | Value |
/// |---|---|
/// | Recharges that take time | The time |
/// | Recharges that only pay | What they have paid |
/// | Waits, with a span that has a limit | Minus the departure |
/// | Other waits | What costs on the clock have paid, less the span's price times the departure |
///
/// A span adds its `rate` times the clock at the sink. A backward function has minus the argument, and the value that the
/// rest of the path adds. A path is feasible if the two values add up to at most `limit`, and pays `price` times them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scheme {
    choices: Choices,
    /// The positions of the argument and the value among the network's resources.
    pub slots: [Option<usize>; 2],
    /// The argument's, with its upper end widened.
    range: [f64; 2],
    /// Forward and backward.
    starts: [[f64; 2]; 2],
    limit: f64,
    is_limited: bool,
    price: f64,
    rate: f64,
    /// By resource: a span's limit and its price.
    spans: Vec<[f64; 2]>,
    has_delays: bool,
    /// The limit and the price of its one span, if only fixed amounts and windows move the clock.
    plain_span: Option<[f64; 2]>,
    /// By how many times their round-off the limits are widened.
    widening: f64,
    steps: Vec<Step>,
    /// The clock after waiting, the clock at the end, and what the value gains.
    knots: Vec<[f64; 3]>,
    /// Forward and backward.
    curves: Vec<[Curve; 2]>,
}

impl Scheme {
    /// Whether backward labels have a leeway too.
    pub fn is_two_way(&self) -> bool {
        !matches!(self.choices, Choices::Spans { .. })
    }

    pub fn pays(&self) -> bool {
        if self.is_two_way() { self.price > 0.0 } else { self.spans.iter().any(|span| span[1] > 0.0) }
    }

    pub fn start(&self, is_forward: bool) -> Leeway {
        let point = self.starts[usize::from(!is_forward)];
        match self.is_two_way() {
            true => Leeway::TradeOff(TradeOff::point(point), point[VALUE]),
            false => Leeway::Spans(OpenSpans::new(point[ARGUMENT])),
        }
    }

    fn steps(&self, [start, end]: [u32; 2]) -> &[Step] {
        &self.steps[start as usize..end as usize]
    }

    fn knots(&self, start: u32, end: u32) -> &[[f64; 3]] {
        &self.knots[start as usize..end as usize]
    }

    fn backward_knots(&self, start: u32, end: u32) -> impl Iterator<Item = [f64; 3]> {
        self.knots(start, end).iter().rev().map(|&[old, new, added]| [-new, -old, added])
    }

    #[inline]
    fn take(&self, step: Step, is_forward: bool, own: &mut TradeOff) -> Option<()> {
        let orient = |extension: ResourceExtension| if is_forward { extension } else { extension.reversed() };
        match step {
            Step::Argument(extension) => own.extend(ARGUMENT, orient(extension))?,
            Step::Value(extension) => own.extend(VALUE, orient(extension))?,
            Step::Pass { start, end, .. } if is_forward => {
                *own = TradeOff::lowest(own.along(self.knots(start, end).iter().copied()))?;
            }
            Step::Pass { start, end, .. } => *own = TradeOff::lowest(own.along(self.backward_knots(start, end)))?,
            Step::Recharge(curve) => {
                let ([forward, backward], [full, empty]) = (&self.curves[curve as usize], self.range);
                if is_forward {
                    own.recharge(forward, backward, full)?;
                } else {
                    own.limit(ARGUMENT, -full)?;
                    own.recharge(backward, forward, -empty)?;
                }
            }
            Step::Start { .. } | Step::Stop(_) | Step::Check { .. } | Step::Delay { .. } => {
                unreachable!("only open spans have such a step")
            }
        }
        Some(())
    }

    /// What some steps pay if the least of a trade-off rises by so much. Of a time, only the recharges are paid for.
    fn paid(&self, steps: &[Step], rise: f64) -> f64 {
        let driven = |step: &Step| if let Step::Value(own) = step { own.consumption } else { 0.0 };
        if self.price > 0.0 { self.price * (rise - steps.iter().map(driven).sum::<f64>()) } else { 0.0 }
    }

    fn rate_at(&self, vertex: usize) -> f64 {
        if vertex == SOURCE || vertex == SINK { 0.0 } else { self.rate }
    }

    /// Raises a label's values to the least that its trade-off reaches.
    #[inline]
    fn note(&self, own: &TradeOff, is_forward: bool, values: &mut [f64]) {
        let [argument, value] = own.corner();
        for (slot, least) in self.slots.into_iter().zip([argument, if is_forward { value } else { value - self.limit }])
        {
            slot.into_iter().for_each(|slot| values[slot] = values[slot].max(least));
        }
    }

    /// If every way on from `other` is open to `own`: the most that it then pays more.
    #[inline]
    pub fn handicap(&self, own: &Leeway, other: &Leeway) -> Option<f64> {
        match (own, other) {
            (Leeway::TradeOff(own, own_least), Leeway::TradeOff(other, other_least)) => {
                let lead = other.lead_over(own);
                let paid =
                    if self.price > 0.0 { self.price * (lead + (other_least - own_least)).max(0.0) } else { 0.0 };
                (lead <= if self.is_limited { 0.0 } else { f64::MAX }).then_some(paid)
            }
            (Leeway::Spans(own), Leeway::Spans(other)) => own.handicap(other, self),
            _ => Some(0.0),
        }
    }

    /// Cuts the ends off a trade-off on which a rival is as good, if that may pay `allowance` more. `None` if nothing
    /// is left. `settle` must follow.
    #[inline]
    pub fn trim(&self, own: &mut Leeway, rival: &Leeway, allowance: f64) -> Option<()> {
        let (Leeway::TradeOff(own, own_least), Leeway::TradeOff(rival, rival_least)) = (own, rival) else {
            return Some(());
        };
        let margin = if self.price > 0.0 { allowance / self.price + (rival_least - *own_least) } else { f64::INFINITY };
        own.trim(rival, if self.is_limited { margin.min(0.0) } else { margin })
    }

    /// Brings an inner label's values up to date with its trimmed trade-off, and gives what it now pays more.
    pub fn settle(&self, leeway: &mut Leeway, is_forward: bool, values: &mut [f64]) -> f64 {
        let Leeway::TradeOff(own, least) = leeway else { return 0.0 };
        self.note(own, is_forward, values);
        let before = std::mem::replace(least, own.least(self.rate));
        self.paid(&[], *least - before)
    }

    /// What a path pays beyond its two labels, if they fit.
    #[inline]
    pub fn join(&self, own: &Leeway, other: &Leeway) -> Option<f64> {
        let (Leeway::TradeOff(own, own_least), Leeway::TradeOff(other, other_least)) = (own, other) else {
            return Some(0.0);
        };
        let total = own.join(other);
        (total <= self.limit.min(f64::MAX)).then(|| self.paid(&[], total - own_least - other_least).max(0.0))
    }

    /// What some steps do at least to the argument and to the value, if the argument lies in a window before them.
    pub fn relaxation(&self, steps: [u32; 2], [mut lowest, highest]: [f64; 2]) -> [ResourceExtension; 2] {
        let mut whole = [ResourceExtension::IDENTITY; 2];
        let mut highest = Some(highest);
        for &step in self.steps(steps) {
            let own = match step {
                Step::Value(own) => {
                    whole[VALUE] = whole[VALUE].followed_by(own);
                    continue;
                }
                Step::Argument(own) => own,
                Step::Recharge(_) => {
                    ResourceExtension { consumption: f64::NEG_INFINITY, lower: self.range[0], max_input: f64::INFINITY }
                }
                Step::Pass { start, end, waits } => {
                    let knots = self.knots(start, end);
                    let max_input = knots[knots.len() - 1][0];
                    let top = highest.filter(|_| !waits).map_or(max_input, |highest| highest.min(max_input));
                    let first = lowest.clamp(knots[0][0], max_input);
                    let ends = [first, top.max(first)].map(|old| [old, clock_after(knots, old), 0.0]);
                    let inside = knots.iter().filter(|knot| first < knot[0] && knot[0] < top).chain(&ends);
                    // The round-off in an arc that takes no time must not make the clock seem to fall.
                    let gain = |&[old, new, _]: &[f64; 3]| match new - old {
                        gain if gain.abs() <= crate::tolerance::TRADE_OFF * old.abs() => 0.0,
                        gain => gain,
                    };
                    let consumption = inside.map(gain).fold(f64::INFINITY, f64::min);
                    ResourceExtension { consumption, lower: ends[0][1], max_input }
                }
                Step::Start { .. } | Step::Stop(_) | Step::Check { .. } | Step::Delay { .. } => continue,
            };
            (lowest, highest) = (own.apply(lowest), None);
            whole[ARGUMENT] = whole[ARGUMENT].followed_by(own);
        }
        whole
    }
}

/// Where knots take a clock that lies among them.
fn clock_after(knots: &[[f64; 3]], old: f64) -> f64 {
    match knots.partition_point(|knot| knot[0] < old) {
        0 => knots[0][1],
        next if next == knots.len() => knots[next - 1][1],
        next => {
            let [from, to] = [next - 1, next].map(|at| [knots[at][0], knots[at][1]]);
            crate::ir::interpolate(from, to, old)
        }
    }
}

/// The duration of a whole path, which is all that it chooses.
pub(crate) struct PlainSpan {
    /// Among the network's resources: its clock, and those that a reduction has put in its place.
    pub clock: usize,
    pub stand_ins: Option<[usize; 2]>,
    pub price: f64,
    pub limit: f64,
}

impl Network {
    /// Present only if each other resource is separable.
    pub fn plain_span(&self) -> Option<PlainSpan> {
        let dependencies = Some(self.arcs.dependencies.items()).filter(|_| self.arcs.programs.items().is_empty())?;
        if let Some(scheme) = &self.choices {
            let [limit, price] = scheme.plain_span.filter(|_| dependencies.is_empty())?;
            return Some(PlainSpan { clock: scheme.slots[ARGUMENT]?, stand_ins: None, price, limit });
        }
        let ReducedSpan { clock, stand_ins, limit } = self.reduced_span?;
        let position = |id| self.resources.iter().position(|own| own.role == Role::Declared(id));
        let stand_ins = [position(stand_ins[0])?, position(stand_ins[1])?];
        let is_separable = dependencies.iter().all(|own| stand_ins.contains(&(own.to as usize)));
        is_separable.then_some(PlainSpan { clock: position(clock)?, stand_ins: Some(stand_ins), price: 0.0, limit })
    }

    /// Takes a leeway over an arc, and raises the label's new values to it. Gives what the arc pays, or `None` if it is
    /// infeasible.
    #[inline]
    pub fn extend_leeway(&self, arc: usize, is_forward: bool, leeway: &mut Leeway, values: &mut [f64]) -> Option<f64> {
        let Some(scheme) = &self.choices else { return Some(0.0) };
        let steps = scheme.steps(self.arcs.steps[arc]);
        match leeway {
            Leeway::Unknown => Some(0.0),
            Leeway::Spans(own) => {
                let paid = steps.iter().try_fold(0.0, |paid, &step| Some(paid + own.take(step, scheme)?))?;
                scheme.slots[ARGUMENT].into_iter().for_each(|slot| values[slot] = values[slot].max(own.time));
                Some(paid)
            }
            Leeway::TradeOff(own, least) => {
                let vertex = if is_forward { self.head(arc) } else { self.tail(arc) };
                for at in 0..steps.len() {
                    scheme.take(steps[if is_forward { at } else { steps.len() - 1 - at }], is_forward, own)?;
                }
                for (axis, (slot, limit)) in scheme.slots.into_iter().zip([0.0, scheme.limit]).enumerate() {
                    if let Some(window) = slot.map(|slot| self.window(vertex, slot)) {
                        own.limit(axis, if is_forward { window.highest } else { limit - window.lowest })?;
                    }
                }
                scheme.note(own, is_forward, values);
                let before = std::mem::replace(least, own.least(scheme.rate_at(vertex)));
                (scheme.slots[VALUE].is_some() || *least <= scheme.limit).then(|| scheme.paid(steps, *least - before))
            }
        }
    }

    /// The least that a forward label pays for the choices on an arc.
    pub fn min_paid_for_choices(&self, arc: usize) -> f64 {
        let has_waits = |scheme: &&Scheme| matches!(scheme.choices, Choices::Waits { .. }) && scheme.pays();
        let least = self.choices.as_deref().filter(has_waits).and_then(|scheme| {
            let (tail, steps) = (self.tail(arc), scheme.steps(self.arcs.steps[arc]));
            let window = Some(self.window(tail, scheme.slots[ARGUMENT]?)).filter(|own| own.lowest <= own.highest)?;
            // No label lies below the function that is everywhere as cheap as the label is at its cheapest.
            let mut flat = TradeOff::lowest([window.lowest, window.highest].map(|x| [x, -scheme.rate_at(tail) * x]))?;
            steps.iter().try_for_each(|&step| scheme.take(step, true, &mut flat))?;
            Some(scheme.paid(steps, flat.least(scheme.rate_at(self.head(arc)))))
        });
        least.unwrap_or(0.0)
    }
}
