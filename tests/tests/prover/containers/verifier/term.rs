//! Formulas over integers and uninterpreted functions. Equal ones are one [`Term`], which belongs to its thread.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub usize);

/// An uninterpreted function of integers. Without operands it is a variable.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Unknown {
    pub name: String,
    pub sort: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Integer,
    /// An integer from 0 to this one.
    UpTo(Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Truth(bool),
    Number(i128),
    Apply(Rc<Unknown>),
    Not,
    And,
    Or,
    Choice,
    Equal,
    Less,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// The lowest so many bits.
    Truncate(u32),
    Bitwise(Bitwise),
    /// Its operands are a variable, the start and the end of its range, and the body.
    ForAll,
    /// It means its first operand. The others tell the solver where to instantiate the quantifiers around it.
    Triggered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub operator: Operator,
    pub operands: Vec<Term>,
    pub has_quantifier: bool,
}

#[derive(Default)]
struct Terms {
    nodes: Vec<Rc<Node>>,
    numbers: HashMap<Rc<Node>, Term>,
    names: usize,
}

thread_local!(static TERMS: RefCell<Terms> = RefCell::default());

/// Forgets all terms, so that those of a proof, and with them the solver's steps, do not depend on earlier proofs.
pub fn forget_all() {
    TERMS.take();
}

/// A name that starts with `stem` and has not been used.
pub fn fresh_name(stem: &str) -> String {
    TERMS.with_borrow_mut(|terms| {
        terms.names += 1;
        format!("{stem}!{}", terms.names)
    })
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        Self::new(Operator::Truth(truth), &[])
    }
}

impl Term {
    pub fn new(operator: Operator, operands: &[Self]) -> Self {
        let has_quantifier = matches!(operator, Operator::ForAll | Operator::Triggered)
            || operands.iter().any(|operand| operand.node().has_quantifier);
        let node = Rc::new(Node { operator, operands: operands.to_vec(), has_quantifier });
        TERMS.with_borrow_mut(|Terms { nodes, numbers, .. }| {
            *numbers.entry(node.clone()).or_insert_with(|| {
                nodes.push(node);
                Self(nodes.len() - 1)
            })
        })
    }

    pub fn node(self) -> Rc<Node> {
        TERMS.with_borrow(|terms| terms.nodes[self.0].clone())
    }

    pub fn number(number: i128) -> Self {
        Self::new(Operator::Number(number), &[])
    }

    pub fn apply(name: &str, sort: Sort, operands: &[Self]) -> Self {
        Self::new(Operator::Apply(Rc::new(Unknown { name: name.to_owned(), sort })), operands)
    }

    pub fn variable(stem: &str) -> Self {
        Self::apply(&fresh_name(stem), Sort::Integer, &[])
    }

    pub fn known_number(self) -> Option<i128> {
        if let Operator::Number(number) = self.node().operator { Some(number) } else { None }
    }

    pub fn known_truth(self) -> Option<bool> {
        if let Operator::Truth(truth) = self.node().operator { Some(truth) } else { None }
    }

    pub fn negated(self) -> Self {
        let node = self.node();
        match node.operator {
            Operator::Truth(truth) => (!truth).into(),
            Operator::Not => node.operands[0],
            _ => Self::new(Operator::Not, &[self]),
        }
    }

    pub fn and(self, other: Self) -> Self {
        self.junction(other, Operator::And, true)
    }

    pub fn or(self, other: Self) -> Self {
        self.junction(other, Operator::Or, false)
    }

    fn junction(self, other: Self, operator: Operator, neutral: bool) -> Self {
        match (self.known_truth(), other.known_truth()) {
            (Some(truth), _) if truth == neutral => other,
            (_, Some(truth)) if truth == neutral => self,
            (None, None) => Self::new(operator, &[self, other]),
            _ => (!neutral).into(),
        }
    }

