//! Prints tokens as text, with the blank lines and comments that prettyplease has no notion of.

use proc_macro2::TokenStream;
use quote::quote;

pub enum Piece {
    Items(TokenStream),
    /// The attributes and `mod name`, and the contents.
    Module(TokenStream, Vec<Piece>),
    /// Printed and indented already.
    Text(String),
}

/// Marks a doc comment that is really a line of code. Those with the spec's text start with a space.
const VERBATIM_LINE: &str = "///@";

/// The attribute `#[name(condition)]`. prettyplease would split `==` in an attribute into two tokens,
/// so the condition is printed as an expression, and the attribute travels as text.
pub fn contract_attribute(name: &str, condition: TokenStream) -> TokenStream {
    let Ok(function) = pretty(quote!(fn f() { #condition })) else { return condition };
    let lines: Vec<&str> = function.lines().map(str::trim).collect();
    let body = lines
        .get(1..lines.len() - 1)
        .unwrap_or_default()
        .join(" ")
        .replace("( ", "(")
        .replace(", )", ")")
        .replace(" .", ".");
    let line = format!("@#[{name}({body})]");
    quote!(#[doc = #line])
}

/// Appends `pieces` to `text`, indented for `depth` enclosing modules.
pub fn print(text: &mut String, pieces: Vec<Piece>, depth: usize) -> syn::Result<()> {
    let indent = "    ".repeat(depth);
    for piece in pieces {
        match piece {
            Piece::Items(tokens) => append(text, &pretty(tokens)?, &indent),
            Piece::Text(printed) => text.push_str(&printed),
            Piece::Module(head, contents) => {
                append(text, pretty(quote!(#head {}))?.trim_end().trim_end_matches('}'), &indent);
                print(text, contents, depth + 1)?;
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

fn append(text: &mut String, printed: &str, indent: &str) {
    let (mut wants_gap, mut lines) = (true, printed.lines().enumerate());
    while let Some((number, line)) = lines.next() {
        let mut code = line.trim_ascii_start();
        let margin = &line[..line.len() - code.len()];
        // A long marker is broken into three lines.
        let marker: String;
        if code == "comment!(" {
            marker = [code].into_iter().chain(lines.by_ref().take(2).map(|(_, rest)| rest.trim())).collect();
            code = &marker;
        }
        let starts_item = matches!(
            code.as_bytes(),
            [b'/' | b'#', ..] | [b'f', b'n', b' ', ..] | [b'i', b'm', b'p', b'l', b' ', ..]
        );
        if wants_gap && (starts_item || number == 0) && !text.ends_with("{\n") {
            text.push('\n');
        }
        text.push_str(indent);
        text.push_str(margin);
        if let Some(comment) = code.strip_prefix("comment!(\"").and_then(|rest| rest.strip_suffix("\");")) {
            text.extend(["// ", comment]);
        } else if let Some(verbatim) = code.strip_prefix(VERBATIM_LINE) {
            text.push_str(verbatim);
        } else if matches!(
            code.split_once(['!', '.']),
            Some(("assert" | "body_invariant" | "self" | "monitor", _))
        ) {
            // Inside a macro, prettyplease cannot tell a borrow from an operator.
            text.push_str(&code.replace("(& ", "(&"));
        } else {
            text.push_str(code);
        }
        text.push('\n');
        wants_gap = matches!(code.as_bytes(), [b'}'] | [.., b';']);
    }
}
