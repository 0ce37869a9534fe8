//! Our form for what Rust, C or Python would write, where that does not parse.

use super::advice::{RANGE, follows_operator};
use super::token::{Token, TokenKind, is_keyword, unclosed_bracket};

const ARRAY_TYPE: &str = "an array's type is written `[Float32; 3]`, after the name and a colon";
const GENERATOR: &str = "write `[for c in cells: c * 2]`, or as an argument `any(c in cells: c < 3000)`";
const BLOCK: &str = "write a block as `{ let d = a - b; d * d }`; nothing in it can change";
const MATCH: &str = "write `match mode { Mode::Hold | Mode::Return => a, _ => b }`";
const CHOICE: &str = "a choice is written `if condition then a else b`";

/// The hint for a declaration in which `found` cannot follow `before`.
pub fn hint(before: &[Token], found: Token, next: Option<Token>) -> Option<&'static str> {
    let next = next.map_or("", |token| token.text);
    let previous = before.last().map_or("", |token| token.text);
    let has = |word: &str| before.iter().any(|token| token.text == word);
    let open = unclosed_bracket(before);
    let bracket = open.map_or("", |at| before[at].text);
    let is_in_type = !has("=") && matches!(before.first()?.text, "input" | "output" | "constant" | "struct");
    Some(match (before[0].text, found.text) {
        (_, "[") if is_in_type => ARRAY_TYPE,
        (_, "," | "]") if is_in_type && bracket == "[" => ARRAY_TYPE,
        (_, "<") if is_in_type && matches!(previous, "Vec" | "Array" | "array" | "List") => ARRAY_TYPE,
        ("struct", word) if is_keyword(word) && matches!(next, ":" | ",") => {
            "this is a keyword, so no field can be named after it"
        }
        ("struct", _) => "write `struct Fix { latitude, longitude: Float64, satellites: UInt8 }`",
        ("enum", "(" | "{") if bracket == "{" => {
            "a variant holds no values; put the enum in a struct with them"
        }
        ("enum", _) => "write `enum Mode: UInt8 { Ground, Hold = 4, Other = _ }`",
        ("for", _) => "write `for i in 0..4 { trigger … }`",
        (_, "for") => GENERATOR,
        _ if previous == "for" && found.kind == TokenKind::Word => GENERATOR,
        (_, "|") if previous == "(" => GENERATOR,
        _ if previous == "lambda" && found.kind == TokenKind::Word => GENERATOR,
        (_, "if") if bracket != "{" && has("in") && has(":") => {
            "a generator has no filter; write `sum(c in cells: if c > 0 then c else 0)`"
        }
        (_, ":" | ".")
            if bracket == "["
                && !has("for")
                && !follows_operator(before, open)
                && (found.text == ":" || next == ".") =>
        {
            "an array has no slices; write `[for i in 0..3: a[i]]`"
        }
        _ if previous == "."
            && has("in")
            && bracket.is_empty()
            && before.iter().rev().nth(1)?.text == "." =>
        {
            RANGE
        }
        (_, "{" | "else") if has("if") && !has("then") && !has("match") => CHOICE,
        _ if has("let") && (bracket == "{" || previous == "let") && !has("match") => BLOCK,
        (_, "{" | "(") if has("switch") => MATCH,
        _ if has("match") && (bracket == "{" || found.text == ":") => MATCH,
        (_, ",") if bracket == "{" && !before[open? + 1..].iter().any(|token| token.text == ":") => {
            "an array has square brackets: `[a, b]`"
        }
        (_, "=") if bracket == "{" => "a struct's value is written `Vec3 { x: a, y: b, z: 0.0 }`",
        _ => return None,
    })
}
