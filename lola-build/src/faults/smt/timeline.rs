//! The instants of a timed spec as the positions of a window, and what streams had before them.

use super::frame::Focus;
use super::script::Term;
use super::window::{Sample, Window};
use crate::ir::{
    Activation, BinaryOp, Instant, IntType, Interval, Operator, Pacing, Period, StreamId, Type, UnaryOp,
    Value,
};
use crate::plan::Schedule;
use std::collections::{BTreeMap, BTreeSet, HashMap};

pub const NANOS: Type = Type::Int(IntType::UInt64);

pub struct Timeline {
    /// `None` unless the spec is timed.
    focus: Option<Focus>,
    pub moments: BTreeMap<i64, Moment>,
    /// By stream, position, and how many of the stream's values back.
    earlier: HashMap<(StreamId, i64, u64), Sample>,
    /// Those of them that the window does not define.
    free: BTreeMap<(StreamId, i64, u64), Sample>,
    stamps: HashMap<(u64, Type), BTreeMap<i64, Term>>,
}

pub struct Moment {
    pub is_deadline: Term,
    pub time: Term,
    /// For each period of the schedule, whether this is one of its deadlines.
    due: Vec<Term>,
}

impl Timeline {
    pub fn new(focus: Option<Focus>) -> Self {
        Self {
            focus,
            moments: BTreeMap::new(),
            earlier: HashMap::new(),
            free: BTreeMap::new(),
            stamps: HashMap::new(),
        }
    }

    /// The earlier values of `id` that nothing defines, each with the position that it lies before.
    pub fn free_values(&self, id: StreamId, applies: impl Fn(i64) -> bool) -> Vec<(i64, Sample)> {
        let own = self.free.range((id, i64::MIN, 0)..=(id, i64::MAX, u64::MAX));
        own.map(|(&(_, position, _), &sample)| (position, sample)).filter(|&(at, _)| applies(at)).collect()
    }
}

/// The exact times of the deadlines of `periods`, in the schedule's parts of a nanosecond.
fn deadlines(schedule: &Schedule, periods: &BTreeSet<Period>) -> impl Iterator<Item = u128> {
    let lengths: Vec<u128> = periods.iter().map(|period| period.in_parts(schedule.parts)).collect();
    let end = u128::from(u64::MAX) * u128::from(schedule.parts);
    let next = move |&last: &u128| {
        lengths.iter().map(|length| (last / length + 1) * length).min().filter(|&next| next < end)
    };
    std::iter::successors(Some(0), next).skip(1)
}

