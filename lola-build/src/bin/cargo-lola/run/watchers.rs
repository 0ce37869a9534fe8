//! Whatever follows a run step by step: the report, the summary and the plot.

use super::console::Console;
use super::plot::Plot;
use super::report::{Report, Summary};
use lola_build::internal::eval::{RingBuffer, Run};
use lola_log::{Location, Log};

pub struct Watchers<'a> {
    /// Where each recent position is in the log, since a finding can come later than its row.
    pub locations: RingBuffer<Location>,
    pub console: Console,
    pub report: Report,
    pub summary: Summary,
    pub plot: Option<Plot<'a>>,
    /// Whether times are printed on the log's own clock.
    pub uses_log_clock: bool,
}

impl Watchers<'_> {
    /// Whether anyone still watches. The plot is finished even if standard output is closed, as by `| head`.
    pub fn has_audience(&self) -> bool {
        !self.console.is_closed() || self.plot.is_some()
    }

    /// Takes the latest step.
    #[inline]
    pub fn observe(&mut self, run: &impl Run) {
        run.occurrences().iter().for_each(|each| self.summary.add(each, &self.locations));
        run.detailed_alarms().iter().for_each(|alarm| self.summary.add_detailed(alarm, &self.locations));
        self.report.step(run, &self.locations, &mut self.console);
        if let Some(plot) = &mut self.plot {
            plot.step(run, &self.locations);
        }
    }

    /// Takes the log's clock. That must be before the first instant, and after the log knows where the run starts.
    pub fn set_clock(&mut self, log: &Log) {
        if self.uses_log_clock {
            self.report.set_clock(log.clock());
            self.summary.clock = log.clock();
        }
    }

    pub fn print_remarks(&mut self, log: &mut Log) {
        for remark in log.take_remarks() {
            self.console.eprint(&crate::shell::remark(&remark));
        }
    }
}
