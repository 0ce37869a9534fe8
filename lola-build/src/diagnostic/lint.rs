//! The name of each warning about a spec, and the `#[allow="name"]` that silences it.

use super::message::{Diagnostic, Severity};
use super::source::{Source, Span};
use std::collections::{BTreeMap, BTreeSet};

/// A kind of warning. docs/warnings.md explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lint {
    SimultaneousInputs,
    DurationAsCount,
    TimeWithoutUnit,
    FirstSample,
    UnevenCapacity,
    FloatOutOfRange,
    MessageArguments,
    SubstitutedType,
    UnknownEscape,
    UnknownAnnotation,
    NoEffect,
    Unused,
    EmptySpec,
}

impl Lint {
    pub const ALL: [Self; 13] = [
        Self::SimultaneousInputs,
        Self::DurationAsCount,
        Self::TimeWithoutUnit,
        Self::FirstSample,
        Self::UnevenCapacity,
        Self::FloatOutOfRange,
        Self::MessageArguments,
        Self::SubstitutedType,
        Self::UnknownEscape,
        Self::UnknownAnnotation,
        Self::NoEffect,
        Self::Unused,
        Self::EmptySpec,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::SimultaneousInputs => "simultaneous_inputs",
            Self::DurationAsCount => "duration_as_count",
            Self::TimeWithoutUnit => "time_without_unit",
            Self::FirstSample => "first_sample",
            Self::UnevenCapacity => "uneven_capacity",
            Self::FloatOutOfRange => "float_out_of_range",
            Self::MessageArguments => "message_arguments",
            Self::SubstitutedType => "substituted_type",
            Self::UnknownEscape => "unknown_escape",
            Self::UnknownAnnotation => "unknown_annotation",
            Self::NoEffect => "no_effect",
            Self::Unused => "unused",
            Self::EmptySpec => "empty_spec",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|lint| lint.name() == name)
    }

    /// A warning of this kind.
    pub fn warning(self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { lint: Some(self), ..Diagnostic::new(Severity::Warning, span, message) }
    }
}

/// Where the `#[allow="…"]`s of a spec silence which warnings.
#[derive(Clone, Debug, Default)]
pub struct Allowances {
    /// By the warning and the start of the declaration, its end.
    declarations: BTreeMap<(Lint, usize), usize>,
    /// The warnings that `#![…]` silences, each with the whole file.
    files: BTreeSet<(Lint, Span)>,
}

impl Allowances {
    pub fn allow_in_declaration(&mut self, lint: Lint, declaration: Span) {
        self.declarations.insert((lint, declaration.start), declaration.end);
    }

    pub fn allow_in_file(&mut self, lint: Lint, file: Span) {
        self.files.insert((lint, file));
    }

    /// A warning in the body of a function is also silenced at any call that leads there.
    pub fn silence(&self, diagnostic: &Diagnostic, source: &Source) -> bool {
        let Some(lint) = diagnostic.lint else { return false };
        let place = diagnostic.primary.span;
        std::iter::once(place).chain(source.calls(place)).any(|place| {
            let nearest = self.declarations.range((lint, 0)..=(lint, place.start)).next_back();
            nearest.is_some_and(|(_, &end)| place.start < end)
                || self.files.contains(&(lint, source.file_span(place.start)))
        })
    }
}
