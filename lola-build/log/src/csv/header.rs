//! Finds the header: the first line that names every wanted column, with whichever delimiter.

use super::columns::{Names, Share, WantedColumn};
use super::records::{Peeked, Records};
use super::split::Delimiter;
use super::{array, cell, clock, variant};
use crate::error::{Problem, Result};
use crate::number::looks_like_value;
use crate::options::can_delimit;
use crate::time::{self, Unit};
use crate::value::IntType;

/// The delimiters to try. Of two that fit equally well, the earlier is the less likely to be part of a name.
const DELIMITERS: [u8; 3] = *b"\t;,";
pub const MOST_LINES_ABOVE: u64 = 1000;
/// If a pipe stalls after this many lines of values, no header is to come.
const MOST_ROWS_ABOVE: usize = 3;

pub struct Header {
    pub line: u64,
    pub delimiter: Delimiter,
    pub names: Vec<String>,
    /// The index of each wanted column.
    pub bound: Vec<usize>,
    /// For each wanted column, the element to take from an array.
    pub elements: Vec<Option<u32>>,
    /// Whether the file has a header. Without one, `line` is the first row's and the names are numbers.
    pub is_written: bool,
}

/// Whether a cell belongs in a row rather than in a header.
pub fn is_data(text: &str) -> bool {
    looks_like_value(text)
        || time::parse(text.as_bytes(), Unit::SECONDS).is_some()
        || array::is_array(text.as_bytes())
}

/// A line that may be the header, split by one delimiter.
pub struct Candidate {
    pub line: u64,
    delimiter: Delimiter,
    pub names: Names,
    /// The number of wanted columns that it has.
    found: usize,
    /// Every wanted column is asked for by number, and one that an input reads holds a value.
    is_row: bool,
}

impl Candidate {
    /// The best way to split the current record, which is left split that way. `None` at the end.
    pub fn best(records: &mut Records, wanted: &[WantedColumn], given: Delimiter) -> Result<Option<Self>> {
        let choices = if given.is_some() {
            vec![given]
        } else {
            [None].into_iter().chain(DELIMITERS.map(Some)).collect()
        };
        let mut best: Option<Self> = None;
        for delimiter in choices {
            let names = match peek(records, delimiter)? {
                Peeked::End => return Ok(None),
                Peeked::Record => records.texts(),
                _ => vec![super::encoding::decode(records.record()).into_owned()],
            };
            let names = Names::new(names);
            let found = names.count_found(wanted);
            let is_row = is_row(&names, wanted);
            let candidate = Self { line: records.line, delimiter, found, is_row, names };
            // A row has no names to judge by, and its commas may be decimal marks.
            let is_settled =
                |best: &Self| best.is_row && best.delimiter.is_some() && best.names.names.len() > 1;
            if best.as_ref().is_none_or(|best| !is_settled(best) && candidate.rank() > best.rank()) {
                best = Some(candidate);
            }
        }
        peek(records, best.as_ref().and_then(|best| best.delimiter))?;
        Ok(best)
    }

    fn rank(&self) -> (usize, usize) {
        (self.found, self.names.names.len())
    }

    fn filled(&self) -> impl Iterator<Item = &String> {
        self.names.names.iter().filter(|name| !name.is_empty())
    }

    pub fn has_values(&self) -> bool {
        self.filled().any(|name| looks_like_value(name))
    }

    pub fn is_values(&self) -> bool {
        // No column is named by a date or a time of day.
        let is_time = |name: &String| is_data(name) && !looks_like_value(name);
        2 * self.filled().filter(|name| is_data(name)).count() > self.filled().count()
            || self.filled().next().is_some_and(is_time)
    }

    /// Whether it has every wanted column, and not just because they are wanted by number.
    pub fn names_all(&self, wanted: &[WantedColumn]) -> bool {
        self.found == wanted.len() && wanted.iter().any(|each| !each.is_by_number())
    }

    pub fn into_header(self, wanted: &[WantedColumn]) -> Result<Header> {
        let matches = self.names.bind(wanted).map_err(|problem| problem.on_line(self.line))?;
        let (bound, elements) = matches.iter().map(|matched| (matched.column, matched.element)).unzip();
        Ok(Header {
            line: self.line,
            delimiter: self.delimiter,
            names: self.names.names,
            bound,
            elements,
            is_written: true,
        })
    }

    /// The header of a log that has none, and starts with this row.
    pub fn into_numbers(self, wanted: &[WantedColumn]) -> Result<Header> {
        let names = Names::new((1..=self.names.names.len()).map(|number| format!("@{number}")).collect());
        Ok(Header { is_written: false, ..Self { names, ..self }.into_header(wanted)? })
    }
}

fn is_row(cells: &Names, wanted: &[WantedColumn]) -> bool {
    let holds_value = |each: &WantedColumn| {
        let (Some((_, request)), [matched]) = (each.request, &cells.matches(each)[..]) else { return false };
        let text = &cells.names[matched.column];
        is_data(text)
            || variant::is_named_in(request, text)
            || text.starts_with("0x")
            || (text.starts_with(|c: char| c.is_ascii_digit()) && cell::is_hex(text.as_bytes()))
            || (matches!(&**text, "" | "#") && cells.names.iter().any(|cell| is_data(cell)))
            // A name such as `ID` is no hexadecimal number, but `ACC` would be.
            || (request.is_hex && cell::hex(text.as_bytes(), IntType::UInt64).is_ok() && text.contains(|c: char| c.is_ascii_digit()))
    };
    wanted.iter().all(WantedColumn::is_by_number)
        && cells.count_found(wanted) == wanted.len()
        && wanted.iter().any(holds_value)
}

