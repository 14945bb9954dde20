//! Types of expressions: literals, operators and linearity.

use super::{Aggregate, Checker, Comparison, Expr, ExprKind, Interval, Operator, Step, Type};
use crate::diagnostic::{Diagnostic, Span};
use crate::limits::MAX_INDICES;
use crate::syntax::{self, ExprKind as Written};

impl Checker<'_> {
    pub(super) fn expression(&mut self, expr: &syntax::Expr) -> Expr {
        if self.has_given_up() {
            return Expr::invalid(expr.span);
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let checked = self.infer(expr);
        self.depth -= 1;
        Expr { span: expr.span, ..checked }
    }

    fn infer(&mut self, expr: &syntax::Expr) -> Expr {
        let span = expr.span;
        let (kind, ty) = match &expr.kind {
            Written::Int(value) => (ExprKind::Number(*value), Type::Int),
            Written::Real(value) => (ExprKind::Number(*value), Type::Real),
            Written::Text(text) => {
                self.texts.push(text.clone());
                (ExprKind::Text(self.texts.len() - 1), Type::Text)
            }
            Written::Parenthesized(inner) => return self.infer(inner),
            Written::Name(name) => return self.name(name),
            Written::Subscript(..) => return self.subscripted(expr),
            Written::Field(value, name) => return self.field(value, name),
            Written::Call(name, arguments) => return self.call(name, arguments, span),
            Written::Apply(curve, input) => {
                let curve = self.expression(curve);
                return self.apply(curve, input, span);
            }
            Written::Aggregate(name, value, header) => return self.aggregate(name, value, header, span),
            Written::Sorted(name, header, key) => return self.sorted(name, header, key, span),
            Written::Tuple(items) => return self.tuple(items, span),
            Written::Arithmetic(first, rest) => return self.arithmetic(first, rest, span),
            Written::Compare(comparison, left, right) => return self.compare(*comparison, left, right, span),
            Written::In { element, set, negated } => return self.membership(element, set, *negated, span),
            Written::Choice(arms, last) => return self.choice(arms, last, span),
            Written::Set(items) => {
                let items: Vec<_> = items.iter().map(|item| self.element(item, "an element of a set")).collect();
                let element = self.common_type(&items, "the elements of a set");
                (ExprKind::Set(items), Type::set_of(element))
            }
            Written::Comprehension(value, header) => {
                let (header, value) = self.with_header(header, |this| this.element(value, "an element of a set"));
                let ty = Type::set_of(value.ty.clone());
                (ExprKind::Aggregate(Aggregate::Set, Box::new(header), Box::new(value)), ty)
            }
            Written::Range(..) => {
                (ExprKind::Range(Box::new(self.interval(expr, &Type::Int, "a set's range"))), Type::set_of(Type::Int))
            }
            Written::Negate(operand) => return negate(self.numeric(operand, "what follows `-`")),
            Written::Not(operand) => (ExprKind::Not(Box::new(self.condition(operand))), Type::Bool),
            Written::And(items) => (ExprKind::And(items.iter().map(|item| self.condition(item)).collect()), Type::Bool),
            Written::Or(items) => (ExprKind::Or(items.iter().map(|item| self.condition(item)).collect()), Type::Bool),
        };
        Expr { kind, ty, span }
    }

    /// Passes `expr` on if it `is_right`, and else reports that `what` must be `wanted`.
    pub(super) fn demand(&mut self, expr: Expr, is_right: bool, what: &str, wanted: &str) -> Expr {
        if is_right || expr.is_invalid() {
            return expr;
        }
        let error = self.mismatch(&expr, what, wanted);
        self.reject(error)
    }

    fn mismatch(&self, expr: &Expr, what: &str, wanted: &str) -> Diagnostic {
        let is_data_kind = ["a number", "a `bool`", "a `real`", "an `int`", "data"].contains(&wanted);
        let text = &self.source.text()[expr.span.range()];
        match &expr.ty {
            Type::Linear if is_data_kind => self
                .error(expr.span, format!("{what} must be data, but this depends on the solution"))
                .with_help("variables are only added, subtracted and scaled by data, in the objective and constraints"),
            Type::Dependent if what.ends_with("a condition") => {
                self.error(expr.span, format!("{what} must be data, but this reads a resource")).with_help(
                    "test where the path is, as in `if u in visit`; or give each case an arc of its own, with a `require`",
                )
            }
            Type::Dependent if is_data_kind => {
                self.error(expr.span, format!("{what} must be data, but this reads a resource")).with_help(
                    "a resource is read only on the right of `=`, `+=` and `-=` and on the left of `require`, \
                     through `+`, `-`, `max`, `min`, curves and scaling by data",
                )
            }
            found => {
                let error =
                    self.error(expr.span, format!("{what} must be {wanted}, but this is {}", self.describe(found)));
                match found {
                    Type::Real if wanted == "an `int`" => {
                        error.with_help("`floor`, `ceil`, `round` and `div` give an `int`")
                    }
                    Type::Vertex(_) if wanted.starts_with("a row") => {
                        error.with_suggestion(expr.span, &format!("{text}.at"))
                    }
                    Type::Curve if wanted == "a number" => error.with_help(format!("apply it to a number: `{text}(x)`")),
Type::Bool if wanted == "a number" => error.with_help("write `1 if condition else 0`"),
                    Type::Row(_) | Type::Vertex(_) if wanted.starts_with("a set") => {
                        error.with_suggestion(expr.span, &format!("{{{text}}}"))
                    }
                    Type::Int if wanted == "a set" => error.with_suggestion(expr.span, &format!("1..{text}")),
                    _ => error,
                }
            }
        }
    }

    pub(super) fn typed(&mut self, expr: &syntax::Expr, wanted: &Type, what: &str) -> Expr {
        let expr = self.expression(expr);
        let fits = expr.ty.fits(wanted);
        let wanted = if *wanted == Type::Real { "a number".to_owned() } else { self.describe(wanted) };
        self.demand(expr, fits, what, &wanted)
    }

    pub(super) fn condition(&mut self, expr: &syntax::Expr) -> Expr {
        self.typed(expr, &Type::Bool, "a condition")
    }

    /// A number, which may read variables or resources.
    pub(super) fn numeric(&mut self, expr: &syntax::Expr, what: &str) -> Expr {
        let expr = self.expression(expr);
        self.as_numeric(expr, what)
    }

    fn as_numeric(&mut self, expr: Expr, what: &str) -> Expr {
        let is_numeric = expr.ty.is_number() || !expr.ty.is_data();
        self.demand(expr, is_numeric, what, "a number")
    }

    pub(super) fn as_data(&mut self, expr: Expr, what: &str) -> Expr {
        let is_data = expr.ty.is_data();
        self.demand(expr, is_data, what, "data")
    }

    pub(super) fn set(&mut self, expr: &syntax::Expr, what: &str) -> Expr {
        let expr = self.expression(expr);
        let is_set = matches!(expr.ty, Type::Set(_));
        self.demand(expr, is_set, what, "a set")
    }

    pub(super) fn element(&mut self, expr: &syntax::Expr, what: &str) -> Expr {
        let expr = self.expression(expr);
        let expr = self.as_data(expr, what);
        let is_element = expr.ty.is_element();
        self.demand(expr, is_element, what, "a single value or a tuple")
    }

    /// `lower..upper`, with ends of a type.
    pub(super) fn interval(&mut self, expr: &syntax::Expr, ty: &Type, what: &str) -> Interval {
        if let Written::Range(lower, upper) = &expr.without_parentheses().kind {
            let what = format!("an end of {what}");
            return Interval { lower: self.typed(lower, ty, &what), upper: self.typed(upper, ty, &what) };
        }
        let value = self.expression(expr);
        if !value.is_invalid() {
            let error = self.error(expr.span, format!("{what} must be written `lower..upper`"));
            let text = &self.source.text()[expr.span.range()];
            self.report(error.with_help(match value.ty.is_number() {
                true => format!("`0..{text}` is at most that, `{text}..{text}` exactly, and `{text}..inf` at least"),
                false => "an end may be `inf` or `-inf`".to_owned(),
            }));
        }
        Interval { lower: Expr::invalid(expr.span), upper: Expr::invalid(expr.span) }
    }

    /// The one type of several values.
    pub(super) fn common_type<'e>(&mut self, items: impl IntoIterator<Item = &'e Expr>, what: &str) -> Type {
        let mut common = Type::Nothing;
        for item in items {
            common = common.unite(&item.ty).unwrap_or_else(|| {
                let (earlier, own) = (self.describe(&common), self.describe(&item.ty));
                self.report(
                    self.error(item.span, format!("{what} must be of one type, but this is {own} after {earlier}")),
                );
                Type::Error
            });
        }
        common
    }

    fn tuple(&mut self, items: &[syntax::Expr], span: Span) -> Expr {
        let items: Vec<_> = items.iter().map(|item| self.element(item, "a part of a tuple")).collect();
        if items.iter().any(Expr::is_invalid) {
            return Expr::invalid(span);
        }
        let ty = Type::Tuple(items.iter().map(|item| item.ty.clone()).collect());
        if ty.width() > MAX_INDICES {
            let message = format!("this tuple holds {} values, and the limit is {MAX_INDICES}", ty.width());
            return self.reject(self.error(span, message));
        }
        Expr { kind: ExprKind::Tuple(items), ty, span }
    }

    fn choice(&mut self, arms: &[(syntax::Expr, syntax::Expr)], last: &syntax::Expr, span: Span) -> Expr {
        let arms: Vec<_> =
            arms.iter().map(|(value, condition)| (self.expression(value), self.condition(condition))).collect();
        let last = self.expression(last);
        let ty = self.common_type(arms.iter().map(|(value, _)| value).chain([&last]), "the values of `if` and `else`");
        Expr { kind: ExprKind::Choice(arms, Box::new(last)), ty, span }
    }

    fn arithmetic(&mut self, first: &syntax::Expr, rest: &[(Operator, syntax::Expr)], span: Span) -> Expr {
        let first = self.expression(first);
        let operator = rest[0].0;
        let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
        let rest: Vec<_> = rest.iter().map(|(operator, operand)| (*operator, self.expression(operand))).collect();
        let is_set = |expr: &Expr| matches!(expr.ty, Type::Set(_));
        // A term that has its error already says nothing of what the others must be.
        let mut sound =
            std::iter::once(&first).chain(rest.iter().map(|own| &own.1)).filter(|own| own.ty != Type::Error);
        if is_sum
            && (sound.next().is_some_and(is_set) || (!first.ty.is_number() && first.ty.is_data() && is_set(&rest[0].1)))
        {
            return self.set_arithmetic(first, rest, span);
        }

        let what = |operator: Operator| format!("each side of `{}`", operator.symbol());
        let first = self.as_numeric(first, &what(operator));
        let mut ty = first.ty.clone();
        let mut steps = Vec::new();
        for (operator, operand) in rest {
            let operand = self.as_numeric(operand, &what(operator));
            let both = ty.unite(&operand.ty);
            let fault = match operator {
                _ if both == Some(Type::Error) => None,
                _ if both.is_none() => Some("variables and resources cannot be mixed".to_owned()),
                Operator::Multiply if !ty.is_data() && !operand.ty.is_data() => {
                    Some(format!("this product is not linear: both factors {}", reads(&ty)))
                }
                Operator::Divide if !operand.ty.is_data() => {
                    Some("this is not linear: only data can divide".to_owned())
                }
                Operator::Div | Operator::Mod if !ty.is_data() || !operand.ty.is_data() => {
                    Some(format!("`{}` works only on data", operator.symbol()))
                }
                _ => None,
            };
            ty = match (fault, both) {
                (Some(message), _) => self.reject(self.error(first.span.to(operand.span), message)).ty,
                (_, Some(both)) if both.is_number() && operator == Operator::Divide => Type::Real,
                (_, Some(both)) if both.is_number() && operator == Operator::Div => Type::Int,
                (_, both) => both.unwrap_or(Type::Error),
            };
            steps.push(Step { operator, operand, is_whole: ty == Type::Int });
        }
        if is_sum || ty.is_data() {
            return Expr { kind: ExprKind::Arithmetic(Box::new(first), steps), ty, span };
        }

        steps.insert(0, Step { operator: Operator::Multiply, operand: first, is_whole: false });
        let position = steps.iter().position(|step| !step.operand.ty.is_data()).expect("one factor is not data");
        let operand = Box::new(steps.remove(position).operand);
        let is_negative = steps.iter().fold(false, |sign, step| sign ^ is_written_negative(&step.operand));
        Expr { kind: ExprKind::Scaled { operand, factors: steps, is_negative }, ty, span }
    }

    fn set_arithmetic(&mut self, first: Expr, rest: Vec<(Operator, Expr)>, span: Span) -> Expr {
        let mut as_set = |expr: Expr, operator: Operator| {
            let is_set = matches!(expr.ty, Type::Set(_));
            self.demand(expr, is_set, &format!("each side of this `{}`", operator.symbol()), "a set")
        };
        let first = as_set(first, rest[0].0);
        let step = |(operator, operand)| Step { operator, operand: as_set(operand, operator), is_whole: false };
        let steps: Vec<_> = rest.into_iter().map(step).collect();
        let operands = std::iter::once(&first).chain(steps.iter().map(|step| &step.operand));
        let mut ty = self.common_type(operands, "the sets of `+` and `-`");
        if ty != Type::Error && steps.iter().all(|step| step.operator == Operator::Subtract) {
            ty = first.ty.clone();
        }
        Expr { kind: ExprKind::Arithmetic(Box::new(first), steps), ty, span }
    }

    fn compare(&mut self, comparison: Comparison, left: &syntax::Expr, right: &syntax::Expr, span: Span) -> Expr {
        let [mut left, mut right] = [left, right].map(|side| self.expression(side));
        if !left.ty.is_data() || !right.ty.is_data() {
            let side = if left.ty.is_data() { right } else { left };
            return self.as_data(side, "each side of a condition");
        }
        self.read_id_as(&mut left, &right.ty);
        self.read_id_as(&mut right, &left.ty);
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let (a, b) = (self.describe(&left.ty), self.describe(&right.ty));
        match left.ty.unite(&right.ty) {
            None | Some(Type::Network(_) | Type::Curve) => {
                let error = self.error(span, format!("{a} cannot be compared with {b}"));
                self.report(match (&left.ty, &right.ty) {
                    (Type::Vertex(_), Type::Row(_)) | (Type::Row(_), Type::Vertex(_)) => {
                        error.with_help("`.at` gives the row that a vertex stands for")
                    }
                    (Type::Row(_), _) | (_, Type::Row(_)) => {
                        error.with_help("a row has an `.id` and a `position(row)` to compare")
                    }
                    _ => error,
                });
            }
            Some(both) if !is_equality && !both.is_ordered() => {
                self.report(self.error(span, format!("{a} has no order")).with_help("only `==` and `!=` work on it"));
            }
            Some(_) => {}
        }
        Expr { kind: ExprKind::Compare(comparison, Box::new(left), Box::new(right)), ty: Type::Bool, span }
    }

    fn membership(&mut self, element: &syntax::Expr, set: &syntax::Expr, negated: bool, span: Span) -> Expr {
        let mut element = self.element(element, "what stands before `in`");
        let set = if let Written::Range(..) = set.without_parentheses().kind {
            let kind = ExprKind::Range(Box::new(self.interval(set, &Type::Real, "a range")));
            Expr { kind, ty: Type::set_of(Type::Real), span: set.span }
        } else {
            self.set(set, "what follows `in`")
        };
        self.read_id_as(&mut element, set.ty.element());
        // A tuple matches however it is bracketed, as a key does.
        let (own, others) = (element.ty.leaves(), set.ty.element().leaves());
        let is_flat_match = own.len() == others.len() && own.iter().zip(others).all(|(a, b)| a.unite(b).is_some());
        if !is_flat_match && element.ty.unite(set.ty.element()).is_none() {
            let message = format!("{} is never in {}", self.describe(&element.ty), self.describe(&set.ty));
            let error = self.error(span, message);
            self.report(match (&element.ty, set.ty.element()) {
                (Type::Vertex(_), Type::Row(_)) => error.with_help("`.at` gives the row that a vertex stands for"),
                _ => error,
            });
        }
        let test = Expr { kind: ExprKind::In(Box::new(element), Box::new(set)), ty: Type::Bool, span };
        if negated { Expr { kind: ExprKind::Not(Box::new(test)), ty: Type::Bool, span } } else { test }
    }
}

