//! Compiles the programs around monitors. Cargo builds lola-core once for each set of features, and
//! rustc is then called directly, so that tests compile side by side.

use crate::library::Library;
use crate::scratch::{Scratch, succeed};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::{env, thread};

/// How monitors are emitted and compiled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Build {
    pub ghost: bool,
    pub parallel: bool,
    /// At `opt-level = 3` and without overflow checks, as a release build is.
    pub optimised: bool,
}

/// The program that [`programs`] makes of `source`.
pub fn program_of(source: &Path) -> PathBuf {
    source.with_extension(env::consts::EXE_EXTENSION)
}

/// Compiles each of `sources` to a program beside it. `name` is the test's own scratch name.
pub fn programs(name: &str, sources: &[PathBuf], build: Build) {
    let compile =
        |source: &PathBuf| succeed(rustc(name, build).arg(source).arg("-o").arg(program_of(source)));
    let cores = thread::available_parallelism().map_or(1, usize::from);
    for batch in sources.chunks(cores) {
        thread::scope(|scope| {
            for source in batch {
                scope.spawn(|| compile(source));
            }
        });
    }
}

/// Compiles the `#[test]`s of `source` to a program beside it.
pub fn test_program(name: &str, source: &Path, build: Build) -> PathBuf {
    succeed(rustc(name, build).arg("--test").arg(source).arg("-o").arg(program_of(source)));
    program_of(source)
}

/// rustc, ready for a file with monitors.
pub(super) fn rustc(name: &str, build: Build) -> Command {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
    rustc.args(["--edition=2024", "-Cembed-bitcode=no", "-Cstrip=debuginfo"]);
    rustc.args(build.optimised.then_some("-Copt-level=3"));
    rustc.args(dependencies(name, build)).args(env::var("RUSTFLAGS").unwrap_or_default().split_whitespace());
    rustc
}

/// The arguments with which rustc finds what the monitors of `build` depend on.
fn dependencies(name: &str, build: Build) -> Vec<String> {
    static BY_FEATURES: Mutex<BTreeMap<Vec<&str>, Vec<String>>> = Mutex::new(BTreeMap::new());
    let mut features = Vec::new();
    features.extend(build.ghost.then_some("ghost"));
    features.extend(build.parallel.then_some("parallel"));
    let mut known = BY_FEATURES.lock().expect("lola-core has built for the other tests");
    known.entry(features).or_insert_with_key(|features| build_dependencies(name, features)).clone()
}

fn build_dependencies(name: &str, features: &[&str]) -> Vec<String> {
    let name = format!("{name}-dependencies");
    let scratch = Scratch::new(&name);
    scratch.manifest(&format!(
        "[package]\nname = {name:?}\nedition = \"2024\"\n\
         [dependencies]\nlola-core = {{ path = \"{{root}}/lola-core\", features = {features:?} }}"
    ));
    scratch.write("src/lib.rs", "");
    let mut libraries = Library::all_of(scratch.cargo().arg("build"));
    libraries.retain(|library| ["lola_core", "prusti_contracts"].contains(&library.name.as_str()));
    libraries.iter().flat_map(Library::rustc_arguments).collect()
}
