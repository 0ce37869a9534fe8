//! MAVLink telemetry logs (tlog), in which a ground station keeps each packet with the time at which it came.
//!
//! Each message of each sender is a topic. The vehicle's have the message's name, and the others' add the sender to it.

mod checksum;
mod dialect;
mod message;
mod packet;
mod parameter;
mod records;
mod vehicle;
mod xml;

pub use packet::is_tlog;
pub use vehicle::Vehicle;

use super::catalog::Catalog;
use super::field::Encoding;
use super::file_cursor::FileCursor;
use super::findings::Findings;
use super::sender::{Claim, Sender};
use super::topic::{Stamp, TopicId};
use crate::error::{Problem, Result};
use crate::options::Options;
use crate::wording::{counted, listed};
use dialect::Dialect;
use message::{MOST_PAYLOAD_BYTES, Message};
use packet::{Address, Packet};
use records::{Receiver, read_packets};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::rc::Rc;
use vehicle::{HEARTBEAT, Heartbeat, Senders};

/// This much is read ahead to find the vehicle, since its messages can come before its first heartbeat.
const START_BYTES: usize = 1 << 20;
const DIALECT_HINT: &str = "`--dialect FILE` reads the messages of another dialect";

/// The files of these dialects and of their includes. If one cannot be read, it is only `paths`.
pub fn dialect_files(paths: &[PathBuf]) -> Vec<PathBuf> {
    xml::read(paths).map_or_else(|_| paths.to_vec(), |files| files.paths)
}

pub fn read(
    cursor: &mut FileCursor,
    options: &Options,
    catalog: &mut Catalog,
    findings: &mut Findings,
) -> Result<()> {
    let dialect = Dialect::load(&options.dialect)?;
    let mut start = FileCursor::of(cursor.fill(START_BYTES)?.to_vec(), 0);
    let mut preview = Preview { dialect: &dialect, senders: Senders::default() };
    read_packets(&mut start, &dialect, &mut preview, &mut Findings::new(""))?;

    let mut log = Tlog {
        catalog,
        dialect: &dialect,
        wanted: options.vehicle,
        vehicle: preview.senders.vehicle(options.vehicle),
        senders: preview.senders,
        streams: HashMap::new(),
        unknown: BTreeMap::new(),
        micros: None,
        timeless_packets: 0,
        payload: [0; MOST_PAYLOAD_BYTES],
    };
    read_packets(cursor, &dialect, &mut log, findings)?;
    if log.timeless_packets > 0 {
        let packets = counted(log.timeless_packets, "packet");
        findings
            .remarks
            .warn(format!("the time of {packets} is damaged, so that of the packet before counts"));
    }
    log.report_unknown(findings);
    log.report_senders(findings)?;
    for message in dialect.messages() {
        log.catalog.topic(&message.name, 0, Ok(Rc::clone(&message.layout)), Encoding::Packed)?;
    }
    Ok(())
}

/// Finds the senders at the start of a log.
struct Preview<'a> {
    dialect: &'a Dialect,
    senders: Senders,
}

impl Receiver for Preview<'_> {
    fn take_known(&mut self, packet: &Packet, _offset: u64, _findings: &mut Findings) -> Result<bool> {
        Ok(self.dialect.message_of(packet).inspect(|_| self.senders.add(packet)).is_some())
    }

    fn take_unknown(&mut self, _packet: &Packet, _offset: u64, _findings: &mut Findings) -> Result<bool> {
        Ok(true)
    }
}

/// The packets of one message from one sender.
#[derive(Clone, Copy)]
struct Stream {
    seed: u8,
    topic: TopicId,
}

/// The packets of one id that fit no definition.
struct UnknownPackets {
    topic: TopicId,
    count: u64,
}

struct Tlog<'a, 'b> {
    catalog: &'a mut Catalog<'b>,
    dialect: &'a Dialect,
    wanted: Option<Vehicle>,
    vehicle: Option<Address>,
    senders: Senders,
    /// The latest stream of each sender and id, by [`stream_key`].
    streams: HashMap<u64, Stream>,
    unknown: BTreeMap<u32, UnknownPackets>,
    /// The time of the latest packet that has one.
    micros: Option<u64>,
    /// The number of packets that have none.
    timeless_packets: u64,
    /// The latest payload, with the zeros that its sender left out.
    payload: [u8; MOST_PAYLOAD_BYTES],
}

#[inline]
fn stream_key(packet: &Packet) -> u64 {
    u64::from(packet.id) << 16 | u64::from(packet.sender.system) << 8 | u64::from(packet.sender.component)
}

impl Tlog<'_, '_> {
    /// The topic of a packet that is the first of its stream, or a heartbeat.
    #[cold]
    fn topic(&mut self, packet: &Packet, message: &Message) -> Result<TopicId> {
        self.senders.add(packet);
        if self.vehicle.is_none() && self.senders.could_be(packet.sender, self.wanted) {
            self.vehicle = Some(packet.sender);
        }
        let is_vehicle = self.vehicle == Some(packet.sender);
        let is_named = self.wanted.is_some_and(|wanted| wanted.component.is_some());
        let key = packet.sender.to_string();
        let sender = match Heartbeat::of(packet) {
            // A ground station may have been given the vehicle's own address.
            Some(heartbeat) if is_vehicle && heartbeat.is_of_ground_station() && !is_named => {
                Sender { key: "ground".to_owned(), claim: Claim::Never }
            }
            _ if is_vehicle => Sender { key, claim: Claim::Owner },
            Some(_) => Sender { key, claim: Claim::Never },
            // With `--vehicle`, another vehicle's messages must not stand in for the missing ones.
            None if self.is_of_other_vehicle(packet.sender) => Sender { key, claim: Claim::Never },
            None => Sender { key, claim: Claim::Substitute("the vehicle's autopilot".to_owned()) },
        };
        let topic = self.catalog.sender_topic(&message.name, sender, Ok(Rc::clone(&message.layout)))?;
        self.streams.insert(stream_key(packet), Stream { seed: message.seed, topic });
        Ok(topic)
    }

