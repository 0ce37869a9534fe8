//! `holds`, of a ring that looks ahead and of a trace: one uninterpreted function of the values in sight.

use super::term::{Kind, Sort, Term, Terms};
use crate::ir::{Type, Value};

/// `bound + 1` values of the type `ty`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sight {
    pub array: Term,
    pub ty: Type,
    pub bound: u64,
    /// For a trace, its length and the first position, with zeros past its end. A ring has them by age, the oldest first.
    pub in_trace: Option<[Term; 2]>,
}

impl Terms {
    pub fn holds_ahead(&mut self, sight: Sight) -> Term {
        self.intern(Kind::Ahead(sight), Sort::Of(Type::Bool))
    }

    /// Two answers differ only if the values do, at some distance.
    pub(super) fn same_sight_same_answer(&mut self, a: Sight, b: Sight) -> Term {
        if (a.ty, a.bound) != (b.ty, b.bound) {
            return Term::TRUE;
        }
        let distance = self.variable("distance", Sort::Integer, None);
        let [(first, one), (second, other)] =
            [a, b].map(|sight| (self.holds_ahead(sight), self.seen(sight, distance)));
        let (is_in_sight, is_same) = (self.between(0, distance, a.bound.into()), self.equal(one, other));
        let (agree, answers_agree) = (self.implies(is_in_sight, is_same), self.equal(first, second));
        self.implies(agree, answers_agree)
    }

    fn seen(&mut self, Sight { array, ty, bound, in_trace }: Sight, distance: Term) -> Term {
        match in_trace {
            Some([len, first]) => {
                let (position, zero) = (self.add(first, distance), self.value(Value::zero(ty)));
                self.element_or(array, len, position, zero)
            }
            None => {
                let oldest = self.offset(Term::ZERO, i128::from(bound) + 1);
                let age = self.subtract(oldest, distance);
                self.element(array, age)
            }
        }
    }
}
