//! The comments of a header. No text of the spec can leave its comment, or make a compiler warn.

use super::Interface;
use crate::diagnostic::Span;
use crate::emit::prose::{self, MOST_QUOTED_CHARS};
use crate::ir::StreamId;
use crate::syntax::start_of_one_line;

/// `text` as a comment whose lines start with `indent`. An empty text has none.
pub fn comment(text: &str, indent: &str) -> String {
    let lines: Vec<String> = text.lines().map(harmless).collect();
    match lines.as_slice() {
        [] => String::new(),
        [only] => format!("{indent}/** {only} */\n"),
        _ => {
            let body = lines.iter().map(|line| format!("{}\n", format!("{indent} * {line}").trim_end()));
            format!("{indent}/**\n{}{indent} */\n", String::from_iter(body))
        }
    }
}

/// A line that neither opens nor closes a comment, and has no trigraph and nothing invisible.
fn harmless(line: &str) -> String {
    let mut plain = String::new();
    for c in line.trim_end().chars() {
        if matches!((plain.chars().next_back(), c), (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')) {
            plain.push(' ');
        }
        // Rust's own escaping knows which characters are invisible or turn the text around.
        if matches!(c, ' '..='~') { plain.push(c) } else { plain.extend(c.escape_debug()) }
    }
    // A last backslash would join the next line to this one.
    if plain.ends_with('\\') { plain + "." } else { plain }
}

impl Interface<'_> {
    /// The `///` comment of a stream, and then where and how it is declared.
    pub(super) fn described(&self, id: StreamId) -> String {
        let description = self.spec.descriptions.get(&id).map(String::as_str);
        let declaration = prose::declaration(&self.analysis.source, self.spec, id);
        self.described_as(description, self.spec[id].span, &declaration)
    }

    /// The same for a parameter or a type, which is declared at `span`.
    pub(super) fn described_at(&self, description: Option<&str>, span: Span) -> String {
        self.described_as(
            description,
            span,
            &start_of_one_line(&self.analysis.source, span, MOST_QUOTED_CHARS),
        )
    }

    fn described_as(&self, description: Option<&str>, span: Span, declaration: &str) -> String {
        let origin = format!("{}: {declaration}", prose::line(&self.analysis.source, span));
        Vec::from_iter(description.into_iter().chain([origin.as_str()])).join("\n")
    }
}
