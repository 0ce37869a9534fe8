//! Rewrites each access into the few that the typed spec has.
//!
//! | written | becomes |
//! | --- | --- |
//! | `s.get(or: d)` | `if s.is_fresh() then s else d` |
//! | `s.hold(or: d)` | `if s.is_fresh() then s else s[-1, d]`, or `s[-1, d]` if the two never share an instant |
//! | a count | `cast(count)` |
//! | an integer sum | `sum + excess`, which saturates and faults exactly if the sum does not fit |
//! | `sd` | `sqrt(variance)` |
//! | a discrete window in a signal or on one | `kept.hold()`, where `kept` is the window at each value of its stream |
//! | a window with a default | `if it has values, and is old or full enough, then it else d` |

use super::builder::{Builder, Built};
use super::signal::Condition;
use super::tuple::FieldPath;
use crate::check::pacing::{ClausePacing, NamedInstance};
use crate::desugar::{self, DeclarationId, Over, Step, Variant};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{
    Access, Aggregation, BinaryOp, Expr, ExprKind, Extent, Instant, IntType, Local, MathFunction, Pacing,
    Reading, StreamId, Tree, Type, UnaryOp, Value, Window, WindowClock, WindowId,
};

pub const COUNT: Type = Type::Int(IntType::UInt64);

/// An access that is to be built, with the stream of the field that it reads.
#[derive(Clone, Copy)]
pub struct AccessRequest<'a> {
    pub written: &'a desugar::Expr,
    /// The declaration of `stream`.
    pub target: DeclarationId,
    pub stream: StreamId,
    pub access: desugar::Access,
    pub default: Option<&'a desugar::Expr>,
    /// The field of `default` that belongs to `stream`.
    pub path: FieldPath<'a>,
    pub wanted: Wanted,
    /// The type of the value.
    pub ty: Type,
    pub span: Span,
}

/// What is asked of a window.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Value,
    HasValue,
}

impl AccessRequest<'_> {
    pub fn result_type(self) -> Type {
        if self.wanted == Wanted::HasValue { Type::Bool } else { self.ty }
    }
}

