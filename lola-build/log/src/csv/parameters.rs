//! The columns that parameters follow. A file need have none, and an empty cell changes nothing.

use super::cell::{self, Flaw};
use super::header::Header;
use super::records::Records;
use super::variant::VariantCells;
use crate::error::{Problem, Result};
use crate::number::DecimalMark;
use crate::parameter::{LoggedChange, PendingChanges};
use crate::query::{Basis, Request};
use crate::remarks::Remarks;
use crate::time::Nanos;
use crate::value::Word;
use crate::wording::shown;

struct ParameterColumn {
    parameter: usize,
    column: usize,
    latest: Option<Word>,
}

pub struct ParameterColumns<'a> {
    requests: &'a [Request],
    columns: Vec<ParameterColumn>,
    variants: VariantCells,
    pub changes: PendingChanges,
    /// Whether the latest row has a value for any parameter.
    pub has_value: bool,
}

impl<'a> ParameterColumns<'a> {
    pub fn new(requests: &'a [Request]) -> Self {
        Self {
            requests,
            columns: Vec::new(),
            variants: VariantCells::default(),
            changes: PendingChanges::default(),
            has_value: false,
        }
    }

    /// Finds the column that has exactly the origin of each parameter as its name, or else the parameter's own.
    #[cold]
    pub fn bind(&mut self, header: &Header, remarks: &mut Remarks) -> Result<()> {
        for (parameter, request) in self.requests.iter().enumerate() {
            let name = shown(&request.input);
            let is_in_header = |wanted: &&str| header.names.iter().any(|name| name == wanted);
            let Some(wanted) = request.sources().chain([request.input.as_str()]).find(is_in_header) else {
                if request.basis != Basis::Name {
                    remarks.warn(format!(
                        "it has no column {}, so {name} keeps its default; give it a value with `--set {}=VALUE`",
                        shown(&request.origin),
                        request.input
                    ));
                }
                continue;
            };
            let mut columns = (0..header.names.len()).filter(|&column| header.names[column] == *wanted);
            self.columns.extend(columns.next().map(|column| ParameterColumn {
                parameter,
                column,
                latest: None,
            }));
            if columns.next().is_some() {
                let cause = format!("two columns are named {} (for the parameter {name})", shown(wanted));
                return Err(Problem::new(cause, "rename one"));
            }
            remarks.note(format!("the parameter {name} follows the column {}", shown(wanted)));
        }
        Ok(())
    }

    /// Takes the values of the current record, whose time is `nanos`.
    #[inline]
    pub fn read(
        &mut self,
        records: &Records,
        mark: Option<DecimalMark>,
        nanos: Nanos,
        remarks: &mut Remarks,
    ) -> Result<()> {
        self.has_value = false;
        for own in &mut self.columns {
            let Some(cell) = records.cells.get(own.column) else { continue };
            let request = &self.requests[own.parameter];
            let text = cell.text(records.record());
            let value = match request.enumeration.as_ref().filter(|_| !matches!(&*text, "" | "#")) {
                Some(enumeration) => {
                    let variant = self.variants.read(request, enumeration, &text, records.line, remarks);
                    Some(variant.map_err(|problem| problem.in_column(&request.input))?)
                }
                None => parse(request, &text, mark)?,
            };
            let Some(value) = value else { continue };
            self.has_value = true;
            if own.latest.replace(value) != Some(value) {
                let place = format!("on line {}", records.line);
                self.changes.0.push_back(LoggedChange::new(own.parameter, value, Some(nanos), place));
            }
        }
        Ok(())
    }
}

fn parse(request: &Request, text: &str, mark: Option<DecimalMark>) -> Result<Option<Word>> {
    let parsed = match cell::parse(text.as_bytes(), request.ty, mark) {
        // No input has shown the file's decimal mark yet, and a point is taken for one.
        Err(Flaw::OtherMark(DecimalMark::Point)) if mark.is_none() => {
            cell::parse(text.as_bytes(), request.ty, Some(DecimalMark::Point))
        }
        parsed => parsed,
    };
    match parsed {
        Ok(value) => Ok(Some(value.word())),
        Err(Flaw::NoValue) => Ok(None),
        Err(flaw) => Err(flaw.problem(text, request.ty, &request.input).in_column(&request.input)),
    }
}
