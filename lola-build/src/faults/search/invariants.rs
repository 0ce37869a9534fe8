//! Proposes invariants, and keeps those that the solver proves together.
//!
//! The induction follows the order in which a monitor computes values: a candidate must hold if all
//! candidates hold for the values before it. One that fails is dropped, and whatever leaned on it is
//! checked again.

use super::Search;
use crate::faults::claim::Claim;
use crate::faults::guess::Ranges;
use crate::faults::model::Model;
use crate::faults::range;
use crate::faults::smt::{Extent, Frame, Precision, Reply, Window};
use crate::ir::{BinaryOp, Expr, ExprKind, Interval, StreamId};
use std::collections::{BTreeMap, BTreeSet};

/// Each candidate that fails costs a question, so these are few.
const MOST_LIMITS: usize = 9;
const MOST_READERS: usize = 12;
const MOST_COMPARED: usize = 12;

pub fn candidates(model: &Model, ranges: &Ranges) -> Vec<Claim> {
    let (mut claims, mut counters) = (Vec::new(), Vec::new());
    for (id, stream) in model.spec.iter() {
        let whole = range::whole(stream.ty);
        let guessed = ranges.of(id).unwrap_or(whole);
        // The ends stand apart, so that one may survive the other.
        let mut ends =
            vec![Interval::new(guessed.least, whole.greatest), Interval::new(whole.least, guessed.greatest)];
        if stream.ty.as_int().is_some() && stream.expr.is_some() && guessed.least < 0 {
            ends.push(Interval::new(0, whole.greatest));
        }
        if stream.ty.as_int().is_some() && model.group_of(id).is_recursive {
            ends.extend(limits(model, id, guessed));
            counters.push(id);
        }
        claims.extend(ends.into_iter().filter(|end| !end.covers(whole)).map(|end| Claim::Within(id, end)));
        if stream.ty.as_int().is_some() && model.assumed.contains(&id) {
            claims.extend([BinaryOp::Lt, BinaryOp::Gt].map(|op| Claim::Ordered {
                left: id,
                op,
                right: id,
                offset: -1,
            }));
        }
    }
    counters.truncate(MOST_COMPARED);
    for &left in &counters {
        let others =
            counters.iter().filter(|&&right| right != left && model.spec[right].ty == model.spec[left].ty);
        claims.extend(others.map(|&right| Claim::Ordered { left, op: BinaryOp::Le, right, offset: 0 }));
    }
    claims
}

/// Ends at the numbers that a counter is compared with, for one that is reset by way of another stream.
fn limits(model: &Model, id: StreamId, guessed: Interval) -> Vec<Interval> {
    let whole = range::whole(model.spec[id].ty);
    let is_counter = |expr: &Expr| matches!(&expr.kind, ExprKind::Access(stream, _) if *stream == id);
    let mut near = BTreeSet::new();
    let readers = model.readers(id).iter().take(MOST_READERS);
    for expr in readers
        .filter(|edge| model.in_one_group(id, edge.reader))
        .filter_map(|edge| model.spec[edge.reader].expr.as_ref())
    {
        expr.walk(&mut |inner| {
            let ExprKind::Chain(first, links) = &inner.kind else { return };
            let Some(link) = links.first().filter(|link| link.op.is_comparison()) else { return };
            for (counter, limit) in [(&**first, &link.operand), (&link.operand, first)] {
                if let ExprKind::Literal(limit) = limit.kind
                    && is_counter(counter)
                    && near.len() < MOST_LIMITS
                {
                    near.extend([0, 1, 2].map(|beyond| limit.bits().abs() + beyond));
                }
            }
        });
    }
    let upper = near.iter().filter(|&&end| guessed.greatest == whole.greatest && whole.holds(end));
    let lower = near.iter().filter(|&&end| guessed.least == whole.least && whole.holds(-end));
    let upper = upper.map(|&end| Interval::new(whole.least, end));
    upper.chain(lower.map(|&end| Interval::new(-end, whole.greatest))).collect()
}

