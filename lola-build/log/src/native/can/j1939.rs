//! SAE J1939, where an id holds a priority, a parameter group and the addresses of the sender and maybe of a receiver.

use super::frame::FrameId;

/// A DBC file has this address for a message that any node may send.
pub const ANY_SENDER: u8 = 0xfe;

pub fn sender(id: FrameId) -> u8 {
    id.number as u8
}

/// The parameter group number (PGN), which says what the frame holds. Below the format 240, its low byte is a receiver's address.
pub fn group(id: FrameId) -> u32 {
    let group = id.number >> 8 & 0x3_ffff;
    if group >> 8 & 0xff < 240 { group & !0xff } else { group }
}

/// Whether a frame with the id `sent` is the message that a DBC file gives the id `defined`.
pub fn is_same_message(sent: FrameId, defined: FrameId) -> bool {
    // Each maker gives the proprietary groups its own meaning, so they hold only for the sender that the file names.
    let is_proprietary = matches!(group(sent) >> 8 & 0xff, 0xef | 0xff);
    let may_send = !is_proprietary || [sender(sent), ANY_SENDER].contains(&sender(defined));
    sent.is_extended && defined.is_extended && group(sent) == group(defined) && may_send
}
