//! What only a whole model shows: errors for rules that cannot do what they say, and warnings for what is probably wrong.

use rustc_hash::FxHashSet;

use super::expression::literal_value;
use super::model::*;
use crate::data::BENCHMARK;
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{ResourceKind, Sense};
use crate::limits::MAX_ERRORS;

pub(super) fn findings(model: &Model) -> Vec<Diagnostic> {
    let all = model.all_statements();
    let mut findings = unused_names(model, &all);
    findings.extend(misdeclared_stocks(model, &all));
    findings.extend(doing_nothing_is_best(model, &all));
    findings
}

fn warning(model: &Model, span: Span, message: String) -> Diagnostic {
    Diagnostic::warning(message).at(&model.source, span, "")
}

fn error(model: &Model, span: Span, message: String) -> Diagnostic {
    Diagnostic::error(message).at(&model.source, span, "")
}

fn unused_names(model: &Model, all: &[&Statement]) -> Vec<Diagnostic> {
    let mut packed = FxHashSet::default();
    let mut ends = FxHashSet::default();
    for statement in all {
        match &statement.action {
            Action::Packs(member) => _ = packed.insert(member.symbol),
            Action::Vertex { family, ends: Ends { source, sink }, .. } if *source || *sink => {
                ends.insert(family.symbol);
            }
            _ => {}
        }
    }
    let mut warnings = Vec::new();
    for (id, symbol) in (0..).map(SymbolId).zip(&model.symbols) {
        let Symbol { name, definition, .. } = symbol;
        let is_unused = symbol.uses.is_empty()
            && !name.starts_with('_')
            && !(name == BENCHMARK && symbol.kind == SymbolKind::Param);
        match symbol.kind {
            SymbolKind::Packing if !packed.contains(&id) && !symbol.uses.is_empty() => warnings.push(
                error(model, *definition, format!("nothing packs `{name}`, so it is never visited"))
                    .with_help("add a `packs` statement to the body of a vertex or an arc"),
            ),
            SymbolKind::Index | SymbolKind::Span | SymbolKind::Graph | SymbolKind::Constraint | SymbolKind::Branch => {}
            SymbolKind::Vertex if ends.contains(&id) || symbol.is_in_vertices => {}
            _ if is_unused => warnings.push(warning(model, *definition, format!("`{name}` is never used"))),
            _ => {}
        }
    }
    warnings
}

/// A resource that starts at its lower end and is only taken from never limits anything, unless it is read.
fn misdeclared_stocks(model: &Model, all: &[&Statement]) -> Vec<Diagnostic> {
    let mut settled = FxHashSet::default();
    for statement in all {
        statement.action.each_expr(&mut |expr| {
            if let ExprKind::Member(Member { symbol, .. }) | ExprKind::Matching(symbol, _) = expr.kind {
                settled.insert(symbol);
            }
        });
        match &statement.action {
            Action::Consume { resource, subtracts: false, .. } | Action::Window { resource, .. } => {
                settled.insert(resource.symbol);
            }
            Action::Assign { resource, value } if !value.ty.is_data() => _ = settled.insert(resource.symbol),
            _ => {}
        }
    }
    let mut errors = Vec::new();
    for statement in all {
        if let Action::Consume { resource, .. } = &statement.action
            && let Symbol { name, definition, kind: SymbolKind::Resource(ResourceKind::Disposable), .. } =
                model.symbol(resource.symbol)
            && errors.len() < MAX_ERRORS
            && settled.insert(resource.symbol)
        {
            let found = error(model, *definition, format!("`{name}` is only used up, so it should be a `stock`"))
                .at(&model.source, statement.span, "this can never make a path infeasible")
                .with_help("a `resource` starts at its lower end and is raised back to it; a `stock` starts full");
            let declares = |other: &&&Statement| matches!(&other.action, Action::Resource { family, .. } if family.symbol == resource.symbol);
            let start = all.iter().find(declares).map_or(0, |declaration| declaration.span.start as usize);
            errors.push(found.with_fix(Span::new(start, start + "resource".len()), "stock"));
        }
    }
    errors
}