    pub fn implies(self, other: Self) -> Self {
        self.negated().or(other)
    }

    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        match (self.known_truth(), then.known_truth(), otherwise.known_truth()) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, _, Some(false)) => self.and(then),
            (_, Some(false), _) => self.negated().and(otherwise),
            _ => Self::new(Operator::Choice, &[self, then, otherwise]),
        }
    }

    pub fn equals(self, other: Self) -> Self {
        match self.known_number().zip(other.known_number()) {
            _ if self == other => true.into(),
            Some(_) => false.into(),
            None => Self::new(Operator::Equal, &[self, other]),
        }
    }

    pub fn below(self, other: Self) -> Self {
        match self.known_number().zip(other.known_number()) {
            Some((left, right)) => (left < right).into(),
            None => Self::new(Operator::Less, &[self, other]),
        }
    }

    pub fn at_most(self, other: Self) -> Self {
        other.below(self).negated()
    }

    /// Whether it lies in `start..end`.
    pub fn within(self, start: Self, end: Self) -> Self {
        start.at_most(self).and(self.below(end))
    }

    pub fn plus(self, other: Self) -> Self {
        match (self.known_number(), other.known_number()) {
            (Some(0), _) => other,
            (_, Some(0)) => self,
            _ => self.folded(other, Operator::Add, i128::checked_add),
        }
    }

    pub fn offset(self, by: i128) -> Self {
        self.plus(Self::number(by))
    }

    pub fn minus(self, other: Self) -> Self {
        let node = self.node();
        match node.operator {
            _ if other.known_number() == Some(0) => self,
            // An index into a slice is then the same term as it was, which a trigger can match.
            Operator::Add if node.operands[0] == other => node.operands[1],
            _ => self.folded(other, Operator::Subtract, i128::checked_sub),
        }
    }

    pub fn times(self, other: Self) -> Self {
        self.folded(other, Operator::Multiply, i128::checked_mul)
    }

    pub fn quotient(self, divisor: Self) -> Self {
        self.folded(divisor, Operator::Divide, i128::checked_div_euclid)
    }

    pub fn remainder(self, divisor: Self) -> Self {
        let exact = self.folded(divisor, Operator::Remainder, i128::checked_rem_euclid);
        if divisor.known_number().is_some() {
            return exact;
        }
        // The usual cases are spelt out, as they are linear.
        let zero = Self::number(0);
        let reduced = self.minus(divisor);
        self.within(zero, divisor).choose(self, reduced.within(zero, divisor).choose(reduced, exact))
    }

    fn folded(self, other: Self, operator: Operator, fold: fn(i128, i128) -> Option<i128>) -> Self {
        let known = self.known_number().zip(other.known_number()).and_then(|(left, right)| fold(left, right));
        known.map_or_else(|| Self::new(operator, &[self, other]), Self::number)
    }

    pub fn least(self, other: Self) -> Self {
        other.below(self).choose(other, self)
    }

    pub fn truncated(self, width: u32) -> Self {
        match self.known_number() {
            Some(number) => Self::number(number.rem_euclid(1 << width)),
            None => Self::new(Operator::Truncate(width), &[self]),
        }
    }

    /// Bit number `index` of an integer. Neither may be negative.
    ///
    /// Bitwise operators have their meaning only here. So a shift by a variable stays linear arithmetic.
    pub fn bit(self, index: Self) -> Self {
        let node = self.node();
        let is_below = |width: u32| index.below(Self::number(width.into()));
        let unknown = || Self::apply("bit", Sort::Bool, &[self, index]);
        match (&node.operator, node.operands.as_slice()) {
            (Operator::Number(number), _) => (0..127)
                .filter(|place| number >> place & 1 == 1)
                .fold(false.into(), |any: Self, place| any.or(index.equals(Self::number(place)))),
            (Operator::Choice, &[condition, then, otherwise]) => {
                condition.choose(then.bit(index), otherwise.bit(index))
            }
            (&Operator::Truncate(width), &[whole]) => is_below(width).and(whole.bit(index)),
            (Operator::Bitwise(operator), &[left, right]) => match operator {
                Bitwise::And => left.bit(index).and(right.bit(index)),
                Bitwise::Or => left.bit(index).or(right.bit(index)),
                Bitwise::Xor => left.bit(index).equals(right.bit(index)).negated(),
                Bitwise::ShiftLeft => right.at_most(index).and(left.bit(index.minus(right))),
                Bitwise::ShiftRight => left.bit(index.plus(right)),
            },
            (Operator::Apply(function), _) => match function.sort {
                Sort::UpTo(greatest) => match greatest.known_number() {
                    Some(greatest) => is_below(i128::BITS - greatest.leading_zeros()).and(unknown()),
                    None => unknown(),
                },
                Sort::Bool | Sort::Integer => unknown(),
            },
            _ => unknown(),
        }
    }

    /// This term with the keys of `replaced` replaced. That map also remembers the parts that are done.
    pub fn substituted(self, replaced: &mut HashMap<Self, Self>) -> Self {
        if let Some(&done) = replaced.get(&self) {
            return done;
        }
        let node = self.node();
        let operands = Vec::from_iter(node.operands.iter().map(|operand| operand.substituted(replaced)));
        let done = if operands == node.operands { self } else { Self::new(node.operator.clone(), &operands) };
        replaced.insert(self, done);
        done
    }

    /// This term and all that it is made of, each once and after its operands.
    pub fn parts(self) -> Vec<Self> {
        let mut found = std::collections::BTreeSet::new();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            if found.insert(term) {
                pending.extend(&term.node().operands);
            }
        }
        Vec::from_iter(found)
    }
}
