//! Bounds the nesting of a declaration before pest recurses into it.

use super::token::Token;
use crate::diagnostic::{Diagnostic, Span, limits};

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this expression is past the limit of {} levels of nesting", limits::NESTING);
    Diagnostic::error(span, message).help("give a part of it a name, as an output of its own")
}

/// Follows the constructs on which the grammar recurses.
#[derive(Default)]
pub struct Nesting {
    open: Vec<Open>,
    brackets: usize,
}

#[derive(PartialEq)]
enum Open {
    Bracket,
    If,
    /// An `if` in its last branch, which lasts until something around it ends.
    Else,
}

impl Nesting {
    /// Whether an expression could end here.
    pub fn is_complete(&self) -> bool {
        self.brackets == 0 && self.open.last() != Some(&Open::If)
    }

    /// How many brackets are open.
    pub fn brackets(&self) -> usize {
        self.brackets
    }

    /// Takes the next token, and gives the error if that is nested too deeply.
    pub fn enter(&mut self, token: Token) -> Option<Diagnostic> {
        if matches!(token.text, ")" | "]" | "}" | "," | ";" | "then" | "else") {
            while self.open.pop_if(|open| *open == Open::Else).is_some() {}
        }
        // The guard of an arm is an `if` without an `else`.
        if matches!(token.text, "}" | ",") {
            while self.open.pop_if(|open| *open != Open::Bracket).is_some() {}
        }
        match token.text {
            "(" | "[" | "{" => {
                self.open.push(Open::Bracket);
                self.brackets += 1;
            }
            ")" | "]" | "}" if self.open.pop_if(|open| *open == Open::Bracket).is_some() => {
                self.brackets -= 1
            }
            "if" => self.open.push(Open::If),
            "else" if self.open.pop_if(|open| *open == Open::If).is_some() => self.open.push(Open::Else),
            _ => {}
        }
        let deepest = self.brackets.max(self.open.len() - self.brackets);
        (deepest > limits::NESTING).then(|| too_deep(token.span))
    }
}
