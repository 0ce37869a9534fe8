//! The generated file: its name, and writing it.

use crate::diagnostic::{Error, stem};
use crate::emit::GENERATED_MARK;
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

/// The spec behind each file that this process has generated, by the file's [`claim_key`].
static CLAIMS: LazyLock<Mutex<HashMap<PathBuf, PathBuf>>> = LazyLock::new(Mutex::default);

/// The path of a generated file with its name in lower case, since some file systems ignore the case.
fn claim_key(real_folder: &Path, name: &str) -> PathBuf {
    real_folder.join(name.to_lowercase())
}

fn file_name(spec: &Path) -> OsString {
    let mut name = stem(spec).to_owned();
    name.push(".rs");
    name
}

/// Whether two specs would be written to the same file.
pub fn have_one_monitor(first: &Path, second: &Path) -> bool {
    let [first, second] = [first, second].map(|spec| stem(spec).to_string_lossy().to_lowercase());
    first == second
}

/// Reserves the file that `spec` compiles to, and returns its path. It fails if another spec has that file.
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
        claims.entry(claim_key(&folder, &name.to_string_lossy())).or_insert_with(|| real_spec.clone());
    if *owner != real_spec {
        return Err(Error::environment(format!(
            "{} and {} would both be written to {}; rename one of them",
            owner.display(),
            real_spec.display(),
            name.display()
        )));
    }
    Ok(target)
}

/// Writes a file, but leaves an unchanged one alone, so that nothing that includes it is built again.
pub fn write_if_changed(target: &Path, text: &str) -> Result<(), Error> {
    if fs::read(target).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    fs::write(target, text).map_err(|cause| Error::unwritable(target, &cause))
}

/// The same for the file `name` in `folder`, which is created if needed.
#[cfg(feature = "c")]
pub fn write_in(folder: &Path, name: &str, text: &str) -> Result<(), Error> {
    let target = folder.join(name);
    fs::create_dir_all(target.parent().unwrap_or(folder))
        .map_err(|cause| Error::unwritable(&target, &cause))?;
    write_if_changed(&target, text)
}

/// Removes the monitor that an earlier build made of `spec`, if there is one. A file that was not generated stays.
pub fn remove_monitor(out_dir: &Path, spec: &Path) -> Result<(), Error> {
    let file = out_dir.join(file_name(spec));
    if fs::read(&file).is_ok_and(|text| text.starts_with(GENERATED_MARK.as_bytes())) {
        fs::remove_file(&file).map_err(|cause| Error::unwritable(&file, &cause))?;
    }
    Ok(())
}

/// Removes the monitors that an earlier build made of specs other than `specs`. Cargo keeps `OUT_DIR`
/// between builds, so a program would go on including the monitor of a spec that was renamed.
pub fn remove_stale<'a>(out_dir: &Path, specs: impl Iterator<Item = &'a Path>) -> Result<(), Error> {
    let list = out_dir.join("lola-monitors.txt");
    let names: Vec<String> = specs.map(|spec| file_name(spec).to_string_lossy().into_owned()).collect();
    let folder = out_dir.canonicalize().map_err(|cause| Error::unwritable(&list, &cause))?;
    let claims = CLAIMS.lock().unwrap_or_else(PoisonError::into_inner);
    for old in fs::read_to_string(&list).unwrap_or_default().lines() {
        let is_current =
            names.iter().any(|name| name == old) || claims.contains_key(&claim_key(&folder, old));
        let file = out_dir.join(old);
        if !is_current && file.is_file() {
            fs::remove_file(&file).map_err(|cause| Error::unwritable(&file, &cause))?;
        }
    }
    write_if_changed(&list, &names.join("\n"))
}
