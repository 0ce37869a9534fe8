//! Finds the lines of a log that is text, and reports those that its format cannot read.

use super::ending::{Ending, unpadded_length};
use super::file_cursor::FileCursor;
use super::findings::Findings;
use crate::error::Result;
use crate::wording::{counted, shown};

/// A longer line is damage, and is skipped without being held in memory.
const MOST_LINE_BYTES: usize = 64 << 10;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// A line that is not blank, without the spaces around it.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a [u8],
    pub offset: u64,
    /// False for a last line without a line end, which may have been cut off.
    pub has_end: bool,
}

/// What a format made of a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Understood,
    /// It cannot be read, but comes before the first message.
    Title,
    Unreadable,
}

/// Unreadable lines in a row, which are reported together.
struct SkippedLines {
    offset: u64,
    first: u64,
    last: u64,
    excerpt: String,
}

impl SkippedLines {
    #[cold]
    fn add(skipped: &mut Option<Self>, text: &[u8], offset: u64, number: u64) {
        let excerpt = || shown(&String::from_utf8_lossy(text));
        skipped
            .get_or_insert_with(|| Self { offset, first: number, last: number, excerpt: excerpt() })
            .last = number;
    }

    #[cold]
    fn report(self, findings: &mut Findings) {
        let Self { offset, first, last, excerpt } = self;
        let which = match last - first {
            0 => format!("line {first}, which cannot be read: {excerpt}"),
            _ => format!("lines {first} to {last}, which cannot be read; the first is {excerpt}"),
        };
        findings.damage(offset, format!("skipped {which}"));
    }
}

/// The lines in the first bytes of a file that are not blank, to tell its format or to look ahead.
pub fn first_lines(start: &[u8]) -> impl Iterator<Item = &[u8]> {
    let text = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    text.split(|byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

/// Hands each line to `take`. Lines end in LF, CRLF or CR.
#[inline]
pub fn read_lines(
    cursor: &mut FileCursor,
    findings: &mut Findings,
    mut take: impl FnMut(Line, &mut Findings) -> Result<Reading>,
) -> Result<()> {
    if cursor.fill(BYTE_ORDER_MARK.len())?.starts_with(BYTE_ORDER_MARK) {
        cursor.skip(BYTE_ORDER_MARK.len());
    }
    let mut skipped: Option<SkippedLines> = None;
    let mut title_lines = 0;
    for number in 1.. {
        let offset = cursor.offset;
        let bytes = cursor.fill(MOST_LINE_BYTES + 2)?;
        let window = &bytes[..bytes.len().min(MOST_LINE_BYTES)];
        let Some(end) = memchr::memchr2(b'\n', b'\r', window) else {
            let start = window.to_vec();
            if let Some(last) = pass_long_line(cursor)?.and_then(|written| start.get(..written)) {
                take_last(last, offset, cursor.offset, findings, &mut take)?;
                break;
            }
            SkippedLines::add(&mut skipped, &start, offset, number);
            continue;
        };
        let line = Line { text: window[..end].trim_ascii(), offset, has_end: true };
        let reading = if line.text.is_empty() { Reading::Understood } else { take(line, findings)? };
        title_lines += u64::from(reading == Reading::Title);
        if reading == Reading::Unreadable {
            SkippedLines::add(&mut skipped, line.text, offset, number);
        } else if let Some(lines) = skipped.take() {
            lines.report(findings);
        }
        let length = end + 1 + usize::from(bytes[end..].starts_with(b"\r\n"));
        cursor.skip(length);
    }
    skipped.into_iter().for_each(|lines| lines.report(findings));
    if title_lines > 0 {
        findings
            .remarks
            .note(format!("passed over {} before its first message", counted(title_lines, "line")));
    }
    Ok(())
}

/// Moves past a line of any length. If the file ends in it, returns the number of its bytes before the padding.
#[cold]
fn pass_long_line(cursor: &mut FileCursor) -> Result<Option<usize>> {
    let mut passed = 0;
    let mut written = 0;
    loop {
        let bytes = cursor.fill(1)?;
        let count = bytes.len();
        if count == 0 {
            return Ok(Some(written));
        } else if let Some(end) = memchr::memchr2(b'\n', b'\r', bytes) {
            cursor.skip(end + 1);
            return Ok(None);
        } else if let unpadded @ 1.. = unpadded_length(bytes) {
            written = usize::saturating_add(passed, unpadded);
        }
        passed = passed.saturating_add(count);
        cursor.skip(count);
    }
}

/// Takes what follows the last line end. Padding fills the file from there up to `end`.
#[cold]
fn take_last(
    written: &[u8],
    offset: u64,
    end: u64,
    findings: &mut Findings,
    take: &mut impl FnMut(Line, &mut Findings) -> Result<Reading>,
) -> Result<()> {
    let line = Line { text: written.trim_ascii(), offset, has_end: false };
    let ending = match end - offset - written.len() as u64 {
        _ if !line.text.is_empty() && take(line, findings)? == Reading::Unreadable => Ending::Cut,
        0 => return Ok(()),
        padding => Ending::Padding(padding),
    };
    findings.remarks.ready.push(ending.remark(&findings.place(offset), "the log"));
    Ok(())
}
