//! A client of `cargo lola lsp`, which speaks JSON and shares no code with the server.

use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
    requests: u32,
    /// By URI, the latest that were published.
    pub diagnostics: BTreeMap<String, Value>,
    /// Every other notification and request of the server so far.
    pub heard: Vec<Value>,
}

/// The URI of an absolute path.
pub fn uri(path: &Path) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file://{}", String::from_iter(path.to_str().unwrap().bytes().map(escape)))
}

pub fn position(line: usize, character: usize) -> Value {
    json!({ "line": line, "character": character })
}

impl Client {
    /// `command` is that of `cargo-lola`.
    pub fn spawn(mut command: Command) -> Self {
        let mut server =
            command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Self { server, output, requests: 0, diagnostics: BTreeMap::new(), heard: Vec::new() }
    }

    /// Gives the server's capabilities.
    pub fn initialize(&mut self, folder: &Path, capabilities: Value) -> Value {
        let result =
            self.result("initialize", json!({ "rootUri": uri(folder), "capabilities": capabilities }));
        self.notify("initialized", json!({}));
        result["capabilities"].clone()
    }

    pub fn process_id(&self) -> u32 {
        self.server.id()
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).expect("the server is alive");
    }

    pub fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        let document = json!({ "uri": uri, "languageId": "lola", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, uri: &str, version: usize, [start, end]: [Value; 2], text: &str) {
        let changes = json!([{ "range": { "start": start, "end": end }, "text": text }]);
        let params = json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    /// The next message. It panics if the server has died, or has caught a panic of its own.
    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.output.read_line(&mut header).unwrap() > 0, "the server has died");
        }
        let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        let params = &message["params"];
        match message["method"].as_str() {
            Some("textDocument/publishDiagnostics") => {
                self.diagnostics
                    .insert(params["uri"].as_str().unwrap().into(), params["diagnostics"].clone());
            }
            Some("window/logMessage") if params["type"] == 1 => panic!("the server has panicked: {params}"),
            Some(_) => self.heard.push(message.clone()),
            None => {}
        }
        message
    }

    pub fn next_response(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive()).find(|message| message.get("method").is_none()).unwrap()
    }

    /// Gives the whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": params }).to_string(),
        );
        let response = self.next_response();
        assert_eq!(response["id"], self.requests, "{response}");
        response
    }

    #[track_caller]
    pub fn result(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        response.get("result").unwrap_or_else(|| panic!("{method} has failed: {response}")).clone()
    }

    /// Waits until the server has taken all that was sent, and gives the diagnostics of `uri`.
    pub fn settled_diagnostics(&mut self, uri: &str) -> Vec<Value> {
        self.request("$/nothing", Value::Null);
        self.diagnostics.get(uri).and_then(Value::as_array).cloned().unwrap_or_default()
    }

    /// Sends `exit`, and gives the exit status.
    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
