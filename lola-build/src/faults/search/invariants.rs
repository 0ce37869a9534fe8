//! Proposes invariants, and keeps those that the solver proves together.
//!
//! The induction follows the order in which a monitor computes values: a candidate must hold if all
//! candidates hold for the values before it. One that fails is dropped, and whatever leaned on it is
//! checked again. The premises of lemmas are candidates too, and a lemma stands while they all do.

use super::state::FaultSearch;
use crate::faults::claim::Claim;
use crate::faults::guess::GuessedRanges;
use crate::faults::lemma::Lemma;
use crate::faults::model::SpecModel;
use crate::faults::range::{self, ExpressionRanges};
use crate::faults::smt::{Footprint, Precision, Reply, TraceExtent, Unrolling};
use crate::ir::{BinaryOp, Expr, ExprKind, Instant, Interval, Op, Role, StreamId};
use std::collections::{BTreeMap, BTreeSet, HashSet};

type Candidates = BTreeMap<StreamId, Vec<Claim>>;

/// Limits on the number of candidates, as each that fails costs a question.
const MOST_LIMITS: usize = 9;
const MOST_READERS: usize = 12;
const MOST_COMPARED: usize = 12;
const MOST_UNITS: usize = 3;

pub fn candidates(model: &SpecModel, ranges: &GuessedRanges) -> Vec<Claim> {
    let mut claims = past_time_candidates(model);
    claims.extend(variant_candidates(model));
    let mut counters = Vec::new();
    for (id, stream) in model.spec.iter() {
        claims.extend(ends(model, ranges, id));
        if stream.ty.as_int().is_none() {
            continue;
        }
        let guessed = ranges.or_whole(id);
        if stream.expr.is_some() && guessed.least < 0 {
            claims.push(Claim::Within(id, Interval::new(0, range::whole(stream.ty).greatest)));
        }
        if model.group_of(id).is_recursive {
            let readers = model.readers(id).iter().take(MOST_READERS).map(|edge| edge.reader);
            let resetting = readers.filter(|&reader| model.in_one_group(id, reader));
            claims.extend(limits(model, id, guessed, resetting, [0, 1, 2]).map(|end| Claim::Within(id, end)));
            let close = || model.close_of(id).into_iter();
            claims.extend(
                limits(model, id, guessed, close(), [-1, 0]).map(|end| Claim::WithinUnlessClosing(id, end)),
            );
            claims.extend(limits(model, id, guessed, close(), [0, 1]).map(|end| Claim::Within(id, end)));
            counters.push(id);
        }
        if model.assumed.contains(&id) && !model.spec.is_timed {
            let is_monotone = |op| Claim::Ordered { left: id, op, right: id, offset: -1 };
            claims.extend([BinaryOp::Lt, BinaryOp::Gt].map(is_monotone));
        }
    }
    counters.truncate(MOST_COMPARED);
    let pairs = counters.iter().flat_map(|&left| counters.iter().map(move |&right| (left, right)));
    let pairs: BTreeSet<(StreamId, StreamId)> = pairs.chain(differences(model).take(MOST_COMPARED)).collect();
    let are_alike = |&(left, right): &(StreamId, StreamId)| {
        left != right
            && model.spec[left].ty == model.spec[right].ty
            && model.clocks.pacing(left) == model.clocks.pacing(right)
    };
    let ordered = pairs.into_iter().filter(are_alike);
    claims.extend(ordered.map(|(left, right)| Claim::Ordered { left, op: BinaryOp::Le, right, offset: 0 }));
    claims
}

/// A claim for each end of a stream's guessed range. They are separate, so that one may be proved if the other fails.
pub fn ends(model: &SpecModel, ranges: &GuessedRanges, id: StreamId) -> impl Iterator<Item = Claim> + use<> {
    let whole = range::whole(model.spec[id].ty);
    let guessed = ranges.or_whole(id);
    let ends = [Interval::new(guessed.least, whole.greatest), Interval::new(whole.least, guessed.greatest)];
    ends.into_iter().filter(move |end| !end.covers(whole)).map(move |end| Claim::Within(id, end))
}

