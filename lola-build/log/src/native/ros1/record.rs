//! The records of a ROS 1 bag: a header of `name=value` fields, and then data.

use crate::native::byte_reader::ByteReader;

/// What a record is, by its header.
pub enum Record<'a> {
    Message {
        connection: u32,
        nanos: i64,
    },
    /// The first record. Until the recorder closes the bag, both numbers are 0.
    BagHeader {
        index_offset: u64,
        chunks: u64,
    },
    /// The places of one connection's messages in the chunk before it.
    ChunkIndex,
    Chunk {
        compression: &'a [u8],
        unpacked_bytes: u64,
    },
    /// An entry of the bag's index, whose data counts one chunk's messages for each connection.
    ChunkInfo,
    /// One publisher of a topic. Its data has the fields that define the type.
    Connection {
        id: u32,
        topic: &'a [u8],
    },
}

/// A record up to where its data starts.
pub struct Head<'a> {
    pub record: Record<'a>,
    pub head_bytes: usize,
    pub data_bytes: usize,
}

/// The value of the field that starts with `prefix`, which is like `topic=`.
#[inline]
pub fn field<'a>(fields: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let mut fields = ByteReader(fields);
    std::iter::from_fn(|| fields.counted()).find_map(|field| field.strip_prefix(prefix))
}

#[inline]
fn number<const N: usize>(fields: &[u8], prefix: &[u8]) -> Option<u64> {
    ByteReader(field(fields, prefix).filter(|value| value.len() == N)?).number::<N>()
}

impl<'a> Head<'a> {
    /// Parses the start of a record, if `bytes` are that.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        /// A longer header would not lie within the bytes from which the search for records must tell.
        const MOST_HEADER_BYTES: usize = 500;
        let mut reader = ByteReader(bytes);
        let fields = reader.counted().filter(|fields| fields.len() <= MOST_HEADER_BYTES)?;
        let data_bytes = reader.number::<4>()?;
        let has_entries_of =
            |entry_bytes: u64| Some(number::<4>(fields, b"count=")? * entry_bytes == data_bytes);
        let record = match number::<1>(fields, b"op=")? {
            2 => {
                let time = number::<8>(fields, b"time=")?;
                let nanos = i64::from(time as u32) * 1_000_000_000 + (time >> 32) as i64;
                Record::Message { connection: number::<4>(fields, b"conn=")? as u32, nanos }
            }
            3 => Record::BagHeader {
                index_offset: number::<8>(fields, b"index_pos=")?,
                chunks: number::<4>(fields, b"chunk_count=")?,
            },
            4 if has_entries_of(12)? => Record::ChunkIndex,
            5 => Record::Chunk {
                compression: field(fields, b"compression=")?,
                unpacked_bytes: number::<4>(fields, b"size=")?,
            },
            6 if has_entries_of(8)? => Record::ChunkInfo,
            7 => Record::Connection {
                id: number::<4>(fields, b"conn=")? as u32,
                topic: field(fields, b"topic=")?,
            },
            _ => return None,
        };
        Some(Self { record, head_bytes: bytes.len() - reader.0.len(), data_bytes: data_bytes as usize })
    }

    pub fn record_bytes(&self) -> usize {
        self.head_bytes.saturating_add(self.data_bytes)
    }
}

/// The number of zeros with which `bytes` start, if those are the few that some writers leave before the index.
#[cold]
pub fn padding_bytes(bytes: &[u8]) -> Option<usize> {
    const MOST_PADDING_BYTES: usize = 64;
    let count = bytes.iter().take(MOST_PADDING_BYTES).position(|&byte| byte != 0)?;
    matches!(Head::parse(&bytes[count..])?.record, Record::Connection { .. }).then_some(count)
}

/// The number of messages that the data of a [`Record::ChunkInfo`] counts.
pub fn counted_messages(data: &[u8]) -> u64 {
    data.chunks_exact(8).filter_map(|entry| ByteReader(&entry[4..]).number::<4>()).sum()
}
