//! Attaches each suffix to what it applies to.
//!
//! | written | means |
//! | --- | --- |
//! | `s[-1].defaults(to: d)` | `s[-1, d]` |
//! | `t[-1].0.defaults(to: d)` | `t.0[-1, d]` |
//! | `(if c then s[-1] else x).defaults(to: d)` | `if c then s[-1, d] else x` |
//! | `x.sqrt()` | `sqrt(x)` |

use super::access::Access;
use super::method::{self, Method, WrittenAccess};
use super::operand::{AccessTarget, Operand, OperandForm};
use super::{delta, probability};
use crate::diagnostic::{Diagnosed, Diagnostic, Span};
use crate::ir::Aggregation;
use crate::syntax::{Call, Expr, ExprKind, Suffix, SuffixKind, is_function_method, needs_a_heap};

/// Views `expr` as an operand, without its parentheses. The error is about a misused suffix or label.
pub fn attach(expr: &Expr) -> Diagnosed<Operand<'_>> {
    let form = match &expr.kind {
        ExprKind::Parentheses(inner) | ExprKind::Plus(inner) => attach(inner)?.form,
        ExprKind::If(parts) => {
            let branches = Box::new([attach(&parts[1])?, attach(&parts[2])?]);
            OperandForm::If { condition: &parts[0], branches, default: None }
        }
        ExprKind::Call(call) => called(call, expr.span)?,
        ExprKind::Suffixed(first, suffixes) => with_suffixes(attach(first)?, suffixes)?.form,
        _ => OperandForm::Plain(expr),
    };
    Ok(Operand { form, span: expr.span })
}

fn called(call: &Call, span: Span) -> Diagnosed<OperandForm<'_>> {
    match call.name.text.as_str() {
        _ if !call.has_labels() => {}
        "delta" => return delta::difference(call, attach(&call.arguments[0].value)?, span),
        "prob" => probability::check_labels(call)?,
        "matches" => return needs_a_heap(call.name.span, "string function `matches`").into(),
        _ => method::refuse_labels(call)?,
    }
    Ok(OperandForm::Call { call, receiver: None })
}

fn with_suffixes<'w>(mut operand: Operand<'w>, suffixes: &'w [Suffix]) -> Diagnosed<Operand<'w>> {
    // Offsets in a row would nest without brackets, and so without a limit.
    let mut may_shift = true;
    for suffix in suffixes {
        let span = operand.span.to(suffix.span);
        let form = match &suffix.kind {
            SuffixKind::Field(index) => field(operand, *index, span).form,
            SuffixKind::Brackets(offset, default) => {
                let written = WrittenAccess::new(Access::Offset(-1), default.as_ref()).sized(offset)?;
                accessed(operand, written, may_shift)?
            }
            SuffixKind::Method(call) if is_function_method(&call.name.text) => {
                method::refuse_labels(call)?;
                OperandForm::Call { call, receiver: Some(Box::new(operand)) }
            }
            SuffixKind::Method(call) => match method::method(call)? {
                Method::Reads(written) => accessed(operand, written, may_shift)?,
                Method::Defaults(default) => defaulted(operand, default)?,
            },
        };
        may_shift &= matches!(suffix.kind, SuffixKind::Field(_));
        operand = Operand { form, span };
    }
    Ok(operand)
}

/// Takes a field of `tuple`. If that still awaits a default, the field is taken first, since the default is one for the field.
fn field(tuple: Operand<'_>, index: usize, span: Span) -> Operand<'_> {
    let is_open = awaits_default(&tuple);
    let form = match tuple.form {
        OperandForm::Access { target: AccessTarget::Expression(shifted), fields, written } if is_open => {
            let target = AccessTarget::Expression(Box::new(Operand {
                form: OperandForm::Field(shifted, index),
                span,
            }));
            OperandForm::Access { target, fields, written }
        }
        OperandForm::Access { target, mut fields, written }
            if is_open && gives_a_value_of_its_stream(written.access) =>
        {
            fields.push(index);
            OperandForm::Access { target, fields, written }
        }
        OperandForm::If { condition, branches, default } if is_open => OperandForm::If {
            condition,
            branches: Box::new(branches.map(|branch| field(branch, index, span))),
            default,
        },
        form => OperandForm::Field(Box::new(Operand { form, span: tuple.span }), index),
    };
    Operand { form, span }
}

fn accessed<'w>(
    operand: Operand<'w>,
    written: WrittenAccess<'w>,
    may_shift: bool,
) -> Diagnosed<OperandForm<'w>> {
    let (whole, fields) = operand.without_fields();
    if let Some(name) = whole.as_name() {
        return Ok(OperandForm::Access { target: AccessTarget::Stream(name), fields, written });
    }
    match (&whole.form, written.access) {
        (_, Access::Offset(_)) if may_shift => Ok(OperandForm::Access {
            target: AccessTarget::Expression(Box::new(operand)),
            fields: Vec::new(),
            written,
        }),
        (OperandForm::Call { call, receiver: None }, _) if written.condition.is_none() => {
            Ok(OperandForm::Access { target: AccessTarget::Instance(call), fields, written })
        }
        (OperandForm::Call { call, .. }, _) if written.condition.is_none() => {
            needs_a_name(call.name.span).into()
        }
        (_, Access::Offset(_)) => Diagnostic::error(operand.span, "an offset cannot follow another directly")
            .help("add the two, or put the first in parentheses: `(x[-1, 0])[-1, 0]`")
            .into(),
        _ => needs_a_name(operand.span).into(),
    }
}

fn defaulted<'w>(operand: Operand<'w>, given: &'w Expr) -> Diagnosed<OperandForm<'w>> {
    match operand.as_name() {
        Some(name) => Ok(OperandForm::OptionalInput(name, given)),
        None if awaits_default(&operand) => Ok(operand.with_default(Some(given)).form),
        None => needless_default(operand.span).into(),
    }
}

/// Whether a default can still follow.
pub fn awaits_default(operand: &Operand) -> bool {
    match &operand.form {
        OperandForm::Access { written, .. } => {
            written.default.is_none() && !matches!(written.access, Access::IsFresh)
        }
        OperandForm::If { branches, default, .. } => default.is_none() && branches.iter().any(awaits_default),
        _ => false,
    }
}

fn gives_a_value_of_its_stream(access: Access) -> bool {
    match access {
        Access::Offset(_) | Access::Hold | Access::Get => true,
        Access::Window(window) => window.aggregation == Aggregation::Last,
        Access::IsFresh => false,
    }
}

pub fn needs_a_name(span: Span) -> Diagnostic {
    Diagnostic::error(span, "only a stream's name can take this method")
        .help("make this an output of its own, and put the method on that")
}

pub fn needless_default(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this always has a value, so it takes no default")
        .help("`.defaults(to: d)` follows `.offset(by: k)` or `[k]`")
}
