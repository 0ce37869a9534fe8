//! The formatted lines: their line ends, and the column of the comments that follow code.

const INDENT: &str = "    ";
const SPACES_BEFORE_COMMENT: usize = 2;

#[derive(Default)]
struct Line<'a> {
    text: String,
    /// A `//` comment after code.
    trailing_comment: Option<String>,
    end: &'a str,
}

pub struct Page<'a> {
    byte_order_mark: &'a str,
    /// How each line of the original text ends.
    original_ends: Vec<&'a str>,
    lines: Vec<Line<'a>>,
    present: Line<'a>,
}

impl<'a> Page<'a> {
    /// An empty page with the line ends of `original`.
    pub fn like(original: &'a str) -> Self {
        let ends = original.match_indices(['\r', '\n']).filter_map(|(at, end)| match end {
            "\r" if original[at..].starts_with("\r\n") => Some("\r\n"),
            "\n" if original[..at].ends_with('\r') => None,
            _ => Some(end),
        });
        Self {
            byte_order_mark: if original.starts_with('\u{feff}') { "\u{feff}" } else { "" },
            original_ends: ends.collect(),
            lines: Vec::new(),
            present: Line::default(),
        }
    }

    pub fn is_blank(&self) -> bool {
        self.lines.is_empty() && self.present.text.is_empty()
    }

    pub fn indent(&mut self, level: usize) {
        self.present.text.push_str(&INDENT.repeat(level));
    }

    pub fn space(&mut self) {
        self.present.text.push(' ');
    }

    pub fn start_trailing_comment(&mut self) {
        self.present.trailing_comment = Some(String::new());
    }

    /// Adds a token or a comment, which started on `original_line` and may have several lines.
    pub fn write(&mut self, text: &str, original_line: usize) {
        for (number, part) in text.split('\n').enumerate() {
            if number > 0 {
                self.end_line(original_line + number - 1);
            }
            self.present.trailing_comment.as_mut().unwrap_or(&mut self.present.text).push_str(part);
        }
    }

    /// Ends the line as `original_line` ended. The last line of a file may have had no end of its own.
    pub fn end_line(&mut self, original_line: usize) {
        let end = self.original_ends.get(original_line).or(self.original_ends.last()).unwrap_or(&"\n");
        self.lines.push(Line { end, ..std::mem::take(&mut self.present) });
    }

    pub fn finish(mut self, last_original_line: usize) -> String {
        if !self.is_blank() {
            self.end_line(last_original_line);
        }
        let width = |line: &Line| line.text.chars().count();
        let mut page = self.byte_order_mark.to_owned();
        // The comments of neighbouring lines start in one column.
        for run in
            self.lines.chunk_by(|one, next| one.trailing_comment.is_some() && next.trailing_comment.is_some())
        {
            let column = run.iter().map(width).max().unwrap_or(0) + SPACES_BEFORE_COMMENT;
            for line in run {
                page.push_str(&line.text);
                if let Some(comment) = &line.trailing_comment {
                    page.push_str(&" ".repeat(column - width(line)));
                    page.push_str(comment);
                }
                page.push_str(line.end);
            }
        }
        page
    }
}
