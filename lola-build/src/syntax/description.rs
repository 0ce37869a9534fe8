//! Finds the `///` comments that describe a declaration.

use crate::diagnostic::{Source, Span};

/// The text of the `///` lines among `comments` that start within `gap`, which ends at a declaration's keyword.
/// One after other text on its line is about that text, and describes nothing.
pub fn within(gap: Span, comments: &[Span], source: &Source) -> Option<String> {
    let first = comments.partition_point(|comment| comment.start < gap.start);
    let lines =
        comments[first..].iter().take_while(|comment| comment.start < gap.end).filter_map(|&comment| {
            let text = source.slice(comment).strip_prefix("///").filter(|text| !text.starts_with('/'))?;
            let before = source.slice(Span::new(source.line_span(comment.start).start, comment.start));
            let starts_its_line = before.trim_start_matches('\u{feff}').trim().is_empty();
            starts_its_line.then(|| text.strip_prefix(' ').unwrap_or(text).trim_end())
        });
    let text = lines.collect::<Vec<_>>().join("\n");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
