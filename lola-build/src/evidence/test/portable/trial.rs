//! Takes a monitor through the instants of a test.

use super::judge::Judge;
use super::script::Finding;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The deadlines or positions past the end of a test in which a missing alarm is looked for.
const OVERTIME: u64 = 1_000;

/// A monitor with the values of one test.
pub trait Player {
    /// Gives the inputs or a parameter the values of the cue with this number.
    fn apply(&mut self, cue: usize);
    /// Takes an event with the inputs that were given since the last, or a step with the latest value of each.
    fn take_event(&mut self, time: u64);
    /// Takes the next deadline, if it comes before an event at `time`.
    fn take_deadline(&mut self, _time: u64) -> bool {
        false
    }
    /// Takes the next step after the end of the trace, if there is one.
    fn take_finishing_step(&mut self) -> bool {
        false
    }
    /// The alarms and the faults of the latest instant.
    fn findings(&self) -> Vec<Finding>;
    /// The value that the latest instant has for `probe`, and the time that it is about.
    fn value(&self, probe: &str) -> Option<(u64, String)>;
}

pub struct Trial<'a, P> {
    pub player: P,
    judge: Judge<'a>,
    /// Without time, the position of the next step.
    position: u64,
    deadlines_left: u64,
}

impl<'a, P: Player> Trial<'a, P> {
    pub fn new(player: P, judge: Judge<'a>) -> Self {
        Self { player, position: 0, deadlines_left: judge.script.most_deadlines, judge }
    }

    /// Gives every cue at each of its times.
    pub fn play_cues(&mut self) {
        let cues = &self.judge.script.cues;
        let mut next: BinaryHeap<_> =
            cues.iter().enumerate().map(|(number, cue)| Reverse((cue.first, number))).collect();
        while let Some(Reverse((time, number))) = next.pop() {
            let cue = &cues[number];
            self.reach(time);
            self.player.apply(number);
            if cue.is_event {
                self.event(time);
            }
            let later = time.checked_add(cue.period).filter(|&later| later <= cue.last);
            next.extend(later.map(|later| Reverse((later, number))));
        }
    }

    /// Takes the deadlines or the positions before `time`.
    pub fn reach(&mut self, time: u64) {
        while !self.judge.script.is_timed && self.position < time {
            self.player.take_event(self.position);
            self.position += 1;
            self.observe();
        }
        while !self.judge.is_cut_short && self.player.take_deadline(time) {
            self.judge.is_cut_short = self.deadlines_left == 0;
            self.deadlines_left = self.deadlines_left.saturating_sub(1);
            self.observe();
        }
    }

    /// Takes an event at the time that was reached. A position waits, since more cues may give it values.
    pub fn event(&mut self, time: u64) {
        if self.judge.script.is_timed && !self.judge.is_cut_short {
            self.player.take_event(time);
            self.observe();
        }
    }

    /// Counts the deadlines anew, as a log may have any number of them between all its events.
    pub fn renew_limit(&mut self) {
        self.deadlines_left = self.judge.script.most_deadlines;
    }

    /// Takes all that is left up to and with `end`, also a deadline whose time is `end` only when rounded down.
    pub fn finish(mut self, end: u64) -> Judge<'a> {
        self.judge.end = end;
        self.reach(end.saturating_add(1));
        if self.judge.has_overtime {
            self.deadlines_left = OVERTIME;
            self.reach(if self.judge.script.is_timed { u64::MAX } else { end + OVERTIME });
        }
        while self.player.take_finishing_step() {
            self.observe();
        }
        self.judge
    }

    fn observe(&mut self) {
        for finding in self.player.findings() {
            self.judge.take(finding);
        }
        for (probe, history) in self.judge.histories.iter_mut().filter(|(_, history)| history.is_waiting()) {
            if let Some((time, value)) = self.player.value(probe) {
                history.add(time, value);
            }
        }
    }
}
