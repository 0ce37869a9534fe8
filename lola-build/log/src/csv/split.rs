//! Splits one record into cells.
//!
//! The `csv` crate would repair what must be refused: it reads `"12"3` as 123, and lets an unclosed
//! quote swallow every row after it.

use super::encoding::decode;
use std::borrow::Cow;

/// A quote that is still open after this many lines is taken for a stray one.
const MOST_QUOTED_LINES: u64 = 100;

/// What stands between cells. A log of one column has nothing there.
pub type Delimiter = Option<u8>;

/// A cell's place in its record, without its quotes.
#[derive(Clone, Copy)]
pub struct Cell {
    start: usize,
    end: usize,
    pub is_quoted: bool,
}

impl Cell {
    #[inline]
    pub fn bytes(self, record: &[u8]) -> &[u8] {
        record[self.start..self.end].trim_ascii()
    }

    pub fn text(self, record: &[u8]) -> Cow<'_, str> {
        let text = decode(self.bytes(record));
        if self.is_quoted && text.contains('"') { text.replace("\"\"", "\"").into() } else { text }
    }
}

/// The size of a record.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// Its length without the line end.
    pub bytes: usize,
    /// The number of line ends inside quoted cells.
    pub inner_lines: u64,
}

pub enum Split {
    Complete(Extent),
    NeedsMore,
    UnclosedQuote,
}

/// Splits the record at the start of `text`. With `is_all`, nothing follows `text`.
#[inline]
pub fn split(text: &[u8], delimiter: Delimiter, is_all: bool, cells: &mut Vec<Cell>) -> Split {
    let delimiter = delimiter.unwrap_or(b'\n');
    let ends_cell = |byte: u8| byte == delimiter || byte == b'\n' || byte == b'\r';
    let mut at = 0;
    let mut inner_lines = 0;
    cells.clear();
    loop {
        let start = at;
        while text.get(at).is_some_and(|&byte| matches!(byte, b' ' | b'\t') && byte != delimiter) {
            at += 1;
        }
        let mut quoted = None;
        if text.get(at) == Some(&b'"') {
            let close = closing_quote(text, at + 1);
            let lines = line_ends(&text[at..close.unwrap_or(text.len())]);
            let Some(close) = close.filter(|_| lines <= MOST_QUOTED_LINES) else {
                return if is_all || lines > MOST_QUOTED_LINES {
                    Split::UnclosedQuote
                } else {
                    Split::NeedsMore
                };
            };
            quoted = Some((Cell { start: at + 1, end: close, is_quoted: true }, lines));
            at = close + 1;
        } else if text.get(at) == Some(&b'[') {
            at += super::array::length(&text[at..]).unwrap_or(0);
        }
        while text.get(at).is_some_and(|&byte| !ends_cell(byte)) {
            at += 1;
        }
        if at == text.len() && !is_all {
            return Split::NeedsMore;
        }
        cells.push(match quoted {
            Some((cell, lines)) if text[cell.end + 1..at].trim_ascii().is_empty() => {
                inner_lines += lines;
                cell
            }
            Some((_, 1..)) => return Split::UnclosedQuote,
            // Text after the closing quote makes the quotes part of the cell.
            _ => Cell { start, end: at, is_quoted: false },
        });
        if matches!(text.get(at), None | Some(b'\n' | b'\r')) {
            return Split::Complete(Extent { bytes: at, inner_lines });
        }
        at += 1;
    }
}

fn closing_quote(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += text[at..].iter().position(|&byte| byte == b'"')?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

fn line_ends(text: &[u8]) -> u64 {
    let is_end = |at: &usize| text[*at] == b'\n' || (text[*at] == b'\r' && text.get(at + 1) != Some(&b'\n'));
    (0..text.len()).filter(is_end).count() as u64
}