/// Each recursive stream that is subtracted from another, as a noted time is from a clock, with that other.
fn differences<'m>(model: &'m SpecModel) -> impl Iterator<Item = (StreamId, StreamId)> + 'm {
    let subtractions =
        model.sites.iter().filter(|site| site.operation.operator.op == Op::Binary(BinaryOp::Sub));
    subtractions.filter_map(|site| {
        let minuend = site.operation.whole.0;
        let subtrahend = site.operation.last_operand.0;
        let right = model.reads_in(site, minuend).find(|edge| edge.id < subtrahend)?;
        let left = model.reads_in(site, subtrahend).last()?;
        model.group_of(left.stream).is_recursive.then_some((left.stream, right.stream))
    })
}

/// Claims that each enum is a variant, and so is each hidden stream that may copy one. The solver knows that of an
/// input's present value, but not of what is stored.
fn variant_candidates(model: &SpecModel) -> Vec<Claim> {
    let spec = model.spec;
    let mut likes = BTreeMap::new();
    for &id in model.groups.iter().flat_map(|group| &group.members) {
        let mut copied = model
            .reads(id)
            .iter()
            .filter(|edge| spec[id].owner().is_some() && spec[edge.stream].ty == spec[id].ty);
        let like =
            spec.enum_of(id).map(|_| id).or_else(|| copied.find_map(|edge| likes.get(&edge.stream).copied()));
        likes.extend(like.map(|like| (id, like)));
    }
    likes.retain(|&id, _| spec.is_timed || spec[id].role != Role::Input);
    likes.into_iter().map(|(stream, like)| Claim::Variant { stream, like }).collect()
}

/// Claims that each stored integer that comes from `now()` is a time in the past, in nanoseconds or in a unit that the
/// spec divides by.
fn past_time_candidates(model: &SpecModel) -> Vec<Claim> {
    let mut units = vec![1];
    let mut from_now = BTreeSet::new();
    for &id in model.groups.iter().flat_map(|group| group.members.iter().chain(&group.members)) {
        let mut has_now = false;
        model.spec[id].expr.iter().for_each(|expr| {
            expr.walk(&mut |inner| match &inner.kind {
                ExprKind::Instant(Instant::Time) => has_now = true,
                ExprKind::Chain(first, links) if matches!(first.kind, ExprKind::Instant(Instant::Time)) => {
                    if let Some(link) = links.first().filter(|link| link.op == BinaryOp::Div)
                        && let ExprKind::Literal(unit) = link.operand.kind
                        && let Ok(unit @ 2..) = u64::try_from(unit.bits())
                        && !units.contains(&unit)
                    {
                        units.push(unit);
                    }
                }
                _ => {}
            });
        });
        if model.spec[id].ty.as_int().is_some()
            && (has_now || model.reads(id).iter().any(|edge| from_now.contains(&edge.stream)))
        {
            from_now.insert(id);
        }
    }
    units.truncate(MOST_UNITS);
    let is_stored = |&id: &StreamId| {
        model.is_remembered(id) || model.spec.windows.iter().any(|window| window.stream == id)
    };
    let stored = from_now.into_iter().filter(is_stored);
    stored.flat_map(|stream| units.iter().map(move |&unit| Claim::PastTime { stream, unit })).collect()
}

