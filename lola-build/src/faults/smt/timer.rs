//! The timers of an unrolling. They are exact where the positions are all instants, and else may run out at any deadline.

use super::footprint::{Focus, OtherDeadlines};
use super::script::{Precision, Term};
use super::state::{NANOS, SymbolicInstant};
use super::unrolling::Unrolling;
use crate::ir::{BinaryOp, Operator, Timer, TimerId};

/// How many of the sums before it each sum of a time and a duration is compared with.
const MOST_ORDERED: usize = 24;

impl Unrolling<'_> {
    /// When `timer` runs out, as it stands before `position`.
    pub(super) fn timer_end(&mut self, timer: TimerId, position: i64) -> Term {
        if let Some(&end) = self.timeline.timer_ends.get(&(timer, position)) {
            return end;
        }
        let Timer { setter, first, .. } = self.model.spec[timer];
        let before = position - 1;
        let end = if !self.tracks(setter) {
            self.script.unknown(NANOS)
        } else {
            let is_defined = self.defined.contains(&(setter, before));
            let end = if is_defined { self.end_after(timer, before) } else { self.script.unknown(NANOS) };
            let has_earlier = self.exists(before);
            self.script.ite(has_earlier, end, Term::count(first))
        };
        self.timeline.timer_ends.insert((timer, position), end);
        end
    }

    /// The end of `timer` as the instant at `position` leaves it.
    fn end_after(&mut self, timer: TimerId, position: i64) -> Term {
        let SymbolicInstant { is_deadline, time, .. } = self.timeline.instants[&position];
        let earlier_end = self.timer_end(timer, position);
        let runs_out = self.runs_out(timer, position);
        let unless_set = self.script.ite(runs_out, Term::count(Timer::NEVER), earlier_end);
        let setting = self.value_at(self.model.spec[timer].setter, position);
        let is_zero = self.script.compare(BinaryOp::Eq, setting.value, Term::count(0));
        let would_repeat = self.script.and(is_deadline, is_zero);
        let duration = self.script.ite(would_repeat, Term::count(1), setting.value);
        let end = self.saturating_sum(time, duration);
        self.script.ite(setting.is_there, end, unless_set)
    }

    /// `time + duration`. A proof mostly needs only the order of such sums, which the solver would take long to find
    /// from their bits. So it is told that order, and in a coarse proof nothing else.
    pub(super) fn saturating_sum(&mut self, time: Term, duration: Term) -> Term {
        if let Some(&[.., sum]) = self.timeline.sums.iter().find(|known| known[..2] == [time, duration]) {
            return sum;
        }
        let is_proof = !self.extent.is_at_the_start();
        let sum = if is_proof && self.script.precision == Precision::Coarse {
            self.script.omits_definitions = true;
            self.script.unknown(NANOS)
        } else {
            self.script.apply(Operator::binary(BinaryOp::Add, NANOS, NANOS), [time, duration], &[]).value
        };
        if is_proof {
            self.order_sum([time, duration, sum]);
        }
        sum
    }

    fn order_sum(&mut self, new @ [time, duration, sum]: [Term; 3]) {
        let script = &mut self.script;
        for operand in [time, duration] {
            let is_within = script.compare(BinaryOp::Le, operand, sum);
            script.assert(is_within);
        }
        for &known in self.timeline.sums.iter().rev().take(MOST_ORDERED) {
            for (less, greater) in [(known, new), (new, known)] {
                let [times, durations, sums] =
                    [0, 1, 2].map(|part| script.compare(BinaryOp::Le, less[part], greater[part]));
                let operands = script.and(times, durations);
                script.assert_if(operands, sums);
            }
        }
        self.timeline.sums.push(new);
    }

    /// Whether `timer` runs out at `position`, which is laid out. A rounded deadline may have the time of a timer's
    /// end too, but comes after it, when the timer has stopped or is set to a later time.
    pub(super) fn runs_out(&mut self, timer: TimerId, position: i64) -> Term {
        let SymbolicInstant { is_deadline, time, .. } = self.timeline.instants[&position];
        let end = self.timer_end(timer, position);
        let is_running = self.script.compare(BinaryOp::Ne, end, Term::count(Timer::NEVER));
        let is_over = self.script.compare(BinaryOp::Eq, time, end);
        self.script.all([is_deadline, is_running, is_over])
    }

    /// Asserts that no instant passes the end of a timer. From the start of a trace, it also tells which deadlines can
    /// come besides those of periods.
    pub(super) fn tie_deadlines_to_timers(&mut self) {
        let spec = self.model.spec;
        for (id, timer) in spec.timers() {
            let own = self.defined.range((timer.setter, i64::MIN)..=(timer.setter, i64::MAX));
            for position in Vec::from_iter(own.map(|&(_, position)| position)) {
                let end = self.timer_end(id, position);
                let is_in_time =
                    self.script.compare(BinaryOp::Le, self.timeline.instants[&position].time, end);
                self.assert_at(position, Term::TRUE, is_in_time);
            }
        }
        let (Some(Focus::Start { periods, others: OtherDeadlines::OfSignals(timers) }), Some(schedule)) =
            (&self.timeline.focus, &self.model.plan.schedule)
        else {
            return;
        };
        let has_all = timers.len() == spec.timers.len()
            && periods.len() == schedule.periods.len()
            && !schedule.has_local_periods();
        let timers = timers.clone();
        for (position, is_other) in self.timeline.is_other_deadline.clone() {
            let ends = Vec::from_iter(timers.iter().map(|&timer| self.runs_out(timer, position)));
            let is_of_a_timer = self.script.any(ends);
            let is_explained = self.script.implies(is_other, is_of_a_timer);
            let condition = self.where_it_exists(position, is_explained);
            if has_all { self.script.assert(condition) } else { self.plain_conditions.push(condition) }
        }
    }
}
