//! Exact times: integers too large for any stream, which most questions can do without.

use super::term::{Constant, Kind, Sort, Term, Terms};
use crate::ir::Type;

impl Terms {
    /// A constant of any size. Unlike [`Self::int`] it is never folded into a sum, which could overflow.
    pub fn wide(&mut self, int: i128) -> Term {
        let one = self.int(1);
        self.times(one, int)
    }

    /// A product that is an exact time.
    pub fn times(&mut self, a: Term, factor: i128) -> Term {
        let product = self.scale(a, factor);
        (self.has_times, self.nodes[product.0].is_of_time) = (true, true);
        product
    }

    /// `None` if they do not fit an `i128`.
    pub(super) fn bounds(&self, kind: Kind, sort: Sort) -> Option<[i128; 2]> {
        let of = |term: Term| self[term].bounds;
        let sum = |[a, b]: [i128; 2], [c, d]: [i128; 2]| Some([a.checked_add(c)?, b.checked_add(d)?]);
        let product = |[a, b]: [i128; 2], factor: i128| {
            let [a, b] = [a.checked_mul(factor)?, b.checked_mul(factor)?];
            Some([a.min(b), a.max(b)])
        };
        match (kind, sort) {
            (Kind::Constant(Constant::Int(int)), _) => Some([int; 2]),
            (Kind::Variable(_) | Kind::Element(..) | Kind::Apply(..), Sort::Of(Type::Int(ty))) => {
                Some([ty.least(), ty.greatest()])
            }
            (Kind::Ite(_, a, b), _) => of(a).zip(of(b)).map(|([a, b], [c, d])| [a.min(c), b.max(d)]),
            (Kind::Offset(a, by), _) => sum(of(a)?, [by; 2]),
            (Kind::Add(a, b), _) => sum(of(a)?, of(b)?),
            (Kind::Subtract(a, b), _) => sum(of(a)?, product(of(b)?, -1)?),
            (Kind::Scale(a, factor), _) => product(of(a)?, factor),
            _ => None,
        }
    }
}
