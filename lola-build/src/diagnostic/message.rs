//! An error or a warning about a spec.

use super::fix::Fix;
use super::lint::Lint;
use super::source::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

/// A place in the spec, and what to say under it.
#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// A line below the excerpt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Footer {
    Note(String),
    Help(String),
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The kind of a warning of the compiler. What a solver finds has none, and cannot be silenced.
    pub lint: Option<Lint>,
    pub message: String,
    pub primary: Label,
    pub secondary: Vec<Label>,
    pub footers: Vec<Footer>,
    pub fixes: Vec<Fix>,
    /// The spec grows past a limit, which it may not if its long arrays are loops.
    pub is_about_size: bool,
}

/// A result whose error is about a place in the spec. `error.into()` makes one.
pub type Diagnosed<T> = Result<T, Box<Diagnostic>>;

impl<T> From<Diagnostic> for Diagnosed<T> {
    fn from(error: Diagnostic) -> Self {
        Err(Box::new(error))
    }
}

impl Lint {
    /// A warning of this kind.
    pub fn warning(self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { lint: Some(self), ..Diagnostic::new(Severity::Warning, span, message) }
    }
}

impl Diagnostic {
    pub fn new(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        let primary = Label { span, text: String::new() };
        Self {
            severity,
            lint: None,
            message: message.into(),
            primary,
            secondary: Vec::new(),
            footers: Vec::new(),
            fixes: Vec::new(),
            is_about_size: false,
        }
    }

    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, message)
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span, message)
    }

    /// The same words as a warning of this kind.
    pub fn into_warning(self, lint: Lint) -> Self {
        Self { severity: Severity::Warning, lint: Some(lint), ..self }
    }

    pub fn about_size(self) -> Self {
        Self { is_about_size: true, ..self }
    }

    /// Says `text` under the primary span.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    /// Points at a second place.
    pub fn also(mut self, span: Span, text: impl Into<String>) -> Self {
        self.secondary.push(Label { span, text: text.into() });
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.footers.push(Footer::Note(text.into()));
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.footers.push(Footer::Help(text.into()));
        self
    }

    /// Whether it tells nothing that `other` does not. The inputs of one group share their type's name, and so an error
    /// in it. The elements of a generator share its text, and their errors differ at most in a number.
    pub fn repeats(&self, other: &Self) -> bool {
        let without_numbers = |message: &str| message.replace(|c: char| c.is_ascii_digit(), "");
        let is_alike = || {
            self.footers == other.footers && without_numbers(&self.message) == without_numbers(&other.message)
        };
        self.primary.span == other.primary.span && (self.message == other.message || is_alike())
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// `file:line:column: message`, for places that take one line.
    pub fn headline(&self, source: &Source) -> String {
        format!("{}: {}", source.location(self.primary.span), self.message)
    }
}
