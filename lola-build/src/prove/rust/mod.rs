//! Reads emitted Rust back into the small language that the provers reason about.
//!
//! Whatever is outside that language is an error. Nothing is skipped but comments, and the module
//! `surface`, which `interface` checks instead.

mod attribute;
mod expression;
mod guard;
mod import;
mod instance;
mod item;
mod model;
mod names;
mod program;
mod scope;
mod window;

pub use attribute::{harmless, is_inert};
pub use instance::{Constructor, InstanceTy};
pub use item::{monitor_items, read, read_shipped, submodule};
pub use model::without_model;
pub use names::spelling;
pub use program::*;
pub use window::{Container, Pace, Pane, reading};

/// The text is not Rust that the prover understands.
#[derive(Clone, Debug)]
pub struct Unclear {
    pub line: usize,
    pub what: String,
}

pub type Read<T> = Result<T, Unclear>;

pub fn unclear<T>(line: usize, what: impl Into<String>) -> Read<T> {
    Err(Unclear { line, what: what.into() })
}

impl From<syn::Error> for Unclear {
    fn from(error: syn::Error) -> Self {
        Self { line: error.span().start().line, what: error.to_string() }
    }
}

pub fn parse(text: &str) -> Read<syn::File> {
    let tokens: proc_macro2::TokenStream = text.parse().map_err(syn::Error::from)?;
    guard::limit_depth(tokens.clone())?;
    names::one_spelling_each(tokens.clone())?;
    Ok(syn::parse2(tokens)?)
}

/// The line of the first token of `node`. It prints all of `node`, so it is for errors only.
pub fn line_of(node: &impl quote::ToTokens) -> usize {
    node.to_token_stream().into_iter().next().map_or(0, |token| token.span().start().line)
}

/// An identifier without its `r#`.
pub fn name_of(ident: &syn::Ident) -> String {
    let name = ident.to_string();
    name.strip_prefix("r#").map(str::to_owned).unwrap_or(name)
}
