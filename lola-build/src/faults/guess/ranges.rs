//! The ranges of all streams, found by widening and narrowing one group of streams after another.

use super::estimate::shape_of_stream;
use super::evaluate::RangeEvaluator;
use super::filter;
use crate::faults::claim::Claim;
use crate::faults::lemma::{self, Lemma};
use crate::faults::model::{Site, SpecModel, StreamGroup};
use crate::faults::range;
use crate::ir::{Interval, OpId, StreamId, Type, Value, WindowId};
use crate::plan::Mission;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The rounds of widening in which a range may grow freely. Up to [`THRESHOLD_ROUNDS`], it then jumps to the next
/// threshold.
const FREE_ROUNDS: usize = 2;
const THRESHOLD_ROUNDS: usize = 40;
/// Rounds that take back what widening overshot.
const NARROWING_ROUNDS: usize = 3;
/// In a group with more streams, no filters, sliding sums or counters are sought.
const MOST_ANALYSED: usize = 64;

#[derive(Clone)]
pub struct GuessedRanges<'a> {
    pub(super) evaluator: RangeEvaluator<'a>,
    /// The lemmas on which the ranges rest.
    pub lemmas: Vec<Lemma>,
    /// The streams that only the end of the mission keeps from growing.
    pub(super) counters: BTreeSet<StreamId>,
    /// The operands of a filter's operations, in each of the cases that its range needs.
    cases: filter::OperandCases,
}

impl<'a> GuessedRanges<'a> {
    /// Guesses the ranges for traces of every length. Takes the ranges in `given` for granted.
    pub fn guess(model: &'a SpecModel, given: &[(StreamId, Interval)]) -> Self {
        let mut ranges = Self {
            evaluator: RangeEvaluator::new(model),
            lemmas: Vec::new(),
            counters: BTreeSet::new(),
            cases: HashMap::new(),
        };
        given
            .iter()
            .for_each(|&(id, range)| ranges.evaluator.assume_bound(None, (shape_of_stream(id), range)));
        // What an assumption says depends on the ranges of its terms, which another may narrow.
        for _ in 0..2 {
            let assumed = model.groups.iter().filter(|group| model.assumed.contains(&group.members[0]));
            assumed.for_each(|group| ranges.widen(group));
            model.assumptions.iter().for_each(|&id| ranges.evaluator.assume(id));
        }
        model.groups.iter().for_each(|group| ranges.guess_group(group));
        ranges
    }

    /// The ranges for the traces of `mission`. Only the streams of `cone` are brought up to date.
    pub fn within(&self, mission: Mission, cone: &BTreeSet<StreamId>) -> Self {
        let mut ranges = self.clone();
        let model = self.evaluator.model;
        ranges.evaluator.mission = mission;
        ranges.counters.clear();
        for group in model.groups.iter().filter(|group| cone.contains(&group.members[0])) {
            let has_news = |&id: &StreamId| {
                model.reads_time(id)
                    || model.reads(id).iter().any(|edge| ranges.of(edge.stream) != self.of(edge.stream))
            };
            if group.members.iter().any(has_news) {
                ranges.guess_group(group)
            } else {
                ranges.limit_counters(group)
            }
        }
        ranges
    }

    /// Derives the operands' ranges anew from the `proved` ranges of streams. A lemma about an operation is of no use
    /// to the solver if its condition is narrower than what is proved.
    pub fn adopt(&mut self, proved: &BTreeMap<StreamId, Interval>) {
        let evaluator = &mut self.evaluator;
        proved.iter().for_each(|(id, &range)| evaluator.streams[id.0] = Some(range));
        let model = evaluator.model;
        model.groups.iter().flat_map(|group| &group.members).for_each(|&id| _ = evaluator.stream(id));
        self.lemmas.clear();
        self.cases.clear();
    }

    pub fn mission(&self) -> Mission {
        self.evaluator.mission
    }

    /// The guessed range of `id`, or its whole type if there is none.
    pub fn or_whole(&self, id: StreamId) -> Interval {
        self.of(id).unwrap_or(range::whole(self.evaluator.model.spec[id].ty))
    }

    pub fn of(&self, id: StreamId) -> Option<Interval> {
        self.evaluator.streams[id.0]
    }

    /// The ranges of an operation's operands, unless it seems unreachable.
    pub fn operands(&self, id: OpId) -> Option<[Interval; 2]> {
        self.evaluator.operands.get(&id).copied()
    }

    pub fn halves(&self, id: OpId) -> &[[Interval; 2]] {
        self.evaluator.halves.get(&id).map_or(&[], Vec::as_slice)
    }

