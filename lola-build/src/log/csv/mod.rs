//! Reads a CSV log row by row, in the forms that loggers and spreadsheets write.
//!
//! Whatever could be read in two ways is refused, and whatever is passed over gets a note.

mod cell;
mod clock;
mod columns;
mod encoding;
mod header;
mod mark;
mod notes;
mod records;
mod shape;
mod split;

pub use columns::{Mapping, Wanted, wanted};
pub use encoding::unreadable;
pub use header::can_delimit;

use super::bytes::Bytes;
use super::number::{Mark, Number};
use super::problem::{Problem, Result, shown};
use super::time::{Form, Nanos, Unit};
use super::{Next, Options, Remarks, Row};
use crate::diagnostic::{clip, counted};
use crate::ir::{Type, Value, Word};
use cell::Flaw;
use clock::TimeColumn;
use header::{Candidate, Header};
use notes::Notes;
use records::{Peeked, Records};
use shape::{Units, Widths};
use std::time::{Duration, Instant};

const MOST_LABEL_CHARS: usize = 64;
/// People leave out the last line end, but a program that does was stopped in mid-row.
const MOST_TYPED_LINES: u64 = 100;

/// Where the rows' times come from.
enum Clock {
    /// The rows need none, and `--time` only labels them.
    Unneeded,
    /// The header may yet turn out to be a title.
    Undecided,
    Column(TimeColumn),
    /// When they arrive on a pipe, since this moment.
    Wall(Instant),
}

pub struct Table<'a> {
    options: &'a Options,
    records: Records,
    wanted: Vec<Wanted>,
    header: Header,
    widths: Widths,
    types: Vec<Type>,
    mark: Option<Mark>,
    clock: Clock,
    has_rows: bool,
    has_skipped_units: bool,
    notes: Notes,
    pub remarks: Remarks,
}

impl<'a> Table<'a> {
    /// Reads up to the header. `wanted` has a column for each of `types`, and then that of `--time`.
    pub fn open(
        bytes: Bytes,
        (wanted, types): (Vec<Wanted>, Vec<Type>),
        needs_times: bool,
        options: &'a Options,
        mut remarks: Remarks,
    ) -> Result<Self> {
        let mut records = Records::new(encoding::Text::new(bytes)?);
        let (header, lines_above) = header::find(&mut records, &wanted, options.delimiter)?;
        if lines_above > 0 {
            let lines = counted(lines_above, "line");
            remarks.note(format!("skipped {lines} above the header on line {}", header.line));
        } else if wanted.iter().all(|each| each.index().is_some()) {
            remarks
                .note(format!("no column is read by name, so line {} is taken as the header", header.line));
        }
        Ok(Self {
            options,
            records,
            wanted,
            widths: Widths::new(&header),
            header,
            types,
            mark: options.decimal,
            clock: if needs_times { Clock::Undecided } else { Clock::Unneeded },
            has_rows: false,
            has_skipped_units: false,
            notes: Notes::default(),
            remarks,
        })
    }

    #[inline]
    pub fn read(&mut self, row: &mut Row) -> Result<Next> {
        loop {
            match self.records.peek(self.header.delimiter)? {
                Peeked::Record => {}
                Peeked::Stalled => return self.choose_clock().map(|()| Next::Stalled),
                Peeked::End => return Ok(Next::End),
                Peeked::UnclosedQuote => {
                    let remedy = "close the quote or remove it; inside quotes, write a quote as two";
                    return Err(
                        Problem::new("a quoted cell is not closed", remedy).on_line(self.records.line)
                    );
                }
            }
            let is_skipped = (self.records.is_empty() && self.skips_empty())
                || (!self.has_rows && self.skips_heading()?);
            if !is_skipped {
                self.choose_clock()?;
                self.read_row(row).map_err(|problem| self.explained(problem).on_line(self.records.line))?;
            }
            self.records.advance();
            if !is_skipped {
                return Ok(Next::Row);
            }
        }
    }

    #[inline]
    fn choose_clock(&mut self) -> Result<()> {
        if !matches!(self.clock, Clock::Undecided) {
            return Ok(());
        }
        let given = self.header.bound.get(self.types.len()).copied();
        let column = given.map_or_else(|| clock::obvious(&self.header), |column| Ok(Some(column)))?;
        self.clock = match (column, self.records.text.bytes.as_pipe()) {
            (Some(column), _) => {
                Clock::Column(TimeColumn::new(&self.header, column, given.is_none(), self.options.time_unit))
            }
            (None, Some(pipe)) => {
                self.remarks.note(
                    "no column is obviously the time, so it is the wall clock; `--time` names a column",
                );
                Clock::Wall(pipe.heard_until)
            }
            (None, None) => return Err(clock::missing(&self.header)),
        };
        Ok(())
    }

