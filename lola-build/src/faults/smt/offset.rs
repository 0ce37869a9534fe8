//! The values that a stream has at other positions than its reader's.

use super::footprint::MOST_MEMBERS;
use super::script::Term;
use super::state::MaybeValue;
use super::unrolling::Unrolling;
use crate::ir::{BinaryOp, Operator, StreamId, Type, Value};
use lola_core::ahead::{CONDITION, GOAL};

impl Unrolling<'_> {
    /// The value of `id` at `offset` from `position`. In a timed spec the offset is negative.
    pub(super) fn shifted(&mut self, id: StreamId, offset: i64, position: i64) -> MaybeValue {
        if self.model.spec.is_timed {
            return self.earlier(id, offset.unsigned_abs(), position);
        }
        let is_there = self.exists(position + offset);
        let value = if is_there == Term::FALSE {
            Term::zero(self.model.spec[id].ty)
        } else {
            self.value_at(id, position + offset).value
        };
        MaybeValue { is_there, value }
    }

    /// The value of an [`Access::Ahead`](crate::ir::Access::Ahead). What the values after the first few decide is left
    /// free.
    pub(super) fn ahead(&mut self, id: StreamId, bound: u64, position: i64) -> Term {
        let known = bound.min(MOST_MEMBERS) as i64;
        let has_more = self.exists(position + known + 1);
        let rest = self.script.unknown(Type::Bool);
        let rest = if bound > MOST_MEMBERS { self.script.and(has_more, rest) } else { Term::FALSE };
        (0..=known).rev().fold(rest, |later, offset| {
            let MaybeValue { is_there, value } = self.shifted(id, offset, position);
            let [is_goal, lasts] = match value.ty().as_int() {
                None => [value, Term::TRUE],
                Some(int) => [GOAL, CONDITION].map(|bit| {
                    let mask = Term::Known(Value::Int(int, bit.into()));
                    let ty = value.ty();
                    let masked =
                        self.script.apply(Operator::binary(BinaryOp::BitAnd, ty, ty), [value, mask], &[]);
                    self.script.compare(BinaryOp::Eq, masked.value, mask)
                }),
            };
            let goes_on = self.script.and(lasts, later);
            let holds = self.script.or(is_goal, goes_on);
            self.script.and(is_there, holds)
        })
    }

    /// The value that `id` had `back` of its own values before `position`.
    pub(super) fn earlier(&mut self, id: StreamId, back: u64, position: i64) -> MaybeValue {
        let key = (id, position, back);
        let ty = self.model.spec[id].ty;
        if let Some(&maybe) = self.timeline.earlier.get(&key) {
            return maybe;
        }
        let has_room =
            if self.tracks(id) { self.exists(position.saturating_sub_unsigned(back)) } else { Term::TRUE };
        let maybe = if has_room == Term::FALSE {
            MaybeValue { is_there: Term::FALSE, value: Term::zero(ty) }
        } else if self.tracks(id) && self.defined.contains(&(id, position - 1)) {
            let last = self.value_at(id, position - 1);
            // The position before counts as one of the `back` values only if the stream has a value there.
            let mut case = |is_fresh: bool| match (last.is_there, back - u64::from(is_fresh)) {
                (Term::Known(Value::Bool(known)), _) if known != is_fresh => last,
                (_, 0) => MaybeValue { is_there: Term::TRUE, ..last },
                (_, back) => self.earlier(id, back, position - 1),
            };
            let with = case(true);
            let without = case(false);
            let is_there = self.script.ite(last.is_there, with.is_there, without.is_there);
            let value = self.script.ite(last.is_there, with.value, without.value);
            let lasts = self.model.spec[id].table.map_or(Term::TRUE, |table| self.lasts(table, position));
            MaybeValue { is_there: self.script.all([has_room, is_there, lasts]), value }
        } else {
            let is_there = self.script.unknown(Type::Bool);
            let existed_before =
                self.model.spec[id].table.map_or(Term::TRUE, |table| self.existed_before(table, position));
            let maybe = MaybeValue {
                is_there: self.script.all([has_room, is_there, existed_before]),
                value: self.script.unknown(ty),
            };
            self.add_free(key, maybe);
            maybe
        };
        self.timeline.earlier.insert(key, maybe);
        maybe
    }

    /// Notes an undefined earlier value, and asserts that a stream that has had some number of values has had fewer
    /// too.
    fn add_free(&mut self, key @ (id, position, _): (StreamId, i64, u64), maybe: MaybeValue) {
        let free = &mut self.timeline.free;
        if let Some((_, nearer)) = free.range((id, position, 0)..key).next_back() {
            self.script.assert_if(maybe.is_there, nearer.is_there);
        }
        if let Some((_, further)) = free.range(key..=(id, position, u64::MAX)).next() {
            self.script.assert_if(further.is_there, maybe.is_there);
        }
        free.insert(key, maybe);
        if !self.model.spec.signals.is_empty() {
            self.relate_free(key, maybe);
        }
    }

    /// Asserts that streams with the same instants have had equally many values. A signal asks one stream whether
    /// another is known.
    fn relate_free(&mut self, (id, position, back): (StreamId, i64, u64), maybe: MaybeValue) {
        let model = self.model;
        let mut twins = self.timeline.free.iter().filter(|&(&(other, at, other_back), _)| {
            (at, other_back) == (position, back)
                && other != id
                && [id, other].iter().all(|&each| model.spec[each].table.is_none())
                && model.clocks.have_the_same_instants(id, other)
        });
        if let Some((_, twin)) = twins.next_back() {
            let are_alike = self.script.is_identical(maybe.is_there, twin.is_there);
            self.script.assert(are_alike);
        }
    }
}
