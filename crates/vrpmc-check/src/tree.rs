//! The proof of one claim: its steps, in the order of a depth-first search.

use std::rc::Rc;

use num_rational::BigRational;
use vrpmc_ir::Problem;

use crate::bound::Lagrangian;
use crate::cuts;
use crate::fault::{Checked, Fault, Limits, ensure, named};
use crate::format::{Claim, Cut, Duals, Line, NgSet};
use crate::labeling::Labeling;
use crate::node::Node;
use crate::number::Units;
use crate::paths::{Pricing, check_ng_sets};
use crate::pool::{Scan, enumerate};
use crate::prices::Prices;
use crate::relaxation::Relaxation;

pub struct Tree<'a> {
    pub relaxation: Relaxation<'a>,
    pub limits: &'a Limits<'a>,
    /// The highest cost that the claim rules out.
    cutoff: Units,
    cuts: Vec<Cut>,
    memories: Vec<Vec<NgSet>>,
    /// The nodes that no leaf has closed yet. The steps are about the last.
    pub open: Vec<Node>,
}

impl<'a> Tree<'a> {
    /// `values` are those of the certificate's solution, in the terms of a claim.
    pub fn new(problem: &'a Problem, claim: &Claim, values: &[f64], limits: &'a Limits<'a>) -> Checked<Self> {
        let relaxation = Relaxation::new(problem, claim, values, limits)?;
        let open = vec![Node::root(&relaxation)];
        let mut tree = Self { relaxation, limits, cutoff: Units::MAX, cuts: Vec::new(), memories: Vec::new(), open };
        tree.claim(claim.bound)?;
        Ok(tree)
    }

    /// Sets the bound to be proven. The steps so far stay valid if it is lowered.
    pub fn claim(&mut self, bound: f64) -> Checked {
        if bound != f64::INFINITY {
            let bound = BigRational::from_float(bound).ok_or("the bound is minus infinity")?;
            let rows = &self.relaxation.rows;
            let cutoff = rows.step.map_or(bound.clone(), |step| step.nearest(&bound) - step.fraction());
            let cutoff = cutoff * BigRational::from_integer(rows.denominator().into());
            self.cutoff = Units::below_fraction(&cutoff, self.relaxation.precision);
            ensure(Units::MIN < self.cutoff && self.cutoff < Units::MAX, "the bound is out of range")?;
        }
        Ok(())
    }

    /// Checks a line. If it does not pass, the tree stays as it was.
    pub fn step(&mut self, line: &Line) -> Checked {
        let relaxation = &self.relaxation;
        let node = self.open.last().ok_or("the tree of the claim is already complete")?;
        let next = match line {
            Line::Memory(sets) => {
                check_ng_sets(sets, relaxation.set_terms.len())?;
                self.memories.push(sets.clone());
                return Ok(());
            }
            Line::Cut(cut) => {
                cuts::check(relaxation, cut, self.limits)?;
                self.cuts.push(cut.clone());
                return Ok(());
            }
            Line::Fix { duals, legs } => vec![self.fix(node, duals, legs)?],
            Line::Enumerate { duals, paths } => vec![self.enumerate(node, duals, paths)?],
            Line::Thin(duals) => vec![self.thin(node, duals)?],
            Line::Branch { count, at_most } => node.children(relaxation, count, *at_most)?.into_iter().rev().collect(),
            Line::Ban(prefix) => vec![node.without(relaxation, prefix)?],
            Line::Leaf(duals) => self.leaf(duals).map(|()| Vec::new())?,
            Line::Indivisible { row, step } => cuts::check_indivisible(relaxation, *row, *step).map(|()| Vec::new())?,
            Line::Solution(_) | Line::Claim(_) | Line::End {} => return Err("a node of the tree is still open".into()),
        };
        self.open.pop();
        self.open.extend(next);
        Ok(())
    }

    fn prices<'p>(&'p self, node: &'p Node, duals: &Duals) -> Checked<Prices<'p>> {
        Prices::new(&self.relaxation, &self.cuts, node, duals, self.limits)
    }

