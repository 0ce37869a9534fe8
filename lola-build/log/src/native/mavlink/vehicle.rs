//! Tells the vehicle from the other senders in a telemetry log: ground stations, radios, cameras and other vehicles.

use super::packet::{Address, Packet};
use std::collections::BTreeMap;
use std::str::FromStr;

pub const HEARTBEAT: u32 = 0;
/// Values of MAV_COMPONENT, MAV_TYPE and MAV_AUTOPILOT.
const AUTOPILOT_COMPONENT: u8 = 1;
const ANTENNA_TRACKER: u8 = 5;
const GROUND_STATION: u8 = 6;
const ONBOARD_COMPUTER: u8 = 18;
const GIMBAL: u8 = 26;
const ADSB_RECEIVER: u8 = 27;
const ARDUPILOT: u8 = 3;
const NO_AUTOPILOT: u8 = 8;
/// Ground stations take this system id, unless they are told otherwise.
const GROUND_SYSTEM: u8 = 255;

/// The vehicle that a MAVLink log is read for. It is parsed from text such as `2` or `2:1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vehicle {
    /// Its system id.
    pub system: u8,
    /// The id of its autopilot. With `None`, the heartbeats tell.
    pub component: Option<u8>,
}

impl FromStr for Vehicle {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let id = |text: &str| text.parse().map_err(|_| "expected ids from 0 to 255, such as `2` or `2:1`");
        match text.split_once(':') {
            Some((system, component)) => Ok(Self { system: id(system)?, component: Some(id(component)?) }),
            None => Ok(Self { system: id(text)?, component: None }),
        }
    }
}

/// How much speaks for a sender being a vehicle's autopilot, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Nothing,
    /// It has sent no heartbeat, but has the address of an autopilot.
    Address,
    /// An antenna tracker has an autopilot too, and is the vehicle only in a log without another.
    TrackerHeartbeat,
    AutopilotHeartbeat,
}

/// The fields of a HEARTBEAT that say what its sender is.
#[derive(Clone, Copy)]
pub struct Heartbeat {
    ty: u8,
    autopilot: u8,
}

impl Heartbeat {
    #[inline]
    pub fn of(packet: &Packet) -> Option<Self> {
        let byte = |place: usize| packet.payload.get(place).copied().unwrap_or(0);
        (packet.id == HEARTBEAT).then(|| Self { ty: byte(4), autopilot: byte(5) })
    }

    pub fn is_of_ground_station(self) -> bool {
        self.ty == GROUND_STATION
    }

    fn evidence(self) -> Evidence {
        match self.ty {
            _ if self.autopilot == NO_AUTOPILOT => Evidence::Nothing,
            GROUND_STATION | ONBOARD_COMPUTER | GIMBAL | ADSB_RECEIVER => Evidence::Nothing,
            ANTENNA_TRACKER => Evidence::TrackerHeartbeat,
            _ => Evidence::AutopilotHeartbeat,
        }
    }
}

/// The senders so far, each with the heartbeat that is most like a vehicle's.
#[derive(Default)]
pub struct Senders(BTreeMap<Address, Option<Heartbeat>>);

impl Senders {
    pub fn add(&mut self, packet: &Packet) {
        let known = self.0.entry(packet.sender).or_default();
        *known = Heartbeat::of(packet).into_iter().chain(*known).max_by_key(|heartbeat| heartbeat.evidence());
    }

    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        self.0.keys().copied()
    }

    fn heartbeat(&self, address: Address) -> Option<Heartbeat> {
        self.0.get(&address).copied().flatten()
    }

    fn evidence(&self, address: Address) -> Evidence {
        match self.heartbeat(address) {
            Some(heartbeat) => heartbeat.evidence(),
            None if address.component <= AUTOPILOT_COMPONENT && address.system != GROUND_SYSTEM => {
                Evidence::Address
            }
            None => Evidence::Nothing,
        }
    }

    /// Whether `address` could be the vehicle that is `wanted`.
    pub fn could_be(&self, address: Address, wanted: Option<Vehicle>) -> bool {
        match wanted {
            Some(Vehicle { system, component: Some(component) }) => address == Address { system, component },
            Some(Vehicle { system, .. }) if system != address.system => false,
            _ => self.evidence(address) > Evidence::Nothing,
        }
    }

    /// The sender that is most likely the vehicle that is `wanted`.
    pub fn vehicle(&self, wanted: Option<Vehicle>) -> Option<Address> {
        let candidates = self.0.keys().rev().copied().filter(|&address| self.could_be(address, wanted));
        candidates.max_by_key(|&address| self.rank(address))
    }

    /// Cameras and the like may claim to have an autopilot too, so the component's id counts as well.
    fn rank(&self, address: Address) -> (Evidence, bool) {
        (self.evidence(address), address.component == AUTOPILOT_COMPONENT)
    }

    /// The senders that could be the vehicle as well as `vehicle` could.
    pub fn rivals(&self, vehicle: Address, wanted: Option<Vehicle>) -> impl Iterator<Item = Address> {
        self.addresses().filter(move |&other| match other.system == vehicle.system {
            _ if !self.could_be(other, wanted) => false,
            true => self.rank(other) > self.rank(vehicle),
            false => self.evidence(other) >= self.evidence(vehicle),
        })
    }

    pub fn is_ardupilot(&self, address: Address) -> bool {
        self.heartbeat(address).is_some_and(|heartbeat| heartbeat.autopilot == ARDUPILOT)
    }
}
