//! A program of a test's own around some monitors, for what the common driver cannot ask of them.

use super::compile::{self, Build};
use crate::{Scratch, emit, succeed};
use lola_build::internal::emit::Options;
use std::process::Command;

/// Compiles `main` with a module for each of the named `specs`, and requires that it runs without a panic.
/// No two tests may use one `name`.
pub fn run_program(name: &str, specs: &[(&str, &str)], main: &str, build: Build) {
    let modules = specs.iter().map(|&(module, spec)| {
        let code = emit(spec, Options { ghost: build.ghost, parallel: build.parallel });
        (module.to_owned(), code.unwrap_or_else(|error| panic!("{module}: {error}")))
    });
    run_program_on_code(name, &Vec::from_iter(modules), main, build);
}

/// The same with the code of each module.
pub fn run_program_on_code(name: &str, modules: &[(String, String)], main: &str, build: Build) {
    let scratch = Scratch::new(name);
    let mut text = main.to_owned();
    for (module, code) in modules {
        scratch.write(&format!("{module}.rs"), code);
        text += &format!("mod {module};\n");
    }
    scratch.write("main.rs", text);
    let source = scratch.dir.join("main.rs");
    compile::programs(name, std::slice::from_ref(&source), build);
    succeed(&mut Command::new(compile::program_of(&source)));
}
