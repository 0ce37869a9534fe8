//! Parses the text of a file, unless its syntax tree would be deep enough to overflow the stack.

use super::{Fallible, names, reject};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Far above what a spec within the limits gives.
const MOST_DEPTH: usize = 8000;

pub fn parse(text: &str) -> Fallible<syn::File> {
    let tokens: TokenStream = text.parse().map_err(syn::Error::from)?;
    limit_depth(tokens.clone())?;
    names::one_spelling_each(tokens.clone())?;
    Ok(syn::parse2(tokens)?)
}

/// Refuses tokens that nest too deeply. Every level of a tree uses up a token, so its depth is at most the number
/// of tokens in the unfinished statements or list elements around it.
fn limit_depth(tokens: TokenStream) -> Fallible<()> {
    let mut pending = vec![(tokens, 0)];
    while let Some((tokens, outer)) = pending.pop() {
        let mut run = 0;
        let mut after_block = false;
        let mut in_attribute = false;
        for token in tokens {
            let starts_anew = match &token {
                TokenTree::Punct(punct) => {
                    matches!(punct.as_char(), ';' | ',') || (after_block && punct.as_char() == '#')
                }
                TokenTree::Ident(word) => after_block && word != "else" && word != "as",
                _ => false,
            };
            let starts_attribute = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '#');
            run = if starts_anew { 0 } else { run + usize::from(!starts_attribute && !in_attribute) };
            if outer + run > MOST_DEPTH {
                return reject(token.span().start().line, "an expression nested too deeply");
            }
            after_block = false;
            in_attribute = starts_attribute;
            if let TokenTree::Group(group) = token {
                after_block = group.delimiter() == Delimiter::Brace;
                pending.push((group.stream(), outer + run + 1));
            }
        }
    }
    Ok(())
}
