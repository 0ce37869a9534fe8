//! Finds the times that meet a bare number or a count of steps.
//!
//! A time is a `UInt64` of nanoseconds, so the types let `now() - seen > 500` pass. This follows what each value
//! measures through constants, streams and the expanded calls of functions.

use crate::check::uses::Uses;
use crate::desugar::{Access, Construct, DeclarationId, Desugared, Expr, ExprKind, Step};
use crate::diagnostic::{Diagnostic, Fix, Lint, Source, Span};
use crate::ir::{Aggregation, BinaryOp, Grouping, MathFunction, UnaryOp, written_duration};
use crate::resolve::{BuiltIn, Rewritten};
use crate::syntax::{Literal, PrefixOp, Reduction};
use std::collections::BTreeMap;

/// A time that is divided by at least this is taken as converted to a coarser unit.
const LEAST_CONVERSION: f64 = 1000.0;
/// In a cycle of streams a measure moves at least one stream a round. Longer cycles only lose a warning.
const MOST_ROUNDS: usize = 16;

/// What a value measures.
#[derive(Clone, Debug, PartialEq)]
enum Measure {
    /// The number 0, which suits every unit.
    Zero,
    /// Made of literals without a unit. `literal` is the first of them, and `size` is known unless the value varies.
    Bare {
        literal: Span,
        size: Option<f64>,
    },
    /// A number of steps or of values.
    Count,
    /// A time that is the same at every step.
    Duration,
    Time,
    /// One fixed time divided by another, as in `300ms / 10ms`.
    Ratio,
    /// A tuple or a struct. An array has the one measure of its elements.
    Group(Grouping, Vec<Measure>),
    /// An input may measure anything, and so may a ratio that varies.
    Unknown,
}

/// An expression's measure and its place.
struct Measured {
    measure: Measure,
    span: Span,
}

struct Measurer<'a> {
    uses: &'a Uses,
    source: &'a Source,
    of_declaration: Vec<Measure>,
    /// The declaration that is being measured.
    current: DeclarationId,
    /// The warnings, by the place that each points at.
    warnings: BTreeMap<Span, Diagnostic>,
}

pub fn warnings(desugared: &Desugared, uses: &Uses, source: &Source) -> Vec<Diagnostic> {
    let start = desugared
        .declarations
        .iter()
        .map(|each| if each.clauses.is_empty() { Measure::Unknown } else { Measure::Zero });
    let mut measurer =
        Measurer { uses, source, of_declaration: start.collect(), current: 0, warnings: BTreeMap::new() };
    for _ in 0..MOST_ROUNDS {
        let before = measurer.of_declaration.clone();
        measurer.warnings.clear();
        uses.order.iter().for_each(|&index| measurer.declaration(desugared, index));
        if before == measurer.of_declaration {
            break;
        }
    }
    measurer.warnings.into_values().collect()
}

impl Measure {
    fn of_number(size: f64, literal: Span) -> Self {
        if size == 0.0 { Self::Zero } else { Self::Bare { literal, size: Some(size.abs()) } }
    }

    /// This measure for a value that differs from step to step.
    fn varying(self) -> Self {
        match self {
            Self::Bare { literal, .. } => Self::Bare { literal, size: None },
            Self::Duration => Self::Time,
            other => other,
        }
    }

    fn part(self, step: &Step) -> Self {
        let position = match (&self, step) {
            (Self::Group(Grouping::Struct(declared), _), Step::Member(name)) => declared.position(name),
            (_, Step::Position(position)) => Some(*position),
            _ => return self,
        };
        match self {
            Self::Group(_, parts) => {
                position.and_then(|position| parts.into_iter().nth(position)).unwrap_or(Self::Unknown)
            }
            whole => whole,
        }
    }

    fn times(self, factor: Self) -> Self {
        match (self, factor) {
            (Self::Zero, _) | (_, Self::Zero) => Self::Zero,
            (Self::Bare { literal, size }, Self::Bare { size: other, .. }) => {
                Self::Bare { literal, size: size.zip(other).map(|(size, other)| size * other) }
            }
            (Self::Time, Self::Bare { size, .. }) | (Self::Bare { size, .. }, Self::Time) => {
                let is_conversion = size.is_some_and(|size| size <= 1.0 / LEAST_CONVERSION);
                if is_conversion { Self::Unknown } else { Self::Time }
            }
            (Self::Duration, Self::Bare { .. }) | (Self::Bare { .. }, Self::Duration) => Self::Duration,
            // `millis * 1ms` is how a number gets a unit.
            (Self::Duration, Self::Count | Self::Ratio | Self::Unknown)
            | (Self::Count | Self::Ratio | Self::Unknown, Self::Duration) => Self::Time,
            (Self::Time, Self::Count) | (Self::Count, Self::Time) => Self::Time,
            // A count times a number may well be nanoseconds.
            _ => Self::Unknown,
        }
    }

