//! Finds the header: the first line that names every wanted column, with whichever delimiter.

use super::cell::looks_like_value;
use super::columns::{Names, Wanted};
use super::records::{Peeked, Records};
use super::split::Delimiter;
use crate::log::problem::{Problem, Result};

/// Of two that fit equally well, the earlier is the less likely to be part of a name.
const DELIMITERS: [u8; 3] = *b"\t;,";
const MOST_LINES_ABOVE: u64 = 1000;
/// After this many lines of values, no header is to come.
const MOST_ROWS_ABOVE: usize = 3;

pub struct Header {
    pub line: u64,
    pub delimiter: Delimiter,
    pub names: Vec<String>,
    /// The index of each wanted column.
    pub bound: Vec<usize>,
}

/// One way to split one line.
pub struct Candidate {
    line: u64,
    delimiter: Delimiter,
    names: Names,
    found: usize,
}

impl Candidate {
    /// The best way to split the current record, which is left split that way. `None` at the end.
    pub fn best(records: &mut Records, wanted: &[Wanted], given: Delimiter) -> Result<Option<Self>> {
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
            let candidate = Self { line: records.line, delimiter, found: names.count_found(wanted), names };
            if best.as_ref().is_none_or(|best| candidate.rank() > best.rank()) {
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

    fn is_values(&self) -> bool {
        2 * self.filled().filter(|name| looks_like_value(name)).count() > self.filled().count()
    }

    /// Whether it has every wanted column, and not just because they are wanted by number.
    pub fn names_all(&self, wanted: &[Wanted]) -> bool {
        self.found == wanted.len() && wanted.iter().any(|each| each.index().is_none())
    }

    pub fn into_header(self, wanted: &[Wanted]) -> Result<Header> {
        let bound = self.names.bind(wanted).map_err(|problem| problem.on_line(self.line))?;
        Ok(Header { line: self.line, delimiter: self.delimiter, names: self.names.names, bound })
    }
}

fn peek(records: &mut Records, delimiter: Delimiter) -> Result<Peeked> {
    match records.peek(delimiter)? {
        Peeked::Stalled => peek(records, delimiter),
        peeked => Ok(peeked),
    }
}

/// Reads up to and with the header. Also returns the number of lines with text above it.
pub fn find(records: &mut Records, wanted: &[Wanted], mut given: Delimiter) -> Result<(Header, u64)> {
    let mut closest: Option<Candidate> = None;
    let (mut lines_above, mut rows_above) = (0, Vec::new());
    while lines_above < MOST_LINES_ABOVE && rows_above.len() < MOST_ROWS_ABOVE {
        let Some(candidate) = Candidate::best(records, wanted, given)? else { break };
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
    Err(match (closest, rows_above.first()) {
        (Some(closest), _) => closest.names.missing(wanted).on_line(closest.line),
        (None, Some(&line)) => {
            Problem::new("the log has no header", "add a first line that names the columns").on_line(line)
        }
        (None, None) if wanted.is_empty() => Problem::new(
            "the log is empty",
            "a spec without inputs takes a step for each row, so give it a header and rows, such as a counter's",
        ),
        (None, None) => Problem::new("the log is empty", "check the program or export that wrote it"),
    })
}

/// Excel's `sep=;`.
fn announced_delimiter(line: &[u8]) -> Delimiter {
    let line = line.strip_prefix(b"\"").and_then(|line| line.strip_suffix(b"\"")).unwrap_or(line);
    match line.split_at_checked(4)? {
        (key, &[delimiter]) if key.eq_ignore_ascii_case(b"sep=") => {
            Some(delimiter).filter(|&byte| can_delimit(byte))
        }
        _ => None,
    }
}

pub fn can_delimit(byte: u8) -> bool {
    matches!(byte, b'\t' | b' ') || (byte.is_ascii_punctuation() && !b"\".+-".contains(&byte))
}
