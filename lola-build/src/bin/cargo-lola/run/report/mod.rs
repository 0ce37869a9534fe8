//! What a run prints.

mod episodes;
mod lines;
mod states;
mod summary;
pub mod unevaluated;
mod values;

pub use lines::LATE;
pub use summary::Summary;
pub use values::watched as watched_for_csv;

use super::console::Console;
use super::requirements::{Change, SpanKind};
use episodes::Episodes;
use lines::Lines;
use lola_build::internal::eval::{RingBuffer, Run};
use lola_build::internal::ir::Spec;
use lola_log::{Clock, Location};
use values::ValueRows;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A line for each alarm, fault or range of them, then a summary
    Text,
    /// A JSON object for each alarm and fault
    Jsonl,
    /// Every output's value, one row for each position or instant
    Csv,
}

pub enum Report {
    Findings(Episodes, Box<Lines>),
    Values(ValueRows),
    Nothing,
}

impl Report {
    pub fn new(format: Option<Format>, spec: &Spec, time_name: Option<&str>, console: &mut Console) -> Self {
        let Some(format) = format else { return Self::Nothing };
        let episodes = || Episodes::new(spec, format == Format::Text);
        match format {
            Format::Text => Self::Findings(episodes(), Box::new(Lines::text(spec, time_name))),
            Format::Jsonl => Self::Findings(episodes(), Box::new(Lines::json(spec, time_name))),
            Format::Csv => Self::Values(ValueRows::new(spec, time_name, console)),
        }
    }

    /// From now on, each line of JSON names the log.
    pub fn name_log(&mut self, name: &str) {
        if let Self::Findings(_, lines) = self {
            lines.name_log(name);
        }
    }

    /// From now on, prints times on the log's own clock.
    pub fn set_clock(&mut self, clock: Clock) {
        match self {
            Self::Findings(_, lines) => lines.log_clock = Some(clock),
            Self::Values(values) => values.clock = clock,
            Self::Nothing => {}
        }
    }

    /// Takes a change of a requirement, before the step that has made it.
    pub fn add_change(&mut self, change: &Change) {
        if let (Self::Findings(episodes, _), SpanKind::Violated) = (self, change.kind) {
            episodes.add_violation(change);
        }
    }

    /// Takes the latest step, and prints what is now in order.
    #[inline]
    pub fn step(&mut self, run: &impl Run, locations: &RingBuffer<Location>, console: &mut Console) {
        match self {
            Self::Findings(episodes, _)
                if run.occurrences().is_empty() && run.detailed_alarms().is_empty() && episodes.is_idle() => {
            }
            Self::Findings(episodes, lines) => {
                episodes.add_detailed(run.detailed_alarms(), run.ended_ranges(), locations);
                episodes.add(run.occurrences(), locations, |finding| run.could_find(finding));
                episodes.release(run.settled(), |episode| lines.print(episode, console));
            }
            Self::Values(values) => values.print(run, locations, console),
            Self::Nothing => {}
        }
    }

    /// Prints every finding that is known, whatever may still come before it.
    pub fn catch_up(&mut self, console: &mut Console) {
        if let Self::Findings(episodes, lines) = self {
            episodes.announce(u64::MAX);
            episodes.release(u64::MAX, |episode| lines.print(episode, console));
        }
    }

    /// Ends the ranges that go on, and prints the rest.
    pub fn end(&mut self, locations: &RingBuffer<Location>, console: &mut Console) {
        if let Self::Findings(episodes, _) = self {
            episodes.end_detailed();
            episodes.add(&[], locations, |_| true);
        }
        self.catch_up(console);
    }
}