    /// Whether a cell may be without a value.
    fn allows_gaps(&self) -> bool {
        self.options.hold || !matches!(self.clock, Clock::Unneeded)
    }

    /// A blank line is no row. Nor is `,,`, as which spreadsheets save one, unless `--hold` fills it.
    fn skips_empty(&mut self) -> bool {
        let is_one_column = self.header.names.len() == 1;
        let is_blank = matches!(self.records.cells[..], [only] if !only.is_quoted);
        if !is_blank && self.options.hold && self.has_rows && !matches!(self.clock, Clock::Column(_)) {
            self.notes.wholly_held_rows.add(self.records.line);
            return false;
        }
        if !is_blank && is_one_column {
            return false;
        }
        if self.has_rows && (!is_blank || is_one_column) {
            self.notes.empty_rows.add(self.records.line);
        }
        true
    }

    /// Whether the record, which comes before any row, is a row of units or the true header.
    #[cold]
    fn skips_heading(&mut self) -> Result<bool> {
        let line = self.records.line;
        let given = self.options.delimiter;
        if let Some(candidate) = Candidate::best(&mut self.records, &self.wanted, given)?
            && candidate.names_all(&self.wanted)
            && !candidate.has_values()
        {
            self.remarks
                .note(format!("skipped line {}, a title above the header on line {line}", self.header.line));
            self.header = candidate.into_header(&self.wanted)?;
            self.widths = Widths::new(&self.header);
            if !matches!(self.clock, Clock::Unneeded) {
                self.clock = Clock::Undecided;
            }
            return Ok(true);
        }
        self.records.peek(self.header.delimiter)?;
        let units = shape::units(&self.records);
        if !self.has_skipped_units && (self.options.units_row || matches!(units, Units::Certain)) {
            self.remarks.note(format!("skipped line {line}, a row of units"));
            self.has_skipped_units = true;
            return Ok(true);
        }
        if given.is_none() {
            shape::check_delimiter(&self.records, &self.header).map_err(|problem| problem.on_line(line))?;
        }
        Ok(false)
    }

    #[inline]
    fn read_row(&mut self, row: &mut Row) -> Result<()> {
        self.widths.check(&self.records, &self.header, &mut self.remarks)?;
        for (input, slot) in row.values.iter_mut().enumerate() {
            let text = self.records.cells[self.header.bound[input]].bytes(self.records.record());
            *slot = match cell::parse(text, self.types[input], self.mark) {
                Ok(value) => Some(self.word(value)),
                Err(Flaw::NoValue) if self.allows_gaps() => None,
                Err(_) => self
                    .reconsider(input)
                    .map_err(|problem| problem.in_column(&self.header.names[self.header.bound[input]]))?,
            };
        }
        if let Some(column) = self.time_column() {
            self.read_time(column, row).map_err(|problem| problem.in_column(&self.header.names[column]))?;
        } else if let Some(now) = self.wall_clock() {
            row.nanos = now;
        }
        row.place.line = self.records.line;
        if self.records.last_line() > self.records.line {
            self.notes.multiline_rows.add(self.records.line);
        }
        if self.records.lacks_line_end() && self.records.line > MOST_TYPED_LINES {
            let line = self.records.line;
            self.remarks.note(format!("line {line} has no line end, so its last cell may be cut off"));
        }
        self.notes.inner_empty_rows = self.notes.empty_rows;
        self.has_rows = true;
        Ok(())
    }

    #[inline]
    fn word(&mut self, value: Value) -> Word {
        if matches!(value, Value::Float32(x) if x.is_nan())
            || matches!(value, Value::Float64(x) if x.is_nan())
        {
            self.notes.nans.add(self.records.line);
        }
        value.word()
    }

    fn time_column(&self) -> Option<usize> {
        match &self.clock {
            Clock::Column(column) => Some(column.index),
            _ => self.header.bound.get(self.types.len()).copied(),
        }
    }

    fn read_time(&mut self, column: usize, row: &mut Row) -> Result<()> {
        let cell = self.records.cells[column];
        if matches!(self.clock, Clock::Unneeded) {
            match &*cell.text(self.records.record()) {
                "" | "#" if self.options.hold => {}
                text @ ("" | "#") => return Err(Flaw::NoValue.problem(text, Type::Float64)),
                text if text.len() > MOST_LABEL_CHARS => row.place.time = clip(text, MOST_LABEL_CHARS),
                text => text.clone_into(&mut row.place.time),
            }
            return Ok(());
        }
        let own = Number::parse(cell.bytes(self.records.record())).and_then(|number| number.mark);
        if let Some(own) = own.filter(|&own| Some(own) != self.mark) {
            let text = cell.text(self.records.record()).into_owned();
            self.learn_mark(&text, own, Type::Float64)?;
            if self.mark != Some(own) {
                return Err(Flaw::OtherMark(own).problem(&text, Type::Float64));
            }
        }
        if let Clock::Column(times) = &mut self.clock {
            let text = cell.bytes(self.records.record());
            row.nanos = match text.is_ascii() {
                true => times.read(text, self.records.line, &mut self.remarks)?,
                false => times.read(plain(text).as_bytes(), self.records.line, &mut self.remarks)?,
            };
        }
        Ok(())
    }

