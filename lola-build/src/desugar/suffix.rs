//! Attaches each suffix to what it applies to.
//!
//! | written | means |
//! | --- | --- |
//! | `s[-1].defaults(to: d)` | `s[-1, d]` |
//! | `t[-1].0.defaults(to: d)` | `t.0[-1, d]` |
//! | `(if c then s[-1] else x).defaults(to: d)` | `if c then s[-1, d] else x` |
//! | `x.sqrt()` | `sqrt(x)` |
//!
//! In a spec with arrays, `a[i]` is an index unless `i` has a minus sign or a default follows.

use super::access::Access;
use super::method::{self, Method, WrittenAccess};
use super::operand::{AccessTarget, Operand, OperandForm, WrittenStep};
use super::{delta, probability};
use crate::diagnostic::{Diagnosed, Diagnostic, Span};
use crate::ir::Aggregation;
use crate::syntax::{Call, Expr, ExprKind, Literal, PrefixOp, Suffix, SuffixKind, needs_a_heap};
use std::mem;

/// Views `expr` as an operand, without its parentheses. The error is about a misused suffix or label.
pub fn attach(expr: &Expr, has_arrays: bool) -> Diagnosed<Operand<'_>> {
    let form = match &expr.kind {
        ExprKind::Parentheses(inner) | ExprKind::Plus(inner) => attach(inner, has_arrays)?.form,
        ExprKind::If(parts) => {
            let branches = Box::new([attach(&parts[1], has_arrays)?, attach(&parts[2], has_arrays)?]);
            OperandForm::If { condition: &parts[0], branches, default: None }
        }
        ExprKind::Call(call) => called(call, expr.span, has_arrays)?,
        ExprKind::Suffixed(first, suffixes) => {
            with_suffixes(attach(first, has_arrays)?, suffixes, has_arrays)?.form
        }
        _ => OperandForm::Plain(expr),
    };
    Ok(Operand { form, span: expr.span })
}

fn called(call: &Call, span: Span, has_arrays: bool) -> Diagnosed<OperandForm<'_>> {
    match call.name.text.as_str() {
        _ if !call.has_labels() => {}
        "delta" => return delta::difference(call, attach(&call.arguments[0].value, has_arrays)?, span),
        "prob" => probability::check_labels(call)?,
        "matches" => return needs_a_heap(call.name.span, "string function `matches`").into(),
        _ => method::refuse_labels(call)?,
    }
    Ok(OperandForm::Call { call, receiver: None })
}

fn with_suffixes<'w>(
    mut operand: Operand<'w>,
    suffixes: &'w [Suffix],
    has_arrays: bool,
) -> Diagnosed<Operand<'w>> {
    // Offsets in a row would nest without brackets, and so without a limit.
    let mut may_shift = true;
    for suffix in suffixes {
        let span = operand.span.to(suffix.span);
        let form = match &suffix.kind {
            SuffixKind::Field(position) => field(operand, WrittenStep::Position(*position), span).form,
            SuffixKind::Member(name) => field(operand, WrittenStep::Member(name), span).form,
            SuffixKind::Brackets(index, None) if has_arrays && !is_negated(index) => {
                field(operand, WrittenStep::Index(index), span).form
            }
            SuffixKind::Brackets(offset, default) => {
                let written = WrittenAccess::new(Access::Offset(-1), default.as_ref()).sized(offset)?;
                accessed(operand, written, mem::take(&mut may_shift))?
            }
            SuffixKind::Method(call) if call.is_function_method() => {
                method::refuse_labels(call)?;
                OperandForm::Call { call, receiver: Some(Box::new(operand)) }
            }
            SuffixKind::Method(call) => match method::method(call)? {
                Method::Reads(written) => accessed(operand, written, mem::take(&mut may_shift))?,
                Method::Defaults(default) => {
                    defaulted(with_last_index_as_offset(operand, mem::take(&mut may_shift))?, default)?
                }
            },
        };
        operand = Operand { form, span };
    }
    Ok(operand)
}

fn is_negated(amount: &Expr) -> bool {
    match &amount.unwrapped().kind {
        ExprKind::Literal(Literal::Integer(value) | Literal::Duration(value)) => *value < 0,
        ExprKind::Chain(first, _) => is_negated(first),
        kind => matches!(kind, ExprKind::Prefix(PrefixOp::Neg, _)),
    }
}

/// A default follows `operand`, so unless something in it awaits one, its last brackets were an offset after all.
fn with_last_index_as_offset(operand: Operand<'_>, may_shift: bool) -> Diagnosed<Operand<'_>> {
    let span = operand.span;
    let form = match operand.form {
        OperandForm::Field(whole, WrittenStep::Index(offset)) => {
            accessed(*whole, WrittenAccess::new(Access::Offset(-1), None).sized(offset)?, may_shift)?
        }
        OperandForm::Field(whole, step) => {
            field(with_last_index_as_offset(*whole, may_shift)?, step, span).form
        }
        OperandForm::If { condition, branches, default: None } => {
            let [then, otherwise] = branches.map(|branch| with_last_index_as_offset(branch, may_shift));
            OperandForm::If { condition, branches: Box::new([then?, otherwise?]), default: None }
        }
        form => form,
    };
    Ok(Operand { form, span })
}

/// Takes a field of `tuple`. If that still awaits a default, the field is taken first, since the default is one for the field.
fn field<'w>(tuple: Operand<'w>, index: WrittenStep<'w>, span: Span) -> Operand<'w> {
    let is_open = awaits_default(&tuple);
    let form = match tuple.form {
        OperandForm::Access { target: AccessTarget::Expression(shifted), fields, written }
            if is_open && fields.is_empty() && !matches!(index, WrittenStep::Index(_)) =>
        {
            let target = AccessTarget::Expression(Box::new(Operand {
                form: OperandForm::Field(shifted, index),
                span,
            }));
            OperandForm::Access { target, fields, written }
        }
        OperandForm::Access { target, mut fields, mut written }
            if is_open && gives_a_value_of_its_stream(written.access) =>
        {
            fields.push(index);
            written.later_steps += 1;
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

pub fn gives_a_value_of_its_stream(access: Access) -> bool {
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
