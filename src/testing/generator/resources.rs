//! The resources of a routing graph, and its limits on paths.

use super::draft::Body;
use super::magnitudes::{Literal, Magnitudes};
use super::routing::Layout;
use super::world::Style;
use super::{Dice, Features, exact};

/// Something that is used up, written as a resource that rises from 0 or as a stock that falls from its size.
struct Supply {
    name: &'static str,
    size: f64,
    is_stock: bool,
    magnitudes: Magnitudes,
}

impl Supply {
    /// With an open range, only `at_most` limits it.
    fn declaration(&self, is_open: bool) -> String {
        let name = self.name;
        let size = self.magnitudes.amount(self.size);
        let no_limit = self.magnitudes.no_limit();
        match (self.is_stock, is_open) {
            (true, true) => format!("stock {name} in -{no_limit}..{size}"),
            (true, false) => format!("stock {name} in 0..{size}"),
            (false, true) => format!("resource {name} in 0..{no_limit}"),
            (false, false) => format!("resource {name} in 0..{size}"),
        }
    }

    /// The value when `used` is gone.
    fn level(&self, used: f64) -> Literal {
        self.magnitudes.amount(if self.is_stock { self.size - used } else { used })
    }

    fn consume(&self, amount: f64) -> String {
        let operator = if (amount < 0.0) == self.is_stock { "+=" } else { "-=" };
        format!("{} {operator} {}", self.name, self.magnitudes.amount(amount.abs()))
    }

    fn at_most(&self, dice: &mut Dice, used: f64) -> String {
        let name = self.name;
        let level = self.level(used);
        match (self.is_stock, dice.percent(60)) {
            (true, true) => format!("require {name} >= {level}"),
            (true, false) => format!("{name} in {level}..{}", self.magnitudes.no_limit()),
            (false, true) => format!("require {name} <= {level}"),
            (false, false) => format!("{name} in 0..{level}"),
        }
    }

    fn refill(&self, dice: &mut Dice) -> String {
        match dice.weighted(&[5, 3, 1, 1]) {
            0 => format!("{} = {}", self.name, self.level(0.0)),
            1 => self.consume(-self.size),
            2 => self.consume(-self.size / 2.0),
            _ => format!("{} = {}", self.name, self.level(self.size / 4.0)),
        }
    }

    /// An expression for how much is gone.
    fn used(&self) -> String {
        if self.is_stock { format!("({} - {})", self.level(0.0), self.name) } else { self.name.into() }
    }
}

pub(super) fn add(dice: &mut Dice, layout: &mut Layout, features: Features, magnitudes: Magnitudes) {
    let style = layout.world.style;
    let load = (style != Style::Varied || dice.percent(82)).then(|| add_load(dice, layout, magnitudes));
    // Symmetry and the gaps of packing show best where the load is all.
    let mut is_wanted = |chance| dice.percent(if style == Style::Tight { chance / 2 } else { chance });
    let has_time = is_wanted(if magnitudes.origin == 0.0 { 35 } else { 70 });
    let has_fuel = is_wanted(16);
    let has_exact = is_wanted(50) && features.exact;
    let has_dependence = is_wanted(45) && features.dependent && style != Style::Unpacked;
    if has_time {
        add_time(dice, layout, magnitudes);
    }
    let fuel = has_fuel.then(|| add_fuel(dice, layout, magnitudes));
    if !layout.arcs_to_limit.is_empty() {
        let hops = Supply { name: "hops", size: dice.number(1, 3), is_stock: dice.percent(30), magnitudes };
        layout.graph.resources.push(hops.declaration(false));
        layout.arcs_to_limit.iter().for_each(|&arc| layout.graph.arcs[arc].body.lines.push(hops.consume(1.0)));
    }
    let sets = layout.world.demands.len();
    if has_exact {
        exact::add(dice, &mut layout.graph, sets, magnitudes);
    }
    for supply in load.iter().chain(&fuel).filter(|_| has_dependence) {
        // Shares of an amount are too fine for a time that is far from 0.
        add_dependence(dice, layout, supply, has_time && magnitudes.origin == 0.0);
    }

    let total: f64 = layout.world.demands.iter().sum();
    let needed = load.map_or(1, |load| (total / load.size).ceil() as usize) + usize::from(has_time || fuel.is_some());
    let graph = &mut layout.graph;
    graph.max_paths = dice.percent(40).then(|| (needed + dice.weighted(&[4, 4, 2])).min(sets));
    if dice.percent(15) {
        graph.min_paths = (1 + dice.below(needed + 1)).min(graph.max_paths.unwrap_or(sets));
    }
}

