//! DataFlash as text, as Mission Planner writes it: a line for each message, with its type and its values.
//!
//! Each line is packed into a record and handed to the reader of the binary form, so both have the same topics and times.
//! Parsing numbers is most of the work, so a run only counts the cells after the last one that it needs.

use super::definition::{Definition, Instance, PREFIX_BYTES};
use super::{DataFlash, FMT, read_twice};
use crate::error::Result;
use crate::native::catalog::Catalog;
use crate::native::file_cursor::FileCursor;
use crate::native::findings::Findings;
use crate::native::layout::{Kind, Scalar};
use crate::native::lines::{Line, Reading, first_lines, read_lines};
use crate::value::Type;
use std::collections::BTreeMap;
use std::str::FromStr;

/// The modes of Copter up to 3.2, by number. Its `MODE` has only the name, and later logs have `ModeNum` too.
const OLD_COPTER_MODES: [&str; 17] = [
    "STABILIZE",
    "ACRO",
    "ALTHOLD",
    "AUTO",
    "GUIDED",
    "LOITER",
    "RTL",
    "CIRCLE",
    "POSITION",
    "LAND",
    "OFLOITER",
    "DRIFT",
    "TOYM",
    "SPORT",
    "FLIP",
    "AUTOTUNE",
    "POSHOLD",
];

/// The cells of a line such as `FMT, 131, 16, BARO, QBf, TimeUS,I,Alt`.
struct FmtLine<'a> {
    id: u8,
    name: &'a str,
    letters: &'a str,
    columns: &'a str,
}

impl<'a> FmtLine<'a> {
    fn parse(line: &'a [u8]) -> Option<Self> {
        const MOST_NAME_BYTES: usize = 16;
        const MOST_DEFINITION_BYTES: usize = 1024;
        let text = str::from_utf8(line).ok().filter(|text| text.len() <= MOST_DEFINITION_BYTES)?;
        let cells: Vec<&str> = text.splitn(6, ',').map(str::trim).collect();
        let ["FMT", id, length, name, letters, columns] = cells[..] else { return None };
        length.parse::<u8>().ok().filter(|_| (1..=MOST_NAME_BYTES).contains(&name.len()))?;
        Some(Self { id: id.parse().ok()?, name, letters, columns })
    }
}

/// The names of the types that are defined in the first lines of a file.
pub fn first_definitions(start: &[u8]) -> impl Iterator<Item = &str> {
    const MOST_LINES: usize = 20;
    first_lines(start).take(MOST_LINES).filter_map(FmtLine::parse).map(|definition| definition.name)
}

/// Whether a file with this start is a whole log. The lines of one type, cut out of a log, are CSV.
pub fn is_text(start: &[u8]) -> bool {
    let names: Vec<&str> = first_definitions(start).collect();
    names.contains(&"FMT") || names.iter().any(|name| !name.contains(names[0]))
}

pub fn read_text(cursor: &mut FileCursor, catalog: &mut Catalog, findings: &mut Findings) -> Result<()> {
    read_twice(cursor, catalog, findings, |cursor, log, findings| {
        let mut text = Text::default();
        read_lines(cursor, findings, |line, findings| text.take(line, log, findings))
    })
}

#[derive(Default)]
struct Text {
    /// The id of each type, by its name.
    ids: BTreeMap<Vec<u8>, u8>,
    /// The id of the latest message's type.
    latest: Option<u8>,
    /// For each type whose last cells are only counted, the number of the others.
    parsed_columns: BTreeMap<u8, usize>,
    record: Vec<u8>,
}

impl Text {
    #[inline]
    fn take(&mut self, line: Line, log: &mut DataFlash, findings: &mut Findings) -> Result<Reading> {
        let mut cells = Cells(Some(line.text));
        let name = cells.next().unwrap_or_default();
        // A number that is cut off would still be a number.
        if !line.has_end {
            return Ok(Reading::Unreadable);
        }
        let id = if name == b"FMT" { self.define(line.text, log) } else { self.ids.get(name).copied() };
        let Some(id) = id else {
            return Ok(self.stray_line());
        };
        self.latest = Some(id);
        let Some(ty) = &log.types[usize::from(id)] else { return Ok(Reading::Unreadable) };
        let parsed_columns = self.parsed_columns.get(&id).copied();
        let mut is_sound = self.pack(id, &ty.definition, cells, parsed_columns).is_some();
        // An input may read other columns of a new instance.
        let is_settled =
            parsed_columns.is_some() && is_sound && ty.has_topic_for(&self.record[PREFIX_BYTES..]);
        if parsed_columns.is_some() && !is_settled {
            is_sound = self.pack(id, &ty.definition, cells, None).is_some();
        }
        if !is_sound {
            return Ok(self.stray_line());
        }
        log.take_message(&self.record, line.offset, findings)?;
        if Some(id) == log.fmtu {
            self.parsed_columns.clear();
        } else if !is_settled {
            self.parsed_columns.extend(needed_columns(log, id).map(|count| (id, count)));
        }
        Ok(Reading::Understood)
    }

