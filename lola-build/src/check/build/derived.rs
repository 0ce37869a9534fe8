//! The aggregations that are others over a *derived* stream: a part of the aggregated one, with a value for each of its own.
//!
//! | written | becomes |
//! | --- | --- |
//! | `true_ratio` of `s` | `avg` of `if s then 1.0 else 0.0` |
//! | `min` or `max` of Bools | whether that of `if s then 1 else 0` is not 0 |
//! | `integral` of `s`, in another type | `integral` of `cast(s)` |
//! | `cov` of `s` | `(variance of s.0 + s.1 - variance of s.0 - s.1) / 4`, in Float64 |

use super::Builder;
use super::access::Asked;
use crate::desugar::{self, Reach, Variant};
use crate::ir::{Aggregation, BinaryOp, Clock, Expr, ExprKind, IntType, StreamId, Tree, Type};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derivation {
    AsNumber(Type),
    /// With the second field of its pair.
    Joined(BinaryOp, StreamId),
    /// Of so many values.
    Percentile(u8, u64),
}

impl Builder<'_> {
    /// `fields` are those of the aggregated stream. `None` after an error.
    pub(super) fn aggregate(
        &mut self,
        written: &desugar::Expr,
        mut asked: Asked,
        window: desugar::Aggregate,
        fields: &Tree<StreamId>,
    ) -> Option<ExprKind> {
        let percent = if let Variant::Percentile(percent) = window.variant { Some(percent) } else { None };
        let is_converted = window.variant == Variant::TrueRatio
            || (window.aggregation == Aggregation::Integral && self.spec[asked.stream].ty != asked.ty);
        match (window.reach, percent) {
            _ if self.has_type_error => {}
            _ if window.variant == Variant::Covariance => return self.covariance(written, asked, fields),
            _ if asked.ty == Type::Bool
                && matches!(window.aggregation, Aggregation::Min | Aggregation::Max) =>
            {
                return self.extreme_of_bools(written, asked);
            }
            _ if is_converted => asked.stream = self.derive(asked, Derivation::AsNumber(asked.ty))?,
            (Reach::Instances { is_fresh_only }, _) if window.aggregation == Aggregation::Median => {
                return self.percentile_of_instances(written, asked, percent.unwrap_or(50), is_fresh_only);
            }
            (Reach::Values(count), Some(percent)) => {
                asked.stream = self.derive(asked, Derivation::Percentile(percent, count))?;
                let reach = Reach::Values(if window.is_exact { count } else { 1 });
                asked.access = desugar::Access::Window(desugar::Aggregate {
                    aggregation: Aggregation::Last,
                    reach,
                    ..window
                });
            }
            _ => {}
        }
        self.among_instances(written, asked)
    }

    fn covariance(
        &mut self,
        written: &desugar::Expr,
        asked: Asked,
        fields: &Tree<StreamId>,
    ) -> Option<ExprKind> {
        let [first, second] = <[StreamId; 2]>::try_from(fields.leaves()).ok()?;
        let variance = |builder: &mut Self, op, is_test| {
            let stream = builder.derive(Asked { stream: first, ..asked }, Derivation::Joined(op, second))?;
            builder.over_derived(written, Asked { stream, is_test, ..asked })
        };
        let has_value = variance(self, BinaryOp::Add, true)?;
        let (together, apart) =
            (variance(self, BinaryOp::Add, false)?, variance(self, BinaryOp::Sub, false)?);
        let fourfold = self.binary(together, BinaryOp::Sub, apart);
        let value = self.with_number(fourfold, BinaryOp::Div, 4);
        let value = self.cast(value, asked.ty);
        Some(self.or_default(asked, has_value, value))
    }

    /// `false` is less than `true`.
    fn extreme_of_bools(&mut self, written: &desugar::Expr, asked: Asked) -> Option<ExprKind> {
        let stream = self.derive(asked, Derivation::AsNumber(Type::Int(IntType::UInt8)))?;
        let [has_value, extreme] =
            [true, false].map(|is_test| self.over_derived(written, Asked { stream, is_test, ..asked }));
        let value = self.with_number(extreme?, BinaryOp::Ne, 0);
        Some(self.or_default(asked, has_value?, value))
    }

    /// The aggregation without its default, in the type of the derived stream.
    fn over_derived(&mut self, written: &desugar::Expr, asked: Asked) -> Option<Expr> {
        let ty = self.spec[asked.stream].ty;
        let kind = self.among_instances(written, Asked { default: None, ty, ..asked })?;
        Some(self.node(kind, if asked.is_test { Type::Bool } else { ty }, asked.span))
    }

    fn or_default(&mut self, asked: Asked, has_value: Expr, value: Expr) -> ExprKind {
        let Some((default, path)) = asked.default else { return value.kind };
        ExprKind::If(Box::new([has_value, value, self.field(default, path)]))
    }

    fn derive(
        &mut self,
        asked @ Asked { stream, span, .. }: Asked,
        derivation: Derivation,
    ) -> Option<StreamId> {
        if let Some(&known) = self.derived.get(&(stream, derivation)) {
            return Some(known);
        }
        let value = self.present(stream, span);
        let value = match derivation {
            Derivation::AsNumber(ty) if value.ty == Type::Bool => {
                let [one, zero] = [1, 0].map(|number| self.number(number, ty, span));
                self.choice(value, one, zero, span)
            }
            Derivation::AsNumber(ty) => self.cast(value, ty),
            Derivation::Joined(op, second) => {
                let sides = [value, self.present(second, span)].map(|side| self.cast(side, Type::Float64));
                self.joined(op, sides, span)
            }
            Derivation::Percentile(percent, count) => {
                return self.percentile_of_values(asked, percent, count);
            }
        };
        let derived = self.beside(asked, value.ty);
        self.spec.streams[derived.0].expr = Some(value);
        self.derived.insert((stream, derivation), derived);
        Some(derived)
    }

    /// A new part of the aggregated stream, with its instants. Its expression is still to be set.
    pub(super) fn beside(&mut self, Asked { target, stream, span, .. }: Asked, ty: Type) -> StreamId {
        let pacing = self.pacings.and_then(|pacings| pacings.of_stream(target));
        let clock = pacing.map(|pacing| Clock { pacing, condition: self.is_fresh(stream, span) });
        self.add_hidden(stream, ty, clock, span)
    }
}
