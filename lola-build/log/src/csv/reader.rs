//! Hands out the rows of one CSV file.

use super::array::ArrayCell;
use super::cell::Flaw;
use super::clock::TimeColumn;
use super::columns::{Share, WantedColumn};
use super::header::{Candidate, Header};
use super::notes::Notes;
use super::parameters::ParameterColumns;
use super::records::{Peeked, Records};
use super::shape::{Units, Widths};
use super::variant::VariantCells;
use super::{cell, clock, columns, encoding, header, lengths, mark, shape, variant};
use crate::collector::ARRIVAL;
use crate::error::{Problem, Result};
use crate::file::LogFile;
use crate::number::{DecimalMark, Number};
use crate::options::Options;
use crate::query::{Query, Request};
use crate::remarks::Remarks;
use crate::row::{Next, Row};
use crate::time::{Form, Nanos, Unit};
use crate::value::{Type, Value, Word};
use crate::wording::{clip, counted, shown};
use std::collections::HashSet;
use std::time::{Duration, Instant};

const MOST_LABEL_CHARS: usize = 64;
/// A longer file is taken for the work of a program. If that lacks its last line end, it was stopped in mid-row.
const MOST_TYPED_LINES: u64 = 100;

/// Where the rows' times come from.
enum TimeSource {
    /// The rows need none, and `--time` only labels them.
    Unneeded,
    /// No column is chosen yet, as the header may turn out to be a title.
    Undecided,
    Column(Box<TimeColumn>),
    /// The time of a row is when it arrives on a pipe, counted from this moment.
    Wall(Instant),
}

pub struct CsvReader<'a> {
    options: &'a Options,
    records: Records,
    wanted: Vec<WantedColumn<'a>>,
    header: Header,
    widths: Widths,
    /// The inputs that the file has, with their numbers. They are the first of the wanted columns.
    inputs: Vec<(usize, &'a Request)>,
    /// The numbers of the inputs that each row makes true.
    arrivals: Vec<usize>,
    mark: Option<DecimalMark>,
    clock: TimeSource,
    share: Share,
    has_rows: bool,
    has_skipped_units: bool,
    notes: Notes,
    pub parameters: ParameterColumns<'a>,
    /// The latest cell of this row from which an element was read.
    array_cell: ArrayCell,
    /// The arrays that have had their note on a longer cell.
    noted: HashSet<String>,
    variants: VariantCells,
    pub remarks: Remarks,
}

impl<'a> CsvReader<'a> {
    /// Reads up to the header.
    pub fn open(file: LogFile, query: &'a Query, share: Share, options: &'a Options) -> Result<Self> {
        let stem = file.stem();
        let mut wanted = columns::wanted(&query.requests, columns::time_name(options, &stem), &stem, share);
        let is_arrival = |&input: &usize| columns::is_arrival(&query.requests[input], &stem, share);
        let arrivals = Vec::from_iter((0..query.requests.len()).filter(is_arrival));
        let mut remarks = Remarks::new(&file.name);
        if share == Share::AllInputs {
            options
                .unused_times(|topic| columns::is_of_kind(&stem, topic))
                .iter()
                .for_each(|text| remarks.warn(text));
        }
        let mut records = Records::new(encoding::Text::new(file));
        let found = header::find(&mut records, &mut wanted, share, !arrivals.is_empty(), options.delimiter);
        let (header, lines_above) = found.map_err(|problem| records.text.blame(problem))?;
        let lines = counted(lines_above, "line");
        let line = header.line;
        match (header.is_written, lines_above) {
            (false, 0) => remarks.note(format!("line {line} holds values, so it is taken as the first row")),
            (false, _) => remarks.note(format!("skipped {lines} above the first row on line {line}")),
            (true, 0) if arrivals.is_empty() && wanted.iter().all(WantedColumn::is_by_number) => {
                remarks.note(format!("no column is read by name, so line {line} is taken as the header"));
            }
            (true, 0) => {}
            (true, _) => remarks.note(format!("skipped {lines} above the header on line {line}")),
        }
        let inputs = wanted.iter().filter_map(|each| each.request).collect();
        let needs_times = query.is_timed() || share == Share::SomeInputs;
        let mut reader = Self {
            options,
            records,
            wanted,
            widths: Widths::new(&header),
            header,
            inputs,
            arrivals,
            mark: options.decimal,
            clock: if needs_times { TimeSource::Undecided } else { TimeSource::Unneeded },
            has_rows: false,
            has_skipped_units: false,
            notes: Notes::default(),
            parameters: ParameterColumns::new(if share == Share::AllInputs {
                &query.parameters
            } else {
                &[]
            }),
            array_cell: ArrayCell::default(),
            noted: HashSet::new(),
            variants: VariantCells::default(),
            remarks,
            share,
        };
        if share == Share::AllInputs {
            reader.note_chosen_sources(query);
        }
        Ok(reader)
    }

