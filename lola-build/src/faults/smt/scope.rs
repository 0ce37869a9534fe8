//! Accesses to instances. Of all but the tracked instance, the solver knows only what holds of every instance.

use super::script::Term;
use super::state::{AggregateTerms, EvaluationPoint, MaybeValue, Members, NANOS, Selector};
use super::unrolling::Unrolling;
use crate::ir::{BinaryOp, Local, Reading, StreamId, Type, WindowId};

impl Unrolling<'_> {
    pub(super) fn local(
        &mut self,
        local: Local,
        ty: Type,
        EvaluationPoint { reader, position, .. }: EvaluationPoint,
    ) -> Term {
        let table = self.model.spec[reader].table;
        let known = match local {
            Local::Parameter(index) => table.map(|table| self.tracked_key(table)[index]),
            Local::IsDue(period) => table.map(|table| self.is_due(reader, table, period, position)),
            Local::Age => table.map(|table| self.age(table, position)),
            Local::Visited(index) => self.others.visited.get(index).copied(),
            Local::Gathered(reading) => {
                self.others.gathered.map(|aggregate| self.reading(&aggregate, reading))
            }
        };
        known.unwrap_or_else(|| self.script.unknown(ty))
    }

    /// The key with which `stream` is read, and whether that is the tracked key. `None` if it surely is.
    fn other_key(&mut self, stream: StreamId) -> Option<(Vec<Term>, Term)> {
        let (_, key) = self.others.sought.clone().filter(|(sought, _)| *sought == stream)?;
        let own = self.tracked_key(self.model.spec[stream].table?);
        let is_own = self.script.are_equal(&key, &own);
        (is_own != Term::TRUE).then_some((key, is_own))
    }

    /// The value of `stream` at `offset`, in the instance that the surrounding lookup names.
    pub(super) fn read(
        &mut self,
        stream: StreamId,
        offset: i64,
        EvaluationPoint { position, .. }: EvaluationPoint,
    ) -> MaybeValue {
        let own = if offset == 0 {
            self.value_at(stream, position)
        } else {
            self.shifted(stream, offset, position)
        };
        let Some((key, is_own)) = self.other_key(stream) else { return own };
        let question = (stream, key, offset, position);
        let other = self.others.reads.get(&question).copied().unwrap_or_else(|| {
            let ty = self.model.spec[stream].ty;
            let [is_there, value] = [Type::Bool, ty].map(|ty| self.script.unknown(ty));
            let maybe = MaybeValue { is_there, value: self.script.ite(is_there, value, Term::zero(ty)) };
            self.others.note(stream, maybe, position, offset == 0);
            self.others.reads.insert(question, maybe);
            self.plain_conditions.push(self.script.not(is_there));
            maybe
        });
        MaybeValue {
            is_there: self.script.ite(is_own, own.is_there, other.is_there),
            value: self.script.ite(is_own, own.value, other.value),
        }
    }

    pub(super) fn read_window(
        &mut self,
        id: WindowId,
        reading: Reading,
        EvaluationPoint { position, .. }: EvaluationPoint,
    ) -> Term {
        let window = self.model.spec.windows[id.0];
        let own = self.aggregate(id, reading, position);
        let Some((key, is_own)) = self.other_key(window.stream) else { return own };
        let members = self.members_of(id);
        let other =
            self.abstract_aggregate(members, Selector::Window(key, window.extent, window.clock), position);
        self.plain_conditions.push(self.script.compare(BinaryOp::Eq, other.count, Term::count(0)));
        let other = self.reading(&other, reading);
        self.script.ite(is_own, own, other)
    }

    pub(super) fn abstract_aggregate(
        &mut self,
        members: Members,
        selector: Selector,
        position: i64,
    ) -> AggregateTerms {
        let question = ((members.stream, selector, members.takes_present, position), members.aggregation);
        if let Some(&known) = self.others.aggregates.get(&question) {
            return known;
        }
        let count =
            *self.others.counts.entry(question.0.clone()).or_insert_with(|| self.script.unknown(NANOS));
        let aggregate = self.add_abstract_aggregate(members, count, position);
        self.others.aggregates.insert(question, aggregate);
        aggregate
    }

    /// The value that the tracked instance gives to an aggregation over instances.
    pub(super) fn latest(
        &mut self,
        Members { stream, takes_present, .. }: Members,
        is_fresh_only: bool,
        position: i64,
    ) -> MaybeValue {
        let none = MaybeValue { is_there: Term::FALSE, value: Term::zero(self.model.spec[stream].ty) };
        let present = if takes_present { self.value_at(stream, position) } else { none };
        let earlier = if is_fresh_only { none } else { self.earlier(stream, 1, position) };
        MaybeValue {
            is_there: self.script.or(present.is_there, earlier.is_there),
            value: self.script.ite(present.is_there, present.value, earlier.value),
        }
    }
}
