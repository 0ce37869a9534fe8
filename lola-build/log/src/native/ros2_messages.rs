//! The messages of a ROS 2 bag, each of which the recorder may have compressed by itself.

use super::catalog::Catalog;
use super::findings::Findings;
use super::framing::MOST_RECORD_BYTES;
use super::topic::{Stamp, TopicId};
use crate::error::Result;
use crate::zstd::{self, Zstd};

/// One message as a bag stores it.
pub struct Stored<'a> {
    pub topic: TopicId,
    pub nanos: i64,
    pub bytes: &'a [u8],
    pub offset: u64,
}

/// Hands messages to the catalog. Reuse it, to save allocations.
#[derive(Default)]
pub struct Unpacker {
    pub zstd: Zstd,
    unpacked: Vec<u8>,
}

impl Unpacker {
    /// No CDR starts as zstd does, so the bytes tell whether the message is compressed.
    #[inline]
    pub fn take(&mut self, message: Stored, catalog: &mut Catalog, findings: &mut Findings) -> Result<()> {
        let Stored { topic, nanos, mut bytes, offset } = message;
        if bytes.first_chunk() == Some(zstd::MAGIC) && catalog.may_read(topic) {
            self.unpacked.clear();
            if !self.zstd.unpack(bytes, &mut self.unpacked, MOST_RECORD_BYTES) {
                findings.damage(offset, "skipped a compressed message that cannot be unpacked");
                return Ok(());
            }
            bytes = &self.unpacked;
        }
        catalog.message(topic, Stamp { nanos, is_own: true }, bytes, offset, findings)
    }
}
