//! What the spec demands of `new`, `step`, `finish` and the postfix, stated without the file's help.
//!
//! Each check plays a caller that knows only a function's contract, and asks that the meaning of the
//! spec follows. Of the file's invariant nothing is needed but that it is established and kept.

use super::execute::{Executor, Scalar, Symbol};
use super::interface::Interface;
use super::logic::Term;
use super::meaning::{Histories, Meaning};
use super::rust::{Read, Ty, unclear};
use super::subjects::Subjects;
use crate::ir::{IntType, Role, StreamId, Type};
use crate::plan::Analysis;

/// The proof covers traces of up to this many steps.
const MAX_STEPS: u64 = 1 << 63;
const TOO_WEAK: &str = "the contract does not promise what the spec demands";

/// The functions through which a trace goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    New,
    Step,
    Finish,
    Postfix,
}

impl Entry {
    pub fn all(analysis: &Analysis) -> impl Iterator<Item = Self> + use<> {
        [Self::New, Self::Step, Self::Finish]
            .into_iter()
            .chain((analysis.plan.postfix_len > 0).then_some(Self::Postfix))
    }

    pub fn path(self) -> &'static str {
        ["Monitor::new", "Monitor::step", "Monitor::finish", "Finish::postfix_step"][self as usize]
    }
}

pub struct Demand<'a> {
    pub analysis: &'a Analysis,
    pub subjects: &'a Subjects,
    pub interface: &'a Interface,
}

/// A `Monitor` or a `Finish`.
struct State {
    steps: Term,
    length: Term,
    ghost: Symbol,
    invariant: Term,
}

