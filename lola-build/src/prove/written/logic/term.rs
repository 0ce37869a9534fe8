//! Builds terms. Equal terms are stored once, so most goals hold without a solver.
//!
//! A term is a Bool or an integer. A float is the integer of its bits, and all NaNs have the same.

use super::Window;
use crate::ir::{
    BinaryOp, Period, Reach, StreamId, TableId, TemporalOperator, TunableId, Type, UnaryOp, Value,
};
use std::collections::HashMap;
use std::ops::Index;

/// A longer conjunction is not merged into another, so that a long chain takes no quadratic time.
const MOST_MERGED: usize = 12;

/// The number of a term. Its operands have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) usize);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    Truth(bool),
    Number(i128),
    Not,
    And,
    If,
    Equal,
    Less,
    Plus,
    Scale(i128),
    /// The quotient by a positive number, rounded down.
    Divide(i128),
    /// The nearest integer in this range.
    Limit(i128, i128),
    /// A function with a result in this type, of which nothing else is known.
    Unknown(Symbol, Type),
    /// All values that the second operand has, at any time, where the first holds. In a table, each instance has its own.
    History(Option<TableId>, Type),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    IsDeadline,
    /// In a table, the period counts from the spawn.
    IsDue(Option<TableId>, Period),
    Now,
    Age(TableId),
    Tunable(TunableId),
    Parameter(TableId, usize),
    /// A parameter of the instance that a `where` tests.
    Visited(usize),
    /// Whether a stream has a value now, and that value. In a table, the operands are the key.
    IsFresh(StreamId),
    Value(StreamId),
    /// How many values a history has before the present one, and after it. These and the next also take a key.
    Before,
    After,
    At(i64),
    Window(Window),
    /// These three are what `prove::pattern` shows of the histories that are their operands.
    Temporal(TemporalOperator, Reach),
    Timer,
    RunsOut,
    /// An operation on operands of this type.
    Unary(UnaryOp, Type),
    Binary(BinaryOp, Type),
    /// Whether the operation that is its operand faults, given that one's own operands.
    Faults(Option<BinaryOp>, Type, Type),
    /// What has no meaning here. It is like no other term.
    Undefined(usize),
}

pub struct Node {
    pub op: Op,
    pub operands: Vec<Term>,
    /// The least and the greatest value that an integer can have. A Bool has none.
    pub range: Option<[i128; 2]>,
}

#[derive(Default)]
pub struct Terms {
    nodes: Vec<Node>,
    numbers: HashMap<(Op, Vec<Term>), Term>,
    /// The streams whose symbols are those of another.
    pub(super) renamed: HashMap<StreamId, StreamId>,
}

impl Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.0]
    }
}

impl Terms {
    pub fn new() -> Self {
        let mut terms = Self::default();
        terms.add(Op::Truth(false), Vec::new(), None);
        terms.add(Op::Truth(true), Vec::new(), None);
        terms
    }

    pub(super) fn add(&mut self, op: Op, operands: Vec<Term>, range: Option<[i128; 2]>) -> Term {
        *self.numbers.entry((op, operands.clone())).or_insert_with(|| {
            self.nodes.push(Node { op, operands, range });
            Term(self.nodes.len() - 1)
        })
    }

    /// An integer in `range`, which is a constant if its operands are. A range of one number is not enough for that: the
    /// two specs may know other ranges of one value, and must not differ in whether an operation on it is exact.
    fn integer(&mut self, op: Op, operands: Vec<Term>, range: [i128; 2]) -> Term {
        if operands.iter().all(|&operand| self.as_number(operand).is_some()) {
            self.number(range[0])
        } else {
            self.add(op, operands, Some(range))
        }
    }

    pub(super) fn range(&self, term: Term) -> [i128; 2] {
        self[term].range.unwrap_or([i128::MIN, i128::MAX])
    }

    pub fn number(&mut self, number: impl Into<i128>) -> Term {
        let number = number.into();
        self.add(Op::Number(number), Vec::new(), Some([number; 2]))
    }

    pub fn as_number(&self, term: Term) -> Option<i128> {
        if let Op::Number(number) = self[term].op { Some(number) } else { None }
    }

    pub fn constant(&mut self, value: Value) -> Term {
        match value {
            Value::Bool(truth) => Term(truth.into()),
            Value::Int(_, number) => self.number(number),
            Value::Float32(float) => self.number(if float.is_nan() { f32::NAN } else { float }.to_bits()),
            Value::Float64(float) => self.number(if float.is_nan() { f64::NAN } else { float }.to_bits()),
        }
    }

    /// A whole number in any type. As a Bool, 0 is false.
    pub fn whole(&mut self, number: i128, ty: Type) -> Term {
        self.constant(match ty {
            Type::Bool => Value::Bool(number != 0),
            Type::Int(int) => Value::Int(int, number),
            Type::Float32 => Value::Float32(number as f32),
            Type::Float64 => Value::Float64(number as f64),
        })
    }

    pub fn as_constant(&self, term: Term, ty: Type) -> Option<Value> {
        Some(match (self[term].op, ty) {
            (Op::Truth(truth), _) => Value::Bool(truth),
            (Op::Number(number), Type::Int(int)) => Value::Int(int, number),
            (Op::Number(bits), Type::Float32) => Value::Float32(f32::from_bits(bits as u32)),
            (Op::Number(bits), Type::Float64) => Value::Float64(f64::from_bits(bits as u64)),
            _ => return None,
        })
    }

