//! Finds the files that a spec includes, and adds their text to its own.

use crate::diagnostic::{Diagnostic, Source, Span, limits, quoted};
use std::path::{Path, PathBuf};

/// The name under which the standard library is included, and shown in messages.
pub const STANDARD_LIBRARY: &str = "std";
const STANDARD_TEXT: &str = include_str!("std.lola");

pub fn is_in_standard_library(function: &str) -> bool {
    STANDARD_TEXT.contains(&format!("\nfunction {function}("))
}

/// An `include`, with the path as it is written.
#[derive(Debug)]
pub struct Include {
    pub path: String,
    pub span: Span,
}

#[derive(Default)]
pub struct Includer {
    /// The files that are being read, the outermost first, each with the name that it is shown by.
    open: Vec<(PathBuf, String)>,
    seen: Vec<PathBuf>,
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Includer {
    pub fn inside(source: &Source) -> Self {
        Self { open: vec![(identity(source.path_at(0)), source.name().to_owned())], seen: Vec::new() }
    }

    /// Appends the file to `source` and gives its place there, or `None` if it is there already.
    /// Call [`Self::close`] once all that it includes is read.
    pub fn open(&mut self, source: &mut Source, include: &Include) -> Result<Option<Span>, Box<Diagnostic>> {
        let refusal = |message: String| Box::new(Diagnostic::error(include.span, message));
        let is_standard = include.path == STANDARD_LIBRARY;
        let folder = source.path_at(include.span.start).parent().filter(|_| !is_standard);
        let path = folder.unwrap_or(Path::new("")).join(&include.path);
        let real = if is_standard { PathBuf::new() } else { identity(&path) };
        if let Some(first) = self.open.iter().position(|(open, _)| *open == real) {
            let circle: Vec<&str> =
                self.open[first..].iter().chain([&self.open[first]]).map(|(_, name)| name.as_str()).collect();
            return Err(Box::new(
                refusal("the files include each other in a circle".into()).note(circle.join(" → ")),
            ));
        } else if self.seen.contains(&real) {
            return Ok(None);
        } else if self.seen.len() >= limits::NESTING {
            return Err(refusal(format!("this is past the limit of {} included files", limits::NESTING)));
        }
        let file = match is_standard {
            true => Source::new(STANDARD_LIBRARY, STANDARD_TEXT),
            false => Source::read(&path).map_err(|cause| {
                let error = refusal(format!("cannot include {}: {cause}", quoted(&path.to_string_lossy())));
                Box::new(error.help(
                    "the path starts at the folder of this file; `include \"std\"` is the standard library",
                ))
            })?,
        };
        if source.text().len() + file.text().len() > limits::TEXT_BYTES {
            return Err(refusal("with this file the spec is past the limit of 4 MiB of text".into()));
        }
        self.open.push((real.clone(), file.name().to_owned()));
        self.seen.push(real);
        Ok(Some(source.append(file, !is_standard)))
    }

    pub fn close(&mut self) {
        self.open.pop();
    }
}
