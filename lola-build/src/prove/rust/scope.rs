//! Checks each use of a name in a function: that it is in scope, hides nothing and makes no alias.

use super::import::OptionalImports;
use super::{
    Block, Callee, Constructor, Expr, ExprKind, Fallible, Function, InstanceTy, Program, Quantified,
    Statement, Ty, reject,
};
use crate::ir::BinaryOp;
use std::collections::HashSet;

/// Checks every function. `ghost_names` are defined in `mod ghost`, and the core cannot see those that are
/// `hidden`.
pub fn check(
    program: &Program,
    ghost_names: &HashSet<String>,
    hidden: &HashSet<String>,
    imports: OptionalImports,
) -> Fallible<()> {
    program.functions.values().try_for_each(|function| {
        let is_ghost = ghost_names.contains(function.owner.as_ref().unwrap_or(&function.name));
        NameCheck { program, function, hidden: (!is_ghost).then_some(hidden), imports, is_in_contract: false }
            .function()
    })
}

/// Whether the function is `mirrors`, or may pass on its answer. The provers know when that is true of a
/// window, but not when it is false: other samples can leave a container in the same state.
fn is_claim(path: &str) -> bool {
    let name = path.rsplit_once("::").map_or(path, |(_, name)| name);
    matches!(name, "mirrors" | "invariant" | "follows_if" | "is_filled" | "is_new")
        || name.starts_with("holds_")
        || name.starts_with("keeps_")
}

#[derive(Clone, Copy)]
struct NameCheck<'a> {
    program: &'a Program,
    function: &'a Function,
    hidden: Option<&'a HashSet<String>>,
    imports: OptionalImports,
    /// Whether this is a precondition, a postcondition or a loop invariant, none of which runs.
    is_in_contract: bool,
}

