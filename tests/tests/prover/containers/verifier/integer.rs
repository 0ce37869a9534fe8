//! Unsigned integers: their types, operators and methods. Each operation that could panic is a goal.

use super::executor::Executor;
use super::term::{Bitwise, Operator, Sort, Term};
use super::value::Value;
use super::{Fallible, refuse};
use syn::BinOp;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IntegerType {
    /// That of a literal, until it meets another.
    Open,
    /// `Int`, the integers of mathematics, in which contracts compute.
    Exact,
    Bits(u32),
    /// `usize`, of 32 or 64 bits.
    Size,
}

fn has_64_bits() -> Term {
    Term::apply("usize has 64 bits", Sort::Bool, &[])
}

impl IntegerType {
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Exact, Self::Size, Self::Bits(8), Self::Bits(16), Self::Bits(32), Self::Bits(64)];
        all.into_iter().find(|ty| ty.name() == name)
    }

    pub fn name(self) -> String {
        match self {
            Self::Open => "{integer}".into(),
            Self::Exact => "Int".into(),
            Self::Bits(width) => format!("u{width}"),
            Self::Size => "usize".into(),
        }
    }

    /// The type of two values that meet. Only contracts mix types.
    pub fn common(self, other: Self) -> Self {
        match (self, other) {
            (Self::Open, only) | (only, Self::Open) => only,
            _ if self == other => self,
            _ => Self::Exact,
        }
    }

    pub fn greatest(self) -> Fallible<Term> {
        match self {
            Self::Bits(width) => Ok(Term::number((1 << width) - 1)),
            Self::Size => Ok(has_64_bits().choose(Self::Bits(64).greatest()?, Self::Bits(32).greatest()?)),
            Self::Open | Self::Exact => refuse("arithmetic on an integer whose type is not written down"),
        }
    }

    pub fn sort(self) -> Fallible<Sort> {
        if self == Self::Exact { Ok(Sort::Integer) } else { self.greatest().map(Sort::UpTo) }
    }

    pub fn width(self) -> Fallible<u32> {
        if let Self::Bits(width) = self { Ok(width) } else { refuse(format!("the bits of {}", self.name())) }
    }

    pub fn contains(self, value: Term) -> Fallible<Term> {
        Ok(Term::number(0).at_most(value).and(value.at_most(self.greatest()?)))
    }

    /// Whether two numbers of this type are equal. Results of bitwise operators are compared bit by bit.
    pub fn equal(self, left: Term, right: Term) -> Term {
        let is_bitwise = |term: Term| matches!(term.node().operator, Operator::Bitwise(_));
        match self {
            Self::Bits(width) if is_bitwise(left) || is_bitwise(right) => (0..width.into())
                .map(|place| left.bit(Term::number(place)).equals(right.bit(Term::number(place))))
                .fold(true.into(), Term::and),
            _ => left.equals(right),
        }
    }

    /// `value as Self`.
    pub fn cast(self, value: &Value) -> Fallible<Value> {
        let (term, from) = match *value {
            Value::Bool(truth) => (truth.choose(Term::number(1), Term::number(0)), 1),
            Value::Integer(term, Self::Bits(width)) => (term, width),
            Value::Integer(term, Self::Size) => (term, 64),
            _ => return refuse("a cast from this type"),
        };
        let narrowed = |width| if from <= width { term } else { term.truncated(width) };
        let cast = match self {
            Self::Bits(width) => narrowed(width),
            Self::Size => has_64_bits().choose(narrowed(64), narrowed(32)),
            Self::Open | Self::Exact => term,
        };
        Ok(Value::Integer(cast, self))
    }
}

fn bitwise(operator: Bitwise, left: Term, right: Term) -> Term {
    Term::new(Operator::Bitwise(operator), &[left, right])
}

fn shifted_left(value: Term, by: Term, width: u32) -> Term {
    bitwise(Bitwise::ShiftLeft, value, by).truncated(width)
}

