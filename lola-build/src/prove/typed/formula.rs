//! Terms with Rust's operators, so that a definition reads as it does in the manual.

use crate::ir::{StreamId, Type, Value};
use crate::prove::logic::{Numbers, Query, Sort, Term, Terms};
use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, Not, Sub};

/// The terms, the facts and the goals of one claim.
pub struct Logic {
    terms: RefCell<Terms>,
    facts: RefCell<Vec<Term>>,
    /// Each goal, and what goes wrong if it does not hold.
    goals: RefCell<Vec<(Term, &'static str)>>,
}

/// A Bool, an integer of any size, or a float of which only equality is known.
#[derive(Clone, Copy)]
pub struct Formula<'a> {
    pub logic: &'a Logic,
    pub term: Term,
}

impl Logic {
    pub fn new() -> Self {
        Self { terms: RefCell::new(Terms::new()), facts: RefCell::default(), goals: RefCell::default() }
    }

    pub fn build(&self, make: impl FnOnce(&mut Terms) -> Term) -> Formula<'_> {
        Formula { logic: self, term: make(&mut self.terms.borrow_mut()) }
    }

    pub fn truth(&self, truth: bool) -> Formula<'_> {
        self.build(|_| truth.into())
    }

    pub fn int(&self, int: impl Into<i128>) -> Formula<'_> {
        self.build(|terms| terms.int(int))
    }

    pub fn value(&self, value: Value) -> Formula<'_> {
        self.build(|terms| terms.value(value))
    }

    pub fn unknown(&self, name: &str, sort: Sort) -> Formula<'_> {
        // With any owner it counts as data, on which a question may leave out arithmetic.
        self.build(|terms| terms.variable(name, sort, Some(StreamId(0))))
    }

    pub fn flag(&self, name: &str) -> Formula<'_> {
        self.unknown(name, Sort::Of(Type::Bool))
    }

    pub fn all<'a>(&'a self, conditions: impl IntoIterator<Item = Formula<'a>>) -> Formula<'a> {
        conditions.into_iter().fold(self.truth(true), BitAnd::bitand)
    }

    pub fn any<'a>(&'a self, conditions: impl IntoIterator<Item = Formula<'a>>) -> Formula<'a> {
        conditions.into_iter().fold(self.truth(false), BitOr::bitor)
    }

    pub fn assume(&self, fact: Formula) {
        self.facts.borrow_mut().push(fact.term);
    }

    pub fn require(&self, goal: Formula, failure: &'static str) {
        self.goals.borrow_mut().push((goal.term, failure));
    }

    /// The goals that are not plainly true.
    pub fn goals(&self) -> Vec<(Term, &'static str)> {
        self.goals.borrow().iter().copied().filter(|(goal, _)| *goal != Term::TRUE).collect()
    }

    /// The commands to which a solver answers `unsat` if `goals` follow from the facts.
    pub fn question(&self, goals: &[(Term, &str)], has_arithmetic: bool, title: &str) -> String {
        let terms = &mut *self.terms.borrow_mut();
        let all = terms.all(goals.iter().map(|(goal, _)| *goal));
        let mut query = Query::new(terms, has_arithmetic, Numbers::Integers);
        query.deny(Term::TRUE, all);
        self.facts.borrow().iter().for_each(|&fact| query.assert(fact));
        query.text(title)
    }
}

impl<'a> Formula<'a> {
    fn with(self, other: Self, join: fn(&mut Terms, Term, Term) -> Term) -> Self {
        self.logic.build(|terms| join(terms, self.term, other.term))
    }

    pub fn implies(self, other: Self) -> Self {
        self.with(other, Terms::implies)
    }

    pub fn equals(self, other: Self) -> Self {
        self.with(other, Terms::equal)
    }

    pub fn at_most(self, other: Self) -> Self {
        self.with(other, Terms::at_most)
    }

    pub fn is_below(self, other: Self) -> Self {
        self.with(other, Terms::less)
    }

    pub fn min(self, other: Self) -> Self {
        self.with(other, Terms::min)
    }

    pub fn max(self, other: Self) -> Self {
        self.with(other, Terms::max)
    }

    /// `if self { then } else { otherwise }`.
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        self.logic.build(|terms| terms.ite(self.term, then.term, otherwise.term))
    }

    /// The element at `index` of this array.
    pub fn at(self, index: Self) -> Self {
        self.with(index, Terms::element)
    }
}

impl Not for Formula<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.logic.build(|terms| terms.not(self.term))
    }
}

macro_rules! binary_operators {
    ($($operator:ident $method:ident $join:ident),*) => {$(
        impl $operator for Formula<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.with(other, Terms::$join)
            }
        }
    )*};
}

binary_operators!(BitAnd bitand and, BitOr bitor or, Add add add, Sub sub subtract);
