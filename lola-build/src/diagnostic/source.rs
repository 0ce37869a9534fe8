//! A spec's text: reading it, decoding it, and finding places in it.

use super::limits;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use std::borrow::Cow;
use std::ffi::OsStr;
use std::io::Read;
use std::path::Path;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }
}

/// The decoded text of a spec, with `\n` for every line end.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

/// Why a file gave no text.
#[derive(Debug)]
pub enum ReadError {
    /// The file could not be read.
    Io(std::io::Error),
    /// Its bytes are not the text of a spec.
    NotText(String),
}

impl Source {
    /// `name` is what diagnostics call the file.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { name: name.into(), text, line_starts }
    }

    pub fn read(path: &Path) -> Result<Self, ReadError> {
        // UTF-16 takes up to twice the bytes. Reading no further also stops at an endless file.
        let most = 2 * limits::TEXT_BYTES as u64 + 4;
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(most).read_to_end(&mut bytes))
            .map_err(ReadError::Io)?;
        let text = decode(&bytes).map_err(ReadError::NotText)?;
        Ok(Self::new(path.display().to_string(), &text))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without its folders, which differ from machine to machine.
    pub fn file_name(&self) -> &str {
        self.name.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// What files that are made from this spec are named after.
    pub fn stem(&self) -> Cow<'_, str> {
        stem(Path::new(self.file_name())).to_string_lossy()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start..span.end).unwrap_or_default()
    }

    /// The line of the byte at `offset`, from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The column of the byte at `offset`, in characters from 1.
    pub fn column(&self, offset: usize) -> usize {
        self.slice(Span::new(self.line_span(offset).start, offset)).chars().count() + 1
    }

    /// The line that holds the byte at `offset`, without its line end.
    pub fn line_span(&self, offset: usize) -> Span {
        let line = self.line(offset);
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        Span::new(self.line_starts[line - 1], end)
    }

    /// `file:line:column` of the start of `span`.
    pub fn location(&self, span: Span) -> String {
        format!("{}:{}:{}", self.name, self.line(span.start), self.column(span.start))
    }
}

/// A spec's file name without its extension.
pub fn stem(spec: &Path) -> &OsStr {
    spec.file_stem().unwrap_or_default()
}

/// UTF-8 with a stray byte pasted in must not be read as Windows-1252, which would garble all its other
/// accents. Real Windows-1252 forms a character of UTF-8 only by rare chance.
fn is_meant_as_utf8(bytes: &[u8]) -> bool {
    if str::from_utf8(bytes).is_ok() {
        return true;
    }
    let wide = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    wide.count() > bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = Encoding::for_bom(bytes)
        .unwrap_or_else(|| (if is_meant_as_utf8(bytes) { UTF_8 } else { WINDOWS_1252 }, 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.len() > limits::TEXT_BYTES {
        return Err("the spec is past the limit of 4 MiB of text; split it into several specs".into());
    }
    if damaged {
        let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        let name = encoding.name();
        let claim = if mark > 0 { "its byte-order mark says" } else { "most of it is" };
        return Err(format!("{claim} {name}, but line {line} is not; save it again as UTF-8"));
    }
    if text.chars().take(2).any(|c| c == '\0') {
        return Err(
            "it looks like UTF-16 without a byte-order mark, UTF-32 or a binary file; save it as UTF-8"
                .into(),
        );
    }
    Ok(text.into_owned())
}
