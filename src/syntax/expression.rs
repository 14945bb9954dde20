//! Builds expressions and index headers from pest's nodes.

use std::iter::Peekable;
use std::vec;

use super::grammar::{Built, Flaw, Node, Rule};
use super::tree::*;
use crate::diagnostic::Span;
use crate::limits::{MAX_INT, MAX_NESTING};

/// Builds the parts of a statement at some depth of brackets, unary operators and subscripts.
#[derive(Clone, Copy, Default)]
pub(super) struct Builder {
    depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Or,
    And,
    Comparison,
    Range,
    Sum,
    Product,
    Unary,
}

#[derive(Clone, Copy)]
enum Infix {
    Or,
    And,
    Compare(Comparison),
    In { negated: bool },
    Range,
    Arithmetic(Operator),
}

impl Infix {
    fn new(text: &str) -> Self {
        match text {
            "or" => Infix::Or,
            "and" => Infix::And,
            "==" => Infix::Compare(Comparison::Equal),
            "!=" => Infix::Compare(Comparison::NotEqual),
            "<" => Infix::Compare(Comparison::Less),
            "<=" => Infix::Compare(Comparison::AtMost),
            ">" => Infix::Compare(Comparison::Greater),
            ">=" => Infix::Compare(Comparison::AtLeast),
            ".." => Infix::Range,
            "+" => Infix::Arithmetic(Operator::Add),
            "-" => Infix::Arithmetic(Operator::Subtract),
            "*" => Infix::Arithmetic(Operator::Multiply),
            "/" => Infix::Arithmetic(Operator::Divide),
            "div" => Infix::Arithmetic(Operator::Div),
            "mod" => Infix::Arithmetic(Operator::Mod),
            _ => Infix::In { negated: text != "in" },
        }
    }

    /// Its own precedence, and that of its right operand.
    fn precedences(self) -> (Precedence, Precedence) {
        match self {
            Infix::Or => (Precedence::Or, Precedence::And),
            Infix::And => (Precedence::And, Precedence::Comparison),
            Infix::Compare(_) | Infix::In { .. } => (Precedence::Comparison, Precedence::Range),
            Infix::Range => (Precedence::Range, Precedence::Sum),
            Infix::Arithmetic(Operator::Add | Operator::Subtract) => (Precedence::Sum, Precedence::Product),
            Infix::Arithmetic(_) => (Precedence::Product, Precedence::Unary),
        }
    }
}

/// The operators and the pieces of the operands of one operation, in order.
type Pieces<'a> = Peekable<vec::IntoIter<Node<'a>>>;

