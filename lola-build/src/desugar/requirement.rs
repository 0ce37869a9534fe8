//! Makes a requirement a trigger that fires where a violation begins, with hidden streams for its state.
//!
//! ```text
//! require r while s upon c within d: p
//! ```
//!
//! becomes the following, where `is(x)` is `IsKnown(x) && x`, and `before(x)` is `x[-1, false]`:
//!
//! ```text
//! output in_scope := is(s)
//! output caused   := in_scope && is(c)
//! output asked    := caused && !before(caused)
//! output known    := IsKnown(p)
//! output pending  := in_scope && (asked || before(pending)) && !is(p)
//! output violated := held(pending, d)
//! trigger violated && !before(violated)
//! ```
//!
//! The other forms have `violated := due && is(!p)`, and differ in `due`:
//!
//! | form | `due` |
//! | --- | --- |
//! | no `upon` | `in_scope` |
//! | `upon c` | `asked` |
//! | `upon c for d` | `lasts(asked, in_scope, d)` |
//! | `upon c until q` | `in_scope && (asked \|\| before(due)) && !is(q)` |
//!
//! Each of `s`, `c`, `q` and `p` is a stream of its own, so no `&&` skips it or its faults.

use super::access::Access;
use super::construct::Construct;
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::outline::Outline;
use super::tree::{
    Call, Clause, ClauseId, ClausePart, DeclarationId, DeclarationKind, Expr, ExprKind, Owner, Read,
    Reference, RequirementParts,
};
use super::writer::ExprWriter;
use crate::diagnostic::Span;
use crate::ir::BinaryOp::{And, Or};
use crate::resolve::{BuiltIn, TimerFunction};
use crate::syntax::{self, ClauseKind, Literal, PrefixOp, Timing};

/// Adds the hidden streams of one requirement. Each method gives an expression that is still to be numbered.
struct RequirementWriter<'d, 'a> {
    desugarer: &'d mut Desugarer<'a>,
    owner: Owner,
    write: ExprWriter,
    /// The streams of the conditions that the user wrote before the colon.
    conditions: Vec<(Timing, DeclarationId)>,
}

impl Desugarer<'_> {
    /// Gives the requirement `id` its one clause. `required` is the condition after its colon.
    pub fn requirement(
        &mut self,
        id: DeclarationId,
        outline: &Outline,
        required: &syntax::Expr,
    ) -> Limited<()> {
        let owner = Owner { clause: ClauseId::first_of(id), part: ClausePart::Filter };
        self.owner = Some(owner);
        let mut writer = RequirementWriter {
            desugarer: self,
            owner,
            write: ExprWriter(outline.span),
            conditions: Vec::new(),
        };
        let (parts, begins) = writer.parts(outline, required)?;
        let filter = Some(self.numbered(begins)?);
        let declaration = &mut self.output.declarations[id];
        declaration.clauses.push(Clause { pacing: None, filter, value: None, span: outline.span });
        declaration.requirement = Some(parts);
        Ok(())
    }
}

impl RequirementWriter<'_, '_> {
    /// The parts, and whether a violation begins.
    fn parts(&mut self, outline: &Outline, required: &syntax::Expr) -> Limited<(RequirementParts, Expr)> {
        let clause = |timing| outline.clauses.iter().find(|clause| clause.kind == ClauseKind::Timing(timing));
        let operand = |timing| clause(timing)?.filter.as_ref();
        let place = |timing| (timing, clause(timing).map_or(outline.span, |clause| clause.span));
        let scope = match operand(Timing::While) {
            Some(written) => self.is_true(Timing::While, written)?,
            None => self.write.node(ExprKind::Literal(Literal::Bool(true))),
        };
        let in_scope = self.stream(scope)?;
        let asked = operand(Timing::Upon).map(|cause| self.asked(&in_scope, cause)).transpose()?;
        let required = self.condition(required)?;
        let known = self.stream(self.is_known(&required))?;
        let mut is_pending = None;
        let mut is_due = None;
        let violated = match (&asked, operand(Timing::Within)) {
            (Some(asked), Some(limit)) => {
                let holds = self.and(&self.is_known(&required), &self.name(&required));
                let pending = self.pending(&in_scope, asked, &holds)?;
                is_pending = Some(pending.target);
                self.timer(TimerFunction::Held, place(Timing::Within), &[&pending], limit)?
            }
            _ => {
                let due = match (&asked, operand(Timing::For), operand(Timing::Until)) {
                    (None, ..) => in_scope.clone(),
                    (Some(asked), None, None) => asked.clone(),
                    (Some(asked), Some(length), _) => {
                        self.timer(TimerFunction::Lasts, place(Timing::For), &[asked, &in_scope], length)?
                    }
                    (Some(asked), None, Some(end)) => {
                        let ends = self.is_true(Timing::Until, end)?;
                        self.pending(&in_scope, asked, &ends)?
                    }
                };
                is_due = Some(due.target);
                let fails = self.and(&self.is_known(&required), &self.not(self.name(&required)));
                self.stream(self.and(&self.name(&due), &fails))?
            }
        };
        let condition = |timing| self.conditions.iter().find(|(own, _)| *own == timing).map(|&(_, id)| id);
        let parts = RequirementParts {
            scope: condition(Timing::While),
            cause: condition(Timing::Upon),
            end: condition(Timing::Until),
            required: required.target,
            is_in_scope: in_scope.target,
            is_asked: asked.map(|asked| asked.target),
            is_pending,
            is_due,
            is_violated: violated.target,
            is_known: known.target,
        };
        Ok((parts, self.rises(&violated)))
    }

