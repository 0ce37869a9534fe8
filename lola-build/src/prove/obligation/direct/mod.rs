//! The obligations of a monitor with instances, whose shipped code is proved directly.
//!
//! The spec has a state: the time, and each instance with its clocks, histories and windows. A new monitor
//! must represent the first state. From any state, an instant must give the spec's verdict and lead to the spec's
//! next state. Each goal is about one arbitrary key.

mod context;
mod contract;
mod expression;
mod panes;
mod representation;
mod state;
mod timeline;
mod transition;
mod verdict;

use super::context::Obligations;
use super::entry::EntryPoint;
use super::time::{Candidates, NextInstant, Time};
use crate::emit::names::Names;
use crate::ir::{Role, StreamId, Value};
use crate::lower::Ranges;
use crate::prove::deadlines::Deadlines;
use crate::prove::execute::table::any_key;
use crate::prove::execute::{Executor, Scalar, Symbol};
use crate::prove::rust::Fallible;
use context::Refinement;
use state::{InstanceState, StartState};
use transition::Transition;

pub fn collect(
    obligations: &Obligations,
    executor: &mut Executor,
    entry: EntryPoint,
    ranges: &Ranges,
) -> Fallible<()> {
    let spec = &obligations.analysis.spec;
    let line = obligations.line;
    let names = Names::with(obligations.analysis, &obligations.name_map.given_names);
    let refinement = Refinement { obligations, spec, deadlines: Deadlines::of(spec), names, ranges, line };
    let constructor = executor.program.function(EntryPoint::New.path(), 1)?;
    let new = executor.call(constructor, Vec::new(), line)?.result;
    if entry == EntryPoint::New {
        obligations.has_default_tunables(executor, &new)?;
        let start = Time::start(&mut executor.terms, spec, &refinement.deadlines);
        refinement.prove_state(executor, &new, &start, |executor, in_table, _| {
            let newborn = refinement.newborn(&mut executor.terms, in_table);
            Ok(InstanceState { exists: in_table.is_none().into(), ..newborn })
        })?;
        return executor.prove_contract(constructor, Vec::new(), None, new);
    }
    let before = refinement.arbitrary_state(executor, &new)?;
    let first_local = refinement.first_local(&mut executor.terms, &before.tables);
    let candidates = Candidates::after(&mut executor.terms, &refinement.deadlines, &before.time, first_local);
    let next = match entry {
        EntryPoint::Timer => {
            return candidates.prove_answers(executor, &refinement.deadlines, &before.monitor, line);
        }
        EntryPoint::Deadline => candidates.take_deadline(executor),
        _ => candidates.take_event(executor),
    };
    executor.end_premises();
    refinement.prove_transition(executor, entry, &before, next)
}

impl Refinement<'_> {
    /// Has the monitor take the instant `next`, and requires the spec's values, verdict and next state.
    fn prove_transition(
        &self,
        executor: &mut Executor,
        entry: EntryPoint,
        before: &StartState,
        next: NextInstant,
    ) -> Fallible<()> {
        let line = self.line;
        let function = executor.program.function(entry.path(), line)?;
        let (returned, event) = next.call(executor, function, before.monitor.clone())?;
        let after = returned.receiver.unwrap_or(Symbol::Unit);
        self.obligations.keeps_tunables(executor, &before.tunables, &after)?;

        let transition = self.proposed(executor, before, next)?;
        let terms = &mut executor.terms;
        let parts = self.deadlines.parts;
        let proposed = transition.now.exact(terms, parts);
        for holds in [transition.now.is_proper(terms, parts), terms.equal(proposed, next.exact)] {
            executor.prove(holds, "an instant may not have the spec's time", line);
            executor.assume(holds);
        }
        for &id in self.obligations.analysis.plan.layers.iter().flatten() {
            if let Some(range) = self.range(id) {
                let holds =
                    executor.terms.between(range.least, transition.proposals[id.0].value, range.greatest);
                executor.about(id, |executor| executor.prove(holds, "a value may leave its range", line));
                executor.assume(holds);
            }
        }
        for (id, _) in self.spec.iter() {
            executor.about(id, |executor| transition.prove_equation(executor, id, event.as_ref()))?;
        }

        let verdict = executor.field(&after, "verdict", line)?;
        transition.prove_verdict(executor, &verdict)?;

        let deadlines = before.time.next.iter().zip(&self.deadlines.periods);
        let deadlines =
            deadlines.map(|(&deadline, &period)| transition.passed(&mut executor.terms, deadline, period));
        let deadlines = deadlines.collect();
        let timers =
            self.spec.timers().map(|(id, _)| transition.timer_after(&mut executor.terms, id)).collect();
        let time =
            Time { last: transition.now, is_deadline: next.is_deadline().into(), next: deadlines, timers };
        (0..self.spec.windows.len())
            .try_for_each(|number| transition.prove_panes(executor, number, &time))?;
        self.prove_state(executor, &after, &time, |executor, in_table, key| {
            transition.state_after(&mut executor.terms, in_table, key)
        })?;
        if !executor.program.has_instance_contracts {
            return Ok(());
        }
        transition.prove_contract(executor, function, next.arguments(before.monitor.clone(), event), after)
    }
}

impl Transition<'_> {
    /// Requires that the proposal for a stream is what its equation, or the event, says.
    fn prove_equation(&self, executor: &mut Executor, id: StreamId, event: Option<&Symbol>) -> Fallible<()> {
        let stream = &self.refinement.spec[id];
        let line = self.refinement.line;
        let key = any_key(&mut executor.terms, &self.refinement.key_types(stream.table));
        let terms = &mut executor.terms;
        let is_fresh = self.is_fresh(terms, id, &key);
        let proposed = self.value(terms, id, &key);
        if let (Role::Input, Some(event)) = (&stream.role, event) {
            let received = self.refinement.obligations.received(executor, event, id)?;
            let actual = Symbol::option(is_fresh, Scalar { term: proposed, ty: stream.ty });
            let is_same = executor.same(&actual, &received, line)?;
            executor.prove(is_same, "an input may not have the event's value", line);
        } else {
            let (is_due, (value, _)) = self.meaning(terms, id, &key);
            let is_paced = terms.equal(is_fresh, is_due);
            let is_same = terms.equal(proposed, value);
            let is_right = terms.implies(is_fresh, is_same);
            executor.prove(is_paced, "it may not get a value just where its clock holds", line);
            executor.prove(is_right, "its value may not be the spec's", line);
        }
        if stream.table.is_none() {
            let zero = executor.terms.value(Value::zero(stream.ty));
            let is_zero = executor.terms.equal(proposed, zero);
            let holds = executor.terms.or(is_fresh, is_zero);
            executor.prove(holds, "without a value it may not read as zero", line);
        }
        Ok(())
    }
}
