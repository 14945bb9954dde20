//! What may be written at the cursor: the grammar gives the keywords, and the checker the names.

use gen_lsp_types::{CompletionItem, CompletionItemKind as Icon};
use rustc_hash::FxHashSet;

use super::document::Document;
use super::glossary::{ENTRIES, Entry, Role};
use super::hover::summary;
use super::protocol::{Client, markup};
use crate::check::{self, Sight, Symbol, SymbolKind};
use crate::diagnostic::Source;
use crate::limits::MAX_MODEL_BYTES;
use crate::syntax::{Cursor, Level, Slot};

/// Stands for the word that is being written, so that its statement parses.
const PLACEHOLDER: &str = "__cursor";

pub(super) fn complete(document: &Document, offset: usize, client: Client) -> Vec<CompletionItem> {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let text = document.text();
    let before = text[..offset].trim_end_matches(is_letter);
    let is_number = text[before.len()..offset].starts_with(|c: char| c.is_ascii_digit());
    let cursor = (!is_number && text.len() <= MAX_MODEL_BYTES).then(|| Cursor::after(before)).flatten();
    let Some(cursor) = cursor else { return Vec::new() };

    let (symbols, sight) = look(&cursor, before, text[offset..].trim_start_matches(is_letter));
    let is_known = sight.is_some();
    let Sight { symbols: seen, built_in } = sight.unwrap_or_default();
    let candidates: Vec<&Symbol> = match is_known {
        true => seen.iter().map(|id| &symbols[id.index()]).collect(),
        false => symbols.iter().rev().filter(|symbol| (symbol.definition.end as usize) < before.len()).collect(),
    };
    let names = candidates.into_iter().filter(|symbol| !symbol.name.is_empty() && fits(&cursor, symbol.kind, is_known));
    let words = ENTRIES
        .iter()
        .filter(|entry| is_offered(&cursor, entry) || (entry.role == Role::Field && built_in == Some(entry.word)));

    let mut labels = FxHashSet::default();
    let items = names.map(|symbol| name_item(symbol, &symbols)).chain(words.map(|entry| word_item(entry, client)));
    let items = items.filter(|item| labels.insert(item.label.clone()));
    let ranked = items.enumerate().map(|(rank, mut item)| {
        item.sort_text = Some(format!("{rank:06}"));
        item.kind = item.kind.map(|icon| match icon {
            Icon::Struct if !client.all_completion_kinds => Icon::Class,
            Icon::Constant if !client.all_completion_kinds => Icon::Value,
            icon => icon,
        });
        item
    });
    ranked.collect()
}

/// Checks the text with the placeholder in it: first whole, as a generator's index comes after its use, then cut off.
fn look(cursor: &Cursor, before: &str, after: &str) -> (Vec<Symbol>, Option<Sight>) {
    let probe = |text| check::probe(&Source::new("", text), before.len());
    match probe(format!("{before}{PLACEHOLDER}{after}")) {
        (_, None) => probe(cursor.finish(format!("{before}{PLACEHOLDER}"))),
        found => found,
    }
}

/// Whether a symbol may stand at the cursor. Unless `is_known`, it is only known to be declared before.
fn fits(cursor: &Cursor, kind: SymbolKind, is_known: bool) -> bool {
    use SymbolKind::*;
    match cursor.slot {
        Slot::Statement => cursor.level == Level::Body && matches!(kind, Resource(_)),
        Slot::Value => !matches!(kind, Column { .. } | Constraint | Branch),
        Slot::Field => is_known || matches!(kind, Column { .. }),
        Slot::DataType => kind == Table,
        Slot::Branching => matches!(kind, Variable { .. } | Packing | Resource(_)),
        Slot::VariableType | Slot::Other => false,
    }
}

fn is_offered(cursor: &Cursor, entry: &Entry) -> bool {
    let goes_on = cursor.keywords.iter().any(|keyword| keyword == entry.word);
    match (entry.role, cursor.slot) {
        (Role::Statement(levels), Slot::Statement) => levels.contains(&cursor.level),
        (Role::Statement(_) | Role::Clause, _) => goes_on || (entry.word == "not" && cursor.slot == Slot::Value),
        (Role::Value, Slot::Statement) => entry.word == "cost" && cursor.level == Level::Body,
        (Role::Value, Slot::Value) => entry.word != "vertices" || cursor.level >= Level::Graph,
        (Role::Function, Slot::Value) | (Role::Type, Slot::DataType) => true,
        (Role::Type, Slot::VariableType) => entry.word != "text",
        _ => false,
    }
}

fn name_item(symbol: &Symbol, symbols: &[Symbol]) -> CompletionItem {
    let icon = match symbol.kind {
        SymbolKind::Table => Icon::Struct,
        SymbolKind::Column { .. } => Icon::Field,
        SymbolKind::Param | SymbolKind::Let => Icon::Constant,
        _ => Icon::Variable,
    };
    let detail = Some(summary(symbol, symbols).replace('`', ""));
    CompletionItem { label: symbol.name.clone(), kind: Some(icon), detail, ..Default::default() }
}

fn word_item(entry: &Entry, client: Client) -> CompletionItem {
    let icon = match entry.role {
        Role::Statement(_) | Role::Clause => Icon::Keyword,
        Role::Function => Icon::Function,
        Role::Type => Icon::Struct,
        Role::Value => Icon::Constant,
        Role::Field => Icon::Field,
    };
    CompletionItem {
        label: entry.word.into(),
        kind: Some(icon),
        detail: Some(entry.example.into()),
        documentation: Some(markup(entry.meaning, client.markdown_completion).into()),
        ..Default::default()
    }
}