    /// Says which column each input with several sources has got. The first part of an array or a struct speaks for all.
    fn note_chosen_sources(&mut self, query: &Query) {
        for (input, column) in Vec::from_iter(self.columns()) {
            let request = &query.requests[input];
            let is_later_part = input > 0 && request.shares_sources_with(&query.requests[input - 1]);
            let is_choice = !request.alternatives.is_empty() && column != request.origin;
            if is_choice && column != ARRIVAL && !is_later_part {
                self.remarks.note(format!(
                    "the input {} is the column {}",
                    shown(&request.input),
                    shown(&column)
                ));
            }
        }
    }

    /// The number of each input that the file has, with the name of its column.
    pub fn columns(&self) -> impl Iterator<Item = (usize, String)> {
        let columns = self.inputs.iter().enumerate().map(|(index, &(input, _))| {
            let element =
                self.header.elements[index].map(|element| format!("[{element}]")).unwrap_or_default();
            (input, format!("{}{element}", self.header.names[self.header.bound[index]]))
        });
        columns.chain(self.arrivals.iter().map(|&input| (input, ARRIVAL.to_owned())))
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
                if !self.has_rows {
                    lengths::compare_columns(&self.header, &self.inputs, &mut self.remarks)?;
                }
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
        if !matches!(self.clock, TimeSource::Undecided) {
            return Ok(());
        }
        let given = self.header.bound.get(self.inputs.len()).copied();
        let column = given.map_or_else(|| clock::obvious(&self.header), |column| Ok(Some(column)))?;
        self.clock =
            match (column, self.records.text.bytes.as_pipe().filter(|_| self.share == Share::AllInputs)) {
                (Some(column), _) => {
                    self.widths.needed = self.widths.needed.max(column + 1);
                    TimeSource::Column(Box::new(TimeColumn::new(
                        &self.header,
                        column,
                        given.is_none(),
                        self.options.time_unit,
                    )))
                }
                (None, Some(pipe)) => {
                    self.remarks.note(
                        "no column is obviously the time, so it is the wall clock; `--time` names a column",
                    );
                    TimeSource::Wall(pipe.read_until)
                }
                (None, None) => return Err(clock::missing(&self.header)),
            };
        Ok(())
    }

    /// Whether a cell may be without a value.
    fn allows_gaps(&self) -> bool {
        self.options.hold || !matches!(self.clock, TimeSource::Unneeded)
    }

