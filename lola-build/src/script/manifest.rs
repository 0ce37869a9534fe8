//! Finds a package's specs: those that `[package.metadata.lola]` lists, or else all under `specs/`.

use super::config::Config;
use super::{cargo, output};
use crate::diagnostic::Error;
use crate::plan::Mission;
use serde::{Deserialize, Deserializer, de};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

pub struct Package {
    pub specs: Vec<SpecEntry>,
    /// Where a change can add or remove a spec.
    pub watched: Vec<PathBuf>,
}

/// A spec and the options that the manifest gives it.
pub struct SpecEntry {
    pub path: PathBuf,
    options: [Options; 2],
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct Options {
    verify: Option<bool>,
    #[serde(alias = "deny_faults")]
    deny_faults: Option<bool>,
    #[serde(alias = "deny_warnings")]
    deny_warnings: Option<bool>,
    #[serde(default, deserialize_with = "mission")]
    mission: Mission,
    parallel: Option<bool>,
    timed: Option<bool>,
    #[serde(alias = "max_state_bytes")]
    max_state_bytes: Option<u64>,
}

/// A number of steps, a text such as `"2h"`, or a list of both.
fn mission<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Mission, D::Error> {
    let limits = match Value::deserialize(deserializer)? {
        Value::Array(limits) if !limits.is_empty() => limits,
        limit => vec![limit],
    };
    limits.iter().try_fold(Mission::default(), |all, limit| {
        let text = limit.as_str().map_or_else(|| limit.to_string(), str::to_owned);
        Ok(all.with(text.parse().map_err(de::Error::custom)?))
    })
}

impl SpecEntry {
    /// A spec that no manifest lists.
    pub fn plain(path: PathBuf) -> Self {
        Self { path, options: Default::default() }
    }

