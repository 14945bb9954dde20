//! The master problem: variables, packing sets, linear expressions, the objective, constraints and branching.

use std::rc::Rc;

use super::Lowerer;
use super::fault::Eval;
use super::value::{Linear, Value};
use crate::check::{
    self, BranchRule, Comparison, Domain, Expr, ExprKind, Family, Interval, Operator, SymbolId, SymbolKind, Type,
};
use crate::diagnostic::Span;
use crate::ir::{self, BranchingRule, GraphId, Quantity, Sense, SetId, Sum, Term, VariableId};
use crate::number::Exact;
use crate::suggest::excerpt;

/// What a linear expression has besides its terms, which go straight to the end of `Problem::terms`.
#[derive(Default)]
struct Rest {
    constant: f64,
    cost_factor: f64,
}

impl<'m> Lowerer<'m> {
    pub(super) fn variable(&mut self, family: &'m Family, range: Option<&'m Interval>) -> Eval<()> {
        let SymbolKind::Variable { mapped, domain } = self.model.symbol(family.symbol).kind else {
            unreachable!("`var` declares a variable")
        };
        let members = self.declare(family, self.problem.variables.len())?;
        let outcome = self.each_member(&family.header, &members, |this, key| {
            let (lower, upper) = this.bounds(domain, range)?;
            let name = this.name_member(family.symbol, key);
            this.problem.variables.push(ir::Variable { name, lower, upper, integer: domain != Domain::Real, mapped });
            Ok(())
        });
        if outcome.is_err() {
            self.entity_mut(family.symbol).members = None;
        }
        outcome
    }

    fn bounds(&mut self, domain: Domain, range: Option<&'m Interval>) -> Eval<(f64, f64)> {
        let Some(range) = range else { return Ok((0.0, if domain == Domain::Bool { 1.0 } else { f64::INFINITY })) };
        let (low, high) = self.interval(range)?;
        let (lower, upper) = match domain {
            Domain::Real => (low, high),
            Domain::Int => (low.ceil() + 0.0, high.floor()),
            Domain::Bool => (low.max(0.0).ceil(), high.min(1.0).floor()),
        };
        if lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY {
            return Err(self.empty_range(range, low, high).with_help("no value of the variable's type lies in it"));
        }
        Ok((lower, upper))
    }

    pub(super) fn packing(&mut self, family: &'m Family, per_path: bool) -> Eval<()> {
        let members = self.declare(family, self.problem.packing_sets.len())?;
        self.each_member(&family.header, &members, |this, key| {
            let name = this.name_member(family.symbol, key);
            this.problem.packing_sets.push(ir::PackingSet { name, per_path });
            Ok(())
        })
    }

    /// Adds `factor * expr`.
    fn accumulate(&mut self, expr: &'m Expr, factor: f64, rest: &mut Rest) -> Eval<()> {
        let span = expr.span;
        if !matches!(expr.ty, Type::Linear) {
            let value = self.number(expr)?;
            return self.add_constant(value, factor, rest, span);
        }
        self.budget.steps += 2;
        match &expr.kind {
            ExprKind::Cost => rest.cost_factor = self.apply(Operator::Add, rest.cost_factor, factor, false, span)?,
            ExprKind::Member(member) => {
                let position = self.locate(member)?;
                self.add_member(member.symbol, position, factor, rest, span)?;
            }
            ExprKind::Matching(symbol, indices) => {
                self.each_match(*symbol, indices, span, |this, member| {
                    this.add_member(*symbol, member, factor, rest, span)
                })?;
            }
            ExprKind::Negate(operand) => self.accumulate(operand, -factor, rest)?,
            ExprKind::Scaled { operand, factors, .. } => {
                let factor = self.factor(factor, factors, span)?;
                self.accumulate(operand, factor, rest)?;
            }
            ExprKind::Arithmetic(first, steps) => {
                self.accumulate(first, factor, rest)?;
                for step in steps {
                    self.accumulate(
                        &step.operand,
                        if step.operator == Operator::Add { factor } else { -factor },
                        rest,
                    )?;
                }
            }
            ExprKind::Choice(arms, last) => {
                let chosen = self.choose(arms, last)?;
                self.accumulate(chosen, factor, rest)?;
            }
            ExprKind::Aggregate(_, header, term) => self.each(header, |this| this.accumulate(term, factor, rest))?,
            _ => {
                let value = self.stored(expr)?;
                self.add_value(value, factor, rest, span)?;
            }
        }
        Ok(())
    }

