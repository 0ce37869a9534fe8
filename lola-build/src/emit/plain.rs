//! A quick printer for large monitors, which goes through the tokens once.
//!
//! Parsing the tokens and printing them with prettyplease is most of the time that an unoptimised build
//! script takes. This gives the same tokens, with simpler line breaks. Where it guesses at the syntax,
//! a wrong guess only costs looks: it never joins two tokens into one.

use proc_macro2::{Delimiter, Literal, Punct, Spacing, TokenStream, TokenTree};
use std::fmt::Write;

/// A line that has this many characters ends at its next comma or name after a name.
const LINE_WIDTH: usize = 80;

/// What was printed last, as far as it decides on a space before the next token.
#[derive(Clone, Copy)]
enum Previous {
    /// The start of a line or a group, or a sign that clings to what follows, such as `.` or a unary `!`.
    Clinging,
    /// A sign that is the first half of an operator such as `==`.
    Joint,
    /// The end of an operand: a name, a literal or a closing bracket.
    Operand,
    /// A name that a `<` after it would give generic arguments.
    TypeName,
    /// An operator, a separator or a keyword.
    Spaced,
}

struct PlainPrinter {
    text: String,
    line_start: usize,
    indentation: usize,
    previous: Previous,
    /// The lists of generic arguments that are open.
    open_generics: usize,
}

/// The items in `tokens`, a statement or a field to a line.
pub fn print(tokens: TokenStream) -> String {
    let mut printer = PlainPrinter {
        text: String::new(),
        line_start: 0,
        indentation: 0,
        previous: Previous::Clinging,
        open_generics: 0,
    };
    printer.lines(tokens);
    printer.text
}

impl PlainPrinter {
    fn end_line(&mut self) {
        if self.text.len() > self.line_start {
            self.text.push('\n');
            self.line_start = self.text.len();
        }
        self.previous = Previous::Clinging;
    }

    /// Goes to where the next token starts.
    fn start_token(&mut self, is_spaced: bool) {
        if self.text.len() == self.line_start {
            self.text.push_str(&"    ".repeat(self.indentation));
        } else if is_spaced {
            self.text.push(' ');
        }
    }

    fn is_apart(&self) -> bool {
        !matches!(self.previous, Previous::Clinging | Previous::Joint)
    }

    /// The contents of a file or a block.
    fn lines(&mut self, tokens: TokenStream) {
        let mut tokens = tokens.into_iter();
        let mut follows_block = false;
        while let Some(token) = tokens.next() {
            if follows_block {
                match &token {
                    TokenTree::Ident(word) if word == "else" => {}
                    TokenTree::Punct(sign) if !matches!(sign.as_char(), '#' | ':') => {}
                    _ => self.end_line(),
                }
            }
            follows_block = false;
            match token {
                TokenTree::Punct(sign) if sign.as_char() == '#' => self.attribute(tokens.next()),
                TokenTree::Punct(sign) => {
                    self.sign(&sign);
                    if matches!(sign.as_char(), ';' | ',') && self.open_generics == 0 {
                        self.end_line();
                    }
                }
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace && self.is_apart() => {
                    follows_block = true;
                    let contents = group.stream();
                    // With one owner left, the tokens are moved and not copied.
                    drop(group);
                    self.block(contents);
                }
                other => self.token(other),
            }
        }
        self.end_line();
    }

    fn block(&mut self, contents: TokenStream) {
        self.text.push_str(" {");
        if !contents.is_empty() {
            self.open_generics = 0;
            self.end_line();
            self.indentation += 1;
            self.lines(contents);
            self.indentation -= 1;
            self.start_token(false);
        }
        self.text.push('}');
        self.previous = Previous::Operand;
    }

    /// An attribute on a line of its own, given what follows its `#`.
    fn attribute(&mut self, brackets: Option<TokenTree>) {
        self.end_line();
        self.start_token(false);
        match brackets.as_ref().and_then(documentation) {
            Some(line) => self.text.extend(["///", &line]),
            None => {
                self.text.push('#');
                brackets.into_iter().for_each(|brackets| self.token(brackets));
            }
        }
        self.end_line();
    }

