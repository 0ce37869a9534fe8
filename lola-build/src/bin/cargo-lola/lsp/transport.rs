//! Reads and writes messages. lsp-server's own reader stops for good at the first that is malformed, so this one
//! answers with an error and finds the next.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

const LENGTH_HEADER: &str = "content-length:";

/// The client's messages, until it closes the input.
pub fn listen() -> Receiver<Message> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = next_body(&mut input) {
            if decode(&body).is_some_and(|message| sender.send(message).is_err()) {
                return;
            }
        }
    });
    receiver
}

/// Any thread may send. If the client has gone, the input ends too.
pub fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}

fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&bytes| bytes > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a message with a wrong length, the rest of that stands before the next header.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse::<u64>().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

/// Answers with an error if `body` is no message.
fn decode(body: &[u8]) -> Option<Message> {
    let text = String::from_utf8_lossy(body);
    let parsed =
        serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_half_characters(&text)));
    let value: Value =
        parsed.map_err(|cause| refuse(&Value::Null, ErrorCode::ParseError, &cause.to_string())).ok()?;
    let id = value.get("id").cloned();
    let is_response =
        value.get("method").is_none() && (value.get("result").is_some() || value.get("error").is_some());
    match (serde_json::from_value(value), id) {
        // The server needs no answer to its own requests.
        _ if is_response => None,
        (Ok(request @ Message::Request(_)), _) => Some(request),
        (Ok(notification), None) => Some(notification),
        (_, id) => {
            let rule =
                "a request is an object with a `method`, and an `id` that is a string or a 32-bit integer";
            refuse(&id.unwrap_or_default(), ErrorCode::InvalidRequest, rule);
            None
        }
    }
}

/// An editor that keeps UTF-16 may send half of a surrogate pair, which is no Rust text. U+FFFD is just as long.
fn without_half_characters(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::new();
    let mut rest = json;
    while let Some(character) = rest.chars().next() {
        let (length, is_half) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, false),
            (Some(0xd800..0xe000), _) => (6, true),
            _ if rest.starts_with("\\\\") => (2, false),
            _ => (character.len_utf8(), false),
        };
        mended += if is_half { "\u{fffd}" } else { &rest[..length] };
        rest = &rest[length..];
    }
    mended
}

/// A [`lsp_server::Response`] cannot have such an `id`.
fn refuse(id: &Value, code: ErrorCode, message: &str) {
    let body = json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } })
        .to_string();
    let mut output = io::stdout().lock();
    _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
}
