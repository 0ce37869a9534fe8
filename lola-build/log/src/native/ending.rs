//! How a log without an end mark stops: inside a record when the power goes, and in padding up to the end of a block.

use super::format::{Format, Trust};
use crate::remarks::Remark;
use crate::wording::counted;

/// Whether `byte` may be padding. Zeros fill a block of a card, and erased flash reads as ones.
fn is_padding(byte: u8) -> bool {
    matches!(byte, 0 | 0xff)
}

/// The number of bytes before the padding with which `bytes` end.
pub fn unpadded_length(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|&byte| !is_padding(byte)).map_or(0, |last| last + 1)
}

/// Whether the padding after `record` may have begun inside it, and stands where its last values belong.
///
/// A whole record may end in zeros too. It counts as whole if one of its kind in `earlier` ends in the same bytes.
pub fn may_be_filled_up(format: &impl Format, record: &[u8], after: &[u8], earlier: &[u8]) -> bool {
    let Some(&filler) = after.first().filter(|_| unpadded_length(after) == 0) else { return false };
    let written = record.iter().rposition(|&byte| byte != filler).map_or(0, |last| last + 1);
    let kind = &record[..format.kind_bytes().min(record.len())];
    let doubted = &record[written..];
    let ends_alike = |other: &[u8]| other.starts_with(kind) && other.ends_with(doubted);
    !doubted.is_empty() && !earlier.windows(record.len()).any(ends_alike)
}

/// What follows the last whole record.
pub struct Tail<'a> {
    /// Its first bytes, enough to tell whether a record starts.
    pub head: &'a [u8],
    pub bytes: u64,
    /// The number of bytes before its padding.
    pub written: u64,
}

/// An end that is no damage.
pub enum Ending {
    /// So many bytes of padding follow a whole record.
    Padding(u64),
    Cut,
    /// The last record has its length, but may owe that to the padding.
    FilledUp,
}

impl Tail<'_> {
    /// How the log ends. `None` if the tail is more than a part of one record and padding.
    pub fn ending(&self, format: &impl Format) -> Option<Ending> {
        if self.written == 0 {
            return Some(Ending::Padding(self.bytes));
        }
        let frame = format.frame(self.head).filter(|&(_, trust)| trust != Trust::Doubtful);
        let unfinished_length =
            frame.map(|(length, _)| length as u64).filter(|&length| length > self.written);
        let written_head = usize::try_from(self.written).ok().and_then(|count| self.head.get(..count));
        match unfinished_length {
            Some(length) if length <= self.bytes => Some(Ending::FilledUp),
            Some(_) => Some(Ending::Cut),
            None => written_head.is_some_and(|head| format.is_cut_head(head)).then_some(Ending::Cut),
        }
    }
}

impl Ending {
    /// `place` names the file and the byte, and `part` is what ends there.
    pub fn remark(self, place: &str, part: &str) -> Remark {
        match self {
            Self::Padding(bytes) => {
                Remark::Note(format!("{place}: {part} ends in {} of padding", counted(bytes, "byte")))
            }
            Self::Cut => {
                Remark::Note(format!("{place}: {part} ends inside its last message, which is left out"))
            }
            Self::FilledUp => Remark::Warning(format!(
                "{place}: {part} ends in padding that seems to begin inside its last message, so that message is left out"
            )),
        }
    }
}
