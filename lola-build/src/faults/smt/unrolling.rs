//! A finite piece of an unknown trace, as a formula.
//!
//! Positions count from an anchor, 0, which exists. Whether another one exists is up to the solver, so one unrolling
//! stands for the start, the middle and the end of traces of every length. A value that is left out is free. So every
//! real trace that meets the assumptions satisfies the formula, and leaving something out can lose a proof but never
//! make a wrong one.

use super::footprint::{Focus, StreamAt, TraceExtent};
use super::script::{Script, Term};
use super::state::{Aggregates, InstantTerms, MaybeValue, NANOS, OtherInstances, TrackedInstances};
use crate::faults::guess::GuessedRanges;
use crate::faults::model::{SiteId, SpecModel};
use crate::ir::{Activation, EnumType, Instant, OpId, Pacing, Role, StreamId, Type};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

pub struct Unrolling<'a> {
    pub(super) script: Script,
    pub(super) model: &'a SpecModel<'a>,
    pub(super) ranges: &'a GuessedRanges<'a>,
    pub(super) extent: TraceExtent,
    pub(super) exists: BTreeMap<i64, Term>,
    pub(super) defined: BTreeSet<StreamAt>,
    /// What to ask the solver for: the value of each input, and whether it has one.
    pub(super) inputs: Vec<(StreamAt, MaybeValue)>,
    pub(super) timeline: InstantTerms,
    pub(super) aggregates: Aggregates,
    pub(super) tracked: TrackedInstances,
    pub(super) others: OtherInstances,
    /// Conditions that hold on a trace that spawns only the tracked key, and has only the deadlines that are in focus.
    /// They help to find traces, and no proof rests on them.
    pub(super) plain_conditions: Vec<Term>,
    pub(super) values: BTreeMap<StreamAt, MaybeValue>,
    pub(super) faults: HashMap<(SiteId, i64), Term>,
    /// The value of each expression and link at each position.
    pub(super) parts: HashMap<(OpId, i64), MaybeValue>,
    /// The value that each offset reads at each position.
    pub(super) found: HashMap<(OpId, i64), MaybeValue>,
}

