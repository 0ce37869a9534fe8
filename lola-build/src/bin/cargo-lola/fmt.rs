//! `cargo lola fmt`.

use crate::shell::{self, Status};
use lola_build::internal::diagnostic::{Source, TextFile};
use lola_build::internal::format::{self, Unformatted};
use lola_build::internal::script::manifest;
use lola_build::{Error, ErrorKind};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  cargo lola fmt                   format this crate's specs
  cargo lola fmt --check specs     list the files in a folder that are not formatted";

/// Format specs in place
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Specs, or folders of them [default: those of the current crate]
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Change nothing, and exit with 1 if a file is not formatted
    #[arg(long)]
    check: bool,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let paths = match args.specs.is_empty() {
        true => manifest::of_current_dir()?.specs.into_iter().map(|entry| entry.path).collect(),
        false => args.specs,
    };
    let mut worst = Status::Fine;
    for path in paths {
        let files = if path.is_dir() { manifest::specs_at(&path)? } else { vec![path] };
        for file in files {
            worst = worst.max(format_file(&file, args.check).unwrap_or_else(|error| Status::report(&error)));
        }
    }
    Ok(worst)
}

fn format_file(path: &Path, only_check: bool) -> Result<Status, Error> {
    let file = TextFile::read(path).map_err(|error| Error::unreadable(path, error))?;
    let formatted = format::format(&file.text).map_err(|reason| refusal(path, &file.text, reason))?;
    if formatted == file.text {
        return Ok(Status::Fine);
    }
    if only_check {
        let line = first_changed_line(&file.text, &formatted);
        shell::print(&format!("{}:{line}: not formatted\n", path.display()))?;
        return Ok(Status::Finding);
    }
    replace(path, &file.encoding.encode(&formatted)).map_err(|cause| Error::unwritable(path, &cause))?;
    shell::print(&format!("formatted {}\n", path.display()))?;
    Ok(Status::Fine)
}

fn refusal(path: &Path, text: &str, reason: Unformatted) -> Error {
    let summary = format!("{} is left as it is, as {reason}", path.display());
    match reason {
        Unformatted::SyntaxErrors(errors) => {
            let source = Source::new(path.display().to_string(), text);
            Error::in_spec(source, errors).and(Error::plain(ErrorKind::Finding, summary))
        }
        Unformatted::WouldChange => Error::environment(summary),
    }
}

fn first_changed_line(before: &str, after: &str) -> usize {
    let pairs = before.split_inclusive('\n').zip(after.split_inclusive('\n'));
    pairs.take_while(|(old, new)| old == new).count() + 1
}

/// Writes beside the file and then renames, so that a full disk cannot leave half a spec. A link stays a link.
fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let real_path = path.canonicalize()?;
    let permissions = real_path.metadata()?.permissions();
    if permissions.readonly() {
        return Err(std::io::Error::other("it is read-only"));
    }
    let draft = real_path.with_file_name(format!(".lola-fmt-{}", std::process::id()));
    let written = std::fs::write(&draft, bytes)
        .and_then(|()| std::fs::set_permissions(&draft, permissions))
        .and_then(|()| std::fs::rename(&draft, &real_path));
    if written.is_err() {
        // The cause of the first failure is the one to report.
        _ = std::fs::remove_file(&draft);
    }
    written
}
