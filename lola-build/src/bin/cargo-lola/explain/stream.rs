//! What both the table and the graph say about a stream.

use lola_build::internal::diagnostic::{Span, clip, printable};
use lola_build::internal::ir::{Role, Spec, StreamId, Whole};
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

/// The number of earlier values that the monitor keeps. For a tuple it is the greatest of any field.
pub fn memory(Analysis { spec, plan, .. }: &Analysis, whole: &Whole) -> u64 {
    let is_tuple_input = spec[whole.head].role == Role::Input && spec.tuple(whole.head).is_some();
    let copies = is_tuple_input.then(|| spec.iter().filter(|(_, stream)| stream.owner() == Some(whole.head)));
    let parts = whole.streams().chain(copies.into_iter().flatten().map(|(id, _)| id));
    parts.map(|id| plan[id].history.depth()).max().unwrap_or(0)
}

/// A stream's pacing as a spec would write it. An input is paced by itself.
pub fn pacing(spec: &Spec, id: StreamId) -> String {
    match &spec[id].clock {
        Some(clock) => clock.pacing.written(|input| spec.name(input)),
        None => format!("@{}", spec.name(id)),
    }
}