impl Builder {
    fn deeper(self, span: Span) -> Built<Self> {
        if self.depth >= MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            return Err(Flaw::new(span, message, "give a part of it a name with `let`"));
        }
        Ok(Self { depth: self.depth + 1 })
    }

    pub fn expression(self, node: &Node) -> Built<Expr> {
        let mut operations = node.all(Rule::operation);
        let mut last = self.operation(&operations.next().expect("an expression starts with an operation"))?;
        let start = last.span;
        let mut arms = Vec::new();
        while let (Some(condition), Some(next)) = (operations.next(), operations.next()) {
            arms.push((last, self.operation(&condition)?));
            last = self.operation(&next)?;
        }
        if arms.is_empty() {
            return Ok(last);
        }
        Ok(Expr { span: start.to(last.span), kind: ExprKind::Choice(arms, Box::new(last)) })
    }

    /// The expressions among a node's children.
    pub fn expressions(self, node: &Node) -> Built<Vec<Expr>> {
        node.all(Rule::expression).map(|child| self.expression(&child)).collect()
    }

    fn operation(self, node: &Node) -> Built<Expr> {
        let mut pieces = Vec::new();
        for child in node.children() {
            match child.rule() {
                Rule::operand => pieces.extend(child.children()),
                _ => pieces.push(child),
            }
        }
        self.climb(&mut pieces.into_iter().peekable(), Precedence::Or)
    }

    /// The longest expression whose operators bind at least as tightly as `least`.
    fn climb(self, pieces: &mut Pieces, least: Precedence) -> Built<Expr> {
        let mut left = self.operand(pieces)?;
        let mut previous = None;
        while let Some(piece) = pieces.peek() {
            let (infix, span) = (Infix::new(piece.text()), piece.span());
            let (precedence, tighter) = infix.precedences();
            if precedence < least {
                break;
            }
            pieces.next();
            let continues = previous.replace(precedence) == Some(precedence);
            left = join(left, infix, span, self.climb(pieces, tighter)?, continues)?;
        }
        Ok(left)
    }

    fn operand(mut self, pieces: &mut Pieces) -> Built<Expr> {
        let first = pieces.next().expect("an operator is followed by an operand");
        if first.rule() == Rule::prefix {
            let (precedence, kind): (_, fn(_) -> _) = match first.text() {
                "-" => (Precedence::Unary, ExprKind::Negate),
                _ => (Precedence::Comparison, ExprKind::Not),
            };
            let operand = self.deeper(first.span())?.climb(pieces, precedence)?;
            return Ok(Expr { span: first.span().to(operand.span), kind: kind(Box::new(operand)) });
        }
        // What follows a value wraps it, so it adds to the depth of all that the value holds.
        let mut suffixes = Vec::new();
        let arguments = pieces.next_if(|piece| piece.rule() == Rule::arguments);
        while let Some(suffix) = pieces.next_if(|piece| piece.rule() != Rule::infix) {
            self = self.deeper(suffix.span())?;
            suffixes.push(suffix);
        }
        let mut value = match arguments {
            Some(arguments) => self.deeper(first.span())?.call(first.to_name(), &arguments)?,
            None => self.primary(&first)?,
        };
        for suffix in suffixes {
            value = self.suffixed(value, &suffix)?;
        }
        Ok(value)
    }

    pub fn suffixed(self, value: Expr, suffix: &Node) -> Built<Expr> {
        let span = value.span.to(suffix.span());
        let kind = match suffix.rule() {
            Rule::field => ExprKind::Field(Box::new(value), suffix.child(Rule::name).to_name()),
            Rule::applied => {
                ExprKind::Apply(Box::new(value), Box::new(self.expression(&suffix.child(Rule::expression))?))
            }
            _ => ExprKind::Subscript(Box::new(value), self.expressions(suffix)?),
        };
        Ok(Expr { kind, span })
    }

    pub fn primary(self, node: &Node) -> Built<Expr> {
        let span = node.span();
        let kind = match node.rule() {
            Rule::number => number(node)?,
            Rule::text => ExprKind::Text(text(node)?),
            Rule::name => ExprKind::Name(node.to_name()),
            rule => {
                let inner = self.deeper(Span { end: span.start + 1, ..span })?;
                let mut items = inner.expressions(node)?;
                match node.find(Rule::generator) {
                    Some(generator) => {
                        ExprKind::Comprehension(Box::new(items.remove(0)), Box::new(inner.header(&generator)?))
                    }
                    None if rule == Rule::set => ExprKind::Set(items),
                    None if items.len() == 1 => ExprKind::Parenthesized(Box::new(items.remove(0))),
                    None => ExprKind::Tuple(items),
                }
            }
        };
        Ok(Expr { kind, span })
    }

    fn call(self, name: Name, arguments: &Node) -> Built<Expr> {
        let span = name.span.to(arguments.span());
        let mut items = self.expressions(arguments)?;
        let kind = if let Some(generator) = arguments.find(Rule::generator) {
            ExprKind::Aggregate(name, Box::new(items.remove(0)), Box::new(self.header(&generator)?))
        } else if arguments.has(Rule::kw_by) {
            let header = sorted_binder(items.remove(0))?;
            ExprKind::Sorted(name, Box::new(header), Box::new(items.remove(0)))
        } else {
            ExprKind::Call(name, items)
        };
        Ok(Expr { kind, span })
    }

    /// An index header or a generator.
    pub fn header(self, node: &Node) -> Built<Header> {
        let mut header = Header { binders: Vec::new(), condition: None, span: node.span() };
        for child in node.children() {
            let last = match child.rule() {
                Rule::binder | Rule::operation => {
                    let pattern = child.find(Rule::pattern).map(|node| pattern(&node));
                    let set = self.operation(&child.find(Rule::operation).unwrap_or(child))?;
                    let span = set.span;
                    header.binders.push(Binder { pattern, set });
                    span
                }
                Rule::filter => header.condition.insert(self.expression(&child.child(Rule::expression))?).span,
                _ => child.span(),
            };
            header.span.end = last.end;
        }
        Ok(header)
    }
}

