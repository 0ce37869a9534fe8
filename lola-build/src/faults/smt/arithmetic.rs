//! Lola's operations on bit vectors and IEEE floats.

use super::script::{Term, bit_vector, bits, float_shape, to_float};
use crate::faults::range;
use crate::ir::BinaryOp::*;
use crate::ir::UnaryOp::*;
use crate::ir::{BinaryOp, IntType, MathFunction, Op, Operator, Type};

/// Holds every integer of every type as a signed number.
pub const WIDEST: u32 = 65;

/// The result as an SMT-LIB expression. `None` leaves it unknown, as for a function of `libm`, which is sound for any
/// operator.
pub fn exact_value(operator: Operator, [a, b]: [Term; 2]) -> Option<String> {
    Some(match (operator.op, a.ty(), operator.result) {
        (Op::Unary(Not), ..) => format!("(not {a})"),
        (Op::Unary(FromBool), _, to) => {
            format!("(ite {a} {} {})", bit_vector(1, bits(to)), bit_vector(0, bits(to)))
        }
        (Op::Binary(op), Type::Bool, _) => match op {
            Eq => format!("(= {a} {b})"),
            Ne => format!("(distinct {a} {b})"),
            _ => return None,
        },
        (_, Type::Int(ty), Type::Int(to)) => integer_value(operator.op, ty, to, [a, b])?,
        (Op::Binary(op), Type::Int(ty), _) => integer_comparison(op, ty, a, b)?,
        (_, Type::Int(from), to) if from.is_signed() => format!("({} RNE {a})", to_float(to)),
        (_, Type::Int(_), to) => format!("((_ to_fp_unsigned {}) RNE {a})", float_shape(to)),
        (_, _, Type::Int(to)) => {
            let [zero, least, greatest] =
                [0, to.least(), to.greatest()].map(|end| bit_vector(end, to.bits()));
            let truncated = format!("((_ fp.to_{}bv {}) RTZ {a})", signedness(to), to.bits());
            let nearest = format!("(ite (fp.isNaN {a}) {zero} (ite (fp.isNegative {a}) {least} {greatest}))");
            format!("(ite {} {truncated} {nearest})", float_fits(a, to))
        }
        (op, _, to) => float_value(op, to, a, b)?,
    })
}

/// The condition under which the operation faults. `None` if it never does, or if there is no rule for it.
pub fn exact_fault(operator: Operator, [a, b]: [Term; 2]) -> Option<String> {
    let to = operator.result.as_int().filter(|_| operator.can_fault())?;
    let is = |term: Term, value| format!("(= {term} {})", bit_vector(value, to.bits()));
    Some(match operator.op {
        _ if a.ty().is_float() => format!("(not {})", float_fits(a, to)),
        Op::Binary(Div) if to.is_signed() => {
            format!("(or {} (and {} {}))", is(b, 0), is(a, to.least()), is(b, -1))
        }
        Op::Binary(Div | Rem) => is(b, 0),
        Op::Binary(Shl | Shr) => format!("(not {})", is_count(b, to)),
        op => {
            let (exact, width) = unbounded(op, to, a, b)?;
            let [least, greatest] = [to.least(), to.greatest()].map(|end| bit_vector(end, width));
            format!("(let ((exact {exact})) (or (bvslt exact {least}) (bvsgt exact {greatest})))")
        }
    })
}

fn signedness(ty: IntType) -> char {
    if ty.is_signed() { 's' } else { 'u' }
}

/// An integer as a signed number of `width` bits.
pub fn widened(term: Term, width: u32) -> String {
    let kind = if term.ty().as_int().is_some_and(IntType::is_signed) { "sign" } else { "zero" };
    format!("((_ {kind}_extend {}) {term})", width - bits(term.ty()))
}

