//! What every proof rests on, against lola-core: the ranges of operations, and their formulas.

mod floats;
mod windows;

use super::range;
use super::smt::{Oracle, Precision, Reply, Script, Term};
use super::trace::from_bits;
use crate::ir::{BinaryOp, IntType, Interval, MathFunction, Op, Operator, Type, UnaryOp, Value};
use crate::solver::{self, Solver};
use fastrand::Rng;
use std::time::{Duration, Instant};

fn operators() -> Vec<Operator> {
    use BinaryOp::*;
    let mut all = Vec::new();
    for ty in Type::ALL {
        let mut unary = Vec::new();
        let mut binary = vec![Eq, Ne];
        if ty == Type::Bool {
            unary.push(UnaryOp::Not);
            all.push(Operator::unary(UnaryOp::FromBool, ty, Type::Int(IntType::Int16)));
        } else {
            binary.extend([Lt, Le, Gt, Ge, Add, Sub, Mul, Div, Rem, Min, Max]);
            unary.push(UnaryOp::Abs);
            unary.extend(ty.as_int().is_none_or(IntType::is_signed).then_some(UnaryOp::Neg));
            all.extend(Type::ALL[1..].iter().map(|&to| Operator::unary(UnaryOp::Cast, ty, to)));
        }
        if ty.is_float() {
            binary.extend([Pow, Atan2, Hypot, AtLeast, AtMost]);
            unary.extend(MathFunction::ALL.iter().copied().map(UnaryOp::Math));
            all.push(Operator::unary(UnaryOp::IsNan, ty, Type::Bool));
        } else if ty != Type::Bool {
            binary.extend([BitAnd, BitOr, BitXor, WrappingAdd, WrappingSub]);
            all.push(Operator::unary(UnaryOp::CountOnes, ty, Type::Int(IntType::UInt8)));
            unary.push(UnaryOp::BitNot);
            for count in [IntType::Int8, IntType::UInt64] {
                all.extend([Shl, Shr].map(|op| Operator::binary(op, ty, Type::Int(count))));
            }
        }
        all.extend(unary.into_iter().map(|op| Operator::unary(op, ty, ty)));
        all.extend(binary.into_iter().map(|op| Operator::binary(op, ty, ty)));
    }
    all
}

/// A landmark, a value beside a power of two, a small one or any at all.
fn value(rng: &mut Rng, ty: Type) -> Value {
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    let beside =
        |rng: &mut Rng, number| range::value(ty, range::nearest_ordinal(ty, number) + rng.i128(-1..=1));
    match rng.u8(..6) {
        _ if ty == Type::Bool => Value::Bool(rng.bool()),
        0 | 1 => rng.choice(range::boundary_values(ty)).unwrap(),
        2 => {
            let power = rng.choice([3, 4, 5, 6, 7, 8, 15, 16, 24, 31, 32, 53, 63, 64]).unwrap();
            beside(rng, sign * 2_f64.powi(power))
        }
        3 => range::nearest(ty, sign * f64::from(rng.u8(..20)) / 2.0),
        4 => range::nearest(ty, sign * 2_f64.powf(rng.f64() * 8.0 * ty.bytes() as f64)),
        _ => from_bits(ty, rng.u64(..)),
    }
}

fn operands(rng: &mut Rng, operator: Operator) -> [Value; 2] {
    let [a, b] = operator.operands.map(|ty| value(rng, ty));
    if matches!(operator.op, Op::Unary(_)) { [a, a] } else { [a, b] }
}

#[test]
fn ordinals_follow_the_order_of_values() {
    let mut rng = Rng::with_seed(1);
    for ty in Type::ALL.into_iter().skip(1).cycle().take(5_000) {
        let a = value(&mut rng, ty);
        let b = value(&mut rng, ty);
        let is_below = Operator::binary(BinaryOp::Lt, ty, ty).apply([a, b]).value == Value::Bool(true);
        let are_numbers = [a, b].iter().all(|&each| range::numbers(ty).holds(range::ordinal(each)));
        assert_eq!(is_below, are_numbers && range::ordinal(a) < range::ordinal(b), "{a} < {b}");
        assert_eq!(range::ordinal(range::value(ty, range::ordinal(a))), range::ordinal(a));
    }
}

