//! The two ways from a log's rows to verdicts: a step for each, or an event with the deadlines before it.

use super::tuning::Tuning;
use super::watchers::Watchers;
use lola_build::Error;
use lola_build::internal::diagnostic::counted;
use lola_build::internal::eval::{Blocks, Instants, Run};
use lola_build::internal::ir::{StreamId, TunableId, Word};
use lola_log::{Log, Options, Seconds};

pub trait Engine {
    /// The evaluation so far.
    fn run(&self) -> &impl Run;
    /// Called when a tunable gets `value` at the time `nanos`.
    fn tune(
        &mut self,
        _: TunableId,
        _value: Word,
        _nanos: u64,
        _: &Log,
        _: &mut Watchers,
    ) -> Result<(), Error> {
        Ok(())
    }
    fn take_row(&mut self, log: &mut Log, tuning: &Tuning, watchers: &mut Watchers) -> Result<(), Error>;
    /// Shows the watchers every row that was taken.
    fn flush(&mut self, _: &mut Watchers) {}
    /// Called when a live log has no row for now.
    fn idle(&mut self, log: &mut Log, watchers: &mut Watchers);
    /// Called when the log has ended.
    fn finish(&mut self, log: &Log, watchers: &mut Watchers) -> Result<(), Error>;
    /// How often a trigger was evaluated, once the log has ended.
    fn evaluations(&self, trigger: StreamId) -> u64;
    /// Whether an input has had a value.
    fn has_come(&self, input: StreamId) -> bool;
    /// The nanoseconds that a timed run covers. That goes past its last instant only if the log was read to its end.
    fn duration(&self, _whole_log: Option<&Log>) -> u64 {
        0
    }
    /// How far the run has come, in the words of the summary.
    fn extent(&self, log: &Log) -> String;
}

impl Engine for Blocks {
    fn run(&self) -> &impl Run {
        self.machine()
    }

    #[inline]
    fn take_row(&mut self, log: &mut Log, tuning: &Tuning, watchers: &mut Watchers) -> Result<(), Error> {
        watchers.locations.next(self.next_position()).copy_from(&log.row().location);
        let inputs = log.row().values.iter().map(|value| value.unwrap_or_default());
        if self.push(inputs.chain(tuning.values.iter().copied())) {
            self.flush(watchers);
        }
        Ok(())
    }

    fn flush(&mut self, watchers: &mut Watchers) {
        while self.step() {
            watchers.observe(self.machine());
        }
    }

    fn idle(&mut self, _: &mut Log, watchers: &mut Watchers) {
        self.flush(watchers);
    }

    fn finish(&mut self, _: &Log, watchers: &mut Watchers) -> Result<(), Error> {
        while watchers.has_audience() && self.finishing_step() {
            watchers.observe(self.machine());
        }
        Ok(())
    }

    fn evaluations(&self, _: StreamId) -> u64 {
        self.machine().length()
    }

    fn has_come(&self, _: StreamId) -> bool {
        self.machine().length() > 0
    }

    fn extent(&self, _: &Log) -> String {
        counted(self.machine().length(), "position")
    }
}

impl Engine for Instants {
    fn run(&self) -> &impl Run {
        self
    }

    fn tune(
        &mut self,
        id: TunableId,
        value: Word,
        nanos: u64,
        log: &Log,
        watchers: &mut Watchers,
    ) -> Result<(), Error> {
        watchers.set_clock(log);
        check_gap(self, log, nanos, false)?;
        while watchers.has_audience() && self.catch_up_once(nanos) {
            observe(self, 0, watchers);
        }
        self.set_tunable(id, value);
        Ok(())
    }

    fn take_row(&mut self, log: &mut Log, _: &Tuning, watchers: &mut Watchers) -> Result<(), Error> {
        // A doubt about the unit must not wait for years of deadlines.
        if log.has_remarks() {
            watchers.print_remarks(log);
        }
        if self.length() == 0 {
            watchers.set_clock(log);
        }
        let row = log.row();
        check_gap(self, log, row.location.nanos, false)?;
        while self.catch_up_once(row.location.nanos) {
            observe(self, 0, watchers);
            if !watchers.has_audience() {
                return Ok(());
            }
        }
        self.event(row.location.nanos, row.is_before_start, &row.values);
        observe(self, row.location.line, watchers);
        Ok(())
    }

    fn idle(&mut self, log: &mut Log, watchers: &mut Watchers) {
        if let Some(now) = log.wall_clock() {
            watchers.set_clock(log);
            advance(self, now, watchers);
        }
        if let Some(next) = self.machine().next_deadline() {
            log.wake_at(next);
        }
    }

    fn finish(&mut self, log: &Log, watchers: &mut Watchers) -> Result<(), Error> {
        watchers.set_clock(log);
        check_gap(self, log, log.end(), true)?;
        advance(self, self.duration(Some(log)), watchers);
        if let Some(first) = self.machine().awaited_first_period().filter(|_| self.length() > 0) {
            let first = Seconds(first.into());
            watchers.console.note(&format!(
                "the log ends before the first deadline at {first} s, so no periodic stream was evaluated"
            ));
        }
        Ok(())
    }

    fn evaluations(&self, trigger: StreamId) -> u64 {
        self.machine().evaluations(trigger)
    }

    fn has_come(&self, input: StreamId) -> bool {
        Instants::has_come(self, input)
    }

    fn duration(&self, whole_log: Option<&Log>) -> u64 {
        self.machine().time().max(whole_log.map_or(0, Log::end))
    }

    fn extent(&self, log: &Log) -> String {
        let deadlines = self.deadlines();
        let events = self.length() - deadlines;
        let time = Seconds(self.duration(Some(log)).into());
        format!("{} and {} in {time} s", counted(events, "event"), counted(deadlines, "deadline"))
    }
}

/// Refuses to go on to `nanos` if that would take years of deadlines, as after a clock was set.
#[inline]
fn check_gap(instants: &Instants, log: &Log, nanos: u64, is_at_end: bool) -> Result<(), Error> {
    let machine = instants.machine();
    let is_long = nanos.saturating_sub(machine.time()) > log.options().max_gap_nanos();
    if is_long && machine.has_more_deadlines(Options::MOST_DEADLINES_IN_GAP, nanos) {
        return log
            .gap_error(machine.time()..nanos, is_at_end)
            .map_or(Ok(()), |error| Err(crate::shell::log_error(error)));
    }
    Ok(())
}

fn advance(instants: &mut Instants, nanos: u64, watchers: &mut Watchers) {
    while watchers.has_audience() && instants.advance_once(nanos) {
        observe(instants, 0, watchers);
    }
}

/// Shows the watchers the latest instant. The `line` of a deadline is 0.
fn observe(instants: &Instants, line: u64, watchers: &mut Watchers) {
    let location = watchers.locations.next(instants.length() - 1);
    location.line = line;
    location.nanos = instants.machine().time();
    watchers.observe(instants);
}
