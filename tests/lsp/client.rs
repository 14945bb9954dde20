//! An editor with one open model. Places in it are named by their text, with a `|` for the cursor.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub const URI: &str = "file:///models/my%20model.vrpm";

pub struct Client {
    server: Child,
    replies: BufReader<ChildStdout>,
    pub text: String,
    pub capabilities: Value,
    pub diagnostics: Vec<Value>,
}

impl Client {
    pub fn start() -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vrpmc"));
        let mut server = command
            .args(["lsp", "--stdio", "--clientProcessId=1"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        Self { server, replies, text: String::new(), capabilities: Value::Null, diagnostics: Vec::new() }
    }

    /// One that can show everything.
    pub fn with(text: &str) -> Self {
        let capabilities = json!({"textDocument": {
            "hover": {"contentFormat": ["markdown"]},
            "completion": {"completionItem": {"documentationFormat": ["markdown"]}, "completionItemKind": {"valueSet": []}},
            "publishDiagnostics": {"relatedInformation": true},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true, "symbolKind": {"valueSet": []}},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        }});
        Self::with_capabilities(text, &capabilities)
    }

    pub fn with_capabilities(text: &str, capabilities: &Value) -> Self {
        let mut client = Self::start();
        client.capabilities =
            client.request("initialize", json!({"capabilities": capabilities}))["result"]["capabilities"].take();
        client.notify("initialized", json!({}));
        client.open(text);
        client
    }

    pub fn open(&mut self, text: &str) {
        self.text = text.to_owned();
        self.notify("textDocument/didOpen", json!({"textDocument": {"uri": URI, "version": 1, "text": text}}));
        self.await_diagnostics();
    }

    pub fn await_diagnostics(&mut self) {
        let published = self.receive();
        assert_eq!(published["method"], "textDocument/publishDiagnostics");
        assert_eq!(published["params"]["uri"], URI);
        self.diagnostics = published["params"]["diagnostics"].as_array().unwrap().clone();
    }

    pub fn send(&mut self, body: &str) {
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.replies.read_line(&mut header).unwrap(), 0, "the server ended on\n{}", self.text);
        }
        let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// The whole reply.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(&json!({"jsonrpc": "2.0", "id": method, "method": method, "params": params}).to_string());
        let reply = self.receive();
        assert_eq!(reply["id"], method);
        reply
    }

    /// The result of a request about the model, or the message of its error.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Result<Value, String> {
        params["textDocument"] = json!({"uri": URI});
        let mut reply = self.request(&format!("textDocument/{method}"), params);
        reply["error"]["message"].as_str().map(String::from).map_or(Ok(reply["result"].take()), Err)
    }

    pub fn ask_at(&mut self, method: &str, place: &str) -> Value {
        self.ask(method, json!({"position": self.find(place)})).unwrap()
    }

    pub fn find(&self, place: &str) -> Value {
        let start = self.text.find(&place.replace('|', "")).unwrap_or_else(|| panic!("no {place:?}"));
        self.position(start + place.find('|').unwrap())
    }

    pub fn position(&self, offset: usize) -> Value {
        let before = &self.text[..offset];
        let line = before.rsplit('\n').next().unwrap();
        json!({"line": before.matches('\n').count(), "character": line.encode_utf16().count()})
    }

    pub fn offset(&self, position: &Value) -> usize {
        let number = |name| position[name].as_u64().unwrap() as usize;
        let start: usize = self.text.split_inclusive('\n').take(number("line")).map(str::len).sum();
        let units: Vec<_> = self.text[start..].encode_utf16().take(number("character")).collect();
        start + String::from_utf16(&units).unwrap().len()
    }

    pub fn span(&self, range: &Value) -> std::ops::Range<usize> {
        self.offset(&range["start"])..self.offset(&range["end"])
    }

    /// The line from 1 and the text of something with a range.
    pub fn locate(&self, thing: &Value) -> (u64, &str) {
        (thing["range"]["start"]["line"].as_u64().unwrap() + 1, &self.text[self.span(&thing["range"])])
    }

    /// Makes the server's edits, and tells it of them as one change.
    pub fn apply(&mut self, edits: &Value) {
        let mut changes = Vec::new();
        for edit in edits.as_array().unwrap().iter().rev() {
            self.text.replace_range(self.span(&edit["range"]), edit["newText"].as_str().unwrap());
            changes.push(json!({"range": edit["range"], "text": edit["newText"]}));
        }
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": URI, "version": 2}, "contentChanges": changes}),
        );
        self.await_diagnostics();
    }

    pub fn replace(&mut self, old: &str, new: &str) {
        let range = json!({"start": self.find(&format!("|{old}")), "end": self.find(&format!("{old}|"))});
        self.apply(&json!([{"range": range, "newText": new}]));
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.exit_code();
    }
}
