//! The images under operations on floats.

use super::image::{Image, by_corners, by_kind, by_sign, faultless, magnitude, union};
use super::ordinal::{ends, finite, nearest_ordinal, numbers, whole};
use crate::ir::{BinaryOp, Interval, MathFunction, Operator, Type};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A result of `libm` is taken to have the true sign, and to be off by at most this share, or by the least
/// normal float. Its errors are a hundred times smaller.
const LIBM_ERROR: f64 = 1e-5;
/// Past this magnitude, an angle counts as lying anywhere on the circle.
const MOST_RADIANS: f64 = 1e6;

/// An ordinal at or below what `libm` gives where the true result is at least `exact`.
fn below(ty: Type, exact: f64) -> i128 {
    let tiny = if ty == Type::Float32 { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE };
    let exact = exact.min(f64::MAX);
    let lower = exact - exact.abs() * LIBM_ERROR - tiny;
    nearest_ordinal(ty, if exact.is_sign_positive() { lower.max(0.0) } else { lower })
}

/// What `libm` can give where the true result lies among `extremes`, none of which is NaN.
fn around(ty: Type, extremes: impl IntoIterator<Item = f64>) -> Option<Interval> {
    extremes
        .into_iter()
        .map(|exact| Interval::new(below(ty, exact), -below(ty, -exact)))
        .reduce(Interval::hull)
}

fn up_to_one(ty: Type) -> Interval {
    let one = nearest_ordinal(ty, 1.0);
    Interval::new(-one, one)
}

/// Whether `phase` plus some multiple of `period` may lie between `low` and `high`.
fn passes([low, high]: [f64; 2], phase: f64, period: f64) -> bool {
    let turns = |angle: f64| (angle - phase) / period;
    low.abs().max(high.abs()) > MOST_RADIANS || (turns(low) - 1e-6).ceil() <= (turns(high) + 1e-6).floor()
}

/// The image of `range` under `function`. The range must be NaN alone, or numbers of one sign.
pub fn of_function(operator: Operator, function: MathFunction, range: Interval) -> Option<Image> {
    use MathFunction::*;
    let ty = operator.result;
    let domain = match function {
        Floor | Ceil | Exp | Arctan => numbers(ty),
        Sqrt | Ln | Log2 | Log10 => Interval::new(0, numbers(ty).greatest),
        Sin | Cos | Tan => finite(ty),
        Arcsin | Arccos => up_to_one(ty),
    };
    let nan = Interval::point(whole(ty).greatest);
    let Some(defined) = range.meet(domain) else { return Some(Image { range: nan, may_fault: false }) };
    let span = ends(ty, defined);
    let monotone = |function: fn(f64) -> f64| around(ty, span.map(function));
    let wave = |function: fn(f64) -> f64, crest: f64| {
        let turns = [(crest, 1.0), (crest + PI, -1.0)].into_iter().filter(|&(at, _)| passes(span, at, TAU));
        around(ty, turns.map(|(_, height)| height).chain(span.map(function)))?.meet(up_to_one(ty))
    };
    let image = match function {
        Floor | Ceil | Sqrt => by_corners(operator, [defined; 2])?.range,
        Exp if defined.greatest <= 0 => monotone(f64::exp)?.meet(up_to_one(ty))?,
        Exp => monotone(f64::exp)?,
        Ln => monotone(f64::ln)?,
        Log2 => monotone(f64::log2)?,
        Log10 => monotone(f64::log10)?,
        Sin => wave(f64::sin, FRAC_PI_2)?,
        Cos => wave(f64::cos, 0.0)?,
        // No float lies near enough to a pole for an overflow.
        Tan if passes(span, FRAC_PI_2, PI) => finite(ty),
        Tan => monotone(f64::tan)?,
        Arcsin => monotone(f64::asin)?,
        Arccos => monotone(f64::acos)?,
        Arctan => monotone(f64::atan)?,
    };
    Some(Image { range: if defined == range { image } else { image.hull(nan) }, may_fault: false })
}

