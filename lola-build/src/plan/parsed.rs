//! A spec after `syntax`. It may be analysed several times, but is parsed once.

use crate::diagnostic::{Diagnostic, Source};
use crate::syntax::{self, Files, SyntaxTree};
use std::sync::Arc;

#[derive(Clone)]
pub struct Parsed {
    pub tree: Arc<SyntaxTree>,
    /// It has the included files too.
    pub source: Source,
    pub diagnostics: Vec<Diagnostic>,
}

impl Parsed {
    /// Included files come from `files`. Call it inside [`crate::threads::with_deep_stack`].
    pub fn new(mut source: Source, files: &dyn Files) -> Self {
        let mut diagnostics = Vec::new();
        let tree = Arc::new(syntax::parse(&mut source, files, &mut diagnostics));
        Self { tree, source, diagnostics }
    }
}
