//! Finds the instances in which a clock can be true or fault, so that an event about one key costs no more with many.

use super::program::{Program, Task};
use super::state::{InstanceId, State};
use super::view::View;
use crate::ir::{
    Access, BinaryOp, Binder, Expr, ExprKind, Local, Pacing, Period, Spec, StreamId, TableId, Term,
};
use std::collections::BTreeSet;

/// For each clause, what its conjuncts tell from outside an instance.
pub struct Visit {
    table: TableId,
    clauses: Vec<Vec<Conjunct>>,
}

enum Conjunct {
    /// It is the same in all instances.
    Common(Term),
    /// The parameter with this number equals such a value.
    Equation(usize, Term),
    Due(Period),
    /// The stream has a value in the instance with the reader's key.
    Fresh(StreamId),
    /// Anything else that can fault.
    Faulting,
}

/// The operands of nested `op`s, in order.
fn operands(expr: &Expr, op: BinaryOp) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Chain(first, links) if links.iter().all(|link| link.op == op) => {
            let all = [&**first].into_iter().chain(links.iter().map(|link| &link.operand));
            all.flat_map(|operand| operands(operand, op)).collect()
        }
        _ => vec![expr],
    }
}

fn is_common(spec: &Spec, expr: &Expr) -> bool {
    let mut is_common = true;
    expr.walk(&mut |inner| match inner.kind {
        ExprKind::Local(_) | ExprKind::Scope(_) => is_common = false,
        ExprKind::Access(stream, _) => is_common &= spec[stream].table.is_none(),
        _ => {}
    });
    is_common
}

fn parameter(expr: &Expr) -> Option<usize> {
    if let ExprKind::Local(Local::Parameter(index)) = expr.kind { Some(index) } else { None }
}

impl Conjunct {
    /// `None` if it tells nothing, and does no harm to skip.
    fn new(spec: &Spec, table: TableId, expr: &Expr) -> Option<Self> {
        let equation = |own: &Expr, other: &Expr| {
            Some(Self::Equation(parameter(own).filter(|_| is_common(spec, other))?, Term::new(other)))
        };
        let known = match &expr.kind {
            _ if is_common(spec, expr) => Some(Self::Common(Term::new(expr))),
            ExprKind::Local(Local::IsDue(period)) => Some(Self::Due(*period)),
            ExprKind::Access(stream, Access::IsFresh) => Some(Self::Fresh(*stream)),
            ExprKind::Chain(first, links) => match &links[..] {
                [link] if link.op == BinaryOp::Eq => {
                    equation(first, &link.operand).or_else(|| equation(&link.operand, first))
                }
                _ => None,
            },
            ExprKind::Scope(scope) => match (scope.binder, &scope.body.kind) {
                (Binder::Lookup(stream), ExprKind::Access(_, Access::IsFresh)) => {
                    let own = (0..spec[table].parameters.len()).map(Some);
                    scope.operands.iter().map(parameter).eq(own).then_some(Self::Fresh(stream))
                }
                _ => None,
            },
            _ => None,
        };
        known.or_else(|| {
            expr.operations().iter().any(|each| each.operator.can_fault()).then_some(Self::Faulting)
        })
    }
}

impl Visit {
    pub fn new(spec: &Spec, table: TableId, clock: &Expr) -> Self {
        let clause = |clause| {
            operands(clause, BinaryOp::And)
                .into_iter()
                .filter_map(|each| Conjunct::new(spec, table, each))
                .collect()
        };
        Self { table, clauses: operands(clock, BinaryOp::Or).into_iter().map(clause).collect() }
    }

    /// The oldest first. `view` is from outside the table, and its faults are no stream's.
    pub fn instances(&self, view: &mut View) -> Vec<InstanceId> {
        let mut chosen = Vec::new();
        for clause in &self.clauses {
            if self.narrow(clause, view, &mut chosen).is_none() {
                return view.state.tables[self.table.0].by_age.iter().copied().collect();
            }
        }
        chosen.sort_unstable();
        chosen.dedup();
        chosen
    }

    /// Adds the instances in which a clause must be evaluated. `None` if that is all.
    fn narrow(&self, clause: &[Conjunct], view: &mut View, chosen: &mut Vec<InstanceId>) -> Option<()> {
        let (program, state) = (view.program, view.state);
        let mut key = Vec::new();
        for conjunct in clause {
            let mut faultless = |term: &Term| {
                view.faults.clear();
                Some(term.value(view)).filter(|_| view.faults.is_empty())
            };
            match conjunct {
                Conjunct::Common(term) if faultless(term)? != 0 => continue,
                Conjunct::Common(_) => {}
                Conjunct::Equation(index, term) => {
                    key.resize(program.tables[self.table.0].key.len(), None);
                    key[*index] = Some(faultless(term)?);
                    if key.contains(&None) {
                        continue;
                    }
                    chosen.extend(view.find(self.table, key.into_iter().flatten()));
                }
                Conjunct::Due(period) => {
                    chosen.extend(state.due(self.table, program.schedule.local_number(self.table, *period)));
                }
                Conjunct::Fresh(stream) => {
                    let own = |&id: &InstanceId| state.tables[self.table.0].by_key.get(&state[id].key);
                    chosen.extend(state.fresh_in[stream.0].iter().filter_map(own));
                }
                Conjunct::Faulting => return None,
            }
            return Some(());
        }
        None
    }

    /// Whether the task's pacing holds in some instance.
    pub fn is_paced(&self, task: &Task, program: &Program, state: &State) -> bool {
        let has_value = |input: &StreamId| state.store.tracks[program.homes[input.0].1].present.is_some();
        let has_instances = !state.tables[self.table.0].by_age.is_empty();
        has_instances
            && match &task.pacing {
                Pacing::Events(activation) => activation.groups().all(|group| group.iter().any(has_value)),
                Pacing::Periods(periods) => periods
                    .iter()
                    .any(|&period| state.deadlines[program.schedule.number(period)] == state.exact_time),
                Pacing::Local(periods) => periods.iter().any(|&period| {
                    state.due(self.table, program.schedule.local_number(self.table, period)).next().is_some()
                }),
            }
    }

    /// Those of `among` that the instant is about: their pacing holds, and no clause names another key.
    /// So an alarm of one sender goes on through the events of the others.
    pub fn concerned(&self, task: &Task, view: &mut View, among: &BTreeSet<InstanceId>) -> Vec<InstanceId> {
        let (program, state) = (view.program, view.state);
        if let Pacing::Local(periods) = &task.pacing {
            let numbers = periods.iter().map(|&period| program.schedule.local_number(self.table, period));
            return numbers.flat_map(|number| state.due(self.table, number)).collect();
        }
        let is_paced = self.is_paced(task, program, state);
        let mut found = Vec::new();
        for clause in self.clauses.iter().filter(|_| is_paced) {
            let mut key = vec![None; program.tables[self.table.0].key.len()];
            for conjunct in clause {
                if let Conjunct::Equation(index, term) = conjunct {
                    key[*index] = Some(term.value(view));
                }
            }
            let fits = |&&id: &&InstanceId| {
                state[id].key.iter().zip(&key).all(|(own, given)| given.is_none_or(|word| word == own.word()))
            };
            match key.contains(&None) {
                true => found.extend(among.iter().filter(fits)),
                false => found.extend(view.find(self.table, key.iter().flatten().copied())),
            }
        }
        found
    }
}
