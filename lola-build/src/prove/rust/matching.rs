//! Reads the two forms of matching that a monitor has: a `match` on a number, and an `if let` on an `Option`.

use super::expression::{binding, expr};
use super::{Block, Expr, ExprKind, Fallible, line_of, refuse, reject};
use crate::ir::{BinaryOp, Value};
use syn::Pat;

/// The variable and the option in `let Some(variable) = option`.
pub fn some_binding(test: &syn::ExprLet) -> Fallible<(String, Expr)> {
    match &*test.pat {
        Pat::TupleStruct(some)
            if test.attrs.is_empty()
                && some.attrs.is_empty()
                && some.qself.is_none()
                && some.path.is_ident("Some")
                && some.elems.len() == 1 =>
        {
            Ok((binding(&some.elems[0])?.0, expr(&test.expr)?))
        }
        _ => refuse(&test.pat),
    }
}

/// A `match` on a variable, whose arms each have one integer but for a last `_`, and give a variant.
/// It becomes a binary search, which nests little however many arms there are.
pub fn search(written: &syn::ExprMatch) -> Fallible<Expr> {
    let line = line_of(&written.match_token);
    let ExprKind::Name(variable) = expr(&written.expr)?.kind else { return reject(line, "this `match`") };
    let Some((last, arms)) = written.arms.split_last() else { return reject(line, "this `match`") };
    if !matches!(&last.pat, Pat::Wild(rest) if rest.attrs.is_empty()) {
        return reject(line_of(&last.pat), "a `match` whose last arm is not `_`");
    }
    let mut cases = arms.iter().map(case).collect::<Fallible<Vec<_>>>()?;
    // Of the arms for one number the first counts.
    cases.sort_by_key(|case| case.order);
    cases.dedup_by_key(|case| case.order);
    Search { variable, last, line }.among(&cases)
}

struct Case<'a> {
    number: Value,
    order: i128,
    arm: &'a syn::Arm,
}

fn case(arm: &syn::Arm) -> Fallible<Case<'_>> {
    let pattern = &arm.pat;
    let is_literal = matches!(pattern, Pat::Lit(_));
    // Parsed anew, a negative number has the form that it has in an expression.
    match is_literal.then(|| expr(&syn::parse2(quote::quote!(#pattern))?)).transpose()? {
        Some(Expr { kind: ExprKind::Literal(number @ Value::Int(_, order)), .. }) => {
            Ok(Case { number, order, arm })
        }
        _ => refuse(pattern),
    }
}

fn variant(arm: &syn::Arm) -> Fallible<Expr> {
    match expr(&arm.body)? {
        variant @ Expr { kind: ExprKind::Variant(..), .. } if arm.attrs.is_empty() => Ok(variant),
        _ => refuse(arm),
    }
}

struct Search<'a> {
    variable: String,
    last: &'a syn::Arm,
    line: usize,
}

impl Search<'_> {
    fn among(&self, cases: &[Case]) -> Fallible<Expr> {
        Ok(match cases {
            [] => variant(self.last)?,
            [only] => self.test(BinaryOp::Eq, only.number, [variant(only.arm)?, variant(self.last)?]),
            _ => {
                let (lower, upper) = cases.split_at(cases.len() / 2);
                self.test(BinaryOp::Lt, upper[0].number, [self.among(lower)?, self.among(upper)?])
            }
        })
    }

    fn test(&self, op: BinaryOp, number: Value, branches: [Expr; 2]) -> Expr {
        let here = |kind| Expr { kind, line: self.line };
        let operands = [ExprKind::Name(self.variable.clone()), ExprKind::Literal(number)].map(here);
        let condition = here(ExprKind::Binary(op, Box::new(operands)));
        let branches =
            branches.map(|result| Block { statements: Vec::new(), result: Some(Box::new(result)) });
        here(ExprKind::If(Box::new(condition), Box::new(branches)))
    }
}
