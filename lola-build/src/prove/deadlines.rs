//! The deadlines of a spec, from its periods and timers alone. Times are exact, in parts of a nanosecond.

use crate::ir::{Pacing, Period, Spec};
use crate::prove::logic::{Sample, Term, Terms};

pub struct Deadlines {
    /// The periods of the monitor's own clock, the shortest first.
    pub periods: Vec<Period>,
    /// For each table, the periods that count from a spawn, the shortest first.
    pub local: Vec<Vec<Period>>,
    pub timers: usize,
    /// The number of parts in a nanosecond, such that each period is a whole number of parts.
    pub parts: u64,
}

/// How a window over time divides into panes of one period. Both lengths are in parts of a nanosecond.
#[derive(Clone, Copy)]
pub struct PaneLayout {
    period: i128,
    duration: i128,
}

impl Deadlines {
    pub fn of(spec: &Spec) -> Self {
        let mut periods: Vec<Period> = Vec::new();
        let mut local = vec![Vec::new(); spec.tables.len()];
        for stream in &spec.streams {
            match (stream.clock.as_ref().map(|clock| &clock.pacing), stream.table) {
                (Some(Pacing::Periods(own)), _) => periods.extend(own),
                (Some(Pacing::Local(own)), Some(table)) => local[table.0].extend(own),
                // The checker gives a local pacing only to a stream of a table.
                (Some(Pacing::Local(_) | Pacing::Events(_) | Pacing::Signal) | None, _) => {}
            }
        }
        // A spec whose periods need more parts is refused before it has a plan.
        let all = periods.iter().chain(local.iter().flatten());
        let parts = all.fold(1, |parts, period| period.refine(parts).unwrap_or(parts));
        for of_one_clock in local.iter_mut().chain([&mut periods]) {
            of_one_clock.sort_by_key(|period| period.in_parts(parts));
            of_one_clock.dedup();
        }
        Self { periods, local, timers: spec.timers.len(), parts }
    }

    pub fn exist(&self) -> bool {
        self.timers > 0 || self.all_periods().next().is_some()
    }

    /// Whether any deadline can lie before the end of time.
    pub fn ever_come(&self) -> bool {
        self.timers > 0 || self.all_periods().any(|period| period.whole_nanos() < u64::MAX)
    }

    pub fn all_periods(&self) -> impl Iterator<Item = &Period> {
        self.periods.iter().chain(self.local.iter().flatten())
    }

    /// A period in parts of a nanosecond.
    pub fn length(&self, period: Period) -> i128 {
        period.in_parts(self.parts) as i128
    }

    pub fn exact(&self, terms: &mut Terms, nanos: Term) -> Term {
        terms.times(nanos, self.parts.into())
    }

    /// The exact time of the next deadline of each period, if each has had the number in `counts`.
    pub fn next(&self, terms: &mut Terms, counts: &[Term]) -> Vec<Term> {
        let each = self.periods.iter().zip(counts).map(|(&period, &count)| {
            let one = terms.wide(1);
            let number = terms.add(count, one);
            terms.times(number, self.length(period))
        });
        each.collect()
    }

    /// The exact end of time. No deadline comes at or after it.
    pub fn end(&self, terms: &mut Terms) -> Term {
        terms.wide(i128::from(u64::MAX) * i128::from(self.parts))
    }

    /// Whether the deadline that a monitor has `kept` is the `exact` one, or neither ever comes.
    pub fn stands_for(&self, terms: &mut Terms, kept: Term, exact: Term) -> Term {
        let end = self.end(terms);
        let comes = terms.less(exact, end);
        let is_same = terms.equal(kept, exact);
        let never_comes = terms.at_most(end, kept);
        terms.ite(comes, is_same, never_comes)
    }

    /// Whether `exact`, rounded down, is `nanos`.
    pub fn rounds_down(&self, terms: &mut Terms, exact: Term, nanos: Term) -> Term {
        let after = terms.offset(nanos, 1);
        let [start, end] = [nanos, after].map(|nanos| self.exact(terms, nanos));
        let bounds = [terms.at_most(start, exact), terms.less(exact, end)];
        terms.all(bounds)
    }

    pub fn pane_layout(&self, period: Period, nanos: u64) -> PaneLayout {
        PaneLayout { period: self.length(period), duration: i128::from(nanos) * i128::from(self.parts) }
    }
}

impl PaneLayout {
    pub fn panes(self) -> u64 {
        (self.duration / self.period) as u64
    }

    pub fn period(self) -> i128 {
        self.period
    }

    pub fn has_tail(self) -> bool {
        self.tail() > 0
    }

    /// What is left of the duration after its whole panes. The window covers this much of the pane before them.
    pub fn tail(self) -> i128 {
        self.duration % self.period
    }

    /// Whether the panes that end with number `end` hold `sample`, which came at `exact`, just if that lies
    /// in `(T - D, T]` for the time `T` of deadline number `end`.
    pub fn covers_exactly(self, terms: &mut Terms, sample: Sample, exact: Term, end: Term) -> Term {
        let before = terms.offset(end, -i128::from(self.panes()));
        let whole = [terms.less(before, sample.pane), terms.at_most(sample.pane, end)];
        let tail = [terms.equal(before, sample.pane), sample.is_in_tail];
        let whole = terms.all(whole);
        let tail = terms.all(tail);
        let now = terms.times(end, self.period);
        let duration = terms.wide(self.duration);
        let start = terms.subtract(now, duration);
        let within = [terms.less(start, exact), terms.at_most(exact, now)];
        let is_held = terms.or(whole, tail);
        let is_within = terms.all(within);
        terms.equal(is_held, is_within)
    }
}
