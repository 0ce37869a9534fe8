//! Accesses to instances. Of all but the one that a window follows, it knows only what holds of every instance.

use super::aggregate::{Aggregate, Members};
use super::script::Term;
use super::timeline::NANOS;
use super::window::{Place, Sample, Window};
use crate::faults::range::Population;
use crate::faults::rhythm::shape;
use crate::ir::{
    Aggregation, BinaryOp, Binder, Expr, Extent, Local, Reading, Scope, StreamId, Type, WindowClock, WindowId,
};
use std::collections::HashMap;

/// What is aggregated: a stream, which of its values, and for which kind of instant at which position.
type Selection = (StreamId, Choice, bool, i64);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Choice {
    Window(Vec<Term>, Extent, WindowClock),
    /// Whether only the fresh ones, and the shapes of the conditions.
    Instances(bool, Vec<String>),
}

#[derive(Default)]
pub struct Scopes {
    /// What the binders around an expression have found.
    sought: Option<(StreamId, Vec<Term>)>,
    visited: Vec<Term>,
    gathered: Option<Aggregate>,
    /// The same question about other instances has the same answer. A sample goes by stream, key, offset and position.
    samples: HashMap<(StreamId, Vec<Term>, i64, i64), Sample>,
    counts: HashMap<Selection, Term>,
    aggregates: HashMap<(Selection, Aggregation), Aggregate>,
    /// Values that nothing defines, each with its position and whether it may be of that instant.
    values: HashMap<StreamId, Vec<(i64, bool, Sample)>>,
}

impl Scopes {
    pub fn note(&mut self, stream: StreamId, sample: Sample, position: i64, takes_present: bool) {
        self.values.entry(stream).or_default().push((position, takes_present, sample));
    }

    /// Those that are noted of `stream`, as far as they are from positions that `applies` accepts.
    pub fn values_of(&self, stream: StreamId, applies: impl Fn(i64) -> bool) -> Vec<(i64, Sample)> {
        let all = self.values.get(&stream).into_iter().flatten();
        let timely = all.filter(|&&(at, takes_present, _)| applies(at - i64::from(!takes_present)));
        timely.map(|&(at, _, sample)| (at, sample)).collect()
    }
}

