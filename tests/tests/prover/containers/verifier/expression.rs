//! Expressions, as values and as places.

use super::call::Callable;
use super::executor::{Executor, Mode};
use super::integer::IntegerType;
use super::place::{Place, Step};
use super::term::Term;
use super::value::{Array, Name, Value};
use super::{Fallible, refuse};
use quote::ToTokens;
use std::rc::Rc;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, UnOp};

pub fn member_name(member: &syn::Member) -> Name {
    match member {
        syn::Member::Named(name) => name.to_string().into(),
        syn::Member::Unnamed(number) => number.index.to_string().into(),
    }
}

pub fn literal(literal: &syn::Lit) -> Fallible<Value> {
    match literal {
        syn::Lit::Bool(truth) => Ok(Value::Bool(truth.value.into())),
        syn::Lit::Int(number) => {
            let ty = if number.suffix().is_empty() {
                Some(IntegerType::Open)
            } else {
                IntegerType::named(number.suffix())
            };
            match (number.base10_parse(), ty) {
                (Ok(number), Some(ty)) => Ok(Value::Integer(Term::number(number), ty)),
                _ => refuse("a number of this type"),
            }
        }
        _ => refuse("a literal of this type"),
    }
}

impl Executor {
    pub fn evaluate(&mut self, expression: &'static Expr) -> Fallible<Value> {
        match expression {
            Expr::Lit(it) => literal(&it.lit),
            Expr::Paren(it) => self.evaluate(&it.expr),
            Expr::Path(it) if it.qself.is_none() => self.named(&it.path),
            Expr::Field(_) | Expr::Index(_) | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), .. }) => {
                let place = self.place(expression)?;
                self.memory.read(&place)
            }
            Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), expr, .. }) => {
                Ok(Value::Bool(self.operand(expr)?.truth()?.negated()))
            }
            Expr::Reference(it) => {
                let place = self.place(&it.expr)?;
                match self.memory.read(&place)? {
                    // A loop could leave it half used.
                    Value::Iterator(_) | Value::Filtered(..) | Value::Range(..) => {
                        refuse("a borrowed iterator")
                    }
                    _ => Ok(Value::Reference(place)),
                }
            }
            Expr::Binary(it) => self.binary(it),
            Expr::Assign(it) => {
                let value = self.evaluate(&it.right)?;
                match *it.left {
                    Expr::Infer(_) => {}
                    Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => {
                        let place = self.place(&it.left)?;
                        self.memory.write(&place, self.reached, value)?;
                    }
                    _ => return refuse("an assignment to a pattern"),
                }
                Ok(Value::unit())
            }
            Expr::Cast(it) => match self.integer_type(&it.ty)? {
                Some(ty) => ty.cast(&self.evaluate(&it.expr)?),
                None => refuse("a cast to this type"),
            },
            Expr::Tuple(it) => self.evaluate_all(&it.elems).map(Value::tuple),
            Expr::Struct(it) => self.struct_literal(it),
            Expr::Repeat(it) => {
                let element = self.evaluate(&it.expr)?;
                let len = self.evaluate(&it.len)?.integer()?;
                Ok(Value::Array(Array::new(len, move |_| Ok(element.clone()))))
            }
            Expr::Range(it) => self.range(it),
            Expr::Closure(it) if it.capture.is_none() => {
                Ok(Value::Function(Rc::new(Callable::Closure(it, self.frame.clone()))))
            }
            Expr::Call(it) => self.call_expression(it),
            Expr::MethodCall(it) => self.method_call(it),
            Expr::Macro(it) => self.assertion(&it.mac),
            _ => self.control(expression),
        }
    }

    /// The expressions that hold statements, or jump.
    fn control(&mut self, expression: &'static Expr) -> Fallible<Value> {
        match expression {
            Expr::Block(it) if it.label.is_none() => self.block(&it.block),
            Expr::Const(it) => self.apart(Mode::Compiling, |this| this.block(&it.block)),
            Expr::Let(it) => {
                let subject = self.place(&it.expr)?;
                self.bind(&it.pat, subject, false).map(Value::Bool)
            }
            Expr::If(it) => self.conditional(
                |this| this.evaluate(&it.cond)?.truth(),
                |this| this.block(&it.then_branch),
                |this| it.else_branch.as_ref().map_or(Ok(Value::unit()), |(_, other)| this.evaluate(other)),
            ),
            Expr::Match(it) => {
                let subject = self.place(&it.expr)?;
                self.arms(&subject, &it.arms)
            }
            Expr::Return(it) => {
                let value = it.expr.as_ref().map_or(Ok(Value::unit()), |value| self.evaluate(value))?;
                self.leave_with(value)
            }
            Expr::Try(it) => {
                let (is_some, value) = self.evaluate(&it.expr)?.as_option()?;
                self.branch(
                    is_some,
                    |_| Ok(value),
                    |this| this.leave_with(Value::variant("Option", "None", vec![])),
                )
            }
            Expr::While(it) if it.label.is_none() => self.while_loop(it),
            Expr::ForLoop(it) if it.label.is_none() => self.for_loop(it),
            Expr::Break(syn::ExprBreak { label: None, expr: None, .. }) => self.leave_loop(),
            _ => refuse(format!("the expression `{}`", expression.to_token_stream())),
        }
    }

    pub fn evaluate_all(
        &mut self,
        expressions: impl IntoIterator<Item = &'static Expr>,
    ) -> Fallible<Vec<Value>> {
        expressions.into_iter().map(|expression| self.evaluate(expression)).collect()
    }

    /// The value of an expression, behind all references.
    pub fn operand(&mut self, expression: &'static Expr) -> Fallible<Value> {
        let mut value = self.evaluate(expression)?;
        while let Value::Reference(place) = value {
            value = self.memory.read(&place)?;
        }
        Ok(value)
    }

    pub fn place(&mut self, expression: &'static Expr) -> Fallible<Place> {
        match expression {
            Expr::Paren(it) => return self.place(&it.expr),
            Expr::Path(it) => {
                if let Some(variable) =
                    it.path.get_ident().and_then(|name| self.frame.variable(&name.to_string()))
                {
                    return Ok(Place::variable(variable));
                }
            }
            Expr::Field(it) => {
                return Ok(self.referent(&it.base)?.then(Step::Field(member_name(&it.member))));
            }
            Expr::Index(it) => {
                let slice = self.referent(&it.expr)?;
                let index = self.evaluate(&it.index)?;
                let (is_in_range, part) = self.indexed(&slice, &index)?;
                self.frame.line = it.bracket_token.span.open().start().line;
                self.check(is_in_range, "an index may be out of range");
                return Ok(part);
            }
            Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => {
                let Value::Reference(place) = self.evaluate(expr)? else { return refuse("`*` on this type") };
                return Ok(place);
            }
            _ => {}
        }
        let value = self.evaluate(expression)?;
        Ok(self.temporary(value))
    }

    /// The place of an expression, behind all references.
    pub fn referent(&mut self, expression: &'static Expr) -> Fallible<Place> {
        let mut place = self.place(expression)?;
        while let Value::Reference(inner) = self.memory.read(&place)? {
            place = inner;
        }
        Ok(place)
    }

    /// Whether an index or a range lies within a slice, and the place that it then names.
    pub fn indexed(&self, slice: &Place, index: &Value) -> Fallible<(Term, Place)> {
        let len = self.memory.read(slice)?.array()?.len;
        match *index {
            Value::Integer(index, _) => Ok((index.below(len), slice.then(Step::Index(index)))),
            Value::Range(start, end, _) => {
                let start = start.unwrap_or(Term::number(0));
                let end = end.unwrap_or(len);
                Ok((
                    start.at_most(end).and(end.at_most(len)),
                    slice.then(Step::Slice(start, end.minus(start))),
                ))
            }
            _ => refuse("an index of this type"),
        }
    }

    fn range(&mut self, range: &'static syn::ExprRange) -> Fallible<Value> {
        let mut ty = IntegerType::Open;
        let mut bound = |bound: &'static Option<Box<Expr>>| match bound
            .as_ref()
            .map(|it| self.evaluate(it))
            .transpose()?
        {
            None => Ok(None),
            Some(Value::Integer(term, own)) => {
                ty = ty.common(own);
                Ok(Some(term))
            }
            Some(_) => refuse("a range of this type"),
        };
        let start = bound(&range.start)?;
        let is_inclusive = matches!(range.limits, syn::RangeLimits::Closed(_));
        let end = bound(&range.end)?.map(|end| end.offset(is_inclusive.into()));
        Ok(Value::Range(start, end, ty))
    }

    fn binary(&mut self, it: &'static syn::ExprBinary) -> Fallible<Value> {
        use BinOp::*;
        let known = |truth: bool| move |_: &mut Self| Ok(Value::Bool(truth.into()));
        match it.op {
            And(_) => {
                let left = self.evaluate(&it.left)?.truth()?;
                self.branch(left, |this| this.evaluate(&it.right), known(false))
            }
            Or(_) => {
                let left = self.evaluate(&it.left)?.truth()?;
                self.branch(left, known(true), |this| this.evaluate(&it.right))
            }
            AddAssign(_) | SubAssign(_) | BitAndAssign(_) | BitOrAssign(_) | BitXorAssign(_) => {
                let right = self.operand(&it.right)?;
                let place = self.place(&it.left)?;
                self.frame.line = it.op.span().start().line;
                let result = self.arithmetic(&it.op, self.memory.read(&place)?, right)?;
                self.memory.write(&place, self.reached, result)?;
                Ok(Value::unit())
            }
            _ => {
                let left = self.operand(&it.left)?;
                let right = self.operand(&it.right)?;
                let holds = match it.op {
                    Eq(_) | Ne(_) if !self.derives(&left, "PartialEq")? => {
                        return refuse("an `==` that is not derived");
                    }
                    Lt(_) | Gt(_) | Le(_) | Ge(_) if !self.derives(&left, "PartialOrd")? => {
                        return refuse("an order that is not derived");
                    }
                    Eq(_) => left.equals(&right)?,
                    Ne(_) => left.equals(&right)?.negated(),
                    Lt(_) => left.below(&right)?,
                    Gt(_) => right.below(&left)?,
                    Le(_) => right.below(&left)?.negated(),
                    Ge(_) => left.below(&right)?.negated(),
                    _ => {
                        self.frame.line = it.op.span().start().line;
                        return self.arithmetic(&it.op, left, right);
                    }
                };
                Ok(Value::Bool(holds))
            }
        }
    }
}
