//! The rules for floats on narrow ranges, where they say the most, and at the places where functions turn.

use super::{operators, value};
use crate::faults::range;
use crate::ir::{BinaryOp, Interval, MathFunction, Op, Operator, Type, UnaryOp, Value};
use fastrand::Rng;
use std::f64::consts::FRAC_PI_2;

/// An ordinal at or near a place where some function turns, overflows, underflows or ends.
fn edge(rng: &mut Rng, ty: Type) -> i128 {
    let (_, greatest) = range::precision(ty);
    let tiny = range::approximate(range::value(ty, 1));
    let limits = [greatest, tiny, f64::MIN_POSITIVE, f32::MIN_POSITIVE.into()];
    let limit = rng.choice(limits).unwrap();
    let number = match rng.u8(..7) {
        0 => f64::from(rng.i32(0..9)) * FRAC_PI_2,
        1 => f64::from(rng.i32(0..700_000)) * FRAC_PI_2,
        2 => rng.choice([limit, limit.ln(), limit.sqrt(), limit.log2()]).unwrap(),
        3 => f64::from(rng.i32(0..8)) / 2.0,
        4 => rng.f64() * 4.0,
        _ => range::approximate(value(rng, ty)),
    };
    let ordinal = range::nearest_ordinal(ty, if rng.bool() { number } else { -number });
    range::ordinal(range::value(ty, ordinal + rng.i128(-1..=1) * i128::from(rng.bool())))
}

fn narrow_range(rng: &mut Rng, ty: Type) -> Interval {
    let start = edge(rng, ty);
    let end = match rng.u8(..4) {
        0 => start,
        1 => edge(rng, ty),
        _ => range::ordinal(range::value(ty, start + (rng.i128(-3..=3) << rng.u32(..7 * ty.bytes() as u32)))),
    };
    Interval::point(start).hull(Interval::point(end))
}

/// The ends, their neighbours, both zeros, and what lies between, the turning points too.
fn members(rng: &mut Rng, ty: Type, interval: Interval) -> Vec<Value> {
    let [low, _] = range::ends(ty, interval);
    let turns =
        [0.0, 1.0, 2.0].map(|more| range::nearest_ordinal(ty, ((low / FRAC_PI_2).ceil() + more) * FRAC_PI_2));
    let inner = [(); 2].map(|()| rng.i128(interval.least..=interval.greatest));
    let all = [interval.least, interval.least + 1, interval.greatest - 1, interval.greatest, 0]
        .into_iter()
        .chain(turns)
        .chain(inner);
    let values = all.filter(|&ordinal| interval.holds(ordinal)).map(|ordinal| range::value(ty, ordinal));
    values.chain(interval.holds(0).then(|| range::nearest(ty, -0.0))).collect()
}

#[test]
fn an_image_of_floats_holds_every_result() {
    let mut rng = Rng::with_seed(4);
    for operator in operators()
        .into_iter()
        .filter(|operator| operator.result.is_float() && operator.operands[0].is_float())
    {
        let ty = operator.operands[0];
        let is_unary = matches!(operator.op, Op::Unary(_));
        for _ in 0..if operator.op == Op::Binary(BinaryOp::Pow) { 6_000 } else { 1_500 } {
            let left = narrow_range(&mut rng, ty);
            let right = narrow_range(&mut rng, ty);
            let ranges = [left, if is_unary { left } else { right }];
            let image = range::image(operator, ranges);
            let rights = members(&mut rng, ty, right);
            for a in members(&mut rng, ty, left) {
                for &b in if is_unary { std::slice::from_ref(&a) } else { &rights } {
                    let result = operator.apply([a, b]).value;
                    assert!(
                        image.range.holds(range::ordinal(result)),
                        "{operator:?} on {a}, {b} in {ranges:?} gives {result}, outside {image:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_function_has_a_narrow_image() {
    for ty in [Type::Float32, Type::Float64] {
        let interval = |low: f64, high: f64| {
            Interval::new(range::nearest_ordinal(ty, low), range::nearest_ordinal(ty, high))
        };
        let functions =
            MathFunction::ALL.iter().map(|&function| Operator::unary(UnaryOp::Math(function), ty, ty));
        let of_two = [BinaryOp::Pow, BinaryOp::Atan2, BinaryOp::Hypot].map(|op| Operator::binary(op, ty, ty));
        for operator in functions.chain(of_two) {
            let [low, high] = range::ends(ty, range::image(operator, [interval(0.5, 0.51); 2]).range);
            assert!(high - low < 0.03, "{operator:?} gives {low} to {high}");
        }
        let power = |exponent| {
            range::ends(
                ty,
                range::image(
                    Operator::binary(BinaryOp::Pow, ty, ty),
                    [interval(-3.0, 2.0), interval(exponent, exponent)],
                )
                .range,
            )
        };
        assert_eq!([2.0, 3.0].map(|exponent| power(exponent).map(f64::round)), [[0.0, 9.0], [-27.0, 8.0]]);
    }
}

#[test]
fn a_damped_difference_leads_no_further_than_its_other_end() {
    let mut rng = Rng::with_seed(5);
    let mut dampings = 0;
    for (operator, side) in operators().into_iter().flat_map(|operator| [(operator, 0), (operator, 1)]) {
        let Some(dampers) = range::dampers(operator, side) else { continue };
        let ty = operator.result;
        let other = operator.operands[1 - side];
        let apply = |op, a, b| Operator::binary(op, ty, ty).apply([a, b]).value;
        dampings += 1;
        for _ in 0..3_000 {
            let a = value(&mut rng, ty);
            let b = if rng.bool() {
                value(&mut rng, ty)
            } else {
                range::value(ty, range::ordinal(a) + rng.i128(-9..=9))
            };
            let difference = apply(BinaryOp::Sub, a, b);
            let by = [dampers.least, dampers.greatest, rng.i128(dampers.least..=dampers.greatest)];
            let mut operands = [range::value(other, rng.choice(by).unwrap()); 2];
            operands[side] = difference;
            let damped = operator.apply(operands).value;
            let between = range::only(a).hull(range::only(b));
            for moved in [apply(BinaryOp::Add, b, damped), apply(BinaryOp::Sub, a, damped)] {
                let is_right = between.holds(range::ordinal(moved))
                    || !range::finite(ty).holds(range::ordinal(difference));
                assert!(is_right, "{operator:?} on {operands:?} leads from {a} and {b} to {moved}");
            }
        }
    }
    assert_eq!(dampings, 30);
}
