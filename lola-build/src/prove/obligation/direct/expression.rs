//! The meaning of an expression's accesses in one instance.

use super::state::PastValues;
use super::transition::Transition;
use crate::ir::{self, Access, Binder, Expr, ExprKind, Local, Role, Scope, StreamId, Type, Value};
use crate::prove::execute::table::any_key;
use crate::prove::logic::{InstanceFold, Join, Term, Terms};
use crate::prove::meaning::{Evaluate, ValueAndFault};
use crate::prove::rust::Pane;

/// Evaluates the expressions of `stream` in the instance with `key`.
struct InstanceEvaluator<'a> {
    terms: &'a mut Terms,
    transition: &'a Transition<'a>,
    stream: StreamId,
    key: &'a [Term],
    bound: Bindings,
}

/// What the lookups and aggregations around an expression have bound.
#[derive(Clone, Default)]
struct Bindings {
    /// The stream that a lookup reads in another instance, and the key of that instance.
    found: Option<(StreamId, Vec<Term>)>,
    visited: Vec<Term>,
    gathered: Option<(Pane, Term)>,
}

impl Transition<'_> {
    /// Whether a stream that is no input gets a value in an instance, which value, and whether it faults there.
    pub fn meaning(&self, terms: &mut Terms, id: StreamId, key: &[Term]) -> (Term, ValueAndFault) {
        let stream = &self.refinement.spec[id];
        let (Some(clock), Some(expr), true) =
            (&stream.clock, &stream.expr, stream.takes_part_in(self.next.kind()))
        else {
            return (Term::FALSE, (terms.value(Value::zero(stream.ty)), Term::FALSE));
        };
        let exists = self.state_during(terms, stream.table, key).exists;
        let mut evaluator =
            InstanceEvaluator { terms, transition: self, stream: id, key, bound: Bindings::default() };
        let (is_paced, clock_faults) = evaluator.expr(&clock.condition);
        let (value, faults) = evaluator.expr(expr);
        let is_assumption = matches!(&stream.role, Role::Trigger(trigger) if trigger.is_assumption);
        let value = if is_assumption { terms.not(value) } else { value };
        let faults = terms.and(is_paced, faults);
        let faults = terms.or(clock_faults, faults);
        (terms.and(exists, is_paced), (value, terms.and(exists, faults)))
    }

    /// The fold of `item` over the instances of `stream` in which `condition` holds. Both are about the variables `key`.
    pub fn fold(
        &self,
        terms: &mut Terms,
        join: Join,
        stream: StreamId,
        key: &[Term],
        condition: Term,
        item: Term,
    ) -> InstanceFold {
        let in_table = self.refinement.spec[stream].table;
        let table = in_table.map_or(0, |table| self.before.tables[table.0].layout.id);
        let rank = self.state_during(terms, in_table, key).rank;
        InstanceFold { join, table, key: key.into(), condition, rank, item, reader: None, is_of_spec: true }
    }
}

impl Evaluate for InstanceEvaluator<'_> {
    fn terms(&mut self) -> &mut Terms {
        self.terms
    }

    fn leaf(&mut self, expr: &Expr) -> Option<ValueAndFault> {
        let transition = self.transition;
        let value = match &expr.kind {
            ExprKind::Access(stream, access) => return self.access(*stream, access),
            ExprKind::Scope(scope) => {
                let outer = self.bound.clone();
                let result = self.scope(scope, &outer);
                self.bound = outer;
                return result;
            }
            ExprKind::Instant(ir::Instant::Time) => transition.now.nanos,
            ExprKind::Instant(ir::Instant::IsDue(period)) => transition.is_due(self.terms, *period, None)?,
            ExprKind::Instant(ir::Instant::Tunable(id)) => transition.before.tunables[id.0],
            ExprKind::Instant(ir::Instant::RunsOut(timer)) => transition.runs_out(self.terms, *timer),
            ExprKind::Instant(ir::Instant::IsDeadline) => transition.next.is_deadline().into(),
            ExprKind::Local(local) => self.local(*local)?,
            ExprKind::Literal(_) | ExprKind::Unary(..) | ExprKind::Chain(..) | ExprKind::If(_) => {
                return None;
            }
        };
        Some((value, Term::FALSE))
    }
}

