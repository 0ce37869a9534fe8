//! Terms. Equal terms are one, and only what is plainly trivial is simplified.
//!
//! A machine integer is a mathematical one that lies in its type's range. Floats are an uninterpreted
//! sort with one NaN, so `=` on them means "the same value".

use super::arithmetic::{Operation, Part};
use super::keyed::Keyed;
use super::window::{self, MOST_OPERANDS};
use super::{Quantifier, Sight};
use crate::ir::{StreamId, Type, Value};
use std::collections::{HashMap, HashSet};
use std::ops::Index;

/// A term's operands always have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) usize);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const ZERO: Self = Self(2);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// Only variables, elements and operations are taken to lie in their type's range.
    Of(Type),
    /// An integer of any size.
    Integer,
    /// Values of a type, by an integer.
    Array(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Bool(bool),
    Int(i128),
    Float(Value),
}

impl From<Value> for Constant {
    fn from(value: Value) -> Self {
        match value {
            Value::Bool(truth) => Self::Bool(truth),
            Value::Int(_, int) => Self::Int(int),
            Value::Float32(float) if float.is_nan() => Self::Float(Value::Float32(f32::NAN)),
            Value::Float64(float) if float.is_nan() => Self::Float(Value::Float64(f64::NAN)),
            float => Self::Float(float),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Constant(Constant),
    /// By its number among [`Terms::variables`].
    Variable(usize),
    Not(Term),
    And(Term, Term),
    Ite(Term, Term, Term),
    Equal(Term, Term),
    AtMost(Term, Term),
    /// A term that is no `Offset` itself, plus a constant.
    Offset(Term, i128),
    Add(Term, Term),
    Subtract(Term, Term),
    Scale(Term, i128),
    /// Rounds down; the divisor is positive.
    Divide(Term, i128),
    /// A unary operation has its operand twice.
    Apply(Operation, Part, Term, Term),
    /// Only the first operands count, as many as the function takes.
    Window(window::Function, [Term; MOST_OPERANDS]),
    /// The array is a variable: [`Terms::element`] looks through all others.
    Element(Term, Term),
    Filled(Type, Term),
    Store(Term, Term, Term),
    /// The array whose element 1 is the value, and whose element `i + 1` is the given one's `i`.
    Shift(Term, Term),
    ForAll(Quantifier),
    Ahead(Sight),
    /// The array that the function with this number has for a packed key. Past a length it is zero.
    Row(usize, Term, Term),
    /// A fold over instances, by its number.
    Fold(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    pub sort: Sort,
    /// Its value, if it has only one.
    pub known: Option<Constant>,
    /// Whether it mentions a stream or a flag, and not only the step counters.
    pub has_data: bool,
    /// Whether it is an exact time, or compares such.
    pub is_of_time: bool,
    /// For an integer, the least and the greatest value that its form allows.
    pub bounds: Option<[i128; 2]>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    /// The stream that it belongs to. This guides which facts a solver is shown, and never what is true.
    pub owner: Option<StreamId>,
    /// What is true of it by definition.
    pub definition: Option<Term>,
}

#[derive(Debug)]
pub struct Terms {
    pub(super) nodes: Vec<Node>,
    ids: HashMap<Kind, Term>,
    pub variables: Vec<Variable>,
    /// Whether any is an exact time.
    pub(super) has_times: bool,
    /// The variables that are the length of a trace.
    pub lengths: Vec<Term>,
    pub(super) keyed: Keyed,
    /// What [`Self::element`] has found. Arrays share their parts, and it would come to each many times.
    elements: HashMap<[Term; 2], Term>,
}

impl Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.0]
    }
}

