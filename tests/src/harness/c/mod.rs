//! Monitors behind their C interface. A C program speaks the words of `driver.rs.in`, so the same checks apply.

mod header;
mod subject;

use super::compile::{self, Build};
use crate::{Scratch, Spec, succeed};
use lola_build::Config;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What a C or C++ file must build under.
pub const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-pedantic", "-Werror"];

/// Writes the spec `NAME.lola` with its monitor, and its C interface in `c/`. Returns the header.
pub fn export(scratch: &Scratch, name: &str, text: &str, is_timed: bool) -> String {
    let file = format!("{name}.lola");
    scratch.write(&file, text);
    let config = Config::new().c(true).timed(is_timed).out_dir(&scratch.dir);
    config.compile(scratch.dir.join(file)).unwrap_or_else(|error| panic!("{text}\n{error}"));
    fs::read_to_string(scratch.dir.join(format!("c/{name}.h"))).expect("a header")
}

/// Builds the C or C++ file `main` with the exported monitors `names`, under the address and undefined-behaviour sanitizers.
/// The Rust is a debug build, which checks the alignment of each pointer.
pub fn program(scratch: &Scratch, main: &Path, names: &[String]) -> PathBuf {
    let modules = names.iter().map(|name| {
        format!("mod {name} {{ #[forbid(unsafe_code)] mod monitor {{ include!(\"{name}.rs\"); }} include!(\"c/{name}.rs\"); }}\n")
    });
    let source = main.with_extension("rs");
    fs::write(&source, format!("#![deny(warnings)]\n{}", String::from_iter(modules)))
        .expect("a scratch file");
    let library = main.with_extension("a");
    let name = scratch.dir.file_name().expect("a name").to_string_lossy();
    succeed(
        compile::rustc(&name, Build::default())
            .arg("--crate-type=staticlib")
            .arg(source)
            .arg("-o")
            .arg(&library),
    );

    let program = compile::program_of(main);
    let is_c = main.extension().is_some_and(|extension| extension == "c");
    let (compiler, standard) = if is_c { ("gcc", "-std=c99") } else { ("g++", "-std=c++11") };
    let mut gcc = Command::new(compiler);
    gcc.arg(standard).args(STRICT).args(["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]);
    succeed(
        gcc.arg("-I")
            .arg(scratch.dir.join("c"))
            .arg(main)
            .arg(library)
            .args(["-lpthread", "-ldl", "-lm", "-o"])
            .arg(&program),
    );
    program
}

/// Builds the program for `specs`, of which the first has the number `first`. Returns its main file.
pub(super) fn driver(scratch: &Scratch, first: usize, specs: &[Spec]) -> PathBuf {
    let names: Vec<String> = (first..first + specs.len()).map(|index| format!("spec_{index}")).collect();
    let mut main = include_str!("wire.c.in").to_owned();
    for (name, spec) in names.iter().zip(specs) {
        let header = header::Header::read(&export(scratch, name, &spec.text, spec.is_timed));
        main += &subject::subject(name, spec, &header);
    }
    let subjects = Vec::from_iter(names.iter().map(|name| format!("run_{name}"))).join(", ");
    main += &format!("static void (*const subjects[])(void) = {{{subjects}}};\n");
    main += "int main(void) {\n    subjects[read_word()]();\n    return 0;\n}\n";
    let file = format!("program_{first}.c");
    scratch.write(&file, main);
    program(scratch, &scratch.dir.join(&file), &names);
    scratch.dir.join(file)
}
