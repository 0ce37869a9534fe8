//! What a run prints.

mod episodes;
mod lines;
mod summary;
pub mod unevaluated;
mod values;

pub use summary::Summary;

use super::console::Console;
use episodes::Episodes;
use lines::Lines;
use lola_build::internal::eval::{History, Progress};
use lola_build::internal::ir::Spec;
use lola_log::{Clock, Location};
use values::Values;

/// The cause of the fault `time`.
pub const LATE: &str = "late event";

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
    Events(Episodes, Lines),
    Values(Values),
}

impl Report {
    pub fn new(format: Format, spec: &Spec, time_name: Option<&str>, console: &mut Console) -> Self {
        let episodes = || Episodes::new(spec.streams.len(), format == Format::Text);
        match format {
            Format::Text => Self::Events(episodes(), Lines::text(spec, time_name)),
            Format::Jsonl => Self::Events(episodes(), Lines::json(spec, time_name)),
            Format::Csv => Self::Values(Values::new(spec, time_name, console)),
        }
    }

    /// From now on, prints times on the log's own clock.
    pub fn set_clock(&mut self, clock: Clock) {
        match self {
            Self::Events(_, lines) => lines.log_clock = Some(clock),
            Self::Values(values) => values.clock = clock,
        }
    }

    /// Takes the machine's latest step, and prints what is now in order.
    #[inline]
    pub fn step(&mut self, machine: &impl Progress, places: &History<Location>, console: &mut Console) {
        match self {
            Self::Events(episodes, _)
                if machine.events().is_empty() && machine.raised().is_empty() && episodes.is_idle() => {}
            Self::Events(episodes, lines) => {
                episodes.add_raised(machine.raised(), machine.ended(), places);
                episodes.add(machine.events(), places, |kind| machine.could_find(kind));
                episodes.release(machine.settled(), |episode| lines.print(episode, console));
            }
            Self::Values(values) => values.print(machine, places, console),
        }
    }

    /// Prints every event that is known, whatever may still come before it.
    pub fn catch_up(&mut self, console: &mut Console) {
        if let Self::Events(episodes, lines) = self {
            episodes.announce(u64::MAX);
            episodes.release(u64::MAX, |episode| lines.print(episode, console));
        }
    }

    /// Ends the ranges that go on, and prints the rest.
    pub fn end(&mut self, places: &History<Location>, console: &mut Console) {
        if let Self::Events(episodes, _) = self {
            episodes.end_raised();
            episodes.add(&[], places, |_| true);
        }
        self.catch_up(console);
    }
}