    fn add_constant(&self, value: f64, factor: f64, rest: &mut Rest, span: Span) -> Eval<()> {
        let value = self.apply(Operator::Multiply, factor, value, false, span)?;
        rest.constant = self.apply(Operator::Add, rest.constant, value, false, span)?;
        Ok(())
    }

    fn add_member(&mut self, symbol: SymbolId, member: usize, factor: f64, rest: &mut Rest, span: Span) -> Eval<()> {
        let index = self.entity(symbol).first + member;
        let quantity = match self.model.symbol(symbol).kind {
            SymbolKind::Variable { .. } => Quantity::Variable(VariableId::new(index)),
            SymbolKind::Packing => Quantity::Visits(SetId::new(index)),
            SymbolKind::Graph => Quantity::Paths(GraphId::new(index)),
            _ => return self.add_value(self.entity(symbol).values[member].clone(), factor, rest, span),
        };
        self.problem.terms.push(Term { quantity, coefficient: factor });
        Ok(())
    }

    /// Adds `factor` times the value of a `let`.
    fn add_value(&mut self, value: Value, factor: f64, rest: &mut Rest, span: Span) -> Eval<()> {
        let Value::Linear(linear) = value else { unreachable!("the checker has found this to be linear") };
        self.problem
            .terms
            .extend(linear.terms.iter().map(|term| Term { coefficient: factor * term.coefficient, ..*term }));
        self.tick(4 * linear.terms.len(), span)?;
        self.add_constant(linear.constant, factor, rest, span)
    }

