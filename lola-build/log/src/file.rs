//! The files of a log, and which format each has.

use crate::bytes::{Bytes, Supply};
use crate::error::{Error, unreadable};
use crate::native::{self, CanForm};
use crate::remarks::Remark;
use crate::{bag, foreign, zstd};
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

/// A format that a vehicle, a robot or their tools write, and that has topics.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NativeFormat {
    Ulog,
    DataFlash,
    Mcap,
    /// A ROS 2 bag in SQLite.
    Db3,
    Ros1,
    Tlog,
    DataFlashText,
    Can(CanForm),
}

pub const ROS1_MAGIC: &[u8] = b"#ROSBAG V2.0\n";
const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

impl NativeFormat {
    pub fn is_bag(self) -> bool {
        matches!(self, Self::Mcap | Self::Db3 | Self::Ros1)
    }
}

/// An open file, with its first bytes.
pub struct LogFile {
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub bytes: Bytes,
    pub start: Vec<u8>,
}

impl LogFile {
    /// Unpacks a file that is compressed with zstd, and refuses one that certainly cannot be read.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = name_of(path);
        let path = Some(path).filter(|path| path.as_os_str() != "-");
        let (bytes, start) = open_unpacked(path).map_err(|cause| unreadable(cause).error(&name))?;
        match foreign::certain(&start) {
            Some(foreign) => Err(foreign.problem().error(&name)),
            None => Ok(Self { name, path: path.map(Path::to_owned), bytes, start }),
        }
    }

    /// The native format that the file has, or `None` for CSV.
    pub fn format(&self) -> Option<NativeFormat> {
        match self.start[..] {
            [b'U', b'L', b'o', b'g', 1, ..] => Some(NativeFormat::Ulog),
            [0x89, b'M', b'C', b'A', b'P', ..] => Some(NativeFormat::Mcap),
            _ if self.start.starts_with(SQLITE_MAGIC) => Some(NativeFormat::Db3),
            _ if self.start.starts_with(ROS1_MAGIC) => Some(NativeFormat::Ros1),
            [0xa3, 0x95, 0x80, ..] => Some(NativeFormat::DataFlash),
            // DataFlash has no header, and a download may start with stray bytes.
            _ => self
                .start
                .windows(9)
                .any(|bytes| bytes == b"\xa3\x95\x80\x80\x59FMT\0")
                .then_some(NativeFormat::DataFlash)
                .or_else(|| native::format_without_magic(&self.start)),
        }
    }

    /// The file's name without its folder and its extension.
    pub fn stem(&self) -> String {
        let name =
            self.path.as_deref().and_then(Path::file_name).map_or("stdin".into(), OsStr::to_string_lossy);
        Path::new(bag::unpacked(&name)).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

fn open_unpacked(path: Option<&Path>) -> io::Result<(Bytes, Vec<u8>)> {
    let mut bytes = Bytes::open(path)?;
    let mut start = read_start(&mut bytes)?;
    if start.starts_with(zstd::MAGIC) {
        bytes = bytes.unpacked(start);
        start = read_start(&mut bytes)?;
    }
    Ok((bytes, start))
}

/// Reads enough bytes to tell the formats apart.
fn read_start(bytes: &mut Bytes) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    let is_short = |start: &[u8]| {
        start.len() < 5 || [ROS1_MAGIC, SQLITE_MAGIC].iter().any(|magic| magic.starts_with(start))
    };
    while is_short(&start) && bytes.read(&mut start, false)? == Supply::Ready {
        // No magic number holds a line end, and a live source may send no more for now.
        if start.len() >= 2 && start.contains(&b'\n') {
            break;
        }
    }
    Ok(start)
}

pub fn name_of(path: &Path) -> String {
    if path.as_os_str() == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

/// `paths` with each folder replaced by its files. Those that a bag has lost are added to `damage`.
pub fn files(
    paths: &[impl AsRef<Path>],
    remarks: &mut Vec<Remark>,
    damage: &mut Vec<String>,
) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        match path.is_dir() {
            true => files
                .extend(bag::files(path, remarks, damage).map_err(|problem| problem.error(&name_of(path)))?),
            false => files.push(path.to_owned()),
        }
    }
    Ok(files)
}
