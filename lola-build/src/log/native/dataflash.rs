//! ArduPilot's DataFlash: records of two fixed bytes, a type and a body, which `FMT` records define.

use super::catalog::TopicId;
use super::field::{Encoding, Field};
use super::framing::{Format, Trust, Window, read_records};
use super::layout::{Kind, Scalar, Struct};
use super::selection::Stamp;
use super::{Catalog, Findings};
use crate::ir::{IntType, Type};
use crate::log::problem::{Result, shown};
use std::rc::Rc;

const FMT: u8 = 0x80;
const FMT_OF_FMT: (&str, &str, &str) = ("FMT", "BBnNZ", "Type,Length,Name,Format,Columns");
const FMT_BYTES: usize = 89;
/// Messages can come before the `FMTU` that says which column numbers their sensors, so this much is read ahead for those.
const START_BYTES: usize = 1 << 20;

struct Definition {
    name: String,
    length: usize,
    layout: Rc<Struct>,
    /// With the nanoseconds of its unit.
    time: Option<(Field, u64)>,
    instance: Option<Field>,
    /// By instance.
    topics: Vec<Option<TopicId>>,
}

struct DataFlash<'a, 'b> {
    catalog: &'a mut Catalog<'b>,
    /// These two by type.
    definitions: Vec<Option<Definition>>,
    instance_columns: [Option<usize>; 256],
    fmtu: Option<u8>,
    nanos: i64,
}

pub fn read(window: &mut Window, catalog: &mut Catalog, findings: &mut Findings) -> Result<()> {
    let mut start = Window::of(window.fill(START_BYTES)?.to_vec(), 0);
    let mut unused = Catalog::new(None);
    let mut preview = DataFlash::new(&mut unused, [None; 256]);
    read_records(&mut start, &mut preview, &mut Findings::new(""))?;
    let mut log = DataFlash::new(catalog, preview.instance_columns);
    read_records(window, &mut log, findings)?;
    for definition in log.definitions.iter().flatten() {
        log.catalog.topic(&definition.name, 0, Ok(Rc::clone(&definition.layout)), Encoding::Packed)?;
    }
    Ok(())
}

fn kind(letter: char) -> Option<Kind> {
    use IntType::*;
    let scalar = |scalar| Some(Kind::Scalar(scalar));
    let int = match letter {
        'b' | 'M' => Int8,
        'B' => UInt8,
        'h' => Int16,
        'H' => UInt16,
        'i' => Int32,
        'I' => UInt32,
        'q' => Int64,
        'Q' => UInt64,
        'g' => return scalar(Scalar::Half),
        'f' => return scalar(Scalar::Plain(Type::Float32)),
        'd' => return scalar(Scalar::Plain(Type::Float64)),
        'c' => return scalar(Scalar::Scaled(Int16, 100)),
        'C' => return scalar(Scalar::Scaled(UInt16, 100)),
        'e' => return scalar(Scalar::Scaled(Int32, 100)),
        'E' => return scalar(Scalar::Scaled(UInt32, 100)),
        'L' => return scalar(Scalar::Scaled(Int32, 10_000_000)),
        'a' => return Some(Kind::Array(Box::new(Kind::int(Int16)), Some(32))),
        'n' => return Some(Kind::Text(Some(4))),
        'N' => return Some(Kind::Text(Some(16))),
        'Z' => return Some(Kind::Text(Some(64))),
        _ => return None,
    };
    Some(Kind::int(int))
}

/// Up to the first NUL.
fn text(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes.split(|&byte| byte == 0).next()?).ok()
}

impl Definition {
    fn new((name, letters, columns): (&str, &str, &str)) -> Option<Self> {
        let columns = columns.split(',').chain(std::iter::repeat(""));
        let members =
            letters.chars().zip(columns).map(|(letter, column)| Some((column.to_owned(), kind(letter)?)));
        let layout = Struct::new(members.collect::<Option<_>>()?);
        // In old logs, the `TimeMS` of a GPS is the time of the week, and `T` is the board's.
        let clocks = [("TimeUS", 1000), (if name.starts_with("GPS") { "T" } else { "TimeMS" }, 1_000_000)];
        let time = clocks.into_iter().find_map(|(column, unit)| Some((whole_number(&layout, column)?, unit)));
        Some(Self {
            name: name.to_owned(),
            length: 3 + layout.packed_bytes as usize,
            layout,
            time,
            instance: None,
            topics: Vec::new(),
        })
    }

