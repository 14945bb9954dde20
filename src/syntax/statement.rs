//! Builds one statement, without its block, from pest's nodes.

use super::expression::{Builder, text};
use super::grammar::{Built, Node, Rule};
use super::tree::*;
use crate::ir::{ResourceKind, Sense};

pub(super) fn build(node: &Node) -> Built<StatementKind> {
    let builder = Builder::default();
    let name = || node.child(Rule::name).to_name();
    let ty = || node.child(Rule::type_name).to_name();
    let unit = || node.find(Rule::text).map(|own| text(&own).map(|text| Name { text, span: own.span() })).transpose();
    let declared = || -> Built<Declared> {
        Ok(Declared {
            name: name(),
            header: node.find(Rule::header).map(|header| builder.header(&header)).transpose()?,
        })
    };
    let value = || builder.expression(&node.child(Rule::expression));
    let optional = || builder.expressions(node).map(|mut values| values.pop());
    let member = |node: &Node| {
        let family = builder.primary(&node.child(Rule::name))?;
        match node.find(Rule::subscript) {
            Some(subscript) => builder.suffixed(family, &subscript),
            None => Ok(family),
        }
    };
    let target = || member(&node.child(Rule::target));
    let ends = || Ends { source: node.has(Rule::kw_source), sink: node.has(Rule::kw_sink) };

    Ok(match node.rule() {
        Rule::table => {
            let rows = |own: Node| (own.text().parse().expect("the grammar admits only numbers"), own.span());
            StatementKind::Table { name: name(), default_rows: node.find(Rule::number).map(rows) }
        }
        Rule::column => StatementKind::Column { name: name(), ty: ty(), unit: unit()?, default: optional()? },
        Rule::param => StatementKind::Param { declared: declared()?, ty: ty(), unit: unit()?, default: optional()? },
        Rule::definition => StatementKind::Let { declared: declared()?, value: value()? },
        Rule::assertion => {
            let message = node.find(Rule::text).map(|message| text(&message)).transpose()?;
            StatementKind::Assert { condition: value()?, message }
        }
        Rule::for_loop => StatementKind::For(builder.header(&node.child(Rule::generator))?),
        Rule::if_branch => StatementKind::If(value()?),
        Rule::else_branch => StatementKind::Else(optional()?),
        Rule::graph => StatementKind::Graph(declared()?),
        Rule::paths => StatementKind::Paths(value()?),
        Rule::resource => {
            let kind = match node.children().next().map(|keyword| keyword.rule()) {
                Some(Rule::kw_stock) => ResourceKind::Stock,
                Some(Rule::kw_exact) => ResourceKind::Exact,
                _ => ResourceKind::Disposable,
            };
            StatementKind::Resource { declared: declared()?, kind, range: value()? }
        }
        Rule::measure => {
            let price = node.find(Rule::price).map(|clause| builder.expression(&clause.child(Rule::expression)));
            StatementKind::Measure {
                declared: declared()?,
                clock: target()?,
                range: optional()?,
                price: price.transpose()?,
            }
        }
        Rule::vertex => StatementKind::Vertex { declared: declared()?, ends: ends(), at: optional()? },
        Rule::end => StatementKind::End { ends: ends(), vertex: value()? },
        Rule::arc => {
            let mut vertices = builder.expressions(node)?;
            let name = node.find(Rule::arc_name).map(|name| name.to_name());
            StatementKind::Arc { name, tail: vertices.remove(0), head: vertices.remove(0) }
        }
        Rule::update => {
            let target = member(node)?;
            let change = node.children().find_map(|child| match child.rule() {
                Rule::plus_equals => Some(Change::Add),
                Rule::minus_equals => Some(Change::Subtract),
                Rule::equals => Some(Change::Assign),
                _ => None,
            });
            StatementKind::Update { target, change: change.unwrap_or(Change::Window), value: value()? }
        }
        Rule::require => StatementKind::Require(value()?),
        Rule::maps => StatementKind::Maps(builder.expressions(node)?),
        Rule::packs => StatementKind::Packs(value()?),
        Rule::event if node.has(Rule::kw_wait) => StatementKind::Event(Event::Wait, target()?),
        Rule::event if node.has(Rule::kw_start) => StatementKind::Event(Event::Start, target()?),
        Rule::event => StatementKind::Event(Event::Stop, target()?),
        Rule::delay => StatementKind::Delay { span: target()?, amount: value()? },
        Rule::recharge => {
            let takes = node.all(Rule::target).skip(1).map(|own| member(&own)).collect::<Built<_>>()?;
            StatementKind::Recharge { stock: target()?, takes, is_along: node.has(Rule::kw_along), rate: value()? }
        }
        Rule::variable => {
            let mapped = node.has(Rule::kw_mapped);
            StatementKind::Variable { declared: declared()?, mapped, ty: ty(), range: optional()? }
        }
        Rule::packing => StatementKind::Packing { declared: declared()?, per_path: node.has(Rule::kw_per) },
        Rule::objective => {
            let sense = if node.has(Rule::kw_maximize) { Sense::Maximize } else { Sense::Minimize };
            StatementKind::Objective { sense, ranks: builder.expressions(node)? }
        }
        Rule::constraint => StatementKind::Constraint { declared: declared()?, relation: value()? },
        Rule::branch => {
            let rule = match optional()? {
                Some(sum) => BranchRule::Sums(declared()?, sum),
                None if node.has(Rule::kw_together) => BranchRule::Together(name()),
                None if node.has(Rule::kw_consumption) => BranchRule::Consumption(name()),
                None => BranchRule::Variable(name()),
            };
            let priority = node.find(Rule::priority).map(|clause| builder.expression(&clause.child(Rule::expression)));
            StatementKind::Branch { rule, priority: priority.transpose()? }
        }
        rule => unreachable!("{rule:?} is not a statement"),
    })
}
