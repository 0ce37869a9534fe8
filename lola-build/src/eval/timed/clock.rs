//! The clock of a stream with instances, reduced to what can be told from outside an instance.

use crate::ir::{Expr, Period, Spec, StreamId, TableId, Term};
use crate::plan::{ClockPart, WindowReads};

/// One conjunct of a clause of a clock.
pub enum Guard {
    /// A condition that is the same in all instances.
    Common(Term),
    /// The parameter with this number equals a value that is the same in all instances.
    KeyEquals(usize, Term),
    IsDue(Period),
    /// The stream has a value in the instance with the reader's key.
    HasValue(StreamId),
    /// Any other condition that can fault.
    Faulting,
}

/// The guards of each clause of `clock`. The clock holds only where all guards of some clause do.
pub fn clauses(spec: &Spec, table: TableId, clock: &Expr) -> Vec<Vec<Guard>> {
    let clock = ClockPart::of(spec, clock, WindowReads::Common);
    disjuncts(&clock).into_iter().map(|clause| guards(spec, table, clause)).collect()
}

fn disjuncts<'a, 'b>(part: &'a ClockPart<'b>) -> Vec<&'a ClockPart<'b>> {
    if let ClockPart::Any(parts) = part { parts.iter().flat_map(disjuncts).collect() } else { vec![part] }
}

/// The conjuncts of `part`, without those that rule out no instance and cannot fault.
fn guards(spec: &Spec, table: TableId, part: &ClockPart) -> Vec<Guard> {
    match part {
        ClockPart::All(parts) => parts.iter().flat_map(|part| guards(spec, table, part)).collect(),
        ClockPart::Common(common) => vec![Guard::Common(Term::chain(common.first, common.links))],
        ClockPart::KeyEquals(index, common) => {
            vec![Guard::KeyEquals(*index, Term::chain(common.first, common.links))]
        }
        ClockPart::IsDue(period) => vec![Guard::IsDue(*period)],
        ClockPart::HasValue(stream) if spec.parameters(*stream).len() == spec[table].parameters.len() => {
            vec![Guard::HasValue(*stream)]
        }
        _ => Vec::from_iter(part.can_fault().then_some(Guard::Faulting)),
    }
}
