//! Evaluates the whole numbers that decide what sugar becomes: lengths, ranges, indices and the numbers of variants.
//!
//! No type is known yet, so this computes exactly. `check` sees to it that each constant has the value that was found here.

use super::construct::{Construct, TypeKind, WrittenType};
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::tree::{DeclarationId, DeclarationKind, Expr, ExprKind, Reference};
use crate::diagnostic::{Diagnostic, quoted};
use crate::ir::{BinaryOp, Type, UnaryOp};
use crate::resolve::BuiltIn;
use crate::syntax::{self, Literal, PrefixOp};

impl Desugarer<'_> {
    /// The value of `written`, which is `what` in the words of an error. Gives `None` after an error.
    pub fn required_integer(
        &mut self,
        written: &syntax::Expr,
        what: &str,
        frame: &Frame,
    ) -> Limited<Option<i128>> {
        let expr = self.expr(written, frame)?;
        let value = self.integer(&expr)?;
        if value.is_none() {
            self.refuse_as_no_constant(&expr, what);
        }
        Ok(value)
    }

    pub fn refuse_as_no_constant(&mut self, expr: &Expr, what: &str) {
        if let Some(name) = self.output.tunable_in(expr) {
            let message = format!("the parameter {} cannot be {what}", quoted(&name.text));
            let error = Diagnostic::error(name.span, message).note("that is fixed when the spec is compiled");
            self.diagnostics.push(error.help("make it a `constant`"));
        } else if !expr.any(|inner| matches!(inner.kind, ExprKind::Broken(_))) {
            let error = Diagnostic::error(expr.span, format!("{what} must be a constant whole number"));
            let help = "it can be made of integers, constants, `len(…)` and arithmetic, but of no stream and no parameter";
            self.diagnostics.push(error.help(help));
        }
    }

    /// The value of `expr`, if it is a constant whole number.
    pub fn integer(&mut self, expr: &Expr) -> Limited<Option<i128>> {
        Ok(match &expr.kind {
            ExprKind::Literal(Literal::Integer(value)) => Some(*value),
            ExprKind::Name(constant) => self.integer_constant(constant)?,
            ExprKind::Prefix(PrefixOp::Neg, operand) => self.integer(operand)?.and_then(i128::checked_neg),
            ExprKind::Chain(first, links) if links.iter().all(|link| applied(1, link.op, 1).is_some()) => {
                let mut total = self.integer(first)?;
                for link in links {
                    let Some(left) = total else { break };
                    total = self.integer(&link.operand)?.and_then(|right| applied(left, link.op, right));
                }
                total
            }
            ExprKind::Call(call) if call.type_names.is_empty() => {
                match (call.function, &call.arguments[..]) {
                    (BuiltIn::Unary(UnaryOp::Abs), [operand]) => {
                        self.integer(operand)?.and_then(i128::checked_abs)
                    }
                    (BuiltIn::Binary(op @ (BinaryOp::Min | BinaryOp::Max)), [left, right]) => self
                        .integer(left)?
                        .zip(self.integer(right)?)
                        .and_then(|(left, right)| applied(left, op, right)),
                    _ => None,
                }
            }
            // A `let` may be a float elsewhere, so only a plain number is sure to have the same value there.
            ExprKind::Construct(Construct::Shared { .. }, operands) if is_exact(&operands[0]) => {
                self.integer(&operands[0])?
            }
            _ => None,
        })
    }

    /// As [`Self::integer`], for a message. A constant such as `LIMIT := 30` reads the same in any type, so it may stay a float.
    pub fn shown_integer(&mut self, expr: &Expr) -> Limited<Option<i128>> {
        if let ExprKind::Name(constant) = &expr.kind
            && self.declared_type_of(constant.target)?.is_none()
            && let Some(Expr { kind: ExprKind::Literal(Literal::Integer(value)), .. }) =
                self.constant_value(constant.target)?
        {
            self.output.consulted.entry(constant.name.text.clone()).or_default();
            return Ok(Some(value));
        }
        self.integer(expr)
    }

    fn integer_constant(&mut self, constant: &Reference) -> Limited<Option<i128>> {
        if let Some(&known) = self.integers.get(&constant.target) {
            return Ok(known);
        }
        // A constant that is defined by itself finds this, and `check` reports it.
        self.integers.insert(constant.target, None);
        let Some(definition) = self.constant_value(constant.target)? else { return Ok(None) };
        if self.declared_type_of(constant.target)?.is_some_and(|written| is_float(&written)) {
            return Ok(None);
        }
        let value = self.nested(constant.name.span, |this| this.integer(&definition))?;
        self.integers.insert(constant.target, value);
        self.output.consulted.insert(constant.name.text.clone(), value);
        Ok(value)
    }

    /// The definition of a declaration that is a constant.
    pub fn constant_value(&mut self, id: DeclarationId) -> Limited<Option<Expr>> {
        if self.output[id].kind != DeclarationKind::Constant {
            return Ok(None);
        }
        self.require_declaration(id)?;
        Ok(self.output[id].value().cloned())
    }
}

fn is_float(written: &WrittenType) -> bool {
    matches!(&written.kind, TypeKind::BuiltIn(name) if Type::from_name(&name.text).is_some_and(Type::is_float))
}

/// Whether `expr` has the same value in every type that holds it.
fn is_exact(expr: &Expr) -> bool {
    use BinaryOp::{Add, Mul, Sub};
    !expr.any(|inner| match &inner.kind {
        ExprKind::Chain(_, links) => links.iter().any(|link| !matches!(link.op, Add | Sub | Mul)),
        _ => false,
    })
}

fn applied(left: i128, op: BinaryOp, right: i128) -> Option<i128> {
    use BinaryOp::*;
    match op {
        Add => left.checked_add(right),
        Sub => left.checked_sub(right),
        Mul => left.checked_mul(right),
        Div => left.checked_div(right),
        Rem => left.checked_rem(right),
        Pow => left.checked_pow(right.try_into().ok()?),
        Shl => left.checked_mul(2_i128.checked_pow(right.try_into().ok()?)?),
        Shr => left.checked_shr(right.try_into().ok()?),
        BitAnd => Some(left & right),
        BitOr => Some(left | right),
        BitXor => Some(left ^ right),
        Min => Some(left.min(right)),
        Max => Some(left.max(right)),
        _ => None,
    }
}
