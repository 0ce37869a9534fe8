//! The generated file: its name, and writing it.

use crate::diagnostic::{Error, stem};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The spec behind each file that this process has generated. Names are in lower case, since some
/// file systems do not tell them apart.
static CLAIMS: Mutex<BTreeMap<(PathBuf, String), PathBuf>> = Mutex::new(BTreeMap::new());

fn file_name(spec: &Path) -> OsString {
    let mut name = stem(spec).to_owned();
    name.push(".rs");
    name
}

/// The file that `spec` compiles to, unless another spec has it.
pub fn claim(out_dir: &Path, spec: &Path) -> Result<PathBuf, Error> {
    let name = file_name(spec);
    let target = out_dir.join(&name);
    let folder = fs::create_dir_all(out_dir)
        .and_then(|()| out_dir.canonicalize())
        .map_err(|cause| Error::unwritable(&target, &cause))?;
    let real_spec = spec.canonicalize().unwrap_or_else(|_| spec.to_owned());
    if real_spec == folder.join(&name) {
        return Err(Error::environment(format!(
            "the monitor would overwrite its spec {}; end the spec's name in .lola",
            spec.display()
        )));
    }
    let mut claims = CLAIMS.lock().unwrap_or_else(PoisonError::into_inner);
    let owner =
        claims.entry((folder, name.to_string_lossy().to_lowercase())).or_insert_with(|| real_spec.clone());
    if *owner != real_spec {
        let (first, second, name) = (owner.display(), real_spec.display(), name.display());
        return Err(Error::environment(format!(
            "{first} and {second} would both be written to {name}; rename one of them"
        )));
    }
    Ok(target)
}

/// Leaves an unchanged file alone, so that nothing that includes it is built again.
pub fn write_if_changed(target: &Path, text: &str) -> Result<(), Error> {
    if fs::read(target).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    fs::write(target, text).map_err(|cause| Error::unwritable(target, &cause))
}

/// Removes the monitors of the last call's specs that are not among `specs`. Cargo keeps `OUT_DIR`
/// between builds, so a program would go on including the monitor of a spec that was renamed.
#[cfg(feature = "manifest")]
pub fn remove_stale<'a>(out_dir: &Path, specs: impl Iterator<Item = &'a Path>) -> Result<(), Error> {
    let list = out_dir.join("lola-monitors.txt");
    let names: Vec<String> = specs.map(|spec| file_name(spec).to_string_lossy().into_owned()).collect();
    let folder = out_dir.canonicalize().map_err(|cause| Error::unwritable(&list, &cause))?;
    let claims = CLAIMS.lock().unwrap_or_else(PoisonError::into_inner);
    for old in fs::read_to_string(&list).unwrap_or_default().lines() {
        let is_current = names.iter().any(|name| name == old)
            || claims.contains_key(&(folder.clone(), old.to_lowercase()));
        let file = out_dir.join(old);
        if !is_current && file.is_file() {
            fs::remove_file(&file).map_err(|cause| Error::unwritable(&file, &cause))?;
        }
    }
    write_if_changed(&list, &names.join("\n"))
}
