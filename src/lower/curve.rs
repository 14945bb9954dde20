//! Curves from data.

use std::rc::Rc;

use super::Lowerer;
use super::budget::Lease;
use super::fault::{Eval, Fault};
use super::value::{Key, Value};
use crate::check::{Aggregate, Expr, ExprKind, Function};
use crate::diagnostic::Span;
use crate::ir::{Curve, CurveId};
use crate::number::Number;

/// `(1, 2)`.
pub(super) fn show_point([x, y]: [f64; 2]) -> String {
    format!("({}, {})", Number(x), Number(y))
}

impl<'m> Lowerer<'m> {
    pub(super) fn curve(&mut self, expr: &'m Expr) -> Eval<Rc<(Curve, Lease)>> {
        let mut points = Vec::new();
        let mut add = |this: &mut Self, point: &'m Expr| {
            let mut values = Key::new();
            this.flatten(point, &mut values)?;
            points.push([values[0].number(), values[1].number()]);
            this.check_size(points.len(), expr.span)
        };
        let curve = match &expr.kind {
            ExprKind::Aggregate(Aggregate::Curve, header, point) => {
                self.each(header, |this| add(this, point))?;
                self.through(points, expr.span)?
            }
            ExprKind::Call(Function::Curve, listed) => {
                listed.iter().try_for_each(|point| add(self, point))?;
                self.through(points, expr.span)?
            }
            ExprKind::Call(Function::Inverse, arguments) => {
                let curve = &self.curve(&arguments[0])?.0;
                let sign = if curve.end_slopes()[0] < 0.0 { -1.0 } else { 1.0 };
                if let Some(points) = curve.first_fall(sign, true) {
                    return Err(self.fail_at_points(
                        expr.span,
                        "a curve with an inverse only rises or only falls",
                        points,
                    ));
                }
                curve.inverse()
            }
            _ => {
                let Value::Curve(curve) = self.stored(expr)? else { unreachable!("the checker has found a curve") };
                return Ok(curve);
            }
        };
        self.check_curve(&curve, expr.span)?;
        let lease = self.lease(size_of::<Curve>() + size_of_val(curve.points()), expr.span)?;
        Ok(Rc::new((curve, lease)))
    }

    fn through(&self, mut points: Vec<[f64; 2]>, span: Span) -> Eval<Curve> {
        if let Some(&point) = points.iter().find(|point| !point.iter().all(|number| number.is_finite())) {
            return Err(self.fail(span, format!("a curve's points must be finite, but one is {}", show_point(point))));
        }
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points.dedup();
        if let Some(pair) = points.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
            return Err(self.fail_at_points(span, "a curve has one value at each place", [pair[0], pair[1]]));
        }
        match points.len() {
            count @ 0..2 => Err(self.fail(span, format!("a curve needs two different points, but this has {count}"))),
            _ => Ok(Curve::through(points)),
        }
    }

    pub(super) fn fail_at_points(&self, span: Span, rule: &str, points: [[f64; 2]; 2]) -> Box<Fault> {
        let [first, second] = points.map(show_point);
        self.fail(span, format!("{rule}, but this goes from {first} to {second}"))
    }

    /// Counts the steps of making it.
    pub(super) fn check_curve(&mut self, curve: &Curve, span: Span) -> Eval<()> {
        self.tick(8 * curve.points().len(), span)?;
        if curve.is_valid() { Ok(()) } else { Err(self.fail(span, "this curve overflows")) }
    }

    pub(super) fn curve_at(&self, curve: &Curve, input: f64, span: Span) -> Eval<f64> {
        Some(curve.at(input))
            .filter(|value| value.is_finite() || input.is_infinite())
            .ok_or_else(|| self.fail(span, format!("this curve overflows at {}", Number(input))))
    }

    pub(super) fn add_curve(&mut self, curve: Curve, span: Span) -> Eval<CurveId> {
        self.check_curve(&curve, span)?;
        self.graph.curve_bytes += size_of_val(curve.points());
        self.graph.ir.curves.push(curve);
        Ok(CurveId::new(self.graph.ir.curves.len() - 1))
    }
}