    /// Reads a cell that has the log's first decimal mark, or typographic spaces or signs.
    #[cold]
    fn reconsider(&mut self, input: usize) -> Result<Option<Word>> {
        let (ty, cell) = (self.types[input], self.records.cells[self.header.bound[input]]);
        let text = plain(cell.text(self.records.record()).as_bytes());
        if let Err(Flaw::OtherMark(own)) = cell::parse(text.as_bytes(), ty, self.mark) {
            self.learn_mark(&text, own, ty)?;
        }
        match cell::parse(text.as_bytes(), ty, self.mark) {
            Ok(value) => Ok(Some(self.word(value))),
            Err(Flaw::NoValue) if self.allows_gaps() => Ok(None),
            Err(flaw) => Err(flaw.problem(&text, ty)),
        }
    }

    /// Settles the log's decimal mark, if `text` is the first cell with one.
    #[cold]
    fn learn_mark(&mut self, text: &str, own: Mark, ty: Type) -> Result<()> {
        if self.mark.is_some() {
            return Ok(());
        }
        let mut numbers = self.header.bound[..self.types.len()].to_vec();
        numbers.extend(self.time_column().filter(|_| matches!(self.clock, Clock::Column(_))));
        let mark =
            mark::decide(&mut self.records, &self.header, &numbers, (text, own, ty), &mut self.remarks)?;
        if mark == Mark::Comma && own == mark && self.header.names.len() == 1 {
            let (line, text) = (self.records.line, shown(text));
            self.remarks
                .note(format!("line {line}: {text} is read as one number, as the header has one column"));
        }
        self.mark = Some(mark);
        Ok(())
    }

    /// `problem`, or its deeper cause.
    #[cold]
    fn explained(&self, problem: Box<Problem>) -> Box<Problem> {
        if self.has_rows && columns::Names::new(self.records.texts()).names == self.header.names {
            let remedy = "run each recording by itself, or delete this line to treat them as one";
            return Problem::new("the header comes again, as if two logs were joined", remedy);
        }
        if !self.has_rows && !self.has_skipped_units && matches!(shape::units(&self.records), Units::Possible)
        {
            let header = self.header.line;
            return problem.or(&format!(
                "if this is a row of units below the header on line {header}, pass `--units-row`"
            ));
        }
        problem
    }

    /// The header's name for the column of `--time`.
    pub fn time_name(&self) -> Option<&str> {
        self.header.bound.get(self.types.len()).map(|&column| self.header.names[column].as_str())
    }

    /// The bytes read and the bytes in all, for a file.
    pub fn progress(&self) -> Option<(u64, u64)> {
        self.records.text.bytes.progress()
    }

    /// The form and the unit of the times, once there is one.
    pub fn notation(&self) -> (Form, Unit) {
        match &self.clock {
            Clock::Column(column) => (column.first.map_or(Form::Number, |(form, _)| form), column.unit),
            _ => (Form::Number, self.options.time_unit.unwrap_or(Unit::SECONDS)),
        }
    }

    /// If the rows' times are the wall clock's, the time up to which all rows have arrived.
    pub fn wall_clock(&mut self) -> Option<Nanos> {
        let Clock::Wall(origin) = self.clock else { return None };
        Some((self.records.text.bytes.as_pipe()?.heard_until - origin).as_nanos() as Nanos)
    }

    /// On the wall clock, makes a read that waits stall at this time.
    pub fn wake_at(&mut self, nanos: Nanos) {
        if let (Clock::Wall(origin), Some(pipe)) = (&self.clock, self.records.text.bytes.as_pipe()) {
            pipe.wake = u64::try_from(nanos.max(0))
                .ok()
                .and_then(|nanos| origin.checked_add(Duration::from_nanos(nanos)));
        }
    }

    /// Call it once reading is over, for the last remarks.
    pub fn close(&mut self) {
        self.notes.sum_up(&mut self.remarks);
        if let Clock::Column(column) = &mut self.clock {
            column.close(&mut self.remarks);
        }
    }
}

/// A cell without typographic spaces and signs.
fn plain(text: &[u8]) -> String {
    encoding::decode(text).trim().replace('\u{2212}', "-")
}