    pub fn cases(&self, id: OpId) -> &[[Interval; 2]] {
        self.cases.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The most values that a window seems to hold.
    pub fn count(&self, window: WindowId) -> Option<u64> {
        self.evaluator.counts.get(&window).copied()
    }

    pub fn seems_safe(&self, site: &Site) -> bool {
        self.operands(site.operation.id)
            .is_none_or(|operands| !range::image(site.operation.operator, operands).may_fault)
    }

    fn guess_group(&mut self, group: &StreamGroup) {
        self.widen(group);
        if !group.is_recursive || group.members.len() > MOST_ANALYSED {
            return;
        }
        let model = self.evaluator.model;
        for &id in group.members.iter().filter(|&&id| model.is_remembered(id)) {
            if let Some(lemma) = lemma::sliding_sum(model, &self.evaluator.parts, id) {
                self.rely_on(lemma, group);
                continue;
            }
            if let Some(lemma) = lemma::linear_filter(model, &self.evaluator.parts, id) {
                self.rely_on(lemma, group);
            }
            if let Some(cases) = filter::tighten(&mut self.evaluator, group, id) {
                self.cases.extend(cases.into_iter().filter(|(_, cases)| cases.len() > 1));
                self.narrow(group);
            }
        }
        self.limit_counters(group);
    }

    /// Keeps the counters of `group` to what they reach within the mission.
    fn limit_counters(&mut self, group: &StreamGroup) {
        let model = self.evaluator.model;
        let is_analysed = group.is_recursive && group.members.len() <= MOST_ANALYSED;
        // One counter's steps may be another's values.
        for _ in 0..if is_analysed { group.members.len().min(2) } else { 0 } {
            for &id in group.members.iter().filter(|&&id| model.is_remembered(id)) {
                let RangeEvaluator { parts, mission, .. } = &self.evaluator;
                let Some(lemma) = lemma::drift(model, parts, id, *mission) else { continue };
                let is_news = |claim: &Claim| match *claim {
                    Claim::OffsetWithin { id, interval, .. } => {
                        parts.get(&id).is_some_and(|&so_far| !interval.covers(so_far))
                    }
                    _ => false,
                };
                if lemma.conclusions.iter().any(is_news) && !self.lemmas.contains(&lemma) {
                    self.rely_on(lemma, group);
                    self.counters.insert(id);
                }
            }
        }
    }

    fn rely_on(&mut self, lemma: Lemma, group: &StreamGroup) {
        let narrow =
            |known: &mut Interval, interval: Interval| *known = known.meet(interval).unwrap_or(interval);
        for &conclusion in &lemma.conclusions {
            match conclusion {
                Claim::Within(id, interval) => {
                    narrow(self.evaluator.stream_bounds.entry(id).or_insert(interval), interval)
                }
                Claim::OffsetWithin { id, interval, .. } => {
                    narrow(self.evaluator.offset_bounds.entry(id).or_insert(interval), interval)
                }
                _ => {}
            }
        }
        self.lemmas.push(lemma);
        self.narrow(group);
    }

    fn narrow(&mut self, group: &StreamGroup) {
        for _ in 0..if group.is_recursive { NARROWING_ROUNDS } else { 1 } {
            let mut has_changed = false;
            for &id in &group.members {
                let range = self.evaluator.stream(id);
                has_changed |= std::mem::replace(&mut self.evaluator.streams[id.0], range) != range;
            }
            if !has_changed {
                break;
            }
        }
    }

    /// Finds ranges that the definitions of `group` do not leave.
    fn widen(&mut self, group: &StreamGroup) {
        let model = self.evaluator.model;
        let evaluator = &mut self.evaluator;
        group.members.iter().for_each(|id| evaluator.streams[id.0] = None);
        if group.is_recursive {
            let literals = literals(model, group.members.iter().copied());
            let mut by_type = HashMap::new();
            for round in 0..2 * THRESHOLD_ROUNDS {
                let mut has_grown = false;
                for &id in &group.members {
                    let ty = model.spec[id].ty;
                    let old = evaluator.streams[id.0];
                    let Some(found) = evaluator.stream(id) else { continue };
                    has_grown |= old.is_none_or(|old| !old.covers(found));
                    let stops = by_type.entry(ty).or_insert_with(|| thresholds(&literals, ty));
                    evaluator.streams[id.0] =
                        Some(old.map_or(found, |old| wider(old, found, round, stops, ty)));
                }
                if !has_grown {
                    break;
                }
            }
        }
        self.narrow(group);
    }
}

/// The literals in the definitions of `streams`.
pub fn literals(model: &SpecModel, streams: impl IntoIterator<Item = StreamId>) -> Vec<Value> {
    streams.into_iter().flat_map(|id| model.nodes(id)).filter_map(lemma::literal).collect()
}

/// Where the ends of a range are likely to come to rest: beside a literal, or at a round magnitude.
fn thresholds(literals: &[Value], ty: Type) -> BTreeSet<i128> {
    let written =
        literals.iter().filter(|literal| literal.ty() == ty).map(|&literal| range::ordinal(literal));
    let round = (0..16).map(|power| range::nearest_ordinal(ty, 16_f64.powi(power)));
    let ordinals = written
        .flat_map(|ordinal| [ordinal - 1, ordinal, ordinal + 1])
        .chain(round)
        .flat_map(|ordinal| [ordinal, -ordinal]);
    ordinals.filter(|&ordinal| range::whole(ty).holds(ordinal)).collect()
}

fn wider(old: Interval, found: Interval, round: usize, stops: &BTreeSet<i128>, ty: Type) -> Interval {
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
