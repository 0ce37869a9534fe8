//! Compiles one spec, and describes its inputs and triggers for the benchmark's macros.

use anyhow::Result;
use lola_build::Config;
use lola_build::internal::plan::Analysis;
use std::fs;
use std::path::Path;

/// Writes a file unless it has that text already, since a new time stamp would make cargo run this script again.
pub fn write_if_new(path: &Path, text: &str) -> Result<()> {
    if fs::read_to_string(path).ok().as_deref() != Some(text) {
        fs::write(path, text)?;
    }
    Ok(())
}

/// Writes the two files that `subject!` includes.
pub fn compile(name: &str, spec: &Path, out: &Path) -> Result<()> {
    Config::new().compile(spec)?;
    Ok(fs::write(out.join(format!("{name}.inputs.rs")), describe(spec)?)?)
}

pub fn analyse(spec: &Path) -> Result<Analysis> {
    Ok(lola_build::internal::threads::with_deep_stack(|| Config::new().analyse(spec))?)
}

/// A call of `with_inputs!`, which each user of the file defines, with the inputs and the triggers' numbers.
fn describe(spec: &Path) -> Result<String> {
    let spec = analyse(spec)?.spec;
    let inputs: String =
        spec.inputs().map(|(_, input)| format!("{}: {}, ", input.name, input.ty.rust_name())).collect();
    let triggers: String =
        spec.triggers().map(|(_, trigger)| format!("trigger_{0} = {0}, ", trigger.index)).collect();
    Ok(format!("with_inputs! {{ [{inputs}] [{triggers}] }}\n"))
}
