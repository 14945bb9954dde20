//! Evaluates expressions on data.

use std::cmp::Ordering;

use super::Lowerer;
use super::fault::Eval;
use super::value::{Atom, Key, Value};
use crate::check::{Aggregate, Comparison, Expr, ExprKind, Header, Operator, SymbolId, Type};
use crate::diagnostic::Span;

impl<'m> Lowerer<'m> {
    pub(super) fn value(&mut self, expr: &'m Expr) -> Eval<Value> {
        Ok(match expr.ty {
            Type::Set(_) => Value::Set(self.set(expr)?),
            Type::Network(_) => Value::Network(self.network(expr)?),
            Type::Linear => Value::Linear(self.linear(expr)?),
            Type::Curve => Value::Curve(self.curve(expr)?),
            Type::Dependent => Value::Dependent(self.named_reading(expr)?),
            _ => Value::Atom(self.atom(expr)?),
        })
    }

    /// The value that a name, a member or a choice stands for, when that is no atom.
    pub(super) fn stored(&mut self, expr: &'m Expr) -> Eval<Value> {
        match &expr.kind {
            ExprKind::Slot(symbol) => match &self.slots[symbol.index()] {
                Value::Unset => Err(self.unavailable(*symbol)),
                value => Ok(value.clone()),
            },
            ExprKind::Member(member) => {
                let position = self.locate(member)?;
                Ok(self.entity(member.symbol).values[position].clone())
            }
            ExprKind::Choice(arms, last) => {
                let chosen = self.choose(arms, last)?;
                self.value(chosen)
            }
            // What remains is an element of an empty set, which fails.
            _ => self.atom(expr).map(Value::Atom),
        }
    }

    #[inline]
    pub(super) fn number(&mut self, expr: &'m Expr) -> Eval<f64> {
        self.atom(expr).map(Atom::number)
    }

    #[inline]
    pub(super) fn truth(&mut self, expr: &'m Expr) -> Eval<bool> {
        self.atom(expr).map(Atom::truth)
    }

    /// The commonest expressions bypass the large frame of `compound`.
    #[inline(always)]
    pub(super) fn atom(&mut self, expr: &'m Expr) -> Eval<Atom> {
        self.budget.steps += 1;
        match expr.kind {
            ExprKind::Number(value) => Ok(Atom::from_number(value)),
            ExprKind::Slot(symbol) => match self.slots[symbol.index()] {
                Value::Atom(atom) => Ok(atom),
                _ => Err(self.unavailable(symbol)),
            },
            ExprKind::At(ref vertex) => self.at(vertex, expr.span),
            ExprKind::Column(ref row, column) => self.read_column(row, column, expr.span),
            _ => self.compound(expr),
        }
    }

    #[inline(never)]
    fn read_column(&mut self, row: &'m Expr, column: SymbolId, span: Span) -> Eval<Atom> {
        let row = self.atom(row)?;
        self.cell(column, row.position(), span)
    }

