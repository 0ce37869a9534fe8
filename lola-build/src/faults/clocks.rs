//! What the clocks of a timed spec say about each other. In an untimed spec all streams have the same clock.
//!
//! What is said of the streams of a table is said of one instance.

use super::range::{MOST_VALUES, Population};
use super::shape::Shape;
use super::trace::Trace;
use crate::ir::{
    Access, Activation, BinaryOp, Expr, ExprKind, Extent, InstantKind, Pacing, Period, Spec, StreamId,
    TableId, Value, Window, WindowClock, WindowId,
};
use crate::plan::{Mission, Plan};
use std::collections::{BTreeSet, HashMap};

pub struct ClockRelations {
    /// The pacing of each stream. `Local` with no periods stands for a stream that may be due at any deadline.
    pacings: Vec<Pacing>,
    /// For each stream, the [`Conjunct`]s of its clock, as numbers. Equal conjuncts have the same number.
    conjuncts: Vec<BTreeSet<usize>>,
    /// For each window, the most values that it can hold, and its panes.
    populations: Vec<Population>,
    periods: BTreeSet<Period>,
    local_periods: BTreeSet<Period>,
    /// Whether an event without values, at a deadline's time, could come before it or change a stream.
    needs_gap: bool,
    has_signals: bool,
    /// Whether some deadline falls between two whole nanoseconds.
    pub has_fractions: bool,
}

/// One of the conditions that must all hold for a stream to get a value.
#[derive(PartialEq, Eq, Hash)]
enum Conjunct {
    HasInput(StreamId),
    InstanceExists(TableId),
    /// Only a signal needs these two, as the pacing of any other stream says which it is.
    IsEvent,
    IsDeadline,
    Condition(Shape),
}

impl ClockRelations {
    pub fn new(spec: &Spec, plan: &Plan) -> Self {
        let pacings = spec.iter().map(|(id, stream)| match &stream.clock {
            Some(clock) if clock.pacing == Pacing::Periods([].into()) => Pacing::Local([].into()),
            Some(clock) => clock.pacing.clone(),
            None => Pacing::Events(if spec.is_timed { Activation::of(id) } else { Activation::default() }),
        });
        let pacings: Vec<Pacing> = pacings.collect();
        let mut conjuncts = vec![BTreeSet::new(); pacings.len()];
        let mut numbers = HashMap::new();
        for &id in plan.layers.iter().flatten().filter(|_| spec.is_timed) {
            let mut number = |conjunct: Conjunct| {
                let next = numbers.len();
                *numbers.entry(conjunct).or_insert(next)
            };
            let mut own =
                BTreeSet::from_iter(spec[id].clock.is_none().then(|| number(Conjunct::HasInput(id))));
            own.extend(spec[id].table.map(|table| number(Conjunct::InstanceExists(table))));
            let mut pending: Vec<&Expr> = spec[id].clock.iter().map(|clock| &clock.condition).collect();
            while let Some(expr) = pending.pop() {
                match &expr.kind {
                    ExprKind::Literal(Value::Bool(true)) => {}
                    ExprKind::Access(other, Access::IsFresh) if !conjuncts[other.0].is_empty() => {
                        own.extend(&conjuncts[other.0]);
                        let kinds = [
                            (InstantKind::Deadline, Conjunct::IsEvent),
                            (InstantKind::Event, Conjunct::IsDeadline),
                        ];
                        for (kind, is_other_kind) in kinds {
                            if spec[id].takes_part_in(kind) && !spec[*other].takes_part_in(kind) {
                                own.insert(number(is_other_kind));
                            }
                        }
                    }
                    ExprKind::Chain(first, links) if links.iter().all(|link| link.op == BinaryOp::And) => {
                        pending.extend(links.iter().map(|link| &link.operand).chain([&**first]));
                    }
                    _ => _ = own.insert(number(Conjunct::Condition(Shape::of(spec, spec[id].table, expr)))),
                }
            }
            conjuncts[id.0] = own;
        }
        let populations = spec.windows.iter().zip(&plan.fold_of).map(|(window, &fold)| {
            let (most, nanos) = match (window.extent, &pacings[window.stream.0]) {
                (Extent::Values(count), _) => (count, u64::MAX),
                (Extent::Time { nanos, .. }, Pacing::Periods(periods) | Pacing::Local(periods))
                    if !periods.is_empty() =>
                {
                    // One from a local clock also has the instant of the spawn, at its very edge.
                    let edge = u64::from(window.clock != WindowClock::Global);
                    (deadlines_in(periods, nanos).saturating_add(edge), nanos)
                }
                (Extent::Time { nanos, .. }, _) => (MOST_VALUES, nanos),
            };
            Population { most: most.min(MOST_VALUES), panes: plan.folds[fold].shape.panes(), nanos }
        });
        let schedule = plan.schedule.as_ref();
        let has_fractions = schedule.is_some_and(|schedule| schedule.has_fractions());
        Self {
            populations: populations.collect(),
            periods: schedule.iter().flat_map(|schedule| &schedule.periods).copied().collect(),
            local_periods: schedule.iter().flat_map(|schedule| &schedule.local).flatten().copied().collect(),
            has_fractions,
            has_signals: pacings.contains(&Pacing::Signal),
            needs_gap: has_fractions || pacings.contains(&Pacing::Events(Activation::default())),
            pacings,
            conjuncts,
        }
    }

