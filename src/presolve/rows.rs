//! The rows of the master, and their terms on the networks' vertices and arcs.

use itertools::izip;

use super::Techniques;
use super::big_m::Ranges;
use super::objective::Prices;
use super::scale::size_at;
use crate::control::Budget;
use crate::formulation::{
    FreeVariable, LexicographicStage, ModelRow, Network, RowOrigin, SINK, SOURCE, VertexClasses, row_scale,
};
use crate::ir::{GraphId, Problem, Quantity, SetId, Term, VariableId};
use crate::tolerance::{DEMANDED_VISIT, DERIVED_LIMIT, rounding};
use crate::util::lists::Lists;
use crate::util::signature::Entry;
use crate::util::sparse::{Accumulator, merge_terms};

/// Lists of rows with coefficients.
type Terms = Lists<(u32, f64)>;

/// The rows, with their terms listed by the quantity that they hold.
pub(super) struct RowTable {
    pub rows: Vec<ModelRow>,
    /// For each set, whether every solution visits it.
    pub is_required: Vec<bool>,
    by_variable: Terms,
    by_set: Terms,
    by_graph: Terms,
}

#[derive(Default)]
struct Draft {
    rows: Vec<ModelRow>,
    terms: Vec<(u32, Term)>,
    /// From `small_factors`.
    factors: Vec<f64>,
}

impl Draft {
    /// Adds a row, scaled.
    fn add(&mut self, origin: RowOrigin, terms: &[Term], lower: f64, upper: f64) -> &mut ModelRow {
        let factor = |quantity| if let Quantity::Variable(id) = quantity { self.factors[id.index()] } else { 1.0 };
        let scale = row_scale(terms.iter().map(|term| (term.coefficient, term.coefficient * factor(term.quantity))));
        let row = self.rows.len() as u32;
        self.terms.extend(terms.iter().map(|&term| (row, Term { coefficient: scale * term.coefficient, ..term })));
        let (lower, upper) = (scale * lower, scale * upper);
        self.rows.push(ModelRow { origin, scale, lower, upper, dependent_cost: 0.0, is_lazy: false });
        &mut self.rows[row as usize]
    }

    fn grouped(&self, count: usize, key: impl Fn(Quantity) -> Option<usize> + Copy) -> Terms {
        let keyed =
            self.terms.iter().filter_map(move |&(row, term)| Some((key(term.quantity)?, (row, term.coefficient))));
        Lists::grouped(count, keyed)
    }
}

