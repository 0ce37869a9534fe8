//! Rewrites each signal of a timed spec into streams with the pacing [`Pacing::Signal`].
//!
//! `signal hot := motor > 100.0` becomes
//!
//! ```text
//! output first     eval when !first[-1, false] with true
//! output evaluated eval when first.is_fresh() || motor.is_fresh() with true
//! output marks     eval when motor.is_fresh() with true
//! output hot       eval when evaluated.is_fresh() && (motor.is_fresh() || marks[-1, false])
//!                  with motor.hold(or: 0.0) > 100.0
//! ```
//!
//! All signals share `first`, and all that name `motor` share its `marks`. A hidden part of a signal is built as the signal
//! is, so it too has a value where the signal is evaluated and the part is known.

mod claim;
mod condition;
mod counter;
mod logic;
mod timer;
mod unknown;

use super::builder::Builder;
use super::tuple::FieldPath;
use crate::check::pacing::{Pacings, Subformula};
use crate::desugar::{self, ClauseId, DeclarationId, DeclarationKind, NodeId};
use crate::diagnostic::Span;
use crate::ir::{
    BinaryOp, Clock, Expr, Instant, IntType, Pacing, Pattern, PatternKind, Signal, StreamId, Timer, TimerId,
    TimerLength, Tree, Type, Value,
};
pub use condition::Condition;
use std::collections::{BTreeMap, HashMap, HashSet};

const NANOS: Type = Type::Int(IntType::UInt64);

/// What the signals of a spec share while they are built.
#[derive(Default)]
pub struct Signals {
    /// The stream that has a value at the monitor's first instant.
    first: Option<StreamId>,
    /// By the declaration of a written signal.
    evaluations: BTreeMap<DeclarationId, Evaluations>,
    /// The signals and hidden parts, among those that are built, that are known at each of their evaluations.
    always_known: HashSet<DeclarationId>,
    /// For a stream, the one that is true at each of its values.
    marks: HashMap<StreamId, StreamId>,
    /// For a signal, the stream that says at each of its evaluations whether it is known.
    outcomes: HashMap<DeclarationId, StreamId>,
    /// For each `silent` whose length may be 0, the condition that it runs out.
    ends_at_zero: Vec<Condition>,
    /// Whether some timer may have a deadline at the time 0 only to be started.
    has_starting_deadline: bool,
    /// By the declaration of a requirement, the length after its `within` or its `for`.
    lengths: HashMap<DeclarationId, TimerLength>,
    /// The expressions and the starts of chains that are built already.
    replacements: HashMap<NodeId, Replacement>,
}

/// When one signal is evaluated.
struct Evaluations {
    stream: StreamId,
    /// The other streams that it names, and a place where it does.
    named: BTreeMap<DeclarationId, Span>,
    /// Each timer, and the condition that it runs out.
    timers: Vec<(TimerId, Condition)>,
}

/// What is built in place of an expression.
#[derive(Clone)]
enum Replacement {
    /// The present values of these streams.
    Streams(Tree<StreamId>),
    /// The same where they have values. Elsewhere it is NaN, the first variant, 0 or false.
    StreamsOrBlank(Tree<StreamId>),
    Condition(Condition),
    /// Only its faults matter, and a stream of its own raises those.
    Nothing,
}

impl<'a> Builder<'a> {
    pub fn is_signal(&self, declaration: DeclarationId) -> bool {
        self.pacings.is_some_and(|pacings| pacings.is_signal(declaration))
    }

    /// Whether the current declaration is a signal of a timed spec, or a part of one.
    pub fn is_in_signal(&self) -> bool {
        self.is_signal(self.declaration)
    }