    pub fn pacing(&self, id: StreamId) -> &Pacing {
        &self.pacings[id.0]
    }

    /// Whether each instant of the pacing of `id` is one of `other`. A local `other` stands for all deadlines, and
    /// that of a signal for all instants.
    pub fn is_paced_within(&self, id: StreamId, other: &Pacing) -> bool {
        match (self.pacing(id), other) {
            (Pacing::Events(own), Pacing::Events(other)) => own.implies(other),
            (Pacing::Periods(own), Pacing::Periods(others)) => {
                own.iter().all(|period| others.iter().any(|&other| period.is_multiple_of(other)))
            }
            (own, Pacing::Local(_)) => own.is_periodic(),
            (_, Pacing::Signal) => true,
            (_, Pacing::Events(_) | Pacing::Periods(_)) => false,
        }
    }

    pub fn is_local(&self, id: StreamId) -> bool {
        matches!(self.pacing(id), Pacing::Local(_))
    }

    /// Whether the clock of `id` implies that of `other`, so that `other` has a value wherever `id` has one.
    pub fn implies(&self, id: StreamId, other: StreamId) -> bool {
        let is_other_evaluated = match (self.pacing(id), self.pacing(other)) {
            (_, Pacing::Signal) => true,
            (Pacing::Signal, _) => false,
            (own, others) => own.is_periodic() == others.is_periodic(),
        };
        is_other_evaluated && self.conjuncts[other.0].is_subset(&self.conjuncts[id.0])
    }

    /// A guess at [`Self::implies`], which also accepts an unfiltered `other` with a faster period.
    pub fn seems_to_imply(&self, id: StreamId, other: StreamId) -> bool {
        self.implies(id, other)
            || (*self.pacing(other) != Pacing::Signal
                && self.is_paced_within(id, self.pacing(other))
                && self.conjuncts[other.0].len() == 1)
    }

    pub fn have_the_same_instants(&self, a: StreamId, b: StreamId) -> bool {
        self.implies(a, b) && self.implies(b, a)
    }

    /// Whether `wider`, read at the same instant, holds at least as many values as `window`.
    pub fn holds_at_least(&self, wider: &Window, window: &Window) -> bool {
        match (wider.extent, window.extent) {
            (Extent::Time { nanos: longer, .. }, Extent::Time { nanos, .. }) => {
                longer >= nanos && wider.clock == window.clock && self.implies(window.stream, wider.stream)
            }
            _ => false,
        }
    }

    /// Whether the two, read at the same instant, hold equally many values.
    pub fn are_equally_many(&self, a: &Window, b: &Window) -> bool {
        ((a.extent, a.clock) == (b.extent, b.clock) && self.have_the_same_instants(a.stream, b.stream))
            || (self.holds_at_least(a, b) && self.holds_at_least(b, a))
    }

