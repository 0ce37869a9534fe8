//! Decides what stands between each two tokens or comments: nothing, a space, or line ends.

use super::indent::{Indenter, is_closing, is_opening};
use super::page::Page;
use super::reading::Reading;
use crate::diagnostic::Span;
use crate::syntax::{Lexeme, Part};

struct Layout<'a> {
    reading: &'a Reading,
    page: Page<'a>,
    indenter: Indenter<'a>,
    /// The last token or comment on the page.
    written: Span,
    /// That token, unless a comment has followed it.
    previous: Option<Lexeme>,
    /// The present line has a token, and not only comments.
    line_has_code: bool,
}

pub fn lay_out<'a>(reading: &'a Reading, page: Page<'a>) -> String {
    let mut layout = Layout {
        reading,
        page,
        indenter: Indenter::default(),
        written: Span::default(),
        previous: None,
        line_has_code: false,
    };
    let mut comments = reading.comments.iter().copied().peekable();
    for &lexeme in &reading.lexemes {
        let level = layout.indenter.level_of_comment(layout.text(lexeme.span), lexeme.starts);
        while let Some(comment) = comments.next_if(|comment| comment.start < lexeme.span.start) {
            layout.comment(comment, level);
        }
        layout.token(lexeme);
    }
    for comment in comments {
        layout.comment(comment, 0);
    }
    let last_line = layout.line(layout.written.end);
    layout.page.finish(last_line)
}

impl<'a> Layout<'a> {
    fn comment(&mut self, comment: Span, level: usize) {
        let text = self.text(comment);
        if self.page.is_blank() || self.line_ends_before(comment) > 0 {
            self.break_line(comment, level);
        } else if text.starts_with("//") && self.line_has_code {
            self.page.start_trailing_comment();
        } else {
            self.page.space();
        }
        self.write(comment);
        self.previous = None;
    }

    fn token(&mut self, lexeme: Lexeme) {
        let text = self.text(lexeme.span);
        let starts_line =
            self.page.is_blank() || self.line_ends_before(lexeme.span) > 0 || self.needs_a_line(lexeme);
        if starts_line {
            self.break_line(lexeme.span, self.indenter.level(text, lexeme.starts));
        } else if self.needs_a_space(lexeme) {
            self.page.space();
        }
        self.indenter.take(text, lexeme.starts, !self.line_has_code);
        self.write(lexeme.span);
        self.previous = Some(lexeme);
        self.line_has_code = true;
    }

    fn needs_a_line(&self, lexeme: Lexeme) -> bool {
        let closes_block = self.indenter.closes_spread_block(self.text(lexeme.span));
        self.line_has_code
            && (lexeme.starts == Some(Part::Declaration) || closes_block)
            && !self.reading.is_quoted(lexeme.span.start)
    }

    fn needs_a_space(&self, lexeme: Lexeme) -> bool {
        let Some(previous) = self.previous else { return true };
        let before = self.text(previous.span);
        // A dot could join the number before it, as in `1. ..2.` and `1 .e()`.
        let is_dot_after_number = self.text(lexeme.span) == "."
            && (before == "." || before.starts_with(|c: char| c.is_ascii_digit()))
            && (before == "." || !self.reading.source.text()[lexeme.span.end..].starts_with('.'));
        if self.reading.is_quoted(lexeme.span.start) || is_dot_after_number {
            return previous.span.end < lexeme.span.start;
        }
        !(previous.attachment.to_next || lexeme.attachment.to_previous)
    }

    /// Starts the line of `next`. Blank lines before it become one, but none stays just inside a bracket.
    fn break_line(&mut self, next: Span, level: usize) {
        if !self.page.is_blank() {
            let line = self.line(self.written.end);
            self.page.end_line(line);
            let is_inside_bracket = is_opening(self.text(self.written)) || is_closing(self.text(next));
            if self.line_ends_before(next) > 1 && !is_inside_bracket {
                self.page.end_line(line + 1);
            }
        }
        self.page.indent(level);
        self.line_has_code = false;
    }

    fn write(&mut self, span: Span) {
        self.page.write(self.text(span).trim_end(), self.line(span.start));
        self.written = span;
    }

    fn line_ends_before(&self, next: Span) -> usize {
        let is_line_end = |c| matches!(c, '\n' | '\u{85}' | '\u{2028}' | '\u{2029}');
        self.text(Span::new(self.written.end, next.start)).matches(is_line_end).count()
    }

    /// The line of the byte at `offset`, from 0.
    fn line(&self, offset: usize) -> usize {
        self.reading.source.line(offset) - 1
    }

    fn text(&self, span: Span) -> &'a str {
        self.reading.source.slice(span)
    }
}
