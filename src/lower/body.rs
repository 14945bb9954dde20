//! The statements of a body.

use super::Lowerer;
use super::dependent::Node;
use super::fault::Eval;
use crate::check::{Expr, ExprKind, Interval, Member};
use crate::diagnostic::Span;
use crate::ir::{self, ResourceId, SetId, Statement, VariableId};
use crate::number::Exact;

impl<'m> Lowerer<'m> {
    /// Adds a statement that would count twice in a vertex that is both source and sink.
    fn add_effect(&mut self, statement: Statement, span: Span) -> Eval<()> {
        self.graph.effect.get_or_insert(span);
        self.graph.ir.statements.push(statement);
        Ok(())
    }

    pub(super) fn consume(&mut self, resource: &'m Member, amount: &'m Expr, span: Span) -> Eval<()> {
        let resource = ResourceId::new(self.index_of(resource)?);
        let statement = match self.dependent(amount)? {
            Node::Constant(amount) => Statement::Consume { resource, amount },
            Node::Expr(amount) => {
                let old = self.add_node(ir::Expr::Resource(resource));
                Statement::Update { resource, value: self.add_node(ir::Expr::Add(old, amount)) }
            }
        };
        self.add_effect(statement, span)
    }

    pub(super) fn assign(&mut self, resource: &'m Member, value: &'m Expr, span: Span) -> Eval<()> {
        let resource = ResourceId::new(self.index_of(resource)?);
        let statement = match self.dependent(value)? {
            // The IR has infinity only as a consumption, which comes to the same.
            Node::Constant(amount) if amount.is_infinite() => Statement::Consume { resource, amount },
            Node::Constant(value) => Statement::Assign { resource, value },
            Node::Expr(value) => Statement::Update { resource, value },
        };
        self.add_effect(statement, span)
    }

    pub(super) fn window(&mut self, resource: &'m Member, range: &'m Interval) -> Eval<()> {
        let resource = ResourceId::new(self.index_of(resource)?);
        let (lower, upper) = self.interval(range)?;
        self.graph.ir.statements.push(Statement::Window { resource, lower, upper });
        Ok(())
    }

    pub(super) fn require(&mut self, value: &'m Expr, at_least: bool, limit: &'m Expr) -> Eval<()> {
        let sign = if at_least { -1.0 } else { 1.0 };
        let node = self.dependent(value)?;
        let limit = sign * self.number(limit)? + 0.0;
        let (value, limit) = match self.scale(node, sign, value.span)? {
            Node::Constant(value) if value <= limit => return Ok(()),
            Node::Constant(value) if value.is_infinite() => (self.add_node(ir::Expr::Constant(1.0)), 0.0),
            Node::Constant(value) => (self.add_node(ir::Expr::Constant(value)), limit),
            Node::Expr(value) => (value, limit),
        };
        self.graph.ir.statements.push(Statement::Require { value, limit });
        Ok(())
    }

    pub(super) fn add_cost(&mut self, amount: &'m Expr, span: Span) -> Eval<()> {
        let statement = match self.dependent(amount)? {
            Node::Constant(cost) if cost.is_infinite() => {
                let fault = self.fail(amount.span, format!("a cost must be finite, but this is {cost}"));
                return Err(
                    fault.with_help("leave out an arc that cannot be taken, with a condition such as `if d < inf`")
                );
            }
            Node::Constant(cost) => Statement::Cost(cost),
            Node::Expr(cost) => Statement::DependentCost(cost),
        };
        self.add_effect(statement, span)
    }

    pub(super) fn maps(&mut self, term: &'m Expr, span: Span) -> Eval<()> {
        let (mut factor, mut rest) = (1.0, term);
        let member = loop {
            (factor, rest) = match &rest.kind {
                ExprKind::Member(member) => break member,
                ExprKind::Negate(operand) => (-factor, &**operand),
                ExprKind::Scaled { operand, factors, .. } => (self.factor(factor, factors, rest.span)?, &**operand),
                _ => unreachable!("`maps` takes a scaled variable"),
            };
        };
        let variable = VariableId::new(self.index_of(member)?);
        if factor.fract() != 0.0
            && self.problem.variables.get(variable.index()).is_some_and(|variable| variable.integer)
        {
            let name = self.name(member.symbol);
            return Err(self.fail(
                term.span,
                format!("the factor must be whole, as `{name}` is not `real`, but it is {}", Exact(factor)),
            ));
        }
        if factor == 0.0 { Ok(()) } else { self.add_effect(Statement::Maps { variable, factor }, span) }
    }

    pub(super) fn packs(&mut self, member: &'m Member, span: Span) -> Eval<()> {
        if let Some(first) = self.graph.packs.replace(span) {
            return Err(self.fail_repeat("a vertex or an arc belongs to at most one packing set", span, first));
        }
        let set = SetId::new(self.index_of(member)?);
        self.add_effect(Statement::Packs(set), span)
    }
}
