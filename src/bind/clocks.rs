//! Follows times of day from the data to the resources that they limit, so that results can show those alike.

use rustc_hash::FxHashMap;

use crate::check::{Action, Aggregate, Expr, ExprKind, Function, Member, Model, Operator, SymbolId};

/// The seconds in one unit of each thing that is a time of day.
type Clocks = FxHashMap<SymbolId, f64>;

/// Adds the defaults, `let`s and resources that follow from the columns and params in `known`.
pub(crate) fn clocks(model: &Model, mut known: Clocks) -> Clocks {
    for statement in model.all_statements() {
        let flows = match &statement.action {
            Action::Table { defaults, .. } => defaults.iter().map(|(column, default)| (*column, default)).collect(),
            Action::Param { family, default: Some(value) } | Action::IndexedLet { family, value } => {
                vec![(family.symbol, value)]
            }
            Action::Let { symbol, value } => vec![(*symbol, value)],
            Action::Resource { family, range, .. } => {
                vec![(family.symbol, &range.lower), (family.symbol, &range.upper)]
            }
            Action::Window { resource, range } => {
                vec![(resource.symbol, &range.lower), (resource.symbol, &range.upper)]
            }
            _ => Vec::new(),
        };
        for (symbol, value) in flows {
            if let Some(seconds) = clock_of(value, &known) {
                known.entry(symbol).or_insert(seconds);
            }
        }
    }
    known
}

/// A product is in another unit, so it is no time of day.
fn clock_of(expr: &Expr, known: &Clocks) -> Option<f64> {
    let of = |part: &Expr| clock_of(part, known);
    match &expr.kind {
        ExprKind::Slot(symbol) | ExprKind::Member(Member { symbol, .. }) | ExprKind::Column(_, symbol) => {
            known.get(symbol).copied()
        }
        ExprKind::Arithmetic(first, steps)
            if steps.iter().all(|step| matches!(step.operator, Operator::Add | Operator::Subtract)) =>
        {
            of(first).or_else(|| steps.iter().find_map(|step| of(&step.operand)))
        }
        ExprKind::Choice(arms, last) => arms.iter().find_map(|(value, _)| of(value)).or_else(|| of(last)),
        ExprKind::Call(Function::Min | Function::Max, arguments) => arguments.iter().find_map(of),
        ExprKind::Aggregate(Aggregate::Min | Aggregate::Max, _, inner) => of(inner),
        _ => None,
    }
}
