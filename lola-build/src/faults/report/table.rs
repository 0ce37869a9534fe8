//! A witness as a small table.

use crate::diagnostic::{clip, counted};
use crate::faults::findings::Witness;
use crate::faults::model::{Model, Site};
use crate::faults::replay::Run;
use crate::ir::{Role, StreamId};
use std::collections::BTreeSet;

const MOST_INPUTS: usize = 6;
const MOST_OUTPUTS: usize = 3;
/// A longer trace shows only its ends, the fault's surroundings, and the positions that it reads.
const MOST_ROWS: usize = 8;
const NAME_CHARS: usize = 24;

pub fn table(model: &Model, site: &Site, run: &Run, witness: &Witness) -> String {
    let spec = model.spec;
    let operands: Vec<_> = model.reads_in(site, site.operation.whole.0).collect();
    let read: BTreeSet<StreamId> = operands.iter().map(|edge| edge.stream).collect();
    let mut inputs: Vec<StreamId> =
        model.cone([site.stream]).into_iter().filter(|&id| spec[id].role == Role::Input).collect();
    inputs.sort_by_key(|id| !read.contains(id));
    let hidden = inputs.len().saturating_sub(MOST_INPUTS);
    inputs.truncate(MOST_INPUTS);
    inputs.sort();
    let outputs = read.iter().copied().filter(|&id| spec[id].role != Role::Input && id != site.stream);
    let columns: Vec<StreamId> =
        inputs.into_iter().chain(outputs.take(MOST_OUTPUTS)).chain([site.stream]).collect();

    let (steps, at) = (witness.trace.steps, witness.position);
    let far =
        operands.iter().take(MOST_OUTPUTS).filter_map(|edge| at.checked_add_signed(edge.offset as isize));
    let positions: BTreeSet<usize> = match steps {
        ..=MOST_ROWS => (0..steps).collect(),
        _ => [0, 1, at.saturating_sub(1), at, steps - 1]
            .into_iter()
            .chain(far)
            .filter(|&at| at < steps)
            .collect(),
    };

    let names = columns.iter().map(|&id| clip(&spec[id].name, NAME_CHARS));
    let mut rows = vec![(Vec::from_iter(std::iter::once("position".to_owned()).chain(names)), "")];
    for &position in &positions {
        if position > 0 && !positions.contains(&(position - 1)) {
            rows.push((vec!["...".to_owned()], ""));
        }
        let cells = columns.iter().map(|&id| run.value(id, position).to_string());
        let mark = if position == at { "  <- fault" } else { "" };
        rows.push((std::iter::once(position.to_string()).chain(cells).collect(), mark));
    }
    let width =
        |column: usize| rows.iter().filter_map(|(cells, _)| Some(cells.get(column)?.chars().count())).max();
    let lines = rows.iter().map(|(cells, mark)| {
        let padded =
            cells.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column).unwrap_or(0)));
        padded.collect::<Vec<_>>().join("  ") + mark
    });
    let more =
        (hidden > 0).then(|| format!("(and {}; `--witness` saves all)", counted(hidden, "more input")));
    lines.chain(more).collect::<Vec<_>>().join("\n")
}
