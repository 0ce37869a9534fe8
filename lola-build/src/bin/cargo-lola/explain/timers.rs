//! The table of a spec's timers.

use super::stream::excerpt_text;
use crate::table::Title::{Left, Right};
use crate::table::table;
use lola_build::internal::diagnostic::Span;
use lola_build::internal::ir::StreamId;
use lola_build::internal::plan::Analysis;
use std::collections::HashMap;

/// A timer keeps one time.
const BYTES: usize = size_of::<u64>();

/// The copies of one written timer, as for the elements of an array, share a row.
pub fn describe(analysis: &Analysis) -> String {
    let spec = &analysis.spec;
    let mut written: Vec<(StreamId, Span)> = Vec::new();
    let mut copies = HashMap::new();
    for timer in &spec.timers {
        let key = (spec.shown_as(timer.setter), timer.span);
        let count = copies.entry(key).or_insert(0);
        written.extend((*count == 0).then_some(key));
        *count += 1;
    }
    written.sort_by_key(|&(owner, span)| (owner, span.start));
    let rows = written.iter().map(|key @ &(owner, span)| {
        let count = copies[key];
        let times = if count > 1 { format!(", {count} times") } else { String::new() };
        [
            excerpt_text(analysis, span) + &times,
            (count * BYTES).to_string(),
            spec.name_in_faults(owner).to_owned(),
        ]
    });
    if written.is_empty() {
        String::new()
    } else {
        table([Left("timer"), Right("bytes"), Left("in")], rows) + "\n"
    }
}
