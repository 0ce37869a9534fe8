//! `NAME_tests.rs` beside the monitor. A spec called `NAME_tests.lola` has its monitor in a file of that name.

use super::output;
use crate::diagnostic::Error;
use crate::emit::GENERATED_MARK;
use crate::evidence::test::rust;
use crate::plan::Compilable;
use std::fs;
use std::path::{Path, PathBuf};

/// The file of tests that belongs to the file `monitor`.
fn beside(monitor: &Path) -> PathBuf {
    let mut name = monitor.file_stem().unwrap_or_default().to_owned();
    name.push("_tests.rs");
    monitor.with_file_name(name)
}

/// Writes the tests of `spec`, whose monitor is the file `monitor`.
///
/// A spec without tests has a file that says so, but only in cargo's own folder, and it gives way to any other.
pub fn write(
    compilable: &Compilable,
    spec: &Path,
    monitor: &Path,
    is_cargos_folder: bool,
) -> Result<(), Error> {
    let target = beside(monitor);
    let old = fs::read(&target).ok();
    let text = || rust::file(compilable, &monitor.file_name().unwrap_or_default().to_string_lossy());
    if compilable.outermost().tests.is_empty() {
        let is_free = old.as_deref().is_none_or(rust::is_file_of_tests) && !output::is_claimed(&target);
        return if is_cargos_folder && is_free {
            output::write_if_changed(&target, &text())
        } else {
            remove(monitor)
        };
    }
    output::claim_file(&target, format!("the tests of {}", output::real_path(spec).display()))?;
    if old.is_some_and(|old| !old.starts_with(GENERATED_MARK.as_bytes())) {
        return Err(Error::environment(format!(
            "the tests of {} would overwrite {}, which is not generated; rename one of them",
            spec.display(),
            target.display()
        )));
    }
    output::write_if_changed(&target, &text())
}

/// Removes the tests that an earlier build wrote for the file `monitor`.
pub fn remove(monitor: &Path) -> Result<(), Error> {
    let file = beside(monitor);
    if fs::read(&file).is_ok_and(|text| rust::is_file_of_tests(&text)) {
        fs::remove_file(&file).map_err(|cause| Error::unwritable(&file, &cause))?;
    }
    Ok(())
}
