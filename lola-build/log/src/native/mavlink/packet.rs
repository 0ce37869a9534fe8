//! One record of a tlog: a time in big-endian microseconds, and then a packet of MAVLink 1 or 2.

use super::checksum::Checksum;
use std::fmt;

const TIME_BYTES: usize = 8;
const SIGNATURE_BYTES: usize = 13;
const VERSION_1: u8 = 0xfe;
const VERSION_2: u8 = 0xfd;
/// No record is longer than this.
pub const MOST_RECORD_BYTES: usize = TIME_BYTES + 10 + 255 + 2 + SIGNATURE_BYTES;
/// Times from the year 2112 on are taken for other bytes.
const MOST_MICROS: u64 = 1 << 52;

/// The sender of a packet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    pub system: u8,
    pub component: u8,
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.system, self.component)
    }
}

pub struct Packet<'a> {
    /// `None` if the bytes before the packet are no time.
    pub micros: Option<u64>,
    pub sender: Address,
    pub id: u32,
    /// MAVLink 2 leaves out the zeros at its end, and MAVLink 1 the extensions.
    pub payload: &'a [u8],
    /// The length of the whole record.
    pub length: usize,
    /// The checksum of the header and the payload, and the one that the sender wrote.
    computed: Checksum,
    written: u16,
}

/// The bytes of a packet's header and of its whole record, if `bytes` start like a record.
#[inline]
fn lengths(bytes: &[u8]) -> Option<(usize, usize)> {
    let (header, payload, signature) = match *bytes.get(TIME_BYTES..)? {
        [VERSION_1, payload, ..] => (6, payload, 0),
        [VERSION_2, payload, 0, ..] => (10, payload, 0),
        [VERSION_2, payload, 1, ..] => (10, payload, SIGNATURE_BYTES),
        _ => return None,
    };
    Some((header, TIME_BYTES + header + usize::from(payload) + 2 + signature))
}

impl<'a> Packet<'a> {
    /// The packet with which `bytes` start, if they hold all of it. Its checksum may still be wrong.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (header_bytes, length) = lengths(bytes)?;
        let (time, packet) = bytes.get(..length)?.split_first_chunk::<TIME_BYTES>()?;
        let (covered, rest) = packet.split_at(header_bytes + usize::from(packet[1]));
        let (system, component, id) = match covered[..header_bytes] {
            [VERSION_1, .., system, component, id] => (system, component, id.into()),
            [.., system, component, low, middle, high] => {
                (system, component, u32::from_le_bytes([low, middle, high, 0]))
            }
            _ => return None,
        };
        Some(Self {
            micros: Some(u64::from_be_bytes(*time)).filter(|&micros| micros < MOST_MICROS),
            sender: Address { system, component },
            id,
            payload: &covered[header_bytes..],
            length,
            computed: Checksum::START.add(&covered[1..]),
            written: u16::from_le_bytes(*rest.first_chunk()?),
        })
    }

    /// Whether the checksum is right for a message whose definition has this seed.
    #[inline]
    pub fn has_seed(&self, seed: u8) -> bool {
        self.computed.add(&[seed]).value() == self.written
    }

    /// Whether it has a time, and a checksum that is right for some definition. One in 256 damaged packets has too.
    pub fn is_plausible(&self) -> bool {
        self.micros.is_some() && (0..=u8::MAX).any(|seed| self.has_seed(seed))
    }
}

/// Whether `bytes` could be the start of a record that is cut off.
pub fn is_cut(bytes: &[u8]) -> bool {
    let has_time = matches!(bytes, [0] | [0, 0..=0x0f, ..]);
    let is_short = match bytes.get(TIME_BYTES..) {
        None | Some([] | [VERSION_1] | [VERSION_2] | [VERSION_2, _]) => true,
        Some(_) => lengths(bytes).is_some_and(|(_, length)| length > bytes.len()),
    };
    has_time && is_short
}

/// Whether a file with this start is a tlog. A recording may begin with noise or inside a packet.
pub fn is_tlog(start: &[u8]) -> bool {
    const MOST_STRAY_BYTES: usize = 4096;
    let end = |place: usize| {
        Packet::parse(&start[place..]).filter(Packet::is_plausible).map(|packet| place + packet.length)
    };
    end(0).is_some() || (1..start.len().min(MOST_STRAY_BYTES)).any(|place| end(place).and_then(end).is_some())
}
