//! Reads statements and expressions.

use super::literal::{literal, number};
use super::names::{self, NameKind, core_module, is_reserved};
use super::types::{declared, read_type};
use super::{
    Block, Callee, Constructor, Core, Expr, ExprKind, Fallible, Quantified, Statement, Ty, declared_path,
    line_of, matching, name_of, refuse, reject, window,
};
use crate::ir::{BinaryOp, MathFunction, Type, UnaryOp, Value};
use syn::{BinOp, Member, Pat, Stmt, UnOp};

/// A variable's name, and whether it is `mut`.
pub fn binding(pattern: &Pat) -> Fallible<(String, bool)> {
    match pattern {
        Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() && name.attrs.is_empty() => {
            Ok((names::defined(&name.ident, NameKind::Variable)?, name.mutability.is_some()))
        }
        _ => refuse(pattern),
    }
}

pub fn block(written: &syn::Block) -> Fallible<Block> {
    statements(&written.stmts)
}

fn statements(written: &[Stmt]) -> Fallible<Block> {
    let (written, result) = match written {
        [rest @ .., Stmt::Expr(last, None)] if !matches!(last, syn::Expr::While(_)) => {
            (rest, Some(Box::new(expr(last)?)))
        }
        all => (all, None),
    };
    Ok(Block { statements: written.iter().map(statement).collect::<Fallible<_>>()?, result })
}

fn statement(written: &Stmt) -> Fallible<Statement> {
    Ok(match written {
        Stmt::Local(syn::Local { attrs, pat, init: Some(init), .. })
            if attrs.is_empty() && init.diverge.is_none() =>
        {
            let (pattern, ty) = if let Pat::Type(typed) = pat {
                (&*typed.pat, Some(read_type(&typed.ty)?))
            } else {
                (pat, None)
            };
            let (name, is_mutable) = binding(pattern)?;
            Statement::Let { name, is_mutable, ty, value: expr(&init.expr)? }
        }
        Stmt::Expr(syn::Expr::Assign(assignment), _) if assignment.attrs.is_empty() => {
            let Some(place) = expr(&assignment.left)?.as_place() else { return refuse(&assignment.left) };
            Statement::Assign(place, expr(&assignment.right)?)
        }
        Stmt::Expr(syn::Expr::While(repeat), _) if repeat.attrs.is_empty() && repeat.label.is_none() => {
            let opening = repeat.body.stmts.iter().map_while(|first| macro_argument(first, "body_invariant"));
            let invariants = opening.collect::<Fallible<Vec<Expr>>>()?;
            let body = statements(&repeat.body.stmts[invariants.len()..])?;
            Statement::While { condition: expr(&repeat.cond)?, invariants, body }
        }
        Stmt::Expr(other, _) => Statement::Expr(expr(other)?),
        _ => Statement::Assert(macro_argument(written, "assert").unwrap_or_else(|| refuse(written))?),
    })
}

fn macro_argument(written: &Stmt, name: &str) -> Option<Fallible<Expr>> {
    let Stmt::Macro(call) = written else { return None };
    (call.attrs.is_empty() && call.mac.path.is_ident(name)).then(|| expr(&call.mac.parse_body()?))
}

fn boxed(written: &syn::Expr) -> Fallible<Box<Expr>> {
    expr(written).map(Box::new)
}

fn all<'a>(written: impl IntoIterator<Item = &'a syn::Expr>) -> Fallible<Vec<Expr>> {
    written.into_iter().map(expr).collect()
}

