//! A program of a test's own around some monitors, for what the common driver cannot ask of them.

use super::compile::{self, Build};
use crate::{Scratch, emit, succeed};
use lola_build::internal::emit::Options;
use std::process::Command;

/// Compiles `main` with a module for each of the named `specs`, and requires that it runs without a panic.
/// No two tests may use one `name`.
pub fn run_program(name: &str, specs: &[(&str, &str)], main: &str, build: Build) {
    let scratch = Scratch::new(name);
    let mut text = main.to_owned();
    for (module, spec) in specs {
        let code = emit(spec, Options { ghost: build.ghost, parallel: build.parallel });
        scratch.write(&format!("{module}.rs"), code.unwrap_or_else(|error| panic!("{module}: {error}")));
        text += &format!("mod {module};\n");
    }
    scratch.write("main.rs", text);
    let source = scratch.dir.join("main.rs");
    compile::programs(name, std::slice::from_ref(&source), build);
    succeed(&mut Command::new(compile::program_of(&source)));
}
