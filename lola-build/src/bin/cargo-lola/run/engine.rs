//! The two ways from a log's rows to verdicts: a step for each, or an event with the deadlines before it.

use super::watchers::Watchers;
use lola_build::internal::diagnostic::counted;
use lola_build::internal::eval::{Blocks, Instants, Progress};
use lola_build::internal::log::{Log, Seconds};

pub trait Engine: Progress {
    fn take_row(&mut self, log: &mut Log, watchers: &mut Watchers);
    /// Tells of every row that it has taken.
    fn flush(&mut self, _: &mut Watchers) {}
    /// The log has nothing for now.
    fn idle(&mut self, log: &mut Log, watchers: &mut Watchers);
    /// The log has ended.
    fn finish(&mut self, watchers: &mut Watchers);
    /// How far it has come, for the summary.
    fn extent(&self) -> String;
}

impl Engine for Blocks {
    #[inline]
    fn take_row(&mut self, log: &mut Log, watchers: &mut Watchers) {
        watchers.places.next(self.next_position()).copy_from(&log.row.place);
        if self.push(log.row.values.iter().map(|value| value.unwrap_or_default())) {
            self.flush(watchers);
        }
    }

    fn flush(&mut self, watchers: &mut Watchers) {
        while self.step() {
            watchers.observe(self);
        }
    }

    fn idle(&mut self, _: &mut Log, watchers: &mut Watchers) {
        self.flush(watchers);
    }

    fn finish(&mut self, watchers: &mut Watchers) {
        while watchers.has_audience() && self.finishing_step() {
            watchers.observe(self);
        }
    }

    fn extent(&self) -> String {
        counted(self.length(), "position")
    }
}

impl Engine for Instants {
    fn take_row(&mut self, log: &mut Log, watchers: &mut Watchers) {
        // A doubt about the unit must not wait for years of deadlines.
        watchers.print_remarks(log);
        while self.catch_up_once(log.arrival.nanos) {
            observe(self, 0, watchers);
            if !watchers.has_audience() {
                return;
            }
        }
        self.event(log.arrival.nanos, log.arrival.is_before_start, &log.row.values);
        observe(self, log.row.place.line, watchers);
    }

    fn idle(&mut self, log: &mut Log, watchers: &mut Watchers) {
        if let Some(now) = log.wall_clock() {
            advance(self, now, watchers);
        }
        if let Some(next) = self.machine().next_deadline() {
            log.wake_at(next);
        }
    }

    fn finish(&mut self, watchers: &mut Watchers) {
        advance(self, self.machine().time(), watchers);
        if let Some(first) =
            self.machine().next_deadline().filter(|_| self.deadlines() == 0 && self.length() > 0)
        {
            let first = Seconds(first.into());
            watchers.console.note(&format!(
                "the log ends before the first deadline at {first} s, so no periodic stream was evaluated"
            ));
        }
    }

    fn extent(&self) -> String {
        let [events, deadlines] = [self.length() - self.deadlines(), self.deadlines()];
        let time = Seconds(self.machine().time().into());
        format!("{} and {} in {time} s", counted(events, "event"), counted(deadlines, "deadline"))
    }
}

fn advance(instants: &mut Instants, nanos: u64, watchers: &mut Watchers) {
    while watchers.has_audience() && instants.advance_once(nanos) {
        observe(instants, 0, watchers);
    }
}

fn observe(instants: &Instants, line: u64, watchers: &mut Watchers) {
    let place = watchers.places.next(instants.length() - 1);
    (place.line, place.nanos) = (line, instants.machine().time());
    watchers.observe(instants);
}
