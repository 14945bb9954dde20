//! Spans, waiting and recharging.

use super::Lowerer;
use super::fault::Eval;
use crate::check::{Action, Event, Expr, Family, Interval, Member, Model, SymbolId, Type};
use crate::diagnostic::Span;
use crate::ir::{self, Body, Choices, Curve, Measure, ResourceId, ResourceKind, Statement};
use crate::number::{Exact, Number};

/// The spans that some `start` names, unless the model leaves nothing to choose.
pub(super) fn started_spans(model: &Model) -> Option<Vec<SymbolId>> {
    let actions = || model.all_statements().into_iter().map(|statement| &statement.action);
    actions().find(|action| matches!(action, Action::Span { .. } | Action::Event(..) | Action::Recharge { .. }))?;
    let started =
        |action: &Action| if let Action::Event(Event::Start, span) = action { Some(span.symbol) } else { None };
    Some(actions().filter_map(started).collect())
}

impl<'m> Lowerer<'m> {
    pub(super) fn span(
        &mut self,
        family: &'m Family,
        clock: &'m Member,
        range: Option<&'m Interval>,
        price: Option<&'m Expr>,
    ) -> Eval<()> {
        let members = self.declare(family, self.graph.ir.resources.len())?;
        let is_started = self.started.iter().flatten().any(|&symbol| symbol == family.symbol);
        self.each_member(&family.header, &members, |this, key| {
            let upper = range.map_or(Ok(f64::INFINITY), |range| this.span_limit(range))?;
            let price = price.map_or(Ok(0.0), |price| this.size(price, "a span's price"))?;
            let span = Some(Measure { clock: this.resource_id(clock)?, price });
            let name = this.name_member(family.symbol, key);
            let id = ResourceId::new(this.graph.ir.resources.len());
            this.graph.whole_spans.extend((!is_started).then_some((id, this.model.symbol(family.symbol).definition)));
            let (kind, in_family) = (ResourceKind::Disposable, !key.is_empty());
            this.graph.ir.resources.push(ir::Resource {
                name,
                kind,
                lower: 0.0,
                upper,
                in_family,
                span,
                time_of_day: None,
            });
            Ok(())
        })
    }

    /// The upper end of a span's range or window.
    pub(super) fn span_limit(&mut self, range: &'m Interval) -> Eval<f64> {
        match self.interval(range)? {
            (lower, _) if lower > 0.0 => Err(self
                .fail(range.lower.span, format!("a span cannot have the least length {}", Exact(lower)))
                .with_help("a span is only limited from above: begin its range at 0")),
            (lower, upper) if upper < 0.0 => Err(self.empty_range(range, lower, upper)),
            (_, upper) => Ok(upper),
        }
    }

    /// A number that is finite and not negative.
    fn size(&mut self, expr: &'m Expr, what: &str) -> Eval<f64> {
        let size = self.number(expr)?;
        if (0.0..f64::INFINITY).contains(&size) {
            return Ok(size);
        }
        Err(self.fail(expr.span, format!("{what} must be finite and at least 0, but this is {}", Exact(size))))
    }

    pub(super) fn event(&mut self, event: Event, member: &'m Member, span: Span) -> Eval<()> {
        let resource = self.resource_id(member)?;
        match event {
            Event::Wait => self.add_statement(Statement::Wait(resource), span),
            Event::Start => self.add_statement(Statement::Start(resource), span),
            Event::Stop => self.add_effect(Statement::Stop(resource), span),
        }
    }

    pub(super) fn delay(&mut self, member: &'m Member, amount: &'m Expr, span: Span) -> Eval<()> {
        match (self.resource_id(member)?, self.size(amount, "a delay")?) {
            (_, 0.0) => Ok(()),
            (delayed, amount) => self.add_effect(Statement::Delay { span: delayed, amount }, span),
        }
    }

    pub(super) fn recharge(
        &mut self,
        stock: &'m Member,
        time: Option<&'m Member>,
        pays: bool,
        rate: &'m Expr,
        span: Span,
    ) -> Eval<()> {
        let name = self.name(stock.symbol);
        let (stock, time) = (self.resource_id(stock)?, time.map(|time| self.resource_id(time)).transpose()?);
        let curve = if rate.ty == Type::Curve {
            let curve = self.curve(rate)?.0.clone();
            if let Some(points) = curve.first_fall(1.0, false) {
                return Err(self.fail_at_points(rate.span, "a higher level never takes less", points));
            }
            let ir::Resource { lower, upper, .. } = *self.graph.ir.resource(stock);
            let [first, last] = [0, curve.points().len() - 1].map(|end| curve.points()[end][0]);
            if first > lower || last < upper {
                let [first, last, lower, upper] = [first, last, lower, upper].map(Number);
                let message = format!("this curve covers {first}..{last}, but `{name}` has the range {lower}..{upper}");
                return Err(self
                    .fail(rate.span, message)
                    .with_help("each point is a level, and what it takes to get there"));
            }
            curve
        } else {
            Curve::line(self.size(rate, "the rate of a `recharge`")?, 0.0)
        };
        let curve = self.add_curve(curve, span)?;
        self.add_effect(Statement::Recharge { stock, curve, time, pays }, span)
    }

    /// Starts at the source the spans that no `start` names, and finds out what the graph's paths choose.
    pub(super) fn finish_choices(&mut self) -> Eval<()> {
        if self.started.is_none() {
            return Ok(());
        }
        let draft = &mut self.graph;
        let source = draft.ir.source.index();
        if !draft.whole_spans.is_empty() {
            let Body { start, end } = draft.ir.vertices[source].body;
            let (own, moved) = (start as usize..end as usize, draft.ir.statements.len() as u32);
            draft.ir.statements.extend_from_within(own.clone());
            draft.ir.statements[own.clone()].fill(Statement::Cost(0.0));
            draft.statement_spans.extend_from_within(own);
            for &(id, span) in &draft.whole_spans {
                draft.ir.statements.push(Statement::Start(id));
                draft.statement_spans.push(span);
            }
            draft.ir.vertices[source].body = Body { start: moved, end: draft.ir.statements.len() as u32 };
        }
        self.graph.ir.choices = Choices::of(&self.graph.ir).map_err(|fault| {
            self.fail(self.graph.statement_spans[fault.statement], fault.message).with_help(fault.help)
        })?;
        Ok(())
    }
}