impl Builder<'_> {
    /// Builds a name or a read. Gives `None` after an error.
    pub fn access(&mut self, written: &desugar::Expr, path: FieldPath, ty: Type) -> Option<ExprKind> {
        let read = written.as_read();
        let access = self.exact_access(written)?;
        let default = read.and_then(|read| read.default.as_ref());
        let Some(target) = self.uses.target(written) else {
            // The default may have errors of its own.
            self.field(default?, path);
            return None;
        };
        let ty_of_whole = self.types.of_declaration[target].as_ref();
        let Some(mut steps) = positions(ty_of_whole, read.map_or(&[], |read| &read.fields)) else {
            self.refuse_if_swept(ty_of_whole, written.span);
            return None;
        };
        steps.extend(path.steps);
        let (head, fields) = match &self.built[target] {
            Built::Stream(head, fields) => (*head, fields.at(&steps)?.clone()),
            Built::Tunable(fields) => return Some(self.read_tunable(fields.at(&steps)?.leaf()?)),
            Built::Constant(value) => return value.as_ref()?.at(&steps)?.leaf().map(ExprKind::Literal),
        };
        // Of a tuple as a whole, only whether and how often it has a value can be asked.
        let stream = fields.leaf().unwrap_or(head);
        let waits_in_close = self.is_in_close() && self.desugared.has_spawn_or_close(target);
        let needs_a_value = access.is_synchronous() && !self.is_in_signal();
        if needs_a_value && (waits_in_close || !matches!(access, desugar::Access::Offset(..0))) {
            self.needs_present(NamedInstance::read_by(written, target));
        }
        let span = written.span;
        let request =
            AccessRequest { written, target, stream, access, default, path, wanted: Wanted::Value, ty, span };
        match access {
            desugar::Access::Window(window) => self.aggregate(request, window, &fields),
            _ => self.among_instances(request),
        }
    }

    /// How a name or a read reads its stream, with the offset or the size evaluated. Gives `None` after an error.
    pub fn exact_access(&mut self, written: &desugar::Expr) -> Option<desugar::Access> {
        let Some(amount) = written.as_read().and_then(|read| read.amount.as_ref()) else {
            return Some(written.access());
        };
        let literal = self.amount(amount)?;
        self.report(desugar::with_amount(written.access(), &literal, amount.span))
    }

    pub fn default_of(&mut self, request: AccessRequest) -> Option<Expr> {
        Some(self.field(request.default?, request.path))
    }

    /// An access to a stream outside any table, or to the instance that an enclosing scope has chosen.
    pub fn direct(&mut self, request: AccessRequest, clock: WindowClock) -> Option<ExprKind> {
        let AccessRequest { stream, ty, span, .. } = request;
        let default = self.default_of(request);
        let read = |access| ExprKind::Access(stream, access);
        Some(match request.access {
            desugar::Access::Offset(0)
                if self.is_in_signal() && self.desugared[request.target].is_independent_stream() =>
            {
                self.latest_or(stream, Value::zero(self.spec[stream].ty), span).kind
            }
            desugar::Access::Offset(0) => read(Access::Present { idle_default: default.map(Box::new) }),
            desugar::Access::Offset(1..) if self.pacings.is_some() => {
                let error = Diagnostic::error(span, "a timed spec cannot look ahead with a positive offset");
                let help = "write a deadline instead, as in `require reply upon p within 500ms: q` or `trigger silent(input, 500ms)`";
                return self.fail(error.help(help));
            }
            desugar::Access::Offset(offset) => read(Access::Offset { offset, default: Box::new(default?) }),
            desugar::Access::IsFresh => read(Access::IsFresh),
            desugar::Access::Window(window) => self.window(request, clock, window, default)?.kind,
            desugar::Access::Get => self.present_or(request, default?).kind,
            desugar::Access::Hold => {
                let mut earlier =
                    self.node(read(Access::Offset { offset: -1, default: Box::new(default?) }), ty, span);
                if let Some(has_ended) = self.has_ended(request.target, span) {
                    let default = self.default_of(request)?;
                    earlier = self.choice(has_ended, default, earlier, span);
                }
                self.hold(request, earlier).kind
            }
        })
    }

    /// The latest value of a stream, which is `earlier` unless the stream has a value now.
    pub fn hold(&mut self, request: AccessRequest, earlier: Expr) -> Expr {
        let is_periodic = self.pacings.is_some_and(|pacings| pacings.is_periodic(request.target));
        let can_coincide = self.is_in_signal()
            || self.is_signal(request.target)
            || is_periodic == self.clause_pacing.is_some_and(ClausePacing::is_periodic);
        if can_coincide { self.present_or(request, earlier) } else { earlier }
    }

    fn present_or(&mut self, AccessRequest { stream, ty, span, .. }: AccessRequest, otherwise: Expr) -> Expr {
        let is_fresh = self.is_fresh(stream, span);
        let present = self.at_offset(stream, 0, Value::zero(ty), span);
        self.choice(is_fresh, present, otherwise, span)
    }

    fn window(
        &mut self,
        request: AccessRequest,
        clock: WindowClock,
        written: desugar::Aggregate,
        default: Option<Expr>,
    ) -> Option<Expr> {
        let AccessRequest { stream, ty, span, .. } = request;
        let aggregation = written.aggregation;
        let extent = match (written.over, self.clause_pacing) {
            (Over::Values(count), _) => Some(Extent::Values(count)),
            (Over::Nanos(nanos), Some(&(ClausePacing::Period(period) | ClausePacing::Local(period)))) => {
                Some(Extent::Time { nanos, period })
            }
            (Over::Nanos(_), _) => return None,
            (Over::Instances { .. }, _) => None,
        };
        let asked_by = self.reader?;
        let window = extent.map(|extent| Window { stream, aggregation, extent, asked_by, clock, span });
        let id = window.map(|window| self.register(window));
        let mut value = self.aggregated_value(id, written, ty, span);
        let mut conditions = Vec::new();
        // A stream that is closed takes its values with it.
        match self.has_ended(request.target, span) {
            Some(has_ended) if aggregation.needs_values() => conditions.push(self.not(has_ended)),
            Some(has_ended) => {
                let of_nothing = self.number(aggregation == Aggregation::Forall, ty, span);
                value = self.choice(has_ended, of_nothing, value, span);
            }
            None => {}
        }
        if default.is_none() && request.wanted == Wanted::Value {
            return Some(value);
        }
        conditions.extend(window.filter(|_| written.is_exact).map(|window| self.is_full(window)));
        if written.may_be_empty() {
            conditions.push(self.read(id, Reading::HasValues, Type::Bool, span));
        } else if aggregation.needs_values() && (self.is_signal(request.target) || self.is_in_signal()) {
            // Only on a signal and in one can a discrete window be read before its stream has had a value.
            let head = self.uses.stream(request.target)?;
            conditions.push(self.condition(&Condition::HasLatest(head), span));
        }
        let has_value = self.joined(BinaryOp::And, conditions, span);
        Some(match default {
            Some(default) => self.choice(has_value, value, default, span),
            None => has_value,
        })
    }

    fn aggregated_value(
        &mut self,
        window: Option<WindowId>,
        written: desugar::Aggregate,
        ty: Type,
        span: Span,
    ) -> Expr {
        let is_count = written.aggregation == Aggregation::Count;
        let value = self.read(window, Reading::Value, if is_count { COUNT } else { ty }, span);
        if written.aggregation == Aggregation::Sum && !ty.is_float() {
            let excess = self.read(window, Reading::Excess, ty, span);
            self.binary(value, BinaryOp::Add, excess)
        } else if written.variant == Variant::Deviation {
            self.unary(UnaryOp::Math(MathFunction::Sqrt), value, ty)
        } else {
            self.cast(value, ty)
        }
    }

    /// Whether a window is as old as its duration, or has as many values as it holds.
    fn is_full(&mut self, window: Window) -> Expr {
        let (reached, needed) = match window.extent {
            Extent::Time { nanos, .. } => {
                let age = match window.clock {
                    WindowClock::Global => ExprKind::Instant(Instant::Time),
                    WindowClock::Local { .. } => ExprKind::Local(Local::Age),
                };
                (self.node(age, COUNT, window.span), nanos)
            }
            Extent::Values(count) => {
                let tally = self.register(Window { aggregation: Aggregation::Count, ..window });
                (self.read(Some(tally), Reading::Value, COUNT, window.span), count)
            }
        };
        self.with_number(reached, BinaryOp::Ge, needed)
    }

    pub fn register(&mut self, window: Window) -> WindowId {
        self.spec.windows.push(window);
        WindowId(self.spec.windows.len() - 1)
    }

    /// Reads a window, or without one what the enclosing scope gathers over instances.
    pub fn read(&mut self, window: Option<WindowId>, reading: Reading, ty: Type, span: Span) -> Expr {
        let Some(id) = window else { return self.node(ExprKind::Local(Local::Gathered(reading)), ty, span) };
        let Window { stream, extent, .. } = self.spec.windows[id.0];
        let is_asynchronous = self.is_in_signal() || self.pacing_of(stream) == Some(Pacing::Signal);
        if is_asynchronous && matches!(extent, Extent::Values(_)) {
            return self.latest_reading(id, reading, ty, span);
        }
        self.node(ExprKind::Access(stream, Access::Window(id, reading)), ty, span)
    }

    /// A discrete window has a result only where its stream has a value. A hidden stream keeps it for the other instants.
    fn latest_reading(&mut self, id: WindowId, reading: Reading, ty: Type, span: Span) -> Expr {
        let window = self.spec.windows[id.0];
        let clock = self.clock_of(window.stream, self.pacing_of(window.stream), span);
        let kept = self.add_hidden(window.stream, ty, clock, span);
        // Each window has one reader, and that of a sum's value is another stream.
        let id = if reading == Reading::Value { id } else { self.register(window) };
        let result = self.node(ExprKind::Access(window.stream, Access::Window(id, reading)), ty, span);
        self.spec.streams[kept.0].expr = Some(result);
        let of_nothing =
            if window.aggregation == Aggregation::Forall { Value::Bool(true) } else { Value::zero(ty) };
        self.latest_or(kept, of_nothing, span)
    }
}

/// The places that `steps` lead through in a value of the type `whole`. Gives `None` after an error.
fn positions(mut whole: Option<&Tree<Type>>, steps: &[Step]) -> Option<Vec<usize>> {
    let mut positions = Vec::new();
    for step in steps {
        let position = step.position_in(whole?)?;
        whole = whole?.parts().get(position);
        positions.push(position);
    }
    Some(positions)
}
