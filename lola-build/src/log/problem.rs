//! What is wrong with a log, and how to mend it.

use crate::diagnostic::clip;

pub const MOST_LISTED: usize = 30;

#[derive(Debug)]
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

    pub fn error(&self, log_name: &str) -> crate::diagnostic::Error {
        crate::diagnostic::Error::environment(self.describe(log_name))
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

/// `text` as a shell needs it.
pub fn option_value(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_@./".contains(c));
    let text = if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) };
    crate::diagnostic::printable(&text).into_owned()
}

pub fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let mut listed: Vec<String> = names.by_ref().take(MOST_LISTED).map(shown).collect();
    listed.extend(Some(names.count()).filter(|more| *more > 0).map(|more| format!("and {more} more")));
    if listed.is_empty() { "none".to_owned() } else { listed.join(", ") }
}
