//! What a partial path can still trade: the least value of one quantity as a function of a resource.

use smallvec::{SmallVec, smallvec};

use crate::formulation::ResourceExtension;
use crate::ir::{Curve, interpolate};
use crate::tolerance::TRADE_OFF;

pub(super) const ARGUMENT: usize = 0;
pub(super) const VALUE: usize = 1;

pub(super) type Points = SmallVec<[[f64; 2]; 8]>;

/// A piecewise-linear function that never rises. It begins at its first point, and is flat after its last. Two points
/// with one argument make a jump. Only a single point may have the value minus infinity.
#[derive(Debug, PartialEq)]
pub(crate) struct TradeOff(Points);

impl Clone for TradeOff {
    #[inline]
    fn clone(&self) -> Self {
        Self(Points::from_slice(&self.0))
    }
}

fn swapped([x, y]: [f64; 2]) -> [f64; 2] {
    [y, x]
}

impl TradeOff {
    pub(super) fn point(point: [f64; 2]) -> Self {
        Self(smallvec![point])
    }

    /// The least value at or before each argument, along points whose arguments never fall.
    pub(super) fn lowest(points: impl IntoIterator<Item = [f64; 2]>) -> Option<Self> {
        let mut points = points.into_iter();
        let mut before = points.next()?;
        let mut own = Self::point(before);
        for [x, y] in points {
            let point = [x.max(before[0]), y];
            let [end, least] = own.last();
            if y < least - TRADE_OFF * least.abs() {
                let crossing =
                    if before[1] > least { interpolate(swapped(point), swapped(before), least) } else { before[0] };
                if crossing > end {
                    own.push([crossing.min(point[0]), least]);
                }
                own.push(point);
            }
            before = point;
        }
        Some(own)
    }

    /// Adds a point at the end, in place of one at which the function does not bend.
    fn push(&mut self, [x, y]: [f64; 2]) {
        let is_needless = match self.0[..] {
            [[first, _]] => first == x,
            [.., [ax, ay], [bx, by]] => {
                let (run, fall) = (x - ax, ay - y);
                ((ay - by) * run - fall * (bx - ax)).abs() <= TRADE_OFF / 4.0 * (by.abs() * run + bx.abs() * fall)
            }
            [] => false,
        };
        self.0.truncate(self.0.len() - usize::from(is_needless));
        self.0.push([x, y]);
    }

    #[inline]
    fn last(&self) -> [f64; 2] {
        self.0[self.0.len() - 1]
    }

    /// The least argument, and the least value.
    #[inline]
    pub(super) fn corner(&self) -> [f64; 2] {
        [self.0[0][ARGUMENT], self.last()[VALUE]]
    }

    /// The least of the value plus `rate` times the argument.
    #[inline]
    pub(super) fn least(&self, rate: f64) -> f64 {
        self.0.iter().map(|[x, y]| y + rate * x).fold(f64::INFINITY, f64::min)
    }

    /// The value at `x`, where `next` is the first point after it.
    #[inline]
    fn before_point(&self, next: usize, x: f64) -> f64 {
        match next {
            0 => f64::INFINITY,
            _ if next == self.0.len() => self.last()[VALUE],
            _ => interpolate(self.0[next - 1], self.0[next], x),
        }
    }

    #[inline]
    fn points_up_to(&self, x: f64) -> usize {
        self.0.iter().take_while(|point| point[ARGUMENT] <= x).count()
    }

    #[inline]
    fn at(&self, x: f64) -> f64 {
        self.before_point(self.points_up_to(x), x)
    }

    /// Where it falls to a value, which lies between the point `next` and the one before.
    fn reaching(&self, next: usize, y: f64) -> [f64; 2] {
        [interpolate(swapped(self.0[next]), swapped(self.0[next - 1]), y), y]
    }

    /// Cuts off the part that is above a limit on one axis, if any is left.
    #[inline]
    pub(super) fn limit(&mut self, axis: usize, limit: f64) -> Option<()> {
        (self.corner()[axis] <= limit).then_some(())?;
        if axis == ARGUMENT && self.last()[ARGUMENT] > limit {
            let next = self.points_up_to(limit);
            self.0[next] = [limit, self.before_point(next, limit)];
            self.0.truncate(next + usize::from(self.0[next - 1][ARGUMENT] < limit));
        } else if axis == VALUE && self.0[0][VALUE] > limit {
            let next = self.0.iter().take_while(|point| point[VALUE] > limit).count();
            self.0[next - 1] = self.reaching(next, limit);
            self.0.drain(..next - usize::from(self.0[next][VALUE] < limit));
        }
        Some(())
    }

    /// Raises what is below a floor on one axis.
    #[inline]
    pub(super) fn raise(&mut self, axis: usize, floor: f64) {
        if axis == ARGUMENT && self.0[0][ARGUMENT] <= floor {
            let next = self.points_up_to(floor);
            self.0[next - 1] = [floor, self.before_point(next, floor)];
            self.0.drain(..next - 1);
        } else if axis == VALUE && self.last()[VALUE] <= floor {
            let next = self.0.iter().take_while(|point| point[VALUE] > floor).count();
            self.0[next] = if next == 0 { [self.0[0][ARGUMENT], floor] } else { self.reaching(next, floor) };
            self.0.truncate(next + 1);
        }
    }

