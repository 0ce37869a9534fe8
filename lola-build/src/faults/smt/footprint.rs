//! Chooses the values that an unrolling defines.

use crate::faults::claim::Claim;
use crate::faults::model::SpecModel;
use crate::ir::{Access, ExprKind, Extent, InstantKind, Pacing, Period, StreamId, TimerId};
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::ops::RangeInclusive;

/// An unrolling defines no more values once their expressions have this many nodes.
const MOST_NODES: usize = 50_000;
/// The most values of a discrete window or a future operator that are spelt out. Of a longer window only the range is
/// known, unless the unrolling has the whole trace.
pub const MOST_MEMBERS: u64 = 32;

/// A stream at a position.
pub type StreamAt = (StreamId, i64);

/// The positions that a trace surely has, and those that it may have.
#[derive(Clone, Debug)]
pub struct TraceExtent {
    pub certain: RangeInclusive<i64>,
    pub possible: RangeInclusive<i64>,
}

impl TraceExtent {
    /// Any position of any trace.
    pub const ANYWHERE: Self = Self { certain: 0..=0, possible: i64::MIN..=i64::MAX };

    /// The extent of a trace that starts at 0 and has a length in `steps`.
    pub fn start_of(steps: RangeInclusive<usize>) -> Self {
        Self { certain: 0..=*steps.start() as i64 - 1, possible: 0..=*steps.end() as i64 - 1 }
    }

    pub fn is_at_the_start(&self) -> bool {
        *self.possible.start() == 0
    }
}

/// What an unrolling covers. A *hop* is an access from one position to another.
pub struct Footprint<'a> {
    pub extent: TraceExtent,
    /// The values to define, each with the hops that it counts as. The first is what the question is about.
    pub roots: Vec<(StreamAt, usize)>,
    /// What the roots depend on is defined too, up to this many hops to another position.
    pub hops: usize,
    /// The assumptions that are taken to hold.
    pub assumptions: &'a [StreamId],
    /// Claims that order two streams. An unrolling that has the left stream of one takes in the right stream too.
    pub ties: &'a [Claim],
}

/// Which instants of a timed spec are positions.
pub enum Focus {
    /// From the start of the trace, every event and each deadline of these periods. No other deadline changes what is
    /// asked, unless there are `others`.
    Start { periods: BTreeSet<Period>, others: OtherDeadlines },
    /// The instants of one pacing. Between two of them, anything may happen to a stream with another pacing. A local
    /// pacing stands for all deadlines, and that of a signal for all instants.
    Paced(Pacing),
}

/// The deadlines that are positions besides those of the periods in focus.
#[derive(Clone, PartialEq, Eq)]
pub enum OtherDeadlines {
    None,
    /// Those of local clocks are, and any other may be.
    Any,
    /// Those of these timers are. Any other may be too, as the monitor's first instant evaluates every signal.
    OfSignals(BTreeSet<TimerId>),
}

impl Focus {
    /// Whether `id` has no values between the positions.
    pub fn tracks(&self, model: &SpecModel, id: StreamId) -> bool {
        match self {
            Self::Start { others, .. } if model.clocks.is_local(id) => *others == OtherDeadlines::Any,
            Self::Start { others, .. } if model.spec[id].is_signal() => *others != OtherDeadlines::None,
            Self::Start { periods, .. } if model.spec[id].is_periodic() => {
                model.clocks.is_paced_within(id, &Pacing::Periods(periods.clone()))
            }
            Self::Start { .. } => true,
            Self::Paced(pacing) => model.clocks.is_paced_within(id, pacing),
        }
    }

    /// Whether `id` can have a value at a position.
    fn admits(&self, model: &SpecModel, id: StreamId) -> bool {
        match self {
            Self::Start { .. } | Self::Paced(Pacing::Signal) => true,
            Self::Paced(Pacing::Events(_)) => model.spec[id].takes_part_in(InstantKind::Event),
            Self::Paced(Pacing::Periods(_) | Pacing::Local(_)) => {
                model.spec[id].takes_part_in(InstantKind::Deadline)
            }
        }
    }
}

