//! What the user should know about how a log was read.

/// A message about how a log was read. Its text starts with the name of the file, where one file is meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    /// Something was guessed or passed over, most likely rightly.
    Note(String),
    /// The values or their times may not be what the user expects.
    Warning(String),
}

/// The remarks about one file that are not handed out yet.
pub struct Remarks {
    pub file: String,
    pub ready: Vec<Remark>,
}

impl Remarks {
    pub fn new(file: &str) -> Self {
        Self { file: file.to_owned(), ready: Vec::new() }
    }

    pub fn note(&mut self, text: impl std::fmt::Display) {
        self.ready.push(Remark::Note(format!("{}: {text}", self.file)));
    }

    pub fn warn(&mut self, text: impl std::fmt::Display) {
        self.ready.push(Remark::Warning(format!("{}: {text}", self.file)));
    }
}
