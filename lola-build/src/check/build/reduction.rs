//! Joins the elements of an array or a generator into one value. Each of them is evaluated.
//!
//! | written | becomes |
//! | --- | --- |
//! | `max([a, b, c, d])` | `max(max(a, b), max(c, d))` |
//! | `argmax([a, b, c, d])` | `if max(a, b) >= max(c, d) then (if a >= b then 0 else 1) else (if c >= d then 2 else 3)` |
//! | `count([p, q])` | `int(p) + int(q)` |
//! | `any([p, q])` | `p \|\| q`, or `(int(p) \| int(q)) != 0` if `q` may fault |

use super::builder::Builder;
use crate::desugar;
use crate::diagnostic::Span;
use crate::ir::{BinaryOp, Expr, IntType, Type, UnaryOp};
use crate::syntax::Reduction;

/// It holds the number of the elements of any array.
const TALLY: Type = Type::Int(IntType::UInt16);

/// What `argmin` or `argmax` searches with, and the type in which it gives an index.
#[derive(Clone, Copy)]
struct Search {
    op: BinaryOp,
    ty: Type,
    span: Span,
}

impl Builder<'_> {
    /// The result is of the type `ty`. Gives `None` after an error.
    pub fn reduce(
        &mut self,
        reduction: Reduction,
        elements: &[desugar::Expr],
        ty: Type,
        span: Span,
    ) -> Option<Expr> {
        if self.has_type_error() {
            self.effects(elements);
            return None;
        }
        self.spec.reductions.insert(span, ty);
        let tally = if ty.as_int().is_some_and(|int| int.holds(elements.len() as i128)) { ty } else { TALLY };
        let result = match reduction {
            Reduction::Min if ty == Type::Bool => return self.reduce(Reduction::All, elements, ty, span),
            Reduction::Max if ty == Type::Bool => return self.reduce(Reduction::Any, elements, ty, span),
            Reduction::Min => self.extreme(BinaryOp::Min, elements, span),
            Reduction::Max => self.extreme(BinaryOp::Max, elements, span),
            Reduction::Sum | Reduction::Average => {
                self.sum_or_average(reduction, elements, None, ty, span)?
            }
            Reduction::Any => self.of_each(BinaryOp::Or, BinaryOp::BitOr, elements, span),
            Reduction::All => self.of_each(BinaryOp::And, BinaryOp::BitAnd, elements, span),
            Reduction::Count => {
                let tests = self.exprs(elements);
                self.joined_as_numbers(BinaryOp::Add, tests, tally, span)
            }
            Reduction::ArgMin => {
                self.place_of_extreme(Search { op: BinaryOp::Min, ty: tally, span }, elements)
            }
            Reduction::ArgMax => {
                self.place_of_extreme(Search { op: BinaryOp::Max, ty: tally, span }, elements)
            }
        };
        Some(self.cast(Expr { span, ..result }, ty))
    }

    pub fn exprs(&mut self, written: &[desugar::Expr]) -> Vec<Expr> {
        written.iter().map(|each| self.expr(each)).collect()
    }

    fn joined_as_numbers(&mut self, op: BinaryOp, tests: Vec<Expr>, ty: Type, span: Span) -> Expr {
        let numbers: Vec<Expr> =
            tests.into_iter().map(|test| self.unary(UnaryOp::FromBool, test, ty)).collect();
        self.joined(op, numbers, span)
    }

    /// Joins Bools with `lazy`, unless that could skip a fault. Then it takes `strict`, which joins integers.
    fn of_each(&mut self, lazy: BinaryOp, strict: BinaryOp, elements: &[desugar::Expr], span: Span) -> Expr {
        let tests = self.exprs(elements);
        if !tests[1..].iter().any(Expr::may_fault) {
            return self.joined(lazy, tests, span);
        }
        let bit = self.joined_as_numbers(strict, tests, Type::Int(IntType::UInt8), span);
        self.with_number(bit, BinaryOp::Ne, 0)
    }

    fn extreme(&mut self, op: BinaryOp, elements: &[desugar::Expr], span: Span) -> Expr {
        if let [only] = elements {
            return self.expr(only);
        }
        let (earlier, later) = elements.split_at(elements.len() / 2);
        let halves = [earlier, later].map(|half| self.extreme(op, half, span));
        self.joined(op, halves, span)
    }

    fn place_of_extreme(&mut self, search: Search, elements: &[desugar::Expr]) -> Expr {
        // Of two or more, the first comparison evaluates them all.
        let effects = if elements.len() == 1 { self.effects(elements) } else { Vec::new() };
        let place = self.copying(|builder| builder.place_among(search, elements, 0));
        self.after(effects, place, search.span)
    }

    /// Whether `min` or `max` gives the first of two values. `second_again` builds another copy of the second.
    pub fn does_first_win(
        &mut self,
        op: BinaryOp,
        rivals: [Expr; 2],
        second_again: &mut dyn FnMut(&mut Self) -> Expr,
    ) -> Expr {
        let Expr { ty, span, .. } = rivals[0];
        let is_as_good =
            self.joined(if op == BinaryOp::Min { BinaryOp::Le } else { BinaryOp::Ge }, rivals, span);
        if !ty.is_float() {
            return is_as_good;
        }
        let second = second_again(self);
        let has_no_rival = self.unary(UnaryOp::IsNan, second, Type::Bool);
        self.joined(BinaryOp::Or, [is_as_good, has_no_rival], span)
    }

    /// `start` is the index of the first of `elements`.
    fn place_among(&mut self, search: Search, elements: &[desugar::Expr], start: usize) -> Expr {
        let Search { op, ty, span } = search;
        if elements.len() == 1 {
            return self.number(start as i128, ty, span);
        }
        let (earlier, later) = elements.split_at(elements.len() / 2);
        let halves = [earlier, later].map(|half| self.extreme(op, half, span));
        let is_in_earlier = self.does_first_win(op, halves, &mut |builder| builder.extreme(op, later, span));
        let in_earlier = self.place_among(search, earlier, start);
        let in_later = self.place_among(search, later, start + earlier.len());
        self.choice(is_in_earlier, in_earlier, in_later, span)
    }
}
