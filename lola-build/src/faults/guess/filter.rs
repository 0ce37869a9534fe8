//! Finds a narrow range for a stream that feeds back on itself, such as `y[-1, 0] - y[-1, 0] / 16 + x`.
//!
//! Widening overshoots where such a filter comes to rest, and where the last value is read twice, ranges
//! lose that both are the same. So the resting points are sought by bisection, and the range between
//! them is split into cases until none leads out of it.

use super::evaluate::{FilterCase, RangeEvaluator};
use crate::faults::model::StreamGroup;
use crate::faults::range::{self, either};
use crate::ir::{Access, ExprKind, Interval, OpId, StreamId, Type};
use std::collections::HashMap;

/// The shares of its width by which an end of the range is moved outwards, one after another.
const MARGINS: [f64; 6] = [0.0, 1e-4, 3e-3, 0.05, 0.5, 4.0];
const MOST_CASES: usize = 48;
/// A group with more nodes costs too much to evaluate for each case.
const MOST_NODES: usize = 300;

/// For each operation, the ranges of its operands in each case.
pub type OperandCases = HashMap<OpId, Vec<[Interval; 2]>>;

struct FilterSearch<'r, 'a> {
    evaluator: &'r mut RangeEvaluator<'a>,
    group: &'r StreamGroup,
    id: StreamId,
    ty: Type,
}

/// What all cases gave.
#[derive(Default)]
struct CaseResults {
    streams: HashMap<StreamId, Option<Interval>>,
    cases: OperandCases,
}

/// Bounds the streams of `group` by the range in which its member `id` comes to rest. Returns the operands of each
/// operation in the cases that this took, or `None` if no search was made.
pub fn tighten(evaluator: &mut RangeEvaluator, group: &StreamGroup, id: StreamId) -> Option<OperandCases> {
    let model = evaluator.model;
    let nodes: usize = group.members.iter().map(|&member| model.size_of(member)).sum();
    let ty = model.spec[id].ty;
    let wide = evaluator.streams[id.0].filter(|_| ty != Type::Bool && nodes <= MOST_NODES)?;
    let outcome = FilterSearch { evaluator, group, id, ty }.search(wide).unwrap_or_default();
    evaluator.case = None;
    evaluator.streams[id.0] = Some(wide);
    for (member, range) in outcome.streams {
        let narrower = range.zip(evaluator.streams[member.0]).and_then(|(range, wide)| range.meet(wide));
        evaluator.stream_bounds.extend(narrower.map(|range| (member, range)));
    }
    Some(outcome.cases)
}

impl FilterSearch<'_, '_> {
    fn search(&mut self, wide: Interval) -> Option<CaseResults> {
        let start = self.defaults()?;
        let rest = [false, true].map(|is_upper| self.resting_point(start, wide, is_upper));
        let [low, high] = range::ends(
            self.ty,
            Interval::new(rest[0].unwrap_or(start.least), rest[1].unwrap_or(start.greatest)),
        );
        let mut tried = [0; 2];
        let wide = wide.hull(start);
        loop {
            let end = |side: usize, sign: f64, whole: i128| {
                let Some((rest, margin)) = rest[side].zip(MARGINS.get(tried[side])) else { return whole };
                let moved = range::nearest(self.ty, [low, high][side] + sign * (margin * (high - low)));
                if *margin == 0.0 {
                    rest
                } else {
                    (range::ordinal(moved) + sign as i128).clamp(wide.least, wide.greatest)
                }
            };
            let range = Interval::new(end(0, -1.0, wide.least), end(1, 1.0, wide.greatest)).hull(start);
            if range == wide {
                return None;
            }
            match self.split(range) {
                Ok(outcome) => return Some(outcome),
                Err(side) if tried[side] < MARGINS.len() => tried[side] += 1,
                Err(_) => return None,
            }
        }
    }

