//! A witness as a small table.

use super::tunable::NeededTunables;
use crate::diagnostic::{clip, counted};
use crate::faults::findings::Witness;
use crate::faults::model::SpecModel;
use crate::faults::replay::Replay;
use crate::faults::trace::{Trace, seconds};
use crate::ir::{Role, StreamId};
use crate::plan::Edge;
use std::collections::BTreeSet;

const MOST_INPUTS: usize = 6;
const MOST_OUTPUTS: usize = 3;
const MOST_INSTANCES: usize = 3;
/// A longer trace shows only its ends, the fault's surroundings, and the positions that it reads.
const MOST_ROWS: usize = 8;
const NAME_CHARS: usize = 24;

/// What a witness is about.
pub struct Subject<'a> {
    pub stream: StreamId,
    pub operands: Vec<&'a Edge>,
    /// The word beside the row at which it goes wrong.
    pub mark: &'static str,
}

pub fn table(model: &SpecModel, subject: &Subject, run: &Replay, witness: &Witness) -> String {
    let spec = model.spec;
    let operands = &subject.operands;
    let read = written_behind(model, operands.iter().map(|edge| edge.stream));
    let own = spec[subject.stream].owner().unwrap_or(subject.stream);
    let cone = model.cone([subject.stream]);
    let mut inputs: Vec<StreamId> =
        spec.written_inputs().map(|(id, _)| id).filter(|id| cone.contains(id)).collect();
    let tunables = NeededTunables::of(model, run, &cone);
    let all_inputs = inputs.len();
    // Of many elements, those that the witness leaves at 0 say the least.
    let is_idle =
        |id: StreamId| spec.tuple(id).is_some() && run.values(id).all(|(_, value)| value.bits() == 0);
    if all_inputs > MOST_INPUTS {
        inputs.retain(|&id| read.contains(&id) || !is_idle(id));
    }
    inputs.sort_by_cached_key(|&id| (!read.contains(&id), is_idle(id)));
    inputs.truncate(MOST_INPUTS);
    let hidden = all_inputs - inputs.len();
    inputs.sort();
    let outputs = read.iter().copied().filter(|&id| spec[id].role != Role::Input && id != own);
    // The value of an assertion or a requirement is its alarm, which would read as the opposite of what it states.
    let is_stated = model.is_stated(own);
    let columns: Vec<StreamId> = inputs
        .into_iter()
        .chain(outputs.take(MOST_OUTPUTS))
        .chain((spec[own].owner().is_none() && !is_stated).then_some(own))
        .collect();

    // Of a timed run, only the instants at which a column has a value.
    let at = witness.position;
    let has_values =
        |&position: &usize| position == at || columns.iter().any(|&id| run.value(id, position).is_some());
    let shown: Vec<usize> = (0..run.steps).filter(has_values).collect();
    let count = shown.len();
    let at_fault = shown.partition_point(|&position| position < at);
    let far = operands
        .iter()
        .take(MOST_OUTPUTS)
        .filter_map(|edge| at_fault.checked_add_signed(edge.offset as isize));
    let near = [0, 1, at_fault.saturating_sub(1), at_fault, count.saturating_sub(1)];
    let indices: BTreeSet<usize> = match count {
        ..=MOST_ROWS => (0..count).collect(),
        _ => near.into_iter().chain(far).filter(|&index| index < count).collect(),
    };

    let first = if spec.is_timed { Trace::time_column(spec) } else { "position".to_owned() };
    let name = |id: StreamId| {
        if let Role::Trigger(_) = spec[id].role { spec.name_in_faults(id) } else { &spec[id].name }
    };
    let names =
        tunables.changing.iter().map(|&id| spec[id].name.as_str()).chain(columns.iter().map(|&id| name(id)));
    let names = names.map(|name| clip(name, NAME_CHARS));
    let arrow = format!("  <- {}", subject.mark);
    let mut rows = vec![(Vec::from_iter(std::iter::once(first).chain(names)), "")];
    for &index in &indices {
        if index > 0 && !indices.contains(&(index - 1)) {
            rows.push((vec!["...".to_owned()], ""));
        }
        let position = shown[index];
        let cells = columns.iter().map(|&id| {
            let mut values = run.values_at(id, position).map(|value| spec.shown(id, value).to_string());
            let first = Vec::from_iter(values.by_ref().take(MOST_INSTANCES));
            first.join(",") + if values.next().is_some() { ",..." } else { "" }
        });
        let mark = if position == at { &arrow } else { "" };
        let first = run.time(position).map_or_else(|| position.to_string(), seconds);
        let set = tunables
            .changing
            .iter()
            .flat_map(|&id| Some(spec.shown_tunable(id, run.tunable(id, position)?).to_string()));
        rows.push((std::iter::once(first).chain(set).chain(cells).collect(), mark));
    }
    let width =
        |column: usize| rows.iter().filter_map(|(cells, _)| Some(cells.get(column)?.chars().count())).max();
    let lines = rows.iter().map(|(cells, mark)| {
        let padded =
            cells.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column).unwrap_or(0)));
        (padded.collect::<Vec<_>>().join("  ") + mark).trim_end().to_owned()
    });
    let more =
        (hidden > 0).then(|| format!("(and {}; `--witness` saves all)", counted(hidden, "more input")));
    lines.chain(more).chain(tunables.note(spec)).collect::<Vec<_>>().join("\n")
}

/// `streams`, with each hidden one replaced by the written streams that it reads.
fn written_behind(model: &SpecModel, streams: impl Iterator<Item = StreamId>) -> BTreeSet<StreamId> {
    let mut pending: Vec<StreamId> = streams.collect();
    let mut seen = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if seen.insert(id) && model.spec[id].owner().is_some() {
            pending.extend(model.reads(id).iter().map(|edge| edge.stream));
        }
    }
    seen.into_iter().filter(|&id| model.spec[id].owner().is_none()).collect()
}
