//! Tells what a path is, for a search through folders of logs.

use crate::file::LogFile;
use crate::{bag, foreign};
use std::path::{Path, PathBuf};

/// The extensions of logs, also of those that are refused by name.
const EXTENSIONS: [&str; 15] = [
    "csv", "tsv", "ulg", "ulge", "px4log", "bin", "mcap", "db3", "bag", "tlog", "blf", "trc", "mf4",
    "wpilog", "bbl",
];
/// Logs have these too, but so has much other text.
const SHARED_EXTENSIONS: [&str; 2] = ["log", "asc"];
/// These may follow a log's own extension. ROS 1 adds the last while it records.
const OUTER_EXTENSIONS: [&str; 8] = ["zst", "zstd", "gz", "xz", "bz2", "lz4", "zip", "active"];

/// What a path is, judged by a file's first bytes or by the names in a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathKind {
    /// A folder that is one ROS 2 bag.
    Bag,
    /// Any other folder.
    Folder,
    /// A file in a format that a vehicle or a robot writes, compressed or not.
    Log,
    /// A file that would be read as CSV. It may as well be any other text.
    Text,
    /// A file that belongs to a log beside it, such as SQLite's write-ahead log.
    Companion,
    /// A file that cannot be opened, is empty, or is in no format that can be read. [`Log::open`](crate::Log::open) says why.
    Unreadable,
}

/// Tells what `path` is. A pipe or a device is never opened, and counts as unreadable.
pub fn identify(path: &Path) -> PathKind {
    if path.is_dir() {
        return if bag::is_bag(path) { PathKind::Bag } else { PathKind::Folder };
    }
    if bag::is_companion(path) {
        return PathKind::Companion;
    }
    match path.is_file().then(|| LogFile::open(path)) {
        Some(Ok(file)) if file.format().is_some() => PathKind::Log,
        Some(Ok(file)) if !file.start.is_empty() && foreign::suspected(&file.start).is_none() => {
            PathKind::Text
        }
        _ => PathKind::Unreadable,
    }
}

/// Whether a file of this `kind` is meant as a log, to judge by its name. It may still be broken, or in a format that is refused.
pub fn is_named_like_log(path: &Path, kind: PathKind) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let mut extensions = name.split('.').skip(1).collect::<Vec<_>>().into_iter().rev();
    let extension = extensions.find(|each| !OUTER_EXTENSIONS.contains(each)).unwrap_or_default();
    match kind {
        PathKind::Bag | PathKind::Folder | PathKind::Companion => false,
        PathKind::Text => EXTENSIONS.contains(&extension),
        PathKind::Log | PathKind::Unreadable => {
            EXTENSIONS.contains(&extension) || SHARED_EXTENSIONS.contains(&extension)
        }
    }
}

/// Whether a file in a bag's folder belongs to that bag.
pub fn is_part_of_bag(path: &Path) -> bool {
    bag::is_companion(path) || bag::is_storage(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// The files on which the log at `path` depends, in order of name. While they stay the same, so does the log.
pub fn files_behind(path: &Path) -> Vec<PathBuf> {
    if let Ok(entries) = path.read_dir() {
        let mut files =
            Vec::from_iter(entries.flatten().map(|entry| entry.path()).filter(|path| !path.is_dir()));
        files.sort_unstable();
        return files;
    }
    // SQLite keeps the latest messages in a second file.
    std::iter::once(path.to_owned()).chain(bag::wal_of(path)).collect()
}
