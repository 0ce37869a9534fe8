//! Writes a trace as a log.

use super::spec::{Spec, Trace};
use crate::{Type, Value};

impl Spec {
    /// `trace` as CSV, with the names of the inputs as its header. If it sets parameters, they have columns too.
    pub fn csv(&self, trace: &Trace) -> String {
        let inputs = self.inputs().count();
        let has_changes = trace.iter().any(|row| row.len() > inputs);
        let rows = trace.iter().enumerate().map(|(number, row)| {
            let cells =
                self.inputs().zip(row).flat_map(|(input, value)| input.ty.cells(Some(*value), number));
            let settings = (row.len() > inputs).then(|| &row[inputs..]);
            let tunables = has_changes.then(|| self.cells_of_tunables(settings, number));
            cells.chain(tunables.into_iter().flatten()).collect()
        });
        std::iter::once(self.columns(has_changes)).chain(rows).map(|cells| cells.join(",") + "\n").collect()
    }

    pub(crate) fn columns(&self, with_tunables: bool) -> Vec<String> {
        let inputs = self.inputs().flat_map(|input| input.ty.columns(&input.name));
        let tunables = self.tunables.iter().filter(|_| with_tunables);
        inputs.chain(tunables.flat_map(|tunable| tunable.ty.columns(&tunable.name))).collect()
    }

    pub(crate) fn cells_of_tunables(&self, settings: Option<&[Value]>, row: usize) -> Vec<String> {
        let tunables = self.tunables.iter().enumerate();
        tunables.flat_map(|(at, tunable)| tunable.ty.cells(settings.map(|values| values[at]), row)).collect()
    }
}

impl Type {
    /// The cells of `value` in the row with the number `row`. Every other row has numbers for variants.
    pub(crate) fn cells(self, value: Option<Value>, row: usize) -> Vec<String> {
        let Some(value) = value else { return vec![String::new(); self.columns("").len()] };
        let cell = |scalar| match scalar {
            Value::Enum(_, variant) if row % 2 == 1 => variant.number.to_string(),
            _ => scalar.to_string(),
        };
        value.scalars().into_iter().map(cell).collect()
    }
}
