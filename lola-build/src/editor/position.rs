//! Places in a file as an editor counts them.

use crate::diagnostic::{Source, Span};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The code units in which columns are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PositionEncoding {
    Utf8,
    Utf16,
    Utf32,
}

/// Both count from 0. A line ends at LF, CRLF or CR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// The file's identity.
    pub path: PathBuf,
    pub range: Range,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edit {
    pub range: Range,
    pub text: String,
}

/// By file, edits that do not overlap, in the order of the text.
pub type Edits = BTreeMap<PathBuf, Vec<Edit>>;

impl Range {
    /// Whether the two overlap or meet.
    pub fn touches(self, other: Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

impl PositionEncoding {
    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }

    fn length(self, text: &str) -> usize {
        if text.is_ascii() { text.len() } else { text.chars().map(|character| self.width(character)).sum() }
    }

    /// The byte of `text` at `position`. One past its line or past the text means the end of that, and one inside a
    /// character means the start of that.
    pub fn offset(self, text: &str, position: Position) -> usize {
        let Some(start) = line_starts(text).nth(position.line) else { return text.len() };
        let mut column = 0;
        for (at, character) in text[start..].char_indices() {
            column += self.width(character);
            if column > position.column || matches!(character, '\r' | '\n') {
                return start + at;
            }
        }
        text.len()
    }

    /// The position at the end of `text`.
    pub fn end_of(self, text: &str) -> Position {
        let (line, start) = line_starts(text).enumerate().last().unwrap_or_default();
        Position { line, column: self.length(&text[start..]) }
    }

    /// The position of a byte of `source` within its file.
    pub(super) fn position(self, source: &Source, offset: usize) -> Position {
        let before = source.slice(Span::new(source.line_span(offset).start, offset));
        Position { line: source.line(offset) - 1, column: self.length(before) }
    }

    pub(super) fn range(self, source: &Source, span: Span) -> Range {
        let end = span.end.clamp(span.start, source.file_span(span.start).end.max(span.start));
        Range { start: self.position(source, span.start), end: self.position(source, end) }
    }

    pub fn apply(self, text: &mut String, edit: &Edit) {
        let start = self.offset(text, edit.range.start);
        let end = self.offset(text, edit.range.end);
        text.replace_range(start.min(end)..end.max(start), &edit.text);
    }
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends_a_line =
        |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
    std::iter::once(0).chain((0..bytes.len()).filter(ends_a_line).map(|at| at + 1))
}