fn peek(records: &mut Records, delimiter: Delimiter) -> Result<Peeked> {
    match records.peek(delimiter)? {
        Peeked::Stalled => peek(records, delimiter),
        peeked => Ok(peeked),
    }
}

/// Reads up to and with the header. Also returns the number of lines with text above it.
///
/// Of several files each has only some inputs, and then `wanted` loses the others. A file that `has_arrivals` need have none.
pub fn find(
    records: &mut Records,
    wanted: &mut Vec<WantedColumn>,
    share: Share,
    has_arrivals: bool,
    mut given: Delimiter,
) -> Result<(Header, u64)> {
    let is_input = |each: &WantedColumn| each.request.is_some();
    if share == Share::SomeInputs && wanted.iter().any(|each| is_input(each) && each.is_by_number()) {
        wanted.retain(|each| each.is_by_number() || !is_input(each));
    }
    let is_by_number = !wanted.is_empty() && wanted.iter().all(WantedColumn::is_by_number);
    let mut closest: Option<Candidate> = None;
    let mut lines_above = 0;
    let mut rows_above = Vec::new();
    while lines_above < MOST_LINES_ABOVE {
        if rows_above.len() >= MOST_ROWS_ABOVE && records.peek(given)? == Peeked::Stalled {
            break;
        }
        let Some(mut candidate) = Candidate::best(records, wanted, given)? else { break };
        let has = |each: &WantedColumn| !candidate.names.matches(each).is_empty();
        let names_time = || match wanted.iter().find(|each| !is_input(each)) {
            Some(time) => has(time),
            None => candidate.names.names.iter().any(|name| clock::is_named_like_time(name)),
        };
        if share == Share::SomeInputs
            && !is_by_number
            && !candidate.has_values()
            && (wanted.iter().any(|each| is_input(each) && has(each)) || (has_arrivals && names_time()))
        {
            wanted.retain(|each| has(each) || !is_input(each));
            candidate.found = wanted.len();
        }
        if is_by_number && candidate.found == wanted.len() && (candidate.is_row || candidate.is_values()) {
            return Ok((candidate.into_numbers(wanted)?, lines_above));
        }
        let announced = announced_delimiter(records.record());
        records.advance();
        if announced.is_some() {
            given = given.or(announced);
        } else if candidate.names_all(wanted) {
            return Ok((candidate.into_header(wanted)?, lines_above));
        } else if candidate.is_values() {
            rows_above.push(candidate.line);
            lines_above += 1;
        } else if candidate.filled().next().is_some() {
            if candidate.found == wanted.len() && rows_above.is_empty() {
                return Ok((candidate.into_header(wanted)?, lines_above));
            }
            if closest.as_ref().is_none_or(|closest| candidate.rank() > closest.rank()) {
                closest = Some(candidate);
            }
            lines_above += 1;
        }
    }
    let mut problem = match (closest, rows_above.first()) {
        (Some(closest), _) => closest.names.missing(wanted).on_line(closest.line),
        (None, Some(&line)) => Problem::new(
            "the log has no header",
            "add a first line that names the columns, or number them with `--map INPUT=@2`",
        )
        .on_line(line),
        (None, None) if wanted.is_empty() => Problem::new(
            "the log is empty",
            "a spec without inputs takes a step for each row, so give it a header and rows, such as a counter's",
        ),
        (None, None) => Problem::new("the log is empty", "check the program or export that wrote it"),
    };
    problem.is_no_header = true;
    Err(problem)
}

/// Whether a line that names every wanted column comes before any row, so that `header` was part of a preamble.
pub fn comes_again(records: &mut Records, header: &Header, wanted: &[WantedColumn]) -> Result<bool> {
    let texts = records.texts();
    if header.bound.iter().any(|&column| texts.get(column).is_some_and(|text| is_data(text))) {
        return Ok(false);
    }
    let mut verdict = None;
    let mut lines = records.line;
    records.look_ahead(header.delimiter, |record, cells| {
        let text = |column: usize| cells.get(column).map(|cell| cell.text(record).trim().to_owned());
        lines += 1;
        if verdict.is_none() {
            let is_row = header.bound.iter().any(|&column| text(column).is_some_and(|text| is_data(&text)));
            let names = Names::new((0..cells.len()).filter_map(text).collect());
            let is_header =
                names.count_found(wanted) == wanted.len() && !names.names.iter().any(|name| is_data(name));
            verdict = (is_row || is_header || lines > MOST_LINES_ABOVE).then_some(is_header);
        }
    })?;
    Ok(verdict == Some(true))
}

/// The delimiter in a line like Excel's `sep=;`.
fn announced_delimiter(line: &[u8]) -> Delimiter {
    let line = line.strip_prefix(b"\"").and_then(|line| line.strip_suffix(b"\"")).unwrap_or(line);
    match line.split_at_checked(4)? {
        (key, &[delimiter]) if key.eq_ignore_ascii_case(b"sep=") => {
            Some(delimiter).filter(|&byte| can_delimit(byte))
        }
        _ => None,
    }
}
