//! Which specs with instances have contracts.

use crate::ir::{Binder, Spec, TableId, Tree};
use crate::lower;
use crate::plan::Plan;

/// The first construct of a spec with instances that no contract can speak of yet, in the words of the manual.
pub fn lacking_contracts(spec: &Spec, plan: &Plan) -> Option<&'static str> {
    let formulas = lower::definitions(spec, plan).formulas;
    let gathers = formulas.scopes.iter().any(|scope| matches!(scope.binder, Binder::Gather { .. }));
    let has_compound_output = spec.whole_outputs().iter().any(|whole| {
        let is_compound = |table: TableId| {
            spec.tuple(whole.head).is_some()
                || spec[table].key.iter().any(|part| !matches!(part, Tree::Leaf(_)))
        };
        spec[whole.head].table.is_some_and(is_compound)
    });
    let constructs = [
        (gathers, "an aggregation over instances"),
        (
            has_compound_output,
            "an output with instances whose key or value is a tuple, a struct, an array or an enum",
        ),
    ];
    constructs.into_iter().find_map(|(occurs, name)| occurs.then_some(name))
}
