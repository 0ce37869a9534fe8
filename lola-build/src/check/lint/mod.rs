//! Warnings about a timed spec that is valid, but most likely means something else than its author thinks.

mod simultaneous;
mod units;

use super::pacing::Pacings;
use super::resolve::Scope;
use crate::diagnostic::{Diagnostic, Source};
use crate::syntax::Ast;

pub fn warnings(ast: &Ast, scope: &Scope, pacings: &Pacings, source: &Source) -> Vec<Diagnostic> {
    let mut warnings = simultaneous::warnings(ast, scope, pacings);
    warnings.extend(units::warnings(ast, scope, source));
    warnings
}
