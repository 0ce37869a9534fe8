//! Turns the frames of all buses into the messages of topics.

use super::database::Database;
use super::dbc::{DbcFile, Message};
use super::frame::{Event, FrameId, MOST_CLASSIC_BYTES, MOST_FD_BYTES};
use super::j1939;
use super::signal::{Bits, ByteOrder, RawType, Signal};
use crate::error::{Problem, Result};
use crate::native::catalog::Catalog;
use crate::native::field::Encoding;
use crate::native::findings::Findings;
use crate::native::layout::{Kind, Struct};
use crate::native::sender::{Claim, Sender};
use crate::native::topic::{Stamp, TopicId};
use crate::value::IntType;
use crate::wording::{counted, listed, shown};
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

const ERROR_TOPIC: &str = "ErrorFrame";
const REMOTE_TOPIC: &str = "RemoteFrame";
const OTHER_TOPIC: &str = "OtherEvent";
/// So many ids without a definition get a topic of their own. The frames of further ones are other events.
const MOST_RAW_TOPICS: usize = 4096;
/// The routes of so many ids are remembered. A flood of random ids would otherwise take memory without end.
const MOST_ROUTES: usize = 1 << 16;
const MOST_BUSES: usize = 256;

/// A topic that the frames of one id go to.
#[derive(Clone, Copy)]
struct Route {
    topic: TopicId,
    /// The number of bytes that the DBC file gives those frames.
    length: Option<usize>,
}

struct Bus {
    name: String,
    /// The routes of each id, by [`route_key`].
    routes: HashMap<u32, Vec<Route>>,
}

pub struct Network<'a, 'b> {
    pub catalog: &'a mut Catalog<'b>,
    database: &'a Database<'a>,
    buses: Vec<Bus>,
    route_count: usize,
    raw_topics: usize,
    /// The layouts of frames without a definition, for classic CAN and for CAN FD.
    raw_layouts: [Rc<Struct>; 2],
    /// For each topic with frames that are shorter than their definition, their number and the defined length.
    short_frames: BTreeMap<TopicId, (u64, usize)>,
}

/// A number for each id of data frames, and for each other kind of event.
#[inline]
fn route_key(event: Event) -> u32 {
    match event {
        Event::Data(id) => id.number << 1 | u32::from(id.is_extended),
        Event::Remote(_) => u32::MAX,
        Event::Error => u32::MAX - 1,
        Event::Other => u32::MAX - 2,
    }
}

/// The fields `byte0`, `byte1` and so on.
fn raw_layout(length: usize) -> Rc<Struct> {
    let byte = |index: u16| {
        let signal = Signal::new(Bits::new(8 * index, 8, ByteOrder::Little)?, RawType::Unsigned, 1.0, 0.0)?;
        Some((format!("byte{index}"), Kind::Signal(Rc::new(signal))))
    };
    Struct::new((0..length as u16).filter_map(byte).collect())
}

fn remote_layout() -> Rc<Struct> {
    Struct::new(vec![("id".to_owned(), Kind::int(IntType::UInt32))])
}

impl<'a, 'b> Network<'a, 'b> {
    pub fn new(catalog: &'a mut Catalog<'b>, database: &'a Database<'a>) -> Self {
        let raw_layouts = [MOST_CLASSIC_BYTES, MOST_FD_BYTES].map(raw_layout);
        Self {
            catalog,
            database,
            buses: Vec::new(),
            route_count: 0,
            raw_topics: 0,
            raw_layouts,
            short_frames: BTreeMap::new(),
        }
    }

    pub fn id_of_name(&self, name: &[u8]) -> Option<FrameId> {
        self.database.id_of_name(str::from_utf8(name).ok()?)
    }

    /// Takes an event on the bus with this name. `data` is that of a data frame.
    #[inline]
    pub fn take(
        &mut self,
        bus_name: &[u8],
        event: Event,
        stamp: Stamp,
        data: &[u8],
        offset: u64,
        findings: &mut Findings,
    ) -> Result<()> {
        let bus = self.bus(if event == Event::Other { b"" } else { bus_name })?;
        let routes = match self.buses[bus].routes.get(&route_key(event)) {
            Some(routes) => routes,
            None => &self.find_routes(bus, event, data, findings)?,
        };
        let message = if let Event::Remote(id) = event { &id.number.to_le_bytes() } else { data };
        for &Route { topic, length } in routes {
            if let Some(length) = length.filter(|&length| data.len() < length) {
                self.short_frames.entry(topic).or_insert((0, length)).0 += 1;
            }
            self.catalog.message(topic, stamp, message, offset, findings)?;
        }
        Ok(())
    }

    #[inline]
    fn bus(&mut self, name: &[u8]) -> Result<usize> {
        if let Some(known) = self.buses.iter().position(|bus| bus.name.as_bytes() == name) {
            return Ok(known);
        } else if self.buses.len() == MOST_BUSES {
            return Err(Problem::new(
                format!("the log is past the limit of {MOST_BUSES} buses"),
                "record fewer buses",
            ));
        }
        self.buses.push(Bus { name: String::from_utf8_lossy(name).into_owned(), routes: HashMap::new() });
        Ok(self.buses.len() - 1)
    }

    #[cold]
    fn find_routes(
        &mut self,
        bus: usize,
        event: Event,
        data: &[u8],
        findings: &mut Findings,
    ) -> Result<Vec<Route>> {
        let bus_name = self.buses[bus].name.clone();
        let routes = match event {
            Event::Data(id) => self.data_routes(&bus_name, id, data, findings)?,
            Event::Remote(_) => self.plain_route(REMOTE_TOPIC, &bus_name, remote_layout())?,
            Event::Error => self.plain_route(ERROR_TOPIC, &bus_name, Struct::new(Vec::new()))?,
            Event::Other => self.other_route()?,
        };
        if self.route_count < MOST_ROUTES {
            self.route_count += 1;
            self.buses[bus].routes.insert(route_key(event), routes.clone());
        }
        Ok(routes)
    }

