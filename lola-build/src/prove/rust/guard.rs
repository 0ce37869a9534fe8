//! Refuses text whose syntax tree would be deep enough to overflow the stack.

use super::{Read, unclear};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Far above what a spec within the limits gives.
const MOST_DEPTH: usize = 8000;

/// Every level of a tree uses up a token, so its depth is at most the tokens of the unfinished
/// statements or list elements around it.
pub fn limit_depth(tokens: TokenStream) -> Read<()> {
    let mut pending = vec![(tokens, 0)];
    while let Some((tokens, outer)) = pending.pop() {
        let (mut run, mut after_block, mut in_attribute) = (0, false, false);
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
                return unclear(token.span().start().line, "an expression nested too deeply");
            }
            (after_block, in_attribute) = (false, starts_attribute);
            if let TokenTree::Group(group) = token {
                after_block = group.delimiter() == Delimiter::Brace;
                pending.push((group.stream(), outer + run + 1));
            }
        }
    }
    Ok(())
}