fn reads(ty: &Type) -> &'static str {
    if *ty == Type::Linear { "depend on the solution" } else { "read resources" }
}

pub(super) fn negate(operand: Expr) -> Expr {
    Expr { ty: operand.ty.clone(), span: operand.span, kind: ExprKind::Negate(Box::new(operand)) }
}

/// Whether a factor carries a minus sign. Without one, the factor of a resource must not be negative.
fn is_written_negative(factor: &Expr) -> bool {
    match &factor.kind {
        ExprKind::Negate(operand) => !is_written_negative(operand),
        ExprKind::Arithmetic(first, steps) if matches!(steps[0].operator, Operator::Multiply | Operator::Divide) => {
            steps.iter().fold(is_written_negative(first), |sign, step| sign ^ is_written_negative(&step.operand))
        }
        _ => false,
    }
}

/// The value of an expression that is made of number literals alone.
pub(super) fn literal_value(expr: &Expr) -> Option<f64> {
    match &expr.kind {
        ExprKind::Number(value) => Some(*value),
        ExprKind::Negate(operand) => literal_value(operand).map(|value| -value),
        ExprKind::Arithmetic(first, steps) => apply_steps(literal_value(first)?, steps, literal_value),
        _ => None,
    }
}

/// The result of `+ - * /` steps, if `value_of` knows every operand.
pub(super) fn apply_steps(start: f64, steps: &[Step], value_of: impl Fn(&Expr) -> Option<f64>) -> Option<f64> {
    steps.iter().try_fold(start, |value, step| {
        let operand = value_of(&step.operand)?;
        match step.operator {
            Operator::Add => Some(value + operand),
            Operator::Subtract => Some(value - operand),
            Operator::Multiply => Some(value * operand),
            Operator::Divide => Some(value / operand),
            Operator::Div | Operator::Mod => None,
        }
    })
}