impl RowTable {
    pub fn new(
        problem: &Problem,
        objective_stage: &LexicographicStage,
        prices: &Prices,
        (networks, classes): (&[Network], VertexClasses),
        fixed: &[Option<f64>],
        techniques: Techniques,
        budget: &Budget<'_>,
    ) -> Option<Self> {
        let maps: usize = networks.iter().map(|network| network.arcs.maps.items().len()).sum();
        budget.reserve(96 * problem.terms.len() + 64 * problem.variables.len() + 8 * maps)?;
        let mut draft = Draft { factors: small_factors(problem, networks), ..Draft::default() };
        let ranges =
            (!techniques.no_big_m && !techniques.only_checkable).then(|| Ranges::new(problem, networks, classes));
        for (position, constraint) in problem.constraints.iter().enumerate() {
            let mut terms = problem.terms(constraint.sum).to_vec();
            let mut lower = constraint.lower;
            let mut upper = constraint.upper;
            ranges.iter().for_each(|ranges| ranges.tighten(&mut terms, &mut lower, &mut upper));
            draft.add(RowOrigin::Constraint(position), &terms, lower, upper);
        }
        let sign = problem.sense.sign();
        for (rank, (objective, kept)) in problem.objectives.iter().zip(&objective_stage.earlier).enumerate() {
            let mut terms = problem.terms(objective.sum).to_vec();
            let cost = prices.cost_variable.filter(|_| objective.cost_factor != 0.0).map(VariableId);
            terms.extend(
                cost.map(|cost| Term { quantity: Quantity::Variable(cost), coefficient: objective.cost_factor }),
            );
            terms.iter_mut().for_each(|term| term.coefficient *= sign);
            let room = sign * kept.net_value;
            // A count has no round-off, and with a large dual any slack would cost the bound.
            let is_count = cost.is_none()
                && terms.iter().map(|term| term.coefficient).chain([room]).all(|number| number.fract() == 0.0);
            let slack = if is_count { 0.0 } else { (DERIVED_LIMIT * room.abs()).min(kept.margin / 2.0) };
            draft.add(RowOrigin::Objective(rank), &terms, f64::NEG_INFINITY, room + slack);
            if cost.is_some() {
                let &(row, scaled) = draft.terms.last().expect("the cost is a term");
                draft.rows[row as usize].dependent_cost = scaled.coefficient;
            }
        }
        for variable in unimplied_bounds(problem, networks, classes) {
            let bounds = &problem.variables[variable.index()];
            let terms = alone(Quantity::Variable(variable));
            let holds_at_zero = bounds.lower <= 0.0 && bounds.upper >= 0.0;
            draft.add(RowOrigin::Bounds(variable), &terms, bounds.lower, bounds.upper).is_lazy = holds_at_zero;
        }
        // A row that limits nothing still keeps contraction, symmetry and enumeration from mixing up a variable's values.
        for &variable in &objective_stage.watched {
            let terms = alone(Quantity::Variable(variable));
            draft.add(RowOrigin::Watched(variable), &terms, f64::NEG_INFINITY, f64::INFINITY).is_lazy = true;
        }
        let mut table = Self::from_draft(problem, &draft);

        let (is_required, is_limited) = table.set_facts(problem, networks, classes, fixed, budget)?;
        for set in (0..classes.sets).filter(|&set| !is_limited[set] && !problem.packing_sets[set].per_path) {
            let set = SetId::new(set);
            draft.add(RowOrigin::Set(set), &alone(Quantity::Visits(set)), f64::NEG_INFINITY, 1.0);
        }
        table = Self::from_draft(problem, &draft);
        table.is_required = is_required;
        Some(table)
    }

    fn from_draft(problem: &Problem, draft: &Draft) -> Self {
        Self {
            rows: draft.rows.clone(),
            is_required: Vec::new(),
            by_variable: draft.grouped(problem.variables.len() + 1, |quantity| match quantity {
                Quantity::Variable(variable) => Some(variable.index()),
                _ => None,
            }),
            by_set: draft.grouped(problem.packing_sets.len(), |quantity| match quantity {
                Quantity::Visits(set) => Some(set.index()),
                _ => None,
            }),
            by_graph: draft.grouped(problem.graphs.len(), |quantity| match quantity {
                Quantity::Paths(graph) => Some(graph.index()),
                _ => None,
            }),
        }
    }

    pub fn holds(&self, variable: u32) -> bool {
        !self.by_variable[variable as usize].is_empty()
    }

    /// What mapping a variable adds to the rows. It goes by the variable itself where a product might be rounded, and
    /// unless `by_rows`.
    pub fn signature(&self, (variable, factor): (u32, f64), by_rows: bool) -> impl Iterator<Item = Entry> {
        let is_exact = by_rows && factor.abs() == 1.0;
        let terms = self.by_variable[variable as usize].iter().filter(move |_| is_exact);
        let own = (!is_exact && self.holds(variable)).then(|| Entry::new(1 << 32 | u64::from(variable), factor));
        terms.map(move |&(row, value)| Entry::new(row.into(), factor * value)).chain(own)
    }

    pub fn free_variables(&self, problem: &Problem, prices: &Prices, fixed: &[Option<f64>]) -> Vec<FreeVariable> {
        let value = |position: usize| fixed.get(position).copied().flatten();
        let noise = |bound: f64| rounding(bound).max(DERIVED_LIMIT);
        (problem.variables.iter().enumerate().filter(|(_, variable)| !variable.mapped))
            .map(|(position, variable)| FreeVariable {
                id: VariableId::new(position),
                lower: value(position).unwrap_or(if variable.integer {
                    (variable.lower - noise(variable.lower)).ceil()
                } else {
                    variable.lower
                }),
                upper: value(position).unwrap_or(if variable.integer {
                    (variable.upper + noise(variable.upper)).floor()
                } else {
                    variable.upper
                }),
                integer: variable.integer,
                cost: prices.variables[position],
                terms: self.by_variable[position].to_vec(),
            })
            .collect()
    }

