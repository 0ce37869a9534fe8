//! Reads a CSV log row by row, in the forms that loggers and spreadsheets write.
//!
//! Whatever could be read in two ways is refused, and whatever is passed over gets a note.

mod bytes;
mod cell;
mod columns;
mod encoding;
mod header;
mod mark;
mod notes;
mod options;
mod problem;
mod records;
mod shape;
mod split;

pub use options::Options;

use crate::diagnostic::{Error, clip, counted};
use crate::ir::{Spec, Type, Value, Word};
use cell::Flaw;
use columns::Wanted;
use header::{Candidate, Header};
use mark::Mark;
use notes::Notes;
use problem::{Problem, Result, shown};
use records::{Peeked, Records};
use shape::{Units, Widths};
use std::path::Path;

const MOST_LABEL_CHARS: usize = 64;
/// People leave out the last line end, but a program that does was stopped in mid-row.
const MOST_TYPED_LINES: u64 = 100;

/// Where a row is in the log.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub line: u64,
    /// Its cell in the column of `--time`.
    pub time: String,
}

pub enum Next {
    Row,
    /// A pipe has nothing yet. The next call waits for it.
    Stalled,
    End,
}

pub struct Log<'a> {
    pub name: String,
    options: &'a Options,
    records: Records,
    wanted: Vec<Wanted>,
    header: Header,
    widths: Widths,
    types: Vec<Type>,
    mark: Option<Mark>,
    /// The latest row: a value for each input, and its place.
    pub values: Vec<Word>,
    pub place: Place,
    has_rows: bool,
    has_skipped_units: bool,
    notes: Notes,
}

impl<'a> Log<'a> {
    /// Reads up to the header.
    pub fn open(path: &Path, spec: &Spec, options: &'a Options) -> std::result::Result<Self, Error> {
        let wanted = columns::wanted(spec, &options.map, options.time.as_deref())?;
        let path = Some(path).filter(|path| path.as_os_str() != "-");
        let name = path.map_or("standard input".to_owned(), |path| path.display().to_string());
        let start = || {
            let bytes = bytes::Bytes::open(path).map_err(encoding::unreadable)?;
            let mut records = Records::new(encoding::Text::new(bytes)?);
            header::find(&mut records, &wanted, options.delimiter).map(|found| (records, found))
        };
        let (records, (header, lines_above)) =
            start().map_err(|problem| Error::environment(problem.describe(&name)))?;
        let mut notes = Notes::default();
        if lines_above > 0 {
            notes.ready.push(format!(
                "skipped {} above the header on line {}",
                counted(lines_above, "line"),
                header.line
            ));
        } else if wanted.iter().all(|each| each.index().is_some()) {
            notes
                .ready
                .push(format!("no column is read by name, so line {} is taken as the header", header.line));
        }
        let types: Vec<Type> = spec.inputs().map(|(_, stream)| stream.ty).collect();
        Ok(Self {
            name,
            options,
            records,
            wanted,
            widths: Widths::new(&header),
            header,
            values: vec![0; types.len()],
            types,
            mark: options.decimal,
            place: Place::default(),
            has_rows: false,
            has_skipped_units: false,
            notes,
        })
    }

    #[inline]
    pub fn read(&mut self) -> std::result::Result<Next, Error> {
        self.next_row().map_err(|problem| Error::environment(problem.describe(&self.name)))
    }

    #[inline]
    fn next_row(&mut self) -> Result<Next> {
        loop {
            match self.records.peek(self.header.delimiter)? {
                Peeked::Record => {}
                Peeked::Stalled => return Ok(Next::Stalled),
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
                self.read_row().map_err(|problem| self.explained(problem).on_line(self.records.line))?;
            }
            self.records.advance();
            if !is_skipped {
                return Ok(Next::Row);
            }
        }
    }

    /// A blank line is no row. Nor is `,,`, as which spreadsheets save one, unless `--hold` fills it.
    fn skips_empty(&mut self) -> bool {
        let is_one_column = self.header.names.len() == 1;
        let is_blank = matches!(self.records.cells[..], [only] if !only.is_quoted);
        if !is_blank && self.options.hold && self.has_rows {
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
            self.notes
                .ready
                .push(format!("skipped line {}, a title above the header on line {line}", self.header.line));
            self.header = candidate.into_header(&self.wanted)?;
            self.widths = Widths::new(&self.header);
            return Ok(true);
        }
        self.records.peek(self.header.delimiter)?;
        let units = shape::units(&self.records);
        if !self.has_skipped_units && (self.options.units_row || matches!(units, Units::Certain)) {
            self.notes.ready.push(format!("skipped line {line}, a row of units"));
            self.has_skipped_units = true;
            return Ok(true);
        }
        if given.is_none() {
            shape::check_delimiter(&self.records, &self.header).map_err(|problem| problem.on_line(line))?;
        }
        Ok(false)
    }