pub fn expr(written: &syn::Expr) -> Fallible<Expr> {
    use syn::Expr as E;
    // An attribute such as `cfg` could remove an expression, so every pattern demands that there is none.
    let (span, kind) = match written {
        E::Paren(e) if e.attrs.is_empty() => return expr(&e.expr),
        E::Reference(e) if e.attrs.is_empty() && e.mutability.is_none() => return expr(reborrowed(&e.expr)),
        E::Lit(e) if e.attrs.is_empty() => (e.lit.span(), literal(&e.lit, false)?),
        E::Path(e) if e.attrs.is_empty() && e.qself.is_none() => return path(&e.path),
        E::Field(e) if e.attrs.is_empty() => {
            (e.dot_token.span, ExprKind::Field(boxed(&e.base)?, member(&e.member)))
        }
        E::Index(e) if e.attrs.is_empty() => {
            let index = usize::try_from(number(&e.index)?).unwrap_or(usize::MAX);
            (e.bracket_token.span.open(), ExprKind::Index(boxed(&e.expr)?, index))
        }
        E::Unary(e) if e.attrs.is_empty() => match (&e.op, &*e.expr) {
            (UnOp::Neg(sign), E::Lit(digits)) if digits.attrs.is_empty() => {
                (sign.span, literal(&digits.lit, true)?)
            }
            (UnOp::Neg(sign), operand) => (sign.span, ExprKind::Negate(boxed(operand)?)),
            (UnOp::Not(sign), operand) => (sign.span, ExprKind::Not(boxed(operand)?)),
            _ => return refuse(written),
        },
        E::Binary(e) if e.attrs.is_empty() => {
            let operands = Box::new([expr(&e.left)?, expr(&e.right)?]);
            return Ok(Expr { line: operands[1].line, kind: ExprKind::Binary(operator(&e.op)?, operands) });
        }
        E::Cast(e) if e.attrs.is_empty() => match read_type(&e.ty)? {
            Ty::Scalar(ty) => (e.as_token.span, ExprKind::As(boxed(&e.expr)?, ty)),
            Ty::Wide => (e.as_token.span, ExprKind::Widen(boxed(&e.expr)?)),
            _ => return refuse(written),
        },
        E::If(e) if e.attrs.is_empty() => {
            let otherwise = match e.else_branch.as_ref().map(|(_, branch)| &**branch) {
                None => Block::default(),
                Some(E::Block(branch)) if branch.attrs.is_empty() => block(&branch.block)?,
                Some(chained) => Block { statements: Vec::new(), result: Some(boxed(chained)?) },
            };
            let branches = Box::new([block(&e.then_branch)?, otherwise]);
            let E::Let(test) = &*e.cond else {
                return Ok(Expr {
                    kind: ExprKind::If(boxed(&e.cond)?, branches),
                    line: line_of(&e.if_token),
                });
            };
            let (variable, option) = matching::some_binding(test)?;
            (e.if_token.span, ExprKind::IfSome(variable, Box::new(option), branches))
        }
        E::Match(e) if e.attrs.is_empty() => return matching::search(e),
        E::Call(e) if e.attrs.is_empty() => (e.paren_token.span.open(), call(e)?),
        E::MethodCall(e) if e.attrs.is_empty() && e.turbofish.is_none() => (
            e.method.span(),
            ExprKind::Method(name_of(&e.method), all([&*e.receiver].into_iter().chain(&e.args))?),
        ),
        E::Struct(e)
            if e.attrs.is_empty()
                && e.dot2_token.is_none()
                && e.fields.iter().all(|field| field.attrs.is_empty()) =>
        {
            let name = e.path.get_ident().map(name_of).or_else(|| declared(&e.path));
            let Some(name) = name.filter(|_| e.qself.is_none()) else { return refuse(&e.path) };
            let fields = e.fields.iter().map(|field| Ok((member(&field.member), expr(&field.expr)?)));
            (e.brace_token.span.open(), ExprKind::Struct(name, fields.collect::<Fallible<_>>()?))
        }
        E::Tuple(e) if e.attrs.is_empty() => (e.paren_token.span.open(), ExprKind::Tuple(all(&e.elems)?)),
        E::Block(e) if e.attrs.is_empty() && e.label.is_none() => {
            (e.block.brace_token.span.open(), ExprKind::Block(block(&e.block)?))
        }
        E::Repeat(e) if e.attrs.is_empty() && super::types::is_long(&e.len) => {
            (e.bracket_token.span.open(), ExprKind::Array(vec![expr(&e.expr)?]))
        }
        E::Array(e) if e.attrs.is_empty() => (e.bracket_token.span.open(), ExprKind::Array(all(&e.elems)?)),
        _ => return refuse(written),
    };
    Ok(Expr { kind, line: span.start().line })
}

/// `self` for the `*self` of `&*self`, and anything else as it is.
fn reborrowed(borrowed: &syn::Expr) -> &syn::Expr {
    match borrowed {
        syn::Expr::Unary(syn::ExprUnary { attrs, op: UnOp::Deref(_), expr })
            if attrs.is_empty() && matches!(&**expr, syn::Expr::Path(name) if name.path.is_ident("self")) =>
        {
            expr
        }
        other => other,
    }
}