    /// For each set: whether a row demands a visit, and whether one allows at most one. Only rows that count the
    /// visits to that set and nothing else but `fixed` variables are looked at, however they are written.
    fn set_facts(
        &self,
        problem: &Problem,
        networks: &[Network],
        classes: VertexClasses,
        fixed: &[Option<f64>],
        budget: &Budget<'_>,
    ) -> Option<(Vec<bool>, Vec<bool>)> {
        #[derive(Clone, Copy, PartialEq)]
        enum Shape {
            Empty,
            Counts { set: u32, coefficient: f64, vertices: usize },
            Other,
        }
        let mut shapes = vec![Shape::Empty; self.rows.len()];
        let mut vertices_of_set = vec![0; classes.count];
        let mut constants = vec![0.0; self.rows.len()];
        for variable in (0..problem.variables.len()).filter(|&at| !problem.variables[at].mapped) {
            for &(row, coefficient) in &self.by_variable[variable] {
                // Only whole terms add up with no round-off.
                match fixed
                    .get(variable)
                    .copied()
                    .flatten()
                    .filter(|_| coefficient.fract() == 0.0 && coefficient.abs() < 1e6)
                {
                    Some(value) => constants[row as usize] += coefficient * value,
                    None => shapes[row as usize] = Shape::Other,
                }
            }
        }
        for (position, network) in networks.iter().enumerate() {
            let (vertex_terms, arc_terms) = self.terms(network, GraphId::new(position), classes, budget)?;
            arc_terms.items().iter().for_each(|term| shapes[term.0 as usize] = Shape::Other);
            for (terms, &class) in vertex_terms.iter().zip(&network.classes) {
                vertices_of_set[class as usize] += 1;
                for &(row, value) in terms {
                    shapes[row as usize] = match shapes[row as usize] {
                        Shape::Empty if classes.is_set(class) => {
                            Shape::Counts { set: class, coefficient: value, vertices: 1 }
                        }
                        Shape::Counts { set, coefficient, vertices } if (set, coefficient) == (class, value) => {
                            Shape::Counts { set, coefficient, vertices: vertices + 1 }
                        }
                        _ => Shape::Other,
                    };
                }
            }
        }
        let mut is_required = vec![false; classes.sets];
        let mut is_limited = vec![false; classes.sets];
        for (shape, row, constant) in
            izip!(shapes, &self.rows, constants).filter(|(_, row, _)| !row.is_lazy && row.dependent_cost == 0.0)
        {
            if let Shape::Counts { set, coefficient, vertices } = shape {
                let a = (row.lower - constant) / coefficient;
                let b = (row.upper - constant) / coefficient;
                is_required[set as usize] |= a.min(b) > DEMANDED_VISIT;
                is_limited[set as usize] |= a.max(b) <= 1.0 && vertices == vertices_of_set[set as usize];
            }
        }
        Some((is_required, is_limited))
    }

    /// A network's terms by vertex and by arc. What all arcs into or out of a vertex share goes to the vertex.
    pub fn terms(
        &self,
        network: &Network,
        graph: GraphId,
        classes: VertexClasses,
        budget: &Budget<'_>,
    ) -> Option<(Terms, Terms)> {
        budget.work(self.rows.len())?;
        let mut sum = Accumulator::new(self.rows.len());
        let mut entries = Vec::new();
        let mut arc_terms = Lists::default();
        for maps in network.arcs.maps.iter() {
            for &(variable, factor) in maps {
                self.by_variable[variable as usize].iter().for_each(|&(row, value)| sum.add(row, factor * value));
            }
            sum.drain_sorted(&mut entries);
            budget.reserve(4 + size_of_val(&entries[..]))?;
            arc_terms.push_slice(&entries);
        }

        let mut vertex_terms: Vec<Vec<(u32, f64)>> = (network.classes.iter())
            .map(|&class| if classes.is_set(class) { self.by_set[class as usize].to_vec() } else { Vec::new() })
            .collect();
        vertex_terms[SINK].extend_from_slice(&self.by_graph[graph.index()]);
        // Sets go first: a row on the visits to a set must not lose an arc's term to a stop next to it.
        let mut order: Vec<usize> = (0..network.vertex_count()).collect();
        order.sort_by_key(|&vertex| !classes.is_set(network.classes[vertex]));
        for vertex in order {
            for arcs in [&network.incoming[vertex], &network.outgoing[vertex]] {
                budget.work(arcs.len())?;
                vertex_terms[if vertex == SOURCE { SINK } else { vertex }].extend(take_shared(&mut arc_terms, arcs));
            }
        }
        vertex_terms.iter_mut().for_each(merge_terms);
        budget.reserve(4 * network.arc_count() + size_of_val(arc_terms.items()))?;
        let rest = arc_terms.iter().map(|terms| terms.iter().copied().filter(|term| term.1 != 0.0));
        Some((vertex_terms.into_iter().collect(), rest.collect()))
    }
}

