//! The obligations of an untimed monitor: those of `new`, `step`, `finish` and the postfix.

use super::context::{ExpectedValue, Obligations, TOO_WEAK, counter, pure_scalar};
use super::entry::EntryPoint;
use super::window::SampleLogs;
use crate::ir::{Extent, Type};
use crate::prove::execute::{Executor, Scalar, Symbol, U64};
use crate::prove::logic::{Sample, Term};
use crate::prove::meaning::{EvalPoint, Histories, Meaning};
use crate::prove::rust::{Fallible, Pane, Ty, reject};

/// The proof covers traces of up to this many steps.
const MAX_STEPS: u64 = 1 << 63;

/// The number of steps taken, and the length of the trace so far. They differ only in the postfix.
type Counters = [Term; 2];

/// The spec's state, as a `Monitor` or a `Finish` has it.
struct StepState {
    steps: Term,
    length: Term,
    ghost: Symbol,
    invariant: Term,
}

/// What a step takes for its position: the inputs, and the tunables as they are set.
struct GivenValues {
    inputs: Symbol,
    tunables: Vec<Term>,
}

impl Obligations<'_> {
    pub(super) fn collect_untimed(&self, executor: &mut Executor, entry: EntryPoint) -> Fallible<()> {
        let function = entry.opaque_function(executor.program)?;
        let line = self.line;
        if entry == EntryPoint::New {
            let monitor = executor.call(function, Vec::new(), line)?.result;
            let after = self.state(executor, &monitor)?;
            self.has_default_tunables(executor, &monitor)?;
            self.keeps_shown_states(executor, &monitor)?;
            self.has_no_samples(executor, &after.ghost)?;
            return self.advanced(executor, None, &after, [Term::ZERO; 2]);
        }
        let owner = Ty::Struct(if entry == EntryPoint::Postfix { "Finish" } else { "Monitor" }.into());
        let mut arguments = vec![executor.unknown(&owner, "self", line)?];
        let before = self.state(executor, &arguments[0])?;
        let next = executor.terms.offset(before.steps, 1);
        let extra = executor.terms.subtract(before.steps, before.length);
        let (may_call, counters) = match entry {
            EntryPoint::Step => (executor.terms.between(0, next, MAX_STEPS.into()), [next, next]),
            EntryPoint::Postfix => (
                executor.terms.between(0, extra, i128::from(self.analysis.plan.postfix_len) - 1),
                [next, before.length],
            ),
            _ => (Term::TRUE, [before.steps; 2]),
        };
        executor.assume(before.invariant);
        if entry == EntryPoint::Postfix {
            // The iterator asks this function whether a verdict is left.
            let counted = pure_scalar(executor, "Finish::extra", &[&arguments[0]], U64, line)?;
            executor.prove_equal(counted, extra, "`Finish::extra` may miscount the postfix steps", line);
        }
        executor.assume(may_call);
        executor.end_premises();

        let mut given = None;
        if entry == EntryPoint::Step {
            let inputs = executor.unknown(&Ty::Struct("Inputs".into()), "inputs", line)?;
            arguments.push(inputs.clone());
            given = Some(GivenValues { inputs, tunables: self.tunables(executor, &arguments[0])? });
        }
        let returned = executor.call(function, arguments, line)?;
        let changed = returned.receiver.filter(|_| function.mutates_self);
        let monitor = changed.as_ref().unwrap_or(&returned.result);
        let after = self.state(executor, monitor)?;
        if let Some(given) = &given {
            self.keeps_tunables(executor, &given.tunables, monitor)?;
            self.keeps_shown_states(executor, monitor)?;
        }
        self.advanced(executor, Some(&before), &after, counters)?;
        let windows = self.windows(executor, &before, &after)?;
        if entry != EntryPoint::Finish {
            let streams = self.histories(executor, &after.ghost)?;
            let histories = Histories { streams: &streams, windows: &windows };
            let counters = [before.steps, after.length];
            self.verdict(executor, &returned.result, given.as_ref(), counters, &histories)?;
        }
        Ok(())
    }

    fn state(&self, executor: &mut Executor, value: &Symbol) -> Fallible<StepState> {
        let line = self.line;
        let is_finish = matches!(value, Symbol::Struct(name, _) if &**name == "Finish");
        let ghost = executor.field(value, "ghost", line)?;
        let memory = executor.field(value, "memory", line)?;
        let steps = counter(executor, value, "steps", line)?;
        let length = if is_finish { counter(executor, value, "length", line)? } else { steps };
        let windows = self.containers(executor, value)?;
        let counters = [steps, length].map(Symbol::counter);
        let arguments: Vec<&Symbol> =
            [&ghost, &memory].into_iter().chain(&windows).chain(&counters).collect();
        let invariant = pure_scalar(executor, "Ghost::invariant", &arguments, Type::Bool, line)?;
        Ok(StepState { steps, length, ghost, invariant })
    }

    /// Requires that the counters are as given, the invariant holds, and each history has grown to just what is
    /// due.
    fn advanced(
        &self,
        executor: &mut Executor,
        before: Option<&StepState>,
        after: &StepState,
        [steps, length]: Counters,
    ) -> Fallible<()> {
        let line = self.line;
        executor.prove_equal(after.steps, steps, TOO_WEAK, line);
        executor.prove_equal(after.length, length, TOO_WEAK, line);
        executor.prove(after.invariant, TOO_WEAK, line);
        for (id, _) in self.analysis.spec.iter() {
            let (len, _) = self.history(executor, &after.ghost, id)?;
            let terms = &mut executor.terms;
            let due = terms.offset(after.steps, -i128::from(self.analysis.plan[id].delay));
            let has_started = terms.less(Term::ZERO, due);
            let has_ended = terms.at_most(after.length, due);
            let running = terms.ite(has_ended, after.length, due);
            let expected = terms.ite(has_started, running, Term::ZERO);
            let mut holds = terms.equal(len, expected);
            if let Some(before) = before {
                let [later, earlier] = [after, before]
                    .map(|state| executor.field(&state.ghost, &self.name_map.history(id), line));
                let extends = executor.extends(&later?, &earlier?, line)?;
                holds = executor.terms.and(holds, extends);
            }
            executor.about(id, |executor| executor.prove(holds, TOO_WEAK, line));
        }
        Ok(())
    }

    /// Requires that verdict number `step`, and what was added to the histories with it, are what the spec says.
    fn verdict(
        &self,
        executor: &mut Executor,
        verdict: &Symbol,
        given: Option<&GivenValues>,
        [step, length]: Counters,
        histories: &Histories,
    ) -> Fallible<()> {
        let line = self.line;
        let numbered = counter(executor, verdict, "step", line)?;
        executor.prove_equal(numbered, step, TOO_WEAK, line);
        for (id, stream) in self.analysis.spec.iter() {
            let position = executor.terms.offset(step, -i128::from(self.analysis.plan[id].delay));
            let recorded =
                Scalar { term: executor.terms.element(histories.streams[id.0].1, position), ty: stream.ty };
            let holds = match (&stream.expr, given) {
                (None, None) => continue,
                (None, Some(given)) => {
                    let received = match self.analysis.spec.tunable_of(id) {
                        Some(tunable) => Symbol::of(given.tunables[tunable.0], stream.ty),
                        None => self.member(executor, &given.inputs, id)?,
                    };
                    executor.same(&Symbol::Scalar(recorded), &received, line)?
                }
                (Some(expr), _) => {
                    let bounds =
                        [executor.terms.at_most(Term::ZERO, position), executor.terms.less(position, length)];
                    let is_due = executor.terms.all(bounds);
                    // While inputs still come, every future position is taken to exist.
                    let place = EvalPoint::Position(position, given.is_none().then_some(length));
                    let meaning = Meaning::of(&mut executor.terms, histories, place, expr);
                    let due =
                        ExpectedValue { is_due, clock_faults: Term::FALSE, meaning, recorded: recorded.term };
                    self.stream(executor, verdict, id, due)?
                }
            };
            executor.about(id, |executor| executor.prove(holds, TOO_WEAK, line));
        }
        Ok(())
    }

    /// Requires that each window was given its stream's value at each position that its reader has had, as a pane
    /// of its own. Returns their aggregates at the latest of those positions.
    fn windows(
        &self,
        executor: &mut Executor,
        before: &StepState,
        after: &StepState,
    ) -> Fallible<Vec<(Pane, Term)>> {
        let spec = &self.analysis.spec;
        let each = spec.windows.iter().enumerate().map(|(number, window)| {
            let Extent::Values(count) = window.extent else { return reject(self.line, "a window over time") };
            let reader = self.analysis.plan.reader_of[number];
            let SampleLogs { pane, earlier, later } =
                self.logs(executor, [&before.ghost, &after.ghost], number)?;
            let (position, _) = self.history(executor, &before.ghost, reader)?;
            let (end, _) = self.history(executor, &after.ghost, reader)?;
            let (len, elements) = self.history(executor, &after.ghost, window.stream)?;
            let terms = &mut executor.terms;
            let is_due = terms.less(position, end);
            let value = terms.element(elements, position);
            let sample = Sample { value, nanos: Term::ZERO, pane: end, is_in_tail: Term::FALSE };
            let expected = terms.append_if(is_due, earlier, pane.ty, sample);
            let is_recorded = terms.less(position, len);
            let both = [terms.equal(later, expected), terms.implies(is_due, is_recorded)];
            let holds = terms.all(both);
            let summary = terms.over(pane, later, end, count, false);
            executor.about(reader, |executor| executor.prove(holds, TOO_WEAK, self.line));
            Ok((pane, summary))
        });
        each.collect()
    }
}