impl Window<'_> {
    pub(super) fn scope(&mut self, Scope { binder, operands, body }: &Scope, place: Place) -> Term {
        let outer = (self.scopes.sought.take(), self.scopes.gathered.take());
        match *binder {
            Binder::Lookup(stream) => {
                let key = operands.iter().map(|part| self.expr(part, place)).collect();
                self.scopes.sought = Some((stream, key));
            }
            Binder::Gather { stream, is_fresh_only, aggregation } => {
                self.scopes.gathered = self.gather(stream, is_fresh_only, aggregation, operands, place);
            }
        }
        let value = self.expr(body, place);
        (self.scopes.sought, self.scopes.gathered) = outer;
        value
    }

    pub(super) fn local(&mut self, local: Local, ty: Type, Place { reader, position, .. }: Place) -> Term {
        let table = self.model.spec[reader].table;
        let known = match local {
            Local::Parameter(index) => table.map(|table| self.own_key(table)[index]),
            Local::IsDue(period) => table.map(|table| self.is_due(reader, table, period, position)),
            Local::Age => table.map(|table| self.age(table, position)),
            Local::Visited(index) => self.scopes.visited.get(index).copied(),
            Local::Gathered(reading) => {
                self.scopes.gathered.map(|aggregate| self.reading(&aggregate, reading))
            }
        };
        known.unwrap_or_else(|| self.script.unknown(ty).term)
    }

    /// The key with which `stream` is read, and whether that is the one that is followed. `None` if it surely is.
    fn other_key(&mut self, stream: StreamId) -> Option<(Vec<Term>, Term)> {
        let (_, key) = self.scopes.sought.clone().filter(|(sought, _)| *sought == stream)?;
        let own = self.own_key(self.model.spec[stream].table?);
        let is_own = self.script.are_equal(&key, &own);
        (is_own != Term::TRUE).then_some((key, is_own))
    }

    /// What `stream` has at `offset`, in the instance that is meant.
    pub(super) fn read(&mut self, stream: StreamId, offset: i64, Place { position, .. }: Place) -> Sample {
        let own =
            if offset == 0 { self.sample(stream, position) } else { self.shifted(stream, offset, position) };
        let Some((key, is_own)) = self.other_key(stream) else { return own };
        let question = (stream, key, offset, position);
        let other = self.scopes.samples.get(&question).copied().unwrap_or_else(|| {
            let ty = self.model.spec[stream].ty;
            let [is_there, value] = [Type::Bool, ty].map(|ty| self.script.unknown(ty).term);
            let sample = Sample { is_there, value: self.script.ite(is_there, value, Term::zero(ty)) };
            self.scopes.note(stream, sample, position, offset == 0);
            self.scopes.samples.insert(question, sample);
            self.lives.lonely.push(self.script.not(is_there));
            sample
        });
        Sample {
            is_there: self.script.ite(is_own, own.is_there, other.is_there),
            value: self.script.ite(is_own, own.value, other.value),
        }
    }

    pub(super) fn read_window(
        &mut self,
        id: WindowId,
        reading: Reading,
        Place { position, .. }: Place,
    ) -> Term {
        let (window, own) = (self.model.spec.windows[id.0], self.aggregate(id, reading, position));
        let Some((key, is_own)) = self.other_key(window.stream) else { return own };
        let members = self.members_of(id);
        let other = self.unseen(members, Choice::Window(key, window.extent, window.clock), position);
        self.lives.lonely.push(self.script.compare(BinaryOp::Eq, other.count, Term::count(0)));
        let other = self.reading(&other, reading);
        self.script.ite(is_own, own, other)
    }

    fn unseen(&mut self, members: Members, choice: Choice, position: i64) -> Aggregate {
        let question = ((members.stream, choice, members.takes_present, position), members.aggregation);
        if let Some(&known) = self.scopes.aggregates.get(&question) {
            return known;
        }
        let count =
            *self.scopes.counts.entry(question.0.clone()).or_insert_with(|| self.script.unknown(NANOS).term);
        let aggregate = self.add_unseen(members, count, position);
        self.scopes.aggregates.insert(question, aggregate);
        aggregate
    }

    /// The conditions are evaluated for one instance of the solver's choice.
    fn gather(
        &mut self,
        stream: StreamId,
        is_fresh_only: bool,
        aggregation: Aggregation,
        conditions: &[Expr],
        place @ Place { reader, position, .. }: Place,
    ) -> Option<Aggregate> {
        let spec = self.model.spec;
        let table = spec[stream].table?;
        let meets_reader = |id: StreamId| spec[id].is_periodic() == spec[reader].is_periodic();
        let takes_present = meets_reader(stream);
        let is_visited = self.script.unknown(Type::Bool).term;
        let key: Vec<Term> =
            spec[table].parameters.iter().map(|&(_, key)| self.script.unknown(spec[key].ty).term).collect();
        self.was_given(table, &key, is_visited, (position, takes_present && meets_reader(spec[table].spawn)));
        let outer = std::mem::replace(&mut self.scopes.visited, key);
        let is_taken = conditions.iter().fold(is_visited, |is_taken, condition| {
            let holds = self.lazily(is_taken, true, condition, place);
            self.script.and(is_taken, holds)
        });
        let key = std::mem::replace(&mut self.scopes.visited, outer);

        let population = Population::of_instances(spec[table].capacity);
        let members = Members { stream, aggregation, population, likely: None, takes_present };
        let shapes = conditions.iter().map(|condition| shape(spec, spec[reader].table, condition)).collect();
        let aggregate = self.unseen(members, Choice::Instances(is_fresh_only, shapes), position);
        if self.extent.is_at_the_start() {
            let (latest, own) = (self.latest(members, is_fresh_only, position), self.own_key(table));
            let (count, ty) = (self.script.count([is_taken]), spec[stream].ty);
            let is_alone = self.script.are_equal(
                &[&key[..], &[is_visited, aggregate.count]].concat(),
                &[&own[..], &[latest.is_there, count]].concat(),
            );
            let is_its_own = match aggregation {
                Aggregation::Count | Aggregation::Variance => Term::TRUE,
                Aggregation::Sum if !ty.is_float() => self
                    .script
                    .are_equal(&[aggregate.value, aggregate.excess], &[latest.value, Term::zero(ty)]),
                _ => self.script.are_equal(&[aggregate.value], &[latest.value]),
            };
            let is_so = self.script.ite(is_taken, is_its_own, Term::TRUE);
            let is_lonely = self.script.and(is_alone, is_so);
            self.lives.lonely.push(self.script.implies(place.is_reached, is_lonely));
        }
        Some(aggregate)
    }

    /// What the instance that is followed has for an aggregation over instances.
    fn latest(
        &mut self,
        Members { stream, takes_present, .. }: Members,
        is_fresh_only: bool,
        position: i64,
    ) -> Sample {
        let none = Sample { is_there: Term::FALSE, value: Term::zero(self.model.spec[stream].ty) };
        let present = if takes_present { self.sample(stream, position) } else { none };
        let earlier = if is_fresh_only { none } else { self.earlier(stream, 1, position) };
        Sample {
            is_there: self.script.or(present.is_there, earlier.is_there),
            value: self.script.ite(present.is_there, present.value, earlier.value),
        }
    }
}
