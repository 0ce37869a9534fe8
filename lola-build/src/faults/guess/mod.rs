//! Guesses the range of each stream and operand on the traces that meet the assumptions.
//!
//! No verdict rests on a guess. A stream's range counts once the solver has confirmed it, and an
//! operand's range is only the condition of a lemma.

mod evaluate;
mod growth;

pub use growth::{Growth, growths};

use super::model::{Group, Model, Site};
use super::range;
use crate::ir::{ExprKind, Interval, OpId, StreamId, Type, Value};
use evaluate::{Evaluator, Subject, subject_of};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Rounds in which a recursive range may grow freely, and in which it may grow to the next threshold.
const FREE_ROUNDS: usize = 2;
const THRESHOLD_ROUNDS: usize = 40;

pub struct Ranges {
    streams: Vec<Option<Interval>>,
    operands: HashMap<OpId, [Interval; 2]>,
    granted: HashMap<Subject, Interval>,
}

impl Ranges {
    /// Takes the ranges in `given` for granted.
    pub fn guess(model: &Model, given: &[(StreamId, Interval)]) -> Self {
        let mut evaluator = Evaluator::new(model);
        given.iter().for_each(|&(id, range)| evaluator.grant((subject_of(id), range)));
        // What an assumption says depends on the ranges of its terms, which another may narrow.
        for _ in 0..if model.assumptions.is_empty() { 0 } else { 2 } {
            model.groups.iter().for_each(|group| settle(model, &mut evaluator, group));
            model.assumptions.iter().for_each(|&id| evaluator.assume(id));
        }
        model.groups.iter().for_each(|group| settle(model, &mut evaluator, group));
        Self { streams: evaluator.streams, operands: evaluator.operands, granted: evaluator.granted }
    }

    /// Derives the operands' ranges from what is proved of the streams. A lemma is of no use if its
    /// condition is narrower than that.
    pub fn adopt(&mut self, model: &Model, proved: &BTreeMap<StreamId, Interval>) {
        proved.iter().for_each(|(id, &range)| self.streams[id.0] = Some(range));
        let mut evaluator = Evaluator::new(model);
        evaluator.streams.clone_from(&self.streams);
        evaluator.granted.clone_from(&self.granted);
        model.groups.iter().flat_map(|group| &group.members).for_each(|&id| _ = evaluator.stream(id));
        self.operands = evaluator.operands;
    }

    pub fn of(&self, id: StreamId) -> Option<Interval> {
        self.streams[id.0]
    }

    /// Those of the operation with this [`key`](Site::key), unless it seems unreachable.
    pub fn operands(&self, key: OpId) -> Option<[Interval; 2]> {
        self.operands.get(&key).copied()
    }

    pub fn look_safe(&self, site: &Site) -> bool {
        self.operands(site.operation.id)
            .is_none_or(|operands| !range::image(site.operation.operator, operands).may_fault)
    }
}

/// The literals in the definitions of `streams`.
pub fn literals(model: &Model, streams: impl IntoIterator<Item = StreamId>) -> Vec<Value> {
    let mut literals = Vec::new();
    for expr in streams.into_iter().filter_map(|id| model.spec[id].expr.as_ref()) {
        expr.walk(&mut |inner| {
            if let ExprKind::Literal(value) = inner.kind {
                literals.push(value);
            }
        });
    }
    literals
}

/// Where the ends of a range are likely to come to rest: beside a literal, or at a round magnitude.
fn thresholds(literals: &[Value], ty: Type) -> BTreeSet<i128> {
    let written = literals.iter().filter(|literal| literal.ty() == ty).map(|&literal| range::key(literal));
    let round = (0..16).map(|power| range::key(range::nearest(ty, 16_f64.powi(power))));
    let keys = written.flat_map(|key| [key - 1, key, key + 1]).chain(round).flat_map(|key| [key, -key]);
    keys.filter(|&key| range::whole(ty).holds(key)).collect()
}

fn settle(model: &Model, evaluator: &mut Evaluator, group: &Group) {
    group.members.iter().for_each(|id| evaluator.streams[id.0] = None);
    if group.is_recursive {
        let literals = literals(model, group.members.iter().copied());
        let mut by_type = HashMap::new();
        for round in 0..2 * THRESHOLD_ROUNDS {
            let mut has_grown = false;
            for &id in &group.members {
                let (ty, old) = (model.spec[id].ty, evaluator.streams[id.0]);
                let Some(found) = evaluator.stream(id) else { continue };
                has_grown |= old.is_none_or(|old| !old.covers(found));
                let stops = by_type.entry(ty).or_insert_with(|| thresholds(&literals, ty));
                evaluator.streams[id.0] = Some(old.map_or(found, |old| widen(old, found, round, stops, ty)));
            }
            if !has_grown {
                break;
            }
        }
    }
    // In a recursive group, these rounds take back what widening overshot.
    for _ in 0..if group.is_recursive { 3 } else { 1 } {
        group.members.iter().for_each(|&id| evaluator.streams[id.0] = evaluator.stream(id));
    }
}

fn widen(old: Interval, found: Interval, round: usize, stops: &BTreeSet<i128>, ty: Type) -> Interval {
    let mut wider = old.hull(found);
    let stop = |next: Option<&i128>| next.copied().filter(|_| round < THRESHOLD_ROUNDS);
    if round >= FREE_ROUNDS && found.least < old.least {
        wider.least = stop(stops.range(..=found.least).next_back()).unwrap_or(range::whole(ty).least);
    }
    if round >= FREE_ROUNDS && found.greatest > old.greatest {
        wider.greatest = stop(stops.range(found.greatest..).next()).unwrap_or(range::whole(ty).greatest);
    }
    wider
}
