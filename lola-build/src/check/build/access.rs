//! Rewrites each access into the few that the typed spec has.
//!
//! | written | becomes |
//! | --- | --- |
//! | `s.get(or: d)` | `if s.is_fresh() then s else d` |
//! | `s.hold(or: d)` | `if s.is_fresh() then s else s[-1, d]`, or `s[-1, d]` if the two never share an instant |
//! | a count | `cast(count)` |
//! | an integer sum | `sum + excess`, which saturates and faults exactly if the sum does not fit |
//! | `sd` | `sqrt(variance)` |
//! | a window with a default | `if it has values, and is old or full enough, then it else d` |

use super::{Builder, Meaning, Pace, Path};
use crate::check::pacing::Instance;
use crate::desugar::{self, Reach, Variant};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{
    Access, Aggregation, BinaryOp, Expr, ExprKind, Extent, Instant, IntType, Local, MathFunction, Reading,
    StreamId, Type, UnaryOp, Value, Window, WindowClock, WindowId,
};

pub const COUNT: Type = Type::Int(IntType::UInt64);

/// An access as it is written, with its stream found.
#[derive(Clone, Copy)]
pub struct Asked<'a> {
    /// The declaration of `stream`.
    pub target: usize,
    pub stream: StreamId,
    pub access: desugar::Access,
    /// With the path to the field that is read.
    pub default: Option<(&'a desugar::Expr, Path<'a>)>,
    /// Of a window, only whether it has a value is asked.
    pub is_test: bool,
    pub ty: Type,
    pub span: Span,
}