impl Kind {
    /// The operands that a solver sees. A quantifier is opaque to it.
    pub fn operands(self) -> impl Iterator<Item = Term> {
        let ([a, b, c], count) = match self {
            Self::Window(function, operands) => return operands.into_iter().take(function.arity()),
            Self::Constant(_) | Self::Variable(_) | Self::ForAll(_) | Self::Ahead(_) => ([Term::ZERO; 3], 0),
            Self::Row(..) | Self::Fold(_) => ([Term::ZERO; 3], 0),
            Self::Not(a)
            | Self::Offset(a, _)
            | Self::Scale(a, _)
            | Self::Divide(a, _)
            | Self::Filled(_, a) => ([a; 3], 1),
            Self::And(a, b)
            | Self::Equal(a, b)
            | Self::AtMost(a, b)
            | Self::Add(a, b)
            | Self::Subtract(a, b) => ([a, b, b], 2),
            Self::Apply(_, _, a, b) | Self::Element(a, b) | Self::Shift(a, b) => ([a, b, b], 2),
            Self::Ite(a, b, c) | Self::Store(a, b, c) => ([a, b, c], 3),
        };
        [a, b, c, c, c].into_iter().take(count)
    }
}

const BOOL: Sort = Sort::Of(Type::Bool);

impl Terms {
    pub fn new() -> Self {
        let mut terms = Self {
            nodes: Vec::new(),
            ids: HashMap::new(),
            variables: Vec::new(),
            has_times: false,
            lengths: Vec::new(),
            keyed: Keyed::default(),
            elements: HashMap::new(),
        };
        for constant in [Constant::Bool(false), Constant::Bool(true), Constant::Int(0)] {
            terms.constant(constant);
        }
        terms
    }

    pub(super) fn intern(&mut self, kind: Kind, sort: Sort) -> Term {
        let fresh = Term(self.nodes.len());
        let term = *self.ids.entry(kind).or_insert(fresh);
        if term == fresh {
            let has_data = match kind {
                Kind::Variable(number) => self.variables[number].owner.is_some() || sort == BOOL,
                Kind::ForAll(_) | Kind::Ahead(_) | Kind::Fold(_) => true,
                Kind::Window(window::Function::OfKey(_) | window::Function::Cell(_), _) => true,
                _ => kind.operands().any(|operand| self[operand].has_data),
            };
            let is_of_time =
                kind.operands().any(|operand| self[operand].is_of_time && self[operand].sort != BOOL);
            let (known, bounds) = (self.evaluate(kind), self.bounds(kind, sort));
            self.nodes.push(Node { kind, sort, known, has_data, is_of_time, bounds });
        }
        term
    }

    /// Follows constants at least as far as the compiler folds them.
    fn evaluate(&self, kind: Kind) -> Option<Constant> {
        let known = |term: Term| self[term].known;
        let truth = |term| known(term).map(|constant| constant == Constant::Bool(true));
        Some(match kind {
            Kind::Constant(constant) => constant,
            Kind::Not(a) => Constant::Bool(!truth(a)?),
            Kind::And(a, b) if truth(a) == Some(false) || truth(b) == Some(false) => Constant::Bool(false),
            Kind::And(a, b) => Constant::Bool(truth(a)? && truth(b)?),
            Kind::Ite(_, a, b) if known(a) == known(b) => known(a)?,
            Kind::Ite(condition, a, b) => known(if truth(condition)? { a } else { b })?,
            Kind::Equal(a, b) => Constant::Bool(known(a)? == known(b)?),
            Kind::AtMost(a, b) => Constant::Bool(self.known_int(a)? <= self.known_int(b)?),
            Kind::Offset(a, offset) => Constant::Int(self.known_int(a)?.checked_add(offset)?),
            Kind::Scale(a, factor) => Constant::Int(self.known_int(a)?.checked_mul(factor)?),
            Kind::Apply(operation, part, a, b) => operation.evaluate(part, known(a)?, known(b)?)?,
            _ => return None,
        })
    }

    pub fn known_int(&self, term: Term) -> Option<i128> {
        if let Some(Constant::Int(int)) = self[term].known { Some(int) } else { None }
    }

