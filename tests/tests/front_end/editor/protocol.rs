//! `cargo lola lsp` as a process: its session, its positions and its files.

use lola_tests::cargo_lola;
use lola_tests::lsp::{Client, position, uri};
use serde_json::{Value, json};
use std::fs;
use tempfile::TempDir;

/// A server on a folder with a space and an accent in its name.
struct Session {
    client: Client,
    folder: TempDir,
}

impl Session {
    fn new(files: &[(&str, &[u8])], capabilities: Value) -> Self {
        let folder = TempDir::with_prefix("my späce [1] ").unwrap();
        for (name, bytes) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
        let mut client = Client::spawn(cargo_lola());
        client.initialize(folder.path(), capabilities);
        Self { client, folder }
    }

    fn uri(&self, name: &str) -> String {
        uri(&self.folder.path().join(name))
    }

    fn open(&mut self, name: &str, text: &str) -> String {
        let uri = self.uri(name);
        self.client.open(&uri, text);
        uri
    }

    fn headlines(&mut self, name: &str) -> Vec<String> {
        let diagnostics = self.client.settled_diagnostics(&self.uri(name));
        diagnostics
            .iter()
            .map(|each| each["message"].as_str().unwrap().lines().next().unwrap().into())
            .collect()
    }
}

fn at(uri: &str, line: usize, character: usize) -> Value {
    json!({ "textDocument": { "uri": uri }, "position": position(line, character) })
}

fn range(line: usize, start: usize, end: usize) -> Value {
    json!({ "start": position(line, start), "end": position(line, end) })
}

