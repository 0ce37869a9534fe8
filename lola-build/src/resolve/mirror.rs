//! Follows each mirror to the output whose parameters it has.

use super::names::{DefinitionId, DefinitionKind, Names};
use crate::syntax::{ClauseKind, Stream};
use std::collections::HashMap;

/// For each output, the one at the end of its chain of mirrors. In a circle, which `plan` reports, any member will do.
pub fn originals<'t>(names: &Names<'t>) -> HashMap<DefinitionId, &'t Stream> {
    let mut originals = HashMap::new();
    for (start, _) in names.definitions() {
        let mut chain = Vec::new();
        let mut next = Some(start);
        let mut original = None;
        while let Some(id) = next
            && let DefinitionKind::Output(output) = names[id].kind
        {
            if let Some(&known) = originals.get(&id) {
                original = Some(known);
                break;
            }
            originals.insert(id, output);
            chain.push(id);
            original = Some(output);
            next = mirrored(output, names);
        }
        originals.extend(chain.into_iter().filter_map(|id| Some((id, original?))));
    }
    originals
}

fn mirrored(output: &Stream, names: &Names) -> Option<DefinitionId> {
    names.global(&output.clauses_of(ClauseKind::Mirrors).next()?.value.as_ref()?.as_name()?.text)
}
