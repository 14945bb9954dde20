//! Fills in the data of expressions that read resources.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Lowerer;
use super::fault::{Eval, Fault};
use super::value::Value;
use crate::check::{Aggregate, Expr, ExprKind, Function, Operator, Step, Type};
use crate::diagnostic::Span;
use crate::ir::{self, ExprId, ResourceId};
use crate::limits::MAX_READING_SIZE;
use crate::number::Exact;

#[derive(Clone, Copy)]
pub(super) enum Node {
    /// May be infinite.
    Constant(f64),
    Expr(ExprId),
}

/// The value of a `let` that reads resources.
pub(super) struct Dependent {
    node: Node,
    reading: Reading,
}

/// What the expression at hand has read so far.
#[derive(Clone, Default)]
pub(super) struct Reading {
    /// Each resource, and if a `let` has read it, how often the body had changed it by then.
    pub reads: SmallVec<[(ResourceId, Option<usize>); 4]>,
    pub has_curves: bool,
    /// The first factor that has another sign than it is written with. It is the likely cause if the net signs are wrong.
    pub wrong_factor: Option<Box<Fault>>,
    pub marks: Marks,
    /// The operations that `let`s have brought in.
    borrowed: usize,
}

/// The lengths of the graph's arrays before the expression.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    pub expressions: usize,
    pub curves: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Join {
    Add,
    Max,
    Min,
}

/// The operands of a sum, a `max` or a `min`, with the constant ones folded into one.
struct Operands {
    join: Join,
    constant: Option<f64>,
    nodes: SmallVec<[ExprId; 4]>,
}

impl Operands {
    fn new(join: Join) -> Self {
        Self { join, constant: None, nodes: SmallVec::new() }
    }
}

impl<'m> Lowerer<'m> {
    pub(super) fn add_node(&mut self, node: ir::Expr) -> ExprId {
        self.graph.ir.expressions.push(node);
        ExprId::new(self.graph.ir.expressions.len() - 1)
    }

    /// The value of a whole expression. `Draft::reading` then says what it reads.
    #[inline]
    pub(super) fn whole_reading(&mut self, expr: &'m Expr) -> Eval<Node> {
        if matches!(expr.ty, Type::Dependent) {
            let marks = Marks { expressions: self.graph.ir.expressions.len(), curves: self.graph.ir.curves.len() };
            self.graph.reading = Reading { marks, ..Reading::default() };
        }
        self.dependent(expr)
    }

    pub(super) fn named_reading(&mut self, expr: &'m Expr) -> Eval<Rc<Dependent>> {
        let node = self.whole_reading(expr)?;
        let mut reading = std::mem::take(&mut self.graph.reading);
        reading.borrowed += self.graph.ir.expressions.len() - reading.marks.expressions;
        if reading.borrowed > MAX_READING_SIZE {
            let message = format!("a `let` that reads resources has at most {MAX_READING_SIZE} operations");
            return Err(self.too_large(expr.span, message));
        }
        for (resource, changes) in &mut reading.reads {
            changes.get_or_insert_with(|| self.changes(*resource, self.graph.ir.statements.len()));
        }
        Ok(Rc::new(Dependent { node, reading }))
    }

    #[inline]
    fn dependent(&mut self, expr: &'m Expr) -> Eval<Node> {
        if matches!(expr.ty, Type::Dependent) { self.reading(expr) } else { self.number(expr).map(Node::Constant) }
    }

