//! Matches tokens with patterns, so that no token of the module goes unread.
//!
//! In a pattern, `$name` stands for one token or one group in brackets. `$$name` stands for all that the rest of the
//! pattern leaves between two brackets, and so comes at most once there. The names are only for the reader.

use crate::diagnostic::quoted;
use crate::prove::rust::{Fallible, line_of, name_of, reject};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// What each hole of `pattern` stands for, if `tokens` have its form.
pub fn holes<const N: usize>(tokens: &TokenStream, pattern: TokenStream) -> Option<[TokenStream; N]> {
    let mut found = Vec::new();
    fill(tokens.clone(), pattern, &mut found)?;
    found.try_into().ok()
}

/// As [`holes`], but any other form is refused.
pub fn expect<const N: usize>(tokens: &TokenStream, pattern: TokenStream) -> Fallible<[TokenStream; N]> {
    holes(tokens, pattern).map_or_else(|| unknown_form(tokens), Ok)
}

pub fn is(tokens: &TokenStream, pattern: TokenStream) -> bool {
    holes::<0>(tokens, pattern).is_some()
}

pub fn unknown_form<T>(tokens: &TokenStream) -> Fallible<T> {
    refuse(tokens, &quoted(&tokens.to_string()))
}

pub fn refuse<T>(tokens: &TokenStream, what: &str) -> Fallible<T> {
    reject(line_of(tokens), format!("{what} in `mod columns`"))
}

enum Part {
    Token(TokenTree),
    One,
    Rest,
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

fn parts(pattern: TokenStream) -> Vec<Part> {
    let mut tokens = pattern.into_iter();
    let mut parts = Vec::new();
    while let Some(token) = tokens.next() {
        if !is_sign(&token, '$') {
            parts.push(Part::Token(token));
        } else if tokens.next().is_some_and(|second| is_sign(&second, '$')) {
            tokens.next();
            parts.push(Part::Rest);
        } else {
            parts.push(Part::One);
        }
    }
    parts
}

fn fill(tokens: TokenStream, pattern: TokenStream, found: &mut Vec<TokenStream>) -> Option<()> {
    let parts = parts(pattern);
    let mut tokens = Vec::from_iter(tokens);
    // A last comma is layout.
    tokens.pop_if(|last| is_sign(last, ','));
    let mut tokens = tokens.into_iter();
    for (place, part) in parts.iter().enumerate() {
        match part {
            Part::One => found.push(tokens.next()?.into()),
            Part::Rest => {
                let count = tokens.len().checked_sub(parts.len() - place - 1)?;
                found.push(tokens.by_ref().take(count).collect());
            }
            Part::Token(expected) => match (tokens.next()?, expected) {
                (TokenTree::Group(a), TokenTree::Group(b)) if a.delimiter() == b.delimiter() => {
                    fill(a.stream(), b.stream(), found)?;
                }
                (TokenTree::Ident(a), TokenTree::Ident(b)) if a == *b => {}
                (TokenTree::Punct(a), TokenTree::Punct(b)) if a.as_char() == b.as_char() => {}
                (TokenTree::Literal(a), TokenTree::Literal(b)) if a.to_string() == b.to_string() => {}
                _ => return None,
            },
        }
    }
    tokens.next().is_none().then_some(())
}

/// The identifier that `tokens` are, without its `r#`.
pub fn name(tokens: &TokenStream) -> Fallible<String> {
    match Vec::from_iter(tokens.clone()).as_slice() {
        [TokenTree::Ident(ident)] => Ok(name_of(ident)),
        _ => unknown_form(tokens),
    }
}

/// A name that the module defines. Its prefix keeps it from hiding a name that the patterns rely on.
pub fn new_name(tokens: &TokenStream, prefixes: &[&str]) -> Fallible<String> {
    let name = name(tokens)?;
    if prefixes.iter().any(|prefix| name.starts_with(prefix)) {
        Ok(name)
    } else {
        refuse(tokens, &format!("the name `{name}`"))
    }
}

/// A decimal literal without a suffix. It fits a `usize` of 32 bits, so no sum of a few overflows here.
pub fn number(tokens: &TokenStream) -> Fallible<u64> {
    tokens.to_string().parse::<u32>().map_or_else(|_| unknown_form(tokens), |number| Ok(number.into()))
}

/// The statements or the items of a block, which are taken one after another.
pub struct Sequence {
    /// The last one first.
    left: Vec<TokenStream>,
    /// The last one that was taken, or what they all stand in. An early end is reported there.
    latest: TokenStream,
}

impl Sequence {
    /// Cuts after each `;`, and after the body of each `for`, `fn`, `struct` and `impl`. Where Rust would cut at another
    /// place, no pattern matches the piece.
    pub fn of(tokens: TokenStream, owner: &TokenStream) -> Self {
        let mut pieces = Vec::new();
        let mut piece = Vec::new();
        let mut awaits_body = false;
        for token in tokens {
            let ends = match &token {
                TokenTree::Ident(word) => {
                    awaits_body |= ["for", "fn", "struct", "impl"].iter().any(|keyword| word == keyword);
                    false
                }
                TokenTree::Group(group) => awaits_body && group.delimiter() == Delimiter::Brace,
                other => is_sign(other, ';'),
            };
            piece.push(token);
            if ends {
                pieces.push(piece.drain(..).collect());
                awaits_body = false;
            }
        }
        pieces.extend((!piece.is_empty()).then(|| piece.into_iter().collect()));
        pieces.reverse();
        Self { left: pieces, latest: owner.clone() }
    }

    /// Takes the next one if it has this form.
    pub fn take<const N: usize>(&mut self, pattern: TokenStream) -> Option<[TokenStream; N]> {
        let found = holes(self.left.last()?, pattern)?;
        self.latest = self.left.pop()?;
        Some(found)
    }

    pub fn skip(&mut self, pattern: TokenStream) -> bool {
        self.take::<0>(pattern).is_some()
    }

    /// Takes the next one, which must have this form.
    pub fn expect<const N: usize>(&mut self, pattern: TokenStream) -> Fallible<[TokenStream; N]> {
        match (self.take(pattern), self.left.last()) {
            (Some(found), _) => Ok(found),
            (None, Some(next)) => unknown_form(next),
            (None, None) => refuse(&self.latest, "a block that ends too early"),
        }
    }

    /// As [`Self::expect`], and nothing may follow.
    pub fn end_with<const N: usize>(mut self, pattern: TokenStream) -> Fallible<[TokenStream; N]> {
        let found = self.expect(pattern)?;
        self.end().map(|()| found)
    }

    pub fn end(self) -> Fallible<()> {
        self.left.last().map_or(Ok(()), unknown_form)
    }
}

/// The parts of a list. A comma between `<` and `>` belongs to a type.
pub fn list(tokens: TokenStream) -> Vec<TokenStream> {
    let mut parts = vec![TokenStream::new()];
    let mut depth = 0;
    for token in tokens {
        depth += i64::from(is_sign(&token, '<')) - i64::from(is_sign(&token, '>'));
        match parts.last_mut() {
            Some(part) if depth != 0 || !is_sign(&token, ',') => part.extend([token]),
            _ => parts.push(TokenStream::new()),
        }
    }
    parts.pop_if(|last| last.is_empty());
    parts
}
