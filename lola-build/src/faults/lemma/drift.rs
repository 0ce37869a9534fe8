//! A counter that moves by at most so much in a step gets only so far in a mission.
//!
//! In `used := if full then 0 else used[-1, 0] + x`, each value is either a *start*, here `0` or `0 + x`,
//! or an earlier value that has *moved*, here by `x`. So the `n`th value is within `n - 1` moves of a start.

use super::{Lemma, PartRanges, SubExpr};
use crate::faults::claim::Claim;
use crate::faults::model::SpecModel;
use crate::faults::range;
use crate::ir::{Access, BinaryOp, ExprKind, Interval, OpId, Operator, StreamId, Type};
use crate::plan::Mission;
use std::collections::{BTreeMap, BTreeSet};

/// The ways in which a value can come about: as a start in this range, or by moving an earlier value.
#[derive(Clone, Copy, Default)]
struct Flow {
    starts: Option<Interval>,
    moves: Option<MoveBounds>,
}

#[derive(Clone, Copy, Default)]
struct MoveBounds {
    /// The most that a value falls and rises in one step. Neither is negative, so they also cover a sum that saturates.
    most: [f64; 2],
    roundings: f64,
}

struct DriftWalk<'a> {
    model: &'a SpecModel<'a>,
    parts: &'a PartRanges,
    ty: Type,
    flows: BTreeMap<StreamId, Flow>,
    /// The offsets that read an earlier value of a *carrier*, a stream through which the counter's value flows. Each
    /// has its reader, its id and the carrier.
    offsets: Vec<(StreamId, OpId, StreamId)>,
    premises: Vec<Claim>,
}

/// Bounds the earlier values from which `counter` is made. `None` if `mission` does not limit its steps.
pub fn drift(model: &SpecModel, parts: &PartRanges, counter: StreamId, mission: Mission) -> Option<Lemma> {
    let ty = Some(model.spec[counter].ty).filter(|&ty| ty != Type::Bool)?;
    let mut walk =
        DriftWalk { model, parts, ty, flows: BTreeMap::new(), offsets: Vec::new(), premises: Vec::new() };
    let mut flow = walk.stream(counter)?;
    let mut followed = 0;
    while let Some(&(.., carrier)) = walk.offsets.get(followed) {
        flow = flow.or(walk.stream(carrier)?);
        followed += 1;
    }
    let steps = model.clocks.most_steps(&walk.flows.keys().copied().collect::<BTreeSet<_>>(), mission)?;
    // The last step finds a value of the step before it.
    let interval = reach(ty, flow.starts?, flow.moves?, steps.saturating_sub(2))?;
    let conclusions =
        walk.offsets.iter().map(|&(stream, id, _)| Claim::OffsetWithin { stream, id, interval }).collect();
    Some(Lemma { premises: walk.premises, conclusions })
}

/// Where `count` moves can lead from `starts`.
fn reach(ty: Type, starts: Interval, moves: MoveBounds, count: u64) -> Option<Interval> {
    if let Some(int) = ty.as_int() {
        let [fall, rise] = moves.most.map(|most| (most as i128).saturating_mul(count.into()));
        let ends = Interval::new(starts.least.saturating_sub(fall), starts.greatest.saturating_add(rise));
        return Some(ends.saturated(int));
    }
    let [low, high] = range::finite_ends(ty, starts)?;
    let (epsilon, greatest) = range::precision(ty);
    let count = count as f64;
    // A sum is rounded by no more than what was added, and by no more than its share of the largest value.
    let largest = low.abs().max(high.abs()) + 2.0 * (count + 1.0) * moves.most[0].max(moves.most[1]);
    let [fall, rise] = moves.most.map(|most| {
        let travel =
            count * (2.0 * most).min(most + moves.roundings * (epsilon * largest + f64::MIN_POSITIVE));
        if most > 0.0 { travel + 1e-12 * largest } else { 0.0 }
    });
    let [least, most] = [low - fall, high + rise].map(|end| range::nearest_ordinal(ty, end));
    (largest < greatest / 2.0).then(|| Interval::new(least, most))
}

impl Flow {
    fn or(self, other: Self) -> Self {
        let moves = self.moves.into_iter().chain(other.moves).reduce(|a, b| MoveBounds {
            most: [0, 1].map(|way| a.most[way].max(b.most[way])),
            roundings: a.roundings.max(b.roundings),
        });
        Self { starts: range::either(self.starts, other.starts), moves }
    }