pub fn of_binary(operator: Operator, op: BinaryOp, [a, b]: [Interval; 2]) -> Option<Image> {
    let ty = operator.result;
    let are_finite = finite(ty).covers(a.hull(b));
    // Between two of these parts, the result is NaN everywhere or nowhere.
    let parts = |range: Interval| {
        let infinity = numbers(ty).greatest;
        let kinds = [Interval::point(-infinity), finite(ty), Interval::point(infinity)];
        let kinds = kinds.into_iter().chain(by_kind(ty, range).filter(move |part| part.least > infinity));
        kinds.filter_map(move |kind| range.meet(kind)).flat_map(by_sign)
    };
    match op {
        // The ordinal 0 does not tell which infinity a division by it gives.
        BinaryOp::Div | BinaryOp::Rem if b.holds(0) => None,
        BinaryOp::Add
        | BinaryOp::Sub
        | BinaryOp::Mul
        | BinaryOp::Div
        | BinaryOp::Min
        | BinaryOp::Max
        | BinaryOp::AtLeast
        | BinaryOp::AtMost => {
            if are_finite {
                return by_corners(operator, [a, b]);
            }
            parts(a).flat_map(|a| parts(b).filter_map(move |b| by_corners(operator, [a, b]))).reduce(union)
        }
        BinaryOp::Atan2 | BinaryOp::Hypot => {
            let of_parts = if op == BinaryOp::Atan2 { angle } else { distance };
            let images = parts(a).flat_map(|a| parts(b).map(move |b| of_parts(ty, a, b)));
            let range = images.collect::<Option<Vec<_>>>()?.into_iter().reduce(Interval::hull)?;
            Some(Image { range, may_fault: false })
        }
        BinaryOp::Rem if are_finite => {
            Some(faultless(a.least.clamp(-magnitude(b), 0), a.greatest.clamp(0, magnitude(b))))
        }
        BinaryOp::Pow if numbers(ty).covers(a) && finite(ty).covers(b) => {
            let images: Option<Vec<Interval>> = by_sign(a).map(|bases| power(ty, bases, b)).collect();
            Some(Image { range: images?.into_iter().reduce(Interval::hull)?, may_fault: false })
        }
        _ => None,
    }
}

/// The range of `atan2(y, x)`. Each operand must be NaN alone, or numbers of one sign.
fn angle(ty: Type, y: Interval, x: Interval) -> Option<Interval> {
    if !numbers(ty).covers(y.hull(x)) {
        return Some(Interval::point(whole(ty).greatest));
    } else if y.holds(0) && x.least <= 0 {
        // The ordinal 0 does not tell the sign of a zero, which decides between -π and π.
        return around(ty, [-PI, PI]);
    }
    // Within a quadrant, the angle only rises or only falls in each operand.
    around(ty, ends(ty, y).into_iter().flat_map(|y| ends(ty, x).map(|x| y.atan2(x))))
}

/// The range of `hypot(a, b)`. Each operand must be NaN alone, or numbers of one sign.
fn distance(ty: Type, a: Interval, b: Interval) -> Option<Interval> {
    if !numbers(ty).covers(a.hull(b)) {
        // An infinity wins over a NaN.
        return Some(Interval::new(numbers(ty).greatest, whole(ty).greatest));
    }
    let [a, b] = [a, b].map(|side| ends(ty, side.magnitude()));
    around(ty, [0, 1].map(|end| a[end].hypot(b[end])))
}

/// The range of `bases ** exponents`. The bases must have one sign, and the exponents must be finite.
fn power(ty: Type, bases: Interval, exponents: Interval) -> Option<Interval> {
    let [low, high] = ends(ty, exponents);
    let corners = ends(ty, bases.magnitude()).into_iter().flat_map(|base| [base.powf(low), base.powf(high)]);
    let mut magnitudes = around(ty, corners)?;
    if up_to_one(ty).covers(bases) && low >= 0.0 {
        magnitudes = magnitudes.meet(up_to_one(ty))?;
    }
    let parity = (low == high).then(|| low.abs() % 2.0);
    match (bases.least.signum(), parity) {
        (1, _) | (_, Some(0.0)) => Some(magnitudes),
        // `-0.0 ** -1.0` is the negative infinity.
        (0, None | Some(1.0)) if low < 0.0 => Some(numbers(ty)),
        (0, _) => Some(magnitudes),
        (_, Some(1.0)) => Some(magnitudes.negated()),
        _ => None,
    }
}
