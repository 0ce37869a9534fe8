//! Every small change to `scan` and `mod columns`: of one token, or of one statement.

use regex_lite::Regex;
use std::collections::BTreeSet;
use std::ops::Range;

/// Each word or sign on the left may be mistaken for each on the right.
const CONFUSIONS: [(&str, &str); 38] = [
    ("<", "<= >"),
    (">", ">= <"),
    ("==", "!="),
    ("&", "| ^"),
    ("|", "& ^"),
    ("^", "|"),
    ("+", "-"),
    ("-", "+"),
    ("*", "+"),
    ("!", "!!"),
    ("|=", "= &="),
    ("..", "..="),
    ("true", "false"),
    ("false", "true"),
    ("add", "sub wrapping_add"),
    ("sub", "add wrapping_sub"),
    ("min", "max"),
    ("max", "min"),
    ("abs", "neg"),
    ("rem", "div"),
    ("sin", "cos"),
    ("sqrt", "abs"),
    ("wrapping_add", "wrapping_sub"),
    ("wrapping_sub", "wrapping_add"),
    ("saturating_sub", "min"),
    ("from", "to"),
    ("to", "from"),
    ("i", "0"),
    ("back", "1"),
    ("fault", "false"),
    ("any", "any_in_lanes"),
    ("any_in_lanes", "any"),
    ("noting", "(|_,x:Checked<_>|x.value)"),
    ("faultless", "(|x:Checked<_>|Some(x.value))"),
    ("inputs", "Inputs::default()"),
    ("block", "&block[1..]"),
    ("trace", "inputs"),
    ("LOOP_START", "0_u64"),
];

/// The names of one family may be mistaken for each other.
const FAMILIES: [&str; 5] =
    [r"^column|_column$", r"^(now_|ago\d)|^common\d+_(now|ago)", r"^marks_", r"^pass_", r"^inputs\d"];

/// The fields of these may be mistaken for each other too.
const OWNERS: [&str; 3] = ["memory", "inputs", "tuning"];

pub struct Mutant {
    pub change: String,
    /// What stands in place of [`region`].
    pub text: String,
}

/// The part of a file from `scan` to the end of `mod columns`. Both profiles have the same.
pub fn region(file: &str) -> Range<usize> {
    let start = file.find("pub fn scan(").unwrap();
    let last = file.find("mod columns").unwrap_or(start);
    let mut depth = 0;
    let length = file[last..].find(|sign| {
        depth += i32::from(sign == '{') - i32::from(sign == '}');
        sign == '}' && depth == 0
    });
    start..last + length.unwrap() + 1
}

pub fn mutants(file: &str) -> Vec<Mutant> {
    let hints = Regex::new(r"//.*|#\[inline.*?\]").unwrap();
    let text = hints.replace_all(&file[region(file)], "");
    let lexer = Regex::new(r"\d+\.\d+\w*|\w+|::|\.\.|->|\|\||[|=!<>]=|\S").unwrap();
    let places = Vec::from_iter(lexer.find_iter(&text).map(|token| token.range()));
    let tokens = Vec::from_iter(places.iter().map(|place| &text[place.clone()]));
    let span = |tokens: &Range<usize>| places[tokens.start].start..places[tokens.end - 1].end;

    let mut changes: Vec<(Range<usize>, String)> = Vec::new();
    let families = families(&tokens);
    for (at, place) in places.iter().enumerate() {
        let relatives =
            families.iter().filter(|family| family.contains(&at)).flatten().map(|&other| tokens[other]);
        let others: BTreeSet<String> = relatives.map(String::from).chain(confusions(tokens[at])).collect();
        // A `<` or a `>` of a type has no space on its inner side. Changing it gives no Rust.
        let is_bracket = matches!(tokens[at], "<" | ">") && !text[..place.start].ends_with(' ');
        let others = others.into_iter().filter(|other| other != tokens[at] && !is_bracket);
        changes.extend(others.map(|other| (place.clone(), other)));
    }
    let statements = statements(&tokens);
    for statement in &statements {
        let own = &text[span(statement)];
        changes.push((span(statement), String::new()));
        changes.push((span(statement), format!("{own} {own}")));
        if let Some(next) = statements.iter().find(|next| next.start == statement.end) {
            changes.push((span(&(statement.start..next.end)), format!("{} {own}", &text[span(next)])));
        }
    }
    let mutant = |(place, new): (Range<usize>, String)| {
        let before = text[..place.start].split_whitespace().rev().take(6).collect::<Vec<_>>();
        let before = Vec::from_iter(before.into_iter().rev()).join(" ");
        let [old, shown] =
            [&text[place.clone()], &new].map(|part| Vec::from_iter(part.split_whitespace()).join(" "));
        Mutant {
            change: format!("after `{before}`: `{old:.90}` to `{shown:.90}`"),
            text: format!("{}{new}{}", &text[..place.start], &text[place.end..]),
        }
    };
    changes.into_iter().map(mutant).collect()
}

/// What a token may be mistaken for, whatever the others are.
fn confusions(token: &str) -> Vec<String> {
    let (digits, rest) = token.split_at(token.find(|c: char| !c.is_ascii_digit()).unwrap_or(token.len()));
    if let Ok(number) = digits.parse::<u64>() {
        let neighbours = [number.checked_add(1), number.checked_sub(1)].into_iter().flatten();
        return neighbours.map(|other| format!("{other}{rest}")).collect();
    }
    let listed = CONFUSIONS.iter().filter(|(own, _)| *own == token);
    listed.flat_map(|(_, others)| others.split(' ')).map(String::from).collect()
}

/// The places of the tokens of each family.
fn families(tokens: &[&str]) -> Vec<Vec<usize>> {
    let named = FAMILIES.map(|pattern| {
        let pattern = Regex::new(pattern).unwrap();
        Vec::from_iter(
            (0..tokens.len()).filter(|&at| tokens[at] != "columns" && pattern.is_match(tokens[at])),
        )
    });
    let fields = OWNERS.map(|owner| {
        Vec::from_iter(
            (2..tokens.len() - 1).filter(|&at| tokens[at - 2..at] == [owner, "."] && tokens[at + 1] != "("),
        )
    });
    named.into_iter().chain(fields).collect()
}

/// The tokens of each statement and each member, at any depth.
fn statements(tokens: &[&str]) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut starts = vec![0];
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "{" => starts.push(at + 1),
            // The region begins inside an `impl`.
            "}" if starts.len() == 1 => starts[0] = at + 1,
            "}" => _ = starts.pop(),
            _ => {}
        }
        let start = starts.last_mut().unwrap();
        let has_body = || {
            matches!(tokens[*start], "for" | "fn" | "impl" | "#")
                || tokens[*start..].starts_with(&["if", "let"])
        };
        if token == ";" || (token == "}" && *start < at && has_body()) {
            found.push(*start..at + 1);
            *start = at + 1;
        }
    }
    found
}
