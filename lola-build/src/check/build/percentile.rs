//! Percentiles of the last so many values, and of instances.
//!
//! Of `n` values in order, counted from 0, percentile `p` is the average of those at `ceil(n * p / 100) - 1` and at
//! `floor(n * p / 100)`. Mostly they are the same one.
//!
//! The last values are kept in order, in a stream for each place: `sorted_i := max(rest_(i-1), min(rest_i, newest))`, where `rest`
//! is the earlier order without the oldest value. Among instances, each counts those below it.

use super::access::{AccessRequest, COUNT};
use super::builder::Builder;
use crate::desugar::{self, Over};
use crate::diagnostic::{Diagnostic, limits};
use crate::ir::BinaryOp::{self, Add, And, Div, Eq, Gt, Le, Lt, Max, Min, Mul, Rem, Sub};
use crate::ir::{
    Aggregation, Binder, Clock, Expr, ExprKind, Extent, Local, Reading, Role, Scope, StreamId, Tree, Type,
    UnaryOp, Value, Window, WindowClock, WindowId,
};

fn greatest(ty: Type) -> Value {
    match ty {
        Type::Bool => Value::Bool(true),
        Type::Int(int) => Value::Int(int, int.greatest()),
        Type::Float32 => Value::Float32(f32::INFINITY),
        Type::Float64 => Value::Float64(f64::INFINITY),
    }
}