impl Demand<'_> {
    pub fn collect(&self, executor: &mut Executor, entry: Entry) -> Read<()> {
        let function = executor.program.function(entry.path(), 1)?;
        let line = function.line;
        if !function.is_opaque() || function.mutates_self != matches!(entry, Entry::Step | Entry::Postfix) {
            return unclear(line, format!("this signature of `{}`", function.path));
        }
        if entry == Entry::New {
            let monitor = executor.call(function, Vec::new(), line)?.result;
            let after = self.state(executor, &monitor, line)?;
            return self.advanced(executor, None, &after, [Term::ZERO; 2], line);
        }
        let owner = Ty::Struct(if entry == Entry::Postfix { "Finish" } else { "Monitor" }.into());
        let mut arguments = vec![executor.unknown(&owner, "self", line)?];
        let before = self.state(executor, &arguments[0], line)?;
        let (next, extra) =
            (executor.terms.offset(before.steps, 1), executor.terms.subtract(before.steps, before.length));
        let (may_call, counters) = match entry {
            Entry::Step => (executor.terms.between(0, next, MAX_STEPS.into()), [next, next]),
            Entry::Postfix => (
                executor.terms.between(0, extra, i128::from(self.analysis.plan.postfix_len) - 1),
                [next, before.length],
            ),
            _ => (Term::TRUE, [before.steps; 2]),
        };
        executor.assume(before.invariant);
        if entry == Entry::Postfix {
            // The iterator asks this function whether a verdict is left.
            let counted = pure_call(executor, "Finish::extra", arguments.clone(), line)?;
            let counted = executor.scalar(&counted, Type::Int(IntType::UInt64), line)?;
            let counts_right = executor.terms.equal(counted, extra);
            executor.prove(counts_right, "`Finish::extra` may miscount the postfix steps", line);
        }
        executor.assume(may_call);
        executor.end_premises();

        let inputs = (entry == Entry::Step)
            .then(|| executor.unknown(&Ty::Struct("Inputs".into()), "inputs", line))
            .transpose()?;
        arguments.extend(inputs.clone());
        let returned = executor.call(function, arguments, line)?;
        let changed = returned.receiver.filter(|_| function.mutates_self);
        let after = self.state(executor, changed.as_ref().unwrap_or(&returned.result), line)?;
        self.advanced(executor, Some(&before), &after, counters, line)?;
        if entry != Entry::Finish {
            self.verdict(executor, &returned.result, inputs.as_ref(), before.steps, &after, line)?;
        }
        Ok(())
    }

    fn state(&self, executor: &mut Executor, value: &Symbol, line: usize) -> Read<State> {
        let is_finish = matches!(value, Symbol::Struct(name, _) if &**name == "Finish");
        let (ghost, memory) = (executor.field(value, "ghost", line)?, executor.field(value, "memory", line)?);
        let steps = counter(executor, value, "steps", line)?;
        let length = if is_finish { counter(executor, value, "length", line)? } else { steps };
        let arguments = vec![ghost.clone(), memory, Symbol::counter(steps), Symbol::counter(length)];
        let holds = pure_call(executor, "Ghost::invariant", arguments, line)?;
        Ok(State { steps, length, ghost, invariant: executor.scalar(&holds, Type::Bool, line)? })
    }

    /// The length and the elements of a stream's history.
    fn history(&self, executor: &Executor, state: &State, id: StreamId, line: usize) -> Read<(Term, Term)> {
        match executor.field(&state.ghost, self.subjects.field(id), line)? {
            Symbol::Trace(len, Some(elements)) if elements.ty == self.analysis.spec[id].ty => {
                Ok((len, elements.term))
            }
            _ => unclear(line, format!("the type of the history of `{}`", self.analysis.spec[id].name)),
        }
    }

    /// The counters are as given, the invariant holds, and each history has grown to just what is due.
    fn advanced(
        &self,
        executor: &mut Executor,
        before: Option<&State>,
        after: &State,
        [steps, length]: [Term; 2],
        line: usize,
    ) -> Read<()> {
        for holds in [
            executor.terms.equal(after.steps, steps),
            executor.terms.equal(after.length, length),
            after.invariant,
        ] {
            executor.prove(holds, TOO_WEAK, line);
        }
        for (id, _) in self.analysis.spec.iter() {
            let (len, _) = self.history(executor, after, id, line)?;
            let terms = &mut executor.terms;
            let due = terms.offset(after.steps, -i128::from(self.analysis.plan[id].delay));
            let (has_started, has_ended) = (terms.less(Term::ZERO, due), terms.at_most(after.length, due));
            let running = terms.ite(has_ended, after.length, due);
            let expected = terms.ite(has_started, running, Term::ZERO);
            let mut holds = terms.equal(len, expected);
            if let Some(before) = before {
                let [later, earlier] =
                    [after, before].map(|state| executor.field(&state.ghost, self.subjects.field(id), line));
                let extends = executor.extends(&later?, &earlier?, line)?;
                holds = executor.terms.and(holds, extends);
            }
            executor.about(id, |executor| executor.prove(holds, TOO_WEAK, line));
        }
        Ok(())
    }

    /// Verdict number `step`, and what was added to the histories with it, are what the spec says.
    fn verdict(
        &self,
        executor: &mut Executor,
        verdict: &Symbol,
        inputs: Option<&Symbol>,
        step: Term,
        after: &State,
        line: usize,
    ) -> Read<()> {
        let numbered = counter(executor, verdict, "step", line)?;
        let is_numbered_right = executor.terms.equal(numbered, step);
        executor.prove(is_numbered_right, TOO_WEAK, line);
        let spec = &self.analysis.spec;
        let streams =
            spec.iter().map(|(id, _)| self.history(executor, after, id, line)).collect::<Read<Vec<_>>>()?;
        // While inputs still come, every future position is taken to exist.
        let histories = Histories { streams: &streams, length: inputs.is_none().then_some(after.length) };
        for (id, stream) in spec.iter() {
            let position = executor.terms.offset(step, -i128::from(self.analysis.plan[id].delay));
            let recorded = Scalar { term: executor.terms.element(streams[id.0].1, position), ty: stream.ty };
            let holds = match (&stream.expr, inputs) {
                (None, None) => continue,
                (None, Some(inputs)) => {
                    let received = executor.field(inputs, self.subjects.field(id), line)?;
                    executor.same(&Symbol::Scalar(recorded), &received, line)?
                }
                (Some(expr), _) => {
                    let bounds = [
                        executor.terms.at_most(Term::ZERO, position),
                        executor.terms.less(position, after.length),
                    ];
                    let is_due = executor.terms.all(bounds);
                    let meaning = Meaning::of(&mut executor.terms, &histories, position, expr);
                    self.stream(executor, verdict, id, is_due, meaning, recorded.term, line)?
                }
            };
            executor.about(id, |executor| executor.prove(holds, TOO_WEAK, line));
        }
        Ok(())
    }

    #[allow(clippy::too_many_arguments)]
    fn stream(
        &self,
        executor: &mut Executor,
        verdict: &Symbol,
        id: StreamId,
        is_due: Term,
        meaning: Meaning,
        recorded: Term,
        line: usize,
    ) -> Read<Term> {
        let stream = &self.analysis.spec[id];
        let (value, is_reported) = match &stream.role {
            Role::Trigger(trigger) => {
                let alarm =
                    if trigger.is_assumption { executor.terms.not(meaning.value) } else { meaning.value };
                let (flag, expected) = (
                    flag(executor, verdict, "alarms", trigger.index, line)?,
                    executor.terms.and(is_due, alarm),
                );
                (alarm, executor.terms.equal(flag, expected))
            }
            Role::Hidden { .. } => (meaning.value, Term::TRUE),
            Role::Input | Role::Output => {
                let output = executor.field(
                    &executor.field(verdict, "outputs", line)?,
                    self.subjects.field(id),
                    line,
                )?;
                let expected = Symbol::Option(is_due, Some(Scalar { term: meaning.value, ty: stream.ty }));
                (meaning.value, executor.same(&output, &expected, line)?)
            }
        };
        let fault_flag = self.interface.fault_slots[id.0]
            .map_or(Ok(Term::FALSE), |slot| flag(executor, verdict, "faults", slot, line))?;
        let terms = &mut executor.terms;
        let (faults, is_recorded) = (terms.and(is_due, meaning.fault), terms.equal(recorded, value));
        let parts = [
            is_reported,
            terms.equal(fault_flag, faults),
            terms.implies(is_due, is_recorded),
            terms.implies(is_due, meaning.is_settled),
        ];
        Ok(terms.all(parts))
    }
}

fn pure_call(executor: &mut Executor, path: &str, arguments: Vec<Symbol>, line: usize) -> Read<Symbol> {
    match executor.program.function(path, line)? {
        function if function.is_pure => Ok(executor.call(function, arguments, line)?.result),
        function => unclear(function.line, format!("a `{path}` that is not pure")),
    }
}

fn counter(executor: &mut Executor, value: &Symbol, field: &str, line: usize) -> Read<Term> {
    let counter = executor.field(value, field, line)?;
    executor.scalar(&counter, Type::Int(IntType::UInt64), line)
}

fn flag(executor: &Executor, verdict: &Symbol, field: &str, index: usize, line: usize) -> Read<Term> {
    match executor.field(verdict, field, line)? {
        Symbol::Flags(flags) | Symbol::FaultSet(flags) if index < flags.len() => Ok(flags[index]),
        _ => unclear(line, format!("a verdict with too few `{field}`")),
    }
}