/// Candidate ranges for the counter `id`. Each ends one of `margins` beyond a number that `readers` compare it with, to
/// reset it or to close its instance.
fn limits<const N: usize>(
    model: &SpecModel,
    id: StreamId,
    guessed: Interval,
    readers: impl Iterator<Item = StreamId>,
    margins: [i128; N],
) -> impl Iterator<Item = Interval> {
    let whole = range::whole(model.spec[id].ty);
    let is_counter = |expr: &Expr| matches!(&expr.kind, ExprKind::Access(stream, _) if *stream == id);
    let mut near = BTreeSet::new();
    for node in readers.flat_map(|reader| model.nodes(reader)) {
        let ExprKind::Chain(first, links) = &node.kind else { continue };
        let Some(link) = links.first().filter(|link| link.op.is_comparison()) else { continue };
        for (counter, limit) in [(&**first, &link.operand), (&link.operand, first)] {
            if let ExprKind::Literal(limit) = limit.kind
                && is_counter(counter)
                && near.len() < MOST_LIMITS
            {
                near.extend(margins.map(|beyond| limit.bits().abs() + beyond));
            }
        }
    }
    let upper = near.iter().filter(|&&end| guessed.greatest == whole.greatest && whole.holds(end));
    let lower = near.iter().filter(|&&end| guessed.least == whole.least && whole.holds(-end));
    let upper = upper.map(|&end| Interval::new(whole.least, end));
    let ends = upper.chain(lower.map(|&end| Interval::new(-end, whole.greatest)));
    Vec::from_iter(ends.filter(|end| !end.covers(whole))).into_iter()
}

impl FaultSearch<'_> {
    pub(super) fn confirm_invariants(&mut self) {
        self.begin("value ranges");
        let model = self.model;
        let open = self.evidence.open().map(|goal| goal.claim.subject(model));
        let relevant = model.cone(open.chain(model.assumptions.iter().copied()));
        let candidates = std::mem::take(&mut self.evidence.candidates);
        self.confirm(candidates, &relevant);
    }

    /// Adds to the facts what holds of `candidates` and the guessed lemmas, as far as they are about `relevant` streams.
    pub(super) fn confirm(&mut self, candidates: Vec<Claim>, relevant: &BTreeSet<StreamId>) {
        let model = self.model;
        let lemmas = self.ranges.lemmas.clone();
        let mut alive = Candidates::new();
        let mut seen = HashSet::<Claim>::from_iter(self.facts.iter().copied());
        for claim in candidates.into_iter().chain(lemmas.iter().flat_map(|lemma| &lemma.premises).copied()) {
            if claim.mentions(model, 0).iter().any(|(id, _)| relevant.contains(id)) && seen.insert(claim) {
                alive.entry(claim.subject(model)).or_default().push(claim);
            }
        }
        // Causes come first, so that little is checked twice.
        let order: Vec<StreamId> = model.groups.iter().flat_map(|group| &group.members).copied().collect();
        let proved = self.proved_ranges();
        let mut depends_on: BTreeMap<StreamId, BTreeSet<StreamId>> = BTreeMap::new();
        while let Some(&id) = order.iter().find(|id| alive.contains_key(id) && !depends_on.contains_key(id)) {
            let by_ranges = supports_by_ranges(model, id, &alive, &proved);
            match by_ranges.map_or_else(|| self.check_candidates(id, &alive, &lemmas), Ok) {
                Ok(supports) => _ = depends_on.insert(id, supports),
                Err(survivors) if survivors.is_empty() => _ = alive.remove(&id),
                Err(survivors) => _ = alive.insert(id, survivors),
            }
            if !depends_on.contains_key(&id) {
                depends_on.retain(|_, supports| !supports.contains(&id));
            }
            if self.oracle.exhaustion().is_some() {
                alive = self_supporting(alive, depends_on);
                break;
            }
        }
        let concluded = lemmas
            .iter()
            .filter(|lemma| self.has_premises(lemma, &alive))
            .flat_map(|lemma| &lemma.conclusions);
        let concluded: Vec<Claim> = concluded.copied().collect();
        self.facts.extend(alive.into_values().flatten().chain(concluded));
        self.ranges.adopt(&self.proved_ranges());
    }

    fn has_premises(&self, lemma: &Lemma, alive: &Candidates) -> bool {
        let is_alive = |claim: &Claim| {
            alive.get(&claim.subject(self.model)).is_some_and(|claims| claims.contains(claim))
        };
        lemma.premises.iter().all(|premise| is_alive(premise) || self.facts.contains(premise))
    }

    /// Tries to prove the candidates of `id`. On success, returns the streams whose candidates the proof used. The
    /// error has the candidates that are worth another try.
    fn check_candidates(
        &mut self,
        id: StreamId,
        alive: &Candidates,
        lemmas: &[Lemma],
    ) -> Result<BTreeSet<StreamId>, Vec<Claim>> {
        self.report_progress();
        let model = self.model;
        let claims = &alive[&id];
        let mentioned = claims.iter().flat_map(|claim| claim.mentions(model, 0));
        let footprint = Footprint {
            extent: TraceExtent::ANYWHERE,
            roots: mentioned.map(|stream_at| (stream_at, 0)).collect(),
            hops: 1,
            assumptions: &model.assumptions,
            ties: &alive.values().flatten().chain(&self.facts).copied().collect::<Vec<_>>(),
        };
        let mut unrolling = Unrolling::new(model, &self.ranges, &footprint, Precision::Coarse);
        unrolling.suppose_everywhere(&self.facts);
        let mut supports = BTreeSet::new();
        let mut suppose = |claim: Claim| {
            // What an offset finds was computed before the stream that reads it.
            let subject = claim.subject(model);
            let is_past = matches!(claim, Claim::OffsetWithin { .. });
            unrolling.suppose(claim, |at| {
                model.rank(subject, at) < model.rank(id, 0) || (is_past && (subject, at) == (id, 0))
            })
        };
        for (&other, claims) in alive {
            supports.extend(claims.iter().filter(|&&claim| suppose(claim)).map(|_| other));
        }
        for lemma in lemmas.iter().filter(|lemma| self.has_premises(lemma, alive)) {
            if lemma.conclusions.iter().filter(|&&claim| suppose(claim)).count() > 0 {
                let unproved = lemma.premises.iter().filter(|premise| !self.facts.contains(premise));
                supports.extend(unproved.map(|premise| premise.subject(model)));
            }
        }
        let holds = unrolling.deny(claims, 0..=0);
        match self.oracle.ask(unrolling.question(), &holds) {
            Reply::Unsat => Ok(supports),
            Reply::Sat(holds) if holds.contains(&0) => {
                let survivors = claims.iter().zip(holds).filter(|&(_, holds)| holds != 0);
                Err(survivors.map(|(&claim, _)| claim).collect())
            }
            _ => Err(Vec::new()),
        }
    }
}

