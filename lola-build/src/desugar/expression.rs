//! Walks an expression, and hands each piece of sugar to its file.

use super::access::Access;
use super::desugarer::{Desugarer, Limited};
use super::frame::{Binding, Frame};
use super::method::WrittenAccess;
use super::operand::{AccessTarget, Operand, OperandForm};
use super::suffix::{attach, awaits_default};
use super::tree::{Expr, ExprKind, Link, Reference};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::ir::BinaryOp;
use crate::resolve::{DefinitionKind, PI};
use crate::syntax::{self, Name};

impl Desugarer<'_> {
    pub fn expr(&mut self, written: &syntax::Expr, frame: &Frame) -> Limited<Expr> {
        match attach(written) {
            Ok(operand) => self.operand(&operand, frame),
            // The survey has refused any declaration with such an error.
            Err(error) => {
                let kind = self.stand_in(*error);
                Ok(self.node(kind, frame.place(written.span)))
            }
        }
    }

    pub fn optional(&mut self, written: Option<&syntax::Expr>, frame: &Frame) -> Limited<Option<Expr>> {
        written.map(|expr| self.expr(expr, frame)).transpose()
    }

    pub fn exprs<'w>(
        &mut self,
        written: impl IntoIterator<Item = &'w syntax::Expr>,
        frame: &Frame,
    ) -> Limited<Vec<Expr>> {
        written.into_iter().map(|expr| self.expr(expr, frame)).collect()
    }

    pub fn operand(&mut self, operand: &Operand, frame: &Frame) -> Limited<Expr> {
        let span = frame.place(operand.span);
        let kind = self.nested(span, |this| this.form(&operand.form, span, frame))?;
        // The result keeps this span even if it is an argument or a body, so that all parts of a chain lie in one text.
        Ok(self.node(kind, span))
    }

    fn form(&mut self, form: &OperandForm, span: Span, frame: &Frame) -> Limited<ExprKind> {
        Ok(match form {
            OperandForm::Plain(written) => self.plain(written, span, frame)?,
            OperandForm::Field(tuple, index) => {
                ExprKind::Field(Box::new(self.operand(tuple, frame)?), *index)
            }
            OperandForm::If { condition, branches, default } => ExprKind::If(Box::new([
                self.expr(condition, frame)?,
                self.branch(&branches[0], *default, frame)?,
                self.branch(&branches[1], *default, frame)?,
            ])),
            OperandForm::Call { call, receiver } => self.call(call, receiver.as_deref(), span, frame)?,
            OperandForm::Access { target, fields, written } => self.read(target, fields, written, frame)?,
            OperandForm::OptionalInput(name, default) => {
                let written = WrittenAccess::new(Access::Offset(0), Some(default));
                self.read(&AccessTarget::Stream(name), &[], &written, frame)?
            }
            OperandForm::Delta(sides, word) => {
                let present = Box::new(self.operand(&sides[0], frame)?);
                let operand = self.operand(&sides[1], frame)?;
                ExprKind::Chain(
                    present,
                    vec![Link::new(self.id(), BinaryOp::Sub, frame.place(*word), operand)],
                )
            }
        })
    }

    fn plain(&mut self, written: &syntax::Expr, span: Span, frame: &Frame) -> Limited<ExprKind> {
        use syntax::ExprKind as Written;
        Ok(match &written.kind {
            Written::Literal(literal) => ExprKind::Literal(literal.clone()),
            Written::Frequency(frequency) => self.stand_in(frequency.misplaced()),
            Written::Name(name) => self.name(name, span, frame)?,
            Written::Tuple(parts) => ExprKind::Tuple(self.exprs(parts, frame)?),
            Written::Prefix(op, operand) => ExprKind::Prefix(*op, Box::new(self.expr(operand, frame)?)),
            Written::Chain(first, links) => self.chain(first, links, frame)?,
            Written::Membership(value, elements) => self.membership(value, elements, span, frame)?,
            Written::Lambda(..) => {
                let message = "a condition on instances stands only in an aggregation over them";
                let help = "write `s.aggregate(over_instances: all(where: id => …), using: count)`";
                self.stand_in(Diagnostic::error(span, message).help(help))
            }
            // `attach` gives each of these a form of its own.
            Written::Parentheses(_)
            | Written::Plus(_)
            | Written::If(_)
            | Written::Call(_)
            | Written::Suffixed(..) => self.expr(written, frame)?.kind,
        })
    }

    /// A branch of an `if`, which takes the default after that `if` where it still awaits one.
    fn branch(&mut self, branch: &Operand, shared: Option<&syntax::Expr>, frame: &Frame) -> Limited<Expr> {
        if shared.is_none() || !awaits_default(branch) {
            return self.operand(branch, frame);
        }
        let defaulted = branch.clone().with_default(shared);
        self.copying(|this| this.operand(&defaulted, frame))
    }

    fn name(&mut self, name: &Name, span: Span, frame: &Frame) -> Limited<ExprKind> {
        Ok(match self.names.of(name).and_then(|definition| frame.binding(definition)) {
            Some(Binding::Value(argument)) => self.numbered(argument.clone())?.kind,
            Some(Binding::Stream { stream, .. }) => ExprKind::Name(stream.at(span)),
            Some(Binding::Key(value)) => self.operand(value, &Frame::default())?.kind,
            None if name.text == PI.0 && self.names.of(name).is_none() => {
                ExprKind::Literal(syntax::Literal::Float(PI.1.into()))
            }
            None => self.global(name, frame).map_or(ExprKind::Broken(Vec::new()), ExprKind::Name),
        })
    }

    /// The stream or the constant that `name` stands for. Gives `None` after an error.
    pub fn global(&mut self, name: &Name, frame: &Frame) -> Option<Reference> {
        let placed = frame.name(name);
        let Some(definition) = self.names.of(name) else {
            self.diagnostics.extend(self.names.unknown_value(&placed, &mut self.suggester));
            return None;
        };
        if let DefinitionKind::Parameter = self.names[definition].kind {
            let message = format!("the parameter {} has no value here", quoted(&name.text));
            let error = Diagnostic::error(placed.span, message);
            let help = "a `spawn` and a pacing come before the instance; use what it is spawned with";
            self.diagnostics.push(error.help(help));
        }
        Some(Reference { target: *self.declared.get(&definition)?, name: placed })
    }
}
