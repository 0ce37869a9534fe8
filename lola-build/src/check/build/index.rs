//! Chooses the element at a computed index, by halving the array.
//!
//! `a[i]` becomes `if i < 2 then (if i < 1 then a[0] else a[1]) else (if i < 3 then a[2] else a[3])`, so an index outside
//! the array gives the nearest element. A guard before that raises its fault.

use super::builder::Builder;
use super::function::constant_value;
use super::swept::Elements;
use super::tuple::FieldPath;
use crate::check::advice;
use crate::desugar;
use crate::diagnostic::Span;
use crate::ir::{BinaryOp, Expr, Grouping, Guard, Tree};
use std::ops::Range;

/// The field at `steps` in the element of `array` at `index`.
#[derive(Clone, Copy)]
struct Lookup<'a> {
    array: &'a desugar::Expr,
    index: &'a desugar::Expr,
    steps: &'a [usize],
}

impl Builder<'_> {
    /// What `path` leads to in `array[index]`. Gives `None` after an error.
    pub fn element_at(
        &mut self,
        array: &desugar::Expr,
        index: &desugar::Expr,
        path: FieldPath,
        span: Span,
    ) -> Option<Expr> {
        let int = self.integer_type(index)?;
        let ty = self.types.of_node[array.id].as_ref()?;
        let length = ty.length();
        let mut effects = Vec::new();
        if !path.is_in_later_field() {
            for field in
                self.copying(|builder| builder.fields_for_effects(array)).into_iter().filter(Expr::may_fault)
            {
                effects.push(self.true_after(field));
            }
        }
        let checked = self.expr(index);
        let constant =
            constant_value(&checked).filter(|_| !self.has_stand_in).and_then(|value| value.as_int());
        if let Some(outside) = constant.filter(|constant| !(0..length as i128).contains(constant)) {
            return self.fail(advice::index_outside(outside, length, span));
        } else if constant.is_none() && !path.is_in_later_field() {
            let is_inside = self.is_between(index, int, 0, length as i128 - 1);
            effects.push(self.true_after_guard(Guard::Index { length }, checked, is_inside, span));
        }
        let reachable = (length as i128).min(int.greatest() + 1) as usize;
        let element = if let Tree::Group(Grouping::Swept(_), _) = ty {
            let index = self.copy(index);
            self.pick(array, index, path.steps, Elements { length, span })?
        } else {
            self.element_among(Lookup { array, index, steps: path.steps }, 0..reachable, span)
        };
        Some(self.after(effects, element, span))
    }

    fn element_among(&mut self, lookup: Lookup, candidates: Range<usize>, span: Span) -> Expr {
        if candidates.len() == 1 {
            return self.field(lookup.array, FieldPath::to(&[&[candidates.start], lookup.steps].concat()));
        }
        let middle = candidates.start.midpoint(candidates.end);
        let index = self.copy(lookup.index);
        let is_earlier = self.with_number(index, BinaryOp::Lt, middle as i128);
        let earlier = self.element_among(lookup, candidates.start..middle, span);
        let later = self.element_among(lookup, middle..candidates.end, span);
        self.choice(is_earlier, earlier, later, span)
    }
}