    /// Makes a record of the first `parsed_columns` cells, or of all. It fails unless each column has a cell, and those fit.
    #[inline]
    fn pack(
        &mut self,
        id: u8,
        definition: &Definition,
        all_cells: Cells,
        parsed_columns: Option<usize>,
    ) -> Option<()> {
        let record = &mut self.record;
        record.clear();
        record.extend([0; PREFIX_BYTES - 1]);
        record.push(id);
        let Ok(layout) = &definition.layout else { return Some(()) };
        let columns = &layout.members;
        let parsed_columns = parsed_columns.unwrap_or(columns.len());
        let mut cells = all_cells;
        for (place, (name, kind)) in columns.iter().enumerate().take(parsed_columns) {
            // A text in the last column may hold commas.
            let takes_rest = place + 1 == columns.len() && matches!(kind, Kind::Text(_));
            let cell = if takes_rest { cells.0.take()?.trim_ascii() } else { cells.next()? };
            if pack_cell(kind, cell, record).is_none() {
                record
                    .push(mode_number(name, cell, columns, all_cells).filter(|_| kind.packed_bytes() == 1)?);
            }
        }
        record.resize(definition.length, 0);
        let other_cells = cells.0.map_or(0, |rest| 1 + memchr::memchr_iter(b',', rest).count());
        (parsed_columns + other_cells == columns.len()).then_some(())
    }

    /// What a line is that is no message. The data of the type `FILE` may hold line ends.
    #[cold]
    fn stray_line(&self) -> Reading {
        match self.latest {
            None => Reading::Title,
            Some(id) if self.ids.get(&b"FILE"[..]) == Some(&id) => Reading::Understood,
            Some(_) => Reading::Unreadable,
        }
    }

    /// Takes a `FMT` line, and returns the id of the type `FMT` if the line is sound.
    #[cold]
    fn define(&mut self, line: &[u8], log: &mut DataFlash) -> Option<u8> {
        let FmtLine { id, name, letters, columns } = FmtLine::parse(line)?;
        if id != FMT {
            self.parsed_columns.remove(&id);
            self.ids.retain(|_, known| *known != id);
            self.ids.insert(name.as_bytes().to_vec(), id);
            log.add_type(id, Definition::of_text(name, letters, columns));
        }
        Some(FMT)
    }
}

/// The number of a type's columns up to the last one that holds its time, its instance or an input.
/// `None` for a type with text, as `FMTU` and `PARM` are, which is always parsed in full.
fn needed_columns(log: &DataFlash, id: u8) -> Option<usize> {
    let ty = log.types[usize::from(id)].as_ref().filter(|ty| ty.keyed_topics.is_empty())?;
    let columns = &ty.definition.layout.as_ref().ok()?.members;
    if columns.iter().any(|(_, kind)| matches!(kind, Kind::Text(_))) {
        return None;
    }
    let is_needed = |name: &str| {
        ty.definition.time_field.as_ref().is_some_and(|time| time.column() == name)
            || matches!(&ty.instance, Some(Instance::Index(field)) if field.name == name)
            || ty.topics.iter().flatten().any(|&topic| log.catalog.may_read_member(topic, name))
    };
    Some(columns.iter().rposition(|(name, _)| is_needed(name)).map_or(0, |last| last + 1))
}

/// The cells of a line that are still to be read.
#[derive(Clone, Copy)]
struct Cells<'a>(Option<&'a [u8]>);

impl<'a> Iterator for Cells<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = self.0?;
        let end = text.iter().position(|&byte| byte == b',');
        self.0 = end.map(|end| &text[end + 1..]);
        Some(text[..end.unwrap_or(text.len())].trim_ascii())
    }
}

#[inline]
fn pack_cell(kind: &Kind, cell: &[u8], record: &mut Vec<u8>) -> Option<()> {
    match kind {
        Kind::Scalar(Scalar::Plain(Type::Float32)) => record.extend(number::<f32>(cell)?.to_le_bytes()),
        Kind::Scalar(Scalar::Plain(Type::Float64)) => record.extend(number::<f64>(cell)?.to_le_bytes()),
        Kind::Scalar(Scalar::Plain(Type::Int(int))) => {
            let value = number::<i64>(cell).map(i128::from).or_else(|| number(cell));
            let value = value.filter(|&value| int.holds(value))?;
            record.extend(&value.to_le_bytes()[..int.bits() as usize / 8]);
        }
        Kind::Text(Some(length)) => {
            record.extend(cell.iter().chain(std::iter::repeat(&0)).take(*length as usize));
        }
        Kind::Array(element, Some(length)) => {
            let list = cell.strip_prefix(b"[")?.strip_suffix(b"]")?;
            let mut elements = list.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            (0..*length).try_for_each(|_| pack_cell(element, elements.next()?, record))?;
        }
        _ => return None,
    }
    Some(())
}

#[inline]
fn number<T: FromStr>(cell: &[u8]) -> Option<T> {
    str::from_utf8(cell).ok()?.parse().ok()
}

/// The number of the flight mode that a cell of the column `Mode` names.
#[cold]
fn mode_number(column: &str, cell: &[u8], columns: &[(String, Kind)], mut cells: Cells) -> Option<u8> {
    let place_of = |wanted: &str| columns.iter().position(|(name, _)| name == wanted);
    if column != "Mode" {
        return None;
    } else if let Some(place) = place_of("ModeNum") {
        return number(cells.nth(place)?);
    }
    place_of("ThrCrs")?;
    let letters = || cell.iter().filter(|byte| byte.is_ascii_alphabetic()).map(u8::to_ascii_uppercase);
    OLD_COPTER_MODES.iter().position(|mode| mode.bytes().eq(letters()))?.try_into().ok()
}
