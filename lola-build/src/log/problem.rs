//! What is wrong with a log, and how to mend it.

use crate::diagnostic::clip;

#[derive(Debug)]
pub struct Problem {
    line: Option<u64>,
    column: Option<String>,
    cause: String,
    remedy: String,
}

impl Problem {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Box<Self> {
        Box::new(Self { line: None, column: None, cause: cause.into(), remedy: remedy.into() })
    }

    pub fn on_line(mut self: Box<Self>, line: u64) -> Box<Self> {
        self.line = Some(line);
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

    pub fn describe(&self, log_name: &str) -> String {
        let line = self.line.map(|line| format!(", line {line}")).unwrap_or_default();
        let column = self.column.as_ref().map(|name| format!(", column {name}")).unwrap_or_default();
        format!("{log_name}{line}{column}: {}\n  help: {}", self.cause, self.remedy)
    }
}

pub type Result<T> = std::result::Result<T, Box<Problem>>;

/// Text from the log in backticks, short and safe for a terminal.
pub fn shown(text: &str) -> String {
    format!("`{}`", crate::diagnostic::printable(&clip(text, 60)))
}
