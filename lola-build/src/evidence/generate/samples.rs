//! The values and the pauses that are likely to matter to one trigger.

use super::edges::TOLERANCE;
use super::inputs::Inputs;
use crate::evidence::coverage::probe_spec::ProbeSpec;
use crate::faults::range;
use crate::ir::{
    Access, BinaryOp, Expr, ExprKind, Extent, Instant, Pacing, PatternKind, Reach, RequirementForm, Spec,
    StreamId, TimerLength, Type, UnaryOp, Value,
};
use std::collections::{BTreeMap, BTreeSet};

/// A counter that is compared with at most this number is worth counting up to.
const MOST_COUNTED: f64 = 2_000.0;
const MILLISECOND: u64 = 1_000_000;

#[derive(Clone)]
pub struct Samples {
    /// The columns that the trigger depends on.
    pub own_columns: Vec<usize>,
    /// By column, the plainest first. They are empty unless the trigger or an assumption depends on it.
    pub values: Vec<Vec<Value>>,
    /// The lengths of the trigger's timers, windows, periods and offsets, from the shortest.
    pub lengths: Vec<u64>,
    /// A round pause that is short beside those.
    pub tick: u64,
    /// The whole numbers that a count may be compared with.
    pub counts: Vec<u64>,
}

impl Samples {
    pub fn new(plain: &ProbeSpec, inputs: &Inputs) -> Self {
        let spec = &plain.analysis.spec;
        let own = cone(spec, vec![plain.trigger]);
        let mut bounds: BTreeMap<StreamId, Vec<f64>> = BTreeMap::new();
        let mut lengths = lengths(spec, &own);
        let mut counts = BTreeSet::new();
        for (id, stream) in spec.iter() {
            for comparison in stream.expressions().flat_map(comparisons) {
                let (constants, read) = constants_and_streams(spec, comparison);
                let is_of_integers = comparison.parts().all(|side| side.ty.as_int().is_some());
                let is_counted = |id: &StreamId| spec[*id].expr.is_some() && spec[*id].ty.as_int().is_some();
                let upstream = cone(spec, read);
                if is_of_integers && own.contains(&id) && upstream.iter().any(is_counted) {
                    counts.extend(
                        constants
                            .iter()
                            .filter(|number| (2.0..=MOST_COUNTED).contains(*number))
                            .map(|&number| number as u64),
                    );
                }
                if spec.is_timed
                    && own.contains(&id)
                    && upstream.iter().chain([&id]).any(|&each| reads_time(spec, each))
                {
                    lengths.extend(
                        constants.iter().filter(|&&number| number >= 1e3).map(|&number| number as u64),
                    );
                }
                upstream.into_iter().for_each(|input| bounds.entry(input).or_default().extend(&constants));
            }
        }
        lengths.extend(counts.iter().filter(|_| !spec.is_timed));
        lengths.retain(|&length| (1..u64::MAX / 8).contains(&length));

        let mut values = vec![Vec::new(); inputs.at_first.len()];
        let mut own_columns = Vec::new();
        for ((id, input), &column) in spec.written_inputs().zip(&plain.columns) {
            own_columns.extend((own.contains(&id) || own.contains(&spec.head(id))).then_some(column));
            values[column] = match spec.enum_of(id) {
                Some(declared) => declared
                    .variants
                    .iter()
                    .map(|each| Value::Int(declared.number_type, each.number))
                    .collect(),
                None => values_around(input.ty, bounds.get(&id).map_or(&[], Vec::as_slice)),
            };
        }
        let shortest = lengths.first().copied().unwrap_or(u64::MAX).clamp(MILLISECOND, 2_000 * MILLISECOND);
        let tick = if spec.is_timed { 10u64.pow((shortest / 2).ilog10()) } else { 1 };
        Self {
            own_columns,
            values,
            lengths: lengths.into_iter().collect(),
            tick,
            counts: counts.into_iter().collect(),
        }
    }

    /// A pause after which all timers have run out, even if each starts the next.
    pub fn horizon(&self) -> u64 {
        let longest = self.lengths.last().copied().unwrap_or(0);
        self.lengths.iter().fold(self.tick + longest, |sum, &length| sum.saturating_add(length))
    }
}

/// `roots` and all that they read.
fn cone(spec: &Spec, mut pending: Vec<StreamId>) -> BTreeSet<StreamId> {
    let mut cone = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if cone.insert(id) {
            pending.extend(spec.read_by(id));
            let table = spec[id].table.map(|table| &spec[table]);
            pending.extend(
                table
                    .iter()
                    .flat_map(|table| table.parameters.iter().map(|&(_, key)| key).chain(table.close)),
            );
        }
    }
    cone
}

fn reads_time(spec: &Spec, id: StreamId) -> bool {
    let mut found = false;
    for expr in spec[id].expressions() {
        expr.walk(&mut |inner| found |= matches!(inner.kind, ExprKind::Instant(Instant::Time)));
    }
    found
}

fn comparisons(expr: &Expr) -> Vec<&Expr> {
    let mut all = Vec::new();
    expr.walk(&mut |inner| {
        if matches!(&inner.kind, ExprKind::Chain(_, links) if links.iter().any(|link| link.op.is_comparison() && link.operand.ty != Type::Bool)) {
            all.push(inner);
        }
    });
    all
}