fn member(member: &Member) -> String {
    match member {
        Member::Named(name) => name_of(name),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// The names of a path, with an empty one first if it starts with `::`.
fn segments(written: &syn::Path) -> Fallible<Vec<String>> {
    let names = written
        .segments
        .iter()
        .map(|each| if each.arguments.is_none() { Ok(name_of(&each.ident)) } else { refuse(written) });
    written.leading_colon.iter().map(|_| Ok(String::new())).chain(names).collect()
}

fn path(written: &syn::Path) -> Fallible<Expr> {
    let names = segments(written)?;
    let kind = match names.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["None"] => ExprKind::Call(Callee::None, Vec::new()),
        [name] => ExprKind::Name((*name).into()),
        ["window", pane, "EMPTY"] if window::aggregation(pane).is_some() => {
            ExprKind::Call(Callee::EmptyPane, Vec::new())
        }
        ["types", name, variant] => ExprKind::Variant(declared_path(name), (*variant).into()),
        ["Moment", "NEVER"] => ExprKind::Call(Callee::Instance(Constructor::Never), Vec::new()),
        ["Place", "NONE"] => ExprKind::Call(Callee::Instance(Constructor::Nowhere), Vec::new()),
        [module, "ZERO"] => match core_module(module) {
            Some(ty @ Type::Int(_)) => ExprKind::CheckedZero(ty),
            _ => return refuse(written),
        },
        [ty @ ("f32" | "f64"), name] => {
            let special =
                [("NAN", f32::NAN), ("INFINITY", f32::INFINITY), ("NEG_INFINITY", f32::NEG_INFINITY)];
            let Some((_, value)) = special.into_iter().find(|(known, _)| known == name) else {
                return refuse(written);
            };
            ExprKind::Literal(if *ty == "f32" { Value::Float32(value) } else { Value::Float64(value.into()) })
        }
        _ => return refuse(written),
    };
    Ok(Expr { kind, line: written.segments.first().map_or(0, |first| first.ident.span().start().line) })
}

fn operator(written: &BinOp) -> Fallible<BinaryOp> {
    Ok(match written {
        BinOp::Add(_) => BinaryOp::Add,
        BinOp::Sub(_) => BinaryOp::Sub,
        BinOp::Mul(_) => BinaryOp::Mul,
        BinOp::Div(_) => BinaryOp::Div,
        BinOp::And(_) => BinaryOp::And,
        BinOp::Or(_) => BinaryOp::Or,
        BinOp::BitXor(_) => BinaryOp::BitXor,
        BinOp::BitAnd(_) => BinaryOp::BitAnd,
        BinOp::BitOr(_) => BinaryOp::BitOr,
        BinOp::Eq(_) => BinaryOp::Eq,
        BinOp::Ne(_) => BinaryOp::Ne,
        BinOp::Lt(_) => BinaryOp::Lt,
        BinOp::Le(_) => BinaryOp::Le,
        BinOp::Gt(_) => BinaryOp::Gt,
        BinOp::Ge(_) => BinaryOp::Ge,
        _ => return refuse(written),
    })
}

fn call(written: &syn::ExprCall) -> Fallible<ExprKind> {
    let syn::Expr::Path(syn::ExprPath { qself: None, path, .. }) = &*written.func else {
        return refuse(written);
    };
    let names = segments(path)?;
    let arguments: Vec<&syn::Expr> = written.args.iter().collect();
    let callee = match (names.iter().map(String::as_str).collect::<Vec<_>>().as_slice(), arguments.as_slice())
    {
        (["old"], [earlier]) => return Ok(ExprKind::Old(boxed(earlier)?)),
        ([name @ ("forall" | "exists")], [syn::Expr::Closure(closure)]) => return quantified(name, closure),
        (["", "lola_core", "parallel", "join"], [a, b]) => {
            return Ok(ExprKind::Join(Box::new([task(a)?, task(b)?])));
        }
        (["", "lola_core", "in_full"], [alarm]) => return Ok(expr(alarm)?.kind),
        (["select"], _) => Callee::Select,
        (["same"], _) => Callee::Same,
        (["Some"], _) => Callee::Some,
        (["FaultSet", "new"] | ["", "lola_core", "FlagSet", "new"], _) => Callee::NewFaultSet,
        (["Ring", "new"], _) => Callee::NewRing,
        (["Ring", "broken"], []) => {
            return Ok(ExprKind::Call(Callee::NewRing, vec![expr(&syn::parse_quote!(0u8))?]));
        }
        (["Ring", "packed"], []) => {
            return Ok(ExprKind::Call(Callee::NewRing, vec![expr(&syn::parse_quote!(false))?]));
        }
        (["List", "new"], _) => Callee::Instance(Constructor::List),
        (["Moment", "new"], _) => Callee::Instance(Constructor::Moment),
        (["Table", "new"], [newborn, periods, parts]) => return new_table(newborn, periods, parts),
        (["Trace", "new"], _) => Callee::NewTrace,
        (["Samples", "new"], _) => Callee::NewSamples,
        (["window", container, "new"], _) if window::is_container(container) => Callee::NewWindow,
        ([module, name], _) if is_reserved(module) => core_module(module)
            .and_then(|ty| core_function(ty, name))
            .map_or_else(|| refuse(path), |core| Ok(Callee::Core(core)))?,
        _ => Callee::Function(names.join("::")),
    };
    Ok(ExprKind::Call(callee, all(arguments)?))
}

/// The body of a closure that takes nothing and is one expression.
fn task(written: &syn::Expr) -> Fallible<Expr> {
    let syn::Expr::Closure(closure) = written else { return refuse(written) };
    if closure.inputs.is_empty() { closure_body(closure) } else { refuse(written) }
}

fn quantified(quantifier: &str, closure: &syn::ExprClosure) -> Fallible<ExprKind> {
    let variables = closure.inputs.iter().map(|variable| match variable {
        Pat::Type(typed) if typed.attrs.is_empty() => Ok((binding(&typed.pat)?.0, read_type(&typed.ty)?)),
        _ => refuse(variable),
    });
    let variables = variables.collect::<Fallible<_>>()?;
    let condition = closure_body(closure)?;
    Ok(ExprKind::Quantified(Box::new(Quantified {
        is_universal: quantifier == "forall",
        variables,
        condition,
    })))
}

/// The body of a closure that is one expression.
fn closure_body(closure: &syn::ExprClosure) -> Fallible<Expr> {
    let is_bare = matches!(closure.output, syn::ReturnType::Default);
    if !is_bare || !closure.attrs.is_empty() || closure.asyncness.is_some() {
        return refuse(closure);
    }
    match &*closure.body {
        syn::Expr::Block(braces) if braces.attrs.is_empty() && braces.label.is_none() => {
            match braces.block.stmts.as_slice() {
                [Stmt::Expr(only, None)] => expr(only),
                _ => refuse(closure),
            }
        }
        body => expr(body),
    }
}

/// The function `name` of lola-core's module for `ty`. This table is kept apart from the emitter's on purpose: a
/// wrong name there must not prove itself.
fn core_function(ty: Type, name: &str) -> Option<Core> {
    let unary = |op| Core::Unary(op, ty, Some(ty));
    let binary = |op| Core::Binary(op, ty);
    Some(match (name, ty.is_float()) {
        ("from_int", _) => Core::Unary(UnaryOp::Cast, ty, None),
        ("from_f32", _) => Core::Unary(UnaryOp::Cast, ty, Some(Type::Float32)),
        ("from_f64", _) => Core::Unary(UnaryOp::Cast, ty, Some(Type::Float64)),
        ("abs", _) => unary(UnaryOp::Abs),
        ("min", _) => binary(BinaryOp::Min),
        ("max", _) => binary(BinaryOp::Max),
        ("rem", _) => binary(BinaryOp::Rem),
        ("neg", false) => unary(UnaryOp::Neg),
        ("add" | "add_without_jump", false) => binary(BinaryOp::Add),
        ("sub" | "sub_without_jump", false) => binary(BinaryOp::Sub),
        ("mul", false) => binary(BinaryOp::Mul),
        ("div", false) => binary(BinaryOp::Div),
        ("shl", false) => binary(BinaryOp::Shl),
        ("shr", false) => binary(BinaryOp::Shr),
        ("wrapping_add", false) => Core::Wrapping(BinaryOp::Add, ty),
        ("wrapping_sub", false) => Core::Wrapping(BinaryOp::Sub, ty),
        ("wrapping_mul", false) => Core::Wrapping(BinaryOp::Mul, ty),
        ("modular_add", false) => binary(BinaryOp::WrappingAdd),
        ("modular_sub", false) => binary(BinaryOp::WrappingSub),
        ("count_ones", false) => unary(UnaryOp::CountOnes),
        ("atan2", true) => binary(BinaryOp::Atan2),
        ("hypot", true) => binary(BinaryOp::Hypot),
        ("at_least", true) => binary(BinaryOp::AtLeast),
        ("at_most", true) => binary(BinaryOp::AtMost),
        ("pow", true) => binary(BinaryOp::Pow),
        ("is_nan", true) => unary(UnaryOp::IsNan),
        (_, true) => unary(UnaryOp::Math(
            MathFunction::ALL.iter().copied().find(|function| function.symbol() == name)?,
        )),
        _ => return None,
    })
}

/// `Table::new`, with its periods as further arguments.
fn new_table(newborn: &syn::Expr, periods: &syn::Expr, parts: &syn::Expr) -> Fallible<ExprKind> {
    let ExprKind::Array(periods) = expr(periods)?.kind else {
        return reject(line_of(periods), "periods that are not written out");
    };
    let arguments: Vec<Expr> = [expr(newborn)?, expr(parts)?].into_iter().chain(periods).collect();
    Ok(ExprKind::Call(Callee::Instance(Constructor::Table), arguments))
}