    /// Whether `address` is any component of another vehicle than that of `--vehicle`.
    fn is_of_other_vehicle(&self, address: Address) -> bool {
        let mut components = self.senders.addresses().filter(|other| other.system == address.system);
        self.wanted.is_some_and(|wanted| wanted.system != address.system)
            && components.any(|component| self.senders.could_be(component, None))
    }

    #[inline]
    fn stamp(&mut self, packet: &Packet) -> Stamp {
        self.micros = packet.micros.or(self.micros);
        self.timeless_packets += u64::from(packet.micros.is_none());
        Stamp::from_micros(self.micros.unwrap_or(0), packet.micros.is_some())
    }

    fn report_unknown(&mut self, findings: &mut Findings) {
        let mut undefined = Vec::new();
        for (id, UnknownPackets { count, .. }) in &self.unknown {
            match self.dialect.name_of(*id) {
                Some(name) => findings.remarks.warn(format!(
                    "passed over {} with the id of `{name}` and the checksum of another definition; {DIALECT_HINT}",
                    counted(*count, "packet")
                )),
                None => undefined.push(id.to_string()),
            }
        }
        if !undefined.is_empty() {
            let ids = listed(undefined.iter().map(String::as_str));
            findings
                .remarks
                .note(format!("passed over the messages with unknown ids: {ids}; {DIALECT_HINT}"));
        }
        if !self.unknown.is_empty() {
            self.catalog.hint = Some(DIALECT_HINT);
        }
    }

    fn report_senders(&mut self, findings: &mut Findings) -> Result<()> {
        let list = |addresses: Vec<Address>| {
            let names: Vec<String> = addresses.iter().map(Address::to_string).collect();
            listed(names.iter().map(String::as_str))
        };
        let Some(vehicle) = self.vehicle else {
            let senders = list(self.senders.addresses().collect());
            if self.wanted.is_some() {
                let cause = format!("the vehicle that `--vehicle` names is not among its senders: {senders}");
                return Err(Problem::new(cause, "name one of them, as `SYSTEM:COMPONENT`"));
            }
            findings
                .remarks
                .warn(format!("none of its senders seems to be a vehicle: {senders}; `--vehicle` names one"));
            return Ok(());
        };
        let vehicles: Vec<Address> =
            [vehicle].into_iter().chain(self.senders.rivals(vehicle, self.wanted)).collect();
        if vehicles.len() > 1 {
            let vehicles = list(vehicles);
            if self.catalog.parameters.have_values() {
                let cause = format!("the parameters could be those of any of the log's vehicles: {vehicles}");
                return Err(Problem::new(cause, "choose one with `--vehicle SYSTEM`"));
            }
            findings.remarks.note(format!(
                "it has several vehicles: {vehicles}; topics without a sender are of the first, and `--vehicle` chooses one"
            ));
            self.catalog.contest_senders(&vehicles);
        }
        Ok(())
    }
}

impl Receiver for Tlog<'_, '_> {
    #[inline]
    fn take_known(&mut self, packet: &Packet, offset: u64, findings: &mut Findings) -> Result<bool> {
        let topic = match self.streams.get(&stream_key(packet)) {
            Some(stream) if packet.id != HEARTBEAT && packet.has_seed(stream.seed) => stream.topic,
            _ => match self.dialect.message_of(packet) {
                Some(message) => self.topic(packet, message)?,
                None => return Ok(false),
            },
        };
        let stamp = self.stamp(packet);
        let (sent, left_out) = self.payload.split_at_mut(packet.payload.len());
        sent.copy_from_slice(packet.payload);
        left_out.fill(0);
        if packet.id == parameter::PARAM_VALUE
            && self.catalog.parameters.are_wanted()
            && self.vehicle == Some(packet.sender)
            && let Some((name, value)) =
                parameter::parse(&self.payload, self.senders.is_ardupilot(packet.sender))
        {
            self.catalog.parameters.add(&name, value, stamp.nanos)?;
        }
        self.catalog.message(topic, stamp, &self.payload, offset, findings)?;
        Ok(true)
    }

    #[cold]
    fn take_unknown(&mut self, packet: &Packet, offset: u64, findings: &mut Findings) -> Result<bool> {
        // A sender does not change its definition of a message.
        if self.streams.contains_key(&stream_key(packet)) {
            return Ok(false);
        }
        let stamp = self.stamp(packet);
        let unknown = match self.unknown.entry(packet.id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let layout = Err("has no definition that fits its checksum".to_owned());
                let topic =
                    self.catalog.topic(&format!("UNKNOWN_{}", packet.id), 0, layout, Encoding::Packed)?;
                place.insert(UnknownPackets { topic, count: 0 })
            }
        };
        unknown.count += 1;
        self.catalog.message(unknown.topic, stamp, &[], offset, findings)?;
        Ok(true)
    }
}
