//! Finds, from the parts of a clock, the instances in which it can be true or fault. So an event about one key
//! costs no more with many instances.

use super::program::{Program, Task};
use super::state::{InstanceId, State};
use super::view::View;
use crate::ir::{Expr, Pacing, Period, Spec, StreamId, TableId, Term};
use crate::plan::{ClockPart, WindowReads};
use std::collections::BTreeSet;

/// The clock of a stream of a table: for each clause, what its conjuncts tell from outside an instance.
pub struct Visit {
    table: TableId,
    clauses: Vec<Vec<Conjunct>>,
}

enum Conjunct {
    /// A condition that is the same in all instances.
    Common(Term),
    /// The parameter with this number equals such a value.
    Equation(usize, Term),
    Due(Period),
    /// The stream has a value in the instance with the reader's key.
    Fresh(StreamId),
    /// Anything else that can fault.
    Faulting,
}

fn clauses<'a, 'b>(part: &'a ClockPart<'b>) -> Vec<&'a ClockPart<'b>> {
    if let ClockPart::Any(parts) = part { parts.iter().flat_map(clauses).collect() } else { vec![part] }
}

/// The conjuncts of `part`, without those that tell nothing and do no harm to skip.
fn conjuncts(spec: &Spec, table: TableId, part: &ClockPart) -> Vec<Conjunct> {
    match part {
        ClockPart::All(parts) => parts.iter().flat_map(|part| conjuncts(spec, table, part)).collect(),
        ClockPart::Common(common) => vec![Conjunct::Common(Term::chain(common.first, common.links))],
        ClockPart::KeyEquals(index, common) => {
            vec![Conjunct::Equation(*index, Term::chain(common.first, common.links))]
        }
        ClockPart::IsDue(period) => vec![Conjunct::Due(*period)],
        ClockPart::HasValue(stream) if spec.parameters(*stream).len() == spec[table].parameters.len() => {
            vec![Conjunct::Fresh(*stream)]
        }
        _ => Vec::from_iter(part.can_fault().then_some(Conjunct::Faulting)),
    }
}

impl Visit {
    pub fn new(spec: &Spec, table: TableId, clock: &Expr) -> Self {
        let clock = ClockPart::of(spec, clock, WindowReads::Common);
        Self {
            table,
            clauses: clauses(&clock).into_iter().map(|clause| conjuncts(spec, table, clause)).collect(),
        }
    }

    /// The instances in which to evaluate the clock, the oldest first. `view` is from outside the table, and its
    /// faults are no stream's.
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
        let View { program, state, .. } = *view;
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
        let View { program, state, .. } = *view;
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