impl Builder<'_> {
    /// A derived stream with that percentile of the last `count` values. Gives `None` after an error.
    pub fn percentile_of_values(
        &mut self,
        request: AccessRequest,
        percent: u8,
        count: u64,
    ) -> Option<StreamId> {
        let AccessRequest { stream, ty, span, .. } = request;
        if count > limits::SORTED_VALUES {
            let message = format!("this percentile is past the limit of {} values", limits::SORTED_VALUES);
            let help = "each step goes through all of them; a `median` may be longer";
            return self.fail(Diagnostic::error(span, message).help(help));
        }
        let sorted = self.sorted_values(request, count);
        let result = self.beside(request, ty);
        let window = |stream, aggregation| Window {
            stream,
            aggregation,
            extent: Extent::Values(count),
            asked_by: result,
            clock: WindowClock::Global,
            span,
        };
        let tally = self.register(window(stream, Aggregation::Count));
        let places = |filled: u64| {
            let hundredfold = filled * u64::from(percent);
            [hundredfold.div_ceil(100).max(1) - 1, (hundredfold / 100).min(filled - 1)]
                .map(|place| sorted[place as usize])
        };
        let mut value = self.by_count(1, count, tally, &places);
        if ty.is_float() {
            let is_nan = self.beside(request, Type::Bool);
            let newest = self.present(stream, span);
            self.spec.streams[is_nan.0].expr = Some(self.unary(UnaryOp::IsNan, newest, Type::Bool));
            let any = self.register(window(is_nan, Aggregation::Exists));
            let has_nan = self.read(Some(any), Reading::Value, Type::Bool, span);
            value = self.nan_or(has_nan, value);
        }
        self.spec.streams[result.0].expr = Some(value);
        Some(result)
    }

    /// Adds `count` hidden streams, which hold the last `count` values in order.
    fn sorted_values(&mut self, request: AccessRequest, count: u64) -> Vec<StreamId> {
        let AccessRequest { stream, ty, span, .. } = request;
        // Places that are still empty hold the greatest value, and so does that of a NaN.
        let filler = greatest(ty);
        let newest = self.beside(request, ty);
        let value = self.present(stream, span);
        let most = self.literal(filler, span);
        self.spec.streams[newest.0].expr = Some(self.binary(value, Min, most));
        let sorted: Vec<StreamId> = (0..count).map(|_| self.beside(request, ty)).collect();
        // The value at `place` in the earlier order, once the oldest value is taken out of it.
        let rest = |builder: &mut Self, place: usize| {
            let Some(&next) = sorted.get(place + 1) else { return builder.literal(filler, span) };
            let own = builder.at_offset(sorted[place], -1, filler, span);
            let oldest = builder.at_offset(newest, -(count as i64), filler, span);
            let stays = builder.at_offset(sorted[place], -1, filler, span);
            let moves = builder.at_offset(next, -1, filler, span);
            let is_below = builder.binary(own, Lt, oldest);
            builder.choice(is_below, stays, moves, span)
        };
        for (place, &id) in sorted.iter().enumerate() {
            let below = place.checked_sub(1).map(|below| rest(self, below));
            let own = rest(self, place);
            let new = self.present(newest, span);
            let least = self.binary(own, Min, new);
            self.spec.streams[id.0].expr = Some(self.joined(Max, below.into_iter().chain([least]), span));
        }
        sorted
    }

    /// The average of the two `places` for the number of values so far, which `tally` counts. It lies from `least` to `most`.
    fn by_count(
        &mut self,
        least: u64,
        most: u64,
        tally: WindowId,
        places: &impl Fn(u64) -> [StreamId; 2],
    ) -> Expr {
        let [lower, upper] = places(least);
        let span = self.spec[lower].span;
        if places(most) != [lower, upper] {
            let middle = least.midpoint(most);
            let filled = self.read(Some(tally), Reading::Value, COUNT, span);
            let is_few = self.with_number(filled, Le, middle);
            let few = self.by_count(least, middle, tally, places);
            let many = self.by_count(middle + 1, most, tally, places);
            self.choice(is_few, few, many, span)
        } else if lower == upper {
            self.present(lower, span)
        } else {
            self.mean(&mut |builder, is_upper| builder.present(if is_upper { upper } else { lower }, span))
        }
    }

    /// The average of the lower and the upper `value`. For integers it is exact, toward zero, and cannot overflow.
    fn mean(&mut self, value: &mut impl FnMut(&mut Self, bool) -> Expr) -> Expr {
        // `both` joins the two values by `op`, after `each` is applied to either.
        let mut both = |builder: &mut Self, each: Option<(BinaryOp, i32)>, op| {
            let [lower, upper] = [false, true].map(|is_upper| {
                let value = value(builder, is_upper);
                match each {
                    Some((op, number)) => builder.with_number(value, op, number),
                    None => value,
                }
            });
            builder.binary(lower, op, upper)
        };
        let sum = both(self, None, Add);
        let Expr { ty, span, .. } = sum;
        let plain = self.with_number(sum, Div, 2);
        let halves = both(self, Some((Div, 2)), Add);
        let rests = both(self, Some((Rem, 2)), Add);
        if ty.is_float() {
            return halves;
        }
        // A sum of two signs cannot overflow. With one sign, the halves and their remainders are added instead.
        let carry = self.with_number(rests, Div, 2);
        let by_halves = self.binary(halves, Add, carry);
        let has_one_sign = both(self, Some((Lt, 0)), Eq);
        self.choice(has_one_sign, by_halves, plain, span)
    }

    fn nan_or(&mut self, has_nan: Expr, value: Expr) -> Expr {
        let nan = if value.ty == Type::Float32 { Value::Float32(f32::NAN) } else { Value::Float64(f64::NAN) };
        let span = value.span;
        let nan = self.literal(nan, span);
        self.choice(has_nan, nan, value, span)
    }

    /// The greatest value whose rank is within the percentile. Gives `None` after an error.
    pub fn percentile_of_instances(&mut self, request: AccessRequest, percent: u8) -> Option<ExprKind> {
        let AccessRequest { ty, span, .. } = request;

        let is_own_parameter = |expr: &desugar::Expr| {
            matches!(expr.kind, desugar::ExprKind::Parameter { is_visited: false, .. })
        };
        let has_own_parameter =
            request.written.instance_operands().iter().any(|each| each.any(is_own_parameter));
        if self.clause_pacing?.is_local() || has_own_parameter {
            let message = "a percentile over instances cannot depend on the reader's own instance";
            let error = Diagnostic::error(span, message)
                .note("it would need a place for each pair of instances")
                .help("pace it with `@Global(…)`, and leave the reader's parameters out of `where`");
            return self.fail(error);
        }

        let excess = self.rank_excess(request, percent)?;
        let count = self.gather(request, Aggregation::Count, None);
        let has_values = self.with_number(count, Gt, 0);
        let mut value = self.mean(&mut |builder, is_upper| {
            let own = builder.present(excess, span);
            let visited = builder.in_visited(request, excess, own);
            let is_within = builder.with_number(visited, if is_upper || percent == 0 { Le } else { Lt }, 0);
            builder.gather(request, Aggregation::Max, Some(is_within))
        });
        if ty.is_float() {
            let theirs = self.latest_of_visited(request);
            let is_nan = self.unary(UnaryOp::IsNan, theirs, Type::Bool);
            let nans = self.gather(request, Aggregation::Count, Some(is_nan));
            let has_nan = self.with_number(nans, Gt, 0);
            value = self.nan_or(has_nan, value);
        }
        Some(ExprKind::If(Box::new([has_values, value, self.default_of(request)?])))
    }

    /// Adds a hidden stream to the aggregated table. In each instance it is a hundred times the number of lesser values,
    /// less `percent` times the number of all values. So it is negative below the percentile.
    fn rank_excess(&mut self, request: AccessRequest, percent: u8) -> Option<StreamId> {
        let AccessRequest { stream, span, .. } = request;
        let clock = Clock { pacing: self.clause_pacing?.alone()?, condition: self.is_due(span) };
        let excess = self.add_hidden(stream, Type::Float64, Some(clock), span);
        let owner = self.spec.shown_as(self.reader?);
        self.spec.streams[excess.0].role = Role::Hidden { owner };
        self.spec.streams[excess.0].name = self.spec.name(owner).to_owned();
        let reader = self.reader.replace(excess);
        let theirs = self.latest_of_visited(request);
        let own = self.latest(request);
        let is_less = self.binary(theirs, Lt, own);
        let mut weighted_count = |chosen, weight: u8| {
            let count = self.gather(request, Aggregation::Count, chosen);
            let count = self.cast(count, Type::Float64);
            self.with_number(count, Mul, weight)
        };
        let below = weighted_count(Some(is_less), 100);
        let all = weighted_count(None, percent);
        self.spec.streams[excess.0].expr = Some(self.binary(below, Sub, all));
        self.reader = reader;
        Some(excess)
    }

    /// Aggregates over the instances for which the written condition and `chosen` both hold.
    fn gather(&mut self, request: AccessRequest, aggregation: Aggregation, chosen: Option<Expr>) -> Expr {
        let ty = if aggregation == Aggregation::Count { COUNT } else { request.ty };
        let span = request.span;
        let written = request.written.instance_operands().iter();
        let conditions: Vec<Expr> = written.map(|condition| self.expr(condition)).chain(chosen).collect();
        let operands = Vec::from_iter((!conditions.is_empty()).then(|| self.joined(And, conditions, span)));
        let is_fresh_only = matches!(request.access, desugar::Access::Window(window) if window.over == Over::Instances { is_fresh_only: true });
        let binder = Binder::Gather { stream: request.stream, is_fresh_only, aggregation };
        let body = self.read(None, Reading::Value, ty, span);
        self.node(ExprKind::Scope(Box::new(Scope { binder, operands, body })), ty, span)
    }

    /// The latest value of the aggregated stream, in the instance that an enclosing scope has chosen.
    fn latest(&mut self, request: AccessRequest) -> Expr {
        let earlier = self.at_offset(request.stream, -1, Value::zero(request.ty), request.span);
        self.hold(request, earlier)
    }

    fn latest_of_visited(&mut self, request: AccessRequest) -> Expr {
        let latest = self.latest(request);
        self.in_visited(request, request.stream, latest)
    }

    /// `body`, which reads `stream`, for the instance that an aggregation tests.
    fn in_visited(&mut self, request: AccessRequest, stream: StreamId, body: Expr) -> Expr {
        let mut key = Vec::new();
        for (index, field) in self.key(request.target).iter().flat_map(Tree::leaves).enumerate() {
            key.push(self.node(ExprKind::Local(Local::Visited(index)), self.spec[field].ty, body.span));
        }
        self.lookup(stream, key, body)
    }
}
