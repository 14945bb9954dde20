//! Follows the data's units through a model. Two that meet in a resource must agree, and so must two of one dimension
//! that are added or compared. A product with a plain number may be a conversion, so it has no unit.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Entry;
use crate::check::{
    Action, Aggregate, Expr, ExprKind, Function, Interval, Member, Model, Operator, SymbolId, SymbolKind,
};
use crate::data::Place;
use crate::diagnostic::Diagnostic;
use crate::unit::{Dimension, Unit};

/// The unit that the data states for a column or a param.
#[derive(Clone, Copy)]
pub(crate) struct Stated<'d> {
    pub unit: Unit,
    pub entry: &'d Entry,
    pub place: Place,
}

#[derive(Clone, Copy)]
enum Amount {
    /// With the column or param that it follows from.
    In(Unit, SymbolId),
    /// A product of two whose units do not cancel, such as `km` over `mi/h`.
    Clash(SymbolId, SymbolId),
    /// Data that states no unit.
    Unstated,
    /// An angle, and a variable. Only the first stays free of units when a number multiplies it.
    Angle,
    Count,
    Unknown,
}

/// `is_given` says whether the data has a column or a param.
pub(crate) fn disagreements(
    model: &Model,
    stated: &FxHashMap<SymbolId, Stated>,
    is_given: &dyn Fn(SymbolId) -> bool,
) -> Vec<Diagnostic> {
    if stated.is_empty() {
        return Vec::new();
    }
    let amounts = stated.iter().map(|(&symbol, stated)| (symbol, Amount::In(stated.unit, symbol))).collect();
    let mut follower =
        Follower { model, stated, is_given, amounts, resource: None, blamed: FxHashSet::default(), errors: Vec::new() };
    model.all_statements().into_iter().for_each(|statement| follower.action(&statement.action));
    follower.errors
}

struct Follower<'a> {
    model: &'a Model,
    stated: &'a FxHashMap<SymbolId, Stated<'a>>,
    is_given: &'a dyn Fn(SymbolId) -> bool,
    /// Of data, `let`s and resources.
    amounts: FxHashMap<SymbolId, Amount>,
    /// The one that the expression at hand goes into.
    resource: Option<SymbolId>,
    blamed: FxHashSet<SymbolId>,
    errors: Vec<Diagnostic>,
}