    fn asked(&mut self, in_scope: &Reference, cause: &syntax::Expr) -> Limited<Reference> {
        let cause = self.is_true(Timing::Upon, cause)?;
        let caused = self.stream(self.and(&self.name(in_scope), &cause))?;
        self.stream(self.rises(&caused))
    }

    /// A stream that is true from being asked until, and not with, the end or the loss of the scope.
    fn pending(&mut self, in_scope: &Reference, asked: &Reference, ends: &Expr) -> Limited<Reference> {
        let pending = self.declare(self.write.0)?;
        let has_begun = self.write.binary(&self.name(asked), Or, &self.before(&pending));
        let goes_on = self.and(&self.name(in_scope), &self.not(ends.clone()));
        let value = self.desugarer.numbered(self.and(&has_begun, &goes_on))?;
        self.desugarer.define(&pending, value);
        Ok(pending)
    }

    /// Messages name the timer by the word of its clause, and `explain` by the text of that.
    fn timer(
        &mut self,
        function: TimerFunction,
        (timing, span): (Timing, Span),
        operands: &[&Reference],
        duration: &syntax::Expr,
    ) -> Limited<Reference> {
        let mut arguments: Vec<Expr> = operands.iter().map(|operand| self.name(operand)).collect();
        arguments.push(self.desugarer.expr(duration, &Frame::default())?);
        let name = ExprWriter(duration.span).name(timing.word());
        let function = BuiltIn::Timer(function);
        let call = Call { function, name, type_names: Vec::new(), bounds: Vec::new(), arguments };
        self.stream(ExprWriter(span).node(ExprKind::Call(Box::new(call))))
    }

    /// Whether a written condition is known and true.
    fn is_true(&mut self, timing: Timing, written: &syntax::Expr) -> Limited<Expr> {
        let condition = self.condition(written)?;
        self.conditions.push((timing, condition.target));
        Ok(self.and(&self.is_known(&condition), &self.name(&condition)))
    }

    fn condition(&mut self, written: &syntax::Expr) -> Limited<Reference> {
        let value = self.desugarer.expr(written, &Frame::default())?;
        let stream = self.declare(value.span)?;
        self.desugarer.define(&stream, value);
        Ok(stream)
    }

    fn stream(&mut self, value: Expr) -> Limited<Reference> {
        let value = self.desugarer.numbered(value)?;
        let stream = self.declare(value.span)?;
        self.desugarer.define(&stream, value);
        Ok(stream)
    }

    fn declare(&mut self, span: Span) -> Limited<Reference> {
        self.desugarer.declare(DeclarationKind::Hidden(self.owner), span)
    }

    fn name(&self, stream: &Reference) -> Expr {
        ExprWriter(stream.name.span).node(ExprKind::Name(stream.clone()))
    }

    fn is_known(&self, stream: &Reference) -> Expr {
        self.write.node(ExprKind::Construct(Construct::IsKnown, vec![self.name(stream)]))
    }

    fn before(&self, stream: &Reference) -> Expr {
        let default = Some(self.write.node(ExprKind::Literal(Literal::Bool(false))));
        self.write
            .node(ExprKind::Read(Box::new(Read { default, ..Read::new(stream.clone(), Access::Offset(-1)) })))
    }

    fn rises(&self, stream: &Reference) -> Expr {
        self.and(&self.name(stream), &self.not(self.before(stream)))
    }

    fn and(&self, left: &Expr, right: &Expr) -> Expr {
        self.write.binary(left, And, right)
    }

    fn not(&self, operand: Expr) -> Expr {
        self.write.node(ExprKind::Prefix(PrefixOp::Not, Box::new(operand)))
    }
}
