//! Joins the open centres of a delivery network in one ring, whose subtour constraints come from a separator:
//! `cargo run --example ring`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::json;
use vrpmc::{Cut, Data, Error, Instance, Model, Options, Outcome, Separator};

/// Without the separator, the links could form several small rings.
const MODEL: &str = "
table centres { x: real; y: real; }
table shops { x: real; y: real; }

var open[centres]: bool;
var ring[u in centres, v in centres if u < v]: bool;
packing shop[shops];

graph route[u in centres] {
  resource load in 0..2;
  source sink vertex home;
  vertex visit[i in shops] { load += 1; packs shop[i]; }
  for i in shops {
    arc home -> visit[i] { cost += hypot(u.x - i.x, u.y - i.y); }
    arc visit[i] -> home { cost += hypot(u.x - i.x, u.y - i.y); }
    for j in shops if j != i { arc visit[i] -> visit[j] { cost += hypot(i.x - j.x, i.y - j.y); } }
  }
}

minimize cost + sum(5 * open[u] for u in centres) + sum(hypot(u.x - v.x, u.y - v.y) * ring[u, v] for (u, v) in keys(ring));
constraint serve[i in shops]: visits(shop[i]) == 1;
constraint one_van[u in centres]: paths(route[u]) <= open[u];
constraint degree[u in centres]: sum(ring[u, _]) + sum(ring[_, u]) == 2 * open[u];
";

const CENTRES: usize = 8;

/// Two towns, far apart, with four centres and six shops each.
fn instance(model: &str) -> Result<Instance, Error> {
    let places = |count: usize, radius: f64| -> Vec<_> {
        let place = |id: usize| {
            let (town, angle) = ((id % 2) as f64, 2.4 * id as f64);
            json!({"id": id, "x": 100.0 * town + radius * angle.cos(), "y": radius * angle.sin()})
        };
        (0..count).map(place).collect()
    };
    let (model, mut data) = (Model::compile("ring.vrpm", model)?, Data::default());
    let towns = json!({"centres": places(CENTRES, 10.0), "shops": places(12, 16.0)});
    model.read_data(&mut data, "towns.json", towns.to_string().as_bytes(), None)?;
    model.instantiate(&data)
}

fn links() -> impl Iterator<Item = (usize, usize)> {
    (0..CENTRES).flat_map(|u| (u + 1..CENTRES).map(move |v| (u, v)))
}

/// If a group of centres and the rest both have an open one, two links join them. The values are those of `open`, then
/// those of `ring`. With many centres, a minimum cut would find the group.
fn broken_subtour_constraints(values: &[f64]) -> Vec<Cut> {
    let cut = |group: u32| {
        let is_inside = move |centre: usize| group >> centre & 1 != 0;
        let most_open =
            |side| (0..CENTRES).filter(|&u| is_inside(u) == side).max_by(|&u, &v| values[u].total_cmp(&values[v]));
        let crossing = links().zip(CENTRES..).filter(|&((u, v), _)| is_inside(u) != is_inside(v));
        let terms: Vec<_> = crossing
            .map(|(_, link)| (link, 1.0))
            .chain([(most_open(true)?, -2.0), (most_open(false)?, -2.0)])
            .collect();
        let sum: f64 = terms.iter().map(|&(position, coefficient)| coefficient * values[position]).sum();
        (sum < -2.001).then(|| Cut::new(terms, -2.0..=f64::INFINITY))
    };
    (1..1 << (CENTRES - 1)).filter_map(cut).collect()
}

/// The result, and how many cuts the separator found.
fn solve() -> Result<(Outcome, usize), Error> {
    let names = (0..CENTRES).map(|u| format!("open[{u}]")).chain(links().map(|(u, v)| format!("ring[{u},{v}]")));
    let (mut options, found) = (Options::default(), Arc::new(AtomicUsize::new(0)));
    let counter = found.clone();
    options.separator = Some(Separator::new(names, move |values| {
        let cuts = broken_subtour_constraints(values);
        counter.fetch_add(cuts.len(), Ordering::Relaxed);
        cuts
    }));
    Ok((instance(MODEL)?.solve(&options)?, found.load(Ordering::Relaxed)))
}

fn main() -> Result<(), Error> {
    solve().map(|(outcome, cuts)| println!("{outcome}The separator found {cuts} cuts."))
}

#[test]
fn the_cuts_do_what_a_flow_along_the_ring_does() {
    let flow = "var root[centres]: bool;
        var token[u in centres, v in centres if u != v]: real;
        constraint one_root: sum(root[_]) == 1;
        constraint reach[u in centres]: sum(token[_, u]) - sum(token[u, _]) >= open[u] - 8 * root[u];
        constraint along[u in centres, v in centres if u != v]: token[u, v] <= 8 * ring[min(u, v), max(u, v)];";
    let optimum = |model: &str| instance(model).unwrap().solve(&Options::default()).unwrap().objective().unwrap();
    let (outcome, cuts) = solve().unwrap();
    assert!(outcome.status == vrpmc::Status::Optimal && cuts > 0);
    assert!((outcome.objective().unwrap() - optimum(&format!("{MODEL}{flow}"))).abs() < 1e-6);
    assert!(outcome.objective().unwrap() > optimum(MODEL) + 100.0);
}

#[test]
fn a_misspelt_variable_and_a_malformed_cut_are_errors() {
    let error = |name: &str, position: usize| {
        let mut options = Options::default();
        options.separator = Some(Separator::new([name], move |_| vec![Cut::new([(position, 1.0)], 0.0..=1.0)]));
        instance(MODEL).unwrap().solve(&options).unwrap_err().to_string()
    };
    assert!(error("opn[0]", 0).contains("`opn[0]`, which is no variable"));
    assert!(error("open[0]", 1).contains("the term (1, 1)"));
}
