//! Rewrites some aggregations into others over a *derived* stream, which has a value for each value of the aggregated one.
//!
//! | written | becomes |
//! | --- | --- |
//! | `true_ratio` of `s` | `avg` of `if s then 1.0 else 0.0` |
//! | `min` or `max` of Bools | whether that of `if s then 1 else 0` is not 0 |
//! | `integral` of `s`, in another type | `integral` of `cast(s)` |
//! | `cov` of `s` | `(variance of s.0 + s.1 - variance of s.0 - s.1) / 4`, in Float64 |

use super::access::{AccessRequest, Wanted};
use super::builder::{Builder, Derivation};
use crate::desugar::{self, Over, Variant};
use crate::ir::{Aggregation, BinaryOp, Expr, ExprKind, IntType, StreamId, Tree, Type};

impl Builder<'_> {
    /// Builds any aggregation. `fields` are those of the aggregated stream. Gives `None` after an error.
    pub fn aggregate(
        &mut self,
        mut request: AccessRequest,
        window: desugar::Aggregate,
        fields: &Tree<StreamId>,
    ) -> Option<ExprKind> {
        use Aggregation::{Integral, Last, Max, Median, Min};
        let changes_type = self.spec[request.stream].ty != request.ty;
        match (window.variant, window.aggregation, window.over) {
            _ if self.has_type_error() => {}
            (Variant::Covariance, ..) => return self.covariance(request, fields),
            (_, Min | Max, _) if request.ty == Type::Bool => return self.extreme_of_bools(request),
            (Variant::TrueRatio, ..) => {
                request.stream = self.derive(request, Derivation::AsNumber(request.ty))?
            }
            (_, Integral, _) if changes_type => {
                request.stream = self.derive(request, Derivation::AsNumber(request.ty))?
            }
            (variant, Median, Over::Instances { .. }) => {
                let percent = if let Variant::Percentile(percent) = variant { percent } else { 50 };
                return self.percentile_of_instances(request, percent);
            }
            (Variant::Percentile(percent), _, Over::Values(count)) => {
                request.stream = self.derive(request, Derivation::Percentile { percent, count })?;
                let over = Over::Values(if window.is_exact { count } else { 1 });
                request.access =
                    desugar::Access::Window(desugar::Aggregate { aggregation: Last, over, ..window });
            }
            _ => {}
        }
        self.among_instances(request)
    }

    fn covariance(&mut self, request: AccessRequest, fields: &Tree<StreamId>) -> Option<ExprKind> {
        let [first, second] = <[StreamId; 2]>::try_from(fields.leaves()).ok()?;
        let variance = |builder: &mut Self, op, wanted| {
            let stream =
                builder.derive(AccessRequest { stream: first, ..request }, Derivation::Joined(op, second))?;
            builder.over_derived(AccessRequest { stream, wanted, ..request })
        };
        let has_value = variance(self, BinaryOp::Add, Wanted::HasValue)?;
        let together = variance(self, BinaryOp::Add, Wanted::Value)?;
        let apart = variance(self, BinaryOp::Sub, Wanted::Value)?;
        let fourfold = self.binary(together, BinaryOp::Sub, apart);
        let value = self.with_number(fourfold, BinaryOp::Div, 4);
        let value = self.cast(value, request.ty);
        Some(self.or_default(request, has_value, value))
    }

    /// The `min` or the `max` of Bools, of which `false` is the lesser.
    fn extreme_of_bools(&mut self, request: AccessRequest) -> Option<ExprKind> {
        let stream = self.derive(request, Derivation::AsNumber(Type::Int(IntType::UInt8)))?;
        let has_value = self.over_derived(AccessRequest { stream, wanted: Wanted::HasValue, ..request })?;
        let extreme = self.over_derived(AccessRequest { stream, ..request })?;
        let value = self.with_number(extreme, BinaryOp::Ne, 0);
        Some(self.or_default(request, has_value, value))
    }

    /// The aggregation without its default, in the type of the derived stream.
    fn over_derived(&mut self, request: AccessRequest) -> Option<Expr> {
        let request = AccessRequest { default: None, ty: self.spec[request.stream].ty, ..request };
        let kind = self.among_instances(request)?;
        Some(self.node(kind, request.result_type(), request.span))
    }

    fn or_default(&mut self, request: AccessRequest, has_value: Expr, value: Expr) -> ExprKind {
        let Some(default) = self.default_of(request) else { return value.kind };
        ExprKind::If(Box::new([has_value, value, default]))
    }

    /// The hidden stream that `derivation` makes of the aggregated one. Gives `None` after an error.
    fn derive(&mut self, request: AccessRequest, derivation: Derivation) -> Option<StreamId> {
        let AccessRequest { stream, span, .. } = request;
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
            Derivation::Percentile { percent, count } => {
                let percentile = self.percentile_of_values(request, percent, count)?;
                self.derived.insert((stream, derivation), percentile);
                return Some(percentile);
            }
        };
        let derived = self.beside(request, value.ty);
        self.spec.streams[derived.0].expr = Some(value);
        self.derived.insert((stream, derivation), derived);
        Some(derived)
    }

    /// Adds a hidden stream with the instants of the aggregated one. Its expression is still to be set.
    pub fn beside(
        &mut self,
        AccessRequest { target, stream, span, .. }: AccessRequest,
        ty: Type,
    ) -> StreamId {
        let pacing = self.pacings.and_then(|pacings| pacings.of_stream(target));
        let clock = self.clock_of(stream, pacing, span);
        self.add_hidden(stream, ty, clock, span)
    }
}
