//! PX4's ULog: a header, and then records of a length, a letter and a body.

use super::byte_reader::ByteReader;
use super::catalog::Catalog;
use super::definitions::{Definitions, Member};
use super::field::{Encoding, Field};
use super::file_cursor::FileCursor;
use super::findings::Findings;
use super::format::{Format, Trust};
use super::framing::read_records;
use super::layout::{Kind, Struct, is_padding};
use super::topic::{Stamp, TopicId};
use crate::error::{Problem, Result};
use crate::query::indexed;
use crate::value::{IntType, Type, Value};
use crate::wording::{counted, shown};
use std::collections::VecDeque;
use std::ops::RangeInclusive;

const HEADER_BYTES: usize = 16;
/// A topic's stamps may lag or be 0, so a parameter changes after the latest stamp among so many messages.
const RECENT_MESSAGES: usize = 64;
const SYNC: [u8; 8] = [0x2f, 0x73, 0x13, 0x20, 0x25, 0x0c, 0xbb, 0x12];

struct Subscription {
    topic: TopicId,
    /// The lengths that the body of a message may have. Padding at the end may be left out.
    lengths: RangeInclusive<u64>,
    timestamp: Option<Field>,
}

struct Ulog<'a, 'b> {
    catalog: &'a mut Catalog<'b>,
    definitions: Definitions,
    /// The subscription of each message id.
    subscriptions: Vec<Option<Subscription>>,
    /// The offsets at which data was appended, as after a hard fault.
    appended: Vec<u64>,
    /// The time of the latest message.
    micros: u64,
    /// The times of the last messages, if parameters are wanted.
    recent: VecDeque<u64>,
    dropouts: u64,
    dropout_millis: u64,
    /// The number of records of an unknown kind.
    unknown: u64,
}

pub fn read(cursor: &mut FileCursor, catalog: &mut Catalog, findings: &mut Findings) -> Result<()> {
    let Some(&[_, _, _, _, _, 0x12, 0x35, version, a, b, c, d, e, f, g, h]) =
        cursor.fill(HEADER_BYTES)?.first_chunk::<HEADER_BYTES>()
    else {
        return Err(Problem::new(
            "the header of this ULog file is cut off or damaged",
            "copy the log from the vehicle again",
        ));
    };
    if version > 1 {
        findings.remarks.warn(format!("ULog version {version} is read as version 1"));
    }
    cursor.skip(HEADER_BYTES);
    let micros = u64::from_le_bytes([a, b, c, d, e, f, g, h]);
    catalog.logging_began(Stamp::from_micros(micros, true).nanos);
    let mut ulog = Ulog {
        catalog,
        definitions: Definitions::default(),
        subscriptions: Vec::new(),
        appended: Vec::new(),
        micros,
        recent: VecDeque::new(),
        dropouts: 0,
        dropout_millis: 0,
        unknown: 0,
    };
    read_records(cursor, &mut ulog, findings)?;
    if ulog.dropouts > 0 {
        findings.remarks.note(format!(
            "the logger lost {} ms of messages in {}",
            ulog.dropout_millis,
            counted(ulog.dropouts, "dropout")
        ));
    }
    if ulog.unknown > 0 {
        findings.remarks.warn(format!("passed over {} of an unknown kind", counted(ulog.unknown, "record")));
    }
    if let Some(&offset) = ulog.appended.iter().find(|&&offset| offset > cursor.offset) {
        findings.damage(cursor.offset, format!("cut off before the data that was appended at byte {offset}"));
    }
    Ok(())
}

fn primitive(name: &str) -> Option<Kind> {
    let ty = match name {
        "float" => Type::Float32,
        "double" => Type::Float64,
        "bool" => Type::Bool,
        "char" => Type::Int(IntType::Int8),
        _ => Type::Int(IntType::from_lowercase(name.strip_suffix("_t")?)?),
    };
    Some(Kind::plain(ty))
}

/// Parses a member like `float[3] name`.
fn member(text: &str) -> Option<Member> {
    let (ty, name) = text.split_once(' ')?;
    let (ty, array) = indexed(ty).map_or((ty, None), |(ty, length)| (ty, Some(Some(length))));
    Some(Member { name: name.to_owned(), kind: primitive(ty).ok_or_else(|| ty.to_owned()), array })
}

