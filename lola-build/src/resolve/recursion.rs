//! Refuses the functions that call themselves, since each call is a copy of the body.

use super::names::{DefinitionId, Names};
use crate::diagnostic::{Diagnostic, quoted};
use petgraph::graph::DiGraph;
use std::collections::HashSet;

const MOST_SHOWN: usize = 10;

/// Gives the functions that lie in a cycle of `calls`, and reports each cycle.
pub fn refuse(
    names: &Names,
    calls: &[(DefinitionId, DefinitionId)],
    diagnostics: &mut Vec<Diagnostic>,
) -> HashSet<DefinitionId> {
    let graph =
        DiGraph::<(), (), usize>::from_edges(calls.iter().map(|(caller, callee)| (caller.0, callee.0)));
    let mut recursive = HashSet::new();
    for mut cycle in petgraph::algo::kosaraju_scc(&graph) {
        if cycle.len() == 1 && !graph.contains_edge(cycle[0], cycle[0]) {
            continue;
        }
        cycle.sort();
        let members: Vec<DefinitionId> = cycle.iter().map(|member| DefinitionId(member.index())).collect();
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
