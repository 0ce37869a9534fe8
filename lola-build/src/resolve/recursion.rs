//! Refuses the functions that call themselves, since each call is a copy of the body.

use super::names::{DefinitionId, Names};
use crate::diagnostic::{Diagnostic, quoted};
use crate::ir::Digraph;
use std::collections::HashSet;

const MOST_SHOWN: usize = 10;

/// Gives the functions that lie in a cycle of `calls`, and reports each cycle.
pub fn refuse(
    names: &Names,
    calls: &[(DefinitionId, DefinitionId)],
    diagnostics: &mut Vec<Diagnostic>,
) -> HashSet<DefinitionId> {
    let count = calls.iter().map(|(caller, callee)| caller.0.max(callee.0) + 1).max().unwrap_or(0);
    let mut graph = Digraph::new(count);
    calls.iter().for_each(|(caller, callee)| graph.add_edge(caller.0, callee.0, ()));
    let mut recursive = HashSet::new();
    for mut cycle in graph.components() {
        if !graph.is_cyclic(&cycle) {
            continue;
        }
        cycle.sort();
        let members: Vec<DefinitionId> = cycle.into_iter().map(DefinitionId).collect();
        let first = names[members[0]].name;
        let mut error =
            Diagnostic::error(first.span, format!("the function {} calls itself", quoted(&first.text)))
                .help("calls cannot be recursive; inside a function, `name[-1, default]` is its last result");
        for other in members.iter().skip(1).take(MOST_SHOWN).map(|&member| names[member].name) {
            error = error.also(other.span, format!("through {}", quoted(&other.text)));
        }
        diagnostics.push(error);
        recursive.extend(members);
    }
    recursive
}
