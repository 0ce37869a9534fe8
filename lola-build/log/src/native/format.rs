//! What the search for records needs to know of a format.

use super::findings::Findings;
use crate::error::Result;

/// How much the bytes at some place look like a record, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    /// Only its place between others speaks for it.
    Doubtful,
    /// Its kind is known, and its length is right for that.
    Likely,
    /// Its kind is known, but it could have any length.
    Elastic,
    /// Chance does not make such bytes.
    Certain,
    /// It is certain, and holds another file. It is passed over at any length, and nothing is looked for inside.
    Opaque,
}

pub trait Format {
    /// The length of the record with which `bytes` starts. They end early only at the file's end.
    fn frame(&self, bytes: &[u8]) -> Option<(usize, Trust)>;
    fn take(&mut self, record: &[u8], offset: u64, findings: &mut Findings) -> Result<()>;
    /// Takes the start of a record that is cut off.
    fn take_start(&mut self, _start: &[u8], _offset: u64, _findings: &mut Findings) -> Result<()> {
        Ok(())
    }
    /// The next offset at which a record starts whatever came before.
    fn boundary(&self, _offset: u64) -> u64 {
        u64::MAX
    }
    /// Takes each part of an opaque record in turn.
    fn pass(&mut self, _part: &[u8]) {}
    /// The number of bytes at the start of `record` that may look like other records in a sound file.
    fn free_bytes(&self, _record: &[u8]) -> usize {
        0
    }
    /// Whether a sound file may end here, as it has no end mark or that has been read.
    fn may_end(&self) -> bool;
    /// Whether a record could start with `head`, which is too short for [`Self::frame`] to tell.
    fn is_cut_head(&self, _head: &[u8]) -> bool {
        false
    }
    /// The number of bytes with which all messages of one topic start alike.
    fn kind_bytes(&self) -> usize {
        0
    }
}
