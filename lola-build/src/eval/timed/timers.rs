//! When each timer runs out.

use crate::ir::{Spec, Timer, TimerId};
use std::collections::BTreeSet;

/// Times are whole nanoseconds here, as a timer starts from an instant's reported time.
#[derive(Clone)]
pub struct Timers {
    /// By timer, when it runs out, or [`Timer::NEVER`].
    ends: Vec<u64>,
    /// The timers that are not stopped, in the order in which they run out.
    running: BTreeSet<(u64, TimerId)>,
}

impl Timers {
    pub fn new(spec: &Spec) -> Self {
        let mut timers = Self { ends: vec![Timer::NEVER; spec.timers.len()], running: BTreeSet::new() };
        spec.timers().for_each(|(id, timer)| timers.set(id, timer.first));
        timers
    }

    pub fn end(&self, id: TimerId) -> u64 {
        self.ends[id.0]
    }

    /// When the next timer runs out.
    pub fn earliest(&self) -> Option<u64> {
        self.running.first().map(|&(end, _)| end)
    }

    /// The timers that run out by `nanos`.
    pub fn ending_by(&self, nanos: u64) -> impl Iterator<Item = TimerId> {
        self.running.iter().take_while(move |(end, _)| *end <= nanos).map(|&(_, id)| id)
    }

    pub fn set(&mut self, id: TimerId, end: u64) {
        let old_end = std::mem::replace(&mut self.ends[id.0], end);
        if old_end != end {
            self.running.remove(&(old_end, id));
            self.running.extend((end != Timer::NEVER).then_some((end, id)));
        }
    }

    /// Stops the timers that have run out by `nanos`.
    pub fn stop_ending_by(&mut self, nanos: u64) {
        while let Some(&(_, id)) = self.running.first().filter(|(end, _)| *end <= nanos) {
            self.set(id, Timer::NEVER);
        }
    }
}