/// Parses the body of a `P` record: the length of a key like `float NAME`, the key, and the value.
fn parameter(body: &[u8]) -> Option<(&str, Value)> {
    let (&length, rest) = body.split_first()?;
    let (key, bytes) = rest.split_at_checked(length.into())?;
    let bytes: [u8; 4] = bytes.try_into().ok()?;
    match str::from_utf8(key).ok()?.split_once(' ')? {
        ("float", name) => Some((name, Value::Float32(f32::from_le_bytes(bytes)))),
        ("int32_t", name) => Some((name, Value::Int(IntType::Int32, i32::from_le_bytes(bytes).into()))),
        _ => None,
    }
}

/// The bytes of the padding with which a message ends.
fn trailing_padding(layout: &Struct) -> u64 {
    let mut members = layout.members.iter().rev().peekable();
    let own = std::iter::from_fn(|| members.next_if(|(name, _)| is_padding(name)));
    let own = own.map(|(_, kind)| kind.packed_bytes()).fold(0, u64::saturating_add);
    let last =
        members.next().map(|(_, kind)| if let Kind::Array(element, _) = kind { element } else { kind });
    own.saturating_add(if let Some(Kind::Struct(inner)) = last { trailing_padding(inner) } else { 0 })
}

fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().take(32).all(|byte| (b' '..=b'~').contains(byte))
}

impl Ulog<'_, '_> {
    /// The subscription that a body of this start and length is a message of.
    #[inline]
    fn subscription(&self, body: &[u8], length: usize) -> Option<&Subscription> {
        let subscription = self.subscriptions.get(ByteReader(body).number::<2>()? as usize)?.as_ref()?;
        subscription.lengths.contains(&(length as u64)).then_some(subscription)
    }

    /// The trust in a record that is no message. `body` may be only its start.
    #[inline(never)]
    fn trust(&self, letter: u8, body: &[u8], length: usize) -> Option<Trust> {
        let has_key = |at: usize| {
            let (Some(&key), Some(text)) = (body.get(at), body.get(at + 1..)) else { return false };
            key >= 3 && at + usize::from(key) < length && is_text(&text[..text.len().min(key.into())])
        };
        let is_known = |name: &[u8]| str::from_utf8(name).is_ok_and(|name| self.definitions.has(name));
        let (fits, trust) = match letter {
            b'A' if body.len() == length && body.get(3..).is_some_and(is_known) => (true, Trust::Certain),
            b'A' => (length > 3 && body.get(3..).is_some_and(is_text), Trust::Elastic),
            b'S' => (body == SYNC && length == SYNC.len(), Trust::Certain),
            b'B' => (length >= 40 && self.subscriptions.is_empty(), Trust::Doubtful),
            b'F' => (length > 3 && is_text(body), Trust::Elastic),
            b'I' | b'P' => (has_key(0), Trust::Elastic),
            b'M' | b'Q' => (has_key(1), Trust::Elastic),
            b'L' | b'C' => (length >= 9 && matches!(body.first(), Some(0..=7 | b'0'..=b'7')), Trust::Elastic),
            b'O' | b'R' => (length == 2, Trust::Elastic),
            _ => (letter.is_ascii_alphabetic(), Trust::Doubtful),
        };
        fits.then_some(trust)
    }

    fn define(&mut self, body: &[u8]) -> Option<()> {
        let (name, members) = str::from_utf8(body).ok()?.trim_end_matches('\0').split_once(':')?;
        self.definitions.define(
            name,
            members.split(';').filter(|text| !text.is_empty()).map(member).collect::<Option<_>>()?,
        );
        Some(())
    }

    fn subscribe(&mut self, body: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        let [instance, low, high, ref name @ ..] = *body else { return Ok(()) };
        let id = usize::from(u16::from_le_bytes([low, high]));
        let name = String::from_utf8_lossy(name);
        let layout = self.definitions.layout(name.trim_end_matches('\0'));
        let (lengths, timestamp) = match &layout {
            Ok(layout) => {
                let most = layout.packed_bytes.saturating_add(2);
                (most.saturating_sub(trailing_padding(layout))..=most, Field::find(layout, "timestamp"))
            }
            Err(why) => {
                findings.damage(offset, format!("skipped the topic {}, which {why}", shown(&name)));
                (2..=u64::MAX, None)
            }
        };
        let topic =
            self.catalog.topic(name.trim_end_matches('\0'), instance.into(), layout, Encoding::Packed)?;
        self.subscriptions.resize_with(self.subscriptions.len().max(id + 1), || None);
        self.subscriptions[id] = Some(Subscription { topic, lengths, timestamp });
        Ok(())
    }

