//! Shows that a long run is getting on: as a bar on a terminal, and elsewhere as a line now and then.

use indicatif::{ProgressBar, ProgressStyle};
use lola_build::internal::faults::Progress;
use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

const BAR_INTERVAL: Duration = Duration::from_millis(200);
const LINE_INTERVAL: Duration = Duration::from_secs(5);

pub struct Meter {
    bar: ProgressBar,
    /// The thread that prints lines, which ends when the sender is dropped.
    printer: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Meter {
    pub fn new(spec: &str) -> Self {
        let style = ProgressStyle::with_template("{prefix} [{bar:20}] {pos}/{len} {elapsed} {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let bar = ProgressBar::new(0).with_style(style).with_prefix(spec.to_owned());
        if !bar.is_hidden() {
            bar.enable_steady_tick(BAR_INTERVAL);
            return Self { bar, printer: None };
        }
        let (stop, stopped) = mpsc::channel();
        let shared = bar.clone();
        let thread = std::thread::spawn(move || {
            while stopped.recv_timeout(LINE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let spec = shared.prefix();
                let seconds = shared.elapsed().as_secs();
                let activity = shared.message();
                let settled = shared.position();
                let total = shared.length().unwrap_or(0);
                _ = writeln!(
                    std::io::stderr(),
                    "{spec}: {settled} of {total} settled after {seconds} s; now {activity}"
                );
            }
        });
        Self { bar, printer: Some((stop, thread)) }
    }

    pub fn show(&self, progress: Progress) {
        self.bar.set_length(progress.total as u64);
        self.bar.set_position(progress.settled as u64);
        self.bar.set_message(progress.activity.to_owned());
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        if let Some((stop, thread)) = self.printer.take() {
            drop(stop);
            _ = thread.join();
        }
    }
}