/// The result of an operation before it saturates, as a signed number, and its width. It is the true
/// one, or lies beyond the same end of the type.
fn unbounded(op: Op, to: IntType, a: Term, b: Term) -> Option<(String, u32)> {
    let width = to.bits().max(bits(a.ty())).max(bits(b.ty())) + 2;
    let a = widened(a, width);
    let b = widened(b, width);
    let exact = match op {
        Op::Binary(Add) => format!("(bvadd {a} {b})"),
        Op::Binary(Sub) => format!("(bvsub {a} {b})"),
        Op::Binary(Mul) => product(&a, &b, to, width),
        Op::Unary(Neg) => format!("(bvneg {a})"),
        Op::Unary(Abs) => magnitude(&a, width),
        Op::Unary(Cast) => a,
        _ => return None,
    };
    Some((exact, width))
}

fn is_negative(wide: &str, width: u32) -> String {
    format!("(bvslt {wide} {})", bit_vector(0, width))
}

fn magnitude(wide: &str, width: u32) -> String {
    format!("(ite {} (bvneg {wide}) {wide})", is_negative(wide, width))
}

/// The product of `a` and `b`, or a number beyond the same end of `ty`. A multiplier of twice the width would be four
/// times the work. But if the factors' highest bits do not already show an overflow, the product's magnitude has at
/// most one bit more than the type.
fn product(a: &str, b: &str, ty: IntType, width: u32) -> String {
    let number = |value: i128| bit_vector(value, width);
    let both_reach = |bit: u32| {
        format!("(and (bvuge a {}) (bvuge b {}))", number(1_i128 << bit), number(1_i128 << (ty.bits() - bit)))
    };
    let cases: Vec<String> = (1..ty.bits()).map(both_reach).collect();
    let is_huge =
        format!("(let ((a {}) (b {})) (or {}))", magnitude(a, width), magnitude(b, width), cases.join(" "));
    let signs_differ = format!("(xor {} {})", is_negative(a, width), is_negative(b, width));
    let beyond = format!("(ite {signs_differ} {} {})", number(ty.least() - 1), number(ty.greatest() + 1));
    format!("(ite {is_huge} {beyond} (bvmul {a} {b}))")
}

/// Whether `count` is a valid shift count for `ty`. A negative count is a huge one when read without its sign.
fn is_count(count: Term, ty: IntType) -> String {
    format!("(bvult {} {})", widened(count, WIDEST), bit_vector(ty.bits().into(), WIDEST))
}

fn integer_value(op: Op, ty: IntType, to: IntType, [a, b]: [Term; 2]) -> Option<String> {
    let number = |value| bit_vector(value, to.bits());
    let low_bits = |wide: &str| format!("((_ extract {} 0) {wide})", to.bits() - 1);
    if let Some((exact, width)) = unbounded(op, to, a, b) {
        let beyond = |relation, end| format!("({relation} exact {}) {}", bit_vector(end, width), number(end));
        let below = beyond("bvslt", to.least());
        let above = beyond("bvsgt", to.greatest());
        return Some(format!("(let ((exact {exact})) (ite {below} (ite {above} {})))", low_bits("exact")));
    }
    let zero = number(0);
    let sign = signedness(ty);
    let shift =
        |name| format!("(ite {} ({name} {a} {}) {zero})", is_count(b, ty), low_bits(&widened(b, WIDEST)));
    Some(match op {
        Op::Binary(Div) if ty.is_signed() => {
            let overflows = format!("(and (= {a} {}) (= {b} {}))", number(ty.least()), number(-1));
            format!(
                "(ite (= {b} {zero}) {zero} (ite {overflows} {} (bvsdiv {a} {b})))",
                number(ty.greatest())
            )
        }
        Op::Binary(Div) => format!("(ite (= {b} {zero}) {zero} (bvudiv {a} {b}))"),
        Op::Binary(Rem) => format!("(ite (= {b} {zero}) {zero} (bv{sign}rem {a} {b}))"),
        Op::Binary(Shl) => shift("bvshl"),
        Op::Binary(Shr) => shift(if ty.is_signed() { "bvashr" } else { "bvlshr" }),
        Op::Binary(Min) => format!("(ite (bv{sign}lt {b} {a}) {b} {a})"),
        Op::Binary(Max) => format!("(ite (bv{sign}gt {b} {a}) {b} {a})"),
        Op::Binary(BitAnd) => format!("(bvand {a} {b})"),
        Op::Binary(BitOr) => format!("(bvor {a} {b})"),
        Op::Binary(BitXor) => format!("(bvxor {a} {b})"),
        Op::Binary(WrappingAdd) => format!("(bvadd {a} {b})"),
        Op::Binary(WrappingSub) => format!("(bvsub {a} {b})"),
        Op::Unary(CountOnes) => {
            let bit = |at| format!(" ((_ zero_extend {}) ((_ extract {at} {at}) {a}))", to.bits() - 1);
            format!("(bvadd{})", (0..ty.bits()).map(bit).collect::<String>())
        }
        Op::Unary(BitNot) => format!("(bvnot {a})"),
        _ => return None,
    })
}

