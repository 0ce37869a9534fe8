//! The bytes of a log, from a file or from a pipe that may keep us waiting.

use crate::zstd::Zstd;
use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

const CHUNK_BYTES: usize = 64 << 10;
/// For each byte that a pipe sends, a later read waits this much longer before it stalls. So `zcat` is read as a file is, while a source
/// that sends rows as they happen has nothing saved up, and stalls after each.
const PATIENCE_PER_BYTE: Duration = Duration::from_micros(1);
const MOST_PATIENCE: Duration = Duration::from_millis(100);
/// A pipe that never runs dry counts as stalled this often.
const LONGEST_BURST: Duration = Duration::from_millis(500);

/// The outcome of asking for more bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supply {
    Ready,
    /// A pipe has nothing yet, so it is time to print all that is known.
    Stalled,
    Ended,
}

pub enum Bytes {
    File { file: File, size: u64, consumed: u64 },
    Pipe(Pipe),
    Unpacked(Box<Unpacked>),
}

impl Bytes {
    /// Opens a file, or standard input for `None`.
    pub fn open(path: Option<&Path>) -> io::Result<Self> {
        let file = path.map_or_else(standard_input, File::open)?;
        match file.metadata() {
            Ok(metadata) if metadata.is_file() => Ok(Self::File { file, size: metadata.len(), consumed: 0 }),
            _ => Pipe::new(file).map(Self::Pipe),
        }
    }

    /// Unpacks these bytes, which are compressed with zstd. `start` has been read from them already.
    pub fn unpacked(self, start: Vec<u8>) -> Self {
        let packed = Buffered { bytes: self, buffer: start, consumed: 0 };
        Self::Unpacked(Box::new(Unpacked { packed, zstd: Zstd::default(), failure: None }))
    }

    /// Appends the next bytes to `buffer`. With `may_stall` false, it waits as long as that takes.
    pub fn read(&mut self, buffer: &mut Vec<u8>, may_stall: bool) -> io::Result<Supply> {
        match self {
            Self::File { file, consumed, .. } => {
                let count = file.take(CHUNK_BYTES as u64).read_to_end(buffer)?;
                *consumed += count as u64;
                Ok(if count == 0 { Supply::Ended } else { Supply::Ready })
            }
            Self::Pipe(pipe) => pipe.read(buffer, may_stall),
            Self::Unpacked(unpacked) => unpacked.read(buffer),
        }
    }

    pub fn as_pipe(&mut self) -> Option<&mut Pipe> {
        if let Self::Pipe(pipe) = self { Some(pipe) } else { None }
    }

    /// The bytes read and the bytes in all, for a file.
    pub fn progress(&self) -> Option<(u64, u64)> {
        match self {
            Self::File { size, consumed, .. } => Some((*consumed, *size)),
            Self::Pipe(_) => None,
            Self::Unpacked(unpacked) => unpacked.packed.bytes.progress(),
        }
    }
}

pub struct Unpacked {
    packed: Buffered,
    zstd: Zstd,
    /// An error that is held back until the bytes before it have been handed out.
    failure: Option<io::Error>,
}

impl Unpacked {
    fn read(&mut self, buffer: &mut Vec<u8>) -> io::Result<Supply> {
        let before = buffer.len();
        while buffer.len() == before {
            if let Some(failure) = self.failure.take() {
                return Err(failure);
            }
            match self.zstd.unpack_block(&mut self.packed, buffer) {
                Ok(true) => {}
                Ok(false) => return Ok(Supply::Ended),
                Err(failure) => self.failure = Some(failure),
            }
        }
        Ok(Supply::Ready)
    }
}

/// [`Bytes`] as a `BufRead`, for the zstd decoder.
struct Buffered {
    bytes: Bytes,
    buffer: Vec<u8>,
    consumed: usize,
}

impl BufRead for Buffered {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.consumed == self.buffer.len() {
            self.buffer.clear();
            self.consumed = 0;
            self.bytes.read(&mut self.buffer, false)?;
        }
        Ok(&self.buffer[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Buffered {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(target)?;
        self.consume(count);
        Ok(count)
    }
}

fn standard_input() -> io::Result<File> {
    #[cfg(not(windows))]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    handle.map(File::from)
}

/// A source that may keep us waiting. A thread does the reading, since a read cannot be given a time limit.
pub struct Pipe {
    chunks: Receiver<(Instant, io::Result<Vec<u8>>)>,
    /// How long a read may wait before it stalls. It is `None` until the first bytes, as a source that is slow to start may still be a fast one.
    patience: Option<Duration>,
    burst_start: Instant,
    /// The moment up to which all bytes have been read: when the latest bytes arrived, or a wait for more ended.
    pub read_until: Instant,
    /// Even a read that may not stall does so at this time, once.
    pub wake: Option<Instant>,
}

impl Pipe {
    fn new(mut file: File) -> io::Result<Self> {
        let (sender, chunks) = mpsc::sync_channel(4);
        std::thread::Builder::new().spawn(move || {
            let mut chunk = vec![0; CHUNK_BYTES];
            loop {
                let result = match file.read(&mut chunk) {
                    Ok(0) => return,
                    Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                    result => result.map(|count| chunk[..count].to_vec()),
                };
                if sender.send((Instant::now(), result)).is_err() {
                    return;
                }
            }
        })?;
        let now = Instant::now();
        Ok(Self { chunks, patience: None, burst_start: now, read_until: now, wake: None })
    }

    fn receive(&mut self, limit: Option<Instant>) -> Result<io::Result<Vec<u8>>, RecvTimeoutError> {
        let limit = limit.into_iter().chain(self.wake).min();
        let received = match limit {
            Some(limit) => self.chunks.recv_timeout(limit.saturating_duration_since(Instant::now())),
            None => self.chunks.recv().map_err(RecvTimeoutError::from),
        };
        let heard = match &received {
            Ok((arrival, _)) => Some(*arrival),
            Err(RecvTimeoutError::Timeout) => limit,
            Err(RecvTimeoutError::Disconnected) => None,
        };
        self.read_until = heard.into_iter().fold(self.read_until, Instant::max);
        self.wake = self.wake.filter(|_| received.is_ok());
        received.map(|(_, chunk)| chunk)
    }

    fn read(&mut self, buffer: &mut Vec<u8>, may_stall: bool) -> io::Result<Supply> {
        let asked = Instant::now();
        let received = match self.patience.filter(|_| may_stall) {
            Some(_) if asked - self.burst_start > LONGEST_BURST => Err(RecvTimeoutError::Timeout),
            Some(patience) => self.receive(Some(asked + patience)),
            None => self.receive(None).inspect(|_| self.burst_start = Instant::now()),
        };
        let left = self.patience.map_or(MOST_PATIENCE, |patience| patience.saturating_sub(asked.elapsed()));
        self.patience = Some(left);
        match received {
            Ok(chunk) => {
                let chunk = chunk?;
                self.patience = Some(MOST_PATIENCE.min(left + PATIENCE_PER_BYTE * chunk.len() as u32));
                buffer.extend(chunk);
                Ok(Supply::Ready)
            }
            Err(RecvTimeoutError::Timeout) => Ok(Supply::Stalled),
            Err(RecvTimeoutError::Disconnected) => Ok(Supply::Ended),
        }
    }
}
