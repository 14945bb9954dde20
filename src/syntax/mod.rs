//! From a model's text to a tree with spans. Broken text gives a tree too, in which only the faulty statements are lost.

mod cursor;
mod error;
mod expression;
mod format;
mod grammar;
mod parser;
mod statement;
mod tokens;
mod tree;

pub(crate) use cursor::{Cursor, Slot};
pub(crate) use format::format;
pub(crate) use parser::parse;
pub(crate) use tokens::{Token, lacks_name, scan, words};
pub(crate) use tree::*;

/// The words that start a statement.
pub(crate) const STATEMENT_KEYWORDS: [&str; 32] = [
    "table",
    "param",
    "let",
    "assert",
    "for",
    "if",
    "else",
    "graph",
    "paths",
    "resource",
    "stock",
    "exact",
    "source",
    "sink",
    "vertex",
    "arc",
    "require",
    "maps",
    "packs",
    "var",
    "mapped",
    "packing",
    "minimize",
    "maximize",
    "constraint",
    "branch",
    "span",
    "wait",
    "start",
    "stop",
    "delay",
    "recharge",
];
