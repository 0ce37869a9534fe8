//! The autopilot's own parameters, which a ULog file has in `P` records and a DataFlash file in `PARM` messages.

use super::field;
use crate::error::{Problem, Result};
use crate::parameter::{LoggedChange, PendingChanges};
use crate::query::{Basis, Request};
use crate::remarks::Remarks;
use crate::time::Seconds;
use crate::value::Value;
use crate::wording::{Suggester, counted, shown};
use std::collections::BTreeSet;

/// What the origin of a request starts with.
const PREFIX: &str = "parameters.";
/// So many names are kept to find the nearest.
const MOST_NAMES: usize = 10_000;
const MOST_CHANGES: usize = 1_000_000;

/// The values that a log has for the requested parameters.
#[derive(Default)]
pub struct LoggedParameters<'a> {
    requests: &'a [Request],
    /// For each request and each of its sources, the values with their times, in the order of the files.
    values: Vec<Vec<Vec<(i64, Value)>>>,
    count: usize,
    names: BTreeSet<String>,
}

impl<'a> LoggedParameters<'a> {
    pub fn new(requests: &'a [Request]) -> Self {
        let values = requests.iter().map(|request| vec![Vec::new(); request.sources().count()]);
        Self { requests, values: values.collect(), ..Self::default() }
    }

    #[inline]
    pub fn are_wanted(&self) -> bool {
        !self.requests.is_empty()
    }

    /// Takes a value that holds from the time `nanos`.
    #[cold]
    pub(super) fn add(&mut self, name: &str, value: Value, nanos: i64) -> Result<()> {
        if self.names.len() < MOST_NAMES {
            self.names.insert(name.to_owned());
        }
        let sources = self.requests.iter().flat_map(Request::sources);
        for (source, values) in sources.zip(self.values.iter_mut().flatten()) {
            if source.strip_prefix(PREFIX) == Some(name) {
                values.push((nanos, value));
                self.count += 1;
            }
        }
        if self.count > MOST_CHANGES {
            let cause = "the log is past the limit of 1,000,000 values of parameters";
            return Err(Problem::new(cause, "give the parameters fixed values with `--set`"));
        }
        Ok(())
    }

    /// Whether the log has had a value for any request.
    pub fn have_values(&self) -> bool {
        self.count > 0
    }

    /// The changes in order of time. The first value of each parameter holds from the start.
    pub fn changes(&mut self, remarks: &mut Remarks) -> Result<PendingChanges> {
        let mut changes = Vec::new();
        for (number, request) in self.requests.iter().enumerate() {
            let mut sources = request.sources().zip(std::mem::take(&mut self.values[number]));
            let (source, mut values) = sources.find(|(_, values)| !values.is_empty()).unwrap_or_default();
            values.sort_by_key(|&(nanos, _)| nanos);
            values.dedup_by_key(|(_, value)| value.word());
            let name = shown(&request.input);
            let origin = shown(source);
            let Some(&(_, first)) = values.first() else {
                self.report_missing(request, remarks)?;
                continue;
            };
            remarks.note(match values.len() - 1 {
                0 => format!("the parameter {name} is {origin}, which is {first} throughout"),
                count => {
                    let times = counted(count, "time");
                    format!("the parameter {name} is {origin}, which starts as {first} and changes {times}")
                }
            });
            for (index, (nanos, value)) in values.into_iter().enumerate() {
                let from = (index > 0).then_some(nanos.into());
                let place =
                    from.map_or("at the start".into(), |from| format!("at the time {} s", Seconds(from)));
                if let Some(enumeration) = &request.enumeration {
                    let word =
                        enumeration.of_number(value, &format!("{value}, which {origin} is {place},"))?;
                    changes.push(LoggedChange::new(number, word, from, place));
                    continue;
                }
                let converted = field::convert(value, request.ty).ok_or_else(|| {
                    let cause = format!("{origin} is {value} {place}, which does not fit {}", request.ty);
                    Problem::new(cause, format!("declare the parameter {name} as {}", value.ty()))
                })?;
                changes.push(LoggedChange::new(number, converted.word(), from, place));
            }
        }
        changes.sort_by_key(|change| change.from);
        Ok(PendingChanges(changes.into()))
    }

    /// A name that the log's parameters lack is likely misspelt. A log without any may be one that was converted.
    fn report_missing(&self, request: &Request, remarks: &mut Remarks) -> Result<()> {
        let name = shown(&request.input);
        let origin = shown(&request.origin);
        let set = format!("give it a value with `--set {}=VALUE`", request.input);
        if request.basis == Basis::Name {
            return Ok(());
        } else if self.names.is_empty() {
            remarks
                .warn(format!("it has no parameters such as {origin}, so {name} keeps its default; {set}"));
            return Ok(());
        }
        let wanted = request.origin.strip_prefix(PREFIX).unwrap_or(&request.origin);
        let cause = format!("the log has no parameter {origin} (for {name})");
        Err(match Suggester::new().closest(wanted, self.names.iter().map(String::as_str)) {
            Some(closest) => {
                Problem::new(cause, format!("did you mean {}?", shown(&format!("{PREFIX}{closest}"))))
                    .or(&set)
            }
            None => Problem::new(cause, format!("a parameter follows `{PREFIX}NAME`")).or(&set),
        })
    }
}
