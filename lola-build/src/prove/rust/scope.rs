//! Checks each use of a name in a function: that it is in scope, hides nothing and makes no alias.

use super::{Block, Callee, Expr, ExprKind, Function, Program, Read, Statement, Ty, unclear};
use std::collections::HashSet;

/// `ghost_names` are defined in `mod ghost`, and the core cannot see those that are `hidden`.
pub fn check(
    program: &Program,
    ghost_names: &HashSet<String>,
    hidden: &HashSet<String>,
    has_windows: bool,
) -> Read<()> {
    program.functions.values().try_for_each(|function| {
        let is_ghost = ghost_names.contains(function.owner.as_ref().unwrap_or(&function.name));
        Scope { program, function, hidden: (!is_ghost).then_some(hidden), has_windows }.function()
    })
}

struct Scope<'a> {
    program: &'a Program,
    function: &'a Function,
    hidden: Option<&'a HashSet<String>>,
    has_windows: bool,
}

impl Scope<'_> {
    fn function(&self) -> Read<()> {
        let Function { parameters, result, requires, ensures, body, line, .. } = self.function;
        for (name, ty) in parameters {
            self.variable(name, *line)?;
            self.ty(ty, *line)?;
        }
        self.ty(result, *line)?;
        self.all(requires.iter().chain(ensures))?;
        self.block(body)
    }

    fn variable(&self, name: &str, line: usize) -> Read<()> {
        match self.program.functions.contains_key(name) {
            true => unclear(line, format!("a variable that hides the function `{name}`")),
            false => Ok(()),
        }
    }

    fn item(&self, name: &str, line: usize) -> Read<()> {
        match self.hidden.is_some_and(|hidden| hidden.contains(name)) {
            true => unclear(line, format!("`{name}` outside `mod ghost`, without an import")),
            false => Ok(()),
        }
    }

    fn ty(&self, ty: &Ty, line: usize) -> Read<()> {
        match ty {
            Ty::Struct(name) if self.program.structs.contains_key(name) => self.item(name, line),
            Ty::Struct(name) => unclear(line, format!("the type `{name}`")),
            Ty::Trace(element) => self.ty(element, line),
            _ => Ok(()),
        }
    }

    /// The provers take every variable for a value of its own, and a moved `&mut self` would be none.
    fn whole_value(&self, name: &str, line: usize) -> Read<()> {
        if name == "self" && self.function.mutates_self {
            return unclear(line, "`&mut self` as a value, which could give the state a second name");
        }
        self.item(name, line)
    }

    fn block(&self, block: &Block) -> Read<()> {
        block.statements.iter().try_for_each(|statement| self.statement(statement))?;
        self.all(block.result.as_deref())
    }

    fn statement(&self, statement: &Statement) -> Read<()> {
        match statement {
            Statement::Let { name, ty, value, .. } => {
                self.variable(name, value.line)?;
                ty.iter().try_for_each(|ty| self.ty(ty, value.line))?;
                self.expr(value)
            }
            Statement::Assign(place, value) => {
                if place.fields.is_empty() {
                    self.whole_value(&place.variable, value.line)?;
                }
                self.expr(value)
            }
            Statement::Expr(expr) | Statement::Assert(expr) => self.expr(expr),
            Statement::While { condition, invariants, body } => {
                self.all(invariants.iter().chain([condition]))?;
                self.block(body)
            }
        }
    }

    fn all<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Read<()> {
        exprs.into_iter().try_for_each(|expr| self.expr(expr))
    }

    /// What stands before a `.`.
    fn base(&self, base: &Expr) -> Read<()> {
        if matches!(&base.kind, ExprKind::Name(name) if name == "self") { Ok(()) } else { self.expr(base) }
    }

    fn expr(&self, expr: &Expr) -> Read<()> {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Number(_) | ExprKind::Wide(_) | ExprKind::CheckedZero(_) => {
                Ok(())
            }
            // Every window and every pane comes from one of these.
            ExprKind::Call(Callee::NewWindow | Callee::EmptyPane | Callee::NewSamples, _)
                if !self.has_windows =>
            {
                unclear(
                    expr.line,
                    "a window in a file that does not import `::lola_core::window::{self, Pane}`",
                )
            }
            ExprKind::Name(name) => self.whole_value(name, expr.line),
            ExprKind::Field(base, _) => self.base(base),
            ExprKind::Method(_, arguments) => {
                self.base(&arguments[0])?;
                self.all(&arguments[1..])
            }
            ExprKind::Index(operand, _)
            | ExprKind::Not(operand)
            | ExprKind::Negate(operand)
            | ExprKind::Widen(operand)
            | ExprKind::As(operand, _)
            | ExprKind::Old(operand) => self.expr(operand),
            ExprKind::Binary(_, operands) | ExprKind::Join(operands) => self.all(operands.iter()),
            ExprKind::If(condition, branches) => {
                self.expr(condition)?;
                branches.iter().try_for_each(|branch| self.block(branch))
            }
            ExprKind::Call(callee, arguments) => {
                if let Callee::Function(path) = callee {
                    self.item(path.split_once("::").map_or(path, |(owner, _)| owner), expr.line)?;
                }
                self.all(arguments)
            }
            ExprKind::Struct(name, fields) => {
                self.item(name, expr.line)?;
                self.all(fields.iter().map(|(_, value)| value))
            }
            ExprKind::Flags(parts) | ExprKind::Tuple(parts) => self.all(parts),
        }
    }
}