    pub(super) fn constant(&mut self, constant: Constant) -> Term {
        let sort = match constant {
            Constant::Bool(_) => BOOL,
            Constant::Int(_) => Sort::Integer,
            Constant::Float(float) => Sort::Of(float.ty()),
        };
        self.intern(Kind::Constant(constant), sort)
    }

    pub fn value(&mut self, value: Value) -> Term {
        self.constant(value.into())
    }

    pub fn int(&mut self, int: impl Into<i128>) -> Term {
        self.constant(Constant::Int(int.into()))
    }

    pub(super) fn scale(&mut self, a: Term, factor: i128) -> Term {
        self.intern(Kind::Scale(a, factor), Sort::Integer)
    }

    pub fn variable(&mut self, name: &str, sort: Sort, owner: Option<StreamId>) -> Term {
        self.variables.push(Variable { name: name.to_owned(), owner, definition: None });
        self.intern(Kind::Variable(self.variables.len() - 1), sort)
    }

    /// A new variable that equals `value` wherever `guard` holds. A solver that is not told so has
    /// less to read, and can only prove less.
    pub fn abbreviation(&mut self, name: &str, ty: Type, owner: StreamId, guard: Term, value: Term) -> Term {
        let is_named =
            matches!(self[value].kind, Kind::Variable(number) if self.variables[number].owner == Some(owner));
        // A variable is taken to lie in its type's range. For a plain sum that would assume what is to be proved.
        if is_named || !self.is_always_in_range(value, ty) {
            return value;
        }
        let (number, variable) = (self.variables.len(), self.variable(name, Sort::Of(ty), Some(owner)));
        let equal = self.equal(variable, value);
        self.variables[number].definition = Some(self.implies(guard, equal));
        variable
    }

    fn is_always_in_range(&self, value: Term, ty: Type) -> bool {
        let Type::Int(int) = ty else { return true };
        let (mut pending, mut seen) = (vec![value], HashSet::new());
        while let Some(term) = pending.pop() {
            match self[term].kind {
                Kind::Ite(_, a, b) => {
                    pending.extend([a, b].into_iter().filter(|&branch| seen.insert(branch)))
                }
                Kind::Constant(Constant::Int(constant)) if int.holds(constant) => {}
                _ if self[term].sort == Sort::Of(ty) => {}
                _ => return false,
            }
        }
        true
    }