fn alone(quantity: Quantity) -> [Term; 1] {
    [Term { quantity, coefficient: 1.0 }]
}

/// Zeroes the terms that all these arcs have, and returns them.
fn take_shared(arc_terms: &mut Terms, arcs: &[u32]) -> Vec<(u32, f64)> {
    let Some(&first) = arcs.first() else { return Vec::new() };
    let find = |terms: &[(u32, f64)], (row, value): (u32, f64)| {
        terms.binary_search_by_key(&row, |term| term.0).ok().filter(|&position| terms[position].1 == value)
    };
    let mut shared = arc_terms[first as usize].to_vec();
    shared.retain(|&term| term.1 != 0.0 && arcs.iter().all(|&arc| find(&arc_terms[arc as usize], term).is_some()));
    for &term in &shared {
        for &arc in arcs {
            let terms = arc_terms.list_mut(arc as usize);
            find(terms, term).into_iter().for_each(|position| terms[position].1 = 0.0);
        }
    }
    shared
}

/// The mapped variables whose bounds some solution could break.
fn unimplied_bounds(problem: &Problem, networks: &[Network], classes: VertexClasses) -> Vec<VariableId> {
    #[derive(Clone, Copy, Default)]
    struct Reach {
        min_factor: f64,
        max_factor: f64,
        /// The class of the heads of all arcs that map to the variable, or `MIXED`.
        class: Option<u32>,
    }
    const MIXED: u32 = u32::MAX;
    let mut reaches = vec![Reach::default(); problem.variables.len() + 1];
    for network in networks {
        for (maps, &head) in network.arcs.maps.iter().zip(&network.arcs.heads) {
            for &(variable, factor) in maps {
                let reach = &mut reaches[variable as usize];
                let class = network.classes[head as usize];
                reach.min_factor = reach.min_factor.min(factor);
                reach.max_factor = reach.max_factor.max(factor);
                reach.class = Some(if reach.class.is_none_or(|earlier| earlier == class) { class } else { MIXED });
            }
        }
    }
    let is_unimplied = |position: usize| {
        let variable = &problem.variables[position];
        let reach = reaches[position];
        let runs_once =
            reach.class.is_some_and(|class| classes.is_set(class) && !problem.packing_sets[class as usize].per_path);
        let total = |factor: f64| if runs_once || factor == 0.0 { factor } else { factor * f64::INFINITY };
        variable.mapped && (total(reach.min_factor) < variable.lower || total(reach.max_factor) > variable.upper)
    };
    (0..problem.variables.len()).filter(|&position| is_unimplied(position)).map(VariableId::new).collect()
}

/// By variable: the size of a small factor among those that map to it, or 1.
fn small_factors(problem: &Problem, networks: &[Network]) -> Vec<f64> {
    let maps = networks.iter().flat_map(|network| network.arcs.maps.items());
    let odd = maps.filter(|term| {
        problem.variables.get(term.0 as usize).is_none_or(|variable| !variable.integer) || term.1 != 1.0
    });
    let factors =
        Lists::grouped(problem.variables.len() + 1, odd.map(|&(variable, factor)| (variable as usize, factor)));
    factors.iter().map(|factors| size_at(0.1, factors.iter().copied()).unwrap_or(1.0)).collect()
}