impl NameCheck<'_> {
    fn function(&self) -> Fallible<()> {
        let Function { parameters, result, requires, ensures, body, line, .. } = self.function;
        for (name, ty) in parameters {
            self.variable(name, *line)?;
            self.ty(ty, *line)?;
        }
        self.ty(result, *line)?;
        requires.iter().chain(ensures).try_for_each(|condition| self.contract(condition))?;
        if is_claim(&self.function.name) { self.claiming(body) } else { self.block(body) }
    }

    fn contract(&self, condition: &Expr) -> Fallible<()> {
        Self { is_in_contract: self.program.has_instance_contracts, ..*self }.claim(condition)
    }

    fn quantified(&self, quantified: &Quantified, line: usize) -> Fallible<()> {
        if !self.is_in_contract {
            return reject(line, "a quantifier outside the contracts of a monitor with instances");
        }
        for (name, ty) in &quantified.variables {
            self.variable(name, line)?;
            self.ty(self.program.bound_type(ty), line)?;
        }
        if quantified.is_universal {
            self.claim(&quantified.condition)
        } else {
            self.expr(&quantified.condition)
        }
    }

    fn variable(&self, name: &str, line: usize) -> Fallible<()> {
        match self.program.functions.contains_key(name) {
            true => reject(line, format!("a variable that hides the function `{name}`")),
            false => Ok(()),
        }
    }

    fn item(&self, name: &str, line: usize) -> Fallible<()> {
        match self.hidden.is_some_and(|hidden| hidden.contains(name)) {
            true => reject(line, format!("`{name}` outside `mod ghost`, without an import")),
            false => Ok(()),
        }
    }

    fn ty(&self, ty: &Ty, line: usize) -> Fallible<()> {
        match ty {
            Ty::Struct(name) if self.program.structs.contains_key(name) => self.item(name, line),
            Ty::Struct(name) => reject(line, format!("the type `{name}`")),
            Ty::Trace(element) => self.ty(element, line),
            Ty::Instance(InstanceTy::List(..)) => self.with_lists(line),
            Ty::Instance(_) => self.with_instances(line),
            _ => Ok(()),
        }
    }

    /// Refuses code for instances, unless the monitor is proved directly. Only that proof models it.
    fn with_instances(&self, line: usize) -> Fallible<()> {
        if self.program.is_shipped {
            self.with_lists(line)
        } else {
            reject(line, "this in a monitor without instances")
        }
    }

    fn with_lists(&self, line: usize) -> Fallible<()> {
        match self.imports.has_instances {
            true => Ok(()),
            false => reject(
                line,
                "a file that does not import `::lola_core::instance::{List, Moment, Place, Table}`",
            ),
        }
    }

    /// Checks a variable that is used as a whole. The provers take every variable for a value of its own, and a
    /// moved `&mut self` would be none.
    fn whole_value(&self, name: &str, line: usize) -> Fallible<()> {
        if name == "self" && self.function.mutates_self && !self.is_in_contract {
            return reject(line, "`&mut self` as a value, which could give the state a second name");
        }
        self.item(name, line)
    }

    fn block(&self, block: &Block) -> Fallible<()> {
        block.statements.iter().try_for_each(|statement| self.statement(statement))?;
        self.all(block.result.as_deref())
    }

    /// Checks an expression that is only ever said to hold.
    fn claim(&self, claim: &Expr) -> Fallible<()> {
        match &claim.kind {
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, parts) => {
                parts.iter().try_for_each(|part| self.claim(part))
            }
            ExprKind::If(condition, branches) => {
                self.expr(condition)?;
                branches.iter().try_for_each(|branch| self.claiming(branch))
            }
            _ => self.parts(claim),
        }
    }

    /// Checks a block whose result is a claim.
    fn claiming(&self, block: &Block) -> Fallible<()> {
        block.statements.iter().try_for_each(|statement| self.statement(statement))?;
        block.result.iter().try_for_each(|result| self.claim(result))
    }

    fn statement(&self, statement: &Statement) -> Fallible<()> {
        match statement {
            Statement::Let { name, ty, value, .. } => {
                self.variable(name, value.line)?;
                ty.iter().try_for_each(|ty| self.ty(ty, value.line))?;
                self.expr(value)
            }
            Statement::Assign(place, value) => {
                if place.instance.is_some() {
                    self.with_instances(value.line)?;
                }
                if place.fields.is_empty() {
                    self.whole_value(&place.variable, value.line)?;
                }
                self.expr(value)
            }
            Statement::Expr(expr) => self.expr(expr),
            Statement::Assert(claim) => self.claim(claim),
            Statement::While { condition, invariants, body } => {
                invariants.iter().try_for_each(|invariant| self.contract(invariant))?;
                self.expr(condition)?;
                self.block(body)
            }
        }
    }

    fn all<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Fallible<()> {
        exprs.into_iter().try_for_each(|expr| self.expr(expr))
    }

    /// Checks what stands before a `.`.
    fn base(&self, base: &Expr) -> Fallible<()> {
        match &base.kind {
            ExprKind::Name(name) if name == "self" => Ok(()),
            ExprKind::Method(name, arguments) if name == "get_mut" => {
                self.with_instances(base.line)?;
                self.all(arguments)
            }
            _ => self.expr(base),
        }
    }

    fn expr(&self, expr: &Expr) -> Fallible<()> {
        match &expr.kind {
            ExprKind::Method(name, _) | ExprKind::Call(Callee::Function(name), _) if is_claim(name) => {
                reject(expr.line, format!("`{name}` where it is not simply claimed to hold"))
            }
            ExprKind::Quantified(quantified) if quantified.is_universal => {
                reject(expr.line, "`forall` where it is not simply claimed to hold")
            }
            _ => self.parts(expr),
        }
    }

    fn parts(&self, expr: &Expr) -> Fallible<()> {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Number(_) | ExprKind::Wide(_) | ExprKind::CheckedZero(_) => {
                Ok(())
            }
            // Every window and every pane comes from one of these.
            ExprKind::Call(Callee::NewWindow | Callee::EmptyPane | Callee::NewSamples, _)
                if !self.imports.has_windows =>
            {
                reject(
                    expr.line,
                    "a window in a file that does not import `::lola_core::window::{self, Pane}`",
                )
            }
            ExprKind::Name(name) => self.whole_value(name, expr.line),
            ExprKind::Field(base, _) => self.base(base),
            ExprKind::Method(name, _) if name == "get_mut" => {
                reject(expr.line, "`get_mut` as a value, which would give an instance a second name")
            }
            ExprKind::Block(block) => self.with_instances(expr.line).and_then(|()| self.block(block)),
            ExprKind::Call(Callee::Instance(constructor), arguments) => {
                match constructor {
                    Constructor::List => self.with_lists(expr.line)?,
                    _ => self.with_instances(expr.line)?,
                }
                self.all(arguments)
            }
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
            ExprKind::IfSome(variable, option, branches) => {
                self.variable(variable, expr.line)?;
                self.expr(option)?;
                branches.iter().try_for_each(|branch| self.block(branch))
            }
            ExprKind::Variant(path, variant) => self.program.variant(path, variant, expr.line).map(|_| ()),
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
            ExprKind::Quantified(quantified) => self.quantified(quantified, expr.line),
            ExprKind::Array(parts) | ExprKind::Tuple(parts) => self.all(parts),
        }
    }
}
