//! What a spec that is not timed demands of `new`, `step`, `finish` and the postfix.

use super::window::Logs;
use super::{Demand, Due, Entry, TOO_WEAK, counter, pure_call};
use crate::ir::{Extent, IntType, Type};
use crate::prove::execute::{Executor, Scalar, Symbol};
use crate::prove::logic::{Sample, Term};
use crate::prove::meaning::{Histories, Meaning, Place};
use crate::prove::rust::{Pane, Read, Ty, unclear};

/// The proof covers traces of up to this many steps.
const MAX_STEPS: u64 = 1 << 63;

/// A `Monitor` or a `Finish`.
struct State {
    steps: Term,
    length: Term,
    ghost: Symbol,
    invariant: Term,
}

impl Demand<'_> {
    pub(super) fn of_steps(&self, executor: &mut Executor, entry: Entry) -> Read<()> {
        let function = super::entry_point(executor, entry)?;
        let line = function.line;
        if entry == Entry::New {
            let monitor = executor.call(function, Vec::new(), line)?.result;
            let after = self.state(executor, &monitor, line)?;
            self.has_no_samples(executor, &after.ghost, line)?;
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
        let windows = self.windows(executor, &before, &after, line)?;
        if entry != Entry::Finish {
            let streams = self.histories(executor, &after.ghost, line)?;
            let histories = Histories { streams: &streams, windows: &windows };
            self.verdict(
                executor,
                &returned.result,
                inputs.as_ref(),
                [before.steps, after.length],
                &histories,
                line,
            )?;
        }
        Ok(())
    }

    fn state(&self, executor: &mut Executor, value: &Symbol, line: usize) -> Read<State> {
        let is_finish = matches!(value, Symbol::Struct(name, _) if &**name == "Finish");
        let (ghost, memory) = (executor.field(value, "ghost", line)?, executor.field(value, "memory", line)?);
        let steps = counter(executor, value, "steps", line)?;
        let length = if is_finish { counter(executor, value, "length", line)? } else { steps };
        let mut arguments = vec![ghost.clone(), memory];
        arguments.extend(self.containers(executor, value, line)?);
        arguments.extend([steps, length].map(Symbol::counter));
        let holds = pure_call(executor, "Ghost::invariant", arguments, line)?;
        Ok(State { steps, length, ghost, invariant: executor.scalar(&holds, Type::Bool, line)? })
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
            let (len, _) = self.history(executor, &after.ghost, id, line)?;
            let terms = &mut executor.terms;
            let due = terms.offset(after.steps, -i128::from(self.analysis.plan[id].delay));
            let (has_started, has_ended) = (terms.less(Term::ZERO, due), terms.at_most(after.length, due));
            let running = terms.ite(has_ended, after.length, due);
            let expected = terms.ite(has_started, running, Term::ZERO);
            let mut holds = terms.equal(len, expected);
            if let Some(before) = before {
                let [later, earlier] = [after, before]
                    .map(|state| executor.field(&state.ghost, &self.subjects.history(id), line));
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
        [step, length]: [Term; 2],
        histories: &Histories,
        line: usize,
    ) -> Read<()> {
        let numbered = counter(executor, verdict, "step", line)?;
        let is_numbered_right = executor.terms.equal(numbered, step);
        executor.prove(is_numbered_right, TOO_WEAK, line);
        for (id, stream) in self.analysis.spec.iter() {
            let position = executor.terms.offset(step, -i128::from(self.analysis.plan[id].delay));
            let recorded =
                Scalar { term: executor.terms.element(histories.streams[id.0].1, position), ty: stream.ty };
            let holds = match (&stream.expr, inputs) {
                (None, None) => continue,
                (None, Some(inputs)) => {
                    let received = self.member(executor, inputs, id, line)?;
                    executor.same(&Symbol::Scalar(recorded), &received, line)?
                }
                (Some(expr), _) => {
                    let bounds =
                        [executor.terms.at_most(Term::ZERO, position), executor.terms.less(position, length)];
                    let is_due = executor.terms.all(bounds);
                    // While inputs still come, every future position is taken to exist.
                    let place = Place::Position(position, inputs.is_none().then_some(length));
                    let meaning = Meaning::of(&mut executor.terms, histories, place, expr);
                    let due = Due { is_due, clock_faults: Term::FALSE, meaning, recorded: recorded.term };
                    self.stream(executor, verdict, id, due, line)?
                }
            };
            executor.about(id, |executor| executor.prove(holds, TOO_WEAK, line));
        }
        Ok(())
    }

    /// Each window has been given its stream's value at each position that its reader has had, as a pane
    /// of its own. Returns what they sum up to at the latest of those positions.
    fn windows(
        &self,
        executor: &mut Executor,
        before: &State,
        after: &State,
        line: usize,
    ) -> Read<Vec<(Pane, Term)>> {
        let spec = &self.analysis.spec;
        let each = spec.windows.iter().enumerate().map(|(number, window)| {
            let Extent::Values(count) = window.extent else { return unclear(line, "a window over time") };
            let reader = self.analysis.plan.reader_of[number];
            let Logs { pane, earlier, later } =
                self.logs(executor, [&before.ghost, &after.ghost], number, line)?;
            let (position, _) = self.history(executor, &before.ghost, reader, line)?;
            let (end, _) = self.history(executor, &after.ghost, reader, line)?;
            let (len, elements) = self.history(executor, &after.ghost, window.stream, line)?;
            let terms = &mut executor.terms;
            let (is_due, value) = (terms.less(position, end), terms.element(elements, position));
            let sample = Sample { value, nanos: Term::ZERO, pane: end, is_in_tail: Term::FALSE };
            let (expected, is_recorded) =
                (terms.append_if(is_due, earlier, pane.ty, sample), terms.less(position, len));
            let both = [terms.equal(later, expected), terms.implies(is_due, is_recorded)];
            let (holds, summary) = (terms.all(both), terms.over(pane, later, end, count, false));
            executor.about(reader, |executor| executor.prove(holds, TOO_WEAK, line));
            Ok((pane, summary))
        });
        each.collect()
    }
}
