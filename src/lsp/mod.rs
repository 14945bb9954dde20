//! The language server, over `syntax` and `check`. It turns messages into replies, and leaves their transport to `cli`.

mod completion;
mod diagnostics;
mod document;
mod glossary;
mod hover;
mod lines;
mod navigation;
mod outline;
mod protocol;
mod semantic;

use gen_lsp_types::{self as lsp, Range, TextEdit, Uri};
use lsp_server::{ErrorCode, Message, Notification, Request, Response, ResponseError};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Value, json};

use self::document::Document;
use self::lines::Lines;
use self::protocol::{Client, error, field, mend_surrogates, to_json};
use crate::diagnostic::Span;
use crate::syntax;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Starting,
    Running,
    ShutDown,
}

#[derive(Default)]
pub(crate) struct Server {
    phase: Phase,
    has_exited: bool,
    client: Client,
    /// By URI.
    documents: FxHashMap<String, Document>,
}

impl Server {
    /// The response or the notification that a message causes.
    pub fn receive(&mut self, mut bytes: Vec<u8>) -> Option<Value> {
        mend_surrogates(&mut bytes);
        let mut answer = match serde_json::from_slice(&bytes) {
            Ok(Message::Request(Request { id, method, params })) => {
                to_json(Response { id, response_result: self.on_request(&method, &params) })
            }
            Ok(Message::Notification(Notification { method, params })) => {
                to_json(self.on_notification(&method, &params).unwrap_or_else(|fault| {
                    let message = format!("{method}: {}", fault.message);
                    let log = lsp::LogMessageParams { kind: lsp::MessageType::Error, message };
                    Some(Notification::new("window/logMessage".into(), log))
                })?)
            }
            Ok(Message::Response(_)) => return None,
            // A `Response` cannot lack an id.
            Err(cause) => {
                let code = if cause.is_data() { ErrorCode::InvalidRequest } else { ErrorCode::ParseError };
                json!({"id": null, "error": error(code, cause)})
            }
        };
        answer["jsonrpc"] = "2.0".into();
        Some(answer)
    }

    /// Whether the client has told the server to end.
    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    fn on_request(&mut self, method: &str, params: &Value) -> Result<Value, ResponseError> {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                self.client = Client::new(params);
                let server = lsp::ServerInfo { name: "vrpmc".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
                Ok(to_json(lsp::InitializeResult { capabilities: capabilities(), server_info: Some(server) }))
            }
            (Phase::Starting, _) => Err(error(ErrorCode::ServerNotInitialized, "`initialize` must come first")),
            (Phase::ShutDown, _) => Err(error(ErrorCode::InvalidRequest, "the server is shut down")),
            (_, "initialize") => Err(error(ErrorCode::InvalidRequest, "the server is initialized already")),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            _ => self.query(method, params),
        }
    }

    fn query(&self, method: &str, params: &Value) -> Result<Value, ResponseError> {
        let client = self.client;
        let document = || self.document(params);
        let offset = || Ok::<_, ResponseError>(document()?.lines.offset(field(params, "/position")?));
        Ok(match method.strip_prefix("textDocument/").unwrap_or_default() {
            "hover" => to_json(hover::hover(document()?, offset()?, client)),
            "completion" => to_json(completion::complete(document()?, offset()?, client)),
            "definition" => to_json(navigation::definitions(document()?, offset()?)),
            "references" => {
                let with_declarations = params["context"]["includeDeclaration"] != false;
                to_json(navigation::references(document()?, offset()?, with_declarations))
            }
            "documentHighlight" => to_json(navigation::highlights(document()?, offset()?)),
            "prepareRename" => to_json(navigation::prepare_rename(document()?, offset()?)?),
            "rename" => to_json(navigation::rename(document()?, offset()?, &field::<String>(params, "/newName")?)?),
            "documentSymbol" if client.nested_symbols => to_json(outline::nested(document()?, client)),
            "documentSymbol" => to_json(outline::flat(document()?, client)),
            "semanticTokens/full" => to_json(semantic::tokens(document()?)),
            "codeAction" => {
                let only = field(params, "/context/only").ok();
                to_json(diagnostics::quick_fixes(document()?, field(params, "/range")?, only, client))
            }
            "formatting" => to_json(formatting(document()?)),
            _ => return Err(error(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        })
    }

    fn document(&self, params: &Value) -> Result<&Document, ResponseError> {
        let uri: String = field(params, "/textDocument/uri")?;
        self.documents.get(&uri).ok_or_else(|| error(ErrorCode::InvalidParams, format!("{uri} is not open")))
    }

    fn on_notification(&mut self, method: &str, params: &Value) -> Result<Option<Notification>, ResponseError> {
        self.has_exited |= method == "exit";
        let text = match method {
            _ if self.phase != Phase::Running => return Ok(None),
            "textDocument/didOpen" => Some(field(params, "/textDocument/text")?),
            "textDocument/didChange" => {
                let changes: Vec<Change> = field(params, "/contentChanges")?;
                Some(changes.into_iter().fold(self.document(params)?.text().to_owned(), apply_change))
            }
            "textDocument/didClose" => None,
            _ => return Ok(None),
        };
        let uri: String = field(params, "/textDocument/uri")?;
        let mut published = lsp::PublishDiagnosticsParams { uri: Uri(uri.clone()), version: None, diagnostics: vec![] };
        self.documents.remove(&uri);
        if let Some(text) = text {
            let document = Document::new(&uri, text);
            published.diagnostics = diagnostics::all(&document, self.client);
            published.version = field(params, "/textDocument/version").ok();
            self.documents.insert(uri, document);
        }
        Ok(Some(Notification::new("textDocument/publishDiagnostics".into(), published)))
    }
}

fn capabilities() -> lsp::ServerCapabilities {
    let change = Some(lsp::TextDocumentSyncKind::Incremental);
    let sync = lsp::TextDocumentSyncOptions { open_close: Some(true), change, ..Default::default() };
    let completion = lsp::CompletionOptions { trigger_characters: Some(vec![".".into()]), ..Default::default() };
    let tokens =
        lsp::SemanticTokensOptions { legend: semantic::legend(), full: Some(true.into()), ..Default::default() };
    let code_action_kinds = Some(vec![lsp::CodeActionKind::QuickFix]);
    lsp::ServerCapabilities {
        position_encoding: Some(lsp::PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(completion),
        definition_provider: Some(true.into()),
        references_provider: Some(true.into()),
        document_highlight_provider: Some(true.into()),
        rename_provider: Some(lsp::RenameOptions { prepare_provider: Some(true), ..Default::default() }.into()),
        document_symbol_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        code_action_provider: Some(lsp::CodeActionOptions { code_action_kinds, ..Default::default() }.into()),
        document_formatting_provider: Some(true.into()),
        ..Default::default()
    }
}

/// With no range it replaces the whole text. The protocol's own type would take a faulty range for none.
#[derive(Deserialize)]
struct Change {
    range: Option<Range>,
    text: String,
}

fn apply_change(mut text: String, change: Change) -> String {
    let Some(range) = change.range else { return change.text };
    let span = Lines::new(&text).span(range);
    text.replace_range(span.range(), &change.text);
    text
}

/// A text with syntax errors is left alone: they show already.
fn formatting(document: &Document) -> Option<Vec<TextEdit>> {
    let text = syntax::format(&document.model.source).ok()?;
    let whole = Span::new(0, document.text().len());
    Some((text != document.text()).then(|| document.edit(whole, &text)).into_iter().collect())
}