    #[inline]
    pub(super) fn extend(&mut self, axis: usize, extension: ResourceExtension) -> Option<()> {
        self.limit(axis, extension.max_input)?;
        self.0.iter_mut().for_each(|point| point[axis] += extension.consumption);
        self.raise(axis, extension.lower);
        Some(())
    }

    /// Takes the function along a polyline of an old argument, a new argument and an addition to the value. Neither
    /// argument ever falls along it. Gives each new argument with its value, which may rise.
    pub(super) fn along(&self, knots: impl Iterator<Item = [f64; 3]>) -> Points {
        let mut points = Points::new();
        let mut next = 0;
        let mut before = None::<[f64; 3]>;
        for knot @ [old, new, added] in knots {
            while let Some(&[x, y]) = self.0.get(next).filter(|point| point[ARGUMENT] <= old) {
                next += 1;
                if let Some(before) = before {
                    let at = |axis: usize| interpolate([before[0], before[axis]], [old, knot[axis]], x);
                    points.push([at(1), y + at(2)]);
                }
            }
            if next > 0 {
                points.push([new, self.before_point(next, old) + added]);
            }
            before = Some(knot);
        }
        points
    }

    /// The value plus a curve, at each bend up to `until`.
    pub(super) fn plus(&self, curve: &Curve, until: f64) -> Points {
        let first = self.0[0][ARGUMENT];
        let bends = curve.points().iter().filter(|point| first < point[0] && point[0] < until);
        let [first, last] = [first, until.max(first)].map(|x| [x, x, curve.at(x)]);
        self.along([first].into_iter().chain(bends.map(|&[x, y]| [x, x, y])).chain([last]))
    }

    pub(super) fn last_argument(&self) -> f64 {
        self.last()[ARGUMENT]
    }

    /// Lets the argument fall by any amount down to `floor`, for what `curve` falls by. `mirrored` is that curve turned
    /// round the origin.
    pub(super) fn recharge(&mut self, curve: &Curve, mirrored: &Curve, floor: f64) -> Option<()> {
        let turned = |points: Points| Self::lowest(points.into_iter().rev().map(|[x, y]| [-x, y]));
        *self = match self.last() {
            [_, f64::NEG_INFINITY] => Self::point([floor, f64::NEG_INFINITY]),
            [last, _] => turned(turned(self.plus(curve, last))?.plus(mirrored, -floor))?,
        };
        Some(())
    }

    /// The least sum of its value and that of a backward function at the opposite argument.
    pub(super) fn join(&self, backward: &Self) -> f64 {
        let least =
            |own: &Self, other: &Self| own.0.iter().map(|&[x, y]| y + other.at(-x)).fold(f64::INFINITY, f64::min);
        least(self, backward).min(least(backward, self))
    }

    /// Offers each argument at which either bends, with how far `rival` lies above this there beyond round-off.
    #[inline(always)]
    fn compare(&self, rival: &Self, mut visit: impl FnMut(f64, f64)) {
        let gap = |theirs: f64, own: f64| {
            if theirs == own { 0.0 } else { theirs - (own + TRADE_OFF * own.abs().min(f64::MAX)) }
        };
        let mut next = 0;
        for (at, &[x, y]) in self.0.iter().enumerate() {
            let shift = TRADE_OFF * x.abs();
            while let Some(&[bend, theirs]) = rival.0.get(next).filter(|point| point[ARGUMENT] - shift <= x) {
                if at > 0 && bend - shift > self.0[at - 1][ARGUMENT] {
                    if next == 0 {
                        visit(bend - shift, f64::INFINITY);
                    }
                    visit(bend - shift, gap(theirs, self.before_point(at, bend - shift)));
                }
                next += 1;
            }
            visit(x, gap(rival.before_point(next, x + shift), y));
        }
    }

    /// The most by which `rival` lies above it.
    #[inline]
    pub(super) fn lead_over(&self, rival: &Self) -> f64 {
        let mut most = f64::NEG_INFINITY;
        self.compare(rival, |_, gap| most = most.max(gap));
        most
    }

    /// Cuts off each end on which `rival` lies at most `margin` above it. `None` if nothing is left.
    pub(super) fn trim(&mut self, rival: &Self, margin: f64) -> Option<()> {
        let mut kept: Option<[f64; 2]> = None;
        let mut before = None::<[f64; 2]>;
        self.compare(rival, |x, gap| {
            let gap = if gap == f64::INFINITY { gap } else { gap - margin };
            let crossing = |[from, earlier]: [f64; 2]| match (earlier - gap).is_finite() {
                true => from + (x - from) * (earlier / (earlier - gap)),
                false if gap > 0.0 => from,
                false => x,
            };
            match (&mut kept, before) {
                (None, _) if gap > 0.0 => kept = Some([before.map_or(x, crossing), x]),
                (Some(kept), _) if gap > 0.0 => kept[1] = x,
                (Some(kept), Some(before)) if before[1] > 0.0 => kept[1] = crossing(before),
                _ => {}
            }
            before = Some([x, gap]);
        });
        let [from, to] = kept?;
        self.limit(ARGUMENT, to)?;
        self.raise(ARGUMENT, from.min(to));
        Some(())
    }
}
