//! What the verdict of an instant must hold.

use super::transition::Transition;
use crate::ir::{StreamId, Tree, Trigger, Value, Whole};
use crate::prove::execute::table::any_key;
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::{Join, Term};
use crate::prove::obligation::context::{counter, fault_flag, flag};
use crate::prove::rust::{Fallible, reject};

/// The streams of a value's Bools, numbers and enums, from left to right. A `()` has none.
fn values(tree: &Tree<StreamId>) -> Vec<StreamId> {
    tree.fold(
        &mut |tree, id, _| Vec::from_iter((!matches!(tree, Tree::Unit(_))).then_some(id)),
        &|_, parts| parts.concat(),
    )
}

impl Transition<'_> {
    pub fn prove_verdict(&self, executor: &mut Executor, verdict: &Symbol) -> Fallible<()> {
        let spec = self.refinement.spec;
        let interface = self.refinement.obligations.interface;
        let line = self.refinement.line;
        let time = counter(executor, verdict, "time", line)?;
        executor.prove_equal(time, self.now.nanos, "a verdict may not have the time of its instant", line);
        let says_late = flag(executor, verdict, "faults", interface.late_slot(), line)?;
        executor.prove_equal(says_late, self.next.is_late, "a verdict may be wrong about a late event", line);
        for (id, table) in spec.tables() {
            let is_full = self.spawning(&mut executor.terms, id).finds_table_full;
            let says_full = fault_flag(executor, verdict, interface.full_slots[id.0], line)?;
            let failure = "a verdict may be wrong about a full table";
            executor.about(table.owner, |executor| executor.prove_equal(says_full, is_full, failure, line));
        }
        for (id, _) in spec.iter() {
            let says_fault = fault_flag(executor, verdict, interface.fault_slots[id.0], line)?;
            let key = self.any_key(executor, id);
            let (_, (_, faults)) = self.meaning(&mut executor.terms, id, &key);
            let faults = self.over(executor, Join::Any, id, &key, faults, Term::ZERO);
            let failure = "a verdict may be wrong about its fault";
            executor.about(id, |executor| executor.prove_equal(says_fault, faults, failure, line));
        }
        for whole in spec.whole_outputs() {
            executor.about(whole.head, |executor| self.output(executor, verdict, &whole))?;
        }
        spec.triggers().try_for_each(|(id, trigger)| {
            executor.about(id, |executor| self.alarms(executor, verdict, id, trigger))
        })
    }

    fn any_key(&self, executor: &mut Executor, id: StreamId) -> Vec<Term> {
        any_key(&mut executor.terms, &self.refinement.key_types(self.refinement.spec[id].table))
    }

    /// A fold over the instances that have the stream `id`.
    fn over(
        &self,
        executor: &mut Executor,
        join: Join,
        id: StreamId,
        key: &[Term],
        condition: Term,
        item: Term,
    ) -> Term {
        let fold = self.fold(&mut executor.terms, join, id, key, condition, item);
        executor.terms.fold(fold)
    }

    /// The list at `path`. The interface has fixed the type of its items, and a capacity with room for all.
    fn list(&self, executor: &Executor, verdict: &Symbol, path: &[&str]) -> Fallible<Term> {
        match self.refinement.get(executor, verdict, path)? {
            Symbol::List(list) => Ok(list),
            _ => reject(self.refinement.line, format!("a verdict whose `{}` is no list", path.join("."))),
        }
    }

    fn output(&self, executor: &mut Executor, verdict: &Symbol, whole: &Whole) -> Fallible<()> {
        const WRONG: &str = "a verdict may not have just its values";
        let line = self.refinement.line;
        let spec = self.refinement.spec;
        let id = whole.head;
        let key = self.any_key(executor, whole.head);
        let path = ["outputs", self.refinement.obligations.name_map.field(id)];
        let terms = &mut executor.terms;
        let is_fresh = self.is_fresh(terms, id, &key);
        let written = spec[id].table.into_iter().flat_map(|table| &spec[table].key).flat_map(values);
        let place = |part| spec.parameters(id).iter().position(|(_, own)| *own == part);
        let mut parts = Vec::from_iter(written.filter_map(|part| Some((part, key[place(part)?]))));
        parts.extend(values(&whole.fields).into_iter().map(|field| (field, self.value(terms, field, &key))));
        let obligations = self.refinement.obligations;
        let parts = parts.into_iter().map(|(stream, value)| obligations.shown(executor, stream, value));
        let parts = parts.collect::<Fallible<Vec<Term>>>()?;
        let item = executor.terms.packed(&parts);
        if !key.is_empty() {
            let list = self.list(executor, verdict, &path)?;
            let expected = self.over(executor, Join::List, id, &key, is_fresh, item);
            executor.prove_equal(list, expected, WRONG, line);
            return Ok(());
        }
        let Symbol::Option(is_some, value) = self.refinement.get(executor, verdict, &path)? else {
            return reject(line, format!("the type of the output `{}`", whole.name));
        };
        executor.prove_equal(is_some, is_fresh, WRONG, line);
        if let Some(value) = value {
            let reported = executor.terms.packed(&value.leaves());
            executor.given(is_some, |executor| executor.prove_equal(reported, item, WRONG, line));
        }
        Ok(())
    }

    fn alarms(
        &self,
        executor: &mut Executor,
        verdict: &Symbol,
        id: StreamId,
        trigger: &Trigger,
    ) -> Fallible<()> {
        let line = self.refinement.line;
        let spec = self.refinement.spec;
        let key = self.any_key(executor, id);
        let terms = &mut executor.terms;
        let both = [self.is_fresh(terms, id, &key), self.value(terms, id, &key)];
        let is_raised = terms.all(both);
        let mut parts = key.clone();
        for &argument in &trigger.arguments {
            let is_fresh = self.is_fresh(terms, argument, &key);
            let value = self.value(terms, argument, &key);
            let zero = terms.value(Value::zero(spec[argument].ty));
            parts.push(terms.ite(is_fresh, value, zero));
        }
        let item = terms.packed(&parts);
        let says_raised = flag(executor, verdict, "alarms", trigger.index, line)?;
        let any = self.over(executor, Join::Any, id, &key, is_raised, Term::ZERO);
        executor.prove_equal(says_raised, any, "a verdict may be wrong about its alarm", line);
        if !parts.is_empty() {
            let list = self.list(executor, verdict, &[&format!("raised_{}", trigger.index)])?;
            let expected = self.over(executor, Join::List, id, &key, is_raised, item);
            executor.prove_equal(list, expected, "its alarms may not have their keys and arguments", line);
        }
        Ok(())
    }
}
