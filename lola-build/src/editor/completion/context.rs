//! What belongs at the cursor. The declaration there seldom parses, so this looks at the tokens before it.

use crate::syntax::{Token, TokenKind, is_keyword, is_name, unclosed_bracket};

pub enum Context<'a> {
    /// The user is making up a name.
    NewName,
    Declaration,
    Annotation,
    Type,
    /// The number of tokens before the dot.
    Member(usize),
    /// A field in the value of the struct with this name.
    Field(&'a str),
    Aggregation,
    Pacing,
    /// The start of a line of a test.
    TestLine,
    /// What a test expects or watches.
    Subject,
    /// What a test sets.
    Tunable,
    Expression,
}

/// `before` has the tokens of the declaration, up to the word that is being typed.
pub fn of<'a>(before: &[Token<'a>], is_struct: impl Fn(&str) -> bool) -> Context<'a> {
    let texts = Vec::from_iter(before.iter().map(|token| token.text));
    let open = unclosed_bracket(before);
    let before_bracket = open.map_or(&[][..], |open| &texts[..=open]);
    if let ["#", "["] | ["#", "!", "["] = before_bracket {
        return Context::Annotation;
    }
    match texts[..] {
        [] | ["#", .., "]"] | ["for", .., "{"] => Context::Declaration,
        [.., ".", "."] => Context::Expression,
        [.., previous, "."] if is_number(previous) && !texts[..texts.len() - 2].ends_with(&["."]) => {
            Context::NewName
        }
        [.., "."] => Context::Member(texts.len() - 1),
        ["test"] => Context::NewName,
        ["test", _, "{"] => Context::TestLine,
        ["test", .., "expect" | "only" | "fault"] => Context::Subject,
        ["test", .., "set"] => Context::Tunable,
        [.., "using", ":"] => Context::Aggregation,
        [.., "@"] => Context::Pacing,
        _ if before_bracket.ends_with(&["@", "("]) => Context::Pacing,
        [.., "cast" | "widen", "<"] | [.., "cast", "<", _, ","] | [.., "let", _, ":"] => Context::Type,
        [.., "let"] | [.., "[", "for"] | ["for"] => Context::NewName,
        [keyword, .., last] => match before_bracket {
            [.., name, "{"] if matches!(last, "{" | ",") && keyword != "struct" && is_struct(name) => {
                Context::Field(name)
            }
            _ => in_head(before).unwrap_or(Context::Expression),
        },
        [_] => in_head(before).unwrap_or(Context::Expression),
    }
}

fn is_number(word: &str) -> bool {
    word.starts_with(|character: char| character.is_ascii_digit())
}

/// The context among the names and types with which a declaration starts.
fn in_head<'a>(before: &[Token]) -> Option<Context<'a>> {
    let keyword = before.first()?.text;
    let last = before.last()?.text;
    let is_past_the_head = before
        .iter()
        .skip(2)
        .any(|token| matches!(token.text, "=" | "@" | "eval" | "spawn" | "close" | "mirrors" | "in"));
    let open = unclosed_bracket(before).filter(|&open| before[open].text != "{");
    let is_in_length = open.is_some_and(|open| before[open..].iter().any(|token| token.text == ";"));
    let opens_parameters = open.is_some_and(|open| open > 0 && before[open - 1].kind == TokenKind::Word);
    match keyword {
        "require" if before.len() == 1 => Some(Context::NewName),
        "input" | "output" | "signal" | "constant" | "parameter" | "function" | "struct" | "enum" => {
            match last {
                _ if is_in_length || (is_past_the_head && keyword != "enum") => None,
                ":" => Some(Context::Type),
                "(" | "[" | "," if open.is_some() && !opens_parameters => Some(Context::Type),
                "(" | "{" | "," => Some(Context::NewName),
                _ => (before.len() == 1).then_some(Context::NewName),
            }
        }
        _ => None,
    }
}

/// What else may start on a new line after these tokens, if they can be complete.
pub fn on_a_new_line<'a>(before: &[Token]) -> Option<Context<'a>> {
    let can_end = |last: &Token| {
        last.kind == TokenKind::Message
            || (is_name(last.text) && !is_keyword(last.text))
            || is_number(last.text)
            || matches!(last.text, ")" | "]" | "}" | "true" | "false")
    };
    match unclosed_bracket(before) {
        _ if !before.last().is_none_or(can_end) => None,
        None => Some(Context::Declaration),
        Some(2) if before[0].text == "test" => Some(Context::TestLine),
        Some(_) => None,
    }
}