    fn over(self, divisor: Self) -> Self {
        match (self, divisor) {
            (dividend, Self::Bare { literal, size: Some(size) }) => {
                dividend.times(Self::Bare { literal, size: Some(1.0 / size) })
            }
            (Self::Time | Self::Duration, Self::Count) => Self::Time,
            (Self::Duration, Self::Duration) => Self::Ratio,
            _ => Self::Unknown,
        }
    }
}

impl Measurer<'_> {
    fn declaration(&mut self, desugared: &Desugared, index: DeclarationId) {
        self.current = index;
        let mut values = Vec::new();
        for clause in &desugared[index].clauses {
            self.visit(&clause.filter);
            values.extend(clause.value.iter().map(|value| self.operand(value)));
        }
        let whole =
            values.into_iter().reduce(|all, next| Measured { span: all.span, measure: self.meet(all, next) });
        self.of_declaration[index] = whole.map_or(Measure::Unknown, |whole| whole.measure);
    }

    /// Looks for warnings in expressions whose own measure does not matter.
    fn visit<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        for expr in exprs {
            self.measure(expr);
        }
    }

    fn operand(&mut self, expr: &Expr) -> Measured {
        Measured { measure: self.measure(expr), span: expr.span }
    }

    fn measure(&mut self, expr: &Expr) -> Measure {
        match &expr.kind {
            ExprKind::Literal(Literal::Integer(value)) => Measure::of_number(*value as f64, expr.span),
            ExprKind::Literal(Literal::Float(digits)) => {
                Measure::of_number(digits.parse().unwrap_or_default(), expr.span)
            }
            ExprKind::Literal(Literal::Duration(_)) => Measure::Duration,
            ExprKind::Name(_) | ExprKind::Parameter { .. } => self.of_target(expr),
            ExprKind::Read(read) => {
                self.visit(read.instances.expressions());
                let of_stream = read.fields.iter().fold(self.of_target(expr), Measure::part);
                let value = Measured {
                    measure: accessed(of_stream.varying(), read.access),
                    span: read.stream.name.span,
                };
                let Some(default) = &read.default else { return value.measure };
                let default = self.operand(default);
                self.meet(value, default)
            }
            ExprKind::Tuple(parts) => self.group(Grouping::Tuple, parts),
            ExprKind::Field(whole, step) => self.measure(whole).part(step),
            ExprKind::Construct(construct, operands) => self.construct(construct, operands),
            ExprKind::Prefix(PrefixOp::Neg, operand) => self.measure(operand),
            ExprKind::Prefix(_, operand) => {
                self.measure(operand);
                Measure::Unknown
            }
            ExprKind::Chain(first, links) => {
                let is_counter =
                    links.iter().any(|link| link.op == BinaryOp::Add && self.counts_up(first, &link.operand));
                let mut left = self.operand(first);
                if is_counter {
                    left.measure = Measure::Count;
                }
                for link in links {
                    let span = left.span.to(link.operand.span);
                    left = Measured { measure: self.binary(left, link.op, &link.operand), span };
                }
                left.measure
            }
            ExprKind::If(parts) => self.choice(&parts[0], &parts[1], &parts[2]),
            ExprKind::Call(call) => self.call(call.function, &call.arguments),
            ExprKind::Literal(Literal::Bool(_)) | ExprKind::Broken(_) => Measure::Unknown,
        }
    }

    fn group(&mut self, grouping: Grouping, parts: &[Expr]) -> Measure {
        Measure::Group(grouping, parts.iter().map(|part| self.measure(part)).collect())
    }

    fn construct(&mut self, construct: &Construct, operands: &[Expr]) -> Measure {
        use Reduction::{Average, Count, Max, Min, Sum};
        if let Construct::Struct(declared) = construct {
            return self.group(Grouping::Struct(declared.clone()), operands);
        }
        let mut measured = Vec::from_iter(operands.iter().map(|operand| self.operand(operand))).into_iter();
        let result = match construct {
            Construct::Array
            | Construct::Swept(_)
            | Construct::Reduce(Min | Max | Sum | Average)
            | Construct::SweptReduce(Min | Max | Sum | Average, _) => {
                measured.reduce(|all, next| Measured { span: all.span, measure: self.meet(all, next) })
            }
            Construct::Reduce(Count) | Construct::SweptReduce(Count, _) => return Measure::Count,
            Construct::Index => {
                return measured.next().map_or(Measure::Unknown, |array| array.measure.varying());
            }
            Construct::After | Construct::Shared { .. } => measured.next_back(),
            _ => None,
        };
        result.map_or(Measure::Unknown, |result| result.measure)
    }

    fn of_target(&self, expr: &Expr) -> Measure {
        self.uses.target(expr).map_or(Measure::Unknown, |target| self.of_declaration[target].clone())
    }

    /// Whether the sum of the two adds 1 to the past of the current stream, and that starts from a plain number.
    fn counts_up(&self, left: &Expr, right: &Expr) -> bool {
        let starts_from_a_number = |expr: &Expr| {
            let default = expr.as_read().and_then(|read| read.default.as_ref());
            default.is_some_and(|start| matches!(start.kind, ExprKind::Literal(Literal::Integer(_))))
        };
        let is_own_past = |expr: &Expr| {
            expr.any(|inner| self.uses.target(inner) == Some(self.current) && starts_from_a_number(inner))
        };
        let is_one = |expr: &Expr| matches!(expr.kind, ExprKind::Literal(Literal::Integer(1)));
        (is_one(right) && is_own_past(left)) || (is_one(left) && is_own_past(right))
    }

    fn call(&mut self, function: BuiltIn, arguments: &[Expr]) -> Measure {
        use MathFunction::{Ceil, Floor};
        match (function, arguments) {
            (BuiltIn::Now, []) => Measure::Time,
            (BuiltIn::Ite, [condition, then, otherwise]) => self.choice(condition, then, otherwise),
            (BuiltIn::Unary(UnaryOp::Abs | UnaryOp::Cast | UnaryOp::Math(Floor | Ceil)), [operand]) => {
                self.measure(operand)
            }
            (BuiltIn::Rewritten(Rewritten::Clamp), [value, low, high]) => {
                let mut clamped = self.operand(value);
                for bound in [low, high] {
                    let bound = self.operand(bound);
                    clamped = Measured { measure: self.meet(clamped, bound), span: value.span };
                }
                clamped.measure
            }
            (BuiltIn::Timer(_), [operands @ .., length]) => {
                self.visit(operands);
                if let Measure::Bare { .. } | Measure::Ratio = self.measure(length) {
                    self.warnings.entry(length.span).or_insert(timer_without_unit(length.span));
                }
                Measure::Unknown
            }
            (BuiltIn::Binary(op), [left, right]) => {
                let left = self.operand(left);
                self.binary(left, op, right)
            }
            _ => {
                self.visit(arguments);
                let counts = matches!(function, BuiltIn::Unary(UnaryOp::FromBool));
                if counts { Measure::Count } else { Measure::Unknown }
            }
        }
    }

    fn choice(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Measure {
        self.measure(condition);
        let then = self.operand(then);
        let otherwise = self.operand(otherwise);
        self.meet(then, otherwise).varying()
    }

    fn binary(&mut self, left: Measured, op: BinaryOp, written_right: &Expr) -> Measure {
        use BinaryOp::*;
        let right = self.operand(written_right);
        match op {
            Add | Sub | Rem | Min | Max => self.meet(left, right),
            WrappingAdd | WrappingSub | Hypot | AtLeast | AtMost => self.meet(left, right),
            Eq | Ne | Lt | Le | Gt | Ge => {
                self.meet(left, right);
                Measure::Unknown
            }
            Mul => left.measure.times(right.measure),
            Div => left.measure.over(right.measure),
            Implies | Or | And | BitOr | BitXor | BitAnd | Shl | Shr | Pow | Atan2 => Measure::Unknown,
        }
    }

    /// The measure of two values that must have the same unit, with a warning if they have not.
    fn meet(&mut self, left: Measured, right: Measured) -> Measure {
        match (left.measure, right.measure) {
            (Measure::Group(grouping, lefts), Measure::Group(_, rights)) => {
                let fields = lefts.into_iter().zip(rights).map(|(first, second)| {
                    self.meet(
                        Measured { measure: first, span: left.span },
                        Measured { measure: second, span: right.span },
                    )
                });
                Measure::Group(grouping, fields.collect())
            }
            (Measure::Zero, other) | (other, Measure::Zero) => other,
            (Measure::Duration, Measure::Duration) => Measure::Duration,
            (Measure::Time | Measure::Duration, other) => self.beside_time(left.span, other, right.span),
            (other, Measure::Time | Measure::Duration) => self.beside_time(right.span, other, left.span),
            (bare @ Measure::Bare { .. }, Measure::Bare { .. }) => bare.varying(),
            (Measure::Count | Measure::Bare { .. }, Measure::Count | Measure::Bare { .. }) => Measure::Count,
            _ => Measure::Unknown,
        }
    }

    /// The measure of a time that meets `other`, with a warning if that is a bare number or a count.
    fn beside_time(&mut self, time: Span, other: Measure, other_span: Span) -> Measure {
        match other {
            Measure::Bare { literal, size } => {
                let place = self.outside_standard_library(other_span);
                let mut warning = time_without_unit(place, size, self.source.slice(literal));
                if place == other_span {
                    warning = warning.label("this has no unit").also(time, "this is a time");
                    if !(place.start..place.end).contains(&literal.start) && !self.source.is_built_in(literal)
                    {
                        warning = warning.also(literal, "the number is written here");
                    }
                }
                self.warnings.entry(place).or_insert(warning);
                Measure::Time
            }
            // Inside a counter of the standard library the duration also meets a 1, so this replaces that warning.
            Measure::Count => {
                let place = self.outside_standard_library(time);
                let warning = duration_as_count(place);
                let warning = match place == time {
                    true => warning.label("this is a time").also(other_span, "this is a count"),
                    false => warning.label("this function counts steps"),
                };
                self.warnings.insert(place, warning);
                Measure::Unknown
            }
            Measure::Zero
            | Measure::Duration
            | Measure::Time
            | Measure::Ratio
            | Measure::Group(..)
            | Measure::Unknown => Measure::Time,
        }
    }

    /// `span`, or the call that led there if it lies in the standard library.
    fn outside_standard_library(&self, span: Span) -> Span {
        let mut places = std::iter::once(span).chain(self.source.calls(span));
        places.find(|&place| !self.source.is_built_in(place)).unwrap_or(span)
    }
}