impl InstanceEvaluator<'_> {
    fn local(&mut self, local: Local) -> Option<Term> {
        let transition = self.transition;
        let own = self.transition.refinement.spec[self.stream].table;
        match local {
            Local::Parameter(index) => self.key.get(index).copied(),
            Local::Visited(index) => self.bound.visited.get(index).copied(),
            Local::Gathered(reading) => {
                self.bound.gathered.map(|(pane, all)| self.terms.read(pane, all, reading))
            }
            Local::IsDue(period) => {
                let state = transition.state_during(self.terms, own, self.key);
                transition.is_due(self.terms, period, Some((own?, &state)))
            }
            Local::Age => {
                let origin = transition.state_during(self.terms, Some(own?), self.key).origin;
                Some(transition.now.since(self.terms, origin))
            }
        }
    }

    fn access(&mut self, stream: StreamId, access: &Access) -> Option<ValueAndFault> {
        let transition = self.transition;
        let spec = self.transition.refinement.spec;
        let stream =
            if let Access::Window(window, _) = access { spec.windows[window.0].stream } else { stream };
        let in_table = spec[stream].table;
        let key = match &self.bound.found {
            Some((found, key)) if *found == stream => key.clone(),
            _ if in_table.is_none() || in_table == spec[self.stream].table => self.key.to_vec(),
            _ => return None,
        };
        let value = match access {
            Access::Present { .. } => transition.value(self.terms, stream, &key),
            Access::IsFresh => transition.is_fresh(self.terms, stream, &key),
            Access::Offset { offset: offset @ ..0, default } => {
                let PastValues { count, values } =
                    transition.state_during(self.terms, in_table, &key).pasts[&stream];
                let age = self.terms.int(offset.unsigned_abs());
                let default = self.expr(default);
                let has_had = self.terms.at_most(age, count);
                let value = self.terms.element(values, age);
                return Some(self.choice(has_had, (value, Term::FALSE), default));
            }
            Access::Window(window, reading) => {
                let state = transition.state_during(self.terms, in_table, &key);
                let (_, summary) = transition.window(self.terms, window.0, &state, &key).ok()?;
                self.terms.read(transition.refinement.obligations.pane(window.0), summary, *reading)
            }
            Access::Offset { .. } | Access::Ahead(_) => return None,
        };
        Some((value, Term::FALSE))
    }

    fn scope(&mut self, Scope { binder, operands, body }: &Scope, outer: &Bindings) -> Option<ValueAndFault> {
        let transition = self.transition;
        let stream = binder.stream();
        let in_table = Some(transition.refinement.spec[stream].table?);
        let types = transition.refinement.key_types(in_table);
        self.bound.found = None;
        let fault = match *binder {
            Binder::Lookup(_) if operands.iter().map(|part| part.ty).eq(types.iter().copied()) => {
                let (key, faults): (Vec<Term>, Vec<Term>) =
                    operands.iter().map(|part| self.expr(part)).unzip();
                self.bound.found = Some((stream, key));
                faults.into_iter().fold(Term::FALSE, |any, fault| self.terms.or(any, fault))
            }
            Binder::Gather { is_fresh_only, aggregation, .. }
                if operands.iter().all(|test| test.ty == Type::Bool) =>
            {
                let key = any_key(self.terms, &types);
                self.bound.visited = key.clone();
                let (is_chosen, faults) = match operands.as_slice() {
                    [] => (Term::TRUE, Term::FALSE),
                    [condition] => self.expr(condition),
                    _ => return None,
                };
                let terms = &mut *self.terms;
                let mut has_value = transition.is_fresh(terms, stream, &key);
                let mut value = transition.value(terms, stream, &key);
                if !is_fresh_only {
                    let PastValues { count, values } =
                        transition.state_during(terms, in_table, &key).pasts[&stream];
                    let one = terms.int(1);
                    let has_had = terms.at_most(one, count);
                    let last = terms.element(values, one);
                    value = terms.ite(has_value, value, last);
                    has_value = terms.or(has_value, has_had);
                }
                let [is_chosen, faults] = [is_chosen, faults].map(|holds| terms.and(has_value, holds));
                let pane = Pane { aggregation, ty: transition.refinement.spec[stream].ty };
                let item = terms.packed(&[value, Term::ZERO]);
                let mut fold = |join, condition, item| {
                    let fold = transition.fold(terms, join, stream, &key, condition, item);
                    terms.fold(InstanceFold { reader: Some(self.stream), ..fold })
                };
                let all = fold(Join::Pane(pane), is_chosen, item);
                let faults = fold(Join::Any, faults, Term::ZERO);
                self.bound =
                    Bindings { found: None, visited: outer.visited.clone(), gathered: Some((pane, all)) };
                faults
            }
            Binder::Lookup(_) | Binder::Gather { .. } => return None,
        };
        let result = self.expr(body);
        Some(self.after(fault, result))
    }
}
