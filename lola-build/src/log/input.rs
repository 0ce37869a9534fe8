//! The files of a log, and which format each has.

use super::bytes::{Bytes, Supply};
use super::problem::{Problem, Result};
use crate::diagnostic::Error;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Native {
    Ulog,
    DataFlash,
    Mcap,
}

/// An open file, with its first bytes.
pub struct Input {
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub bytes: Bytes,
    pub start: Vec<u8>,
}

impl Input {
    pub fn open(path: &Path) -> std::result::Result<Self, Error> {
        let (name, path) = (name_of(path), Some(path).filter(|path| path.as_os_str() != "-"));
        let open = || -> Result<_> {
            let (mut bytes, mut start) = (Bytes::open(path).map_err(unreadable)?, Vec::new());
            while start.len() < 5 && bytes.read(&mut start, false).map_err(unreadable)? == Supply::Ready {
                // No mark holds a line end, and a live source may send no more for now.
                if start.len() >= 2 && start.contains(&b'\n') {
                    break;
                }
            }
            Ok((bytes, start))
        };
        let (bytes, start) = open().map_err(|problem| problem.error(&name))?;
        Ok(Self { name, path: path.map(Path::to_owned), bytes, start })
    }

    /// `None` for text.
    pub fn format(&self) -> Option<Native> {
        match self.start[..] {
            [b'U', b'L', b'o', b'g', 1, ..] => Some(Native::Ulog),
            [0x89, b'M', b'C', b'A', b'P', ..] => Some(Native::Mcap),
            [0xa3, 0x95, 0x80, ..] => Some(Native::DataFlash),
            // DataFlash has no header, and a download may start with stray bytes.
            _ => self
                .start
                .windows(9)
                .any(|bytes| bytes == b"\xa3\x95\x80\x80\x59FMT\0")
                .then_some(Native::DataFlash),
        }
    }

    /// The file's name without its folder and its extension.
    pub fn stem(&self) -> String {
        self.path
            .as_deref()
            .and_then(Path::file_stem)
            .map_or("stdin".into(), |stem| stem.to_string_lossy().into_owned())
    }
}

pub fn name_of(path: &Path) -> String {
    if path.as_os_str() == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn unreadable(cause: std::io::Error) -> Box<Problem> {
    Problem::new(format!("cannot read the log: {cause}"), "give the path of a log, or `-` for standard input")
}

/// `paths` with each folder replaced by its files. Those that a bag has lost are added to `damage`.
pub fn files(paths: &[PathBuf], damage: &mut Vec<String>) -> std::result::Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in paths {
        match path.is_dir() {
            true => files.extend(in_folder(path, damage).map_err(|problem| problem.error(&name_of(path)))?),
            false => files.push(path.clone()),
        }
    }
    Ok(files)
}

/// The MCAP files of a rosbag2 folder, or else a folder's CSV files.
fn in_folder(folder: &Path, damage: &mut Vec<String>) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(unreadable)?;
    // By length first, `bag_10` follows `bag_9`.
    paths.sort_by_cached_key(|path| (path.as_os_str().len(), path.clone()));
    let ending_in = |end: &str| -> Vec<PathBuf> {
        paths
            .iter()
            .filter(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(end)))
            .cloned()
            .collect()
    };
    let files = ["mcap", "db3", "zstd", "csv"].into_iter().map(ending_in).find(|files| !files.is_empty());
    let files = files
        .ok_or_else(|| Problem::new("the folder has no MCAP or CSV files", "name the log's own file"))?;
    let metadata = fs::read_to_string(folder.join("metadata.yaml")).unwrap_or_default();
    let listed = metadata.lines().skip_while(|line| line.trim() != "relative_file_paths:").skip(1);
    for name in
        listed.map_while(|line| line.trim().strip_prefix("- ")).map(|name| name.trim_matches(['"', '\'']))
    {
        if name.ends_with(".mcap")
            && !files.iter().any(|file| file.file_name() == Path::new(name).file_name())
        {
            damage.push(format!(
                "{}: metadata.yaml lists {}, which is missing",
                folder.display(),
                super::problem::shown(name)
            ));
        }
    }
    Ok(files)
}
