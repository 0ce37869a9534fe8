//! Checks that a record's cells lie under the header's names.

use super::header::Header;
use super::records::Records;
use crate::error::{Problem, Result};
use crate::number::looks_like_value;
use crate::remarks::Remarks;
use crate::wording::{counted, shown};

/// How many cells a row may have.
pub struct Widths {
    header: usize,
    /// The width of the header without its unnamed last columns.
    named: usize,
    /// The width up to the last column that is read.
    pub needed: usize,
    /// The width of the shortest row so far.
    least: usize,
    /// The width of the first row, which may differ from the header's by empty cells at the end.
    usual: Option<usize>,
}

impl Widths {
    pub fn new(header: &Header) -> Self {
        let last_named = header.names.iter().rposition(|name| !name.is_empty());
        let named = header.bound.iter().copied().chain(last_named).max().map_or(0, |last| last + 1);
        let needed = header.bound.iter().max().map_or(1, |last| last + 1);
        Self { header: header.names.len(), named, needed, least: named, usual: None }
    }

    /// Whether the row ends before named columns that nothing reads. Without a line end it was cut off, unless others end there too.
    #[inline]
    pub fn admits_short(&mut self, records: &Records) -> bool {
        let width = records.cells.len();
        let is_short = (self.needed..self.named).contains(&width)
            && (width >= self.least || !records.lacks_line_end())
            && self.usual.is_none_or(|usual| usual <= self.header);
        if is_short {
            self.least = self.least.min(width);
            self.usual.get_or_insert(self.header);
        }
        is_short
    }

    #[inline]
    pub fn check(&mut self, records: &Records, header: &Header, remarks: &mut Remarks) -> Result<()> {
        let width = records.cells.len();
        if width == self.header && self.usual == Some(width) {
            Ok(())
        } else {
            self.check_closely(records, header, remarks)
        }
    }

    fn check_closely(&mut self, records: &Records, header: &Header, remarks: &mut Remarks) -> Result<()> {
        let width = records.cells.len();
        let mut unnamed = records.cells.iter().skip(self.named);
        let is_padded = width >= self.named.max(self.needed)
            && unnamed.all(|cell| cell.bytes(records.record()).is_empty());
        let cells = counted(width as u64, "cell");
        match self.usual {
            _ if width != self.header && !is_padded => {}
            // Padding on some rows only could as well be a shifted row that ends in an empty cell.
            Some(usual) if usual != width && header.delimiter == Some(b',') => {
                let cause = format!("the row has {cells}, but the first row has {usual}");
                return Err(Problem::new(
                    cause,
                    "end all rows alike, and check that no decimal comma splits a number",
                ));
            }
            Some(_) => return Ok(()),
            None => {
                if width > self.header {
                    remarks.note(format!(
                        "line {}: the empty cells past the header's last column are ignored",
                        records.line
                    ));
                }
                self.usual = Some(width);
                return Ok(());
            }
        }
        let first = if header.is_written { "the header" } else { "the first row" };
        let cause = format!("the row has {cells}, but {first} on line {} has {}", header.line, self.header);
        Err(match header.names.get(width) {
            Some(name) => Problem::new(
                format!("{cause}; it reads {}", shown(&super::encoding::decode(records.record()))),
                "complete the row, or delete it if it is a remark or was cut off",
            )
            .in_column(name),
            None if header.delimiter == Some(b',') => Problem::new(
                cause,
                "a decimal comma or thousands separator splits a number in two; export with decimal points \
                 or with semicolons between cells, and quote text that holds a comma",
            ),
            None => Problem::new(
                cause,
                "name every column in the header, and quote text that holds the separator",
            ),
        })
    }
}

/// Refuses a first row that another delimiter splits as well as it does the header. Read with commas,
/// `height, m;time` and `1,5;0` would give a height of 1.
pub fn check_delimiter(records: &Records, header: &Header) -> Result<()> {
    let cells = records.texts();
    let count =
        |texts: &[String], other: char| texts.iter().map(|text| text.matches(other).count()).sum::<usize>();
    let rival = [';', '\t'].into_iter().find(|&other| {
        count(&header.names, other) > 0 && count(&header.names, other) == count(&cells, other)
    });
    match rival.filter(|_| header.delimiter == Some(b',')) {
        Some(other) => Err(Problem::new(
            format!(
                "it is ambiguous whether commas or {} separate the cells",
                if other == ';' { "semicolons" } else { "tabs" }
            ),
            "name the separator with `--delimiter`",
        )),
        None => Ok(()),
    }
}

/// Whether a record is a row of units.
pub enum Units {
    /// Every cell is like `[m]` or `(m/s)`.
    Certain,
    /// No cell is a value.
    Possible,
    No,
}

pub fn units(records: &Records) -> Units {
    let cells = records.texts();
    let is_bracketed = |cell: &String| {
        let inside = |open, close| cell.strip_prefix(open)?.strip_suffix(close);
        // Accountants write -5 as (5), and C writes a missing string as (null).
        let is_unit = |unit: &str| {
            !looks_like_value(unit) && !["null", "none", "n/a", "na"].contains(&&*unit.to_lowercase())
        };
        inside('[', ']').or_else(|| inside('(', ')')).is_some_and(is_unit)
            && (cell == "[]" || !super::array::is_array(cell.as_bytes()))
    };
    if cells.iter().any(|cell| looks_like_value(cell)) || cells.iter().all(|cell| matches!(&**cell, "" | "#"))
    {
        Units::No
    } else if cells.iter().any(is_bracketed)
        && cells.iter().all(|cell| is_bracketed(cell) || matches!(&**cell, "" | "-"))
    {
        Units::Certain
    } else {
        Units::Possible
    }
}
