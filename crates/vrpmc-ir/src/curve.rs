//! Continuous piecewise-linear functions on all numbers.

use serde::{Deserialize, Serialize};

/// A point this close to the line between its neighbours, as a share of their size, adds nothing.
const COLLINEAR: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// At least one, by strictly ascending `x`. All numbers are finite.
    points: Vec<[f64; 2]>,
    /// Before the first point, and after the last.
    slopes: [f64; 2],
}

/// The value at `x` on the line through two points. It starts from the nearer, since the other may be very far.
#[inline]
pub fn interpolate([x0, y0]: [f64; 2], [x1, y1]: [f64; 2], x: f64) -> f64 {
    let slope = (y1 - y0) / (x1 - x0);
    match x - x0 <= x1 - x {
        _ if x == x1 || y0 == y1 => y1,
        true => y0 + slope * (x - x0),
        false => y1 - slope * (x1 - x),
    }
}

fn slope([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> f64 {
    (y1 - y0) / (x1 - x0)
}

fn along([x0, y0]: [f64; 2], slope: f64, x: f64) -> f64 {
    if slope == 0.0 { y0 } else { y0 + slope * (x - x0) }
}

impl Curve {
    pub fn line(slope: f64, intercept: f64) -> Self {
        Self { points: vec![[0.0, intercept]], slopes: [slope; 2] }
    }

    /// The curve through two or more points by ascending `x`, which goes on along its first and its last piece.
    pub fn through(points: Vec<[f64; 2]>) -> Self {
        let last = points.len() - 1;
        Self { slopes: [slope(points[0], points[1]), slope(points[last - 1], points[last])], points }
    }

    pub fn is_valid(&self) -> bool {
        !self.points.is_empty()
            && self.points.as_flattened().iter().chain(&self.slopes).all(|number| number.is_finite())
            && self.points.is_sorted_by(|a, b| a[0] < b[0])
    }

    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    pub fn end_slopes(&self) -> [f64; 2] {
        self.slopes
    }

    /// Its one slope, if it is a line.
    pub fn as_line(&self) -> Option<f64> {
        let [slope, last] = self.slopes;
        (slope == last && self.points.len() <= 2 && self.slope_at(self.points[0][0]) == slope).then_some(slope)
    }

    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        match self.points.partition_point(|point| point[0] <= x) {
            0 => along(self.points[0], self.slopes[0], x),
            next if next == self.points.len() => along(self.points[next - 1], self.slopes[1], x),
            next => interpolate(self.points[next - 1], self.points[next], x),
        }
    }

    /// Just after `x`.
    pub fn slope_at(&self, x: f64) -> f64 {
        match self.points.partition_point(|point| point[0] <= x) {
            0 => self.slopes[0],
            next if next == self.points.len() => self.slopes[1],
            next => slope(self.points[next - 1], self.points[next]),
        }
    }

    /// The least value on an interval.
    pub fn least(&self, lower: f64, upper: f64) -> f64 {
        let inside = self.points.iter().filter(|point| lower < point[0] && point[0] < upper);
        inside.map(|point| point[1]).fold(self.at(lower).min(self.at(upper)), f64::min)
    }

    /// Two points between which `sign` times the curve falls, or with `strictly` does not rise.
    pub fn first_fall(&self, sign: f64, strictly: bool) -> Option<[[f64; 2]; 2]> {
        let falls = |change: f64| sign * change < 0.0 || strictly && change == 0.0;
        let [first, last] = [self.points[0], self.points[self.points.len() - 1]];
        let beside = |x: f64| [x, self.at(x)];
        let inner = self.points.windows(2).map(|pair| [pair[0], pair[1]]).find(|[a, b]| falls(b[1] - a[1]));
        inner
            .or_else(|| falls(self.slopes[0]).then(|| [beside(first[0] - 1.0), first]))
            .or_else(|| falls(self.slopes[1]).then(|| [last, beside(last[0] + 1.0)]))
    }

    /// 1 if it never falls, -1 if it never rises, and else none.
    pub fn direction(&self) -> Option<f64> {
        [1.0, -1.0].into_iter().find(|&sign| self.first_fall(sign, false).is_none())
    }

    /// The same without the falls of `sign` times the curve that are only round-off.
    pub fn evened(mut self, sign: f64) -> Self {
        let size = |[x, y]: [f64; 2]| 16.0 * COLLINEAR * x.abs().max(y.abs());
        for at in 1..self.points.len() {
            let fall = sign * (self.points[at - 1][1] - self.points[at][1]);
            if fall > 0.0 && fall <= size(self.points[at]).max(size(self.points[at - 1])) {
                self.points[at][1] = self.points[at - 1][1];
            }
        }
        self.slopes = self.slopes.map(|slope| if slope.abs() <= COLLINEAR { 0.0 } else { slope });
        self
    }

    /// The curve must rise or fall strictly.
    pub fn inverse(&self) -> Self {
        let mut points: Vec<_> = self.points.iter().map(|&[x, y]| [y, x]).collect();
        let mut slopes = self.slopes.map(f64::recip);
        if slopes[0] < 0.0 {
            points.reverse();
            slopes.reverse();
        }
        Self { points, slopes }
    }

    /// A curve that is the same on an interval, and has no bend outside it.
    pub fn within(&self, lower: f64, upper: f64) -> Self {
        let inside = |point: &[f64; 2]| lower < point[0] && point[0] < upper;
        let mut points: Vec<_> = self.points.iter().copied().filter(inside).collect();
        let last = points.last().map_or(lower, |point| point[0]);
        if points.is_empty() {
            let x = 0.0_f64.clamp(lower, upper);
            points.push([x, self.at(x)]);
        }
        Self { points, slopes: [self.slope_at(lower), self.slope_at(last)] }
    }

    pub fn times(&self, factor: f64) -> Self {
        let points = self.points.iter().map(|&[x, y]| [x, factor * y]).collect();
        Self { points, slopes: self.slopes.map(|slope| factor * slope) }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let points = self.bends_with(other).map(|x| [x, self.at(x) + other.at(x)]).collect();
        Self::tidy(points, [0, 1].map(|end| self.slopes[end] + other.slopes[end]))
    }

    pub fn max(&self, other: &Self) -> Self {
        let points = self.bends_with(other).map(|x| [x, self.at(x) - other.at(x)]).collect();
        let difference = Self { points, slopes: [0, 1].map(|end| self.slopes[end] - other.slopes[end]) };
        // Where they cross, the flatter one has the better digits.
        let crossing = |x: f64| [x, if self.slope_at(x).abs() < other.slope_at(x).abs() { self } else { other }.at(x)];
        let bends = difference.points.iter().map(|&[x, _]| [x, self.at(x).max(other.at(x))]);
        let points = bends.chain(difference.crossings(0.0).map(crossing)).collect();
        Self::tidy(points, [self.slopes[0].min(other.slopes[0]), self.slopes[1].max(other.slopes[1])])
    }

    pub fn min(&self, other: &Self) -> Self {
        self.times(-1.0).max(&other.times(-1.0)).times(-1.0)
    }

    /// This curve of the value of `inner`.
    pub fn after(&self, inner: &Self) -> Self {
        let mut points: Vec<_> = inner.points.iter().map(|&[x, y]| [x, self.at(y)]).collect();
        for (from, slope, [low, high]) in inner.pieces() {
            let bends = &self.points[self.points.partition_point(|point| point[0] <= low)..];
            let bends = bends.iter().take_while(|point| point[0] < high);
            points.extend(bends.map(|&[level, y]| [from[0] + (level - from[1]) / slope, y]));
        }
        let slope = |end: usize| inner.slopes[end] * self.slopes[end ^ usize::from(inner.slopes[end] < 0.0)];
        Self::tidy(points, [slope(0), slope(1)])
    }

    /// The highest `x` at which a curve that never falls is at most `level`.
    pub fn last_within(&self, level: f64) -> f64 {
        let back = |[x, y]: [f64; 2], slope: f64, flat: f64| if slope > 0.0 { x + (level - y) / slope } else { flat };
        let swapped = |at: usize| [self.points[at][1], self.points[at][0]];
        match self.points.partition_point(|point| point[1] <= level) {
            0 => back(self.points[0], self.slopes[0], f64::NEG_INFINITY),
            next if next == self.points.len() => back(self.points[next - 1], self.slopes[1], f64::INFINITY),
            next => interpolate(swapped(next - 1), swapped(next), level),
        }
    }

    /// The `x` of the points of both, in order.
    pub fn bends_with(&self, other: &Self) -> impl Iterator<Item = f64> + use<> {
        let mut xs: Vec<f64> = self.points.iter().chain(&other.points).map(|point| point[0]).collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        xs.into_iter()
    }

    /// Each piece as a point on it, its slope, and the least and the greatest of its values.
    fn pieces(&self) -> impl Iterator<Item = ([f64; 2], f64, [f64; 2])> {
        let piece = |from: [f64; 2], slope: f64, to: f64| (from, slope, [from[1].min(to), from[1].max(to)]);
        let inner = self.points.windows(2).map(move |pair| piece(pair[0], slope(pair[0], pair[1]), pair[1][1]));
        let ends = [(0, 0, f64::NEG_INFINITY), (self.points.len() - 1, 1, f64::INFINITY)];
        inner.chain(ends.map(|(point, end, far)| piece(self.points[point], self.slopes[end], self.at(far))))
    }

    /// Where it passes a level between its points.
    fn crossings(&self, level: f64) -> impl Iterator<Item = f64> {
        let passing = self.pieces().filter(move |&(.., [low, high])| low < level && level < high);
        passing.map(move |(from, slope, _)| from[0] + (level - from[1]) / slope)
    }

    /// Sorts the points, and leaves out those at which the curve does not bend.
    fn tidy(mut points: Vec<[f64; 2]>, slopes: [f64; 2]) -> Self {
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points.dedup_by(|a, b| a[0] == b[0]);
        let mut kept: Vec<[f64; 2]> = Vec::new();
        for (at, &[x, y]) in points.iter().enumerate() {
            let is_on = |line: f64| (line - y).abs() <= COLLINEAR * y.abs();
            let is_straight = match (kept.last(), points.get(at + 1)) {
                (Some(&before), Some(&after)) => is_on(interpolate(before, after, x)),
                (Some(&before), None) => is_on(along(before, slopes[1], x)),
                (None, Some(&after)) => is_on(along(after, slopes[0], x)),
                (None, None) => false,
            };
            kept.extend((!is_straight).then_some([x, y]));
        }
        Self { points: kept, slopes }
    }
}

#[cfg(test)]
mod tests {
    use super::Curve;

    fn curves() -> Vec<Curve> {
        vec![
            Curve::line(1.0, 0.0),
            Curve::line(0.0, 3.0),
            Curve::line(-0.5, 2.0),
            Curve::through(vec![[0.0, 0.0], [2.0, 1.0], [3.0, 5.0], [7.0, 6.0]]),
            Curve::through(vec![[-1.0, 4.0], [1.0, 0.0], [4.0, 0.0], [5.0, 3.0]]),
            Curve::through(vec![[0.0, 9.0], [3.0, 3.0], [6.0, 2.0]]),
        ]
    }

    #[test]
    fn operations_agree_with_their_values() {
        let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-12, "{a} is not {b}");
        for (a, b) in curves().iter().flat_map(|a| curves().into_iter().map(move |b| (a, b))) {
            for x in (-80..80).map(|step| f64::from(step) / 4.0) {
                close(a.plus(&b).at(x), a.at(x) + b.at(x));
                close(a.max(&b).at(x), a.at(x).max(b.at(x)));
                close(a.min(&b).at(x), a.at(x).min(b.at(x)));
                close(a.after(&b).at(x), a.at(b.at(x)));
                close(a.within(0.5, 3.0).at(x.clamp(0.5, 3.0)), a.at(x.clamp(0.5, 3.0)));
                if [1.0, -1.0].iter().any(|&sign| a.first_fall(sign, true).is_none()) {
                    close(a.inverse().at(a.at(x)), x);
                }
            }
        }
    }

    #[test]
    fn a_fall_is_shown_by_its_points() {
        assert_eq!(curves()[4].first_fall(1.0, false), Some([[-1.0, 4.0], [1.0, 0.0]]));
        assert_eq!(
            curves().iter().map(Curve::direction).collect::<Vec<_>>()[2..],
            [Some(-1.0), Some(1.0), None, Some(-1.0)]
        );
    }
}
