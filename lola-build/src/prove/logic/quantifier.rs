//! Instantiates the statements about all elements of an array.
//!
//! A solver sees each as a plain Bool. We instantiate it ourselves, so every question stays free of quantifiers,
//! and its size does not depend on the length of a ring.

use super::term::{Quantifier, Sort, Term, TermKind};
use super::terms::Terms;
use crate::ir::Type;

impl Terms {
    pub fn for_all(&mut self, quantifier: Quantifier) -> Term {
        match quantifier {
            Quantifier::Agree { later, earlier, len } if self.only_appends(later, earlier, len) => Term::TRUE,
            _ => self.intern(TermKind::ForAll(quantifier), Sort::Of(Type::Bool)),
        }
    }

    /// Whether `later` is plainly `earlier`, but for the element `len`.
    fn only_appends(&self, later: Term, earlier: Term, len: Term) -> bool {
        let is_appended = |array: Term| {
            array == earlier
                || matches!(self[array].kind, TermKind::Store(inner, at, _) if (inner, at) == (earlier, len))
        };
        is_appended(later)
            || matches!(self[later].kind, TermKind::Ite(_, a, b) if is_appended(a) && is_appended(b))
    }

    /// What `quantifier` says of one index.
    pub(super) fn instance(&mut self, quantifier: Quantifier, index: Term) -> Term {
        let (applies, expected) = match quantifier {
            Quantifier::Agree { earlier, len, .. } => {
                let bounds = [self.at_most(Term::ZERO, index), self.less(index, len)];
                (self.all(bounds), self.element(earlier, index))
            }
            Quantifier::Follows { earlier, is_pushed, newest, depth, .. } => {
                let pushed = self.shift(earlier, newest);
                let pushed = self.ite(is_pushed, pushed, earlier);
                (self.between(1, index, depth.into()), self.element(pushed, index))
            }
            Quantifier::Mirrors { depth, trace, len, end, fill, .. } => {
                let position = self.subtract(end, index);
                (self.between(1, index, depth.into()), self.element_or(trace, len, position, fill))
            }
        };
        let actual = self.element(quantifier.subject(), index);
        let agrees = self.equal(actual, expected);
        self.implies(applies, agrees)
    }
}