#[test]
fn an_image_holds_every_result_and_fault() {
    let mut rng = Rng::with_seed(2);
    for operator in operators() {
        for _ in 0..400 {
            let samples: [[Value; 2]; 3] = std::array::from_fn(|_| operands(&mut rng, operator));
            let points = |side: usize| samples.iter().map(move |pair| range::only(pair[side]));
            let ranges = [0, 1].map(|side| points(side).reduce(Interval::hull).unwrap());
            let image = range::image(operator, ranges);
            let inner = [0, 1].map(|side| {
                range::value(operator.operands[side], rng.i128(ranges[side].least..=ranges[side].greatest))
            });
            for pair in samples.iter().flat_map(|a| samples.iter().map(|b| [a[0], b[1]])).chain([inner]) {
                let result = operator.apply(pair);
                let is_covered =
                    image.range.holds(range::ordinal(result.value)) && (image.may_fault || !result.fault);
                assert!(
                    is_covered,
                    "{operator:?} on {pair:?} in {ranges:?} gives {result:?}, outside {image:?}"
                );
            }
        }
    }
}

fn is_libm(operator: Operator) -> bool {
    use MathFunction::{Ceil, Floor, Sqrt};
    match operator.op {
        Op::Unary(UnaryOp::Math(function)) => !matches!(function, Floor | Ceil | Sqrt),
        Op::Binary(BinaryOp::Pow | BinaryOp::Rem | BinaryOp::Atan2 | BinaryOp::Hypot) => {
            operator.result.is_float()
        }
        _ => false,
    }
}

/// Asks for a case in which a formula differs from lola-core, and for one in which none does.
fn formulas_agree_with_lola_core(program: &str, cases_each: usize) {
    let options = solver::Options { program: Some(program.into()), ..Default::default() };
    let patience = Duration::from_secs(3600);
    let session = Solver::find(&options).unwrap().start("", "").unwrap();
    let mut oracle = Oracle::new(session, patience, Instant::now() + patience);
    let mut rng = Rng::with_seed(3);
    for chunk in operators().chunks(16) {
        let mut script = Script::new(Precision::Exact);
        let mut cases = Vec::new();
        let mut agreements = Vec::new();
        for &operator in chunk.iter().cycle().take(cases_each * chunk.len()) {
            let values = operands(&mut rng, operator);
            // A name keeps the script from folding the operation itself.
            let terms = values.map(|value| script.define(value.ty(), Term::Known(value).to_string()));
            let outcome = script.apply(operator, terms, &[]);
            if is_libm(operator) {
                continue;
            }
            let expected = operator.apply(values);
            let [value, fault] = [expected.value, Value::Bool(expected.fault)].map(Term::Known);
            let ordinal = range::ordinal(expected.value);
            let is_within = script.within(outcome.value, Interval::point(ordinal));
            let is_above = script.within(outcome.value, Interval::new(ordinal + 1, i128::MAX));
            let same = format!(
                "(and (= {} {value}) (= {} {fault}) {is_within} (not {is_above}))",
                outcome.value, outcome.fault
            );
            agreements.push(script.define(Type::Bool, same));
            cases.push((operator, values));
        }
        let Reply::Sat(agreed) = oracle.ask(&script, &agreements) else { panic!("{:?}", oracle.failures) };
        cases.iter().zip(agreed).for_each(|(case, agreed)| assert_eq!(agreed, 1, "{case:?}"));
        let all_agree = agreements.into_iter().fold(Term::TRUE, |all, one| script.and(all, one));
        script.assert_if(all_agree, Term::FALSE);
        assert!(matches!(oracle.ask(&script, &[]), Reply::Unsat), "a result is left open in {chunk:?}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn formulas_agree_with_lola_core_in_z3() {
    formulas_agree_with_lola_core("z3", 20);
}

#[test]
#[ignore = "needs cvc5; tests/all runs it"]
fn formulas_agree_with_lola_core_in_cvc5() {
    formulas_agree_with_lola_core("cvc5", 4);
}
