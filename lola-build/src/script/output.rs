//! The generated file: its name, and writing it.

use super::tests_file;
use crate::diagnostic::{Error, stem};
use crate::emit::GENERATED_MARK;
use crate::evidence::test::rust::is_file_of_tests;
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

/// What is behind each file that this process has generated, by the file's [`claim_key`].
static CLAIMS: LazyLock<Mutex<HashMap<PathBuf, String>>> = LazyLock::new(Mutex::default);

/// The path of a generated file with its name in lower case, since some file systems ignore the case.
fn claim_key(target: &Path) -> PathBuf {
    let name = target.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    real_path(target.parent().unwrap_or(target)).join(name)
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

pub fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Reserves the file that `spec` compiles to, and returns its path. It fails if another spec has that file.
pub fn claim(out_dir: &Path, spec: &Path) -> Result<PathBuf, Error> {
    let name = file_name(spec);
    let target = out_dir.join(&name);
    fs::create_dir_all(out_dir).map_err(|cause| Error::unwritable(&target, &cause))?;
    let real_spec = real_path(spec);
    if real_spec == real_path(out_dir).join(&name) {
        return Err(Error::environment(format!(
            "the monitor would overwrite its spec {}; end the spec's name in .lola",
            spec.display()
        )));
    }
    claim_file(&target, real_spec.display().to_string())?;
    Ok(target)
}

/// Reserves `target` for `owner`, which says what is written to it. It fails if another has that file.
pub fn claim_file(target: &Path, owner: String) -> Result<(), Error> {
    let mut claims = CLAIMS.lock().unwrap_or_else(PoisonError::into_inner);
    let first = claims.entry(claim_key(target)).or_insert_with(|| owner.clone());
    if *first != owner {
        let name = target.file_name().unwrap_or_default().display();
        return Err(Error::environment(format!(
            "{first} and {owner} would both be written to {name}; rename one of them"
        )));
    }
    Ok(())
}

pub fn is_claimed(target: &Path) -> bool {
    CLAIMS.lock().unwrap_or_else(PoisonError::into_inner).contains_key(&claim_key(target))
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
    if fs::read(&file)
        .is_ok_and(|text| text.starts_with(GENERATED_MARK.as_bytes()) && !is_file_of_tests(&text))
    {
        fs::remove_file(&file).map_err(|cause| Error::unwritable(&file, &cause))?;
        tests_file::remove(&file)?;
    }
    Ok(())
}

/// Removes the monitors that an earlier build made of specs other than `specs`. Cargo keeps `OUT_DIR`
/// between builds, so a program would go on including the monitor of a spec that was renamed.
pub fn remove_stale<'a>(out_dir: &Path, specs: impl Iterator<Item = &'a Path>) -> Result<(), Error> {
    let list = out_dir.join("lola-monitors.txt");
    let names: Vec<String> = specs.map(|spec| file_name(spec).to_string_lossy().into_owned()).collect();
    for old in fs::read_to_string(&list).unwrap_or_default().lines() {
        let file = out_dir.join(old);
        let is_current = names.iter().any(|name| name == old) || is_claimed(&file);
        if !is_current && file.is_file() {
            fs::remove_file(&file).map_err(|cause| Error::unwritable(&file, &cause))?;
            tests_file::remove(&file)?;
        }
    }
    write_if_changed(&list, &names.join("\n"))
}
