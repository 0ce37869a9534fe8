//! What follows an operand: an offset in brackets, a field, a method, or the default of an earlier one.

use super::expression::{Builder, unlabelled};
use super::grammar::Rule;
use super::method::{self, Suffix};
use super::{Access, Built, Expr, ExprKind, Which};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::ir::{Aggregation, field_name};
use pest::iterators::Pair;

impl Builder<'_> {
    pub fn suffixes<'p>(
        &mut self,
        mut expr: Expr,
        suffixes: impl Iterator<Item = Pair<'p, Rule>>,
    ) -> Built<Expr> {
        let mut is_first = true;
        for suffix in suffixes {
            let span = expr.span.to(self.span(&suffix));
            if suffix.as_rule() == Rule::field {
                let step = suffix.as_str().trim_start_matches(['.', ' ']).parse().unwrap_or(usize::MAX);
                expr = self.field(expr, step, span);
            } else if is_function_call(&suffix) {
                let (function, type_names, mut arguments) = self.call(suffix)?;
                arguments.insert(0, (None, expr));
                let arguments = unlabelled(arguments)?;
                expr =
                    self.node(ExprKind::Call { function, type_names, bounds: Vec::new(), arguments }, span);
                is_first = false;
            } else {
                expr = self.suffix(expr, suffix, is_first, span)?;
                is_first = matches!(expr.kind, ExprKind::Call { .. });
            }
        }
        Ok(expr)
    }

    /// Of what still awaits its default, the field is taken first, as that default is one for the field.
    fn field(&mut self, mut tuple: Expr, step: usize, span: Span) -> Expr {
        if !may_lack_a_value(&tuple) {
            return self.node(ExprKind::Field(Box::new(tuple), step), span);
        }
        tuple.kind = match tuple.kind {
            ExprKind::Access { stream, mut fields, access, default, amount, which }
                if gives_a_value(access) =>
            {
                fields.push(step);
                ExprKind::Access { stream, fields, access, default, amount, which }
            }
            ExprKind::Shifted { operand, offset, default, amount } => {
                let operand = Box::new(self.node(ExprKind::Field(operand, step), span));
                ExprKind::Shifted { operand, offset, default, amount }
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = *parts;
                let [then, otherwise] = [then, otherwise].map(|branch| self.field(branch, step, span));
                ExprKind::If(Box::new([condition, then, otherwise]))
            }
            kind => ExprKind::Field(Box::new(self.node(kind, tuple.span)), step),
        };
        Expr { span, ..tuple }
    }

    /// `once[a, b](p)` and its like.
    fn bounded(
        &mut self,
        operator: Expr,
        bounds: Vec<Expr>,
        operands: Pair<Rule>,
        span: Span,
    ) -> Built<Expr> {
        let ExprKind::Name(function) = operator.kind else {
            return Err(Box::new(Diagnostic::error(self.span(&operands), "expected an operator, found `(`")));
        };
        let arguments = unlabelled(self.arguments(operands.into_inner())?.1)?;
        Ok(self.node(ExprKind::Call { function, type_names: Vec::new(), bounds, arguments }, span))
    }

    /// Applies `[k]`, `[k, d]` or a method to `target`.
    fn suffix(&mut self, mut target: Expr, pair: Pair<Rule>, is_first: bool, span: Span) -> Built<Expr> {
        let Suffix { access, amount, default, which } = if pair.as_rule() == Rule::index {
            let operands = pair.clone().into_inner().find(|part| part.as_rule() == Rule::operands);
            let mut parts = self.expressions(pair)?.into_iter();
            if let Some(operands) = operands {
                return self.bounded(target, parts.collect(), operands, span);
            }
            Suffix::sized(Access::Offset(-1), parts.next().ok_or_else(|| self.incomplete())?, parts.next())?
        } else {
            let (name, type_names, arguments) = self.call(pair)?;
            if !type_names.is_empty() && name.text != "matches" {
                let error = Diagnostic::error(name.span, format!("{} takes no type", quoted(&name.text)));
                return Err(Box::new(error.help("remove the `<…>`")));
            }
            method::method(&name, arguments)?
        };
        let Some(access) = access else {
            if let ExprKind::Name(stream) = &target.kind {
                self.defaulted_names.push(stream.clone());
                let (stream, access) = (stream.clone(), Access::Offset(0));
                return Ok(self.node(
                    ExprKind::Access { stream, fields: Vec::new(), access, default, amount, which },
                    span,
                ));
            } else if default.is_some_and(|default| give_default(&mut target, default)) {
                return Ok(Expr { span, ..target });
            }
            return Err(Box::new(needless_default(target.span)));
        };
        self.is_timed |= !access.is_synchronous()
            || matches!(access, Access::Window(window) if window.aggregation == Aggregation::Integral);
        let (whole, fields) = target.without_fields();
        let kind = match (&whole.kind, access) {
            (ExprKind::Name(stream), _) => {
                ExprKind::Access { stream: stream.clone(), fields, access, default, amount, which }
            }
            // Offsets in a row would nest without brackets, and so without a limit.
            (_, Access::Offset(offset)) if is_first => {
                ExprKind::Shifted { operand: Box::new(target), offset, default, amount }
            }
            (ExprKind::Call { function, arguments, .. }, _) if matches!(which, Which::Unsaid) => {
                let which = Which::Key(arguments.clone());
                ExprKind::Access { stream: function.clone(), fields, access, default, amount, which }
            }
            (_, Access::Offset(_)) => {
                let error = Diagnostic::error(target.span, "an offset cannot follow another directly");
                return Err(Box::new(
                    error.help("add the two, or put the first in parentheses: `(x[-1, 0])[-1, 0]`"),
                ));
            }
            _ => {
                let error = Diagnostic::error(target.span, "only a stream's name can take this method");
                return Err(Box::new(
                    error.help("make this an output of its own, and put the method on that"),
                ));
            }
        };
        Ok(self.node(kind, span))
    }
}