    /// Gives each signal the stream of its evaluations, whose clock has to wait for [`Self::finish_signals`].
    pub fn declare_signals(&mut self) {
        let desugared = self.desugared;
        for id in 0..desugared.declarations.len() {
            let Some(own) = self.uses.stream(id).filter(|_| self.is_signal(id)) else { continue };
            let signal = desugared.root(id);
            if signal == id {
                let span = desugared[id].span;
                if self.signals.first.is_none() {
                    self.signals.first = Some(self.add_true(own, None, span));
                }
                let stream = self.add_true(own, None, span);
                let evaluations = Evaluations { stream, named: BTreeMap::new(), timers: Vec::new() };
                self.signals.evaluations.insert(id, evaluations);
            }
            let accesses = desugared.clauses_of(id).flat_map(|clause| self.uses.accesses(desugared, clause));
            let named =
                accesses.map(|(expr, target)| (target, expr.span)).filter(|&(target, _)| target != signal);
            if let Some(evaluations) = self.signals.evaluations.get_mut(&signal) {
                evaluations.named.extend(named);
            }
        }
    }

    /// Gives `stream`, which is that of the current declaration, its clock and its expression.
    pub fn define_signal(&mut self, stream: StreamId, pacings: &'a Pacings) {
        let id = self.declaration;
        let clause = ClauseId::first_of(id);
        // A trigger has its condition as a filter, and no value.
        let Some(written) = self.desugared[clause].expressions().last() else { return };
        self.clause_pacing = Some(pacings.of_clause(clause));
        let condition = match self.alarm_of_argument() {
            Some(is_raised) => {
                self.fill_in_unknown(written, &is_raised);
                is_raised
            }
            None => {
                let evaluated = self.is_evaluated();
                let known = self.knowledge(written, &evaluated).known;
                if known == Condition::TRUE {
                    self.signals.always_known.insert(id);
                }
                evaluated.and(&known)
            }
        };
        self.spec.streams[stream.0].clock = Some(self.signal_clock(&condition, self.desugared[id].span));
        self.spec.streams[stream.0].expr = Some(self.value(written, 0));
    }

    /// If the current declaration is an argument of a message, where that message is raised.
    fn alarm_of_argument(&self) -> Option<Condition> {
        let alarm = self.desugared.root(self.declaration);
        let declaration = &self.desugared[alarm];
        declaration.arguments.iter().find(|argument| self.uses.target(argument) == Some(self.declaration))?;
        if let DeclarationKind::Trigger { is_assumption: true, .. } = declaration.kind {
            let holds = self.uses.stream(self.uses.target(declaration.value()?)?)?;
            return Some(Condition::IsFresh(holds).and(&Condition::IsTrue(holds).negated()));
        }
        Some(Condition::IsTrue(self.uses.stream(alarm)?))
    }

    /// Gives the argument of a message a value also where it is unknown, so that the alarm is not lost.
    fn fill_in_unknown(&mut self, argument: &desugar::Expr, is_raised: &Condition) {
        let known = self.knowledge(argument, is_raised).known;
        if known != Condition::TRUE {
            let streams = self.hoist(Subformula::whole(argument), &is_raised.and(&known));
            self.signals.replacements.insert(argument.id, Replacement::StreamsOrBlank(streams));
        }
    }

    /// Gives the clocks that need all timers, and fills in [`Spec::signals`](crate::ir::Spec::signals).
    pub fn finish_signals(&mut self) {
        let Some(first) = self.signals.first else { return };
        let is_first = Condition::all([
            Condition::WasTrue(first).negated(),
            self.only_starts_timers().negated(),
            self.is_instant_of_the_monitor(),
        ]);
        let span = self.spec[first].span;
        self.spec.streams[first.0].clock = Some(self.signal_clock(&is_first, span));
        self.spec.patterns.push(Pattern { result: first, kind: PatternKind::FirstInstant, span });

        let all = std::mem::take(&mut self.signals.evaluations);
        for (&id, evaluations) in &all {
            let span = self.desugared[id].span;
            let mut causes = vec![self.is_fresh(first, span)];
            for (&named, &place) in &evaluations.named {
                let cause = all.get(&named).map(|theirs| theirs.stream).or(self.uses.stream(named));
                causes.extend(cause.map(|cause| self.is_fresh(cause, place)));
            }
            causes.extend(evaluations.timers.iter().map(|(_, runs_out)| self.condition(runs_out, span)));
            let condition = self.joined(BinaryOp::Or, causes, span);
            self.spec.streams[evaluations.stream.0].clock = Some(Clock { pacing: Pacing::Signal, condition });
            let signal = Signal {
                evaluated: evaluations.stream,
                named: evaluations.named.keys().filter_map(|&named| self.uses.stream(named)).collect(),
                timers: evaluations.timers.iter().map(|&(timer, _)| timer).collect(),
            };
            self.spec.signals.extend(self.uses.stream(id).map(|stream| (stream, signal)));
        }
    }

