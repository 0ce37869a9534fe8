//! What can be read of a stream: its present value, its past and future, and its windows.

use super::term::Op;
use super::{Symbol, Term, Terms};
use crate::ir::{Aggregation, IntType, Pacing, Period, Reading, Spec, StreamId, TableId, Tree, Type};

const COUNT: Type = Type::Int(IntType::UInt64);

/// A stream of Bools or numbers, as one reader sees it. It need not have a name.
#[derive(Clone)]
pub struct Source {
    pub ty: Type,
    pub table: Option<TableId>,
    /// Where the stream has a value, and that value. In a table they speak of any instance, by its parameters.
    pub clock: Term,
    pub values: Term,
    /// The instance that is read, whether that has a value now, and the value.
    pub key: Vec<Term>,
    pub is_fresh: Term,
    pub present: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Window {
    pub aggregation: Aggregation,
    pub over: Over,
    pub reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Over {
    /// The last so many values up to the latest.
    Values(u64),
    /// The last so many nanoseconds, in periods that count from the monitor's start or from the spawn.
    Nanos { nanos: u64, is_local: bool },
    /// In place of a key, the source has the history of the condition that chooses instances.
    Instances { is_fresh_only: bool },
}

impl Terms {
    /// The parameters of the instance in which a term is evaluated.
    pub fn parameters(&mut self, spec: &Spec, table: Option<TableId>) -> Vec<Term> {
        let Some(table) = table else { return Vec::new() };
        let each = spec[table].parameters.iter().enumerate();
        each.map(|(index, &(_, key))| self.unknown(Symbol::Parameter(table, index), spec[key].ty, &[]))
            .collect()
    }

    pub fn is_deadline(&mut self) -> Term {
        self.unknown(Symbol::IsDeadline, Type::Bool, &[])
    }

    pub fn is_due(&mut self, local_to: Option<TableId>, period: Period) -> Term {
        let is_due = [self.is_deadline(), self.unknown(Symbol::IsDue(local_to, period), Type::Bool, &[])];
        self.all(is_due)
    }

    /// Whether the instant is of the kind at which the monitor evaluates this stream.
    pub fn takes_part(&mut self, spec: &Spec, id: StreamId) -> Term {
        let is_deadline = self.is_deadline();
        match spec[id].clock.as_ref().map(|clock| &clock.pacing) {
            _ if !spec.is_timed => Term::TRUE,
            Some(Pacing::Signal) => Term::TRUE,
            Some(Pacing::Periods(_) | Pacing::Local(_)) => is_deadline,
            Some(Pacing::Events(_)) | None => self.not(is_deadline),
        }
    }

    /// From now on, `streams` have the symbols of `first` and of those that follow it.
    pub fn rename(&mut self, streams: impl Iterator<Item = StreamId>, first: StreamId) {
        self.renamed.extend(streams.zip((first.0..).map(StreamId)));
    }

    /// A stream that stands for itself, read in the instance with `key` or else in the reader's own.
    /// All fields of a tuple have the instants of its head, and `()` is `true`.
    pub fn named(&mut self, spec: &Spec, id: StreamId, key: Option<Vec<Term>>) -> Source {
        let own = self.parameters(spec, spec[id].table);
        let key = key.unwrap_or_else(|| own.clone());
        let head = spec.head(id);
        let takes_part = self.takes_part(spec, head);
        let is_unit = spec
            .tuple(id)
            .is_some_and(|whole| matches!(whole.fields.at(&whole.path(id)), Some(Tree::Unit(_))));
        let [head_name, name] = [head, id].map(|stream| *self.renamed.get(&stream).unwrap_or(&stream));
        let [(clock, values), (is_fresh, present)] = [&own, &key].map(|key| {
            let is_fresh = if spec.is_timed {
                self.unknown(Symbol::IsFresh(head_name), Type::Bool, key)
            } else {
                Term::TRUE
            };
            let value =
                if is_unit { Term::TRUE } else { self.unknown(Symbol::Value(name), spec[id].ty, key) };
            (self.and(takes_part, is_fresh), value)
        });
        Source { ty: spec[id].ty, table: spec[id].table, clock, values, key, is_fresh, present }
    }

    /// A stream that has `value` where `clock` holds, in the reader's own instance.
    pub fn unnamed(
        &mut self,
        spec: &Spec,
        table: Option<TableId>,
        clock: Term,
        value: Term,
        ty: Type,
    ) -> Source {
        let key = self.parameters(spec, table);
        Source { ty, table, clock, values: value, key, is_fresh: clock, present: value }
    }

    pub fn history(&mut self, table: Option<TableId>, clock: Term, value: Term, ty: Type) -> Term {
        self.add(Op::History(table, ty), vec![clock, value], Some([0, i128::MAX]))
    }

    /// What stands for a Bool at all instants of this one's kind, and for any instance that a `where` may test.
    pub fn always(&mut self, value: Term) -> Term {
        let ty = Type::Bool;
        let is_deadline = self.is_deadline();
        let is_event = self.not(is_deadline);
        let [at_deadlines, at_events] =
            [is_deadline, is_event].map(|clock| self.history(None, clock, value, ty));
        self.choice(is_deadline, at_deadlines, at_events)
    }

    /// `symbol` of the values of `source`, or if `is_of_clock` of its instants alone.
    fn of_history(&mut self, symbol: Symbol, ty: Type, source: &Source, is_of_clock: bool) -> Term {
        let (values, of) = if is_of_clock { (Term::TRUE, Type::Bool) } else { (source.values, source.ty) };
        let history = self.history(source.table, source.clock, values, of);
        self.unknown(symbol, ty, &[&[history], &source.key[..]].concat())
    }

    /// Whether the stream has a value at this offset, which is not 0, and that value.
    pub fn at(&mut self, source: &Source, offset: i64) -> (Term, Term) {
        let count =
            self.of_history(if offset < 0 { Symbol::Before } else { Symbol::After }, COUNT, source, true);
        let value = match source.values {
            Term::TRUE => Term::TRUE,
            _ => self.of_history(Symbol::At(offset), source.ty, source, false),
        };
        (self.at_least(count, offset.unsigned_abs()), value)
    }

    /// Whether the stream has had a value, this instant included, and the latest. Without one that is zero.
    pub fn latest(&mut self, source: &Source) -> (Term, Term) {
        let (has_earlier, earlier) = self.at(source, -1);
        let zero = self.whole(0, source.ty);
        let earlier = self.choice(has_earlier, earlier, zero);
        (self.or(source.is_fresh, has_earlier), self.choice(source.is_fresh, source.present, earlier))
    }

    /// How many values the stream has had, this instant included.
    pub fn values_so_far(&mut self, source: &Source) -> Term {
        let before = self.of_history(Symbol::Before, COUNT, source, true);
        let now = self.bit(source.is_fresh, COUNT);
        self.plus(before, now)
    }

    /// A reading of a window, as [`Reading`] defines it.
    pub fn window(&mut self, source: &Source, window: Window) -> Term {
        let Window { aggregation, over, reading } = window;
        let is_count = aggregation == Aggregation::Count;
        let ty = match reading {
            Reading::HasValues => Type::Bool,
            Reading::Value | Reading::Excess => {
                if is_count {
                    COUNT
                } else {
                    source.ty
                }
            }
        };
        let result =
            self.of_history(Symbol::Window(window), ty, source, is_count || reading == Reading::HasValues);
        let Over::Values(most) = over else { return result };
        let count = self.values_so_far(source);
        let has_values = self.at_least(count, 1);
        let of_nothing = self.whole((aggregation == Aggregation::Forall).into(), ty);
        match reading {
            Reading::HasValues => has_values,
            _ if is_count => self.limit(count, [0, most.into()]),
            _ => self.choice(has_values, result, of_nothing),
        }
    }

    /// `source` as a window sees it that forgets all values after each instant at which `is_cleared` holds.
    pub fn cleared(&mut self, mut source: Source, is_cleared: Term) -> Source {
        source.key.push(self.history(source.table, is_cleared, Term::TRUE, Type::Bool));
        source
    }

    /// Whether a `where` whose condition has this `fault` raises it for some instance.
    pub fn faults_in_any(&mut self, source: &Source, over: Over, fault: Term) -> Term {
        if fault == Term::FALSE {
            return fault;
        }
        let faulting = Source { key: vec![self.always(fault)], ..source.clone() };
        self.window(&faulting, Window { aggregation: Aggregation::Last, over, reading: Reading::HasValues })
    }

    /// A call of `held` on `operand`, or of `silent` on it if `is_silence`, and whether its timer runs out now.
    pub fn timer(
        &mut self,
        is_silence: bool,
        operand: &Source,
        is_evaluated: Term,
        length: Term,
    ) -> (Term, Term) {
        let values = if is_silence { Term::TRUE } else { operand.values };
        let operands = [
            self.number(is_silence),
            self.history(None, operand.clock, values, Type::Bool),
            self.history(None, is_evaluated, Term::TRUE, Type::Bool),
            self.history(None, Term::TRUE, length, COUNT),
        ];
        (
            self.unknown(Symbol::Timer, Type::Bool, &operands),
            self.unknown(Symbol::RunsOut, Type::Bool, &operands),
        )
    }
}