    /// The range of the defaults of offsets that read the filter's last value. `None` if the group has no such offset.
    fn defaults(&mut self) -> Option<Interval> {
        let mut defaults = None;
        for &member in &self.group.members {
            for node in self.evaluator.model.nodes(member) {
                if let ExprKind::Access(read, Access::Offset { offset: -1, default }) = &node.kind
                    && *read == self.id
                {
                    defaults = either(defaults, self.evaluator.unguarded(member, default));
                }
            }
        }
        defaults.filter(|&defaults| range::finite(self.ty).covers(defaults))
    }

    /// The next value where the last is in `last`, and the earlier ones in `earlier`.
    fn next(&mut self, last: Interval, earlier: Interval) -> Option<Interval> {
        let evaluator = &mut *self.evaluator;
        evaluator.streams[self.id.0] = Some(earlier);
        evaluator.case = Some(FilterCase { stream: self.id, last, present: HashMap::new() });
        for &member in &self.group.members {
            let range = evaluator.stream(member);
            evaluator.case.as_mut()?.present.insert(member, range);
        }
        evaluator.case.as_ref()?.present[&self.id]
    }

    /// The nearest value beyond `start` from which the next does not lie further out. `None` if a counter has none.
    fn resting_point(&mut self, start: Interval, wide: Interval, is_upper: bool) -> Option<i128> {
        let side = usize::from(is_upper);
        let outward = |range: Interval| if is_upper { range.greatest } else { -range.least };
        let ty = self.ty;
        let sign = if is_upper { 1 } else { -1 };
        let mut is_at_rest = |end: i128| {
            let point = Interval::point(sign * end);
            self.next(point, start.hull(point)).is_none_or(|next| outward(next) <= end)
        };
        // At the very end of its type, saturation would bring anything to rest.
        let far = range::nearest_ordinal(ty, range::ends(ty, range::finite(ty))[side] / 4.0) * sign;
        let mut moving = outward(start) - 1;
        let mut resting = outward(wide).min(far).max(outward(start));
        if !is_at_rest(resting) {
            return None;
        } else if is_at_rest(outward(start)) {
            resting = outward(start);
        }
        while resting - moving > 1 {
            let middle = moving.midpoint(resting);
            *(if is_at_rest(middle) { &mut resting } else { &mut moving }) = middle;
        }
        Some(sign * resting)
    }

    /// Covers `range` with cases that do not lead out of it. The error is the side on which one does: 0 below, 1 above.
    fn split(&mut self, range: Interval) -> Result<CaseResults, usize> {
        let spec = self.evaluator.model.spec;
        let exit = |next: Option<Interval>| {
            next.filter(|&next| !range.covers(next)).map(|next| usize::from(next.greatest > range.greatest))
        };
        for end in [range.least, range.greatest] {
            exit(self.next(Interval::point(end), range)).map_or(Ok(()), Err)?;
        }
        let expressions = self.group.members.iter().flat_map(|&id| spec[id].expressions());
        let operations: Vec<OpId> =
            expressions.flat_map(|expr| expr.operations()).map(|each| each.id).collect();
        let mut outcome = CaseResults::default();
        let mut pending = vec![range];
        let mut cases = 1;
        while let Some(last) = pending.pop() {
            if let Some(side) = exit(self.next(last, range)) {
                let [low, high] = range::ends(self.ty, last);
                if cases == MOST_CASES
                    || last.least == last.greatest
                    || !(low.is_finite() && high.is_finite())
                {
                    return Err(side);
                }
                let middle =
                    range::nearest_ordinal(self.ty, low.midpoint(high)).clamp(last.least, last.greatest - 1);
                pending.extend([Interval::new(last.least, middle), Interval::new(middle + 1, last.greatest)]);
                cases += 1;
                continue;
            }
            let evaluator = &self.evaluator;
            for (&member, &next) in evaluator.case.iter().flat_map(|case| &case.present) {
                let so_far = outcome.streams.entry(member).or_default();
                *so_far = either(*so_far, next);
            }
            for (id, &operands) in
                operations.iter().filter_map(|&id| Some((id, evaluator.operands.get(&id)?)))
            {
                let known = outcome.cases.entry(id).or_default();
                known.extend((!known.contains(&operands)).then_some(operands));
            }
        }
        Ok(outcome)
    }
}
