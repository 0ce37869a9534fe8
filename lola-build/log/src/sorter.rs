//! Sorts events by time in bounded memory. Those of one time keep their order.
//!
//! Events gather in a batch. A full batch is sorted and goes to a temporary file, and the batches are merged at the end.

use crate::value::Word;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

const BATCH_BYTES: usize = 4 << 20;
/// The memory that the batches share while they are merged.
const MERGE_BYTES: usize = 2 << 20;
const LEAST_READ_BYTES: usize = 1 << 10;
/// The bytes of an entry, which is a word and a number.
///
/// An event is a row of entries: its time and how many values it has, its tag, and each value with its slot.
const ENTRY: usize = 12;
const HEAD: usize = 2 * ENTRY;

/// The place of a message in the log. An event keeps it, so that its time can be corrected later.
#[derive(Clone, Copy)]
pub struct Tag {
    /// The number of the message among all messages.
    pub position: u64,
    /// The number of its series of stamps.
    pub series: u32,
}

impl Tag {
    /// The series of a message that has no stamp of its own.
    pub const UNSTAMPED: u32 = u32::MAX;
}

fn entry(bytes: &[u8]) -> (u64, u32) {
    let word = bytes.first_chunk();
    let number = bytes.get(8..).and_then(<[u8]>::first_chunk);
    word.zip(number).map_or((0, 0), |(word, number)| (u64::from_le_bytes(*word), u32::from_le_bytes(*number)))
}

#[inline(always)]
fn encode(word: u64, number: u32) -> [u8; ENTRY] {
    let mut bytes = [0; ENTRY];
    bytes[..8].copy_from_slice(&word.to_le_bytes());
    bytes[8..].copy_from_slice(&number.to_le_bytes());
    bytes
}

/// The length of the event at the start of `bytes`.
fn event_bytes(bytes: &[u8]) -> usize {
    HEAD + ENTRY * entry(bytes).1 as usize
}

#[derive(Default)]
pub struct Sorter {
    batch: Vec<u8>,
    /// Each event's time and its start in the batch.
    index: Vec<(i64, u32)>,
    file: Option<File>,
    /// Where each batch is in the file.
    written: Vec<Range<u64>>,
}

impl Sorter {
    #[inline(always)]
    pub fn add(&mut self, nanos: i64, tag: Tag, values: &[(Word, u32)]) -> io::Result<()> {
        self.index.push((nanos, self.batch.len() as u32));
        let head = [encode(nanos as u64, values.len() as u32), encode(tag.position, tag.series)];
        self.batch.extend_from_slice(head.as_flattened());
        for &(word, slot) in values {
            self.batch.extend_from_slice(&encode(word, slot));
        }
        if self.batch.len() >= BATCH_BYTES { self.spill() } else { Ok(()) }
    }

    fn drain_into(&mut self, out: &mut impl Write) -> io::Result<()> {
        sort_by_time(&mut self.index);
        for (_, start) in self.index.drain(..) {
            let rest = &self.batch[start as usize..];
            out.write_all(&rest[..event_bytes(rest)])?;
        }
        self.batch.clear();
        out.flush()
    }