#[test]
fn columns_count_the_units_that_were_agreed_on() {
    for (offered, agreed, column) in [
        (json!(null), "utf-16", 18),
        (json!(["utf-8", "utf-16"]), "utf-8", 21),
        (json!(["ebcdic", "utf-32"]), "utf-32", 17),
    ] {
        let mut client = Client::spawn(cargo_lola());
        let folder = TempDir::new().unwrap();
        let capabilities =
            client.initialize(folder.path(), json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(capabilities["positionEncoding"], agreed);
        client.open("untitled:1", "\u{feff}input a: Bool\r\ntrigger /* ä🚁 */ b\r\n");
        assert_eq!(client.settled_diagnostics("untitled:1")[0]["range"], range(1, column, column + 1));
        client.change("untitled:1", 1, [position(1, column), position(1, 999)], "a");
        assert!(client.settled_diagnostics("untitled:1").is_empty());
        let found = client.result("textDocument/definition", at("untitled:1", 1, column));
        let start = if agreed == "utf-8" { 9 } else { 7 };
        assert_eq!(found, json!([{ "uri": "untitled:1", "range": range(0, start, start + 1) }]));
    }
}

#[test]
fn a_rename_reaches_saved_files_in_any_encoding() {
    let files: [(&str, &[u8]); 3] = [
        ("specs/one spec.lola", b"\xef\xbb\xbftrigger a include \"../parts/p.lola\""),
        ("others/two.lola", b"include \"../parts/p.lola\"\r\n/* \xe4 */ trigger !a"),
        ("parts/p.lola", b"input saved: Bool"),
    ];
    let mut session = Session::new(&files, json!({}));
    let part = session.open("parts/p.lola", "input a: Bool");
    let mut params = at(&part, 0, 6);
    params["newName"] = "armed".into();
    let edit = |line, start| json!([{ "range": range(line, start, start + 1), "newText": "armed" }]);
    let expected = json!({ &part: edit(0, 6), session.uri(files[0].0): edit(0, 8), session.uri(files[1].0): edit(1, 17) });
    assert_eq!(session.client.result("textDocument/rename", params.clone())["changes"], expected);
    params["newName"] = "if".into();
    let refusal = session.client.request("textDocument/rename", params);
    assert_eq!(refusal["error"]["message"], "`if` is a keyword, so nothing can be named after it");
}

#[test]
fn diagnostics_follow_unsaved_saved_and_closed_files() {
    let files: [(&str, &[u8]); 2] =
        [("spec.lola", b"include \"p.lola\" trigger a"), ("p.lola", b"input a: Bool")];
    let mut session = Session::new(&files, json!({}));
    let unknown = ["there is no stream or constant `a`"];
    let part = session.open("p.lola", "input b: Bool");
    assert_eq!(session.headlines("spec.lola"), unknown);
    session.client.notify("textDocument/didClose", json!({ "textDocument": { "uri": part } }));
    assert!(session.headlines("spec.lola").is_empty());

    session.open("spec.lola", "include \"p.lola\" trigger a");
    assert!(session.headlines("spec.lola").is_empty());
    fs::write(session.folder.path().join("p.lola"), "trigger true").unwrap();
    session
        .client
        .notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": part, "type": 2 }] }));
    assert_eq!(session.headlines("spec.lola"), unknown);

    session.open("new.lola", "include \"unsaved/q.lola\" trigger q");
    assert!(session.headlines("new.lola")[0].starts_with("cannot include"));
    session.open("unsaved/q.lola", "input q: Bool");
    assert!(session.headlines("new.lola").is_empty());
}

#[test]
fn a_spec_has_the_options_of_its_manifest() {
    let manifest =
        b"[package]\nname = \"a\"\nedition = \"2024\"\n[workspace]\n[package.metadata.lola]\ntimed = true";
    let text = "input a: Bool trigger a[1, false]";
    let files: [(&str, &[u8]); 3] =
        [("Cargo.toml", manifest), ("src/lib.rs", b""), ("specs/a.lola", text.as_bytes())];
    let mut session = Session::new(&files, json!({}));
    session.open("specs/a.lola", text);
    session.open("unlisted.lola", text);
    assert!(session.headlines("specs/a.lola")[0].contains("timed"));
    assert!(session.headlines("unlisted.lola").is_empty());
}

#[test]
fn an_included_file_that_the_manifest_names_must_also_stand_alone() {
    let part = "input a: Int8 trigger a > LIMIT";
    for (listed, errors) in
        [("'specs'", 0), ("'specs', 'specs/part.lola'", 1), ("'specs', 'specs/middle.lola'", 1)]
    {
        let manifest =
            format!("[package]\nname = 'a'\n[workspace]\n[package.metadata.lola]\nspecs = [{listed}]");
        let files: [(&str, &[u8]); 5] = [
            ("Cargo.toml", manifest.as_bytes()),
            ("src/lib.rs", b""),
            ("specs/whole.lola", b"include \"middle.lola\" constant LIMIT: Int8 := 3"),
            ("specs/middle.lola", b"include \"part.lola\""),
            ("specs/part.lola", part.as_bytes()),
        ];
        let mut session = Session::new(&files, json!({}));
        session.open("specs/part.lola", part);
        let expected = vec!["there is no stream or constant `LIMIT`"; errors];
        assert_eq!(session.headlines("specs/part.lola"), expected, "with {listed}");
    }
}

#[test]
fn answers_have_the_forms_that_the_client_can_read() {
    let rich = json!({ "textDocument": {
        "hover": { "contentFormat": ["markdown"] },
        "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
    } });
    for (capabilities, hover, symbols) in [(rich, "```lola\nE::V\n```", 2), (json!({}), "E::V", 3)] {
        let mut session = Session::new(&[], capabilities);
        let spec = session.open("spec.lola", "enum E { V }\noutput o := E::v");
        let whole = json!({ "textDocument": { "uri": spec }, "range": range(1, 0, 99), "context": { "diagnostics": [] } });
        let client = &mut session.client;
        assert_eq!(client.result("textDocument/hover", at(&spec, 0, 9))["contents"]["value"], hover);
        assert_eq!(
            client.result("textDocument/documentSymbol", whole.clone()).as_array().unwrap().len(),
            symbols
        );
        let edit = json!({ "range": range(1, 15, 16), "newText": "V" });
        assert_eq!(client.result("textDocument/completion", at(&spec, 1, 16))[0]["textEdit"], edit);
        client.change(&spec, 1, [position(1, 12), position(1, 16)], "V");
        let fixes = client.result("textDocument/codeAction", whole.clone());
        assert_eq!(fixes[0]["title"], "Change `V` to `E::V`");
        assert_eq!(
            fixes[0]["edit"]["changes"][&spec],
            json!([{ "range": range(1, 12, 13), "newText": "E::V" }])
        );
        client.change(&spec, 2, [position(1, 12), position(1, 12)], "E::");
        assert_eq!(client.result("textDocument/inlayHint", whole)[0]["label"], ": E");
    }
}

#[test]
fn a_lens_runs_its_test_on_the_unsaved_text() {
    let files: [(&str, &[u8]); 2] = [
        ("spec.lola", b"input a: Int8 trigger high: a > 5 include \"tests.lola\""),
        ("log.csv", b"a\n1\n9\n"),
    ];
    let mut session = Session::new(&files, json!({}));
    let tests = session.open(
        "tests.lola",
        "test \"quiet\" { at 0: a = 1 }\ntest \"log\" { log \"log.csv\" expect high at 1 }",
    );
    let client = &mut session.client;
    let params = json!({ "textDocument": { "uri": tests }, "range": range(0, 20, 20), "context": { "diagnostics": [] } });
    let lenses = client.result("textDocument/codeLens", params.clone());
    assert_eq!(lenses[0]["range"], range(0, 0, 12));
    let quiet = &lenses[0]["command"];
    assert_eq!(client.result("textDocument/codeAction", params)[0]["arguments"], quiet["arguments"]);
    let all =
        client.result("workspace/executeCommand", json!({ "command": "lola.runTest", "arguments": [tests] }));
    assert_eq!(
        all,
        json!({ "passed": true, "report": "spec.lola: ok      quiet\nspec.lola: ok      log\n" })
    );

    client.change(&tests, 1, [position(0, 25), position(0, 26)], "7");
    assert_eq!(client.result("workspace/executeCommand", quiet.clone())["passed"], false);
    let shown = &client.heard.last().unwrap()["params"];
    assert!(
        shown["type"] == 1 && shown["message"].as_str().unwrap().starts_with("spec.lola: FAILED  quiet"),
        "{shown}"
    );

    let mut refusal =
        |command: Value| client.request("workspace/executeCommand", command)["error"]["message"].clone();
    assert_eq!(
        refusal(json!({ "command": "lola.runTest", "arguments": [tests, "x"] })),
        "the file has no test named `x`"
    );
    assert_eq!(
        refusal(json!({ "command": "other" })),
        "the one command is `lola.runTest`, with a URI and a name"
    );
    client.change(&tests, 2, [position(0, 21), position(0, 22)], "b");
    let response = client.request("workspace/executeCommand", quiet.clone());
    assert_eq!(response["error"]["message"], "spec.lola has an error, so no test can be run");
}

#[test]
fn a_malformed_message_gets_an_error_and_the_session_goes_on() {
    let mut session = Session::new(&[], json!({}));
    let spec = session.open("spec.lola", "input a: Bool trigger a");
    let client = &mut session.client;
    for (body, id, code) in [
        ("{ nonsense", json!(null), -32700),
        ("", json!(null), -32700),
        ("[1, 2]", json!(null), -32600),
        (r#"{"id": 7}"#, json!(7), -32600),
        (r#"{"id": 99999999999, "method": "shutdown"}"#, json!(99999999999_u64), -32600),
        (r#"{"id": "x", "method": "textDocument/hover"}"#, json!("x"), -32602),
        (r#"{"id": 8, "method": "textDocument/rename", "params": {"position": -1}}"#, json!(8), -32602),
        (r#"{"id": 9, "method": "textDocument/unheardOf"}"#, json!(9), -32601),
        (r#"{"id": 10, "method": "initialize", "params": {}}"#, json!(10), -32600),
    ] {
        client.send(body);
        let response = client.next_response();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)), "{body}");
    }
    client.write(
        b"no header\r\n\r\n\xff\xfe\nContent-Length: x\r\n\r\n{}Content-Length: 1\r\n\r\n{\"too\": \"long\"}",
    );
    assert_eq!(client.next_response()["error"]["code"], -32700);
    client.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    client.change("file:///not/open.lola", 1, [position(0, 0), position(0, 0)], "x");
    client.change(&spec, 1, [position(90, 90), position(70, 0)], " // end");
    assert_eq!(
        client.result("textDocument/hover", at("file:///not/open.lola", 4_000_000_000, 7)),
        Value::Null
    );
    assert_eq!(client.result("textDocument/definition", at(&spec, 0, 22))[0]["range"], range(0, 6, 7));

    // Half of a surrogate pair, in a file whose URI is not escaped.
    let unescaped = format!("file://{}/b c.lola", session.folder.path().display());
    let document =
        format!(r#"{{"uri": "{unescaped}", "languageId": "", "version": 1, "text": "/*\ud83d*/trigger b"}}"#);
    client
        .send(&format!(r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {document}}}}}"#));
    let escaped = session.uri("b c.lola");
    assert_eq!(session.client.settled_diagnostics(&escaped)[0]["range"], range(0, 13, 14));
}

#[test]
fn a_session_lasts_from_initialize_to_shutdown() {
    let folder = TempDir::new().unwrap();
    let mut client = Client::spawn(cargo_lola());
    assert_eq!(client.request("textDocument/hover", at("untitled:1", 0, 0))["error"]["code"], -32002);
    client.initialize(
        folder.path(),
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } }),
    );
    assert_eq!(client.result("shutdown", Value::Null), Value::Null);
    assert_eq!(client.heard[0]["method"], "client/registerCapability");
    assert_eq!(client.request("textDocument/hover", at("untitled:1", 0, 0))["error"]["code"], -32600);
    assert_eq!(client.exit(), Some(0));
    assert_eq!(Session::new(&[], json!({})).client.exit(), Some(1));
}
