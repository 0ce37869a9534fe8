//! Prints tokens as text, with the blank lines and comments that prettyplease has no notion of.

use super::plain;
use crate::ir::Spec;
use proc_macro2::TokenStream;
use quote::quote;

/// Who lays out the code. Both give the same tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Printer {
    /// prettyplease, whose text is much like rustfmt's.
    Pretty,
    /// Several times quicker, with simpler line breaks.
    Plain,
}

/// The code of a larger spec is too long to be read through, and slow to print well.
const MOST_PRETTY_STREAMS: usize = 500;

impl Printer {
    pub(super) fn for_spec(spec: &Spec) -> Self {
        if spec.streams.len() > MOST_PRETTY_STREAMS { Self::Plain } else { Self::Pretty }
    }
}

pub enum Piece {
    Items(TokenStream),
    /// The attributes and `mod name`, and the contents.
    Module(TokenStream, Vec<Piece>),
    /// Printed and indented already.
    Text(String),
}

/// Marks a doc comment that is really a line of code. Those with the spec's text start with a space.
const VERBATIM_MARK: u8 = b'@';
/// How the marker of [`comment`](super::prose::comment) starts.
const COMMENT_START: &str = "comment!(\"";
/// How the lines of an assertion or a loop invariant start.
const IN_MACROS: [&str; 4] = ["assert!", "body_invariant!", "self.", "monitor."];

/// The attribute `#[name(condition)]`. prettyplease would split `==` in an attribute into two tokens,
/// so the condition is printed as an expression, and the attribute travels as text.
pub fn contract_attribute(name: &str, condition: TokenStream) -> TokenStream {
    let Ok(function) = pretty(quote!(fn f() { #condition })) else { return condition };
    let lines: Vec<&str> = function.lines().map(str::trim).collect();
    let body = lines.get(1..lines.len() - 1).unwrap_or_default().join(" ");
    let body = body.replace("( ", "(").replace(", )", ")").replace(" .", ".");
    let line = format!("@#[{name}({body})]");
    quote!(#[doc = #line])
}

/// Appends `pieces` to `text`, indented for `depth` enclosing modules.
pub fn print(text: &mut String, pieces: Vec<Piece>, depth: usize, printer: Printer) -> syn::Result<()> {
    let indent = "    ".repeat(depth);
    for piece in pieces {
        match piece {
            Piece::Items(tokens) if printer == Printer::Plain => append(text, &plain::print(tokens), &indent),
            Piece::Items(tokens) => append(text, &pretty(tokens)?, &indent),
            Piece::Text(printed) => text.push_str(&printed),
            Piece::Module(head, contents) => {
                append(text, pretty(quote!(#head {}))?.trim_end().trim_end_matches('}'), &indent);
                print(text, contents, depth + 1, printer)?;
                text.push_str(&indent);
                text.push_str("}\n");
            }
        }
    }
    Ok(())
}

fn pretty(tokens: TokenStream) -> syn::Result<String> {
    Ok(prettyplease::unparse(&syn::parse2(tokens)?))
}

/// Appends `printed` with blank lines between its items, and with the markers of comments and contracts replaced.
fn append(text: &mut String, printed: &str, indent: &str) {
    let mut wants_gap = true;
    let mut is_first = true;
    let mut lines = printed.split_terminator('\n');
    while let Some(line) = lines.next() {
        let mut code = line.trim_ascii_start();
        let margin = &line[..line.len() - code.len()];
        // A long marker is broken into three lines.
        let marker: String;
        if code == "comment!(" {
            marker =
                ["comment!("].into_iter().chain(lines.by_ref().take(2).map(|rest| rest.trim())).collect();
            code = &marker;
        }
        let starts_item = matches!(
            code.as_bytes(),
            [b'/' | b'#', ..] | [b'f', b'n', b' ', ..] | [b'i', b'm', b'p', b'l', b' ', ..]
        );
        if wants_gap && (starts_item || is_first) && !text.ends_with("{\n") {
            text.push('\n');
        }
        text.push_str(indent);
        text.push_str(margin);
        match code.as_bytes() {
            [b'c', .., b'"', b')', b';'] if code.starts_with(COMMENT_START) => {
                text.extend(["// ", code[COMMENT_START.len()..].trim_end_matches("\");")]);
            }
            [b'/', b'/', b'/', VERBATIM_MARK, ..] => text.push_str(&code["///@".len()..]),
            // Inside a macro, prettyplease cannot tell a borrow from an operator.
            [b'a' | b'b' | b's' | b'm', ..]
                if code.contains("(& ") && IN_MACROS.iter().any(|start| code.starts_with(start)) =>
            {
                text.push_str(&code.replace("(& ", "(&"))
            }
            _ => text.push_str(code),
        }
        text.push('\n');
        is_first = false;
        wants_gap = matches!(code.as_bytes(), [b'}'] | [.., b';']);
    }
}
