//! Reduced costs at given duals, and the part of the Lagrangian bound in which paths have no share.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use vrpmc_ir::Quantity;

use crate::cuts::consumption;
use crate::fault::{Checked, Limits, ensure, named};
use crate::format::{Count, Cut, Dual, Duals, Prefix, RankOne};
use crate::legs::Leg;
use crate::links::END;
use crate::node::{Node, position};
use crate::number::{Interval, Units, meaning};
use crate::relaxation::{Relaxation, is_empty};
use crate::rows::Terms;

/// Longer ones would take long to add.
const MAX_FRACTION: usize = 5000;

pub struct Prices<'a> {
    precision: i32,
    /// What costs count for: 1, or 0 along a ray.
    weight: Interval,
    by_row: Vec<Interval>,
    /// The right sides and the free variables. `None` if a variable has no value left.
    pub constant: Option<Units>,
    /// By network, then open leg: its reduced cost, but for its own cost and terms.
    pub tolls: Vec<Vec<Units>>,
    /// The reduced cost of one unit of a dependent cost.
    pub paid: Interval,
    /// Each with what a path pays for counting once in it, which is not negative.
    pub rank_one: Vec<(&'a RankOne, Units)>,
    pub prefixes: Vec<(&'a Prefix, Units)>,
}

impl Dual {
    pub fn fraction(&self) -> Checked<BigRational> {
        let fraction = match self {
            Self::Double(number) => BigRational::from_float(*number),
            Self::Fraction(text) => text.parse().ok().filter(|_| text.len() <= MAX_FRACTION),
        };
        Ok(fraction.ok_or("a dual is no fraction")?)
    }

    fn interval(&self) -> Checked<Interval> {
        Ok(if let Self::Double(number) = *self { Interval::exact(number) } else { Interval::around(&self.fraction()?) })
    }
}

impl<'a> Prices<'a> {
    pub fn new(
        relaxation: &Relaxation,
        cuts: &'a [Cut],
        node: &'a Node,
        duals: &Duals,
        limits: &Limits,
    ) -> Checked<Self> {
        let precision = relaxation.precision;
        let units = |own: Interval| Units::below(own.low, precision);
        let weight = Interval::exact(if duals.ray { 0.0 } else { 1.0 });
        let (by_row, tolls) = (vec![Interval::default(); relaxation.rows.ranges.len()], Vec::new());
        let (rank_one, prefixes) = (Vec::new(), Vec::new());
        let mut own = Self { precision, weight, by_row, constant: None, tolls, paid: weight, rank_one, prefixes };

        // A dual of the wrong sign meets an infinite limit, and leaves no bound.
        let mut constant = Units::default();
        for (row, dual) in &duals.rows {
            constant = constant + units(dual.interval()? * *named(&relaxation.rows.ranges, *row, "row")?);
            own.by_row[*row as usize] = own.by_row[*row as usize] + dual.interval()?;
        }
        let paid = &relaxation.rows.paid;
        own.paid = own.reduced(Interval::of(paid.cost), paid.terms(1.0));

        let toll = |terms: &Terms| own.of(0.0, terms);
        let of_sets: Vec<Units> = relaxation.set_terms.iter().map(toll).collect();
        let mut tolls = Vec::new();
        // By set: the open legs into it, with their networks.
        let mut entering = vec![Vec::new(); of_sets.len()];
        for (position, (network, is_open)) in relaxation.networks.iter().zip(node.is_open.iter()).enumerate() {
            limits.spend(network.legs.len())?;
            let of_path = toll(&network.path_terms);
            tolls.push(vec![Units::default(); network.legs.len()]);
            for (at, leg) in network.legs.iter().enumerate().filter(|&(at, _)| is_open[at]) {
                if let Some(set) = network.sets[leg.head] {
                    tolls[position][at] = of_sets[set.index()];
                    entering[set.index()].push((position, at));
                } else if leg.head == END {
                    tolls[position][at] = of_path;
                }
            }
        }
        for &(cut, dual) in &duals.cuts {
            match named(cuts, cut, "cut")? {
                Cut::RankOne(cut) => {
                    ensure(dual <= 0.0, "the dual of a rank-1 cut is positive")?;
                    constant = constant + units(Interval::exact(dual) * Interval::exact(cut.right_side() as f64));
                    own.rank_one.push((cut, units(Interval::exact(-dual))));
                }
                Cut::Runs(cut) => {
                    ensure(dual >= 0.0, "the dual of a cut on runs is negative")?;
                    constant = constant + units(Interval::exact(dual) * Interval::exact(cut.at_least.into()));
                    let toll = units(Interval::exact(-dual));
                    for &(position, at) in cut.sets.iter().flat_map(|set| &entering[set.index()]) {
                        limits.spend(1)?;
                        let network = &relaxation.networks[position];
                        let leg = &network.legs[at];
                        let resource = cut.capacity.as_ref().map(|own| own.get(position).copied().flatten());
                        let refills = || resource.is_some_and(|own| consumption(network, leg, own).is_none());
                        if cut.position(network, leg.tail).is_none() || refills() {
                            tolls[position][at] = tolls[position][at] + toll;
                        }
                    }
                }
            }
        }
        for (depth, dual) in &duals.branches {
            let (branch, dual) = (named(&node.branches, *depth, "branch")?, dual.interval()?);
            constant = constant + units(dual * branch.range);
            match &*branch.count {
                Count::Prefix(prefix) => own.prefixes.push((prefix, units(-dual))),
                Count::Sum { legs, .. } => {
                    limits.spend(legs.len())?;
                    for &(network, leg, weight) in legs {
                        let toll = &mut tolls[network as usize][leg as usize];
                        *toll = *toll + units(-dual * Interval::exact(weight.into()));
                    }
                }
            }
        }
        own.tolls = tolls;
        if !node.free.iter().any(|&limits| is_empty(limits)) {
            let free = free_reduced_costs(relaxation, node, duals, limits)?;
            own.constant =
                Some(constant + free.iter().zip(&*node.free).map(|(cost, &at)| cost.least(at, precision)).sum());
        }
        Ok(own)
    }

    fn reduced(&self, cost: Interval, terms: impl Iterator<Item = (u32, Interval)>) -> Interval {
        terms.fold(self.weight * cost, |sum, (row, value)| sum + -(self.by_row[row as usize] * value))
    }

    /// The reduced cost of something with this cost and these terms.
    pub fn of(&self, cost: f64, terms: &Terms) -> Units {
        let of_term =
            |&(row, value): &(u32, Interval)| Units::below(-(self.by_row[row as usize] * value).high, self.precision);
        Units::below(self.weight.low * cost, self.precision) + terms.0.iter().map(of_term).sum()
    }

    pub fn of_leg(&self, network: usize, position: u32, leg: &Leg) -> Units {
        self.of(leg.cost, &leg.terms) + self.tolls[network][position as usize]
    }

    /// The reduced cost of paying at least so much.
    pub fn of_payment(&self, paid: f64) -> Units {
        Units::below((self.paid * Interval { low: paid, high: f64::INFINITY }).low, self.precision)
    }
}

/// That of a free variable. It is exact, since the least error would be multiplied by an infinite limit.
#[derive(Clone, Default)]
pub struct ReducedCost {
    pub value: BigRational,
    /// How far it may be off, because of numbers that are no short decimals.
    pub doubt: BigRational,
}

impl ReducedCost {
    /// The least that it times the variable can be.
    fn least(&self, limits: Interval, precision: i32) -> Units {
        let product = |cost: BigRational| {
            let limit = if cost.is_positive() { limits.low } else { limits.high };
            match BigRational::from_float(limit) {
                _ if cost.is_zero() || limit == 0.0 => Units::default(),
                Some(limit) => Units::below_fraction(&(cost * limit), precision),
                None => Units::MIN,
            }
        };
        product(&self.value - &self.doubt).min(product(&self.value + &self.doubt))
    }
}

/// Those of `Relaxation::free`.
pub fn free_reduced_costs(
    relaxation: &Relaxation,
    node: &Node,
    duals: &Duals,
    limits: &Limits,
) -> Checked<Vec<ReducedCost>> {
    let mut costs = vec![ReducedCost::default(); relaxation.free.len()];
    let mut by_row = vec![Vec::new(); relaxation.rows.ranges.len()];
    for (row, dual) in duals.rows.iter().filter(|_| !costs.is_empty()) {
        named(&by_row, *row, "row")?;
        by_row[*row as usize].push(dual.fraction()?);
    }
    let rows = &relaxation.rows;
    let weight = BigRational::from_integer(if duals.ray { 0 } else { rows.denominator() }.into());
    for (cost, &(id, _)) in costs.iter_mut().zip(&relaxation.free) {
        let column = rows.of(Quantity::Variable(id));
        if column.cost != 0.0 {
            let exact = BigRational::from_float(column.cost).unwrap_or_default();
            cost.value = &weight * rows.step.map_or_else(|| meaning(column.cost).0, |step| step.nearest(&exact));
        }
        for &(row, number) in &column.terms {
            for dual in &by_row[row as usize] {
                limits.spend(300)?;
                let (value, doubt) = meaning(number);
                cost.value -= dual * value;
                cost.doubt += dual.abs() * doubt;
            }
        }
    }
    for (depth, dual) in &duals.branches {
        if let Count::Sum { variables, .. } = &*named(&node.branches, *depth, "branch")?.count {
            for &(id, weight) in variables {
                costs[position(relaxation, id)].value -= dual.fraction()? * BigRational::from_integer(weight.into());
            }
        }
    }
    Ok(costs)
}
