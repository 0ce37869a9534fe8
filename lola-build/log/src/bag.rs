//! Which files a folder stands for: those of a ROS bag, or else its CSV files.

use crate::error::{Problem, Result, unreadable};
use crate::identify::{PathKind, identify};
use crate::remarks::Remark;
use crate::wording::{counted, listed, shown};
use std::path::{Path, PathBuf};
use std::{fs, io};

const METADATA: &str = "metadata.yaml";
/// The extensions of the files that hold a ROS 2 bag's messages.
const STORAGE: [&str; 2] = [".mcap", ".db3"];

/// Whether `folder` is one ROS 2 bag, and not a collection of logs.
///
/// A recorder that was killed leaves no metadata. Its files are `NAME_0`, `NAME_1` and so on, in the folder `NAME`.
pub fn is_bag(folder: &Path) -> bool {
    if metadata(folder).contains("rosbag2_bagfile_information") {
        return true;
    }
    let names: Vec<String> = entries(folder).unwrap_or_default().iter().map(|path| name_of(path)).collect();
    let pieces: Vec<_> = names.iter().filter(|name| is_storage(name)).map(|name| numbered(name)).collect();
    let Some(&Some((recording, 0))) = pieces.first() else { return false };
    let folder_name = folder.canonicalize().map(|whole| name_of(&whole)).unwrap_or_default();
    // The name that the recorder makes up also tells a bag whose folder was renamed.
    let is_recorders = recording == folder_name || recording.starts_with("rosbag2_");
    is_recorders && pieces.iter().all(|piece| piece.is_some_and(|(name, _)| name == recording))
}

/// The two parts of `NAME_3.db3`.
fn numbered(name: &str) -> Option<(&str, u32)> {
    let (stem, _extension) = unpacked(name).rsplit_once('.')?;
    let (recording, number) = stem.rsplit_once('_')?;
    Some((recording, number.parse().ok()?))
}

/// Whether the file says something about a log beside it, and is none itself.
pub fn is_companion(path: &Path) -> bool {
    let name = name_of(path);
    let is_of_sqlite = [".db3-wal", ".db3-shm", ".db3-journal"].iter().any(|end| name.ends_with(end));
    // macOS keeps a file's attributes under its name with this prefix.
    is_of_sqlite || name == METADATA || name.starts_with("._")
}

/// The path of an SQLite file's write-ahead log, if it has one. For a link, that may lie beside the file itself.
pub fn wal_of(path: &Path) -> Option<PathBuf> {
    let databases = std::iter::once(path.to_owned()).chain(path.canonicalize().ok());
    let mut logs = databases.map(|mut path| {
        path.as_mut_os_string().push("-wal");
        path
    });
    logs.find(|path| path.is_file())
}

pub fn is_storage(name: &str) -> bool {
    STORAGE.iter().any(|extension| has_extension(name, extension))
}

/// The text of the folder's `metadata.yaml`, which is empty if there is none.
fn metadata(folder: &Path) -> String {
    let path = Some(folder.join(METADATA)).filter(|path| path.is_file());
    String::from_utf8_lossy(&path.and_then(|path| fs::read(path).ok()).unwrap_or_default()).into_owned()
}

/// What `folder` holds, in order and without companions.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        paths.push(entry?.path());
    }
    paths.retain(|path| !is_companion(path));
    // By length first, `bag_10` follows `bag_9`. An unpacked file comes before its compressed twin.
    paths.sort_by_cached_key(|path| {
        let name = name_of(path);
        (unpacked(&name).len(), name)
    });
    Ok(paths)
}

