//! The saved files of the editor's folders.

use crate::shell::SpecArgs;
use lola_build::internal::diagnostic::{ReadError, Source};
use lola_build::internal::editor::Project;
use lola_build::internal::plan::Options;
use lola_build::internal::script::manifest::{self, SpecEntry};
use lola_build::internal::syntax::{Disk, Files};
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

/// The search for specs stops after so many files and folders, as an editor may be opened on a whole home folder.
const MOST_ENTRIES: usize = 50_000;

/// The folders that the editor has open.
pub type Folders = Rc<RefCell<Vec<PathBuf>>>;

pub struct SavedProject {
    folders: Folders,
    spec_args: SpecArgs,
    /// By the path of a manifest, its text and its specs. Asking cargo for those takes longer than a keystroke may.
    packages: RefCell<HashMap<PathBuf, (String, Vec<SpecEntry>)>>,
}

impl SavedProject {
    pub fn new(folders: Folders, spec_args: SpecArgs) -> Self {
        Self { folders, spec_args, packages: RefCell::default() }
    }

    /// Reads what the manifest around `spec` says of it. Cargo is only asked if the manifest has one of the `words`.
    fn read_entry<T>(&self, spec: &Path, words: &[&str], read: impl FnOnce(&SpecEntry) -> T) -> Option<T> {
        let folder = package_around(spec)?;
        let text = fs::read_to_string(folder.join("Cargo.toml")).ok()?;
        if !words.iter().any(|word| text.contains(word)) {
            return None;
        }
        let mut packages = self.packages.borrow_mut();
        if packages.get(folder).is_none_or(|(known, _)| *known != text) {
            let specs = manifest::of_package(folder).map(|package| package.specs).unwrap_or_default();
            packages.insert(folder.to_owned(), (text, specs));
        }
        packages[folder].1.iter().find(|entry| self.identity(&entry.path) == spec).map(read)
    }
}

impl Files for SavedProject {
    fn read(&self, path: &Path) -> Result<Source, ReadError> {
        // Reading a pipe or a device might never end.
        match fs::metadata(path) {
            Ok(found) if !found.is_file() && !found.is_dir() => {
                Err(ReadError::Io(io::Error::other("it is no plain file")))
            }
            _ => Disk.read(path),
        }
    }

    /// A file that is not saved yet has the identity that it will have.
    fn identity(&self, path: &Path) -> PathBuf {
        let in_its_folder =
            || Some(self.identity(path.parent().filter(|_| path.is_absolute())?).join(path.file_name()?));
        path.canonicalize().ok().or_else(in_its_folder).unwrap_or_else(|| path.to_owned())
    }
}

impl Project for SavedProject {
    fn specs_around(&self, open: &[&Path]) -> Vec<PathBuf> {
        // A new spec may have come into a folder that a manifest lists.
        self.packages.borrow_mut().retain(|folder, (_, specs)| {
            let mut in_package =
                open.iter().map(|path| self.identity(path)).filter(|path| path.starts_with(folder));
            in_package.all(|path| specs.iter().any(|entry| self.identity(&entry.path) == path))
        });
        let open = open.iter().filter(|path| path.is_absolute());
        let mut search = Search::default();
        for folder in open.clone().flat_map(|path| path.ancestors().skip(1)) {
            search.look_into(folder);
        }
        search.look_under(open.filter_map(|path| package_around(path)).map(Path::to_owned).collect());
        search.look_under(self.folders.borrow().iter().cloned().collect());
        search.specs.into_iter().collect()
    }

    fn options(&self, spec: &Path) -> Options {
        let options = |entry: &SpecEntry| self.spec_args.config(entry).analysis_options();
        let listed = self.read_entry(spec, &["timed", "max-state-bytes"], options);
        listed.unwrap_or_else(|| options(&SpecEntry::plain(spec.to_owned())))
    }

    fn must_stand_alone(&self, file: &Path) -> bool {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        self.read_entry(file, &[&name], |entry| entry.is_listed_by_name).unwrap_or(false)
    }
}

fn package_around(spec: &Path) -> Option<&Path> {
    spec.ancestors().skip(1).find(|folder| folder.is_absolute() && folder.join("Cargo.toml").is_file())
}

#[derive(Default)]
struct Search {
    specs: BTreeSet<PathBuf>,
    /// The folders directly inside each that has been read.
    read: HashMap<PathBuf, Vec<PathBuf>>,
    entries: usize,
}

impl Search {
    /// The nearest folders come first, as the search may be cut short.
    fn look_under(&mut self, mut pending: VecDeque<PathBuf>) {
        while let Some(folder) = pending.pop_front() {
            pending.extend(std::mem::take(self.look_into(&folder)));
        }
    }

    /// Gives the folders in `folder` that are still to be searched. Links to folders are none, as they may lead in a circle.
    fn look_into(&mut self, folder: &Path) -> &mut Vec<PathBuf> {
        self.read.entry(folder.to_owned()).or_insert_with(|| {
            let mut inner = Vec::new();
            for entry in
                fs::read_dir(folder).into_iter().flatten().flatten().take(MOST_ENTRIES - self.entries)
            {
                self.entries += 1;
                let name = entry.file_name();
                let path = entry.path();
                if name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules" {
                    continue;
                } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    inner.push(path);
                } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lola")) {
                    self.specs.insert(path);
                }
            }
            inner
        })
    }
}
