//! A table's columns with their types and counts, when no query says which to look for.

use super::encoding::Text;
use super::header::{Candidate, Header, MOST_LINES_ABOVE, is_data};
use super::records::{Peeked, Records};
use super::shape::Units;
use super::{array, cell, clock, shape};
use crate::error::{Problem, Result};
use crate::file::LogFile;
use crate::number::DecimalMark;
use crate::options::Options;
use crate::remarks::Remarks;
use crate::time::{Form, Unit};
use crate::topic::{FieldInfo, Length, Tally, TopicInfo};
use crate::value::{IntType, Type};
use std::hash::{DefaultHasher, Hasher};

/// The first of these that holds all of a column's cells is its type.
const TYPES: [Type; 4] = [Type::Int(IntType::Int64), Type::Int(IntType::UInt64), Type::Float64, Type::Bool];
/// A list of fields shows no more elements of one cell.
const MOST_ELEMENTS: usize = 64;

#[derive(Clone, Default)]
struct Column {
    /// For each of the types, whether a cell refutes it.
    refuted: [bool; 4],
    has_values: bool,
    /// The most and the least elements of its arrays, apart from the empty ones.
    elements: usize,
    shortest: Option<usize>,
    gaps: DefaultHasher,
}

impl Column {
    fn add(&mut self, row: u64, text: &[u8]) {
        match array::elements(text).filter(|_| array::is_array(text)) {
            Some(elements) => {
                let count = elements.map(|element| self.add_value(element)).count();
                self.elements = self.elements.max(count);
                if count > 0 {
                    self.shortest = Some(self.shortest.map_or(count, |shortest| shortest.min(count)));
                }
            }
            None if matches!(text, b"" | b"#") => self.gaps.write_u64(row),
            None => self.add_value(text),
        }
    }

    fn add_value(&mut self, text: &[u8]) {
        self.has_values = true;
        let mark = if text.contains(&b',') { DecimalMark::Comma } else { DecimalMark::Point };
        for (refuted, ty) in self.refuted.iter_mut().zip(TYPES) {
            *refuted = *refuted
                || cell::parse(text, ty, Some(mark)).is_err()
                || (ty.as_int().is_some() && text.contains(&b'.'));
        }
    }

    fn fields(&self, name: &str) -> Vec<FieldInfo> {
        let ty = TYPES.into_iter().zip(self.refuted).find(|(_, refuted)| !refuted && self.has_values);
        let shortest = self.shortest.and_then(|shortest| shortest.try_into().ok());
        let lengths = Vec::from_iter((self.elements > 0).then_some(Length::Varying { shortest }));
        let field = |name| FieldInfo {
            name,
            ty: ty.map(|(ty, _)| ty),
            remark: String::new(),
            lengths: lengths.clone(),
            gaps: self.gaps.finish(),
        };
        match self.elements {
            0 => vec![field(name.to_owned())],
            count => (0..count.min(MOST_ELEMENTS)).map(|index| field(format!("{name}[{index}]"))).collect(),
        }
    }
}

/// The header is the line of names right above the first line with values that fit below it.
fn find_header(records: &mut Records, options: &Options) -> Result<Header> {
    let mut names: Option<Candidate> = None;
    while let Some(line) =
        Candidate::best(records, &[], options.delimiter)?.filter(|line| line.line <= MOST_LINES_ABOVE)
    {
        let width = |line: &Candidate| {
            line.names.names.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
        };
        if !line.names.names.iter().any(|cell| is_data(cell)) {
            if width(&line) > 0 && !matches!(shape::units(records), Units::Certain) {
                names = Some(line);
            }
        } else if let Some(names) = names.take().filter(|names| width(names) >= width(&line)) {
            return names.into_header(&[]);
        } else if line.line == 1 && line.is_values() {
            return line.into_numbers(&[]);
        }
        records.advance();
    }
    let problem = || {
        Problem::new(
            "found no header with rows below it",
            "check that this is CSV, ULog, DataFlash, a ROS bag, MAVLink or CAN",
        )
    };
    names.ok_or_else(problem)?.into_header(&[])
}

fn time_column(header: &Header, options: &Options, stem: &str) -> Option<clock::TimeColumn> {
    let given = super::columns::time_name(options, stem)
        .and_then(|time| header.names.iter().position(|name| name == time));
    let column = given.or_else(|| clock::obvious(header).ok()?)?;
    Some(clock::TimeColumn::new(header, column, false, options.time_unit))
}

/// Calls `take` with the time of each row of a table that no input reads. Nothing in such a table is an error.
///
/// False if it has no times that compare with `notation`, which it sets if there is none yet.
pub fn times(
    file: LogFile,
    options: &Options,
    notation: &mut Option<(Form, Unit)>,
    mut take: impl FnMut(i64),
) -> bool {
    let stem = file.stem();
    let mut ignored_remarks = Remarks::new(&file.name);
    let mut records = Records::new(Text::new(file));
    let Ok(header) = find_header(&mut records, options) else { return false };
    let Some(mut time) = time_column(&header, options, &stem) else { return false };
    let mut has_rows = false;
    while let Ok(Peeked::Record) = records.peek(header.delimiter) {
        has_rows = true;
        // The last cell of a short row may be cut off.
        let cell = records
            .cells
            .get(time.index)
            .filter(|_| records.cells.len() >= header.names.len().min(time.index + 2));
        let nanos = cell.and_then(|cell| {
            time.read(cell.bytes(records.record()), records.line, options, &mut ignored_remarks).ok()
        });
        if let Some((nanos, (form, _))) = nanos.and_then(|nanos| nanos.try_into().ok()).zip(time.first) {
            if !notation.get_or_insert((form, time.unit)).0.is_comparable(form) {
                return false;
            }
            take(nanos);
        }
        records.advance();
    }
    time.first.is_some() || !has_rows
}

/// Describes a CSV file by its first `most_rows` rows.
pub fn survey(file: LogFile, options: &Options, most_rows: u64) -> Result<TopicInfo> {
    let name = file.stem();
    let mut remarks = Remarks::new(&file.name);
    let mut records = Records::new(Text::new(file));
    if let Some(foreign) = records.text.suspected {
        return Err(foreign.problem());
    }
    let header = find_header(&mut records, options)?;
    let mut time = time_column(&header, options, &name);
    let mut columns = vec![Column::default(); header.names.len()];
    let mut tally = Tally::default();
    while tally.count < most_rows {
        match records.peek(header.delimiter)? {
            Peeked::End => break,
            Peeked::Stalled => continue,
            Peeked::UnclosedQuote => {
                return Err(Problem::new("a quoted cell is not closed", "close it").on_line(records.line));
            }
            Peeked::Record if records.is_empty() => {}
            Peeked::Record => {
                let cells = || records.cells.iter().map(|cell| cell.bytes(records.record()));
                columns.iter_mut().zip(cells()).for_each(|(column, text)| column.add(tally.count, text));
                let nanos = time.as_mut().and_then(|time| {
                    time.read(cells().nth(time.index)?, records.line, options, &mut remarks).ok()
                });
                tally.add(nanos.and_then(|nanos| nanos.try_into().ok()).unwrap_or(tally.latest));
            }
        }
        records.advance();
    }
    let named = columns.iter().zip(&header.names).filter(|(_, name)| !name.is_empty());
    Ok(TopicInfo {
        name,
        tally,
        fields: Ok(named.flat_map(|(column, name)| column.fields(name)).collect()),
        is_csv: true,
        unit: time.filter(|time| matches!(time.first, Some((Form::Number, _)))).map(|time| time.unit.name),
    })
}
