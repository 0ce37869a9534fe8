//! What is known of when each clause applies, and what follows from that.

use super::clause::{ClausePacing, any_of};
use super::filter::Conjunction;
use super::instance::{LifecycleClasses, NamedInstance};
use super::numbering::KeyNumbers;
use crate::desugar::{ClauseId, DeclarationId, Lifecycle, Owner};
use crate::ir::Pacing;
use std::collections::HashMap;

pub struct Pacings {
    /// The pacings by declaration and clause. An input has one, and a constant none.
    pub of_clauses: Vec<Vec<ClausePacing>>,
    /// The filters, likewise. That of a mirror includes the filter of its stream.
    pub(super) filters: Vec<Vec<Conjunction>>,
    pub(super) keys: KeyNumbers,
    pub(super) lifecycle_classes: LifecycleClasses,
    /// The instances that a part of a clause reads synchronously, though they may have no value there.
    pub uncertain: HashMap<Owner, Vec<NamedInstance>>,
}

impl Pacings {
    pub fn of_clause(&self, clause: ClauseId) -> &ClausePacing {
        &self.of_clauses[clause.declaration][clause.number]
    }

    /// The instants of any of a stream's clauses. Gives `None` after an error.
    pub fn of_stream(&self, stream: DeclarationId) -> Option<Pacing> {
        any_of(&self.of_clauses[stream])
    }

    pub fn is_periodic(&self, stream: DeclarationId) -> bool {
        self.of_clauses[stream].first().is_some_and(ClausePacing::is_periodic)
    }

    /// Whether a declaration is a signal, or a hidden part of one.
    pub fn is_signal(&self, declaration: DeclarationId) -> bool {
        self.of_clauses[declaration].first() == Some(&ClausePacing::Signal)
    }

    /// Whether two streams spawn and close exactly alike.
    pub fn have_one_lifecycle(&self, a: DeclarationId, b: DeclarationId) -> bool {
        self.lifecycle_classes.get(&a) == self.lifecycle_classes.get(&b)
    }

    /// Whether `long` spawns whenever `short` does, and closes only with it.
    pub(super) fn outlives(&self, long: &Lifecycle, short: &Lifecycle) -> bool {
        self.entails(short.spawn, long.spawn)
            && long.close.is_none_or(|close| short.close.is_some_and(|own| self.entails(close, own)))
    }

    /// Whether the `spawn` or `close` that is the declaration `then` applies wherever `given` does.
    pub(super) fn entails(&self, given: DeclarationId, then: DeclarationId) -> bool {
        let mut clauses = self.of_clauses[given].iter().zip(&self.filters[given]);
        given == then || clauses.all(|(pacing, filter)| self.applies_whenever(then, pacing, filter))
    }

    /// Whether some clause of `stream` applies wherever `pacing` is due and `known` holds.
    pub(super) fn applies_whenever(
        &self,
        stream: DeclarationId,
        pacing: &ClausePacing,
        known: &Conjunction,
    ) -> bool {
        known.suffices(|case| {
            self.is_any_due(stream, pacing, |filter| filter.missing(known, case).next().is_none())
        })
    }

    /// Whether some clause of `stream` is due at each instant of `pacing`, whatever its filter.
    pub(super) fn is_due_whenever(&self, stream: DeclarationId, pacing: &ClausePacing) -> bool {
        self.is_any_due(stream, pacing, |_| true)
    }

    /// The same among the clauses whose filter `holds`.
    fn is_any_due(
        &self,
        stream: DeclarationId,
        pacing: &ClausePacing,
        holds: impl Fn(&Conjunction) -> bool,
    ) -> bool {
        let clauses = self.of_clauses[stream].iter().zip(&self.filters[stream]);
        let chosen = clauses.filter_map(|(pacing, filter)| holds(filter).then_some(pacing));
        match (pacing, any_of(chosen)) {
            (ClausePacing::Events(own), Some(Pacing::Events(theirs))) => own.implies(&theirs),
            (ClausePacing::Period(own), Some(Pacing::Periods(theirs)))
            | (ClausePacing::Local(own), Some(Pacing::Local(theirs))) => {
                theirs.iter().any(|&period| own.is_multiple_of(period))
            }
            _ => false,
        }
    }
}
