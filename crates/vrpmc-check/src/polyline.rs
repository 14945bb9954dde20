//! States of a partial path along a line through points, each of a level and a value. Lower is better in both, so
//! each point that has to be computed is rounded down in both.

use vrpmc_ir::Curve;

use crate::number::{Interval, add_down, add_up};
use crate::resources::Extension;

pub const LEVEL: usize = 0;
pub const VALUE: usize = 1;

/// The bends of a curve are found in floating point, so each value that is read off one is lowered by this share.
const BEND: f64 = 1e-13;

/// So a line sinks a little on a cycle that does nothing. A gain below this share of its size counts as none there.
const DRIFT: f64 = 1e-11;

/// By rising level.
#[derive(Clone, Debug, Default)]
pub struct Polyline(pub Vec<[f64; 2]>);

/// The other coordinate of the point between two at which one coordinate is `at`.
pub fn between(from: [f64; 2], to: [f64; 2], axis: usize, at: f64) -> Interval {
    let [near, far] = if (at - from[axis]).abs() <= (at - to[axis]).abs() { [from, to] } else { [to, from] };
    let minus = |a: f64, b: f64| Interval::exact(a) + Interval::exact(-b);
    let run = minus(far[axis], near[axis]);
    let share = minus(at, near[axis]) * Interval { low: run.high.recip().next_down(), high: run.low.recip().next_up() };
    Interval::exact(near[1 - axis]) + share * minus(far[1 - axis], near[1 - axis])
}

impl Polyline {
    /// Adds a point wherever a coordinate passes `at`.
    fn split(&mut self, axis: usize, at: f64) {
        for next in (1..self.0.len()).rev() {
            let [from, to] = [self.0[next - 1], self.0[next]];
            if from[axis].min(to[axis]) < at && at < from[axis].max(to[axis]) {
                let mut point = [between(from, to, axis, at).low.max(from[1 - axis].min(to[1 - axis])); 2];
                point[axis] = at;
                self.0.insert(next, point);
            }
        }
    }

    pub fn limit(&mut self, axis: usize, limit: f64) -> Option<()> {
        self.split(axis, limit);
        self.0.retain(|point| point[axis] <= limit);
        self.0.first().map(drop)
    }

    pub fn extend(&mut self, axis: usize, extension: Extension) -> Option<()> {
        self.limit(axis, extension.max_input)?;
        self.0.iter_mut().for_each(|point| point[axis] = add_down(point[axis], extension.consumption));
        self.split(axis, extension.lower);
        self.0.iter_mut().for_each(|point| point[axis] = point[axis].max(extension.lower));
        Some(())
    }

    /// Gives one coordinate of each point a new value, from its old one and from a curve's value at the point's level.
    pub fn follow(&mut self, curve: &Curve, axis: usize, join: impl Fn(f64, f64) -> f64) {
        curve.points().iter().for_each(|bend| self.split(LEVEL, bend[0]));
        for point in &mut self.0 {
            let (level, value) = (point[LEVEL], curve.at(point[LEVEL]));
            point[axis] = join(point[axis], value - BEND * (value.abs() + (curve.slope_at(level) * level).abs()));
        }
    }

    /// Keeps only the states that no other beats, and flat lines between them.
    pub fn settle(&mut self) {
        let mut kept: Vec<[f64; 2]> = self.0[..1].to_vec();
        for pair in self.0.windows(2) {
            let [end, least] = kept[kept.len() - 1];
            if pair[1][VALUE] < least {
                let level =
                    if pair[0][VALUE] > least { between(pair[0], pair[1], VALUE, least).low } else { pair[0][LEVEL] };
                kept.extend((level.min(pair[1][LEVEL]) > end).then_some([level.min(pair[1][LEVEL]), least]));
                kept.push(pair[1]);
            }
        }
        // Rounding may have put a point before an earlier one, which then moves down too.
        (1..kept.len()).rev().for_each(|at| kept[at - 1][LEVEL] = kept[at - 1][LEVEL].min(kept[at][LEVEL]));
        let first = kept.iter().rposition(|point| point[LEVEL] == kept[0][LEVEL]).unwrap_or(0);
        self.0 = kept.split_off(first);
    }

    /// Lets the level rise for nothing, as far as `highest`.
    pub fn wait(&mut self, highest: f64) {
        self.settle();
        let [level, value] = self.0[self.0.len() - 1];
        self.0.extend((level < highest).then_some([highest, value]));
    }

    /// The same line, worse by what rounding may have gained on a cycle.
    pub fn without_drift(&self) -> Self {
        let drift = DRIFT
            * self
                .0
                .as_flattened()
                .iter()
                .filter(|own| own.is_finite())
                .fold(0.0, |size: f64, own| size.max(own.abs()));
        Self(self.0.iter().map(|point| point.map(|own| own + drift)).collect())
    }

    /// The same line with minus its levels.
    pub fn mirror(&mut self) {
        self.0.reverse();
        self.0.iter_mut().for_each(|point| point[LEVEL] = -point[LEVEL]);
    }

    /// The least value of a settled line at or below a level.
    fn at(&self, level: f64) -> Option<Interval> {
        let next = self.0.partition_point(|point| point[LEVEL] <= level);
        let before = self.0[next.checked_sub(1)?];
        Some(self.0.get(next).map_or(Interval::exact(before[VALUE]), |&after| between(before, after, LEVEL, level)))
    }

    /// The most by which this settled line lies above another, if it reaches all its levels.
    pub fn excess_over(&self, other: &Self) -> Option<f64> {
        let at_own = self.0.iter().filter_map(|&[level, value]| Some(add_up(value, -other.at(level)?.low)));
        let most = at_own.fold(0.0, f64::max);
        other.0.iter().try_fold(most, |most, &[level, value]| Some(most.max(add_up(self.at(level)?.high, -value))))
    }
}