    /// One for each network. `marked` has the legs that are to be fixed.
    fn pricings<'p>(
        &'p self,
        node: &Node,
        prices: &'p Prices,
        duals: &Duals,
        marked: &[Vec<u32>],
    ) -> Checked<Vec<Pricing<'p>>> {
        ensure(node.pool.is_none(), "the node has a pool")?;
        let ng_sets = duals.memory.map_or(Ok(&[][..]), |id| named(&self.memories, id, "memory").map(Vec::as_slice))?;
        let pricing = |(position, is_open): (usize, &Vec<bool>)| {
            let mut marks: Vec<_> = is_open.iter().map(|is_open| is_open.then_some(false)).collect();
            for &leg in marked.get(position).into_iter().flatten() {
                marks[leg as usize] = named(&marks, leg, "leg")?.map(|_| true);
            }
            Ok(Pricing::new((position, &self.relaxation.networks[position]), prices, ng_sets, marks.into_iter()))
        };
        node.is_open.iter().enumerate().map(pricing).collect()
    }

    /// Along a ray all solutions cost 0.
    fn lagrangian(&self, prices: &Prices, duals: &Duals, least: Vec<Option<Units>>) -> Lagrangian<'_> {
        let cutoff = if duals.ray { Units::default() } else { self.cutoff };
        Lagrangian { relaxation: &self.relaxation, constant: prices.constant, least, cutoff }
    }

    /// The reduced cost of each member of a pool, and the least in each network.
    fn scan(&self, node: &Node, prices: &Prices) -> Checked<(Vec<Units>, Vec<Option<Units>>)> {
        let mut scan = Scan::new(&self.relaxation, prices);
        let mut least: Vec<Option<Units>> = vec![None; node.is_open.len()];
        let mut costs = Vec::new();
        for member in node.pool.as_ref().ok_or("the node has no pool")?.iter() {
            self.limits.spend(10 * member.legs.len())?;
            let cost = scan.reduced_cost(member);
            least[member.network] = Some(least[member.network].map_or(cost, |least| least.min(cost)));
            costs.push(cost);
        }
        Ok((costs, least))
    }

    /// The Lagrangian bound of the last open node.
    fn priced(&self, duals: &Duals) -> Checked<Lagrangian<'_>> {
        let node = self.open.last().ok_or("the tree of the claim is already complete")?;
        let prices = self.prices(node, duals)?;
        let least = if node.pool.is_some() {
            self.scan(node, &prices)?.1
        } else {
            let least = |pricing: &Pricing| Ok(Labeling::run(pricing, self.limits)?.least[0]);
            self.pricings(node, &prices, duals, &[])?.iter().map(least).collect::<Checked<_>>()?
        };
        Ok(self.lagrangian(&prices, duals, least))
    }

    /// The same as a number.
    pub fn bound(&self, duals: &Duals) -> Checked<f64> {
        Ok(self.priced(duals)?.bound().map_or(f64::INFINITY, |bound| self.relaxation.value(bound)))
    }

    fn leaf(&self, duals: &Duals) -> Checked {
        if self.relaxation.has_empty_range() {
            return Ok(());
        }
        let lagrangian = self.priced(duals)?;
        match lagrangian.bound().filter(|&bound| bound <= lagrangian.cutoff) {
            Some(_) if duals.ray => Err("its ray does not show that the node has no solution".into()),
            Some(bound) => Err(Fault::Short(self.relaxation.value(bound))),
            None => Ok(()),
        }
    }

    fn fix(&self, node: &Node, duals: &Duals, legs: &[Vec<u32>]) -> Checked<Node> {
        ensure(legs.len() == node.is_open.len(), "there must be a list of legs for each network")?;
        let prices = self.prices(node, duals)?;
        let least = |pricing: &Pricing| Ok(Labeling::run(pricing, self.limits)?.least.into());
        let (least, over_marked): (_, Vec<Option<Units>>) =
            self.pricings(node, &prices, duals, legs)?.iter().map(least).collect::<Checked<(Vec<_>, _)>>()?;
        for (threshold, cost) in self.lagrangian(&prices, duals, least).thresholds().into_iter().zip(over_marked) {
            ensure(cost.is_none() || cost > threshold, "a path within the gap takes one of the legs")?;
        }
        let mut node = node.clone();
        node.close(legs.iter().enumerate().flat_map(|(own, legs)| legs.iter().map(move |&leg| (own, leg as usize))));
        Ok(node)
    }

    fn enumerate(&self, node: &Node, duals: &Duals, paths: &[Vec<Vec<u32>>]) -> Checked<Node> {
        ensure(paths.len() == node.is_open.len(), "there must be a list of paths for each network")?;
        let prices = self.prices(node, duals)?;
        let pricings = self.pricings(node, &prices, duals, &[])?;
        let labelings = pricings.iter().map(|pricing| Labeling::run(pricing, self.limits));
        let labelings = labelings.collect::<Checked<Vec<_>>>()?;
        let thresholds =
            self.lagrangian(&prices, duals, labelings.iter().map(|own| own.least[0]).collect()).thresholds();
        let mut scan = Scan::new(&self.relaxation, &prices);
        let mut pool = Vec::new();
        for (network, (mut labeling, threshold)) in labelings.into_iter().zip(thresholds).enumerate() {
            let Some(threshold) = threshold else { continue };
            pool.extend(enumerate(&mut scan, node, (network, &paths[network]), &mut labeling, threshold, self.limits)?);
        }
        Ok(Node { pool: Some(Rc::new(pool)), ..node.clone() })
    }

    fn thin(&self, node: &Node, duals: &Duals) -> Checked<Node> {
        let prices = self.prices(node, duals)?;
        let (costs, least) = self.scan(node, &prices)?;
        let thresholds = self.lagrangian(&prices, duals, least).thresholds();
        let members = node.pool.iter().flat_map(|pool| pool.iter()).zip(costs);
        let kept = members.filter(|(member, cost)| Some(*cost) <= thresholds[member.network]).map(|own| own.0.clone());
        Ok(Node { pool: Some(Rc::new(kept.collect())), ..node.clone() })
    }
}
