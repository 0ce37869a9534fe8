//! What is wrong with a log, and how to mend it.

use crate::wording::shown;
use std::{fmt, io};

/// Why a log cannot be read, or not all of it. It prints as the file, the place, the cause and a remedy.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    damage: Option<Box<Error>>,
}

impl Error {
    pub(crate) fn new(message: String) -> Self {
        Self { message, damage: None }
    }

    /// The error for a log that is damaged at `places`, if there are any.
    pub(crate) fn of_damage(places: &[String]) -> Option<Self> {
        let notes: String = places.iter().map(|place| format!("\n  note: {place}")).collect();
        let message = format!("the log is cut off or damaged, so only what could be read counts{notes}");
        (!places.is_empty()).then(|| Self::new(message))
    }

    pub(crate) fn with_damage(self, damage: Option<Self>) -> Self {
        Self { damage: damage.map(Box::new), ..self }
    }

    /// What the log has lost to damage, if anything. That may be why a name was not found.
    pub fn damage(&self) -> Option<&Self> {
        self.damage.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An error that does not know its file yet. It is always boxed, to keep the result of each row small.
#[derive(Clone, Debug)]
pub struct Problem {
    line: Option<u64>,
    column: Option<String>,
    cause: String,
    remedy: String,
    /// No line has the wanted columns, which is no fault in one of several files.
    pub is_no_header: bool,
}

impl Problem {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Box<Self> {
        Box::new(Self {
            line: None,
            column: None,
            cause: cause.into(),
            remedy: remedy.into(),
            is_no_header: false,
        })
    }

    pub fn on_line(mut self: Box<Self>, line: u64) -> Box<Self> {
        self.line = Some(line).filter(|&line| line > 0);
        self
    }

    pub fn in_column(mut self: Box<Self>, name: &str) -> Box<Self> {
        self.column = Some(shown(name));
        self
    }

    /// Adds a second remedy.
    pub fn or(mut self: Box<Self>, remedy: &str) -> Box<Self> {
        self.remedy += &format!("\n  help: {remedy}");
        self
    }

    pub fn error(&self, log_name: &str) -> Error {
        let line = self.line.map(|line| format!(", line {line}")).unwrap_or_default();
        let column = self.column.as_ref().map(|name| format!(", column {name}")).unwrap_or_default();
        Error::new(format!("{log_name}{line}{column}: {}\n  help: {}", self.cause, self.remedy))
    }
}

pub type Result<T, E = Box<Problem>> = std::result::Result<T, E>;

pub fn unreadable(cause: io::Error) -> Box<Problem> {
    Problem::new(format!("cannot read the log: {cause}"), "give the path of a log, or `-` for standard input")
}