/// `continues` says that `left` was itself joined by an operator of this precedence.
fn join(left: Expr, infix: Infix, infix_span: Span, right: Expr, continues: bool) -> Built<Expr> {
    let span = left.span.to(right.span);
    let kind = match (infix, left.kind) {
        (Infix::Or, ExprKind::Or(mut items)) if continues => {
            items.push(right);
            ExprKind::Or(items)
        }
        (Infix::And, ExprKind::And(mut items)) if continues => {
            items.push(right);
            ExprKind::And(items)
        }
        (Infix::Arithmetic(operator), ExprKind::Arithmetic(first, mut rest)) if continues => {
            rest.push((operator, right));
            ExprKind::Arithmetic(first, rest)
        }
        (Infix::Range, _) if continues => {
            return Err(Flaw::new(infix_span, "a range has only two ends", "write it as `first..last`"));
        }
        _ if continues => {
            let help = "join two comparisons with `and`, or write two constraints";
            return Err(Flaw::new(infix_span, "comparisons do not chain", help));
        }
        (_, kind) => {
            let left = Expr { kind, span: left.span };
            match infix {
                Infix::Or => ExprKind::Or(vec![left, right]),
                Infix::And => ExprKind::And(vec![left, right]),
                Infix::Compare(comparison) => ExprKind::Compare(comparison, Box::new(left), Box::new(right)),
                Infix::In { negated } => ExprKind::In { element: Box::new(left), set: Box::new(right), negated },
                Infix::Range => ExprKind::Range(Box::new(left), Box::new(right)),
                Infix::Arithmetic(operator) => ExprKind::Arithmetic(Box::new(left), vec![(operator, right)]),
            }
        }
    };
    Ok(Expr { kind, span })
}

fn number(node: &Node) -> Built<ExprKind> {
    let value: f64 = node.text().parse().expect("the grammar admits only numbers");
    let is_whole = node.text().bytes().all(|byte| byte.is_ascii_digit());
    if value.is_infinite() || (is_whole && value > MAX_INT) {
        let help = format!("an `int` goes up to {MAX_INT} and a `real` to about 1e308; `inf` stands for no limit");
        return Err(Flaw::new(node.span(), "this number is too large", help));
    }
    Ok(if is_whole { ExprKind::Int(value) } else { ExprKind::Real(value) })
}

pub(super) fn text(node: &Node) -> Built<String> {
    serde_json::from_str(node.text()).map_err(|_| {
        let help = r#"as in JSON, write `\\` for a backslash, `\"` for a quote and `\t` for a tab"#;
        Flaw::new(node.span(), "this text has an unknown escape or a control character", help)
    })
}

fn pattern(node: &Node) -> Pattern {
    match node.find(Rule::name) {
        Some(name) => Pattern::Name(name.to_name()),
        None => Pattern::Tuple(node.all(Rule::pattern).map(|part| pattern(&part)).collect(), node.span()),
    }
}

/// The `i in A` before `by`, which the grammar reads as an expression.
fn sorted_binder(expr: Expr) -> Built<Header> {
    fn as_pattern(expr: Expr) -> Option<Pattern> {
        match expr.kind {
            ExprKind::Name(name) => Some(Pattern::Name(name)),
            ExprKind::Tuple(parts) => {
                Some(Pattern::Tuple(parts.into_iter().map(as_pattern).collect::<Option<_>>()?, expr.span))
            }
            _ => None,
        }
    }
    if let ExprKind::In { element, set, negated: false } = expr.kind
        && let pattern @ Some(_) = as_pattern(*element)
    {
        return Ok(Header { binders: vec![Binder { pattern, set: *set }], condition: None, span: expr.span });
    }
    Err(Flaw::new(expr.span, "expected an index and its set before `by`", "write `sort(i in A by key)`"))
}
