//! Lays out the instants of a timed spec as the positions of an unrolling.

use super::footprint::{Focus, OtherDeadlines};
use super::script::Term;
use super::state::{NANOS, SymbolicInstant};
use super::unrolling::Unrolling;
use crate::ir::{BinaryOp, Instant, IntType, Interval, Operator, Pacing, Period, Type, UnaryOp};
use crate::plan::Schedule;
use std::collections::BTreeSet;

/// The exact times of the deadlines of `periods`, in the schedule's parts of a nanosecond.
fn deadlines(schedule: &Schedule, periods: &BTreeSet<Period>) -> impl Iterator<Item = u128> {
    let lengths: Vec<u128> = periods.iter().map(|period| period.in_parts(schedule.parts)).collect();
    let end = u128::from(u64::MAX) * u128::from(schedule.parts);
    let next = move |&last: &u128| {
        lengths.iter().map(|length| (last / length + 1) * length).min().filter(|&next| next < end)
    };
    std::iter::successors(Some(0), next).skip(1)
}

impl Unrolling<'_> {
    /// Gives each position its time and its kind.
    pub(super) fn lay_out_instants(&mut self) {
        let positions = || self.defined.iter().map(|&(_, position)| position);
        let (Some(first), Some(last)) = (positions().min(), positions().max()) else { return };
        match (&self.timeline.focus, &self.model.plan.schedule) {
            (Some(Focus::Start { periods, others }), Some(schedule)) => {
                let has_others = *others != OtherDeadlines::None;
                let periods = periods.clone();
                self.lay_out_from_start(schedule, &periods, has_others, last);
            }
            (Some(Focus::Paced(pacing)), Some(schedule)) => {
                let pacing = pacing.clone();
                // The time of the instant before is a part of a signal's state.
                let first = first - i64::from(pacing == Pacing::Signal);
                (first..=last).for_each(|position| self.lay_out_paced(schedule, &pacing, position));
            }
            _ => {}
        }
        self.end_by(self.ranges.mission().end());
    }

    /// Asserts that no instant is later than `nanos`.
    pub(super) fn end_by(&mut self, nanos: u64) {
        for (position, time) in
            Vec::from_iter(self.timeline.instants.iter().map(|(&at, symbolic)| (at, symbolic.time)))
        {
            let is_early = self.script.compare(BinaryOp::Le, time, Term::count(nanos));
            self.assert_at(position, Term::TRUE, is_early);
        }
    }

    fn add_instant(&mut self, position: i64, symbolic: SymbolicInstant) {
        if let Some(before) = self.timeline.instants.get(&(position - 1)).map(|before| before.time) {
            let is_in_order = self.script.compare(BinaryOp::Le, before, symbolic.time);
            let has_both = self.exists(position - 1);
            self.assert_at(position, has_both, is_in_order);
        }
        self.timeline.instants.insert(position, symbolic);
    }

    /// Lays out a trace from its start. Each position is either the next deadline of `periods`, or an event between the last
    /// one and that. With `has_others` it may also be another deadline there.
    fn lay_out_from_start(
        &mut self,
        schedule: &Schedule,
        periods: &BTreeSet<Period>,
        has_others: bool,
        last: i64,
    ) {
        let deadlines = &Vec::from_iter(deadlines(schedule, periods).take(last as usize + 1));
        let nanos = |exact: u128| Term::count((exact / u128::from(schedule.parts)) as u64);
        // For each number, whether exactly so many deadlines have passed.
        let mut passed = vec![Term::TRUE];
        for position in 0..=last {
            let is_deadline = self.script.unknown(Type::Bool);
            let time = self.script.unknown(NANOS);
            let is_other = if has_others { self.script.unknown(Type::Bool) } else { Term::FALSE };
            for (count, &is_count) in passed.iter().enumerate() {
                let (at_deadline, mut at_event) = match deadlines.get(count) {
                    Some(&next) => [BinaryOp::Eq, BinaryOp::Le]
                        .map(|op| self.script.compare(op, time, nanos(next)))
                        .into(),
                    None => (Term::FALSE, Term::TRUE),
                };
                if let Some(&latest) = count.checked_sub(1).and_then(|latest| deadlines.get(latest)) {
                    // Two deadlines may lie within one nanosecond.
                    let mut is_after = self.script.compare(BinaryOp::Gt, time, nanos(latest));
                    if has_others {
                        let is_not_before = self.script.compare(BinaryOp::Ge, time, nanos(latest));
                        is_after = self.script.ite(is_other, is_not_before, is_after);
                    }
                    at_event = self.script.and(at_event, is_after);
                }
                if let Some(&next) = deadlines
                    .get(count)
                    .filter(|&&next| has_others && next.is_multiple_of(schedule.parts.into()))
                {
                    // Whatever is due exactly then shares that instant.
                    let is_before = self.script.compare(BinaryOp::Lt, time, nanos(next));
                    let is_apart = self.script.implies(is_other, is_before);
                    at_event = self.script.and(at_event, is_apart);
                }
                let is_on_time = self.script.ite(is_deadline, at_deadline, at_event);
                self.assert_at(position, is_count, is_on_time);
            }
            let is_any_deadline = self.script.or(is_deadline, is_other);
            let due = schedule.periods.iter().map(|period| {
                if has_others && !periods.contains(period) {
                    let is_chosen = self.script.unknown(Type::Bool);
                    return self.script.and(is_any_deadline, is_chosen);
                }
                let own = passed
                    .iter()
                    .zip(deadlines)
                    .filter(|(_, next)| next.is_multiple_of(period.in_parts(schedule.parts)));
                let is_next = self.script.any(own.map(|(&is_count, _)| is_count));
                self.script.and(is_deadline, is_next)
            });
            let due = due.collect();
            self.add_instant(position, SymbolicInstant { is_deadline: is_any_deadline, time, due });
            if has_others {
                self.leave_deadline_behind(schedule, position);
                let is_only_other = self.script.ite(is_deadline, Term::FALSE, is_other);
                self.timeline.is_other_deadline.insert(position, is_only_other);
            }
            let fewer = std::iter::once(Term::FALSE).chain(passed.clone());
            let counts = fewer.zip(passed.into_iter().chain([Term::FALSE])).take(deadlines.len() + 1);
            passed = counts.map(|(fewer, same)| self.script.ite(is_deadline, fewer, same)).collect();
        }
    }

    /// Asserts that `position` is later than a deadline right before it. Only two deadlines may lie within one
    /// nanosecond, and only if some are rounded.
    fn leave_deadline_behind(&mut self, schedule: &Schedule, position: i64) {
        let Some(before) = self.timeline.instants.get(&(position - 1)) else { return };
        let own = &self.timeline.instants[&position];
        let is_later = self.script.compare(BinaryOp::Gt, own.time, before.time);
        let may_share_time = if schedule.has_fractions() { own.is_deadline } else { Term::FALSE };
        let is_in_order = self.script.or(may_share_time, is_later);
        let was_deadline = before.is_deadline;
        let has_earlier = self.exists(position - 1);
        let follows_deadline = self.script.and(has_earlier, was_deadline);
        self.assert_at(position, follows_deadline, is_in_order);
    }

    /// Lays out a position that may be any event or any deadline.
    fn lay_out_any(&mut self, schedule: &Schedule, time: Term, position: i64) {
        let is_deadline =
            if schedule.has_deadlines() { self.script.unknown(Type::Bool) } else { Term::FALSE };
        let due = Vec::from_iter(schedule.periods.iter().map(|_| self.script.unknown(Type::Bool)));
        due.iter().for_each(|&is_due| self.script.assert_if(is_due, is_deadline));
        self.relate_periods(schedule, &due, time, position);
        self.add_instant(position, SymbolicInstant { is_deadline, time, due });
        self.leave_deadline_behind(schedule, position);
    }

    /// Asserts that a period is `due` only with those that divide it, and not before it has passed once.
    fn relate_periods(&mut self, schedule: &Schedule, due: &[Term], time: Term, position: i64) {
        for (&period, &is_due) in schedule.periods.iter().zip(due) {
            let divisors =
                schedule.periods.iter().zip(due).filter(|(other, _)| period.is_multiple_of(**other));
            let is_late_enough = self.script.compare(BinaryOp::Ge, time, Term::count(period.whole_nanos()));
            let follows = self.script.all(divisors.map(|(_, &is_due)| is_due).chain([is_late_enough]));
            self.assert_at(position, is_due, follows);
        }
    }

    fn lay_out_paced(&mut self, schedule: &Schedule, pacing: &Pacing, position: i64) {
        let time = self.script.unknown(NANOS);
        let periods = match pacing {
            Pacing::Periods(periods) => periods,
            Pacing::Local(_) => {
                let due = schedule.periods.iter().map(|_| self.script.unknown(Type::Bool)).collect();
                return self.add_instant(position, SymbolicInstant { is_deadline: Term::TRUE, time, due });
            }
            Pacing::Events(activation) => {
                let due = vec![Term::FALSE; schedule.periods.len()];
                self.add_instant(position, SymbolicInstant { is_deadline: Term::FALSE, time, due });
                for group in activation.groups() {
                    let inputs: Vec<Term> =
                        group.iter().map(|&input| self.value_at(input, position).is_there).collect();
                    let has_one = self.script.any(inputs);
                    self.assert_at(position, Term::TRUE, has_one);
                }
                return;
            }
            Pacing::Signal => return self.lay_out_any(schedule, time, position),
        };
        let due = schedule.periods.iter().map(|&period| {
            match periods.iter().all(|own| own.is_multiple_of(period)) {
                true => Term::TRUE,
                false => self.script.unknown(Type::Bool),
            }
        });
        let due: Vec<Term> = due.collect();
        self.relate_periods(schedule, &due, time, position);
        let is_own = self.script.any(periods.iter().map(|&period| due[schedule.number(period)]));
        self.assert_at(position, Term::TRUE, is_own);
        self.add_instant(position, SymbolicInstant { is_deadline: Term::TRUE, time, due });
        if let Some(&period) = periods.first().filter(|_| periods.len() == 1) {
            self.space_by(period, schedule, position);
        }
    }

    /// Asserts that the deadlines of `period` lie one period apart. Rounded down, that is its whole nanoseconds, or one
    /// more.
    fn space_by(&mut self, period: Period, schedule: &Schedule, position: i64) {
        let (whole, parts) = schedule.split(period);
        let time = self.timeline.instants[&position].time;
        let has_earlier = self.exists(position - 1);
        let is_first = self.script.not(has_earlier);
        let is_one_period = self.script.compare(BinaryOp::Eq, time, Term::count(whole));
        self.assert_at(position, is_first, is_one_period);
        if let Some(before) = self.timeline.instants.get(&(position - 1)).map(|before| before.time) {
            let gap = self.script.define(NANOS, format!("(bvsub {time} {before})"));
            let gaps = Interval::new(whole.into(), i128::from(whole) + i128::from(parts > 0));
            let is_spaced = self.script.within(gap, gaps);
            self.assert_at(position, has_earlier, is_spaced);
        }
    }

    /// `now() / unit` as a value of `ty`. It is asserted never to fall, which the solver would take long to find.
    pub(super) fn time_in_units(&mut self, position: i64, unit: u64, ty: Type) -> Term {
        let known = self.timeline.times_in_units.get(&(unit, ty));
        if let Some(&time) = known.and_then(|known| known.get(&position)) {
            return time;
        }
        let mut time = self.instant(Instant::Time, position);
        if unit > 1 {
            let divide = Operator::binary(BinaryOp::Div, NANOS, NANOS);
            let likely = [Interval::of(IntType::UInt64), Interval::point(unit.into())];
            time = self.script.apply(divide, [time, Term::count(unit)], &[likely]).value;
        }
        time = self.script.apply(Operator::unary(UnaryOp::Cast, NANOS, ty), [time; 2], &[]).value;
        let known = self.timeline.times_in_units.entry((unit, ty)).or_default();
        let earlier =
            known.range(..position).next_back().map(|(&at, &other)| [(at, other), (position, time)]);
        let later = known.range(position..).next().map(|(&at, &other)| [(position, time), (at, other)]);
        known.insert(position, time);
        for [(first, earlier), (second, later)] in earlier.into_iter().chain(later) {
            let has_both = self.exists(first);
            let is_in_order = self.script.compare(BinaryOp::Le, earlier, later);
            self.assert_at(second, has_both, is_in_order);
        }
        time
    }
}
