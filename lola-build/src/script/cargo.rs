//! What a build script learns from cargo, and what it tells cargo.

use crate::diagnostic::{self, Error, tell_cargo};
use crate::plan::Analysis;
use std::env;
use std::path::{Path, PathBuf};

/// Whether this process is a build script. `cargo run` and `cargo test` may set `OUT_DIR` too, but
/// not the other variables.
pub fn in_build_script() -> bool {
    ["OUT_DIR", "TARGET", "HOST", "NUM_JOBS"].into_iter().all(|name| env::var_os(name).is_some())
}

pub fn out_dir() -> Result<PathBuf, Error> {
    env::var_os("OUT_DIR").map(PathBuf::from).ok_or_else(|| {
        Error::environment(
            "OUT_DIR is not set: call this from a build script, or name a folder with `Config::out_dir`",
        )
    })
}

pub fn has_ghost_feature() -> bool {
    env::var_os("CARGO_FEATURE_GHOST").is_some()
}

pub fn rerun_if_changed(path: &Path) {
    tell("rerun-if-changed", &path.to_string_lossy());
}

/// Gives cargo a directive, if this is a build script.
pub fn tell(directive: &str, text: &str) {
    if in_build_script() {
        tell_cargo(directive, text);
    }
}

/// Shows the spec's warnings.
pub fn warn(analysis: &Analysis) {
    show_warnings(&diagnostic::render(&analysis.source, &analysis.warnings, false));
}

/// Shows `text` through cargo in a build script, and otherwise on the standard error.
pub fn show_warnings(text: &str) {
    if in_build_script() {
        text.lines().for_each(|line| tell_cargo("warning", line.strip_prefix("warning: ").unwrap_or(line)));
    } else if !text.is_empty() {
        eprintln!("{text}\n");
    }
}

/// Makes an error fail the build script, if there is one.
pub fn fail_build_on_error(result: Result<(), Error>) -> Result<(), Error> {
    result.inspect_err(|error| {
        if in_build_script() {
            error.fail_build();
        }
    })
}
