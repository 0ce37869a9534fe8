//! Percentiles of the last so many values, and of instances.
//!
//! Of `n` values in order, counted from 0, percentile `p` is the average of those at `ceil(n * p / 100) - 1` and at
//! `floor(n * p / 100)`. Mostly they are the same one.
//!
//! The last values are kept in order, in a stream for each place: `sorted_i := max(rest_(i-1), min(rest_i, newest))`, where `rest`
//! is the earlier order without the oldest value. Among instances, each counts those below it.

use super::Builder;
use super::access::{Asked, COUNT};
use super::derived::Derivation;
use crate::check::pacing::Pace;
use crate::desugar;
use crate::diagnostic::{Diagnostic, limits};
use crate::ir::BinaryOp::{self, Add, And, Div, Eq, Gt, Le, Lt, Max, Min, Mul, Rem, Sub};
use crate::ir::{
    Aggregation, Binder, Clock, Expr, ExprKind, Extent, Local, Reading, Role, Scope, StreamId, Tree, Type,
    UnaryOp, Value, Window, WindowClock,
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
    /// A derived stream with that percentile of the last `count` values. `None` after an error.
    pub(super) fn percentile_of_values(&mut self, asked: Asked, percent: u8, count: u64) -> Option<StreamId> {
        let Asked { stream, ty, span, .. } = asked;
        if count > limits::SORTED_VALUES {
            let error = Diagnostic::error(
                span,
                format!("this percentile is past the limit of {} values", limits::SORTED_VALUES),
            );
            self.diagnostics.push(error.help("each step goes through all of them; a `median` may be longer"));
            return None;
        }
        // Places that are still empty hold the greatest value, and so does that of a NaN.
        let (filler, newest) = (greatest(ty), self.beside(asked, ty));
        let (value, most) = (self.present(stream, span), self.literal(filler, span));
        self.spec.streams[newest.0].expr = Some(self.binary(value, Min, most));
        let sorted: Vec<StreamId> = (0..count).map(|_| self.beside(asked, ty)).collect();
        let rest = |builder: &mut Self, place: usize| {
            let Some(&next) = sorted.get(place + 1) else { return builder.literal(filler, span) };
            let [own, oldest, stays, moves] =
                [(sorted[place], 1), (newest, count), (sorted[place], 1), (next, 1)]
                    .map(|(stream, back)| builder.earlier(stream, back, filler, span));
            let is_below = builder.binary(own, Lt, oldest);
            builder.choice(is_below, stays, moves, span)
        };
        for (place, &id) in sorted.iter().enumerate() {
            let below = place.checked_sub(1).map(|below| rest(self, below));
            let (own, new) = (rest(self, place), self.present(newest, span));
            let least = self.binary(own, Min, new);
            self.spec.streams[id.0].expr = Some(self.joined(Max, below.into_iter().chain([least]), span));
        }

        let result = self.beside(asked, ty);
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
        let mut value = self.by_number(
            1,
            count,
            &mut |builder| builder.read(Some(tally), Reading::Value, COUNT, span),
            &places,
        );
        if ty.is_float() {
            let (is_nan, newest) = (self.beside(asked, Type::Bool), self.present(stream, span));
            self.spec.streams[is_nan.0].expr = Some(self.unary(UnaryOp::IsNan, newest, Type::Bool));
            let any = self.register(window(is_nan, Aggregation::Exists));
            let has_nan = self.read(Some(any), Reading::Value, Type::Bool, span);
            value = self.nan_or(has_nan, value);
        }
        self.spec.streams[result.0].expr = Some(value);
        self.derived.insert((stream, Derivation::Percentile(percent, count)), result);
        Some(result)
    }

    /// The average of the two `places` for what `filled` is, which lies from `least` to `most`.
    fn by_number(
        &mut self,
        least: u64,
        most: u64,
        filled: &mut impl FnMut(&mut Self) -> Expr,
        places: &impl Fn(u64) -> [StreamId; 2],
    ) -> Expr {
        let [lower, upper] = places(least);
        let (span, middle) = (self.spec[lower].span, least.midpoint(most));
        if places(most) == [lower, upper] {
            return match lower == upper {
                true => self.present(lower, span),
                false => self.mean(&mut |builder, is_upper| {
                    builder.present(if is_upper { upper } else { lower }, span)
                }),
            };
        }
        let number = filled(self);
        let is_few = self.with_number(number, Le, middle as i32);
        let (few, many) =
            (self.by_number(least, middle, filled, places), self.by_number(middle + 1, most, filled, places));
        self.choice(is_few, few, many, span)
    }

    /// The average of the lower and the upper `value`. For integers it is exact, toward zero, and cannot overflow.
    fn mean(&mut self, value: &mut impl FnMut(&mut Self, bool) -> Expr) -> Expr {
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
        let (ty, span, plain) = (sum.ty, sum.span, self.with_number(sum, Div, 2));
        let (halves, rests) = (both(self, Some((Div, 2)), Add), both(self, Some((Rem, 2)), Add));
        if ty.is_float() {
            return halves;
        }
        let carry = self.with_number(rests, Div, 2);
        let (by_halves, has_one_sign) = (self.binary(halves, Add, carry), both(self, Some((Lt, 0)), Eq));
        self.choice(has_one_sign, by_halves, plain, span)
    }

    fn nan_or(&mut self, has_nan: Expr, value: Expr) -> Expr {
        let (nan, span) = (
            if value.ty == Type::Float32 { Value::Float32(f32::NAN) } else { Value::Float64(f64::NAN) },
            value.span,
        );
        let nan = self.literal(nan, span);
        self.choice(has_nan, nan, value, span)
    }

    /// `None` after an error.
    pub(super) fn percentile_of_instances(
        &mut self,
        written: &desugar::Expr,
        asked: Asked,
        percent: u8,
        is_fresh_only: bool,
    ) -> Option<ExprKind> {
        let (Asked { stream, ty, span, .. }, pace) = (asked, self.pace?);
        let which = &written.as_read()?.instances;
        let (condition, mut is_for_one_reader) =
            (which.expressions().first(), matches!(pace, Pace::Local(_)));
        let mut visit = |inner: &desugar::Expr| {
            is_for_one_reader |= matches!(inner.kind, desugar::ExprKind::Parameter { is_visited: false, .. })
        };
        condition.iter().for_each(|condition| condition.walk(&mut visit));
        if is_for_one_reader {
            let error = Diagnostic::error(
                span,
                "a percentile over instances cannot depend on the reader's own instance",
            );
            let error = error.note("it would need a place for each pair of instances");
            self.diagnostics.push(
                error.help("pace it with `@Global(…)`, and leave the reader's parameters out of `where`"),
            );
            return None;
        }
        let among = Among { asked, condition, is_fresh_only };

        // `excess` is a hundred times the number of lesser values, less that which the percentile stands for.
        let clock = Some(Clock { pacing: pace.pacing()?, condition: self.is_due(span) });
        let (excess, owner) =
            (self.add_hidden(stream, Type::Float64, clock, span), self.spec.shown_as(self.reader?));
        (self.spec.streams[excess.0].role, self.spec.streams[excess.0].name) =
            (Role::Hidden { owner }, self.spec.name(owner).to_owned());
        let reader = self.reader.replace(excess);
        let (theirs, own) = (self.latest_of_visited(among), self.latest(asked));
        let is_less = self.binary(theirs, Lt, own);
        let [below, all] = [(Some(is_less), 100), (None, percent.into())].map(|(chosen, factor)| {
            let count = self.gather(among, Aggregation::Count, chosen);
            let count = self.cast(count, Type::Float64);
            self.with_number(count, Mul, factor)
        });
        self.spec.streams[excess.0].expr = Some(self.binary(below, Sub, all));
        self.reader = reader;

        let count = self.gather(among, Aggregation::Count, None);
        let has_values = self.with_number(count, Gt, 0);
        let mut value = self.mean(&mut |builder, is_upper| {
            let own = builder.present(excess, span);
            let visited = builder.in_visited(asked, excess, own);
            let is_within = builder.with_number(visited, if is_upper || percent == 0 { Le } else { Lt }, 0);
            builder.gather(among, Aggregation::Max, Some(is_within))
        });
        if ty.is_float() {
            let theirs = self.latest_of_visited(among);
            let is_nan = self.unary(UnaryOp::IsNan, theirs, Type::Bool);
            let nans = self.gather(among, Aggregation::Count, Some(is_nan));
            let has_nan = self.with_number(nans, Gt, 0);
            value = self.nan_or(has_nan, value);
        }
        let (default, path) = asked.default?;
        Some(ExprKind::If(Box::new([has_values, value, self.field(default, path)])))
    }

    fn gather(
        &mut self,
        Among { asked, condition, is_fresh_only }: Among,
        aggregation: Aggregation,
        chosen: Option<Expr>,
    ) -> Expr {
        let (ty, span) = (if aggregation == Aggregation::Count { COUNT } else { asked.ty }, asked.span);
        let conditions: Vec<Expr> =
            condition.map(|condition| self.expr(condition)).into_iter().chain(chosen).collect();
        let operands = Vec::from_iter((!conditions.is_empty()).then(|| self.joined(And, conditions, span)));
        let (binder, body) = (
            Binder::Gather { stream: asked.stream, is_fresh_only, aggregation },
            self.read(None, Reading::Value, ty, span),
        );
        self.node(ExprKind::Scope(Box::new(Scope { binder, operands, body })), ty, span)
    }

    /// As `hold`, in the instance that is meant already.
    fn latest(&mut self, Asked { target, stream, ty, span, .. }: Asked) -> Expr {
        let earlier = self.earlier(stream, 1, Value::zero(ty), span);
        if self.pacings.is_some_and(|pacings| pacings.is_periodic(target))
            != self.pace.is_some_and(Pace::is_periodic)
        {
            return earlier;
        }
        let (is_fresh, present) = (self.is_fresh(stream, span), self.present(stream, span));
        self.choice(is_fresh, present, earlier, span)
    }

    fn latest_of_visited(&mut self, Among { asked, .. }: Among) -> Expr {
        let latest = self.latest(asked);
        self.in_visited(asked, asked.stream, latest)
    }

    /// `body`, which reads `stream`, for the instance that an aggregation tests.
    fn in_visited(&mut self, asked: Asked, stream: StreamId, body: Expr) -> Expr {
        let (key, ty, span) = (self.key(asked.target), body.ty, body.span);
        let operands = key.iter().flat_map(Tree::leaves).enumerate();
        let operands = operands
            .map(|(index, key)| self.node(ExprKind::Local(Local::Visited(index)), self.spec[key].ty, span));
        let scope = Scope { binder: Binder::Lookup(stream), operands: operands.collect(), body };
        self.node(ExprKind::Scope(Box::new(scope)), ty, span)
    }
}

/// The instances that an aggregation takes.
#[derive(Clone, Copy)]
struct Among<'a> {
    asked: Asked<'a>,
    condition: Option<&'a desugar::Expr>,
    is_fresh_only: bool,
}
