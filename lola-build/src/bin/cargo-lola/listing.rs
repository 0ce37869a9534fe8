//! Finds the options that a crate's Cargo.toml has for a spec that the command line names.

use crate::shell;
use crate::wording::message;
use lola_build::internal::script::manifest::{self, SpecEntry};
use lola_log::Remark;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The keys that change what a monitor is, or what is checked of it. `max-state-bytes` may be written with `_`.
const KEYS: [&str; 5] = ["timed", "parallel", "mission", "max-state", "max_state"];

/// `spec` with the options that its monitor is built with. The current crate goes before the one around the spec.
pub fn as_built(spec: &Path) -> SpecEntry {
    let plain = || SpecEntry::plain(spec.to_owned());
    let Ok(real_path) = spec.canonicalize() else { return plain() };
    let places = [env::current_dir().and_then(fs::canonicalize).ok(), Some(real_path.clone())];
    let mut crates = Vec::from_iter(places.iter().flatten().filter_map(|place| crate_around(place)));
    crates.dedup();
    let mut listed = crates.into_iter().filter(|folder| may_have_options(folder)).flat_map(specs_of);
    match listed.find(|entry| entry.path.canonicalize().is_ok_and(|path| path == real_path)) {
        Some(entry) => entry.named_as(spec.to_owned()),
        None => plain(),
    }
}

/// Each of `specs` as it is built, or without any the specs of the current crate.
pub fn all_as_built(specs: &[PathBuf]) -> Result<Vec<SpecEntry>, lola_build::Error> {
    match specs {
        [] => Ok(manifest::of_current_dir()?.specs),
        _ => Ok(specs.iter().map(|spec| as_built(spec)).collect()),
    }
}

fn crate_around(place: &Path) -> Option<&Path> {
    place.ancestors().find(|folder| folder.join("Cargo.toml").is_file())
}

/// Most manifests set nothing, and then cargo need not be there.
fn may_have_options(folder: &Path) -> bool {
    let text = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
    text.contains("metadata") && text.contains("lola") && KEYS.iter().any(|key| text.contains(key))
}

fn specs_of(folder: &Path) -> Vec<SpecEntry> {
    manifest::of_package(folder).map(|package| package.specs).unwrap_or_else(|error| {
        let text = format!("no option of Cargo.toml applies: {}", message(&error));
        shell::eprint(shell::remark(&Remark::Warning(text)).trim_end());
        Vec::new()
    })
}
