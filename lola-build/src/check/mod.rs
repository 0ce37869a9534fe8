//! From the desugared spec to the typed [`Spec`]: types, pacings, and the rewrites that need them.

mod advice;
mod assertion;
mod build;
mod clauses;
mod constant;
mod infer;
mod lint;
mod operation;
mod pacing;
mod test;
mod types;
mod unify;
mod uses;

pub use assertion::changed_type;
pub use test::tests;
#[cfg(feature = "faults")]
pub use test::{EventKinds, could_fail, could_fail_on};
pub use types::Types;

use crate::desugar::Desugared;
use crate::diagnostic::{Diagnostic, Source};
use crate::ir::Spec;

/// The types of a valid spec, before any rewrite that needs them.
pub fn types(desugared: &Desugared, source: &Source) -> Types {
    let diagnostics = &mut Vec::new();
    infer::infer(desugared, &uses::find(desugared, source, diagnostics), diagnostics)
}

/// Builds a spec that is made of copies of a valid one's declarations, with other conditions in them. A changed filter need
/// not imply those of the streams that its clause reads: the clause then does not apply where one has no value.
pub fn check_variant(
    desugared: &Desugared,
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Spec> {
    let mut uses = uses::find(desugared, source, diagnostics);
    let types = infer::infer(desugared, &uses, diagnostics);
    uses.number_streams(desugared, &types);
    let pacings = desugared.is_timed.then(|| pacing::analyse(desugared, &uses, &mut Vec::new()));
    build::build(desugared, &uses, &types, pacings.as_ref(), diagnostics)
}

/// After an error the spec holds a stand-in, so that `plan` can still find its own errors. It is `None` only if the spec
/// expands past a limit.
pub fn check(desugared: &Desugared, source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Spec> {
    let mut uses = uses::find(desugared, source, diagnostics);
    let types = infer::infer(desugared, &uses, diagnostics);
    uses.number_streams(desugared, &types);
    let pacings = desugared.is_timed.then(|| pacing::analyse(desugared, &uses, diagnostics));
    if let Some(pacings) = pacings.as_ref().filter(|_| !diagnostics.iter().any(Diagnostic::is_error)) {
        diagnostics.extend(lint::warnings(desugared, &uses, pacings, source));
    }
    let mut spec = build::build(desugared, &uses, &types, pacings.as_ref(), diagnostics)?;
    spec.clauses = pacings.map(|pacings| clauses::as_written(desugared, &uses, &pacings)).unwrap_or_default();
    Some(spec)
}
