//! A type of DataFlash message, as a `FMT` record defines it: its columns, its time and its instance.

use crate::native::definitions::Layout;
use crate::native::field::{Encoding, Field};
use crate::native::layout::{Kind, Scalar, Struct};
use crate::value::{IntType, Type, Value};
use crate::wording::shown;
use std::ops::Range;
use std::rc::Rc;

pub const FMT_BYTES: usize = 89;
/// A record starts with two fixed bytes and the id of its type.
pub const PREFIX_BYTES: usize = 3;

pub struct Definition {
    pub name: String,
    /// The length of a record, with its prefix.
    pub length: usize,
    pub layout: Layout,
    pub time_field: Option<TimeField>,
}

/// The column that holds a message's time.
pub enum TimeField {
    Micros(Field),
    /// Old logs count microseconds in 32 bits, which wrap around after 71 minutes.
    WrappingMicros(Field),
    Millis(Field),
}

/// The column that tells the senders of one type apart.
pub enum Instance {
    /// One byte, which counts sensors from 0.
    Index(Field),
    /// A wider number, such as a node's id.
    Id(Field),
    /// Where in the message a name is.
    Name(Range<usize>),
}

fn kind(letter: char) -> Option<Kind> {
    use IntType::*;
    let scalar = |scalar| Some(Kind::Scalar(scalar));
    let int = match letter {
        'b' => Int8,
        'B' | 'M' => UInt8,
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

fn before_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

fn printable_text(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(before_nul(bytes)).ok().filter(|text| !text.contains(char::is_control))
}

fn layout(letters: &str, columns: &str, length: usize) -> Layout {
    let names = columns.split(',').map(str::trim).chain(std::iter::repeat(""));
    let mut members = Vec::new();
    for (letter, name) in letters.chars().zip(names) {
        let unknown = || format!("has a column of the unknown type {}", shown(&letter.to_string()));
        members.push((name.to_owned(), kind(letter).ok_or_else(unknown)?));
    }
    let layout = Struct::new(members);
    match PREFIX_BYTES + layout.packed_bytes as usize {
        needed if needed == length => Ok(layout),
        needed => Err(format!("has records of {length} bytes, but columns that make {needed}")),
    }
}

impl TimeField {
    fn of(name: &str, layout: &Rc<Struct>) -> Option<Self> {
        let column = |column| Field::find(layout, column).filter(|field| field.ty().as_int().is_some());
        let micros = |field: Field| {
            if field.ty().bytes() < 8 { Self::WrappingMicros(field) } else { Self::Micros(field) }
        };
        column("TimeUS").map(micros).or_else(|| match name {
            // PX4's sdlog2 writes one before the messages of each turn of its loop.
            "TIME" if column("StartTime").is_some() => column("StartTime").map(Self::Micros),
            // In old logs, the `TimeMS` of a GPS is the time of the week, and `T` is the board's.
            _ if name.starts_with("GPS") => column("T").map(Self::Millis),
            _ => column("TimeMS").map(Self::Millis),
        })
    }

    pub fn column(&self) -> &str {
        let (Self::Micros(field) | Self::WrappingMicros(field) | Self::Millis(field)) = self;
        &field.name
    }

    /// The microseconds of `message`. `before` are those of the message before it.
    #[inline]
    pub fn time(&self, message: &[u8], before: Option<u64>) -> u64 {
        match self {
            Self::Micros(field) => field.count(message),
            Self::WrappingMicros(field) => field.count_near(message, before.unwrap_or(0)),
            Self::Millis(field) => field.count(message).saturating_mul(1000),
        }
    }
}

impl Definition {
    fn new(name: &str, length: usize, letters: &str, columns: &str) -> Self {
        let layout = layout(letters, columns, length);
        let time_field = layout.as_ref().ok().and_then(|layout| TimeField::of(name, layout));
        Self { name: name.to_owned(), length, layout, time_field }
    }

    /// A type in a log that is text. Its cells are scaled already, and it has no records whose length could be wrong.
    pub fn of_text(name: &str, letters: &str, columns: &str) -> Self {
        let letters = letters.replace(['c', 'C', 'e', 'E', 'L'], "d").replace('g', "f");
        let bytes: u64 = letters.chars().filter_map(kind).map(|kind| kind.packed_bytes()).sum();
        Self::new(name, PREFIX_BYTES + bytes as usize, &letters, columns)
    }

    pub fn of_fmt() -> Self {
        Self::new("FMT", FMT_BYTES, "BBnNZ", "Type,Length,Name,Format,Columns")
    }

    /// Parses a `FMT` record into an id and its definition. One whose columns cannot be read still says how long its records are.
    pub fn parse(record: &[u8]) -> Option<(u8, Self)> {
        let (&[.., id, length], texts) = record.get(..FMT_BYTES)?.split_first_chunk::<5>()?;
        let name = printable_text(&texts[..4]).filter(|name| !name.is_empty())?;
        let letters = printable_text(&texts[4..20])?;
        let columns = printable_text(&texts[20..])?;
        let length = Some(usize::from(length)).filter(|&length| length >= PREFIX_BYTES)?;
        Some((id, Self::new(name, length, letters, columns)))
    }

    /// The name and the value in `message`, if this defines `PARM`.
    pub fn parameter(&self, message: &[u8]) -> Option<(String, Value)> {
        let layout = self.layout.as_ref().ok().filter(|_| self.name == "PARM")?;
        let name = self.instance(layout.members.iter().position(|(name, _)| name == "Name")?)?;
        let value = Field::find(layout, "Value")?.read(message, Encoding::Packed).ok()??;
        Some((name.key(message), value))
    }

    pub fn instance(&self, column: usize) -> Option<Instance> {
        let layout = self.layout.as_ref().ok()?;
        let (name, kind) = layout.members.get(column)?;
        if let Kind::Text(_) = kind {
            let start: u64 = layout.members[..column].iter().map(|(_, kind)| kind.packed_bytes()).sum();
            return Some(Instance::Name(start as usize..(start + kind.packed_bytes()) as usize));
        }
        let field = Field::find(layout, name)?;
        Some(if field.ty().bytes() == 1 { Instance::Index(field) } else { Instance::Id(field) })
    }
}

impl Instance {
    /// The sender of `message`, as it is written between brackets.
    pub fn key(&self, message: &[u8]) -> String {
        match self {
            Self::Index(field) | Self::Id(field) => match field.read(message, Encoding::Packed) {
                Ok(Some(value)) if value.ty().is_float() => value.to_f64().to_string(),
                Ok(Some(value)) => value.to_string(),
                _ => String::new(),
            },
            Self::Name(place) => String::from_utf8_lossy(Self::name(place, message)).into_owned(),
        }
    }

    pub fn name<'a>(place: &Range<usize>, message: &'a [u8]) -> &'a [u8] {
        before_nul(message.get(place.clone()).unwrap_or_default())
    }
}
