//! Finds a package's specs: those that `[package.metadata.lola]` lists, or else all under `specs/`.

use super::config::Config;
use super::included;
use super::metadata::{self, Json, member};
use super::setting::Setting;
use crate::diagnostic::{Error, ErrorKind};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The specs of a cargo package.
pub struct Package {
    pub specs: Vec<SpecEntry>,
    /// The manifest and the folders of specs: a change in any of them can add or remove a spec.
    pub watched: Vec<PathBuf>,
}

/// A spec, or a folder of specs, and the options that the manifest gives it.
pub struct SpecEntry {
    pub path: PathBuf,
    /// It was found in a folder, and another spec includes it. So it need not stand alone, and its warnings are left
    /// to that spec.
    pub is_included: bool,
    /// The manifest names this very file, and not only its folder. So it must stand alone.
    pub is_listed_by_name: bool,
    /// The package's settings, and then the entry's own, which override them.
    settings: Vec<Setting>,
}

impl SpecEntry {
    /// A spec that no manifest lists.
    pub fn plain(path: PathBuf) -> Self {
        Self { path, is_included: false, is_listed_by_name: false, settings: Vec::new() }
    }

    /// The same options for a spec that is asked for by `path`, and so must stand alone.
    pub fn named_as(self, path: PathBuf) -> Self {
        Self { settings: self.settings, ..Self::plain(path) }
    }

    /// Whether `error` only shows that this is a part of another spec, and no spec by itself.
    pub fn excuses(&self, error: &Error) -> bool {
        self.is_included && error.kind() == ErrorKind::Finding
    }

    /// `base`, overridden by what the manifest sets for this spec.
    pub fn configure(&self, base: &Config) -> Config {
        self.settings.iter().fold(base.clone(), |config, setting| setting.apply(config))
    }
}

/// The package that cargo is building or running, or else that of the current directory.
pub(super) fn of_calling_package() -> Result<Package, Error> {
    match env::var_os("CARGO_MANIFEST_DIR") {
        Some(folder) => of_package(Path::new(&folder)),
        None => of_current_dir(),
    }
}

/// The package that the current directory lies in.
pub fn of_current_dir() -> Result<Package, Error> {
    let here = env::current_dir()
        .map_err(|cause| Error::environment(format!("cannot find the current directory: {cause}")))?;
    match here.ancestors().find(|folder| folder.join("Cargo.toml").is_file()) {
        Some(folder) => of_package(folder),
        None => Err(Error::environment("there is no Cargo.toml here or above; name a spec instead")),
    }
}

/// The package whose manifest is in `folder`.
pub fn of_package(folder: &Path) -> Result<Package, Error> {
    let manifest = shortened(folder.join("Cargo.toml"));
    let entries = match metadata::lola_table(&manifest)? {
        None => vec![SpecEntry::plain("specs".into())],
        Some(table) => entries(table.value()).map_err(|cause| {
            Error::environment(format!("[package.metadata.lola] in {}: {cause}", manifest.display()))
        })?,
    };
    let mut package = Package { specs: Vec::new(), watched: vec![manifest] };
    let mut listed_files = Vec::new();
    for entry in entries {
        let path = shortened(folder.join(entry.path));
        for spec in specs_at(&path)? {
            // A later entry wins, so that one spec in a listed folder can have options of its own.
            package.specs.retain(|earlier| earlier.path != spec);
            package.specs.push(SpecEntry { settings: entry.settings.clone(), ..SpecEntry::plain(spec) });
        }
        if path.is_dir() {
            package.watched.push(path);
        } else {
            listed_files.push(path);
        }
    }
    let paths: Vec<&Path> = package.specs.iter().map(|spec| spec.path.as_path()).collect();
    let are_included = included::among(&paths)?;
    for (spec, is_included) in package.specs.iter_mut().zip(are_included) {
        spec.is_listed_by_name = listed_files.contains(&spec.path);
        spec.is_included = is_included && !spec.is_listed_by_name;
    }
    Ok(package)
}

/// The files and folders that the manifest's table lists, with their paths as written.
fn entries(table: Json) -> Result<Vec<SpecEntry>, String> {
    let shared = Setting::all_in(table, "specs")?;
    let Some(list) = member(table, "specs") else {
        return Ok(vec![SpecEntry { settings: shared, ..SpecEntry::plain("specs".into()) }]);
    };
    let mut entries = Vec::new();
    for entry in list.to_array().into_iter().flatten() {
        let mut settings = shared.clone();
        if entry.kind().is_object() {
            settings.append(&mut Setting::all_in(entry, "path")?);
        }
        let Ok(path) = member(entry, "path").unwrap_or(entry).to_unquoted_string_str() else {
            return Err("each of `specs` must be a path, or a table with `path`".into());
        };
        entries.push(SpecEntry { settings, ..SpecEntry::plain(PathBuf::from(&*path)) });
    }
    if entries.is_empty() {
        return Err("`specs` must be a list of one or more paths".into());
    }
    Ok(entries)
}

/// The file at `path`, or the `.lola` files anywhere under it, sorted.
pub fn specs_at(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    if !path.exists() {
        return Err(Error::environment(format!(
            "there is no file or folder {}; put the specs there, or list them as `specs` under \
             [package.metadata.lola]",
            path.display()
        )));
    }
    let mut specs = Vec::new();
    let mut visited = Vec::new();
    let mut pending = vec![path.to_owned()];
    while let Some(folder) = pending.pop() {
        let unreadable =
            |cause| Error::environment(format!("cannot look for specs in {}: {cause}", folder.display()));
        // Links can lead in a circle.
        let real_folder = folder.canonicalize().map_err(unreadable)?;
        if visited.contains(&real_folder) {
            continue;
        }
        visited.push(real_folder);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            // Editors and macOS leave hidden files such as `.#a.lola` and `._a.lola` beside a spec.
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let found = entry.path();
            if found.is_dir() {
                pending.push(found);
            } else if found.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lola")) {
                specs.push(found);
            }
        }
    }
    if specs.is_empty() {
        return Err(Error::environment(format!("there is no .lola file under {}", path.display())));
    }
    specs.sort();
    Ok(specs)
}

/// `path` from the current directory, if it lies below it. Messages show it so.
fn shortened(path: PathBuf) -> PathBuf {
    let relative = env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    relative.filter(|relative| !relative.as_os_str().is_empty()).unwrap_or(path)
}
