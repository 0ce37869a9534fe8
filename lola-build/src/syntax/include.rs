//! Finds the files that a spec includes, and adds their text to its own.

use super::tree::Text;
use crate::diagnostic::{Diagnosed, Diagnostic, ReadError, Source, Span, limits, quoted};
use std::path::{Path, PathBuf};

/// The name under which the standard library is included, and shown in messages.
const STANDARD_LIBRARY: &str = "std";
const STANDARD_TEXT: &str = include_str!("std.lola");

pub fn is_in_standard_library(function: &str) -> bool {
    STANDARD_TEXT.contains(&format!("\nfunction {function}("))
}

/// Where included files come from. An editor can give text that is not saved yet.
pub trait Files {
    fn read(&self, path: &Path) -> Result<Source, ReadError>;

    /// A path that is the same for all paths that lead to one file.
    fn identity(&self, path: &Path) -> PathBuf;
}

/// The files as they are saved.
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Result<Source, ReadError> {
        Source::read(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

pub struct Includer<'a> {
    files: &'a dyn Files,
    /// The files that are being read, the outermost first, each with its identity and the name that it is shown by.
    open: Vec<(PathBuf, String)>,
    seen: Vec<PathBuf>,
}

impl<'a> Includer<'a> {
    pub fn inside(source: &Source, files: &'a dyn Files) -> Self {
        Self {
            files,
            open: vec![(files.identity(source.path_at(0)), source.name().to_owned())],
            seen: Vec::new(),
        }
    }

    /// Appends the file to `source` and gives its place there, or `None` if it is there already.
    /// Call [`Self::close`] once all that it includes is read.
    pub fn open(&mut self, source: &mut Source, written: &Text) -> Diagnosed<Option<Span>> {
        let refusal = |message: &str| Diagnostic::error(written.span, message);
        let is_standard = written.value == STANDARD_LIBRARY;
        let folder = source.path_at(written.span.start).parent().filter(|_| !is_standard);
        let path = folder.unwrap_or(Path::new("")).join(&written.value);
        let identity = if is_standard { PathBuf::new() } else { self.files.identity(&path) };
        if let Some(first) = self.open.iter().position(|(open, _)| *open == identity) {
            let circle = self.open[first..].iter().chain([&self.open[first]]);
            let names: Vec<&str> = circle.map(|(_, name)| name.as_str()).collect();
            return refusal("the files include each other in a circle").note(names.join(" → ")).into();
        } else if self.seen.contains(&identity) {
            return Ok(None);
        } else if self.seen.len() >= limits::INCLUDED_FILES {
            return refusal(&format!("this is past the limit of {} included files", limits::INCLUDED_FILES))
                .into();
        }
        let file = match is_standard {
            true => Source::new(STANDARD_LIBRARY, STANDARD_TEXT),
            false => self.files.read(&path).map_err(|cause| {
                refusal(&format!("cannot include {}: {cause}", quoted(&path.to_string_lossy()))).help(
                    "the path starts at the folder of this file; `include \"std\"` is the standard library",
                )
            })?,
        };
        if source.text().len() + file.text().len() > limits::TEXT_BYTES {
            return refusal("with this file the spec is past the limit of 4 MiB of text").into();
        }
        self.open.push((identity.clone(), file.name().to_owned()));
        self.seen.push(identity);
        Ok(Some(source.append(file, !is_standard)))
    }

    pub fn close(&mut self) {
        self.open.pop();
    }
}
