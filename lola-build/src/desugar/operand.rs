//! A view of a written expression in which each suffix is attached to what it applies to.
//!
//! The syntax tree has the suffixes of `t.offset(by: -1).0.defaults(to: 0)` in a row, but they are one access.

use super::method::WrittenAccess;
use crate::diagnostic::Span;
use crate::syntax::{Call, Expr, Name};

#[derive(Clone)]
pub struct Operand<'w> {
    pub form: OperandForm<'w>,
    pub span: Span,
}

#[derive(Clone)]
pub enum OperandForm<'w> {
    /// Any expression that no suffix can reach into, such as a name, a tuple or a chain.
    Plain(&'w Expr),
    Field(Box<Operand<'w>>, WrittenStep<'w>),
    If {
        condition: &'w Expr,
        branches: Box<[Operand<'w>; 2]>,
        /// The default of each branch that has none of its own.
        default: Option<&'w Expr>,
    },
    Call {
        call: &'w Call,
        /// The `x` of `x.abs()`, which is the first argument.
        receiver: Option<Box<Operand<'w>>>,
    },
    Access {
        target: AccessTarget<'w>,
        /// The path to the part that is read of a tuple, a struct or an array.
        fields: Vec<WrittenStep<'w>>,
        written: WrittenAccess<'w>,
    },
    /// `name.defaults(to: d)`, which only an input whose type ends in `?` may take.
    OptionalInput(&'w Name, &'w Expr),
    /// The first minus the second. The span is that of the word `delta`.
    Delta(Box<[Operand<'w>; 2]>, Span),
}

#[derive(Clone, Copy)]
pub enum WrittenStep<'w> {
    Position(usize),
    Member(&'w Name),
    Index(&'w Expr),
}

/// What an access reads.
#[derive(Clone)]
pub enum AccessTarget<'w> {
    Stream(&'w Name),
    /// `s(key)`.
    Instance(&'w Call),
    /// Only an offset can follow any other expression.
    Expression(Box<Operand<'w>>),
}

impl<'w> WrittenStep<'w> {
    pub fn index(self) -> Option<&'w Expr> {
        if let Self::Index(index) = self { Some(index) } else { None }
    }
}

impl<'w> Operand<'w> {
    /// What stands before the fields in `t.0.1`, and the path to the last of them.
    pub fn without_fields(&self) -> (&Self, Vec<WrittenStep<'w>>) {
        let OperandForm::Field(tuple, index) = &self.form else { return (self, Vec::new()) };
        let (whole, mut path) = tuple.without_fields();
        path.push(*index);
        (whole, path)
    }

    /// Gives an access or an `if` the default that it awaits.
    pub fn with_default(mut self, given: Option<&'w Expr>) -> Self {
        if let OperandForm::Access { written: WrittenAccess { default, .. }, .. }
        | OperandForm::If { default, .. } = &mut self.form
        {
            *default = given;
        }
        self
    }

    pub fn as_name(&self) -> Option<&'w Name> {
        if let OperandForm::Plain(expr) = self.form { expr.as_name() } else { None }
    }
}