impl Follower<'_> {
    fn action(&mut self, action: &Action) {
        match action {
            Action::Table { defaults, .. } => {
                defaults.iter().for_each(|(column, default)| self.default(*column, default))
            }
            Action::Param { family, default: Some(default) } => self.default(family.symbol, default),
            Action::Let { symbol, value } => self.define(*symbol, value),
            Action::IndexedLet { family, value } => self.define(family.symbol, value),
            Action::Resource { family, range, .. } => self.limit(family.symbol, range),
            Action::Window { resource, range } => self.limit(resource.symbol, range),
            Action::Consume { resource, amount: value, .. } | Action::Assign { resource, value } => {
                self.flow(resource.symbol, value);
            }
            Action::Require { value: left, limit: right, .. } | Action::Constraint { left, right, .. } => {
                self.common([left, right]);
            }
            Action::Cost(value) => _ = self.amount(value),
            _ => {}
        }
        action.each_expr(&mut |expr| match &expr.kind {
            ExprKind::Compare(_, left, right) => _ = self.common([&**left, right]),
            ExprKind::Range(range) => _ = self.common([&range.lower, &range.upper]),
            _ => {}
        });
    }

    fn default(&mut self, symbol: SymbolId, default: &Expr) {
        if !(self.is_given)(symbol) {
            self.define(symbol, default);
        }
    }

    fn define(&mut self, symbol: SymbolId, value: &Expr) {
        let amount = self.amount(value);
        self.amounts.insert(symbol, amount);
    }

    fn limit(&mut self, resource: SymbolId, range: &Interval) {
        self.flow(resource, &range.lower);
        self.flow(resource, &range.upper);
    }

    fn flow(&mut self, resource: SymbolId, value: &Expr) {
        self.resource = Some(resource);
        let amount = self.amount(value);
        let met = self.meet(self.of_symbol(resource), amount);
        self.amounts.insert(resource, met);
        self.resource = None;
    }

    fn of_symbol(&self, symbol: SymbolId) -> Amount {
        self.amounts.get(&symbol).copied().unwrap_or(match self.model.symbol(symbol).kind {
            SymbolKind::Variable { .. } | SymbolKind::Packing | SymbolKind::Graph => Amount::Count,
            _ => Amount::Unstated,
        })
    }

    fn amount(&mut self, expr: &Expr) -> Amount {
        match &expr.kind {
            ExprKind::Slot(symbol)
            | ExprKind::Member(Member { symbol, .. })
            | ExprKind::Matching(symbol, _)
            | ExprKind::Column(_, symbol) => self.of_symbol(*symbol),
            ExprKind::Negate(inner)
            | ExprKind::Aggregate(Aggregate::Sum | Aggregate::Min | Aggregate::Max, _, inner) => self.amount(inner),
            ExprKind::Arithmetic(first, steps) | ExprKind::Scaled { operand: first, factors: steps, .. } => {
                steps.iter().fold(self.amount(first), |left, step| {
                    let right = self.amount(&step.operand);
                    match step.operator {
                        Operator::Add | Operator::Subtract => self.meet(left, right),
                        Operator::Multiply => product(left, right).or(product(right, left)).unwrap_or(Amount::Unknown),
                        Operator::Divide => quotient(left, right),
                        Operator::Div | Operator::Mod => Amount::Unknown,
                    }
                })
            }
            ExprKind::Choice(arms, last) => self.choice(arms, last),
            ExprKind::Call(Function::Asin | Function::Atan2, _) => Amount::Angle,
            ExprKind::Call(
                Function::Min
                | Function::Max
                | Function::Abs
                | Function::Floor
                | Function::Ceil
                | Function::Round
                | Function::Hypot,
                arguments,
            ) => self.common(arguments),
            _ => Amount::Unknown,
        }
    }

    fn common<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>) -> Amount {
        parts.into_iter().fold(Amount::Unknown, |so_far, part| {
            let amount = self.amount(part);
            self.meet(so_far, amount)
        })
    }

    /// The most telling arm among those that the data leaves open.
    fn choice(&mut self, arms: &[(Expr, Expr)], last: &Expr) -> Amount {
        let mut chosen = Amount::Unknown;
        for (value, condition) in arms {
            let holds =
                if let ExprKind::Given(symbol, None) = condition.kind { Some((self.is_given)(symbol)) } else { None };
            if holds != Some(false) {
                chosen = more_telling(chosen, self.amount(value));
            }
            if holds == Some(true) {
                return chosen;
            }
        }
        more_telling(chosen, self.amount(last))
    }

    fn meet(&mut self, left: Amount, right: Amount) -> Amount {
        match (left, right) {
            (Amount::In(a, first), Amount::In(b, second)) if !self.agree(a, b) => self.blame(first, second),
            (Amount::Clash(first, second), _) | (_, Amount::Clash(first, second)) if self.resource.is_some() => {
                self.blame(first, second);
            }
            _ => {}
        }
        more_telling(left, right)
    }

    fn agree(&self, a: Unit, b: Unit) -> bool {
        let dimensions = |unit: Unit| (unit.of.dimension, unit.per.map(|per| per.dimension));
        // Without a speed, a unit of distance takes a unit of time. Only this pace is one that a vehicle has.
        let is_pace = |length: Unit, time: Unit| {
            dimensions(length) == (Dimension::Length, None)
                && (1e3..2e3).contains(&length.of.size)
                && time.seconds() == Some(60.0)
        };
        a == b || (dimensions(a) != dimensions(b) && (self.resource.is_none() || is_pace(a, b) || is_pace(b, a)))
    }

    fn blame(&mut self, first: SymbolId, second: SymbolId) {
        if self.blamed.contains(&first) || self.blamed.contains(&second) {
            return;
        }
        self.blamed.extend([first, second]);
        let name = |symbol| self.model.data_name(self.model.symbol(symbol)).unwrap_or_default();
        let (a, b) = (self.stated[&first], self.stated[&second]);
        let meeting = match self.resource {
            Some(resource) => format!("they meet in `{}`", self.model.symbol(resource).name),
            None => "the model adds or compares them".to_owned(),
        };
        let message = format!("`{}` is in {} and `{}` in {}, but {meeting}", name(first), a.unit, name(second), b.unit);
        let is_leg = [a, b].map(|stated| stated.unit.of.dimension).contains(&Dimension::Length)
            && [a, b].iter().any(|stated| stated.unit.seconds().is_some());
        self.errors.push(b.entry.error(b.place, message).with_help(match is_leg {
            true => "the model takes a distance for a time: give it the travel times, as a `duration` matrix if it reads one",
            false => "no unit is converted: give both in the same one",
        }));
    }
}

fn more_telling(first: Amount, second: Amount) -> Amount {
    match (first, second) {
        (Amount::In(..) | Amount::Clash(..), _) | (_, Amount::Unknown) => first,
        _ => second,
    }
}

/// `None` if the other order may say more.
fn product(left: Amount, right: Amount) -> Option<Amount> {
    match (left, right) {
        (Amount::Angle, Amount::Unknown) => Some(Amount::Angle),
        (Amount::In(..) | Amount::Unstated, Amount::Angle) | (Amount::In(..), Amount::Count) => Some(left),
        (Amount::In(Unit { of, per: Some(_) }, rate), Amount::Unstated) => Some(Amount::In(of.into(), rate)),
        (Amount::In(Unit { of, per: Some(per) }, rate), Amount::In(Unit { of: other, per: None }, amount)) => {
            (per.dimension == other.dimension)
                .then(|| if per == other { Amount::In(of.into(), rate) } else { Amount::Clash(amount, rate) })
        }
        _ => None,
    }
}

/// To divide by `km/h` is to multiply by `h/km`.
fn quotient(left: Amount, right: Amount) -> Amount {
    match right {
        Amount::In(Unit { of, per: Some(per) }, rate) if !matches!(left, Amount::Count | Amount::Angle) => {
            product(Amount::In(Unit { of: per, per: Some(of) }, rate), left).unwrap_or(Amount::Unknown)
        }
        _ => Amount::Unknown,
    }
}
