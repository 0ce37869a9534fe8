//! What to do about a syntax error in a requirement, a signal, an assertion or the name of a trigger.

use super::quantity;
use super::token::{Token, TokenKind, unclosed_bracket};
use super::tree::Timing;

const NAMED: &str = "a requirement has a name and a colon, as in `require charged: volts >= 14.0`";
const FORM: &str = "write `require name while scope upon cause within 1s: condition`, with the colon";

/// The hint for a declaration in which `found` cannot follow `before`. `found` is `None` where it ends too early.
pub fn hint(before: &[Token], found: Option<Token>, next: Option<Token>) -> Option<&'static str> {
    let (keyword, rest) = before.split_first()?;
    let word = found.map_or("", |token| token.text);
    let is_define = word == ":" && next.is_some_and(|next| next.text == "=");
    let is_message = |token: Option<Token>| token.is_some_and(|token| token.kind == TokenKind::Message);
    let has_comma_and_message = (word == "," && is_message(next))
        || (rest.last().is_some_and(|last| last.text == ",") && is_message(found));
    if keyword.text == "assert" && has_comma_and_message {
        return Some("the message follows without a comma or parentheses: `assert x > 0 \"Positive.\"`");
    } else if unclosed_bracket(before).is_some() {
        return None;
    }
    let is_defined = rest.iter().any(|token| token.text == "=");
    Some(match (keyword.text, word) {
        ("require", _) => return about_requirement(rest, word, is_define),
        ("signal", "@" | "eval" | "spawn" | "when") if !is_defined => {
            "a signal is evaluated whenever what it names changes; for a pacing or clauses, write `output`"
        }
        ("signal", "(") if rest.len() == 1 => {
            "a signal has no parameters; write a `function`, or an `output` with a `spawn`"
        }
        ("signal", "") if !is_defined => "write `signal name := value`; a value from outside is an `input`",
        ("trigger", _) if is_define && rest.len() == 1 => {
            "a colon follows the name: `trigger name: condition`"
        }
        ("assert" | "assume", ":") if rest.len() == 1 => {
            "only a trigger and a requirement have a name; remove it"
        }
        _ => return None,
    })
}

/// `rest` follows the keyword.
fn about_requirement(rest: &[Token], found: &str, is_define: bool) -> Option<&'static str> {
    let has_colon = rest.iter().any(|token| token.text == ":");
    let previous = rest.last().map_or("", |token| token.text);
    Some(match found {
        _ if previous.starts_with(|c: char| c.is_ascii_digit()) && quantity::is_unit(found) => return None,
        _ if is_define => "a requirement defines no value, so write `:` for `:=`",
        "@" => "a requirement has no pacing: it is evaluated whenever what it names changes",
        _ if has_colon && Timing::named(found).is_some() => {
            "the clauses stand before the colon: `require name upon cause within 1s: condition`"
        }
        _ if rest.is_empty() || (rest.len() == 1 && Timing::named(previous).is_some()) => NAMED,
        "when" | "whenever" | "if" | "unless" | "during" | "after" | "on" | "once" => {
            "before the colon, write `while scope` for as long as something is true, and `upon cause` for when it becomes so"
        }
        _ if has_colon => return None,
        "shall" | "must" | "should" | "then" | "always" => {
            "a colon stands for this word: `require name while scope: condition`"
        }
        "," => "the clauses follow one another without commas",
        _ if rest.len() == 1 => NAMED,
        _ => FORM,
    })
}