    pub fn not(&mut self, a: Term) -> Term {
        match self[a].kind {
            Kind::Constant(_) => self.constant(Constant::Bool(a == Term::FALSE)),
            Kind::Not(inner) => inner,
            _ => self.intern(Kind::Not(a), BOOL),
        }
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::FALSE, _) | (_, Term::TRUE) => a,
            (Term::TRUE, _) | (_, Term::FALSE) => b,
            _ if a == b => a,
            _ => self.intern(Kind::And(a, b), BOOL),
        }
    }

    pub fn all(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::TRUE, |all, condition| self.and(all, condition))
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        let not_a = self.not(a);
        self.implies(not_a, b)
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let not_b = self.not(b);
        let violated = self.and(a, not_b);
        self.not(violated)
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match condition {
            Term::TRUE => then,
            Term::FALSE => otherwise,
            _ if then == otherwise => then,
            _ => self.intern(Kind::Ite(condition, then, otherwise), self[then].sort),
        }
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        let ((base_a, offset_a), (base_b, offset_b)) = (self.split(a), self.split(b));
        if base_a == base_b {
            return self.constant(Constant::Bool(offset_a == offset_b));
        }
        self.intern(Kind::Equal(a.min(b), a.max(b)), BOOL)
    }

    pub fn at_most(&mut self, a: Term, b: Term) -> Term {
        let ((base_a, offset_a), (base_b, offset_b)) = (self.split(a), self.split(b));
        if base_a == base_b {
            return self.constant(Constant::Bool(offset_a <= offset_b));
        }
        let bound = self.offset(base_b, offset_b - offset_a);
        self.intern(Kind::AtMost(base_a, bound), BOOL)
    }

    pub fn less(&mut self, a: Term, b: Term) -> Term {
        let next = self.offset(a, 1);
        self.at_most(next, b)
    }

    pub fn between(&mut self, least: i128, a: Term, greatest: i128) -> Term {
        let (least, greatest) = (self.int(least), self.int(greatest));
        let (above, below) = (self.at_most(least, a), self.at_most(a, greatest));
        self.and(above, below)
    }

    /// A term as a base plus a constant, so that positions which are equal are also written alike.
    fn split(&self, term: Term) -> (Term, i128) {
        match self[term].kind {
            Kind::Constant(Constant::Int(int)) => (Term::ZERO, int),
            Kind::Offset(base, offset) => (base, offset),
            _ => (term, 0),
        }
    }

    pub fn offset(&mut self, a: Term, by: i128) -> Term {
        match self.split(a) {
            (Term::ZERO, offset) => self.int(offset + by),
            (base, offset) if offset + by == 0 => base,
            (base, offset) => self.intern(Kind::Offset(base, offset + by), Sort::Integer),
        }
    }

    pub fn add(&mut self, a: Term, b: Term) -> Term {
        let ((a, offset_a), (b, offset_b)) = (self.split(a), self.split(b));
        let base = match (a, b) {
            (Term::ZERO, base) | (base, Term::ZERO) => base,
            _ => self.intern(Kind::Add(a, b), Sort::Integer),
        };
        self.offset(base, offset_a + offset_b)
    }

    pub fn subtract(&mut self, a: Term, b: Term) -> Term {
        let ((a, offset_a), (b, offset_b)) = (self.split(a), self.split(b));
        let base = match b {
            Term::ZERO => a,
            _ if a == b => Term::ZERO,
            _ => self.intern(Kind::Subtract(a, b), Sort::Integer),
        };
        self.offset(base, offset_a - offset_b)
    }

    pub fn filled(&mut self, ty: Type, value: Term) -> Term {
        self.intern(Kind::Filled(ty, value), Sort::Array(ty))
    }

    pub fn store(&mut self, array: Term, index: Term, value: Term) -> Term {
        self.intern(Kind::Store(array, index, value), self[array].sort)
    }

    pub fn shift(&mut self, array: Term, newest: Term) -> Term {
        self.intern(Kind::Shift(array, newest), self[array].sort)
    }

    pub fn element(&mut self, array: Term, index: Term) -> Term {
        if let Some(&known) = self.elements.get(&[array, index]) {
            return known;
        }
        let (is_new, new, older) = match self[array].kind {
            Kind::Row(function, key, len) => {
                let ty = if let Sort::Array(ty) = self[array].sort { ty } else { Type::Bool };
                return self.cell(function, ty, [key, len, index]);
            }
            Kind::Filled(_, value) => return value,
            Kind::Ite(condition, a, b) => (condition, self.element(a, index), self.element(b, index)),
            Kind::Store(inner, at, value) => (self.equal(index, at), value, self.element(inner, index)),
            Kind::Shift(inner, newest) => {
                let before = self.offset(index, -1);
                (self.equal(before, Term::ZERO), newest, self.element(inner, before))
            }
            _ => {
                let sort = if let Sort::Array(ty) = self[array].sort { Sort::Of(ty) } else { Sort::Integer };
                return self.intern(Kind::Element(array, index), sort);
            }
        };
        let element = self.ite(is_new, new, older);
        self.elements.insert([array, index], element);
        element
    }

    /// Element `index` of an array of `len` values from 0, or `fill` if it has none.
    pub fn element_or(&mut self, array: Term, len: Term, index: Term, fill: Term) -> Term {
        let (is_natural, is_below) = (self.at_most(Term::ZERO, index), self.less(index, len));
        let (exists, element) = (self.and(is_natural, is_below), self.element(array, index));
        self.ite(exists, element, fill)
    }
}
