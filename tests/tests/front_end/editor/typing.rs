//! Types a spec one character at a time, and deletes it at random. After each keystroke the server must answer, and its
//! outline must have each name whose declaration is intact. [`Client`] fails on a panic that the server has caught, too.

use lola_tests::cargo_lola;
use lola_tests::lsp::{Client, position};
use lola_tests::random::{self, Rng};
use serde_json::{Value, json};
use std::ops::Range;

const URI: &str = "untitled:spec";
const DECLARES_A_NAME: [&str; 9] =
    ["input", "output", "signal", "constant", "parameter", "require", "function", "struct", "enum"];
const QUESTIONS: [&str; 11] = [
    "hover",
    "completion",
    "definition",
    "references",
    "prepareRename",
    "rename",
    "inlayHint",
    "codeAction",
    "formatting",
    "documentHighlight",
    "codeLens",
];

struct Typist {
    client: Client,
    rng: Rng,
    text: Vec<char>,
    version: usize,
}

impl Typist {
    fn new(seed: u64) -> Self {
        let mut client = Client::spawn(cargo_lola());
        client.result("initialize", json!({ "capabilities": {} }));
        client.open(URI, "");
        Self { client, rng: Rng::with_seed(seed), text: Vec::new(), version: 0 }
    }

    fn position(&self, at: usize) -> Value {
        let before = String::from_iter(&self.text[..at]);
        position(before.matches('\n').count(), before.rsplit('\n').next().unwrap().encode_utf16().count())
    }

    /// Makes an edit, asks one question at the cursor, and checks the outline.
    fn edit(&mut self, range: Range<usize>, typed: &str) {
        self.version += 1;
        self.client.change(URI, self.version, [self.position(range.start), self.position(range.end)], typed);
        self.text.splice(range.clone(), typed.chars());
        let text = String::from_iter(&self.text);
        let _shown_on_failure = Shown(&text);

        let params = json!({
            "textDocument": { "uri": URI },
            "position": self.position(range.start + typed.chars().count()),
            "range": { "start": position(0, 0), "end": self.position(self.text.len()) },
            "context": { "includeDeclaration": true, "diagnostics": [] },
            "newName": "renamed",
        });
        let question = self.rng.choice(QUESTIONS).unwrap();
        let response = self.client.request(&format!("textDocument/{question}"), params.clone());
        let is_refusal = question.ends_with("ename") && response["error"]["code"] == -32803;
        assert!(response.get("result").is_some() || is_refusal, "{question}: {response}");

        let outline = self.client.result("textDocument/documentSymbol", params);
        for (line, name) in declared_names(&text) {
            let is_it = |symbol: &Value| {
                symbol["name"] == name && symbol["location"]["range"]["end"]["line"].as_u64() >= Some(line)
            };
            assert!(
                outline.as_array().unwrap().iter().any(is_it),
                "the outline has lost `{name}`: {outline}"
            );
        }
    }

    fn type_in(&mut self, text: &str, at: usize) {
        for (typed, character) in text.chars().enumerate() {
            self.edit(at + typed..at + typed, &character.to_string());
        }
    }

    fn delete_at_random(&mut self) {
        while !self.text.is_empty() {
            let start = self.rng.usize(..self.text.len());
            let length = if self.rng.u8(..4) == 0 { self.rng.usize(1..20) } else { 1 };
            self.edit(start..self.text.len().min(start + length), "");
        }
    }
}

/// The line and the first name of each declaration that starts a line, outside closed comments.
fn declared_names(text: &str) -> Vec<(u64, &str)> {
    let mut names = Vec::new();
    let mut start = 0;
    for (number, line) in (0..).zip(text.split('\n')) {
        let last_opened = text[..start].rfind("/*").map(|at| &text[at + 2..]);
        let is_in_comment =
            last_opened.and_then(|rest| Some(text.len() - rest.len() + rest.find("*/")?)) >= Some(start);
        start += line.len() + 1;
        let Some((keyword, rest)) = line.split_once(' ').filter(|_| !is_in_comment) else { continue };
        let (name, after) =
            rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
        let is_name =
            lola_build::internal::syntax::is_name(name) && !lola_build::internal::syntax::is_keyword(name);
        if DECLARES_A_NAME.contains(&keyword)
            && is_name
            && !after.starts_with("::")
            && !after.starts_with('\'')
        {
            names.push((number, name));
        }
    }
    names
}

struct Shown<'a>(&'a str);

impl Drop for Shown<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the text is:\n{}", self.0);
        }
    }
}

#[test]
fn typing_a_spec_and_deleting_it_never_crashes_the_server_or_loses_the_outline() {
    let text = include_str!("typed.lola");
    let mut typist = Typist::new(random::seeds(0..1).next().unwrap());
    typist.type_in(text, 0);
    assert_eq!(typist.client.settled_diagnostics(URI), [] as [Value; 0]);
    assert_eq!(declared_names(text).len(), 12);
    typist.delete_at_random();
}

#[test]
#[ignore = "slow"]
fn nor_does_typing_random_specs_in_any_order_of_lines() {
    for seed in random::seeds(0..20) {
        let text = random::full_spec(seed).replace('\r', "");
        let lines = Vec::from_iter(text.split_inclusive('\n').take(60));
        let mut typist = Typist::new(seed);
        let mut order = Vec::from_iter(0..lines.len());
        typist.rng.shuffle(&mut order);
        for (done, &next) in order.iter().enumerate() {
            let at = order[..done]
                .iter()
                .filter(|&&line| line < next)
                .map(|&line| lines[line].chars().count())
                .sum();
            let (line, end) = lines[next].split_at(lines[next].trim_end_matches('\n').len());
            typist.type_in(end, at);
            typist.type_in(line, at);
        }
        typist.delete_at_random();
    }
}
