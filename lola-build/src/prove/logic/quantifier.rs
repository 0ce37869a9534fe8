//! The three statements about all elements that lola-core's contracts make.
//!
//! A solver sees each as a plain Bool. We instantiate it ourselves, so every question stays free of
//! quantifiers, and its size does not depend on the length of a ring.

use super::term::{Kind, Sort, Term, Terms};
use crate::ir::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// The arrays agree on `0..len`.
    Agree { later: Term, earlier: Term, len: Term },
    /// On the ages `1..=depth`, `later` is `earlier`, after a push of `newest` if `is_pushed`.
    Follows { later: Term, earlier: Term, is_pushed: Term, newest: Term, depth: u64 },
    /// On the ages `1..=depth`, `ring` holds element `end - age` of a trace, or `fill` if that has none.
    Mirrors { ring: Term, depth: u64, trace: Term, len: Term, end: Term, fill: Term },
}

impl Quantifier {
    /// The array that it describes.
    pub(super) fn subject(self) -> Term {
        self.arrays()[0]
    }

    /// Its subject, and the array that it compares that with.
    pub(super) fn arrays(self) -> [Term; 2] {
        match self {
            Self::Agree { later, earlier, .. } | Self::Follows { later, earlier, .. } => [later, earlier],
            Self::Mirrors { ring, trace, .. } => [ring, trace],
        }
    }
}

impl Terms {
    pub fn for_all(&mut self, quantifier: Quantifier) -> Term {
        match quantifier {
            Quantifier::Agree { later, earlier, .. } if later == earlier => Term::TRUE,
            _ => self.intern(Kind::ForAll(quantifier), Sort::Of(Type::Bool)),
        }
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
