//! Random calls of a monitor with timers. The reference runs along, so that the calls know when timers end.

use super::seed::{Rng, pick};
use super::trace::{calm_trace, trace};
use super::tunable::{careless_settings, settings};
use crate::Value;
use crate::model::{Expr, Kind, Spec};
use crate::reference::timed::Monitor;
use crate::timed::{Call, Event};
use lola_build::internal::threads;

/// A call passes at most about so many deadlines, however short the periods and the timers are.
const MOST_DEADLINES: usize = 25;

/// `events` events, with changes of the parameters and calls of the other methods between them. Events come on
/// and 1 ns beside the ends of timers, at one time, late, and without any value. Some inputs never have one.
pub fn signal_calls(rng: &mut Rng, spec: &Spec, events: usize) -> Vec<Call> {
    grow(rng, spec, events, false)
}

/// The same as a log has them: events and valid parameters, and then an `advance` to the latest time.
pub fn signal_log(rng: &mut Rng, spec: &Spec, events: usize) -> Vec<Call> {
    grow(rng, spec, events, true)
}

struct Caller<'a> {
    rng: &'a mut Rng,
    monitor: Monitor<'a>,
    calls: Vec<Call>,
    /// The latest time of any call.
    clock: u64,
    /// The spec's periods and durations.
    lengths: Vec<u64>,
}

fn grow(rng: &mut Rng, spec: &Spec, count: usize, is_log: bool) -> Vec<Call> {
    let work = threads::with_deep_stack(|| {
        let events = events(rng, spec, count);
        let unfolded = spec.unfolded();
        let monitor = Monitor::new(&unfolded);
        let mut caller = Caller { rng, monitor, calls: Vec::new(), clock: 0, lengths: lengths(spec) };
        for event in events {
            while !is_log && caller.rng.u8(..5) == 0 {
                caller.pass_time();
            }
            let time = if caller.calls.is_empty() && caller.rng.bool() { 0 } else { caller.some_time() };
            // A log's row that has only parameters is no event.
            let may_tune = !spec.tunables.is_empty() && event.iter().any(Option::is_some);
            let is_tuned = may_tune && caller.rng.u8(..if caller.calls.is_empty() { 3 } else { 8 }) == 0;
            let time = caller.reachable(time, Call::CatchUpOnce);
            if is_tuned {
                let values = if is_log { settings } else { careless_settings }(caller.rng, spec);
                caller.call(Call::SetParameters(time, values));
            }
            caller.call(Call::Accept(time, event));
        }
        if !is_log {
            let end = caller.clock + 2 * caller.lengths.iter().max().expect("a length");
            caller.reachable(end, Call::AdvanceOnce);
        }
        if !is_log || count > 0 {
            caller.call(Call::Advance(caller.clock));
        }
        Ok(caller.calls)
    });
    work.expect("a thread for the reference")
}

fn lengths(spec: &Spec) -> Vec<u64> {
    let periods = spec.periods().into_iter().map(|period| (period.nanos / period.parts) as u64);
    let durations = spec.parts().filter_map(Expr::duration).flat_map(Expr::parts);
    let durations = durations.filter_map(|part| match part.kind {
        Kind::Literal(length) => Some(length.integer() as u64),
        Kind::Tunable(index) => Some(spec.tunables[index].default.integer() as u64),
        _ => None,
    });
    let lengths = Vec::from_iter(periods.chain(durations).filter(|&length| length > 0));
    if lengths.is_empty() { vec![1000] } else { lengths }
}

/// Each input has its own rate, and may start late or never.
fn events(rng: &mut Rng, spec: &Spec, count: usize) -> Vec<Event> {
    let rows = if rng.u8(..3) == 0 { trace(rng, spec, count) } else { calm_trace(rng, spec, count) };
    let sensors = Vec::from_iter(spec.inputs().map(|_| {
        let first = pick(rng, &[0, 0, 0, 0, 0, count / 8, count / 8, count / 3, count]);
        (first, pick(rng, &[25, 50, 50, 70, 95]))
    }));
    let event = |(number, row): (usize, Vec<Value>)| {
        let is_empty = rng.u8(..20) == 0;
        let values = row.into_iter().zip(&sensors).map(|(value, &(first, percent))| {
            (!is_empty && number >= first && rng.u8(..100) < percent).then_some(value)
        });
        values.collect()
    };
    rows.into_iter().enumerate().map(event).collect()
}

impl Caller<'_> {
    fn call(&mut self, call: Call) {
        self.monitor.call(&call);
        self.calls.push(call);
    }

    fn some_time(&mut self) -> u64 {
        let length = pick(self.rng, &self.lengths);
        let end = self.rng.choice(self.monitor.ends_of_timers());
        let deadline = self.monitor.time_to_wake();
        match (self.rng.u8(..40), end, deadline) {
            (0..6, ..) => self.clock,
            (6, ..) => self.clock.saturating_sub(1),
            (7, ..) => self.clock.saturating_sub(self.rng.u64(..=length)),
            (8..15, Some(end), _) => end,
            (15..21, Some(end), _) => (end + pick(self.rng, &[0, 2])).saturating_sub(1),
            (21..24, _, Some(deadline)) => (deadline + self.rng.u64(0..=2)).saturating_sub(1),
            (24..27, ..) => self.clock + length,
            (27, ..) => self.clock + length * self.rng.u64(2..10),
            _ => self.clock + self.rng.u64(..=length / 2 + 1),
        }
    }

    /// `time`, or an earlier one if too many deadlines lie before it. The reference passes those by calls of `once`,
    /// so the next call must be one that passes them too.
    fn reachable(&mut self, time: u64, once: fn(u64) -> Call) -> u64 {
        let passes_all = (0..MOST_DEADLINES).any(|_| self.monitor.call(&once(time)).verdicts.is_empty());
        let next = self.monitor.time_to_wake().filter(|_| !passes_all);
        let time = next.map_or(time, |next| next.min(time));
        self.clock = self.clock.max(time);
        time
    }

    fn pass_time(&mut self) {
        let time = self.some_time();
        let call = match self.rng.u8(..4) {
            0 => Call::AdvanceOnce(time),
            1 => Call::CatchUpOnce(time),
            _ => Call::Advance(self.reachable(time, Call::AdvanceOnce)),
        };
        self.call(call);
    }
}