    /// The flow after `op`, which is `+` or `-`, with an operand in `amounts`.
    fn moved(self, ty: Type, op: BinaryOp, amounts: Interval) -> Option<Self> {
        let signed = if op == BinaryOp::Sub { amounts.negated() } else { amounts };
        let [low, high] = match ty.as_int() {
            Some(_) => [signed.least as f64, signed.greatest as f64],
            None => range::finite_ends(ty, signed)?,
        };
        // Small integers are exact as floats. All else is rounded up.
        let upward = |number: f64| {
            if number == 0.0 || (!ty.is_float() && number < 1e15) { number } else { number.next_up() }
        };
        let moves = self.moves.map(|MoveBounds { most: [fall, rise], roundings }| MoveBounds {
            most: [(fall, -low), (rise, high)].map(|(so_far, more)| upward(so_far + upward(more.max(0.0)))),
            roundings: roundings + 1.0,
        });
        let starts =
            self.starts.map(|starts| range::image(Operator::binary(op, ty, ty), [starts, amounts]).range);
        Some(Self { starts, moves })
    }
}

impl DriftWalk<'_> {
    fn stream(&mut self, id: StreamId) -> Option<Flow> {
        if let Some(&flow) = self.flows.get(&id) {
            return Some(flow);
        }
        let flow = self.flow(id, SubExpr::of(self.model.spec[id].expr.as_ref()?))?;
        self.flows.insert(id, flow);
        Some(flow)
    }

    /// The guessed range of `part`, which becomes a premise. If it has none, the premise is that it is never evaluated.
    fn range(&mut self, stream: StreamId, part: SubExpr) -> Option<Interval> {
        let interval = self.parts.get(&part.id()).copied();
        let claimed = interval.unwrap_or(Interval::point(i128::MAX));
        self.premises.push(Claim::PartWithin { stream, id: part.id(), interval: claimed });
        interval
    }

    /// Whether a value of the recursion may flow through `part`.
    fn carries(&self, stream: StreamId, part: SubExpr) -> bool {
        if let Some((left, link, right)) = part.split() {
            return match link.op {
                BinaryOp::Sub => self.carries(stream, left),
                BinaryOp::Add | BinaryOp::Min | BinaryOp::Max => {
                    self.carries(stream, left) || self.carries(stream, right)
                }
                _ => false,
            };
        }
        match &part.first.kind {
            ExprKind::Access(read, Access::Present { .. } | Access::Offset { offset: ..0, .. }) => {
                self.model.in_one_group(stream, *read)
            }
            ExprKind::If(parts) => parts[1..].iter().any(|branch| self.carries(stream, SubExpr::of(branch))),
            _ => false,
        }
    }

    /// How the value of `part` comes about. It is sound to take any part as a start.
    fn flow(&mut self, stream: StreamId, part: SubExpr) -> Option<Flow> {
        let is_carrier = self.carries(stream, part);
        match (part.split(), part.single()) {
            (Some((left, link, right)), _)
                if is_carrier && matches!(link.op, BinaryOp::Add | BinaryOp::Sub) =>
            {
                let width = |part: SubExpr| {
                    let interval = self.parts.get(&part.id()).filter(|_| self.carries(stream, part));
                    interval.map(|interval| interval.greatest - interval.least)
                };
                let is_swapped = link.op == BinaryOp::Add && width(right) > width(left);
                let (carrier, amount) = if is_swapped { (right, left) } else { (left, right) };
                let flow = self.flow(stream, carrier)?;
                let amounts = self.range(stream, amount);
                amounts.map_or(Some(Flow::default()), |amounts| flow.moved(self.ty, link.op, amounts))
            }
            // `min` and `max` give one of their operands.
            (Some((left, _, right)), _) if is_carrier => {
                Some(self.flow(stream, left)?.or(self.flow(stream, right)?))
            }
            (_, Some(ExprKind::If(parts))) if is_carrier => Some(
                self.flow(stream, SubExpr::of(&parts[1]))?.or(self.flow(stream, SubExpr::of(&parts[2]))?),
            ),
            (_, Some(ExprKind::Access(read, Access::Present { .. }))) if is_carrier => {
                // A signal may read a stream that has no value, and then gets 0.
                let may_be_missing =
                    self.model.spec[stream].is_signal() && !self.model.clocks.implies(stream, *read);
                let missing = Flow { starts: may_be_missing.then(|| Interval::point(0)), moves: None };
                Some(self.stream(*read)?.or(missing))
            }
            (_, Some(ExprKind::Access(read, Access::Offset { default, .. }))) if is_carrier => {
                self.offsets.push((stream, part.id(), *read));
                Some(Flow {
                    starts: self.range(stream, SubExpr::of(default)),
                    moves: Some(MoveBounds::default()),
                })
            }
            _ => Some(Flow { starts: self.range(stream, part), moves: None }),
        }
    }
}