impl Window<'_> {
    /// Gives each position its time and its kind.
    pub(super) fn lay_out_instants(&mut self) {
        let positions = || self.defined.iter().map(|&(_, position)| position);
        let (Some(first), Some(last)) = (positions().min(), positions().max()) else { return };
        match (&self.timeline.focus, &self.model.plan.schedule) {
            (Some(Focus::Start { periods, has_local }), Some(schedule)) => {
                let deadlines: Vec<u128> = deadlines(schedule, periods).take(last as usize + 1).collect();
                self.lay_out_from_start(schedule, &deadlines, *has_local, last);
            }
            (Some(Focus::Paced(pacing)), Some(schedule)) => {
                let pacing = pacing.clone();
                (first..=last).for_each(|position| self.lay_out_paced(schedule, &pacing, position));
            }
            _ => {}
        }
        self.end_by(self.ranges.mission().end());
    }

    /// Asserts that no instant is later than `nanos`.
    pub fn end_by(&mut self, nanos: u64) {
        for (position, time) in
            Vec::from_iter(self.timeline.moments.iter().map(|(&at, moment)| (at, moment.time)))
        {
            let is_early = self.script.compare(BinaryOp::Le, time, Term::count(nanos));
            self.assert_at(position, Term::TRUE, is_early);
        }
    }

    fn add_moment(&mut self, position: i64, moment: Moment) {
        if let Some(before) = self.timeline.moments.get(&(position - 1)).map(|before| before.time) {
            let (is_in_order, has_both) =
                (self.script.compare(BinaryOp::Le, before, moment.time), self.exists(position - 1));
            self.assert_at(position, has_both, is_in_order);
        }
        self.timeline.moments.insert(position, moment);
    }

    /// Each position is either the next of `deadlines`, or an event between the last one and that.
    /// With `has_local` it may also be another deadline there.
    fn lay_out_from_start(&mut self, schedule: &Schedule, deadlines: &[u128], has_local: bool, last: i64) {
        let nanos = |exact: u128| Term::count((exact / u128::from(schedule.parts)) as u64);
        // For each number, whether so many deadlines have passed.
        let mut passed = vec![Term::TRUE];
        for position in 0..=last {
            let (is_deadline, time) = (self.script.unknown(Type::Bool).term, self.script.unknown(NANOS).term);
            let is_local = if has_local { self.script.unknown(Type::Bool).term } else { Term::FALSE };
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
                    if has_local {
                        let is_not_before = self.script.compare(BinaryOp::Ge, time, nanos(latest));
                        is_after = self.script.ite(is_local, is_not_before, is_after);
                    }
                    at_event = self.script.and(at_event, is_after);
                }
                let is_on_time = self.script.ite(is_deadline, at_deadline, at_event);
                self.assert_at(position, is_count, is_on_time);
            }
            let due = schedule.periods.iter().map(|period| {
                let own = passed
                    .iter()
                    .zip(deadlines)
                    .filter(|(_, next)| next.is_multiple_of(period.in_parts(schedule.parts)));
                let is_next = self.script.any(own.map(|(&is_count, _)| is_count));
                self.script.and(is_deadline, is_next)
            });
            let due = due.collect();
            let is_any_deadline = self.script.or(is_deadline, is_local);
            if let Some(before) = self.timeline.moments.get(&(position - 1)).filter(|_| has_local) {
                let is_later = self.script.compare(BinaryOp::Gt, time, before.time);
                let is_in_order = self.script.or(is_any_deadline, is_later);
                self.assert_at(position, before.is_deadline, is_in_order);
            }
            self.add_moment(position, Moment { is_deadline: is_any_deadline, time, due });
            let fewer = std::iter::once(Term::FALSE).chain(passed.clone());
            let counts = fewer.zip(passed.into_iter().chain([Term::FALSE])).take(deadlines.len() + 1);
            passed = counts.map(|(fewer, same)| self.script.ite(is_deadline, fewer, same)).collect();
        }
    }

    fn lay_out_paced(&mut self, schedule: &Schedule, pacing: &Pacing, position: i64) {
        let time = self.script.unknown(NANOS).term;
        let periods = match pacing {
            Pacing::Periods(periods) => periods,
            Pacing::Local(_) => {
                let due = schedule.periods.iter().map(|_| self.script.unknown(Type::Bool).term).collect();
                return self.add_moment(position, Moment { is_deadline: Term::TRUE, time, due });
            }
            Pacing::Events(activation) => {
                let due = vec![Term::FALSE; schedule.periods.len()];
                self.add_moment(position, Moment { is_deadline: Term::FALSE, time, due });
                for group in activation.groups() {
                    let inputs: Vec<Term> =
                        group.iter().map(|&input| self.sample(input, position).is_there).collect();
                    let has_one = self.script.any(inputs);
                    self.assert_at(position, Term::TRUE, has_one);
                }
                return;
            }
        };
        let due = schedule.periods.iter().map(|&period| {
            match periods.iter().all(|own| own.is_multiple_of(period)) {
                true => Term::TRUE,
                false => self.script.unknown(Type::Bool).term,
            }
        });
        let due: Vec<Term> = due.collect();
        for (&period, &is_due) in schedule.periods.iter().zip(&due) {
            let divisors =
                schedule.periods.iter().zip(&due).filter(|(other, _)| period.is_multiple_of(**other));
            let is_late_enough = self.script.compare(BinaryOp::Ge, time, Term::count(period.whole_nanos()));
            let follows = self.script.all(divisors.map(|(_, &is_due)| is_due).chain([is_late_enough]));
            self.assert_at(position, is_due, follows);
        }
        let is_own = self.script.any(periods.iter().map(|&period| due[schedule.number(period)]));
        self.assert_at(position, Term::TRUE, is_own);
        self.add_moment(position, Moment { is_deadline: Term::TRUE, time, due });
        if let (Some(&period), 1) = (periods.first(), periods.len()) {
            self.space_by(period, schedule, position);
        }
    }

    /// Rounded down, two neighbouring deadlines lie the period's whole nanoseconds apart, or one more.
    fn space_by(&mut self, period: Period, schedule: &Schedule, position: i64) {
        let (whole, parts) = schedule.split(period);
        let (time, has_earlier) = (self.timeline.moments[&position].time, self.exists(position - 1));
        let (is_first, is_one_period) =
            (self.script.not(has_earlier), self.script.compare(BinaryOp::Eq, time, Term::count(whole)));
        self.assert_at(position, is_first, is_one_period);
        if let Some(before) = self.timeline.moments.get(&(position - 1)).map(|before| before.time) {
            let gap = self.script.define(NANOS, format!("(bvsub {time} {before})"));
            let is_spaced = self
                .script
                .within(gap, Interval::new(whole.into(), i128::from(whole) + i128::from(parts > 0)));
            self.assert_at(position, has_earlier, is_spaced);
        }
    }

    pub(super) fn instant(&mut self, instant: Instant, position: i64) -> Term {
        let moment = self.timeline.moments.get(&position);
        match (instant, moment.zip(self.model.plan.schedule.as_ref())) {
            (Instant::Time, Some((moment, _))) => moment.time,
            (Instant::IsDue(period), Some((moment, schedule))) => moment.due[schedule.number(period)],
            (Instant::Time, None) => self.script.unknown(NANOS).term,
            (Instant::IsDue(_), None) => self.script.unknown(Type::Bool).term,
        }
    }

    /// Whether `position` is of the kind, event or deadline, at which the clock of `id` is evaluated.
    pub(super) fn is_turn_of(&mut self, id: StreamId, position: i64) -> Term {
        match self.timeline.moments.get(&position).map(|moment| moment.is_deadline) {
            Some(is_deadline) if self.model.spec[id].is_periodic() => is_deadline,
            Some(is_deadline) => self.script.not(is_deadline),
            None => Term::TRUE,
        }
    }

    /// Whether a stream that the window does not define has a value.
    pub(super) fn may_be_there(&mut self, id: StreamId, position: i64) -> Term {
        match &self.timeline.focus {
            None => Term::TRUE,
            Some(Focus::Paced(Pacing::Events(activation))) if activation.implies(&Activation::of(id)) => {
                Term::TRUE
            }
            Some(_) => {
                let (is_turn, is_chosen) =
                    (self.is_turn_of(id, position), self.script.unknown(Type::Bool).term);
                self.script.and(is_turn, is_chosen)
            }
        }
    }

    pub(super) fn tracks(&self, id: StreamId) -> bool {
        self.timeline.focus.as_ref().is_some_and(|focus| focus.tracks(self.model, id))
    }

    /// The value that `id` had `back` of its own values before `position`.
    pub(super) fn earlier(&mut self, id: StreamId, back: u64, position: i64) -> Sample {
        let (key, ty) = ((id, position, back), self.model.spec[id].ty);
        if let Some(&sample) = self.timeline.earlier.get(&key) {
            return sample;
        }
        let has_room =
            if self.tracks(id) { self.exists(position.saturating_sub_unsigned(back)) } else { Term::TRUE };
        let sample = if has_room == Term::FALSE {
            Sample { is_there: Term::FALSE, value: Term::zero(ty) }
        } else if self.tracks(id) && self.defined.contains(&(id, position - 1)) {
            let last = self.sample(id, position - 1);
            let mut case = |is_fresh: bool| match (last.is_there, back - u64::from(is_fresh)) {
                (Term::Known(Value::Bool(known)), _) if known != is_fresh => last,
                (_, 0) => Sample { is_there: Term::TRUE, ..last },
                (_, back) => self.earlier(id, back, position - 1),
            };
            let (with, without) = (case(true), case(false));
            let is_there = self.script.ite(last.is_there, with.is_there, without.is_there);
            let value = self.script.ite(last.is_there, with.value, without.value);
            let lasts = self.model.spec[id].table.map_or(Term::TRUE, |table| self.lasts(table, position));
            Sample { is_there: self.script.all([has_room, is_there, lasts]), value }
        } else {
            let is_there = self.script.unknown(Type::Bool).term;
            let is_old = self.model.spec[id].table.map_or(Term::TRUE, |table| self.is_old(table, position));
            let sample = Sample {
                is_there: self.script.all([has_room, is_there, is_old]),
                value: self.script.unknown(ty).term,
            };
            self.add_free(key, sample);
            sample
        };
        self.timeline.earlier.insert(key, sample);
        sample
    }

    /// A stream that has had some number of values has had fewer too.
    fn add_free(&mut self, key @ (id, position, _): (StreamId, i64, u64), sample: Sample) {
        let nearer =
            self.timeline.free.range((id, position, 0)..key).next_back().map(|(_, &nearer)| (sample, nearer));
        let further = self
            .timeline
            .free
            .range(key..=(id, position, u64::MAX))
            .next()
            .map(|(_, &further)| (further, sample));
        nearer
            .into_iter()
            .chain(further)
            .for_each(|(far, near)| self.script.assert_if(far.is_there, near.is_there));
        self.timeline.free.insert(key, sample);
    }

    /// `now() / unit` as a value of `ty`. It never falls, which the solver would take long to find.
    pub(super) fn stamp(&mut self, position: i64, unit: u64, ty: Type) -> Term {
        if let Some(&stamp) = self.timeline.stamps.get(&(unit, ty)).and_then(|stamps| stamps.get(&position)) {
            return stamp;
        }
        let mut stamp = self.instant(Instant::Time, position);
        if unit > 1 {
            let (divide, likely) = (
                Operator::binary(BinaryOp::Div, NANOS, NANOS),
                [Interval::of(IntType::UInt64), Interval::point(unit.into())],
            );
            stamp = self.script.apply(divide, [stamp, Term::count(unit)], &[likely], self.precision).value;
        }
        stamp = self
            .script
            .apply(Operator::unary(UnaryOp::Cast, NANOS, ty), [stamp; 2], &[], self.precision)
            .value;
        let stamps = self.timeline.stamps.entry((unit, ty)).or_default();
        let earlier =
            stamps.range(..position).next_back().map(|(&at, &earlier)| [(at, earlier), (position, stamp)]);
        let later = stamps.range(position..).next().map(|(&at, &later)| [(position, stamp), (at, later)]);
        stamps.insert(position, stamp);
        for [(first, earlier), (second, later)] in earlier.into_iter().chain(later) {
            let (has_both, is_in_order) =
                (self.exists(first), self.script.compare(BinaryOp::Le, earlier, later));
            self.assert_at(second, has_both, is_in_order);
        }
        stamp
    }
}