fn accessed(stream: Measure, access: Access) -> Measure {
    use Aggregation::*;
    match access {
        Access::Offset(_) | Access::Hold | Access::Get => stream,
        Access::IsFresh => Measure::Unknown,
        Access::Window(window) => match window.aggregation {
            Count => Measure::Count,
            Sum | Average | Min | Max | Last | Median => stream,
            Exists | Forall | Integral | Variance => Measure::Unknown,
        },
    }
}

/// `written` is the text of the number's first literal.
fn time_without_unit(span: Span, size: Option<f64>, written: &str) -> Diagnostic {
    let number = size.filter(|size| (1e-3..1e18).contains(size)).unwrap_or(500.0);
    // So large a number was most likely meant as nanoseconds.
    let duration = if number >= 1e6 { written_duration(number as u64) } else { format!("{number}ms") };
    let is_float = written.contains(['.', 'e', 'E']) && written.replace('_', "").parse::<f64>().is_ok();
    let typed = |duration: String| if is_float { format!("cast({duration})") } else { duration };
    let mended = typed(duration);
    let is_literal = written.replace('_', "").parse() == Ok(number);
    let fix = |right| Fix::Respell { within: span, wrong: written.into(), right };
    Lint::TimeWithoutUnit
        .warning(span, "a time meets a bare number, which is taken as nanoseconds")
        .fix(is_literal.then(|| fix(mended.clone())))
        .fix((is_literal && number < 1e6).then(|| fix(typed(format!("{number}s")))))
        .help(format!("give the number the unit that you mean, as in `{mended}`; `t / 1ms` is a time `t` in milliseconds"))
}

fn timer_without_unit(span: Span) -> Diagnostic {
    Lint::TimeWithoutUnit
        .warning(span, "a timer runs for a number without a unit, which is taken as nanoseconds")
        .note("a duration makes the spec timed, and there a timer counts no steps")
        .help("write the duration itself, as in `held(p, 300ms)`")
}

fn duration_as_count(span: Span) -> Diagnostic {
    Lint::DurationAsCount
        .warning(span, "a duration stands where steps are counted")
        .note("each nanosecond is taken as a step, so `1ms` is a million of them")
        .help("write a count, or divide by the time between two steps, as in `300ms / 10ms`")
        .help("`held(p, 300ms)` holds once `p` has lasted for 300 ms, at any rate")
}
