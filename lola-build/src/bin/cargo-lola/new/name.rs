//! The name of a new crate.

use lola_build::Error;
use std::path::Path;

/// Cargo keeps these for its own folders, and the rest name a template's other programs and its dependencies.
const TAKEN: [&str; 14] = [
    "build",
    "deps",
    "examples",
    "incremental",
    "monitors",
    "timed",
    "lola-build",
    "lola-core",
    "prusti-contracts",
    "cortex-m",
    "cortex-m-rt",
    "cortex-m-semihosting",
    "rtic",
    "embassy-executor",
];

pub fn of_crate_in(folder: &Path) -> Result<String, Error> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_well_formed = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    if !is_well_formed {
        return Err(Error::environment(format!(
            "`{name}` cannot name a crate; start with a letter, and go on with letters, digits, `-` and `_`"
        )));
    }
    if TAKEN.contains(&name.replace('_', "-").as_str()) {
        return Err(Error::environment(format!(
            "the new crate needs the name `{name}` for something else; try `my-{name}`"
        )));
    }
    Ok(name)
}
