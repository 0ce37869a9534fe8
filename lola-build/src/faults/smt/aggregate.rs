//! What a spec's sliding windows give: exactly where their values are known, and else a range.

use super::arithmetic::widened;
use super::footprint::MOST_MEMBERS;
use super::script::{Precision, Term, bit_vector};
use super::state::{AggregateTerms, MaybeValue, Members, NANOS};
use super::unrolling::Unrolling;
use crate::faults::range;
use crate::ir::{
    Aggregation, BinaryOp, Extent, Instant, InstantKind, IntType, Interval, Operator, Reading, StreamId,
    Type, UnaryOp, Window, WindowClock, WindowId,
};

/// The most values over which a window is folded. Their sum needs at most [`CARRY_BITS`] more bits than one of them.
const MOST_FOLDED: usize = 1 << CARRY_BITS;
const CARRY_BITS: u32 = 9;
/// The most divisions that are each looked at as the mean of a sum.
const MOST_MEANS: usize = 16;

impl AggregateTerms {
    /// Whether the result lies between the least and the greatest value. With floats that is so only where it is one of
    /// them.
    fn lies_among_values(&self) -> bool {
        use Aggregation::*;
        match self.members.aggregation {
            Min | Max | Last => true,
            Average | Median => !self.value.ty().is_float(),
            Count | Sum | Exists | Forall | Integral | Variance => false,
        }
    }
}

