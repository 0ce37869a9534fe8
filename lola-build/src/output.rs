//! The generated file: its name, and writing it.

use crate::error::Error;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The spec behind each file that this process has generated. Names are in lower case, since some
/// file systems do not tell them apart.
static CLAIMS: Mutex<BTreeMap<(PathBuf, String), PathBuf>> = Mutex::new(BTreeMap::new());

/// The file that `spec` compiles to, unless another spec has it.
pub fn claim(out_dir: &Path, spec: &Path) -> Result<PathBuf, Error> {
    let mut name = spec.file_stem().unwrap_or_default().to_owned();
    name.push(".rs");
    let target = out_dir.join(&name);
    let folder = fs::create_dir_all(out_dir)
        .and_then(|()| out_dir.canonicalize())
        .map_err(|cause| unwritable(&target, &cause))?;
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
    fs::write(target, text).map_err(|cause| unwritable(target, &cause))
}

fn unwritable(target: &Path, cause: &std::io::Error) -> Error {
    Error::environment(format!("cannot write {}: {cause}", target.display()))
}