    fn token(&mut self, token: TokenTree) {
        match token {
            TokenTree::Punct(sign) => self.sign(&sign),
            TokenTree::Ident(word) => self.word(&word),
            TokenTree::Literal(literal) => self.word(&literal),
            TokenTree::Group(group) => {
                let delimiter = group.delimiter();
                let contents = group.stream();
                drop(group);
                self.group(delimiter, contents);
            }
        }
    }

    fn word(&mut self, word: &impl std::fmt::Display) {
        let is_field = matches!(self.text.as_bytes(), [.., b'.']);
        self.start_token(self.is_apart());
        let start = self.text.len();
        _ = write!(self.text, "{word}");
        self.previous = match &self.text.as_bytes()[start..] {
            b"if" | b"else" | b"while" | b"in" | b"let" | b"mut" | b"match" | b"return" | b"use"
            | b"impl" => Previous::Spaced,
            [b'A'..=b'Z', b'a'..=b'z', ..] if !is_field => Previous::TypeName,
            _ => Previous::Operand,
        };
    }

    /// A group within a line, which goes on in further lines if it is long.
    fn group(&mut self, delimiter: Delimiter, contents: TokenStream) {
        let (open, close) = match delimiter {
            Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace if self.is_apart() => (" { ", " }"),
            Delimiter::Brace => ("{", "}"),
        };
        self.start_token(matches!(self.previous, Previous::Spaced) && open.len() == 1);
        self.text.push_str(open);
        self.previous = Previous::Clinging;
        let outer_generics = self.open_generics;
        self.indentation += 1;
        for token in contents {
            if self.text.len() > self.line_start + LINE_WIDTH {
                let is_in_list_of_names =
                    matches!((self.previous, &token), (Previous::Operand, TokenTree::Ident(_)));
                if is_in_list_of_names || self.text.ends_with([',', ';']) || self.text.ends_with("&&") {
                    self.end_line();
                }
            }
            self.token(token);
        }
        self.indentation -= 1;
        self.open_generics = outer_generics;
        self.text.push_str(close);
        self.previous = Previous::Operand;
    }

    fn sign(&mut self, sign: &Punct) {
        use Previous::*;
        let character = sign.as_char();
        let is_joint = matches!(sign.spacing(), Spacing::Joint);
        let follows_sign = matches!(self.text.as_bytes(), [.., b'!' | b'&' | b'*' | b'-' | b'<' | b'.']);
        let (is_spaced, next) = match (character, self.previous) {
            (':' | '.', Joint) => (false, Clinging),
            ('>', _) if self.open_generics > 0 && !matches!(self.text.as_bytes(), [.., b'-' | b'=']) => {
                self.open_generics -= 1;
                (false, Operand)
            }
            (_, Joint) => (false, Spaced),
            (',' | ';', _) | (':', Operand | TypeName) if !is_joint || character != ':' => (false, Spaced),
            (':' | '.', Operand | TypeName) => (false, Clinging),
            ('?', _) => (false, Operand),
            ('!', Operand) if !is_joint => (false, Clinging),
            ('<', TypeName | Clinging) if !is_joint && !follows_sign => {
                self.open_generics += 1;
                (false, Clinging)
            }
            ('!' | '&' | '*' | '-' | '#', Spaced) => (true, Clinging),
            ('!' | '&' | '*' | '-' | '#', Clinging) => (follows_sign, Clinging),
            (':' | '\'', Clinging) => (false, Clinging),
            (_, Clinging) => (follows_sign, Spaced),
            _ => (true, Spaced),
        };
        self.start_token(is_spaced);
        self.text.push(character);
        self.previous = if is_joint { Joint } else { next };
    }
}

/// The text of `[doc = "..."]`, if it is one line.
fn documentation(brackets: &TokenTree) -> Option<String> {
    let TokenTree::Group(brackets) = brackets else { return None };
    let mut tokens = brackets.stream().into_iter();
    match (tokens.next()?, tokens.nth(1)?) {
        (TokenTree::Ident(name), TokenTree::Literal(text)) if name == "doc" => string_value(text),
        _ => None,
    }
}

fn string_value(literal: Literal) -> Option<String> {
    let written = literal.to_string();
    if !written.contains('\\') {
        return Some(written.get(written.find('"')? + 1..written.rfind('"')?)?.to_owned());
    }
    let syn::Lit::Str(text) = syn::Lit::new(literal) else { return None };
    Some(text.value()).filter(|line| !line.contains(['\n', '\r']))
}
