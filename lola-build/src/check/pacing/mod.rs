//! The pacing of each clause of a timed spec, and whether each access suits it.
//!
//! A synchronous access needs its stream to have a value. So the reader's pacing must imply the stream's, its filter must imply
//! the stream's filter, and the instance that it names must be alive.

mod clause;
mod conjunct;
mod filter;
mod infer;
mod instance;
mod numbering;
mod pacings;
mod signal;
mod verify;

pub use clause::ClausePacing;
pub use conjunct::{Subformula, conjuncts};
pub use instance::{NamedInstance, is_own_key};
pub use pacings::Pacings;

use super::uses::Uses;
use crate::desugar::{ClauseId, ClausePart, Desugared, Owner};
use crate::diagnostic::Diagnostic;
use numbering::ValueNumbering;

pub fn analyse(desugared: &Desugared, uses: &Uses, diagnostics: &mut Vec<Diagnostic>) -> Pacings {
    let of_clauses = infer::infer(desugared, uses, diagnostics);
    let mut numbering = ValueNumbering::new(desugared, &of_clauses);
    let mut filters = filter::of_clauses(desugared, &mut numbering);
    let mirrors = filter::inherit_in_mirrors(desugared, uses, &mut filters, &mut numbering);
    let lifecycle_classes = instance::lifecycle_classes(desugared, &of_clauses, &filters, &numbering.keys);
    let mut uncertain = instance::uncertain(desugared, uses, &lifecycle_classes);
    // A mirror that has not written the filter of its stream waits for a value of that stream instead.
    for (mirror, original) in mirrors {
        let filter = Owner { clause: ClauseId::first_of(mirror), part: ClausePart::Filter };
        let key = (0..desugared.key(original).len()).collect();
        uncertain.entry(filter).or_default().push(NamedInstance { declaration: original, key });
    }
    let pacings = Pacings { of_clauses, filters, keys: numbering.keys, lifecycle_classes, uncertain };
    verify::verify(desugared, uses, &pacings, diagnostics);
    pacings
}