fn integer_comparison(op: BinaryOp, ty: IntType, a: Term, b: Term) -> Option<String> {
    let relation = match op {
        Lt => "lt",
        Le => "le",
        Gt => "gt",
        Ge => "ge",
        Eq => return Some(format!("(= {a} {b})")),
        Ne => return Some(format!("(distinct {a} {b})")),
        _ => return None,
    };
    Some(format!("(bv{}{relation} {a} {b})", signedness(ty)))
}

/// Whether the float `a`, truncated, is a value of `to`.
fn float_fits(a: Term, to: IntType) -> String {
    let float = |value: i128| Term::Known(range::nearest(a.ty(), value as f64));
    // Where the float has no `least - 1`, that rounds to `least`, and nothing lies between them.
    let under = float(to.least() - 1);
    let least = float(to.least());
    let beyond = float(to.greatest() + 1);
    format!("(and (or (fp.gt {a} {under}) (fp.eq {a} {least})) (fp.lt {a} {beyond}))")
}

fn float_value(op: Op, to: Type, a: Term, b: Term) -> Option<String> {
    Some(match op {
        Op::Unary(Cast) if a.ty() == to => a.to_string(),
        Op::Unary(Cast) => format!("({} RNE {a})", to_float(to)),
        Op::Unary(Neg) => format!("(fp.neg {a})"),
        Op::Unary(Abs) => format!("(fp.abs {a})"),
        Op::Unary(IsNan) => format!("(fp.isNaN {a})"),
        Op::Unary(Math(MathFunction::Floor)) => format!("(fp.roundToIntegral RTN {a})"),
        Op::Unary(Math(MathFunction::Ceil)) => format!("(fp.roundToIntegral RTP {a})"),
        Op::Unary(Math(MathFunction::Sqrt)) => format!("(fp.sqrt RNE {a})"),
        Op::Binary(Add) => format!("(fp.add RNE {a} {b})"),
        Op::Binary(Sub) => format!("(fp.sub RNE {a} {b})"),
        Op::Binary(Mul) => format!("(fp.mul RNE {a} {b})"),
        Op::Binary(Div) => format!("(fp.div RNE {a} {b})"),
        Op::Binary(Min) => format!("(ite (or (fp.isNaN {a}) (fp.lt {b} {a})) {b} {a})"),
        Op::Binary(Max) => format!("(ite (or (fp.isNaN {a}) (fp.gt {b} {a})) {b} {a})"),
        Op::Binary(AtLeast) => format!("(ite (fp.lt {a} {b}) {b} {a})"),
        Op::Binary(AtMost) => format!("(ite (fp.gt {a} {b}) {b} {a})"),
        Op::Binary(Eq) => format!("(fp.eq {a} {b})"),
        Op::Binary(Ne) => format!("(not (fp.eq {a} {b}))"),
        Op::Binary(Lt) => format!("(fp.lt {a} {b})"),
        Op::Binary(Le) => format!("(fp.leq {a} {b})"),
        Op::Binary(Gt) => format!("(fp.gt {a} {b})"),
        Op::Binary(Ge) => format!("(fp.geq {a} {b})"),
        _ => return None,
    })
}
