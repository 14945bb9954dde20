//! The statements of a body.

use super::expression::{apply_steps, literal_value, negate};
use super::member::split_reference;
use super::monotone::{Reading, literal_slope};
use super::{Action, Checker, Comparison, Domain, Expr, ExprKind, Member, Symbol, SymbolId, SymbolKind, Type};
use crate::diagnostic::Span;
use crate::ir::ResourceKind;
use crate::syntax::{self, Change, ExprKind as Written};
use rustc_hash::FxHashMap;

/// What the current body has done so far.
#[derive(Default)]
pub(super) struct BodyFacts {
    /// The first statement that is neither a window nor a `require`.
    pub first_effect: Option<Span>,
    /// A `packs` that runs whatever the data.
    packs: Option<Span>,
    /// The clocks that a `wait` has named.
    pub waited: Vec<SymbolId>,
    /// What each `let` reads.
    pub readings: FxHashMap<SymbolId, Vec<Reading>>,
}

impl Checker<'_> {
    pub(super) fn update(
        &mut self,
        target: &syntax::Expr,
        change: Change,
        value: &syntax::Expr,
        span: Span,
    ) -> Option<Action> {
        if change != Change::Window {
            self.body.first_effect.get_or_insert(span);
        }
        let is_resource = |kind| matches!(kind, SymbolKind::Resource(_));
        if self.is_cost(target) {
            return self.add_cost(change, value, span);
        }

        let is_target = |kind| is_resource(kind) || (kind == SymbolKind::Span && change == Change::Window);
        let reference = self.reference_to(target, "a resource", is_target);
        let kind = reference.as_ref().map(|reference| self.symbol(reference.symbol).kind);
        let resource = reference.and_then(|reference| self.member(&reference));
        if change == Change::Window {
            let range = self.interval(value, &Type::Real, "a window");
            return Some(Action::Window { resource: resource?, range });
        }
        let value = self.amount(value, change);
        let resource = resource?;
        let name = format!("`{}`", self.symbol(resource.symbol).name);
        match kind {
            Some(SymbolKind::Resource(ResourceKind::Exact)) if change == Change::Assign || !value.ty.is_data() => {
                let message =
                    format!("{name} is an exact resource, which takes only `+=`, `-=` and windows, with data");
                self.report(self.error(span, message));
            }
            _ => {
                // `+=` keeps the old value once, which makes up for a slope down to -1.
                let may_rise = literal_slope(&value, resource.symbol).is_none_or(|slope| slope > -1.0 - 1e-9);
                let kept = (change != Change::Assign && may_rise).then_some(resource.symbol);
                self.prove_monotone(
                    &value,
                    kind != Some(SymbolKind::Resource(ResourceKind::Stock)),
                    &name,
                    kept.as_slice(),
                );
            }
        }
        Some(match change {
            Change::Assign => Action::Assign { resource, value },
            _ => Action::Consume { resource, amount: value, subtracts: change == Change::Subtract },
        })
    }

    /// Whether it names the path's cost, and no resource of that name.
    pub(super) fn is_cost(&self, target: &syntax::Expr) -> bool {
        matches!(split_reference(target), Some((name, [])) if name.text == "cost")
            && !self.scopes.find("cost").is_some_and(|id| matches!(self.symbol(id).kind, SymbolKind::Resource(_)))
    }

    fn add_cost(&mut self, change: Change, value: &syntax::Expr, span: Span) -> Option<Action> {
        if !matches!(change, Change::Add | Change::Subtract) {
            let error = self.error(span, "`cost` takes only `+=` and `-=`");
            self.report(error.with_help("to limit or reset a total along the path, declare a resource for it"));
            return None;
        }
        self.master.added_cost.get_or_insert(span);
        let amount = self.amount(value, change);
        self.prove_monotone(&amount, true, "the cost", &self.body.waited.clone());
        Some(Action::Cost(amount))
    }

    /// A number that may read resources; for `-=` it is negated.
    fn amount(&mut self, value: &syntax::Expr, change: Change) -> Expr {
        let value = self.numeric(value, "the right side");
        let is_linear = value.ty == Type::Linear;
        let value = self.demand(value, !is_linear, "a value in a body", "data");
        if change == Change::Subtract { negate(value) } else { value }
    }

    pub(super) fn require(&mut self, relation: &syntax::Expr) -> Option<Action> {
        let Written::Compare(comparison @ (Comparison::AtMost | Comparison::AtLeast), value, limit) =
            &relation.without_parentheses().kind
        else {
            let error = self.error(relation.span, "`require` takes one `<=` or `>=`");
            self.report(error.with_help("`<=` limits a resource and `>=` a stock, as in `require load <= 0;`"));
            return None;
        };
        let at_least = *comparison == Comparison::AtLeast;
        let value = self.amount(value, Change::Add);
        let limit = self.typed(limit, &Type::Real, "the right side of `require`");
        if let Some(resource) = self.wrong_way(&value, !at_least, &[]) {
            let (name, worse, better) = self.directions(resource.symbol);
            let error = self.error(resource.span, format!("this `require` gets easier to meet when `{name}` {worse}"));
            self.report(error.with_help(format!(
                "a path must never be worse off when `{name}` {better}. To wait for a value, write a window `{name} in \
                 lower..upper;`. To forbid falling short of it, do that with an `exact resource`"
            )));
        }
        Some(Action::Require { value, at_least, limit })
    }

    pub(super) fn maps(&mut self, terms: &[syntax::Expr], span: Span) -> Action {
        self.body.first_effect.get_or_insert(span);
        let terms: Vec<_> = terms.iter().map(|term| self.expression(term)).collect();
        for term in &terms {
            self.mapped_term(term);
        }
        Action::Maps(terms)
    }

    fn mapped_term(&mut self, term: &Expr) {
        let found = mapped_member(term).map(|(member, factor)| (member, self.symbol(member.symbol).kind, factor));
        let Some((member, SymbolKind::Variable { mapped, domain }, factor)) = found else {
            self.master.is_unsure = true;
            if !term.is_invalid() {
                let error = self.error(term.span, "`maps` takes a mapped variable, perhaps with a factor");
                self.report(error.with_help("as in `maps x[i, j], 2 * y[k];`"));
            }
            return;
        };
        let is_first = self.master.mapped.insert(member.symbol);
        self.master.is_unsure |= !mapped;
        let Symbol { name, definition, .. } = self.symbol(member.symbol);
        if !mapped && is_first {
            let error = self.error(member.span, format!("`{name}` is not a mapped variable"));
            self.report(error.at(self.source, *definition, "declare it with `mapped var`"));
        } else if domain != Domain::Real && factor.is_some_and(|factor| factor.fract() != 0.0) {
            self.report(self.error(term.span, format!("the factor must be whole, as `{name}` is not `real`")));
        }
    }

    pub(super) fn packs(&mut self, member: &syntax::Expr, span: Span) -> Option<Action> {
        self.body.first_effect.get_or_insert(span);
        if !self.place.in_control
            && let Some(first) = self.body.packs.replace(span)
        {
            self.report_repeat("a vertex or an arc belongs to at most one packing set", span, first);
        }
        let reference = self.reference_to(member, "a packing set", |kind| kind == SymbolKind::Packing)?;
        self.member(&reference).map(Action::Packs)
    }
}

/// The member in a term of `maps`, and its factor if that is made of literals.
fn mapped_member(term: &Expr) -> Option<(&Member, Option<f64>)> {
    match &term.kind {
        ExprKind::Member(member) => Some((member, Some(1.0))),
        ExprKind::Negate(operand) => mapped_member(operand),
        ExprKind::Scaled { operand, factors, .. } => {
            let (member, factor) = mapped_member(operand)?;
            Some((member, factor.and_then(|factor| apply_steps(factor, factors, literal_value))))
        }
        _ => None,
    }
}
