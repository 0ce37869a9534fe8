//! From the syntax tree to [`Names`]: the definition that each name stands for.
//!
//! A name without a definition is no error yet, since the body of a function counts only where it is called. `desugar`
//! reports each that it meets, in the words of `unknown.rs`.

mod built_in;
mod declare;
mod habit;
mod mirror;
mod names;
mod recursion;
mod test;
mod unknown;
mod unknown_type;
mod uses;

pub use built_in::{BuiltIn, PI, Rewritten, Temporal, TimerFunction};
pub use habit::instead_of_function;
pub use names::{Definition, DefinitionId, DefinitionKind, Names};
pub use unknown::unused;

use crate::diagnostic::{Diagnostic, Source};
use crate::syntax::SyntaxTree;

pub fn resolve<'t>(tree: &'t SyntaxTree, source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Names<'t> {
    let mut names = declare::globals(tree, source, diagnostics);
    names.originals = mirror::originals(&names);
    let calls = uses::find(tree, source, &mut names);
    names.recursive = recursion::refuse(&names, &calls, diagnostics);
    names
}
