//! Reading, checking and planning specs. Nothing here needs rustc.

mod delays;
mod diagnostics;
mod editor;
mod encodings;
mod fingerprint;
mod format;
mod functions;
mod grammar;
mod includes;
mod limits;
mod links;
mod meaning;
mod membership;
mod mutation;
mod parameters;
mod requirements;
mod rtlola;
mod signals;
mod size;
mod split;
mod temporal;
mod test_blocks;
mod timed;
mod types;
mod warnings;

use lola_build::{Config, Error};

/// Compiles `bytes` as a user does, on a stack that is far too small for a deep expression.
/// Returns the monitor.
fn compile(bytes: impl AsRef<[u8]>) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("spec.lola");
    std::fs::write(&spec, bytes).unwrap();
    let config = Config::new().out_dir(folder.path());
    let caller = std::thread::Builder::new().stack_size(64 << 10).spawn(move || config.compile(spec));
    caller.unwrap().join().expect("no text makes the compiler panic")?;
    Ok(std::fs::read_to_string(folder.path().join("spec.rs")).unwrap())
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let Err(error) = compile(bytes) else { panic!("accepted, though it should be refused for: {cause}") };
    let text = error.to_string();
    assert_eq!(error.kind(), lola_build::ErrorKind::Finding, "{text}");
    assert!(text.contains(cause), "`{cause}` is not in\n{text}");
    assert!(text.len() < 200_000, "nobody reads {} bytes of errors", text.len());
}
