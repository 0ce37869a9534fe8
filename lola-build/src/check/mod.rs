//! Stage 2: [`Ast`] to typed [`Spec`].

mod advice;
mod build;
mod constant;
mod infer;
mod operation;
mod pacing;
mod resolve;
mod types;
mod unify;

pub use infer::Types;
pub use operation::Function;

use crate::diagnostic::Diagnostic;
use crate::ir::Spec;
use crate::syntax::Ast;

/// The types of a spec as it is written, before any rewrite.
pub fn types(ast: &Ast, diagnostics: &mut Vec<Diagnostic>) -> Types {
    infer::infer(ast, &resolve::resolve(ast, diagnostics), diagnostics)
}

/// Where it reports an error, the spec holds a stand-in, so that `plan` can still find its own errors.
pub fn check(ast: &Ast, is_timed: bool, diagnostics: &mut Vec<Diagnostic>) -> Spec {
    let scope = resolve::resolve(ast, diagnostics);
    let types = infer::infer(ast, &scope, diagnostics);
    let pacings = (is_timed || ast.is_timed).then(|| pacing::infer(ast, &scope, diagnostics));
    build::build(ast, &scope, &types, pacings.as_ref(), diagnostics)
}