    /// Takes a `P` record. It has no time, and its value holds for all that is later than the messages before it.
    fn take_parameter(&mut self, body: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        let Some((name, value)) = parameter(body) else {
            findings.damage(offset, "skipped a damaged parameter");
            return Ok(());
        };
        let micros = self.recent.iter().copied().max().unwrap_or(self.micros);
        self.catalog.parameters.add(name, value, Stamp::from_micros(micros, true).nanos.saturating_add(1))
    }

    fn take_flags(&mut self, body: &[u8]) -> Result<()> {
        let mut fields = ByteReader(body.get(8..).unwrap_or_default());
        match fields.number::<8>() {
            Some(0) => {}
            Some(1) => self.appended = (0..3).filter_map(|_| fields.number::<8>()).collect(),
            _ => {
                return Err(Problem::new(
                    "the log's flags ask for a feature of ULog that is unknown here",
                    "convert it with `ulog2csv`",
                ));
            }
        }
        Ok(())
    }

    /// The microseconds of `message`. A narrow timestamp wraps around, so it is taken for the nearest time that ends in it.
    #[inline]
    fn time(&self, timestamp: &Field, message: &[u8]) -> u64 {
        match timestamp.ty().bytes() {
            8 => timestamp.count(message),
            1 => timestamp.count_near(message, self.micros / 1000).saturating_mul(1000),
            _ => timestamp.count_near(message, self.micros),
        }
    }
}

impl Format for Ulog<'_, '_> {
    #[inline]
    fn frame(&self, bytes: &[u8]) -> Option<(usize, Trust)> {
        let [low, high, letter, ref rest @ ..] = *bytes else { return None };
        let length = usize::from(u16::from_le_bytes([low, high]));
        let trust = match letter {
            b'D' if self.subscription(rest, length).is_some() => Trust::Likely,
            _ => self.trust(letter, &rest[..rest.len().min(length).min(90)], length)?,
        };
        Some((3 + length, trust))
    }

    #[inline]
    fn take(&mut self, record: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        let [_, _, letter, ref body @ ..] = *record else { return Ok(()) };
        match (letter, self.subscription(body, body.len())) {
            (b'D', Some(subscription)) => {
                let topic = subscription.topic;
                let message = &body[2..];
                let is_own = subscription.timestamp.is_some();
                self.micros = subscription
                    .timestamp
                    .as_ref()
                    .map_or(self.micros, |timestamp| self.time(timestamp, message));
                if self.catalog.parameters.are_wanted() {
                    self.recent.truncate(RECENT_MESSAGES - 1);
                    self.recent.push_front(self.micros);
                }
                self.catalog.message(
                    topic,
                    Stamp::from_micros(self.micros, is_own),
                    message,
                    offset,
                    findings,
                )?;
            }
            (b'D', None) => findings.damage(offset, "skipped a message that fits no topic"),
            (b'A', _) => self.subscribe(body, offset, findings)?,
            (b'B', _) if offset == HEADER_BYTES as u64 => self.take_flags(body)?,
            (b'F', _) => {
                self.catalog.count_definition(body.len())?;
                self.define(body).unwrap_or_else(|| findings.damage(offset, "skipped a damaged definition"));
            }
            (b'O', _) => {
                self.dropouts += 1;
                self.dropout_millis += ByteReader(body).number::<2>().unwrap_or(0);
            }
            (b'P', _) if self.catalog.parameters.are_wanted() => {
                self.take_parameter(body, offset, findings)?
            }
            (b'I' | b'P' | b'M' | b'Q' | b'L' | b'C' | b'S' | b'R', _) => {}
            (_, Some(_)) => findings.damage(offset, "skipped a message whose kind is damaged"),
            (_, None) => self.unknown += 1,
        }
        Ok(())
    }

    #[inline]
    fn boundary(&self, offset: u64) -> u64 {
        self.appended.iter().copied().filter(|&start| start > offset).min().unwrap_or(u64::MAX)
    }

    fn may_end(&self) -> bool {
        true
    }

    fn is_cut_head(&self, head: &[u8]) -> bool {
        /// No kind needs more of its body to be told from chance.
        const TELLING_BYTES: usize = SYNC.len();
        let [low, high, letter, ref body @ ..] = *head else { return true };
        let length = usize::from(u16::from_le_bytes([low, high]));
        b"ABCDFILMOPQRS".contains(&letter) && body.len() < length.min(TELLING_BYTES)
    }

    /// A length, a letter and a message id.
    fn kind_bytes(&self) -> usize {
        5
    }
}