    /// Of a `FMT` record, with the type that it defines.
    fn of(record: &[u8]) -> Option<(u8, Self)> {
        let (&[.., id, length], texts) = record.get(..FMT_BYTES)?.split_first_chunk::<5>()?;
        let definition = Self::new((text(&texts[..4])?, text(&texts[4..20])?, text(&texts[20..])?))?;
        (definition.length == usize::from(length) && !definition.name.is_empty()).then_some((id, definition))
    }

    fn set_instance(&mut self, column: Option<usize>) {
        let column = column.and_then(|column| self.layout.members.get(column));
        self.instance = column
            .and_then(|(name, _)| whole_number(&self.layout, name))
            .filter(|field| field.ty().bytes() == 1);
    }
}

fn whole_number(layout: &Rc<Struct>, column: &str) -> Option<Field> {
    Field::find(layout, column).filter(|field| field.ty().as_int().is_some())
}

impl<'a, 'b> DataFlash<'a, 'b> {
    fn new(catalog: &'a mut Catalog<'b>, instance_columns: [Option<usize>; 256]) -> Self {
        let definitions = (0..=u8::MAX).map(|id| if id == FMT { Definition::new(FMT_OF_FMT) } else { None });
        Self { catalog, definitions: definitions.collect(), instance_columns, fmtu: None, nanos: 0 }
    }

    #[cold]
    fn define(&mut self, record: &[u8], offset: u64, findings: &mut Findings) {
        match Definition::of(record) {
            Some((FMT, _)) => {}
            Some((id, mut definition)) => {
                self.fmtu =
                    self.fmtu.filter(|&fmtu| fmtu != id).or((definition.name == "FMTU").then_some(id));
                definition.set_instance(self.instance_columns[usize::from(id)]);
                self.definitions[usize::from(id)] = Some(definition);
            }
            None => findings.damage(offset, "skipped a definition that is damaged or has an unknown type"),
        }
    }

    /// After its time, `FMTU` has a type and a unit for each of its columns, where `#` marks the instance.
    #[cold]
    fn take_units(&mut self, message: &[u8], findings: &mut Findings) {
        let Some([id, units @ ..]) = message.get(8..25) else { return };
        let column = units.iter().position(|&unit| unit == b'#');
        let known = std::mem::replace(&mut self.instance_columns[usize::from(*id)], column);
        if let Some(definition) = self.definitions[usize::from(*id)].as_mut().filter(|_| known != column) {
            if !definition.topics.is_empty() && column.is_some() {
                findings.remarks.warn(format!(
                    "the first messages of {} do not say of which sensor they are",
                    shown(&definition.name)
                ));
            }
            definition.set_instance(column);
        }
    }
}

impl Format for DataFlash<'_, '_> {
    #[inline]
    fn frame(&self, bytes: &[u8]) -> Option<(usize, Trust)> {
        match *bytes {
            [0xa3, 0x95, FMT, ..] => Some((
                FMT_BYTES,
                if Definition::of(bytes).is_some() { Trust::Certain } else { Trust::Elastic },
            )),
            [0xa3, 0x95, id, ..] => Some((self.definitions[usize::from(id)].as_ref()?.length, Trust::Likely)),
            _ => None,
        }
    }

    #[inline]
    fn take(&mut self, record: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        let [_, _, id, ref message @ ..] = *record else { return Ok(()) };
        if id == FMT {
            self.define(record, offset, findings);
        } else if Some(id) == self.fmtu {
            self.take_units(message, findings);
        }
        let Some(definition) = &mut self.definitions[usize::from(id)] else { return Ok(()) };
        if let Some((field, unit)) = &definition.time {
            self.nanos = i64::try_from(field.count(message).saturating_mul(*unit)).unwrap_or(i64::MAX);
        }
        let instance = definition.instance.as_ref().map_or(0, |field| field.count(message) as usize);
        let topic = match definition.topics.get(instance) {
            Some(&Some(topic)) => topic,
            _ => {
                let layout = Ok(Rc::clone(&definition.layout));
                definition.topics.resize(definition.topics.len().max(instance + 1), None);
                *definition.topics[instance].insert(self.catalog.topic(
                    &definition.name,
                    instance as u32,
                    layout,
                    Encoding::Packed,
                )?)
            }
        };
        let stamp = Stamp { nanos: self.nanos, is_own: definition.time.is_some() };
        self.catalog.message(topic, stamp, message, offset, findings)
    }
}
