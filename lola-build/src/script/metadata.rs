//! Asks cargo for the table `[package.metadata.lola]` of a manifest.
//!
//! Cargo parses the TOML, so no way to spell the table is missed. Its answer is JSON, which a small
//! crate reads: serde would be a third of a user's first build.

use crate::diagnostic::Error;
use nojson::{JsonParseError, RawJson, RawJsonOwned, RawJsonValue};
use std::env;
use std::path::Path;
use std::process::Command;

/// A value of the manifest, as cargo prints it.
pub type Json<'a> = RawJsonValue<'a, 'a>;

/// The value of `package.metadata.lola` in `manifest`, if it has one.
pub fn lola_table(manifest: &Path) -> Result<Option<RawJsonOwned>, Error> {
    let unreadable = |cause| Error::environment(format!("cannot read {}: {cause}", manifest.display()));
    let not_understood = |cause| unreadable(format!("the output of `cargo metadata` is unexpected: {cause}"));
    let text = cargo_metadata(manifest).map_err(unreadable)?;
    let workspace = RawJson::parse(&text).map_err(not_understood)?;
    let Some(package) = find_package(workspace.value(), manifest).map_err(not_understood)? else {
        return Err(Error::environment(format!(
            "{} is a workspace, not a package; go to a package's folder, or name a spec",
            manifest.display()
        )));
    };
    let table = member(package, "metadata").and_then(|metadata| member(metadata, "lola"));
    Ok(table.map(|table| table.extract().into_owned()))
}

/// The value of `key`, if `table` is a table and has that key.
pub fn member<'a>(table: Json<'a>, key: &str) -> Option<Json<'a>> {
    table.to_member(key).ok()?.optional()
}

fn cargo_metadata(manifest: &Path) -> Result<String, String> {
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["metadata", "--format-version", "1", "--no-deps", "--offline", "--manifest-path"])
        .arg(manifest)
        .output()
        .map_err(|cause| format!("failed to start `cargo metadata`: {cause}"))?;
    if !output.status.success() {
        let cause = String::from_utf8_lossy(&output.stderr);
        return Err(format!("`cargo metadata` exited with an error: {cause}"));
    }
    // A wrapper around cargo may print lines of its own.
    let printed = String::from_utf8_lossy(&output.stdout);
    Ok(printed.lines().find(|line| line.starts_with('{')).unwrap_or_default().to_owned())
}

/// Cargo describes every package of the workspace. This picks the one with `manifest`.
fn find_package<'a>(workspace: Json<'a>, manifest: &Path) -> Result<Option<Json<'a>>, JsonParseError> {
    let wanted = manifest.canonicalize().ok();
    for package in workspace.to_member("packages")?.required()?.to_array()? {
        let path = package.to_member("manifest_path")?.required()?.to_unquoted_string_str()?;
        if Path::new(&*path).canonicalize().ok() == wanted {
            return Ok(Some(package));
        }
    }
    Ok(None)
}
