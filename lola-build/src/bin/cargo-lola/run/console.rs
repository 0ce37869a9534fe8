//! Standard output in large writes, notes, and the progress bar that must stay out of their way.
//!
//! A *captured* console shows nothing and keeps what it is given, so that several runs can go on at once.

use anstream::{AutoStream, ColorChoice};
use anstyle::Style;
use indicatif::{ProgressBar, ProgressStyle};
use lola_build::Error;
use lola_log::Remark;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};
use tempfile::SpooledTempFile;

const BUFFER_BYTES: usize = 64 << 10;
/// Captured output that is longer waits in a nameless file.
const CAPTURED_BYTES: usize = 256 << 10;
/// No more notes and warnings are kept, as a live run may never end.
const MOST_KEPT_REMARKS: usize = 1000;
/// A run that is over sooner shows no progress bar.
const SHORT_RUN: Duration = Duration::from_millis(300);

pub struct Console {
    /// What is yet to be written to standard output.
    pub buffer: String,
    has_colour: bool,
    /// Why standard output takes no more.
    failure: Option<io::Error>,
    started: Instant,
    bar: Option<ProgressBar>,
    /// What stands in for standard output, if the console is captured.
    captured: Option<SpooledTempFile>,
    remarks: Vec<Remark>,
}

impl Console {
    pub fn new() -> Self {
        let has_colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        Self { has_colour, captured: None, ..Self::captured() }
    }

    pub fn captured() -> Self {
        Self {
            buffer: String::new(),
            has_colour: false,
            failure: None,
            started: Instant::now(),
            bar: None,
            captured: Some(SpooledTempFile::new(CAPTURED_BYTES)),
            remarks: Vec::new(),
        }
    }

    pub fn is_captured(&self) -> bool {
        self.captured.is_some()
    }

    pub fn into_captured(self) -> Option<SpooledTempFile> {
        self.captured
    }

    /// The warnings and the notes so far.
    pub fn take_remarks(&mut self) -> (Vec<String>, Vec<String>) {
        let mut warnings = Vec::new();
        let mut notes = Vec::new();
        for remark in self.remarks.drain(..) {
            match remark {
                Remark::Warning(text) => warnings.push(text),
                Remark::Note(text) => notes.push(text),
            }
        }
        (warnings, notes)
    }

    /// `style` if standard output takes colours, and else the plain one.
    pub fn style(&self, style: Style) -> Style {
        if self.has_colour { style } else { Style::new() }
    }

    #[inline]
    pub fn flush_if_full(&mut self) {
        if self.buffer.len() >= BUFFER_BYTES {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if self.failure.is_none() && !self.buffer.is_empty() {
            let write = |stream: &mut dyn Write| {
                stream.write_all(self.buffer.as_bytes()).and_then(|()| stream.flush())
            };
            let print =
                || if self.has_colour { write(&mut anstream::stdout()) } else { write(&mut io::stdout()) };
            let printed = match &mut self.captured {
                Some(captured) => write(captured),
                None if io::stdout().is_terminal() => self.without_bar(print),
                None => print(),
            };
            self.failure = printed.err();
        }
        self.buffer.clear();
    }

    fn without_bar<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    /// Prints to standard error, unless the reader of standard output has gone.
    pub fn eprint(&self, text: &str) {
        if self.failure.is_none() && !self.is_captured() {
            self.without_bar(|| _ = anstream::stderr().write_all(text.as_bytes()));
        }
    }

    pub fn remark(&mut self, remark: Remark) {
        self.eprint(&crate::shell::remark(&remark));
        if self.remarks.len() < MOST_KEPT_REMARKS {
            self.remarks.push(remark);
        }
    }

    pub fn note(&mut self, text: &str) {
        self.remark(Remark::Note(text.to_owned()));
    }

    pub fn warn(&mut self, text: String) {
        self.remark(Remark::Warning(text));
    }

    pub fn show_progress(&mut self, done: u64, all: u64) {
        let is_wanted = self.bar.is_none() && !self.is_captured();
        if is_wanted && self.started.elapsed() > SHORT_RUN && io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{msg}{wide_bar} {percent:>3}%, {eta} left");
            let bar = ProgressBar::new(all).with_position(done);
            self.bar = Some(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())));
        }
        self.bar.iter().for_each(|bar| bar.set_position(done));
    }

    /// Sets the text before the progress bar, if that is shown.
    pub fn label_progress(&self, label: std::fmt::Arguments) {
        self.bar.iter().for_each(|bar| bar.set_message(label.to_string()));
    }

    pub fn end_progress(&mut self) {
        self.bar.take().iter().for_each(ProgressBar::finish_and_clear);
    }

    pub fn is_closed(&self) -> bool {
        self.failure.is_some()
    }

    /// The error if printing has failed. A reader that has gone is no error.
    pub fn result(&self) -> Result<(), Error> {
        match self.failure.as_ref().filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe) {
            Some(cause) if self.is_captured() => Err(Error::environment(format!(
                "cannot keep the findings in {}: {cause}\n  help: make room there, or name another folder in TMPDIR",
                std::env::temp_dir().display()
            ))),
            Some(cause) => Err(Error::environment(format!("cannot print: {cause}"))),
            None => Ok(()),
        }
    }
}