    #[inline]
    fn read_row(&mut self) -> Result<()> {
        self.widths.check(&self.records, &self.header, &mut self.notes.ready)?;
        for input in 0..self.types.len() {
            let text = self.records.cells[self.header.bound[input]].bytes(self.records.record());
            match cell::parse(text, self.types[input], self.mark) {
                Ok(value) => self.store(input, value),
                Err(Flaw::NoValue) if self.options.hold && self.has_rows => {}
                Err(_) => self
                    .reconsider(input)
                    .map_err(|problem| problem.in_column(&self.header.names[self.header.bound[input]]))?,
            }
        }
        if let Some(&column) = self.header.bound.get(self.types.len()) {
            self.read_time(column).map_err(|problem| problem.in_column(&self.header.names[column]))?;
        }
        self.place.line = self.records.line;
        if self.records.last_line() > self.records.line {
            self.notes.multiline_rows.add(self.records.line);
        }
        if self.records.lacks_line_end() && self.records.line > MOST_TYPED_LINES {
            let line = self.records.line;
            self.notes.ready.push(format!("line {line} has no line end, so its last cell may be cut off"));
        }
        self.notes.inner_empty_rows = self.notes.empty_rows;
        self.has_rows = true;
        Ok(())
    }

    #[inline]
    fn store(&mut self, input: usize, value: Value) {
        if matches!(value, Value::Float32(x) if x.is_nan())
            || matches!(value, Value::Float64(x) if x.is_nan())
        {
            self.notes.nans.add(self.records.line);
        }
        self.values[input] = value.word();
    }

    fn read_time(&mut self, column: usize) -> Result<()> {
        match &*self.records.cells[column].text(self.records.record()) {
            "" | "#" if self.options.hold && self.has_rows => {}
            text @ ("" | "#") => return Err(self.problem(Flaw::NoValue, text, Type::Float64)),
            text if text.len() > MOST_LABEL_CHARS => self.place.time = clip(text, MOST_LABEL_CHARS),
            text => text.clone_into(&mut self.place.time),
        }
        Ok(())
    }

    /// Reads a cell that has the log's first decimal mark, or typographic spaces or signs.
    #[cold]
    fn reconsider(&mut self, input: usize) -> Result<()> {
        let (ty, cell) = (self.types[input], self.records.cells[self.header.bound[input]]);
        let text = cell.text(self.records.record()).trim().replace('\u{2212}', "-");
        if let (Err(Flaw::OtherMark(own)), None) = (cell::parse(text.as_bytes(), ty, self.mark), self.mark) {
            let inputs = &self.header.bound[..self.types.len()];
            let mark = mark::decide(
                &mut self.records,
                &self.header,
                inputs,
                (&text, own, ty),
                &mut self.notes.ready,
            )?;
            if mark == Mark::Comma && own == mark && self.header.names.len() == 1 {
                let (line, text) = (self.records.line, shown(&text));
                self.notes
                    .ready
                    .push(format!("line {line}: {text} is read as one number, as the header has one column"));
            }
            self.mark = Some(mark);
        }
        match cell::parse(text.as_bytes(), ty, self.mark) {
            Ok(value) => self.store(input, value),
            Err(Flaw::NoValue) if self.options.hold && self.has_rows => {}
            Err(flaw) => return Err(self.problem(flaw, &text, ty)),
        }
        Ok(())
    }

    fn problem(&self, flaw: Flaw, text: &str, ty: Type) -> Box<Problem> {
        if flaw == Flaw::NoValue && self.options.hold {
            let remedy = "fill it in, or start the log at the first row that has every value";
            return Problem::new("the cell is empty, and `--hold` has no earlier value to repeat", remedy);
        }
        flaw.problem(text, ty)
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

    /// What the user should know about how the log was read, since the last call.
    pub fn take_notes(&mut self) -> Vec<String> {
        self.notes.ready.drain(..).map(|note| format!("{}: {note}", self.name)).collect()
    }

    /// Call it once reading is over, for the last notes.
    pub fn close(&mut self) {
        self.notes.sum_up();
    }
}
