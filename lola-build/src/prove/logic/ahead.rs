//! Models `holds`, of a ring that looks ahead and of a trace, as one uninterpreted function of the values that it
//! looks at.

use super::term::{Lookahead, Sort, Term, TermKind};
use super::terms::Terms;
use crate::ir::{Type, Value};

impl Terms {
    pub fn holds_ahead(&mut self, lookahead: Lookahead) -> Term {
        self.intern(TermKind::Ahead(lookahead), Sort::Of(Type::Bool))
    }

    /// The lemma that two answers differ only if the values do, at some distance.
    pub(super) fn same_values_same_answer(&mut self, a: Lookahead, b: Lookahead) -> Term {
        if (a.ty, a.bound) != (b.ty, b.bound) {
            return Term::TRUE;
        }
        let distance = self.variable("distance", Sort::Integer, None);
        let [first, second] = [a, b].map(|lookahead| self.holds_ahead(lookahead));
        let [one, other] = [a, b].map(|lookahead| self.seen(lookahead, distance));
        let is_in_reach = self.between(0, distance, a.bound.into());
        let is_same = self.equal(one, other);
        let agree = self.implies(is_in_reach, is_same);
        let answers_agree = self.equal(first, second);
        self.implies(agree, answers_agree)
    }

    fn seen(&mut self, Lookahead { array, ty, bound, in_trace }: Lookahead, distance: Term) -> Term {
        match in_trace {
            Some([len, first]) => {
                let position = self.add(first, distance);
                let zero = self.value(Value::zero(ty));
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