impl Unrolling<'_> {
    /// Asserts the [`Self::plain_conditions`], so that the solver can make up no instances and no deadlines. Returns
    /// `false` if that changes nothing.
    pub fn keep_to_plain_traces(&mut self) -> bool {
        let conditions = std::mem::take(&mut self.plain_conditions);
        conditions.iter().for_each(|&condition| self.script.assert(condition));
        !conditions.is_empty()
    }

    pub(super) fn where_it_exists(&mut self, position: i64, condition: Term) -> Term {
        let exists = self.exists(position);
        self.script.implies(exists, condition)
    }

    /// Asserts that `premise` implies `conclusion`, if the trace has `position`.
    pub(super) fn assert_at(&mut self, position: i64, premise: Term, conclusion: Term) {
        let implication = self.script.implies(premise, conclusion);
        let guarded = self.where_it_exists(position, implication);
        self.script.assert(guarded);
    }

    /// Whether the trace has `position`.
    pub(super) fn exists(&mut self, position: i64) -> Term {
        if self.extent.certain.contains(&position) {
            return Term::TRUE;
        } else if !self.extent.possible.contains(&position) {
            return Term::FALSE;
        } else if let Some(&exists) = self.exists.get(&position) {
            return exists;
        }
        // A trace has no gaps: with a position, it has all from there to the anchor.
        let exists = self.script.unknown(Type::Bool);
        let neighbours = [self.exists.range(..position).next_back(), self.exists.range(position..).next()];
        for (&other, &other_exists) in
            neighbours.into_iter().flatten().filter(|(at, _)| (**at < 0) == (position < 0))
        {
            let (far, near) =
                if other.abs() > position.abs() { (other_exists, exists) } else { (exists, other_exists) };
            self.script.assert_if(far, near);
        }
        self.exists.insert(position, exists);
        exists
    }

    /// The value of `id` at `position`. If nothing has defined it, it is a new unknown.
    pub(super) fn value_at(&mut self, id: StreamId, position: i64) -> MaybeValue {
        if let Some(&maybe) = self.values.get(&(id, position)) {
            return maybe;
        }
        let stream = &self.model.spec[id];
        let bits = self.script.unknown_bits(stream.ty);
        let unknown = self.script.value_of_bits(stream.ty, bits);
        let is_enum_input = stream.role == Role::Input && self.model.spec.enum_of(id).is_some();
        // An input arrives whole. A field that came without the rest would read as 0, which may be no variant.
        let is_there = match self.model.spec.head(id) {
            head if is_enum_input && head != id => self.value_at(head, position).is_there,
            _ => self.may_be_there(id, position),
        };
        if is_enum_input {
            let is_variant = self.is_variant(unknown, self.model.spec.enum_of(id));
            self.script.assert(is_variant);
        }
        if stream.role == Role::Input {
            self.exists(position);
            self.inputs.push(((id, position), MaybeValue { is_there, value: bits }));
        }
        if let Some(tunable) = self.model.spec.tunable_of(id) {
            self.assert_allowed(tunable, unknown);
        }
        let maybe = MaybeValue { is_there, value: self.script.ite(is_there, unknown, Term::zero(stream.ty)) };
        self.values.insert((id, position), maybe);
        maybe
    }

    /// Whether `value` is the number of a variant, if there is an enum.
    pub(super) fn is_variant(&mut self, value: Term, declared: Option<&Arc<EnumType>>) -> Term {
        let Some(declared) = declared else { return Term::TRUE };
        let cases = Vec::from_iter(
            declared.intervals().into_iter().map(|numbers| self.script.within(value, numbers)),
        );
        self.script.any(cases)
    }

    pub(super) fn instant(&mut self, instant: Instant, position: i64) -> Term {
        let symbolic = self.timeline.instants.get(&position);
        match (instant, symbolic.zip(self.model.plan.schedule.as_ref())) {
            (Instant::Time, Some((symbolic, _))) => symbolic.time,
            (Instant::IsDue(period), Some((symbolic, schedule))) => symbolic.due[schedule.number(period)],
            (Instant::Tunable(id), _) => self.tunable_at(id, position),
            (Instant::Time, None) => self.script.unknown(NANOS),
            (Instant::IsDeadline, Some((symbolic, _))) => symbolic.is_deadline,
            (Instant::RunsOut(timer), Some(_)) => self.runs_out(timer, position),
            (Instant::IsDue(_) | Instant::IsDeadline | Instant::RunsOut(_), None) => {
                self.script.unknown(Type::Bool)
            }
        }
    }

    /// Whether `position` is of the kind, event or deadline, at which the clock of `id` is evaluated.
    pub(super) fn is_turn_of(&mut self, id: StreamId, position: i64) -> Term {
        match self.timeline.instants.get(&position).map(|symbolic| symbolic.is_deadline) {
            _ if self.model.spec[id].is_signal() => Term::TRUE,
            Some(is_deadline) if self.model.spec[id].is_periodic() => is_deadline,
            Some(is_deadline) => self.script.not(is_deadline),
            None => Term::TRUE,
        }
    }

    /// Whether a stream that the unrolling does not define has a value.
    pub(super) fn may_be_there(&mut self, id: StreamId, position: i64) -> Term {
        match &self.timeline.focus {
            None => Term::TRUE,
            Some(Focus::Paced(Pacing::Events(activation))) if activation.implies(&Activation::of(id)) => {
                Term::TRUE
            }
            Some(_) => {
                let is_turn = self.is_turn_of(id, position);
                let is_chosen = self.script.unknown(Type::Bool);
                self.script.and(is_turn, is_chosen)
            }
        }
    }

    /// Whether each instant at which `id` has a value is a position.
    pub(super) fn tracks(&self, id: StreamId) -> bool {
        self.timeline.focus.as_ref().is_some_and(|focus| focus.tracks(self.model, id))
    }
}
