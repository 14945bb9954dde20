//! Spans, waiting and recharging.

use super::{Action, Checker, Event, Member, SymbolKind, Type};
use crate::diagnostic::Span;
use crate::ir::ResourceKind;
use crate::syntax::{self, Declared};

impl Checker<'_> {
    pub(super) fn span(
        &mut self,
        declared: &Declared,
        clock: &syntax::Expr,
        range: Option<&syntax::Expr>,
        price: Option<&syntax::Expr>,
    ) -> Option<Action> {
        let (family, (clock, range, price)) = self.family(declared, SymbolKind::Span, |this| {
            let clock = this.clock(clock);
            let range = range.map(|range| this.interval(range, &Type::Real, "a span's range"));
            (Type::Dependent, (clock, range, price.map(|price| this.typed(price, &Type::Real, "a span's price"))))
        });
        self.master.added_cost = self.master.added_cost.or(price.as_ref().map(|price| price.span));
        Some(Action::Span { family, clock: clock?, range, price })
    }

    pub(super) fn event(&mut self, event: Event, target: &syntax::Expr, span: Span) -> Option<Action> {
        if event == Event::Stop {
            self.body.first_effect.get_or_insert(span);
        }
        let member = if event == Event::Wait { self.clock(target) } else { self.member_of(target, SymbolKind::Span) }?;
        self.body.waited.extend((event == Event::Wait).then_some(member.symbol));
        Some(Action::Event(event, member))
    }

    pub(super) fn delay(&mut self, target: &syntax::Expr, amount: &syntax::Expr, span: Span) -> Option<Action> {
        self.body.first_effect.get_or_insert(span);
        let member = self.member_of(target, SymbolKind::Span);
        let amount = self.typed(amount, &Type::Real, "a delay");
        Some(Action::Delay { span: member?, amount })
    }

    pub(super) fn recharge(
        &mut self,
        stock: &syntax::Expr,
        takes: &[syntax::Expr],
        is_along: bool,
        rate: &syntax::Expr,
        span: Span,
    ) -> Option<Action> {
        self.body.first_effect.get_or_insert(span);
        let stock = self.member_of(stock, SymbolKind::Resource(ResourceKind::Stock));
        let (costs, times): (Vec<_>, Vec<_>) = takes.iter().partition(|own| self.is_cost(own));
        if let ([_, second], _) | (_, [_, second]) = (&costs[..], &times[..]) {
            self.report(self.error(second.span, "a `recharge` takes one resource, or `cost`, or one of each"));
        }
        self.master.added_cost = self.master.added_cost.or(costs.first().map(|_| span));
        let time = times.first().map(|time| self.clock(time));
        let rate = match is_along {
            true => self.typed(rate, &Type::Curve, "what follows `along`"),
            false => self.typed(rate, &Type::Real, "what follows `at`"),
        };
        let time = time.map_or(Some(None), |time| time.map(Some))?;
        Some(Action::Recharge { stock: stock?, time, pays: !costs.is_empty(), rate })
    }

    fn clock(&mut self, target: &syntax::Expr) -> Option<Member> {
        let is_plain = |kind| kind == SymbolKind::Resource(ResourceKind::Disposable);
        let reference = self.reference_to(target, "a resource that is not `exact`", is_plain)?;
        self.member(&reference)
    }

    fn member_of(&mut self, target: &syntax::Expr, kind: SymbolKind) -> Option<Member> {
        let reference = self.reference_to(target, kind.describe(), |found| found == kind)?;
        self.member(&reference)
    }
}
