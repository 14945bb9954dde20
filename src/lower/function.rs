//! Arithmetic, and the functions that give a single value.

use super::Lowerer;
use super::fault::{Eval, Fault};
use super::value::Atom;
use crate::check::{Expr, Function, Operator, Type};
use crate::diagnostic::Span;
use crate::limits::MAX_INT;
use crate::number::Exact;

impl<'m> Lowerer<'m> {
    /// `is_whole` says that the result is an `int`.
    #[inline(always)]
    pub(super) fn apply(&self, operator: Operator, a: f64, b: f64, is_whole: bool, span: Span) -> Eval<f64> {
        let result = match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            _ if b == 0.0 => return Err(self.fail(span, "division by zero")),
            Operator::Divide => a / b,
            Operator::Div => divide_down(a, b).0,
            Operator::Mod => divide_down(a, b).1,
        };
        if is_sound(result, is_whole, &[a, b]) {
            return Ok(result);
        }
        Err(self.unsound_operation(result, operator, a, b, span))
    }

    #[cold]
    fn unsound_operation(&self, result: f64, operator: Operator, a: f64, b: f64, span: Span) -> Box<Fault> {
        self.unsound(result, &format!("{} {} {}", Exact(a), operator.symbol(), Exact(b)), span)
    }

    #[cold]
    fn unsound(&self, result: f64, operation: &str, span: Span) -> Box<Fault> {
        match result {
            _ if result.is_nan() => self.fail(span, format!("`{operation}` is not a number")),
            _ if result.is_infinite() => self.fail(span, format!("`{operation}` overflows")),
            _ => {
                self.fail(span, format!("`{operation}` overflows")).with_help(format!("an `int` goes up to {MAX_INT}"))
            }
        }
    }

    pub(super) fn of_nothing(&self, function: &str, span: Span) -> Box<Fault> {
        self.fail(span, format!("`{function}` of nothing has no value"))
    }

    pub(super) fn call(&mut self, function: Function, arguments: &'m [Expr], call: &Expr) -> Eval<Atom> {
        let value = match function {
            Function::Min | Function::Max | Function::First | Function::Last => {
                return self.pick(function, arguments, call);
            }
            Function::Count => self.set(&arguments[0])?.len() as f64,
            Function::Position => (self.atom(&arguments[0])?.position() + 1) as f64,
            Function::Shortest => self.shortest(arguments)?,
            _ => {
                let mut inputs = [0.0; 2];
                for (input, argument) in inputs.iter_mut().zip(arguments) {
                    *input = self.number(argument)?;
                }
                let is_cheap = matches!(function, Function::Abs | Function::Floor | Function::Ceil | Function::Round);
                self.budget.steps += if is_cheap { 3 } else { 10 };
                let result = calculate(function, inputs);
                if !is_sound(result, call.ty == Type::Int, &inputs) {
                    let inputs: Vec<_> = inputs[..arguments.len()].iter().map(|&x| Exact(x).to_string()).collect();
                    return Err(self.unsound(
                        result,
                        &format!("{}({})", function.name(), inputs.join(", ")),
                        call.span,
                    ));
                }
                result
            }
        };
        Ok(Atom::from_number(value))
    }

    /// One of the arguments, or of the elements of the only one.
    fn pick(&mut self, function: Function, arguments: &'m [Expr], call: &Expr) -> Eval<Atom> {
        let mut best = None;
        let is_max = function == Function::Max;
        if let [set] = arguments {
            let set = self.set(set)?;
            match function {
                Function::First => best = set.items().first().copied(),
                Function::Last => best = set.items().last().copied(),
                _ => {
                    self.tick(set.len(), call.span)?;
                    set.items().iter().for_each(|&item| self.keep_extreme(&mut best, item, is_max, &call.ty));
                }
            }
        } else {
            for argument in arguments {
                let atom = self.atom(argument)?;
                self.keep_extreme(&mut best, atom, is_max, &call.ty);
            }
        }
        best.ok_or_else(|| self.of_nothing(function.name(), call.span))
    }
}

/// Whether a result is a number that fits its type. It may be infinite only if an input is.
#[inline]
fn is_sound(result: f64, is_whole: bool, inputs: &[f64]) -> bool {
    result.abs() <= if is_whole { MAX_INT } else { f64::MAX }
        || (result.is_infinite() && inputs.iter().any(|input| input.is_infinite()))
}

/// The quotient rounded down, and the remainder, which has the divisor's sign.
fn divide_down(a: f64, b: f64) -> (f64, f64) {
    if a.is_infinite() {
        return (a / b, f64::NAN);
    }
    // `%` is exact, so the quotient of whole numbers is too.
    let remainder = a % b;
    let quotient = ((a - remainder) / b).round();
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) {
        (quotient - 1.0, remainder + b)
    } else {
        (quotient, remainder)
    }
}

fn calculate(function: Function, [x, y]: [f64; 2]) -> f64 {
    match function {
        Function::Abs => x.abs(),
        Function::Floor => x.floor(),
        Function::Ceil => x.ceil(),
        // Not `floor(x + 0.5)`: that sum rounds up for the last number below a half.
        Function::Round => x.floor() + f64::from(x - x.floor() >= 0.5),
        Function::Sqrt => x.sqrt(),
        Function::Pow => x.powf(y),
        Function::Exp => x.exp(),
        Function::Log => x.ln(),
        Function::Hypot => hypot(x, y),
        Function::Sin => x.sin(),
        Function::Cos => x.cos(),
        Function::Asin => x.asin(),
        Function::Atan2 => x.atan2(y),
        Function::Radians => x.to_radians(),
        _ => unreachable!("this is no function of numbers"),
    }
}

/// The plain formula gives the same bits on every platform, and the exact root of a perfect square, which a rounded
/// distance depends on. The library's function serves where the squares leave the range of a double.
fn hypot(x: f64, y: f64) -> f64 {
    let square = x * x + y * y;
    if square.is_normal() { square.sqrt() } else { x.hypot(y) }
}