/// The files of the log in `folder`, in order. Those that a bag has lost are added to `damage`.
pub fn files(folder: &Path, remarks: &mut Vec<Remark>, damage: &mut Vec<String>) -> Result<Vec<PathBuf>> {
    let paths = entries(folder).map_err(unreadable)?;
    let metadata = metadata(folder);
    let listed = listed_names(&metadata);
    let of_kind = |extension: &str| -> Vec<PathBuf> {
        paths.iter().filter(|path| has_extension(&name_of(path), extension)).cloned().collect()
    };
    let kinds = [".mcap", ".db3", ".csv", ".bag"].into_iter();
    let listed_kind = kinds.clone().find(|kind| listed.first().is_some_and(|name| has_extension(name, kind)));
    let found = listed_kind.into_iter().chain(kinds).map(of_kind).find(|files| !files.is_empty());
    let mut found = found
        .ok_or_else(|| Problem::new("the folder has no bags or CSV files", "name the log's own file"))?;
    if metadata.is_empty() && has_extension(&name_of(&found[0]), ".db3") {
        remarks.push(Remark::Note(format!(
            "{}: it has no {METADATA}; if the recorder was killed, its last messages may be missing",
            folder.display()
        )));
    }

    let mut own: Vec<PathBuf> = Vec::new();
    for name in listed {
        // Playing a compressed bag leaves unpacked twins, which may be incomplete.
        let exact = found.iter().find(|path| name_of(path) == name);
        match exact.or_else(|| found.iter().find(|path| unpacked(&name_of(path)) == unpacked(name))) {
            Some(path) => own.push(path.clone()),
            None => damage.push(format!(
                "{}: metadata.yaml lists {}, which is missing",
                folder.display(),
                shown(name)
            )),
        }
    }
    found.dedup_by(|later, earlier| are_twins(later, earlier));
    if own.is_empty() {
        return Ok(without_ruins(found, damage));
    }
    own.dedup_by(|later, earlier| are_twins(later, earlier));
    found.retain(|path| !own.iter().any(|own| are_twins(own, path)));
    remarks.extend(unlisted_warning(folder, &found));
    Ok(without_ruins(own, damage))
}

/// `files` without the pieces of a split bag that are empty or have lost their start, so that the others are still read.
fn without_ruins(files: Vec<PathBuf>, damage: &mut Vec<String>) -> Vec<PathBuf> {
    let is_sound = |path: &PathBuf| has_extension(&name_of(path), ".csv") || identify(path) == PathKind::Log;
    let (sound, ruins): (Vec<_>, Vec<_>) = files.into_iter().partition(is_sound);
    if sound.is_empty() {
        return ruins;
    }
    let skipped = |path: &PathBuf| {
        format!(
            "{}: skipped this file, which is empty, cannot be opened or does not start as a bag does",
            path.display()
        )
    };
    damage.extend(ruins.iter().map(skipped));
    sound
}

fn unlisted_warning(folder: &Path, unlisted: &[PathBuf]) -> Option<Remark> {
    let names: Vec<String> = unlisted.iter().map(|path| name_of(path)).collect();
    (!names.is_empty()).then(|| {
        Remark::Warning(format!(
            "{}: left out {} that metadata.yaml does not list: {}; to read other files, name each",
            folder.display(),
            counted(names.len(), "file"),
            listed(names.iter().map(String::as_str))
        ))
    })
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A file's name without the extension that compression adds.
pub fn unpacked(name: &str) -> &str {
    name.strip_suffix(".zstd").or_else(|| name.strip_suffix(".zst")).unwrap_or(name)
}

/// Whether the two are one file, packed or unpacked.
fn are_twins(one: &Path, other: &Path) -> bool {
    unpacked(&name_of(one)) == unpacked(&name_of(other))
}

fn has_extension(name: &str, extension: &str) -> bool {
    // ROS 1 adds this to the name of a bag until it closes it.
    unpacked(name).trim_end_matches(".active").to_ascii_lowercase().ends_with(extension)
}

/// The files under `relative_file_paths`, without the folder that old versions put before them.
fn listed_names(metadata: &str) -> Vec<&str> {
    let Some((_, list)) = metadata.split_once("relative_file_paths:") else { return Vec::new() };
    let items: Vec<&str> = match list.trim_start().strip_prefix('[') {
        Some(inline) => inline.split(']').next().unwrap_or_default().split(',').collect(),
        None => {
            let lines = list.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
            lines.map_while(|line| line.strip_prefix("- ")?.split(" # ").next()).collect()
        }
    };
    let paths = items.into_iter().map(|item| item.trim().trim_matches(['"', '\'']));
    let names = paths.filter_map(|path| path.rsplit(['/', '\\']).next());
    names.filter(|name| is_storage(name)).collect()
}