    /// `base` with the package's options over it, and the spec's own over those.
    pub fn configure(&self, base: &Config) -> Config {
        let mut config = base.clone();
        for options in self.options {
            config.verify = options.verify.unwrap_or(config.verify);
            config.deny_faults = options.deny_faults.unwrap_or(config.deny_faults);
            config.deny_warnings = options.deny_warnings.unwrap_or(config.deny_warnings);
            config.analysis.is_timed = options.timed.unwrap_or(config.analysis.is_timed);
            config.mission = config.mission.with(options.mission);
            config.parallel = options.parallel.unwrap_or(config.parallel);
            config.analysis.max_state_bytes =
                options.max_state_bytes.unwrap_or(config.analysis.max_state_bytes);
        }
        config
    }
}

/// Also removes the monitors of specs that the package had in the script's last run, but has no more.
pub(crate) fn of_build_script() -> Result<Package, Error> {
    let folder = env::var_os("CARGO_MANIFEST_DIR");
    let package = folder.map_or_else(of_current_dir, |folder| of_package(Path::new(&folder)))?;
    if cargo::in_build_script() {
        output::remove_stale(&cargo::out_dir()?, package.specs.iter().map(|spec| spec.path.as_path()))?;
    }
    Ok(package)
}

/// The package that the current directory lies in.
pub fn of_current_dir() -> Result<Package, Error> {
    let here = env::current_dir()
        .map_err(|cause| Error::environment(format!("cannot find the current directory: {cause}")))?;
    let folder = here.ancestors().find(|folder| folder.join("Cargo.toml").is_file());
    of_package(
        folder
            .ok_or_else(|| Error::environment("there is no Cargo.toml here or above; name a spec instead"))?,
    )
}

fn of_package(folder: &Path) -> Result<Package, Error> {
    let manifest = shortened(folder.join("Cargo.toml"));
    let invalid = |cause: String| {
        Error::environment(format!("[package.metadata.lola] in {}: {cause}", manifest.display()))
    };
    let mut table = lola_table(&manifest)?;
    let listed = table.as_object_mut().and_then(|table| table.remove("specs"));
    let shared = options(table).map_err(invalid)?;
    let entries = match listed {
        None => vec![Value::from("specs")],
        Some(Value::Array(entries)) if !entries.is_empty() => entries,
        Some(_) => return Err(invalid("`specs` must be a list of one or more paths".into())),
    };
    let mut package = Package { specs: Vec::new(), watched: vec![manifest.clone()] };
    for mut entry in entries {
        let (path, own) = match entry.as_object_mut().map(|table| table.remove("path")) {
            Some(path) => (path.unwrap_or_default(), options(entry).map_err(invalid)?),
            None => (entry, Options::default()),
        };
        let path = path
            .as_str()
            .ok_or_else(|| invalid("each of `specs` must be a path, or a table with `path`".into()))?;
        let found = specs_at(shortened(folder.join(path)), &mut package.watched)?;
        // A later entry wins, so that one spec in a listed folder can have options of its own.
        package.specs.retain(|earlier| !found.contains(&earlier.path));
        package.specs.extend(found.into_iter().map(|path| SpecEntry { path, options: [shared, own] }));
    }
    Ok(package)
}

fn options(table: Value) -> Result<Options, String> {
    // Serde's errors do not name the key that has a wrong value, so each is tried alone first.
    for (key, value) in table.as_object().into_iter().flatten() {
        Options::deserialize(json!({ key: value })).map_err(|cause| format!("`{key}`: {cause}"))?;
    }
    match table {
        Value::Null => Ok(Options::default()),
        Value::Object(_) => Options::deserialize(table).map_err(|cause| cause.to_string()),
        _ => Err("it must be a table".into()),
    }
}

fn lola_table(manifest: &Path) -> Result<Value, Error> {
    let mut command = cargo_metadata::MetadataCommand::new();
    let metadata = command.manifest_path(manifest).no_deps().other_options(["--offline".to_owned()]).exec();
    let metadata = metadata
        .map_err(|cause| Error::environment(format!("cannot read {}: {cause}", manifest.display())))?;
    let real_manifest = manifest.canonicalize().ok();
    let package =
        metadata.packages.iter().find(|package| package.manifest_path.canonicalize().ok() == real_manifest);
    package.map(|package| package.metadata["lola"].clone()).ok_or_else(|| {
        Error::environment(format!(
            "{} is a workspace, not a package; go to a package's folder, or name a spec",
            manifest.display()
        ))
    })
}

/// The file at `path`, or the `.lola` files anywhere under it, sorted.
fn specs_at(path: PathBuf, watched: &mut Vec<PathBuf>) -> Result<BTreeSet<PathBuf>, Error> {
    if path.is_file() {
        return Ok([path].into());
    }
    if !path.exists() {
        return Err(Error::environment(format!(
            "there is no file or folder {}; put the specs there, or list them as `specs` under \
             [package.metadata.lola]",
            path.display()
        )));
    }
    let (mut specs, mut seen, mut folders) = (BTreeSet::new(), BTreeSet::new(), vec![path.clone()]);
    while let Some(folder) = folders.pop() {
        let unreadable =
            |cause| Error::environment(format!("cannot look for specs in {}: {cause}", folder.display()));
        // Links can lead in a circle.
        if !seen.insert(folder.canonicalize().map_err(unreadable)?) {
            continue;
        }
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            // Editors and macOS leave hidden twins beside a file.
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.path().is_dir() {
                folders.push(entry.path());
            } else if entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lola"))
            {
                specs.insert(entry.path());
            }
        }
    }
    if specs.is_empty() {
        return Err(Error::environment(format!("there is no .lola file under {}", path.display())));
    }
    watched.push(path);
    Ok(specs)
}

/// `path` from the current directory, if it lies below it.
fn shortened(path: PathBuf) -> PathBuf {
    let relative = env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    relative.filter(|relative| !relative.as_os_str().is_empty()).unwrap_or(path)
}
