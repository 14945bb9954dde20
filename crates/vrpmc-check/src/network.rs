//! Identical graphs as one network, with a path for each of their paths that is at least as good.

use rustc_hash::{FxHashMap, FxHashSet};
use vrpmc_ir::{Graph, Problem, Quantity, SetId, Statement};

use crate::fault::{Checked, Limits, ensure, named};
use crate::format;
use crate::leeway::{Leeway, Rules};
use crate::legs::{Leg, cover_chains, open_by};
use crate::links::{END, Links, START};
use crate::number::{Interval, add_down};
use crate::resources::{Extension, Levels, is_separable};
use crate::rows::{Rows, Terms};
use crate::windows::tighten;

pub struct Network<'a> {
    graph: &'a Graph,
    pub levels: Levels<'a>,
    pub is_separable: bool,
    pub(crate) choices: Option<Rules<'a>>,
    /// By node.
    pub sets: Vec<Option<SetId>>,
    /// By node: its set, or a higher number.
    pub classes: Vec<u32>,
    /// The listed ones come first.
    pub legs: Vec<Leg>,
    /// By set: the open legs into it.
    pub entering: FxHashMap<SetId, Vec<u32>>,
    pub is_repeatable: Vec<bool>,
    /// The levels at the start. The last may be a count of visits or a place in a topological order.
    pub start: Vec<f64>,
    /// By node, then level.
    pub windows: Vec<Vec<Interval>>,
    /// The level that orders the labels.
    pub main: usize,
    /// What each path adds to the rows.
    pub path_terms: Terms,
    pub min_paths: u64,
    pub max_paths: Option<u64>,
}

impl<'a> Network<'a> {
    pub fn new(problem: &'a Problem, listed: &format::Network, rows: &Rows, limits: &Limits) -> Checked<Self> {
        let first = *listed.graphs.first().ok_or("a network has no graph")?;
        let graph = named(&problem.graphs, first.0, "graph")?;
        let (mut min_paths, mut max_paths) = (0_u64, Some(0_u64));
        for &id in &listed.graphs {
            let own = named(&problem.graphs, id.0, "graph")?;
            let is_copy = own.is_copy_of(graph) && rows.of(Quantity::Paths(id)) == rows.of(Quantity::Paths(first));
            ensure(is_copy, "the graphs of a network differ")?;
            min_paths = min_paths.saturating_add(own.min_paths);
            max_paths = max_paths.zip(own.max_paths).and_then(|(sum, own)| sum.checked_add(own));
        }

        let is_separable = is_separable(graph);
        ensure(is_separable || !listed.contracted, "only a separable graph can be contracted")?;
        let links = Links::new(graph);
        let levels = Levels::new(graph);
        let nodes = links.sets.len();
        let mut start = levels.start();
        let single = links.links.iter().map(|&link| {
            limits.spend(20 + start.len())?;
            Leg::of_link(link, (graph, Quantity::Paths(first)), &links, &levels, rows)
        });
        let mut single = single.collect::<Checked<Vec<_>>>()?;
        tighten(&mut single, nodes, &levels, &start, limits)?;
        let mut legs = listed_legs(listed, single, &links, limits)?;
        tighten(&mut legs, nodes, &levels, &start, limits)?;

        let suits = |&level: &usize| !is_separable || open(&legs).all(|(_, own)| own[level].consumption >= 0.0);
        let main = listed.main.and_then(|resource| levels.of(resource).find(suits)).unwrap_or(start.len());
        if main == start.len() || !listed.counted.is_empty() {
            add_level(&mut legs, &links, &listed.counted)?;
            start.push(0.0);
        }
        let windows = tighten(&mut legs, nodes, &levels, &start, limits)?;

        let terminal = problem.packing_sets.len() as u32;
        let mut classes: Vec<u32> = links.sets.iter().map(|set| set.map_or(terminal, |set| set.0)).collect();
        for &(node, class) in &listed.stops {
            ensure(named(&links.sets, node, "node")?.is_none() && class >= terminal, "a stop has the class of a set")?;
            classes[node as usize] = class;
        }
        let mut is_repeatable = vec![false; legs.len()];
        for &leg in &listed.repeatable {
            *is_repeatable.get_mut(leg as usize).ok_or("a repeatable leg is not in the network")? = true;
        }
        let mut path_terms = Terms::default();
        path_terms.add(rows.of(Quantity::Paths(first)).terms(1.0));
        let sets = links.sets;
        let mut entering: FxHashMap<_, Vec<u32>> = FxHashMap::default();
        for (set, legs) in sets.iter().zip(open_by(&legs, nodes, |leg| leg.head)) {
            set.iter().for_each(|&set| entering.entry(set).or_default().extend(&legs));
        }
        Ok(Self {
            graph,
            levels,
            is_separable,
            choices: Rules::new(graph),
            sets,
            classes,
            legs,
            entering,
            is_repeatable,
            start,
            windows,
            main,
            path_terms,
            min_paths,
            max_paths,
        })
    }

    /// The legs that a path can take, with their extensions.
    pub fn open_legs(&self) -> impl Iterator<Item = (&Leg, &[Extension])> + Clone {
        open(&self.legs)
    }