    /// The sum of expressions with their factors, in which each quantity comes once.
    fn sum(&mut self, parts: &[(&'m Expr, f64)], span: Span) -> Eval<(Sum, Rest)> {
        let start = self.problem.terms.len();
        let mut rest = Rest::default();
        parts.iter().try_for_each(|&(expr, factor)| self.accumulate(expr, factor, &mut rest))?;

        let terms = &mut self.problem.terms;
        if !terms[start..].is_sorted_by_key(|term| term.quantity) {
            terms[start..].sort_by_key(|term| term.quantity);
        }
        let (mut next, mut end) = (start, start);
        while let Some(&Term { quantity, .. }) = terms.get(next) {
            let same = terms[next..].iter().take_while(|term| term.quantity == quantity);
            let (count, coefficient) =
                same.fold((0, 0.0), |(count, total), term| (count + 1, total + term.coefficient));
            terms[end] = Term { quantity, coefficient };
            end += usize::from(coefficient != 0.0);
            next += count;
        }
        terms.truncate(end);
        if terms[start..].iter().any(|term| !term.coefficient.is_finite()) {
            return Err(self.fail(span, "a coefficient overflows"));
        }
        self.tick(4 * (next - start), span)?;
        Ok((Sum { start: start as u32, end: end as u32 }, rest))
    }

    /// The value of a `let`.
    pub(super) fn linear(&mut self, expr: &'m Expr) -> Eval<Rc<Linear>> {
        let (sum, rest) = self.sum(&[(expr, 1.0)], expr.span)?;
        let terms: Vec<Term> = self.problem.terms.drain(sum.start as usize..).collect();
        let lease = self.lease(2 * size_of::<Linear>() + size_of_val(&terms[..]), expr.span)?;
        Ok(Rc::new(Linear { constant: rest.constant, terms, _lease: lease }))
    }

    pub(super) fn objective(&mut self, sense: Sense, ranks: &'m [Expr]) -> Eval<()> {
        self.problem.sense = sense;
        for rank in ranks {
            let (sum, Rest { constant, cost_factor }) = self.sum(&[(rank, 1.0)], rank.span)?;
            if constant.is_infinite() {
                return Err(self.fail(rank.span, "the objective is infinite"));
            }
            if cost_factor * sense.sign() < 0.0 {
                let message = format!("this objective rewards `cost`, whose factor is {}", Exact(cost_factor));
                return Err(self.fail(rank.span, message).with_help(check::COST_HELP));
            }
            self.split_objective(rank)?;
            self.problem.objectives.push(ir::Objective { constant, cost_factor, sum });
        }
        Ok(())
    }

    /// Keeps apart the terms that an objective adds up, for reports.
    fn split_objective(&mut self, objective: &'m Expr) -> Eval<()> {
        let ExprKind::Arithmetic(first, steps) = &objective.kind else { return Ok(()) };
        if !matches!(objective.ty, Type::Linear) {
            return Ok(());
        }
        let signed = steps.iter().map(|step| (&step.operand, if step.operator == Operator::Add { 1.0 } else { -1.0 }));
        for (expr, sign) in [(&**first, 1.0)].into_iter().chain(signed) {
            let (sum, Rest { constant, cost_factor }) = self.sum(&[(expr, sign)], expr.span)?;
            let terms: Vec<_> = self.problem.terms.drain(sum.start as usize..).collect();
            self.budget.kept += size_of_val(&terms[..]);
            let words: Vec<_> = self.model.source.text()[expr.span.range()].split_whitespace().collect();
            let (text, rank) = (words.join(" "), self.problem.objectives.len());
            self.problem.objective_parts.push(ir::ObjectivePart { text, rank, constant, cost_factor, terms });
        }
        Ok(())
    }

    pub(super) fn constraint(
        &mut self,
        family: &'m Family,
        left: &'m Expr,
        comparison: Comparison,
        right: &'m Expr,
    ) -> Eval<()> {
        let span = left.span.to(right.span);
        let members = self.declare(family, self.problem.constraints.len())?;
        self.each_member(&family.header, &members, |this, key| {
            let (sum, rest) = this.sum(&[(left, 1.0), (right, -1.0)], span)?;
            let bound = 0.0 - rest.constant;
            let lower = if comparison == Comparison::AtMost { f64::NEG_INFINITY } else { bound };
            let upper = if comparison == Comparison::AtLeast { f64::INFINITY } else { bound };
            if lower == f64::INFINITY || upper == f64::NEG_INFINITY {
                return Err(this.fail(span, "no finite value meets this constraint"));
            }
            let name = this.name_member(family.symbol, key);
            this.problem.constraints.push(ir::Constraint { name, sum, lower, upper });
            Ok(())
        })
    }

    pub(super) fn branch(&mut self, rule: &'m BranchRule, priority: Option<&'m Expr>) -> Eval<()> {
        // An infinite priority becomes the highest or the lowest.
        let priority = priority.map_or(Ok(1.0), |priority| self.number(priority))? as i64;
        let indices = |this: &Self, symbol| -> Eval<_> {
            let first = this.entity(symbol).first;
            Ok(first..first + this.members(symbol)?.len())
        };
        let (name, rule) = match rule {
            BranchRule::Variable(symbol) => {
                (self.name(*symbol).to_owned(), BranchingRule::Variables(indices(self, *symbol)?))
            }
            BranchRule::Sums(family, sum) => {
                (self.name(family.symbol).to_owned(), BranchingRule::Sums(self.whole_sums(family, sum)?))
            }
            BranchRule::Together(symbol) => {
                let sets = indices(self, *symbol)?.map(SetId::new).collect();
                (format!("together({})", self.name(*symbol)), BranchingRule::Together(sets))
            }
            BranchRule::Consumption(symbols) => {
                let named = self.resources.iter().filter(|(symbol, ..)| symbols.binary_search(symbol).is_ok());
                self.budget.steps += self.resources.len() as u64;
                let resources = named.map(|&(_, graph, resource)| (graph, resource)).collect();
                (format!("consumption({})", self.name(symbols[0])), BranchingRule::Consumption(resources))
            }
        };
        let count = match &rule {
            BranchingRule::Sums(sums) => sums.len(),
            BranchingRule::Variables(_) => 1,
            BranchingRule::Together(sets) => sets.len(),
            BranchingRule::Consumption(resources) => resources.len(),
        };
        self.budget.steps += count as u64;
        self.budget.kept += size_of::<ir::Branching>() + name.len() + count * size_of::<Sum>();
        let name = self.problem.names.add(name);
        self.problem.branching.push(ir::Branching { name, priority, rule });
        Ok(())
    }

    /// The sums of a `branch` statement, without their constants and without those that are empty.
    fn whole_sums(&mut self, family: &'m Family, expr: &'m Expr) -> Eval<Vec<Sum>> {
        let mut sums = Vec::new();
        self.each(&family.header, |this| {
            let (sum, _) = this.sum(&[(expr, 1.0)], expr.span)?;
            for term in this.problem.terms(sum) {
                let flaw = match term.quantity {
                    Quantity::Variable(id) if !this.problem.variables[id.index()].integer => {
                        format!("`{}` is `real`", excerpt(&this.problem.names[this.problem.variables[id.index()].name]))
                    }
                    _ if term.coefficient.fract() != 0.0 => {
                        format!("this has the coefficient {}", Exact(term.coefficient))
                    }
                    _ => continue,
                };
                return Err(this.fail(expr.span, format!("branching needs whole values, but {flaw}")));
            }
            sums.extend((sum.start < sum.end).then_some(sum));
            Ok(())
        })?;
        Ok(sums)
    }
}
