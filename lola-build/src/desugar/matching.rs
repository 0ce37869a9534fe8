//! Rewrites a `match` as `if`s. `check` finds a missing case, as that takes the subject's type.
//!
//! `match e { A | B => x, 3..=7 => y, _ => z }` becomes `if e == A || e == B then x else if e >= 3 && e <= 7 then y else z`.

use super::construct::Construct;
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::tree::{Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Lint, Span, limits};
use crate::ir::BinaryOp::{self, And, Eq, Ge, Le, Lt, Or};
use crate::syntax::{self, Arm, Literal, Pattern};
use std::ops::RangeInclusive;

/// More arms than this are halved, so that the tree stays shallow.
const MOST_ARMS_IN_A_ROW: usize = 16;

type Numbers = RangeInclusive<i128>;

/// The test and the value of an arm.
struct Case {
    test: Expr,
    value: Expr,
}

impl Desugarer<'_> {
    pub fn matching(
        &mut self,
        subject: &syntax::Expr,
        arms: &[Arm],
        span: Span,
        frame: &Frame,
    ) -> Limited<ExprKind> {
        let subject = self.expr(subject, frame)?;
        let subject = self.shared(subject, None);
        let reported = self.diagnostics.len();
        let mut covered = Vec::new();
        let mut cases = Vec::new();
        for arm in arms {
            let test = self.test_of_arm(&subject, arm, &mut covered, frame)?;
            cases.push(Case { test, value: self.expr(&arm.value, frame)? });
        }
        if self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
            covered.push(i128::MIN..=i128::MAX);
        }
        let Some(last) = cases.pop() else { return Ok(ExprKind::Broken(vec![subject])) };
        let checked =
            self.node(ExprKind::Construct(Construct::Covered(covered), vec![subject, last.test]), span);
        let choice = self.first_that_fits(cases, last.value, span)?;
        Ok(self.after(vec![checked], choice).kind)
    }

    /// Also adds to `covered` the numbers for which the arm is sure to be taken.
    fn test_of_arm(
        &mut self,
        subject: &Expr,
        arm: &Arm,
        covered: &mut Vec<Numbers>,
        frame: &Frame,
    ) -> Limited<Expr> {
        let span = frame.place(arm.span);
        let mut tests = Vec::new();
        let mut fitting = Vec::new();
        for pattern in &arm.patterns {
            let (test, numbers) = self.pattern(subject, pattern, span, frame)?;
            tests.push(test);
            fitting.extend(numbers);
        }
        let is_taken_earlier = |numbers: &Numbers| covered.iter().any(|earlier| contains(earlier, numbers));
        if fitting.len() == tests.len() && fitting.iter().all(is_taken_earlier) {
            let warning = Lint::NoEffect.warning(span, "this arm is never taken");
            self.diagnostics
                .push(warning.help("an earlier arm fits all that it does, and the first that fits counts"));
        }
        let fits = self.joined(Or, tests, span);
        let Some(guard) = self.optional(arm.guard.as_ref(), frame)? else {
            covered.extend(fitting);
            return Ok(fits);
        };
        Ok(self.joined(And, vec![fits, guard], span))
    }

    /// The test for `pattern`, and unless it has an error the numbers that it fits.
    fn pattern(
        &mut self,
        subject: &Expr,
        pattern: &Pattern,
        span: Span,
        frame: &Frame,
    ) -> Limited<(Expr, Option<Numbers>)> {
        let mut tests = Vec::new();
        let mut bound = |written: Option<&syntax::Expr>, op, missing| {
            let Some(written) = written else { return Ok(Some(missing)) };
            let (test, number) = self.comparison(subject, op, written, frame)?;
            tests.push(test);
            Ok(number.map(|number| number.saturating_sub((op == Lt).into())))
        };
        let ends = match pattern {
            Pattern::Value(value) => bound(Some(value), Eq, 0)?.map(|number| (number, number)),
            Pattern::Range { start, end, is_inclusive } => {
                let least = bound(start.as_ref(), Ge, i128::MIN)?;
                least.zip(bound(end.as_ref(), if *is_inclusive { Le } else { Lt }, i128::MAX)?)
            }
        };
        if ends.is_some_and(|(least, greatest)| least > greatest) {
            let error = Diagnostic::error(span, "this range is empty, so it fits nothing");
            self.diagnostics
                .push(error.help("write the lower end first; `3..7` stops before 7, and `3..=7` has it"));
        }
        if tests.is_empty() {
            tests.push(self.node(ExprKind::Literal(Literal::Bool(true)), span));
        }
        Ok((self.joined(And, tests, span), ends.map(|(least, greatest)| least..=greatest)))
    }

    /// `subject` compared with one value of a pattern, and unless that has an error its number.
    fn comparison(
        &mut self,
        subject: &Expr,
        op: BinaryOp,
        written: &syntax::Expr,
        frame: &Frame,
    ) -> Limited<(Expr, Option<i128>)> {
        let value = self.expr(written, frame)?;
        let span = value.span;
        let Some(number) = self.number_of_pattern(&value, 0)? else {
            if !matches!(value.kind, ExprKind::Broken(_)) {
                let error = Diagnostic::error(
                    span,
                    "a pattern is a variant, a constant integer, a range of those, or a Bool",
                );
                self.diagnostics
                    .push(error.help(
                        "`_` fits everything; compare anything else in a guard: `_ if x > limit => …`",
                    ));
            }
            return Ok((self.node(ExprKind::Broken(vec![value]), span), None));
        };
        let copy = self.adopt(subject.clone())?;
        Ok((self.joined(op, vec![copy, value], span), Some(number)))
    }

    /// `followed` counts the constants that led here, since they may form a cycle.
    fn number_of_pattern(&mut self, value: &Expr, followed: usize) -> Limited<Option<i128>> {
        match &value.kind {
            ExprKind::Literal(Literal::Bool(value)) => return Ok(Some((*value).into())),
            ExprKind::Construct(Construct::Variant(_, number), _) => return Ok(Some(*number)),
            ExprKind::Name(constant) if followed < limits::NESTING => {
                if let Some(number) = self.integer(value)? {
                    return Ok(Some(number));
                } else if let Some(definition) = self.constant_value(constant.target)? {
                    return self.number_of_pattern(&definition, followed + 1);
                }
            }
            _ => {}
        }
        self.integer(value)
    }

    fn first_that_fits(&mut self, mut cases: Vec<Case>, otherwise: Expr, span: Span) -> Limited<Expr> {
        if cases.is_empty() {
            return Ok(otherwise);
        }
        let taken = if cases.len() > MOST_ARMS_IN_A_ROW { cases.len() / 2 } else { 1 };
        let later = cases.split_off(taken);
        let mut tests = cases
            .iter()
            .take(taken - 1)
            .map(|case| self.adopt(case.test.clone()))
            .collect::<Limited<Vec<Expr>>>()?;
        let last = cases.remove(taken - 1);
        tests.push(last.test);
        let parts = [
            self.joined(Or, tests, span),
            self.first_that_fits(cases, last.value, span)?,
            self.first_that_fits(later, otherwise, span)?,
        ];
        Ok(self.node(ExprKind::If(Box::new(parts)), span))
    }
}

fn contains(outer: &Numbers, inner: &Numbers) -> bool {
    outer.start() <= inner.start() && inner.end() <= outer.end()
}