impl Unrolling<'_> {
    pub(super) fn aggregate(&mut self, id: WindowId, reading: Reading, position: i64) -> Term {
        let window = self.model.spec.windows[id.0];
        let shape = |window: Window| (window.stream, window.aggregation, window.extent, window.clock);
        let mut known = self.aggregates.by_position.get(&position).into_iter().flatten();
        let aggregate = match known.find(|known| known.window.map(shape) == Some(shape(window))) {
            Some(&aggregate) => aggregate,
            None => self.add_aggregate(id, window, position),
        };
        self.reading(&aggregate, reading)
    }

    pub(super) fn reading(&mut self, aggregate: &AggregateTerms, reading: Reading) -> Term {
        match reading {
            Reading::Value => aggregate.value,
            Reading::Excess => aggregate.excess,
            Reading::HasValues => self.has_values(aggregate),
        }
    }

    fn has_values(&mut self, aggregate: &AggregateTerms) -> Term {
        self.script.compare(BinaryOp::Gt, aggregate.count, Term::count(0))
    }

    /// Whether `window` can take a value at the position at which it is read. One over time is read only at deadlines.
    fn takes_present(&self, window: &Window) -> bool {
        matches!(window.extent, Extent::Values(_)) || self.has_values_at_deadlines(window)
    }

    fn has_values_at_deadlines(&self, window: &Window) -> bool {
        self.model.spec[window.stream].takes_part_in(InstantKind::Deadline)
    }

    fn newest(&mut self, window: &Window, position: i64) -> Option<MaybeValue> {
        self.takes_present(window).then(|| self.value_at(window.stream, position))
    }

    pub(super) fn members_of(&self, id: WindowId) -> Members {
        let window @ &Window { stream, aggregation, .. } = &self.model.spec.windows[id.0];
        let population = self.model.clocks.population(id, self.ranges.mission());
        let likely = self.ranges.count(id);
        let takes_present = self.takes_present(window);
        Members { stream, aggregation, population, likely, takes_present }
    }

    /// An aggregate of which only the range of the values is known, and that they number `count`.
    pub(super) fn add_abstract_aggregate(
        &mut self,
        members: Members,
        count: Term,
        position: i64,
    ) -> AggregateTerms {
        let ty = self.model.spec[members.stream].ty;
        let fits = self.script.compare(BinaryOp::Le, count, Term::count(members.population.most));
        self.assert_at(position, Term::TRUE, fits);
        let [value, excess] = match members.aggregation {
            Aggregation::Count => [count; 2],
            _ => [(); 2].map(|()| self.script.unknown(ty)),
        };
        let aggregate =
            AggregateTerms { window: None, members, count, value, excess, values: Some(range::whole(ty)) };
        self.aggregates.by_position.entry(position).or_default().push(aggregate);
        aggregate
    }

    fn add_aggregate(&mut self, id: WindowId, window: Window, position: i64) -> AggregateTerms {
        let ty = self.model.spec[window.stream].ty;
        let members = self.members(&window, position);
        let counted = (window.stream, window.extent, window.clock, position);
        let count = match self.aggregates.counts.get(&counted) {
            Some(&count) => count,
            None => self.count(id, &window, members.as_deref(), position),
        };
        self.aggregates.counts.insert(counted, count);
        let folded = match window.aggregation {
            Aggregation::Count => Some([count; 2]),
            aggregation => members.and_then(|members| self.fold(aggregation, ty, &members, count)),
        };
        let [value, excess] = folded.unwrap_or_else(|| [(); 2].map(|()| self.script.unknown(ty)));
        let members = self.members_of(id);
        let values = Some(range::whole(ty));
        let aggregate = AggregateTerms { window: Some(window), members, count, value, excess, values };
        self.relate(&aggregate, &window, position);
        self.aggregates.by_position.entry(position).or_default().push(aggregate);
        aggregate
    }

    /// All values that can be in `window`, the oldest first. `None` if they are too many, or not known.
    fn members(&mut self, window: &Window, position: i64) -> Option<Vec<MaybeValue>> {
        let stream = window.stream;
        let is_at_the_start = self.extent.is_at_the_start();
        let mut members = Vec::new();
        match window.extent {
            Extent::Values(count) => {
                let count = if is_at_the_start { count.min(position.unsigned_abs() + 1) } else { count };
                if count > if is_at_the_start { MOST_FOLDED as u64 } else { MOST_MEMBERS } {
                    return None;
                }
                members.extend((1..count as i64).rev().map(|back| self.shifted(stream, -back, position)));
                members.extend(self.newest(window, position));
            }
            Extent::Time { .. } if matches!(window.clock, WindowClock::Local { cleared_by: Some(_) }) => {
                return None;
            }
            Extent::Time { nanos, .. }
                if is_at_the_start && self.tracks(stream) && position < MOST_FOLDED as i64 =>
            {
                for earlier in 0..position {
                    let maybe = self.value_at(stream, earlier);
                    let is_recent = self.is_recent(window, nanos, earlier, position);
                    let is_of_this_instance = self.model.spec[stream]
                        .table
                        .map_or(Term::TRUE, |table| self.lasts_from(table, earlier, position));
                    let is_there = self.script.all([maybe.is_there, is_recent, is_of_this_instance]);
                    members.push(MaybeValue { is_there, ..maybe });
                }
                members.extend(self.newest(window, position));
            }
            Extent::Time { .. } => return None,
        }
        Some(members)
    }

    /// Whether `earlier` is less than `nanos` before `position`.
    fn is_recent(&mut self, window: &Window, nanos: u64, earlier: i64, position: i64) -> Term {
        let [then, now] = [earlier, position].map(|at| self.instant(Instant::Time, at));
        let age = self.script.define(NANOS, format!("(bvsub {now} {then})"));
        // Times are rounded down, so they do not tell on which side of the edge a deadline lies. And a local window
        // includes a spawn right at its edge.
        let is_rounded = self.model.clocks.has_fractions && self.has_values_at_deadlines(window);
        let takes_edge = match is_rounded || window.clock != WindowClock::Global {
            true => self.script.unknown(Type::Bool),
            false => Term::FALSE,
        };
        let [with, without] =
            [BinaryOp::Le, BinaryOp::Lt].map(|op| self.script.compare(op, age, Term::count(nanos)));
        self.script.ite(takes_edge, with, without)
    }

    fn count(
        &mut self,
        id: WindowId,
        window: &Window,
        members: Option<&[MaybeValue]>,
        position: i64,
    ) -> Term {
        if let Some(members) = members {
            return self.script.count(members.iter().map(|member| member.is_there));
        }
        let count = self.script.unknown(NANOS);
        let most = self.model.clocks.population(id, self.ranges.mission()).most;
        let fits = self.script.compare(BinaryOp::Le, count, Term::count(most));
        self.assert_at(position, Term::TRUE, fits);
        if let Some(newest) = self.newest(window, position) {
            let has_values = self.script.compare(BinaryOp::Gt, count, Term::count(0));
            self.assert_at(position, newest.is_there, has_values);
        }
        if let Extent::Values(length) = window.extent
            && !self.model.spec.is_timed
        {
            let has_all = self.exists(position.saturating_sub_unsigned(length.min(1 << 62) - 1));
            let is_full = self.script.compare(BinaryOp::Eq, count, Term::count(length));
            self.assert_at(position, is_full, has_all);
        }
        count
    }

    /// The exact value and excess of an aggregation. `None` for the folds of floats whose grouping is not fixed, and
    /// for costly ones in a coarse question.
    fn fold(
        &mut self,
        aggregation: Aggregation,
        ty: Type,
        members: &[MaybeValue],
        count: Term,
    ) -> Option<[Term; 2]> {
        use Aggregation::*;
        let op = match (aggregation, ty.as_int()) {
            (Count | Median | Integral | Variance, _) | (Sum | Average, None) => return None,
            (Sum | Average | Min | Max, _) if self.script.precision == Precision::Coarse => {
                self.script.omits_definitions = true;
                return None;
            }
            (Sum | Average, Some(int)) => return Some(self.total(aggregation, int, members, count)),
            (Min, _) => Some(BinaryOp::Min),
            (Max, _) => Some(BinaryOp::Max),
            (Exists, _) => Some(BinaryOp::Or),
            (Forall, _) => Some(BinaryOp::And),
            (Last, _) => None,
        };
        let neutral =
            range::of_no_values(aggregation, Reading::Value, ty).map_or(Term::zero(ty), Term::Known);
        let mut has_values = Term::FALSE;
        let mut value = neutral;
        for member in members {
            let joined = match op {
                Some(BinaryOp::Or) => self.script.or(value, member.value),
                Some(BinaryOp::And) => self.script.and(value, member.value),
                Some(op) => self.script.apply(Operator::binary(op, ty, ty), [value, member.value], &[]).value,
                None => member.value,
            };
            let taken = self.script.ite(has_values, joined, member.value);
            has_values = self.script.or(has_values, member.is_there);
            value = self.script.ite(member.is_there, taken, value);
        }
        Some([value, Term::zero(ty)])
    }

    fn total(
        &mut self,
        aggregation: Aggregation,
        int: IntType,
        members: &[MaybeValue],
        count: Term,
    ) -> [Term; 2] {
        let ty = Type::Int(int);
        let width = int.bits() + CARRY_BITS + 1;
        let zero = bit_vector(0, width);
        let terms = members
            .iter()
            .map(|member| format!("(ite {} {} {zero})", member.is_there, widened(member.value, width)));
        let total = format!("(bvadd {zero} {zero} {})", terms.collect::<Vec<_>>().join(" "));
        let low_bits = |wide: &str| format!("((_ extract {} 0) {wide})", int.bits() - 1);
        if aggregation == Aggregation::Average {
            let count = format!("((_ zero_extend {}) ((_ extract {CARRY_BITS} 0) {count}))", int.bits());
            return [self.script.define(ty, low_bits(&format!("(bvsdiv {total} {count})"))), Term::zero(ty)];
        }
        let [least, greatest] = [int.least(), int.greatest()].map(|end| bit_vector(end, width));
        let number = |value| bit_vector(value, int.bits());
        [[number(int.least()), low_bits("total"), number(int.greatest())], [-1, 0, 1].map(number)].map(
            |[below, within, above]| {
                let cases = format!(
                    "(ite (bvslt total {least}) {below} (ite (bvsgt total {greatest}) {above} {within}))"
                );
                self.script.define(ty, format!("(let ((total {total})) {cases})"))
            },
        )
    }

    /// Asserts how `new` compares with the stream's present value and with the other windows of its position.
    fn relate(&mut self, new: &AggregateTerms, window: &Window, position: i64) {
        let has_values = self.has_values(new);
        let mut results =
            Vec::from_iter(self.newest(window, position).map(|newest| (Aggregation::Last, newest)));
        for other in self.aggregates.by_position.get(&position).cloned().unwrap_or_default() {
            let Some(theirs) = &other.window else { continue };
            let own = (window, new.count);
            let others = (theirs, other.count);
            for ((wider, more), (narrower, fewer)) in [(own, others), (others, own)] {
                let clocks = &self.model.clocks;
                if clocks.holds_at_least(wider, narrower) || clocks.are_equally_many(wider, narrower) {
                    let has_more = self.script.compare(BinaryOp::Ge, more, fewer);
                    self.assert_at(position, Term::TRUE, has_more);
                }
            }
            if (theirs.stream, theirs.extent, theirs.clock) == (window.stream, window.extent, window.clock)
                && other.lies_among_values()
            {
                results.push((theirs.aggregation, MaybeValue { is_there: has_values, value: other.value }));
            }
        }
        for (aggregation, other) in results.into_iter().filter(|_| new.lies_among_values()) {
            let is_below = window.aggregation == Aggregation::Min || aggregation == Aggregation::Max;
            let is_above = window.aggregation == Aggregation::Max || aggregation == Aggregation::Min;
            for (_, op) in
                [(is_below, BinaryOp::Gt), (is_above, BinaryOp::Lt)].into_iter().filter(|(holds, _)| *holds)
            {
                let is_wrong = self.script.compare(op, new.value, other.value);
                let is_right = self.script.not(is_wrong);
                self.assert_at(position, other.is_there, is_right);
            }
        }
    }

    /// The position and the index of each aggregate over `stream` whose values all have positions that `applies`
    /// accepts.
    fn aggregates_over(&self, stream: StreamId, applies: impl Fn(i64) -> bool) -> Vec<(i64, usize)> {
        let mut found = Vec::new();
        for (&position, aggregates) in &self.aggregates.by_position {
            for (index, AggregateTerms { members, .. }) in aggregates.iter().enumerate() {
                if members.stream == stream && applies(position - i64::from(!members.takes_present)) {
                    found.push((position, index));
                }
            }
        }
        found
    }

    /// The windows over `stream` whose results lie among its values, with their positions.
    pub(super) fn results_among_values(
        &mut self,
        stream: StreamId,
        applies: impl Fn(i64) -> bool,
    ) -> Vec<(i64, MaybeValue)> {
        let mut results = Vec::new();
        for (position, index) in self.aggregates_over(stream, applies) {
            let aggregate = self.aggregates.by_position[&position][index];
            if aggregate.lies_among_values() {
                let is_there = self.has_values(&aggregate);
                results.push((position, MaybeValue { is_there, value: aggregate.value }));
            }
        }
        results
    }

    /// Notes that the values of `stream` lie in `keys`. Returns whether any window is over them.
    pub(super) fn narrow_aggregates(
        &mut self,
        stream: StreamId,
        interval: Interval,
        applies: impl Fn(i64) -> bool,
    ) -> bool {
        let indices = self.aggregates_over(stream, applies);
        for &(position, index) in &indices {
            let values = &mut self.aggregates.by_position.entry(position).or_default()[index].values;
            *values = values.and_then(|values| values.meet(interval));
        }
        !indices.is_empty()
    }

    /// Asserts what follows from the ranges that were noted. This comes last, as a rule may need both ends of a range
    /// at once.
    pub(super) fn bound_aggregates(&mut self) {
        for (position, aggregates) in std::mem::take(&mut self.aggregates.by_position) {
            for aggregate in aggregates {
                self.bound(&aggregate, Reading::Value, aggregate.value, position);
                if aggregate.members.aggregation == Aggregation::Sum && !aggregate.value.ty().is_float() {
                    self.bound(&aggregate, Reading::Excess, aggregate.excess, position);
                    self.bound_means(&aggregate, position);
                }
            }
        }
    }

    /// Asserts that an integer sum divided by its count lies among its terms, or nearer to 0 if it has saturated.
    fn bound_means(&mut self, sum: &AggregateTerms, position: i64) {
        let Some(values) = sum.values else { return };
        let ty = sum.value.ty();
        let count = self.script.apply(Operator::unary(UnaryOp::Cast, NANOS, ty), [sum.count; 2], &[]);
        let quotients = self.script.origins.iter().filter(|(_, (operator, [_, divisor]))| {
            *operator == Operator::binary(BinaryOp::Div, ty, ty) && matches!(divisor, Term::Named(..))
        });
        let mut quotients: Vec<(Term, [Term; 2])> =
            quotients.map(|(&quotient, &(_, operands))| (quotient, operands)).collect();
        quotients.sort_by_key(|(quotient, _)| quotient.to_string());
        for (quotient, [dividend, divisor]) in quotients.into_iter().take(MOST_MEANS) {
            let are_these = [(dividend, sum.value), (divisor, count.value)]
                .map(|(a, b)| self.script.compare(BinaryOp::Eq, a, b));
            let count_fits = self.script.not(count.fault);
            let is_mean = self.script.all(are_these.into_iter().chain([count_fits]));
            let is_within = self.script.within(quotient, values.hull(Interval::point(0)));
            self.assert_at(position, is_mean, is_within);
        }
    }

    fn bound(&mut self, aggregate: &AggregateTerms, reading: Reading, result: Term, position: i64) {
        let Members { stream, aggregation, population, likely, .. } = aggregate.members;
        let has_values = self.has_values(aggregate);
        if let Some(empty) = range::of_no_values(aggregation, reading, result.ty()) {
            let is_empty = self.script.not(has_values);
            let is_so = self.script.compare(BinaryOp::Eq, result, Term::Known(empty));
            self.assert_at(position, is_empty, is_so);
        }
        let Some(values) = aggregate.values else { return self.assert_at(position, has_values, Term::FALSE) };
        let ty = self.model.spec[stream].ty;
        let likely = likely.filter(|&likely| likely < population.most);
        for most in likely.into_iter().chain([population.most]) {
            let interval = range::of_window(aggregation, reading, ty, values, population.at_most(most));
            let premise = self.script.within(aggregate.count, Interval::new(1, most.into()));
            let is_within = self.script.within(result, interval);
            self.assert_at(position, premise, is_within);
        }
    }
}