    fn compound(&mut self, expr: &'m Expr) -> Eval<Atom> {
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Bool(value) => Atom::from_truth(*value),
            ExprKind::Text(literal) => self.literals[*literal],
            ExprKind::Member(member) => {
                let position = self.locate(member)?;
                self.cell(member.symbol, position, span)?
            }

            ExprKind::Matching(symbol, indices) => {
                let mut total = 0.0;
                self.each_match(*symbol, indices, span, |this, member| {
                    let term = this.cell(*symbol, member, span)?.number();
                    total = this.apply(Operator::Add, total, term, expr.ty == Type::Int, span)?;
                    Ok(())
                })?;
                Atom::from_number(total)
            }
            ExprKind::Given(symbol, value) => Atom::from_truth(self.given(*symbol, value.as_deref())?),
            ExprKind::Id(row) => self.id(row, &expr.ty, span)?,

            ExprKind::VertexIndex(vertex, starts) => self.vertex_index(vertex, starts, expr)?,
            ExprKind::Tuple(_) => {
                let mut values = Key::new();
                self.flatten(expr, &mut values)?;
                self.pack(&values)
            }
            ExprKind::Negate(operand) => Atom::from_number(-self.number(operand)?),
            ExprKind::Not(operand) => Atom::from_truth(!self.truth(operand)?),
            ExprKind::Arithmetic(first, steps) => {
                let mut value = self.number(first)?;
                for step in steps {
                    let operand = self.number(&step.operand)?;
                    value =
                        self.apply(step.operator, value, operand, step.is_whole, first.span.to(step.operand.span))?;
                }
                Atom::from_number(value)
            }
            ExprKind::And(parts) => Atom::from_truth(!self.any_is(false, parts)?),
            ExprKind::Or(parts) => Atom::from_truth(self.any_is(true, parts)?),
            ExprKind::Compare(comparison, left, right) => Atom::from_truth(self.compare(*comparison, left, right)?),
            ExprKind::In(element, set) => Atom::from_truth(self.is_in(element, set)?),
            ExprKind::Choice(arms, last) => {
                let chosen = self.choose(arms, last)?;
                self.atom(chosen)?
            }
            ExprKind::Aggregate(aggregate, header, value) => self.aggregate(*aggregate, header, value, expr)?,
            ExprKind::Apply(curve, input) => {
                let (curve, input) = (self.curve(curve)?, self.number(input)?);
                Atom::from_number(self.curve_at(&curve.0, input, span)?)
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments, expr)?,
            _ => unreachable!("the checker gives this no single value"),
        })
    }

    /// The value of a member, or of a column in a row.
    #[inline]
    fn cell(&mut self, symbol: SymbolId, position: usize, span: Span) -> Eval<Atom> {
        match self.entity(symbol).cells.get(position) {
            Some(&atom) if atom != Atom::UNSET => Ok(atom),
            _ => self.absent_cell(symbol, position, span),
        }
    }

    fn any_is(&mut self, wanted: bool, parts: &'m [Expr]) -> Eval<bool> {
        for part in parts {
            if self.truth(part)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn choose(&mut self, arms: &'m [(Expr, Expr)], last: &'m Expr) -> Eval<&'m Expr> {
        for (value, condition) in arms {
            if self.truth(condition)? {
                return Ok(value);
            }
        }
        Ok(last)
    }

    fn compare(&mut self, comparison: Comparison, left: &'m Expr, right: &'m Expr) -> Eval<bool> {
        if let Type::Set(_) = left.ty {
            let (a, b) = (self.set(left)?, self.set(right)?);
            self.tick(a.len(), left.span)?;
            let is_equal = a.len() == b.len() && a.items().iter().all(|&item| b.position(item).is_some());
            return Ok(is_equal == (comparison == Comparison::Equal));
        }
        let (a, b) = (self.atom(left)?, self.atom(right)?);
        Ok(match comparison {
            Comparison::Equal => a == b,
            Comparison::NotEqual => a != b,
            Comparison::Less => self.order(a, b, &left.ty).is_lt(),
            Comparison::AtMost => self.order(a, b, &left.ty).is_le(),
            Comparison::Greater => self.order(a, b, &left.ty).is_gt(),
            Comparison::AtLeast => self.order(a, b, &left.ty).is_ge(),
        })
    }

    pub(super) fn order(&self, a: Atom, b: Atom, ty: &Type) -> Ordering {
        match ty {
            Type::Int | Type::Real => a.number().total_cmp(&b.number()),
            Type::Text => self.texts[a.position()].cmp(&self.texts[b.position()]),
            Type::Tuple(_) => {
                let pairs = self.tuples[a.position()].iter().zip(&self.tuples[b.position()]);
                let mut orders = pairs.zip(ty.leaves()).map(|((&a, &b), ty)| self.order(a, b, ty));
                orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
            }
            _ => a.position().cmp(&b.position()),
        }
    }

    /// Keeps the least of the atoms so far, or the greatest.
    pub(super) fn keep_extreme(&self, best: &mut Option<Atom>, atom: Atom, is_max: bool, ty: &Type) {
        let beats = if is_max { Ordering::Greater } else { Ordering::Less };
        if best.is_none_or(|best| self.order(atom, best, ty) == beats) {
            *best = Some(atom);
        }
    }

    #[inline(never)]
    fn aggregate(&mut self, aggregate: Aggregate, header: &'m Header, value: &'m Expr, whole: &Expr) -> Eval<Atom> {
        match aggregate {
            Aggregate::Sum => {
                let mut total = 0.0;
                self.each(header, |this| {
                    let term = this.number(value)?;
                    total = this.apply(Operator::Add, total, term, whole.ty == Type::Int, whole.span)?;
                    Ok(())
                })?;
                Ok(Atom::from_number(total))
            }
            Aggregate::Min | Aggregate::Max => {
                let mut best = None;
                self.each(header, |this| {
                    let atom = this.atom(value)?;
                    this.keep_extreme(&mut best, atom, aggregate == Aggregate::Max, &whole.ty);
                    Ok(())
                })?;
                best.ok_or_else(|| self.of_nothing(if aggregate == Aggregate::Max { "max" } else { "min" }, whole.span))
            }
            _ => {
                let (decisive, mut is_decided) = (aggregate == Aggregate::Any, false);
                self.each_until(header, |this| {
                    is_decided = this.truth(value)? == decisive;
                    Ok(is_decided)
                })?;
                Ok(Atom::from_truth(is_decided == decisive))
            }
        }
    }

    pub(super) fn intern_text(&mut self, text: &str) -> Atom {
        Atom::from_position(self.texts.get_index_of(text).unwrap_or_else(|| self.texts.insert_full(text.into()).0))
    }
}
