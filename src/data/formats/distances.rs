//! TSPLIB's metrics and matrix layouts, as Reinelt's "TSPLIB 95" defines them.

use super::prelude::*;

type Point = [f64; 3];

pub struct Metric {
    name: &'static str,
    pub axes: usize,
    distance: fn(Point, Point) -> f64,
    round: Option<fn(f64) -> f64>,
}

pub const UNROUNDED: Metric = Metric { name: "EXACT_2D", axes: 2, distance: euclidean, round: None };

/// Files with this label are rounded in several ways, so the model says how unless the file has a `SCALE`.
pub const EUCLIDEAN: Metric = Metric { name: "EUC_2D", axes: 2, distance: euclidean, round: Some(f64::round) };

const METRICS: &[Metric] = &[
    EUCLIDEAN,
    Metric { name: "EUC_3D", axes: 3, distance: euclidean, round: Some(f64::round) },
    Metric { name: "CEIL_2D", axes: 2, distance: euclidean, round: Some(f64::ceil) },
    Metric { name: "CEIL_3D", axes: 3, distance: euclidean, round: Some(f64::ceil) },
    Metric { name: "FLOOR_2D", axes: 2, distance: euclidean, round: Some(f64::floor) },
    Metric { name: "FLOOR_3D", axes: 3, distance: euclidean, round: Some(f64::floor) },
    UNROUNDED,
    Metric { name: "MAN_2D", axes: 2, distance: manhattan, round: Some(f64::round) },
    Metric { name: "MAN_3D", axes: 3, distance: manhattan, round: Some(f64::round) },
    Metric { name: "MAX_2D", axes: 2, distance: maximum, round: Some(f64::round) },
    Metric { name: "MAX_3D", axes: 3, distance: maximum, round: Some(f64::round) },
    Metric { name: "ATT", axes: 2, distance: |a, b| (squared(a, b) / 10.0).sqrt(), round: Some(f64::ceil) },
    Metric { name: "GEO", axes: 2, distance: geographical, round: Some(f64::trunc) },
];

impl Metric {
    pub fn is_left_to_the_model(&self) -> bool {
        self.name == EUCLIDEAN.name
    }
}

pub fn metric(text: Scanner, name: &str) -> Result<&'static Metric> {
    METRICS.iter().find(|metric| metric.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names: Vec<&str> = METRICS.iter().map(|metric| metric.name).collect();
        let help = format!("the types are EXPLICIT, {}", names.join(", "));
        text.error(name, format!("unknown edge weight type {}", quoted(name))).with_help(help)
    })
}

/// The distances between all sites, which the metric rounds to multiples of one over `scale`.
pub fn measure(text: Scanner, metric: &Metric, scale: f64, sites: &Table, size: Count) -> Result<(Place, Vec<f64>)> {
    let mut values = Vec::with_capacity(text.area(size, size.value)?);
    let point = |row: usize| ["x", "y", "z"].map(|axis| sites.column(axis).get(row).map_or(0.0, Item::real));
    let points: Vec<Point> = (0..size.value).map(point).collect();
    for (i, &from) in points.iter().enumerate() {
        for (j, &to) in points.iter().enumerate() {
            let distance = if i == j { 0.0 } else { (metric.distance)(from, to) };
            let distance = metric.round.map_or(distance, |round| round(scale * distance) / scale);
            if !distance.is_finite() {
                return Err(text.error_at(sites.rows[j], "these coordinates are too large to measure a distance"));
            }
            values.push(distance);
        }
    }
    Ok((text.place(size.word), values))
}

fn gaps(a: Point, b: Point) -> impl Iterator<Item = f64> {
    (0..3).map(move |axis| (a[axis] - b[axis]).abs())
}

fn squared(a: Point, b: Point) -> f64 {
    gaps(a, b).map(|gap| gap * gap).sum()
}

fn euclidean(a: Point, b: Point) -> f64 {
    squared(a, b).sqrt()
}

fn manhattan(a: Point, b: Point) -> f64 {
    gaps(a, b).sum()
}

fn maximum(a: Point, b: Point) -> f64 {
    gaps(a, b).fold(0.0, f64::max)
}

/// Kilometres between points given as latitude and longitude, each written `DDD.MM`.
fn geographical(a: Point, b: Point) -> f64 {
    #[expect(clippy::approx_constant, reason = "the published distances use this value")]
    const PI: f64 = 3.141592;
    const EARTH_RADIUS: f64 = 6378.388;
    let radians = |angle: f64| PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0;
    let (a, b) = (a.map(radians), b.map(radians));
    let (q1, q2, q3) = ((a[1] - b[1]).cos(), (a[0] - b[0]).cos(), (a[0] + b[0]).cos());
    EARTH_RADIUS * (0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)).clamp(-1.0, 1.0).acos() + 1.0
}

/// Which entries of row `i` a layout lists, in a matrix of `n` rows.
type Listed = fn(usize, usize) -> std::ops::Range<usize>;

/// The triangles are symmetric, so one read by columns is the other read by rows.
const LAYOUTS: &[(&str, Listed)] = &[
    ("FULL_MATRIX", |_, n| 0..n),
    ("UPPER_ROW", |i, n| i + 1..n),
    ("LOWER_ROW", |i, _| 0..i),
    ("UPPER_DIAG_ROW", |i, n| i..n),
    ("LOWER_DIAG_ROW", |i, _| 0..i + 1),
    ("UPPER_COL", |i, _| 0..i),
    ("LOWER_COL", |i, n| i + 1..n),
    ("UPPER_DIAG_COL", |i, _| 0..i + 1),
    ("LOWER_DIAG_COL", |i, n| i..n),
];

pub fn read_matrix(mut text: Scanner, layout: &str, size: Count) -> Result<(Place, Vec<f64>)> {
    let Some((_, listed)) = LAYOUTS.iter().find(|(name, _)| name.eq_ignore_ascii_case(layout)) else {
        let names: Vec<&str> = LAYOUTS.iter().map(|&(name, _)| name).collect();
        let help = format!("the formats are {}", names.join(", "));
        return Err(text.error(layout, format!("unknown edge weight format {}", quoted(layout))).with_help(help));
    };
    let n = size.value;
    let area = text.area(size, n)?;
    let count = (0..n).map(|i| listed(i, n).len()).sum();
    text.check_numbers(size.derive(count), "matrix value")?;
    let (place, numbers) = text.reals(count)?;
    if count == area {
        return Ok((place, numbers));
    }
    let mut values = vec![0.0; area];
    for ((i, j), number) in (0..n).flat_map(|i| listed(i, n).map(move |j| (i, j))).zip(numbers) {
        values[i * n + j] = number;
        values[j * n + i] = number;
    }
    Ok((place, values))
}