    /// Whether the instant is a deadline at the time 0 that starts a `silent` with a parameter, and ends no timer.
    fn only_starts_timers(&self) -> Condition {
        if !self.signals.has_starting_deadline {
            return Condition::FALSE;
        }
        let ends = Condition::any(self.signals.ends_at_zero.iter().cloned());
        Condition::all([Condition::Instant(Instant::IsDeadline), Condition::IsTimeZero, ends.negated()])
    }

    /// Whether the monitor has this instant too, if no signal has been evaluated yet. It lacks the deadlines that only
    /// the timers and periods of assertions make.
    fn is_instant_of_the_monitor(&self) -> Condition {
        let spec = &self.spec;
        let timers = spec.timers().filter(|(_, timer)| timer.first != Timer::NEVER);
        let mut causes = Vec::from_iter(timers.map(|(id, timer)| (timer.setter, Instant::RunsOut(id))));
        for (id, stream) in spec.iter() {
            if let Some(Clock { pacing: Pacing::Periods(periods), .. }) = &stream.clock {
                causes.extend(periods.iter().map(|&period| (id, Instant::IsDue(period))));
            }
        }
        if !causes.iter().any(|&(id, _)| spec.is_in_assertion(id)) {
            return Condition::TRUE;
        }
        let own = causes.into_iter().filter(|&(id, _)| !spec.is_in_assertion(id));
        let own = Condition::any(own.map(|(_, cause)| Condition::Instant(cause)));
        Condition::Instant(Instant::IsDeadline).negated().or(&own)
    }

    /// What `path` leads to in an expression of the type `ty` that has a replacement.
    pub fn replaced(&mut self, node: NodeId, path: FieldPath, ty: Type, span: Span) -> Option<Expr> {
        Some(match self.signals.replacements.get(&node)? {
            Replacement::Streams(streams) => self.present(streams.at(path.steps)?.leaf()?, span),
            Replacement::StreamsOrBlank(streams) => {
                let field = streams.at(path.steps)?.clone();
                let is_fresh = self.is_fresh(field.leaf()?, span);
                let value = self.present(field.leaf()?, span);
                let blank = match (field.as_enum(), ty) {
                    (Some(declared), _) => self.number(declared.fallback().number, ty, span),
                    (None, Type::Float32) => self.literal(Value::Float32(f32::NAN), span),
                    (None, Type::Float64) => self.literal(Value::Float64(f64::NAN), span),
                    (None, Type::Bool | Type::Int(_)) => self.literal(Value::zero(ty), span),
                };
                self.choice(is_fresh, value, blank, span)
            }
            Replacement::Condition(condition) => self.condition(&condition.clone(), span),
            Replacement::Nothing => self.literal(Value::zero(ty), span),
        })
    }

    /// Whether `written` itself is a name or a read of a stream, and so of no constant and no parameter.
    fn reads_a_stream(&self, written: &desugar::Expr) -> bool {
        self.uses.target(written).is_some_and(|target| self.uses.stream(target).is_some())
    }

    /// Where the current signal is evaluated.
    fn is_evaluated(&self) -> Condition {
        let evaluations = self.signals.evaluations.get(&self.desugared.root(self.declaration));
        evaluations.map_or(Condition::FALSE, |evaluations| Condition::IsFresh(evaluations.stream))
    }

