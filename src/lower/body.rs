//! The statements of a body.

use super::Lowerer;
use super::dependent::Node;
use super::fault::Eval;
use super::monotone::Target;
use crate::check::{Expr, ExprKind, Interval, Member};
use crate::diagnostic::Span;
use crate::ir::{self, ExprId, ResourceId, SetId, Statement, VariableId};
use crate::number::Exact;

impl<'m> Lowerer<'m> {
    pub(super) fn resource_id(&mut self, member: &'m Member) -> Eval<ResourceId> {
        self.index_of(member).map(ResourceId::new)
    }

    #[inline]
    pub(super) fn add_statement(&mut self, statement: Statement, span: Span) -> Eval<()> {
        self.graph.ir.statements.push(statement);
        self.graph.statement_spans.extend(self.started.as_ref().map(|_| span));
        Ok(())
    }

    /// Adds a statement that would count twice in a vertex that is both source and sink.
    pub(super) fn add_effect(&mut self, statement: Statement, span: Span) -> Eval<()> {
        self.graph.effect.get_or_insert(span);
        self.add_statement(statement, span)
    }

    /// Adds the statement that takes the value of the expression at hand.
    fn add_reader(&mut self, value: ExprId, target: Target, limit: f64, span: Span) -> Eval<()> {
        let position = self.reader_position(target, span)?;
        let value = self.monotone(value, target, position, span)?;
        match target {
            Target::Resource(resource) => self.add_effect(Statement::Update { resource, value }, span),
            Target::Cost => self.add_effect(Statement::DependentCost(value), span),
            Target::Requirement => self.add_statement(Statement::Require { value, limit }, span),
        }?;
        self.graph.ir.statements[position..].rotate_right(1);
        self.graph
            .statement_spans
            .get_mut(position..)
            .filter(|own| !own.is_empty())
            .into_iter()
            .for_each(|own| own.rotate_right(1));
        Ok(())
    }

    /// A `let` stands for the values where it is written. A cost or a `require` changes nothing, so it can run there.
    fn reader_position(&self, target: Target, span: Span) -> Eval<usize> {
        let (reads, end) = (&self.graph.reading.reads, self.graph.ir.statements.len());
        let stale_at = |position| {
            let is_stale = |&&(resource, changes): &&(ResourceId, Option<usize>)| match changes {
                None if position == end => false,
                _ => self.changes(resource, position) != changes.unwrap_or_else(|| self.changes(resource, end)),
            };
            reads.iter().find(is_stale).map(|read| read.0)
        };
        let Some(changed) = stale_at(end) else { return Ok(end) };
        let earlier = (self.graph.body_start..end).rfind(|&position| stale_at(position).is_none());
        earlier.filter(|_| !matches!(target, Target::Resource(_))).ok_or_else(|| {
            let name = &self.problem.names[self.graph.ir.resource(changed).name];
            self.fail(span, format!("this uses a `let` that has read `{name}`, which has changed since"))
                .with_help(format!("put this statement before the one that changes `{name}`"))
        })
    }

    /// How many statements of the body before `position` may change a resource.
    pub(super) fn changes(&self, changed: ResourceId, position: usize) -> usize {
        let graph = &self.graph.ir;
        let changes = |statement: &&Statement| match **statement {
            Statement::Consume { resource, .. }
            | Statement::Assign { resource, .. }
            | Statement::Update { resource, .. }
            | Statement::Window { resource, .. }
            | Statement::Wait(resource) => resource == changed,
            Statement::Start(span) => graph.resource(span).span.is_some_and(|own| own.clock == changed),
            Statement::Recharge { stock, time, .. } => stock == changed || time == Some(changed),
            _ => false,
        };
        graph.statements[self.graph.body_start..position].iter().filter(changes).count()
    }

    pub(super) fn consume(&mut self, resource: &'m Member, amount: &'m Expr, span: Span) -> Eval<()> {
        let resource = self.resource_id(resource)?;
        match self.whole_reading(amount)? {
            Node::Constant(amount) => self.add_effect(Statement::Consume { resource, amount }, span),
            Node::Expr(amount) => {
                let old = self.add_node(ir::Expr::Resource(resource));
                let value = self.add_node(ir::Expr::Add(old, amount));
                self.add_reader(value, Target::Resource(resource), 0.0, span)
            }
        }
    }

    pub(super) fn assign(&mut self, resource: &'m Member, value: &'m Expr, span: Span) -> Eval<()> {
        let resource = self.resource_id(resource)?;
        match self.whole_reading(value)? {
            // The IR has infinity only as a consumption, which comes to the same.
            Node::Constant(amount) if amount.is_infinite() => {
                self.add_effect(Statement::Consume { resource, amount }, span)
            }
            Node::Constant(value) => self.add_effect(Statement::Assign { resource, value }, span),
            Node::Expr(value) => self.add_reader(value, Target::Resource(resource), 0.0, span),
        }
    }

    pub(super) fn window(&mut self, resource: &'m Member, range: &'m Interval, span: Span) -> Eval<()> {
        let resource = self.resource_id(resource)?;
        let is_span = self.graph.ir.resources.get(resource.index()).is_some_and(|own| own.span.is_some());
        let (lower, upper) = if is_span { (0.0, self.span_limit(range)?) } else { self.interval(range)? };
        self.add_statement(Statement::Window { resource, lower, upper }, span)
    }

    pub(super) fn require(&mut self, value: &'m Expr, at_least: bool, limit: &'m Expr, span: Span) -> Eval<()> {
        let sign = if at_least { -1.0 } else { 1.0 };
        let node = self.whole_reading(value)?;
        let limit = sign * self.number(limit)? + 0.0;
        let (value, limit) = match self.scale(node, sign, value.span)? {
            Node::Constant(value) if value <= limit => return Ok(()),
            Node::Constant(value) if value.is_infinite() => (self.add_node(ir::Expr::Constant(1.0)), 0.0),
            Node::Constant(value) => (self.add_node(ir::Expr::Constant(value)), limit),
            Node::Expr(value) => return self.add_reader(value, Target::Requirement, limit, span),
        };
        self.add_statement(Statement::Require { value, limit }, span)
    }

    pub(super) fn add_cost(&mut self, amount: &'m Expr, span: Span) -> Eval<()> {
        match self.whole_reading(amount)? {
            Node::Constant(cost) if cost.is_infinite() => {
                let fault = self.fail(amount.span, format!("a cost must be finite, but this is {cost}"));
                Err(fault.with_help("leave out an arc that cannot be taken, with a condition such as `if d < inf`"))
            }
            Node::Constant(cost) => self.add_effect(Statement::Cost(cost), span),
            Node::Expr(cost) => self.add_reader(cost, Target::Cost, 0.0, span),
        }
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