    /// Whether to skip the current record, which is empty. A blank line is no row. Nor is `,,`, as which spreadsheets save one, unless `--hold` fills it.
    fn skips_empty(&mut self) -> bool {
        let is_one_column = self.header.names.len() == 1;
        let is_blank = matches!(self.records.cells[..], [only] if !only.is_quoted);
        if !is_blank && self.options.hold && self.has_rows && !matches!(self.clock, TimeSource::Column(_)) {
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
        if self.has_variants() && (self.has_skipped_units || !self.options.units_row) {
            return Ok(false);
        }
        if let Some(candidate) = Candidate::best(&mut self.records, &self.wanted, given)?
            && candidate.names_all(&self.wanted)
            && !candidate.has_values()
        {
            self.remarks
                .note(format!("skipped line {}, a title above the header on line {line}", self.header.line));
            self.header = candidate.into_header(&self.wanted)?;
            self.widths = Widths::new(&self.header);
            if !matches!(self.clock, TimeSource::Unneeded) {
                self.clock = TimeSource::Undecided;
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
        if !self.wanted.iter().all(WantedColumn::is_by_number)
            && header::comes_again(&mut self.records, &self.header, &self.wanted)?
        {
            self.notes.preamble.add(line);
            return Ok(true);
        }
        if given.is_none() {
            shape::check_delimiter(&self.records, &self.header).map_err(|problem| problem.on_line(line))?;
        }
        Ok(false)
    }

    /// Whether the record names a variant where an enum is read. Without that it might pass for a header or for units.
    fn has_variants(&self) -> bool {
        let cells = self.records.texts();
        self.inputs.iter().zip(&self.header.bound).any(|(&(_, request), &column)| {
            cells.get(column).is_some_and(|text| variant::is_named_in(request, text))
        })
    }

    #[inline]
    fn read_row(&mut self, row: &mut Row) -> Result<()> {
        if self.widths.admits_short(&self.records) && !self.records.record().starts_with(b"#") {
            self.notes.short_rows.add(self.records.line);
        } else {
            self.widths.check(&self.records, &self.header, &mut self.remarks)?;
        }
        self.array_cell.column = None;
        for index in 0..self.inputs.len() {
            let column = self.header.bound[index];
            let (input, request) = self.inputs[index];
            let text = self.records.cells[column].bytes(self.records.record());
            let is_plain = !request.is_hex
                && request.enumeration.is_none()
                && self.header.elements[index].is_none()
                && !cell::may_be_hex(text);
            row.values[input] = match is_plain.then(|| cell::parse(text, request.ty, self.mark)) {
                Some(Ok(value)) => Some(self.word(value)),
                Some(Err(Flaw::NoValue)) if self.allows_gaps() => None,
                _ => self
                    .read_unusual_cell(index)
                    .map_err(|problem| problem.in_column(&self.header.names[column]))?,
            };
        }
        self.arrivals.iter().for_each(|&input| row.values[input] = Some(Value::Bool(true).word()));
        if let Some(column) = self.time_column() {
            self.read_time(column, row).map_err(|problem| problem.in_column(&self.header.names[column]))?;
        } else if let Some(now) = self.wall_clock() {
            row.nanos = now;
        }
        if !self.has_rows {
            self.parameters.bind(&self.header, &mut self.remarks)?;
        }
        self.parameters.read(&self.records, self.mark, row.nanos, &mut self.remarks)?;
        row.location.line = self.records.line;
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

    /// `value` as a word. A NaN is counted for a note.
    #[inline]
    fn word(&mut self, value: Value) -> Word {
        if value.is_nan() {
            self.notes.nans.add(self.records.line);
        }
        value.word()
    }

    fn time_column(&self) -> Option<usize> {
        match &self.clock {
            TimeSource::Column(column) => Some(column.index),
            _ => self.header.bound.get(self.inputs.len()).copied(),
        }
    }

    fn read_time(&mut self, column: usize, row: &mut Row) -> Result<()> {
        let cell = self.records.cells[column];
        if matches!(self.clock, TimeSource::Unneeded) {
            match &*cell.text(self.records.record()) {
                "" | "#" if self.options.hold => {}
                text @ ("" | "#") => return Err(Flaw::NoValue.problem(text, Type::Float64, "time")),
                text if text.len() > MOST_LABEL_CHARS => row.location.time = clip(text, MOST_LABEL_CHARS),
                text => text.clone_into(&mut row.location.time),
            }
            return Ok(());
        }
        let own = Number::parse(cell.bytes(self.records.record())).and_then(|number| number.mark);
        if let Some(own) = own.filter(|&own| Some(own) != self.mark) {
            let text = cell.text(self.records.record()).into_owned();
            self.learn_mark(&text, own, Type::Float64)?;
            if self.mark != Some(own) {
                return Err(Flaw::OtherMark(own).problem(&text, Type::Float64, "time"));
            }
        }
        if let TimeSource::Column(times) = &mut self.clock {
            let text = cell.bytes(self.records.record());
            row.nanos = match text.is_ascii() {
                true => times.read(text, self.records.line, self.options, &mut self.remarks)?,
                false => {
                    times.read(plain(text).as_bytes(), self.records.line, self.options, &mut self.remarks)?
                }
            };
        }
        Ok(())
    }

    /// Reads a cell that is an array, an enum or hexadecimal, or has the log's first decimal mark, or typographic spaces or signs.
    #[inline(never)]
    fn read_unusual_cell(&mut self, index: usize) -> Result<Option<Word>> {
        let Request { ty, is_hex, ref input, ref enumeration, .. } = *self.inputs[index].1;
        let text = match self.header.elements[index] {
            Some(element) => self.element(index, element)?,
            None => self.plain_cell(index),
        };
        if let Some(enumeration) = enumeration.as_ref().filter(|_| !matches!(&*text, "" | "#")) {
            return self
                .variants
                .read(self.inputs[index].1, enumeration, &text, self.records.line, &mut self.remarks)
                .map(Some);
        }
        let parse = |mark| match ty.as_int().filter(|_| is_hex) {
            Some(int) => cell::hex(text.as_bytes(), int),
            None => cell::parse(text.as_bytes(), ty, mark),
        };
        if let Err(Flaw::OtherMark(own)) = parse(self.mark) {
            self.learn_mark(&text, own, ty)?;
        }
        if !is_hex && ty.as_int().is_some() && cell::may_be_hex(text.as_bytes()) && parse(self.mark).is_ok() {
            self.notes.maybe_hex.add(self.records.line);
        }
        match parse(self.mark) {
            Ok(value) => Ok(Some(self.word(value))),
            Err(Flaw::NoValue) if self.allows_gaps() => Ok(None),
            Err(flaw) => Err(flaw.problem(&text, ty, input)),
        }
    }

    fn plain_cell(&self, index: usize) -> String {
        plain(self.records.cells[self.header.bound[index]].text(self.records.record()).as_bytes())
    }

    /// The text of an element of the input's cell. It is empty where the input has no value.
    fn element(&mut self, index: usize, element: u32) -> Result<String> {
        let request = self.inputs[index].1;
        let column = self.header.bound[index];
        if self.array_cell.column != Some(column) {
            self.array_cell = ArrayCell::new(column, self.plain_cell(index));
        }
        let cell = &self.array_cell;
        let no_array = || Flaw::NoArray.problem(&cell.text, request.ty, &request.input);
        let elements = match &cell.elements {
            None if matches!(&*cell.text, "" | "#") => return Ok(cell.text.clone()),
            None => return Err(no_array()),
            Some(elements) if elements.is_empty() && self.allows_gaps() => return Ok(String::new()),
            Some(elements) => elements,
        };
        if let Some(array) = request.part.arrays_begun().next().filter(|array| array.rest.is_empty())
            && let Some(note) = lengths::compare_cell(array, &cell.text, elements.len())?
            && self.noted.insert(array.array.clone())
        {
            self.remarks.note(format!("line {}: {note}", self.records.line));
        }
        match elements.get(element as usize) {
            Some(text) => Ok(text.clone()),
            None if self.allows_gaps() => Ok(String::new()),
            None => Err(no_array()),
        }
    }

    /// Settles the log's decimal mark, if `text` is the first cell with one.
    #[cold]
    fn learn_mark(&mut self, text: &str, own: DecimalMark, ty: Type) -> Result<()> {
        if self.mark.is_some() {
            return Ok(());
        }
        let mut numbers = self.header.bound[..self.inputs.len()].to_vec();
        numbers.extend(self.time_column().filter(|_| matches!(self.clock, TimeSource::Column(_))));
        let mark = mark::decide(&mut self.records, &self.header, &numbers, text, own, ty, &mut self.remarks)?;
        if mark == DecimalMark::Comma && own == mark && self.header.names.len() == 1 {
            let line = self.records.line;
            let text = shown(text);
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
        self.header.bound.get(self.inputs.len()).map(|&column| self.header.names[column].as_str())
    }

    /// The bytes read and the bytes in all, for a file.
    pub fn progress(&self) -> Option<(u64, u64)> {
        self.records.text.bytes.progress()
    }

    /// The form and the unit of the times, once there is one.
    pub fn notation(&self) -> (Form, Unit) {
        match &self.clock {
            TimeSource::Column(column) => (column.first.map_or(Form::Number, |(form, _)| form), column.unit),
            _ => (Form::Number, self.options.time_unit.unwrap_or(Unit::SECONDS)),
        }
    }

    /// If the rows' times are the wall clock's, the time up to which all rows have arrived.
    pub fn wall_clock(&mut self) -> Option<Nanos> {
        let TimeSource::Wall(origin) = self.clock else { return None };
        Some((self.records.text.bytes.as_pipe()?.read_until - origin).as_nanos() as Nanos)
    }

    /// On the wall clock, makes a read that waits stall at this time.
    pub fn wake_at(&mut self, nanos: Nanos) {
        if let (TimeSource::Wall(origin), Some(pipe)) = (&self.clock, self.records.text.bytes.as_pipe()) {
            pipe.wake = u64::try_from(nanos.max(0))
                .ok()
                .and_then(|nanos| origin.checked_add(Duration::from_nanos(nanos)));
        }
    }

    /// Adds the remarks that sum up the file, once reading is over.
    pub fn close(&mut self) {
        self.notes.sum_up(&mut self.remarks);
        if let TimeSource::Column(column) = &mut self.clock {
            column.close(&mut self.remarks);
        }
    }
}

/// A cell without typographic spaces and signs.
fn plain(text: &[u8]) -> String {
    encoding::decode(text).trim().replace('\u{2212}', "-")
}
