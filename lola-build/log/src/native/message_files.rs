//! The `.msg` files that `--msg` names, for the types that a bag does not define.

use crate::error::{Error, Problem};
use crate::wording::shown;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

const MOST_FILE_BYTES: u64 = 1 << 20;

struct MessageFile {
    path: PathBuf,
    /// Which `--msg` it came from, counted from 0.
    rank: usize,
    /// Whether that `--msg` names the file itself or its own folder.
    is_named: bool,
}

pub struct MessageFiles<'a> {
    paths: &'a [PathBuf],
    /// The files by their name without `.msg`. Folders are searched only once a bag lacks a definition.
    files: Option<HashMap<String, Vec<MessageFile>>>,
    /// The types that were taken from a file of no known package.
    guesses: HashSet<String>,
    /// What the user has not been told yet.
    pub notes: Vec<String>,
}

/// Refuses a path that is neither a folder nor a `.msg` file.
pub fn check_message_files(paths: &[PathBuf]) -> Result<(), Error> {
    for path in paths {
        let cause = match path.metadata() {
            Err(cause) => format!("cannot read what `--msg` names: {cause}"),
            Ok(found) if found.is_dir() || type_of(path).is_some() => continue,
            Ok(_) => "`--msg` names this file, whose name does not end in `.msg`".to_owned(),
        };
        let remedy = "name a `.msg` file, or a folder with some, such as /opt/ros/humble/share";
        return Err(Problem::new(cause, remedy).error(&path.display().to_string()));
    }
    Ok(())
}

/// Every `.msg` file under `paths`, in an order that does not depend on where those lie.
pub fn all_message_files(paths: &[PathBuf]) -> Vec<PathBuf> {
    let by_name = BTreeMap::from_iter(search(paths));
    by_name.into_values().flatten().map(|file| file.path).collect()
}

impl<'a> MessageFiles<'a> {
    pub fn new(paths: &'a [PathBuf]) -> Self {
        Self { paths, files: None, guesses: HashSet::new(), notes: Vec::new() }
    }

    /// The text that defines the type `name`, which is like `sensor_msgs/Imu`, if a file has it.
    /// The error is in words that follow a topic's name.
    pub fn text(&mut self, name: &str) -> Result<Option<String>, String> {
        let (package, stem) = name.rsplit_once('/').unwrap_or(("", name));
        let all = self.files.get_or_insert_with(|| search(self.paths)).get(stem).into_iter().flatten();
        let mut files: Vec<_> = all.clone().filter(|file| package_of(&file.path) == package).collect();
        let is_guess = files.is_empty();
        if is_guess {
            files.extend(all.filter(|file| file.is_named && declared_package(&file.path).is_none()));
        }
        let Some((first, others)) = files.split_first() else { return Ok(None) };
        let text = read(&first.path)?;
        for other in others.iter().filter(|other| other.rank == first.rank) {
            if !declarations(&read(&other.path)?).eq(declarations(&text)) {
                return Err(format!(
                    "has the type {}, which {} and {} define differently; name the right one in an earlier `--msg`",
                    shown(name),
                    first.path.display(),
                    other.path.display()
                ));
            }
        }
        if is_guess && self.guesses.insert(name.to_owned()) {
            self.notes.push(format!("the type {} is taken from {}", shown(name), first.path.display()));
        }
        Ok(Some(text))
    }
}

/// The name of the type in a `.msg` file.
fn type_of(path: &Path) -> Option<&str> {
    path.file_name()?.to_str()?.strip_suffix(".msg")
}

/// Finds the files in order of `paths`. It follows links, of which `colcon --symlink-install` makes many.
fn search(paths: &[PathBuf]) -> HashMap<String, Vec<MessageFile>> {
    let mut files: HashMap<String, Vec<MessageFile>> = HashMap::new();
    for (rank, root) in paths.iter().enumerate() {
        let mut searched = HashSet::new();
        let mut pending = vec![root.clone()];
        while let Some(path) = pending.pop() {
            if let Some(name) = type_of(&path).filter(|_| path.is_file()) {
                let is_named = path == *root || path.parent() == Some(root);
                files.entry(name.to_owned()).or_default().push(MessageFile { path, rank, is_named });
            } else if path.is_dir() && path.canonicalize().is_ok_and(|folder| searched.insert(folder)) {
                let entries = fs::read_dir(&path).into_iter().flatten().flatten();
                let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
                let mut inside: Vec<PathBuf> = visible.map(|entry| entry.path()).collect();
                inside.sort();
                pending.extend(inside.into_iter().rev());
            }
        }
    }
    files
}

/// The folder of a file's package: the one around `msg`, which may have folders of its own, or else the file's.
fn package_folder(file: &Path) -> Option<PathBuf> {
    let folder = std::path::absolute(file).ok()?.parent()?.to_owned();
    let msg = folder.ancestors().take(2).find(|folder| folder.ends_with("msg"));
    Some(msg.and_then(Path::parent).unwrap_or(&folder).to_owned())
}

/// The name in the `package.xml` that belongs to a file.
fn declared_package(file: &Path) -> Option<String> {
    let manifest = read(&package_folder(file)?.join("package.xml")).ok()?;
    let (name, _) = manifest.split_once("<name>")?.1.split_once("</name>")?;
    Some(name.trim().to_owned())
}

fn package_of(file: &Path) -> String {
    let folder_name = || Some(package_folder(file)?.file_name()?.to_string_lossy().into_owned());
    declared_package(file).or_else(folder_name).unwrap_or_default()
}

fn read(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes)) {
        Ok(count) if count as u64 <= MOST_FILE_BYTES => {
            Ok(encoding_rs::UTF_8.decode(&bytes).0.replace('\r', "\n"))
        }
        Ok(_) => Err(format!("needs {}, which is past the limit of 1 MiB", path.display())),
        Err(cause) => Err(format!("needs {}, which cannot be read: {cause}", path.display())),
    }
}

/// The words of a definition, without its comments.
fn declarations(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('#').next().unwrap_or_default().split_whitespace())
}