    pub fn population(&self, window: WindowId, mission: Mission) -> Population {
        let population = self.populations[window.0];
        population.at_most(mission.steps.unwrap_or(u64::MAX))
    }

    /// The global periods of those of `streams` that have some.
    pub fn periods(&self, streams: &BTreeSet<StreamId>) -> BTreeSet<Period> {
        let periods = streams.iter().filter_map(|&id| match self.pacing(id) {
            Pacing::Periods(periods) => Some(periods),
            Pacing::Events(_) | Pacing::Local(_) | Pacing::Signal => None,
        });
        periods.flatten().copied().collect()
    }

    /// The longest global or local period of `streams`, in whole nanoseconds. 0 if they have none.
    pub fn longest_period(&self, streams: &BTreeSet<StreamId>) -> u64 {
        let periods = streams.iter().filter_map(|&id| match self.pacing(id) {
            Pacing::Periods(periods) | Pacing::Local(periods) => Some(periods),
            Pacing::Events(_) | Pacing::Signal => None,
        });
        periods.flatten().map(|period| period.whole_nanos()).max().unwrap_or(0)
    }

    /// At most how many steps of `mission` evaluate any of `streams`. `None` if nothing limits that.
    pub fn most_steps(&self, streams: &BTreeSet<StreamId>, mission: Mission) -> Option<u64> {
        let global = deadlines_until(&self.periods(streams), mission.end());
        let deadlines = streams.iter().try_fold(global, |sum, &id| match self.pacing(id) {
            Pacing::Periods(_) => Some(sum),
            Pacing::Local(periods) if !periods.is_empty() => {
                sum.checked_add(deadlines_until(periods, mission.end()))
            }
            Pacing::Local(_) | Pacing::Events(_) | Pacing::Signal => None,
        });
        deadlines.filter(|&count| count < u64::MAX).into_iter().chain(mission.steps).min()
    }

    /// At most how many deadlines the periods make up to the time `nanos`, with one local clock.
    pub fn deadlines(&self, nanos: u64) -> usize {
        let [global, local] =
            [&self.periods, &self.local_periods].map(|periods| deadlines_until(periods, nanos));
        global.saturating_add(local).try_into().unwrap_or(usize::MAX)
    }

    /// At least how many steps come before any instant that is later than `nanos`.
    pub fn least_steps(&self, nanos: u64) -> u64 {
        self.periods.iter().map(|period| period.divide(nanos).0).max().unwrap_or(0)
    }

    /// At most how many instants a run on `trace` has, with one local clock and apart from those of timers.
    pub fn instants(&self, trace: &Trace) -> usize {
        self.deadlines(trace.end()).saturating_add(trace.steps)
    }

    /// Makes a timed `trace` last through the deadline at `nanos`, with an event that has no values.
    pub fn extend_through(&self, trace: &mut Trace, nanos: u64) {
        // As the first instant, that event would evaluate every signal before the deadline does.
        let needs_gap = self.needs_gap || (self.has_signals && trace.steps == 0);
        trace.push(nanos.saturating_add(needs_gap.into()), |_| None);
    }
}

/// The periods whose deadlines are not all those of another.
fn independent(periods: &BTreeSet<Period>) -> impl Iterator<Item = Period> {
    let is_covered =
        |period: Period| periods.iter().any(|&other| other != period && period.is_multiple_of(other));
    periods.iter().copied().filter(move |&period| !is_covered(period))
}

/// The most deadlines that a half-open interval of `nanos` nanoseconds can hold.
fn deadlines_in(periods: &BTreeSet<Period>, nanos: u64) -> u64 {
    let counts = independent(periods).map(|period| period.divide(nanos));
    counts.fold(0, |sum, (whole, rest)| sum.saturating_add(whole).saturating_add(rest.is_some().into()))
}

/// The most deadlines whose times, rounded down, are at most `nanos`.
fn deadlines_until(periods: &BTreeSet<Period>, nanos: u64) -> u64 {
    let counts = independent(periods).map(|period| period.divide(nanos.saturating_add(1)));
    counts.fold(0, |sum, (whole, rest)| sum.saturating_add(whole - u64::from(rest.is_none())))
}
