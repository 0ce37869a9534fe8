//! A time as a monitor keeps it: nanoseconds, and parts of one.

use super::term::{Sort, Term};
use super::terms::Terms;
use crate::ir::{IntType, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timestamp {
    pub nanos: Term,
    pub part: Term,
}

impl Timestamp {
    pub const START: Self = Self { nanos: Term::ZERO, part: Term::ZERO };

    /// A timestamp whose fields come from `field`. If a nanosecond has only one part, the second field is zero.
    pub fn of(parts: u64, mut field: impl FnMut(Sort) -> Term) -> Self {
        let sort = Sort::Of(Type::Int(IntType::UInt64));
        Self { nanos: field(sort), part: if parts > 1 { field(sort) } else { Term::ZERO } }
    }

    pub fn exact(self, terms: &mut Terms, parts: u64) -> Term {
        let whole = terms.times(self.nanos, parts.into());
        terms.add(whole, self.part)
    }

    /// Whether its part is less than a nanosecond.
    pub fn is_proper(self, terms: &mut Terms, parts: u64) -> Term {
        let parts = terms.int(parts);
        terms.less(self.part, parts)
    }

    pub fn choice(terms: &mut Terms, condition: Term, then: Self, otherwise: Self) -> Self {
        Self {
            nanos: terms.ite(condition, then.nanos, otherwise.nanos),
            part: terms.ite(condition, then.part, otherwise.part),
        }
    }

    pub fn is(self, terms: &mut Terms, other: Self) -> Term {
        let both = [terms.equal(self.nanos, other.nanos), terms.equal(self.part, other.part)];
        terms.all(both)
    }

    /// The whole nanoseconds since `origin`.
    pub fn since(self, terms: &mut Terms, origin: Self) -> Term {
        let nanos = terms.subtract(self.nanos, origin.nanos);
        let borrows = terms.less(self.part, origin.part);
        let one_less = terms.offset(nanos, -1);
        let whole = terms.ite(borrows, one_less, nanos);
        terms.max(Term::ZERO, whole)
    }

    /// What a window on a clock that starts at `origin` takes for the time: 0 only at `origin`.
    pub fn local_nanos(self, terms: &mut Terms, origin: Self) -> Term {
        let nanos = terms.subtract(self.nanos, origin.nanos);
        let is_origin = self.is(terms, origin);
        let one = terms.int(1);
        let is_positive = terms.less(Term::ZERO, nanos);
        let least = terms.ite(is_origin, Term::ZERO, one);
        terms.ite(is_positive, nanos, least)
    }
}