    fn plain_route(&mut self, name: &str, bus: &str, layout: Rc<Struct>) -> Result<Vec<Route>> {
        let sender = Sender { key: bus.to_owned(), claim: Claim::Peer };
        Ok(vec![Route { topic: self.catalog.sender_topic(name, sender, Ok(layout))?, length: None }])
    }

    fn other_route(&mut self) -> Result<Vec<Route>> {
        let topic = self.catalog.topic(OTHER_TOPIC, 0, Ok(Struct::new(Vec::new())), Encoding::Packed)?;
        Ok(vec![Route { topic, length: None }])
    }

    fn data_routes(
        &mut self,
        bus: &str,
        id: FrameId,
        data: &[u8],
        findings: &mut Findings,
    ) -> Result<Vec<Route>> {
        let messages = self.database.messages_of(bus, id)?;
        if messages.is_empty() {
            return self.raw_route(bus, id, data, findings);
        }
        let topics_before = self.catalog.topic_count();
        let mut routes = Vec::new();
        for message in &messages {
            let sender = self.sender(bus, id, message);
            let topic = self.catalog.sender_topic(&message.name, sender, Ok(Rc::clone(&message.layout)))?;
            routes.push(Route { topic, length: Some(message.length) });
            if topic >= topics_before && !message.undecodable.is_empty() {
                findings.remarks.note(format!(
                    "{} has signals that are left out for their length, their multiplexer or a name that two have: {}",
                    shown(&message.name),
                    listed(message.undecodable.iter().map(String::as_str))
                ));
            }
        }
        if messages.len() > 1 && self.catalog.topic_count() > topics_before {
            let names = listed(messages.iter().map(|message| message.name.as_str()));
            findings.remarks.warn(format!(
                "the frames {id} on {} are read as each of {names}; `--dbc BUS=FILE` says which bus a file is for",
                shown(bus)
            ));
        }
        Ok(routes)
    }

    /// The bus, and what else tells the frames with `id` from others of the same name.
    fn sender(&self, bus: &str, id: FrameId, message: &Message) -> Sender {
        let mut key = bus.to_owned();
        if self.database.has_namesake(bus, message) {
            key += &format!(":{}", message.id);
        }
        let [sent_by, defined_for] = [id, message.id].map(j1939::sender);
        if sent_by == defined_for {
            return Sender { key, claim: Claim::Peer };
        }
        let claim = match defined_for {
            j1939::ANY_SENDER => Claim::Peer,
            _ => Claim::Substitute(format!("the address {defined_for}, which the DBC file names,")),
        };
        Sender { key: format!("{key}:{sent_by}"), claim }
    }

    /// The route of frames that no DBC file defines.
    fn raw_route(
        &mut self,
        bus: &str,
        id: FrameId,
        data: &[u8],
        findings: &mut Findings,
    ) -> Result<Vec<Route>> {
        let name = id.to_string();
        if self.raw_topics >= MOST_RAW_TOPICS {
            return self.other_route();
        }
        self.raw_topics += 1;
        if self.raw_topics == MOST_RAW_TOPICS {
            findings.remarks.warn(format!(
                "it has {MOST_RAW_TOPICS} ids without a definition, and the frames of any further ones are in `{OTHER_TOPIC}`"
            ));
        }
        if let Some(twin) = self.database.with_id(bus, FrameId { is_extended: !id.is_extended, ..id }).next()
        {
            let name = shown(&twin.message.name);
            findings
                .remarks
                .warn(format!("the frames {id} are not {name}, as only one of the two ids is extended"));
        }
        let layout = Rc::clone(&self.raw_layouts[usize::from(data.len() > MOST_CLASSIC_BYTES)]);
        self.plain_route(&name, bus, layout)
    }

    /// Reports what was found, and adds the topics that have no frames, so that a watchdog can fire on them.
    pub fn finish(self, files: &[DbcFile], findings: &mut Findings) -> Result<()> {
        let bus_names = || self.buses.iter().map(|bus| bus.name.as_str()).filter(|name| !name.is_empty());
        for DbcFile { bus, path } in files {
            if let Some(bus) = bus.as_deref().filter(|&bus| bus_names().all(|name| name != bus)) {
                let buses = listed(bus_names());
                findings.remarks.warn(format!(
                    "{} is for the bus {}, but the log's buses are {buses}",
                    path.display(),
                    shown(bus)
                ));
            }
        }
        for (&topic, &(count, length)) in &self.short_frames {
            if let Some(label) = self.catalog.label_if_needed(topic) {
                findings.remarks.warn(format!(
                    "{} has {} of fewer than its {length} bytes, in which the signals past the end have no value",
                    shown(label),
                    counted(count, "frame")
                ));
            }
        }
        if files.is_empty() {
            self.catalog.hint = Some("`--dbc FILE` decodes the frames of a CAN log into signals");
        }
        let defined = self
            .database
            .definitions
            .iter()
            .map(|each| (&*each.message.name, Rc::clone(&each.message.layout)));
        for (name, layout) in
            defined.chain([(ERROR_TOPIC, Struct::new(Vec::new())), (REMOTE_TOPIC, remote_layout())])
        {
            self.catalog.topic(name, 0, Ok(layout), Encoding::Packed)?;
        }
        Ok(())
    }
}
