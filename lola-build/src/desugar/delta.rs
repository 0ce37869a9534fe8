//! `delta(s, or: d)` becomes `s - s[-1, d]`.

use super::access::Access;
use super::method::WrittenAccess;
use super::operand::{AccessTarget, Operand, OperandForm};
use crate::diagnostic::{Diagnosed, Diagnostic, Span};
use crate::syntax::{Call, Name};

/// `present` is the first argument of `call`.
pub fn difference<'w>(call: &'w Call, present: Operand<'w>, span: Span) -> Diagnosed<OperandForm<'w>> {
    let default = match &call.arguments[..] {
        [first, second] if first.label.is_none() && matches!(second.label(), "or" | "dft" | "default") => {
            &second.value
        }
        _ => return wrong_arguments(&call.name).into(),
    };
    let (whole, fields) = present.without_fields();
    let target = match (whole.as_name(), &whole.form) {
        (Some(name), _) => AccessTarget::Stream(name),
        // A synchronous access has only parameters in its key.
        (_, OperandForm::Call { call, receiver: None })
            if call.expressions().all(|part| part.as_name().is_some()) =>
        {
            AccessTarget::Instance(call)
        }
        _ => return wrong_arguments(&call.name).into(),
    };
    let written = WrittenAccess::new(Access::Offset(-1), Some(default));
    let earlier = Operand { form: OperandForm::Access { target, fields, written }, span };
    Ok(OperandForm::Delta(Box::new([present, earlier]), call.name.span))
}

pub fn wrong_arguments(delta: &Name) -> Diagnostic {
    Diagnostic::error(delta.span, "wrong arguments for `delta`").help("write `delta(stream, or: default)`")
}