    /// Those that lead to some sets, each with its position and that of its set.
    pub fn legs_into<'s>(&'s self, sets: &'s [SetId]) -> impl Iterator<Item = (usize, &'s Leg, usize)> {
        let of_set = move |(position, set)| {
            let legs = self.entering.get(set).into_iter().flatten();
            legs.map(move |&leg| (leg as usize, &self.legs[leg as usize], position))
        };
        sets.iter().enumerate().flat_map(of_set)
    }

    pub fn has_dependent_cost(&self) -> bool {
        self.choices.as_ref().is_some_and(Rules::pays)
            || self.graph.statements.iter().any(|statement| matches!(statement, Statement::DependentCost(_)))
    }

    /// Takes the levels forward over a leg, and gives the least that it pays beyond its constant cost.
    pub fn cross(&self, leg: &Leg, levels: &mut [f64]) -> Option<f64> {
        self.run(leg, levels, |_| true)
    }

    /// The same with the choices, of which the levels alone are a relaxation.
    pub(crate) fn cross_with(&self, leg: &Leg, levels: &mut [f64], leeway: &mut Leeway) -> Option<f64> {
        let Some(rules) = &self.choices else { return self.cross(leg, levels) };
        let paid = self.run(leg, levels, |&own| !(matches!(own, Statement::DependentCost(_)) && rules.owns(own)))?;
        Some(add_down(paid, rules.cross(&self.levels, leg, leeway)?))
    }

    fn run(&self, leg: &Leg, levels: &mut [f64], is_run: impl Fn(&Statement) -> bool) -> Option<f64> {
        let extensions = leg.extensions.as_ref()?;
        let mut paid = 0.0;
        let mut done = 0;
        if !self.is_separable {
            paid = self
                .levels
                .run(leg.bodies.iter().flat_map(|&body| self.graph.body(body)).copied().filter(is_run), levels)?;
            done = self.levels.signed.len();
            levels
                .iter()
                .zip(&self.windows[leg.head])
                .take(done)
                .all(|(&own, window)| own <= window.high)
                .then_some(())?;
        }
        for (level, extension) in levels.iter_mut().zip(extensions).skip(done) {
            *level = extension.apply(*level)?;
        }
        Some(paid)
    }

    /// The legs of a path that starts, ends and goes on as the network does.
    pub fn path(&self, legs: &[u32]) -> Checked<Vec<&Leg>> {
        let legs = legs.iter().map(|&leg| named(&self.legs, leg, "leg")).collect::<Checked<Vec<_>>>()?;
        let end = legs.iter().try_fold(START, |here, leg| (leg.tail == here).then_some(leg.head));
        ensure(end == Some(END), "the legs of a path do not join the start to the end").map(|()| legs)
    }
}

fn open(legs: &[Leg]) -> impl Iterator<Item = (&Leg, &[Extension])> + Clone {
    legs.iter().filter_map(|leg| Some((leg, &leg.extensions.as_ref()?[..])))
}

/// The listed legs, and then those that the list lacks.
fn listed_legs(listed: &format::Network, single: Vec<Leg>, links: &Links, limits: &Limits) -> Checked<Vec<Leg>> {
    let mut legs = Vec::new();
    let mut is_listed = vec![false; single.len()];
    for chain in &listed.legs {
        let (&first, rest) = chain.split_first().ok_or("a leg has no link")?;
        let mut leg = named(&single, first, "link")?.clone();
        for &link in rest {
            limits.spend(20)?;
            let next = named(&single, link, "link")?;
            ensure(
                listed.contracted && next.tail == leg.head && links.is_stop(leg.head),
                "a leg is no chain of stops",
            )?;
            leg = leg.then(next);
        }
        is_listed[first as usize] = true;
        legs.push(leg);
    }
    if listed.contracted {
        cover_chains(&mut legs, &single, links, limits)?;
    } else {
        legs.extend(single.into_iter().zip(is_listed).filter_map(|(leg, is_listed)| (!is_listed).then_some(leg)));
    }
    Ok(legs)
}

/// Gives each leg one more extension. With no cycle, its level is the place in a topological order. Otherwise it
/// counts the visits to some nodes, which are at most as many as their sets.
fn add_level(legs: &mut [Leg], links: &Links, counted: &[u32]) -> Checked {
    let nodes = links.sets.len();
    let leaving = open_by(legs, nodes, |leg| leg.tail);
    let mut waiting: Vec<usize> = open_by(legs, nodes, |leg| leg.head).iter().map(Vec::len).collect();
    let mut order: Vec<usize> = (0..nodes).filter(|&node| waiting[node] == 0).collect();
    let mut places = vec![0.0; nodes];
    let mut done = 0;
    while let Some(&node) = order.get(done) {
        places[node] = done as f64;
        done += 1;
        for head in leaving[node].iter().map(|&leg| legs[leg as usize].head) {
            waiting[head] -= 1;
            order.extend((waiting[head] == 0).then_some(head));
        }
    }
    let mut gains = vec![0.0; nodes];
    let mut sets = FxHashSet::default();
    for &node in counted {
        sets.insert(named(&links.sets, node, "node")?.ok_or("a counted node packs no set")?);
        gains[node as usize] = 1.0;
    }
    for Leg { tail, head, extensions, .. } in legs {
        let own = match done == nodes {
            true => Extension { consumption: 0.0, lower: places[*head], max_input: places[*tail] },
            false => Extension { consumption: gains[*head], lower: 0.0, max_input: sets.len() as f64 - gains[*head] },
        };
        extensions.iter_mut().for_each(|extensions| extensions.push(own));
    }
    Ok(())
}
