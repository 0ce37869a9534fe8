//! The local names at the cursor, and the type of what stands before a dot, both from tokens alone.

use crate::editor::index::{Index, element_of, field_of};
use crate::editor::vocabulary::{CLAUSE_KEYWORDS, TIMING_KEYWORDS};
use crate::ir::{Tree, Type};
use crate::syntax::{Token, is_keyword, is_name, unclosed_bracket};

pub struct Scope<'a> {
    index: &'a Index,
    /// The declaration, up to the cursor.
    tokens: &'a [Token<'a>],
    /// A later one hides an earlier one.
    pub locals: Vec<Local<'a>>,
}

pub struct Local<'a> {
    pub name: &'a str,
    /// The number of brackets around it. It ends with the innermost.
    depth: usize,
    origin: Origin,
}

/// Each number counts the tokens up to the end of an expression.
#[derive(Clone, Copy)]
enum Origin {
    Parameter,
    Value(usize),
    ElementOf(usize),
}

impl<'a> Scope<'a> {
    pub fn new(index: &'a Index, tokens: &'a [Token<'a>]) -> Self {
        let texts = Vec::from_iter(tokens.iter().map(|token| token.text));
        let mut locals = Vec::new();
        // For each open bracket, the name of a `let` or a generator whose value is still being read.
        let mut awaited: Vec<Option<&str>> = vec![None];
        for end in 0..texts.len() {
            let depth = awaited.len() - 1;
            let mut bind = |name, depth, origin| locals.push(Local { name, depth, origin });
            match texts[..=end] {
                [.., "(" | "[" | "{"] => awaited.push(None),
                [.., ")"] if depth == 1 && closes_parameters(tokens, end) => {
                    awaited.pop();
                    parameters(&texts[..end]).for_each(|name| bind(name, 0, Origin::Parameter));
                }
                [.., ")" | "]" | "}"] if depth > 0 => {
                    awaited.pop();
                    locals.retain(|local| local.depth < depth);
                }
                [.., "let", name] | [.., "(" | "for", name, "in"] if depth > 0 => awaited[depth] = Some(name),
                [.., ";"] => {
                    awaited[depth].take().into_iter().for_each(|name| bind(name, depth, Origin::Value(end)))
                }
                [.., ":"] if !texts[..end].ends_with(&["let", awaited[depth].unwrap_or_default()]) => awaited
                    [depth]
                    .take()
                    .into_iter()
                    .for_each(|name| bind(name, depth, Origin::ElementOf(end))),
                [.., "where", ":", name, "=", ">"] => bind(name, depth, Origin::Parameter),
                [.., ")", "=", ">"] => {
                    let open = unclosed_bracket(&tokens[..end - 2])
                        .filter(|&open| texts[..open].ends_with(&["where", ":"]));
                    open.into_iter()
                        .flat_map(|open| parameters(&texts[open..end]))
                        .for_each(|name| bind(name, depth, Origin::Parameter));
                }
                _ => {}
            }
        }
        Self { index, tokens, locals }
    }

    /// The type of the name with suffixes that the first `end` tokens end with.
    pub fn type_before(&self, end: usize) -> Option<&'a Tree<Type>> {
        let (last, rest) = self.tokens[..end].split_last()?;
        let is_after_a_dot =
            |at: usize| at > 0 && rest[at - 1].text == "." && (at < 2 || rest[at - 2].text != ".");
        match last.text {
            "]" => {
                let open = unclosed_bracket(rest)?;
                let whole = self.type_before(open)?;
                let inside = &rest[open + 1..];
                let is_offset = inside.first()?.text == "-" || inside.iter().any(|token| token.text == ",");
                if is_offset { Some(whole) } else { element_of(whole) }
            }
            ")" => match unclosed_bracket(rest)?.checked_sub(1) {
                Some(method) if is_after_a_dot(method) => self.type_before(method - 1),
                Some(callee) if is_callee(rest[callee].text) => self.type_before(callee + 1),
                _ => self.type_before(end - 1),
            },
            field if is_after_a_dot(end - 1) => field_of(self.type_before(end - 2)?, field),
            name => self.type_of_name(name, end),
        }
    }

    /// The type of a name that is the last of the first `end` tokens.
    fn type_of_name(&self, name: &str, end: usize) -> Option<&'a Tree<Type>> {
        let is_bound = |local: &&Local| match local.origin {
            Origin::Parameter => true,
            Origin::Value(bound) | Origin::ElementOf(bound) => bound < end,
        };
        match self.locals.iter().filter(is_bound).rfind(|local| local.name == name).map(|local| local.origin)
        {
            Some(Origin::Parameter) => None,
            Some(Origin::Value(end)) => self.type_before(end),
            Some(Origin::ElementOf(end)) => element_of(self.type_before(end)?),
            None => self
                .index
                .symbols
                .values()
                .find(|symbol| symbol.kind.is_global_value() && symbol.name == name)?
                .ty
                .as_ref(),
        }
    }
}

/// Whether the bracket at `close` ends the parameters in the head of a declaration.
fn closes_parameters(tokens: &[Token], close: usize) -> bool {
    let Some(open) = unclosed_bracket(&tokens[..close]).filter(|&open| open <= 3) else { return false };
    let next = tokens.get(close + 1).map_or("", |next| next.text);
    match Vec::from_iter(tokens[..open].iter().map(|token| token.text))[..] {
        ["function" | "output", _] => true,
        ["trigger"] | ["trigger", _, ":"] => CLAUSE_KEYWORDS.contains(&next),
        _ => false,
    }
}

fn is_callee(word: &str) -> bool {
    is_name(word) && !is_keyword(word) && !CLAUSE_KEYWORDS.contains(&word) && !TIMING_KEYWORDS.contains(&word)
}

/// The names in a list such as `(a: Int8, b`.
fn parameters<'a>(list: &[&'a str]) -> impl Iterator<Item = &'a str> {
    let is_parameter = |name: &&str| is_name(name) && Type::from_name(name).is_none();
    list.windows(2).filter(|pair| matches!(pair[0], "(" | ",")).map(|pair| pair[1]).filter(is_parameter)
}
