//! ArduPilot's DataFlash: records of two fixed bytes, a type and a body, which `FMT` records define.

mod definition;
mod text;

pub use text::{first_definitions, is_text, read_text};

use super::catalog::Catalog;
use super::field::Encoding;
use super::file_cursor::FileCursor;
use super::findings::Findings;
use super::format::{Format, Trust};
use super::framing::read_records;
use super::topic::{Stamp, TopicId};
use crate::error::Result;
use crate::wording::shown;
use definition::{Definition, FMT_BYTES, Instance, PREFIX_BYTES};
use std::collections::{BTreeMap, HashMap};

const FMT: u8 = 0x80;
/// This much is read ahead, since messages can come before the first time, and before the `FMTU` that names their instance column.
const START_BYTES: usize = 1 << 20;

/// A type of message, with the topics that it has had so far.
struct MessageType {
    definition: Definition,
    instance: Option<Instance>,
    /// The topic of each sensor index, or the only topic.
    topics: Vec<Option<TopicId>>,
    /// The topic of each sender, by the bytes of its name or id.
    keyed_topics: BTreeMap<Vec<u8>, TopicId>,
}

struct DataFlash<'a, 'b> {
    catalog: &'a mut Catalog<'b>,
    /// The type that each id stands for.
    types: Vec<Option<MessageType>>,
    /// The instance column of each type, by the type's name, since its id may pass to another.
    instance_columns: HashMap<String, Option<usize>>,
    /// The same by id, for a `FMTU` that comes before its `FMT`.
    early_instance_columns: HashMap<u8, Option<usize>>,
    /// The id of the type `FMTU`.
    fmtu: Option<u8>,
    first_micros: Option<u64>,
    /// The time of the latest message that has one.
    micros: Option<u64>,
}

pub fn read(cursor: &mut FileCursor, catalog: &mut Catalog, findings: &mut Findings) -> Result<()> {
    read_twice(cursor, catalog, findings, |cursor, log, findings| read_records(cursor, log, findings))
}

/// Looks ahead through the start of the log, and then reads all of it, both with `read_all`.
fn read_twice(
    cursor: &mut FileCursor,
    catalog: &mut Catalog,
    findings: &mut Findings,
    read_all: impl Fn(&mut FileCursor, &mut DataFlash, &mut Findings) -> Result<()>,
) -> Result<()> {
    let mut start = FileCursor::of(cursor.fill(START_BYTES)?.to_vec(), 0);
    let mut unused = Catalog::new(None);
    let mut preview = DataFlash::new(&mut unused);
    read_all(&mut start, &mut preview, &mut Findings::new(""))?;

    if preview.first_micros.is_none() {
        catalog.lacks_times = Some("no column `TimeUS` or `TimeMS`, and no `TIME` message");
        findings.remarks.note("its messages have no time, and keep their order in the file");
    }
    let mut log = DataFlash::new(catalog);
    log.instance_columns = preview.instance_columns;
    log.micros = preview.first_micros;
    read_all(cursor, &mut log, findings)?;
    for MessageType { definition, .. } in log.types.iter().flatten() {
        log.catalog.topic(&definition.name, 0, definition.layout.clone(), Encoding::Packed)?;
    }
    Ok(())
}

impl MessageType {
    fn new(definition: Definition, instance_column: Option<usize>) -> Self {
        let instance = instance_column.and_then(|column| definition.instance(column));
        Self { definition, instance, topics: Vec::new(), keyed_topics: BTreeMap::new() }
    }

    #[inline]
    fn topic(&mut self, message: &[u8], catalog: &mut Catalog) -> Result<TopicId> {
        let index = match &self.instance {
            None => 0,
            Some(Instance::Index(field)) => field.count(message) as usize,
            Some(Instance::Id(field)) => {
                return self.keyed_topic(&field.count(message).to_le_bytes(), message, catalog);
            }
            Some(Instance::Name(place)) => {
                return self.keyed_topic(Instance::name(place, message), message, catalog);
            }
        };
        match self.topics.get(index) {
            Some(&Some(topic)) => Ok(topic),
            _ => self.add_topic(index, catalog),
        }
    }

    /// Whether the sensor of `message` has had a message before. It is false for senders with a name or a wide id.
    #[inline]
    fn has_topic_for(&self, message: &[u8]) -> bool {
        let index = match &self.instance {
            None => 0,
            Some(Instance::Index(field)) => field.count(message) as usize,
            Some(Instance::Id(_) | Instance::Name(_)) => return false,
        };
        matches!(self.topics.get(index), Some(Some(_)))
    }

    #[cold]
    fn add_topic(&mut self, index: usize, catalog: &mut Catalog) -> Result<TopicId> {
        let Definition { name, layout, .. } = &self.definition;
        let topic = catalog.topic(name, index as u32, layout.clone(), Encoding::Packed)?;
        self.topics.resize(self.topics.len().max(index + 1), None);
        self.topics[index] = Some(topic);
        Ok(topic)
    }

