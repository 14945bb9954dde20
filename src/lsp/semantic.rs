//! Colours by meaning: the checker knows a param from a variable, and a keyword from a name that is spelt like one.

use gen_lsp_types::{Position, SemanticToken, SemanticTokens, SemanticTokensLegend};

use super::document::Document;
use super::glossary::{self, Role};
use crate::check::SymbolKind;
use crate::syntax::{self, Token};

const TYPES: [&str; 13] = [
    "keyword",
    "function",
    "type",
    "struct",
    "property",
    "parameter",
    "variable",
    "namespace",
    "enumMember",
    "interface",
    "comment",
    "string",
    "number",
];

const MODIFIERS: [&str; 3] = ["declaration", "readonly", "defaultLibrary"];
const DECLARATION: u32 = 1;
const READONLY: u32 = 2;
const BUILT_IN: u32 = 4;

pub(super) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(String::from).into(),
        token_modifiers: MODIFIERS.map(String::from).into(),
    }
}

pub(super) fn tokens(document: &Document) -> SemanticTokens {
    let tokens: Vec<_> = syntax::scan(document.text()).collect();
    let (mut data, mut last) = (Vec::new(), Position::default());
    for (position, token) in tokens.iter().enumerate() {
        let Some((ty, modifiers)) = classify(document, &tokens, position) else { continue };
        let start = document.lines.position(token.start);
        let step = start.character - if start.line == last.line { last.character } else { 0 };
        let ty = TYPES.iter().position(|&known| known == ty).expect("the legend has every type");
        data.push(SemanticToken {
            delta_line: start.line - last.line,
            delta_start: step,
            length: token.text.encode_utf16().count() as u32,
            token_type: ty as u32,
            token_modifiers_bitset: modifiers,
        });
        last = start;
    }
    SemanticTokens { result_id: None, data }
}

fn classify(document: &Document, tokens: &[Token], position: usize) -> Option<(&'static str, u32)> {
    let token = tokens[position];
    match token.text.chars().next()? {
        '#' => return Some(("comment", 0)),
        '"' => return Some(("string", 0)),
        '0'..='9' => return Some(("number", 0)),
        _ if !token.is_word() => return None,
        _ => {}
    }
    let Some(&(span, id)) = document.mentions_at(token.start).first() else {
        return Some(match glossary::entry_at(tokens, position)?.role {
            Role::Statement(_) | Role::Clause => ("keyword", 0),
            Role::Function => ("function", BUILT_IN),
            Role::Type => ("type", BUILT_IN),
            Role::Value => ("variable", BUILT_IN),
            Role::Field => ("property", BUILT_IN),
        });
    };
    let symbol = document.model.symbol(id);
    let (ty, modifiers) = match symbol.kind {
        SymbolKind::Table => ("struct", 0),
        SymbolKind::Column { .. } => ("property", 0),
        SymbolKind::Param | SymbolKind::Let => ("variable", READONLY),
        SymbolKind::Index => ("parameter", 0),
        SymbolKind::Variable { .. } | SymbolKind::Resource(_) | SymbolKind::Span => ("variable", 0),
        SymbolKind::Packing => ("interface", 0),
        SymbolKind::Graph => ("namespace", 0),
        SymbolKind::Vertex => ("enumMember", 0),
        SymbolKind::Constraint | SymbolKind::Branch => ("function", 0),
    };
    Some((ty, modifiers | if span == symbol.definition { DECLARATION } else { 0 }))
}
