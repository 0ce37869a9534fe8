//! Whatever follows a run step by step: the report, the summary and the plot.

use super::console::Console;
use super::plot::Plot;
use super::report::{Report, Summary};
use lola_build::internal::eval::{History, Progress};
use lola_log::{Location, Log};

pub struct Watchers<'a> {
    /// By position, for the events that come later than their rows.
    pub places: History<Location>,
    pub console: Console,
    pub report: Report,
    pub summary: Summary,
    pub plot: Option<Plot<'a>>,
    /// Whether times are printed on the log's own clock.
    pub uses_log_clock: bool,
}

impl Watchers<'_> {
    /// The plot is finished even if standard output is closed, as by `| head`.
    pub fn has_audience(&self) -> bool {
        !self.console.is_closed() || self.plot.is_some()
    }

    /// Takes the latest step.
    #[inline]
    pub fn observe(&mut self, run: &impl Progress) {
        run.events().iter().for_each(|event| self.summary.add(event, &self.places));
        run.raised().iter().for_each(|alarm| self.summary.add_raised(alarm, &self.places));
        self.report.step(run, &self.places, &mut self.console);
        if let Some(plot) = &mut self.plot {
            plot.step(run, &self.places);
        }
    }

    /// Call it before the first instant, once the log knows where the run starts.
    pub fn set_clock(&mut self, log: &Log) {
        if self.uses_log_clock {
            self.report.set_clock(log.clock());
            self.summary.clock = log.clock();
        }
    }

    pub fn print_remarks(&mut self, log: &mut Log) {
        for remark in log.take_remarks() {
            self.console.aside(&crate::shell::remark(&remark));
        }
    }
}