    #[inline(never)]
    fn keyed_topic(&mut self, key_bytes: &[u8], message: &[u8], catalog: &mut Catalog) -> Result<TopicId> {
        if let Some(&topic) = self.keyed_topics.get(key_bytes) {
            return Ok(topic);
        }
        let key = self.instance.as_ref().map(|instance| instance.key(message)).unwrap_or_default();
        let topic = catalog.keyed_topic(&self.definition.name, &key, self.definition.layout.clone())?;
        self.keyed_topics.insert(key_bytes.to_vec(), topic);
        Ok(topic)
    }
}

impl<'a, 'b> DataFlash<'a, 'b> {
    fn new(catalog: &'a mut Catalog<'b>) -> Self {
        let types = (0..=u8::MAX).map(|id| (id == FMT).then(|| MessageType::new(Definition::of_fmt(), None)));
        Self {
            catalog,
            types: types.collect(),
            instance_columns: HashMap::new(),
            early_instance_columns: HashMap::new(),
            fmtu: None,
            first_micros: None,
            micros: None,
        }
    }

    #[cold]
    fn define(&mut self, record: &[u8], offset: u64, findings: &mut Findings) {
        match Definition::parse(record) {
            Some((FMT, _)) => {}
            Some((id, definition)) => self.add_type(id, definition),
            None => findings.damage(offset, "skipped a damaged definition"),
        }
    }

    fn add_type(&mut self, id: u8, definition: Definition) {
        if definition.name == "FMTU" {
            self.fmtu = Some(id);
        } else if self.fmtu == Some(id) {
            self.fmtu = None;
        }
        if let Some(column) = self.early_instance_columns.remove(&id) {
            self.instance_columns.insert(definition.name.clone(), column);
        }
        let column = self.instance_columns.get(&definition.name).copied().flatten();
        self.types[usize::from(id)] = Some(MessageType::new(definition, column));
    }

    #[inline]
    fn take_message(&mut self, record: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        let [_, _, id, ref message @ ..] = *record else { return Ok(()) };
        if Some(id) == self.fmtu {
            self.take_units(message, findings);
        }
        let Some(ty) = &mut self.types[usize::from(id)] else { return Ok(()) };
        if let Some(time_field) = &ty.definition.time_field {
            self.micros = Some(time_field.time(message, self.micros));
            self.first_micros = self.first_micros.or(self.micros);
        }
        let stamp = Stamp::from_micros(self.micros.unwrap_or(0), ty.definition.time_field.is_some());
        if self.catalog.parameters.are_wanted()
            && let Some((name, value)) = ty.definition.parameter(message)
        {
            self.catalog.parameters.add(&name, value, stamp.nanos)?;
        }
        let topic = ty.topic(message, self.catalog)?;
        self.catalog.message(topic, stamp, message, offset, findings)
    }

    /// After its time, `FMTU` has a type and a unit for each of its columns, where `#` marks the instance.
    #[cold]
    fn take_units(&mut self, message: &[u8], findings: &mut Findings) {
        let Some(&[id, ref units @ ..]) = message.get(8..25) else { return };
        let column = units.iter().take_while(|&&unit| unit != 0).position(|&unit| unit == b'#');
        let Some(ty) = &mut self.types[usize::from(id)] else {
            self.early_instance_columns.insert(id, column);
            return;
        };
        if self.instance_columns.insert(ty.definition.name.clone(), column).flatten() == column {
            return;
        }
        if !ty.topics.is_empty() && column.is_some() {
            let name = shown(&ty.definition.name);
            findings
                .remarks
                .warn(format!("the first messages of {name} do not say of which sensor they are"));
        }
        ty.instance = column.and_then(|column| ty.definition.instance(column));
    }
}

impl Format for DataFlash<'_, '_> {
    #[inline]
    fn frame(&self, bytes: &[u8]) -> Option<(usize, Trust)> {
        match *bytes {
            [0xa3, 0x95, FMT, ..] => {
                let is_sound =
                    Definition::parse(bytes).is_some_and(|(_, definition)| definition.layout.is_ok());
                Some((FMT_BYTES, if is_sound { Trust::Certain } else { Trust::Elastic }))
            }
            [0xa3, 0x95, id, ..] => {
                Some((self.types[usize::from(id)].as_ref()?.definition.length, Trust::Likely))
            }
            _ => None,
        }
    }

    #[inline]
    fn take(&mut self, record: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        if record.get(PREFIX_BYTES - 1) == Some(&FMT) {
            self.define(record, offset, findings);
        }
        self.take_message(record, offset, findings)
    }

    fn may_end(&self) -> bool {
        true
    }

    fn is_cut_head(&self, head: &[u8]) -> bool {
        matches!(head, [0xa3] | [0xa3, 0x95])
    }

    fn kind_bytes(&self) -> usize {
        PREFIX_BYTES
    }
}
