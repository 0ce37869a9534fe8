//! The text of one question, built from terms that are named once and folded where they are known.

use crate::ir::{BinaryOp, IntType, Operator, Type, Value};
use std::collections::HashMap;
use std::fmt;

/// A constant, or a name that the script has declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Known(Value),
    Named(usize, Type),
}

impl Term {
    pub const TRUE: Self = Self::Known(Value::Bool(true));
    pub const FALSE: Self = Self::Known(Value::Bool(false));

    /// A constant of type UInt64, as times and counts are.
    pub fn count(number: u64) -> Self {
        Self::Known(Value::Int(IntType::UInt64, number.into()))
    }

    pub fn zero(ty: Type) -> Self {
        Self::Known(Value::zero(ty))
    }

    pub fn ty(self) -> Type {
        match self {
            Self::Known(value) => value.ty(),
            Self::Named(_, ty) => ty,
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Named(number, _) => write!(f, "t{number}"),
            Self::Known(Value::Bool(value)) => value.fmt(f),
            Self::Known(Value::Int(ty, value)) => f.write_str(&bit_vector(value, ty.bits())),
            Self::Known(float) => {
                write!(f, "({} {})", to_float(float.ty()), bit_vector(float.bits(), bits(float.ty())))
            }
        }
    }
}

pub fn bits(ty: Type) -> u32 {
    8 * ty.bytes() as u32
}

/// `value` in two's complement.
pub fn bit_vector(value: i128, bits: u32) -> String {
    if value < 0 {
        format!("(bvneg (_ bv{} {bits}))", value.unsigned_abs())
    } else {
        format!("(_ bv{value} {bits})")
    }
}

/// The bits of a float's exponent and significand.
pub fn float_shape(ty: Type) -> &'static str {
    if ty == Type::Float32 { "8 24" } else { "11 53" }
}

pub fn to_float(ty: Type) -> String {
    format!("(_ to_fp {})", float_shape(ty))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    /// The solver knows only a range for each costly operation. What it proves so still holds, but a trace that it
    /// finds may not be real.
    Coarse,
    /// The solver knows only a range for the functions of `libm`, which have no exact definition, and all else exactly.
    #[default]
    Exact,
}

/// The result of an operation, and whether it faults.
#[derive(Clone, Copy, Debug)]
pub struct CheckedTerm {
    pub value: Term,
    pub fault: Term,
}

#[derive(Clone, Default)]
pub struct Script {
    pub(super) precision: Precision,
    text: String,
    names: usize,
    /// The name of each definition so far. The type is part of the key, as the same bits may be signed or unsigned.
    defined: HashMap<(Type, String), Term>,
    /// The operations that the solver sees only as unknowns.
    pub(super) uninterpreted: HashMap<(Operator, [Term; 2]), CheckedTerm>,
    /// Whether the solver sees only the bounds of a window or of a timer's end that it could be told exactly.
    pub(super) omits_definitions: bool,
    /// The operation that each result came from.
    pub(super) origins: HashMap<Term, (Operator, [Term; 2])>,
    /// The results of `min` and `max` on integers, until the solver is told their bounds.
    pub(super) extremes: Vec<(Term, BinaryOp)>,
    has_floats: bool,
}

impl Script {
    pub fn new(precision: Precision) -> Self {
        Self { precision, ..Self::default() }
    }

    /// The whole script, ready for `check-sat`.
    pub fn text(&self) -> String {
        let logic = if self.has_floats { "QF_BVFP" } else { "QF_BV" };
        format!("(set-option :produce-models true)\n(set-logic {logic})\n{}", self.text)
    }

    /// Takes out the text so far, for a solver that keeps what it was sent. The names stay valid.
    pub(super) fn take_text(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    fn name(&mut self, ty: Type) -> (Term, String) {
        self.names += 1;
        self.has_floats |= ty.is_float();
        let sort = match ty {
            Type::Bool => "Bool".to_owned(),
            Type::Int(int) => format!("(_ BitVec {})", int.bits()),
            _ => format!("(_ FloatingPoint {})", float_shape(ty)),
        };
        (Term::Named(self.names, ty), sort)
    }

    /// A value for the solver to choose.
    pub fn unknown(&mut self, ty: Type) -> Term {
        let bits = self.unknown_bits(ty);
        self.value_of_bits(ty, bits)
    }

    /// An unknown in the form in which the solver can print it: a float as its bits, and any other type as it is.
    pub fn unknown_bits(&mut self, ty: Type) -> Term {
        let (bits, sort) = self.name(match ty {
            Type::Float32 => Type::Int(IntType::UInt32),
            Type::Float64 => Type::Int(IntType::UInt64),
            _ => ty,
        });
        self.text += &format!("(declare-const {bits} {sort})\n");
        bits
    }

    pub fn value_of_bits(&mut self, ty: Type, bits: Term) -> Term {
        if ty.is_float() { self.define(ty, format!("({} {bits})", to_float(ty))) } else { bits }
    }

    /// Names the SMT-LIB expression `body`, or finds the name that it has.
    pub fn define(&mut self, ty: Type, body: String) -> Term {
        let key = (ty, body);
        if let Some(&term) = self.defined.get(&key) {
            return term;
        }
        let (term, sort) = self.name(ty);
        self.text += &format!("(declare-const {term} {sort})\n(assert (= {term} {}))\n", key.1);
        self.defined.insert(key, term);
        term
    }

    pub fn assert(&mut self, condition: Term) {
        if condition != Term::TRUE {
            self.text += &format!("(assert {condition})\n");
        }
    }

    pub fn assert_if(&mut self, premise: Term, condition: Term) {
        let implication = self.implies(premise, condition);
        self.assert(implication);
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match condition {
            Term::Known(Value::Bool(true)) => then,
            Term::Known(_) => otherwise,
            _ if (then, otherwise) == (Term::TRUE, Term::FALSE) => condition,
            _ if then == otherwise => then,
            _ => self.define(then.ty(), format!("(ite {condition} {then} {otherwise})")),
        }
    }

    pub fn not(&mut self, a: Term) -> Term {
        self.ite(a, Term::FALSE, Term::TRUE)
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.ite(a, b, Term::FALSE)
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.ite(a, Term::TRUE, b)
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        self.ite(a, b, Term::TRUE)
    }

    pub fn all(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::TRUE, |all, one| self.and(all, one))
    }

    /// How many of fewer than 2^16 `conditions` hold, as a UInt64.
    pub fn count(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        let ones = conditions.into_iter().map(|condition| format!("(ite {condition} #x0001 #x0000)"));
        let sum = format!("(bvadd #x0000 #x0000 {})", ones.collect::<Vec<_>>().join(" "));
        self.define(Type::Int(IntType::UInt64), format!("((_ zero_extend 48) {sum})"))
    }

    /// Whether two lists of terms, such as two keys, are equal part by part.
    pub fn are_equal(&mut self, a: &[Term], b: &[Term]) -> Term {
        let differing = a.iter().zip(b).filter(|(a, b)| a != b);
        let parts: Vec<Term> = differing.map(|(&a, &b)| self.compare(BinaryOp::Eq, a, b)).collect();
        self.all(parts)
    }

    pub fn any(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::FALSE, |any, one| self.or(any, one))
    }
}

/// The names and numbers in some SMT-LIB text.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == '(' || c == ')').filter(|word| !word.is_empty())
}
