//! Which clauses an instant paces. Nothing is inferred ahead: a clause without `@` is due when all that it reads is.

use crate::model::{Expr, Pacing, Period, Place, Purpose, Role, Spec, lcm};
use std::convert::identity;

pub struct Pacings<'a> {
    spec: &'a Spec,
    /// Exact times are counted in parts of a nanosecond, so many that every period is whole.
    pub parts: u128,
    /// By stream and clause, the streams that it or its operands read synchronously.
    pub reads: Vec<Vec<Vec<usize>>>,
    /// By stream and clause, whether the clause is periodic.
    is_periodic: Vec<Vec<bool>>,
    /// By stream and clause, whether the clause's period counts from a spawn.
    pub is_local: Vec<Vec<bool>>,
    /// Whether two streams with one `spawn` have different capacities.
    pub has_unequal_capacities: bool,
    /// Each spawned stream that a value or an operand reads synchronously, where its instance may have no value.
    pub uncertain: Vec<(Place, usize)>,
}

/// An instant, as seen by the instances that were spawned at one time.
pub struct View {
    time: u128,
    born: u128,
    is_deadline: bool,
    /// By stream, whether it paces readers that have no `@`: by any of its events, or by all its periods.
    is_paced: Vec<bool>,
}

impl<'a> Pacings<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let mut reads: Vec<Vec<Vec<usize>>> = Vec::new();
        for stream in &spec.streams {
            reads.push(stream.clauses.iter().map(|clause| clause.synchronous()).collect());
            if let Role::Operand(place) = stream.role
                && !spec.streams[place.owner].is_signal
            {
                let accesses = stream.expr.iter().flat_map(Expr::accesses);
                reads[place.owner][place.clause].extend(accesses.map(|(_, read)| read));
            }
        }
        // A discrete window on a signal needs no present value of it.
        let is_paced = |&read: &usize| spec.owner(read) == read && !spec.streams[read].is_signal;
        reads.iter_mut().flatten().for_each(|reads| reads.retain(is_paced));
        let spawns = spec.streams.iter().filter_map(|stream| {
            Some((&stream.clauses_for(Purpose::Spawn).next()?.1.value, stream.capacity))
        });
        let spawns = Vec::from_iter(spawns);
        let has_unequal_capacities = spawns.iter().any(|a| spawns.iter().any(|b| a.0 == b.0 && a.1 != b.1));
        Self {
            spec,
            has_unequal_capacities,
            uncertain: uncertain(spec, has_unequal_capacities),
            parts: spec.periods().iter().fold(1, |parts, period| lcm(parts, period.parts)),
            is_periodic: inherited(spec, &reads, |pacing| pacing.period().is_some()),
            is_local: inherited(spec, &reads, Pacing::is_local),
            reads,
        }
    }

    pub fn exact(&self, nanos: u64) -> u128 {
        u128::from(nanos) * self.parts
    }

    pub fn length(&self, period: Period) -> u128 {
        period.nanos * (self.parts / period.parts)
    }

    pub fn view(&self, time: u128, born: u128, is_deadline: bool, carries: impl Fn(usize) -> bool) -> View {
        let streams = &self.spec.streams;
        let mut view = View { time, born, is_deadline, is_paced: vec![true; streams.len()] };
        loop {
            let before = view.is_paced.clone();
            for (index, stream) in streams.iter().enumerate() {
                let mut paced =
                    stream.clauses_for(Purpose::Eval).map(|(clause, _)| self.paces(index, clause, &view));
                let is_paced = match self.is_periodic[index].first() {
                    None => carries(index),
                    Some(true) => paced.all(identity),
                    Some(false) => paced.any(identity),
                };
                drop(paced);
                view.is_paced[index] = is_paced;
            }
            if view.is_paced == before {
                return view;
            }
        }
    }

    /// Whether the instant paces a clause. The deadlines of a least common multiple are those that all its
    /// periods share, so periods are inferred just as events are.
    pub fn paces(&self, stream: usize, clause: usize, view: &View) -> bool {
        let is_due = |start: u128, period| {
            view.time > start && (view.time - start).is_multiple_of(self.length(period))
        };
        self.is_periodic[stream][clause] == view.is_deadline
            && match &self.spec.streams[stream].clauses[clause].pacing {
                Some(Pacing::Period(period)) => is_due(0, *period),
                Some(Pacing::Local(period)) => is_due(view.born, *period),
                Some(events) => events.holds(&|input| view.is_paced[input]),
                None => self.reads[stream][clause].iter().all(|&read| view.is_paced[read]),
            }
    }
}

/// By stream and clause, whether its pacing passes `test`, or without an `@` that of a stream which it reads.
/// A stream's `eval` clauses are all alike in this.
fn inherited(spec: &Spec, reads: &[Vec<Vec<usize>>], test: fn(&Pacing) -> bool) -> Vec<Vec<bool>> {
    let mut flags: Vec<Vec<bool>> = reads.iter().map(|clauses| vec![false; clauses.len()]).collect();
    loop {
        let before = flags.clone();
        for (index, stream) in spec.streams.iter().enumerate() {
            for (number, clause) in stream.clauses.iter().enumerate() {
                let from_reads =
                    || reads[index][number].iter().any(|&read| before[read].first() == Some(&true));
                let from_others = clause.purpose == Purpose::Eval
                    && stream.clauses_for(Purpose::Eval).any(|(other, _)| before[index][other]);
                flags[index][number] = from_others || clause.pacing.as_ref().map_or_else(from_reads, test);
            }
        }
        if flags == before {
            return flags;
        }
    }
}

fn uncertain(spec: &Spec, has_unequal_capacities: bool) -> Vec<(Place, usize)> {
    let mut found = Vec::new();
    for (owner, stream) in spec.streams.iter().enumerate() {
        let values = stream.clauses.iter().enumerate();
        let mut parts = Vec::from_iter(
            values.map(|(clause, written)| (Place { owner, clause, is_in_filter: false }, &written.value)),
        );
        if let Role::Operand(place) = stream.role
            && !spec.streams[place.owner].is_signal
        {
            parts.extend(stream.expr.iter().map(|expr| (place, expr)));
        }
        for (place, expr) in parts {
            let is_close = spec.streams[place.owner].clauses[place.clause].purpose == Purpose::Close;
            let reads = expr.accesses().filter(|&(offset, read)| {
                spec.streams[read].is_spawned()
                    && (is_close || has_unequal_capacities && offset == 0 && read != place.owner)
            });
            found.extend(reads.map(|(_, read)| (place, read)));
        }
    }
    found
}