    /// Where the plain name of the stream `target` is known, at an evaluation of the current signal.
    fn is_known(&mut self, target: DeclarationId) -> Condition {
        let Some(stream) = self.uses.stream(target) else { return Condition::TRUE };
        // A timer of an assertion may run out before the monitor has evaluated any signal.
        let may_be_early = self.desugared[self.desugared.root(self.declaration)].is_assertion
            && self.desugared[target].is_independent_stream();
        if self.signals.always_known.contains(&target) && !may_be_early {
            Condition::TRUE
        } else if !self.desugared[target].is_independent_stream() {
            Condition::IsFresh(stream)
        } else if let Some(evaluations) = self.signals.evaluations.get(&target) {
            Condition::IsLatestTrue(self.outcomes_of(target, stream, evaluations.stream))
        } else {
            Condition::HasLatest(stream)
        }
    }

    /// The stream that says at each evaluation of `signal` whether it is known.
    fn outcomes_of(&mut self, signal: DeclarationId, stream: StreamId, evaluated: StreamId) -> StreamId {
        if let Some(&outcomes) = self.signals.outcomes.get(&signal) {
            return outcomes;
        }
        let span = self.spec[stream].span;
        let clock = self.clock_of(evaluated, Some(Pacing::Signal), span);
        let outcomes = self.add_hidden(stream, Type::Bool, clock, span);
        self.spec.streams[outcomes.0].expr = Some(self.is_fresh(stream, span));
        self.signals.outcomes.insert(signal, outcomes);
        outcomes
    }

    /// The stream that is true at each value of `stream`, so that its past tells how many that has had.
    fn marks_of(&mut self, stream: StreamId) -> StreamId {
        if let Some(&marks) = self.signals.marks.get(&stream) {
            return marks;
        }
        let span = self.spec[stream].span;
        let pacing = self.pacing_of(stream);
        let clock = self.clock_of(stream, pacing, span);
        let marks = self.add_true(stream, clock, span);
        self.signals.marks.insert(stream, marks);
        marks
    }

    /// The pacing of the declaration that `stream` is, or is a field of, or else that of its own clock.
    pub fn pacing_of(&self, stream: StreamId) -> Option<Pacing> {
        match self.uses.declaration(self.spec.head(stream)) {
            Some(declaration) => self.pacings?.of_stream(declaration),
            None => Some(self.spec[stream].clock.as_ref()?.pacing.clone()),
        }
    }

    fn signal_clock(&mut self, condition: &Condition, span: Span) -> Clock {
        Clock { pacing: Pacing::Signal, condition: self.condition(condition, span) }
    }

    /// Adds a hidden part to the stream `of`, all of whose values are true.
    fn add_true(&mut self, of: StreamId, clock: Option<Clock>, span: Span) -> StreamId {
        let stream = self.add_hidden(of, Type::Bool, clock, span);
        self.spec.streams[stream.0].expr = Some(self.literal(Value::Bool(true), span));
        stream
    }

    /// Adds a hidden part to the current signal, which has `value` where `condition` holds.
    fn add_part(&mut self, condition: &Condition, value: Expr) -> StreamId {
        let clock = self.signal_clock(condition, value.span);
        // Only a constant has no stream, and a constant is no signal.
        let reader = self.reader.unwrap_or(StreamId(0));
        let part = self.add_hidden(reader, value.ty, Some(clock), value.span);
        self.spec.streams[part.0].expr = Some(value);
        part
    }

    /// `condition` in a form that is cheap to copy.
    fn shared(&mut self, condition: Condition, span: Span) -> Condition {
        if condition.is_small() {
            return condition;
        }
        let always = self.literal(Value::Bool(true), span);
        Condition::IsFresh(self.add_part(&condition, always))
    }

    /// Copies of `operands` that have values only where all of them have, so that their offsets count the same evaluations.
    pub fn where_all_are_known(&mut self, operands: &[desugar::Expr], streams: &[StreamId]) -> Vec<StreamId> {
        let is_always_known = |operand: &desugar::Expr| {
            self.uses.target(operand).is_some_and(|part| self.signals.always_known.contains(&part))
        };
        if streams.len() == 1 || operands.iter().all(is_always_known) {
            return streams.to_vec();
        }
        let are_known = Condition::all(streams.iter().copied().map(Condition::IsFresh));
        let copies = streams.iter().zip(operands).map(|(&stream, operand)| {
            let value = self.present(stream, operand.span);
            self.add_part(&are_known, value)
        });
        copies.collect()
    }
}