/// Proves the candidates of `id` without the solver, from the ranges of the streams that it reads. Gives the streams
/// whose candidates it has relied on, or `None` if the ranges do not suffice.
fn supports_by_ranges(
    model: &SpecModel,
    id: StreamId,
    alive: &Candidates,
    proved: &BTreeMap<StreamId, Interval>,
) -> Option<BTreeSet<StreamId>> {
    let within = |claim: &Claim| if let Claim::Within(_, range) = *claim { Some(range) } else { None };
    let mut supports = BTreeSet::new();
    let mut of_stream = |read: StreamId| {
        let supposed: Vec<Interval> = alive.get(&read).into_iter().flatten().filter_map(within).collect();
        if !supposed.is_empty() {
            supports.insert(read);
        }
        supposed
            .into_iter()
            .chain(proved.get(&read).copied())
            .reduce(|both, range| both.meet(range).unwrap_or(range))
    };
    let range = ExpressionRanges::new(model.spec, &mut of_stream).of(model.spec[id].expr.as_ref()?);
    alive[&id]
        .iter()
        .all(|claim| within(claim).is_some_and(|claimed| claimed.covers(range)))
        .then_some(supports)
}

/// The candidates that are proved when time runs out: those that were checked, and depend only on others that stay.
fn self_supporting(mut alive: Candidates, depends_on: BTreeMap<StreamId, BTreeSet<StreamId>>) -> Candidates {
    loop {
        let stays =
            |id: &StreamId| depends_on.get(id).is_some_and(|all| all.iter().all(|id| alive.contains_key(id)));
        let fallen: Vec<StreamId> = alive.keys().copied().filter(|id| !stays(id)).collect();
        if fallen.is_empty() {
            return alive;
        }
        fallen.iter().for_each(|id| _ = alive.remove(id));
    }
}
