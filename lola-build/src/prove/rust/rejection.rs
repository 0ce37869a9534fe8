//! The error for Rust that the prover does not accept, and the helpers that its messages need.

use crate::diagnostic::quoted;
use quote::ToTokens;

/// The text is not Rust that the prover understands.
#[derive(Clone, Debug)]
pub struct Rejection {
    pub line: usize,
    pub what: String,
}

pub type Fallible<T> = Result<T, Rejection>;

pub fn reject<T>(line: usize, what: impl Into<String>) -> Fallible<T> {
    Err(Rejection { line, what: what.into() })
}

impl From<syn::Error> for Rejection {
    fn from(error: syn::Error) -> Self {
        Self { line: error.span().start().line, what: error.to_string() }
    }
}

/// Rejects a piece of syntax, and quotes it.
pub fn refuse<T>(node: &impl ToTokens) -> Fallible<T> {
    reject(line_of(node), quoted(&node.to_token_stream().to_string()))
}

/// Rejects a call of a method of lola-core that the prover has no model of.
pub fn reject_method<T>(name: &str, line: usize) -> Fallible<T> {
    reject(line, format!("the method `{name}` with these arguments"))
}

/// Holds the first rejection in a module, for a visitor of syn, which cannot return one.
pub struct FirstRejection {
    pub module: &'static str,
    pub outcome: Fallible<()>,
}

impl FirstRejection {
    pub fn note(&mut self, outcome: Fallible<()>) {
        if self.outcome.is_ok() {
            self.outcome = outcome;
        }
    }

    pub fn refuse(&mut self, node: &impl ToTokens, what: &str) {
        self.note(reject(line_of(node), format!("{what} in `mod {}`", self.module)));
    }
}

/// The line of the first token of `node`. It prints all of `node`, so it is for errors only.
pub fn line_of(node: &impl ToTokens) -> usize {
    node.to_token_stream().into_iter().next().map_or(0, |token| token.span().start().line)
}

/// An identifier without its `r#`.
pub fn name_of(ident: &syn::Ident) -> String {
    let name = ident.to_string();
    name.strip_prefix("r#").map(str::to_owned).unwrap_or(name)
}
