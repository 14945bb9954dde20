//! Where a statement has spaces, and where it may be broken.

use super::Comments;
use super::layout::{Break, INDENT, Piece};
use crate::syntax::grammar::{Node, Rule};

/// The pieces of a statement without its block, and the comments that are left after it.
pub(super) fn pieces<'a>(statement: &Node<'a>, comments: Comments<'a>) -> (Vec<Piece<'a>>, Comments<'a>) {
    let mut head = Head { pieces: Vec::new(), comments, end: statement.span().end as usize };
    head.statement(statement);
    (head.pieces, head.comments)
}

struct Head<'a> {
    pieces: Vec<Piece<'a>>,
    comments: Comments<'a>,
    end: usize,
}

/// How tightly an infix operator binds.
fn precedence(operator: &str) -> u8 {
    match operator {
        "or" => 0,
        "and" => 1,
        ".." => RANGE,
        "+" | "-" => 4,
        "*" | "/" | "div" | "mod" => PRODUCT,
        _ => 2,
    }
}

const RANGE: u8 = 3;
const PRODUCT: u8 = 5;

impl<'a> Head<'a> {
    fn statement(&mut self, statement: &Node<'a>) {
        let mut previous = None;
        for child in statement.children() {
            use Rule::*;
            let (rule, mut indent) = (child.rule(), INDENT);
            match (previous, rule) {
                (None | Some(open_paren), _) | (_, semicolon | colon | comma | header | subscript) => {}
                (_, open_paren | close_paren) => {}
                (Some(equals | plus_equals | minus_equals | colon), expression) => {
                    self.may_break(INDENT, false);
                    indent = 0;
                }
                (Some(comma), _) | (_, kw_then | kw_at | kw_along | price | arrow) => self.may_break(INDENT, true),
                _ => self.pieces.push(Piece::Space),
            }
            self.node(&child, indent);
            previous = Some(rule);
        }
    }

    /// `indent` is that of the node's further lines: none if it has its lines to itself.
    fn node(&mut self, node: &Node<'a>, indent: usize) {
        let children: Vec<_> = node.children().collect();
        match node.rule() {
            _ if children.is_empty() => self.token(node),
            _ if children.len() == 1 => self.node(&children[0], indent),
            Rule::operation => self.operation(&children, indent),
            Rule::expression => self.choice(&children, indent),
            Rule::generator => self.group(|this| this.list(&children, indent)),
            Rule::binder | Rule::filter | Rule::priority | Rule::price => self.list(&children, INDENT),
            Rule::operand | Rule::field | Rule::target => {
                for child in &children {
                    self.node(child, indent);
                    if child.rule() == Rule::prefix && child.text() == "not" {
                        self.pieces.push(Piece::Space);
                    }
                }
            }
            _ => self.brackets(&children),
        }
    }

    fn token(&mut self, token: &Node<'a>) {
        let span = token.span().range();
        while let Some((_, text)) = self.comments.before(span.start) {
            self.pieces.push(Piece::Comment { text, is_trailing: false });
        }
        let is_not_in = token.rule() == Rule::infix && token.text().starts_with("not");
        self.pieces.push(Piece::Token(if is_not_in { "not in" } else { token.text() }));
        if span.end < self.end
            && let Some(text) = self.comments.trailing(span.end)
        {
            self.pieces.push(Piece::Comment { text, is_trailing: true });
        }
    }

    /// Operands with operators between them. It breaks before the loosest.
    fn operation(&mut self, parts: &[Node<'a>], indent: usize) {
        let level = |part: &Node| (part.rule() == Rule::infix).then(|| precedence(part.text()));
        let Some(loosest) = parts.iter().filter_map(level).min() else { return self.node(&parts[0], indent) };
        self.group(|this| {
            let mut start = 0;
            for (position, operator) in parts.iter().enumerate().filter(|(_, part)| level(part) == Some(loosest)) {
                this.operation(&parts[start..position], INDENT);
                if loosest == RANGE {
                    this.token(operator);
                } else {
                    this.may_break(indent, loosest == PRODUCT || operator.text() == "in");
                    this.token(operator);
                    this.pieces.push(Piece::Space);
                }
                start = position + 1;
            }
            this.operation(&parts[start..], INDENT);
        });
    }

    /// `a if c else b`.
    fn choice(&mut self, parts: &[Node<'a>], indent: usize) {
        self.group(|this| {
            for (position, part) in parts.iter().enumerate() {
                match part.rule() {
                    Rule::kw_else => this.may_break(indent, false),
                    Rule::kw_if => this.may_break(indent + INDENT, true),
                    _ if position > 0 => this.pieces.push(Piece::Space),
                    _ => {}
                }
                this.node(part, INDENT);
            }
        });
    }

    fn brackets(&mut self, parts: &[Node<'a>]) {
        let [open, inside @ .., close] = parts else { unreachable!("brackets come in pairs") };
        let edge = |indent| Piece::Break(Break { is_space: false, indent, fills: false });
        self.group(|this| {
            this.token(open);
            if !inside.is_empty() {
                this.pieces.push(edge(INDENT));
                this.group(|this| this.list(inside, 0));
                this.pieces.push(edge(0));
            }
            this.token(close);
        });
    }

    /// Words, values and commas in a row.
    fn list(&mut self, parts: &[Node<'a>], indent: usize) {
        let is_alone = !parts.iter().any(|part| part.rule() == Rule::comma);
        for (position, part) in parts.iter().enumerate() {
            match part.rule() {
                _ if position == 0 => {}
                Rule::comma => {}
                Rule::generator | Rule::filter | Rule::kw_by => self.may_break(indent, false),
                _ if parts[position - 1].rule() == Rule::comma => self.may_break(indent, true),
                _ => self.pieces.push(Piece::Space),
            }
            self.node(part, if is_alone { indent } else { INDENT });
        }
    }

    fn may_break(&mut self, indent: usize, fills: bool) {
        self.pieces.push(Piece::Break(Break { is_space: true, indent, fills }));
    }

    /// Groups what `fill` adds. Comments at its edges stay outside, where they do not break it.
    fn group(&mut self, fill: impl FnOnce(&mut Self)) {
        let start = self.pieces.len();
        fill(self);
        let is_comment = |piece: &Piece| matches!(piece, Piece::Comment { .. });
        let trailing = self.pieces.pop_if(|piece| is_comment(piece));
        let leading = self.pieces[start..].iter().take_while(|piece| is_comment(piece)).count();
        let inside = self.pieces.split_off(start + leading);
        self.pieces.push(Piece::group(inside));
        self.pieces.extend(trailing);
    }
}