fn is_function_call(suffix: &Pair<Rule>) -> bool {
    suffix.as_rule() == Rule::method
        && suffix.clone().into_inner().next().is_some_and(|name| method::is_function(name.as_str()))
}

/// Whether it puts what precedes it one level deeper, however many follow.
pub fn nests(suffix: &Pair<Rule>) -> bool {
    suffix.as_rule() == Rule::field || is_function_call(suffix)
}

pub fn needless_default(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this always has a value, so it takes no default")
        .help("`.defaults(to: d)` follows `.offset(by: k)` or `[k]`")
}

/// Whether its result is one of its stream's values.
fn gives_a_value(access: Access) -> bool {
    match access {
        Access::Offset(_) | Access::Hold | Access::Get => true,
        Access::Window(window) => window.aggregation == Aggregation::Last,
        Access::IsFresh => false,
    }
}

/// Whether a default can still follow.
fn may_lack_a_value(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Access { access, default, .. } => default.is_none() && !matches!(access, Access::IsFresh),
        ExprKind::Shifted { default, .. } => default.is_none(),
        ExprKind::If(parts) => parts[1..].iter().any(may_lack_a_value),
        _ => false,
    }
}

/// False if `expr` takes none.
fn give_default(expr: &mut Expr, given: Box<Expr>) -> bool {
    let takes_one = may_lack_a_value(expr);
    match &mut expr.kind {
        ExprKind::Access { default, .. } | ExprKind::Shifted { default, .. } if takes_one => {
            *default = Some(given)
        }
        ExprKind::If(parts) if takes_one => {
            parts[1..].iter_mut().for_each(|branch| _ = give_default(branch, given.clone()))
        }
        _ => {}
    }
    takes_one
}

/// Refuses the first access in `expr` that can be without a value.
pub fn require_defaults(expr: &Expr) -> Built<()> {
    let mut first = None;
    expr.walk(&mut |inner| {
        let (stream, access) = match &inner.kind {
            ExprKind::Access { stream, fields, access, default: None, which, .. }
                if access.gap().is_some() =>
            {
                let key = if matches!(which, Which::Key(_)) { "(…)" } else { "" };
                (field_name(&format!("{}{key}", stream.text), fields), *access)
            }
            ExprKind::Shifted { offset, default: None, .. } if *offset != 0 => {
                ("(…)".into(), Access::Offset(*offset))
            }
            _ => return,
        };
        first.get_or_insert((stream, access, inner.span));
    });
    let Some((stream, access, span)) = first else { return Ok(()) };
    let (what, mended) = match access {
        Access::Offset(offset) => ("offset", format!("{stream}[{offset}, default]")),
        Access::Window(_) => ("window", ".defaults(to: default)".to_owned()),
        Access::Get => ("access", format!("{stream}.get(or: default)")),
        Access::Hold | Access::IsFresh => ("access", format!("{stream}.hold(or: default)")),
    };
    let error = Diagnostic::error(span, format!("this {what} needs a default"))
        .label(format!("has no value {}", access.gap().unwrap_or_default()));
    Err(Box::new(error.help(format!("say what to use there: {}", quoted(&mended)))))
}
