//! The declarations of a model, as a tree.

use gen_lsp_types::{BaseSymbolInformation, DocumentSymbol, Location, SymbolInformation, SymbolKind as Icon, Uri};

use super::document::Document;
use super::protocol::Client;
use crate::diagnostic::Span;
use crate::syntax::{BranchRule, Statement, StatementKind};

pub(super) fn nested(document: &Document, client: Client) -> Vec<DocumentSymbol> {
    entries(document, &document.tree.statements, client)
}

/// For a client that shows no tree.
pub(super) fn flat(document: &Document, client: Client) -> Vec<SymbolInformation> {
    let mut pending: Vec<_> = nested(document, client).into_iter().rev().map(|symbol| (symbol, None)).collect();
    let mut list = Vec::new();
    while let Some((DocumentSymbol { name, kind, range, children, .. }, container_name)) = pending.pop() {
        pending.extend(children.into_iter().flatten().rev().map(|child| (child, Some(name.clone()))));
        let location = Location { uri: Uri(document.uri().to_owned()), range };
        list.push(SymbolInformation::new(
            None,
            location,
            BaseSymbolInformation { name, kind, tags: None, container_name },
        ));
    }
    list
}

fn entries(document: &Document, statements: &[Statement], client: Client) -> Vec<DocumentSymbol> {
    let mut list = Vec::new();
    for statement in statements {
        let children = entries(document, statement.inner(), client);
        let Some((name, detail, icon)) = heading(statement) else {
            list.extend(children);
            continue;
        };
        let words: Vec<_> = document.text()[name.range()].split_whitespace().collect();
        let is_new = matches!(icon, Icon::EnumMember | Icon::Struct | Icon::Event | Icon::Operator);
        let kind = if is_new && !client.all_symbol_kinds { Icon::Class } else { icon };
        let [range, selection] = [statement.span(), name].map(|span| document.lines.range(span));
        list.push(DocumentSymbol::new(
            words.join(" "),
            Some(detail.into()),
            kind,
            None,
            None,
            range,
            selection,
            Some(children),
        ));
    }
    list
}

/// What names a statement in the outline, if it stands there.
fn heading(statement: &Statement) -> Option<(Span, &'static str, Icon)> {
    use StatementKind::*;
    Some(match &statement.kind {
        Table { name, .. } => (name.span, "table", Icon::Struct),
        Column { name, .. } => (name.span, "column", Icon::Field),
        Param { declared, .. } => (declared.name.span, "param", Icon::Constant),
        Let { declared, .. } => (declared.name.span, "let", Icon::Constant),
        Graph(declared) => (declared.name.span, "graph", Icon::Namespace),
        Resource { declared, .. } => (declared.name.span, "resource", Icon::Property),
        Vertex { declared, .. } => (declared.name.span, "vertex", Icon::EnumMember),
        Measure { declared, .. } => (declared.name.span, "span", Icon::Property),
        Arc { name, tail, head } => {
            (name.as_ref().map_or(tail.span.to(head.span), |name| name.span), "arc", Icon::Operator)
        }
        Variable { declared, .. } => (declared.name.span, "variable", Icon::Variable),
        Packing { declared, .. } => (declared.name.span, "packing", Icon::Interface),
        Objective { .. } => {
            let keyword = Span { end: statement.head.start + "minimize".len() as u32, ..statement.head };
            (keyword, "objective", Icon::Function)
        }
        Constraint { declared, .. } => (declared.name.span, "constraint", Icon::Function),
        Branch { rule: BranchRule::Sums(declared, _), .. } => (declared.name.span, "branch", Icon::Event),
        Branch {
            rule: BranchRule::Variable(name) | BranchRule::Together(name) | BranchRule::Consumption(name),
            ..
        } => (name.span, "branch", Icon::Event),
        _ => return None,
    })
}
