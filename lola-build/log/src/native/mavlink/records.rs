//! Finds the packets of a tlog, and finds them again after damage.
//!
//! Other formats trust a record if another follows it. Here each has a checksum, so one between two damaged places is kept too.

use super::dialect::Dialect;
use super::packet::{self, MOST_RECORD_BYTES, Packet};
use crate::error::Result;
use crate::native::ending::{Ending, unpadded_length};
use crate::native::file_cursor::FileCursor;
use crate::native::findings::Findings;
use crate::wording::{counted, shown};

/// What takes the packets of a tlog.
pub trait Receiver {
    /// Takes a packet if its checksum is right for a known message, and returns whether it is.
    fn take_known(&mut self, packet: &Packet, offset: u64, findings: &mut Findings) -> Result<bool>;
    /// Takes a packet that seems whole but fits no definition, and returns whether that is no damage.
    fn take_unknown(&mut self, packet: &Packet, offset: u64, findings: &mut Findings) -> Result<bool>;
}

/// Bytes in which no packet starts.
struct Skipped {
    offset: u64,
    /// The first of them, up to the length of a record.
    head: Vec<u8>,
    /// Their number up to the last one that is no padding.
    written: u64,
}

pub fn read_packets(
    cursor: &mut FileCursor,
    dialect: &Dialect,
    receiver: &mut impl Receiver,
    findings: &mut Findings,
) -> Result<()> {
    let mut skipped: Option<Skipped> = None;
    loop {
        let offset = cursor.offset;
        let bytes = cursor.fill(2 * MOST_RECORD_BYTES)?;
        if bytes.is_empty() {
            skipped.into_iter().for_each(|tail| tail.report_end(offset, findings));
            return Ok(());
        }
        let nanos_before = findings.nanos;
        if let Some(packet) = Packet::parse(bytes)
            && (receiver.take_known(&packet, offset, findings)?
                || (seems_whole(&packet, bytes, skipped.is_some())
                    && receiver.take_unknown(&packet, offset, findings)?))
        {
            if let Some(skipped) = skipped.take() {
                let nanos = std::mem::replace(&mut findings.nanos, nanos_before);
                skipped.report(offset, dialect, findings);
                findings.nanos = nanos;
            }
            let length = packet.length;
            cursor.skip(length);
            continue;
        }
        let head = || bytes[..bytes.len().min(MOST_RECORD_BYTES)].to_vec();
        let first = || Skipped { offset, head: head(), written: 0 };
        let skipped = skipped.get_or_insert_with(first);
        if unpadded_length(&bytes[..1]) > 0 {
            skipped.written = offset + 1 - skipped.offset;
        }
        cursor.skip(1);
    }
}

/// Without a definition the checksum says little, so among damage the next packet must confirm it.
#[cold]
fn seems_whole(packet: &Packet, bytes: &[u8], is_after_damage: bool) -> bool {
    let is_followed = || Packet::parse(&bytes[packet.length..]).is_some_and(|next| next.is_plausible());
    packet.is_plausible() && (!is_after_damage || is_followed())
}

impl Skipped {
    /// Reports bytes that last up to the next packet, at `end`.
    #[cold]
    fn report(self, end: u64, dialect: &Dialect, findings: &mut Findings) {
        let count = end - self.offset;
        let only = Packet::parse(&self.head).filter(|packet| packet.length as u64 == count);
        let what = match only.and_then(|packet| Some((dialect.name_of(packet.id)?, packet.sender))) {
            Some((name, sender)) => {
                format!("a packet with a wrong checksum, which says that it is {} from {sender}", shown(name))
            }
            None => format!("{} of damaged packets", counted(count, "byte")),
        };
        findings.damage(self.offset, format!("skipped {what}"));
    }

    /// Reports bytes that last up to the `end` of the file.
    fn report_end(self, end: u64, findings: &mut Findings) {
        let written = usize::try_from(self.written).ok().and_then(|count| self.head.get(..count));
        let ending = match written {
            Some([]) => Ending::Padding(end - self.offset),
            Some(written) if packet::is_cut(written) => Ending::Cut,
            _ => {
                let count = counted(end - self.offset, "byte");
                return findings.damage(self.offset, format!("skipped {count} after the last whole packet"));
            }
        };
        findings.remarks.ready.push(ending.remark(&findings.place(self.offset), "the log"));
    }
}