    pub fn unknown(&mut self, symbol: Symbol, ty: Type, operands: &[Term]) -> Term {
        let range = match ty {
            Type::Bool => None,
            Type::Int(int) => Some([int.least(), int.greatest()]),
            Type::Float32 | Type::Float64 => Some([0, u64::MAX.into()]),
        };
        self.add(Op::Unknown(symbol, ty), operands.to_vec(), range)
    }

    pub fn undefined(&mut self, ty: Type) -> Term {
        self.unknown(Symbol::Undefined(self.nodes.len()), ty, &[])
    }

    pub fn not(&mut self, a: Term) -> Term {
        match self[a].op {
            Op::Truth(truth) => Term((!truth).into()),
            Op::Not => self[a].operands[0],
            _ => self.add(Op::Not, vec![a], None),
        }
    }

    fn conjuncts(&self, a: Term) -> Vec<Term> {
        match &self[a] {
            Node { op: Op::Truth(true), .. } => Vec::new(),
            Node { op: Op::And, operands, .. } if operands.len() <= MOST_MERGED => operands.clone(),
            _ => vec![a],
        }
    }

    /// Whether `b` follows from `a` by its form alone.
    pub fn plainly_implies(&self, a: Term, b: Term) -> bool {
        let given = self.conjuncts(a);
        self.conjuncts(b).iter().all(|each| given.contains(each))
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        let mut all = [self.conjuncts(a), self.conjuncts(b)].concat();
        all.sort();
        all.dedup();
        let is_denied = |&each: &Term| self[each].op == Op::Not && all.contains(&self[each].operands[0]);
        match all[..] {
            _ if all.contains(&Term::FALSE) || all.iter().any(is_denied) => Term::FALSE,
            [] => Term::TRUE,
            [only] => only,
            _ => self.add(Op::And, all, None),
        }
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        let not_a = self.not(a);
        self.implies(not_a, b)
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let is_broken = self.unless(a, b);
        self.not(is_broken)
    }

    /// `a && !b`.
    pub fn unless(&mut self, a: Term, b: Term) -> Term {
        let not_b = self.not(b);
        self.and(a, not_b)
    }

    pub fn all(&mut self, each: impl IntoIterator<Item = Term>) -> Term {
        each.into_iter().fold(Term::TRUE, |all, next| self.and(all, next))
    }

    pub fn any(&mut self, each: impl IntoIterator<Item = Term>) -> Term {
        each.into_iter().fold(Term::FALSE, |any, next| self.or(any, next))
    }

    pub fn choice(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match (condition, then, otherwise) {
            (Term::TRUE, ..) => then,
            (Term::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            _ if self[condition].op == Op::Not => self.choice(self[condition].operands[0], otherwise, then),
            (_, _, Term::FALSE) => self.and(condition, then),
            (_, Term::FALSE, _) => self.unless(otherwise, condition),
            _ => {
                let ranges = self[then].range.zip(self[otherwise].range);
                let range = ranges.map(|([a, b], [c, d])| [a.min(c), b.max(d)]);
                self.add(Op::If, vec![condition, then, otherwise], range)
            }
        }
    }

    /// Whether two terms are the same value, which for floats is not what `==` says.
    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        let [least_a, greatest_a] = self.range(a);
        let [least_b, greatest_b] = self.range(b);
        match (a.min(b), a.max(b)) {
            _ if a == b => Term::TRUE,
            _ if greatest_a < least_b || greatest_b < least_a => Term::FALSE,
            (Term::TRUE, other) => other,
            (Term::FALSE, other) => self.not(other),
            (first, second) => self.add(Op::Equal, vec![first, second], None),
        }
    }

    pub fn less(&mut self, a: Term, b: Term) -> Term {
        match (self.range(a), self.range(b)) {
            ([_, greatest], [least, _]) if greatest < least => Term::TRUE,
            ([least, _], [_, greatest]) if least >= greatest => Term::FALSE,
            _ => self.add(Op::Less, vec![a, b], None),
        }
    }

    pub fn at_least(&mut self, a: Term, least: impl Into<i128>) -> Term {
        let least = self.number(least);
        let is_less = self.less(a, least);
        self.not(is_less)
    }

    pub fn is_outside(&mut self, a: Term, [least, greatest]: [i128; 2]) -> Term {
        let [least, greatest] = [least, greatest].map(|end| self.number(end));
        let sides = [self.less(a, least), self.less(greatest, a)];
        self.any(sides)
    }

    /// A range only saturates in a product, which is limited to a type before anything is added to it.
    pub fn plus(&mut self, a: Term, b: Term) -> Term {
        let range = [0, 1].map(|end| self.range(a)[end].saturating_add(self.range(b)[end]));
        self.integer(Op::Plus, vec![a, b], range)
    }

    pub fn minus(&mut self, a: Term, b: Term) -> Term {
        let negated = self.scale(b, -1);
        self.plus(a, negated)
    }

    pub fn scale(&mut self, a: Term, factor: i128) -> Term {
        let [first, second] = self.range(a).map(|end| end.saturating_mul(factor));
        self.integer(Op::Scale(factor), vec![a], [first.min(second), first.max(second)])
    }

    pub fn divide_down(&mut self, a: Term, divisor: i128) -> Term {
        let range = self.range(a).map(|end| end.div_euclid(divisor));
        self.integer(Op::Divide(divisor), vec![a], range)
    }

    pub fn limit(&mut self, a: Term, [least, greatest]: [i128; 2]) -> Term {
        let range = self.range(a).map(|end| end.clamp(least, greatest));
        if range == self.range(a) { a } else { self.integer(Op::Limit(least, greatest), vec![a], range) }
    }
}
