//! Whatever follows a run step by step: the requirements, the report, the summary and the plot.

use super::console::Console;
use super::plot::Plot;
use super::report::{Report, Summary};
use super::requirements::Requirements;
use lola_build::internal::eval::{RingBuffer, Run};
use lola_log::{Location, Log};

pub struct Watchers<'a> {
    /// Where each recent position is in the log, since a finding can come later than its row.
    pub locations: RingBuffer<Location>,
    pub console: Console,
    pub requirements: Requirements,
    pub report: Report,
    pub summary: Summary,
    pub plot: Option<Plot<'a>>,
    /// Whether times are printed on the log's own clock.
    pub uses_log_clock: bool,
    /// Whether the run goes on when nobody reads what it prints.
    pub must_finish: bool,
}

impl Watchers<'_> {
    /// Whether anyone still watches. The plot is finished even if standard output is closed, as by `| head`.
    pub fn has_audience(&self) -> bool {
        !self.console.is_closed() || self.plot.is_some() || self.must_finish
    }

    /// Takes the latest step.
    #[inline]
    pub fn observe(&mut self, run: &impl Run) {
        run.occurrences().iter().for_each(|each| self.summary.add(each, &self.locations));
        run.detailed_alarms().iter().for_each(|alarm| self.summary.add_detailed(alarm, &self.locations));
        if !self.requirements.all.is_empty() {
            self.requirements.step(run, &self.locations);
            self.show_changes();
        }
        self.report.step(run, &self.locations, &mut self.console);
        if let Some(plot) = &mut self.plot {
            plot.step(run, &self.locations);
        }
    }

    /// Ends all that goes on, and prints the rest. A timed run ends at `end_nanos`.
    pub fn end(&mut self, run: &impl Run, end_nanos: u64) {
        self.requirements.end(run, end_nanos, &self.locations);
        self.show_changes();
        self.report.end(&self.locations, &mut self.console);
    }

    fn show_changes(&mut self) {
        for change in &self.requirements.changes {
            self.report.add_change(change);
            self.plot.iter_mut().for_each(|plot| plot.add_change(change));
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
            self.console.remark(remark);
        }
    }
}