/// The greatest constant parts of `expr`, and the streams that it reads.
fn constants_and_streams(spec: &Spec, expr: &Expr) -> (Vec<f64>, Vec<StreamId>) {
    let mut constants = Vec::new();
    let mut streams = Vec::new();
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        match (constant(spec, expr), &expr.kind) {
            (Some(number), _) => {
                constants.extend((expr.ty != Type::Bool && number.is_finite()).then_some(number))
            }
            (None, ExprKind::Access(stream, _)) => streams.push(*stream),
            (None, _) => pending.extend(expr.parts()),
        }
    }
    (constants, streams)
}

/// About the value of `expr`, if that depends only on constants and on parameters, which have their defaults.
fn constant(spec: &Spec, expr: &Expr) -> Option<f64> {
    match &expr.kind {
        ExprKind::Literal(value) => Some(range::approximate(*value)),
        ExprKind::Instant(Instant::Tunable(id)) => Some(range::approximate(spec[*id].default)),
        ExprKind::Access(stream, _) => Some(range::approximate(spec[spec.tunable_of(*stream)?].default)),
        ExprKind::Unary(UnaryOp::Neg, operand) => Some(-constant(spec, operand)?),
        ExprKind::Unary(UnaryOp::Cast, operand) => constant(spec, operand),
        ExprKind::Chain(first, links) => links.iter().try_fold(constant(spec, first)?, |left, link| {
            let right = Value::Float64(constant(spec, &link.operand)?);
            Some(range::approximate(
                Value::Float64(left).binary(link.op, right).filter(|_| is_arithmetic(link.op))?.value,
            ))
        }),
        _ => None,
    }
}

fn is_arithmetic(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Add | Sub | Mul | Div | Min | Max)
}

/// The lengths of time, or the numbers of steps, that the streams of `own` wait or look back.
fn lengths(spec: &Spec, own: &BTreeSet<StreamId>) -> BTreeSet<u64> {
    let of_timer = |length: &TimerLength| match length {
        TimerLength::Fixed(length) => Some(*length),
        TimerLength::Computed(expr) => constant(spec, expr).map(|length| length as u64),
    };
    let mut lengths = BTreeSet::new();
    for pattern in spec.patterns.iter().filter(|pattern| own.contains(&pattern.result)) {
        match &pattern.kind {
            PatternKind::Held { length, .. }
            | PatternKind::Silent { length, .. }
            | PatternKind::Requirement {
                form: RequirementForm::Within(length) | RequirementForm::For(length),
                ..
            } => lengths.extend(of_timer(length)),
            PatternKind::Temporal { reach: Reach::Nanos(nanos), .. } => lengths.extend([*nanos]),
            PatternKind::Temporal { reach: Reach::Steps(lower, upper), .. } if !spec.is_timed => {
                lengths.extend([*lower, *upper])
            }
            _ => {}
        }
    }
    for &id in own {
        if let Some(Pacing::Periods(periods) | Pacing::Local(periods)) =
            spec[id].clock.as_ref().map(|clock| &clock.pacing)
        {
            lengths.extend(periods.iter().map(|period| period.whole_nanos()));
        }
        for expr in spec[id].expressions() {
            expr.walk(&mut |inner| match inner.kind {
                ExprKind::Access(_, Access::Offset { offset, .. }) if !spec.is_timed => {
                    _ = lengths.insert(offset.unsigned_abs())
                }
                ExprKind::Access(_, Access::Window(window, _)) => match spec.windows[window.0].extent {
                    Extent::Time { nanos, .. } => _ = lengths.insert(nanos),
                    Extent::Values(count) => lengths.extend((!spec.is_timed).then_some(count)),
                },
                _ => {}
            });
        }
    }
    lengths
}

/// Values at, beside and far from each of `bounds`, the plainest first.
fn values_around(ty: Type, bounds: &[f64]) -> Vec<Value> {
    let mut numbers = Vec::new();
    for &bound in bounds {
        let step = if ty.is_float() {
            10f64.powf((0.9 * TOLERANCE * (bound.abs() + 1.0)).log10().floor())
        } else {
            1.0
        };
        let leap = 10f64.powf((bound.abs() / 2.0).log10().floor()).max(if ty.is_float() && bound != 0.0 {
            step
        } else {
            1.0
        });
        numbers.extend([bound, bound + leap, bound - leap, bound + step, bound - step]);
    }
    let greatest = bounds.iter().fold(1.0, |greatest: f64, bound| greatest.max(bound.abs()));
    numbers.extend([0.0, 1.0, 2.0 * greatest, -2.0 * greatest]);
    let is_in_type =
        |number: &f64| ty.is_float() || range::approximate(range::nearest(ty, *number)) == number.trunc();
    let mut values = Vec::from_iter(
        numbers.into_iter().filter(is_in_type).map(|number| range::nearest(ty, rounded(number, 12))),
    );
    values.retain(|&value| range::approximate(value).is_finite());
    let mut seen = BTreeSet::new();
    values.retain(|&value| seen.insert(range::ordinal(value)));
    values.sort_by_key(|&value| intricacy(value));
    values
}

/// `number` with so many significant digits.
pub fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number) + 0.0
}

/// How hard a value is to read. It is the number of its significant digits from 2 up, and more for what no sensor would send.
pub fn intricacy(value: Value) -> usize {
    let number = range::approximate(value);
    let text = value.to_string();
    let digits = text.split('e').next().unwrap_or_default().replace(['-', '.'], "");
    let is_extreme = !number.is_finite() || number.abs() > 1e9 || (number != 0.0 && number.abs() < 1e-7);
    digits.trim_matches('0').len().max(2) + 100 * usize::from(is_extreme)
}
