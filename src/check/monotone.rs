//! Finds the expressions in which a path would gain by having used more, as far as the text shows it.
//!
//! A resource that is read through a curve, or with both signs and factors from the data, is left to lowering.

use super::{Checker, Expr, ExprKind, MONOTONE_HELP, Operator, Symbol, SymbolId, SymbolKind, Type};
use crate::diagnostic::Span;
use crate::ir::ResourceKind;

/// One place at which an expression reads a resource.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub symbol: SymbolId,
    pub span: Span,
    /// Whether the expression rises with the resource there. Only the data tells that of a curve.
    rises: Option<bool>,
}

/// A resource's net coefficient, if the expression is linear and its factors are plain numbers.
pub(super) fn literal_slope(expr: &Expr, resource: SymbolId) -> Option<f64> {
    match &expr.kind {
        _ if expr.ty != Type::Dependent => Some(0.0),
        ExprKind::Member(member) => Some(f64::from(member.symbol == resource)),
        ExprKind::Negate(operand) => Some(-literal_slope(operand, resource)?),
        ExprKind::Scaled { operand, factors, is_negative } => {
            let slope = literal_slope(operand, resource)? * if *is_negative { -1.0 } else { 1.0 };
            factors.iter().try_fold(slope, |slope, step| {
                let factor = if let ExprKind::Negate(inner) = &step.operand.kind { inner } else { &step.operand };
                let ExprKind::Number(size) = factor.kind else { return None };
                Some(if step.operator == Operator::Divide { slope / size.abs() } else { slope * size.abs() })
            })
        }
        ExprKind::Arithmetic(first, steps) => steps.iter().try_fold(literal_slope(first, resource)?, |sum, step| {
            Some(
                sum + literal_slope(&step.operand, resource)? * if step.operator == Operator::Add { 1.0 } else { -1.0 },
            )
        }),
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn note_readings(&mut self, symbol: SymbolId, value: &Expr) {
        let mut readings = Vec::new();
        self.readings(value, Some(true), &mut readings);
        self.body.readings.extend((!readings.is_empty()).then_some((symbol, readings)));
    }

    /// Reports a resource whose getting worse would make `target` better. `rises` says that a higher value is worse.
    pub(super) fn prove_monotone(&mut self, value: &Expr, rises: bool, target: &str, excused: &[SymbolId]) {
        if let Some(resource) = self.wrong_way(value, rises, excused) {
            let (name, worse, _) = self.directions(resource.symbol);
            let message = format!("{target} would {} when `{name}` {worse}", if rises { "fall" } else { "rise" });
            self.report(self.error(resource.span, message).with_help(MONOTONE_HELP));
        }
    }

    /// A resource's name, and the words for its getting worse and better.
    pub(super) fn directions(&self, resource: SymbolId) -> (&str, &'static str, &'static str) {
        match self.symbol(resource) {
            Symbol { name, kind: SymbolKind::Resource(ResourceKind::Stock), .. } => (name, "falls", "rises"),
            Symbol { name, .. } => (name, "rises", "falls"),
        }
    }

    /// The first resource whose getting worse only moves `expr` the wrong way: down if it `rises`, and else up.
    pub(super) fn wrong_way(&self, expr: &Expr, rises: bool, excused: &[SymbolId]) -> Option<Reading> {
        let mut readings = Vec::new();
        self.readings(expr, Some(rises), &mut readings);
        let is_wrong = |own: &Reading| {
            own.rises == Some(self.symbol(own.symbol).kind == SymbolKind::Resource(ResourceKind::Stock))
        };
        let is_sure = |own: &&Reading| {
            let net = literal_slope(expr, own.symbol)
                .filter(|slope| slope.abs() > 1e-9 && !self.symbol(own.symbol).has_header);
            let outweighs = net.is_some_and(|slope| own.rises == Some((slope > 0.0) == rises));
            is_wrong(own) && (outweighs || readings.iter().all(|other| other.symbol != own.symbol || is_wrong(other)))
        };
        readings.iter().filter(|own| !excused.contains(&own.symbol)).find(is_sure).copied()
    }

    /// Adds the first reading of each resource with each sign.
    fn readings(&self, expr: &Expr, rises: Option<bool>, all: &mut Vec<Reading>) {
        let times = |keeps: bool| rises.map(|rises| rises == keeps);
        let mut add = |own: Reading| {
            if all.iter().all(|known| (known.symbol, known.rises) != (own.symbol, own.rises)) {
                all.push(own);
            }
        };
        match &expr.kind {
            _ if expr.ty != Type::Dependent => {}
            ExprKind::Member(member) => add(Reading { symbol: member.symbol, span: member.span, rises }),
            ExprKind::Slot(symbol) => {
                for own in self.body.readings.get(symbol).into_iter().flatten() {
                    add(Reading { span: expr.span, rises: own.rises.and_then(times), ..*own });
                }
            }
            ExprKind::Negate(operand) => self.readings(operand, times(false), all),
            ExprKind::Scaled { operand, is_negative, .. } => self.readings(operand, times(!is_negative), all),
            ExprKind::Arithmetic(first, steps) => {
                self.readings(first, rises, all);
                steps.iter().for_each(|step| self.readings(&step.operand, times(step.operator == Operator::Add), all));
            }
            ExprKind::Choice(arms, last) => {
                arms.iter().map(|(value, _)| value).chain([&**last]).for_each(|value| self.readings(value, rises, all));
            }
            // Only `min`, `max` and `sum` take a resource.
            ExprKind::Call(_, arguments) => arguments.iter().for_each(|argument| self.readings(argument, rises, all)),
            ExprKind::Aggregate(_, _, value) => self.readings(value, rises, all),
            ExprKind::Apply(_, input) => self.readings(input, None, all),
            _ => {}
        }
    }
}
