//! The error of every fallible function in this crate.

use super::message::Diagnostic;
use super::render::{MOST_SHOWN, render};
use super::source::{ReadError, Source};
use std::fmt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

/// Why a spec was not compiled. Both `Display` and `Debug` print rustc-style diagnostics.
pub struct Error {
    kind: ErrorKind,
    problems: Vec<Problem>,
    /// A build script got this error and has not printed it yet, so dropping it must.
    is_owed_to_cargo: AtomicBool,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Something is wrong with the spec or its monitor: a bad spec, a reachable fault, a refuted proof.
    Finding,
    /// The job could not be done: a file is missing, an option is wrong, there is no solver.
    Environment,
    /// The solver gave no answer in time.
    Undecided,
}

enum Problem {
    InSpec(Source, Vec<Diagnostic>),
    Plain(String),
}

impl Error {
    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    fn new(kind: ErrorKind, problem: Problem) -> Self {
        Self { kind, problems: vec![problem], is_owed_to_cargo: AtomicBool::new(false) }
    }

    #[doc(hidden)]
    pub fn plain(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::new(kind, Problem::Plain(message.into()))
    }

    #[doc(hidden)]
    pub fn environment(message: impl Into<String>) -> Self {
        Self::plain(ErrorKind::Environment, message)
    }

    #[doc(hidden)]
    pub fn in_spec(source: Source, diagnostics: Vec<Diagnostic>) -> Self {
        Self::new(ErrorKind::Finding, Problem::InSpec(source, diagnostics))
    }

    #[doc(hidden)]
    pub fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.kind = kind;
        self
    }

    /// The first spec that this is about, with its errors.
    #[doc(hidden)]
    pub fn diagnostics(&self) -> Option<(&Source, &[Diagnostic])> {
        self.problems.iter().find_map(|problem| match problem {
            Problem::InSpec(source, diagnostics) => Some((source, diagnostics.as_slice())),
            Problem::Plain(_) => None,
        })
    }

    #[doc(hidden)]
    pub fn render(&self, colour: bool) -> String {
        let parts = self.problems.iter().map(|problem| match problem {
            Problem::InSpec(source, diagnostics) => render(source, diagnostics, colour),
            Problem::Plain(message) => format!("error: {message}"),
        });
        parts.collect::<Vec<_>>().join("\n\n")
    }

    #[doc(hidden)]
    pub fn unwritable(path: &Path, cause: &std::io::Error) -> Self {
        Self::environment(format!("cannot write {}: {cause}", path.display()))
    }

    #[doc(hidden)]
    pub fn unreadable(path: &Path, error: ReadError) -> Self {
        match error {
            ReadError::Io(cause) => Self::environment(format!("cannot read {}: {cause}", path.display())),
            ReadError::NotText(cause) => {
                Self::plain(ErrorKind::Finding, format!("{}:1:1: {cause}", path.display()))
            }
        }
    }

    /// Both errors as one, of the first one's kind.
    #[doc(hidden)]
    pub fn and(mut self, mut other: Self) -> Self {
        self.problems.append(&mut other.problems);
        self
    }

    /// Fails the running build script, whatever becomes of this value.
    pub(crate) fn fail_build(&self) {
        for problem in &self.problems {
            match problem {
                Problem::InSpec(source, diagnostics) => {
                    diagnostics
                        .iter()
                        .take(MOST_SHOWN)
                        .for_each(|each| tell_cargo("error", &each.headline(source)));
                }
                Problem::Plain(message) => tell_cargo("error", message.lines().next().unwrap_or_default()),
            }
        }
        self.is_owed_to_cargo.store(true, Ordering::Relaxed);
    }
}

/// Prints each line of `text` as a directive of its own, so that no text can become another directive.
pub(crate) fn tell_cargo(directive: &str, text: &str) {
    text.lines().for_each(|line| println!("cargo::{directive}={line}"));
}

impl Drop for Error {
    fn drop(&mut self) {
        if *self.is_owed_to_cargo.get_mut() {
            tell_cargo("error", &self.render(false));
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl fmt::Debug for Error {
    /// `main` and `unwrap` print this after a prefix, so it starts on a new line. They then fail the
    /// script, and cargo shows what they printed.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.is_owed_to_cargo.store(false, Ordering::Relaxed);
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}