impl Builder<'_> {
    /// `None` after an error.
    pub(super) fn access(
        &mut self,
        written: &desugar::Expr,
        access: desugar::Access,
        default: Option<&desugar::Expr>,
        path: Path,
        ty: Type,
    ) -> Option<ExprKind> {
        let fields = written.as_read().map_or(&[][..], |read| &read.fields);
        let (steps, default) = ([fields, path.steps].concat(), default.map(|default| (default, path)));
        let Some((target, Meaning::Stream(head, fields))) =
            self.uses.target(written).map(|target| (target, self.meanings[target].clone()))
        else {
            // The default may have errors of its own.
            default.into_iter().for_each(|(default, path)| _ = self.field(default, path));
            let Meaning::Constant(value) = &self.meanings[self.uses.target(written)?] else { return None };
            return value.as_ref()?.at(&steps)?.leaf().map(ExprKind::Literal);
        };
        // Of a tuple as a whole, only whether and how often it has a value can be asked.
        let stream = fields.at(&steps)?.leaf().unwrap_or(head);
        let is_in_close = self.is_in_close()
            && (self.tables.contains_key(&target) || self.desugared.endings.contains_key(&target));
        if access.is_synchronous() && (is_in_close || !matches!(access, desugar::Access::Offset(..0))) {
            self.needs_present(Instance::read_by(written, target));
        }
        let asked = Asked { target, stream, access, default, is_test: false, ty, span: written.span };
        match access {
            desugar::Access::Window(window) => self.aggregate(written, asked, window, fields.at(&steps)?),
            _ => self.among_instances(written, asked),
        }
    }

    /// An access to a stream outside any table, or to the instance that is meant already.
    pub(super) fn direct(
        &mut self,
        asked @ Asked { target, stream, access, default, ty, span, .. }: Asked,
        clock: WindowClock,
    ) -> Option<ExprKind> {
        let default = default.map(|(default, path)| self.field(default, path));
        let read = |access| ExprKind::Access(stream, access);
        let otherwise = match access {
            desugar::Access::Offset(0) => {
                return Some(read(Access::Present { idle_default: default.map(Box::new) }));
            }
            desugar::Access::Offset(1..) if self.pacings.is_some() => {
                let error = Diagnostic::error(span, "a timed spec cannot look ahead with a positive offset");
                self.diagnostics.push(error.help(
                    "write a deadline instead: `trigger @10Hz now() - seen.hold(or: 0) > 500ms`, with `output seen @input := now()`",
                ));
                return None;
            }
            desugar::Access::Offset(offset) => {
                return Some(read(Access::Offset { offset, default: Box::new(default?) }));
            }
            desugar::Access::IsFresh => return Some(read(Access::IsFresh)),
            desugar::Access::Window(window) => {
                return self.window(asked, clock, window, default).map(|expr| expr.kind);
            }
            desugar::Access::Get => default?,
            desugar::Access::Hold => {
                let mut earlier = read(Access::Offset { offset: -1, default: Box::new(default?) });
                if let Some((has_ended, (default, path))) = self.has_ended(target, span).zip(asked.default) {
                    earlier = ExprKind::If(Box::new([
                        has_ended,
                        self.field(default, path),
                        self.node(earlier, ty, span),
                    ]));
                }
                if self.pacings?.is_periodic(target) != self.pace.is_some_and(Pace::is_periodic) {
                    return Some(earlier);
                }
                self.node(earlier, ty, span)
            }
        };
        let (is_fresh, present) =
            (self.is_fresh(stream, span), self.node(read(Access::Present { idle_default: None }), ty, span));
        Some(ExprKind::If(Box::new([is_fresh, present, otherwise])))
    }

    fn window(
        &mut self,
        Asked { target, stream, is_test, ty, span, .. }: Asked,
        clock: WindowClock,
        written: desugar::Aggregate,
        default: Option<Expr>,
    ) -> Option<Expr> {
        let desugar::Aggregate { aggregation, variant, reach, is_exact } = written;
        let extent = match (reach, self.pace) {
            (Reach::Values(count), _) => Some(Extent::Values(count)),
            (Reach::Nanos(nanos), Some(&(Pace::Period(period) | Pace::Local(period)))) => {
                Some(Extent::Time { nanos, period })
            }
            (Reach::Nanos(_), _) => return None,
            (Reach::Instances { .. }, _) => None,
        };
        let asked_by = self.reader?;
        let window = extent.map(|extent| Window { stream, aggregation, extent, asked_by, clock, span });
        let id = window.map(|window| self.register(window));
        let value =
            self.read(id, Reading::Value, if aggregation == Aggregation::Count { COUNT } else { ty }, span);
        let value = match aggregation {
            Aggregation::Count if ty != COUNT => {
                self.node(ExprKind::Unary(UnaryOp::Cast, Box::new(value)), ty, span)
            }
            Aggregation::Sum if !ty.is_float() => {
                let excess = self.read(id, Reading::Excess, ty, span);
                self.joined(BinaryOp::Add, [value, excess], span)
            }
            _ if variant == Variant::Deviation => {
                self.node(ExprKind::Unary(UnaryOp::Math(MathFunction::Sqrt), Box::new(value)), ty, span)
            }
            _ => value,
        };
        // A stream that is closed takes its values with it.
        let (value, mut conditions) = match self.has_ended(target, span) {
            None => (value, Vec::new()),
            Some(has_ended) if aggregation.needs_values() => (value, vec![self.not(has_ended)]),
            Some(has_ended) => {
                let of_nothing = self.number((aggregation == Aggregation::Forall).into(), ty, span);
                (self.choice(has_ended, of_nothing, value, span), Vec::new())
            }
        };
        if default.is_none() && !is_test {
            return Some(value);
        }
        if let Some(window) = window.filter(|_| is_exact) {
            let (reached, needed) = match (window.extent, clock) {
                (Extent::Time { nanos, .. }, WindowClock::Global) => {
                    (self.node(ExprKind::Instant(Instant::Time), COUNT, span), nanos)
                }
                (Extent::Time { nanos, .. }, WindowClock::Local { .. }) => {
                    (self.node(ExprKind::Local(Local::Age), COUNT, span), nanos)
                }
                (Extent::Values(count), _) => {
                    let tally = self.register(Window { aggregation: Aggregation::Count, ..window });
                    (self.read(Some(tally), Reading::Value, COUNT, span), count)
                }
            };
            let needed = self.literal(Value::Int(IntType::UInt64, needed.into()), span);
            conditions.push(self.joined(BinaryOp::Ge, [reached, needed], span));
        }
        if written.may_be_empty() {
            conditions.push(self.read(id, Reading::HasValues, Type::Bool, span));
        }
        let has_value = self.joined(BinaryOp::And, conditions, span);
        Some(match default {
            Some(default) => self.choice(has_value, value, default, span),
            None => has_value,
        })
    }

    pub(super) fn register(&mut self, window: Window) -> WindowId {
        self.spec.windows.push(window);
        WindowId(self.spec.windows.len() - 1)
    }

    /// Without a window, it reads what is gathered over instances.
    pub(super) fn read(&mut self, window: Option<WindowId>, reading: Reading, ty: Type, span: Span) -> Expr {
        let kind = match window {
            Some(id) => ExprKind::Access(self.spec.windows[id.0].stream, Access::Window(id, reading)),
            None => ExprKind::Local(Local::Gathered(reading)),
        };
        self.node(kind, ty, span)
    }
}
