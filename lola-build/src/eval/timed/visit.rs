//! Finds the instances in which a stream's clock can be true or fault at this instant. So an event about one key
//! costs no more with many instances.

use super::clock::Guard;
use super::program::{InstantTask, TimedProgram};
use super::state::{InstanceId, TimedState};
use super::view::InstantView;
use crate::ir::{Pacing, Period, StreamId, TableId, Term, Word};
use std::collections::BTreeSet;

/// The task of a stream with instances, as seen from outside its table.
pub struct InstanceSearch<'a> {
    pub program: &'a TimedProgram,
    pub state: &'a TimedState,
    pub task: &'a InstantTask,
    pub table: TableId,
}

impl InstanceSearch<'_> {
    /// The instances in which to evaluate the clock, the oldest first.
    pub fn to_visit(&self) -> Vec<InstanceId> {
        let mut chosen = Vec::new();
        for clause in &self.task.clauses {
            if self.narrow(clause, &mut chosen).is_none() {
                return self.state.tables[self.table.0].by_age.iter().copied().collect();
            }
        }
        chosen.sort_unstable();
        chosen.dedup();
        chosen
    }

    /// Adds the instances in which a clause must be evaluated, or returns `None` if it must be in all.
    fn narrow(&self, clause: &[Guard], chosen: &mut Vec<InstanceId>) -> Option<()> {
        let Self { program, state, table, .. } = *self;
        let faultless = |term: &Term| {
            let (word, has_faulted) = self.evaluate(term);
            (!has_faulted).then_some(word)
        };
        let mut key = Vec::new();
        for guard in clause {
            match guard {
                Guard::Common(term) if faultless(term)? != 0 => continue,
                Guard::Common(_) => {}
                Guard::KeyEquals(index, term) => {
                    key.resize(program.tables[table.0].key.len(), None);
                    key[*index] = Some(faultless(term)?);
                    if key.contains(&None) {
                        continue;
                    }
                    chosen.extend(state.find(program, table, key.into_iter().flatten()));
                }
                Guard::IsDue(period) => chosen.extend(self.due(*period)),
                Guard::HasValue(stream) => {
                    let own = |&id: &InstanceId| state.tables[table.0].by_key.get(&state[id].key);
                    chosen.extend(state.fresh_in[stream.0].iter().filter_map(own));
                }
                Guard::Faulting => return None,
            }
            return Some(());
        }
        None
    }

    /// Whether the task's pacing holds in some instance.
    pub fn is_paced(&self) -> bool {
        let Self { program, state, task, table } = *self;
        let has_value =
            |input: &StreamId| state.store.streams[program.locations[input.0].index].present.is_some();
        !state.tables[table.0].by_age.is_empty()
            && match &task.pacing {
                Pacing::Events(activation) => activation.groups().all(|group| group.iter().any(has_value)),
                Pacing::Periods(periods) => periods.iter().any(|&period| state.is_due(program, period)),
                Pacing::Local(periods) => periods.iter().any(|&period| self.due(period).next().is_some()),
                Pacing::Signal => true,
            }
    }

    /// The instances that this instant is about: their pacing holds, and a clause names no other key than theirs.
    /// So an alarm of one sender goes on through the events of the others. Those not `among` may be left out.
    pub fn addressed(&self, among: &BTreeSet<InstanceId>) -> Vec<InstanceId> {
        let Self { program, state, task, table } = *self;
        if let Pacing::Local(periods) = &task.pacing {
            return periods.iter().flat_map(|&period| self.due(period)).collect();
        } else if !self.is_paced() {
            return Vec::new();
        }
        let mut found = Vec::new();
        for clause in &task.clauses {
            let mut key = vec![None; program.tables[table.0].key.len()];
            for guard in clause {
                if let Guard::KeyEquals(index, term) = guard {
                    key[*index] = Some(self.evaluate(term).0);
                }
            }
            let fits = |&&id: &&InstanceId| {
                state[id].key.iter().zip(&key).all(|(own, given)| given.is_none_or(|word| word == own.word()))
            };
            match key.contains(&None) {
                true => found.extend(among.iter().filter(fits)),
                false => found.extend(state.find(program, table, key.iter().flatten().copied())),
            }
        }
        found
    }

    /// The value of a term that is the same in all instances, and whether it faults. Only a visit reports a fault.
    fn evaluate(&self, term: &Term) -> (Word, bool) {
        let mut faults = Vec::new();
        let word = term.value(&mut InstantView::new(self.program, self.state, None, &mut faults));
        (word, !faults.is_empty())
    }

    fn due(&self, period: Period) -> impl Iterator<Item = InstanceId> {
        self.state.due(self.table, self.program.schedule.local_number(self.table, period))
    }
}
