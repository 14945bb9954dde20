//! What a name or a keyword means.

use gen_lsp_types::Hover;

use super::document::Document;
use super::glossary;
use super::protocol::{Client, markup};
use crate::check::{Domain, Symbol, SymbolKind, Type};
use crate::diagnostic::Span;
use crate::syntax::{self, Statement, Token};

pub(super) fn hover(document: &Document, offset: usize, client: Client) -> Option<Hover> {
    let (span, text) = match document.mentions_at(offset).first() {
        Some(&(span, id)) => (span, explain(document, document.model.symbol(id))),
        None => {
            let tokens: Vec<_> = syntax::scan(document.text()).collect();
            let holds = |token: &Token| token.is_word() && (token.start..=token.end()).contains(&offset);
            let position = tokens.iter().position(holds)?;
            (tokens[position].span(), glossary::entry_at(&tokens, position)?.markdown())
        }
    };
    Some(Hover { contents: markup(&text, client.markdown_hover).into(), range: Some(document.lines.range(span)) })
}

/// A symbol's kind and type, in a modeller's words.
pub(super) fn summary(symbol: &Symbol, symbols: &[Symbol]) -> String {
    let kind = match symbol.kind {
        SymbolKind::Column { table } => format!("a column of `{}`", symbols[table.index()].name),
        SymbolKind::Variable { mapped: true, .. } => "a mapped variable".to_owned(),
        kind => kind.describe().to_owned(),
    };
    let ty = match symbol.kind {
        SymbolKind::Variable { domain: Domain::Int, .. } => &Type::Int,
        SymbolKind::Variable { domain: Domain::Real, .. } => &Type::Real,
        SymbolKind::Variable { domain: Domain::Bool, .. } => &Type::Bool,
        SymbolKind::Column { .. } | SymbolKind::Param | SymbolKind::Let | SymbolKind::Index => &symbol.ty,
        _ => &Type::Nothing,
    };
    let indices: Vec<_> = symbol.index_types.iter().map(|index| index.describe(symbols)).collect();
    let indices = if indices.is_empty() { String::new() } else { format!(", indexed by {}", indices.join(" and ")) };
    match ty {
        Type::Nothing | Type::Error => kind + &indices,
        _ => format!("{kind}: {}{indices}", ty.describe(symbols)),
    }
}

fn explain(document: &Document, symbol: &Symbol) -> String {
    let summary = format!("`{}` is {}.", symbol.name, summary(symbol, &document.model.symbols));
    let statement = statement_at(&document.tree.statements, symbol.definition);
    let Some(statement) = statement.filter(|_| symbol.kind != SymbolKind::Index) else { return summary };
    let shown = if symbol.kind == SymbolKind::Table { statement.span() } else { statement.head };
    let declaration = document.text()[shown.range()].trim_end_matches(['{', ' ']);
    format!("```vrpm\n{declaration}\n```\n{summary}\n\n{}", comment(document, statement)).trim_end().to_owned()
}

fn statement_at(statements: &[Statement], name: Span) -> Option<&Statement> {
    let holder = statements.iter().find(|statement| statement.span().end >= name.end)?;
    if holder.head.end >= name.end { Some(holder) } else { statement_at(holder.inner(), name) }
}

/// The comment lines directly above a statement, and the comment at the end of its line.
fn comment(document: &Document, statement: &Statement) -> String {
    let (text, comments) = (document.text(), &document.tree.comments);
    let line = |offset: u32| document.lines.position(offset as usize).line;
    let starts_line = |offset: u32| {
        let before = text[..offset as usize].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\r', '\n'])
    };
    let earlier = comments.iter().rev().filter(|span| span.start < statement.head.start);
    let is_above = |(distance, span): &(usize, &Span)| {
        starts_line(statement.head.start)
            && starts_line(span.start)
            && line(span.start) + *distance as u32 == line(statement.head.start)
    };
    let mut own: Vec<_> = (1..).zip(earlier).take_while(is_above).map(|(_, span)| span).collect();
    own.reverse();
    let trails = |span: &&Span| {
        let gap = |end: u32| text.get(end as usize..span.start as usize);
        [statement.head.end, statement.span().end]
            .into_iter()
            .filter_map(gap)
            .any(|gap| gap.chars().all(|c| c == ' ' || c == '\t'))
    };
    own.extend(comments.iter().find(trails));
    own.iter().map(|span| text[span.range()].trim_start_matches('#').trim()).collect::<Vec<_>>().join("\n")
}
