//! Prints tokens without parsing them: a statement or a field on each line, and no line is wrapped.
//!
//! It is for very large monitors. In an unoptimised build script syn and prettyplease take about as
//! long as all the rest of the compiler.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use std::fmt::Write;

/// After these, `<` opens a list of types.
const GENERIC: [&str; 8] =
    ["Bits", "Checked", "Option", "Ring", "Trace", "Alarms", "Faults", "TriggerSource"];

pub fn print(tokens: TokenStream) -> String {
    let mut printer = Printer { text: String::new(), depth: 0, last: Last::LineEnd, open_generics: 0 };
    printer.tokens(tokens, false);
    printer.end_line();
    printer.text
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    LineEnd,
    /// Nothing may stand between it and the next token.
    Joined,
    Operand,
    Generic,
    Operator,
    Block,
}

struct Printer {
    text: String,
    depth: usize,
    last: Last,
    open_generics: usize,
}

impl Printer {
    fn end_line(&mut self) {
        if self.last != Last::LineEnd {
            self.text.push('\n');
            self.last = Last::LineEnd;
        }
    }

    /// Indents, or leaves a space unless the next token `clings` to an operand before it.
    fn separate(&mut self, clings: bool) {
        match self.last {
            Last::LineEnd => self.text.push_str(&"    ".repeat(self.depth)),
            Last::Joined => {}
            Last::Operand | Last::Generic | Last::Block if clings => {}
            _ => self.text.push(' '),
        }
    }

    fn tokens(&mut self, tokens: TokenStream, breaks_at_commas: bool) {
        let mut tokens = tokens.into_iter();
        while let Some(token) = tokens.next() {
            match token {
                TokenTree::Punct(sign) if sign.as_char() == '#' => {
                    if let Some(TokenTree::Group(attribute)) = tokens.next() {
                        self.attribute(&attribute);
                    }
                }
                TokenTree::Punct(sign) => self.sign(sign.as_char(), sign.spacing(), breaks_at_commas),
                TokenTree::Group(group) => self.group(&group),
                TokenTree::Literal(literal) => self.word(&literal),
                TokenTree::Ident(name) => {
                    if self.last == Last::Block && name != "else" && name != "as" {
                        self.end_line();
                    }
                    self.word(&name);
                }
            }
        }
    }

    fn word(&mut self, word: &dyn std::fmt::Display) {
        let is_field = self.text.ends_with('.');
        self.separate(false);
        let start = self.text.len();
        _ = write!(self.text, "{word}");
        self.last = match &self.text[start..] {
            "if" | "while" | "in" | "mut" => Last::Operator,
            word if !is_field && word.as_bytes()[0].is_ascii_uppercase() && GENERIC.contains(&word) => {
                Last::Generic
            }
            _ => Last::Operand,
        };
    }

    fn sign(&mut self, sign: char, spacing: Spacing, breaks_at_commas: bool) {
        let follows_operand = matches!(self.last, Last::Operand | Last::Generic | Last::Block);
        let continues =
            self.last == Last::Joined && self.text.ends_with(['&', '|', '-', '=', '!', '<', '>', ':', '.']);
        let is_alone = spacing == Spacing::Alone && !continues;
        let opens = sign == '<' && self.last == Last::Generic;
        let closes = sign == '>' && self.open_generics > 0;
        self.open_generics = self.open_generics + usize::from(opens) - usize::from(closes);
        self.separate(matches!(sign, ',' | ';' | '.' | ':') || (sign == '!' && is_alone) || opens || closes);
        self.text.push(sign);
        self.last = match sign {
            _ if closes => Last::Operand,
            _ if opens || spacing == Spacing::Joint => Last::Joined,
            '.' => Last::Joined,
            ':' if continues => Last::Joined,
            '!' if is_alone => Last::Joined,
            '&' | '-' | '*' if is_alone && !follows_operand => Last::Joined,
            _ => Last::Operator,
        };
        if (sign == ',' && breaks_at_commas && self.open_generics == 0)
            || (sign == ';' && (breaks_at_commas || self.depth == 0))
        {
            self.end_line();
        }
    }

    fn group(&mut self, group: &Group) {
        let inside = group.stream();
        let (open, close, breaks) = match group.delimiter() {
            Delimiter::Brace => ('{', '}', !inside.is_empty()),
            Delimiter::Bracket => ('[', ']', !inside.is_empty() && self.text.ends_with('=')),
            Delimiter::Parenthesis | Delimiter::None => ('(', ')', false),
        };
        self.separate(open != '{');
        self.text.push(open);
        self.last = Last::Joined;
        self.depth += 1;
        if breaks {
            self.end_line();
        }
        self.tokens(inside, breaks);
        self.depth -= 1;
        if breaks {
            self.end_line();
            self.separate(false);
        }
        self.text.push(close);
        self.last = if open == '{' { Last::Block } else { Last::Operand };
    }

    fn attribute(&mut self, attribute: &Group) {
        self.end_line();
        self.separate(false);
        match attribute
            .stream()
            .into_iter()
            .nth(2)
            .map(|value| value.to_string())
            .filter(|_| is_doc(attribute))
        {
            // Only text with a quote or a backslash in it needs decoding.
            Some(literal) if literal.starts_with('"') && !literal.contains('\\') => {
                self.text.extend(["///", &literal[1..literal.len() - 1]])
            }
            Some(literal) => self.text.extend([
                "///",
                &syn::parse_str::<syn::LitStr>(&literal).map(|text| text.value()).unwrap_or_default(),
            ]),
            None => {
                self.text.push('#');
                self.last = Last::Joined;
                self.group(attribute);
            }
        }
        self.last = Last::Operand;
        self.end_line();
    }
}

fn is_doc(attribute: &Group) -> bool {
    matches!(attribute.stream().into_iter().next(), Some(TokenTree::Ident(name)) if name == "doc")
}
