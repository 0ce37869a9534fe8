//! Tells what a path is, for a search through folders of logs.

use crate::file::LogFile;
use crate::{bag, foreign};
use std::path::Path;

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