fn add_load(dice: &mut Dice, layout: &mut Layout, magnitudes: Magnitudes) -> Supply {
    let mut demands = layout.world.demands.clone();
    let largest = demands.iter().copied().fold(0.1, f64::max);
    let mean = demands.iter().sum::<f64>() / demands.len() as f64;
    let is_plain = layout.world.style == Style::Unpacked;
    let customers = if is_plain { 2.2 } else { dice.pick(&[2.0, 2.0, 2.4, 2.4, 2.8, 3.0, 3.5, 4.2]) };
    let step = if largest < 1.0 { 10.0 } else { 1.0 };
    let size = largest.max((customers * mean * step).round() / step);
    let load = Supply { name: "load", size, is_stock: dice.percent(20), magnitudes };
    let mut is_wanted = |chance| dice.percent(chance) && !is_plain;
    let is_open = is_wanted(if magnitudes.never.is_some() { 35 } else { 8 });
    let delivers = is_wanted(8);
    let on_arcs = is_wanted(20);
    let in_halves = is_wanted(8);
    if delivers {
        let set = dice.below(demands.len());
        demands[set] = -demands[set];
    }
    layout.graph.resources.push(load.declaration(is_open));

    let graph = &mut layout.graph;
    let demand = |body: &Body| body.packs.map(|set| demands[set]);
    for arc in &mut graph.arcs {
        let tail = demand(&graph.vertices[arc.tail]);
        let head = demand(&graph.vertices[arc.head]);
        let of_ends = match (on_arcs, in_halves) {
            (_, true) => Some((tail.unwrap_or(0.0) + head.unwrap_or(0.0)) / 2.0),
            (true, _) => head,
            _ => None,
        };
        let amounts = demand(&arc.body).into_iter().chain(of_ends);
        arc.body.lines.extend(amounts.map(|amount| load.consume(amount)));
    }
    for body in graph.vertices.iter_mut().filter(|_| !on_arcs && !in_halves) {
        body.lines.extend(demand(body).map(|amount| load.consume(amount)));
    }
    let limit = load.at_most(dice, size);
    if is_open {
        graph.vertices.iter_mut().for_each(|body| body.lines.push(limit.clone()));
    }
    if !is_plain && add_refills(dice, layout, &load, 75) && dice.percent(12) {
        let sink = layout.graph.sink;
        layout.graph.vertices[sink].lines.push(load.at_most(dice, size.min(largest.max(size / 2.0))));
    }
    load
}

/// Lets each stop refill with the given chance, and says whether anything refills.
fn add_refills(dice: &mut Dice, layout: &mut Layout, supply: &Supply, chance: u32) -> bool {
    let mut refills = !layout.refill_arcs.is_empty();
    for &stop in &layout.stops {
        if dice.percent(chance) {
            layout.graph.vertices[stop].lines.push(supply.refill(dice));
            refills = true;
        }
    }
    let refill = supply.refill(dice);
    let comes_first = dice.percent(70);
    for &arc in &layout.refill_arcs {
        let lines = &mut layout.graph.arcs[arc].body.lines;
        lines.insert(if comes_first { 0 } else { lines.len() }, refill.clone());
    }
    refills
}

/// The time to the farthest vertex.
fn radius(layout: &Layout) -> f64 {
    (0..layout.graph.vertices.len()).map(|vertex| layout.remoteness(vertex)).fold(1.0, f64::max).ceil()
}

