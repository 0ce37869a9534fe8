//! Finds the logs under some paths.

use super::digest::digest_of;
use crate::wording::listed;
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, printable};
use lola_log::{PathKind, identify, is_named_like_log, is_part_of_bag};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The extensions of the files that `--plot` and `--results` write.
const OUTPUT_EXTENSIONS: [&str; 3] = ["html", "jsonl", "draft"];

#[derive(Clone)]
pub struct FoundLog {
    pub path: PathBuf,
    /// What decides its shard: its path below the folder that was given, or else its own name.
    ///
    /// A missing path or an unreadable folder has none. It may hide logs of any shard, so every shard reports it.
    pub key: Option<String>,
}

impl FoundLog {
    /// Tells it from the other logs of a run, also where their names are no UTF-8.
    pub fn id(&self) -> String {
        digest_of(self.path.as_os_str().as_encoded_bytes())
    }
}

#[derive(Default)]
pub struct Found {
    /// In the order of the given paths, and below each in order of name.
    pub logs: Vec<FoundLog>,
    /// The files that are no logs, and the hidden folders.
    pub left_out: Vec<String>,
}

impl Found {
    /// The same on all machines that see the same logs, wherever they mount them.
    pub fn digest(&self) -> String {
        let mut keys = Vec::from_iter(self.logs.iter().filter_map(|log| log.key.as_deref()));
        keys.sort_unstable();
        digest_of(keys.join("\0").as_bytes())
    }

    /// The error for a search of `paths` that has found no log.
    pub fn lack_of_logs(&self, paths: &[PathBuf]) -> Error {
        let names =
            Vec::from_iter(paths.iter().map(|path| printable(&path.display().to_string()).into_owned()));
        let unreadable = self.logs.iter().filter_map(|log| {
            Some(format!("cannot read {}: {}", log.path.display(), fs::read_dir(&log.path).err()?))
        });
        let notes =
            unreadable.chain(note_on_left_out(&self.left_out)).map(|note| format!("\n  note: {note}"));
        Error::environment(format!(
            "there is no log in {}{}\n  help: a file that is named directly is taken as a log, whatever its extension",
            listed(&names, "or"),
            String::from_iter(notes)
        ))
    }
}

/// The sentence that says which files were left out, if any were.
pub fn note_on_left_out(left_out: &[String]) -> Option<String> {
    let names = Vec::from_iter(left_out.iter().map(|name| printable(name).into_owned()));
    let paths = counted(names.len(), "path");
    (!names.is_empty()).then(|| format!("left out {paths} as no log or as hidden: {}", listed(&names, "and")))
}

/// The plots and results in the folders `outputs` are passed over, but not the logs there.
pub fn find(paths: &[PathBuf], outputs: &[&Path]) -> Result<Found, Error> {
    let outputs = outputs.iter().filter_map(|folder| folder.canonicalize().ok());
    let mut search = Search { found: Found::default(), seen: HashSet::new(), outputs: outputs.collect() };
    for path in paths {
        if path.as_os_str() == "-" {
            return Err(Error::environment("standard input is one log; name files and folders instead"));
        }
        search.add_given(path);
    }
    Ok(search.found)
}

struct Search {
    found: Found,
    /// The folders and files so far, so that none counts twice and no link leads in a circle.
    seen: HashSet<PathBuf>,
    outputs: Vec<PathBuf>,
}

impl Search {
    fn add_given(&mut self, path: &Path) {
        let name = name_of(path);
        match identify(path) {
            _ if !path.exists() => self.add_log(path, None),
            PathKind::Folder => self.add_folder(path, "", false),
            // The shell completes a folder's name with a slash, which is no part of the log's name.
            PathKind::Bag => self.add_folder(&PathBuf::from_iter(path.components()), &name, true),
            PathKind::Companion => self.leave_out(path),
            PathKind::Log | PathKind::Text | PathKind::Unreadable => {
                let folder = path.parent().unwrap_or(path).join(".").canonicalize().unwrap_or_default();
                if self.seen.insert(folder.join(path.file_name().unwrap_or_default())) {
                    self.add_log(path, Some(name));
                }
            }
        }
    }

    /// A bag is a log itself, and may still have others in it.
    fn add_folder(&mut self, folder: &Path, key: &str, is_bag: bool) {
        let (Ok(real_folder), Ok(entries)) = (folder.canonicalize(), entries_of(folder)) else {
            return self.add_log(folder, None);
        };
        if !self.seen.insert(real_folder.clone()) {
            return;
        }
        if is_bag {
            self.add_log(folder, Some(key.to_owned()));
        }
        for path in entries.iter().filter(|path| !is_bag || path.is_dir() || !is_part_of_bag(path)) {
            let key = if key.is_empty() { name_of(path) } else { format!("{key}/{}", name_of(path)) };
            let real_path = real_folder.join(path.file_name().unwrap_or_default());
            if path.is_dir() {
                self.add_inner_folder(path, &key);
            } else if !self.is_output(&real_path) && self.seen.insert(real_path) {
                self.add_file(path, key);
            }
        }
    }

    fn is_output(&self, real_path: &Path) -> bool {
        self.outputs.iter().any(|folder| real_path.starts_with(folder))
            && real_path.extension().is_some_and(|end| OUTPUT_EXTENSIONS.iter().any(|own| end == *own))
    }

    fn add_inner_folder(&mut self, folder: &Path, key: &str) {
        // These hold the objects of git, or a file server's copies of every log.
        if name_of(folder).starts_with('.') {
            return self.leave_out(folder);
        }
        self.add_folder(folder, key, identify(folder) == PathKind::Bag);
    }

    fn add_file(&mut self, path: &Path, key: String) {
        match identify(path) {
            PathKind::Log => self.add_log(path, Some(key)),
            // It is a link that leads nowhere.
            _ if !path.exists() => self.add_log(path, None),
            // A log that is broken beyond recognition must still be reported. A pipe would never end.
            kind if path.is_file() && is_named_like_log(path, kind) => self.add_log(path, Some(key)),
            _ => self.leave_out(path),
        }
    }

    fn add_log(&mut self, path: &Path, key: Option<String>) {
        if key.is_some() || self.found.logs.iter().all(|log| log.path != path) {
            self.found.logs.push(FoundLog { path: path.to_owned(), key });
        }
    }

    fn leave_out(&mut self, path: &Path) {
        self.found.left_out.push(path.display().to_string());
    }
}

fn entries_of(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut entries: Vec<PathBuf> = entries.collect::<Result<_, _>>()?;
    entries.sort_unstable();
    Ok(entries)
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
