use serde_json::{Value, json};

use crate::MODEL;
use crate::client::{Client, URI};

#[test]
fn a_session_starts_and_ends_as_the_protocol_says() {
    let mut client = Client::start();
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(1));

    let mut client = Client::with("minimize oops;");
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.receive()["params"], json!({"uri": URI, "diagnostics": []}));
    assert!(client.ask("formatting", json!({})).unwrap_err().ends_with("is not open"));
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(0));
}

#[test]
fn a_faulty_message_is_refused_and_the_session_goes_on() {
    let mut client = Client::with(MODEL);
    for (body, code) in [("{oops", -32700), ("[]", -32600), (r#"{"id": 1, "method": "dance"}"#, -32601)] {
        client.send(body);
        assert_eq!(client.receive()["error"]["code"], code);
    }
    assert_eq!(client.ask("hover", json!({})), Err("`position`: missing".into()));
    client.notify("textDocument/didChange", json!({}));
    assert_eq!(client.receive()["method"], "window/logMessage");
    client.notify("$/cancelRequest", json!({"id": 1}));
    assert_eq!(client.ask("hover", json!({"position": {"line": 900, "character": 900}})), Ok(Value::Null));
}

#[test]
fn a_faulty_frame_ends_the_server_with_an_error() {
    for (input, cause) in [
        ("hello\n", "`hello` is not a header"),
        ("Content-Length: 99999999999999\r\n\r\n", "`Content-Length` of at most"),
        ("Content-Length: 9\r\n\r\n{}", "ends in the middle"),
    ] {
        let output =
            assert_cmd::Command::new(env!("CARGO_BIN_EXE_vrpmc")).arg("lsp").write_stdin(input).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}

/// Every feature answers after each key, both at the end of the text and with the rest of it still to come.
#[test]
fn a_model_can_be_typed_one_character_at_a_time() {
    let mut client = Client::with("");
    for (offset, _) in MODEL.char_indices() {
        let line_end = offset + MODEL[offset..].find('\n').unwrap();
        for rest in ["", &MODEL[line_end..]] {
            client.open(&format!("{}{rest}", &MODEL[..offset]));
            let position = client.position(offset);
            let params = json!({"position": position, "range": {"start": position, "end": position}});
            for method in [
                "completion",
                "hover",
                "references",
                "codeAction",
                "documentSymbol",
                "semanticTokens/full",
                "formatting",
            ] {
                assert_eq!(client.ask(method, params.clone()).err(), None, "{method} in\n{}", client.text);
            }
        }
    }
}

#[test]
fn a_lone_surrogate_is_one_unit_of_the_text() {
    let mut client = Client::with("");
    let change = json!({"textDocument": {"uri": URI}, "contentChanges": [{"text": "assert true, \"@\\ud83d\"; minimize oops;"}]});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": change}).to_string();
    client.send(&message.replace("\\\\ud83d", "\\ud83d\\ude9a").replace('@', "\\ud83d"));
    client.await_diagnostics();
    assert_eq!(client.diagnostics[0]["range"]["start"]["character"], 29, "{:?}", client.diagnostics);
}

#[test]
fn a_client_gets_only_what_it_can_show_and_asks_for() {
    let text = "table sites { x: real; } var n: int; minimize nn;";
    let start = json!({"line": 0, "character": 0});
    let fixes = |client: &mut Client, only: Value| {
        let params = json!({"range": {"start": start, "end": start}, "context": {"diagnostics": [], "only": only}});
        client.ask("codeAction", params).unwrap().as_array().unwrap().len()
    };
    let mut client = Client::with("var count: int; minimize cuont;");
    assert_eq!([Value::Null, json!(["quickfix"]), json!(["refactor"])].map(|only| fixes(&mut client, only)), [1, 1, 0]);

    let mut plain = Client::with_capabilities(text, &json!({}));
    assert_eq!(fixes(&mut plain, Value::Null), 0);
    let hover = plain.ask_at("hover", "mini|mize")["contents"].take();
    assert!(hover["kind"] == "plaintext" && !hover["value"].as_str().unwrap().contains("```"), "{hover}");
    let symbols = plain.ask("documentSymbol", json!({})).unwrap();
    assert!(symbols[1]["containerName"] == "sites" && symbols[0]["kind"].as_u64() <= Some(18), "{symbols}");
    assert!(plain.diagnostics[0].get("relatedInformation").is_none());
}
