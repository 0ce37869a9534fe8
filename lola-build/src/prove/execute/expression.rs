//! Evaluates expressions.

use super::symbol::Scalar;
use super::{Executor, Symbol};
use crate::ir::{BinaryOp, Type};
use crate::prove::logic::Term;
use crate::prove::rust::{Block, Callee, ConstItem, Expr, ExprKind, Fallible, reject};
use std::rc::Rc;

impl<'a> Executor<'a> {
    pub(super) fn condition(&mut self, expr: &'a Expr) -> Fallible<Term> {
        let value = self.evaluate(expr)?;
        self.scalar(&value, Type::Bool, expr.line)
    }

    pub(super) fn evaluate_all(&mut self, exprs: &'a [Expr]) -> Fallible<Vec<Symbol>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    pub(super) fn evaluate(&mut self, expr: &'a Expr) -> Fallible<Symbol> {
        let line = expr.line;
        match &expr.kind {
            ExprKind::Literal(value) => Ok(Symbol::of(self.terms.value(*value), value.ty())),
            ExprKind::Number(number) => Ok(Symbol::Number(self.terms.int(*number))),
            ExprKind::Wide(number) => Ok(Symbol::Wide(self.terms.wide(*number))),
            ExprKind::CheckedZero(ty) => {
                Ok(Symbol::Checked(Scalar { term: Term::ZERO, ty: *ty }, Term::FALSE))
            }
            ExprKind::Name(name) => self.named(name, line),
            ExprKind::Field(base, field) => {
                self.evaluate(base).and_then(|base| self.field(&base, field, line))
            }
            ExprKind::Index(base, index) => self.evaluate(base)?.element(*index, line),
            ExprKind::Not(operand)
            | ExprKind::Negate(operand)
            | ExprKind::Widen(operand)
            | ExprKind::As(operand, _) => {
                let operand = self.evaluate(operand)?;
                self.native_unary(expr, operand)
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), operands) => {
                self.short_circuit(*op, operands)
            }
            ExprKind::Binary(op, operands) => {
                let a = self.evaluate(&operands[0])?;
                let b = self.evaluate(&operands[1])?;
                self.native_binary(*op, &a, &b, line)
            }
            ExprKind::If(condition, branches) => self.choice(condition, branches, line),
            ExprKind::IfSome(variable, option, branches) => self.if_some(variable, option, branches, line),
            ExprKind::Call(callee, arguments) => {
                let arguments = self.evaluate_all(arguments)?;
                self.plain_call(callee, arguments, line)
            }
            ExprKind::Method(name, arguments) => self.method(name, arguments, line),
            ExprKind::Struct(name, fields) => self.construct(name, fields, line),
            ExprKind::Variant(path, variant) => {
                let number = self.program.variant(path, variant, line)?;
                let number = Symbol::of(self.terms.value(number), number.ty());
                Ok(Symbol::Struct(path.as_str().into(), Rc::new(vec![number])))
            }
            ExprKind::Array(elements) => self.evaluate_all(elements).map(Symbol::array),
            ExprKind::Tuple(parts) if parts.is_empty() => Ok(Symbol::Unit),
            ExprKind::Tuple(parts) => Ok(Symbol::Tuple(self.evaluate_all(parts)?.into())),
            ExprKind::Block(block) => self.block(block),
            ExprKind::Quantified(quantified) => self.quantified(quantified, line),
            ExprKind::Old(earlier) => {
                let Some(at_entry) = self.frame.at_entry.clone() else {
                    return reject(line, "`old` outside `ensures`");
                };
                let present = std::mem::replace(&mut self.frame.locals, at_entry);
                let value = self.purely(|executor| executor.evaluate(earlier));
                self.frame.locals = present;
                value
            }
            // Neither task can change anything, so neither depends on the other or on their order.
            ExprKind::Join(tasks) => self.purely(|executor| {
                Ok(Symbol::Tuple(Rc::new([executor.evaluate(&tasks[0])?, executor.evaluate(&tasks[1])?])))
            }),
        }
    }

    pub(super) fn named(&mut self, name: &str, line: usize) -> Fallible<Symbol> {
        let local = self.frame.locals.iter().rfind(|local| local.name == name);
        match (local, self.program.constants.get(name)) {
            (Some(local), None) => Ok(local.value.clone()),
            (None, Some(&ConstItem::Counter(constant))) => Ok(Symbol::counter(self.terms.int(constant))),
            (None, Some(&ConstItem::Wide(constant))) => Ok(Symbol::Wide(self.terms.wide(constant))),
            _ => reject(line, format!("the name `{name}`")),
        }
    }

    fn short_circuit(&mut self, op: BinaryOp, [left, right]: &'a [Expr; 2]) -> Fallible<Symbol> {
        let left = self.condition(left)?;
        let goes_on = if op == BinaryOp::And { left } else { self.terms.not(left) };
        // The right side has no effects, so it is only harder to show safe without knowing the left.
        // Knowing it would put every stream into the path of a long conjunction.
        let known = if self.terms[goes_on].has_data { Term::TRUE } else { goes_on };
        let right = self.purely(|executor| executor.given(known, |executor| executor.condition(right)))?;
        Ok(Symbol::bool(if op == BinaryOp::And {
            self.terms.and(left, right)
        } else {
            self.terms.or(left, right)
        }))
    }

    fn choice(
        &mut self,
        condition: &'a Expr,
        [then, otherwise]: &'a [Block; 2],
        line: usize,
    ) -> Fallible<Symbol> {
        let holds = self.condition(condition)?;
        let fails = self.terms.not(holds);
        let then = self.given(holds, |executor| executor.block(then))?;
        let otherwise = self.given(fails, |executor| executor.block(otherwise))?;
        self.merged(holds, then, otherwise, line)
    }

    /// The branches may have no effects, so the option cannot change while `variable` is a part of it.
    fn if_some(
        &mut self,
        variable: &str,
        option: &'a Expr,
        [then, otherwise]: &'a [Block; 2],
        line: usize,
    ) -> Fallible<Symbol> {
        let (is_some, value) = match self.evaluate(option)? {
            Symbol::Option(is_some, Some(value)) => (is_some, value),
            Symbol::Option(Term::FALSE, None) => return self.purely(|executor| executor.block(otherwise)),
            _ => return reject(line, "`if let` on this type"),
        };
        self.declare(variable, (*value).clone(), false);
        let then = self.purely(|executor| executor.given(is_some, |executor| executor.block(then)));
        self.frame.locals.pop();
        let is_none = self.terms.not(is_some);
        let otherwise = self.purely(|executor| executor.given(is_none, |executor| executor.block(otherwise)));
        self.merged(is_some, then?, otherwise?, line)
    }

    fn plain_call(&mut self, callee: &'a Callee, arguments: Vec<Symbol>, line: usize) -> Fallible<Symbol> {
        Ok(match (callee, arguments.as_slice()) {
            (Callee::Function(path), _) => match self.program.function(path, line)? {
                function if function.mutates_self => {
                    return reject(line, "a method that is called without a receiver");
                }
                function => self.call(function, arguments, line)?.result,
            },
            (Callee::Instance(constructor), _) => self.construct_instance(*constructor, &arguments, line)?,
            (Callee::Core(core), _) => self.core_call(*core, &arguments, line)?,
            (Callee::Select, [condition, then, otherwise]) => {
                let condition = self.scalar(condition, Type::Bool, line)?;
                self.merged(condition, then.clone(), otherwise.clone(), line)?
            }
            (Callee::Same, [a, b]) => Symbol::bool(self.same(a, b, line)?),
            (Callee::Some, [value]) if value.is_value() => {
                Symbol::Option(Term::TRUE, Some(Rc::new(value.clone())))
            }
            (Callee::None, []) => Symbol::Option(Term::FALSE, None),
            (Callee::NewRing, &[Symbol::Scalar(Scalar { term, ty })]) => {
                Symbol::Ring(Scalar { term: self.terms.filled(ty, term), ty }, None)
            }
            (Callee::NewFaultSet, []) => Symbol::FaultSet(Rc::default()),
            (Callee::NewSamples, []) => Symbol::Samples(Term::NO_SAMPLES, None),
            (Callee::NewWindow, []) => Symbol::Window(Term::NO_SAMPLES, Term::ZERO, None),
            (Callee::EmptyPane, []) => Symbol::Pane(Term::EMPTY_PANE, None),
            (Callee::NewTrace, []) => Symbol::Trace(Term::ZERO, None),
            _ => return reject(line, "a call with these arguments"),
        })
    }

    pub fn same(&mut self, a: &Symbol, b: &Symbol, line: usize) -> Fallible<Term> {
        match (a, b) {
            (Symbol::Scalar(a), Symbol::Scalar(b)) if a.ty == b.ty => Ok(self.terms.equal(a.term, b.term)),
            (&Symbol::Option(a_is_some, ref a), &Symbol::Option(b_is_some, ref b)) => {
                let values =
                    a.as_ref().zip(b.as_ref()).map_or(Ok(Term::TRUE), |(a, b)| self.same(a, b, line))?;
                let alike = self.terms.equal(a_is_some, b_is_some);
                let values = self.terms.implies(a_is_some, values);
                Ok(self.terms.and(alike, values))
            }
            _ => reject(line, "`same` on these types"),
        }
    }

    fn construct(&mut self, name: &str, written: &'a [(String, Expr)], line: usize) -> Fallible<Symbol> {
        if let ("Checked", [(first, value), (second, fault)]) = (name, written)
            && (first.as_str(), second.as_str()) == ("value", "fault")
            && let Symbol::Scalar(value) = self.evaluate(value)?
        {
            return Ok(Symbol::Checked(value, self.condition(fault)?));
        }
        let refuse = || reject(line, format!("this `{name} {{ .. }}`"));
        let Some(definition) =
            self.program.structs.get(name).filter(|found| found.fields.len() == written.len())
        else {
            return refuse();
        };
        let mut fields = vec![None; written.len()];
        for (field, expr) in written {
            let Some(&place) = definition.places.get(field) else { return refuse() };
            // The shipped code has no such field, and so would lack the effects of its value.
            let value = match (name, field.as_str()) {
                ("Monitor" | "Finish", "ghost") => self.purely(|executor| executor.evaluate(expr))?,
                _ => self.evaluate(expr)?,
            };
            fields[place] = Some(self.fitted(value, &definition.fields[place].1, expr.line)?);
        }
        fields
            .into_iter()
            .collect::<Option<_>>()
            .map_or_else(refuse, |fields| Ok(Symbol::Struct(name.into(), Rc::new(fields))))
    }
}