fn add_time(dice: &mut Dice, layout: &mut Layout, magnitudes: Magnitudes) {
    let start = dice.pick(&[0.0, 0.0, 0.0, 5.0, -10.0]);
    let slack = dice.number(4, 24);
    let end = start + 2.0 * radius(layout) + slack + 3.0;
    let windows = dice.pick(&[0, 0, 40, 100]);
    let is_open = dice.percent(if magnitudes.never.is_some() { 60 } else { windows.min(25) });
    let upper = if is_open { magnitudes.no_limit() } else { magnitudes.moment(end) };
    // The clock may start at 0 and wait for the shift.
    let waits = magnitudes.origin > 0.0 && dice.percent(30);
    let lower = if waits { Literal(0.0) } else { magnitudes.moment(start) };
    layout.graph.resources.push(format!("resource time in {lower}..{upper}"));
    if waits {
        layout.graph.vertices[0].lines.push(format!("time in {}..{upper}", magnitudes.moment(start)));
    }
    let arc_windows = dice.pick(&[0, 0, 0, 20]);
    let service = dice.pick(&[0, 3]);
    let window = |dice: &mut Dice, earliest: f64| {
        let ready = start + earliest + dice.number(-3, slack as i32);
        let due = magnitudes.moment(ready.max(start + earliest) + dice.number(0, 12));
        format!("time in {}..{}", magnitudes.moment(ready), if dice.percent(10) { magnitudes.no_limit() } else { due })
    };
    // No path that is feasible takes such an arc.
    let no_road = magnitudes.never.filter(|_| !is_open && magnitudes.origin >= 0.0).map(Literal);
    for position in 0..layout.graph.arcs.len() {
        let tail = layout.graph.arcs[position].tail;
        let head = layout.graph.arcs[position].head;
        // Of parallel arcs, the later one is faster.
        let is_parallel = layout.graph.arcs[..position].iter().any(|arc| (arc.tail, arc.head) == (tail, head));
        let time = layout.time(tail, head) / if is_parallel { 2.0 } else { 1.0 };
        let time = no_road.filter(|_| dice.percent(8)).unwrap_or(magnitudes.duration(time));
        let mut lines = vec![format!("time += {time}")];
        if dice.percent(arc_windows) && layout.is_inner(tail) {
            lines.insert(dice.below(2), window(dice, layout.remoteness(tail)));
        }
        layout.graph.arcs[position].body.lines.extend(lines);
    }
    for vertex in 0..layout.graph.vertices.len() {
        let mut lines = Vec::new();
        if layout.is_inner(vertex) && dice.percent(windows) {
            lines.push(window(dice, layout.remoteness(vertex)));
        } else if vertex == layout.graph.sink && dice.percent(if is_open { 60 } else { 15 }) {
            lines.push(format!("time in {}..{}", magnitudes.moment(start + 1.0), magnitudes.moment(end)));
        }
        if service > 0 && layout.graph.sink + vertex > 0 && dice.percent(80) {
            let duration = dice.number(0, if layout.is_inner(vertex) { service } else { 1 });
            lines.push(format!("time += {}", magnitudes.duration(duration)));
        }
        layout.graph.vertices[vertex].lines.extend(lines);
    }
}

fn add_fuel(dice: &mut Dice, layout: &mut Layout, magnitudes: Magnitudes) -> Supply {
    let reach = if layout.stops.is_empty() { 2.0 } else { dice.pick(&[1.5, 2.0, 2.0]) };
    let size = reach * radius(layout) + dice.number(1, 8);
    let fuel = Supply { name: "fuel", size, is_stock: dice.percent(70), magnitudes };
    layout.graph.resources.push(fuel.declaration(false));
    for position in 0..layout.graph.arcs.len() {
        let used = layout.time(layout.graph.arcs[position].tail, layout.graph.arcs[position].head);
        layout.graph.arcs[position].body.lines.push(fuel.consume(used));
    }
    if dice.percent(25) {
        let vertex = dice.below(layout.graph.vertices.len());
        layout.graph.vertices[vertex].lines.push(fuel.at_most(dice, size - 1.0));
    }
    add_refills(dice, layout, &fuel, 85);
    fuel
}

fn add_dependence(dice: &mut Dice, layout: &mut Layout, supply: &Supply, has_time: bool) {
    let magnitudes = supply.magnitudes;
    let used = supply.used();
    let half = magnitudes.amount(supply.size / 2.0);
    let rate = Literal::with_digits(dice.pick(&[1.0, 2.0, 4.0]) / supply.size.max(4.0), 1);
    let price_of = |rate: f64| Literal::with_digits(rate * magnitudes.cost_unit / magnitudes.resource_unit, 3);
    let price = price_of(rate.0);
    let mut choices = vec![
        format!("cost += {price} * {used}"),
        format!("cost += {price} * max(0, {used} - {half})"),
        format!("cost += {price} * min({used}, {half})"),
    ];
    if has_time {
        let limit = magnitudes.amount(2.0 * radius(layout) + dice.number(10, 25));
        choices.extend([
            format!("time += {rate} * {used}"),
            format!("time = max(time, {used} + {})", magnitudes.amount(dice.number(0, 15))),
            format!("cost += {} * max(0, time - {})", price_of(1.0), magnitudes.amount(dice.number(5, 25))),
            format!("require time + {rate} * {used} <= {limit}"),
        ]);
    }
    for _ in 0..=dice.below(2) {
        let line = dice.pick(&choices);
        let chance = dice.pick(&[15, 40, 100]);
        let comes_first = dice.percent(50);
        for body in layout.graph.open_bodies() {
            if dice.percent(chance) {
                body.lines.insert(if comes_first { 0 } else { body.lines.len() }, line.clone());
            }
        }
    }
}