    #[cold]
    fn spill(&mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(nameless_file, Ok)?;
        let start = self.written.last().map_or(0, |last| last.end);
        self.written.push(start..start + self.batch.len() as u64);
        self.drain_into(&mut BufWriter::with_capacity(256 << 10, &file))?;
        self.file = Some(file);
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<Sorted> {
        let mut batches = Vec::new();
        if self.file.is_some() {
            self.spill()?;
            batches.extend(self.written.drain(..).map(|unread| Batch { buffer: Vec::new(), at: 0, unread }));
        } else {
            let mut buffer = Vec::new();
            self.drain_into(&mut buffer)?;
            batches.push(Batch { buffer, at: 0, unread: 0..0 });
        }
        let file = self.file.take();
        drop(self);
        let read_bytes = (MERGE_BYTES / batches.len()).max(LEAST_READ_BYTES);
        let mut heads = BinaryHeap::new();
        for (number, batch) in batches.iter_mut().enumerate() {
            heads.extend(batch.head(file.as_ref(), read_bytes)?.map(|nanos| Reverse((nanos, number))));
        }
        Ok(Sorted { file, batches, heads, read_bytes })
    }
}

/// An insertion sort that gives up when it gets slow.
///
/// Most logs are nearly in order, and then moving each event back to its place is much faster than a general sort.
fn sort_by_time(index: &mut [(i64, u32)]) {
    const MOST_MEAN_MOVES: usize = 8;
    let mut moves_left = MOST_MEAN_MOVES * index.len();
    for next in 1..index.len() {
        let event = index[next];
        let mut place = next;
        while place > 0 && index[place - 1].0 > event.0 {
            index[place] = index[place - 1];
            place -= 1;
        }
        index[place] = event;
        match moves_left.checked_sub(next - place) {
            Some(left) => moves_left = left,
            None => return index.sort_by_key(|&(nanos, _)| nanos),
        }
    }
}

/// A temporary file. It is deleted at once, so that nothing is left however the run ends.
pub fn nameless_file() -> io::Result<File> {
    let unique = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), std::process::id());
    let path = std::env::temp_dir().join(format!("cargo-lola-{unique:x}"));
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.read(true).write(true).create_new(true).open(&path)?;
    fs::remove_file(path).map(|()| file)
}

struct Batch {
    buffer: Vec<u8>,
    at: usize,
    unread: Range<u64>,
}

impl Batch {
    /// The time of the batch's next event, which is then whole in the buffer.
    #[inline]
    fn head(&mut self, file: Option<&File>, read_bytes: usize) -> io::Result<Option<i64>> {
        while self.buffer.len() - self.at < event_bytes(&self.buffer[self.at..]) {
            let Some(mut file) = file.filter(|_| !self.unread.is_empty()) else { return Ok(None) };
            self.buffer.drain(..std::mem::take(&mut self.at));
            let filled = self.buffer.len();
            let count = (self.unread.end - self.unread.start).min(read_bytes as u64);
            self.buffer.reserve_exact(count as usize);
            self.buffer.resize(filled + count as usize, 0);
            file.seek(SeekFrom::Start(self.unread.start))?;
            file.read_exact(&mut self.buffer[filled..])?;
            self.unread.start += count;
        }
        Ok(Some(entry(&self.buffer[self.at..]).0 as i64))
    }
}

pub struct Sorted {
    file: Option<File>,
    batches: Vec<Batch>,
    /// The time of each batch's next event, with the batch's number.
    heads: BinaryHeap<Reverse<(i64, usize)>>,
    read_bytes: usize,
}

impl Sorted {
    /// Calls `take` with each value of the next event and its slot, and returns the event's time.
    #[inline]
    pub fn next(&mut self, mut take: impl FnMut(Word, u32)) -> io::Result<Option<i64>> {
        self.next_with(|event| {
            event[HEAD..].chunks_exact(ENTRY).map(entry).for_each(|(word, slot)| take(word, slot))
        })
    }

    /// Sets `values` to those of the next event, and returns its time and its tag.
    pub fn next_whole(&mut self, values: &mut Vec<(Word, u32)>) -> io::Result<Option<(i64, Tag)>> {
        let mut tag = None;
        let nanos = self.next_with(|event| {
            let (position, series) = entry(&event[ENTRY..]);
            tag = Some(Tag { position, series });
            values.clear();
            values.extend(event[HEAD..].chunks_exact(ENTRY).map(entry));
        })?;
        Ok(nanos.zip(tag))
    }

    /// Calls `take` with the bytes of the next event, and returns its time.
    #[inline(always)]
    fn next_with(&mut self, take: impl FnOnce(&[u8])) -> io::Result<Option<i64>> {
        let Some(mut earliest) = self.heads.peek_mut() else { return Ok(None) };
        let Reverse((nanos, number)) = *earliest;
        let batch = &mut self.batches[number];
        let event = &batch.buffer[batch.at..][..event_bytes(&batch.buffer[batch.at..])];
        take(event);
        batch.at += event.len();
        match batch.head(self.file.as_ref(), self.read_bytes)? {
            Some(next) => *earliest = Reverse((next, number)),
            None => _ = PeekMut::pop(earliest),
        }
        Ok(Some(nanos))
    }
}
