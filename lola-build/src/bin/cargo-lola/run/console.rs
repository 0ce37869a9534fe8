//! Standard output in large writes, notes, and the progress bar that must stay out of their way.

use anstream::{AutoStream, ColorChoice};
use anstyle::Style;
use indicatif::{ProgressBar, ProgressStyle};
use lola_build::Error;
use lola_log::Remark;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const BUFFER_BYTES: usize = 64 << 10;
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
}

impl Console {
    pub fn new() -> Self {
        let has_colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        Self { buffer: String::new(), has_colour, failure: None, started: Instant::now(), bar: None }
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
            self.failure = if io::stdout().is_terminal() { self.without_bar(print) } else { print() }.err();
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
        if self.failure.is_none() {
            self.without_bar(|| _ = anstream::stderr().write_all(text.as_bytes()));
        }
    }

    pub fn note(&self, text: &str) {
        self.eprint(&crate::shell::remark(&Remark::Note(text.to_owned())));
    }

    pub fn warn(&self, text: String) {
        self.eprint(&crate::shell::remark(&Remark::Warning(text)));
    }

    pub fn show_progress(&mut self, done: u64, all: u64) {
        if self.bar.is_none() && self.started.elapsed() > SHORT_RUN && io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
            let bar = ProgressBar::new(all).with_position(done);
            self.bar = Some(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())));
        }
        self.bar.iter().for_each(|bar| bar.set_position(done));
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
            Some(cause) => Err(Error::environment(format!("cannot print: {cause}"))),
            None => Ok(()),
        }
    }
}
