//! Infers types over the whole spec.

use super::operation::{Function, Signature};
use super::resolve::Scope;
use super::types::TypeSet;
use super::unify::{Variable, Variables};
use super::{Type, UnaryOp};
use crate::diagnostic::{Diagnostic, Suggester, quoted};
use crate::source::Span;
use crate::syntax::{Ast, BinaryOp, Declaration, DeclarationKind, Expr, ExprKind, Name, unsupported};

/// `None` stands where an error was reported.
pub struct Types {
    pub of_declaration: Vec<Option<Type>>,
    pub of_node: Vec<Option<Type>>,
}

/// An expression's type so far, and its place. It has no variable after an error, which keeps that
/// error from causing others.
#[derive(Clone, Copy)]
struct Typed {
    variable: Option<Variable>,
    span: Span,
}

struct Inference<'a> {
    scope: &'a Scope<'a>,
    variables: Variables,
    of_declaration: Vec<Option<Variable>>,
    of_node: Vec<Option<Variable>>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

pub fn infer(ast: &Ast, scope: &Scope, diagnostics: &mut Vec<Diagnostic>) -> Types {
    let of_node = vec![None; ast.nodes];
    let mut inference =
        Inference { scope, variables: Variables::new(), of_declaration: Vec::new(), of_node, diagnostics };
    for declaration in &ast.declarations {
        let variable = match &declaration.type_name {
            Some(name) => inference.named_type(name).variable,
            None => Some(inference.variables.fresh(TypeSet::ANY)),
        };
        inference.of_declaration.push(variable);
    }
    // Definitions come before their uses, so that a conflict is blamed on the use.
    for &index in &scope.order {
        inference.declaration(&ast.declarations[index], index);
    }
    let settle = |variables: &[Option<Variable>]| {
        variables.iter().map(|variable| Some(inference.variables.set((*variable)?).choice())).collect()
    };
    Types { of_declaration: settle(&inference.of_declaration), of_node: settle(&inference.of_node) }
}

