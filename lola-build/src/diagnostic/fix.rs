//! The changes of a spec's text that a diagnostic proposes. An editor offers them as quick fixes.

use super::message::Diagnostic;
use super::source::Span;
use super::wording::quoted;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fix {
    /// `text` takes the place of `span`, which may be empty.
    Replace { span: Span, text: String },
    /// The word `wrong` lies somewhere in `within`, and becomes `right`.
    Respell { within: Span, wrong: String, right: String },
    /// The expression at `span` becomes the argument of `function`.
    Wrap { span: Span, function: String },
    /// `method` follows `access`, with a default for the stream whose name is at `stream`. The editor knows its type.
    AddDefault { access: Span, method: DefaultMethod, stream: Span },
    /// The file gets an `include "std"`.
    IncludeStandardLibrary,
}

/// A method that takes a default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefaultMethod {
    Hold,
    Defaults,
}

impl Fix {
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self::Replace { span, text: text.into() }
    }
}

impl Diagnostic {
    pub fn fix(mut self, fix: impl Into<Option<Fix>>) -> Self {
        self.fixes.extend(fix.into());
        self
    }

    /// Proposes `right` for the word `wrong` in the primary span.
    pub fn respell(self, wrong: &str, right: &str) -> Self {
        let fix = Fix::Respell { within: self.primary.span, wrong: wrong.into(), right: right.into() };
        self.fix(fix)
    }

    /// The same, with a help that says so.
    pub fn did_you_mean(self, wrong: &str, right: &str) -> Self {
        self.respell(wrong, right).help(format!("did you mean {}?", quoted(right)))
    }

    /// The same if some word is `meant`, and else the help from `otherwise`.
    pub fn did_you_mean_or(
        self,
        wrong: &str,
        meant: Option<&str>,
        otherwise: impl FnOnce() -> String,
    ) -> Self {
        match meant {
            Some(right) => self.did_you_mean(wrong, right),
            None => self.help(otherwise()),
        }
    }
}
