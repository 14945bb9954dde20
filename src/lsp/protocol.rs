//! What the features share of the protocol: errors, parameters, and what the client says that it can show.

use std::fmt::Display;

use gen_lsp_types::{MarkupContent, MarkupKind};
use lsp_server::{ErrorCode, ResponseError};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub(super) fn error(code: ErrorCode, message: impl Display) -> ResponseError {
    ResponseError { code: code as i32, message: message.to_string(), data: None }
}

/// The part of `params` at a JSON pointer. Only what is read must be well formed.
pub(super) fn field<T: DeserializeOwned>(params: &Value, pointer: &str) -> Result<T, ResponseError> {
    let invalid = |cause: &dyn Display| error(ErrorCode::InvalidParams, format!("`{}`: {cause}", &pointer[1..]));
    T::deserialize(params.pointer(pointer).ok_or_else(|| invalid(&"missing"))?).map_err(|cause| invalid(&cause))
}

pub(super) fn to_json(value: impl Serialize) -> Value {
    serde_json::to_value(value).expect("the protocol's types are JSON")
}

/// Replaces the escape of each lone surrogate, which an editor's text may hold and a `String` may not, by a character
/// of the same width.
pub(super) fn mend_surrogates(json: &mut [u8]) {
    let unit_at = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        at += match unit_at(json, at) {
            Some(0xD800..0xDC00) if matches!(unit_at(json, at + 6), Some(0xDC00..0xE000)) => 12,
            Some(0xD800..0xE000) => {
                json[at..at + 6].copy_from_slice(b"\\uFFFD");
                6
            }
            _ if json[at] == b'\\' => 2,
            _ => 1,
        };
    }
}

/// The client's capabilities that change an answer.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Client {
    pub markdown_hover: bool,
    pub markdown_completion: bool,
    pub related_information: bool,
    pub nested_symbols: bool,
    pub code_actions: bool,
    /// Without a list of its own, a client knows only the kinds of the protocol's first version.
    pub all_symbol_kinds: bool,
    pub all_completion_kinds: bool,
}

impl Client {
    pub fn new(initialize: &Value) -> Self {
        let at = |pointer: &str| initialize["capabilities"]["textDocument"].pointer(pointer);
        let has = |pointer| at(pointer).is_some_and(|value| !value.is_null() && value != false);
        let has_markdown =
            |pointer| at(pointer).and_then(Value::as_array).is_some_and(|kinds| kinds.contains(&"markdown".into()));
        Self {
            markdown_hover: has_markdown("/hover/contentFormat"),
            markdown_completion: has_markdown("/completion/completionItem/documentationFormat"),
            related_information: has("/publishDiagnostics/relatedInformation"),
            nested_symbols: has("/documentSymbol/hierarchicalDocumentSymbolSupport"),
            code_actions: has("/codeAction/codeActionLiteralSupport"),
            all_symbol_kinds: has("/documentSymbol/symbolKind/valueSet"),
            all_completion_kinds: has("/completion/completionItemKind/valueSet"),
        }
    }
}

/// As plain text it loses the fences of its code blocks.
pub(super) fn markup(markdown: &str, is_shown: bool) -> MarkupContent {
    if is_shown {
        return MarkupContent { kind: MarkupKind::Markdown, value: markdown.to_owned() };
    }
    let lines: Vec<_> = markdown.lines().filter(|line| !line.starts_with("```")).collect();
    MarkupContent { kind: MarkupKind::PlainText, value: lines.join("\n") }
}
