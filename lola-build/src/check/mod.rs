//! Stage 2: [`Ast`] to typed [`Spec`].

mod advice;
mod build;
mod constant;
mod expand;
mod infer;
mod lint;
mod operation;
mod pacing;
mod resolve;
mod types;
mod unify;

pub use infer::Types;
pub use operation::Function;

use crate::diagnostic::{Diagnostic, Source};
use crate::ir::Spec;
use crate::syntax::Ast;

/// A valid spec with its calls expanded, and its types, before any other rewrite.
pub fn typed(ast: Ast, is_timed: bool, source: &mut Source) -> Option<(Ast, Types)> {
    let diagnostics = &mut Vec::new();
    let ast = expand::expand(ast, is_timed, source, diagnostics)?;
    let types = infer::infer(&ast, &resolve::resolve(&ast, source, diagnostics), diagnostics);
    Some((ast, types))
}

/// Where it reports an error, the spec holds a stand-in, so that `plan` can still find its own errors.
/// `None` if it gave up, as the spec expands past a limit.
pub fn check(
    ast: Ast,
    is_timed: bool,
    source: &mut Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Spec> {
    let is_timed = is_timed || ast.is_timed;
    let ast = &expand::expand(ast, is_timed, source, diagnostics)?;
    let mut scope = resolve::resolve(ast, source, diagnostics);
    let types = infer::infer(ast, &scope, diagnostics);
    scope.number_streams(&types);
    let pacings = is_timed.then(|| pacing::infer(ast, &scope, diagnostics));
    if let Some(pacings) = pacings.as_ref().filter(|_| !diagnostics.iter().any(Diagnostic::is_error)) {
        diagnostics.extend(lint::warnings(ast, &scope, pacings, source));
    }
    build::build(ast, &scope, &types, pacings.as_ref(), diagnostics)
}