    fn reading(&mut self, expr: &'m Expr) -> Eval<Node> {
        let span = expr.span;
        self.budget.steps += 2;
        let operands = match &expr.kind {
            ExprKind::Member(member) => {
                let resource = self.resource_id(member)?;
                self.graph.reading.reads.push((resource, None));
                return Ok(Node::Expr(self.add_node(ir::Expr::Resource(resource))));
            }
            ExprKind::Slot(_) => {
                let Value::Dependent(named) = self.stored(expr)? else {
                    unreachable!("the checker has found a reading")
                };
                self.tick(named.reading.borrowed, span)?;
                let own = &mut self.graph.reading;
                own.reads.extend_from_slice(&named.reading.reads);
                own.has_curves |= named.reading.has_curves;
                own.borrowed += named.reading.borrowed;
                own.wrong_factor = own.wrong_factor.take().or_else(|| named.reading.wrong_factor.clone());
                return Ok(named.node);
            }
            ExprKind::Apply(curve, input) => {
                let curve = self.curve(curve)?;
                return Ok(match self.dependent(input)? {
                    Node::Constant(input) => Node::Constant(self.curve_at(&curve.0, input, span)?),
                    Node::Expr(input) => {
                        self.graph.reading.has_curves = true;
                        let curve = self.add_curve(curve.0.clone(), span)?;
                        Node::Expr(self.add_node(ir::Expr::Curve(curve, input)))
                    }
                });
            }
            ExprKind::Negate(operand) => {
                let node = self.dependent(operand)?;
                return self.scale(node, -1.0, span);
            }
            ExprKind::Scaled { operand, factors, is_negative } => {
                let factor = self.factor(1.0, factors, span)?;
                if factor != 0.0 && (factor < 0.0) != *is_negative && self.graph.reading.wrong_factor.is_none() {
                    let sign = if *is_negative { "positive" } else { "negative" };
                    let message = format!("this factor of a resource must not be {sign}, but it is {}", Exact(factor));
                    self.graph.reading.wrong_factor =
                        Some(self.fail(span, message).with_help("a path that has used more must never gain by it"));
                }
                let node = self.dependent(operand)?;
                return self.scale(node, factor, span);
            }
            ExprKind::Choice(arms, last) => {
                let chosen = self.choose(arms, last)?;
                return self.dependent(chosen);
            }
            ExprKind::Arithmetic(first, steps) => {
                let mut operands = Operands::new(Join::Add);
                self.add_operand(&mut operands, first, 1.0)?;
                for Step { operator, operand, .. } in steps {
                    self.add_operand(&mut operands, operand, if *operator == Operator::Add { 1.0 } else { -1.0 })?;
                }
                operands
            }
            ExprKind::Call(function @ (Function::Max | Function::Min), arguments) => {
                let mut operands = Operands::new(if *function == Function::Max { Join::Max } else { Join::Min });
                arguments.iter().try_for_each(|argument| self.add_operand(&mut operands, argument, 1.0))?;
                operands
            }
            ExprKind::Aggregate(aggregate @ (Aggregate::Max | Aggregate::Min | Aggregate::Sum), header, value) => {
                let mut operands = Operands::new(match aggregate {
                    Aggregate::Max => Join::Max,
                    Aggregate::Min => Join::Min,
                    _ => Join::Add,
                });
                self.each(header, |this| this.add_operand(&mut operands, value, 1.0))?;
                operands
            }
            _ => unreachable!("the checker lets nothing else read a resource"),
        };
        self.join(operands, span)
    }

    /// `start` times and over the factors, which must come out finite.
    pub(super) fn factor(&mut self, start: f64, factors: &'m [Step], span: Span) -> Eval<f64> {
        // Not from `start` on: a `div` among the factors must not see it.
        let mut product = 1.0;
        for step in factors {
            let operand = self.number(&step.operand)?;
            product = self.apply(step.operator, product, operand, false, span)?;
        }
        if product.is_infinite() {
            return Err(self.fail(span, "a factor must be finite, but this one is infinite"));
        }
        self.apply(Operator::Multiply, start, product, false, span)
    }

    pub(super) fn scale(&mut self, node: Node, factor: f64, span: Span) -> Eval<Node> {
        Ok(match node {
            _ if factor == 1.0 => node,
            Node::Constant(value) => Node::Constant(self.apply(Operator::Multiply, factor, value, false, span)? + 0.0),
            Node::Expr(_) if factor == 0.0 => Node::Constant(0.0),
            Node::Expr(operand) => Node::Expr(self.add_node(ir::Expr::Scale(factor, operand))),
        })
    }

    fn add_operand(&mut self, operands: &mut Operands, expr: &'m Expr, sign: f64) -> Eval<()> {
        let node = self.dependent(expr)?;
        match (self.scale(node, sign, expr.span)?, operands.constant) {
            (Node::Expr(node), _) => operands.nodes.push(node),
            (Node::Constant(value), None) => operands.constant = Some(value),
            (Node::Constant(value), Some(earlier)) => {
                operands.constant = Some(match operands.join {
                    Join::Add => self.apply(Operator::Add, earlier, value, false, expr.span)?,
                    Join::Max => earlier.max(value),
                    Join::Min => earlier.min(value),
                });
            }
        }
        Ok(())
    }

    fn join(&mut self, operands: Operands, span: Span) -> Eval<Node> {
        let Operands { join, constant, mut nodes } = operands;
        let neutral = match join {
            Join::Add => 0.0,
            Join::Max => f64::NEG_INFINITY,
            Join::Min => f64::INFINITY,
        };
        match constant {
            None if nodes.is_empty() && join != Join::Add => {
                return Err(self.of_nothing(if join == Join::Max { "max" } else { "min" }, span));
            }
            _ if nodes.is_empty() => return Ok(Node::Constant(constant.unwrap_or(neutral))),
            Some(value) if value != neutral && value.is_infinite() => return Ok(Node::Constant(value)),
            Some(value) if value != neutral => nodes.push(self.add_node(ir::Expr::Constant(value))),
            _ => {}
        }
        Ok(Node::Expr(self.join_halves(join, &nodes)))
    }

    /// A balanced tree, so that a long sum is not a deep one.
    pub(super) fn join_halves(&mut self, join: Join, nodes: &[ExprId]) -> ExprId {
        if let [single] = nodes {
            return *single;
        }
        let (left, right) = nodes.split_at(nodes.len().div_ceil(2));
        let (a, b) = (self.join_halves(join, left), self.join_halves(join, right));
        self.add_node(match join {
            Join::Add => ir::Expr::Add(a, b),
            Join::Max => ir::Expr::Max(a, b),
            Join::Min => ir::Expr::Min(a, b),
        })
    }
}
