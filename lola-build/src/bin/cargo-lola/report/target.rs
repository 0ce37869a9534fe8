//! Where a report goes, and in which format.

use super::model::Report;
use super::{page, stored};
use crate::shell;
use lola_build::Error;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// One page that needs no network, and prints well
    Html,
    /// For programs, and to keep: `report` can open it again
    Json,
}

pub enum Target<'a> {
    /// Only the summary is wanted.
    Nowhere,
    Printed(Format),
    File(&'a Path, Format),
}

impl Format {
    /// The format that a file's name promises.
    pub fn of_file(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "html" | "htm" => Some(Self::Html),
            "json" => Some(Self::Json),
            _ => None,
        }
    }

    fn render(self, report: &Report) -> Result<String, Error> {
        match self {
            Self::Html => Ok(page::render(report)),
            Self::Json => stored::to_json(report),
        }
    }
}

impl<'a> Target<'a> {
    /// Fails before a long run and not after it, and keeps a slip of the hand from overwriting a spec or a log.
    pub fn new<'i>(
        out: Option<&'a Path>,
        format: Option<Format>,
        mut inputs: impl Iterator<Item = &'i PathBuf>,
    ) -> Result<Self, Error> {
        let Some(path) = out else { return Ok(format.map_or(Self::Nowhere, Self::Printed)) };
        let refusal =
            |problem: &str| Err(Error::environment(format!("`--out {}` {problem}", path.display())));
        let real_path = path.canonicalize().ok();
        if real_path.is_some() && inputs.any(|input| input.canonicalize().ok() == real_path) {
            return refusal("would overwrite a file that the report is made from; name another");
        }
        let format = match (Format::of_file(path), format) {
            (Some(named), Some(chosen)) if named != chosen => return refusal("does not fit `--format`"),
            (None, _) if path.is_file() => {
                return refusal(
                    "would overwrite a file that is no report; name one that ends in `.html` or `.json`",
                );
            }
            (Some(format), _) | (None, Some(format)) => format,
            (None, None) => {
                return refusal("does not say which format is meant; end it in `.html` or `.json`");
            }
        };
        shell::check_writable(path)?;
        Ok(Self::File(path, format))
    }

    pub fn write(&self, report: &Report) -> Result<(), Error> {
        match *self {
            Self::Nowhere => Ok(()),
            Self::Printed(format) => shell::print(&format.render(report)?),
            Self::File(path, format) => {
                std::fs::write(path, format.render(report)?).map_err(|cause| Error::unwritable(path, &cause))
            }
        }
    }
}