/// Nothing forces a path or a variable above zero, and the objective only charges for them.
fn doing_nothing_is_best(model: &Model, all: &[&Statement]) -> Option<Diagnostic> {
    let mut signs = Signs::default();
    let mut objective = None;
    for statement in all {
        let allows_nothing = match &statement.action {
            Action::Let { symbol, value } | Action::IndexedLet { family: Family { symbol, .. }, value } => {
                signs.define(*symbol, value);
                true
            }
            Action::Param { family, default: Some(value) } => {
                signs.define(family.symbol, value);
                true
            }
            Action::Paths(range) | Action::Variable { range: Some(range), .. } => {
                literal_value(&range.lower) == Some(0.0)
            }
            Action::Cost(amount) => signs.is_plain(amount),
            Action::Maps(terms) => terms.iter().all(|term| signs.is_plain(term)),
            Action::Constraint { left, comparison: Comparison::AtMost, right, .. } => {
                is_zero_at_rest(model, left) && signs.is_plain(right)
            }
            Action::Constraint { left, comparison: Comparison::AtLeast, right, .. } => {
                is_zero_at_rest(model, right) && signs.is_plain(left)
            }
            Action::Constraint { left, right, .. } => is_zero_at_rest(model, left) && is_zero_at_rest(model, right),
            Action::Objective { sense, ranks } => {
                objective = Some(statement.span);
                *sense == Sense::Minimize && ranks.iter().all(|rank| !rank.ty.is_data() && signs.is_plain(rank))
            }
            _ => true,
        };
        if !allows_nothing {
            return None;
        }
    }
    let found = warning(model, objective?, "the best solution is to do nothing".to_owned());
    Some(found.with_help(
        "unless the data has negative costs, no path is worth taking: add a constraint that asks for something, \
         such as `visits(customer[i]) == 1`",
    ))
}

/// Whether an expression is 0 when there are no paths and all variables are 0.
fn is_zero_at_rest(model: &Model, expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number(value) => *value == 0.0,
        _ if expr.ty.is_data() => false,
        ExprKind::Member(Member { symbol, .. }) | ExprKind::Matching(symbol, _) => {
            model.symbol(*symbol).kind != SymbolKind::Let
        }
        ExprKind::Negate(operand) | ExprKind::Scaled { operand, .. } | ExprKind::Aggregate(_, _, operand) => {
            is_zero_at_rest(model, operand)
        }
        ExprKind::Arithmetic(first, steps) => {
            is_zero_at_rest(model, first) && steps.iter().all(|step| is_zero_at_rest(model, &step.operand))
        }
        _ => false,
    }
}

/// Tells what is written without a minus sign, and so is not negative unless the data is.
#[derive(Default)]
struct Signs {
    signed: FxHashSet<SymbolId>,
}

impl Signs {
    fn define(&mut self, symbol: SymbolId, value: &Expr) {
        if !self.is_plain(value) {
            self.signed.insert(symbol);
        }
    }

    fn is_plain(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Negate(_)
            | ExprKind::Call(Function::Log | Function::Sin | Function::Cos | Function::Atan2, _) => false,
            ExprKind::Call(Function::Hypot | Function::Abs | Function::Sqrt | Function::Count, _) => true,
            ExprKind::Call(_, arguments) => {
                arguments.iter().all(|argument| !argument.ty.is_number() || self.is_plain(argument))
            }
            ExprKind::Slot(symbol) | ExprKind::Member(Member { symbol, .. }) | ExprKind::Matching(symbol, _) => {
                !self.signed.contains(symbol)
            }
            ExprKind::Arithmetic(first, steps) | ExprKind::Scaled { operand: first, factors: steps, .. } => {
                self.is_plain(first)
                    && steps.iter().all(|step| step.operator != Operator::Subtract && self.is_plain(&step.operand))
            }
            ExprKind::Choice(arms, last) => arms.iter().all(|(value, _)| self.is_plain(value)) && self.is_plain(last),
            ExprKind::Aggregate(_, _, value) => self.is_plain(value),
            _ => true,
        }
    }
}
