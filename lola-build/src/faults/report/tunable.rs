//! The values of tunables that a witness needs.

use crate::diagnostic::counted;
use crate::faults::model::SpecModel;
use crate::faults::replay::Replay;
use crate::ir::{Spec, StreamId, TunableId, Value};
use std::collections::BTreeSet;

const MOST_COLUMNS: usize = 3;
const MOST_NAMED: usize = 6;

pub struct NeededTunables {
    /// Those that change during the run. Each gets a column in the table.
    pub changing: Vec<TunableId>,
    /// Those that have one value throughout.
    steady: Vec<(TunableId, Value)>,
    left_out: usize,
}

impl NeededTunables {
    /// The tunables that the streams of `cone` read, and any other that `run` takes from its default.
    pub fn of(model: &SpecModel, run: &Replay, cone: &BTreeSet<StreamId>) -> Self {
        let read = model.tunables_of(cone);
        let mut changing = Vec::new();
        let mut steady = Vec::new();
        for (id, tunable) in model.spec.tunables() {
            let mut values = (0..run.steps).flat_map(|position| run.tunable(id, position));
            let first = values.next().unwrap_or(tunable.default);
            if values.any(|value| value != first) {
                changing.push(id);
            } else if read.contains(&id) || first != tunable.default {
                steady.push((id, first));
            }
        }
        steady.sort_by_key(|&(id, value)| value == model.spec[id].default);
        let left_out = changing.len().saturating_sub(MOST_COLUMNS) + steady.len().saturating_sub(MOST_NAMED);
        changing.truncate(MOST_COLUMNS);
        steady.truncate(MOST_NAMED);
        Self { changing, steady, left_out }
    }

    /// The line below the table, such as `(parameters: gain = 0)`.
    pub fn note(&self, spec: &Spec) -> Option<String> {
        let steady = self
            .steady
            .iter()
            .map(|&(id, value)| format!("{} = {}", spec[id].name, spec.shown_tunable(id, value)));
        let changing = self.changing.iter().map(|&id| format!("{} changes", spec[id].name));
        let more = (self.left_out > 0).then(|| format!("and {}", counted(self.left_out, "more parameter")));
        let parts: Vec<String> = steady.chain(changing).chain(more).collect();
        (!parts.is_empty()).then(|| format!("(parameters: {})", parts.join(", ")))
    }
}