impl Inference<'_> {
    fn declaration(&mut self, declaration: &Declaration, index: usize) {
        let Some(expr) = &declaration.expr else { return };
        let found = self.expr(expr);
        if let DeclarationKind::Trigger { is_assumption, .. } = declaration.kind {
            self.require(found, TypeSet::BOOL, if is_assumption { "an assumption" } else { "a trigger" });
        }
        let span =
            declaration.type_name.as_ref().or(declaration.name.as_ref()).map_or(expr.span, |name| name.span);
        let declared = Typed { variable: self.of_declaration[index], span };
        match declaration.type_name {
            Some(_) => self.same(declared, found, "the definition does not have the declared type"),
            None => self.same(declared, found, "the definition does not fit the way this stream is used"),
        };
    }

    fn fresh(&mut self, set: TypeSet) -> Option<Variable> {
        Some(self.variables.fresh(set))
    }

    fn fail(&mut self, error: Diagnostic) -> Option<Variable> {
        self.diagnostics.push(error);
        None
    }

    fn named_type(&mut self, name: &Name) -> Typed {
        let variable = match Type::from_name(&name.text) {
            Some(ty) => self.fresh(TypeSet::only(ty)),
            None => self.fail(unknown_type(name)),
        };
        Typed { variable, span: name.span }
    }

    /// `user` needs `operand` to be in `allowed`.
    fn require(&mut self, operand: Typed, allowed: TypeSet, user: &str) -> Typed {
        let Some(variable) = operand.variable.filter(|&variable| !self.variables.narrow(variable, allowed))
        else {
            return operand;
        };
        let found = self.variables.set(variable);
        let help = match (allowed, found) {
            (TypeSet::BOOL, _) => "compare it to get a Bool, as in `x != 0`".into(),
            (TypeSet::FLOATS, TypeSet::BOOL) => "choose a number for it: `if b then 1.0 else 0.0`".into(),
            (_, TypeSet::BOOL) => "`int(b)` is 1 or 0 for a Bool; write a range as `a < x && x < b`".into(),
            _ => format!(
                "convert it with `cast<{}>(…)`",
                allowed.meet(TypeSet::NUMBERS).unwrap_or(allowed).choice()
            ),
        };
        let error = Diagnostic::error(operand.span, format!("{user} needs {allowed}, but this is {found}"));
        Typed { variable: self.fail(error.help(help)), ..operand }
    }

    /// `found` must have the type of `expected`.
    fn same(&mut self, expected: Typed, found: Typed, problem: &str) -> Option<Variable> {
        let (a, b) = (expected.variable?, found.variable?);
        if self.variables.unify(a, b) {
            return Some(a);
        }
        let (a, b) = (self.variables.set(a), self.variables.set(b));
        let error = Diagnostic::error(found.span, format!("{problem}: {a} and {b}"))
            .label(b.to_string())
            .also(expected.span, a.to_string());
        self.fail(error.help(match (a, b) {
            (TypeSet::BOOL, _) | (_, TypeSet::BOOL) => {
                "a Bool is not a number: `x != 0` and `int(b)` convert".into()
            }
            _ => {
                format!("nothing converts by itself; write `cast<{}>(…)`, or cast the other side", a.choice())
            }
        }))
    }

    fn expr(&mut self, expr: &Expr) -> Typed {
        let variable = match &expr.kind {
            ExprKind::Bool(_) => self.fresh(TypeSet::BOOL),
            ExprKind::Integer(_) => self.fresh(TypeSet::NUMBERS),
            ExprKind::Float(_) => self.fresh(TypeSet::FLOATS),
            ExprKind::Name(_) => self.scope.target(expr).and_then(|target| self.of_declaration[target]),
            ExprKind::Offset { stream, default, .. } => {
                let variable = self.scope.target(expr).and_then(|target| self.of_declaration[target]);
                if let Some(default) = default {
                    let default = self.expr(default);
                    self.same(
                        Typed { variable, span: stream.span },
                        default,
                        "a stream and its default differ in type",
                    );
                }
                variable
            }
            ExprKind::Prefix(op, operand) => {
                let operand = self.expr(operand);
                self.unary((*op).into(), operand, "this prefix operator")
            }
            ExprKind::Chain(first, links) => {
                let mut left = self.expr(first);
                for link in links {
                    let right = self.expr(&link.operand);
                    let variable = self.binary(link.op, left, right, "this operator");
                    self.of_node[link.id] = variable;
                    left = Typed { variable, span: left.span.to(right.span) };
                }
                left.variable
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                self.choice(condition, then, otherwise)
            }
            ExprKind::Call { function, type_names, arguments } => self.call(function, type_names, arguments),
        };
        self.of_node[expr.id] = variable;
        Typed { variable, span: expr.span }
    }

    fn unary(&mut self, op: UnaryOp, operand: Typed, user: &str) -> Option<Variable> {
        let signature = Signature::of_unary(op);
        let operand = self.require(operand, signature.first, user);
        signature.result.map_or(operand.variable, |result| self.fresh(result))
    }

    fn binary(&mut self, op: BinaryOp, left: Typed, right: Typed, user: &str) -> Option<Variable> {
        let signature = Signature::of_binary(op);
        let left = self.require(left, signature.first, user);
        let right = self.require(right, signature.second.unwrap_or(signature.first), user);
        let operands = match signature.second {
            Some(_) => left.variable,
            None => self.same(left, right, "the operands differ in type"),
        };
        signature.result.map_or(operands, |result| self.fresh(result))
    }

    fn choice(&mut self, condition: Typed, then: Typed, otherwise: Typed) -> Option<Variable> {
        self.require(condition, TypeSet::BOOL, "a condition");
        self.same(then, otherwise, "the branches differ in type")
    }

    fn call(&mut self, name: &Name, type_names: &[Name], arguments: &[Expr]) -> Option<Variable> {
        let arguments: Vec<Typed> = arguments.iter().map(|argument| self.expr(argument)).collect();
        let types: Vec<Typed> = type_names.iter().map(|name| self.named_type(name)).collect();
        let Some(function) = Function::named(&name.text) else {
            return self.fail(unknown_function(name, self.scope));
        };
        let user = quoted(&name.text);
        let mismatch = "the argument does not have the named type";
        match (function, types.as_slice(), arguments.as_slice()) {
            (Function::Ite, [], &[condition, then, otherwise]) => self.choice(condition, then, otherwise),
            (Function::Unary(op), [], &[operand]) => self.unary(op, operand, &user),
            (Function::Unary(UnaryOp::Cast), [from @ .., to], &[operand]) => {
                let operand = self.require(operand, TypeSet::NUMBERS, &user);
                from.iter().for_each(|&from| _ = self.same(from, operand, mismatch));
                self.require(*to, TypeSet::NUMBERS, &user).variable
            }
            (Function::Unary(op @ (UnaryOp::Abs | UnaryOp::IsNan | UnaryOp::Math(_))), &[ty], &[operand]) => {
                let variable = self.same(ty, operand, mismatch);
                self.unary(op, Typed { variable, ..operand }, &user)
            }
            (Function::Binary(op), [] | [_], &[left, right]) => {
                let variable = types.first().map_or(left.variable, |&ty| self.same(ty, left, mismatch));
                self.binary(op, Typed { variable, ..left }, right, &user)
            }
            _ if arguments.len() == function.arity() => {
                self.fail(Diagnostic::error(name.span, format!("{user} is given more types than it takes")))
            }
            _ => {
                let takes = ["one argument", "two arguments", "three arguments"][function.arity() - 1];
                self.fail(Diagnostic::error(
                    name.span,
                    format!("{user} takes {takes}, but is given {}", arguments.len()),
                ))
            }
        }
    }
}

fn unknown_type(name: &Name) -> Diagnostic {
    if matches!(name.text.as_str(), "String" | "Bytes") {
        return unsupported(name.span, &format!("string type `{}`", name.text));
    }
    let from_rust = Type::ALL.into_iter().find(|ty| ty.rust_name() == name.text).map(Type::name);
    let known = Type::ALL.map(Type::name).into_iter().chain(["Int", "UInt", "Float"]);
    let help = match from_rust.or_else(|| Suggester::default().closest(&name.text, known)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "the types are Bool, Int8 to Int64, UInt8 to UInt64, Float32 and Float64".into(),
    };
    Diagnostic::error(name.span, format!("there is no type {}", quoted(&name.text))).help(help)
}

fn unknown_function(name: &Name, scope: &Scope) -> Diagnostic {
    if scope.declares(&name.text) {
        return unsupported(name.span, "access to a stream with parameters")
            .help("write an offset as `x[-1, 0]`");
    }
    let known = || Function::all().map(|(known, _)| known);
    let elsewhere = [("asin", "arcsin"), ("acos", "arccos"), ("atan", "arctan"), ("log", "ln")];
    let renamed = elsewhere.into_iter().find_map(|(theirs, ours)| (theirs == name.text).then_some(ours));
    let help = match renamed.or_else(|| Suggester::default().closest(&name.text, known())) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the functions are {}", known().collect::<Vec<_>>().join(", ")),
    };
    Diagnostic::error(name.span, format!("there is no function {}", quoted(&name.text))).help(help)
}
