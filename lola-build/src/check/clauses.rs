//! Keeps what the spec writes about when each stream is evaluated, so that `explain` can say why.

use super::pacing::Pacings;
use super::uses::Uses;
use crate::desugar::{ClauseId, DeclarationKind, Desugared};
use crate::ir::{PacingOrigin, StreamId, WrittenClause, WrittenClauses};
use std::collections::{BTreeSet, HashMap};

/// The clauses of each stream that has a pacing of its own.
pub fn as_written(
    desugared: &Desugared,
    uses: &Uses,
    pacings: &Pacings,
) -> HashMap<StreamId, WrittenClauses> {
    let mut reads: HashMap<ClauseId, BTreeSet<StreamId>> = HashMap::new();
    for clause in desugared.clauses() {
        let written = desugared.written_clause(clause);
        let accesses = uses.accesses(desugared, clause).into_iter();
        let synchronous = accesses
            .filter(|(expr, target)| expr.access().is_synchronous() && *target != written.declaration);
        reads.entry(written).or_default().extend(synchronous.filter_map(|(_, target)| uses.stream(target)));
    }
    let mut all: HashMap<StreamId, WrittenClauses> = HashMap::new();
    for id in desugared.clauses().filter(|id| desugared[id.declaration].owner().is_none()) {
        let kind = &desugared[id.declaration].kind;
        let owner = match *kind {
            DeclarationKind::Spawn(owner) | DeclarationKind::Close(owner) => owner,
            _ => id.declaration,
        };
        let Some(stream) = uses.stream(owner) else { continue };
        let Some(pacing) = pacings.of_clause(id).alone() else { continue };
        let clause = &desugared[id];
        let origin = match clause.pacing {
            Some(_) => PacingOrigin::Written,
            None => PacingOrigin::Inferred(reads.remove(&id).unwrap_or_default()),
        };
        let filter = clause.filter.as_ref().map(|filter| filter.span);
        let written = WrittenClause { pacing, origin, filter };
        let clauses = all.entry(stream).or_default();
        match kind {
            DeclarationKind::Spawn(_) => clauses.spawn = Some(written),
            DeclarationKind::Close(_) => clauses.close = Some(written),
            _ => clauses.eval.push(written),
        }
    }
    all
}
