//! The files of an exported folder that are written once, and then belong to the user.

use super::Args;
use crate::origin::toml_string;
use lola_build::Error;
use lola_build::internal::diagnostic::stem;
use lola_build::internal::script::manifest::SpecEntry;
use std::io;
use std::path::{Component, Path, PathBuf};

pub const MANIFEST: &str = "Cargo.toml";
/// The crate's Rust files. If the folder had others of these names, keeping them would not build the library.
pub const SOURCES: [&str; 2] = ["build.rs", "src/lib.rs"];

/// Each file's name and text. The folder must exist.
pub fn files(args: &Args, prefix: &str) -> Result<[(&'static str, String); 5], Error> {
    let spec = path_from(&args.out, &args.spec).map_err(|cause| {
        Error::environment(format!("cannot find the way to {}: {cause}", args.spec.display()))
    })?;
    let settings = args.spec_args.settings_missing_from(&SpecEntry::plain(args.spec.clone()));
    let [core, build] = args.origin.origin()?.dependencies()?;
    let manifest = format!(
        include_str!("files/Cargo.toml.in"),
        prefix = prefix,
        spec = toml_string(&spec)?,
        settings = String::from_iter(settings.iter().map(|setting| format!("{setting}\n"))),
        core = core,
        build = build,
    );
    let monitor = format!("/{}.rs", stem(&args.spec).to_string_lossy());
    Ok([
        (MANIFEST, manifest),
        (SOURCES[0], include_str!("files/build.rs.in").to_owned()),
        (SOURCES[1], format!(include_str!("files/lib.rs.in"), monitor = monitor, prefix = prefix)),
        ("CMakeLists.txt", include_str!("files/CMakeLists.txt.in").replace("@PREFIX@", prefix)),
        (".gitignore", "/target\n".to_owned()),
    ])
}

/// The way from `folder` to `file`, so that the two can be moved together.
fn path_from(folder: &Path, file: &Path) -> io::Result<PathBuf> {
    let folder = folder.canonicalize()?;
    // A link keeps its own name, as that names the monitor.
    let parent = file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = parent.canonicalize()?.join(file.file_name().unwrap_or_default());
    let shared = folder.components().zip(file.components()).take_while(|(ours, theirs)| ours == theirs);
    let shared: Vec<Component> = shared.map(|(component, _)| component).collect();
    if !shared.iter().any(|component| matches!(component, Component::Normal(_))) {
        return Ok(file);
    }
    let upwards = folder.components().skip(shared.len()).map(|_| Component::ParentDir);
    Ok(upwards.chain(file.components().skip(shared.len())).collect())
}
