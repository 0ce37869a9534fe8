//! The deadlines of a spec, from its periods alone. Times are exact, in parts of a nanosecond.

use crate::ir::{Pacing, Period};
use crate::plan::Analysis;
use crate::prove::logic::{Sample, Term, Terms};
use std::collections::BTreeSet;

pub struct Deadlines {
    /// The shortest first.
    pub periods: Vec<Period>,
    pub parts: u64,
    /// Those that count from a spawn.
    local: BTreeSet<Period>,
}

/// Where a window over time lies on the deadlines of `period`.
#[derive(Clone, Copy)]
pub struct Reach {
    period: i128,
    duration: i128,
}

impl Deadlines {
    pub fn of(analysis: &Analysis) -> Self {
        let (mut periods, mut local) = (BTreeSet::new(), BTreeSet::new());
        for clock in analysis.spec.streams.iter().filter_map(|stream| stream.clock.as_ref()) {
            match &clock.pacing {
                Pacing::Periods(own) => periods.extend(own),
                Pacing::Local(own) => local.extend(own),
                Pacing::Events(_) => {}
            }
        }
        // A spec whose periods need more parts is refused before it has a plan.
        let parts = periods
            .iter()
            .chain(&local)
            .fold(1, |parts, period: &Period| period.refine(parts).unwrap_or(parts));
        let mut periods = Vec::from_iter(periods);
        periods.sort_by_key(|period| period.in_parts(parts));
        Self { periods, parts, local }
    }

    pub fn exist(&self) -> bool {
        !self.periods.is_empty() || !self.local.is_empty()
    }

    /// Whether any lies before the end of time.
    pub fn ever_come(&self) -> bool {
        self.all().any(|period| period.whole_nanos() < u64::MAX)
    }

    pub fn all(&self) -> impl Iterator<Item = &Period> {
        self.periods.iter().chain(&self.local)
    }

    pub fn length(&self, period: Period) -> i128 {
        period.in_parts(self.parts) as i128
    }

    pub fn exact(&self, terms: &mut Terms, nanos: Term) -> Term {
        terms.times(nanos, self.parts.into())
    }

    /// The next deadline of each period, after so many of each.
    pub fn next(&self, terms: &mut Terms, counts: &[Term]) -> Vec<Term> {
        let each = self.periods.iter().zip(counts).map(|(&period, &count)| {
            let one = terms.wide(1);
            let number = terms.add(count, one);
            terms.times(number, self.length(period))
        });
        each.collect()
    }

    /// The earliest deadline after so many of each period, or without periods the end of time.
    pub fn first(&self, terms: &mut Terms, counts: &[Term]) -> Term {
        let first = self.next(terms, counts).into_iter().reduce(|first, next| {
            let is_earlier = terms.less(next, first);
            terms.ite(is_earlier, next, first)
        });
        first.unwrap_or_else(|| self.end(terms))
    }

    /// No deadline comes at or after this.
    pub fn end(&self, terms: &mut Terms) -> Term {
        terms.wide(i128::from(u64::MAX) * i128::from(self.parts))
    }

    /// Whether `exact`, rounded down, is `nanos`.
    pub fn rounds_down(&self, terms: &mut Terms, exact: Term, nanos: Term) -> Term {
        let after = terms.offset(nanos, 1);
        let [start, end] = [nanos, after].map(|nanos| self.exact(terms, nanos));
        let bounds = [terms.at_most(start, exact), terms.less(exact, end)];
        terms.all(bounds)
    }

    pub fn reach(&self, period: Period, nanos: u64) -> Reach {
        Reach { period: self.length(period), duration: i128::from(nanos) * i128::from(self.parts) }
    }
}

impl Reach {
    pub fn panes(self) -> u64 {
        (self.duration / self.period) as u64
    }

    pub fn has_tail(self) -> bool {
        self.tail() > 0
    }

    pub fn tail(self) -> i128 {
        self.duration % self.period
    }

    /// Whether the panes that end with number `end` hold `sample`, which came at `exact`, just if that lies
    /// in `(T - D, T]` for the time `T` of deadline number `end`.
    pub fn covers_exactly(self, terms: &mut Terms, sample: Sample, exact: Term, end: Term) -> Term {
        let before = terms.offset(end, -i128::from(self.panes()));
        let whole = [terms.less(before, sample.pane), terms.at_most(sample.pane, end)];
        let tail = [terms.equal(before, sample.pane), sample.is_in_tail];
        let (whole, tail) = (terms.all(whole), terms.all(tail));
        let (now, duration) = (terms.times(end, self.period), terms.wide(self.duration));
        let start = terms.subtract(now, duration);
        let within = [terms.less(start, exact), terms.at_most(exact, now)];
        let (is_held, is_within) = (terms.or(whole, tail), terms.all(within));
        terms.equal(is_held, is_within)
    }
}
