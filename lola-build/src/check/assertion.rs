//! Refuses assertions that would decide a type, as they would then be proved of another spec than the one that runs.

use super::types;
use crate::desugar::{Declaration, DeclarationKind, Desugared};
use crate::diagnostic::{Diagnostic, Source, quoted};

/// The error if anything that the monitor computes has another type in `asserted`, which is `plain` with its assertions.
pub fn changed_type(plain: &Desugared, asserted: &Desugared, source: &Source) -> Option<Diagnostic> {
    let without = types(plain, source);
    let with = types(asserted, source);
    // A constant that only assertions use may take its type from them.
    let mut is_computed: Vec<bool> =
        plain.declarations.iter().map(|each| each.kind != DeclarationKind::Constant).collect();
    let mut pending: Vec<usize> = (0..is_computed.len()).filter(|&id| is_computed[id]).collect();
    let mut changed = Vec::new();
    while let Some(id) = pending.pop() {
        for expr in plain[id].clauses.iter().flat_map(|clause| clause.expressions()) {
            if without.of_node[expr.id] != with.of_node[expr.id] {
                changed.push(id);
            }
            expr.walk(&mut |inner| {
                let used = inner.reference().map(|used| used.target);
                pending.extend(used.filter(|&used| !std::mem::replace(&mut is_computed[used], true)));
            });
        }
    }
    let culprit: &Declaration = &plain[plain.root(changed.into_iter().min()?)];
    let what = culprit.name.as_ref().map_or("this".into(), |name| quoted(&name.text));
    let error = Diagnostic::error(culprit.span, format!("an assertion would decide a type in {what}"));
    Some(
        error
            .note("an assertion changes nothing, so the types come from the rest of the spec")
            .help("write the type here"),
    )
}
