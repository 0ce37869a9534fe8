//! What the verdict of an instant must hold.

use super::instant::Instant;
use crate::ir::{StreamId, Tree, Trigger, Value, Whole};
use crate::prove::demand::{counter, flag};
use crate::prove::execute::table::any_key;
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::{Join, Term};
use crate::prove::rust::{Read, unclear};

/// The streams of its Bools and numbers, from left to right. A `()` holds nothing.
fn values(tree: &Tree<StreamId>) -> Vec<StreamId> {
    tree.fold(&mut |tree, id, _| Vec::from_iter(matches!(tree, Tree::Leaf(_)).then_some(id)), &|parts| {
        parts.concat()
    })
}

impl Instant<'_> {
    pub fn reports(&self, executor: &mut Executor, verdict: &Symbol, is_late: Term) -> Read<()> {
        let (spec, interface, line) = (self.kept.spec, self.kept.demand.interface, self.kept.line);
        let time = counter(executor, verdict, "time", line)?;
        self.demand(executor, [time, self.now.nanos], "a verdict may not have the time of its instant");
        let says_late = flag(executor, verdict, "faults", interface.late_slot(), line)?;
        self.demand(executor, [says_late, is_late], "a verdict may be wrong about a late event");
        for (id, table) in spec.tables() {
            let (_, [_, is_full]) = self.spawning(&mut executor.terms, id);
            let says_full = interface.full_slots[id.0]
                .map_or(Ok(Term::FALSE), |slot| flag(executor, verdict, "faults", slot, line))?;
            let failure = "a verdict may be wrong about a full table";
            executor.about(table.owner, |executor| self.demand(executor, [says_full, is_full], failure));
        }
        for (id, _) in spec.iter() {
            let says_fault = interface.fault_slots[id.0]
                .map_or(Ok(Term::FALSE), |slot| flag(executor, verdict, "faults", slot, line))?;
            let key = self.any_key(executor, id);
            let (_, (_, faults)) = self.meaning(&mut executor.terms, id, &key);
            let faults = self.over(executor, Join::Any, id, &key, [faults, Term::ZERO]);
            let failure = "a verdict may be wrong about its fault";
            executor.about(id, |executor| self.demand(executor, [says_fault, faults], failure));
        }
        for whole in spec.whole_outputs() {
            executor.about(whole.head, |executor| self.output(executor, verdict, &whole))?;
        }
        spec.triggers().try_for_each(|(id, trigger)| {
            executor.about(id, |executor| self.alarms(executor, verdict, id, trigger))
        })
    }

    fn demand(&self, executor: &mut Executor, [actual, expected]: [Term; 2], failure: &'static str) {
        let is_same = executor.terms.equal(actual, expected);
        executor.prove(is_same, failure, self.kept.line);
    }

    fn any_key(&self, executor: &mut Executor, id: StreamId) -> Vec<Term> {
        any_key(&mut executor.terms, &self.kept.key_types(self.kept.spec[id].table))
    }

    /// A fold over the instances that have the stream `id`.
    fn over(
        &self,
        executor: &mut Executor,
        join: Join,
        id: StreamId,
        key: &[Term],
        parts: [Term; 2],
    ) -> Term {
        self.fold(&mut executor.terms, (join, None), (self.kept.spec[id].table, key), parts)
    }

    /// The list at `path`. The interface has fixed the type of its items, and a capacity with room for all.
    fn list(&self, executor: &Executor, verdict: &Symbol, path: &[&str]) -> Read<Term> {
        match self.kept.get(executor, verdict, path)? {
            Symbol::List(list) => Ok(list),
            _ => unclear(self.kept.line, format!("a verdict whose `{}` is no list", path.join("."))),
        }
    }

    fn output(&self, executor: &mut Executor, verdict: &Symbol, whole: &Whole) -> Read<()> {
        const WRONG: &str = "a verdict may not have just its values";
        let (spec, id, key) = (self.kept.spec, whole.head, self.any_key(executor, whole.head));
        let (path, terms) = (["outputs", self.kept.demand.subjects.field(id)], &mut executor.terms);
        let is_fresh = self.is_fresh(terms, id, &key);
        let written = spec[id].table.into_iter().flat_map(|table| &spec[table].key).flat_map(values);
        let places = written.filter_map(|part| spec.parameters(id).iter().position(|(_, own)| *own == part));
        let mut parts = Vec::from_iter(places.map(|place| key[place]));
        parts.extend(values(&whole.fields).into_iter().map(|field| self.value(terms, field, &key)));
        let item = terms.packed(&parts);
        if !key.is_empty() {
            let lists = [
                self.list(executor, verdict, &path)?,
                self.over(executor, Join::List, id, &key, [is_fresh, item]),
            ];
            self.demand(executor, lists, WRONG);
            return Ok(());
        }
        let Symbol::Option(is_some, value) = self.kept.get(executor, verdict, &path)? else {
            return unclear(self.kept.line, format!("the type of the output `{}`", whole.name));
        };
        self.demand(executor, [is_some, is_fresh], WRONG);
        if let Some(value) = value {
            let reported = executor.terms.packed(&value.leaves());
            executor.given(is_some, |executor| self.demand(executor, [reported, item], WRONG));
        }
        Ok(())
    }

    fn alarms(&self, executor: &mut Executor, verdict: &Symbol, id: StreamId, trigger: &Trigger) -> Read<()> {
        let (spec, key) = (self.kept.spec, self.any_key(executor, id));
        let terms = &mut executor.terms;
        let both = [self.is_fresh(terms, id, &key), self.value(terms, id, &key)];
        let (is_raised, mut parts) = (terms.all(both), key.clone());
        for &argument in &trigger.arguments {
            let (is_fresh, value) = (self.is_fresh(terms, argument, &key), self.value(terms, argument, &key));
            let zero = terms.value(Value::zero(spec[argument].ty));
            parts.push(terms.ite(is_fresh, value, zero));
        }
        let item = terms.packed(&parts);
        let says_raised = flag(executor, verdict, "alarms", trigger.index, self.kept.line)?;
        let any = self.over(executor, Join::Any, id, &key, [is_raised, Term::ZERO]);
        self.demand(executor, [says_raised, any], "a verdict may be wrong about its alarm");
        if !parts.is_empty() {
            let list = self.list(executor, verdict, &[&format!("raised_{}", trigger.index)])?;
            let expected = self.over(executor, Join::List, id, &key, [is_raised, item]);
            self.demand(executor, [list, expected], "its alarms may not have their keys and arguments");
        }
        Ok(())
    }
}
