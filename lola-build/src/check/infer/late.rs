//! The checks that must wait until every type is known: of a constant index, of an order, and of the cases of a `match`.

use super::inference::{Inference, Typed};
use crate::check::advice;
use crate::check::unify::Variable;
use crate::diagnostic::{Diagnostic, Span, clip};
use crate::ir::{IntType, Tree, Type};
use std::ops::RangeInclusive;

pub struct LateCheck {
    pub variable: Variable,
    span: Span,
    demand: Demand,
}

/// What is demanded of a type.
pub enum Demand {
    /// It is an array with an element at this index.
    Element(usize),
    Order,
    /// Each of its values is among these numbers.
    Covered(Vec<RangeInclusive<i128>>),
}

impl Inference<'_> {
    pub fn check_late(&mut self, value: Typed, demand: Demand) {
        self.late_checks.extend(value.variable.map(|variable| LateCheck {
            variable,
            span: value.span,
            demand,
        }));
    }
}

impl LateCheck {
    pub fn error(&self, ty: &Tree<Type>) -> Option<Diagnostic> {
        match &self.demand {
            Demand::Element(index) => {
                let length = ty.length();
                (*index >= length).then(|| advice::index_outside(*index as i128, length, self.span))
            }
            Demand::Order => {
                let error =
                    Diagnostic::error(self.span, format!("the enum `{}` has no order", first_enum(ty)?));
                Some(error.help("name the variants with `in [A, B]`, or compare numbers: `cast<Int32>(a) < cast<Int32>(b)`"))
            }
            Demand::Covered(covered) => {
                let missing = missing_cases(ty, covered);
                (!missing.is_empty()).then(|| {
                    let message =
                        format!("this `match` has no arm for `{}`", clip(&missing.join("`, `"), 400));
                    Diagnostic::error(self.span, message)
                        .label(ty.to_string())
                        .help("add one for each, or end with `_ => …`")
                })
            }
        }
    }
}

fn first_enum(ty: &Tree<Type>) -> Option<&str> {
    match ty {
        Tree::Enum(_, declared) => Some(&declared.name),
        _ => ty.parts().iter().find_map(first_enum),
    }
}

/// The patterns for the values of `ty` that are not `covered`.
fn missing_cases(ty: &Tree<Type>, covered: &[RangeInclusive<i128>]) -> Vec<String> {
    let is_missing = |number: i128| !covered.iter().any(|numbers| numbers.contains(&number));
    match ty {
        Tree::Enum(_, declared) => {
            let variants = declared.variants.iter().filter(|variant| is_missing(variant.number));
            variants.map(|variant| format!("{}::{}", declared.name, variant.name)).collect()
        }
        Tree::Leaf(Type::Int(int)) => gaps(*int, covered),
        Tree::Leaf(Type::Bool) => [false, true]
            .into_iter()
            .filter(|&value| is_missing(value.into()))
            .map(|value| value.to_string())
            .collect(),
        _ => Vec::new(),
    }
}

fn gaps(int: IntType, covered: &[RangeInclusive<i128>]) -> Vec<String> {
    let mut ends: Vec<(i128, i128)> =
        covered.iter().map(|numbers| (*numbers.start(), *numbers.end())).collect();
    ends.push((int.greatest() + 1, i128::MAX));
    ends.sort_unstable();
    let mut gaps = Vec::new();
    let mut next = int.least();
    for (start, end) in ends {
        match start.saturating_sub(next) {
            ..=0 => {}
            1 => gaps.push(next.to_string()),
            _ => gaps.push(format!("{next}..={}", start - 1)),
        }
        next = next.max(end.saturating_add(1));
    }
    gaps
}
