//! What to do about a syntax error, where the mistake is a common one.

use super::token::{DECLARATION_KEYWORDS, Token, TokenKind, is_keyword, unclosed_bracket};
use super::{quantity, rtlola};
use crate::diagnostic::{Suggester, quoted};

const BOUNDED: [&str; 6] = ["once", "historically", "since", "eventually", "always", "until"];
const PARAMETER: &str = "write `parameter name: Int32 in 0..=100 := 10`; only the range may be left out";
pub const RANGE: &str = "a range has both its ends, as in `0..4` or `3.0..=4.2`";
const FLOAT: &str = "write a float with digits on both sides, as in `0.5`, and an offset as `x[-1, 0]`";

/// For a declaration that ends after `before`, where `expected` should have followed.
pub fn at_the_end(before: &[Token], expected: &str) -> Option<String> {
    let first = before.first()?.text;
    let last = before.last()?.text;
    let has = |word: &str| before.iter().skip(2).any(|token| token.text == word);
    let help = match (first, last) {
        (_, ".") if matches!(before, [.., dot, _] if dot.text == ".") => RANGE,
        (_, ".") => FLOAT,
        _ if has("spawn") && !has("eval") => {
            "an `eval` clause must follow, to say what each instance computes"
        }
        ("parameter", _) if expected != "an expression" => PARAMETER,
        ("input", _) if expected.contains("Type") => "an input needs a type: `input name: Int32`",
        _ if expected.contains("`else`") => "a stream has a value at every step, so every `if` has an `else`",
        _ => return None,
    };
    Some(help.into())
}

/// For a declaration in which `found` stands between `before` and `next`, instead of `expected`.
pub fn at_token(before: &[Token], found: Token, next: Option<Token>, expected: &str) -> Option<String> {
    let next = next.map_or("", |token| token.text);
    let (Some(first), Some(previous)) = (before.first(), before.last()) else {
        return Some(opening(found.text, next));
    };
    if let Some(help) = about_timing(before, found, expected).or_else(|| about_sugar(before, found, expected))
    {
        return Some(help.into());
    }
    let is_trigger = matches!(first.text, "trigger" | "assume" | "assert" | "require");
    let help = match (previous.text, found.text) {
        (_, "=") if expected.contains(":=") => "define a stream or a constant with `:=`",
        (_, ":") if first.text == "input" => "an input has a type but no definition: `input name: Int32`",
        _ if first.text == "parameter" && before.iter().all(|token| token.text != "=") => PARAMETER,
        (_, ";") => "declarations need no `;`; remove it",
        (_, "not" | "!") if next == "in" => "negate the whole test: `!(x in [a, b])`",
        (_, "{" | "}" | "?") => "a choice is written `if condition then a else b`",
        (_, "−" | "–" | "—" | "‐" | "‑") => "write a minus as `-`",
        (_, "×" | "·" | "⋅") => "multiply with `*`",
        (_, "÷") => "divide with `/`",
        (_, "as") => "convert with `cast<Float64>(x)`",
        (_, "=") if next == ">" => "write `>=` to compare, or `->` for an implication",
        ("=", "<") => "write `<=`",
        ("<", ">") => "write `!=`",
        ("=", "=") => "compare with `==` or `!=`",
        (".", _) | (_, ".") => FLOAT,
        (_, ")" | "]") if unclosed_bracket(before).is_none() => "no bracket is open here; remove it",
        (_, ",") if is_trigger && next.starts_with('"') => "the message follows without a comma",
        _ if found.kind == TokenKind::Message && is_trigger => {
            "the condition comes first, then one message: `trigger x > 0 \"Too high.\"`"
        }
        _ if found.kind == TokenKind::Message => {
            "only a `trigger`, a `require`, an `assume` or an `assert` has a message"
        }
        (_, word) if is_keyword(word) && (expected == "a name" || DECLARATION_KEYWORDS.contains(&word)) => {
            return Some(format!("`{word}` is a keyword, so nothing can be named after it"));
        }
        _ if expected == "a name" && found.text.starts_with(|c: char| c.is_ascii_digit()) => {
            "a name cannot start with a digit"
        }
        _ if first.text == "input" && found.kind == TokenKind::Word && matches!(next, ":" | ",") => {
            "put a comma between inputs"
        }
        _ if expected == "`:=`" || (previous.text == ":" && first.text != "input") => {
            "a type follows `:`, and the definition follows `:=`"
        }
        (_, "then") if before.iter().all(|token| token.text != "if") => {
            "no `if` comes before this; it needs a space after it"
        }
        (_, word) if expected.contains("declaration") => return keyword_hint(word).or_else(|| glued(word)),
        _ => return None,
    };
    Some(help.into())
}

/// RTLola reads `andq` as `and q`.
fn glued(word: &str) -> Option<String> {
    ["and", "or", "implies"].into_iter().find_map(|keyword| {
        let rest = word.strip_prefix(keyword).filter(|rest| !rest.is_empty())?;
        Some(format!("if this means {}, write it with the space", quoted(&format!("{keyword} {rest}"))))
    })
}

