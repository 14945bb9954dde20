//! The rows that a sequence of sets does not keep by construction, and the free variables.
//!
//! A variable that shares no row with another is simple: its best value follows from the rows' activities. The other
//! variables only widen their rows by what their bounds allow, and a MIP sets them when a solution is reported. `Pinning`
//! may pin some of them.

use super::graph::{Graph, positive};
use super::patterns::Patterns;
use super::route::Route;
use super::shape::NONE;
use crate::formulation::{Formulation, FreeVariable, SINK};
use crate::util::lists::Lists;
use crate::util::sparse::merge_terms;

/// Well within the language's tolerance, as the largest coefficient of a row is at least 1.
pub(super) const TOLERANCE: f64 = 1e-7;

type Terms = Lists<(u32, f64)>;

#[derive(Clone, Copy)]
struct Row {
    /// Bounds on the paths' share, with the variables at their most helpful.
    lower: f64,
    upper: f64,
    /// One over a typical term, which makes violations comparable.
    weight: f64,
    /// Its simple variable or `NONE`, and the coefficient.
    variable: u32,
    coefficient: f64,
    /// Among the formulation's rows.
    origin: usize,
}

impl Row {
    #[inline]
    fn violation(&self, activity: f64) -> f64 {
        self.weight * (positive(activity - self.upper - TOLERANCE) + positive(self.lower - TOLERANCE - activity))
    }
}

pub(super) struct SideConstraints<'a> {
    formulation: &'a Formulation,
    rows: Vec<Row>,
    activities: Vec<f64>,
    /// By subproblem, then vertex or leg. A subproblem has no lists for its legs if none has a term.
    vertex_terms: Vec<Terms>,
    leg_terms: Vec<Terms>,
    /// By subproblem: whether more than its sink has terms.
    has_inner_terms: Vec<bool>,
    /// The rows that count what programs pay.
    dependent_costs: Vec<(u32, f64)>,
    /// By free variable: its rows if it is simple, and its value after the last `settle`.
    simple: Terms,
    values: Vec<f64>,
    pins: Vec<Option<f64>>,
    /// By row of the formulation: its position here, or `NONE`.
    numbers: Vec<u32>,
    /// Whether some variables are not simple.
    pub needs_mip: bool,
}

