//! The deadlines of a timed spec.

use super::strategy::ProofMethod;
use crate::diagnostic::Diagnostic;
use crate::ir::{Pacing, Period, Spec, TableId, TimerId};
use std::ops::Range;

/// More timers than this lie in groups. See [`Schedule::timer_groups`].
const MOST_UNGROUPED_TIMERS: usize = 16;

#[derive(Clone, Debug)]
pub struct Schedule {
    /// The periods that count from the start, each once and the shortest first.
    pub periods: Vec<Period>,
    /// For each table, the periods that count from a spawn, in the same order.
    pub local: Vec<Vec<Period>>,
    /// The number of the spec's timers.
    pub timers: usize,
    /// Every deadline is a whole number of these parts of a nanosecond, so none is rounded and none drifts.
    pub parts: u64,
    /// Whether code may rely on one period dividing another. Only a proof by contracts knows that.
    pub relates_periods: bool,
}

impl Schedule {
    pub(super) fn of(spec: &Spec, proof_method: ProofMethod) -> Result<Self, Box<Diagnostic>> {
        let mut schedule = Self {
            periods: Vec::new(),
            local: vec![Vec::new(); spec.tables.len()],
            timers: spec.timers.len(),
            parts: 1,
            relates_periods: proof_method == ProofMethod::Contracts,
        };
        for stream in &spec.streams {
            let (periods, table) = match stream.clock.as_ref().map(|clock| &clock.pacing) {
                Some(Pacing::Periods(periods)) => (periods, None),
                Some(Pacing::Local(periods)) if stream.table.is_some() => (periods, stream.table),
                _ => continue,
            };
            for &period in periods {
                schedule.parts = period.refine(schedule.parts).ok_or_else(|| {
                    let message = "with the periods before it, this one is past the limit of 2^62 parts of a nanosecond";
                    Diagnostic::error(stream.span, message).help("use periods that are whole nanoseconds, such as `@33ms`")
                })?;
                table.map_or(&mut schedule.periods, |table| &mut schedule.local[table.0]).push(period);
            }
        }
        for periods in schedule.local.iter_mut().chain([&mut schedule.periods]) {
            periods.sort_by_key(|period| period.in_parts(schedule.parts));
            periods.dedup();
        }
        Ok(schedule)
    }

    /// The place in [`Self::periods`] of one of them.
    pub fn number(&self, period: Period) -> usize {
        self.periods.partition_point(|other| other.in_parts(self.parts) < period.in_parts(self.parts))
    }

    /// The place in [`Self::local`] of one of a table's periods.
    pub fn local_number(&self, table: TableId, period: Period) -> usize {
        self.local[table.0].partition_point(|other| other.in_parts(self.parts) < period.in_parts(self.parts))
    }

    pub fn has_local_periods(&self) -> bool {
        self.local.iter().any(|periods| !periods.is_empty())
    }

    pub fn has_periods(&self) -> bool {
        !self.periods.is_empty() || self.has_local_periods()
    }

    pub fn has_timers(&self) -> bool {
        self.timers > 0
    }

    /// Whether the monitor keeps a time before which no timer runs out, which spares an event a look at each.
    pub fn has_timer_bound(&self) -> bool {
        self.timers > 1
    }

    /// The numbers of the timers in each group that has a bound of its own. With few timers there is none.
    ///
    /// Where one timer is started again and again, the search for the first then looks only at its group.
    pub fn timer_groups(&self) -> Vec<Range<usize>> {
        let size = self.timers_in_a_group();
        let starts = (0..self.timers).step_by(size).filter(|_| self.timers > MOST_UNGROUPED_TIMERS);
        starts.map(|start| start..self.timers.min(start + size)).collect()
    }

    fn timers_in_a_group(&self) -> usize {
        self.timers.isqrt().max(MOST_UNGROUPED_TIMERS / 2)
    }

    /// The place in [`Self::timer_groups`] of a timer's group.
    pub fn group_of(&self, timer: TimerId) -> Option<usize> {
        (self.timers > MOST_UNGROUPED_TIMERS).then(|| timer.0 / self.timers_in_a_group())
    }

    pub fn has_deadlines(&self) -> bool {
        self.has_periods() || self.has_timers()
    }

    /// The whole nanoseconds of a period or a window's tail, and the parts that are left.
    pub fn split(&self, length: Period) -> (u64, u64) {
        (length.whole_nanos(), (length.in_parts(self.parts) % u128::from(self.parts)) as u64)
    }

    /// Whether any deadline falls between two nanoseconds.
    pub fn has_fractions(&self) -> bool {
        self.parts > 1
    }

    /// The monitor's `Timeline`: the last instant, each period's next deadline and the earliest of several, and
    /// each timer and their bounds.
    pub fn bytes(&self) -> u64 {
        let periods = self.periods.len() as u64 + u64::from(self.has_local_periods());
        let words = 1 + u64::from(self.has_fractions());
        let timers = (self.timers + self.timer_groups().len()) as u64 + u64::from(self.has_timer_bound());
        8 * (1 + u64::from(self.has_deadlines()) + words * (periods + u64::from(periods > 1)) + timers)
    }
}
