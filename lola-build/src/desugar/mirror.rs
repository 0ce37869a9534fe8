//! `output y mirrors x when c` becomes `output y eval when c with x`, with the parameters, the `spawn` and the `close` of `x`.

use super::lifecycle::WrittenLifecycle;
use super::outline::Outline;
use super::tree::WrittenAs;
use crate::resolve::{DefinitionId, DefinitionKind, Names};
use std::collections::HashMap;

pub fn share_lifecycles<'w>(outlines: &mut Vec<Outline<'w>>, names: &Names<'w>) {
    let definition = |outline: &Outline| names.of(outline.name?);
    let original = |mirror: DefinitionId| {
        let DefinitionKind::Output(stream) = names[mirror].kind else { return None };
        names.of(names.original(stream).name.as_ref()?)
    };
    let lifecycles: HashMap<DefinitionId, WrittenLifecycle> = outlines
        .iter()
        .filter_map(|outline| Some((definition(outline)?, outline.lifecycle.clone())))
        .collect();
    outlines.retain_mut(|outline| {
        if outline.written_as != WrittenAs::Mirror {
            return true;
        }
        // A mirror of a stream that has an error is dropped with it.
        let shared = definition(outline).and_then(original).and_then(|original| lifecycles.get(&original));
        shared.map(|lifecycle| outline.lifecycle = lifecycle.clone()).is_some()
    });
}