impl<'a> SideConstraints<'a> {
    pub fn new<const R: usize>(formulation: &'a Formulation, graphs: &[Graph<'_, R>], patterns: &Patterns) -> Self {
        let mut variables_in = vec![0; formulation.rows.len()];
        formulation.free.iter().flat_map(|free| &free.terms).for_each(|term| variables_in[term.0 as usize] += 1);
        let mut is_kept = kept_by_construction(formulation);
        let mut is_in_pattern = vec![false; formulation.free.len()];
        for &variable in patterns.groups.iter().flat_map(|group| &group.variables) {
            is_in_pattern[variable] = true;
            for row in formulation.free[variable].terms.iter().map(|term| term.0 as usize) {
                (is_kept[row], variables_in[row]) = (true, 0);
            }
        }
        let mut rows = Vec::new();
        let mut numbers = vec![NONE; formulation.rows.len()];
        for (origin, row) in formulation.rows.iter().enumerate() {
            if !is_kept[origin] || variables_in[origin] > 0 {
                numbers[origin] = rows.len() as u32;
                let lower = row.lower;
                let upper = row.upper;
                rows.push(Row { lower, upper, weight: 1.0, variable: NONE, coefficient: 0.0, origin });
            }
        }
        let renumbered =
            |&(row, value): &(u32, f64)| Some((numbers[row as usize], value)).filter(|term| term.0 != NONE);

        let mut simple = Terms::default();
        let mut needs_mip = false;
        for (free, variable) in formulation.free.iter().zip(0..) {
            let is_simple = free.terms.iter().all(|term| variables_in[term.0 as usize] == 1);
            needs_mip |= !is_simple && !is_in_pattern[variable as usize];
            simple.push(free.terms.iter().filter(|_| is_simple).filter_map(renumbered));
            for (row, coefficient) in free.terms.iter().filter_map(renumbered).filter(|term| is_simple && term.1 != 0.0)
            {
                rows[row as usize].variable = variable;
                rows[row as usize].coefficient = coefficient;
            }
        }

        let mut vertex_terms = Vec::new();
        let mut leg_terms = Vec::new();
        let mut has_inner_terms = Vec::new();
        for graph in graphs {
            let network = graph.network();
            let of_vertices: Terms =
                network.vertex_terms.iter().map(|terms| terms.iter().filter_map(renumbered)).collect();
            let is_stop = |vertex: usize| formulation.classes.is_stop(network.classes[vertex]);
            let mut of_legs = Terms::default();
            if network.arc_terms.items().iter().any(|term| renumbered(term).is_some())
                || (0..network.vertex_count()).any(|vertex| is_stop(vertex) && !of_vertices[vertex].is_empty())
            {
                let mut terms = Vec::new();
                for arcs in graph.legs.arcs.iter() {
                    for arc in arcs.iter().map(|&arc| arc as usize) {
                        terms.extend(network.arc_terms[arc].iter().filter_map(renumbered));
                        terms.extend(of_vertices[network.head(arc)].iter().filter(|_| is_stop(network.head(arc))));
                    }
                    merge_terms(&mut terms);
                    of_legs.push(terms.drain(..));
                }
            }
            has_inner_terms.push(of_legs.len() > 0 || of_vertices.items().len() > of_vertices[SINK].len());
            vertex_terms.push(of_vertices);
            leg_terms.push(of_legs);
        }

        let mut sizes = vec![(0.0, 0.0); rows.len()];
        for &(row, value) in vertex_terms.iter().chain(&leg_terms).flat_map(Terms::items) {
            sizes[row as usize] = (sizes[row as usize].0 + 1.0, sizes[row as usize].1 + value.abs());
        }
        rows.iter_mut()
            .zip(sizes)
            .filter(|(_, size)| size.1 > 0.0)
            .for_each(|(row, size)| row.weight = size.0 / size.1);
        let dependent_costs =
            rows.iter().zip(0..).map(|(row, number)| (number, formulation.rows[row.origin].dependent_cost));
        let mut constraints = Self {
            formulation,
            activities: vec![0.0; rows.len()],
            dependent_costs: dependent_costs.filter(|term| term.1 != 0.0).collect(),
            rows,
            vertex_terms,
            leg_terms,
            has_inner_terms,
            simple,
            values: vec![0.0; formulation.free.len()],
            pins: vec![None; formulation.free.len()],
            numbers,
            needs_mip,
        };
        constraints.pin(&[], &[]);
        constraints
    }

    /// Holds some variables at their values, and widens the rows by what the others allow.
    pub fn pin(&mut self, variables: &[usize], values: &[f64]) {
        variables.iter().for_each(|&variable| self.pins[variable] = Some(values[variable]));
        for row in &mut self.rows {
            row.lower = self.formulation.rows[row.origin].lower;
            row.upper = self.formulation.rows[row.origin].upper;
        }
        for (free, pin) in self.formulation.free.iter().zip(&self.pins) {
            for &(row, coefficient) in free.terms.iter().filter(|term| term.1 != 0.0) {
                let Some(row) = self.rows.get_mut(self.numbers[row as usize] as usize) else { continue };
                let [a, b] = [free.lower, free.upper].map(|limit| coefficient * pin.unwrap_or(limit));
                row.lower -= a.max(b);
                row.upper -= a.min(b);
            }
        }
    }

    /// How many rows and variables `settle` goes through.
    pub fn size(&self) -> usize {
        self.rows.len() + 3 * self.simple.items().len() + self.values.len()
    }

    pub fn clear(&mut self) {
        self.activities.fill(0.0);
    }

    /// Adds `sign` times a route's terms, and says how many steps that took.
    #[inline]
    pub fn book<const R: usize>(&mut self, graph: &Graph<'_, R>, route: &Route<R>, sign: f64) -> usize {
        if self.rows.is_empty() || !route.is_driven() {
            return 0;
        }
        let of_vertices = &self.vertex_terms[route.subproblem];
        let of_legs = &self.leg_terms[route.subproblem];
        let first = if self.has_inner_terms[route.subproblem] { 1 } else { route.visits.len() - 1 };
        for visit in &route.visits[first..] {
            let of_leg = if of_legs.len() > 0 { &of_legs[visit.leg as usize] } else { &[] };
            for &(row, value) in of_vertices[visit.vertex as usize].iter().chain(of_leg) {
                self.activities[row as usize] += sign * value;
            }
        }
        if !self.dependent_costs.is_empty() {
            let paid = graph.paid(route.legs());
            self.dependent_costs.iter().for_each(|&(row, value)| self.activities[row as usize] += sign * value * paid);
        }
        route.visits.len() - first
    }

    /// Gives the simple variables their best values. Returns their cost, and the violation of all rows.
    pub fn settle(&mut self) -> (f64, f64) {
        let mut violation =
            self.rows.iter().zip(&self.activities).map(|(row, &activity)| row.violation(activity)).sum();
        let mut cost = 0.0;
        for (variable, free) in self.formulation.free.iter().enumerate() {
            let mut lowest = free.lower;
            let mut highest = free.upper;
            for &(row, _) in &self.simple[variable] {
                let range = self.range(&self.rows[row as usize], self.activities[row as usize]);
                lowest = lowest.max(range.0);
                highest = highest.min(range.1);
            }
            violation += positive(lowest - highest - TOLERANCE);
            self.values[variable] = self.pins[variable].unwrap_or_else(|| cheapest_value(free, lowest, highest));
            if !self.simple[variable].is_empty() || self.pins[variable].is_some() {
                cost += free.cost * self.values[variable];
            }
        }
        (cost, violation)
    }

    /// The values of a row's simple variable that keep the row, or come nearest to that.
    fn range(&self, row: &Row, activity: f64) -> (f64, f64) {
        let free = &self.formulation.free[row.variable as usize];
        let bounds = &self.formulation.rows[row.origin];
        let [a, b] = [bounds.lower, bounds.upper].map(|bound| (bound - activity) / row.coefficient);
        let mut lowest = a.min(b);
        let mut highest = a.max(b);
        if free.integer {
            let slack = TOLERANCE / row.coefficient.abs().max(1e-3);
            lowest = (lowest - slack).ceil();
            highest = (highest + slack).floor();
        }
        (lowest.min(free.upper).max(free.lower), highest.min(free.upper).max(free.lower))
    }

    /// The variables' values after the last `settle`.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline]
    pub fn has_inner_terms(&self, subproblem: usize) -> bool {
        self.has_inner_terms[subproblem]
    }

    #[inline]
    pub fn has_leg_terms(&self, subproblem: usize) -> bool {
        self.leg_terms[subproblem].len() > 0
    }

    /// About what one more visit to a vertex adds in penalties and in the cost of simple variables.
    pub fn vertex_price(&self, subproblem: usize, vertex: u32, weight: f64) -> f64 {
        self.price(&self.vertex_terms[subproblem][vertex as usize], 1.0, weight)
    }

    /// The same for taking a leg once more, or once less.
    pub fn leg_price(&self, subproblem: usize, leg: u32, sign: f64, weight: f64) -> f64 {
        self.price(&self.leg_terms[subproblem][leg as usize], sign, weight)
    }

    /// The same for handing a route to another subproblem, judged by its sink and its first set.
    pub fn route_price<const R: usize>(
        &self,
        route: &Route<R>,
        graph: &Graph<'_, R>,
        subproblem: usize,
        weight: f64,
    ) -> f64 {
        let old = &self.vertex_terms[route.subproblem][SINK];
        let new = &self.vertex_terms[subproblem][SINK];
        let of_sinks = if old == new { 0.0 } else { self.price(old, -1.0, weight) + self.price(new, 1.0, weight) };
        let first = &route.visits[1];
        let old = &self.vertex_terms[route.subproblem][first.vertex as usize];
        let new =
            graph.vertices[first.set as usize].first().map_or(old, |&at| &self.vertex_terms[subproblem][at as usize]);
        of_sinks + if old == new { 0.0 } else { self.price(new, 1.0, weight) }
    }

    fn price(&self, terms: &[(u32, f64)], sign: f64, weight: f64) -> f64 {
        // Several rows usually ask for the same rise of one variable, so only the most expensive counts.
        let mut price = 0.0;
        let mut most_expensive_shift = 0.0_f64;
        for &(row, value) in terms {
            let (row, before) = (&self.rows[row as usize], self.activities[row as usize]);
            let after = before + sign * value;
            price += weight * (row.violation(after) - row.violation(before));
            let variable = row.variable as usize;
            let Some(free) = self.formulation.free.get(variable) else { continue };
            let (lowest, highest) = self.range(row, after);
            if self.simple[variable].len() == 1 {
                let old = self.range(row, before);
                price += free.cost * (cheapest_value(free, lowest, highest) - cheapest_value(free, old.0, old.1));
            } else {
                let value = self.values[variable];
                most_expensive_shift = most_expensive_shift.max(free.cost * (value.max(lowest).min(highest) - value));
            }
        }
        price + most_expensive_shift
    }
}