/// For a mistake in a pacing, a duration or the order of a clause's parts.
fn about_timing(before: &[Token], found: Token, expected: &str) -> Option<&'static str> {
    let first = before.first()?.text;
    let previous = before.last()?.text;
    let has = |word: &str| before.iter().skip(1).any(|token| token.text == word);
    Some(match (first, found.text) {
        (_, word) if previous.starts_with(|c: char| c.is_ascii_digit()) && quantity::is_unit(word) => {
            "a unit follows its number without a space, as in `10Hz` and `500ms`"
        }
        _ if expected == "a period or an input" || (found.text == "," && rtlola::ends_in_pacing(before)) => {
            "write a period such as `@10Hz`, or inputs joined by `&&` and `||`; `@true` is every event"
        }
        (_, "." | "[") if ends_in_paced_input(before) => {
            "a pacing names whole inputs, since all their fields and elements arrive together"
        }
        ("input", "@") => "an input has no pacing: it has a value at each event that carries it",
        ("parameter", "@") => "a parameter has no pacing: it has a value at every instant",
        ("constant", "@") => "a constant has no pacing; declare it with `output` instead",
        ("assume", "when") => "an assumption has no clauses: `assume @10Hz condition`",
        (_, "with") if previous == "close" => "`close` has no value: `close @pacing when condition`",
        ("output", "mirrors") => {
            "a mirror has no type or pacing of its own: `output y mirrors x when condition`"
        }
        ("output", "eval" | "when" | "with") | ("output", "@" | ":")
            if found.kind == TokenKind::Word || has("eval") =>
        {
            "clauses follow the name and the type, each as `eval @pacing when condition with value`"
        }
        ("trigger", _)
            if previous == "when" && before.len() == 2
                || has("eval") && has("when") && found.kind == TokenKind::Message =>
        {
            "write `trigger eval when condition with \"message\"`"
        }
        ("output", "@") => "one pacing stands before the `:=`, as in `output x @10Hz := …`",
        ("trigger" | "assume", "@") => "one pacing stands before the condition, as in `trigger @10Hz x > 0`",
        _ => return None,
    })
}

/// Whether the last token is a name in a pacing, as in `@a` and `@(a && b`.
fn ends_in_paced_input(before: &[Token]) -> bool {
    let [.., previous, last] = before else { return false };
    last.text.starts_with(char::is_alphabetic) && (previous.text == "@" || rtlola::ends_in_pacing(before))
}

/// For a mistake in a temporal operator, a function or an include, such as other tools' notations.
fn about_sugar(before: &[Token], found: Token, expected: &str) -> Option<&'static str> {
    let (last, rest) = before.split_last()?;
    Some(match (before[0].text, found.text) {
        ("include", _) if before.len() == 1 => "name the file in quotes, as in `include \"std\"`",
        ("function", ":") if unclosed_bracket(before).is_some() && expected == "`,` or `)`" => {
            "a parameter has no type: each call is typed on its own"
        }
        ("function", _) if matches!(expected, "`(`" | "`:=`") => "write `function name(a, b) := value`",
        (_, "since" | "until") if expected.starts_with("an operator") => {
            "the operator stands before its operands, as in `since(p, q)` and `until[0, 10](p, q)`"
        }
        _ if follows_operator(before, unclosed_bracket(before))
            || last.text == "]" && follows_operator(rest, unclosed_bracket(rest)) =>
        {
            "write the bounds with a comma and the operands in parentheses, as in `once[0, 10](p)`"
        }
        _ => return None,
    })
}

/// Whether the token at `bracket` opens the bounds of a temporal operator.
pub fn follows_operator(tokens: &[Token], bracket: Option<usize>) -> bool {
    bracket.is_some_and(|at| at > 0 && tokens[at].text == "[" && BOUNDED.contains(&tokens[at - 1].text))
}

/// For a declaration that starts with `word` and `next`.
fn opening(word: &str, next: &str) -> String {
    let is_name = word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    if is_name && matches!(next, ":" | "=") {
        return format!("say what it is: {}", quoted(&format!("output {word} := …")));
    }
    keyword_hint(word).unwrap_or_else(|| {
        "a declaration starts with `input`, `output`, `signal`, `constant`, `parameter`, `require`, `trigger`, `assume`, `assert`, `function`, `struct`, `enum`, `for` or `include`".into()
    })
}

fn keyword_hint(word: &str) -> Option<String> {
    meant_keyword(word).map(|keyword| format!("did you mean `{keyword}`?"))
}

pub fn meant_keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "const" => "constant",
        "param" | "parameters" => "parameter",
        "let" | "define" => "output",
        "requirement" | "requires" | "ensure" => "require",
        _ => {
            let keywords = DECLARATION_KEYWORDS.into_iter().chain(["signal", "require", "assert"]);
            Suggester::default().closest(word, keywords).filter(|&keyword| keyword != word)?
        }
    })
}
