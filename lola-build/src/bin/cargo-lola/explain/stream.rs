//! Quotes the text of a spec.

use lola_build::internal::diagnostic::{Span, clip, printable};
use lola_build::internal::plan::Analysis;

/// The text of the spec is cut after so many characters.
const LONGEST_EXCERPT: usize = 60;

/// Some text of the spec, on one line.
pub fn excerpt_text(analysis: &Analysis, span: Span) -> String {
    let words = Vec::from_iter(analysis.source.slice(span).split_whitespace());
    printable(&clip(&words.join(" "), LONGEST_EXCERPT)).into_owned()
}

/// The same in backticks.
pub fn excerpt(analysis: &Analysis, span: Span) -> String {
    format!("`{}`", excerpt_text(analysis, span))
}