/// The cheapest value in a range, or a finite one if the range has no end on that side.
fn cheapest_value(free: &FreeVariable, lowest: f64, highest: f64) -> f64 {
    let wanted = if free.cost < 0.0 { highest } else { lowest };
    if wanted.is_finite() { wanted } else { 0_f64.max(lowest).min(highest) }
}

/// By row: whether its paths' share is within bounds whenever each subproblem keeps its limits, no set is visited twice and
/// each required set is visited.
fn kept_by_construction(formulation: &Formulation) -> Vec<bool> {
    let mut is_kept: Vec<bool> = formulation.rows.iter().map(|row| row.dependent_cost == 0.0).collect();
    // By row: the one set that it counts, and at how many of that set's vertices.
    let mut counted = vec![(NONE, 0); is_kept.len()];
    let mut vertex_counts = vec![0; formulation.classes.count];
    let holds = |row: usize, value: f64| (formulation.rows[row].lower..=formulation.rows[row].upper).contains(&value);
    for network in formulation.subproblems.iter().map(|subproblem| &subproblem.network) {
        network.arc_terms.items().iter().for_each(|term| is_kept[term.0 as usize] = false);
        for (terms, &class) in network.vertex_terms.iter().zip(&network.classes) {
            vertex_counts[class as usize] += 1;
            for (row, value) in terms.iter().map(|term| (term.0 as usize, term.1)) {
                is_kept[row] &= formulation.classes.is_set(class) && [NONE, class].contains(&counted[row].0);
                is_kept[row] &= holds(row, value);
                counted[row] = (class, counted[row].1 + 1);
            }
        }
    }
    for (row, (class, vertices)) in counted.into_iter().enumerate() {
        let facts = formulation.sets.get(class as usize);
        let is_always_counted = facts.is_some_and(|set| set.is_required && vertices == vertex_counts[class as usize]);
        is_kept[row] &= is_always_counted || holds(row, 0.0);
    }
    formulation.subproblems.iter().filter_map(|subproblem| subproblem.count_row).for_each(|row| is_kept[row] = true);
    is_kept
}
