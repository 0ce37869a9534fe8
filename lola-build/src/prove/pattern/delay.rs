//! The definition of how far a construct looks ahead. With the goals of `typed::delays`, that fixes its delay.

use super::Parts;
use crate::ir::{PatternKind, Reach, StreamId};
use crate::prove::typed::{Claim, accesses};
use std::collections::BTreeMap;

const WRONG: &str = "its hidden streams may give it another delay than the language says";

/// A future operator reads each operand at its upper bound, and any other construct at the offset 0.
pub fn claim(parts: Parts) -> Claim {
    let lookahead = match parts.pattern.kind {
        PatternKind::Temporal { operator, reach: Reach::Steps(_, upper), .. } if operator.looks_ahead() => {
            i128::from(upper)
        }
        _ => 0,
    };
    Claim::about(parts.pattern.result, parts.pattern.span, move |logic, _| {
        let farthest = farthest_reads(&parts);
        let reads_each = parts.operands.iter().all(|operand| farthest.get(operand) == Some(&lookahead));
        let reads_no_farther = farthest.values().all(|&offset| offset <= lookahead);
        logic.require(logic.truth(reads_each && reads_no_farther), WRONG);
    })
}

/// For each stream that the result is computed from, the greatest sum of offsets on a way to it.
fn farthest_reads(parts: &Parts) -> BTreeMap<StreamId, i128> {
    let mut farthest = BTreeMap::from([(parts.pattern.result, 0)]);
    // No cycle leads into the future, so the farthest way passes each stream only once.
    for _ in &parts.inner {
        for &reader in &parts.inner {
            let Some(&so_far) = farthest.get(&reader) else { continue };
            for (read, offset) in accesses(parts.spec, reader) {
                let known = farthest.entry(read).or_insert(i128::MIN);
                *known = (so_far + offset).max(*known);
            }
        }
    }
    farthest
}