impl Footprint<'_> {
    /// Which instants are positions. `None` unless the spec is timed.
    pub fn focus(&self, model: &SpecModel) -> Option<Focus> {
        let mut streams = self.roots.iter().map(|&((id, _), _)| id).peekable();
        let &subject = streams.peek().filter(|_| model.spec.is_timed)?;
        Some(match self.extent.is_at_the_start() {
            true => {
                let cone = model.cone(streams);
                let others = if cone.iter().any(|&id| model.clocks.is_local(id)) {
                    OtherDeadlines::Any
                } else if model.has_signal(&cone) {
                    OtherDeadlines::OfSignals(model.timers_of(&cone))
                } else {
                    OtherDeadlines::None
                };
                Focus::Start { periods: model.clocks.periods(&cone), others }
            }
            false => Focus::Paced(model.clocks.pacing(subject).clone()),
        })
    }

    /// The values to define, nearest first: the roots, what they read, and the assumptions on that.
    pub fn select(&self, model: &SpecModel, focus: Option<&Focus>) -> BTreeSet<StreamAt> {
        let mut ties: HashMap<StreamId, Vec<StreamId>> = HashMap::new();
        for claim in self.ties {
            if let Claim::Ordered { left, right, offset: 0, .. } = *claim {
                ties.entry(left).or_default().push(right);
            }
        }
        let mut queues = vec![VecDeque::new(); self.hops + 2];
        self.roots.iter().for_each(|&(stream_at, hops)| queues[hops.min(self.hops)].push_back(stream_at));
        let mut selected = BTreeSet::new();
        let mut nodes = 0;
        for hops in 0..=self.hops {
            while let Some((id, position)) = queues[hops].pop_front() {
                if nodes > MOST_NODES
                    || !self.extent.possible.contains(&position)
                    || focus.is_some_and(|focus| !focus.admits(model, id))
                    || !selected.insert((id, position))
                {
                    continue;
                }
                nodes += model.size_of(id);
                let tied = ties.get(&id).into_iter().flatten().map(|&other| (other, 0));
                for (next, offset) in self.neighbours(model, focus, id).into_iter().chain(tied) {
                    queues[hops + usize::from(offset != 0)].push_back((next, position + offset));
                }
            }
        }
        selected
    }

    /// The streams that constrain a value of `id`, each with its offset from that value.
    fn neighbours(&self, model: &SpecModel, focus: Option<&Focus>, id: StreamId) -> Vec<StreamAt> {
        let read = model.reads(id).iter().map(|edge| (edge.stream, edge.offset));
        let assuming = model.readers(id).iter().filter(|edge| model.assumed.contains(&edge.reader));
        let near = read.chain(assuming.map(|edge| (edge.reader, -edge.offset)));
        let windows = model.windows_of(id).iter().map(|window| &model.spec.windows[window.0]);
        let Some(focus) = focus else {
            let members = windows.flat_map(|window| {
                let Extent::Values(count) = window.extent else { return Vec::new() };
                let known = if self.extent.is_at_the_start() { count.min(self.hops as u64) } else { count };
                let earlier =
                    1..if self.extent.is_at_the_start() || count <= MOST_MEMBERS { known as i64 } else { 1 };
                earlier.map(|back| (window.stream, -back)).collect()
            });
            let outlook = model.spec[id].expr.iter().flat_map(|expr| match expr.kind {
                ExprKind::Access(read, Access::Ahead(bound)) => {
                    Vec::from_iter((0..=bound.min(MOST_MEMBERS) as i64).map(|offset| (read, offset)))
                }
                _ => Vec::new(),
            });
            return near.chain(members).chain(outlook).collect();
        };
        // An earlier value of a timed stream may stem from any earlier position. And any assumption may limit a
        // window's count.
        let earlier = focus.tracks(model, id).then_some((id, -1));
        let limits = self.assumptions.iter().filter(|_| !model.windows_of(id).is_empty());
        near.map(|(other, _)| other)
            .chain(limits.copied())
            .chain(model.controllers_of(id))
            .map(|other| (other, 0))
            .chain(earlier)
            .collect()
    }
}
