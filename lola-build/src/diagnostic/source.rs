//! A spec's text: reading it, decoding it, and finding places in it.

use super::encoding::Encoding;
use super::limits;
use std::borrow::Cow;
use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
    /// The call whose copy of a function's body this lies in.
    pub call: Option<CallId>,
}

/// One call of a function of the spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CallId(usize);

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end, call: None }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

/// The decoded text of a spec and then of each file that it includes, with `\n` for every line end.
#[derive(Clone, Debug)]
pub struct Source {
    /// The spec's own file comes first.
    files: Vec<File>,
    text: String,
    line_starts: Vec<usize>,
    /// The place of each call, by its [`CallId`].
    calls: Vec<Span>,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    path: PathBuf,
    /// It is no file on disk, but part of the compiler.
    is_built_in: bool,
    start: usize,
}

/// Why a file gave no text.
#[derive(Debug)]
pub enum ReadError {
    /// The file could not be read.
    Io(std::io::Error),
    /// Its bytes are not the text of a spec.
    NotText(String),
}

impl std::fmt::Display for ReadError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Io(cause) => cause.fmt(f),
            Self::NotText(cause) => cause.fmt(f),
        }
    }
}

/// A file's text with its own line ends, and how it was stored.
pub struct TextFile {
    pub text: String,
    pub encoding: Encoding,
}

impl TextFile {
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        // UTF-16 takes up to twice the bytes. Reading no further also stops at an endless file.
        let most = 2 * limits::TEXT_BYTES as u64 + 4;
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(most).read_to_end(&mut bytes))
            .map_err(ReadError::Io)?;
        let encoding = Encoding::of(&bytes);
        Ok(Self { text: encoding.decode(&bytes).map_err(ReadError::NotText)?, encoding })
    }
}

impl Source {
    /// `name` is what diagnostics call the file.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let name = name.into();
        let file = File { path: PathBuf::from(&name), name, is_built_in: false, start: 0 };
        Self { files: vec![file], text, line_starts, calls: Vec::new() }
    }

    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let mut source = Self::new(path.display().to_string(), &TextFile::read(path)?.text);
        source.files[0].path = path.to_owned();
        Ok(source)
    }

    /// Adds an included file on a line of its own, and gives its place.
    pub fn append(&mut self, mut other: Self, is_on_disk: bool) -> Span {
        let start = self.text.len() + 1;
        self.text.extend(["\n", &other.text]);
        self.line_starts.extend(other.line_starts.iter().map(|line| start + line));
        self.files.push(File { start, is_built_in: !is_on_disk, ..other.files.swap_remove(0) });
        Span::new(start, self.text.len())
    }

    fn file_at(&self, offset: usize) -> &File {
        &self.files[self.files.partition_point(|file| file.start <= offset) - 1]
    }

    /// The name of the file that holds the byte at `offset`.
    pub fn name_at(&self, offset: usize) -> &str {
        &self.file_at(offset).name
    }

    pub fn path_at(&self, offset: usize) -> &Path {
        &self.file_at(offset).path
    }

    /// The path from the spec's folder to the included file that holds the byte at `offset`, which is the same on every
    /// machine. The spec's own file has none.
    pub fn included_name_at(&self, offset: usize) -> Option<String> {
        let file = Some(self.file_at(offset)).filter(|file| file.start > 0)?;
        let folder = self.files[0].path.parent().unwrap_or(Path::new(""));
        let relative = file.path.strip_prefix(folder).ok().filter(|path| path.is_relative());
        let shown = relative.map(Path::as_os_str).or(file.path.file_name())?;
        Some(shown.to_string_lossy().replace('\\', "/"))
    }

    /// The whole file that holds the byte at `offset`.
    pub fn file_span(&self, offset: usize) -> Span {
        let next = self.files.iter().find(|file| file.start > offset);
        Span::new(self.file_at(offset).start, next.map_or(self.text.len(), |next| next.start - 1))
    }

    pub fn is_included(&self, span: Span) -> bool {
        self.file_at(span.start).start > 0
    }

    pub fn is_built_in(&self, span: Span) -> bool {
        self.file_at(span.start).is_built_in
    }

    /// The included files that lie on disk.
    pub fn includes(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().skip(1).filter(|file| !file.is_built_in).map(|file| file.path.as_path())
    }

    /// The spec's own file, and then each included one that lies on disk, with its place.
    pub fn files_on_disk(&self) -> impl Iterator<Item = (&Path, Span)> {
        let on_disk = self.files.iter().filter(|file| !file.is_built_in);
        on_disk.map(|file| (file.path.as_path(), self.file_span(file.start)))
    }

    pub fn add_call(&mut self, span: Span) -> CallId {
        self.calls.push(span);
        CallId(self.calls.len() - 1)
    }

    /// The calls through which `span` came into the spec, the innermost first.
    pub fn calls(&self, span: Span) -> impl Iterator<Item = Span> {
        std::iter::successors(Some(span), |inner| Some(self.calls[inner.call?.0])).skip(1)
    }

    /// The place outside every function that led to `span`.
    pub fn outermost_call(&self, span: Span) -> Span {
        self.calls(span).last().unwrap_or(span)
    }

    pub fn name(&self) -> &str {
        self.name_at(0)
    }

    /// The name without its folders, which differ from machine to machine.
    pub fn file_name(&self) -> &str {
        self.name().rsplit(['/', '\\']).next().unwrap_or_default()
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

    /// The line of the byte at `offset` within its file, from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.lines_up_to(offset) - self.lines_up_to(self.file_at(offset).start) + 1
    }

    fn lines_up_to(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The column of the byte at `offset`, in characters from 1.
    pub fn column(&self, offset: usize) -> usize {
        self.slice(Span::new(self.line_span(offset).start, offset)).chars().count() + 1
    }

    /// The line that holds the byte at `offset`, without its line end.
    pub fn line_span(&self, offset: usize) -> Span {
        let line = self.lines_up_to(offset);
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        Span::new(self.line_starts[line - 1], end)
    }

    /// `file:line:column` of the start of `span`.
    pub fn location(&self, span: Span) -> String {
        format!("{}:{}:{}", self.name_at(span.start), self.line(span.start), self.column(span.start))
    }
}

/// A spec's file name without its extension.
pub fn stem(spec: &Path) -> &OsStr {
    spec.file_stem().unwrap_or_default()
}
