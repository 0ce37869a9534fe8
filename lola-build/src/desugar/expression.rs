//! Walks an expression, and hands each piece of sugar to its file.

use super::access::Access;
use super::desugarer::{Desugarer, Limited};
use super::frame::{Binding, Frame};
use super::method::WrittenAccess;
use super::operand::{AccessTarget, Operand, OperandForm};
use super::suffix::{attach, awaits_default};
use super::tree::{Expr, ExprKind, Reference};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::ir::BinaryOp;
use crate::resolve::{DefinitionKind, PI};
use crate::syntax::{self, Literal, Name};

impl Desugarer<'_> {
    pub fn expr(&mut self, written: &syntax::Expr, frame: &Frame) -> Limited<Expr> {
        match attach(written, self.survey.has_arrays) {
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
        let expr = self.node(kind, span);
        self.refuse_nested_sweep(&expr)?;
        Ok(expr)
    }

    fn form(&mut self, form: &OperandForm, span: Span, frame: &Frame) -> Limited<ExprKind> {
        Ok(match form {
            OperandForm::Plain(written) => self.plain(written, span, frame)?,
            OperandForm::Field(whole, step) => {
                let whole = self.operand(whole, frame)?;
                let selection = self.selection(*step, frame)?;
                self.part(whole, selection, span)?
            }
            OperandForm::If { condition, branches, default } => ExprKind::If(Box::new([
                self.expr(condition, frame)?,
                self.branch(&branches[0], *default, frame)?,
                self.branch(&branches[1], *default, frame)?,
            ])),
            OperandForm::Call { call, receiver } => self.call(call, receiver.as_deref(), span, frame)?,
            OperandForm::Access { target, fields, written } => {
                self.read(target, fields, written, span, frame)?
            }
            OperandForm::OptionalInput(name, default) => {
                let written = WrittenAccess::new(Access::Offset(0), Some(default));
                self.read(&AccessTarget::Stream(name), &[], &written, span, frame)?
            }
            OperandForm::Delta(sides, word) => {
                let operands = vec![self.operand(&sides[0], frame)?, self.operand(&sides[1], frame)?];
                let word = frame.place(*word);
                self.by_element(operands, span, &|this, operands| {
                    Ok(this.joined(BinaryOp::Sub, operands, word).kind)
                })?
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
            Written::Prefix(op, operand) => {
                let operand = self.expr(operand, frame)?;
                self.by_element(vec![operand], span, &|_, mut operands| {
                    Ok(ExprKind::Prefix(*op, Box::new(operands.remove(0))))
                })?
            }
            Written::Chain(first, links) => self.chain(first, links, frame)?,
            Written::Membership(sides) => self.membership(sides, span, frame)?,
            Written::Range(_) => {
                let error = Diagnostic::error(span, "a range stands only after `in`");
                self.stand_in(error.help("an array has no slices; write `[for i in 0..3: a[i]]`"))
            }
            Written::Array(elements) => {
                let elements = self.exprs(elements, frame)?;
                self.listed(elements, span)
            }
            Written::Repeated(sides) => self.repeated(sides, frame)?,
            Written::Generator(generator) => self.generated_array(generator, span, frame)?,
            Written::Struct(value) => self.struct_value(value, span, frame)?,
            Written::Block(lets, result) => self.block(lets, result, frame)?,
            Written::Match(subject, arms) => self.matching(subject, arms, span, frame)?,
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

    pub fn name(&mut self, name: &Name, span: Span, frame: &Frame) -> Limited<ExprKind> {
        let definition = self.names.of(name);
        if let Some(index) = definition.and_then(|variable| self.index(variable)) {
            return Ok(ExprKind::Literal(Literal::Integer(index)));
        } else if let Some(DefinitionKind::Variant { of, position }) =
            definition.map(|id| self.names[id].kind)
        {
            return self.variant(of, position, span);
        }
        Ok(match definition.and_then(|definition| frame.binding(definition)) {
            Some(Binding::Local(value)) => self.adopt(value.clone())?.kind,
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
        } else if let DefinitionKind::Local | DefinitionKind::Variant { .. } = self.names[definition].kind {
            let error = Diagnostic::error(placed.span, format!("{} is no stream", quoted(&name.text)));
            self.diagnostics.push(error.help("it is the same at every step, so use its name alone"));
        }
        Some(Reference { target: *self.declared.get(&definition)?, name: placed })
    }
}