impl Executor {
    /// An arithmetic or bitwise operator, which may be that of a compound assignment.
    pub fn arithmetic(&mut self, operator: &BinOp, left: Value, right: Value) -> Fallible<Value> {
        use BinOp::*;
        let (left, own_ty, right, ty) = match (operator, left, right) {
            (BitAnd(_), Value::Bool(left), Value::Bool(right)) => return Ok(Value::Bool(left.and(right))),
            (BitOr(_), Value::Bool(left), Value::Bool(right)) => return Ok(Value::Bool(left.or(right))),
            (_, Value::Integer(left, ty), Value::Integer(right, other)) => {
                (left, ty, right, ty.common(other))
            }
            _ => return refuse("an operator on these types"),
        };
        let exact = match operator {
            Add(_) | AddAssign(_) => left.plus(right),
            Sub(_) | SubAssign(_) => left.minus(right),
            Mul(_) => left.times(right),
            Div(_) | Rem(_) => {
                self.check(Term::number(0).below(right), "a divisor may be 0");
                let result = if let Div(_) = operator { left.quotient(right) } else { left.remainder(right) };
                return Ok(Value::Integer(result, ty));
            }
            BitAnd(_) | BitAndAssign(_) => return Ok(Value::Integer(bitwise(Bitwise::And, left, right), ty)),
            BitOr(_) | BitOrAssign(_) => return Ok(Value::Integer(bitwise(Bitwise::Or, left, right), ty)),
            BitXor(_) | BitXorAssign(_) => return Ok(Value::Integer(bitwise(Bitwise::Xor, left, right), ty)),
            Shl(_) | Shr(_) => return self.shift(matches!(operator, Shl(_)), left, own_ty, right),
            _ => return refuse("this operator"),
        };
        if self.is_in_contract() {
            return Ok(Value::Integer(exact, IntegerType::Exact));
        }
        self.check(ty.contains(exact)?, "an integer may overflow");
        Ok(Value::Integer(exact, ty))
    }

    fn shift(&mut self, is_left: bool, value: Term, ty: IntegerType, by: Term) -> Fallible<Value> {
        // A power of two that is written so. rustc refuses one that does not fit its type.
        if let (true, Some(1), Some(by @ 0..64)) = (is_left, value.known_number(), by.known_number())
            && ty == IntegerType::Open
        {
            return Ok(Value::Integer(Term::number(1 << by), ty));
        }
        let width = ty.width()?;
        self.check(by.below(Term::number(width.into())), "a shift may be too far");
        let shifted =
            if is_left { shifted_left(value, by, width) } else { bitwise(Bitwise::ShiftRight, value, by) };
        Ok(Value::Integer(shifted, ty))
    }
}

/// A method of the standard library that takes two integers.
pub fn integer_method(name: &str, left: Term, ty: IntegerType, right: Term) -> Fallible<Value> {
    let zero = Term::number(0);
    let integer = |term| Value::Integer(term, ty);
    let greatest = ty.greatest()?;
    let sum = left.plus(right);
    let difference = left.minus(right);
    let width = || Ok(Term::number(ty.width()?.into()));
    Ok(match name {
        "wrapping_add" => integer(sum.at_most(greatest).choose(sum, sum.minus(greatest.offset(1)))),
        "wrapping_sub" => {
            integer(right.at_most(left).choose(difference, difference.plus(greatest.offset(1))))
        }
        "saturating_add" => integer(sum.least(greatest)),
        "saturating_sub" => integer(right.at_most(left).choose(difference, zero)),
        "checked_sub" => integer(difference).some_if(right.at_most(left))?,
        "wrapping_shl" => integer(shifted_left(left, right.remainder(width()?), ty.width()?)),
        "wrapping_shr" => integer(bitwise(Bitwise::ShiftRight, left, right.remainder(width()?))),
        "checked_shl" => integer(shifted_left(left, right, ty.width()?)).some_if(right.below(width()?))?,
        "is_multiple_of" => Value::Bool(right.equals(zero).choose(left, left.remainder(right)).equals(zero)),
        "div_ceil" if right.known_number().is_some_and(|divisor| divisor > 0) => {
            integer(sum.offset(-1).quotient(right))
        }
        _ => return refuse(format!("the method `{name}` of an integer")),
    })
}