impl Search<'_> {
    pub(super) fn confirm_invariants(&mut self) {
        self.begin("value ranges");
        let model = self.model;
        let open = self.evidence.open().map(|goal| goal.claim.subject(model));
        let relevant = model.cone(open.chain(model.assumptions.iter().copied()));
        let mut alive: BTreeMap<StreamId, Vec<Claim>> = BTreeMap::new();
        for claim in std::mem::take(&mut self.evidence.candidates) {
            if claim.mentions(model, 0).iter().any(|(id, _)| relevant.contains(id)) {
                alive.entry(claim.subject(model)).or_default().push(claim);
            }
        }
        // Causes come first, so that little is checked twice.
        let order: Vec<StreamId> = model.groups.iter().flat_map(|group| &group.members).copied().collect();
        let mut leans_on: BTreeMap<StreamId, BTreeSet<StreamId>> = BTreeMap::new();
        while let Some(&id) = order.iter().find(|id| alive.contains_key(id) && !leans_on.contains_key(id)) {
            match self.check_candidates(id, &alive) {
                Ok(supports) => _ = leans_on.insert(id, supports),
                Err(survivors) if survivors.is_empty() => _ = alive.remove(&id),
                Err(survivors) => _ = alive.insert(id, survivors),
            }
            if !leans_on.contains_key(&id) {
                leans_on.retain(|_, supports| !supports.contains(&id));
            }
            if self.oracle.exhaustion().is_some() {
                alive = self_supporting(alive, leans_on);
                break;
            }
        }
        self.facts.extend(alive.into_values().flatten());
        self.ranges.adopt(model, &self.proved_ranges());
    }

    /// If all the candidates of `id` follow, the streams whose candidates that took. Else those to try again.
    fn check_candidates(
        &mut self,
        id: StreamId,
        alive: &BTreeMap<StreamId, Vec<Claim>>,
    ) -> Result<BTreeSet<StreamId>, Vec<Claim>> {
        self.tell();
        let (model, claims) = (self.model, &alive[&id]);
        let frame = Frame {
            extent: Extent::ANYWHERE,
            roots: claims
                .iter()
                .flat_map(|claim| claim.mentions(model, 0))
                .map(|instance| (instance, 0))
                .collect(),
            hops: 1,
            assumptions: &model.assumptions,
            ties: &alive.values().flatten().copied().collect::<Vec<_>>(),
        };
        let mut window = Window::new(model, &self.ranges, &frame, Precision::Coarse);
        let mut supports = BTreeSet::new();
        for (&other, claims) in alive {
            for &claim in claims {
                if window.suppose(claim, |position| model.rank(other, position) < model.rank(id, 0)) {
                    supports.insert(other);
                }
            }
        }
        let holds = window.deny(claims, 0..=0);
        match self.oracle.ask(&window.script, &holds) {
            Reply::Unsat => Ok(supports),
            Reply::Sat(holds) if holds.contains(&0) => Err(claims
                .iter()
                .zip(holds)
                .filter(|(_, holds)| *holds != 0)
                .map(|(&claim, _)| claim)
                .collect()),
            _ => Err(Vec::new()),
        }
    }
}

/// When time runs out: the candidates that were checked, and lean only on others that stay.
fn self_supporting(
    mut alive: BTreeMap<StreamId, Vec<Claim>>,
    leans_on: BTreeMap<StreamId, BTreeSet<StreamId>>,
) -> BTreeMap<StreamId, Vec<Claim>> {
    loop {
        let stays =
            |id: &StreamId| leans_on.get(id).is_some_and(|all| all.iter().all(|id| alive.contains_key(id)));
        let fallen: Vec<StreamId> = alive.keys().copied().filter(|id| !stays(id)).collect();
        if fallen.is_empty() {
            return alive;
        }
        fallen.iter().for_each(|id| _ = alive.remove(id));
    }
}
