//! `cargo lola export c`.

mod skeleton;

use crate::origin::OriginArgs;
use crate::shell::{self, SpecArgs, Status};
use lola_build::internal::emit::{self, c};
use lola_build::internal::script::manifest::{self, SpecEntry};
use lola_build::internal::script::write_in;
use lola_build::{Config, Error};
use lola_log::Remark;
use std::fs;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  cargo lola export c specs/gps.lola --out gps
  cmake -S gps -B build && cmake --build build    builds libgps.a; so does `cargo build --release` in gps";

/// Write a C header for a spec, and a crate that builds its library
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    language: Language,
    /// The spec
    spec: PathBuf,
    /// The folder to write. Of the files that it has already, only the header is replaced
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    origin: OriginArgs,
    #[command(flatten)]
    spec_args: SpecArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    /// C99 and C++11
    C,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let Language::C = args.language;
    let is_exported = args.out.join(skeleton::MANIFEST).exists();
    let entry = if is_exported { listed_entry(&args)? } else { SpecEntry::plain(args.spec.clone()) };
    let (compilable, _) = args.spec_args.compilable(&entry)?;
    let code = emit::emit_compilable(&compilable, emit::Options { ghost: false, parallel: false })?;
    let files = c::emit(&compilable, &code)?;
    let header = format!("{}.h", files.prefix);
    if let Some(path) = foreign_file(&args.out, &header, is_exported) {
        return Err(in_the_way(&path));
    }

    fs::create_dir_all(&args.out).map_err(|cause| Error::unwritable(&args.out, &cause))?;
    let mut report = String::new();
    for (name, text) in skeleton::files(&args, &files.prefix)? {
        let path = args.out.join(name);
        if path.exists() {
            report += &format!(" kept {}\n", path.display());
        } else {
            write_in(&args.out, name, &text)?;
            report += &format!("wrote {}\n", path.display());
        }
    }
    write_in(&args.out, &header, &files.header)?;
    report += &format!("wrote {}\n", args.out.join(&header).display());
    shell::print(&report)?;
    if let Some(trouble) = c::trouble_with(&files.prefix) {
        let text = format!("{trouble}; give the spec another name");
        shell::eprint(shell::remark(&Remark::Warning(text)).trim_end());
    }
    Ok(Status::Fine)
}

/// A file in `folder` that has the name of the header or of a Rust source, but that no export wrote.
fn foreign_file(folder: &Path, header: &str, is_exported: bool) -> Option<PathBuf> {
    let header = folder.join(header);
    if fs::read(&header).is_ok_and(|old| !old.starts_with(c::HEADER_MARK.as_bytes())) {
        return Some(header);
    }
    if is_exported {
        return None;
    }
    skeleton::SOURCES.iter().map(|name| folder.join(name)).find(|path| path.exists())
}

fn in_the_way(path: &Path) -> Error {
    Error::environment(format!(
        "{} is not from `cargo lola export`; name another folder with `--out`",
        path.display()
    ))
}

/// The spec as the folder's manifest lists it. The library is built with the options there, so the header must be too.
fn listed_entry(args: &Args) -> Result<SpecEntry, Error> {
    let manifest = args.out.join(skeleton::MANIFEST);
    let advice =
        || Error::environment(format!("mend {}, or name another folder with `--out`", manifest.display()));
    let package = manifest::of_package(&args.out).map_err(|error| error.and(advice()))?;
    let mut exported = package.specs;
    exported.retain(|entry| entry.configure(&Config::new()).has_c_interface());
    let first_listed = exported.first().ok_or_else(|| in_the_way(&manifest))?.path.clone();
    let wanted = args
        .spec
        .canonicalize()
        .map_err(|cause| Error::environment(format!("cannot read {}: {cause}", args.spec.display())))?;
    let Some(entry) =
        exported.into_iter().find(|entry| entry.path.canonicalize().is_ok_and(|path| path == wanted))
    else {
        let text = format!(
            "{} builds the library of {}, and each spec needs a folder of its own",
            manifest.display(),
            first_listed.display()
        );
        return Err(Error::environment(text));
    };
    if let Some(setting) = args.spec_args.settings_missing_from(&entry).first() {
        let text = format!(
            "{} is kept as it is, so write `{setting}` there, under [package.metadata.lola]",
            manifest.display()
        );
        return Err(Error::environment(text));
    }
    if args.origin.is_given() {
        let [core, _] = args.origin.origin()?.dependencies()?;
        if !fs::read_to_string(&manifest).is_ok_and(|text| text.contains(&format!("{{ {core} }}"))) {
            let text = format!(
                "{} is kept as it is, so change where it finds Lola there, and drop `--lola`",
                manifest.display()
            );
            return Err(Error::environment(text));
        }
    }
    Ok(entry)
}
